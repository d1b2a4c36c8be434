//! The stages of `exact`: a search on more and more regions around the bottleneck, in turns with the heuristics.

use fastrand::Rng;
use geonetopt_api::skeleton::{Allowance, Step, Turn};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};
use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::{DiskIndex, Region};

use super::relaxation::Scene;
use super::terminals::Terminals;
use super::widening::Widening;
use super::{Incumbent, annealing, local_search, offer, probes, run};
use crate::best_case::BestCaseConnectivity;
use crate::planar::{Placement, TREE_WORK};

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

/// A step of the search or of the floods may take so many times the work of a job, as the heuristics do several jobs in one.
const SEARCH_EFFORT: u64 = 4;

/// The shares of the work. Once the head start has failed, a proof is unlikely, and the heuristics gain more.
const SEARCH_WEIGHT: u64 = 1;
const ANNEALING_WEIGHT: u64 = 6;
const PROBE_WEIGHT: u64 = 3;

/// The floods' weight is this over the number of regions, within these limits. On a few dozen regions annealing soon
/// has nothing left to gain, and on more it needs the work as much as they do.
const TERMINALS_WEIGHT: u64 = 720;
const TERMINALS_WEIGHTS: [u64; 2] = [3, 24];

/// After this much work, the probes end if the floods have the better bound.
const PROBE_PATIENCE: u64 = 200_000_000;

/// The chance that annealing starts from a route that a flood has found.
const ROUTE_CHANCE: f64 = 0.5;

/// `exact`: solves the problem on a window of regions around the longest edge, with the other regions joined
/// wherever they are close enough. That gives a bound, and often a better placement. The window doubles until the
/// two meet.
///
/// Within a window it searches spanning trees. The best placement for one tree is a convex problem, once
/// each region is cut down to a convex part. Its dual names the few edges that are to blame, and no tree
/// with all of them is tried again.
///
/// If that does not end soon, three methods take turns with it, each on several threads. Simulated annealing
/// improves the placement. Small windows elsewhere, and a count of the regions that a path can use, raise the bound.
/// On up to 2,000 regions, a dynamic program looks for a few regions that no tree of short edges can join, since
/// too few others lie along its way. That gives the best bounds where regions overlap much.
///
/// - **Applies to** every instance.
/// - **Guarantee:** optimal to 10⁻⁶, unless a limit stops it. Rounding leaves a gap of about 10⁻⁹
///   of the regions' size, so an optimum below a thousandth of that size may end unproved. On
///   polygons with slivers it rarely leaves a little more. To bound its memory, the window stops growing at a
///   million pairs of regions in range of each other, and the heuristics go on until a limit.
/// - **Complexity:** exponential in the regions that the bottleneck depends on, and about O(n log n)
///   for each window.
/// - **Certificate:** [`Witness::Split`](crate::best_case::Witness::Split), or the dynamic program's bound as a
///   [`Proof`](crate::best_case::Proof) of one leaf. The rest stands on the search, whose bounds are recomputed from
///   the duals with a margin for rounding, or on the count. Either is recorded as a proof
///   [on request](Options::with_proof).
/// - **Errors:** none.
/// - **Reference:** the dynamic program joins Dreyfus and Wagner, *The Steiner Problem in Graphs* (1971), with
///   Baldacci, Mingozzi and Roberti, *New Route Relaxation and Pricing Strategies for the Vehicle Routing Problem*
///   (2011). The rest is this library's.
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
    let (widening, terminals) = (Widening::new(), Terminals::new(&mut rng.clone()));
    let mut methods = Methods { current, index, rng, widening, terminals, is_exhausted: false };
    best.optional_stage(Stage::TreeSearch, budget, |best, budget| {
        methods.head_start(best, budget)
    })?;
    let [least, most] = TERMINALS_WEIGHTS;
    let weight = (TERMINALS_WEIGHT / best.setup.regions.len() as u64).clamp(least, most);
    let turns = [
        Turn::new(Stage::Relaxation, PROBE_WEIGHT, Methods::probe),
        Turn::new(Stage::LocalSearch, ANNEALING_WEIGHT, Methods::anneal),
        Turn::new(Stage::TreeSearch, SEARCH_WEIGHT, Methods::search),
        Turn::new(Stage::Relaxation, weight, Methods::flood),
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
    terminals: Terminals,
    /// Whether the search is through. The heuristics can then gain nothing.
    is_exhausted: bool,
}

impl<'a> Methods<'a> {
    fn anneal(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        if self.is_exhausted {
            return Ok(Step::Done);
        }
        let effort = effort(best, budget);
        let is_changed = match self.rerouted(best, budget)? {
            None => annealing::step(best, &mut self.current, effort, &mut self.rng, budget)?,
            Some(mut start) => {
                annealing::step(best, &mut start, effort, &mut self.rng, budget)?;
                let is_better = start.range() < self.current.range();
                if is_better {
                    offer(best, &start);
                    self.current = start;
                }
                is_better
            }
        };
        if is_changed {
            let descend = |budget: &mut _| local_search::descend(best, &mut self.current, budget);
            budget.within(Allowance::work(effort), descend)?;
        }
        Ok(Step::More)
    }

    /// By chance, the placement in hand with some points moved onto a flood's route. That leads annealing out of a
    /// placement whose chains take the wrong ways.
    fn rerouted(
        &mut self,
        best: &Incumbent,
        budget: &mut Budget,
    ) -> Result<Option<Placement>, SolveError> {
        let route = self.terminals.route(best.value(), &mut self.rng);
        let Some(route) = route.filter(|_| self.rng.f64() < ROUTE_CHANCE) else { return Ok(None) };
        let mut points = self.current.points.clone();
        budget.spend(best.setup.sweep_work + TREE_WORK * points.len())?;
        for &(region, place) in route {
            points[region] = best.setup.regions[region].nearest(&place.map(snap));
        }
        Ok(Some(Placement::connect(points)?))
    }

    fn probe(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        if self.is_exhausted || (budget.spent() > PROBE_PATIENCE && self.terminals.is_ahead(best)) {
            return Ok(Step::Done);
        }
        let effort = effort(best, budget);
        let scene = Scene { geometry: best.setup, index: &self.index, current: &self.current };
        probes::step(best, scene, effort, &mut self.rng, budget)?;
        Ok(Step::More)
    }

    fn flood(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        if self.is_exhausted {
            return Ok(Step::Done);
        }
        self.terminals.step(best, SEARCH_EFFORT * effort(best, budget), budget)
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
