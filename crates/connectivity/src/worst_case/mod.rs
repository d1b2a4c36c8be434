//! Worst-case connectivity: what range connects the points wherever in their regions they are?
//!
//! Here the roles are swapped. The *objective* is a range that provably connects every placement,
//! and the certificate shows that. The *solution* is an adversary's placement, and the *bound* is
//! the range that it needs. The least safe range lies between the two. Chambers et al.
//! (*Connectivity Graphs of Uncertainty Regions*) measure α, which is half the range: see [`alpha`].
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! // Two nodes 50 m apart, each with 5 m of doubt about its position.
//! let nodes = WorstCaseConnectivity::new([0.0, 50.0].map(|x| Region::disk([x, 0.0], 5.0)))?;
//! let report = nodes.verify(&nodes.solve()?)?;
//! assert_eq!((report.objective(), report.bound()), (60.0, 60.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod solution;
mod solvers;
mod verify;

pub use instance::WorstCaseConnectivity;
pub use solution::{Solution, Witness};
pub use solvers::{Auto, Centers, Exact};
pub use verify::proof::Proof;

pub use crate::placement::Violation;

/// The paper's α for an outcome: half the safe range, which is the radius at which disks around the
/// points form a connected set in every placement.
pub fn alpha(outcome: &geonetopt_api::Outcome<WorstCaseConnectivity>) -> f64 {
    outcome.objective() / 2.0
}
