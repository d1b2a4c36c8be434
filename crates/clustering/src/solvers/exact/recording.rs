//! The cases of branch and price, in the terms of a [`Proof`](crate::Proof).

use super::demand::Demand;
use super::groups::Groups;
use super::relaxation::Relaxation;
use super::search::{Case, Decision};
use crate::proof::{Leaf, Split};

/// The split by whether some ball meets a demand.
pub(super) fn split(demand: Demand, groups: &Groups) -> Split {
    match demand {
        Demand::Point(point) => Split::Pair([point; 2]),
        Demand::Pair(pair) => Split::Pair(pair),
        Demand::Size(radius) => Split::Size(radius),
        Demand::Center(center, radius) => {
            let centers = groups.members_where(|group| group.center == center);
            Split::Around { centers, radius }
        }
    }
}

/// A relaxation's prices, for a case with these decisions, the latest first. `above` splits come before the first.
pub(super) fn leaf(
    relaxation: &Relaxation,
    decisions: impl Iterator<Item = Decision>,
    above: usize,
) -> Leaf {
    let decisions: Vec<Decision> = decisions.collect();
    let (mut points, mut splits) = (Vec::new(), Vec::new());
    for &(demand, price) in &relaxation.prices {
        if let Demand::Point(point) = demand {
            points.push((point, price));
        } else {
            let depth = decisions.iter().rev().position(|&made| made == Decision::Require(demand));
            splits.extend(depth.map(|depth| (above + depth, price)));
        }
    }
    Leaf::Prices { points, splits }
}

/// Splits the root by whether a cover has a centre that is about to be [retired](Groups::retire) at this cost, and goes
/// on with the part where it has none. Tells whether there is such a centre.
///
/// Under the root's prices, the balls of those centres fall short of the greatest excess. So where one is required,
/// the least shortfall can be its price, and adds to the bound.
pub(super) fn retire(root: &mut Case, groups: &Groups, cost: f64) -> bool {
    let costs = groups.active.iter().map(|&group| groups[group].least_cost);
    let Some(least) = costs.filter(|&least| least >= cost).reduce(f64::min) else { return false };
    let relaxation = &root.state.relaxation;
    let Leaf::Prices { points, .. } = leaf(relaxation, std::iter::empty(), 0);
    let splits = vec![(0, (least - relaxation.bound).max(0.0))];
    if let Some((record, place)) = root.record() {
        let centers = groups.members_where(|group| group.least_cost >= cost);
        record.reserve(centers.len());
        record.split(*place, Split::Around { centers, radius: 0.0 }, 2);
        record.support(record.part(*place, 1), least, || Leaf::Prices { points, splits });
        *place = record.part(*place, 0);
    }
    true
}
