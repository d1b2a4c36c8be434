//! Elevation files: GeoTIFF, SRTM's `.hgt`, and ESRI's ASCII grids.
//!
//! A [`Tile`] is one file, of which only the header has been read. [`window`] takes the part of one or more tiles
//! that some sites need, and gives a [`Map`] in metres.
//!
//! ```
//! use geonetopt::io::elevation::{Tile, window};
//! use geonetopt::io::{Distortion, Hints, csv};
//! use geonetopt::prelude::*;
//!
//! let hints = Hints::new();
//! let sites = csv::read("lon,lat\n10.005,60.005\n10.025,60.005", &hints)?.project(Distortion::ANY)?;
//! let file = "ncols 3\nnrows 1\nxllcorner 10\nyllcorner 60\ncellsize 0.01\n100 130 100";
//! let tile = Tile::read("ridge.asc", file.into(), &hints)?;
//! let map = window([tile], &sites, &hints, Distortion::DEFAULT)?;
//! let places = sites.points_on(&map)?.into_iter().map(GridSite::new);
//! let towers = GridTowers::new(map.into_grid(), places, 5000.0)?;
//! assert_eq!(towers.verify(&towers.solve()?)?.objective().round(), 60.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Cells are never resampled, so no summit is smoothed away. A grid in degrees, or in a system that is not true to
//! scale, gets one scale for each axis: the true one at the middle of the sites. [`Map::distortion`] says how far
//! lengths are off elsewhere.

mod ascii;
#[cfg(feature = "geotiff")]
mod geotiff;
mod hgt;
mod map;
mod mosaic;
mod sites;
mod system;
mod tile;
mod voids;

pub use map::Map;
pub(crate) use map::{Frame, whole};
pub use map::{window, window_with_margin};
pub use sites::Sites;
#[cfg(feature = "files")]
pub(crate) use tile::is_tiff;
pub use tile::{MAX_CELLS, Tile};
