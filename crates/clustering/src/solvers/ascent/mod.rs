//! Prices on all points, and covers that follow them. This is for many balls, where the simplex method is too slow.
//!
//! A *round* improves the prices on a [pool of balls](program), and then [holds them against all balls](pricing), which
//! makes them a witness and adds to the pool. [Dives](dive) start from the pool and its prices.

mod dive;
mod pricing;
mod program;

use fastrand::Rng;
use geonetopt_api::skeleton::{Allowance, Step};
use geonetopt_api::{Budget, Stop};

use super::Incumbent;
use crate::verify::priced_bound;
use crate::{Solution, Witness};
use dive::{Dive, Progress};
use program::Program;

/// A round takes quadratic time where boxes of centres prune little, as in many dimensions. The ascent ends at a round
/// that needs more than this. That also limits the time for the last check of its prices, which nothing stops.
const ROUND_EFFORT: Allowance = Allowance::share(0.25);

/// Checking prices costs a few rounds. So they are checked and offered only if they close this share of the gap,
/// divided by the rounds since the last offer.
const LEAST_GAIN: f64 = 0.3;

/// The ascent ends after this many rounds without an offer, in which it has closed less than 1% of the gap.
const ASCENT_PATIENCE: usize = 30;

/// After this many rounds the prices are mostly within 2% of their best, and good enough to dive from.
const ROUNDS_BEFORE_DIVES: usize = 15;

/// Diving ends after this many dives without a better cover.
const DIVING_PATIENCE: usize = 100;

/// The dives that run at the same time. It is fixed, so that the answer does not depend on the threads.
const LANES: usize = 2;

/// The share of the spare balls that a step of a dive takes at least. The first dives are quick, for an early cover.
/// The pace then falls with the number of dives, as slow ones end about 1% cheaper.
const FIRST_PACE: f64 = 0.15;
const LEAST_PACE: f64 = 0.02;

pub(super) struct Ascent<'a> {
    /// The relaxation of the whole instance, from the first round on.
    root: Option<Program<'a>>,
    /// The rounds since the last better bound.
    idle_rounds: usize,
    dives: Vec<Dive<'a>>,
    /// The dives that have ended: all, and those since the last better cover.
    ended: usize,
    idle_dives: usize,
    rng: Rng,
}

impl<'a> Ascent<'a> {
    pub(super) fn new(seed: u64) -> Self {
        let rng = Rng::with_seed(seed);
        Self { root: None, idle_rounds: 0, dives: Vec::new(), ended: 0, idle_dives: 0, rng }
    }

    /// Gives the relaxation of the whole instance a round, and offers its prices.
    pub(super) fn raise_prices(
        &mut self,
        best: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        let is_through = budget.within(ROUND_EFFORT, |budget| self.round(best, budget))?.is_some();
        Ok(if is_through && self.idle_rounds < ASCENT_PATIENCE { Step::More } else { Step::Done })
    }

    fn round(&mut self, best: &mut Incumbent<'a>, budget: &mut Budget) -> Result<(), Stop> {
        let root = match &mut self.root {
            Some(root) => root,
            none => none.insert(Program::new(best.instance, best.solution().balls(), budget)?),
        };
        root.round(&mut self.rng, budget)?;
        self.idle_rounds += 1;
        let (gain, gap) = (root.bound() - best.witnessed(), best.value() - best.witnessed());
        if gain * self.idle_rounds as f64 > LEAST_GAIN * gap {
            let prices = root.prices();
            let bound = priced_bound(best.instance, &prices, budget)?;
            if bound > best.witnessed() {
                self.idle_rounds = 0;
            }
            best.offer_witness(bound, Witness::Prices { prices });
        }
        Ok(())
    }

    /// Takes each dive a step further, and offers the covers of those that end. Returns `None` if the prices are not
    /// yet good enough to dive from.
    pub(super) fn dive(
        &mut self,
        best: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Option<Step>, Stop> {
        let Some(root) = self.root.as_ref().filter(|root| root.rounds() >= ROUNDS_BEFORE_DIVES)
        else {
            return Ok(None);
        };
        while self.dives.len() < LANES {
            let pace = (FIRST_PACE / (self.ended + 1) as f64).max(LEAST_PACE);
            let mut dive = Dive::new(root.clone(), pace, self.rng.fork());
            if self.ended > 0 {
                dive.keep_part_of(best.solution().balls(), budget)?;
            }
            self.dives.push(dive);
        }
        let cutoff = best.value();
        let step = |dive: Dive<'a>, budget: &mut Budget| dive.step(cutoff, budget);
        for progress in budget.try_map(std::mem::take(&mut self.dives), step)? {
            match progress {
                Progress::Going(dive) => self.dives.push(*dive),
                Progress::Ended(cover) => {
                    let is_better = cover.is_some_and(|balls| best.offer(Solution::new(balls)));
                    self.idle_dives = if is_better { 0 } else { self.idle_dives + 1 };
                    self.ended += 1;
                }
            }
        }
        Ok(Some(if self.idle_dives < DIVING_PATIENCE { Step::More } else { Step::Done }))
    }
}
