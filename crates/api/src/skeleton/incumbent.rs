//! The best solution and bound of a run.

use std::sync::atomic::AtomicBool;

use super::proving::{Prover, Proving, add_proof};
use super::tolerance;
use crate::start::start_in;
use crate::{
    Basis, Budget, Certificate, Instance, Measure, Outcome, Sense, SolveError, Stage, Stages, Stop,
};

type Solution<S> = <<S as Setup>::Instance as Instance>::Solution;
pub(super) type Witness<S> = <<S as Setup>::Instance as Instance>::Witness;
type Infeasibility<S> = <<S as Setup>::Instance as Instance>::Infeasibility;

/// An instance, with whatever all stages of a run want at hand, such as a spatial index.
pub trait Setup {
    /// The problem.
    type Instance: Instance;

    /// The instance that is being solved.
    fn instance(&self) -> &Self::Instance;

    /// The value of a solution that is known to be valid. It saves the checker's test of validity.
    fn value(&self, solution: &Solution<Self>) -> f64;

    /// Puts the caller's start, which is valid, in the form that the stages expect. It must not get worse.
    fn adopt(&self, start: Solution<Self>) -> Solution<Self> {
        start
    }

    /// Adds to the final solution what only the user needs, such as the cluster of each point.
    fn complete(&self, solution: Solution<Self>) -> Solution<Self> {
        solution
    }
}

/// A part of the answer, its value as the solver reckons it, and the stage that gave it.
#[derive(Debug)]
pub(super) struct Entry<T> {
    item: T,
    value: f64,
    stage: Stage,
}

/// The best solution, witness and claim so far.
///
/// Its values steer the run and nothing else: the checker works out those of the outcome anew. "Better" is
/// meant for whoever picks the solution, so with [`Sense::Withstand`] it means harder.
pub struct Incumbent<'a, S: Setup> {
    /// The instance that is being solved.
    pub instance: &'a S::Instance,
    /// What the stages share.
    pub setup: &'a S,
    seed: u64,
    /// The stage that is running.
    pub(super) stage: Stage,
    solution: Entry<Solution<S>>,
    witness: Entry<Witness<S>>,
    pub(super) claim: Option<Entry<Basis>>,
    pub(super) prover: Option<Prover<'a, S>>,
    pub(super) proving: Proving,
    /// Whether the usual stages were told to end, for the sake of the proof.
    pub(super) has_yielded: AtomicBool,
    infeasibility: Option<Infeasibility<S>>,
}

impl<'a, S: Setup> Incumbent<'a, S> {
    const SENSE: Sense = <S::Instance as Instance>::SENSE;

    /// Starts with the better of `first` and the caller's start, and with the problem's trivial bound.
    pub fn new(setup: &'a S, first: Solution<S>, budget: &Budget) -> Self {
        let (instance, stage) = (setup.instance(), Stage::Initial);
        let witness = Witness::<S>::default();
        let trivial = witness.check(instance).unwrap_or(-Self::SENSE.worst());
        let mut best = Self {
            instance,
            setup,
            seed: budget.options().seed(),
            stage,
            solution: Entry { value: setup.value(&first), item: first, stage },
            witness: Entry { item: witness, value: trivial, stage },
            claim: None,
            prover: None,
            proving: if budget.options().wants_proof() {
                Proving::Later
            } else {
                Proving::Unwanted
            },
            has_yielded: AtomicBool::new(false),
            infeasibility: None,
        };
        if let Some(start) = start_in(budget.options(), instance)
            && best.offer(setup.adopt(start.clone()))
        {
            best.solution.stage = Stage::Start;
        }
        best
    }

    /// Runs `method` until it is through or a limit stops it, and has the checker score the result.
    ///
    /// # Errors
    ///
    /// Any error of the method but a stop, or the checker's refusal of what the method has offered.
    pub fn solve(
        mut self,
        solver: &str,
        mut budget: Budget,
        method: impl FnOnce(&mut Self, &mut Budget) -> Result<(), SolveError>,
    ) -> Result<Outcome<S::Instance>, SolveError> {
        budget.attempt(|budget| method(&mut self, budget))?;
        let proof = self.find_proof(&mut budget)?;
        let Self { instance, setup, solution, witness, claim, infeasibility, .. } = self;
        if let Some(reason) = infeasibility {
            return Ok(budget.finish(Outcome::infeasible(instance, solver, reason)?));
        }
        let mut outcome =
            Outcome::new(instance, solver, setup.complete(solution.item), witness.item)?;
        let stages = Stages { solution: solution.stage, bound: witness.stage };
        outcome.body.iter_mut().for_each(|solved| solved.stages = Some(stages));
        if let Some(proof) = proof {
            add_proof::<S>(&mut outcome, instance, proof)?;
        }
        // A proof may fall short of the claim that it replaces, by the tolerance of a search.
        let wants_proof = budget.options().wants_proof();
        let (_, confirmed) = Self::SENSE.arrange(outcome.objective(), outcome.bound());
        let claim = claim
            .filter(|claim| !(wants_proof && instance.measure().meets(confirmed, claim.value)));
        if let Some(claim) = claim {
            outcome = outcome.with_claim(instance, claim.value, claim.item)?;
            if let Ok(solved) = &mut outcome.body
                && solved.basis.is_some()
            {
                solved.stages = Some(Stages { bound: claim.stage, ..stages });
            }
        }
        if wants_proof && outcome.claim().is_some() {
            budget.record_stop(Stop::ProofLimit);
        }
        Ok(budget.finish(outcome))
    }

    /// Runs one stage, unless the run [is settled](Self::is_settled), and reports the progress. Whatever the
    /// stage offers is credited to it, or to a stage within it.
    ///
    /// # Errors
    ///
    /// That of the stage, or the limit that has been reached.
    pub fn stage<E: Into<SolveError>>(
        &mut self,
        stage: Stage,
        budget: &mut Budget,
        work: impl FnOnce(&mut Self, &mut Budget) -> Result<(), E>,
    ) -> Result<(), SolveError> {
        if !self.is_settled() {
            self.credit(stage, |best| work(best, budget)).map_err(Into::into)?;
            self.report(budget)?;
        }
        Ok(())
    }

    /// As [`stage`](Self::stage), for one that the run can do without if the instance is too large for it.
    ///
    /// # Errors
    ///
    /// As for `stage`, but never [`SolveError::TooLarge`].
    pub fn optional_stage<E: Into<SolveError>>(
        &mut self,
        stage: Stage,
        budget: &mut Budget,
        work: impl FnOnce(&mut Self, &mut Budget) -> Result<(), E>,
    ) -> Result<(), SolveError> {
        match self.stage(stage, budget, work) {
            Err(SolveError::TooLarge { .. }) => Ok(()),
            result => result,
        }
    }

    /// Credits to `stage` whatever `work` offers.
    pub fn credit<R>(&mut self, stage: Stage, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.stage, stage);
        let result = work(self);
        self.stage = outer;
        result
    }

    /// The seed for random choices.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The best solution.
    pub fn solution(&self) -> &Solution<S> {
        &self.solution.item
    }

    /// The value of the best solution.
    pub fn value(&self) -> f64 {
        self.solution.value
    }

    /// The best witness.
    pub fn witness(&self) -> &Witness<S> {
        &self.witness.item
    }

    /// The value that no solution beats by the witness alone.
    pub fn witnessed(&self) -> f64 {
        self.witness.value
    }

    /// The value that no solution beats, by the witness or by a claim.
    pub fn bound(&self) -> f64 {
        // Rounding may take a bound past the solution.
        Self::better(self.value(), self.proved())
    }

    fn proved(&self) -> f64 {
        let claimed = self.claim.as_ref().map(|claim| claim.value);
        claimed
            .filter(|&value| Self::SENSE.prefers(self.witnessed(), value))
            .unwrap_or(self.witnessed())
    }

    /// Whether the bound goes beyond the witness, and matters.
    pub(super) fn rests_on_claim(&self) -> bool {
        let measure = self.instance.measure();
        self.infeasibility.is_none()
            && Self::SENSE.prefers(self.witnessed(), self.bound())
            && !measure.within(self.value(), self.witnessed(), tolerance::SETTLED)
    }

    /// The bound at which the run is through: the best solution's value, unless less is to be proved.
    fn goal(&self) -> f64 {
        match self.proving {
            Proving::UpTo(wanted) => Self::better(self.value(), wanted),
            _ => self.value(),
        }
    }

    /// The stopping test: whether solution and bound meet, or the instance has no solution.
    pub fn is_settled(&self) -> bool {
        let (goal, bound) = (self.goal(), Self::better(self.goal(), self.proved()));
        self.infeasibility.is_some()
            || self.instance.measure().within(goal, bound, tolerance::SETTLED)
    }

    /// A search need not look at a case unless its bound is strictly better than this.
    pub fn cutoff(&self) -> f64 {
        let margin = match self.instance.measure() {
            // A bound beyond this is rounded to the best solution's count.
            Measure::Count => 1.0 - 2.0 * tolerance::WHOLE,
            Measure::Real => tolerance::PRUNING * self.goal().abs(),
        };
        if Self::SENSE == Sense::Minimize { self.goal() - margin } else { self.goal() + margin }
    }

    /// Keeps a valid solution if it is the best so far, and tells whether it is.
    pub fn offer(&mut self, solution: Solution<S>) -> bool {
        let value = self.setup.value(&solution);
        self.offer_with(value, || solution)
    }

    /// As [`offer`](Self::offer), for a solution whose value is known, and that is built only if it is kept.
    pub fn offer_with(&mut self, value: f64, build: impl FnOnce() -> Solution<S>) -> bool {
        let is_better = Self::SENSE.prefers(value, self.value());
        if is_better {
            self.solution = Entry { item: build(), value, stage: self.stage };
        }
        is_better
    }

    /// Keeps a valid solution even if it is no better. It is for a solver that is named after an algorithm,
    /// and so answers with that algorithm's solution.
    pub fn replace(&mut self, solution: Solution<S>) {
        self.solution =
            Entry { value: self.setup.value(&solution), item: solution, stage: self.stage };
    }

    /// Keeps a witness if `bound`, which the checker will confirm up to rounding, is the best of any witness.
    pub fn offer_witness(&mut self, bound: f64, witness: Witness<S>) {
        let value = self.rounded(bound);
        if Self::SENSE.prefers(self.witnessed(), value) {
            self.witness = Entry { item: witness, value, stage: self.stage };
        }
    }

    /// Records that no solution beats `bound`, which is proved without a witness. The caller has allowed for
    /// its own rounding. If a solution does beat it, the run ends in an error and not in a false optimum.
    pub fn claim(&mut self, bound: f64, basis: Basis) {
        let value = self.rounded(bound);
        if Self::SENSE.prefers(self.proved(), value) {
            self.claim = Some(Entry { item: basis, value, stage: self.stage });
        }
    }

    /// Records what a search has proved that looked only for improvements: no solution beats both `bound`
    /// and the best one. An infinite bound says that the best solution is optimal.
    pub fn claim_searched(&mut self, bound: f64) {
        self.claim(Self::better(bound, self.goal()), Basis::Search);
    }

    /// Records that the instance has no solution, where that was not known at the start of the run.
    pub fn refute(&mut self, reason: Infeasibility<S>) {
        self.infeasibility = Some(reason);
    }

    /// Announces the objective and the bound. A settled run is not stopped, as it has nothing left to do.
    ///
    /// # Errors
    ///
    /// The limit that has been reached, which may be the requested gap.
    pub fn report(&self, budget: &mut Budget) -> Result<(), Stop> {
        if self.is_settled() {
            return Ok(());
        }
        self.yield_to_proof(budget)?;
        let (objective, bound) = Self::SENSE.arrange(self.value(), self.bound());
        budget.report(objective, bound)
    }

    /// A count can only be whole, so a bound on one is rounded toward the solutions.
    fn rounded(&self, bound: f64) -> f64 {
        match (self.instance.measure(), Self::SENSE) {
            (Measure::Real, _) => bound,
            (Measure::Count, Sense::Minimize) => (bound - tolerance::WHOLE).ceil(),
            (Measure::Count, _) => (bound + tolerance::WHOLE).floor(),
        }
    }

    fn better(a: f64, b: f64) -> f64 {
        if Self::SENSE.prefers(b, a) { b } else { a }
    }
}

impl<S: Setup> std::fmt::Debug for Incumbent<'_, S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Incumbent")
            .field("value", &self.value())
            .field("bound", &self.bound())
            .finish_non_exhaustive()
    }
}
