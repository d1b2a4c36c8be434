//! The two searches for a proof, and the choice between them.

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Stop};

use super::cuts::Cuts;
use super::small_sets::SmallSets;
use crate::solvers::subproblems::Standing;

/// The searches of one subproblem. Each is set up at the first step at which it applies.
#[derive(Default)]
pub(in crate::solvers) struct Proofs<'a> {
    is_started: bool,
    cuts: Option<Box<Cuts<'a>>>,
    small_sets: Option<Box<SmallSets<'a>>>,
}

impl<'a> Proofs<'a> {
    /// A step of the search that is more likely to succeed, or of the other. If only one applies, it gets all steps.
    pub(in crate::solvers) fn step(
        &mut self,
        wants_favored: bool,
        standing: &mut Standing<'a>,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        let is_stale = self.cuts.as_ref().is_some_and(|cuts| cuts.is_out_of_scale(standing));
        if !std::mem::replace(&mut self.is_started, true) || is_stale {
            self.cuts = Cuts::new(standing, budget)?.map(Box::new);
        }
        if self.small_sets.is_none() {
            self.small_sets = SmallSets::new(standing).map(Box::new);
        }
        if let Some(small_sets) = &mut self.small_sets
            && (self.cuts.is_none() || small_sets.is_favored(standing) == wants_favored)
        {
            return small_sets.step(standing, budget);
        }
        let Some(cuts) = &mut self.cuts else { return Ok(Step::Done) };
        if cuts.step(standing, budget)? == Step::Done && !cuts.is_out_of_scale(standing) {
            self.cuts = None;
        }
        Ok(Step::More)
    }
}
