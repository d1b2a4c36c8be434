//! The checker. It shares line of sight and neighbour search with the solvers, and nothing else.

use geonetopt_api::{Certificate, Fault};
use geonetopt_geom_core::limits::{check_len, check_subset};
use geonetopt_geom_core::{Exact, Metric, PointIndex};
use geonetopt_graph_algos::DiskGraph;
use geonetopt_graph_algos::check::{flood, is_least_range};

use super::{Infeasibility, Solution, Towers, Violation, Witness};
use crate::plan::check_plan;

/// Sums of payments up to this cannot overflow.
const MAX_PAYMENT: f64 = 1e280;

pub(super) fn evaluate(instance: &Towers, plan: &Solution) -> Result<f64, Violation> {
    let (points, heights) = (instance.points(), plan.heights());
    check_plan(
        plan,
        points.len(),
        |[u, v]| Metric::L2.within(&points[u], &points[v], instance.range()),
        |[u, v]| instance.obstacles().clear([&points[u], &points[v]], [heights[u], heights[v]]),
    )?;
    let towers = heights.iter().filter(|&&height| height > 0.0);
    Ok(towers.map(|&height| exact_cost(instance, height)).sum::<Exact>().round_up())
}

fn exact_cost(instance: &Towers, height: f64) -> Exact {
    Exact::from(height) * instance.cost_per_height() + instance.cost_per_tower()
}

impl Certificate<Towers> for Witness {
    fn check(&self, instance: &Towers) -> Result<f64, Violation> {
        let (count, tall) = (instance.points().len(), instance.obstacles().height);
        let one_tower =
            if count < 2 || tall == 0.0 { 0.0 } else { exact_cost(instance, tall).round_down() };
        let Self::Payments { payments } = self else { return Ok(one_tower) };
        check_len(payments.len(), count).map_err(|fault| fault.at("payments"))?;
        if let Some(site) =
            payments.iter().position(|payment| !(0.0..=MAX_PAYMENT).contains(payment))
        {
            let fault = Fault::OutOfRange { value: payments[site], least: 0.0, most: MAX_PAYMENT };
            return Err(fault.at_index("payments", site).into());
        }
        if one_tower == 0.0 {
            return Ok(0.0);
        }
        let total = payments.iter().copied().sum::<Exact>().round_down();
        Ok((total / overpayment(instance, payments)?).next_down().max(one_tower))
    }
}

/// A factor, at least 1, by which no tall tower's income exceeds its cost.
///
/// Between two heights at which a site in range stops needing a tower, income is convex and cost is
/// linear. So only those heights, and that of the obstacles, need a look.
fn overpayment(instance: &Towers, payments: &[f64]) -> Result<f64, Violation> {
    let (points, obstacles) = (instance.points(), instance.obstacles());
    let index = PointIndex::new(points)?;
    let mut worst: f64 = 1.0;
    let mut near = Vec::new();
    for (site, point) in points.iter().enumerate() {
        near.clear();
        index.for_each_within(point, instance.range(), Metric::L2, |entry| {
            if entry.index != site && payments[entry.index] > 0.0 {
                near.push((Metric::L2.length(point, &entry.point), payments[entry.index]));
            }
        });
        // Taking each height a little too high for income makes rounding err toward more of it.
        let error = (near.len() as f64 + 32.0) * 2.0 * f64::EPSILON;
        let mut heights: Vec<f64> =
            near.iter().map(|&(distance, _)| obstacles.tall_height(distance)).collect();
        heights.push(obstacles.height);
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        for height in heights {
            let share = |&(distance, payment): &(f64, f64)| {
                let short = obstacles.short_height(distance, height * (1.0 + 32.0 * f64::EPSILON));
                (payment - instance.cost(short) * (1.0 - 8.0 * f64::EPSILON)).max(0.0)
            };
            let income = payments[site] + near.iter().map(share).sum::<f64>();
            worst = worst.max(income * (1.0 + error) / instance.cost(height));
        }
    }
    Ok(worst)
}

impl Certificate<Towers> for Infeasibility {
    fn check(&self, instance: &Towers) -> Result<f64, Violation> {
        let Self::CutOff { sites, least_range } = self;
        let listed = check_subset("sites", sites, instance.points().len())?;
        let graph = DiskGraph::new(instance.points(), instance.range())?;
        let holds = !sites.is_empty()
            && flood(&graph, 0, |_| true).iter().map(Option::is_none).eq(listed)
            && is_least_range(instance.points(), *least_range)?;
        if holds { Ok(f64::INFINITY) } else { Err(Violation::FalseReason) }
    }
}
