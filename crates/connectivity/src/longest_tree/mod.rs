//! Longest tree: how long can a spanning tree on the regions be?
//!
//! Pick one point in each region, and a spanning tree on them, so that the total length is
//! greatest. The bound lies above the objective. Whether this is NP-hard is open.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! let regions = LongestTree::new([
//!     Region::point_set([[0.0, 0.0, 0.0], [1.0, 1.0, 1.0]]),
//!     Region::ball([0.0, 0.0, 9.0], 1.0),
//! ])?;
//! let outcome = regions.solve()?;
//! assert_eq!(regions.verify(&outcome)?.objective(), 10.0);
//! assert_eq!(outcome.into_solution()?.points()[1], [0.0, 0.0, 10.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod solution;
mod solvers;
mod verify;

pub use instance::LongestTree;
pub use solution::{Solution, Witness};
pub use solvers::{Auto, Exact, LocalSearch, RefinedStars, TwoStars};
pub use verify::proof::Proof;

pub use crate::placement::{PlacedTree, Violation};
