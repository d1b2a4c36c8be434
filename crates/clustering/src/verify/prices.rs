//! What prices prove, for all covers or for those of a case.
//!
//! A ball *collects* the prices of the points that it holds, and of the required splits that describe it. Its *excess*
//! is what it collects beyond its cost. A cover of the case collects every price with at most k balls, none of which is
//! banned. So it costs at least the sum of the prices, less k times the greatest excess of such a ball.

use std::rc::Rc;

use geonetopt_api::{Budget, Stop};

use crate::SumOfRadii;
use crate::proof::Split;
use crate::space::Bounds;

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

    /// The radii below `ceiling` at which a ball collects a further price, in rising order and each with its excess,
    /// given the radii from which the prices of some points and of the splits are collected.
    fn excesses(
        &self,
        points: impl Iterator<Item = (f64, f64)>,
        to_split: impl FnMut(&Split) -> f64,
        ceiling: f64,
    ) -> Vec<(f64, f64)> {
        let radii = self.required.iter().map(|&(split, _)| split).map(to_split);
        let required = radii.zip(self.required.iter().map(|&(_, price)| price));
        let mut by_radius: Vec<_> =
            points.chain(required).filter(|&(radius, _)| radius < ceiling).collect();
        by_radius.sort_unstable_by_key(|(radius, _)| radius.to_bits());
        let mut inside = 0.0;
        for (radius, value) in &mut by_radius {
            inside += *value;
            *value = inside - self.instance.cost(*radius);
        }
        by_radius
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

    /// The greatest excess of a ball around a centre, of the prices of these points and of the splits.
    fn excess_around(&self, center: usize, points: &[(usize, f64)]) -> f64 {
        let space = &self.instance.space;
        let points = points.iter().map(|&(at, price)| (space.distance_below(center, at), price));
        let all = self.excesses(points, |split| self.radius(center, split), self.ceiling(center));
        all.into_iter().map(|(_, excess)| excess).fold(0.0, f64::max)
    }

    /// Those of the points that a ball around a centre in the box can hold if its excess is above `known`, or `None`
    /// if there is no such ball.
    ///
    /// The box is as near to each point as any of its centres. So if a ball of theirs has such an excess, the box has
    /// one at the distance of the farthest price that the ball collects, and no point beyond that is in the ball.
    fn within_reach(
        &self,
        bounds: &mut Bounds,
        points: &[(usize, f64)],
        known: f64,
    ) -> Option<Rc<[(usize, f64)]>> {
        let distances: Vec<f64> = points.iter().map(|&(at, _)| bounds.distance_below(at)).collect();
        // The box's distances may pass a centre's own rounded distance by twice the error of a distance.
        let shrink = 1.0 - 3.0 * bounds.error();
        let mut to_split = |split: &Split| match split {
            Split::Pair([a, b]) => {
                bounds.distance_below(*a).max(bounds.distance_below(*b)) * shrink
            }
            Split::Size(radius) | Split::Around { radius, .. } => *radius,
        };
        let sizes = self.banned.iter().filter(|ban| matches!(ban, Split::Size(_)));
        let ceiling = sizes.map(|ban| to_split(ban)).fold(f64::INFINITY, f64::min);
        let priced = distances.iter().zip(points).map(|(&radius, &(_, price))| (radius, price));
        let excesses = self.excesses(priced, to_split, ceiling);
        let &(reach, _) = excesses.iter().rfind(|&&(_, excess)| excess > known)?;
        let near = points.iter().zip(distances).filter(|&(_, distance)| distance <= reach);
        Some(near.map(|(&point, _)| point).collect())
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

    /// The greatest excess of any ball. Boxes of centres are halved for as long as a ball of theirs may beat the
    /// greatest excess so far, and each passes on only the points that such a ball can hold.
    fn greatest_excess<E>(&self, spend: &mut dyn FnMut(usize) -> Result<(), E>) -> Result<f64, E> {
        let space = &self.instance.space;
        let mut centers = self.centers(spend)?;
        // A ball of radius zero collects its own centre's price.
        spend(self.points.len() * self.banned.len() * space.effort())?;
        let allowed = self.points.iter().filter(|&&(point, _)| self.ceiling(point) > 0.0);
        let mut greatest = allowed.map(|&(_, price)| price).fold(0.0, f64::max);
        let mut pending = vec![(&mut centers[..], Rc::<[_]>::from(self.points))];
        while let Some((run, points)) = pending.pop() {
            let count = points.len() + self.required.len() + self.banned.len();
            let effort = count * (space.effort() + SORTING_WORK);
            let Some(mut bounds) = space.bounds(run).filter(|_| run.len() > FEW_CENTERS) else {
                for &center in &*run {
                    spend(effort)?;
                    greatest = greatest.max(self.excess_around(center, &points));
                }
                continue;
            };
            spend(effort + run.len() * space.effort())?;
            if let Some(near) = self.within_reach(&mut bounds, &points, greatest) {
                pending.extend(bounds.halve(run).map(|half| (half, Rc::clone(&near))));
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
