use geonetopt_api::{Certificate, Instance, Status};
use geonetopt_towers::grid::{
    Clutter, Earth, ElevationGrid, Fresnel, GridSite, GridTowers, Infeasibility, Solution,
    Violation,
};
use geonetopt_towers::plane::{Obstacles, Towers};
use proptest::prelude::*;

use crate::{cheapest, limits, none_is_beaten};

fn flat(side: f64) -> ElevationGrid {
    ElevationGrid::new([0.0, 0.0], [side / 3.0; 2], [[100.1; 3]; 3]).unwrap()
}

fn pair(length: f64) -> GridTowers {
    GridTowers::new(flat(60_000.0), [0.0, length].map(|x| GridSite::new([x, 0.0])), length).unwrap()
}

fn is_clear(towers: &GridTowers, heights: [f64; 2]) -> bool {
    towers.evaluate(&Solution::new(heights, [[0, 1]])).is_ok()
}

fn sites() -> impl Strategy<Value = Vec<GridSite>> {
    let site = (
        [0..9, 0..9],
        prop::option::of(prop::collection::vec(1..40, 1..3)),
        prop_oneof![Just(0), 0..30],
    );
    let site = site.prop_map(|(cell, heights, standing)| {
        let site = GridSite::new(cell.map(|c| 500.0 * f64::from(c))).with_standing(standing.into());
        heights
            .map_or(site.clone(), |heights| site.with_heights(heights.into_iter().map(f64::from)))
    });
    prop::collection::vec(site, 0..5)
}

proptest! {
    #[test]
    fn no_plan_beats_the_bound(
        rows in prop::array::uniform4(prop::array::uniform4(0.0..30.0)),
        sites in sites(),
        per_tower in prop_oneof![Just(0.0), Just(9.0)],
        options in limits(),
    ) {
        let grid = ElevationGrid::new([0.0, 0.0], [1000.0; 2], rows)?;
        let instance = |sites: &[GridSite]| {
            let towers = GridTowers::new(grid.clone(), sites.to_vec(), 4000.0).unwrap().with_max_height(25.0).unwrap();
            towers.with_fresnel(Fresnel { frequency: 5e9, share: 0.6 }).unwrap().with_cost_per_tower(per_tower).unwrap()
        };
        let added = |site: &GridSite| {
            let heights = site.heights().unwrap_or(&[2.0, 6.0, 12.0, 25.0]).iter().filter(|&&height| height <= 25.0);
            heights.map(|height| (height - site.standing()).max(0.0)).chain([0.0]).collect()
        };
        let pairs: Vec<Vec<_>> = sites.iter().map(|u| sites.iter().map(|v| instance(&[u.clone(), v.clone()])).collect()).collect();
        let good = cheapest(
            &sites.iter().map(added).collect::<Vec<_>>(),
            |added| if added > 0.0 { added + per_tower } else { 0.0 },
            |[u, v], added| is_clear(&pairs[v][u], [v, u].map(|site| sites[site].standing() + added[site])),
        );
        none_is_beaten(&instance(&sites), &options, good)?;
    }

    /// The two settings have their own geometry and their own programs.
    #[test]
    fn clutter_on_a_flat_grid_is_the_plane(points in prop::collection::vec([0.0..7.0, 0.0..7.0], 2..7), per_tower in prop_oneof![Just(0.0), Just(14.0)]) {
        let plane = Towers::new(&points, 6.0, Obstacles { height: 6.0, clearance: 1.0 })?.with_cost_per_tower(per_tower)?.solve()?;
        let grid = GridTowers::new(flat(9.0), points.iter().map(GridSite::new), 6.0)?.with_earth(Earth::Flat)?;
        let grid = grid.with_clutter(Clutter { height: 6.0, clearance: 1.0 })?.with_cost_per_tower(per_tower)?.solve()?;
        prop_assert_eq!(plane.status(), grid.status());
        prop_assert!(plane.bound() <= grid.objective() + 1e-6 && grid.bound() <= plane.objective());
    }
}

#[test]
fn curvature_and_fresnel_zones_have_their_textbook_sizes() {
    let flat_earth = |length| pair(length).with_earth(Earth::Flat).unwrap();
    let zone = Fresnel { frequency: 2.4e9, share: 1.0 };
    for (towers, height) in [
        (pair(40_000.0), 23.54),
        (pair(40_000.0).with_earth(Earth::KFactor(1.0)).unwrap(), 31.39),
        (flat_earth(10_000.0).with_fresnel(zone).unwrap(), 17.67),
    ] {
        assert!(
            is_clear(&towers, [height + 0.01; 2]) && !is_clear(&towers, [height; 2]),
            "{height}"
        );
    }
    assert_eq!(flat_earth(40_000.0).solve().unwrap().objective(), 0.0);
}

#[test]
fn a_standing_tower_is_free_and_cannot_be_lowered() {
    let sites = [GridSite::new([0.0, 0.0]).with_standing(99.0), GridSite::new([40_000.0, 0.0])];
    let towers =
        GridTowers::new(flat(60_000.0), sites, 5e4).unwrap().with_max_height(10.0).unwrap();
    let outcome = towers.solve().unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 0.0));
    assert_eq!(
        towers.evaluate(&Solution::new([98.0, 0.0], [[0, 1]])),
        Err(Violation::NotOffered(0))
    );
    assert_eq!(
        towers.evaluate(&Solution::new([99.0, 11.0], [[0, 1]])),
        Err(Violation::NotOffered(1))
    );
}

#[test]
fn a_tower_at_its_limit_is_proved() {
    let ridge = ElevationGrid::new([0.0, 0.0], [100.0; 2], [[0.0, 20.0, 0.0, 0.0, 0.0]]).unwrap();
    let sites = [GridSite::new([450.0, 50.0]), GridSite::new([50.0, 50.0]).with_max_height(20.0)];
    let outcome = GridTowers::new(ridge, sites, 900.0)
        .unwrap()
        .with_earth(Earth::Flat)
        .unwrap()
        .solve()
        .unwrap();
    assert_eq!((outcome.status(), outcome.objective().round()), (Status::Optimal, 40.0));
}

#[test]
fn gaps_and_unreachable_sites_are_named() {
    let grid = ElevationGrid::new([0.0, 0.0], [10.0; 2], [[Some(1.0), None, Some(1.0)]]).unwrap();
    let towers =
        |x: f64| GridTowers::new(grid.clone(), [5.0, x].map(|x| GridSite::new([x, 5.0])), 99.0);
    assert_eq!(towers(31.0).unwrap_err().to_string(), "sites[1].at[0]: 31 is outside 0 to 30");
    assert_eq!(
        towers(12.0).unwrap_err().to_string(),
        "sites[1].at: needs row 0, column 1, which has no data"
    );

    let (towers, reason) = (towers(25.0).unwrap(), |column| Infeasibility::NoData {
        sites: vec![1],
        link: [1, 0],
        row: 0,
        column,
    });
    assert_eq!(towers.solve().unwrap().infeasibility(), Some(&reason(1)));
    assert_eq!(reason(2).check(&towers), Err(Violation::FalseReason));
    let low = pair(40_000.0).with_max_height(20.0).unwrap();
    assert_eq!(
        low.solve().unwrap().infeasibility(),
        Some(&Infeasibility::CutOff { sites: vec![1] })
    );
    assert_eq!(
        low.with_earth(Earth::KFactor(0.0)).unwrap_err().to_string(),
        "earth.k_factor: 0 is outside 0.01 to 1000000"
    );
}
