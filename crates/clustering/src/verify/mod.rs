//! The checker. It uses no code of the solvers.

use geonetopt_api::{Budget, Certificate, Fault, InputError, Stop};
use geonetopt_geom_core::limits::{check_index, check_len, check_length, check_subset};
use geonetopt_geom_core::{Exact, Metric};

use crate::space::Space;
use crate::{Ball, Solution, SumOfRadii, Witness};

/// Sums of prices up to this cannot overflow.
const MAX_PRICE: f64 = 1e280;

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

/// The most by which the prices within some radius exceed its cost, given each priced point's distance.
fn excess(instance: &SumOfRadii, prices: &[(usize, f64)], distance: impl Fn(usize) -> f64) -> f64 {
    let mut by_distance: Vec<_> = prices.iter().map(|&(at, price)| (distance(at), price)).collect();
    by_distance.sort_unstable_by_key(|(distance, _)| distance.to_bits());
    let (mut inside, mut excess) = (0.0, 0.0_f64);
    for (distance, price) in by_distance {
        inside += price;
        excess = excess.max(inside - instance.cost(distance));
    }
    excess
}

/// The greatest excess of any ball. A box around some centres is as near to each point as any of them, so
/// if its excess is no greater than one already found, they need no look of their own.
fn greatest_excess(
    instance: &SumOfRadii,
    prices: &[(usize, f64)],
    budget: &mut Budget,
) -> Result<f64, Stop> {
    let space = &instance.space;
    let effort = prices.len() * (space.effort() + 6);
    let mut centers: Vec<usize> = (0..space.len()).collect();
    let mut pending: Vec<&mut [usize]> = match space {
        Space::Points(..) => vec![&mut centers],
        Space::Matrix(_) => centers.chunks_mut(1).collect(),
    };
    let mut greatest = prices.iter().map(|&(_, price)| price).fold(0.0, f64::max);
    while let Some(run) = pending.pop() {
        budget.spend(effort + run.len() * space.effort())?;
        let (Space::Points(cloud, metric), 5..) = (space, run.len()) else {
            for &center in &*run {
                greatest =
                    greatest.max(excess(instance, prices, |at| space.distance_below(center, at)));
            }
            continue;
        };
        let extent = |axis: usize| {
            let values = run.iter().map(|&center| cloud[center][axis]);
            values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
        };
        let extents: Vec<(f64, f64)> = (0..cloud.dimension()).map(extent).collect();
        let to_box = |point: usize| {
            let nearest =
                cloud[point].iter().zip(&extents).map(|(x, &(low, high))| x.clamp(low, high));
            let distance = metric.distance(&cloud[point], &nearest.collect::<Vec<_>>());
            distance * (1.0 - Metric::error(cloud.dimension()))
        };
        if excess(instance, prices, to_box) > greatest {
            let width = |axis: &usize| extents[*axis].1 - extents[*axis].0;
            let axis = (0..extents.len()).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
            let half = run.len() / 2;
            run.select_nth_unstable_by(half, |&a, &b| cloud[a][axis].total_cmp(&cloud[b][axis]));
            pending.extend(<[_; 2]>::from(run.split_at_mut(half)));
        }
    }
    Ok(greatest)
}

/// The most that any ball collects of some prices beyond its cost, with margins for rounding.
pub(crate) struct Surcharge {
    per_ball: f64,
    /// A sum of the prices is off by less than this, and so is each cost that is below their total.
    pub rounding: f64,
}

impl Surcharge {
    /// Takes O(n s log s) time at worst for s prices. Distances are rounded down, which can only raise it.
    pub(crate) fn of(
        instance: &SumOfRadii,
        prices: &[(usize, f64)],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let rounding =
            (prices.len() as f64 + 8.0) * f64::EPSILON * total(prices) + f64::MIN_POSITIVE;
        Ok(Self { per_ball: greatest_excess(instance, prices, budget)? + rounding, rounding })
    }

    /// The least cost of so many balls, if they hold points whose prices add up to `collected`.
    pub(crate) fn bound(&self, collected: f64, balls: usize) -> f64 {
        (collected - self.rounding - balls as f64 * self.per_ball).max(0.0)
    }
}

fn total(prices: &[(usize, f64)]) -> f64 {
    prices.iter().map(|&(_, price)| price).sum()
}

/// The bound of [`Witness::Prices`]. One ball for each priced point is enough to collect all prices, so no
/// more than that many count.
pub(crate) fn priced_bound(
    instance: &SumOfRadii,
    prices: &[(usize, f64)],
    budget: &mut Budget,
) -> Result<f64, Stop> {
    Ok(Surcharge::of(instance, prices, budget)?
        .bound(total(prices), instance.k().min(prices.len())))
}
