//! The ground.

use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::limits::{check_coordinates, check_len};
use geonetopt_geom_core::{IntoPoint, Point};

/// The least side of a cell, and the greatest size of a side or an elevation, in metres.
const SIZES: [f64; 2] = [1e-3, 1e6];

/// Elevations on a regular grid, in metres.
///
/// A value stands at its cell's centre. The ground is bilinear between centres, and level from the
/// outermost ones to the border. Rows count from the north, and columns from the west.
#[derive(Clone, Debug, PartialEq)]
pub struct ElevationGrid {
    origin: Point,
    cell_size: [f64; 2],
    rows: Vec<Vec<Option<f64>>>,
}

pub(super) fn check_between(value: f64, least: f64, most: f64) -> Result<f64, Fault> {
    if (least..=most).contains(&value) {
        Ok(value)
    } else {
        Err(Fault::OutOfRange { value, least, most })
    }
}

impl ElevationGrid {
    /// A grid with its south-west corner at `origin`, and cells of this width and height. `None` marks
    /// a cell without data.
    ///
    /// # Errors
    ///
    /// If there is no cell, rows differ in length, a cell's side is below a millimetre, or a side or an
    /// elevation is not within 1000 km.
    pub fn new(
        origin: impl IntoPoint,
        cell_size: [f64; 2],
        rows: impl IntoIterator<Item: IntoIterator<Item: Into<Option<f64>>>>,
    ) -> Result<Self, InputError> {
        let origin = origin.into_point();
        check_coordinates(origin.coords.as_slice()).map_err(|fault| fault.at("origin"))?;
        for (axis, side) in cell_size.into_iter().enumerate() {
            check_between(side, SIZES[0], SIZES[1])
                .map_err(|fault| fault.at_index("cell_size", axis))?;
        }
        let rows: Vec<Vec<Option<f64>>> =
            rows.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect();
        let columns = rows.first().map_or(0, Vec::len);
        if columns == 0 {
            return Err(Fault::TooFew { least: 1, found: 0 }.at_index("rows", 0));
        }
        for (number, row) in rows.iter().enumerate() {
            check_len(row.len(), columns).map_err(|fault| fault.at_index("rows", number))?;
            for (column, value) in row.iter().enumerate() {
                check_between(value.unwrap_or(0.0), -SIZES[1], SIZES[1])
                    .map_err(|fault| fault.at_index("", column).inside("rows", number))?;
            }
        }
        Ok(Self { origin, cell_size, rows })
    }

    /// The south-west corner.
    pub fn origin(&self) -> Point {
        self.origin
    }

    /// A cell's width and height.
    pub fn cell_size(&self) -> [f64; 2] {
        self.cell_size
    }

    /// The rows, from the north.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Option<f64>]> {
        self.rows.iter().map(Vec::as_slice)
    }

    /// The ground at a place.
    ///
    /// # Errors
    ///
    /// If the place is off the grid, or the ground there depends on a cell without data.
    pub fn elevation(&self, place: impl IntoPoint) -> Result<f64, InputError> {
        let place = place.into_point();
        for (axis, count) in self.counts().into_iter().enumerate() {
            let (least, extent) = (self.origin[axis], self.cell_size[axis] * count as f64);
            check_between(place[axis], least, least + extent)
                .map_err(|fault| fault.at_index("at", axis))?;
        }
        self.ground(self.in_cells(&place))
            .map_err(|[row, column]| Fault::NoData { row, column }.at("at"))
    }

    /// The columns and the rows.
    pub(super) fn counts(&self) -> [usize; 2] {
        [self.rows[0].len(), self.rows.len()]
    }

    /// A place in units of cells, east and north from the south-west centre.
    pub(super) fn in_cells(&self, place: &Point) -> [f64; 2] {
        [0, 1].map(|axis| (place[axis] - self.origin[axis]) / self.cell_size[axis] - 0.5)
    }

    /// The ground at a place in units of cells, or the row and column of a cell that it lacks.
    #[expect(clippy::cast_sign_loss, reason = "clamped to the grid")]
    pub(super) fn ground(&self, place: [f64; 2]) -> Result<f64, [usize; 2]> {
        let [(west, eastward), (south, northward)] = [0, 1].map(|axis| {
            let position = place[axis].clamp(0.0, (self.counts()[axis] - 1) as f64);
            // A place within rounding of a centre does not depend on the next cell.
            let cell = (position + 1e-9) as usize;
            (cell, position - cell as f64)
        });
        let blend = |share: f64, value: &dyn Fn(usize) -> Result<f64, [usize; 2]>| {
            let near = value(0)?;
            Ok(if share > 1e-9 { near + share * (value(1)? - near) } else { near })
        };
        blend(northward, &|up| {
            let row = self.rows.len() - 1 - (south + up);
            blend(eastward, &|right| self.rows[row][west + right].ok_or([row, west + right]))
        })
    }

    /// The shares of the way between two places at which it crosses a row or column of centres.
    pub(super) fn crossings(from: [f64; 2], to: [f64; 2]) -> impl Iterator<Item = f64> {
        [0, 1].into_iter().flat_map(move |axis| {
            let (start, end) = (from[axis], to[axis]);
            let lines =
                std::iter::successors(Some(start.min(end).floor() + 1.0), |line| Some(line + 1.0));
            lines
                .take_while(move |&line| line < start.max(end))
                .map(move |line| (line - start) / (end - start))
        })
    }
}
