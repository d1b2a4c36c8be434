//! The checker. It shares line of sight and neighbour search with the solvers, and uses no other code of theirs.

pub(super) mod proof;
mod tolls;

use geonetopt_api::Certificate;
use geonetopt_geom_core::Exact;
use geonetopt_geom_core::limits::{check_len, check_subset};
use geonetopt_graph_algos::check::{flood, is_least_range};

use super::{Infeasibility, Obstacles, Towers, Violation, Witness};
use crate::certificate::check_value;
use crate::model::{Model, rising};
use tolls::{Tolls, tolls};

impl Certificate<Towers> for Witness {
    /// A link needs one end at least as tall as the obstacles. So in a plan for two sites or more, each site can
    /// be assigned to a tall tower: its own, or one that it sees. Each cut can be assigned to a tower that crosses it.
    ///
    /// A short tower costs the fixed price and more, and the values of its cuts pay a part of the fixed price, with
    /// any rest as its site's profit. The site's payment is at most what is then left of that cost, plus its share in
    /// the income of its tall tower. Each such income, with the values of the tall tower's own cuts, is at most its
    /// cost plus its site's greatest profit. Adding up, the payments and values less the profits are at most the
    /// plan's cost.
    fn check(&self, instance: &Towers) -> Result<f64, Violation> {
        let tall = instance.tariff.exact_cost(0.0, instance.obstacles().height).round_down();
        let one_tower = if instance.len() < 2 { 0.0 } else { tall };
        let (payments, cuts) = match self {
            Self::Trivial => return Ok(one_tower),
            Self::Payments { payments } => (payments, &[][..]),
            Self::PaymentsAndCuts { payments, cuts } => (payments, &cuts[..]),
            Self::Proof(_) if one_tower == 0.0 => return Ok(0.0),
            Self::Proof(proof) => return Ok(proof.bound(instance)?.max(one_tower)),
        };
        check_len(payments.len(), instance.len()).map_err(|fault| fault.at("payments"))?;
        for (site, &payment) in payments.iter().enumerate() {
            check_value(payment).map_err(|fault| fault.at_index("payments", site))?;
        }
        let tolls = tolls(instance, cuts)?;
        if one_tower == 0.0 {
            return Ok(0.0);
        }
        let kept = |site: usize| {
            Exact::difference(payments[site], greatest_profit(instance, payments, &tolls, site))
        };
        let values = cuts.iter().map(|cut| Exact::difference(cut.value, 0.0));
        let bound: Exact = instance.local_order().into_iter().map(kept).chain(values).sum();
        Ok(bound.round_down().max(one_tower))
    }
}

/// A site or a cut that adds to the income of a tall tower.
#[derive(Clone, Copy)]
struct Payer {
    distance: f64,
    /// What it gives if the tower sees the ground at that distance.
    payment: f64,
    /// At least what it otherwise has for a short tower, and gives the rest of.
    purse: f64,
}

/// The payers of a tall tower at a site, nearest first, apart from that site and the cuts that it guards.
fn payers(instance: &Towers, payments: &[f64], tolls: &[Tolls], site: usize) -> Vec<Payer> {
    let points = instance.points();
    let others = instance.in_range_of(site).into_iter().filter(|&other| payments[other] > 0.0);
    let sites = others.map(|other| {
        let (payment, relief) =
            (payments[other], tolls[other].guarded.min(instance.cost_per_tower()));
        let purse = if relief > 0.0 { (payment + relief).next_up() } else { payment };
        Payer { distance: (points[site] - points[other]).norm(), payment, purse }
    });
    let cuts = tolls[site].reached.iter().map(|&(distance, payment)| Payer {
        distance,
        payment,
        purse: 0.0,
    });
    let mut payers: Vec<Payer> = sites.chain(cuts).collect();
    payers.sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance));
    payers
}

/// At least the profit of any tower at a site, and at least zero.
///
/// Between two heights at which a tall tower comes to see a payer on the ground, income is convex and cost is
/// linear. So only those heights, and that of the obstacles, need a look.
fn greatest_profit(instance: &Towers, payments: &[f64], tolls: &[Tolls], site: usize) -> f64 {
    let (obstacles, near) = (instance.obstacles(), payers(instance, payments, tolls, site));
    // A site that needs a short tower has something left to give only if it has more than the fixed price.
    let is_rich = |payer: &Payer| payer.purse > instance.cost_per_tower();
    let rich: Vec<Payer> = near.iter().copied().filter(is_rich).collect();
    let richest = rich.iter().map(|payer| payer.purse).fold(0.0, f64::max);
    let heights = near.iter().map(|payer| obstacles.tall_height(payer.distance));

    let (guarded, fixed_price) = (tolls[site].guarded, instance.cost_per_tower());
    // This is the profit of a short tower.
    let mut greatest = if guarded > fixed_price { (guarded - fixed_price).next_up() } else { 0.0 };
    // Each term of a sum adds a rounding, and its own computation a few more.
    let error = (near.len() as f64 + 32.0) * 2.0 * f64::EPSILON;
    let (mut on_ground, mut from_ground) = (0, payments[site] + guarded);
    for height in rising(obstacles.height, &heights.collect::<Vec<_>>()) {
        // Taking each height a little too high for income makes rounding err toward more of it.
        let short =
            |payer: &Payer| obstacles.short_height(payer.distance, height * Obstacles::ROUNDED_UP);
        while let Some(payer) = near.get(on_ground).filter(|next| short(next) == 0.0) {
            (on_ground, from_ground) = (on_ground + 1, from_ground + payer.payment);
        }
        let beyond = near.get(on_ground).map_or(f64::INFINITY, |next| next.distance);
        let costs = rich[rich.partition_point(|payer| payer.distance < beyond)..]
            .iter()
            .map(|payer| (payer.purse, instance.cost(short(payer)) * (1.0 - 8.0 * f64::EPSILON)));
        // Farther sites need taller towers, so once no purse covers that, none gives anything.
        let giving = costs.take_while(|&(_, cost)| cost < richest);
        let from_beyond: f64 = giving.map(|(purse, cost)| (purse - cost).max(0.0)).sum();
        let income = (from_ground + from_beyond) * (1.0 + error);
        greatest = greatest.max(income - instance.cost(height) * (1.0 - error));
    }
    greatest
}

impl Certificate<Towers> for Infeasibility {
    fn check(&self, instance: &Towers) -> Result<f64, Violation> {
        let Self::CutOff { sites, least_range } = self;
        let listed = check_subset("sites", sites, instance.points().len())?;
        let holds = !sites.is_empty()
            && flood(&instance.places.graph, 0, |_| true).iter().map(Option::is_none).eq(listed)
            && is_least_range(instance.points(), *least_range)?;
        if holds { Ok(f64::INFINITY) } else { Err(Violation::FalseReason) }
    }
}
