//! The checker. It uses no code of the solvers.

use geonetopt_api::{Budget, Certificate, Fault, InputError, Stop};
use geonetopt_geom_core::Exact;
use geonetopt_geom_core::limits::{check_index, check_length, check_subset};

use crate::{Solution, SumOfRadii, Witness};

/// Sums of prices up to this cannot overflow.
const MAX_PRICE: f64 = 1e280;

/// What is wrong with a solution or a certificate of a [`SumOfRadii`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// An index or a number is invalid, or there are more than k balls.
    #[error(transparent)]
    Malformed(#[from] InputError),
    /// No ball holds this point.
    #[error("point {0} is not covered")]
    Uncovered(usize),
}

pub(crate) fn evaluate(instance: &SumOfRadii, solution: &Solution) -> Result<f64, Violation> {
    let balls = solution.balls();
    if balls.len() > instance.k() {
        return Err(Fault::TooMany { most: instance.k(), found: balls.len() }.at("balls").into());
    }
    let mut is_center = vec![false; instance.point_count()];
    for (place, ball) in balls.iter().enumerate() {
        check_index(ball.center, is_center.len())
            .map_err(|fault| fault.at("center").inside("balls", place))?;
        check_length(ball.radius).map_err(|fault| fault.at("radius").inside("balls", place))?;
        is_center[ball.center] = true;
    }
    let covered = |point: usize| {
        is_center[point]
            || balls.iter().any(|ball| instance.space.within(ball.center, point, ball.radius))
    };
    if let Some(point) = (0..is_center.len()).find(|&point| !covered(point)) {
        return Err(Violation::Uncovered(point));
    }
    // A cost that underflows must not pass for zero.
    let radii = balls.iter().map(|ball| ball.radius).filter(|&radius| radius > 0.0);
    Ok(radii.map(|radius| instance.cost(radius).max(f64::MIN_POSITIVE)).sum::<Exact>().round_up())
}

impl Certificate<SumOfRadii> for Witness {
    fn check(&self, instance: &SumOfRadii) -> Result<f64, Violation> {
        let Self::Prices { prices } = self else { return Ok(0.0) };
        let points: Vec<usize> = prices.iter().map(|&(point, _)| point).collect();
        check_subset("prices", &points, instance.point_count())?;
        if let Some(place) = prices.iter().position(|(_, price)| !(0.0..=MAX_PRICE).contains(price))
        {
            let fault = Fault::OutOfRange { value: prices[place].1, least: 0.0, most: MAX_PRICE };
            return Err(fault.at_index("prices", place).into());
        }
        Ok(priced_bound(instance, prices, &mut Budget::unlimited()).unwrap_or(0.0))
    }
}

/// The bound of [`Witness::Prices`], in O(n s log s) time for s prices.
pub(crate) fn priced_bound(
    instance: &SumOfRadii,
    prices: &[(usize, f64)],
    budget: &mut Budget,
) -> Result<f64, Stop> {
    let mut excess: f64 = 0.0;
    let mut by_distance = Vec::new();
    for center in 0..instance.point_count() {
        budget.spend(prices.len() * (instance.space.effort() + 6))?;
        by_distance.clear();
        by_distance.extend(
            prices
                .iter()
                .map(|&(point, price)| (instance.space.distance_below(center, point), price)),
        );
        by_distance.sort_unstable_by_key(|(distance, _)| distance.to_bits());
        let mut inside = 0.0;
        for &(distance, price) in &by_distance {
            inside += price;
            excess = excess.max(inside - instance.cost(distance));
        }
    }
    // Each sum is off by less than `rounding`, and so is each cost that matters.
    let total: f64 = prices.iter().map(|&(_, price)| price).sum();
    let rounding = (prices.len() as f64 + 8.0) * f64::EPSILON * total + f64::MIN_POSITIVE;
    let balls = instance.k().min(prices.len()) as f64;
    Ok((total - rounding - balls * (excess + rounding)).max(0.0))
}
