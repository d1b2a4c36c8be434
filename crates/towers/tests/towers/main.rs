//! The solvers against brute force, and the checkers against altered answers.

mod plane;
mod terrain;

use geonetopt_api::Options;
use geonetopt_graph_algos::{Edge, check};
use proptest::prelude::*;

/// Either no limit, or a work budget that stops a solver at some stage.
fn limits() -> impl Strategy<Value = Options> {
    prop_oneof![0..3000_u64, Just(u64::MAX)].prop_map(|work| Options::new().with_work_budget(work))
}

/// The least cost over all ways to pick one height from each list such that the pairs that pass
/// `linked` connect the sites; infinite if there is none.
fn cheapest(
    offers: &[Vec<f64>],
    cost: impl Fn(f64) -> f64,
    linked: impl Fn(Edge, &[f64]) -> bool,
) -> f64 {
    let n = offers.len();
    let mut best = f64::INFINITY;
    for mut code in 0..offers.iter().map(Vec::len).product() {
        let mut pick = |offer: &Vec<f64>| {
            let height = offer[code % offer.len()];
            code /= offer.len();
            height
        };
        let heights: Vec<f64> = offers.iter().map(&mut pick).collect();
        let total: f64 = heights.iter().map(|&height| cost(height)).sum();
        if total < best {
            let pairs = (0..n).flat_map(|u| (0..u).map(move |v| [u, v]));
            if check::connected(
                n,
                &pairs.filter(|&pair| linked(pair, &heights)).collect::<Vec<_>>(),
            )
            .is_ok()
            {
                best = total;
            }
        }
    }
    best
}
