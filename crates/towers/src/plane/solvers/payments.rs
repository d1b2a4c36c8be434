//! Payments near the optimum of the covering relaxation: see [`Witness::Payments`].

use geonetopt_api::Budget;
use geonetopt_lp_primal_dual::raise_bound;

use crate::plane::{Towers, Witness};
use crate::solvers::Incumbent;

const STEPS: usize = 400;

/// Improves payments, given each site's others in range with their distances, nearest first.
pub(super) fn raise(
    best: &mut Incumbent<Towers>,
    near: &[Vec<(usize, f64)>],
    mut payments: Vec<f64>,
    budget: &mut Budget,
) {
    let instance = best.instance;
    let effort: usize = near.iter().map(|others| 4 * others.len() + 8).sum();
    let steps = STEPS.min(usize::try_from(budget.left() / 4).unwrap_or(usize::MAX) / effort);
    let bound =
        raise_bound(&mut payments, best.cost(), steps, budget, |payments, slope, budget| {
            slope.fill(1.0);
            let mut bound: f64 = payments.iter().sum();
            for (site, others) in near.iter().enumerate() {
                let (profit, height, work) = best_tower(instance, payments[site], others, payments);
                budget.spend(work)?;
                if profit > 0.0 {
                    bound -= profit;
                    slope[site] -= 1.0;
                    let pays = |&&(other, distance): &&(usize, f64)| {
                        payments[other] >= short_cost(instance, distance, height)
                    };
                    others.iter().filter(pays).for_each(|&(other, _)| slope[other] -= 1.0);
                }
            }
            Ok(bound)
        });
    best.offer_witness(bound, Witness::Payments { payments });
}

fn short_cost(instance: &Towers, distance: f64, tall: f64) -> f64 {
    instance.cost(instance.obstacles().short_height(distance, tall))
}

/// The most by which a tall tower's income exceeds its cost, its height, and the work done.
fn best_tower(
    instance: &Towers,
    own: f64,
    others: &[(usize, f64)],
    payments: &[f64],
) -> (f64, f64, usize) {
    // Only a site that pays more than a tower's fixed price gives anything from beyond the disk.
    let is_rich = |&place: &usize| payments[others[place].0] > instance.cost_per_tower();
    let rich: Vec<usize> = (0..others.len()).filter(is_rich).collect();
    let obstacles = instance.obstacles();
    let (mut best, mut inside) = ((f64::NEG_INFINITY, 0.0), own);
    for seen in 0..=others.len() {
        let last = seen.checked_sub(1).map(|last| others[last]);
        inside += last.map_or(0.0, |(other, _)| payments[other]);
        let height = last.map_or(obstacles.height, |(_, distance)| obstacles.tall_height(distance));
        let beyond =
            rich.iter().rev().take_while(|&&place| place >= seen).map(|&place| others[place]);
        let income: f64 = beyond
            .map(|(other, distance)| {
                (payments[other] - short_cost(instance, distance, height)).max(0.0)
            })
            .sum();
        if inside + income - instance.cost(height) > best.0 {
            best = (inside + income - instance.cost(height), height);
        }
    }
    (best.0, best.1, others.len() * (4 + rich.len()) + 8)
}
