//! More work, warm starts and threads.

use std::num::NonZeroUsize;

use approx::assert_relative_eq;
use geonetopt_api::{Instance, Options, Solver, Stage, Status};
use geonetopt_barriers::{Barrier, Exact, LocalSearch, Recursive, Solution};
use geonetopt_geom_core::{Disk, Point};
use geonetopt_testing::Rng;

use crate::score::score;

fn work(units: u64) -> Options {
    Options::new().with_work_budget(units)
}

/// Points in small clearings, so close together that they are best off sharing walls.
pub(crate) fn clearings(columns: u32) -> Barrier {
    let (mut rng, side) = (Rng::with_seed(4), 4.0 * f64::from(columns) + 3.0);
    let place = |i: u32| [i % columns, i / columns].map(|x| 4.0 * f64::from(x) + 3.5);
    let points: Vec<Point> = (0..columns * columns).map(|i| place(i).into()).collect();
    let centers =
        (0..(2.0 * side * side) as usize).map(|_| Point::new(rng.f64(), rng.f64()) * side);
    let clear = centers.filter(|at| points.iter().all(|point| (at - point).norm() > 1.3));
    Barrier::new(clear.map(|at| Disk::new(at, 1.0)), &points).unwrap()
}

#[test]
fn more_work_gives_fewer_disks_and_a_higher_bound() {
    let field = clearings(5);
    let [quick, slow] =
        [8_000_000, 80_000_000].map(|units| LocalSearch.solve(&field, &work(units)).unwrap());
    assert!(slow.objective() < quick.objective() && slow.bound() > quick.bound(), "{quick} {slow}");
    let stages = slow.stages().unwrap();
    assert_eq!((stages.solution, stages.bound), (Stage::LocalSearch, Stage::Relaxation));
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let field = clearings(3);
    for solver in [&LocalSearch as &dyn Solver<Barrier>, &Exact] {
        let solve = |threads| {
            solver
                .solve(&field, &work(20_000_000).with_threads(NonZeroUsize::new(threads).unwrap()))
                .unwrap()
        };
        assert_eq!(solve(1), solve(3));
    }
}

/// The start is a good barrier in falling order, with a spare disk and a loop of its own.
#[test]
fn the_search_goes_on_from_a_start() {
    let field = clearings(5);
    let good = LocalSearch.solve(&field, &work(40_000_000)).unwrap().into_solution().unwrap();
    let spare = (0..field.disks().len()).find(|disk| !good.disks().contains(disk));
    let start = Solution::new(good.disks().iter().rev().copied().chain(spare));
    let start = start.with_loops(good.loops()[..1].to_vec());
    let options = work(6_000_000);
    for solver in [&LocalSearch as &dyn Solver<Barrier>, &Exact] {
        let warm = solver.solve_from(&field, &start, &options).unwrap();
        assert!(warm.objective() <= good.disks().len() as f64);
        assert!(warm.objective() < solver.solve(&field, &options).unwrap().objective());
        assert_relative_eq!(
            score(&field, warm.solution().unwrap().disks()).unwrap(),
            warm.objective()
        );
    }
    let kept = Recursive.solve_from(&field, &start, &options).unwrap();
    assert_eq!(kept.stages().unwrap().solution, Stage::Start);
}

#[test]
fn a_start_of_all_disks_is_solved_like_none() {
    let field = clearings(2);
    let all = Solution::new(0..field.disks().len());
    let (warm, cold) = (field.solve_from(&all, &Options::new()).unwrap(), field.solve().unwrap());
    assert_eq!((warm.status(), warm.objective()), (Status::Optimal, cold.objective()));
}

/// The cost of all disks meets the trivial bound here, which must not pass for an optimum.
#[test]
fn disks_that_cost_nothing_may_still_be_no_barrier() {
    let field =
        Barrier::new([Disk::new([5.0, 0.0], 1.0)], [[0.0, 0.0], [9.0, 0.0], [9.0, 9.0]]).unwrap();
    let field = field.with_costs([0.0]).unwrap();
    for units in [0, u64::MAX] {
        assert_eq!(field.solve_with(&work(units)).unwrap().status(), Status::Infeasible);
    }
}
