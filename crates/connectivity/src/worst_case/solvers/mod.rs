//! The solvers.

mod centers;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::{Coordinates, Metric, Point, nalgebra};
use geonetopt_graph_algos::SpanningTree;

pub use centers::Centers;

use super::{Solution, Witness, WorstCaseConnectivity};

pub(super) const ALL: &[&(dyn Solver<WorstCaseConnectivity> + Sync)] = &[&Auto, &Centers];

/// How many of the longest edges the adversary tries to stretch.
const TRIES: usize = 8;

/// `auto`: the range of [`Centers`], with a harder adversary. For each of the tree's longest edges,
/// it moves every point as far from that edge's middle as its region allows.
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
        let mut budget = Budget::new(options);
        let (centers, tree) = centers::place(instance)?;
        let mut best = (tree.bottleneck(), centers.clone());
        for link in tree.links().iter().rev().take(TRIES) {
            if budget.spend(256 * centers.len()).is_err() {
                break;
            }
            let middle = nalgebra::center(&centers[link.ends[0]], &centers[link.ends[1]]);
            let away =
                instance.regions().iter().map(|region| region.farthest(middle.coordinates()));
            let points: Vec<Point> = away.map(|point| Point::from_slice(&point)).collect();
            let needed = SpanningTree::minimum(&points, Metric::L2)?.bottleneck();
            if needed > best.0 {
                best = (needed, points);
            }
        }
        let witness = Witness::Tree { edges: tree.edges() };
        Ok(budget.finish(Outcome::new(instance, self.name(), Solution::new(best.1), witness)?))
    }
}
