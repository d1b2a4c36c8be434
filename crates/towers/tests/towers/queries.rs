//! Questions about links and plans, against the checker and against dense samples.

use approx::assert_relative_eq;
use geonetopt_api::{InputError, Instance};
use geonetopt_towers::general::{GeneralTowers, Link};
use geonetopt_towers::grid::{
    Clutter, Earth, ElevationGrid, Fresnel, GridSite, GridTowers, NetworkRules, ProfilePoint,
    Service, Solution, Violation,
};
use geonetopt_towers::terrain::{Site, TerrainTowers};
use proptest::prelude::*;

const FREQUENCY: f64 = 9e8;

/// Two sites on a lattice, so that they often coincide, or share a line of cell centres.
fn pairs() -> impl Strategy<Value = GridTowers> {
    let rows = prop::array::uniform4(prop::array::uniform4(0.0..30.0));
    let clutter = (prop_oneof![Just(0.0), Just(7.0)], prop_oneof![Just(0.0), 0.0..2000.0]);
    (rows, [[0..17, 0..17], [0..17, 0..17]], clutter).prop_map(
        |(rows, ends, (height, clearance))| {
            let grid = ElevationGrid::new([0.0, 0.0], [1000.0; 2], rows).unwrap();
            let sites = ends.map(|end| GridSite::new(end.map(|step| 250.0 * f64::from(step))));
            let towers = GridTowers::new(grid, sites, 4000.0).unwrap();
            let towers = towers.with_fresnel(Fresnel { frequency: FREQUENCY, share: 0.6 }).unwrap();
            towers.with_clutter(Clutter { height, clearance }).unwrap()
        },
    )
}

/// The clearance and its share of the zone at a share of the way from site 0, by the textbook's formulas.
fn sample(towers: &GridTowers, heights: [f64; 2], share: f64) -> [f64; 2] {
    let [from, to] = [0, 1].map(|site| towers.sites()[site].at());
    let ground = |share: f64| towers.grid().elevation(from + (to - from) * share).unwrap();
    let (length, clutter) = ((to - from).norm(), towers.clutter());
    let (near, far) = (length * share, length * (1.0 - share));
    let line = (1.0 - share) * (ground(0.0) + heights[0]) + share * (ground(1.0) + heights[1]);
    let is_cluttered = near.min(far) >= clutter.clearance || share == 0.5;
    let top = ground(share) + if is_cluttered { clutter.height } else { 0.0 };
    let clearance = line - top - near * far / (8.0 / 3.0 * 6_371_008.8);
    [clearance, clearance / (299_792_458.0 / FREQUENCY * near * far / length).sqrt()]
}

proptest! {
    #[test]
    fn the_least_height_is_the_checkers(towers in pairs(), other in prop_oneof![Just(0.0), 0.0..60.0], own in 0..2_usize) {
        let link = [own, 1 - own];
        let is_valid = |height: f64| {
            let heights = if own == 0 { [height, other] } else { [other, height] };
            let verdict = towers.evaluate(&Solution::new(heights, [link])).is_ok();
            assert_eq!(towers.is_link_clear(link, [height, other]), Ok(verdict));
            verdict
        };
        match towers.least_clear_height(link, other)? {
            Some(least) => prop_assert!(is_valid(least) && (least == 0.0 || !is_valid(least.next_down()))),
            None => prop_assert!(!is_valid(1e9)),
        }
    }

    #[test]
    fn no_sample_has_less_room_than_the_least(towers in pairs(), heights in [8.0..60.0, 8.0..60.0]) {
        let profile = towers.link_profile([0, 1], heights)?;
        let Some(tightest) = profile.least_zone_share() else {
            prop_assert_eq!(profile.length(), 0.0);
            return Ok(());
        };
        let least = [profile.least_clearance().clearance(), tightest.zone_share().unwrap()];
        for share in (1..1000).map(|step| f64::from(step) / 1000.0) {
            let found = sample(&towers, heights, share);
            prop_assert!(least[0] <= found[0] + 1e-9 && least[1] <= found[1] + 1e-9);
        }
        // Both are reached where they are said to be, which may be on the inner side of a clearing's edge.
        for (measure, point) in [profile.least_clearance(), tightest].into_iter().enumerate() {
            let around = [-1e-12, 0.0, 1e-12].map(|by| (point.distance / profile.length() + by).clamp(0.0, 1.0));
            prop_assert!(around.iter().any(|&at| (sample(&towers, heights, at)[measure] - least[measure]).abs() < 1e-6));
        }
        let back = towers.link_profile([1, 0], [heights[1], heights[0]])?;
        prop_assert!((back.least_zone_share().unwrap().zone_share().unwrap() - least[1]).abs() < 1e-9);
        prop_assert!(!towers.is_link_clear([0, 1], heights)? || least[0] >= -0.01);
        let inner = profile.at(0.3137 * profile.length()).unwrap();
        prop_assert!((inner.clearance() - sample(&towers, heights, 0.3137)[0]).abs() < 1e-9);
    }
}

fn level(middle: Option<f64>) -> GridTowers {
    let grid = ElevationGrid::new([0.0, 0.0], [10_000.0; 2], [[Some(5.0), middle, Some(5.0)]]);
    let sites = [5000.0, 25_000.0].map(|x| GridSite::new([x, 5000.0]).with_heights([1.0]));
    GridTowers::new(grid.unwrap(), sites, 20_000.0).unwrap()
}

#[test]
fn level_ground_has_the_textbooks_numbers() {
    let towers = level(Some(5.0)).with_fresnel(Fresnel { frequency: 2.4e9, share: 0.6 }).unwrap();
    let profile = towers.link_profile([0, 1], [30.0, 30.0]).unwrap();
    let middle = profile.least_zone_share().unwrap();
    assert_relative_eq!(middle.distance, 10_000.0, epsilon = 1e-3);
    assert_relative_eq!(middle.bulge, 5.886, epsilon = 1e-3);
    assert_relative_eq!(middle.zone_radius.unwrap(), 24.991, epsilon = 1e-3);
    assert_relative_eq!(profile.elevation_angles()[1], -0.0674, epsilon = 1e-4);
    assert_eq!((profile.at(-1.0), profile.at(f64::NAN)), (None, None));

    // Heights that are not on offer get answers too.
    assert_eq!(towers.is_link_clear([0, 1], [21.0, 21.0]), Ok(true));
    assert_eq!(towers.is_link_clear([0, 1], [20.8, 20.8]), Ok(false));
    let grounded = towers.link_profile([0, 1], [0.0, 900.0]).unwrap().least_zone_share().unwrap();
    assert_eq!((grounded.distance, grounded.zone_share()), (0.0, Some(0.0)));
    let flat = towers.with_earth(Earth::Flat).unwrap().link_profile([0, 1], [0.0, 20_000.0]);
    assert_eq!(flat.unwrap().elevation_angles(), [45.0, -45.0]);
}

#[test]
fn bad_questions_name_the_item_and_the_cause() {
    fn said<T: std::fmt::Debug>(result: Result<T, InputError>) -> String {
        result.unwrap_err().to_string()
    }
    let towers = level(None);
    let (far, twice) =
        (towers.is_link_clear([0, 2], [1.0; 2]), towers.link_profile([1, 1], [1.0; 2]));
    assert_eq!(said(far), "link[1]: index 2 is out of range for 2 items");
    assert_eq!(said(twice), "link[1]: index 1 is repeated");
    assert_eq!(said(towers.is_link_clear([0, 1], [1.0, -2.0])), "heights[1]: -2 is negative");
    assert_eq!(
        said(towers.least_clear_height([0, 1], f64::NAN)),
        "other: NaN is not a finite number"
    );
    let void = towers.link_profile([0, 1], [1.0; 2]);
    assert_eq!(said(void), "link: needs row 0, column 1, which has no data");
    assert_eq!(towers.least_clear_height([0, 1], 500.0), Ok(None));
}

#[test]
fn terrains_and_listed_links_answer_too() {
    let ridge = [[0.0, 0.0], [100.0, 5.0], [250.0, 20.0], [1000.0, 0.0]];
    let sites = [0.0, 1000.0, 1000.0].map(|x| Site::new(x).with_heights([1.0]));
    let towers = TerrainTowers::new(ridge, sites).unwrap();
    assert_eq!(towers.least_clear_height([1, 0], 10.0), Ok(Some(50.0)));
    assert_eq!(towers.is_link_clear([0, 1], [10.0, 50_f64.next_down()]), Ok(false));
    let profile = towers.link_profile([1, 0], [10.0, 10.0]).unwrap();
    let worst: ProfilePoint = profile.least_clearance();
    assert_eq!(
        (worst.distance, worst.clearance(), profile.least_zone_share()),
        (750.0, -10.0, None)
    );
    assert!(profile.points().is_sorted_by_key(|point| point.distance));
    assert_eq!(towers.link_profile([1, 2], [3.0, 2.0]).unwrap().least_clearance().clearance(), 2.0);
    assert_eq!(towers.with_range(999.0).unwrap().least_clear_height([0, 1], 50.0), Ok(None));

    let links = [[2.0, 9.0], [7.5, 3.0]].map(|heights| Link { ends: [0, 1], heights });
    let towers = GeneralTowers::new([[9.0]; 3], links).unwrap();
    let least = [2.0, 3.0, 9.0].map(|other| towers.least_clear_height([0, 1], other).unwrap());
    assert_eq!(least, [None, Some(7.5), Some(2.0)]);
    assert_eq!(towers.is_link_clear([1, 0], [3.0, 8.0]), Ok(true));
    assert_eq!(towers.is_link_clear([0, 2], [9.0, 9.0]), Ok(false));
}

#[test]
fn each_site_has_its_cost_and_its_nearest_gateway() {
    let edges = [[5, 1], [1, 2], [2, 3], [3, 6], [6, 0]];
    let links = edges.map(|ends| Link { ends, heights: [0.0; 2] });
    let towers = GeneralTowers::new([[4.0]; 7], links).unwrap();
    let rules = NetworkRules::new()
        .with_penalties([None, None, None, Some(0.0), Some(50.0), None, None])
        .with_site_costs([1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let plan = Solution::new([0.0, 4.0, 0.0, 0.0, 0.0, 0.0, 0.0], edges);
    let free = towers.clone().with_rules(rules.clone()).unwrap().site_reports(&plan).unwrap();
    assert_eq!([free[3].service, free[4].service], [Service::Connected, Service::LeftOut]);

    let towers = towers.with_rules(rules.with_gateways([0, 5])).unwrap();
    let reports = towers.site_reports(&plan).unwrap();
    let costs: Vec<f64> = reports.iter().map(|report| report.cost).collect();
    assert_eq!(costs, [1.0, 6.0, 3.0, 4.0, 50.0, 6.0, 7.0]);
    assert_eq!(towers.evaluate(&plan), Ok(costs.iter().sum()));
    let routes = [(0, 0, 0), (1, 5, 1), (2, 5, 2), (3, 0, 2), (5, 5, 0), (6, 0, 1)];
    for (site, gateway, hops) in routes {
        assert_eq!(reports[site].service, Service::Gateway { gateway, hops });
    }
    assert_eq!(towers.site_reports(&Solution::new([0.0; 7], [[0, 6]])), Err(Violation::LeftOut(1)));
}
