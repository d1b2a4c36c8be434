//! The solvers against brute force, and the checkers against altered answers.

mod beyond_brute_force;
mod certificates;
mod general;
mod grid;
mod large;
mod networks;
mod plane;
mod proofs;
mod queries;
mod repeaters;
mod terrain;
mod warm_start;

use geonetopt_api::{Instance, Options, SolveError, Status};
use geonetopt_graph_algos::Edge;
use proptest::prelude::*;

/// Either no limit, or a work budget that stops a solver at some stage.
fn limits() -> impl Strategy<Value = Options> {
    prop_oneof![0..3000_u64, Just(u64::MAX)].prop_map(|work| Options::new().with_work_budget(work))
}

/// Every solver's verified bound, and its claimed one, is at most the cost of a `good` plan, infinite if
/// there is none. Unless it is stopped, `auto` proves a plan that costs no more.
fn none_is_beaten<I: Instance>(
    instance: &I,
    options: &Options,
    good: f64,
) -> Result<(), TestCaseError> {
    let good = good * (1.0 + 1e-12);
    for solver in I::SOLVERS {
        let outcome = match solver.solve(instance, options) {
            Err(SolveError::NotApplicable { .. }) => continue,
            result => result?,
        };
        prop_assert_eq!(instance.verify(&outcome)?.objective().is_finite(), good.is_finite());
        prop_assert!(outcome.bound() <= good, "{}: {} > {good}", solver.name(), outcome.bound());
    }
    let outcome = instance.solve_with(&Options::new().with_work_budget(u64::MAX))?;
    prop_assert!(
        outcome.status() != Status::Feasible && outcome.objective() <= good * (1.0 + 1e-6)
    );
    Ok(())
}

/// The least cost over all ways to pick one height from each list such that the pairs that pass
/// `linked` connect the sites; infinite if there is none.
fn cheapest(
    offers: &[Vec<f64>],
    cost: impl Fn(f64) -> f64,
    linked: impl Fn(Edge, &[f64]) -> bool,
) -> f64 {
    let mut best = f64::INFINITY;
    for mut code in 0..offers.iter().map(Vec::len).product() {
        let mut pick = |offer: &Vec<f64>| {
            let height = offer[code % offer.len()];
            code /= offer.len();
            height
        };
        let heights: Vec<f64> = offers.iter().map(&mut pick).collect();
        let total: f64 = heights.iter().map(|&height| cost(height)).sum();
        if total < best && connects(offers.len(), |pair| linked(pair, &heights)) {
            best = total;
        }
    }
    best
}

/// Whether the pairs that pass `linked` connect `count` sites. It is asked with the greater site first.
fn connects(count: usize, linked: impl Fn(Edge) -> bool) -> bool {
    let mut apart: Vec<usize> = (0..count).collect();
    let mut pending = Vec::from_iter(apart.pop());
    while let Some(u) = pending.pop() {
        pending.extend(apart.extract_if(.., |&mut v| linked([u.max(v), u.min(v)])));
    }
    apart.is_empty()
}
