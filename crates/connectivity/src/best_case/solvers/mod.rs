//! The solvers, and the steps that they share.

mod centers;
mod cinch_up;
mod split;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::{Metric, Point, Region};
use geonetopt_graph_algos::SpanningTree;

pub use centers::Centers;
pub use cinch_up::CinchUp;

use super::{BestCaseConnectivity, Solution};

pub(super) const ALL: &[&(dyn Solver<BestCaseConnectivity> + Sync)] = &[&Auto, &Centers, &CinchUp];

/// `auto`: the best method that applies, which is [`CinchUp`] followed by a new tree on its points.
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
        run(instance, self.name(), options, |mut points, tree| {
            cinch_up::cinch_leaves(instance.regions(), &mut points, tree);
            let edges = SpanningTree::minimum(&points, Metric::L2)?.edges();
            Ok(Solution::new(points, edges))
        })
    }
}

/// Passes the regions' centres and their minimum spanning tree to `method`, and adds the bound.
fn run(
    instance: &BestCaseConnectivity,
    name: &str,
    options: &Options,
    method: impl FnOnce(Vec<Point>, &SpanningTree) -> Result<Solution, SolveError>,
) -> Result<Outcome<BestCaseConnectivity>, SolveError> {
    let mut budget = Budget::new(options);
    let centers: Vec<Point> = instance.regions().iter().map(Region::center).collect();
    let tree = SpanningTree::minimum(&centers, Metric::L2)?;
    let solution = method(centers, &tree)?;
    let witness = split::widest_split(instance.regions(), solution.edges(), &mut budget);
    Ok(budget.finish(Outcome::new(instance, name, solution, witness)?))
}
