//! The solvers that only the plane has.

mod bound;
mod near;
mod primal_dual;
mod program;
mod proving;

use geonetopt_api::{Budget, Options, SolveError, Solver};
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::{SearchTree, SpanningTree};

pub use primal_dual::PrimalDual;

use super::{Infeasibility, Solution, Towers, Witness};
use crate::model::{Model, Sight};
use crate::solvers::{
    Auto, CLEARLY_ABOVE, Exact, Greedy, Incumbent, KleinRavi, LocalSearch, Setting, trim,
};
use crate::work::Work;

pub(super) static ALL: &[&(dyn Solver<Towers> + Sync)] =
    &[&Auto, &PrimalDual, &Greedy, &KleinRavi, &LocalSearch, &Exact];

/// The work for lowering the towers of a first plan, which no limit cuts short. It suffices for some thousand sites.
const TRIM_WORK: u64 = 4_000_000;

impl Setting for Towers {
    type Bound = bound::RelaxAndCut;

    fn first_plan(&self, _: &mut Budget) -> Result<Result<Solution, Infeasibility>, SolveError> {
        let tree = SearchTree::through(&self.places.graph, (self.len() > 0).then_some(0), |_| true);
        let sites: Vec<usize> = tree.unreached().collect();
        if sites.is_empty() {
            return Ok(Ok(layered_plan(self, &tree)?));
        }
        Ok(Err(Infeasibility::CutOff {
            sites,
            least_range: SpanningTree::minimum(self.points(), Metric::L2)?.bottleneck(),
        }))
    }

    fn prove(
        best: &mut Incumbent<Self>,
        budget: &mut Budget,
    ) -> Result<Option<Witness>, SolveError> {
        proving::prove(best, budget)
    }
}

/// The cheaper of two plans: each parent in the tree sees its children on the ground, or all are as tall as the
/// obstacles.
fn layered_plan(instance: &Towers, tree: &SearchTree) -> Result<Solution, SolveError> {
    let (count, tall, work) = (instance.len(), instance.obstacles().height, Work::default());
    let (mut level, mut serving) = (vec![tall; count], vec![0.0_f64; count]);
    for edge @ [parent, child] in tree.edges() {
        let sight = instance.sight(edge, &work);
        let height = instance.offer(parent).at_least(CLEARLY_ABOVE * sight.estimate(0.0));
        // Beyond the greatest height, both ends must be tall.
        serving[parent] = serving[parent].max(height.unwrap_or(tall));
        serving[child] = if height.is_some() { 0.0 } else { tall };
    }
    if instance.total_price(&serving) <= instance.total_price(&level) {
        level = serving;
    }
    let mut plan = Solution::new(level, tree.edges());
    let mut free = Budget::new(&Options::new().with_work_budget(TRIM_WORK));
    free.attempt(|budget| trim(instance, &mut plan, tree.order().iter().rev().copied(), budget))?;
    Ok(plan)
}
