//! Single cuts against single plans. In a whole proof, a false inequality would hide behind any weaker leaf.

use std::collections::BTreeSet;

use geonetopt_api::proof::{Formulation, Meter};
use geonetopt_testing::{Rng, draws};

use super::columns::Columns;
use super::cuts::{By, Cut, OfLink, OfSite};
use super::near;
use crate::hops::hops_from;
use crate::model::Model;
use crate::plane::{Obstacles, Towers};
use crate::work::Work;

const TREES: Obstacles = Obstacles { height: 6.0, clearance: 1.0 };

/// What the sums of this test may lose to rounding, and more than the margin of an inequality.
const ROUNDING: f64 = 1e-10;

/// Some tall towers at a floor or within its step, and short ones that just see one of those. Returns the heights and
/// their values.
fn some_towers(columns: &Columns, rng: &mut Rng) -> (Vec<f64>, Vec<f64>) {
    let (towers, count) = (columns.instance, columns.sites.len());
    let (mut heights, mut values) = (vec![0.0; count], vec![0.0; columns.costs.len()]);
    let (tall, short): (Vec<usize>, Vec<usize>) = (0..count).partition(|_| rng.bool());
    for &t in &tall {
        let site = &columns.sites[t];
        let floor = rng.choice(&site.floors).unwrap();
        let extra = floor.step * rng.choice([0.0, 0.25, 0.75]).unwrap();
        heights[t] = floor.height + extra;
        (values[floor.tall], values[site.extra]) = (1.0, extra / site.extra_unit);
    }
    for o in short {
        let hub = rng.choice(&tall).filter(|&&t| towers.is_in_range([o, t]));
        let least = hub.and_then(|&t| towers.least_height([o, t], heights[t], &Work::default()));
        heights[o] = least.unwrap_or(0.0);
        values[columns.sites[o].built] = f64::from(heights[o] > 0.0);
        values[columns.sites[o].short] = heights[o] / TREES.height;
    }
    for t in tall {
        for (link, &(o, _)) in columns.sites[t].links.clone().zip(&columns.near[t]) {
            let is_clear = towers.is_clear([t, o], [heights[t], heights[o]]);
            values[link] = f64::from(is_clear) * values[columns.sites[o].built];
        }
    }
    (heights, values)
}

/// A cut of one of four kinds, whose numbers may be just out of range.
fn some_cut(kind: usize, count: usize, rng: &mut Rng) -> Cut {
    let (site, theta) = (rng.usize(..=count), 1.2 * rng.f64());
    let mut sites = || (0..count).filter(|_| rng.u8(..3) == 0).collect::<BTreeSet<usize>>();
    let (side, hubs, bare) = (sites(), sites(), sites());
    match kind {
        0 => Cut::Site(site, rng.choice([OfSite::OneTower, OfSite::Short, OfSite::Extra]).unwrap()),
        1 => {
            let by = rng.choice([By::Tall, By::Built, By::Height(1.0), By::Height(theta)]).unwrap();
            Cut::Crossing { core: Vec::from_iter(side), rim: Vec::from_iter(bare), by }
        }
        2 => {
            let rule = rng.choice([OfLink::Built, OfLink::Tall, OfLink::Clear]).unwrap();
            Cut::Link(site, rng.usize(..count), rule)
        }
        _ => Cut::Leaving { side, hubs, bare },
    }
}

#[test]
fn every_plan_meets_every_cut_and_costs_no_less_than_its_values() {
    let mut tight = [0; 4];
    for mut rng in draws(200) {
        let count = rng.usize(2..7);
        let points = (0..count).map(|_| [rng.u8(..12), rng.u8(..8)].map(|x| f64::from(x) / 2.0));
        let towers = Towers::new(points, 4.0, TREES).unwrap().with_cost_per_tower(3.0).unwrap();
        let near = near(&towers, usize::MAX).unwrap();
        let mut columns = Columns::new(&towers, near, |_, _| true, usize::MAX).unwrap();

        let mut plans: Vec<_> = (0..40).map(|_| some_towers(&columns, &mut rng)).collect();
        // A short tower may be as high as the obstacles, so links without a tall end can be clear. They do not count.
        plans.retain(|(heights, values)| {
            let is_tall = |site: usize| columns.sites[site].is_tall(values) > 0.0;
            let is_link = |ends: [usize; 2]| {
                ends.into_iter().any(is_tall) && towers.is_clear(ends, ends.map(|end| heights[end]))
            };
            let seen =
                |u: usize| towers.in_range_of(u).into_iter().filter(move |&v| is_link([u, v]));
            hops_from(&[0], count, count, seen).iter().all(Option::is_some)
        });
        for (heights, values) in &plans {
            let priced: f64 = columns.costs.iter().zip(values).map(|(a, b)| a * b).sum();
            assert!(priced <= towers.total_price(heights) + ROUNDING, "{heights:?} {towers:?}");
            let mut whole = (0..values.len()).filter(|&column| columns.is_whole(column));
            assert!(whole.all(|column| [0.0, 1.0].contains(&values[column])));
        }
        for kind in (0..4).cycle().take(200) {
            let cut = some_cut(kind, count, &mut rng);
            let Ok(inequality) = columns.inequality(&cut, &mut Meter::default()) else { continue };
            for (heights, values) in &plans {
                let terms =
                    inequality.terms.iter().map(|&(column, weight)| weight * values[column]);
                let surplus = terms.clone().sum::<f64>() - inequality.least;
                assert!(surplus >= 0.0, "{cut:?} {heights:?} {towers:?}");
                tight[kind] +=
                    usize::from(surplus < ROUNDING && terms.clone().any(|term| term != 0.0));
            }
        }
    }
    assert!(tight.iter().all(|&count| count > 100), "too few cuts were tight: {tight:?}");
}
