//! The stages of `auto`: searches for plans, in turns with the bound and with branch and cut.

use geonetopt_api::skeleton::{Step, Turn};
use geonetopt_api::{Budget, SolveError, Stage};

use super::exact::TreeSearch;
use super::forest::ForestSearch;
use super::local_search::{Search, WIDENING_WEIGHT};
use super::{Bound, Incumbent, Setting};
use crate::model::Offer;

/// Up to this many sites a proof is likely, and gets this many times the work of a local search. Beyond, it gets so
/// many.
const FEW_SITES: usize = 60;
const LIKELY_PROOF_WEIGHT: u64 = 8;
const PROOF_WEIGHT: u64 = 2;

/// The first look for free links is at so many nearest sites, and each further one at this many times as many.
const FIRST_WIDTH: usize = 128;
const GROWTH: usize = 4;

/// Whether a run ends with a bound, or goes on to branch and cut.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Goal {
    Bound,
    Proof,
}

pub(super) fn solve<I: Setting>(
    best: &mut Incumbent<I>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    pursue(Goal::Proof, best, budget)
}

pub(super) fn pursue<I: Setting>(
    goal: Goal,
    best: &mut Incumbent<I>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let (mut methods, is_plain) = (Methods::new(goal), best.instance.rules().is_plain());
    methods.windows = is_plain.then(|| Search::new(best)).transpose()?;
    let is_unlisted = |site: usize| matches!(best.instance.offer(site), Offer::Between(..));
    let needs_forests = !is_plain || (0..best.instance.len()).any(is_unlisted);
    methods.forests = needs_forests.then(|| ForestSearch::new(best.seed()));
    best.optional_stage(Stage::Construction, budget, |best, budget| {
        methods.widen(best, budget)?;
        if is_plain { Ok(()) } else { methods.improve_forest(best, budget).map(drop) }
    })?;
    best.stage(Stage::Relaxation, budget, |best, budget| methods.prove(best, budget).map(drop))?;
    let proof_weight =
        if best.instance.len() <= FEW_SITES { LIKELY_PROOF_WEIGHT } else { PROOF_WEIGHT };
    let turns = [
        Turn::new(Stage::Construction, WIDENING_WEIGHT, Methods::widen),
        Turn::new(Stage::LocalSearch, 1, Methods::improve_windows),
        Turn::new(Stage::TreeSearch, proof_weight, Methods::prove),
        Turn::new(Stage::LocalSearch, 1, Methods::improve_forest),
    ];
    best.take_turns(&mut methods, turns, budget)
}

pub(super) struct Methods<'a, I: Setting> {
    goal: Goal,
    /// The local search of spanning trees, and that under any rules. Each is `None` where it has nothing to find.
    windows: Option<Search>,
    forests: Option<ForestSearch>,
    /// How far the next look for free links goes, where the search of spanning trees does not find them.
    width: usize,
    bound: I::Bound,
    proof: Proof<'a>,
}

/// How far the work on the bound has come.
enum Proof<'a> {
    Relaxing,
    Relaxed,
    Searching(Box<TreeSearch<'a>>),
    /// The search is through.
    Finished,
    /// Too much was left for an exact search when the best plan had this cost.
    Waiting(f64),
    /// There is no search.
    Abandoned,
}

impl<'a, I: Setting> Methods<'a, I> {
    pub(super) fn new(goal: Goal) -> Self {
        Self {
            goal,
            windows: None,
            forests: None,
            width: FIRST_WIDTH,
            bound: I::Bound::default(),
            proof: Proof::Relaxing,
        }
    }

    fn widen(
        &mut self,
        best: &mut Incumbent<'a, I>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        if best.instance.rules().is_plain() {
            return self
                .windows
                .as_mut()
                .map_or(Ok(Step::Done), |search| search.widen(best, budget));
        }
        let has_more = best.instance.rules().max_hops().is_none()
            && best.setup.join_free(self.width, budget)?;
        self.width = self.width.saturating_mul(GROWTH);
        Ok(if has_more { Step::More } else { Step::Done })
    }

    /// A stale local search leaves the work to branch and cut. Without that, it is the only way to gain.
    fn unless_alone(&self, step: Step) -> Step {
        let is_alone = self.goal == Goal::Proof
            && !matches!(self.proof, Proof::Searching(_) | Proof::Finished);
        if is_alone { Step::More } else { step }
    }

    fn improve_windows(
        &mut self,
        best: &mut Incumbent<'a, I>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let Some(search) = &mut self.windows else { return Ok(Step::Done) };
        search.improve(best, budget).map(|step| self.unless_alone(step))
    }

    /// Beside the search of spanning trees, this one is there to try the heights of the relaxation's solution.
    fn improve_forest(
        &mut self,
        best: &mut Incumbent<'a, I>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let (guide, is_plain) = (self.bound.guide(best.instance), best.instance.rules().is_plain());
        let Some(search) = self.forests.as_mut().filter(|_| guide.is_some() || !is_plain) else {
            return Ok(Step::Done);
        };
        let step = search.improve(best, guide.as_ref(), budget)?;
        // Under a limit on links the tree search seldom finds a plan.
        let is_needed = best.instance.rules().max_links().is_some()
            && matches!(self.proof, Proof::Searching(_));
        Ok(if is_needed { Step::More } else { self.unless_alone(step) })
    }

    fn improve(
        &mut self,
        best: &mut Incumbent<'a, I>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        if self.windows.is_some() {
            self.improve_windows(best, budget)
        } else {
            self.improve_forest(best, budget)
        }
    }

    pub(super) fn prove(
        &mut self,
        best: &mut Incumbent<'a, I>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        self.proof = match std::mem::replace(&mut self.proof, Proof::Abandoned) {
            Proof::Relaxing => {
                match best.credit(Stage::Relaxation, |best| self.bound.step(best, budget)) {
                    Ok(Step::More) => Proof::Relaxing,
                    Ok(Step::Done) if self.goal == Goal::Proof => Proof::Relaxed,
                    Ok(Step::Done) | Err(SolveError::TooLarge { .. }) => Proof::Abandoned,
                    Err(error) => return Err(error),
                }
            }
            Proof::Searching(search) if search.is_outdated_by(best.value()) => Proof::Relaxed,
            Proof::Relaxed => {
                self.bound.program(best, budget)?.map_or(Proof::Waiting(best.value()), |program| {
                    Proof::Searching(Box::new(TreeSearch::new(program, best)))
                })
            }
            Proof::Searching(mut search) => {
                let heights = search.step(best, budget)?;
                if search.is_finished() && search.is_relaxed() {
                    self.proof = Proof::Waiting(best.value());
                    return Ok(Step::More);
                }
                if search.is_finished() {
                    (self.windows, self.proof) = (None, Proof::Finished);
                    return Ok(Step::Done);
                }
                if let (Some(heights), Some(windows)) = (heights, &mut self.windows) {
                    windows.complete(&heights, best, budget)?;
                }
                Proof::Searching(search)
            }
            Proof::Waiting(cost) if best.value() < best.bound().midpoint(cost) => Proof::Relaxed,
            // Only a better plan can help, so the turn goes to the searches for one.
            Proof::Waiting(cost) => {
                self.proof = Proof::Waiting(cost);
                return best.credit(Stage::LocalSearch, |best| self.improve(best, budget));
            }
            ended @ (Proof::Finished | Proof::Abandoned) => {
                self.proof = ended;
                return Ok(Step::Done);
            }
        };
        Ok(Step::More)
    }
}
