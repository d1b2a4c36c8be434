//! Geometry for `geonetopt`: exact on the given doubles, with no general-position assumption.
//!
//! | Task | Items |
//! |---|---|
//! | Describe input | [`Point`], [`PointCloud`], [`Disk`], [`Region`], [`Metric`] |
//! | Decide exactly | [`Metric::within`], [`Metric::length`], [`orientation`], [`Exact`] |
//! | Find neighbours | [`PointIndex`], [`DiskIndex`], [`FarthestIndex`], [`closest_pair`], [`Delaunay`] |
//! | Measure sets | [`convex_hull`], [`diameter`], [`Strip`], [`separation`] |
//! | Enclose sets | [`enclosing_disk`], [`enclosing_ball`], [`color_spanning_disk`], [`Palette`] |
//!
//! # Accepted numbers
//!
//! Exactness needs numbers within [`limits`]. Constructors and functions that return a `Result`
//! enforce this. Predicates and queries, which run in inner loops, leave it to the caller: on other
//! numbers their answers mean nothing, but they neither panic nor hang.

mod color_spanning;
mod delaunay;
mod disk;
mod enclosing;
mod exact;
mod hull;
pub mod limits;
mod metric;
mod point;
mod predicates;
mod region;
mod search;
mod strip;

#[doc(hidden)]
pub use color_spanning::minimax;
pub use color_spanning::{ColorSpanning, Palette, color_spanning_disk};
pub use delaunay::Delaunay;
pub use disk::Disk;
pub use enclosing::{enclosing_ball, enclosing_disk};
pub use exact::{Exact, least_length};
pub use hull::{convex_hull, diameter};
pub use metric::Metric;
pub use nalgebra;
pub use point::{Coordinates, IntoCoordinates, IntoPoint, Point, PointCloud, first_copies};
pub use predicates::{crosses_ray, orientation};
pub use region::{Convex, Outline, Region, separation};
pub use search::{
    Cell, DiskIndex, DiskSupply, Entry, Farthest, FarthestIndex, Pair, PointIndex, PointPool, Rect,
    Summary, Walk, closest_pair,
};
pub use strip::Strip;

/// The earth's mean radius, in metres.
pub const EARTH_RADIUS: f64 = 6_371_008.8;
