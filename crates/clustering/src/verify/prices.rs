//! What prices prove, for all covers or for those of a case.
//!
//! A ball *collects* the prices of the points that it holds, and of the required splits that describe it. Its *excess*
//! is what it collects beyond its cost. A cover of the case collects every price with at most k balls, none of which is
//! banned. So it costs at least the sum of the prices, less k times the greatest excess of such a ball.

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::Metric;

use crate::SumOfRadii;
use crate::proof::Split;
use crate::space::Space;

/// Sums of prices up to this cannot overflow.
pub(super) const MAX_PRICE: f64 = 1e280;

/// The work of sorting a price by its radius.
const SORTING_WORK: usize = 6;

/// Up to this many centres are tried one by one, and not first as a box.
const FEW_CENTERS: usize = 4;

/// Prices, and the case in which they are to be collected.
pub(super) struct Prices<'a> {
    pub instance: &'a SumOfRadii,
    pub points: &'a [(usize, f64)],
    /// The splits that describe some ball of each cover, with their prices.
    pub required: Vec<(&'a Split, f64)>,
    /// The splits that describe none.
    pub banned: Vec<&'a Split>,
}

impl<'a> Prices<'a> {
    fn for_all_covers(instance: &'a SumOfRadii, points: &'a [(usize, f64)]) -> Self {
        Self { instance, points, required: Vec::new(), banned: Vec::new() }
    }

    fn count(&self) -> usize {
        self.points.len() + self.required.len()
    }

    fn total(&self) -> f64 {
        let required = self.required.iter().map(|&(_, price)| price);
        self.points.iter().map(|&(_, price)| price).chain(required).sum()
    }

    /// The cost that no cover of the case is below. One ball for each price is enough to collect all, so no more than
    /// that many count.
    pub(super) fn bound<E>(&self, spend: &mut dyn FnMut(usize) -> Result<(), E>) -> Result<f64, E> {
        Ok(self.surcharge(spend)?.bound(self.total(), self.instance.k().min(self.count())))
    }

    fn surcharge<E>(&self, spend: &mut dyn FnMut(usize) -> Result<(), E>) -> Result<Surcharge, E> {
        let rounding =
            (self.count() as f64 + 8.0) * f64::EPSILON * self.total() + f64::MIN_POSITIVE;
        Ok(Surcharge { per_ball: self.greatest_excess(spend)? + rounding, rounding })
    }

    /// The greatest excess at any radius below `ceiling`, given the radii from which each price is collected.
    fn excess(
        &self,
        to_point: impl Fn(usize) -> f64,
        to_split: impl Fn(&Split) -> f64,
        ceiling: f64,
    ) -> f64 {
        let points = self.points.iter().map(|&(point, price)| (to_point(point), price));
        let required = self.required.iter().map(|&(split, price)| (to_split(split), price));
        let mut by_radius: Vec<_> = points.chain(required).collect();
        by_radius.sort_unstable_by_key(|(radius, _)| radius.to_bits());
        let (mut inside, mut excess) = (0.0, 0.0_f64);
        for (radius, price) in by_radius.into_iter().take_while(|&(radius, _)| radius < ceiling) {
            inside += price;
            excess = excess.max(inside - self.instance.cost(radius));
        }
        excess
    }

    /// The least radius from which a split describes the balls of a centre.
    fn radius(&self, center: usize, split: &Split) -> f64 {
        let distance = |point: usize| self.instance.space.distance_below(center, point);
        match split {
            Split::Pair([a, b]) => distance(*a).max(distance(*b)),
            Split::Around { centers, .. } if centers.binary_search(&center).is_err() => {
                f64::INFINITY
            }
            Split::Size(radius) | Split::Around { radius, .. } => *radius,
        }
    }

    /// The least radius from which the balls of a centre are banned.
    fn ceiling(&self, center: usize) -> f64 {
        self.banned.iter().map(|ban| self.radius(center, ban)).fold(f64::INFINITY, f64::min)
    }

    fn excess_around(&self, center: usize) -> f64 {
        let to_point = |point| self.instance.space.distance_below(center, point);
        self.excess(to_point, |split| self.radius(center, split), self.ceiling(center))
    }

    /// An excess that no centre in a box passes, given the box's distances. They are rounded down, but may pass a
    /// centre's own rounded distance by twice the `error` of a distance.
    fn excess_in_box(&self, to_point: impl Fn(usize) -> f64, error: f64) -> f64 {
        let to_split = |split: &Split| match split {
            Split::Pair([a, b]) => to_point(*a).max(to_point(*b)) * (1.0 - 3.0 * error),
            Split::Size(radius) | Split::Around { radius, .. } => *radius,
        };
        let sizes = self.banned.iter().filter(|ban| matches!(ban, Split::Size(_)));
        self.excess(
            &to_point,
            to_split,
            sizes.map(|ban| to_split(ban)).fold(f64::INFINITY, f64::min),
        )
    }

    /// The centres, without those that a split bans by name.
    fn centers<E>(&self, spend: &mut dyn FnMut(usize) -> Result<(), E>) -> Result<Vec<usize>, E> {
        let mut is_allowed = vec![true; self.instance.point_count()];
        for ban in &self.banned {
            if let Split::Around { centers, radius: 0.0 } = ban {
                spend(centers.len() + is_allowed.len())?;
                centers.iter().for_each(|&center| is_allowed[center] = false);
            }
        }
        Ok((0..is_allowed.len()).filter(|&center| is_allowed[center]).collect())
    }

    /// The greatest excess of any ball. A box around some centres is as near to each point as any of them, so
    /// if its excess is no greater than one already found, they need no look of their own.
    fn greatest_excess<E>(&self, spend: &mut dyn FnMut(usize) -> Result<(), E>) -> Result<f64, E> {
        let space = &self.instance.space;
        let effort = (self.count() + self.banned.len()) * (space.effort() + SORTING_WORK);
        let mut centers = self.centers(spend)?;
        let mut pending: Vec<&mut [usize]> = match space {
            Space::Points(..) => vec![&mut centers],
            Space::Matrix(_) => centers.chunks_mut(1).collect(),
        };
        // A ball of radius zero collects its own centre's price.
        spend(self.points.len() * self.banned.len() * space.effort())?;
        let allowed = self.points.iter().filter(|&&(point, _)| self.ceiling(point) > 0.0);
        let mut greatest = allowed.map(|&(_, price)| price).fold(0.0, f64::max);
        while let Some(run) = pending.pop() {
            spend(effort + run.len() * space.effort())?;
            let (Space::Points(cloud, metric), true) = (space, run.len() > FEW_CENTERS) else {
                greatest = run.iter().map(|&at| self.excess_around(at)).fold(greatest, f64::max);
                continue;
            };
            let extent = |axis: usize| {
                let values = run.iter().map(|&center| cloud[center][axis]);
                values.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
            };
            let extents: Vec<(f64, f64)> = (0..cloud.dimension()).map(extent).collect();
            let error = Metric::error(cloud.dimension());
            let to_box = |point: usize| {
                let nearest =
                    cloud[point].iter().zip(&extents).map(|(x, &(low, high))| x.clamp(low, high));
                metric.distance(&cloud[point], &nearest.collect::<Vec<_>>()) * (1.0 - error)
            };
            if self.excess_in_box(to_box, error) > greatest {
                let width = |axis: &usize| extents[*axis].1 - extents[*axis].0;
                let axis =
                    (0..extents.len()).max_by(|a, b| width(a).total_cmp(&width(b))).unwrap_or(0);
                let half = run.len() / 2;
                run.select_nth_unstable_by(half, |&a, &b| {
                    cloud[a][axis].total_cmp(&cloud[b][axis])
                });
                pending.extend(<[_; 2]>::from(run.split_at_mut(half)));
            }
        }
        Ok(greatest)
    }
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
        Prices::for_all_covers(instance, prices).surcharge(&mut |work| budget.spend(work))
    }

    /// The least cost of so many balls, if they hold points whose prices add up to `collected`.
    pub(crate) fn bound(&self, collected: f64, balls: usize) -> f64 {
        (collected - self.rounding - balls as f64 * self.per_ball).max(0.0)
    }
}

/// The bound of [`Witness::Prices`](crate::Witness::Prices).
pub(crate) fn priced_bound(
    instance: &SumOfRadii,
    prices: &[(usize, f64)],
    budget: &mut Budget,
) -> Result<f64, Stop> {
    Prices::for_all_covers(instance, prices).bound(&mut |work| budget.spend(work))
}
