//! The task of a search.

use crate::solvers::subproblems::Standing;

/// Costs are counted in whole ticks, so that sums do not drift. The solution at the start has at most about so many.
const RESOLUTION: f64 = (1_u64 << 32) as f64;

/// The odds of a node that is wholly active in the relaxation. Drawing such nodes more often gets as far in about two
/// thirds of the time, and half or twice this number does as well.
const FULL_ODDS: f32 = 40.0;

/// What the search may and must do with the nodes of its graph.
#[derive(Clone)]
pub(super) struct Roles {
    pub costs: Vec<i64>,
    /// How many times as often as the least promising node each is offered a plateau move.
    pub odds: Vec<u8>,
    pub candidates: Vec<bool>,
    pub demands: Vec<bool>,
    /// The nodes `0..fixed` stay active.
    pub fixed: usize,
    /// Counted from node 0.
    pub max_hops: Option<usize>,
}

impl Roles {
    pub(super) fn of(standing: &Standing) -> Self {
        let problem = standing.problem;
        let tick = standing.instance.grain().max(standing.cost() / RESOLUTION);
        // A node that costs more than a whole solution is of no use, however much more.
        let ticks = |cost: &f64| (cost / tick).round().min(2.0 * RESOLUTION) as i64;
        Self {
            costs: problem.costs.iter().map(ticks).collect(),
            odds: problem
                .hints
                .shares
                .iter()
                .map(|share| 1 + (FULL_ODDS * share.min(1.0)) as u8)
                .collect(),
            candidates: problem.candidates.clone(),
            demands: problem.demands.clone(),
            fixed: problem.terminals,
            max_hops: problem.max_hops,
        }
    }

    pub(super) fn cost_of(&self, nodes: impl IntoIterator<Item = usize>) -> i64 {
        nodes.into_iter().map(|node| self.costs[node]).sum()
    }
}
