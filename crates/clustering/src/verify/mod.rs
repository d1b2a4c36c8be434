//! The checker. It uses no code of the solvers.

mod prices;
mod proof;

use geonetopt_api::{Budget, Certificate, Fault, InputError, ProofError};
use geonetopt_geom_core::Exact;
use geonetopt_geom_core::limits::{check_index, check_len, check_length, check_subset};

use prices::MAX_PRICE;
pub(crate) use prices::{Surcharge, priced_bound};

use crate::{Ball, Solution, SumOfRadii, Witness};

/// What is wrong with a solution or a certificate of a [`SumOfRadii`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// An index or a number is invalid, or there are more than k balls.
    #[error(transparent)]
    Malformed(#[from] InputError),
    /// No ball holds this point, or the ball of its label does not.
    #[error("point {0} is not covered")]
    Uncovered(usize),
    /// A proof does not hold, or is too large.
    #[error("{0}")]
    Proof(#[from] ProofError),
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
    let labels = solution.labels();
    if !labels.is_empty() {
        check_len(labels.len(), is_center.len()).map_err(|fault| fault.at("labels"))?;
    }
    for (point, &label) in labels.iter().enumerate() {
        check_index(label, balls.len()).map_err(|fault| fault.at_index("labels", point))?;
    }
    let covered = |point: usize| {
        let holds = |ball: &Ball| instance.space.within(ball.center, point, ball.radius);
        match labels.get(point) {
            Some(&label) => holds(&balls[label]),
            None => is_center[point] || balls.iter().any(holds),
        }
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
        let prices = match self {
            Self::Trivial => return Ok(0.0),
            Self::Prices { prices } => prices,
            Self::Proof(proof) => return Ok(proof.steps.replay(&mut proof::Replay(instance))?),
        };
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
