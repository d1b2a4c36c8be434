//! The rounds of the relaxation, and when they end.
//!
//! The numbers here decide how fast the bound rises, and not whether it holds.

use std::collections::BTreeSet;

use fastrand::Rng;
use geonetopt_api::skeleton::{Step, tolerance};
use geonetopt_api::{Budget, SolveError, Stop};

use super::admission::Admission;
use super::multipliers::Multipliers;
use super::{Cover, Remainder, Separation};
use crate::certificate::{CutSetting, Separator, Witness};
use crate::model::Model;
use crate::solvers::{Guide, Incumbent, Setting};

/// At first a separator is added if it is missed by this much. Once there is none, that shrinks by the same factor
/// again and again, down to what still matters to an optimum.
const FIRST_TOLERANCE: f64 = 0.01;
const LAST_TOLERANCE: f64 = tolerance::OPTIMAL;

/// The program counts as solved once its cost and its bound are this close, which is well within an optimum.
const SOLVED: f64 = 0.01 * tolerance::OPTIMAL;

/// Where a site offers any height, the program's solution evades each threshold by a hair, and links that all but work
/// hide the cuts that matter. So the rounds in turn look for what it misses even with towers taller by these shares.
const HEIGHTENINGS: [f64; 4] = [0.16, 0.04, 0.01, 0.0];

/// A round prices all heights so many times, with so many sweeps before each. The values of those sweeps swing about
/// the optimum, so their mean is what is priced.
const PRICINGS: usize = 6;
const SWEEPS: usize = 10;

/// The stiffness of the method, as a share of the mean value of the rows that have one.
const STIFFNESS: f64 = 0.3;

/// A row is dropped once it has been slack at the end of this many rounds in a row.
const IDLE_ROUNDS: u32 = 3;

/// Rounds go on for one part in this many of the work that the last admission took, before the next.
const ROUNDS_PART: u64 = 4;

/// The rounds have stalled if so many of them together close less than this share of the gap. A gap counts as no more
/// than this share of the bound, as the best plan may still be poor.
const STALLED_ROUNDS: usize = 10;
const LEAST_GAIN: f64 = 0.05;
const WIDEST_GAP: f64 = 0.005;

/// No rows are added beyond this many terms, for the sake of memory.
const MAX_TERMS: usize = 12_000_000;

/// The work of finding out whether a separator is known, for each of its sites.
const KEY_WORK: usize = 12;

struct Row {
    /// With its value in the best bound so far.
    separator: Separator,
    /// For how many rounds it has been slack.
    idle: u32,
}

pub(super) struct Relaxation {
    admission: Admission,
    /// The next admission waits until the budget has spent this much.
    next_admission: u64,
    separation: Separation,
    tolerance: f64,
    program: Multipliers,
    rows: Vec<Row>,
    /// What every plan pays, and the best bound on the rest.
    unavoidable: f64,
    bound: f64,
    /// That bound after each round since the last admission.
    history: Vec<f64>,
    step: Option<f64>,
    random: Rng,
}

impl Relaxation {
    pub(super) fn new<I: Setting>(
        best: &Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let (model, (admission, separation)) = (best.instance, Admission::new(best, budget)?);
        Ok(Self {
            admission,
            next_admission: 0,
            separation,
            tolerance: FIRST_TOLERANCE,
            program: Multipliers::new(model, 2.0 * best.value()),
            rows: Vec::new(),
            unavoidable: (0..model.len()).map(|site| model.rules().unavoidable(site)).sum(),
            bound: 0.0,
            history: Vec::new(),
            step: model.cost_step(),
            random: Rng::with_seed(0),
        })
    }

    pub(super) fn round<I: Setting>(
        &mut self,
        best: &Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let start = budget.spent();
        if !self.admission.has_ended() && start >= self.next_admission {
            self.admission.admit(best, &mut self.separation, budget)?;
            self.next_admission = budget.spent() + (budget.spent() - start) / ROUNDS_PART;
            self.history.clear();
        }
        let added = self.add_rows(best, budget)?;
        self.solve(best.value() - self.unavoidable, budget)?;
        self.drop_idle_rows();
        self.history.push(self.bound);

        if !self.admission.has_ended() {
            if added == 0 {
                self.next_admission = 0;
            }
            return Ok(Step::More);
        }
        let is_solved = (self.program.cost() - self.bound).abs() <= SOLVED * self.bound;
        let is_optimal = added == 0 && is_solved && self.tolerance <= LAST_TOLERANCE;
        if added == 0 {
            self.tolerance = LAST_TOLERANCE.max(self.tolerance * FIRST_TOLERANCE);
        }
        let gap = (best.value() - self.unavoidable - self.bound).min(WIDEST_GAP * self.bound);
        let earlier = self.history.iter().nth_back(STALLED_ROUNDS);
        let has_stalled =
            earlier.is_some_and(|earlier| self.bound - earlier <= LEAST_GAIN * gap.max(0.0));
        Ok(if is_optimal || has_stalled { Step::Done } else { Step::More })
    }

    /// Adds the separators that the program's solution misses, and returns their number.
    fn add_rows<I: Setting>(
        &mut self,
        best: &Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<usize, SolveError> {
        if self.program.term_count() > MAX_TERMS {
            return Ok(0);
        }
        let (model, rules, mix) =
            (best.instance, best.instance.rules(), self.program.mix(best.instance));
        let sightlines = &mut best.setup.sightlines.borrow_mut();
        sightlines.check_room(model)?;
        let mut covers = Vec::new();
        for &share in &HEIGHTENINGS[self.history.len() % HEIGHTENINGS.len()..] {
            let taller = mix.heightened(model, share);
            if covers.is_empty() && (share == 0.0 || taller != mix) {
                covers = self.separation.missed(
                    model,
                    sightlines,
                    &taller,
                    self.tolerance,
                    best.value(),
                    budget,
                )?;
            }
        }

        // The program is not solved to the end, so its solution may miss rows that it has.
        let key = |Separator { site, side, .. }: &Separator| {
            let matters = rules.penalty(*site).is_some() || rules.max_hops().is_some();
            let side: Vec<_> = side.iter().map(|&(site, cap)| (site, cap.to_bits())).collect();
            (side, matters.then_some(*site))
        };
        let mut known: BTreeSet<_> = self.rows.iter().map(|row| key(&row.separator)).collect();
        covers.retain(|cover| known.insert(key(&cover.separator)));
        let (added, work) = (covers.len(), self.program.add_rows(&covers));
        self.rows
            .extend(covers.into_iter().map(|cover| Row { separator: cover.separator, idle: 0 }));
        budget.spend(work + KEY_WORK * known.iter().map(|key| key.0.len()).sum::<usize>())?;
        Ok(added)
    }

    /// Solves the program a little better. No bound can pass `most`.
    fn solve(&mut self, most: f64, budget: &mut Budget) -> Result<(), Stop> {
        let values = self.program.values().to_vec();
        let usual = match values.iter().filter(|&&value| value > 0.0).count() {
            0 => most / values.len().max(1) as f64,
            count => values.iter().sum::<f64>() / count as f64,
        };
        self.program.set_stiffness(STIFFNESS * usual.max(most * f64::EPSILON));
        self.program.price(&values, usual, budget)?;
        for _ in 0..PRICINGS {
            let mut means = vec![0.0; values.len()];
            for _ in 0..SWEEPS {
                self.program.sweep(&mut self.random, budget)?;
                means
                    .iter_mut()
                    .zip(self.program.values())
                    .for_each(|(mean, value)| *mean += value / SWEEPS as f64);
            }
            let bound = self.program.price(&means, usual, budget)?;
            if bound > self.bound {
                self.bound = bound;
                self.rows
                    .iter_mut()
                    .zip(means)
                    .for_each(|(row, value)| row.separator.value = value);
            }
        }
        Ok(())
    }

    fn drop_idle_rows(&mut self) {
        for (number, row) in self.rows.iter_mut().enumerate() {
            row.idle =
                if self.program.is_slack(number, FIRST_TOLERANCE) { row.idle + 1 } else { 0 };
        }
        let is_kept = |row: &Row| row.idle < IDLE_ROUNDS || row.separator.value > 0.0;
        self.program.keep_rows(&self.rows.iter().map(is_kept).collect::<Vec<bool>>());
        self.rows.retain(is_kept);
    }

    /// Offers the best values so far as a witness.
    pub(super) fn offer<I: CutSetting>(&self, best: &mut Incumbent<I>) {
        let bound = self.unavoidable + self.bound;
        // The checker rounds up too, after it has taken off its margin, which as a rule is far below this one.
        let rounded =
            |step: f64| bound.max((bound * (1.0 - tolerance::PRUNING) / step).ceil() * step);
        let bound = self.step.map_or(bound, rounded);
        if bound > best.witnessed() {
            let cuts = self.rows.iter().map(|row| &row.separator).filter(|cut| cut.value > 0.0);
            best.offer_witness(bound, Witness::Separators { cuts: cuts.cloned().collect() });
        }
    }

    pub(super) fn guide(&self, model: &impl Model) -> Guide {
        let slacks = (0..model.len()).map(|site| self.program.slack(site)).collect();
        Guide { mix: self.program.mix(model), slacks }
    }

    /// What is left to search for a better plan than the best; `None` unless all sites have been admitted.
    pub(super) fn remainder<I: Setting>(
        &mut self,
        best: &Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Option<Remainder<'_>>, Stop> {
        if !self.admission.is_complete() {
            return Ok(None);
        }
        let values: Vec<f64> = self.rows.iter().map(|row| row.separator.value).collect();
        let bound = self.unavoidable + self.program.price(&values, 0.0, budget)?;
        let cover =
            |(row, thresholds): (&Row, _)| Cover { separator: row.separator.clone(), thresholds };
        let mut pool: Vec<Cover> =
            self.rows.iter().zip(self.program.thresholds()).map(cover).collect();
        pool.retain(|cover| cover.separator.value > 0.0);
        pool.sort_by(|a, b| b.separator.value.total_cmp(&a.separator.value));
        Ok(Some(Remainder::new(
            best,
            &self.program,
            values,
            bound,
            pool,
            self.separation.restarted(),
        )))
    }
}
