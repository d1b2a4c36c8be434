//! Ruling out sites and heights by reduced costs.
//!
//! The bound takes for each site the least of its reduced costs, or 0. A plan that connects site v at height h pays
//! the reduced cost of that height in place of the least. So it costs at least the bound plus the difference, and if
//! that passes the cutoff, no search need consider that height.

use super::multipliers::Multipliers;
use super::{Cover, Mix, Separation};
use crate::model::Model;
use crate::solvers::exact::cutoff;
use crate::solvers::{Incumbent, Setting};

/// A height is ruled out only if it passes the cutoff by this share of the sums at hand. That is far more than they
/// lose to rounding, even over millions of terms.
const MARGIN: f64 = 1e-8;

/// What the relaxation leaves to branch and cut.
pub(in crate::solvers) struct Remainder<'a> {
    /// The inequalities that have a value, the greatest first.
    pub pool: Vec<Cover>,
    pub separation: Separation,
    /// The relaxation's solution, and its bound.
    pub mix: Mix,
    pub bound: f64,
    program: &'a Multipliers,
    values: Vec<f64>,
    /// How much more than the bound a plan may cost.
    room: f64,
}

impl<'a> Remainder<'a> {
    /// The `program` has last been priced with these `values`, which gave this `bound`.
    pub(super) fn new<I: Setting>(
        best: &Incumbent<I>,
        program: &'a Multipliers,
        values: Vec<f64>,
        bound: f64,
        pool: Vec<Cover>,
        separation: Separation,
    ) -> Self {
        let sums = best.value() + bound.abs() + values.iter().sum::<f64>();
        let room = cutoff(best, best.instance.cost_step()) - bound + MARGIN * sums;
        Self { pool, separation, mix: program.mix(best.instance), bound, program, values, room }
    }

    /// For some levels of a site, each from a floor to a ceiling, whether a plan within the cutoff can connect the
    /// site at a height of that level.
    pub(in crate::solvers) fn admits(
        &self,
        model: &impl Model,
        site: usize,
        floors: &[f64],
        ceilings: &[f64],
    ) -> Vec<bool> {
        let (opening, least) = (model.rules().opening(site), self.program.slack(site).min(0.0));
        let fits = |(&floor, charged): (&f64, f64)| {
            opening + model.price(site, floor) - charged - least <= self.room
        };
        floors.iter().zip(self.program.charges(site, ceilings, &self.values)).map(fits).collect()
    }
}
