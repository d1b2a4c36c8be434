//! The stages of `exact`: a search on more and more regions around the bottleneck, in turns with the heuristics.

use fastrand::Rng;
use geonetopt_api::skeleton::{Allowance, Step, Turn};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};
use geonetopt_geom_core::{DiskIndex, Region};

use super::relaxation::Scene;
use super::widening::Widening;
use super::{Incumbent, annealing, local_search, probes, run};
use crate::best_case::BestCaseConnectivity;
use crate::planar::Placement;

/// The search runs alone for this much work, and for so much more for each vertex. That proves most instances.
const HEAD_START: u64 = 20_000_000;
const HEAD_START_PER_VERTEX: u64 = 1000;

/// Under a small budget, the head start leaves the other half to the heuristics.
const HEAD_START_SHARE: Allowance = Allowance::share(0.5);

/// A job of a heuristic may take this much work, and that of moving all points so many times.
const FIRST_EFFORT: u64 = 300_000;
const EFFORT_IN_SWEEPS: u64 = 8;

/// Beyond that, a job may take one in so many units of all the work so far. So the turns stay short beside the
/// run, and a longer run anneals more slowly.
const EFFORT_GROWTH: u64 = 64;

/// A step of the search may take so many times the work of a job, as the heuristics do several jobs in one.
const SEARCH_EFFORT: u64 = 4;

/// The shares of the work. Once the head start has failed, a proof is unlikely, and the heuristics gain more.
const SEARCH_WEIGHT: u64 = 1;
const ANNEALING_WEIGHT: u64 = 6;
const PROBE_WEIGHT: u64 = 3;

/// `exact`: solves the problem on a window of regions around the longest edge, with the other regions joined
/// wherever they are close enough. That gives a bound, and often a better placement. The window doubles until the
/// two meet.
///
/// Within a window it searches spanning trees. The best placement for one tree is a convex problem, once
/// each region is cut down to a convex part. Its dual names the few edges that are to blame, and no tree
/// with all of them is tried again.
///
/// If that does not end soon, two heuristics take turns with it, each on several threads. Simulated annealing
/// improves the placement. Small windows elsewhere, and a count of the regions that a path can use, raise the bound.
///
/// - **Applies to** every instance.
/// - **Guarantee:** optimal to 10⁻⁶, unless a limit stops it. Rounding leaves a gap of about 10⁻⁹
///   of the regions' size, so an optimum below a thousandth of that size may end unproved. On
///   polygons with slivers it rarely leaves a little more. To bound its memory, the window stops growing at a
///   million pairs of regions in range of each other, and the heuristics go on until a limit.
/// - **Complexity:** exponential in the regions that the bottleneck depends on, and about O(n log n)
///   for each window.
/// - **Certificate:** [`Witness::Split`](crate::best_case::Witness::Split). The rest stands on the
///   search, whose bounds are recomputed from the duals with a margin for rounding, or on the count. Either is
///   recorded as a [`Proof`](crate::best_case::Proof) [on request](Options::with_proof).
/// - **Errors:** none.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// // Three tangent disks, for which `cinch-up` needs range 1.
/// let centers = [[0.0, 0.0], [2.0, 0.0], [1.0, 3_f64.sqrt()]];
/// let disks = BestCaseConnectivity::new(centers.map(|center| Region::disk(center, 1.0)))?;
/// let outcome = best_case::Exact.solve(&disks, &Options::new())?;
/// assert!(outcome.status() == Status::Optimal && approx::abs_diff_eq!(outcome.objective(), 0.239314, epsilon = 1e-6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl Solver<BestCaseConnectivity> for Exact {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn solve(
        &self,
        instance: &BestCaseConnectivity,
        options: &Options,
    ) -> Result<Outcome<BestCaseConnectivity>, SolveError> {
        run(instance, self.name(), options, |best, budget| {
            local_search::start(best, budget)?;
            solve(best, budget)
        })
    }
}

/// The stages that follow the first solution and bound.
pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    let current = local_search::sweep_all(best, budget)?;
    if best.is_settled() {
        return Ok(());
    }
    let (index, rng) = (DiskIndex::new(&best.setup.covers)?, Rng::with_seed(best.seed()));
    let mut methods =
        Methods { current, index, rng, widening: Widening::new(), is_exhausted: false };
    best.optional_stage(Stage::TreeSearch, budget, |best, budget| {
        methods.head_start(best, budget)
    })?;
    let turns = [
        Turn::new(Stage::Relaxation, PROBE_WEIGHT, Methods::probe),
        Turn::new(Stage::LocalSearch, ANNEALING_WEIGHT, Methods::anneal),
        Turn::new(Stage::TreeSearch, SEARCH_WEIGHT, Methods::search),
    ];
    best.take_turns(&mut methods, turns, budget)
}

/// The work for one job of a heuristic.
fn effort(best: &Incumbent, budget: &Budget) -> u64 {
    FIRST_EFFORT + EFFORT_IN_SWEEPS * best.setup.sweep_work as u64 + budget.spent() / EFFORT_GROWTH
}

struct Methods<'a> {
    /// A placement that is as good as the best solution.
    current: Placement,
    index: DiskIndex,
    rng: Rng,
    widening: Widening<'a>,
    /// Whether the search is through. The heuristics can then gain nothing.
    is_exhausted: bool,
}

impl<'a> Methods<'a> {
    fn anneal(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        if self.is_exhausted {
            return Ok(Step::Done);
        }
        let effort = effort(best, budget);
        if annealing::step(best, &mut self.current, effort, &mut self.rng, budget)? {
            let descend = |budget: &mut _| local_search::descend(best, &mut self.current, budget);
            budget.within(Allowance::work(effort), descend)?;
        }
        Ok(Step::More)
    }

    fn probe(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        if self.is_exhausted {
            return Ok(Step::Done);
        }
        let effort = effort(best, budget);
        let scene = Scene { geometry: best.setup, index: &self.index, current: &self.current };
        probes::step(best, scene, effort, &mut self.rng, budget)?;
        Ok(Step::More)
    }

    fn head_start(
        &mut self,
        best: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let vertices = best.setup.regions.iter().flat_map(Region::extremes).count();
        let work = HEAD_START + HEAD_START_PER_VERTEX * vertices as u64;
        self.search_within(HEAD_START_SHARE.at_most(work), best, budget).map(drop)
    }

    fn search(
        &mut self,
        best: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        self.search_within(Allowance::work(SEARCH_EFFORT * effort(best, budget)), best, budget)
    }

    fn search_within(
        &mut self,
        allowance: Allowance,
        best: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        budget.within(allowance, |budget| {
            while !best.is_settled() && !self.is_exhausted {
                let step = self.widening.step(best, &mut self.current, &self.index, budget)?;
                self.is_exhausted = step == Step::Done;
                best.report(budget)?;
            }
            Ok::<(), SolveError>(())
        })?;
        Ok(if self.is_exhausted { Step::Done } else { Step::More })
    }
}
