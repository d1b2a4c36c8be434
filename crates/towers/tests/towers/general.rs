use geonetopt_api::{Instance, Options, Solver, Status};
use geonetopt_towers::general::{GeneralTowers, Greedy, Link, Milp, PrimalDual};
use proptest::prelude::*;

use crate::{cheapest, limits, none_is_beaten};

fn instances() -> impl Strategy<Value = GeneralTowers> {
    let height = || prop_oneof![(0..9).prop_map(f64::from), 0.0..9.0];
    let link = ([0..6_usize, 0..6_usize], [height(), height()])
        .prop_map(|(ends, heights)| Link { ends, heights: heights.map(|h| h * 0.7) });
    (
        prop::collection::vec(prop::collection::vec(height(), 1..4), 0..7),
        prop::collection::vec(link, 10..50),
    )
        .prop_map(|(heights, mut links)| {
            links.retain(|&Link { ends: [u, v], .. }| u != v && u.max(v) < heights.len());
            GeneralTowers::new(heights, links).unwrap()
        })
}

fn optimum(towers: &GeneralTowers) -> f64 {
    cheapest(
        towers.heights(),
        |height| height,
        |[u, v], heights| {
            let is_met =
                |link: &&Link| (0..2).all(|end| heights[link.ends[end]] >= link.heights[end]);
            towers
                .links()
                .iter()
                .filter(is_met)
                .any(|link| link.ends == [u, v] || link.ends == [v, u])
        },
    )
}

proptest! {
    #[test]
    fn exact_solvers_meet_brute_force(towers in instances(), options in limits()) {
        let optimum = optimum(&towers);
        none_is_beaten(&towers, &options, optimum)?;
        let found = Milp.solve(&towers, &Options::new())?.objective();
        prop_assert!(optimum * (1.0 - 1e-9) <= found && found <= optimum * (1.0 + 1e-6));
    }
}

/// Figure 4.2 of the thesis. Site 0 at its top sees all; the others form a chain of rising prices.
fn harmonic_chain(n: usize) -> GeneralTowers {
    let top = |site: usize| match site {
        0 => 2.0 * (n - 2) as f64,
        _ if site < n => (n - 2) as f64 / site as f64,
        _ => f64::from(site == n),
    };
    let star = (1..n + 2).map(|site| Link { ends: [0, site], heights: [top(0), 0.0] });
    let chain =
        (1..=n).map(|site| Link { ends: [site, site + 1], heights: [top(site), top(site + 1)] });
    GeneralTowers::new((0..n + 2).map(|site| [top(site)]), star.chain(chain)).unwrap()
}

#[test]
fn greedy_can_be_off_by_a_logarithm() {
    let (towers, optimum) = (harmonic_chain(200), 396.0);
    let greedy = Greedy.solve(&towers, &Options::new()).unwrap().objective();
    assert!(greedy >= optimum * 200_f64.ln() / 2.0, "{greedy}");
    let best = towers.solve().unwrap();
    assert_eq!((best.status(), best.objective()), (Status::Optimal, optimum));
}

/// Figure 4.4 of the thesis. Towers of 1 on the right see all the left; one of 8 sees all.
#[test]
fn primal_dual_can_be_off_by_a_linear_factor() {
    let heights = (0..80).map(|site| if site == 79 { vec![1.0, 8.0] } else { vec![1.0] });
    let pairs = (0..80).flat_map(|v| (0..v).map(move |u| [u, v]));
    let rule = |[u, v]: [usize; 2], [_, height]: [f64; 2]| {
        height >= 8.0 || (u < 40 && v >= 40 && height >= 1.0)
    };
    let towers = GeneralTowers::from_rule(heights, pairs, rule).unwrap();
    assert_eq!(PrimalDual.solve(&towers, &Options::new()).unwrap().objective(), 40.0);
    let best = towers.solve().unwrap();
    assert_eq!((best.status(), best.objective()), (Status::Optimal, 8.0));
}

#[test]
fn a_huge_unused_height_changes_nothing() {
    let links = [[2.0, 0.0], [0.0, 1.0]].map(|heights| Link { ends: [0, 1], heights });
    let towers = GeneralTowers::new([[2.0, 1e50], [1.0, 1e50]], links).unwrap();
    let outcome = towers.solve().unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 1.0));
    assert_eq!(Milp.solve(&towers, &Options::new()).unwrap().objective(), 1.0);
}

#[test]
fn milp_tells_cheap_towers_apart_after_a_dear_first_plan() {
    let heights = [vec![1e30], vec![3.0], vec![2.0, 4.0]];
    let links =
        [([0, 1], [1e30, 0.0]), ([0, 2], [0.0, 2.0]), ([1, 2], [3.0, 0.0]), ([1, 2], [0.0, 4.0])];
    let towers = GeneralTowers::new(heights, links.map(|(ends, heights)| Link { ends, heights }));
    assert_eq!(Milp.solve(&towers.unwrap(), &Options::new()).unwrap().objective(), 4.0);
}

#[test]
fn bad_input_is_named() {
    let message = |ends, heights| {
        GeneralTowers::new([[1.0]; 2], [Link { ends, heights }]).unwrap_err().to_string()
    };
    assert_eq!(message([0, 2], [0.0; 2]), "links[0].ends: index 2 is out of range for 2 items");
    assert_eq!(message([1, 1], [0.0; 2]), "links[0].ends: index 1 is repeated");
    assert_eq!(message([0, 1], [0.0, -1.0]), "links[0].heights[1]: -1 is negative");
    for end in 0..2 {
        let error = GeneralTowers::from_rule([[1.0]; 2], [[0, 1]], |_, heights| heights[end] < 1.0)
            .unwrap_err();
        assert_eq!(error.to_string(), "pairs[0]: needs to stay clear when a tower is raised");
    }
}
