use geonetopt_api::{Certificate, InputError, Instance, Options, Solver, Status};
use geonetopt_testing::Rng;
use geonetopt_towers::SearchAlone;
use geonetopt_towers::plane::{
    Cut, Infeasibility, LocalSearch, Obstacles, PrimalDual, Solution, Towers, Violation, Witness,
};
use proptest::prelude::*;

use crate::{cheapest, limits, none_is_beaten};

const TREES: Obstacles = Obstacles { height: 6.0, clearance: 1.0 };

fn instances(sites: std::ops::Range<usize>, side: i32) -> impl Strategy<Value = Towers> {
    let place = prop_oneof![
        [0..side, 0..side].prop_map(|cell| cell.map(f64::from)),
        [0.0..f64::from(side), 0.0..f64::from(side)]
    ];
    let prices = prop::sample::select(vec![(1.0, 0.0), (1.0, 14.0), (0.0, 3.0), (0.3, 1.0)]);
    (prop::collection::vec(place, sites), prices).prop_map(|(points, (per_height, per_tower))| {
        let towers = Towers::new(points, 5.0, TREES).unwrap();
        towers.with_cost_per_height(per_height).unwrap().with_cost_per_tower(per_tower).unwrap()
    })
}

/// The cost of a good plan: the best in which each site has one of a few candidate heights.
fn good_cost(towers: &Towers) -> f64 {
    let distance = |u: usize, v: usize| (towers.points()[u] - towers.points()[v]).norm();
    let sites = 0..towers.points().len();
    let offers = sites.clone().map(|u| {
        sites.clone().map(|v| 6.0 * distance(u, v).max(2.0)).chain([0.0, 3.0, 6.0]).collect()
    });
    let cost = |height: f64| {
        if height > 0.0 { towers.cost_per_height() * height + towers.cost_per_tower() } else { 0.0 }
    };
    cheapest(&offers.collect::<Vec<_>>(), cost, |[u, v], heights| {
        let (short, tall) = (heights[u].min(heights[v]), heights[u].max(heights[v]));
        distance(u, v) <= 5.0 && short + (tall - short) / distance(u, v).max(2.0) >= 6.0 - 1e-12
    })
}

proptest! {
    #[test]
    fn no_plan_beats_the_bound(towers in instances(0..6, 7), options in limits(), payments in prop::collection::vec(0.0..30.0, 6)) {
        let good = good_cost(&towers) * (1.0 + 1e-12);
        none_is_beaten(&towers, &options, good)?;
        let witness = Witness::Payments { payments: payments[..towers.points().len()].to_vec() };
        prop_assert!(witness.check(&towers)? <= good);
    }

    /// Random values are far from a good witness, so these change a good one a little.
    #[test]
    fn no_plan_beats_added_cuts(
        towers in instances(2..6, 8),
        drawn in prop::collection::vec((0.0..16.0, prop::collection::vec(0..3_u8, 5)), 1..3),
    ) {
        let (outcome, count) = (SearchAlone.solve(&towers, &Options::new())?, towers.points().len());
        let (payments, mut cuts) = match outcome.witness().cloned() {
            Some(Witness::Payments { payments }) => (payments, Vec::new()),
            Some(Witness::PaymentsAndCuts { payments, cuts }) => (payments, cuts),
            _ => return Ok(()),
        };
        for (value, sides) in drawn {
            let [core, rim] = [0, 1].map(|side| (0..count).filter(|&site| sides[site] == side).collect::<Vec<_>>());
            cuts.extend((1..count).contains(&(core.len() + rim.len())).then(|| Cut::new(value, core, rim)));
        }
        let bound = Witness::PaymentsAndCuts { payments, cuts }.check(&towers)?;
        prop_assert!(bound <= outcome.objective() && outcome.bound() <= good_cost(&towers) * (1.0 + 1e-12));
    }

    /// The thesis proves a factor of 197, and measures about 2.
    #[test]
    fn primal_dual_stays_near_its_bound(towers in instances(20..60, 18)) {
        let outcome = PrimalDual.solve(&towers, &Options::new())?;
        prop_assert!(outcome.gap() <= 5.0, "{}", outcome.gap());
        prop_assert!(towers.verify(&outcome)?.bound() > 0.0 || outcome.status() == Status::Infeasible);
    }
}

#[test]
fn tiny_and_degenerate_instances_have_their_documented_results() {
    for (count, expected) in [(0, 0.0), (1, 0.0), (2, 12.0), (50, 12.0)] {
        let outcome = Towers::new(vec![[1.0, 1.0]; count], 0.0, TREES).unwrap().solve().unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, expected));
    }
    let open =
        Towers::new([[0.0, 0.0], [3.0, 0.0]], 5.0, Obstacles { height: 0.0, ..TREES }).unwrap();
    assert_eq!(open.with_cost_per_tower(9.0).unwrap().solve().unwrap().objective(), 0.0);
}

/// Two villages of three sites each. A tower of height 12 in the middle of each serves it for 26, but the link between
/// the villages then takes two more towers.
fn two_villages() -> Towers {
    let sites = [-2.0, 0.0, 2.0, 7.0, 9.0, 11.0].map(|x| [x, 0.0]);
    Towers::new(sites, 5.0, TREES).unwrap().with_cost_per_tower(14.0).unwrap()
}

#[test]
fn a_cut_charges_for_joining_two_villages() {
    let (towers, payments) = (two_villages(), vec![20.0, 0.0, 6.0, 6.0, 0.0, 20.0]);
    let alone = Witness::Payments { payments: payments.clone() }.check(&towers).unwrap();
    approx::assert_relative_eq!(alone, 52.0, max_relative = 1e-12);
    let with = |value: f64| {
        let cuts = vec![Cut::new(value, [0, 1], [2])];
        Witness::PaymentsAndCuts { payments: payments.clone(), cuts }.check(&towers).unwrap()
    };
    approx::assert_relative_eq!(with(12.0), 64.0, max_relative = 1e-12);
    // A value that is too high only makes the towers that cross the cut profitable.
    assert!(with(1000.0) < alone);

    let outcome = towers.solve().unwrap();
    assert_eq!(outcome.status(), Status::Optimal);
    assert!(matches!(outcome.witness(), Some(Witness::PaymentsAndCuts { .. })));
    assert!(towers.verify(&outcome).unwrap().bound() > 64.0);
}

#[test]
fn altered_cuts_are_refused() {
    let verdict = |cut: Cut| {
        let cuts = vec![Cut::new(1.0, [0], []), cut];
        Witness::PaymentsAndCuts { payments: vec![0.0; 6], cuts }.check(&two_villages())
    };
    for needless in [Cut::new(1.0, [], []), Cut::new(1.0, 0..4, 4..6)] {
        assert_eq!(verdict(needless), Err(Violation::NeedlessCut(1)));
    }
    let values = [-1.0, f64::NAN, f64::INFINITY].map(|value| Cut::new(value, [0], []));
    for malformed in values.into_iter().chain([Cut::new(1.0, [6], []), Cut::new(1.0, [0, 1], [1])])
    {
        let Err(Violation::Malformed(error)) = verdict(malformed) else { panic!("it is accepted") };
        assert_eq!(error.item().to_string(), "cuts[1]");
    }
    let short = Witness::PaymentsAndCuts { payments: vec![0.0; 5], cuts: Vec::new() };
    assert!(matches!(short.check(&two_villages()), Err(Violation::Malformed(_))));
}

/// The plan has more towers than one window holds.
#[test]
fn local_search_comes_near_its_bound_where_towers_serve_many_sites() {
    let mut rng = Rng::with_seed(1);
    let sites = (0..700).map(|_| [0, 1].map(|_| 140.0 * rng.f64()));
    let towers = Towers::new(sites, 15.0, TREES).unwrap().with_cost_per_tower(14.0).unwrap();
    let solve = |threads: usize| {
        let options =
            Options::new().with_work_budget(80_000_000).with_threads(threads.try_into().unwrap());
        LocalSearch.solve(&towers, &options).unwrap()
    };
    let outcome = solve(1);
    assert!(outcome.gap() < 0.11, "{}", outcome.gap());
    assert_eq!(outcome.solution(), solve(3).solution());
}

#[test]
fn sight_and_range_are_exact() {
    let towers = Towers::new([[0.0, 0.0], [3.0, 4.0], [3.0, 9_f64.next_up()]], 5.0, TREES).unwrap();
    let expected = Infeasibility::CutOff { sites: vec![2], least_range: 9_f64.next_up() - 4.0 };
    assert_eq!(towers.solve().unwrap().infeasibility(), Some(&expected));
    assert_eq!(
        towers.evaluate(&Solution::new([6.0; 3], [[0, 1], [1, 2]])),
        Err(Violation::OutOfRange([1, 2]))
    );

    let pair = Towers::new([[0.0, 0.0], [3.0, 4.0]], 5.0, TREES).unwrap();
    assert_eq!(expected.check(&pair).map_err(drop), Err(()));
    let verdict = |heights: [f64; 2]| pair.evaluate(&Solution::new(heights, [[0, 1]]));
    assert_eq!((verdict([0.0, 30.0]), verdict([14.0, 4.0])), (Ok(30.0), Ok(18.0)));
    for heights in [[0.0, 30_f64.next_down()], [14.0, 4_f64.next_down()], [6.0, 6_f64.next_down()]]
    {
        assert_eq!(verdict(heights), Err(Violation::Blocked([0, 1])));
    }
    assert!(matches!(verdict([-1.0, 99.0]), Err(Violation::Malformed(_))));
}

#[test]
fn bad_input_is_named() {
    let item = |result: Result<Towers, InputError>| result.unwrap_err().item().to_string();
    assert_eq!(item(Towers::new([[0.0; 2]], -1.0, TREES)), "range");
    assert_eq!(
        item(Towers::new([[0.0; 2]], 1.0, Obstacles { clearance: 0.0, ..TREES })),
        "clearance"
    );
    assert_eq!(
        item(Towers::new([[0.0; 2]], 1.0, TREES).unwrap().with_cost_per_tower(f64::NAN)),
        "cost_per_tower"
    );
}
