//! The search for [`Rings`]: shares of the disks' costs under which each point's lightest ring is heavy.
//!
//! The bound is concave in the shares, and the lightest rings are its subgradient. So each round finds light rings for
//! every point, and [`Usage`] moves the shares toward them. Most rounds try only a few roots. A *full* round tries
//! all, and so gives a bound.

use fastrand::Rng;
use geonetopt_api::skeleton::Step;
use geonetopt_api::{Basis, Budget, SolveError, Stop};
use geonetopt_geom_core::limits::{MAX_LENGTH, MIN_LENGTH};

use super::rivals;
use super::usage::Usage;
use crate::rings::Payer;
use crate::solvers::{Incumbent, SUM_ERROR};
use crate::verify::RingSearch;
use crate::verify::rings::{Weights, total};
use crate::{Rings, Witness};

/// The greatest product of points and disks. A round can visit every disk for each point, and dozens are needed.
const MOST_SIZE: usize = 1_000_000;

/// One round in so many is full, and the others try so many roots.
const FULL_PERIOD: usize = 8;
const FEW_ROOTS: usize = 3;

/// The search has two full rounds, and one more round for so many disks, so that a small instance ends at once.
const DISKS_PER_ROUND: usize = 4;

/// It also ends after so many rounds that raise its bound by less than this share, and leaves the time to other stages.
const PATIENCE: usize = 5 * FULL_PERIOD;
const LEAST_GAIN: f64 = 0.003;

/// The bound of a full round that took more work is only claimed, as its check would run past a time limit by more
/// than a second.
const MOST_CHECK_WORK: u64 = 400_000_000;

/// Drifts start after the first full round, if this many times its work could still be checked. They make a round about
/// four times as dear, and pay only after dozens.
const DRIFT_WORK_FACTOR: u64 = 12;

/// `common` over the mean cost of a disk in the first barrier, without drifts and with them. More helps rings to share
/// walls, and is charged for the junctions.
const COMMON: [f64; 2] = [0.65, 0.4];

/// The first rings are sought up to so many mean costs.
const FIRST_LIMIT: f64 = 12.0;

// The next three numbers are divided by the root of the round's number, as the shares settle.

/// A ring counts toward the shares if it is within this share of the lightest.
const SLACK: f64 = 0.15;

/// The next round looks for rings up to this share above the lightest.
const GROWTH: f64 = 0.8;

/// The step for each contact of a mean disk, since rings spread over more disks in a denser field.
const STEP: f64 = 0.22;

/// The share of a ring's use that goes to its neighbours falls to one half in so many rounds.
const BLUR_ROUNDS: f64 = 60.0;

/// The heaviest ring adds nothing to the bound. One that is lighter by this share of the slack is taken to be the
/// heaviest 1/e times as often.
const TIE: f64 = 0.3;

/// A round has so many jobs. It is fixed, so that the answer does not depend on the threads.
const JOBS: usize = 6;

/// The work of an item that [`Usage`] counts.
const USAGE_WORK: usize = 2;

/// The search, which starts at its first step.
#[derive(Default)]
pub(in crate::solvers) struct Sharing(Option<Ascent>);

struct Ascent {
    rings: Rings,
    usage: Usage,
    mean_cost: f64,
    round: usize,
    /// The round and the bound of the last gain.
    last_gain: (usize, f64),
}

/// What a round has found for one point.
struct Found {
    /// The weight of its lightest ring, or else its limit.
    least: f64,
    rings: Vec<(f64, Vec<usize>)>,
}

impl Sharing {
    pub(in crate::solvers) fn step(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        if let Some(ascent) = &mut self.0 {
            return ascent.step(best, budget);
        }
        let (goals, disks) = (rivals(best.setup, budget)?, best.instance.disks().len());
        if goals.is_empty() || goals.len().saturating_mul(disks) > MOST_SIZE {
            return Ok(Step::Done);
        }
        let mean_cost = best.value() / best.solution().disks().len() as f64;
        let limit = storable(FIRST_LIMIT * mean_cost);
        let payers =
            goals.iter().map(|goal| Payer { point: goal.point, limit, shares: Vec::new() });
        let common = storable(COMMON[0] * mean_cost);
        let rings = Rings { common, drifts: Vec::new(), payers: payers.collect() };
        self.0 = Some(Ascent {
            rings,
            usage: Usage::new(disks),
            mean_cost,
            round: 0,
            last_gain: (0, f64::MIN),
        });
        Ok(Step::More)
    }
}

/// The nearest weight above zero that the checker accepts.
fn storable(weight: f64) -> f64 {
    weight.clamp(MIN_LENGTH, MAX_LENGTH)
}

impl Ascent {
    fn step(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        self.round += 1;
        let (before, disks) = (budget.spent(), best.instance.disks().len());
        let found = self.find_rings(best, budget)?;
        if self.is_full() {
            let work = budget.spent() - before;
            let bound = self.offer(best, &found, work);
            if bound > self.last_gain.1 + LEAST_GAIN * bound.abs() {
                self.last_gain = (self.round, bound);
            }
            let most_rounds = 2 * FULL_PERIOD + disks / DISKS_PER_ROUND;
            if self.round >= most_rounds.min(self.last_gain.0 + PATIENCE) {
                return Ok(Step::Done);
            }
            if self.round == FULL_PERIOD && DRIFT_WORK_FACTOR * work <= MOST_CHECK_WORK {
                self.rings.drifts = vec![[0; 2]; disks];
                self.rings.common = storable(COMMON[1] * self.mean_cost);
            }
        }
        self.learn(best, &found, budget)?;
        Ok(Step::More)
    }

    fn is_full(&self) -> bool {
        self.round.is_multiple_of(FULL_PERIOD)
    }

    fn cooled(&self, number: f64) -> f64 {
        number / (self.round as f64).sqrt()
    }

    fn find_rings(&self, best: &Incumbent, budget: &mut Budget) -> Result<Vec<Found>, SolveError> {
        let (field, contacts, payers) = (best.setup, best.setup.contacts()?, &self.rings.payers);
        let weights = Weights::new(field.instance, &self.rings)?;
        let seed = best.seed().wrapping_add(self.round as u64);
        let jobs = payers.chunks(payers.len().div_ceil(JOBS)).collect();
        let found = budget.try_map(jobs, |payers, budget| {
            let mut search = RingSearch::new(&field.index, contacts, weights.clone());
            let mut rng = Rng::with_seed(seed);
            let found =
                payers.iter().map(|payer| self.rings_of(payer, &mut search, &mut rng, budget));
            found.collect::<Result<Vec<_>, _>>()
        })?;
        Ok(found.into_iter().flatten().collect())
    }

    fn rings_of(
        &self,
        payer: &Payer,
        search: &mut RingSearch,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Found, Stop> {
        // A full round takes the checker's rays, so that its work tells that of the check.
        let mut roots = search.begin(payer, self.round % FULL_PERIOD);
        budget.spend(search.take_work())?;
        if !self.is_full() && roots.len() > FEW_ROOTS {
            rng.shuffle(&mut roots[1..]);
            roots.truncate(FEW_ROOTS);
        }
        let mut found = Found { least: payer.limit, rings: Vec::new() };
        for root in roots {
            let limit = payer.limit.min(found.least * (1.0 + self.cooled(SLACK)));
            if let Some(weight) = search.through(root, limit) {
                found.least = found.least.min(weight);
                found.rings.push((weight, search.ring()));
            }
            budget.spend(search.take_work())?;
        }
        Ok(found)
    }

    /// Offers and returns the bound of a full round that took so much work.
    fn offer(&self, best: &mut Incumbent, found: &[Found], work: u64) -> f64 {
        let weights = found.iter().map(|found| found.least * (1.0 - SUM_ERROR)).collect();
        let bound = total(best.instance, self.rings.common, weights);
        if work > MOST_CHECK_WORK {
            best.claim(bound, Basis::Theorem);
        } else {
            let mut rings = self.rings.clone();
            for (payer, found) in rings.payers.iter_mut().zip(found) {
                payer.limit = storable(found.least);
            }
            best.offer_witness(bound, Witness::Rings(rings));
        }
        bound
    }

    /// Moves the shares toward the rings of this round, and sets the limits for the next.
    fn learn(
        &mut self,
        best: &Incumbent,
        found: &[Found],
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let (instance, contacts) = (best.instance, best.setup.contacts()?);
        let (slack, growth) = (self.cooled(SLACK), self.cooled(GROWTH));
        let blur = BLUR_ROUNDS / (BLUR_ROUNDS + self.round as f64);
        let mut weights: Vec<f64> = found.iter().map(|found| found.least).collect();
        weights.sort_by(|a, b| b.total_cmp(a));
        let odds =
            |weight: f64| ((weight / weights[0].max(MIN_LENGTH) - 1.0) / (TIE * slack)).exp();
        let all_odds = weights.iter().map(|&weight| odds(weight)).sum::<f64>().max(1.0);
        for (number, Found { least, rings }) in found.iter().enumerate() {
            // One point may have no ring at all, and nothing is gained by looking far for it.
            let limit = least.min(weights[1]).max(self.mean_cost) * (1.0 + growth);
            self.rings.payers[number].limit = storable(limit);
            let merit = |weight: f64| 1.0 - (weight - least) / (slack * least.max(MIN_LENGTH));
            let light = || rings.iter().filter(|(weight, _)| merit(*weight) > 0.0);
            let merits: f64 = light().map(|(weight, _)| merit(*weight)).sum();
            for (weight, ring) in light() {
                let amount = merit(*weight) / merits * (1.0 - odds(*least) / all_odds);
                let work = self.usage.add((instance, contacts), number, ring, [amount, blur]);
                budget.spend(USAGE_WORK * work)?;
            }
        }
        let degree = 2.0 * contacts.edge_count() as f64 / contacts.node_count() as f64;
        let step = self.cooled(STEP) * degree;
        Ok(budget.spend(USAGE_WORK * self.usage.share_out(instance, step, &mut self.rings))?)
    }
}
