//! Relay networks: where do relays go, so that any one node may fail?
//!
//! Add at most k relays to the points, anywhere, and links such that the network stays connected
//! without any one point or relay, and its longest link is least. One node, or two nodes and their
//! link, count as such a network. It is NP-hard when k is part of the input. [`fewest_relays`](crate::fewest_relays)
//! answers the inverse question, and [`relays_for_range`] is a short way to it.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! // A horseshoe whose ends are 8 apart: a relay in the gap closes the ring.
//! let sites = [[0.0, 0.0], [0.0, 4.0], [4.0, 4.0], [8.0, 4.0], [8.0, 0.0]];
//! let network = RelayNetwork::new(sites, 1)?;
//! let outcome = network.solve()?;
//! let confirmed = network.verify(&outcome)?;
//! assert_eq!((confirmed.status(), confirmed.objective()), (Status::Optimal, 4.0));
//! assert_eq!(outcome.into_solution()?.relays(), [Point::new(4.0, 0.0)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod proof;
mod solution;
mod solvers;
mod verify;

pub use instance::RelayNetwork;
pub use proof::Proof;
pub use solution::{Moat, Solution, Witness};
pub(crate) use solvers::solve_for_range;
pub use solvers::{Auto, BlockClosure, LocalSearch, RelayCount, relays_for_range};
pub use verify::Violation;
