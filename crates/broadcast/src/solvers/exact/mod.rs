//! Exact search, interleaved with local search.

mod arborescence;
mod cuts;
mod deepening;
mod paths;
mod proofs;
mod relaxation;
mod small_sets;

use geonetopt_api::{Options, Outcome, SolveError, Solver};

use super::methods::{Plan, improve_and_bound};
use super::{greedy, run};
use crate::Broadcast;
pub(super) use proofs::Proofs;
#[cfg(test)]
pub(super) use {cuts::Cuts, deepening::Deepening, small_sets::SmallSets};

/// `exact`: drops dominated nodes, and then takes turns between [`LocalSearch`](super::LocalSearch)
/// and two searches for a proof. Stopped early, it gives its best set and bound.
///
/// - *Branch and cut* picks for each active node the neighbour that it hears. Every set of nodes that
///   holds all that could cover some node must then be entered from outside, which is a directed, and
///   stronger, form of "every vertex separator holds an active node". A hop limit gives each node a
///   copy for each time at which it may send.
/// - *Branch and bound* on bit sets gets most of the work where the optimum is small and that program is weak, as
///   in dense random graphs.
///
/// Beyond about 1,500 undominated nodes, no proof is attempted, and it is local search with the bound of the weights.
///
/// - **Applies to** every instance with up to 30 million edges.
/// - **Guarantee:** optimal up to that size, unless a limit stops it.
/// - **Complexity:** exponential. It proves some hundreds of nodes in seconds.
/// - **Certificate:** [`Witness::Reduced`](crate::Witness::Reduced). The rest stands on the search.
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
