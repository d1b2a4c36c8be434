//! Inputs on which other libraries have gone wrong, through the whole stack.

use geonetopt::io::json;
use geonetopt::prelude::*;

fn grid(side: i32) -> Broadcast {
    Broadcast::new((0..side * side).map(|i| [i % side, i / side].map(f64::from)), 1.0).unwrap()
}

fn solve_and_verify<I: Instance>(instance: Result<I, geonetopt::InputError>) -> f64 {
    let instance = instance.unwrap();
    instance
        .verify(&instance.solve_with(&Options::new().with_work_budget(50_000_000)).unwrap())
        .unwrap()
        .objective()
}

#[test]
fn a_long_row_fits_a_small_stack() {
    let run = || {
        let row = || (0..200_000).map(|i| [f64::from(i), 0.0]);
        let regions = || row().map(Region::point);
        assert_eq!(solve_and_verify(Broadcast::new(row(), 1.0)), 199_998.0);
        assert!(solve_and_verify(SumOfRadii::new(row(), 1)) >= 100_000.0);
        assert_eq!(solve_and_verify(BestCaseConnectivity::new(regions())), 1.0);
        assert_eq!(solve_and_verify(WorstCaseConnectivity::new(regions())), 1.0);
        assert!(solve_and_verify(LongestTree::new(regions())) > 2.9e10);
        assert_eq!(solve_and_verify(RelayNetwork::new(row(), 1)), 2.0);
        assert!(
            solve_and_verify(Towers::new(row(), 1.0, Obstacles { height: 1.0, clearance: 0.5 }))
                <= 200_000.0
        );
        assert_eq!(
            solve_and_verify(TerrainTowers::new(row(), row().map(|[x, _]| Site::new(x)))),
            0.0
        );
        let wall = row().map(|center| Disk::new(center, 0.5));
        assert_eq!(solve_and_verify(Barrier::new(wall, [[9.0, 9.0], [9.0, -9.0]])), f64::INFINITY);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}

#[test]
fn ties_resolve_alike_in_every_process() {
    const CHILD: &str = "GEONETOPT_TEST_CHILD";
    let answer = json::write_outcome(&grid(4).solve().unwrap()).unwrap();
    if let Ok(expected) = std::env::var(CHILD) {
        return assert_eq!(answer, expected);
    }
    for _ in 0..20 {
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        let output =
            child.arg("ties_resolve_alike_in_every_process").env(CHILD, &answer).output().unwrap();
        assert!(
            output.status.success() && String::from_utf8_lossy(&output.stdout).contains("1 passed")
        );
    }
}

#[test]
fn a_run_cut_short_is_checked_and_not_called_optimal() {
    let network = grid(12);
    let outcome = network.solve_with(&Options::new().with_work_budget(1)).unwrap();
    let report = network.verify(&outcome).unwrap();
    assert!(
        outcome.stop().is_some() && 0.0 < report.bound() && report.bound() < report.objective()
    );
    assert_eq!(outcome.status(), Status::Feasible);
}
