//! Proposed places for repeaters.

use std::num::NonZeroUsize;

use geonetopt_api::{Options, SolveError};
use geonetopt_geom_core::{Point, Region};
use geonetopt_towers::grid::{
    Clutter, ElevationGrid, Fresnel, GridSite, GridTowers, NetworkRules, Repeaters,
};
use proptest::prelude::*;

use crate::connects;

/// Round hills of 100 m, 2 km apart, with a village in the hollow at each of these multiples of 2 km.
fn hollows(villages: &[[u8; 2]]) -> GridTowers {
    let wave = |cell: u8| (f64::from(cell) * std::f64::consts::PI / 8.0).sin().powi(2);
    let rows = (0..41).map(|row| (0..41).map(move |column| 50.0 * (wave(row) + wave(column))));
    let grid = ElevationGrid::new([-125.0, -125.0], [250.0; 2], rows).unwrap();
    let sites = villages.iter().map(|at| GridSite::new(at.map(|step| 2000.0 * f64::from(step))));
    let towers = GridTowers::new(grid, sites, 3000.0).unwrap().with_antenna_height(6.0).unwrap();
    let towers = towers.with_fresnel(Fresnel { frequency: 5.8e9, share: 0.6 }).unwrap();
    towers.with_max_height(20.0).unwrap()
}

fn proposed(towers: &GridTowers, wanted: &Repeaters) -> GridTowers {
    towers.clone().with_repeaters(wanted, &Options::new()).unwrap()
}

fn is_joined(towers: &GridTowers) -> bool {
    connects(towers.sites().len(), |link| towers.is_link_clear(link, [20.0; 2]).unwrap())
}

#[test]
fn one_hill_serves_the_four_villages_around_it() {
    let towers = hollows(&[[1, 1], [1, 2], [2, 1], [2, 2]]);
    let served = proposed(&towers, &Repeaters::new(1, 40.0));
    assert!(!is_joined(&towers) && is_joined(&served));
    assert!((served.sites()[4].at() - Point::new(3000.0, 3000.0)).norm() <= 250.0);
}

#[test]
fn a_chain_joins_villages_that_no_one_place_sees() {
    assert!(is_joined(&proposed(&hollows(&[[0, 0], [5, 5]]), &Repeaters::new(7, 40.0))));
}

#[test]
fn the_first_places_keep_a_limit_on_hops() {
    let towers = hollows(&[[0, 0], [1, 0], [2, 0], [3, 0], [3, 1], [0, 3]]);
    let towers =
        towers.with_rules(NetworkRules::new().with_gateways([0]).with_max_hops(4)).unwrap();
    let towers = proposed(&towers, &Repeaters::new(7, 40.0));
    let mut reached = vec![0];
    for _ in 0..4 {
        let sees = |u: usize, v: usize| u == v || towers.is_link_clear([u, v], [20.0; 2]).unwrap();
        reached =
            (0..towers.sites().len()).filter(|&v| reached.iter().any(|&u| sees(u, v))).collect();
    }
    assert_eq!(reached[..6], [0, 1, 2, 3, 4, 5]);
}

#[test]
fn the_instance_keeps_all_else() {
    let rules = NetworkRules::new().with_gateways([1]).with_max_hops(4).with_max_links(3);
    let clutter = Clutter { height: 3.0, clearance: 200.0 };
    let towers = hollows(&[[1, 1], [2, 2]]).with_rules(rules.clone()).unwrap();
    let towers = towers.with_clutter(clutter).unwrap().with_cost_per_tower(9.0).unwrap();
    assert_eq!(proposed(&towers, &Repeaters::new(0, 40.0)), towers);
    assert_eq!(proposed(&hollows(&[]), &Repeaters::new(5, 40.0)), hollows(&[]));

    let more = proposed(&towers, &Repeaters::new(1, 40.0).with_heights([12.0]));
    let rules = rules.with_penalties([None, None, Some(0.0)]).with_site_costs([0.0, 0.0, 40.0]);
    assert_eq!((more.rules(), more.sites()[2].heights()), (&rules, Some(&[12.0][..])));
    assert_eq!((more.clutter(), more.fresnel()), (clutter, towers.fresnel()));
    let numbers = (more.max_height(), more.antenna_height(), more.cost_per_tower());
    assert_eq!(numbers, (Some(20.0), 6.0, 9.0));
}

#[test]
fn bad_wishes_and_limits_are_errors() {
    let towers = hollows(&[[1, 1], [2, 2]]);
    let road = Region::segment([0.0, 0.0], [9.0, 9.0]);
    for (wanted, message) in [
        (Repeaters::new(usize::MAX, 1.0), "count: "),
        (Repeaters::new(1, -1.0), "site_cost: -1 is negative"),
        (Repeaters::new(1, 1.0).with_heights([f64::NAN]), "heights[0]: NaN"),
        (Repeaters::new(1, 1.0).with_avoided([road], 0.0), "regions[0]: needs an area"),
    ] {
        let result = towers.clone().with_repeaters(&wanted, &Options::new());
        assert!(
            matches!(result, Err(SolveError::Input(error)) if error.to_string().starts_with(message))
        );
    }
    let stopped =
        towers.with_repeaters(&Repeaters::new(1, 1.0), &Options::new().with_work_budget(9));
    assert!(matches!(stopped, Err(SolveError::Stopped(_))));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(24))]

    #[test]
    fn places_are_new_apart_and_allowed_on_any_threads(
        villages in prop::collection::vec([0..6_u8, 0..6_u8], 1..6),
        count in 0..30_usize,
        hops in prop::option::of(prop_oneof![0..5_usize, Just(usize::MAX)]),
        center in [0.0..1e4, 0.0..1e4],
        work in prop_oneof![Just(u64::MAX), 100_000..900_000_u64],
    ) {
        let rules = hops.into_iter().fold(NetworkRules::new().with_gateways([0]), NetworkRules::with_max_hops);
        let (towers, center) = (hollows(&villages).with_rules(rules)?, Point::from(center));
        let strip = Region::polygon([[2900.0, -1e3], [3100.0, -1e3], [3100.0, 2e4], [2900.0, 2e4]]);
        let wanted = Repeaters::new(count, 40.0).with_avoided([Region::disk(center, 900.0), strip], 300.0);
        let [one, two] = [1, 2].map(|threads| {
            let options = Options::new().with_work_budget(work).with_threads(NonZeroUsize::new(threads).unwrap());
            towers.clone().with_repeaters(&wanted, &options).ok()
        });
        prop_assert_eq!(&one, &two);
        prop_assume!(one.is_some() || work == u64::MAX);
        let places: Vec<Point> = one.unwrap().sites().iter().map(GridSite::at).collect();
        prop_assert!(places.len() <= villages.len() + count);
        prop_assert!(places.len() >= villages.len() + count.min(10));
        for (site, at) in places.iter().enumerate().skip(villages.len()) {
            prop_assert!((at - center).norm() > 1200.0 && (at.x - 3000.0).abs() > 400.0);
            prop_assert!(!places[..site].contains(at));
        }
    }
}
