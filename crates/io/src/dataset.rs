//! What a data file holds, before and after it is brought into the plane.

use std::fmt;

use geonetopt_geom_core::{IntoPoint, Point, Region};

use crate::projection::check_degrees;
use crate::{Cause, Distortion, Position, Projection, ReadError, Units};

/// What a file calls an item.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// Its identifier, if it has one.
    pub id: Option<String>,
    /// Its name, if it has one.
    pub name: Option<String>,
}

/// Shows the name, or else the id, or else nothing.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name.as_deref().or(self.id.as_deref()).unwrap_or_default())
    }
}

/// Something that a reader decided, and that its user should hear of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The file is not valid UTF-8, and this encoding is a guess. Only names depend on it.
    Encoding(&'static str),
    /// This line of a table was passed over, as a title, a footer or a comment.
    Skipped(usize),
    /// No heading names the coordinates, so these columns were taken.
    Columns(Vec<String>),
    /// The column with this heading looks like a further coordinate, and is not used.
    Dropped(String),
    /// The radius names a unit and the coordinates do not, so it is taken to be theirs.
    RadiusUnit,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Encoding(name) => write!(f, "the file is not valid UTF-8, and is read as {name}"),
            Self::Skipped(line) => {
                write!(f, "line {line} is taken for a title, a footer or a comment")
            }
            Self::Dropped(heading) => write!(f, "the column {heading} is not used as a coordinate"),
            Self::RadiusUnit => f.write_str("the coordinates are taken to have the radius's unit"),
            Self::Columns(columns) => {
                write!(f, "the coordinates are columns {}", columns.join(", "))
            }
        }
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
        }
    }
}

/// The items of a data file, in its own coordinates. They are of use only once
/// [projected](Self::project), so that degrees are never measured as if they were lengths.
#[derive(Clone, Debug, PartialEq)]
pub struct Dataset {
    items: Vec<Item>,
    units: Units,
    notes: Vec<Note>,
    /// The headings of the coordinates.
    columns: Vec<String>,
    /// The name that the file gives its planar system.
    pub(crate) crs: Option<String>,
}

impl Dataset {
    pub(crate) fn new(
        items: Vec<Item>,
        units: Units,
        notes: Vec<Note>,
        columns: Vec<String>,
    ) -> Result<Self, ReadError> {
        geonetopt_geom_core::limits::check_count(items.len()).map_err(|fault| fault.at("items"))?;
        for item in items.iter().filter(|_| units == Units::Degrees) {
            if !item.further.is_empty() {
                return Err(Cause::AmbiguousColumns(columns).into());
            }
            let mut places = item.region.extremes();
            places
                .try_for_each(|(place, _)| check_degrees(place))
                .map_err(|why| why.at(item.position))?;
        }
        Ok(Self { items, units, notes, columns, crs: None })
    }

    /// What the coordinates are in.
    pub fn units(&self) -> Units {
        self.units
    }

    /// What the reader decided on its own.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Brings the items into the plane: degrees become metres, and planar coordinates are kept.
    ///
    /// # Errors
    ///
    /// If degrees spread too far for the distortion allowed.
    pub fn project(self, allowed: Distortion) -> Result<Places, ReadError> {
        let corners =
            self.items.iter().flat_map(|item| item.region.extremes()).map(|(place, _)| place);
        let projection =
            (self.units == Units::Degrees).then(|| Projection::around(corners, allowed));
        Ok(Places { projection: projection.transpose()?, data: self })
    }

    /// Brings the items into the plane of other places, whose file has the same units.
    ///
    /// # Errors
    ///
    /// If one file is in degrees and the other is not.
    pub fn project_like(self, other: &Places) -> Result<Places, ReadError> {
        if self.units != other.data.units {
            return Err(Cause::Missing("a common unit, degrees or lengths, for both files").into());
        }
        Ok(Places { projection: other.projection.clone(), data: self })
    }
}

/// The items of a data file in the plane, in the file's order.
#[derive(Clone, Debug, PartialEq)]
pub struct Places {
    data: Dataset,
    projection: Option<Projection>,
}

impl Places {
    /// Each item as a point on an elevation grid, whose file has the same coordinates as this one.
    ///
    /// # Errors
    ///
    /// As for [`Self::points`].
    #[cfg(feature = "esri")]
    pub fn points_on(&self, map: &crate::esri::Map) -> Result<Vec<Point>, ReadError> {
        self.points()?;
        Ok(self.originals().flatten().map(|[_, original]| map.to_metres(original)).collect())
    }

    /// The projection, if the file is in degrees.
    pub fn projection(&self) -> Option<&Projection> {
        self.projection.as_ref()
    }

    /// A further place in the file's coordinates, in the plane.
    ///
    /// # Errors
    ///
    /// If the file is in degrees and the place is out of range.
    pub fn to_plane(&self, place: impl IntoPoint) -> Result<Point, ReadError> {
        let place = place.into_point();
        self.projection.as_ref().map(|_| check_degrees(&place)).transpose()?;
        Ok(self.flatten(&place))
    }

    fn flatten(&self, place: &Point) -> Point {
        self.projection.as_ref().map_or(*place, |projection| projection.to_metres(place))
    }

    fn planar_items(&self) -> Result<&[Item], ReadError> {
        if self.data.items.iter().any(|item| !item.further.is_empty()) {
            return Err(Cause::AmbiguousColumns(self.data.columns.clone()).into());
        }
        Ok(&self.data.items)
    }

    fn point(&self, item: &Item) -> Result<Point, ReadError> {
        let place = item.region.only_point().map(|place| self.flatten(&place));
        place.ok_or_else(|| {
            Cause::Unexpected { found: "geometry".into(), expected: "a single point" }
                .at(item.position)
        })
    }

    /// Each item as a point in the plane.
    ///
    /// # Errors
    ///
    /// If an item is a line or a polygon, or a table has more than two columns that could be coordinates.
    pub fn points(&self) -> Result<Vec<Point>, ReadError> {
        self.planar_items()?.iter().map(|item| self.point(item)).collect()
    }

    /// Each item as a point in as many dimensions as the file has.
    ///
    /// # Errors
    ///
    /// If an item is a line or a polygon.
    pub fn coordinates(&self) -> Result<Vec<Vec<f64>>, ReadError> {
        let all =
            |item: &Item| self.point(item).map(|at| [&[at.x, at.y], &item.further[..]].concat());
        self.data.items.iter().map(all).collect()
    }

    /// Each item as a region. A point with a radius is a disk; one without takes `radius`, if that is given.
    /// Lines and sides are straight in the plane.
    ///
    /// # Errors
    ///
    /// If a table has more than two columns that could be coordinates.
    pub fn regions(&self, radius: Option<f64>) -> Result<Vec<Region>, ReadError> {
        let region =
            |item: &Item| match (item.region.map(|at| self.flatten(at)), item.radius.or(radius)) {
                (Region::Point { at }, Some(radius)) => Region::disk(at, radius),
                (region, _) => region,
            };
        Ok(self.planar_items()?.iter().map(region).collect())
    }

    /// Each item as a disk, with its own radius or else `radius`.
    ///
    /// # Errors
    ///
    /// As for [`Self::points`], or if an item is left without a radius.
    pub fn disks(&self, radius: Option<f64>) -> Result<Vec<geonetopt_geom_core::Disk>, ReadError> {
        let disk = |item: &Item| {
            let radius = item
                .radius
                .or(radius)
                .ok_or_else(|| Cause::Missing("a radius").at(item.position))?;
            Ok(geonetopt_geom_core::Disk::new(self.point(item)?, radius))
        };
        self.planar_items()?.iter().map(disk).collect()
    }

    /// Each item's cost, unless none has one.
    ///
    /// # Errors
    ///
    /// If only some have one.
    pub fn costs(&self) -> Result<Option<Vec<f64>>, ReadError> {
        let cost =
            |item: &Item| item.cost.ok_or_else(|| Cause::Missing("a cost").at(item.position));
        let items = &self.data.items;
        items
            .iter()
            .any(|item| item.cost.is_some())
            .then(|| items.iter().map(cost).collect())
            .transpose()
    }

    /// What the file calls each item.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &Label> {
        self.data.items.iter().map(|item| &item.label)
    }

    pub(crate) fn crs(&self) -> Option<&str> {
        self.data.crs.as_deref()
    }

    /// For each item that is a point, its place in the plane and in the file.
    pub(crate) fn originals(&self) -> impl Iterator<Item = Option<[Point; 2]>> {
        self.data
            .items
            .iter()
            .map(|item| item.region.only_point().map(|at| [self.flatten(&at), at]))
    }
}
