//! The rules of a [`Proof`](crate::Proof).
//!
//! A split is a test of a ball, which a cover passes with some ball or with none. So any test will do, as long as both
//! parts use the same. The one for a pair takes distances that are rounded down.

use geonetopt_api::Sense;
use geonetopt_api::proof::{Branch, Flaw, Meter, Rules};

use super::prices::{MAX_PRICE, Prices};
use crate::SumOfRadii;
use crate::proof::{Leaf, Split};

pub(super) struct Replay<'a>(pub &'a SumOfRadii);

impl Rules for Replay<'_> {
    type Split = Split;
    type Leaf = Leaf;
    const SENSE: Sense = Sense::Minimize;

    fn parts(
        &mut self,
        _: &[Branch<Split>],
        split: &Split,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        let (points, radius): (&[usize], f64) = match split {
            Split::Pair([a, b]) => (&[*a.max(b)], 0.0),
            Split::Size(radius) => (&[], *radius),
            Split::Around { centers, radius } => (centers, *radius),
        };
        meter.charge(points.len())?;
        let exist = points.last().is_none_or(|&last| last < self.0.point_count());
        Flaw::unless(exist, "it names a point that does not exist")?;
        Flaw::unless(points.is_sorted(), "its centres are not in rising order")?;
        Flaw::unless(radius.is_finite() && radius.is_sign_positive(), "its radius is no length")?;
        Ok(2)
    }

    fn bound(
        &mut self,
        path: &[Branch<Split>],
        leaf: &Leaf,
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        let Leaf::Prices { points, splits } = leaf;
        meter.charge(points.len() + splits.len())?;
        // A point that is listed twice has the sum of its prices.
        let exist = points.iter().all(|&(point, _)| point < self.0.point_count());
        Flaw::unless(exist, "it names a point that does not exist")?;
        let mut all = points.iter().chain(splits);
        let are_prices = all.all(|(_, price)| (0.0..=MAX_PRICE).contains(price));
        Flaw::unless(are_prices, "a price is negative or too large")?;

        let required = splits.iter().map(|&(depth, price)| {
            let branch = path.get(depth).filter(|branch| branch.part == 1);
            Ok((
                branch.ok_or(Flaw::Invalid("it prices a ball that its case may lack"))?.split,
                price,
            ))
        });
        let required = required.collect::<Result<_, _>>()?;
        let banned = path.iter().filter(|branch| branch.part == 0).map(|branch| branch.split);
        Prices { instance: self.0, points, required, banned: banned.collect() }
            .bound(&mut |work| meter.charge(work))
    }
}

#[cfg(test)]
mod tests {
    use geonetopt_geom_core::Metric;
    use geonetopt_testing::{Rng, bound_of_case, draws};

    use super::*;
    use crate::Ball;

    const COUNT: usize = 9;

    fn random_split(rng: &mut Rng) -> Split {
        let radius = f64::from(rng.u8(..8)) / 2.0;
        match rng.u8(..3) {
            0 => Split::Pair([rng.usize(..COUNT), rng.usize(..COUNT)]),
            1 => Split::Size(radius),
            _ => Split::Around {
                centers: (0..COUNT).filter(|_| rng.bool()).collect(),
                radius: if rng.bool() { 0.0 } else { radius },
            },
        }
    }

    /// The least cost of two balls that cover the points and keep to the path. A radius is a distance, or a split's.
    fn optimum(instance: &SumOfRadii, path: &[(Split, usize)]) -> f64 {
        let holds = |ball: &Ball, point| instance.space.within(ball.center, point, ball.radius);
        let describes = |split: &Split, ball: &Ball| match split {
            Split::Pair(pair) => pair.iter().all(|&point| holds(ball, point)),
            Split::Size(radius) => ball.radius >= *radius,
            Split::Around { centers, radius } => {
                centers.contains(&ball.center) && ball.radius >= *radius
            }
        };
        // Each ball has a bit for each point that it holds, and then for each split that describes it.
        let bits =
            |flags: Vec<bool>| flags.into_iter().fold(0, |bits, flag| 2 * bits + u32::from(flag));
        let wanted =
            bits((0..COUNT).map(|_| true).chain(path.iter().map(|step| step.1 == 1)).collect());
        let mut balls = Vec::new();
        for center in 0..COUNT {
            let radii = (0..COUNT).map(|point| instance.space.length(center, point));
            for radius in radii.chain((0..8).map(|halves| f64::from(halves) / 2.0)) {
                let ball = Ball { center, radius };
                let held = (0..COUNT).map(|point| holds(&ball, point));
                let flags = held.chain(path.iter().map(|(split, _)| describes(split, &ball)));
                balls.push((bits(flags.collect()), instance.cost(radius)));
            }
        }
        balls.push((0, 0.0));
        let pairs = balls.iter().flat_map(|a| balls.iter().map(move |b| (a.0 | b.0, a.1 + b.1)));
        pairs.filter(|pair| pair.0 == wanted).map(|pair| pair.1).fold(f64::INFINITY, f64::min)
    }

    /// The prices climb toward the best bound, so that one which is too strong shows.
    #[test]
    fn no_prices_prove_too_much_of_a_case() {
        let (mut all, mut beyond_root) = (0, 0);
        for mut rng in draws(150) {
            let points = [(); COUNT].map(|()| [rng.u8(..6), rng.u8(..4)].map(f64::from));
            let metric = [Metric::L2, Metric::L1, Metric::LInf, Metric::Lp(3.0)][rng.usize(..4)];
            let instance = SumOfRadii::new(points, 2).unwrap().with_metric(metric).unwrap();
            let path: Vec<_> =
                (0..rng.u8(1..4)).map(|_| (random_split(&mut rng), rng.usize(..2))).collect();
            let (optimum, at_root) = (optimum(&instance, &path), optimum(&instance, &[]));
            let (mut prices, mut best) = (vec![0.5; COUNT + path.len()], 0.0);
            for _ in 0..300 {
                let mut tried = prices.clone();
                for _ in 0..rng.u8(1..4) {
                    let price = &mut tried[rng.usize(..prices.len())];
                    *price = (*price + rng.f64() - 0.5).max(0.0);
                }
                let points = (0..COUNT).zip(tried.clone()).collect();
                let splits = (0..path.len()).zip(tried[COUNT..].to_vec());
                let splits = splits.filter(|&(depth, _)| path[depth].1 == 1).collect();
                let leaf = Leaf::Prices { points, splits };
                let bound = bound_of_case(&mut Replay(&instance), &path, &leaf).unwrap();
                assert!(bound <= optimum, "{bound} for {leaf:?} in {path:?} of {instance:?}");
                if bound >= best {
                    (prices, best) = (tried, bound);
                }
            }
            all += 1;
            beyond_root += usize::from(best > at_root && optimum.is_finite());
        }
        assert!(20 * beyond_root > all, "{beyond_root} of {all}");
    }

    #[test]
    fn a_step_may_name_only_what_its_case_has() {
        let instance = SumOfRadii::new([[0.0], [1.0]], 1).unwrap();
        let is_refused = |split, part, point, depth, price| {
            let leaf = Leaf::Prices { points: vec![(point, 1.0)], splits: vec![(depth, price)] };
            bound_of_case(&mut Replay(&instance), &[(split, part)], &leaf).is_none()
        };
        assert!(!is_refused(Split::Size(1.0), 1, 1, 0, 1.0));
        for (part, point, depth) in [(0, 1, 0), (1, 2, 0), (1, 1, 1)] {
            assert!(is_refused(Split::Size(1.0), part, point, depth, 1.0));
        }
        for number in [-1.0, f64::NAN, f64::INFINITY] {
            assert!(is_refused(Split::Size(number), 1, 1, 0, 1.0));
            assert!(is_refused(Split::Size(1.0), 1, 1, 0, number));
        }
        let around = |centers| Split::Around { centers, radius: 0.0 };
        for split in [Split::Pair([2, 0]), Split::Size(-0.0), around(vec![2]), around(vec![2, 0])] {
            assert!(is_refused(split, 1, 1, 0, 1.0));
        }
    }
}
