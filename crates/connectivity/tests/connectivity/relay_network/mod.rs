//! Relay networks.

mod anytime;
mod beyond_brute_force;
mod fewest;
mod proofs;
mod properties;
mod two_relays;

use geonetopt_connectivity::relay_network::Solution;
use geonetopt_geom_core::{Metric, Point};
use geonetopt_graph_algos::{BlockCutForest, Graph};

use crate::{greatest, prim};

const METRICS: [Metric; 4] = [Metric::L2, Metric::L1, Metric::LInf, Metric::Lp(3.0)];

/// The least range at which the nodes are connected, and stay so without any one.
fn range_needed(nodes: &[Point], metric: Metric) -> f64 {
    let connecting = |nodes: &[Point]| greatest(prim(nodes, |a, b| metric.length(a, b)));
    greatest((0..nodes.len()).map(|i| connecting(&[&nodes[..i], &nodes[i + 1..]].concat())))
        .max(connecting(nodes))
}

/// The case of section 4.2 that an answer falls under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Case {
    OneRelay,
    BaseEdges,
    IsolatedBlocks,
    BlockPath,
    AdjacentRelays,
    CoveredComponent,
}

fn case_of(solution: &Solution, points: usize) -> Case {
    let (own, spokes): (Vec<_>, Vec<_>) =
        solution.edges().iter().partition(|edge| edge[0].max(edge[1]) < points);
    let forest = BlockCutForest::new(&Graph::new(points, own).unwrap());
    let base = forest.leaf_blocks().count() + 2 * forest.isolated_blocks().count();
    match (forest.component_count() > 1, spokes.len() > base) {
        _ if solution.relays().len() < 2 => Case::OneRelay,
        _ if spokes.contains(&[points, points + 1]) => Case::AdjacentRelays,
        (false, false) => Case::BaseEdges,
        (false, true) => Case::BlockPath,
        (true, false) if forest.isolated_blocks().all(|block| block.len() == 1) => Case::BaseEdges,
        (true, false) => Case::IsolatedBlocks,
        (true, true) => Case::CoveredComponent,
    }
}
