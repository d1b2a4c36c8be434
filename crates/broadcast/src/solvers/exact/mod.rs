//! Exact search, interleaved with local search.

mod arborescence;
mod cuts;
mod small_sets;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stop};

use super::kernel::Kernel;
use super::local_search::Search;
use super::{Incumbent, prepare, run};
use crate::Broadcast;
pub(super) use cuts::Cuts;
pub(super) use small_sets::SmallSets;

/// The first slice of work for local search. Slices then grow, up to the last.
const FIRST_SLICE: u64 = 1 << 14;
const LAST_SLICE: u64 = 1 << 25;

/// Up to this many nodes between solution and bound, a proof is in sight.
const NARROW_GAP: usize = 6;

/// `exact`: drops dominated nodes, and then takes turns between [`LocalSearch`](super::LocalSearch)
/// and two searches for a proof. Stopped early, it gives its best set and bound.
///
/// - *Branch and cut* picks for each active node the neighbour that it hears. Every set of nodes that
///   holds all servers of some node must then be entered from outside, which is a directed, and
///   stronger, form of "every vertex separator holds an active node". A hop limit gives each node a
///   copy for each time at which it may send.
/// - *Branch and bound* on bit sets gets most of the work where the optimum is small and that program is weak, as
///   in dense random graphs.
///
/// Beyond about 1,500 undominated nodes, no proof is attempted, and it is local search alone.
///
/// - **Applies to** every instance with up to 30 million edges.
/// - **Guarantee:** optimal up to that size, unless a limit stops it.
/// - **Complexity:** exponential. It proves some hundreds of nodes in seconds.
/// - **Certificate:** [`Witness::Weights`](crate::Witness::Weights). The rest stands on the search.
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
        run(instance, self.name(), options, |best, budget| match prepare(best, budget)? {
            Some(kernel) => Ok(solve(best, &kernel, options.seed(), budget)?),
            None => Ok(()),
        })
    }
}

pub(super) fn solve(
    best: &mut Incumbent,
    kernel: &Kernel,
    seed: u64,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut local = Search::new(best, kernel, seed);
    let mut cuts = Cuts::new(kernel, budget)?;
    let mut small = None;
    let mut slice = FIRST_SLICE;
    loop {
        local.advance(best, slice, budget)?;
        small = small.or_else(|| SmallSets::new(kernel, best.size()));
        if best.is_proved() || (cuts.is_none() && small.is_none() && local.is_stale()) {
            return Ok(());
        }
        // A wide gap is unlikely to close, so then most of the work goes to better solutions.
        let proving = if best.size() - best.bound() <= NARROW_GAP { 8 * slice } else { slice / 8 };
        let for_small = match &small {
            Some(small) if cuts.is_none() || small.is_favored(best.size()) => {
                proving - proving / 16
            }
            Some(_) => proving / 16,
            None => 0,
        };
        if let Some(small) = &mut small {
            small.advance(best, for_small, budget)?;
        }
        if let Some(cuts) = &mut cuts {
            cuts.advance(best, proving - for_small, budget)?;
        }
        cuts.take_if(|cuts| cuts.is_finished());
        slice = (slice + slice / 2).min(LAST_SLICE);
    }
}
