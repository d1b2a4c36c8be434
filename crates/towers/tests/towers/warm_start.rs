//! Runs that go on from the caller's plan.

use approx::assert_relative_eq;
use geonetopt_api::{Instance, Options, Solver, Stage, Status};
use geonetopt_towers::SearchAlone;
use geonetopt_towers::general::{GeneralTowers, Link};
use geonetopt_towers::plane::{Auto, Exact, LocalSearch, Solution};
use geonetopt_towers::terrain::{Site, TerrainTowers};

use crate::large::villages;

#[test]
fn the_search_goes_on_from_a_start_that_it_could_not_have_found() {
    let (towers, within) = (villages(600), |work| Options::new().with_work_budget(work));
    let good = LocalSearch.solve(&towers, &within(120_000_000)).unwrap().into_solution().unwrap();

    // The start has links twice and in both directions, and a tower that is too tall.
    let mut heights = good.heights().to_vec();
    *heights.iter_mut().find(|height| **height > 0.0).unwrap() += 0.5;
    let edges = good.edges().iter().flat_map(|&[u, v]| [[u, v], [v, u], [u, v]]);
    let start = Solution::new(heights, edges);
    let cost = towers.evaluate(&start).unwrap();

    for solver in [&Auto as &dyn Solver<_>, &Exact, &LocalSearch] {
        let options = within(16_000_000);
        assert!(solver.solve(&towers, &options).unwrap().objective() > cost, "{}", solver.name());
        let outcome = solver.solve_from(&towers, &start, &options).unwrap();
        assert!(outcome.objective() < cost, "{}: {outcome}", solver.name());
        assert_eq!(outcome.stages().unwrap().solution, Stage::LocalSearch);
        assert_eq!(outcome.solution().unwrap().edges().len(), 599);
    }
}

#[test]
fn an_optimal_start_is_kept_and_proved() {
    let ridges =
        [[0.0, 0.0], [1.0, 6.0], [2.0, 0.0], [3.0, 6.0], [4.0, 0.0], [5.0, 6.0], [6.0, 0.0]];
    let sites = [0.0, 2.0, 4.0, 6.0].map(|x| Site::new(x).with_heights([5.0, 7.0, 12.0, 40.0]));
    let towers = TerrainTowers::new(ridges, sites).unwrap();
    let best = towers.solve().unwrap();
    for solver in TerrainTowers::SOLVERS {
        let outcome =
            solver.solve_from(&towers, best.solution().unwrap(), &Options::new()).unwrap();
        assert_relative_eq!(outcome.objective(), best.objective());
    }
    let again = towers.solve_from(best.solution().unwrap(), &Options::new()).unwrap();
    assert_eq!(again.status(), Status::Optimal);
}

/// All prices of the program are whole, and the start's cost is not. A cutoff one whole step below the start
/// would rule the optimum out.
#[test]
fn a_start_between_two_whole_costs_does_not_hide_the_lower() {
    let ridges = [[0.0, 0.0], [1.0, 3.0], [2.0, 0.0], [3.0, 3.0], [4.0, 0.0], [12.0, 0.0]];
    let listed = [(0.0, vec![12.0]), (2.0, vec![13.0]), (4.0, vec![]), (8.0, vec![])];
    let listed = listed.map(|(x, heights)| Site::new(x).with_heights(heights));
    // The last site offers any height, and needs none.
    let sites = listed.into_iter().chain([Site::new(12.0)]);
    let towers = TerrainTowers::new(ridges, sites).unwrap().with_range(4.0).unwrap();
    let start = Solution::new([12.0, 0.0, 0.0, 0.0, 0.25], [[0, 1], [0, 2], [2, 3], [3, 4]]);
    let outcome = SearchAlone.solve_from(&towers, &start, &Options::new()).unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    assert_relative_eq!(outcome.objective(), 12.0);
}

#[test]
fn a_start_beats_a_first_plan_without_any_work() {
    // The first plan takes the two links whose heights add up to least, which costs 6.
    let links = [([0, 1], [0.0, 3.0]), ([0, 2], [0.0, 3.0]), ([1, 2], [4.0, 0.0])];
    let links = links.map(|(ends, heights)| Link { ends, heights });
    let towers = GeneralTowers::new([vec![], vec![3.0, 4.0], vec![3.0]], links).unwrap();
    let start = Solution::new([0.0, 4.0, 0.0], [[0, 1], [1, 2]]);
    let outcome = towers.solve_from(&start, &Options::new().with_work_budget(0)).unwrap();
    assert_eq!(
        (outcome.solution(), outcome.stages().unwrap().solution),
        (Some(&start), Stage::Start)
    );
}
