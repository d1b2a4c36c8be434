//! Points, lines and polygons with properties, as GeoJSON, KML, GPX and well-known text have them.

use geonetopt_geom_core::{Point, Region};

use crate::attributes::{Attribute, Field, Further};
use crate::dataset::Item;
use crate::lengths::{metres, radius_scale};
use crate::{Cause, Crs, Dataset, Label, Note, Position, ReadError};

/// The parts of one geometry. A part without positions adds nothing.
#[derive(Default)]
pub(crate) struct Shape(Vec<Region>);

fn at_least(least: usize, places: Vec<Point>) -> Result<Vec<Point>, Cause> {
    if places.len() < least {
        return Err(Cause::Count { what: "positions", expected: least, found: places.len() });
    }
    Ok(places)
}

impl Shape {
    /// A GIS exports a point as a set of one, which is a point again here.
    pub(crate) fn add_points(&mut self, points: Vec<Point>) {
        match points[..] {
            [] => {}
            [point] => self.0.push(Region::point(point)),
            _ => self.0.push(Region::points(points)),
        }
    }

    pub(crate) fn add_line(&mut self, line: Vec<Point>) -> Result<(), Cause> {
        if !line.is_empty() {
            self.0.extend(
                at_least(2, line)?.windows(2).map(|ends| Region::segment(ends[0], ends[1])),
            );
        }
        Ok(())
    }

    /// The first ring is the outer one.
    pub(crate) fn add_polygon(&mut self, rings: Vec<Vec<Point>>) -> Result<(), Cause> {
        if rings.iter().all(Vec::is_empty) {
            return Ok(());
        }
        let open = |ring| {
            let mut ring = at_least(3, ring)?;
            ring.truncate(ring.len() - usize::from(ring.len() > 3 && ring.first() == ring.last()));
            Ok(ring)
        };
        let mut rings = rings.into_iter().map(open).collect::<Result<Vec<_>, Cause>>()?;
        self.0.push(Region::polygon_with_holes(rings.remove(0), rings));
        Ok(())
    }

    /// The region of all parts, unless there are none.
    pub(crate) fn into_region(mut self) -> Option<Region> {
        if self.0.len() > 1 { Some(Region::union(self.0)) } else { self.0.pop() }
    }
}

/// A feature's properties, each with its key in lower case.
#[derive(Default)]
pub(crate) struct Properties(Vec<(String, String)>);

impl Properties {
    /// Of several values for a key, the first that is not empty counts.
    pub(crate) fn add(&mut self, key: &str, value: &str) {
        if !value.trim().is_empty() {
            self.0.push((key.trim().to_lowercase(), value.to_owned()));
        }
    }

    fn find(&self, fits: impl Fn(&str) -> bool) -> Option<&(String, String)> {
        self.0.iter().find(|(key, _)| fits(key))
    }

    /// The properties that give the id and the name.
    fn labelling(&self) -> [Option<&(String, String)>; 2] {
        let id = self.find(|key| key == "id").or_else(|| self.find(|key| key.ends_with("id")));
        let name = self.find(|key| key == "name");
        [id, name.or_else(|| self.find(|key| ["label", "title"].contains(&key)))]
    }

    fn label(&self) -> Label {
        let [id, name] = self.labelling().map(|found| found.map(|(_, value)| value.clone()));
        Label { id, name }
    }
}

/// The features of a file, as they are read.
#[derive(Default)]
pub(crate) struct Features {
    items: Vec<Item>,
    unlocated: Vec<Position>,
    further: Further,
    /// Whether a radius names a unit where the plane has none.
    assumes_radius_unit: bool,
}

impl Features {
    pub(crate) fn add(
        &mut self,
        position: Position,
        shape: Shape,
        properties: &Properties,
        crs: Option<&Crs>,
    ) -> Result<(), Cause> {
        let Some(region) = shape.into_region() else {
            self.unlocated.push(position);
            return Ok(());
        };
        let number = |text: &str| text.trim().parse::<f64>().ok();
        let cost = properties.find(|key| key == "cost").and_then(|(_, value)| number(value));
        let mut item = Item { label: properties.label(), cost, ..Item::new(position, region) };
        let is_radius =
            |key: &str| key == "radius" || (key.starts_with("radius") && metres(key).is_some());
        if let Some((key, value)) = properties.find(is_radius) {
            let radius = number(value).ok_or_else(|| Cause::unexpected(value, "a radius"))?;
            let scale = radius_scale(key, crs, "");
            self.assumes_radius_unit |= scale.is_none();
            item.radius = Some(radius * scale.unwrap_or(1.0));
        }
        let labels = properties.labelling().map(|found| found.map(|(key, _)| key));
        for (key, value) in properties.0.iter().filter(|(key, _)| !labels.contains(&Some(key))) {
            self.further.add(key);
            item.attributes
                .extend(Field::of(key).and_then(|field| Attribute::new(field, value, number)));
        }
        self.items.push(item);
        Ok(())
    }

    /// The items that have been read.
    pub(crate) fn items(&self) -> &[Item] {
        &self.items
    }

    /// The items, with notes on the features that gave none. A lone set of points gives an item for each.
    pub(crate) fn finish(
        mut self,
        crs: Option<Crs>,
        mut notes: Vec<Note>,
    ) -> Result<Dataset, ReadError> {
        if let ([], [first, ..]) = (&self.items[..], &self.unlocated[..]) {
            return Err(Cause::Missing("a geometry").at(*first));
        }
        notes.extend(self.assumes_radius_unit.then_some(Note::RadiusUnit));
        notes.extend((!self.unlocated.is_empty()).then_some(Note::Unlocated(self.unlocated)));
        if let [set @ Item { region: Region::Points { points }, .. }] = &self.items[..] {
            let single = |point| Item {
                radius: set.radius,
                cost: set.cost,
                attributes: set.attributes.clone(),
                ..Item::new(set.position, Region::point(point))
            };
            self.items = points.iter().map(single).collect();
        }
        Ok(Dataset { further: self.further, ..Dataset::new(self.items, crs, notes, Vec::new())? })
    }
}
