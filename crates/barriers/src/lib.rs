//! Barriers: which sensors must be on, so that nothing passes between two points unseen?
//!
//! Choose the fewest disks such that every path between any two of the points meets a chosen disk.
//! Disks are closed, so tangent disks block. A point in a chosen disk is separated from all others.
//! Disks may have [costs](Barrier::with_costs), and the question may be about
//! [some pairs](Barrier::with_pairs) only, or about a [perimeter](Barrier::with_perimeter).
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! // Four sensors ring the origin, and a fifth is of no use.
//! let places = [[3.0, 0.0], [0.0, 3.0], [-3.0, 0.0], [0.0, -3.0], [6.0, 0.0]];
//! let field = Barrier::new(places.map(|place| Disk::new(place, 2.5)), [[0.0, 0.0], [9.0, 9.0]])?;
//! let outcome = field.solve()?;
//! assert_eq!(field.verify(&outcome)?.status(), Status::Optimal);
//! assert_eq!(outcome.into_solution()?.disks(), [0, 1, 2, 3]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod proof;
mod rings;
mod solution;
mod solvers;
mod verify;

pub use instance::Barrier;
pub use proof::Proof;
pub use rings::Rings;
pub use solution::{EscapePath, Infeasibility, Solution, Witness};
pub use solvers::{Auto, Exact, LocalSearch, Recursive, TwoPoint};
pub use verify::Violation;
