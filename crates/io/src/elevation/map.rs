//! Elevations in metres, and the way there from a file's coordinates.

use geonetopt_geom_core::limits::check_length;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{IntoPoint, Point};
use geonetopt_towers::grid::ElevationGrid;

use super::mosaic::{Mosaic, Window};
use super::tile::{Lattice, Tile};
use super::voids::Oddities;
use super::{ascii, system};
use crate::dataset::extent;
use crate::places::TRUE_TO_SCALE;
use crate::{Cause, Crs, Distortion, Hints, Note, Places, Projection, ReadError, Units};

/// A grid in metres, and the way there from its file's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    grid: ElevationGrid,
    pub(crate) frame: Frame,
    crs: Option<Crs>,
    distortion: Option<f64>,
    notes: Vec<Note>,
}

/// How the coordinates of a file become those of a grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    lattice: Lattice,
    /// The metres in a unit of each coordinate.
    scales: Vector2<f64>,
    /// The size of 360° in the coordinates, if they are angles.
    turn: Option<f64>,
}

impl Frame {
    /// Angles are measured from the window's corner, and lengths from their own zero.
    fn to_metres(self, place: Point) -> Point {
        let middle = self.lattice.corner.x.midpoint(self.lattice.far_corner().x);
        let zero = if self.turn.is_some() { self.lattice.corner } else { Point::origin() };
        (turned_toward(middle, place, self.turn) - zero).component_mul(&self.scales).into()
    }

    /// A place on the grid, in the file's coordinates.
    pub(crate) fn to_coordinates(self, place: Point) -> Point {
        let zero = if self.turn.is_some() { self.lattice.corner } else { Point::origin() };
        turned_toward(0.0, zero + place.coords.component_div(&self.scales), self.turn)
    }

    /// The centre of a cell of the grid, in the file's coordinates.
    pub(crate) fn center(&self, row: usize, column: usize) -> Point {
        let Lattice { corner, cell_size, counts } = self.lattice;
        let cells = Vector2::new(column as f64 + 0.5, counts[1] as f64 - row as f64 - 0.5);
        turned_toward(0.0, corner + cell_size.component_mul(&cells), self.turn)
    }
}

/// The same place, with its longitude within half a turn of `longitude`.
fn turned_toward(longitude: f64, place: Point, turn: Option<f64>) -> Point {
    let turn = turn.filter(|turn| (place.x - longitude).abs() > turn / 2.0);
    let shift = turn.map_or(0.0, |turn| turn * ((place.x - longitude) / turn).round());
    Point::new(place.x - shift, place.y)
}

fn turn_of(crs: Option<&Crs>) -> Option<f64> {
    crs.filter(|crs| crs.is_geographic()).map(|crs| 360.0 / crs.degrees_per_unit())
}

/// The elevations that links between these sites need: the cells of the rectangle around them.
///
/// The tiles must have one coordinate system and one lattice, and the sites may be in any system. A file that
/// names none is taken to be in that of `hints`, or else in the other's, with a [note](Map::notes). Cells that no
/// tile has are without data. Elevations are kept in single precision, which is good to half a millimetre.
///
/// Sites off the tiles are no error here, but for the instance that is made of them.
///
/// # Errors
///
/// If a tile is malformed, the tiles do not fit each other or the sites, the window has more than
/// [`MAX_CELLS`](super::MAX_CELLS), or lengths between the sites would change by more than is allowed.
pub fn window(
    tiles: impl IntoIterator<Item = Tile>,
    sites: &Places,
    hints: &Hints,
    allowed: Distortion,
) -> Result<Map, ReadError> {
    window_with_margin(tiles, sites, 0.0, hints, allowed)
}

/// As [`window`], with about `margin` metres more on each side, as far as there are tiles. The best hill for a
/// [repeater](geonetopt_towers::grid::GridTowers::with_repeaters) may lie beyond the outermost site. The scales
/// and the distortion are then those of the wider rectangle.
///
/// # Errors
///
/// As for [`window`], and if the margin is negative or no number.
pub fn window_with_margin(
    tiles: impl IntoIterator<Item = Tile>,
    sites: &Places,
    margin: f64,
    hints: &Hints,
    allowed: Distortion,
) -> Result<Map, ReadError> {
    let margin = check_length(margin).map_err(|fault| fault.at("margin"))?;
    let (mut tiles, mut notes): (Vec<Tile>, _) = (tiles.into_iter().collect(), Vec::new());
    let first = tiles.first().ok_or(Cause::Missing("an elevation file"))?.lattice;
    let crs = system::common(&tiles, sites, hints, &mut notes)?;
    let unit =
        crs.as_ref().and_then(Crs::metres_per_unit).or(tiles[0].metres_per_unit).unwrap_or(1.0);
    system::settle_units(&mut tiles, unit, hints, &mut notes);

    // Across the date line, the sites are kept together, on the side of the first tile.
    let (turn, places) = (turn_of(crs.as_ref()), sites.points_in(crs.as_ref())?);
    let middle = first.corner.x.midpoint(first.far_corner().x);
    let anchor = places.first().map_or(middle, |&place| turned_toward(middle, place, turn).x);
    let places = places.into_iter().map(|place| turned_toward(anchor, place, turn));
    let (low, high) = extent(places).unwrap_or((first.corner, first.corner));
    let scales = crs.as_ref().and_then(|crs| crs.ground_scales(low + (high - low) / 2.0));
    // At a pole a degree of longitude has no length, and no margin is wider than a quarter turn.
    let most = turn.map_or(f64::MAX, |turn| turn / 4.0);
    let widened = |scale: f64| if margin > 0.0 { (margin / scale).min(most) } else { 0.0 };
    let margin = scales.unwrap_or(Vector2::repeat(unit)).map(widened);
    let (low, high) = (low - margin, high + margin);

    let mut mosaic = Mosaic::new(tiles, turn)?;
    let window = mosaic.window(low, high)?;
    let (near, far) = (window.lattice.corner, window.lattice.far_corner());
    let [low, high] = [low, high].map(|place| place.sup(&near).inf(&far));
    let (scales, distortion) = fit(crs.as_ref(), unit, [low, high], allowed);
    distortion.map(|distortion| allowed.check(distortion)).transpose()?;
    if let Some(crs) = crs.as_ref().filter(|_| turn.is_none() && scales != Vector2::repeat(unit)) {
        notes.push(Note::Reprojected(crs.to_string()));
    }
    let frame = Frame { lattice: window.lattice, scales, turn };
    let grid = read(&mut mosaic, &window, frame, |metres| f64::from(metres as f32), &mut notes)?;
    Ok(Map { grid, frame, crs, distortion, notes })
}

/// A whole ESRI ASCII grid, with every digit of its elevations.
pub(crate) fn whole(bytes: &[u8], units: Units) -> Result<Map, ReadError> {
    let tile = ascii::read(bytes, &Hints::new())?;
    let lattice = tile.lattice;
    match units {
        Units::Planar => system::check_planar(&lattice)?,
        Units::Degrees if lattice.could_be_degrees() => {}
        Units::Degrees => return Err(Cause::Missing("an extent that could be in degrees").into()),
    }
    let crs = (units == Units::Degrees).then(Crs::wgs84);
    let (scales, distortion) =
        fit(crs.as_ref(), 1.0, [lattice.corner, lattice.far_corner()], Distortion::ANY);
    let (frame, mut notes) = (Frame { lattice, scales, turn: turn_of(crs.as_ref()) }, Vec::new());
    let mut mosaic = Mosaic::new(vec![tile], None)?;
    let window = mosaic.whole()?;
    let grid = read(&mut mosaic, &window, frame, |metres| metres, &mut notes)?;
    Ok(Map { grid, frame, crs, distortion, notes })
}

fn read(
    mosaic: &mut Mosaic,
    window: &Window,
    frame: Frame,
    round: impl Fn(f64) -> f64,
    notes: &mut Vec<Note>,
) -> Result<ElevationGrid, ReadError> {
    let origin =
        if frame.turn.is_some() { Point::origin() } else { frame.to_metres(frame.lattice.corner) };
    let cell_size = frame.lattice.cell_size.component_mul(&frame.scales);
    let mut oddities = Oddities::default();
    let grid = mosaic.read(window, [origin.into(), cell_size.into()], round, &mut oddities)?;
    notes.extend(oddities.notes());
    Ok(grid)
}

/// The metres in a unit of each coordinate, and the greatest relative error that they leave in a length between
/// two places in the box. A projected system keeps its own `unit` if it is true to scale there.
fn fit(
    crs: Option<&Crs>,
    unit: f64,
    [low, high]: [Point; 2],
    allowed: Distortion,
) -> (Vector2<f64>, Option<f64>) {
    let nominal = (Vector2::repeat(unit), crs.and_then(|crs| crs.distortion(low, high)));
    let is_true = nominal.1.is_some_and(|own| own <= TRUE_TO_SCALE && allowed.check(own).is_ok());
    let fitted = crs.filter(|_| !is_true).and_then(|crs| {
        let scales = crs.ground_scales(low + (high - low) / 2.0)?;
        let (low, high) = with_geodesics(crs, low, high);
        Some((scales, crs.distortion_at(scales, low, high)))
    });
    fitted.filter(|(_, error)| nominal.1.is_none_or(|own| *error < Some(own))).unwrap_or(nominal)
}

/// A box that also holds the geodesics between places in the given one. They bow toward the pole, and those along
/// its upper and lower sides reach farthest, at their middles.
fn with_geodesics(crs: &Crs, low: Point, high: Point) -> (Point, Point) {
    let middle = |y: f64| {
        let ends = [crs.to_degrees([low.x, y]).ok()?, crs.to_degrees([high.x, y]).ok()?];
        let middle = Projection::around(ends, Distortion::ANY).ok()?.to_degrees(Point::origin());
        Some(Point::new(low.x, crs.to_coordinates(middle).ok()?.y))
    };
    extent([low.y, high.y].into_iter().filter_map(middle).chain([low, high])).unwrap_or((low, high))
}

impl Map {
    /// A place in the file's coordinates, longitude first, in those of the grid.
    pub fn to_metres(&self, place: impl IntoPoint) -> Point {
        self.frame.to_metres(place.into_point())
    }

    /// The grid.
    pub fn grid(&self) -> &ElevationGrid {
        &self.grid
    }

    /// The grid, without a copy.
    pub fn into_grid(self) -> ElevationGrid {
        self.grid
    }

    /// The file's coordinate system, if it is known.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// The greatest relative error of a length on the grid against its geodesic, among the sites that the map was
    /// made for, or else on the whole grid. `None` for a plane that is not tied to the earth.
    pub fn distortion(&self) -> Option<f64> {
        self.distortion
    }

    /// What the reader decided on its own.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}
