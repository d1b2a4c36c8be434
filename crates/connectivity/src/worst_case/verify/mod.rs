//! The checker. It takes a spanning tree as a hint, and otherwise shares only distances and the halving of cells with
//! the solvers.

pub(super) mod mean;
pub(super) mod proof;

use geonetopt_api::Certificate;
use geonetopt_geom_core::{Metric, Outline, Point, Region, closest_pair};
use geonetopt_graph_algos::{Edge, SpanningTree, check};

use super::{Solution, Violation, Witness, WorstCaseConnectivity};
use crate::placement::check_placement;

pub(super) fn evaluate(
    instance: &WorstCaseConnectivity,
    solution: &Solution,
) -> Result<f64, Violation> {
    check_placement(instance.regions(), 2, solution.points())?;
    // The placement needs the least distance across any split, so a wrong tree could only understate.
    let side = SpanningTree::minimum(solution.points(), Metric::L2)?.bottleneck_side();
    let mut halves: [Vec<Point>; 2] = Default::default();
    for (index, point) in solution.points().iter().enumerate() {
        halves[usize::from(side.binary_search(&index).is_ok())].push(*point);
    }
    Ok(closest_pair(&halves[0], &halves[1], Metric::L2)?.map_or(0.0, |pair| pair.distance))
}

impl Certificate<WorstCaseConnectivity> for Witness {
    fn check(&self, instance: &WorstCaseConnectivity) -> Result<f64, Violation> {
        let regions = instance.regions();
        let edges: Vec<Edge> = match self {
            Self::Trivial => (1..regions.len()).map(|region| [0, region]).collect(),
            Self::Tree { edges } => edges.clone(),
            Self::Proof(proof) => return proof.replay(regions),
        };
        check::spanning_tree(regions.len(), &edges)?;
        Ok(longest_span(regions, &edges))
    }
}

/// The range that spans all of these edges wherever the points are.
fn longest_span(regions: &[Region], edges: &[Edge]) -> f64 {
    let outlines: Vec<Outline> = regions.iter().map(Outline::new).collect();
    let span = |&[u, v]: &Edge| outlines[u].greatest_distance(&outlines[v]).0;
    edges.iter().map(span).fold(0.0, f64::max)
}
