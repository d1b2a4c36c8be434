//! Single cuts against single plans. In a whole proof, a false inequality would hide behind any weaker leaf.

use geonetopt_api::Instance;
use geonetopt_testing::{Rng, draws};

use super::{Columns, Cut, Deriver};
use crate::hops::hops_from;
use crate::model::{Model, Offer};
use crate::plan::Solution;
use crate::rules::NetworkRules;
use crate::terrain::{Site, TerrainTowers};
use crate::work::Work;

/// What the sums of this test may lose to rounding.
const ROUNDING: f64 = 1e-12;

/// Up to five sites between low ridges, with listed or any heights, and any mix of the rules.
fn some_towers(rng: &mut Rng) -> TerrainTowers {
    let count = rng.usize(2..6);
    let mut rules = NetworkRules::new()
        .with_penalties(
            (0..count).map(|site| (site != 1 && rng.bool()).then(|| rng.u8(..4).into())),
        )
        .with_site_costs((0..count).map(|_| rng.u8(..3).into()));
    if rng.bool() {
        rules = rules.with_gateways([0].into_iter().chain((rng.u8(..4) == 0).then_some(count - 1)));
        rules = if rng.bool() { rules.with_max_hops(rng.usize(1..4)) } else { rules };
    }
    rules = if rng.bool() { rules.with_max_links(rng.usize(1..4)) } else { rules };
    let terrain: Vec<_> = (0..3 * count)
        .map(|x| [x as f64, if x % 3 == 0 { 0.0 } else { rng.u8(..4).into() }])
        .collect();
    let site = |site: usize| {
        let site = Site::new(3.0 * site as f64);
        if rng.bool() { site.with_heights([1.0, 2.0, 4.0, 6.0]) } else { site }
    };
    TerrainTowers::new(terrain, (0..count).map(site)).unwrap().with_rules(rules).unwrap()
}

fn some_height(offer: Offer, rng: &mut Rng) -> f64 {
    offer.at_most(f64::from(rng.u8(..16)) / 2.0)
}

/// A forest in which many links are just clear. It need not keep the rules.
fn some_plan(towers: &TerrainTowers, rng: &mut Rng) -> Solution {
    let count = towers.len();
    let mut heights: Vec<f64> =
        (0..count).map(|site| some_height(towers.offer(site), rng)).collect();
    let (mut connected, mut edges) = (towers.rules().roots(count), Vec::new());
    for _ in 0..3 * count {
        let ends @ [site, parent] = [rng.usize(..count), *rng.choice(&connected).unwrap()];
        if !connected.contains(&site)
            && let Some(least) = towers.least_height(ends, heights[parent], &Work::default())
        {
            heights[site] = if rng.bool() { least } else { heights[site].max(least) };
            connected.push(site);
            edges.push(ends);
        }
    }
    Solution { heights, edges }
}

/// The values of a plan whose links lead from a site to its parent.
fn values_of(towers: &TerrainTowers, columns: &Columns, plan: &Solution) -> Vec<f64> {
    let (count, mut values) = (towers.len(), vec![0.0; columns.len()]);
    let children = |site| plan.edges.iter().filter(move |ends| ends[1] == site).map(|ends| ends[0]);
    let hops = hops_from(&towers.rules().roots(count), count, count, children);
    for (site, &height) in plan.heights.iter().enumerate() {
        let floors = &columns.floors[site];
        let level = floors.partition_point(|&floor| floor <= height) - 1;
        if hops[site].is_none() {
            values[columns.left_out(site)] = 1.0;
            continue;
        }
        values[columns.levels(site, level).start] = 1.0;
        if level + 1 < floors.len() && height > floors[level] {
            values[columns.extra(site)] = (height - floors[level]) / columns.spans[site];
        }
    }
    for arc in (0..2 * columns.links.len()).filter(|&arc| plan.edges.contains(&columns.ends(arc))) {
        values[columns.arc(arc)] = 1.0;
    }
    values
}

/// A cut of one of six kinds, whose numbers may be just out of range.
fn some_cut(kind: usize, count: usize, links: usize, rng: &mut Rng) -> Cut {
    let (site, link, arc) = (rng.usize(..=count), rng.usize(..=links), rng.usize(..=2 * links));
    match kind {
        0 => {
            let mut side: Vec<_> = (0..count).map(|site| (site, rng.usize(..3))).collect();
            side.retain(|_| rng.bool());
            let has_arcs = rng.bool();
            Cut::Separator {
                site,
                side,
                arcs: (0..2 * links).filter(|_| has_arcs && rng.bool()).collect(),
            }
        }
        1 => Cut::Sight { arc, level: rng.usize(..5) },
        2 => Cut::Peak { link, weight: rng.f64(), levels: [rng.usize(..3), rng.usize(..3)] },
        3 => Cut::Links(site),
        4 => Cut::OneLevel(site),
        _ => Cut::Width(site),
    }
}

#[test]
fn every_plan_meets_every_cut_and_costs_no_less_than_its_values() {
    let mut tight = [0; 6];
    for mut rng in draws(300) {
        let towers = some_towers(&mut rng);
        let count = towers.len();
        let floors = |site: usize| {
            let heights: Vec<f64> =
                (0..4).map(|_| some_height(towers.offer(site), &mut rng)).collect();
            crate::model::rising(0.0, &heights).split_off(1)
        };
        let floors: Vec<Vec<f64>> = (0..count).map(floors).collect();
        let pairs = (0..count).flat_map(|u| (u + 1..count).map(move |v| [u, v]));
        let links: Vec<_> = pairs.filter(|_| rng.u8(..5) > 0).collect();
        let columns = Columns::new(&towers, &floors, &links).unwrap();

        let unavoidable: f64 = (0..count).map(|site| towers.rules().unavoidable(site)).sum();
        let mut plans = Vec::new();
        for plan in (0..40).map(|_| some_plan(&towers, &mut rng)) {
            let Ok(cost) = towers.evaluate(&plan) else { continue };
            let values = values_of(&towers, &columns, &plan);
            let priced: f64 = columns.costs(&towers).iter().zip(&values).map(|(a, b)| a * b).sum();
            assert!(unavoidable + priced <= cost + ROUNDING, "{plan:?} {floors:?} {towers:?}");
            assert!(values.iter().all(|value| (0.0..=1.0).contains(value)));
            plans.push((plan, values));
        }
        let mut deriver = Deriver::new(&towers, &columns);
        for kind in (0..6).chain([0, 0, 0, 2]).cycle().take(200) {
            let cut = some_cut(kind, count, links.len(), &mut rng);
            let Ok(inequality) = deriver.inequality(&cut, |_| Ok(())) else { continue };
            for (plan, values) in &plans {
                let terms =
                    inequality.terms.iter().map(|&(column, weight)| weight * values[column]);
                let surplus = terms.clone().sum::<f64>() - inequality.least;
                assert!(surplus >= 0.0, "{cut:?} {plan:?} {floors:?} {links:?} {towers:?}");
                tight[kind] +=
                    usize::from(surplus < ROUNDING && terms.clone().any(|term| term != 0.0));
            }
        }
    }
    assert!(tight[..5].iter().all(|&count| count > 100), "too few cuts were tight: {tight:?}");
}
