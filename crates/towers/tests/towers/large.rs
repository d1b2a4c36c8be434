//! Instances with more links than a run looks at, and more sites than one window holds.

use std::num::NonZeroUsize;

use approx::assert_relative_eq;
use geonetopt_api::{Instance, Options, Solver, Stage};
use geonetopt_testing::Rng;
use geonetopt_towers::grid::{ElevationGrid, Fresnel, GridSite, GridTowers, NetworkRules};
use geonetopt_towers::plane::{Greedy, Obstacles, Towers};
use geonetopt_towers::terrain::{Site, TerrainTowers};

/// Villages with about 25 others in range.
pub(crate) fn villages(count: usize) -> Towers {
    let (mut rng, side) = (Rng::with_seed(1), 5.0 * (count as f64).sqrt());
    let points: Vec<_> = (0..count).map(|_| [side * rng.f64(), side * rng.f64()]).collect();
    let towers = Towers::new(points, 15.0, Obstacles { height: 6.0, clearance: 1.0 }).unwrap();
    towers.with_cost_per_tower(14.0).unwrap()
}

/// A rough bowl, in which all sites are in range of each other and most see some other from the ground.
fn bowl(count: usize) -> GridTowers {
    let mut rng = Rng::with_seed(2);
    let mut level = |cell: [i32; 2]| {
        f64::from(cell.map(|index| (index - 10).pow(2)).iter().sum::<i32>()) + 40.0 * rng.f64()
    };
    let rows: Vec<Vec<f64>> =
        (0..20).map(|row| (0..20).map(|column| level([row, column])).collect()).collect();
    let grid = ElevationGrid::new([0.0; 2], [200.0; 2], rows).unwrap();
    let sites: Vec<_> =
        (0..count).map(|_| GridSite::new([4000.0 * rng.f64(), 4000.0 * rng.f64()])).collect();
    let towers = GridTowers::new(grid, sites, 6000.0).unwrap().with_cost_per_tower(10.0).unwrap();
    towers.with_fresnel(Fresnel { frequency: 5.8e9, share: 0.6 }).unwrap()
}

fn hills(count: u32) -> TerrainTowers {
    let mut rng = Rng::with_seed(3);
    let terrain: Vec<_> = (0..4 * count).map(|x| [f64::from(x), 60.0 * rng.f64()]).collect();
    let sites =
        (0..count).map(|site| Site::new(f64::from(4 * site)).with_heights([10.0, 25.0, 70.0]));
    TerrainTowers::new(terrain, sites).unwrap().with_range(40.0).unwrap()
}

/// The outcome is the same on one thread and on several, has a bound that the checker confirms, and is within
/// `gap` of that.
fn assert_good_on_any_threads<I: Instance>(instance: &I, work: u64, gap: f64) {
    let options = Options::new().with_work_budget(work);
    let alone = instance.solve_with(&options).unwrap();
    let threaded = instance.solve_with(&options.with_threads(NonZeroUsize::new(3).unwrap()));
    assert_eq!(alone, threaded.unwrap());
    instance.verify_strict(&alone).unwrap();
    assert!(alone.gap() < gap, "{alone}");
    assert_eq!(alone.stages().unwrap().bound, Stage::Relaxation);
}

#[test]
fn many_villages_get_a_plan_and_a_bound_on_any_threads() {
    assert_good_on_any_threads(&villages(1000), 30_000_000, 0.5);
}

#[test]
fn a_long_profile_gets_a_plan_and_a_bound_on_any_threads() {
    assert_good_on_any_threads(&hills(1000), 40_000_000, 0.3);
}

/// A survey of all 180,000 pairs alone would take more than this budget.
#[test]
fn a_crowded_grid_gets_a_plan_and_a_bound_without_a_table_of_all_pairs() {
    assert_good_on_any_threads(&bowl(600), 60_000_000, 0.5);
}

/// A gateway, 150 villages and as many candidates in the bowl, with masts of at most 30 m.
fn backhaul(rules: NetworkRules) -> GridTowers {
    let penalties = (0..301).map(|site| if site <= 150 { 200.0 } else { 0.0 });
    let site_costs = (0..301).map(|site| if site <= 150 { 0.0 } else { 15.0 });
    let rules = rules.with_gateways([0]).with_penalties(penalties).with_site_costs(site_costs);
    bowl(301).with_max_height(30.0).unwrap().with_rules(rules).unwrap()
}

#[test]
fn a_network_gets_a_plan_and_a_bound_on_any_threads() {
    assert_good_on_any_threads(&backhaul(NetworkRules::new()), 60_000_000, 0.2);
}

#[test]
fn many_sites_that_must_be_connected_get_a_plan_within_the_limits() {
    let rules = NetworkRules::new().with_gateways([0]).with_max_hops(6).with_max_links(3);
    let towers = bowl(120).with_rules(rules).unwrap();
    let outcome = towers.solve_with(&Options::new().with_work_budget(60_000_000)).unwrap();
    assert_eq!(outcome.solution().unwrap().edges().len(), 119);
}

/// The search for forests builds a plan from nothing, and a limit may stop it at any point of that.
#[test]
fn a_run_that_is_stopped_early_still_connects_all_sites() {
    let terrain: Vec<_> = (0..60).map(|x| [x, 7 * x % 11].map(f64::from)).collect();
    let sites = (0..30).map(|site| Site::new(f64::from(2 * site)));
    let towers = TerrainTowers::new(terrain, sites).unwrap().with_range(6.0).unwrap();
    for work in (0..60).map(|step| 20_000 * step) {
        let outcome = towers.solve_with(&Options::new().with_work_budget(work)).unwrap();
        assert_eq!(outcome.solution().unwrap().edges().len(), 29);
    }
}

#[test]
fn auto_beats_greedy_and_gains_from_more_work() {
    let (towers, within) = (villages(400), |work| Options::new().with_work_budget(work));
    let greedy = Greedy.solve(&towers, &within(40_000_000)).unwrap().objective();
    let [short, long] =
        [10_000_000, 40_000_000].map(|work| towers.solve_with(&within(work)).unwrap());
    assert!(long.objective() < short.objective().min(greedy), "{long} {short} {greedy}");
    assert_eq!(long.stages().unwrap().solution, Stage::LocalSearch);
}

#[test]
fn a_crowd_in_range_of_each_other_takes_no_quadratic_time() {
    let mut rng = Rng::with_seed(4);
    let points: Vec<_> = (0..20_000).map(|_| [rng.f64(), rng.f64()]).collect();
    let towers = Towers::new(points, 15.0, Obstacles { height: 6.0, clearance: 1.0 }).unwrap();
    let outcome = towers.solve_with(&Options::new().with_work_budget(1_000_000)).unwrap();
    assert_relative_eq!(outcome.objective(), 12.0);
}
