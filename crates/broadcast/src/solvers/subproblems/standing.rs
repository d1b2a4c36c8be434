//! The best solution and bound of one subproblem.

use geonetopt_api::skeleton::tolerance;

use super::Subproblem;
use crate::Broadcast;

/// A bound that is this many grains below the best cost is still rounded up to it.
const ALMOST_A_GRAIN: f64 = 1.0 - 10.0 * tolerance::WHOLE;

/// To a subproblem what the incumbent is to the run.
pub(in crate::solvers) struct Standing<'a> {
    pub instance: &'a Broadcast,
    pub problem: &'a Subproblem,
    active: Vec<usize>,
    cost: f64,
    bound: f64,
}

impl<'a> Standing<'a> {
    /// Starts from a solution.
    pub(in crate::solvers) fn new(
        instance: &'a Broadcast,
        problem: &'a Subproblem,
        active: Vec<usize>,
    ) -> Self {
        let cheapest = problem.free_nodes().map(|node| problem.costs[node]).reduce(f64::min);
        let (cost, bound) = (problem.cost_of(&active), cheapest.unwrap_or(0.0));
        Self { instance, problem, active, cost, bound }
    }

    /// The best solution, with the terminals.
    pub(in crate::solvers) fn active(&self) -> &[usize] {
        &self.active
    }

    pub(in crate::solvers) fn cost(&self) -> f64 {
        self.cost
    }

    pub(in crate::solvers) fn bound(&self) -> f64 {
        self.bound
    }

    /// About the mean cost of the active nodes that cost anything, for a subproblem that is not settled. It is a power
    /// of two, so dividing by it is exact.
    pub(in crate::solvers) fn scale(&self) -> f64 {
        let paid = self.active.iter().filter(|&&node| self.problem.costs[node] > 0.0);
        2_f64.powi((self.cost / paid.count() as f64).log2().round() as i32)
    }

    /// The greatest cost that would be an improvement worth searching for.
    pub(in crate::solvers) fn cutoff(&self) -> f64 {
        self.cutoff_below(self.cost)
    }

    /// The same for a best cost of at least `cost`.
    pub(in crate::solvers) fn cutoff_below(&self, cost: f64) -> f64 {
        let cost = self.instance.round_up(cost);
        cost - (ALMOST_A_GRAIN * self.instance.grain()).max(tolerance::PRUNING * cost)
    }

    pub(in crate::solvers) fn is_settled(&self) -> bool {
        self.bound >= self.cutoff()
    }

    /// Keeps a solution if it is the best so far, and tells whether it is.
    pub(in crate::solvers) fn offer(&mut self, active: Vec<usize>) -> bool {
        let cost = self.problem.cost_of(&active);
        let is_better = cost < self.cost;
        if is_better {
            (self.active, self.cost, self.bound) = (active, cost, self.bound.min(cost));
        }
        is_better
    }

    /// Records that no solution within the cutoff costs less than `bound`, which may be infinite.
    pub(in crate::solvers) fn claim(&mut self, bound: f64) {
        let bound = bound.min(self.cutoff());
        self.bound = self.bound.max(bound).max(self.instance.round_up(bound)).min(self.cost);
    }
}
