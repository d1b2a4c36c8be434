//! Sum of radii: which clusters cost least?
//!
//! Cover the points with at most k closed balls, each centred on one of the points, so that the sum
//! of the radii, each raised to an exponent, is least.
//!
//! This fits costs that grow with a cluster's reach, such as a base station's power. With exponent
//! 1 it often prefers one big ball and a few lone outliers to balanced clusters; a higher exponent
//! evens them out.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! let points = [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [50.0, 0.0], [50.0, 3.0]];
//! let clusters = SumOfRadii::new(points, 2)?;
//! let outcome = clusters.solve()?;
//! assert_eq!(outcome.objective(), 4.0);
//! assert_eq!(clusters.verify(&outcome)?.status(), Status::Optimal);
//! assert_eq!(outcome.into_solution()?.labels(), [0, 0, 0, 1, 1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod proof;
mod solution;
mod solvers;
mod space;
mod verify;

pub use instance::SumOfRadii;
pub use proof::Proof;
pub use solution::{Ball, Solution, Witness};
pub use solvers::{Auto, Exact, PrimalDual, SeparatorDp};
pub use verify::Violation;
