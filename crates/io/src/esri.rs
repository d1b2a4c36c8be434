//! Elevation grids in the ESRI ASCII format (`.asc`).
//!
//! The format does not say what its coordinates mean, so you do. Elevations, and planar coordinates, must be in
//! metres. Degrees become metres from the south-west corner, at the scale of the grid's middle latitude:
//! east-west lengths 50 km north or south of it are off by 0.8% at 45°.
//!
//! ```
//! use geonetopt::io::{Units, esri::read_grid};
//! use geonetopt::prelude::*;
//!
//! let file = "ncols 3\nnrows 1\nxllcorner 10\nyllcorner 60\ncellsize 0.01\n100 130 100";
//! let map = read_grid(file, Units::Degrees)?;
//! let sites = [[10.005, 60.005], [10.025, 60.005]].map(|place| GridSite::new(map.to_metres(place)));
//! let towers = GridTowers::new(map.into_grid(), sites, 5000.0)?;
//! assert_eq!(towers.solve()?.objective().round(), 60.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::collections::BTreeMap;

use geonetopt_geom_core::{EARTH_RADIUS, IntoPoint, Point};
use geonetopt_towers::grid::ElevationGrid;

use crate::{Cause, Hints, ReadError, Units, text};

/// A degree of latitude in metres, on a sphere of the earth's mean radius.
const DEGREE: f64 = EARTH_RADIUS * std::f64::consts::PI / 180.0;

/// Cells below this size, at coordinates that could be angles, are not believed to be in metres.
const SUSPECT_CELL: f64 = 0.05;

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "xllcenter",
    "yllcorner",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

/// A grid in metres, and the way there from its file's coordinates.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    grid: ElevationGrid,
    /// The file's coordinates of the place that becomes zero, and the metres in a unit of each.
    zero: [f64; 2],
    scales: [f64; 2],
}

impl Map {
    /// A place in the file's coordinates, longitude first, in those of the grid.
    pub fn to_metres(&self, place: impl IntoPoint) -> Point {
        let place = place.into_point();
        [0, 1].map(|axis| (place[axis] - self.zero[axis]) * self.scales[axis]).into()
    }

    /// The grid.
    pub fn grid(&self) -> &ElevationGrid {
        &self.grid
    }

    /// The grid, without a copy.
    pub fn into_grid(self) -> ElevationGrid {
        self.grid
    }
}

/// The header's values, by their keys in lower case.
struct Header(BTreeMap<&'static str, f64>);

impl Header {
    /// The value of exactly one of two keys, and whether it is the second.
    fn either(&self, keys: [&str; 2], needs: &'static str) -> Result<(f64, bool), ReadError> {
        match keys.map(|key| self.0.get(key)) {
            [Some(&value), None] => Ok((value, false)),
            [None, Some(&value)] => Ok((value, true)),
            _ => Err(Cause::Missing(needs).into()),
        }
    }

    #[expect(clippy::cast_sign_loss, reason = "checked to be positive")]
    fn count(&self, key: &str, needs: &'static str) -> Result<usize, ReadError> {
        let count =
            self.0.get(key).filter(|count| (1.0..=1e9).contains(*count) && count.fract() == 0.0);
        count.map(|&count| count as usize).ok_or(Cause::Missing(needs).into())
    }

    /// The south-west corner and the cell size.
    fn frame(&self) -> Result<[[f64; 2]; 2], ReadError> {
        let side = |key| {
            self.either(["cellsize", key], "either cellsize, or dx and dy").map(|side| side.0)
        };
        let size = [side("dx")?, side("dy")?];
        let starts = [
            self.either(["xllcorner", "xllcenter"], "either xllcorner or xllcenter")?,
            self.either(["yllcorner", "yllcenter"], "either yllcorner or yllcenter")?,
        ];
        Ok([
            [0, 1].map(|axis| starts[axis].0 - if starts[axis].1 { size[axis] / 2.0 } else { 0.0 }),
            size,
        ])
    }
}

/// Reads a grid. Keys may be in any case and order, and rows may wrap. Without `NODATA_value`, −9999
/// marks cells without data; NaN always does.
///
/// # Errors
///
/// If the file is malformed or cut short, or its coordinates do not fit `units`.
pub fn read_grid(bytes: impl AsRef<[u8]>, units: Units) -> Result<Map, ReadError> {
    let (text, _) = text::decode(bytes.as_ref(), &Hints::new())?;
    let mut words = text::words(&text).peekable();
    let misplaced =
        |(line, word): (usize, &str), expected| Cause::unexpected(word, expected).on_line(line);
    let number =
        |word: (usize, &str)| word.1.parse::<f64>().map_err(|_| misplaced(word, "a number"));

    let mut header = Header(BTreeMap::new());
    while let Some(word) = words.next_if(|&word| number(word).is_err()) {
        let key = KEYS
            .into_iter()
            .find(|key| key.eq_ignore_ascii_case(word.1) && !header.0.contains_key(key));
        let key = key.ok_or_else(|| misplaced(word, "a new header key or a number"))?;
        header
            .0
            .insert(key, number(words.next().ok_or(Cause::Missing("a value for the last key"))?)?);
    }
    let (columns, rows) = (
        header.count("ncols", "a positive whole ncols")?,
        header.count("nrows", "a positive whole nrows")?,
    );
    let ([corner, size], no_data) =
        (header.frame()?, header.0.get("nodata_value").copied().unwrap_or(-9999.0));
    // Writers print a no-data value of single precision with more or fewer digits in the header.
    let has_data = |value: &f64| !value.is_nan() && *value as f32 != no_data as f32;
    let values = words
        .map(|word| Ok(Some(number(word)?).filter(has_data)))
        .collect::<Result<Vec<_>, ReadError>>()?;
    if rows.checked_mul(columns) != Some(values.len()) {
        return Err(Cause::Count {
            what: "values",
            expected: rows.saturating_mul(columns),
            found: values.len(),
        }
        .into());
    }

    let far = [corner[0] + size[0] * columns as f64, corner[1] + size[1] * rows as f64];
    let could_be_angles = [corner, far].iter().all(|&[x, y]| x.abs() <= 361.0 && y.abs() <= 91.0);
    let (zero, scales) = match units {
        Units::Planar if !could_be_angles || size[0] >= SUSPECT_CELL || size[0] <= 0.0 => {
            ([0.0; 2], [1.0; 2])
        }
        Units::Degrees if could_be_angles => {
            (corner, [DEGREE * corner[1].midpoint(far[1]).to_radians().cos(), DEGREE])
        }
        _ => {
            let what = if could_be_angles {
                "a cell size that could be in metres"
            } else {
                "an extent that could be in degrees"
            };
            return Err(Cause::Missing(what).into());
        }
    };
    let (origin, cell_size) = (
        [0, 1].map(|axis| corner[axis] - zero[axis]),
        [0, 1].map(|axis| size[axis] * scales[axis]),
    );
    let grid = ElevationGrid::new(
        origin,
        cell_size,
        values.chunks(columns).map(|row| row.iter().copied()),
    )?;
    Ok(Map { grid, zero, scales })
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILE: &str = "\u{feff}NCOLS 2\r\nnrows 2\nxllcenter 505\nyllcorner 100\ncellsize 10\nNODATA_value -1\n1 2 3\n-1\n";

    #[test]
    fn the_first_row_is_the_northmost() {
        let grid = read_grid(FILE, Units::Planar).unwrap().into_grid();
        assert_eq!(
            grid,
            ElevationGrid::new(
                [500.0, 100.0],
                [10.0; 2],
                [[Some(1.0), Some(2.0)], [Some(3.0), None]]
            )
            .unwrap()
        );
        assert_eq!(
            [[510.0, 120.0], [500.0, 110.0]].map(|place| grid.elevation(place)),
            [Ok(1.5), Ok(2.0)]
        );
    }

    #[test]
    fn degrees_become_metres() {
        let file = "ncols 1 nrows 1 xllcorner 7 yllcorner 59.995 cellsize 0.01 5";
        let map = read_grid(file, Units::Degrees).unwrap();
        assert_eq!(map.grid().cell_size().map(f64::round), [556.0, 1112.0]);
        assert_eq!(map.to_metres([7.005, 60.0]).map(f64::round), Point::new(278.0, 556.0));
        assert!(read_grid(file, Units::Planar).unwrap_err().to_string().contains("metres"));
        assert!(read_grid(FILE, Units::Degrees).unwrap_err().to_string().contains("degrees"));
    }

    #[test]
    fn faults_are_named() {
        for (old, new, message) in [
            ("2 3", "2,5 3", "line 7: `2,5` is not a number"),
            ("2 3", "2", "3 values where 4 are expected"),
            ("2 3", "2 inf", "rows[1][0]: inf is outside -1000000 to 1000000"),
            ("nrows 2", "nrows 2.5", "a positive whole nrows is missing"),
            ("nrows 2", "nrows 999999999", "4 values where 1999999998 are expected"),
            ("nrows", "ncols", "line 2: `ncols` is not a new header key or a number"),
            ("cellsize 10", "cellsize 10 dx 5", "either cellsize, or dx and dy is missing"),
            ("cellsize 10", "cellsize 0", "cell_size[0]: 0 is outside 0.001 to 1000000"),
        ] {
            assert_eq!(
                read_grid(FILE.replace(old, new), Units::Planar).unwrap_err().to_string(),
                message
            );
        }
    }
}
