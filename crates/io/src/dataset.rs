//! What a data file holds, in its own coordinates.

use std::cell::Cell;
use std::fmt;

use geonetopt_geom_core::{Point, Region};

use crate::attributes::{Attribute, Further};
use crate::projection::check_degrees;
use crate::{Cause, Crs, Note, Position, ReadError, Units, doubts};

/// What a file calls an item.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Its identifier, if it has one.
    pub id: Option<String>,
    /// Its name, if it has one.
    pub name: Option<String>,
}

impl Label {
    /// A label with this id and no name.
    pub fn from_id(id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), name: None }
    }

    /// The label of a site that follows those of a file, by its place among such sites from 0.
    pub(crate) fn of_further_site(place: usize) -> Self {
        Self::from_id(format!("R{}", place + 1))
    }

    /// The labels of items that a file numbers from 1.
    pub(crate) fn numbers(count: usize) -> Vec<Self> {
        (1..=count).map(|number| Self::from_id(number.to_string())).collect()
    }
}

/// Shows the name, or else the id, or else nothing.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name.as_deref().or(self.id.as_deref()).unwrap_or_default())
    }
}

/// One row or feature.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Item {
    pub position: Position,
    pub region: Region,
    /// The coordinates after the second.
    pub further: Vec<f64>,
    pub label: Label,
    pub radius: Option<f64>,
    pub cost: Option<f64>,
    pub attributes: Vec<Attribute>,
}

impl Item {
    pub(crate) fn new(position: Position, region: Region) -> Self {
        Self {
            position,
            region,
            further: Vec::new(),
            label: Label::default(),
            radius: None,
            cost: None,
            attributes: Vec::new(),
        }
    }

    /// Its region with each corner moved, or the first failure to move one.
    pub(crate) fn moved(
        &self,
        by: impl Fn(Point) -> Result<Point, ReadError>,
    ) -> Result<Region, ReadError> {
        let failure = Cell::new(None);
        let region = self.region.map(|&corner| {
            by(corner).unwrap_or_else(|error| {
                failure.set(failure.take().or(Some(error)));
                corner
            })
        });
        failure.take().map_or(Ok(region), |error| Err(error.cause().clone().at(self.position)))
    }
}

/// The corners of all items.
pub(crate) fn corners(items: &[Item]) -> impl Iterator<Item = Point> {
    items.iter().flat_map(|item| item.region.extremes()).map(|(&corner, _)| corner)
}

/// The least and the greatest of each coordinate, unless there is no place.
pub(crate) fn extent(places: impl Iterator<Item = Point>) -> Option<(Point, Point)> {
    places.map(|place| (place, place)).reduce(|(a, b), (c, d)| (a.inf(&c), b.sup(&d)))
}

/// The items of a data file, in its own coordinates. They are of use only once
/// [projected](Self::project), so that degrees are never measured as if they were lengths.
#[derive(Clone, Debug, PartialEq)]
pub struct Dataset {
    pub(crate) items: Vec<Item>,
    pub(crate) crs: Option<Crs>,
    pub(crate) notes: Vec<Note>,
    /// The headings of the coordinates.
    pub(crate) columns: Vec<String>,
    pub(crate) further: Further,
    /// Whether the items are the vertices of a terrain profile.
    pub(crate) is_profile: bool,
}

impl Dataset {
    /// Checks the items, and notes what is suspect in them. Without a `crs`, they are planar.
    pub(crate) fn new(
        items: Vec<Item>,
        crs: Option<Crs>,
        mut notes: Vec<Note>,
        columns: Vec<String>,
    ) -> Result<Self, ReadError> {
        geonetopt_geom_core::limits::check_count(items.len()).map_err(|fault| fault.at("items"))?;
        let geographic = crs.as_ref().filter(|crs| crs.is_geographic());
        if let Some(crs) = geographic {
            if items.iter().any(|item| !item.further.is_empty()) {
                return Err(Cause::AmbiguousColumns(columns).into());
            }
            for item in &items {
                let mut corners = item.region.extremes();
                corners
                    .try_for_each(|(corner, _)| check_degrees(&(corner * crs.degrees_per_unit())))
                    .map_err(|why| why.at(item.position))?;
            }
        }
        notes.extend(doubts::at_origin(&items, geographic.is_some()));
        notes.extend(doubts::unused_radius(&items));
        Ok(Self { items, crs, notes, columns, further: Further::default(), is_profile: false })
    }

    /// What the coordinates are in.
    pub fn units(&self) -> Units {
        Units::of(self.crs.as_ref())
    }

    /// The coordinate system, unless the coordinates are planar and nothing names one.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// What the reader decided on its own.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The same items in another coordinate system, with a note that says so. Planar items without a system are
    /// taken to be in a planar `target` already.
    ///
    /// # Errors
    ///
    /// Names both systems if there is no conversion, or the item that is outside the area of one.
    pub fn to_crs(mut self, target: &Crs) -> Result<Self, ReadError> {
        match self.crs.replace(target.clone()) {
            None if target.is_geographic() => return Err(no_common_system(None, Some(target))),
            None => self.notes.push(Note::SharedCrs(target.to_string())),
            Some(own) if own.is_same(target) => {}
            Some(own) => {
                // Beside angles, a radius is in metres.
                let [from, to] = [&own, target].map(|crs| crs.metres_per_unit().unwrap_or(1.0));
                for item in &mut self.items {
                    item.region = item.moved(|corner| own.convert(corner, target))?;
                    item.radius = item.radius.map(|radius| radius * from / to);
                }
                self.notes.extend(own.notes_on_conversion(target));
            }
        }
        Ok(self)
    }
}

/// The error for degrees in one file and unnamed planar coordinates in the other.
pub(crate) fn no_common_system(from: Option<&Crs>, to: Option<&Crs>) -> ReadError {
    let [from, to] = [from, to]
        .map(|crs| crs.map_or("planar coordinates without a system".into(), Crs::to_string));
    Cause::NoConversion { from, to }.into()
}
