//! Every solver on an instance that keeps it busy: limits, threads and a small stack.

use std::num::NonZeroUsize;
use std::time::Duration;

use fastrand::Rng;
use geonetopt::prelude::*;
use geonetopt::{CancelFlag, InputError, SolveError, Stop};

const COUNT: usize = 3000;

fn scatter(count: usize, [width, height]: [f64; 2]) -> Vec<Point> {
    let mut rng = Rng::with_seed(9);
    (0..count).map(|_| Point::new(width * rng.f64(), height * rng.f64())).collect()
}

/// Each solver's verified outcome, or the limit that came first; `None` where it does not apply.
fn results<I: Instance>(instance: &I, options: &Options) -> Vec<Option<Result<Outcome<I>, Stop>>> {
    let run = |solver: &&(dyn Solver<I> + Sync)| match solver.solve(instance, options) {
        Ok(outcome) => Some(Ok(instance.verify(&outcome).map(|_| outcome).unwrap())),
        Err(SolveError::Stopped(stop)) => Some(Err(stop)),
        Err(SolveError::NotApplicable { .. } | SolveError::TooLarge { .. }) => None,
        Err(error) => panic!("{} by {}: {error}", I::NAME, solver.name()),
    };
    I::SOLVERS.iter().map(run).collect()
}

/// Tries all solvers on each instance, and asserts that each applies to one of them.
fn try_all<I: Instance>(instances: Vec<Result<I, InputError>>) {
    let run = move || {
        let mut is_tried = vec![false; I::SOLVERS.len()];
        for instance in instances.into_iter().map(Result::unwrap) {
            let flag = CancelFlag::new();
            flag.cancel();
            for (options, stop) in [
                (Options::new().with_time_limit(Duration::ZERO), Stop::TimeLimit),
                (Options::new().with_cancel(flag), Stop::Cancelled),
            ] {
                for result in results(&instance, &options).into_iter().flatten() {
                    let stopped = result.map_or_else(Some, |outcome| outcome.stop());
                    assert!(stopped.is_none_or(|stopped| stopped == stop), "{}", I::NAME);
                }
            }
            let options = Options::new().with_work_budget(12_000_000);
            let alone = results(&instance, &options);
            let threaded = results(&instance, &options.with_threads(NonZeroUsize::new(3).unwrap()));
            assert!(alone == threaded, "{}", I::NAME);
            is_tried
                .iter_mut()
                .zip(alone)
                .for_each(|(is_tried, result)| *is_tried |= result.is_some());
        }
        assert!(!is_tried.contains(&false), "{}: {is_tried:?}", I::NAME);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn broadcast_solvers_keep_their_limits() {
    let network = |count, size| Broadcast::new(scatter(count, size), 1.0)?.with_source(0);
    try_all(vec![
        network(COUNT, [100.0, 0.8]),
        network(COUNT, [100.0, 0.8]).and_then(|strip| strip.with_max_hops(200)),
        network(300, [1.4, 1.4]).and_then(|square| square.with_max_hops(2)),
        network(COUNT, [150.0, 2.0]),
        network(COUNT, [20.0, 20.0]),
    ]);
}

#[test]
fn clustering_solvers_keep_their_limits() {
    try_all([COUNT, 20].map(|count| SumOfRadii::new(scatter(count, [9.0, 9.0]), 7)).into());
}

#[test]
fn connectivity_solvers_keep_their_limits() {
    let points = scatter(COUNT, [200.0, 200.0]);
    let disks = || points.iter().map(|at| Region::disk(at, 2.5));
    let segments = points.iter().map(|at| Region::segment(at, [at.x + 3.0, at.y + 1.0]));
    try_all(vec![BestCaseConnectivity::new(disks()), BestCaseConnectivity::new(segments)]);
    try_all(vec![WorstCaseConnectivity::new(disks())]);
    try_all(vec![LongestTree::new(disks())]);
    try_all([2, 30].map(|relays| RelayNetwork::new(&points, relays)).into());
    try_all(vec![FewestRelays::new(&points, 4.0)]);
}

#[test]
fn tower_solvers_keep_their_limits() {
    let trees = Obstacles { height: 6.0, clearance: 1.0 };
    try_all(vec![Towers::new(scatter(COUNT / 3, [100.0, 100.0]), 15.0, trees)]);
    let profile = |count: usize| {
        let heights = scatter(4 * count, [60.0, 0.0]);
        let terrain = heights.iter().enumerate().map(|(i, at)| [i as f64, at.x]);
        let sites = (0..count).map(|i| Site::new(4.0 * i as f64).with_heights([10.0, 25.0, 70.0]));
        TerrainTowers::new(terrain, sites)?.with_range(40.0)
    };
    try_all(vec![profile(COUNT / 3), profile(5)]);
}

#[test]
fn barrier_solvers_keep_their_limits() {
    let field = |points: &[[f64; 2]]| {
        let is_clear =
            |at: &Point| points.iter().all(|&point| (at - Point::from(point)).norm() > 3.0);
        let centers = scatter(COUNT, [42.0, 42.0]).into_iter().filter(is_clear);
        Barrier::new(centers.map(|at| Disk::new(at, 1.0)), points)
    };
    let points = [[10.0, 10.0], [30.0, 12.0], [20.0, 30.0], [12.0, 19.0]];
    try_all(vec![field(&points[..2]), field(&points)]);
}
