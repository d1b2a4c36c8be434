//! Exact search, interleaved with local search.

mod cuts;
mod deepening;
mod paths;
mod program;
mod proofs;
mod pseudo_costs;
mod relaxation;
mod small_sets;
mod tightening;

use geonetopt_api::{Options, Outcome, SolveError, Solver};

use super::methods::{Plan, improve_and_bound};
use super::{greedy, run};
use crate::Broadcast;
pub(super) use cuts::ProvingCuts;
pub(super) use proofs::Proofs;
#[cfg(test)]
pub(super) use {cuts::Cuts, deepening::Deepening, small_sets::SmallSets};

/// `exact`: forces cut vertices, drops dominated nodes, and splits the network at the forced ones. On each part it then
/// takes turns between [`LocalSearch`](super::LocalSearch) and three searches for a proof. Stopped early, it gives its
/// best set and bound.
///
/// - *Branch and bound* picks for each active node the neighbour that it hears. Its bounds are those of the witness's
///   linear program, which a first-order method finds in a few passes. Cuts are added where they pay. A hop limit gives each node a copy for each
///   time at which it may send.
/// - *Branch and cut* adds that a path must lead from the root to every node that must hear. It is much slower, and
///   gets most of the work only while its bound is ahead.
/// - A search on *bit sets* gets most of the work where the optimum is small and those programs are weak, as in dense
///   random graphs.
///
/// In a part with more than about 1,500 nodes that no other implies, no proof is attempted, and it is local search with
/// the bound of the witness.
///
/// - **Applies to** every instance with up to 30 million edges.
/// - **Guarantee:** optimal up to that size, unless a limit stops it.
/// - **Complexity:** exponential. It proves some hundreds of nodes in seconds.
/// - **Certificate:** [`Witness::Reduced`](crate::Witness::Reduced). The rest stands on the search, unless
///   a [`Proof`](crate::Proof) is asked for.
/// - **Errors:** [`SolveError::TooLarge`] with more edges.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::broadcast::Exact;
/// use geonetopt::prelude::*;
///
/// let ring = Broadcast::from_graph(Graph::new(9, (0..9).map(|i| [i, (i + 1) % 9]))?);
/// let outcome = Exact.solve(&ring, &Options::new())?;
/// assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 7.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl Solver<Broadcast> for Exact {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        run(instance, self.name(), options, |best, budget| {
            greedy::solve(best, budget)?;
            improve_and_bound(best, Plan::Exact { strip: None }, budget)
        })
    }
}
