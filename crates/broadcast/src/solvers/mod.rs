//! The solvers, and how they are run.

mod auto;
mod bits;
mod bounds;
mod completion;
mod exact;
mod greedy;
mod kernel;
mod local_search;
mod methods;
mod nodes;
mod proving;
mod rooted;
mod sampling;
mod strips;
mod subproblems;
mod subsets;
#[cfg(test)]
mod tests;
mod two_hop;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, skeleton};

pub use auto::Auto;
pub use exact::Exact;
pub use greedy::Greedy;
use kernel::Kernel;
pub use local_search::LocalSearch;
use nodes::solution_of;
use rooted::Rooted;
pub use strips::{NarrowStrip, NarrowStripHops, WideStrip};
pub use two_hop::TwoHop;

use crate::Broadcast;
use crate::sets::{marks, members};

pub(crate) const ALL: &[&(dyn Solver<Broadcast> + Sync)] =
    &[&Auto, &NarrowStrip, &NarrowStripHops, &TwoHop, &WideStrip, &Greedy, &LocalSearch, &Exact];

/// The work of finding the neighbours of a node, apart from visiting them, in a [`Budget`]'s units. Most of it
/// is waiting for memory.
const QUERY: usize = 32;

/// The work for each node of a breadth-first search.
const SEARCH_WORK: usize = 32;

type Incumbent<'a> = skeleton::Incumbent<'a, Rooted<'a>>;

/// The number of active nodes in the best solution.
fn size(best: &Incumbent) -> usize {
    best.solution().active().len()
}

/// Answers an infeasible instance. For any other, `method` improves on paths of the breadth-first tree that
/// reach all nodes, and on the bound of a long shortest path. Both take near-linear time.
fn run(
    instance: &Broadcast,
    name: &str,
    options: &Options,
    method: impl FnOnce(&mut Incumbent, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<Broadcast>, SolveError> {
    let budget = Budget::new(options);
    let rooted = Rooted::new(instance);
    if let Some(reason) = rooted.obstacle()? {
        return Ok(budget.finish(Outcome::infeasible(instance, name, reason)?));
    }
    let mut best = Incumbent::new(&rooted, completion::complete(&rooted, &[]), &budget);
    bounds::offer_distance(&mut best);
    best.with_prover(proving::prove).solve(name, budget, method)
}
