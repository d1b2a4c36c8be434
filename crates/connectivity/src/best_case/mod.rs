//! Best-case connectivity: what range connects the regions, if the points are placed well?
//!
//! Pick one point in each region, and a spanning tree on them, so that the longest edge is least.
//! It is NP-hard, even for pairs of points. Chambers et al. (*Connectivity Graphs of Uncertainty
//! Regions*) measure α, which is half of this objective: see [`alpha`].
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! let sites = BestCaseConnectivity::new([Region::disk([0.0, 0.0], 1.0), Region::disk([5.0, 0.0], 2.0)])?;
//! let outcome = sites.solve()?;
//! assert_eq!(outcome.objective(), 2.0);
//! assert_eq!(sites.verify(&outcome)?.status(), Status::Optimal);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod solution;
mod solvers;
mod verify;

pub use instance::BestCaseConnectivity;
pub use solution::{Solution, Witness};
pub use solvers::{Auto, Centers, CinchUp, CriticalPaths, Exact, LocalSearch};
pub use verify::proof::Proof;

pub use crate::placement::{PlacedTree, Violation};

/// The paper's α for an outcome: half the longest edge, which is the radius at which disks around the
/// points form a connected set.
pub fn alpha(outcome: &geonetopt_api::Outcome<BestCaseConnectivity>) -> f64 {
    outcome.objective() / 2.0
}
