//! The solvers, and the steps that they share.

mod annealing;
mod centers;
mod cinch_up;
mod common_point;
mod counting;
mod critical_paths;
mod exact;
mod local_search;
mod placing;
mod probes;
mod proving;
mod recording;
mod relaxation;
mod split;
mod terminals;
mod trees;
mod widening;
mod window;

use geonetopt_api::skeleton::{self, Allowance, Setup};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::{Edge, Link};

pub use centers::Centers;
pub use cinch_up::CinchUp;
pub use critical_paths::CriticalPaths;
pub use exact::Exact;
pub use local_search::LocalSearch;

use super::{BestCaseConnectivity, Solution};
use crate::planar::{self, Placement};

pub(super) const ALL: &[&(dyn Solver<BestCaseConnectivity> + Sync)] =
    &[&Auto, &Centers, &CinchUp, &CriticalPaths, &LocalSearch, &Exact];

/// The most segments for which `auto` takes `critical-paths`. That is exponential in all segments, and
/// `exact` only in those near the bottleneck.
const FEW_SEGMENTS: usize = 10;

/// The share of the budget for `critical-paths`. If that does not suffice, `exact` has the rest.
const PATHS_SHARE: Allowance = Allowance::share(0.5);

/// `auto`: [`Exact`]. For points and up to ten segments, [`CriticalPaths`] goes first, with half of the budget.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let disks = BestCaseConnectivity::new([0.0, 5.0].map(|x| Region::disk([x, 0.0], 1.0)))?;
/// assert_eq!(best_case::Auto.solve(&disks, &Options::new())?.objective(), 3.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<BestCaseConnectivity> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &BestCaseConnectivity,
        options: &Options,
    ) -> Result<Outcome<BestCaseConnectivity>, SolveError> {
        let few = critical_paths::Input::new(instance.regions())
            .filter(|input| input.len() <= FEW_SEGMENTS);
        run(instance, self.name(), options, |best, budget| {
            local_search::start(best, budget)?;
            let mut is_through = false;
            best.stage(Stage::SpecialCase, budget, |best, budget| {
                let Some(input) = few else { return Ok(()) };
                let result = budget.within(PATHS_SHARE, |budget| input.bisect(best, budget));
                result.map(|finished| is_through = finished.is_some())
            })?;
            if is_through { Ok(()) } else { exact::solve(best, budget) }
        })
    }
}

type Geometry<'a> = planar::Geometry<'a, BestCaseConnectivity, proving::BestLead>;
type Incumbent<'a> = skeleton::Incumbent<'a, Geometry<'a>>;

impl Setup for Geometry<'_> {
    type Instance = BestCaseConnectivity;

    fn instance(&self) -> &BestCaseConnectivity {
        self.instance
    }

    fn value(&self, tree: &Solution) -> f64 {
        tree.segments().map(|[a, b]| Metric::L2.length(a, b)).fold(0.0, f64::max)
    }

    /// The start's tree may be any, and the minimum one is no worse.
    fn adopt(&self, start: Solution) -> Solution {
        Placement::connect(start.points().to_vec()).map_or(start, |placed| solution(&placed))
    }
}

/// Runs `method` from the regions' centres with their minimum spanning tree.
fn run(
    instance: &BestCaseConnectivity,
    name: &str,
    options: &Options,
    method: impl FnOnce(&mut Incumbent, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<BestCaseConnectivity>, SolveError> {
    let budget = Budget::new(options);
    let geometry = Geometry::new(instance, instance.regions())?;
    let best = Incumbent::new(&geometry, solution(&geometry.centers), &budget);
    best.with_prover(proving::prove).solve(name, budget, method)
}

fn solution(Placement { points, links }: &Placement) -> Solution {
    Solution::new(points.iter().copied(), links.iter().map(|link| link.ends))
}

/// A working copy of a solution. Unlike the incumbent, it can take changes that leave the longest link as it is,
/// which is the only way forward where several links tie.
fn placement(tree: &Solution) -> Placement {
    let link = |&ends: &Edge| Link::between(tree.points(), ends, Metric::L2);
    Placement { points: tree.points().to_vec(), links: tree.edges().iter().map(link).collect() }
}

fn offer(best: &mut Incumbent, placement: &Placement) -> bool {
    best.offer_with(placement.range(), || solution(placement))
}
