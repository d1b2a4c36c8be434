//! The last part of a run that is asked for a proof.
//!
//! The run first goes as it would without one. If it then has a claim beyond its witness, the claim is set aside,
//! and the problem's [prover](Incumbent::with_prover) searches for a proof. That search starts with the best solution
//! known, so it prunes from its first step. A run that has a claim and is not through with half of its budget
//! leaves the other half to that search.
//!
//! | The search for a proof | The outcome's bound | Its `stop` |
//! |---|---|---|
//! | Reaches the claim | Is confirmed | None |
//! | Is stopped | Is what the proof has reached, unless the claim makes the solution optimal | The limit |
//! | Meets a limit on size, or has no method | Is the claim, if that is better | [`Stop::ProofLimit`] |

use std::error::Error;
use std::sync::atomic::Ordering;

use super::incumbent::Witness;
use super::{Incumbent, Setup, Step};
use crate::proof::ProofError;
use crate::{Budget, Outcome, Rejection, SolveError, Stage, Stop};

/// The share of the time that is left at which the search for a proof stops. The rest is for the checker, which
/// can take half as long as the search did.
const SEARCH_SHARE: f64 = 2.0 / 3.0;

/// How far a run has come with its proof.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Proving {
    /// None was asked for.
    Unwanted,
    /// The run goes as usual for now.
    Later,
    /// The search for it runs. It may end at this bound, short of the best solution.
    UpTo(f64),
}

/// A problem's search for a proof.
pub(super) type Prover<'a, S> =
    fn(&mut Incumbent<'a, S>, &mut Budget) -> Result<Option<Witness<S>>, SolveError>;

impl<'a, S: Setup> Incumbent<'a, S> {
    /// Names the function that searches for a proof that no solution is within the cutoff, and returns it as a
    /// witness. It is called only if a proof is asked for and the bound rests on a claim. Its own claims only steer
    /// its search. If a limit stops it, it should return what it has proved, and not the limit.
    #[must_use]
    pub fn with_prover(mut self, prover: Prover<'a, S>) -> Self {
        self.prover = Some(prover);
        self
    }

    /// Advances a search for a proof until it is through, has proved enough, or a limit stops it. What it has
    /// recorded makes a proof in each case, so a limit is no error here.
    ///
    /// # Errors
    ///
    /// Any other error of a step.
    pub fn search_for_proof(
        &mut self,
        budget: &mut Budget,
        mut step: impl FnMut(&mut Self, &mut Budget) -> Result<Step, SolveError>,
    ) -> Result<(), SolveError> {
        budget.attempt(|budget| {
            while !self.is_settled() && step(self, budget)? == Step::More {
                budget.spend(1)?;
                self.report(budget)?;
            }
            Ok(())
        })
    }

    /// Ends the usual stages if the search for a proof should have the rest of the budget.
    pub(super) fn yield_to_proof(&self, budget: &Budget) -> Result<(), Stop> {
        if self.proving == Proving::Later
            && self.rests_on_claim()
            && (budget.is_half_spent() || budget.is_gap_reached(self.value(), self.bound()))
        {
            self.has_yielded.store(true, Ordering::Relaxed);
            // The budget itself is not stopped, so this ends the stages and not the run.
            return Err(Stop::ProofLimit);
        }
        Ok(())
    }

    /// Searches for a proof if one is wanted and the witness does not do. Leaves only a claim that is to be stated
    /// if the proof falls short of it.
    pub(super) fn find_proof(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<Witness<S>>, SolveError> {
        if self.proving == Proving::Unwanted || !self.rests_on_claim() {
            return Ok(None);
        }
        let (was_settled, was_cut_short) = (self.is_settled(), *self.has_yielded.get_mut());
        let wanted = if was_settled || was_cut_short { self.value() } else { self.bound() };
        let claim = self.claim.take();
        self.proving = Proving::UpTo(wanted);
        budget.shorten_time(SEARCH_SHARE);
        let prover = self.prover.unwrap_or(|_, _| Ok(None));
        let proof = match self.credit(Stage::TreeSearch, |best| prover(best, budget)) {
            Err(SolveError::Stopped(_) | SolveError::TooLarge { .. }) => None,
            result => result?,
        };
        let is_stopped = budget.stop().is_some();
        if was_cut_short && !is_stopped && !self.is_settled() {
            budget.record_stop(Stop::ProofLimit);
        }
        self.claim = claim.filter(|_| was_settled || !is_stopped);
        Ok(proof)
    }
}

/// Has the checker replay a proof, which replaces the outcome's witness if it confirms more. A proof that is too
/// costly to check is left out, and any other refusal is the solver's fault.
pub(super) fn add_proof<S: Setup>(
    outcome: &mut Outcome<S::Instance>,
    instance: &S::Instance,
    proof: Witness<S>,
) -> Result<(), SolveError> {
    match outcome.offer_witness(instance, proof, Stage::TreeSearch) {
        Err(Rejection::Certificate(cause)) if is_about_size(&cause) => Ok(()),
        result => Ok(result?),
    }
}

fn is_about_size(error: &(dyn Error + 'static)) -> bool {
    std::iter::successors(Some(error), |&error| error.source())
        .any(|error| matches!(error.downcast_ref(), Some(ProofError::TooLarge { .. })))
}
