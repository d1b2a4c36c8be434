//! The bound of the plane: see [`Witness::PaymentsAndCuts`](crate::plane::Witness::PaymentsAndCuts).
//!
//! It relaxes and cuts. Each *round* raises the multipliers of the [`relaxation`] by [`ascent`], and the next one
//! starts by adding the cuts that the average towers of that round cross too little.

mod ascent;
mod crossing;
mod relaxation;
mod separation;

use fastrand::Rng;
use geonetopt_api::skeleton::{Allowance, Step, tolerance};
use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_lp_primal_dual::raise_bound;

use super::program::CutProgram;
use crate::plane::Towers;
use crate::solvers::{Bound, Incumbent, Program};
use ascent::Ascent;
pub(super) use crossing::Crossing;
use relaxation::Relaxation;
pub(super) use separation::{Fraction, violated_cuts};

/// The work of the first round. Each further one has this many times as much, until it is *full*.
const FIRST_WORK: usize = 32_000_000;
const GROWTH: usize = 4;

/// A full round has so many steps. After a shorter one, the average towers are too rough to look for cuts in.
const FULL_STEPS: usize = 300;

/// The stride of each full round. The shorter rounds before those have the first.
const STRIDES: [f64; 6] = [0.5, 0.3, 0.2, 0.1, 0.05, 0.02];

/// If the bound is within this share of the best plan, the relaxation may be exact. The volume algorithm then takes as
/// many steps again toward the plan's cost, which it can meet to the last digits, so that the witness alone proves it.
const NEARLY_EXACT: f64 = 0.005;

/// No round takes more of the budget than this, so that the search for plans has the rest.
const ROUND: Allowance = Allowance::share(0.5);

/// The rounds after the first gain about one percent together, which is less than the search for plans does. So one is
/// started only if its work is at most one part in this many of what is left.
const LATER_PART: u64 = 6;

/// It is empty until its first step.
#[derive(Default)]
pub(crate) struct RelaxAndCut(Option<Rounds>);

struct Rounds {
    relaxation: Relaxation,
    ascent: Ascent,
    /// The average towers of the last round, if that was full.
    towers: Option<Vec<Fraction>>,
    round_work: usize,
    /// How many full rounds have been started.
    full_count: usize,
    random: Rng,
}

impl Bound<Towers> for RelaxAndCut {
    fn step(
        &mut self,
        best: &mut Incumbent<Towers>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let rounds = match &mut self.0 {
            Some(rounds) => rounds,
            empty => empty.insert(Rounds::new(best, budget)?),
        };
        let result = budget.within(ROUND, |budget| rounds.advance(best, budget));
        best.offer_witness(
            rounds.ascent.bound,
            rounds.relaxation.witness(&rounds.ascent.multipliers),
        );
        result?;
        let next_work = (rounds.steps() * rounds.relaxation.effort()) as u64;
        let goes_on = rounds.full_count < STRIDES.len() && next_work <= budget.left() / LATER_PART;
        Ok(if goes_on { Step::More } else { Step::Done })
    }

    fn program<'a>(
        &mut self,
        best: &Incumbent<'a, Towers>,
        budget: &mut Budget,
    ) -> Result<Option<Box<dyn Program + 'a>>, Stop> {
        let Some(rounds) = self.0.take() else { return Ok(None) };
        let hopeful = rounds.hopeful_heights(best, budget)?;
        let Relaxation { near, cuts, .. } = rounds.relaxation;
        let program =
            CutProgram::new(best.instance, near, |site, seen| hopeful[site][seen], cuts, budget)?;
        Ok(program.map(|program| Box::new(program) as _))
    }
}

impl Rounds {
    fn new(best: &Incumbent<Towers>, budget: &mut Budget) -> Result<Self, SolveError> {
        let relaxation = Relaxation::new(best.instance, budget)?;
        Ok(Self {
            ascent: Ascent::new(relaxation.equal_shares(best.instance, budget)?),
            relaxation,
            towers: None,
            round_work: FIRST_WORK,
            full_count: 0,
            random: Rng::with_seed(best.seed()),
        })
    }

    /// The steps of the next round.
    fn steps(&self) -> usize {
        (self.round_work / self.relaxation.effort()).clamp(1, FULL_STEPS)
    }

    /// Runs one round. The multipliers and their bound stay in step if it is stopped.
    fn advance(&mut self, best: &Incumbent<Towers>, budget: &mut Budget) -> Result<(), Stop> {
        let steps = self.steps();
        let Self { relaxation, ascent, .. } = self;
        let (instance, stride) = (best.instance, STRIDES[self.full_count]);
        self.round_work = self.round_work.saturating_mul(GROWTH);
        self.full_count += usize::from(steps == FULL_STEPS);
        if let Some(towers) = self.towers.take() {
            let first = self.random.usize(..instance.points().len());
            let cuts = violated_cuts(&relaxation.near, instance.range(), towers, first, budget)?;
            relaxation.exchange_cuts(cuts, &mut ascent.multipliers);
        }
        let towers = ascent.climb(instance, relaxation, steps, stride, budget)?;
        self.towers = (steps == FULL_STEPS).then_some(towers);

        if ascent.bound > (1.0 - NEARLY_EXACT) * best.value() {
            let evaluate = |multipliers: &[f64], slope: &mut [f64], budget: &mut Budget| {
                relaxation.at(instance, multipliers).evaluate(slope, |_, _| (), budget)
            };
            let closer =
                raise_bound(&mut ascent.multipliers, best.value(), steps, budget, evaluate);
            ascent.bound = ascent.bound.max(closer);
        }
        Ok(())
    }

    /// For each site and each number of sites that a tall tower there may just see on the ground, whether the
    /// relaxation leaves it open that a plan with that tower is as good as the best.
    fn hopeful_heights(
        &self,
        best: &Incumbent<Towers>,
        budget: &mut Budget,
    ) -> Result<Vec<Vec<bool>>, Stop> {
        let Ascent { multipliers, bound, .. } = &self.ascent;
        let pricing = self.relaxation.at(best.instance, multipliers);
        // The bound and the reduced costs are rounded sums whose terms add up to no more than `size`. The margin is far
        // above their errors.
        let size = best.value() + 2.0 * multipliers.iter().sum::<f64>() + bound.abs();
        let gap = best.value() - bound + tolerance::OPTIMAL * size;
        let of_site = |site: usize| {
            Ok(pricing.reduced_costs(site, budget)?.into_iter().map(|cost| cost <= gap).collect())
        };
        (0..self.relaxation.near.len()).map(of_site).collect()
    }
}
