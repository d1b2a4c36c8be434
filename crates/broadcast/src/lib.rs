//! Broadcast: which nodes must retransmit so that a message reaches all?
//!
//! An *active* node passes the message on to all its neighbours. The task is to pick the fewest
//! active nodes such that the message gets from the source, which is active and counts, to every
//! node, perhaps within a limit on hops. Without a source, the task is to find a minimum connected
//! dominating set. It is NP-hard, even for points in the plane.
//!
//! In a real mesh the nodes differ. They may have [costs](Broadcast::with_costs), and be
//! [required](Broadcast::with_required), [excluded](Broadcast::with_excluded) or
//! [optional](Broadcast::with_optional).
//!
//! [`Auto`] picks among the solvers, and the [`Solution`] tells from whom and when each node hears.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! let nodes = [[0.0, 0.0], [8.0, 0.0], [16.0, 0.0], [8.0, 9.0], [24.0, 0.0]];
//! let network = Broadcast::new(nodes, 10.0)?.with_source(0)?;
//! let outcome = network.solve()?;
//! assert_eq!(network.verify(&outcome)?.status(), Status::Optimal);
//! assert_eq!(outcome.into_solution()?.active(), [0, 1, 2]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arborescence;
mod instance;
mod links;
mod proof;
mod roles;
mod sets;
mod solution;
mod solvers;
mod subproblem;
mod verify;

pub use instance::Broadcast;
pub use proof::Proof;
pub use solution::{Infeasibility, Reduction, Solution, Tree, Witness};
pub use solvers::{
    Auto, Exact, Greedy, LocalSearch, NarrowStrip, NarrowStripHops, TwoHop, WideStrip,
};
pub use verify::Violation;
