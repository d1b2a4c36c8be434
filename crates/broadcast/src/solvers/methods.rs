//! The stages that take turns on the kernel.

use geonetopt_api::skeleton::{Step, Turn};
use geonetopt_api::{Budget, SolveError, Stage};

use super::bounds::Weights;
use super::strips::{Layout, ShortSweep};
use super::subproblems::{Searches, split};
use super::{Incumbent, Kernel};

/// With at most so many nodes between solution and bound, a proof is in sight; and with at most so many, it is not out
/// of the question.
const NARROW_GAP: f64 = 2.5;
const WIDE_GAP: f64 = 4.0;

// The shares of the work. At a narrow gap the tree searches get eight times as much as local search, at a wide gap it
// is the other way round, and in between they get the same. So they do while local search is still likely to gain.
const PROOFS: u64 = 16;
const LOCAL_SEARCH: u64 = 2;
const MORE_PAST_NARROW_GAP: u64 = 14;
const MORE_PAST_WIDE_GAP: u64 = 112;

/// The weights gain most in their first passes, and are through after a few hundred.
const WEIGHTS: u64 = 8;

/// The sweep of a strip mostly proves the optimum, and soon gives up where it does not.
const SWEEP: u64 = 1024;

/// Which stages take part.
#[derive(Clone, Copy)]
pub(super) enum Plan<'a> {
    /// Local search, and the weights for a bound.
    Heuristic,
    /// Also the tree searches, and a sweep if there is a strip.
    Exact { strip: Option<&'a Layout<'a>> },
}

/// Reduces the instance to its kernel, splits that, and runs the stages until the gap is closed or all are through.
pub(super) fn improve_and_bound(
    best: &mut Incumbent,
    plan: Plan,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    if best.is_settled() {
        return Ok(());
    }
    let kernel = Kernel::new(best, budget)?;
    let weights = Weights::with_head_start(best, &kernel, budget)?;
    if best.is_settled() {
        return Ok(());
    }
    let shares = weights.as_ref().map(Weights::shares).unwrap_or_default();
    let problems = split(&kernel, &kernel.renumbered(best), &shares, budget)?;
    let searches = best.credit(Stage::Construction, |best| Searches::new(best, &kernel, &problems));
    let mut methods = Methods { weights, searches, sweep: None };
    let mut turns = vec![
        Turn::new(Stage::LocalSearch, LOCAL_SEARCH, Methods::search),
        Turn::new(Stage::LocalSearch, MORE_PAST_NARROW_GAP, Methods::search_past_narrow_gap),
        Turn::new(Stage::LocalSearch, MORE_PAST_WIDE_GAP, Methods::search_past_wide_gap),
        Turn::new(Stage::Relaxation, WEIGHTS, Methods::weigh),
    ];
    if let Plan::Exact { strip } = plan {
        methods.sweep = strip
            .map(|strip| ShortSweep::if_promising(&kernel, strip, budget))
            .transpose()?
            .flatten();
        turns.extend([
            Turn::new(Stage::SpecialCase, SWEEP, Methods::sweep),
            Turn::new(Stage::TreeSearch, PROOFS, Methods::prove),
        ]);
    }
    best.take_turns(&mut methods, turns, budget)
}

struct Methods<'a> {
    weights: Option<Weights<'a>>,
    searches: Searches<'a>,
    sweep: Option<ShortSweep<'a>>,
}

type Stepped = Result<Step, SolveError>;

impl Methods<'_> {
    fn search(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Stepped {
        Ok(self.searches.improve(best, budget)?)
    }

    fn search_past_narrow_gap(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Stepped {
        if self.searches.gap_in_nodes(best) > NARROW_GAP || self.searches.is_young() {
            self.search(best, budget)
        } else {
            Ok(Step::Done)
        }
    }

    fn search_past_wide_gap(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Stepped {
        if self.searches.gap_in_nodes(best) > WIDE_GAP {
            self.search(best, budget)
        } else {
            Ok(Step::Done)
        }
    }

    fn weigh(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Stepped {
        self.weights.as_mut().map_or(Ok(Step::Done), |weights| Ok(weights.step(best, budget)?))
    }

    fn sweep(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Stepped {
        self.sweep.as_mut().map_or(Ok(Step::Done), |sweep| sweep.step(best, budget))
    }

    fn prove(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Stepped {
        Ok(self.searches.prove(best, budget)?)
    }
}
