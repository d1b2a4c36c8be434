//! The items of a data file in the plane.

use geonetopt_geom_core::limits::check_coordinates;
use geonetopt_geom_core::{Disk, IntoPoint, Point, Region};

use crate::dataset::{Item, corners, extent, no_common_system};
use crate::{Cause, Crs, Dataset, Distortion, Label, Note, Projection, ReadError, lengths};

/// A projected system that changes lengths by no more than this is kept. That holds for UTM and national grids
/// in and near their zones, and nowhere for Web Mercator.
pub(crate) const TRUE_TO_SCALE: f64 = 0.005;

impl Dataset {
    /// Brings the items into the plane. Degrees become metres, and planar coordinates are kept. But a system in
    /// metres that changes lengths by more than 0.5% or than is allowed, such as Web Mercator, gives way to a
    /// projection that does better, with a note.
    ///
    /// # Errors
    ///
    /// If the places spread too far for the distortion allowed, or one is outside the area of its system.
    pub fn project(mut self, allowed: Distortion) -> Result<Places, ReadError> {
        let Some(crs) = self.crs.clone() else { return Places::new(self, None, None) };
        let own = extent(corners(&self.items)).and_then(|(low, high)| crs.distortion(low, high));
        let is_metres = crs.metres_per_unit() == Some(1.0);
        let is_poor = own.is_some_and(|own| own > TRUE_TO_SCALE || allowed.check(own).is_err());
        let mut projection = None;
        if crs.is_geographic() || (is_metres && is_poor) {
            let degrees = self.items.iter().map(|item| item.moved(|corner| crs.to_degrees(corner)));
            let degrees = degrees.collect::<Result<Vec<_>, _>>()?;
            let corners = degrees.iter().flat_map(Region::extremes).map(|(corner, _)| corner);
            projection = Some(Projection::around(corners, Distortion::ANY)?)
                .filter(|projection| own.is_none_or(|own| projection.distortion() < own));
        }
        let distortion = projection.as_ref().map(Projection::distortion).or(own);
        distortion.map(|distortion| allowed.check(distortion)).transpose()?;
        match crs.metres_per_unit() {
            Some(_) if projection.is_some() => self.notes.push(Note::Reprojected(crs.to_string())),
            Some(metres) if !is_metres => {
                self.notes.push(Note::LengthUnit(format!("{crs}, {} m", metres as f32)));
            }
            _ => {}
        }
        Places::new(self, projection, distortion)
    }

    /// Brings the items into the plane of other places, by way of [their system](Self::to_crs).
    ///
    /// # Errors
    ///
    /// Names both systems, or both units, if there is no conversion.
    pub fn project_like(mut self, other: &Places) -> Result<Places, ReadError> {
        match (&self.crs, other.crs()) {
            (_, Some(target)) => self = self.to_crs(target)?,
            (Some(own), None) if own.is_geographic() => {
                return Err(no_common_system(Some(own), None));
            }
            (Some(own), None) => self.notes.push(Note::SharedCrs(own.to_string())),
            (None, None) => {
                if let ([from, ..], [to, ..]) = (&self.columns[..], &other.data.columns[..])
                    && lengths::metres(from).zip(lengths::metres(to)).is_some_and(|(a, b)| a != b)
                {
                    return Err(Cause::NoConversion { from: from.clone(), to: to.clone() }.into());
                }
            }
        }
        Places::new(self, other.projection.clone(), other.distortion)
    }
}

/// The items of a data file in the plane, in the file's order.
#[derive(Clone, Debug, PartialEq)]
pub struct Places {
    pub(crate) data: Dataset,
    projection: Option<Projection>,
    /// Each item under the projection, if there is one.
    projected: Vec<Region>,
    distortion: Option<f64>,
}

impl Places {
    fn new(
        data: Dataset,
        projection: Option<Projection>,
        distortion: Option<f64>,
    ) -> Result<Self, ReadError> {
        let mut places = Self { data, projection, projected: Vec::new(), distortion };
        if places.projection.is_some() {
            let project = |item: &Item| item.moved(|corner| places.flatten(corner));
            places.projected = places.data.items.iter().map(project).collect::<Result<_, _>>()?;
        }
        Ok(places)
    }

    /// Each item as a point on an elevation grid. If both name their coordinate systems, the items are converted,
    /// and else they are taken to have the coordinates of the grid's file.
    ///
    /// # Errors
    ///
    /// As for [`Self::points`], or if an item cannot be converted.
    #[cfg(feature = "esri")]
    pub fn points_on(&self, map: &crate::elevation::Map) -> Result<Vec<Point>, ReadError> {
        Ok(self.points_in(map.crs())?.into_iter().map(|place| map.to_metres(place)).collect())
    }

    /// Each item as a [region](Self::regions) on an elevation grid, such as an area that
    /// [repeaters avoid](geonetopt_towers::grid::Repeaters::with_avoided). Lines and sides are straight on the grid.
    ///
    /// # Errors
    ///
    /// If an item cannot be converted, or the items name no coordinate system and cannot be in the grid's degrees.
    #[cfg(feature = "esri")]
    pub fn regions_on(&self, map: &crate::elevation::Map) -> Result<Vec<Region>, ReadError> {
        let in_degrees = |crs: Option<&Crs>| crs.is_some_and(Crs::is_geographic);
        let is_misfit = match (self.crs(), map.crs()) {
            (None, theirs) => in_degrees(theirs) && !crate::doubts::fit_degrees(&self.data.items),
            (own, None) => in_degrees(own),
            _ => false,
        };
        if is_misfit {
            return Err(no_common_system(self.crs(), map.crs()));
        }
        let on_grid = |corner| {
            let systems = self.crs().zip(map.crs());
            Ok(map.to_metres(systems.map_or(Ok(corner), |(own, to)| own.convert(corner, to))?))
        };
        let metres = self.crs().or(map.crs()).and_then(Crs::metres_per_unit).unwrap_or(1.0);
        let region = |(item, _): (&Item, _)| {
            let region = item.moved(on_grid)?;
            Ok(item.radius.map(|radius| widened(&region, radius * metres)).unwrap_or(region))
        };
        self.planar_items()?.map(region).collect()
    }

    /// Each item as a point in the file's coordinates, or in `target` if both systems are known.
    pub(crate) fn points_in(&self, target: Option<&Crs>) -> Result<Vec<Point>, ReadError> {
        let convert =
            |corner| self.crs().zip(target).map_or(Ok(corner), |(own, to)| own.convert(corner, to));
        self.planar_items()?.map(|(item, _)| point((item, &item.moved(convert)?))).collect()
    }

    /// The projection, unless the file's own coordinates are kept.
    pub fn projection(&self) -> Option<&Projection> {
        self.projection.as_ref()
    }

    /// The file's coordinate system, if it is known.
    pub fn crs(&self) -> Option<&Crs> {
        self.data.crs()
    }

    /// The greatest relative error of a length in the plane against its geodesic: that of the projection, or
    /// that of the file's own system, measured on a lattice over the places. `None` for a plane that is not tied
    /// to the earth.
    pub fn distortion(&self) -> Option<f64> {
        self.distortion
    }

    /// The [notes of the reader](Dataset::notes), and after them those from the way into the plane.
    pub fn notes(&self) -> &[Note] {
        self.data.notes()
    }

    /// A further place in the file's coordinates, in the plane.
    ///
    /// # Errors
    ///
    /// If the place is out of range.
    pub fn to_plane(&self, place: impl IntoPoint) -> Result<Point, ReadError> {
        let place = self.flatten(place.into_point())?;
        check_coordinates(place.coords.as_slice()).map_err(|fault| fault.at("place"))?;
        Ok(place)
    }

    fn flatten(&self, place: Point) -> Result<Point, ReadError> {
        match self.projection.as_ref().zip(self.crs()) {
            Some((projection, crs)) => Ok(projection.to_metres(crs.to_degrees(place)?)),
            None => Ok(place),
        }
    }

    /// Each item with its region in the plane.
    fn items(&self) -> impl Iterator<Item = (&Item, &Region)> {
        let items = self.data.items.iter().enumerate();
        items.map(|(number, item)| (item, self.projected.get(number).unwrap_or(&item.region)))
    }

    fn planar_items(&self) -> Result<impl Iterator<Item = (&Item, &Region)>, ReadError> {
        if self.data.items.iter().any(|item| !item.further.is_empty()) {
            return Err(Cause::AmbiguousColumns(self.data.columns.clone()).into());
        }
        Ok(self.items())
    }

    /// Each item as a point in the plane.
    ///
    /// # Errors
    ///
    /// If an item is a line or a polygon, or a table has more than two columns that could be coordinates.
    pub fn points(&self) -> Result<Vec<Point>, ReadError> {
        self.planar_items()?.map(point).collect()
    }

    /// Each item as a point in as many dimensions as the file has.
    ///
    /// # Errors
    ///
    /// If an item is a line or a polygon.
    pub fn coordinates(&self) -> Result<Vec<Vec<f64>>, ReadError> {
        let all = |(item, region): (&Item, &Region)| {
            point((item, region)).map(|at| [&[at.x, at.y], &item.further[..]].concat())
        };
        self.items().map(all).collect()
    }

    /// Each item as a region. A point with a radius is a disk; one without takes `radius`, if that is given.
    /// Lines and sides are straight in the plane.
    ///
    /// # Errors
    ///
    /// If a table has more than two columns that could be coordinates.
    pub fn regions(&self, radius: Option<f64>) -> Result<Vec<Region>, ReadError> {
        let region = |(item, region): (&Item, &Region)| {
            item.radius.or(radius).map_or_else(|| region.clone(), |radius| widened(region, radius))
        };
        Ok(self.planar_items()?.map(region).collect())
    }

    /// Each item as a disk, with its own radius or else `radius`.
    ///
    /// # Errors
    ///
    /// As for [`Self::points`], or if an item is left without a radius.
    pub fn disks(&self, radius: Option<f64>) -> Result<Vec<Disk>, ReadError> {
        let disk = |(item, region): (&Item, &Region)| {
            let radius = item
                .radius
                .or(radius)
                .ok_or_else(|| Cause::Missing("a radius").at(item.position))?;
            Ok(Disk::new(point((item, region))?, radius))
        };
        self.planar_items()?.map(disk).collect()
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

    /// For each item that is a point, its place in the plane and in the file.
    pub(crate) fn originals(&self) -> impl Iterator<Item = Option<[Point; 2]>> {
        self.items().map(|(item, region)| Some([region.only_point()?, item.region.only_point()?]))
    }
}

fn point((item, region): (&Item, &Region)) -> Result<Point, ReadError> {
    let refusal = || Cause::unexpected("geometry", "a single point").at(item.position);
    region.only_point().ok_or_else(refusal)
}

/// The region with a disk in place of each of its points.
fn widened(region: &Region, radius: f64) -> Region {
    let mut parts = Vec::new();
    for part in region.parts() {
        match part {
            Region::Point { at } => parts.push(Region::disk(at, radius)),
            Region::Points { points } => {
                parts.extend(points.iter().map(|at| Region::disk(at, radius)));
            }
            _ => parts.push(part.clone()),
        }
    }
    if parts.len() == 1 { parts.remove(0) } else { Region::union(parts) }
}
