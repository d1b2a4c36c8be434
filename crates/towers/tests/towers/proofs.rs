//! Proofs confirm the optimum, and no altered or misplaced proof confirms more than is true.

use std::num::NonZeroUsize;

use geonetopt_api::proof::ProofError;
use geonetopt_api::wire::Stored;
use geonetopt_api::{Certificate, Options, Outcome, Status};
use geonetopt_testing::{Bracket, Rng, draws, forgeries, proved};
use geonetopt_towers::general::{
    GeneralTowers, Infeasibility, Link, NetworkRules, Violation, Witness,
};
use geonetopt_towers::grid::{ElevationGrid, GridSite, GridTowers};
use geonetopt_towers::plane::{self, Obstacles, Towers};
use geonetopt_towers::terrain::{Site, TerrainTowers};
use serde_json::{from_value, json};

use crate::certificates::graph;
use crate::networks::{optimum, small_network, some_rules};

const TREES: Obstacles = Obstacles { height: 6.0, clearance: 1.0 };

fn is_proof<I: Stored>(outcome: &Outcome<I>) -> bool {
    json!(outcome.witness())["kind"] == "proof"
}

/// Proves `count` instances. Each proof is then forged, and offered for the `others` of its instance. Returns the number
/// of proofs, as most instances need none.
fn examine<I: Stored>(
    count: u64,
    draw: impl Fn(&mut Rng) -> I,
    others: impl Fn(&I, &mut Rng) -> Vec<I>,
) -> usize {
    let mut proofs = 0;
    for mut rng in draws(count) {
        let towers = draw(&mut rng);
        let outcome = proved(&towers);
        let Some(proof) = outcome.witness().filter(|_| is_proof(&outcome)) else { continue };
        proofs += 1;
        let forged = forgeries::<I>(proof, 30, &mut rng);
        for instance in others(&towers, &mut rng).iter().chain([&towers]) {
            let mut bracket = Bracket::new(instance);
            bracket.plant(instance.solve().unwrap().objective());
            assert!(bracket.admit(proof) || *instance != towers);
            forged.iter().for_each(|witness| _ = bracket.admit(witness));
        }
        // A stopped run confirms all that it states, unless its claim makes it optimal.
        let options = Options::new().with_proof().with_work_budget(1 << rng.u32(14..22));
        let [stopped, shared] = [1, 3]
            .map(|threads| options.clone().with_threads(NonZeroUsize::new(threads).unwrap()))
            .map(|options| towers.solve_with(&options).unwrap());
        assert_eq!(stopped.witness(), shared.witness());
        assert!(stopped.bound() <= outcome.objective(), "{stopped} {towers:?}");
        let is_confirmed = towers.verify_strict(&stopped).is_ok();
        assert!(is_confirmed || stopped.status() == Status::Optimal, "{stopped} {towers:?}");
    }
    proofs
}

/// Half of these have a limit of two links, which the witness knows nothing of.
fn tight_network(rng: &mut Rng) -> GeneralTowers {
    let towers = small_network(rng);
    let rules = towers.rules().clone();
    towers.with_rules(if rng.bool() { rules.with_max_links(2) } else { rules }).unwrap()
}

#[test]
fn proofs_for_networks_meet_brute_force() {
    let draw = |rng: &mut Rng| {
        let towers = tight_network(rng);
        assert_eq!(proved(&towers).objective(), optimum(&towers), "{towers:?}");
        towers
    };
    let others = |towers: &GeneralTowers, rng: &mut Rng| {
        let (heights, rules) = (towers.heights(), towers.rules().clone());
        let free = Link { ends: [0, rng.usize(1..heights.len())], heights: [0.0; 2] };
        let linked = GeneralTowers::new(heights.to_vec(), [towers.links(), &[free]].concat());
        let ruled = [rules.clone().with_max_links(3), some_rules(heights.len(), rng)]
            .map(|rules| towers.clone().with_rules(rules));
        ruled.into_iter().chain([linked.unwrap().with_rules(rules)]).map(Result::unwrap).collect()
    };
    let proofs = examine(400, draw, others);
    assert!(proofs > 15, "only {proofs} needed a proof");
}

/// Ridges of whole heights, so that many ends trade height one for one.
fn ridges(count: usize, rng: &mut Rng) -> Vec<f64> {
    (0..2 * count).map(|x| f64::from(rng.u8(..6)) * (x % 2) as f64).collect()
}

#[test]
fn proofs_hold_where_heights_are_free() {
    let on = |sites: Vec<Site>, rules: NetworkRules, rng: &mut Rng| {
        let terrain = (0_u8..).zip(ridges(5, rng)).map(|(x, level)| [x.into(), level]);
        let towers = TerrainTowers::new(terrain, sites).unwrap().with_range(6.0).unwrap();
        towers.with_rules(rules).unwrap()
    };
    let draw = |rng: &mut Rng| {
        let site = |_| {
            let site = Site::new(2.0 * f64::from(rng.u8(..5)));
            if rng.u8(..4) == 0 { site.with_heights([2.0, 5.0]) } else { site }
        };
        on((0..5).map(site).collect(), some_rules(5, rng), rng)
    };
    let others = |towers: &TerrainTowers, rng: &mut Rng| {
        let (sites, rules) = (towers.sites().to_vec(), towers.rules().clone());
        vec![on(sites, rules, rng), towers.clone().with_range(8.0).unwrap()]
    };
    let proofs = examine(40, draw, others);
    assert!(proofs > 4, "only {proofs} needed a proof");
}

#[test]
fn proofs_hold_on_a_grid_with_a_fixed_price() {
    let draw = |rng: &mut Rng| {
        let ground = ElevationGrid::new([0.0; 2], [10.0; 2], [ridges(4, rng)]).unwrap();
        let site = |x: f64| {
            let site = GridSite::new([x, 5.0]).with_standing(rng.u8(..2).into());
            site.with_max_height(rng.u8(4..12).into())
        };
        let towers = GridTowers::new(ground, [5.0, 25.0, 45.0, 65.0].map(site), 50.0).unwrap();
        towers.with_cost_per_tower(2.0).unwrap().with_rules(some_rules(4, rng)).unwrap()
    };
    let others =
        |towers: &GridTowers, _: &mut Rng| vec![towers.clone().with_cost_per_tower(0.0).unwrap()];
    let proofs = examine(30, draw, others);
    assert!(proofs > 3, "only {proofs} needed a proof");
}

#[test]
fn proofs_hold_in_the_plane() {
    // A walk on a lattice, in which places repeat and distances tie.
    let draw = |rng: &mut Rng| {
        let step =
            |&[x, y]: &[f64; 2]| Some([x + f64::from(rng.u8(..5)), y + f64::from(rng.i8(-3..=3))]);
        let points: Vec<_> = std::iter::successors(Some([0.0; 2]), step).take(7).collect();
        let fixed = rng.choice([0.0, 2.0, 14.0]).unwrap();
        Towers::new(points, 5.0, TREES).unwrap().with_cost_per_tower(fixed).unwrap()
    };
    let others = |towers: &Towers, rng: &mut Rng| {
        let low = Towers::new(towers.points(), 5.0, Obstacles { height: 5.0, ..TREES }).unwrap();
        vec![low.with_cost_per_tower(towers.cost_per_tower()).unwrap(), draw(rng)]
    };
    let proofs = examine(24, draw, others);
    assert!(proofs > 8, "only {proofs} needed a proof");
}

#[test]
fn a_proof_refutes_a_network_that_is_too_large_to_try() {
    // Each corner of a triangle has a leaf, so no path passes all sites. A long tail hangs on one of those.
    let net = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 4], [2, 5]];
    let links = || net.into_iter().chain((6..210).map(|site| [site - 1, site]));
    let paths = || NetworkRules::new().with_max_links(2);
    let outcome = proved(&graph(210, links(), paths()));
    let reason @ Infeasibility::Proof(proof) = outcome.infeasibility().unwrap() else {
        panic!("{outcome}");
    };
    let forged =
        forgeries::<GeneralTowers>(&Witness::Proof(proof.clone()), 40, &mut Rng::with_seed(1));
    let optional = paths().with_penalties((0..210).map(|site| (site == 4).then_some(9.0)));
    for easier in [
        graph(210, links(), paths().with_max_links(3)),
        graph(210, links().chain([[3, 4]]), paths()),
        graph(210, links(), optional),
    ] {
        assert!(reason.check(&easier).is_err());
        for witness in &forged {
            assert!(from_value::<Infeasibility>(json!(witness)).unwrap().check(&easier).is_err());
        }
    }
}

/// The examples of the documentation, which fix the stored form.
#[test]
fn stored_proofs_are_read() {
    let links = [[12.0, 0.0], [0.0, 6.0]].map(|heights| Link { ends: [0, 1], heights });
    let towers = GeneralTowers::new([vec![6.0, 12.0], vec![6.0]], links).unwrap();
    let check = |floors, steps| {
        let cuts = json!([{"separator": {"site": 1, "side": [[1, 0]]}}]);
        let search = json!({"cuts": cuts, "steps": steps});
        let proof = json!({"kind": "proof", "floors": floors, "links": [[0, 1]], "search": search});
        from_value::<Witness>(proof).unwrap().check(&towers)
    };
    let floors = || json!([[6, 12], [6]]);
    let steps = [
        json!({"split": [4]}),
        json!({"leaf": {"cuts": [[0, 12]]}}),
        json!({"leaf": {"sums": [[0, 6]]}}),
    ];
    assert_eq!(check(floors(), json!(steps)), Ok(6.0));
    assert_eq!(check(floors(), json!(steps[..2])), Err(Violation::Proof(ProofError::Incomplete)));
    for wrong in [json!([[12, 6], [6]]), json!([[7], [6]]), json!([[6, 12]])] {
        assert!(check(wrong, json!(steps)).is_err());
    }
    // Column 9 is an extra, which may lie between the parts of a split.
    assert!(check(floors(), json!([{"split": [9]}, {"leaf": {}}, {"leaf": {}}])).is_err());

    let towers = Towers::new([[0.0, 0.0], [3.0, 0.0]], 5.0, TREES).unwrap();
    let cuts =
        [0, 1].map(|site| json!({"crossing": {"core": [site], "rim": [], "by": {"height": 1}}}));
    let search = json!({"cuts": cuts, "steps": [{"leaf": {"cuts": [[0, 6], [1, 6]]}}]});
    let proof: plane::Witness = from_value(json!({"kind": "proof", "search": search})).unwrap();
    approx::assert_relative_eq!(proof.check(&towers).unwrap(), 12.0, max_relative = 1e-9);
}
