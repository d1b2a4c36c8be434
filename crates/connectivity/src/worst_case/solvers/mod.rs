//! The solvers, and how they are run.
//!
//! The adversary picks the solution here. So the incumbent's *value* is the range that the hardest placement needs,
//! and its *bound* is the range that is known to be safe.

mod adversary;
mod cells;
mod centers;
mod cut;
mod exact;
mod frontier;
mod game;
mod proving;
mod safe_tree;
mod search;
mod trial;
mod weighing;

use geonetopt_api::skeleton::{self, Setup};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};

pub use centers::Centers;
pub use exact::Exact;
use safe_tree::SafeTree;

use super::{Solution, WorstCaseConnectivity};
use crate::planar::{self, Placement};

pub(super) const ALL: &[&(dyn Solver<WorstCaseConnectivity> + Sync)] = &[&Auto, &Centers, &Exact];

/// `auto`: [`Exact`].
///
/// ```
/// use geonetopt::prelude::*;
///
/// let disks = WorstCaseConnectivity::new([0.0, 5.0].map(|x| Region::disk([x, 0.0], 1.0)))?;
/// assert_eq!(worst_case::Auto.solve(&disks, &Options::new())?.objective(), 7.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<WorstCaseConnectivity> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &WorstCaseConnectivity,
        options: &Options,
    ) -> Result<Outcome<WorstCaseConnectivity>, SolveError> {
        run(instance, self.name(), options, exact::solve)
    }
}

type Geometry<'a> = planar::Geometry<'a, WorstCaseConnectivity>;
type Incumbent<'a> = skeleton::Incumbent<'a, Geometry<'a>>;

impl Setup for Geometry<'_> {
    type Instance = WorstCaseConnectivity;

    fn instance(&self) -> &WorstCaseConnectivity {
        self.instance
    }

    fn value(&self, placement: &Solution) -> f64 {
        if placement.points() == self.centers.points {
            return self.centers.range();
        }
        Placement::connect(placement.points().to_vec()).map_or(0.0, |placed| placed.range())
    }
}

/// Runs `method` from the regions' centres, and passes it their minimum spanning tree.
fn run(
    instance: &WorstCaseConnectivity,
    name: &str,
    options: &Options,
    method: impl for<'a> FnOnce(&mut Incumbent<'a>, SafeTree<'a>, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<WorstCaseConnectivity>, SolveError> {
    let budget = Budget::new(options);
    let geometry = Geometry::new(instance, instance.regions())?;
    let mut best = Incumbent::new(&geometry, Solution::new(&geometry.centers.points), &budget);
    let tree = SafeTree::of_centers(&geometry);
    tree.offer(&mut best);
    best.with_prover(proving::prove).solve(name, budget, |best, budget| method(best, tree, budget))
}
