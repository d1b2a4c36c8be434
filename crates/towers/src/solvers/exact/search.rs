//! Branch and cut on the program of a setting.
//!
//! The search looks only for plans that cost at most the cutoff, and its bound holds for those. So the optimum is
//! at least the lesser of the two. The cutoff only ever falls, so what was pruned earlier stays ruled out.

use geonetopt_api::skeleton::tolerance;
use geonetopt_api::{Basis, Budget, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_lp_primal_dual::{BranchAndCut, CutModel, Row};

use super::rounding;
use crate::solvers::{Incumbent, Setting};

/// Where all costs are multiples of one number, the cutoff lies this share of it above the next cheaper cost, so that
/// rounding cannot prune a plan of that cost.
const STEP_MARGIN: f64 = 0.001;

/// Costs are capped at this many times that of a plan. A column that is out of the question then does not set the
/// scale of the rounding errors, and is still ruled out. A lower cost cannot raise a bound.
pub(in crate::solvers) const COST_CAP: f64 = 2.0;

/// A plan's cost is counted as one unit for each site, up to this many. Larger instances have few towers among their
/// sites by the time that a search is worth trying.
const MAX_UNITS: usize = 100;

/// The greatest cost that is still an improvement, if every plan costs a multiple of `step`.
pub(in crate::solvers) fn cutoff<I: Setting>(best: &Incumbent<I>, step: Option<f64>) -> f64 {
    // The best plan may have heights that the program has not, and so a cost between two steps.
    step.map_or(best.cutoff(), |step| ((best.value() / step).ceil() - 1.0 + STEP_MARGIN) * step)
}

/// A linear program with choices, whose optimum is the cheapest plan. Its columns are from 0 to 1, and its costs are
/// those beyond what every plan pays for its sites.
pub(crate) trait Program {
    /// The columns' costs. `best_cost` is that of a plan.
    fn costs(&self, best_cost: f64) -> Vec<f64>;

    /// A whole number that divides the cost of every plan that the program has, if there is one.
    fn cost_step(&self) -> Option<f64> {
        None
    }

    /// The bound and the cost of the best plan by which columns were ruled out, if any were.
    fn made_for(&self) -> Option<[f64; 2]> {
        None
    }

    /// See [`CutModel::is_relaxation`].
    fn is_relaxation(&self) -> bool {
        false
    }

    /// See [`CutModel::whole_columns`].
    fn whole_columns(&self) -> usize;

    /// See [`CutModel::choices`].
    fn choices(&self) -> Vec<Vec<usize>>;

    /// See [`CutModel::urgency`].
    fn urgency(&self, _choice: usize) -> f64 {
        1.0
    }

    /// See [`CutModel::separate`].
    fn separate(
        &self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop>;

    /// Heights on offer that are near those of a solution.
    fn heights(&self, values: &[f64]) -> Vec<f64>;

    /// How much a solution uses each link.
    fn usage(&self, values: &[f64]) -> Vec<(f64, Edge)>;
}

pub(in crate::solvers) struct TreeSearch<'a> {
    program: Box<dyn Program + 'a>,
    tree: BranchAndCut,
    scale: Scale,
}

/// How the linear programs count costs.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The cost that they count as 0, and how much more they count as 1.
    pub unavoidable: f64,
    pub unit: f64,
    pub step: Option<f64>,
    /// Plans that cost more than this are of no interest, whatever the best one costs.
    pub enough: f64,
}

impl Scale {
    pub(super) fn new<I: Setting>(best: &Incumbent<I>, step: Option<f64>) -> Self {
        let (count, rules) = (best.instance.len(), best.instance.rules());
        let unavoidable: f64 = (0..count).map(|site| rules.unavoidable(site)).sum();
        let avoidable = (best.value() - unavoidable).max(tolerance::PRUNING * best.value());
        let unit = avoidable / count.min(MAX_UNITS) as f64;
        Self { unavoidable, unit, step, enough: f64::INFINITY }
    }
}

/// The program as branch and cut sees it for one step: in scaled costs, and with the best plan.
pub(super) struct Scaled<'s, 'a, I: Setting, P: ?Sized> {
    pub program: &'s P,
    pub scale: Scale,
    pub best: &'s mut Incumbent<'a, I>,
    /// The heights of the last solution.
    pub heights: Option<Vec<f64>>,
}

impl<'a> TreeSearch<'a> {
    pub(in crate::solvers) fn new<I: Setting>(
        program: Box<dyn Program + 'a>,
        best: &mut Incumbent<I>,
    ) -> Self {
        let scale = Scale::new(best, program.cost_step());
        let tree = BranchAndCut::new(&Scaled { program: &*program, scale, best, heights: None });
        Self { program, tree, scale }
    }

    pub(in crate::solvers) fn is_finished(&self) -> bool {
        self.tree.is_finished()
    }

    /// Whether the search may end with a gap.
    pub(in crate::solvers) fn is_relaxed(&self) -> bool {
        self.program.is_relaxation()
    }

    /// Whether a plan of this cost has halved the gap for which the program was made. A new one would then be much
    /// smaller.
    pub(in crate::solvers) fn is_outdated_by(&self, cost: f64) -> bool {
        self.program
            .made_for()
            .is_some_and(|[bound, before]| cost < before && cost < bound.midpoint(before))
    }

    /// Solves one linear program, and claims the bound of the search. That holds even if the step is stopped, as the
    /// case in hand stays among the open ones. Returns the heights of the solution, which need not connect the sites.
    pub(in crate::solvers) fn step<I: Setting>(
        &mut self,
        best: &mut Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Option<Vec<f64>>, Stop> {
        let mut model = Scaled { program: &*self.program, scale: self.scale, best, heights: None };
        let result = self.tree.step(&mut model, budget);
        model.claim(self.tree.bound());
        result.map(|()| model.heights)
    }
}

impl<I: Setting, P: Program + ?Sized> Scaled<'_, '_, I, P> {
    /// Claims the bound of a search.
    pub(super) fn claim(&mut self, bound: f64) {
        let Scale { unavoidable, unit, step, .. } = self.scale;
        // Scaling the costs and the bound rounds them.
        let bound = (unavoidable + bound.min(self.cutoff()) * unit) * (1.0 - tolerance::RECOMPUTED);
        let bound = step.map_or(bound, |step| (bound / step).ceil() * step);
        self.best.claim(bound.min(self.best.value()), Basis::Search);
    }
}

impl<I: Setting, P: Program + ?Sized> CutModel for Scaled<'_, '_, I, P> {
    fn costs(&self) -> Vec<f64> {
        self.program
            .costs(self.best.value())
            .into_iter()
            .map(|cost| cost / self.scale.unit)
            .collect()
    }

    fn is_relaxation(&self) -> bool {
        self.program.is_relaxation()
    }

    fn whole_columns(&self) -> usize {
        self.program.whole_columns()
    }

    fn choices(&self) -> Vec<Vec<usize>> {
        self.program.choices()
    }

    fn urgency(&self, choice: usize) -> f64 {
        self.program.urgency(choice)
    }

    fn separate(
        &mut self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop> {
        self.program.separate(values, reduced, budget)
    }

    fn round(&mut self, values: &[f64], budget: &mut Budget) {
        if budget.spend(2 * values.len()).is_ok() {
            let (heights, usage) = (self.program.heights(values), self.program.usage(values));
            if let Some(plan) = rounding::repair(self.best.instance, &heights, usage, budget) {
                self.best.offer(plan);
            }
            self.heights = Some(heights);
        }
    }

    fn cutoff(&self) -> f64 {
        let Scale { unavoidable, unit, step, enough } = self.scale;
        (cutoff(self.best, step).min(enough) - unavoidable) / unit
    }
}
