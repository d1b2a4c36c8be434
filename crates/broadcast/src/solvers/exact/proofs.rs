//! The three searches for a proof, and their shares of the work.

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Stop};

use super::cuts::Cuts;
use super::deepening::Deepening;
use super::small_sets::SmallSets;
use crate::solvers::subproblems::Standing;

/// The search that is most likely to succeed gets this many times the work of each other.
const FAVOR: u64 = 12;

/// Branch and cut is favoured only if its bound is ahead by this many usual costs. The other search takes some twenty
/// times as long for each, and is about that much quicker.
const LEAD: f64 = 1.0;

/// The linear programs need costs of about unit size. Their searches start anew if the best cost has fallen by this
/// factor since they were scaled.
const STALE_SCALE: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    SmallSets,
    Cuts,
    Deepening,
}

/// The searches of one subproblem. Each is set up at the first step at which it applies.
#[derive(Default)]
pub(in crate::solvers) struct Proofs<'a> {
    /// The best cost when the linear programs were set up.
    scaled_at: Option<f64>,
    small_sets: Option<Box<SmallSets>>,
    cuts: Option<Box<Cuts<'a>>>,
    deepening: Option<Box<Deepening<'a>>>,
    /// For each method, the work that it has had. What it has had out of favour counts many times.
    charged: [u64; 3],
}

impl<'a> Proofs<'a> {
    /// A step of the search whose turn it is.
    pub(in crate::solvers) fn step(
        &mut self,
        standing: &mut Standing<'a>,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        if self.scaled_at.is_none_or(|cost| STALE_SCALE * standing.cost() < cost) {
            self.scaled_at = Some(standing.cost());
            self.cuts = Cuts::new(standing, budget)?.map(Box::new);
            self.deepening = Deepening::new(standing, budget)?.map(Box::new);
        }
        if self.small_sets.is_none() {
            self.small_sets = SmallSets::new(standing).map(Box::new);
        }
        let applicable = [
            self.small_sets.as_ref().map(|_| Method::SmallSets),
            self.cuts.as_ref().map(|_| Method::Cuts),
            self.deepening.as_ref().map(|_| Method::Deepening),
        ];
        let due =
            applicable.into_iter().flatten().min_by_key(|&method| self.charged[method as usize]);
        let Some(method) = due else { return Ok(Step::Done) };
        let (rate, start) =
            (if method == self.favorite(standing) { 1 } else { FAVOR }, budget.spent());
        match (method, &mut self.small_sets, &mut self.cuts, &mut self.deepening) {
            (Method::SmallSets, Some(search), ..) => search.step(standing, budget)?,
            (Method::Deepening, .., Some(search)) => search.step(standing, budget)?,
            (_, _, cuts, _) => {
                if cuts.as_mut().map(|search| search.step(standing, budget)).transpose()?
                    == Some(Step::Done)
                {
                    *cuts = None;
                }
            }
        }
        self.charged[method as usize] += rate * (1 + budget.spent() - start);
        Ok(Step::More)
    }

    /// A case of branch and cut takes far longer than one of the other searches. It is worth that where its cuts
    /// have put it ahead even so, as where long paths join few demands.
    fn favorite(&self, standing: &Standing) -> Method {
        if self.small_sets.as_ref().is_some_and(|search| search.is_favored(standing)) {
            return Method::SmallSets;
        }
        let lead = LEAD * standing.scale();
        let is_behind = |search: &Deepening| {
            self.cuts.as_ref().is_some_and(|cuts| cuts.bound() > search.bound() + lead)
        };
        if self.deepening.as_deref().is_none_or(is_behind) {
            Method::Cuts
        } else {
            Method::Deepening
        }
    }
}
