//! Copies, other solvers and planted networks, at sizes where the blocks form long paths.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use approx::assert_relative_eq;
use geonetopt_api::{Instance, Options, Solver, Status};
use geonetopt_connectivity::relay_network::{
    Auto, BlockClosure, LocalSearch, RelayNetwork, relays_for_range,
};
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Metric, Point};
use geonetopt_testing::{Bracket, Permutation, Rng, Similarity, draws};

use super::{METRICS, case_of, range_needed};

fn toward(angle: f64) -> Vector2<f64> {
    Vector2::new(angle.cos(), angle.sin())
}

/// Rings of a few points, each starting at a point of the last. A ring's next cut vertex is often fewer
/// hops from its first one than the rest of the ring is.
fn chain_of_rings(count: usize, rng: &mut Rng) -> Vec<Point> {
    let (mut points, mut heading) = (vec![Point::origin()], 0.0);
    let (bend, mut hinge) = (rng.f64() - 0.5, Point::origin());
    while points.len() < count {
        let size = rng.usize(2..9);
        let step = TAU / size as f64;
        let radius = (0.8 + 0.2 * rng.f64()) / (2.0 * (step / 2.0).sin());
        let center = hinge + radius * toward(heading);
        let corner = |i: usize| center - radius * toward(heading + step * i as f64);
        points.extend((1..size).map(corner));
        let exit = rng.usize(size.div_ceil(4)..=size - size.div_ceil(4));
        hinge = corner(exit);
        heading += step * exit as f64 - TAU / 2.0 + bend;
    }
    points
}

/// Points on three arcs of the unit circle, where all triples tie for a relay at the centre.
pub(super) fn arcs(count: usize, rng: &mut Rng) -> Vec<Point> {
    (0..count).map(|i| toward(2.2 * (i % 3) as f64 + 0.3 * rng.f64()).into()).collect()
}

pub(super) fn layout(rng: &mut Rng) -> Vec<Point> {
    let (count, kind, shape) = (rng.usize(9..40), rng.u8(..10), rng.f64());
    let clumps = [(); 4].map(|()| Vector2::new(rng.f64(), rng.f64()) * 3.0);
    let place = |i: usize, rng: &mut Rng| {
        let (point, along) = (Point::new(rng.f64(), rng.f64()), i as f64 / count as f64);
        match kind {
            0 | 1 => point,
            // A long thin strip.
            2 => Point::new(along + point.x / count as f64, 0.2 * shape * point.y),
            // A horseshoe, whose ends a relay may join.
            3 => point * 0.25 + toward(along * (4.5 + 1.7 * shape)),
            4 => point + clumps[i % (2 + count % 3)],
            // A lattice with gaps, ties and repeats.
            _ => Point::new((9.0 * point.x).floor(), ((1.0 + 5.0 * shape) * point.y).floor()),
        }
    };
    match kind {
        6 => arcs(count, rng),
        7.. => chain_of_rings(count, rng),
        _ => (0..count).map(|i| place(i, rng)).collect(),
    }
}

pub(super) fn network(points: &[Point], relays: usize, metric: Metric) -> RelayNetwork {
    RelayNetwork::new(points, relays).unwrap().with_metric(metric).unwrap()
}

/// A mirrored, turned, rescaled and renumbered copy, and its scale.
fn copy_of(instance: &RelayNetwork, rng: &mut Rng) -> (RelayNetwork, f64) {
    let turns_freely = instance.metric() == Metric::L2 && rng.bool();
    let map = if turns_freely { Similarity::rounding(rng) } else { Similarity::exact(rng) };
    let points = Permutation::random(instance.points().len(), rng).list(instance.points());
    (network(&map.points(&points), instance.max_relays(), instance.metric()), map.scale())
}

#[test]
fn copies_have_one_optimum_in_every_case_of_two_relays() {
    let mut cases = BTreeMap::new();
    for mut rng in draws(700) {
        let metric = if rng.bool() { Metric::L2 } else { METRICS[rng.usize(..4)] };
        let instance = network(&layout(&mut rng), 2, metric);
        let mut bracket = Bracket::new(&instance);
        for _ in 0..3 {
            let (copy, scale) = copy_of(&instance, &mut rng);
            let outcome = bracket.run(&BlockClosure, &copy, scale, &Options::new()).unwrap();
            assert_eq!(outcome.status(), Status::Optimal, "{copy:?}");
            let case = case_of(outcome.solution().unwrap(), copy.points().len());
            *cases.entry(case).or_insert(0) += 1;
        }
    }
    assert!(cases.len() == 6 && cases.values().all(|&count| count >= 10), "{cases:?}");
}

#[test]
fn no_bound_passes_another_solver_or_a_planted_network() {
    for mut rng in draws(120) {
        let (mut nodes, metric) = (layout(&mut rng), METRICS[rng.usize(..4)]);
        rng.shuffle(&mut nodes);
        // Some nodes of the layout become the relays of the planted network.
        let relays = rng.usize(1..5);
        let instance = network(&nodes[relays..], relays, metric);
        let mut bracket = Bracket::new(&instance);
        bracket.plant(range_needed(&nodes, metric));
        for work in [1 << rng.u8(10..20), 3_000_000] {
            let (copy, scale) = copy_of(&instance, &mut rng);
            bracket.solve_copy(&copy, scale, &Options::new().with_work_budget(work));
        }
    }
}

#[test]
fn auto_never_loses_to_either_of_its_methods() {
    for mut rng in draws(80) {
        let instance = network(&layout(&mut rng), rng.usize(1..5), METRICS[rng.usize(..4)]);
        let options = Options::new().with_work_budget(rng.u64(..1 << 21) >> rng.u8(..6));
        let auto = Auto.solve(&instance, &options).unwrap();
        for other in
            [LocalSearch.solve(&instance, &options), BlockClosure.solve(&instance, &options)]
        {
            // An optimal answer may be above another by the tolerance of that word.
            let slack = if auto.status() == Status::Optimal { 1e-6 } else { 1e-12 };
            let limit = other.map_or(f64::INFINITY, |other| other.objective() * (1.0 + slack));
            assert!(auto.objective() <= limit, "{instance:?} {options:?}");
        }
    }
}

/// The range is the least that a planted network needs, or just below or above it.
#[test]
fn no_count_of_relays_is_bounded_above_a_planted_one() {
    for mut rng in draws(60) {
        let (mut nodes, metric) = (layout(&mut rng), METRICS[rng.usize(..4)]);
        rng.shuffle(&mut nodes);
        let (relays, range) = (rng.usize(1..8), range_needed(&nodes, metric));
        let options = Options::new().with_work_budget(2_000_000);
        let count = |range| relays_for_range(&nodes[relays..], range, metric, &options).unwrap();
        let (within, below) = (count(range), count(range.next_down()));
        assert!(within.bound <= relays.min(below.solution.relays().len()), "{nodes:?} {metric:?}");
        assert!(below.bound <= below.solution.relays().len(), "{nodes:?} {metric:?}");
    }
}

#[test]
fn a_block_is_placed_on_the_path_whichever_way_it_is_entered() {
    let xs = [30, 109, 130, 97, 217, 169, 121, 66, 154, 91, 175, -7, 62];
    let ys = [79, 62, 34, 20, 90, 40, 16, 79, 59, 14, 71, 57, 11];
    let thirteen = xs.into_iter().zip(ys).map(|(x, y)| [f64::from(x), f64::from(y)]).collect();
    let xs = [0.0, 0.15, 0.13, -0.74, -1.02, -0.58, 1.02, 0.51];
    let ys = [0.0, -0.04, -0.42, -0.28, -0.19, -1.08, 0.92, 0.46];
    let eight: Vec<[f64; 2]> = xs.into_iter().zip(ys).map(Into::into).collect();
    for (points, optimum) in [(thirteen, 46.238_512), (eight, 0.815_843_1)] {
        let outcome = RelayNetwork::new(&points, 2).unwrap().solve().unwrap();
        assert_eq!(outcome.status(), Status::Optimal);
        assert_relative_eq!(outcome.objective(), optimum, max_relative = 1e-6);
        assert!(RelayNetwork::new(&points, 3).unwrap().solve().unwrap().objective() <= optimum);
    }
}

#[test]
fn points_that_all_tie_take_little_work() {
    let instance = network(&arcs(3000, &mut Rng::with_seed(1)), 2, Metric::L2);
    let outcome = instance.solve_with(&Options::new().with_work_budget(100_000_000)).unwrap();
    assert_eq!((outcome.status(), outcome.stop()), (Status::Optimal, None));
    assert_relative_eq!(outcome.objective(), 1.0, max_relative = 1e-6);
}
