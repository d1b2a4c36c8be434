//! Raising the bound by finding a few terminals that [no tree can join](crate::best_case::verify::reach).
//!
//! An [attempt] has a range and terminals, and floods with little memory at first. What follows depends on the result:
//!
//! | The flood finds | Next |
//! |---|---|
//! | No tree | The range is a bound. Longer ones are tried, with the same terminals and memory |
//! | A tree that repeats a region | The memory grows, just enough to forbid that |
//! | Any other tree, or no end | [Other terminals](choice) are tried, with no memory |

mod attempt;
mod choice;
mod tree;

use std::ops::Range;

use fastrand::Rng;
use geonetopt_api::skeleton::{Allowance, Step};
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::Point;

use super::{Geometry, Incumbent};
use crate::best_case::verify::proof::Leaf;
use crate::best_case::verify::reach::Reach;
use crate::best_case::{Proof, Witness};
use crate::replay::MAX_WORK;
use attempt::{Attempt, Work};
use choice::Failure;

/// A flood visits all regions, hundreds of times over. With more than these, windows do better.
const MAX_REGIONS: usize = 2000;

/// The polygons of a flood are too coarse to narrow a gap below this share.
const LEAST_GAP: f64 = 0.01;

/// The method is given up if so much work has not raised the bound. That happens where regions are far from convex.
const PATIENCE: u64 = 2_000_000_000;

/// The shares of the gap that the climbers try to close. Their number does not depend on the threads, so neither does
/// the answer.
const AIMS: [f64; 2] = [0.3, 0.6];

/// The multiples of its aim at which a climber tries the terminals of a new claim, the last first.
const STEPS: [f64; 2] = [0.4, 1.0];

/// As the gap changes, an attempt keeps its range while that is between these multiples of the aim.
const WORTHWHILE: Range<f64> = 0.3..1.5;

/// An attempt is given up after this much work, and one in so many units of all that the method has had. The share of
/// one flood is smaller, since the checker repeats the last, and cannot be stopped.
const FIRST_WORK: u64 = 20_000_000;
const ATTEMPT_GROWTH: u64 = 3;
const FLOOD_GROWTH: u64 = 5;

/// The most failures that are kept. The oldest go first.
const MAX_FAILURES: usize = 500;

/// The state of the method between its turns.
pub(super) struct Terminals {
    climbers: Vec<Climber>,
    failures: Vec<Failure>,
    spent: u64,
    /// The best claim that has held.
    proved: Option<Reach>,
}

impl Terminals {
    pub(super) fn new(rng: &mut Rng) -> Self {
        let climber = |aim| Climber {
            aim,
            attempt: None,
            steps: Vec::new(),
            failures: Vec::new(),
            rng: rng.fork(),
        };
        let climbers = AIMS.map(climber).into();
        Self { climbers, failures: Vec::new(), spent: 0, proved: None }
    }

    /// Whether the best bound is from this method.
    pub(super) fn is_ahead(&self, best: &Incumbent) -> bool {
        self.proved.as_ref().is_some_and(|reach| reach.range >= best.bound())
    }

    /// The places of a random tree that joins some terminals at less than this range.
    pub(super) fn route(&self, range: f64, rng: &mut Rng) -> Option<&[(usize, Point)]> {
        let failure = rng.choice(&self.failures)?;
        (failure.range < range && !failure.route.is_empty()).then_some(&failure.route)
    }

    /// Lets each climber work for `effort` units, or until it has a bound.
    pub(super) fn step(
        &mut self,
        best: &mut Incumbent,
        effort: u64,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let (geometry, gap) = (best.setup, best.bound()..best.value());
        if geometry.regions.len() > MAX_REGIONS
            || gap.start >= (1.0 - LEAST_GAP) * gap.end
            || (self.spent > PATIENCE && self.proved.is_none())
        {
            return Ok(Step::Done);
        }
        let allowed = Work {
            all: FIRST_WORK + self.spent / ATTEMPT_GROWTH,
            last: (FIRST_WORK + self.spent / FLOOD_GROWTH).min(MAX_WORK / 2),
        };
        let (failures, proved, before) = (&self.failures[..], self.proved.as_ref(), budget.spent());
        let scene = Scene { geometry, gap, failures, proved, allowed };
        let results = budget.map(self.climbers.iter_mut().collect(), |climber, budget| {
            budget.within(Allowance::work(effort), |budget| climber.climb(&scene, budget))
        });
        self.spent += budget.spent() - before;
        self.failures.extend(self.climbers.iter_mut().flat_map(|at| at.failures.drain(..)));
        self.failures.drain(..self.failures.len().saturating_sub(MAX_FAILURES));
        if let Some(reach) =
            results.iter().flatten().flatten().max_by(|a, b| a.range.total_cmp(&b.range))
        {
            let proof = Proof::of_leaf(Leaf::Reach(reach.clone()));
            best.offer_witness(reach.range, Witness::Proof(proof));
            self.proved = Some(reach.clone());
            for climber in &mut self.climbers {
                // An attempt that aims higher with the same terminals is worth finishing.
                climber.attempt.take_if(|Attempt { reach: own, .. }| {
                    own.range <= reach.range || own.terminals != reach.terminals
                });
                climber.steps =
                    STEPS[..STEPS.len() - usize::from(climber.attempt.is_some())].to_vec();
            }
        }
        for result in results {
            // A climber has only a share of the budget, so the run may go on after it is stopped.
            if !matches!(result, Err(SolveError::Stopped(_))) {
                result?;
            }
        }
        Ok(Step::More)
    }
}

/// What the climbers of a step look at.
struct Scene<'a> {
    geometry: &'a Geometry<'a>,
    /// From the bound to the value of the best solution.
    gap: Range<f64>,
    failures: &'a [Failure],
    proved: Option<&'a Reach>,
    allowed: Work,
}

/// Makes one attempt after another.
struct Climber {
    /// The share of the gap that it tries to close.
    aim: f64,
    attempt: Option<Attempt>,
    /// Those of [`STEPS`] that it has yet to try.
    steps: Vec<f64>,
    /// Those that the other climber does not know yet.
    failures: Vec<Failure>,
    rng: Rng,
}

impl Climber {
    /// Goes on until a claim holds. If a limit stops it, a further call resumes it.
    fn climb(&mut self, scene: &Scene, budget: &mut Budget) -> Result<Reach, SolveError> {
        let Scene { geometry: Geometry { regions, covers, .. }, gap, .. } = scene;
        let aim = self.aim;
        let range_at = |share: f64| gap.start + share * aim * (gap.end - gap.start);
        let (range, worthwhile) =
            (range_at(1.0), range_at(WORTHWHILE.start)..range_at(WORTHWHILE.end));
        let running = self.attempt.as_ref().map(|attempt| &attempt.reach);
        if let Some(reach) = running.filter(|reach| !worthwhile.contains(&reach.range)) {
            self.attempt = Some(Attempt::new(Reach { range, ..reach.clone() }, regions, budget)?);
        }
        loop {
            if let Some(attempt) = &mut self.attempt {
                match attempt.pursue(covers, scene.allowed, budget)? {
                    None => return Ok(attempt.reach.clone()),
                    Some(failure) => self.failures.push(failure),
                }
                self.attempt = None;
            }
            let reach = if let Some((proved, step)) = scene.proved.zip(self.steps.pop()) {
                Reach { range: range_at(step), ..proved.clone() }
            } else {
                let known = scene.failures.iter().chain(&self.failures);
                let known: Vec<&Failure> = known.filter(|at| at.range <= worthwhile.end).collect();
                let terminals = choice::choose(&known, covers, &mut self.rng, budget)?;
                Reach { range, terminals, memory: vec![Vec::new(); regions.len()] }
            };
            self.attempt = Some(Attempt::new(reach, regions, budget)?);
        }
    }
}
