//! The solvers against brute force, and the checker against altered answers.

mod checker;
#[path = "../common/mod.rs"]
mod common;
mod geometric;
mod proofs;
mod reductions;
mod roles;
mod solvers;

use common::Rules;
use geonetopt_broadcast::Broadcast;
use geonetopt_graph_algos::Graph;
use proptest::prelude::*;

/// Adds a source and a hop limit, a source alone, or neither.
fn with_demands(network: impl Strategy<Value = Broadcast>) -> impl Strategy<Value = Broadcast> {
    (network, any::<prop::sample::Index>(), 0..9_usize).prop_map(|(network, source, hops)| {
        let source = source.index(network.node_count());
        match hops {
            0 | 1 => network,
            7 | 8 => network.with_source(source).unwrap(),
            _ => network.with_source(source).unwrap().with_max_hops(hops - 1).unwrap(),
        }
    })
}

/// Small instances of every kind, with ties at the range and repeated points.
fn instances() -> impl Strategy<Value = Broadcast> {
    let lattice =
        prop::collection::vec([0..7_i32, 0..4_i32].prop_map(|cell| cell.map(f64::from)), 1..13);
    let scattered = prop::collection::vec([0.0..6.0, 0.0..4.0], 1..13);
    let points =
        prop_oneof![lattice, scattered].prop_map(|points| Broadcast::new(points, 2.0).unwrap());
    let graphs = (1..12_usize).prop_flat_map(|n| {
        prop::collection::vec([0..n, 0..n], n..=2 * n)
            .prop_map(move |edges| Broadcast::from_graph(Graph::new(n, edges).unwrap()))
    });
    with_demands(prop_oneof![points, graphs])
}

/// The least cost, over all subsets; infinite if none is valid.
fn optimum(network: &Broadcast) -> f64 {
    let (n, rules) = (network.node_count(), Rules::of(network));
    let cost = |node: usize| network.costs().map_or(1.0, |costs| costs[node]);
    (0..1_u32 << n).fold(f64::INFINITY, |least, set| {
        let active = (0..n).filter(|node| set >> node & 1 == 1);
        let value: f64 = active.clone().map(cost).sum();
        if value < least && rules.allow(&active.collect::<Vec<_>>()) { value } else { least }
    })
}

fn row(count: u32) -> Broadcast {
    Broadcast::new((0..count).map(|i| [5.0, f64::from(i)]), 1.0).unwrap()
}
