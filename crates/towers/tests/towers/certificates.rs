//! No certificate, however it is made or altered, confirms more than is true.

use std::collections::BTreeSet;

use approx::assert_relative_eq;
use geonetopt_api::{Certificate, Instance, Status};
use geonetopt_testing::{Rng, draws};
use geonetopt_towers::general::{
    GeneralTowers, Infeasibility, Link, NetworkRules, Violation, Witness,
};
use geonetopt_towers::grid::{ElevationGrid, Fresnel, GridSite, GridTowers};
use geonetopt_towers::terrain::{Site, TerrainTowers};
use serde_json::{Value, from_value, json};

use crate::networks::{optimum, small_network};

fn some_sites(count: usize, rng: &mut Rng) -> Vec<usize> {
    (0..count).filter(|_| rng.bool()).collect()
}

/// A separator with any site, side and caps.
fn any_separator(towers: &GeneralTowers, rng: &mut Rng) -> Value {
    let count = towers.heights().len();
    let sites = some_sites(count, rng).into_iter();
    let side: Vec<_> =
        sites.map(|site| (site, *rng.choice(&towers.heights()[site]).unwrap())).collect();
    json!({ "value": rng.u8(..9), "site": rng.usize(..count), "side": side })
}

#[test]
fn separators_prove_nothing_false() {
    let (mut accepted, mut refused) = (0, 0);
    for mut rng in draws(300) {
        let towers = small_network(&mut rng);
        let (optimum, found) = (optimum(&towers), towers.solve().unwrap().witness().cloned());
        for _ in 0..40 {
            let mut cuts = if let Some(Witness::Separators { cuts }) = &found {
                cuts.clone()
            } else {
                Vec::new()
            };
            cuts.iter_mut().for_each(|cut| cut.value *= rng.choice([1.0, 1.0, 0.5, 2.0]).unwrap());
            cuts.push(from_value(any_separator(&towers, &mut rng)).unwrap());
            let site = rng.usize(..towers.heights().len());
            for witness in [Witness::Separators { cuts }, Witness::OneLink { site }] {
                let bound = witness.check(&towers);
                assert!(
                    bound.clone().ok().is_none_or(|bound| bound <= optimum),
                    "{witness:?} {towers:?}"
                );
                *(if bound.is_ok() { &mut accepted } else { &mut refused }) += 1;
            }
        }
    }
    assert!(accepted > 5000 && refused > 5000, "{accepted} were accepted, and {refused} refused");
}

#[test]
fn a_malformed_separator_is_named() {
    let link = Link { ends: [0, 1], heights: [2.0, 0.0] };
    let towers = GeneralTowers::new([[2.0]; 2], [link]).unwrap();
    let check =
        |cut: Value| Witness::Separators { cuts: vec![from_value(cut).unwrap()] }.check(&towers);
    assert_eq!(check(json!({ "value": 2, "site": 1, "side": [[1, 2]] })), Ok(2.0));
    assert_eq!(
        check(json!({ "value": 2, "site": 1, "side": [[0, 2], [1, 2]] })),
        Err(Violation::NeedlessCut(0))
    );
    assert_eq!(check(json!({ "value": 2, "site": 1, "side": [] })), Err(Violation::NeedlessCut(0)));
    for (cut, item) in [
        (json!({ "value": -1, "site": 1, "side": [[1, 2]] }), "cuts[0].value"),
        (json!({ "value": 1, "site": 2, "side": [[1, 2]] }), "cuts[0].site"),
        (json!({ "value": 1, "site": 1, "side": [[1, 1]] }), "cuts[0].side[0]"),
        (json!({ "value": 1, "site": 1, "side": [[1, 0], [1, 2]] }), "cuts[0].side[1]"),
    ] {
        let Err(Violation::Malformed(error)) = check(cut) else { panic!("{item} is accepted") };
        assert_eq!(error.item().to_string(), item);
    }
}

/// Stored answers have these witnesses. They know no rules, so they must be refused where there are any.
#[test]
fn dual_values_on_cuts_prove_nothing_false() {
    let mut positive = 0;
    for mut rng in draws(200) {
        let ruled = small_network(&mut rng);
        let plain = ruled.clone().with_rules(NetworkRules::new()).unwrap();
        let (count, optima) = (plain.heights().len(), [optimum(&plain), optimum(&ruled)]);
        for _ in 0..40 {
            let mut cut = || {
                let sites: Vec<_> = some_sites(count, &mut rng)
                    .into_iter()
                    .map(|site| (site, rng.u8(..4) / 2))
                    .collect();
                json!({ "value": rng.u8(..6), "sites": sites })
            };
            let cuts = [cut(), cut()];
            let duals =
                json!({ "root": rng.usize(..count), "rungs": vec![[0; 0]; count], "cuts": cuts });
            for kind in [Witness::Cuts, Witness::Covering] {
                let witness = kind(from_value(duals.clone()).unwrap());
                for (towers, optimum) in [&plain, &ruled].into_iter().zip(optima) {
                    let bound = witness.check(towers).unwrap_or(0.0);
                    assert!(bound <= optimum, "{witness:?} {towers:?}");
                    positive += usize::from(bound > 0.0);
                }
            }
        }
    }
    assert!(positive > 500, "only {positive} bounds said anything");
}

#[test]
fn no_reason_holds_for_an_instance_that_has_a_plan() {
    let mut given = BTreeSet::new();
    for mut rng in draws(400) {
        let towers = small_network(&mut rng);
        let count = towers.heights().len();
        if let Some(reason) = towers.solve().unwrap().infeasibility() {
            given.insert(json!(reason)["kind"].to_string());
            assert_eq!(Infeasibility::NoForest.check(&towers), Ok(f64::INFINITY));
            continue;
        }
        for code in 0..1_usize << count {
            let sites = || (0..count).filter(|site| code >> site & 1 == 1).collect();
            for reason in [
                Infeasibility::CutOff { sites: sites() },
                Infeasibility::TooFar { sites: sites() },
                Infeasibility::Bottleneck { sites: sites() },
                Infeasibility::TooManySites { room: code },
                Infeasibility::NoForest,
            ] {
                assert_eq!(
                    reason.check(&towers),
                    Err(Violation::FalseReason),
                    "{reason:?} {towers:?}"
                );
            }
        }
    }
    assert!(given.len() >= 4, "{given:?}");
}

pub(crate) fn graph(
    count: usize,
    edges: impl IntoIterator<Item = [usize; 2]>,
    rules: NetworkRules,
) -> GeneralTowers {
    let links = edges.into_iter().map(|ends| Link { ends, heights: [0.0; 2] });
    GeneralTowers::new(vec![[0.0]; count], links).unwrap().with_rules(rules).unwrap()
}

#[test]
fn each_limit_has_its_reason() {
    let reason =
        |towers: GeneralTowers| towers.solve().unwrap().into_solution().unwrap_err().to_string();
    let gateway = || NetworkRules::new().with_gateways([0]);
    let chain = |count: usize| (1..count).map(|site| [site - 1, site]);
    assert_eq!(
        reason(graph(300, chain(300), gateway().with_max_hops(297))),
        "sites 298, 299 are too many hops from every gateway, even with the tallest towers"
    );
    let all_pairs = (0..300).flat_map(|v| (0..v).map(move |u| [u, v]));
    assert_eq!(
        reason(graph(300, all_pairs, gateway().with_max_hops(3).with_max_links(4))),
        "the limits on hops and links leave room for 53 sites, and more must be connected"
    );
    // At the end of a long chain, two hubs see six villages.
    let villages = (300..306).flat_map(|village| [[298, village], [299, village]]);
    assert_eq!(
        reason(graph(306, chain(300).chain(villages), gateway().with_max_links(3))),
        "more parts of the network depend on sites 298, 299 than the limit on links lets them serve"
    );
    // A triangle with a leaf at each corner has no path through all its sites.
    let net = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 4], [2, 5]];
    let outcome = graph(6, net, NetworkRules::new().with_max_links(2)).solve().unwrap();
    assert_eq!(outcome.status(), Status::Infeasible);
}

#[test]
fn the_optimum_of_two_sites_is_confirmed() {
    for mut rng in draws(60) {
        // On a ridge in the middle, the ends trade height one for one.
        let is_symmetric = rng.bool();
        let mut levels: Vec<f64> = (0..7).map(|_| 40.0 * rng.f64()).collect();
        levels[3] += if is_symmetric { 100.0 } else { 0.0 };
        let terrain = levels.iter().enumerate().map(|(x, &level)| [100.0 * x as f64, level]);
        let profile = TerrainTowers::new(terrain, [0.0, 600.0].map(Site::new)).unwrap();
        let outcome = profile.solve().unwrap();
        assert_eq!(
            profile.verify_strict(&outcome).unwrap().status(),
            Status::Optimal,
            "{profile:?}"
        );

        let ground = ElevationGrid::new([0.0; 2], [100.0; 2], [levels]).unwrap();
        let site = |x: f64| {
            GridSite::new([x, 50.0])
                .with_standing(rng.u8(..9).into())
                .with_max_height(rng.u8(130..).into())
        };
        let grid = GridTowers::new(ground, [50.0, 650.0].map(site), 999.0).unwrap();
        let grid = grid.with_fresnel(Fresnel { frequency: 5.8e9, share: 0.6 }).unwrap();
        let grid = grid.with_cost_per_tower(rng.choice([0.0, 10.0]).unwrap()).unwrap();
        let outcome = grid.solve().unwrap();
        assert_relative_eq!(
            grid.verify_strict(&outcome).unwrap().bound(),
            outcome.objective(),
            max_relative = 1e-6
        );
    }
}
