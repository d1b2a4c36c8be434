//! The solvers, and the state that they share.

mod bounds;
mod escapes;
mod exact;
mod faces;
mod field;
mod local_search;
mod loops;
mod proving;
mod recursive;
mod two_point;

use geonetopt_api::skeleton::{self, Setup, Step, Turn};
use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stage};

use bounds::{Bounds, Sharing};
pub use exact::Exact;
use faces::Faces;
use field::Field;
pub use local_search::LocalSearch;
use local_search::{ClusterRings, Rebuilding};
pub use recursive::Recursive;
pub use two_point::TwoPoint;

use crate::instance::Goal;
use crate::{Barrier, Infeasibility, Solution, verify};

pub(crate) const ALL: &[&(dyn Solver<Barrier> + Sync)] =
    &[&Auto, &TwoPoint, &Recursive, &LocalSearch, &Exact];

/// The work that listing the loops of an answer may take: about a second, and some for each of its disks. An
/// answer of all disks is mostly the one that a limit has left, whose loops are countless, so it gets less.
const LOOP_WORK: u64 = 200_000_000;
const LOOP_WORK_FOR_ALL_DISKS: u64 = 2_000_000;
const LOOP_WORK_PER_DISK: u64 = 1000;

/// The share by which a sum of costs is lowered before it counts as a bound. Rounding moves a sum by 2⁻⁵³
/// of itself for each term, so this covers millions of terms, and it is far below the gap of an optimum.
const SUM_ERROR: f64 = 1e-9;

/// How many times the work of the bounds goes to rebuilding, and to branch and cut. The bounds have most of their
/// gains early, and only branch and cut can prove an optimum that they leave open.
const REBUILDING_WEIGHT: u64 = 2;
const SEARCH_WEIGHT: u64 = 4;

/// The same for sharing out the costs, which gives the best bound for many points, but only after dozens of rounds.
const SHARING_WEIGHT: u64 = 4;

/// Up to this product of points and disks, branch and cut soon passes that bound, which would only delay it.
const MOST_SIZE_FOR_SEARCH_ALONE: usize = 2000;

/// The most disks for which `auto` takes `exact`, whose linear programs have a column for each.
const MOST_DISKS_FOR_EXACT: usize = 2000;

/// `auto`: [`TwoPoint`] where it applies, [`Exact`] for up to 2,000 disks, and otherwise [`LocalSearch`].
///
/// ```
/// use geonetopt::prelude::*;
///
/// let field = Barrier::new([Disk::new([0.0, 0.0], 1.0)], [[0.0, 0.0], [5.0, 0.0]])?;
/// assert_eq!(barrier::Auto.solve(&field, &Options::new())?.objective(), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<Barrier> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(&self, instance: &Barrier, options: &Options) -> Result<Outcome<Barrier>, SolveError> {
        let method = match instance.disks().len() {
            _ if instance.goals().nth(1).is_none() => two_point::solve,
            0..=MOST_DISKS_FOR_EXACT => exact::solve,
            _ => local_search::solve,
        };
        run(instance, self.name(), options, method)
    }
}

type Incumbent<'a> = skeleton::Incumbent<'a, Field<'a>>;

impl Setup for Field<'_> {
    type Instance = Barrier;

    fn instance(&self) -> &Barrier {
        self.instance
    }

    /// An instance may have no barrier, so a run starts without disks. That counts as infinitely dear.
    fn value(&self, barrier: &Solution) -> f64 {
        let is_missing = barrier.disks().is_empty() && self.instance.goals().next().is_some();
        if is_missing { f64::INFINITY } else { self.cost(barrier.disks()) }
    }

    fn adopt(&self, start: Solution) -> Solution {
        sorted(start.disks().to_vec())
    }

    fn complete(&self, barrier: Solution) -> Solution {
        let count = barrier.disks().len();
        let base =
            if count < self.instance.disks().len() { LOOP_WORK } else { LOOP_WORK_FOR_ALL_DISKS };
        let options = Options::new().with_work_budget(base + LOOP_WORK_PER_DISK * count as u64);
        let faces = Faces::new(self, barrier.disks(), &mut Budget::new(&options));
        barrier.with_loops(faces.map_or_else(|_| Vec::new(), |faces| faces.loops))
    }
}

/// A solution in the form that the stages expect: its disks in rising order, without repeats.
fn sorted(mut disks: Vec<usize>) -> Solution {
    disks.sort_unstable();
    disks.dedup();
    Solution::new(disks)
}

/// Claims a bound that may be too high by the rounding of its sums. For a count, the incumbent allows for that.
fn claim(best: &mut Incumbent, bound: f64, basis: Basis) {
    let margin = if best.instance.costs().is_some() { SUM_ERROR } else { 0.0 };
    best.claim(bound * (1.0 - margin), basis);
}

/// The reason for infeasibility, given a goal that all disks together do not meet.
fn reason(Goal { point, other }: Goal) -> Infeasibility {
    other.map_or(Infeasibility::Exposed { point }, |other| Infeasibility::Inseparable {
        pair: [point, other],
    })
}

/// The stages of `local-search`, and with a `search_weight` above zero those of `exact`.
fn solve(best: &mut Incumbent, search_weight: u64, budget: &mut Budget) -> Result<(), SolveError> {
    best.stage(Stage::Construction, budget, local_search::construct)?;
    let mut methods = Methods::default();
    let size = best.instance.points().len().saturating_mul(best.instance.disks().len());
    let is_left_to_search = search_weight > 0 && size <= MOST_SIZE_FOR_SEARCH_ALONE;
    let sharing_weight = if is_left_to_search { 0 } else { SHARING_WEIGHT };
    let turns = [
        Turn::new(Stage::LocalSearch, REBUILDING_WEIGHT, Methods::rebuild),
        Turn::new(Stage::Relaxation, 1, Methods::bounds),
        Turn::new(Stage::Relaxation, sharing_weight, Methods::share_costs),
        Turn::new(Stage::LocalSearch, 1, Methods::ring_clusters),
    ];
    let search = Turn::new(Stage::TreeSearch, search_weight, Methods::branch_and_cut);
    best.take_turns(
        &mut methods,
        turns.into_iter().chain((search_weight > 0).then_some(search)),
        budget,
    )
}

/// The state of each stage that runs in turns. Costly parts are built at the stage's first step.
#[derive(Default)]
struct Methods {
    clusters: ClusterRings,
    bounds: Bounds,
    sharing: Sharing,
    rebuilding: Rebuilding,
    search: exact::Search,
}

impl Methods {
    fn ring_clusters(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        self.clusters.step(best, budget)
    }

    fn bounds(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        self.bounds.step(best, budget)
    }

    fn share_costs(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        self.sharing.step(best, budget)
    }

    fn rebuild(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        self.rebuilding.step(best, budget)
    }

    fn branch_and_cut(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        self.search.step(best, budget)
    }
}

/// Runs `method`. If a limit stops it before it has a barrier, all disks are one, or else there is none.
fn run(
    instance: &Barrier,
    name: &str,
    options: &Options,
    method: impl FnOnce(&mut Incumbent, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<Barrier>, SolveError> {
    let (budget, field) = (Budget::new(options), Field::new(instance)?);
    let best = Incumbent::new(&field, Solution::new([]), &budget).with_prover(proving::prove);
    best.solve(name, budget, |best, budget| {
        match budget.attempt(|budget| method(best, budget)) {
            // Disks that cover the points are an answer, even if there are too many contacts to improve it.
            Err(SolveError::TooLarge { .. }) if best.value().is_finite() => {}
            other => other?,
        }
        if best.value().is_infinite() && !best.is_settled() {
            let all = Solution::new(0..instance.disks().len());
            match verify::unmet_goal(instance, all.disks())? {
                Some(goal) => best.refute(reason(goal)),
                None => _ = best.offer(all),
            }
        }
        Ok(())
    })
}
