//! The greedy construction.

mod growth;
mod layers;
mod prune;

use fastrand::Rng;
use geonetopt_api::skeleton::Setup;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage, Stop};

use super::completion::complete;
use super::{Incumbent, Rooted, bounds, run, two_hop};
use crate::{Broadcast, Solution};
use prune::prune;

/// The restarts that run at once. It must not depend on the number of threads, or the answer would.
const RESTARTS_PER_BATCH: usize = 4;

/// `greedy`: activates, among the nodes that have the message, the one that passes it to the most
/// new nodes for its cost, and at the end drops the active nodes that are not needed.
///
/// Under a hop limit, which that may miss, it also works back from the farthest nodes, and covers each layer
/// of a breadth-first search greedily from the layer before. For points with two hops, it also goes once around the
/// source, and takes the sender that covers the longest run each time.
///
/// Where points have hundreds of neighbours, it chooses among a random sample of them. Stopped early, it completes
/// what it has with shortest paths.
///
/// - **Applies to** every instance.
/// - **Guarantee:** none in advance; the outcome's bound tells how good the answer is.
/// - **Complexity:** about O(n log n) time for points, however dense. A graph mostly takes O(m), but a node's
///   count may be refreshed up to O(√n) times. Under a hop limit it may look at every link of an active node.
///   Memory is linear: the edges among points are listed only if they are few.
/// - **Certificate:** [`Witness::Weights`](crate::Witness::Weights) on nodes that share no neighbour, or
///   [`Witness::Distance`](crate::Witness::Distance), whichever proves more.
/// - **Errors:** none.
/// - **Reference:** Guha and Khuller, *Approximation Algorithms for Connected Dominating Sets*,
///   without their look-ahead.
///
/// ```
/// use geonetopt::broadcast::Greedy;
/// use geonetopt::prelude::*;
///
/// let path = Broadcast::from_graph(Graph::new(4, [[0, 1], [1, 2], [2, 3]])?);
/// assert_eq!(Greedy.solve(&path, &Options::new())?.into_solution()?.active(), [1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Greedy;

impl Solver<Broadcast> for Greedy {
    fn name(&self) -> &'static str {
        "greedy"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

/// A good answer and a quick bound, neither of which lists the edges.
pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    best.stage(Stage::Construction, budget, |best, budget| {
        let built = build(best.setup, &mut Rng::with_seed(best.seed()), budget);
        if !built.is_some_and(|solution| best.offer(solution)) {
            best.offer(prune(best.instance, best.solution().active(), budget));
        }
        budget.spend(0)
    })?;
    best.stage(Stage::Construction, budget, two_hop::offer_first_cover)?;
    best.stage(Stage::Relaxation, budget, bounds::offer_packing)
}

/// Builds solutions from other samples until a limit is reached. It is for points that are too dense for any method
/// that lists their edges.
pub(super) fn restart(best: &mut Incumbent, budget: &mut Budget) -> Result<(), Stop> {
    let (rooted, mut random) = (best.setup, Rng::with_seed(best.seed()));
    while !best.is_settled() {
        let jobs = (0..RESTARTS_PER_BATCH).map(|_| random.fork()).collect();
        let built = budget.map(jobs, |mut random, budget| build(rooted, &mut random, budget));
        built.into_iter().flatten().for_each(|solution| _ = best.offer(solution));
        best.report(budget)?;
    }
    Ok(())
}

/// A valid solution, even after a stop. Only under a hop limit may a stop leave none.
fn build(rooted: &Rooted, random: &mut Rng, budget: &mut Budget) -> Option<Solution> {
    budget.spend(0).ok()?;
    let mut active = Vec::new();
    if growth::grow(rooted, &mut active, random, budget).is_err() {
        let completed = complete(rooted, &active);
        return rooted.is_in_time(completed.active()).then_some(completed);
    }
    let pruned = |active, budget: &mut Budget| {
        prune(rooted.instance, rooted.with_required(active).active(), budget)
    };
    let grown = rooted.is_in_time(&active).then(|| pruned(active, budget));
    let layered = rooted.instance.max_hops().and_then(|_| {
        let active = layers::cover_layers(rooted, random, budget).ok()?;
        Some(pruned(active, budget))
    });
    grown.into_iter().chain(layered).min_by_key(|solution| rooted.value(solution).to_bits())
}

/// What a sender that covers `gain` new nodes is worth for its cost, as a number that is ordered alike. It is zero
/// without a gain, and else greatest for a node that costs nothing.
fn merit(instance: &Broadcast, sender: usize, gain: usize) -> u64 {
    if gain == 0 { 0 } else { (gain as f64 / instance.extra_cost(sender)).to_bits() }
}
