//! The dynamic program of the thesis's chapter 2.

mod rectangle;

use std::collections::BTreeMap;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stop};
use geonetopt_geom_core::{Metric, PointCloud};

use super::{cover, primal_dual, run};
use crate::{Ball, SumOfRadii};
use rectangle::Rectangle;

/// The most points. It also bounds the depth of the recursion.
const MAX_POINTS: usize = 20;

/// `separator-dp`: compresses a balanced rectangle around the points, takes a separator across its middle
/// third, tries each set of disks that cross it, and shares the remaining disks between the two sides.
///
/// The thesis's table has a size of a degree in the hundreds. This keeps its recursion, and departs from it
/// to prune:
///
/// - An entry is keyed by the points still uncovered, and not by the disks that cover the others.
/// - A crossing disk must cover new points on both sides, so at most ten do. The thesis's limit of twelve
///   never binds then, and any one separator is enough. It takes the one that the fewest disks cross.
/// - A call is cut off by the best cover so far, starting from that of [`PrimalDual`](super::PrimalDual).
///
/// - **Applies to** at most 20 points in the plane, with Euclidean distance and exponent 1.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** exponential in n.
/// - **Certificate:** the [prices](crate::Witness::Prices) of `primal-dual`. The rest stands on the search.
/// - **Errors:** [`SolveError::NotApplicable`] for any other instance.
/// - **Reference:** Kanade, *Combinatorial Optimization Problems in Geometric Settings*, section 2.2.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let grid = SumOfRadii::new((0..12).map(|i| [f64::from(i % 4), f64::from(i / 4)]), 4)?;
/// let outcome = sum_of_radii::SeparatorDp.solve(&grid, &Options::new())?;
/// assert!(outcome.status() == Status::Optimal && (outcome.objective() - 2_f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct SeparatorDp;

impl Solver<SumOfRadii> for SeparatorDp {
    fn name(&self) -> &'static str {
        "separator-dp"
    }

    fn solve(
        &self,
        instance: &SumOfRadii,
        options: &Options,
    ) -> Result<Outcome<SumOfRadii>, SolveError> {
        let is_plain = instance.metric() == Some(Metric::L2) && instance.exponent() == 1.0;
        let fits =
            |cloud: &&PointCloud| is_plain && cloud.dimension() == 2 && cloud.len() <= MAX_POINTS;
        let cloud = instance.points().filter(fits).ok_or(SolveError::NotApplicable {
            needs: "at most 20 points in the plane, with Euclidean distance and exponent 1",
        })?;
        run(instance, self.name(), options, |best, traversal, budget| {
            primal_dual::improve(best, traversal, budget)?;
            let mut table = Table::new(instance, cloud);
            let (whole, all) = (Rectangle::around(&table.points), (1 << cloud.len()) - 1);
            if let Some(balls) = table.cover(whole, all, instance.k(), best.cost, budget)? {
                best.offer_balls(balls);
            }
            // The margin covers the rounding of the radii and their sums.
            best.searched = best.cost * (1.0 - 1e-13);
            Ok(())
        })
    }
}

/// Some points, as bits.
type Set = u32;

/// What is known of the cheapest cover of some points by so many disks.
enum Entry {
    Exactly(Vec<Ball>),
    AtLeast(f64),
}

struct Table<'a> {
    instance: &'a SumOfRadii,
    points: Vec<[f64; 2]>,
    /// Every disk with the points in it, smallest first.
    disks: Vec<(Ball, Set)>,
    entries: BTreeMap<(Set, usize), Entry>,
}

impl<'a> Table<'a> {
    fn new(instance: &'a SumOfRadii, cloud: &PointCloud) -> Self {
        let (space, count) = (&instance.space, cloud.len());
        let disk = |(center, rim): (usize, usize)| {
            let radius = space.length(center, rim);
            let inside = (0..count).filter(|&point| space.within(center, point, radius));
            (Ball { center, radius }, inside.map(|point| 1 << point).sum())
        };
        let pairs = (0..count).flat_map(|center| (0..count).map(move |rim| (center, rim)));
        let mut disks: Vec<(Ball, Set)> = pairs.map(disk).collect();
        disks.sort_by(|a, b| a.0.radius.total_cmp(&b.0.radius));
        let points = cloud.points().map(|point| [point[0], point[1]]).collect();
        Self { instance, points, disks, entries: BTreeMap::new() }
    }

    fn members(&self, set: Set) -> impl Iterator<Item = usize> + use<> {
        (0..self.points.len()).filter(move |point| set >> point & 1 == 1)
    }

    /// The thesis's DC: the cheapest cover of `open` by `count` disks, if it costs less than `limit`.
    fn cover(
        &mut self,
        rectangle: Rectangle,
        open: Set,
        count: usize,
        limit: f64,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Ball>>, Stop> {
        budget.spend(30)?;
        let below = |balls: &Vec<Ball>| cover::cost(self.instance, balls) < limit;
        match self.entries.get(&(open, count)) {
            Some(Entry::Exactly(balls)) => return Ok(Some(balls.clone()).filter(below)),
            Some(Entry::AtLeast(cost)) if *cost >= limit => return Ok(None),
            _ => {}
        }
        let mut places: Vec<usize> = self.members(open).collect();
        places.retain(|&a| {
            self.members(open & ((1 << a) - 1)).all(|b| self.points[a] != self.points[b])
        });
        if places.len() <= count {
            let balls = places.into_iter().map(|center| Ball { center, radius: 0.0 });
            return Ok(Some(balls.collect()).filter(below));
        } else if count == 0 {
            return Ok(None);
        }
        let found = self.divide(rectangle, open, count, limit, budget)?;
        let entry = found.clone().map_or(Entry::AtLeast(limit), Entry::Exactly);
        self.entries.insert((open, count), entry);
        Ok(found)
    }

    fn divide(
        &mut self,
        rectangle: Rectangle,
        open: Set,
        count: usize,
        mut limit: f64,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Ball>>, Stop> {
        budget.spend(20 * self.disks.len())?;
        let Some((parts, sides)) = self.separate(rectangle, open, limit) else { return Ok(None) };
        let crossing = self.crossing(sides, limit);
        let mut best = None;
        // For each number of crossing disks in turn: what they can leave open, and the cheapest way to.
        let mut ways = BTreeMap::from([(open, (0.0, Vec::new()))]);
        for rest in (0..=count).rev() {
            let mut next: BTreeMap<Set, (f64, Vec<Ball>)> = BTreeMap::new();
            for (left_open, (cost, balls)) in ways {
                let [near, far] = sides.map(|side| side & left_open);
                for share in 0..=rest {
                    let Some(one) = self.cover(parts[0], near, share, limit - cost, budget)? else {
                        continue;
                    };
                    let cost = cost + cover::cost(self.instance, &one);
                    if let Some(other) =
                        self.cover(parts[1], far, rest - share, limit - cost, budget)?
                    {
                        limit = cost + cover::cost(self.instance, &other);
                        best = Some([&balls[..], &one, &other].concat());
                    }
                }
                budget.spend(4 * crossing.len())?;
                for &(ball, inside) in
                    crossing.iter().filter(|(_, set)| set & near != 0 && set & far != 0)
                {
                    let cost = cost + ball.radius;
                    if cost < limit
                        && next.get(&(left_open & !inside)).is_none_or(|way| cost < way.0)
                    {
                        next.insert(left_open & !inside, (cost, [&balls[..], &[ball]].concat()));
                    }
                }
            }
            ways = next;
        }
        Ok(best)
    }

    /// The rectangles and the points on the two sides of the separator that the fewest disks cross.
    fn separate(
        &self,
        rectangle: Rectangle,
        open: Set,
        limit: f64,
    ) -> Option<([Rectangle; 2], [Set; 2])> {
        let points: Vec<[f64; 2]> = self.members(open).map(|point| self.points[point]).collect();
        let rectangle = rectangle.compress(&points);
        let (axis, [first, last]) = (rectangle.long_axis(), rectangle.separators());
        let lines =
            points.iter().map(|point| point[axis]).filter(|&x| x <= last).map(|x| x.max(first));
        let sides = |at: f64| {
            let near = self.members(open).filter(|&point| self.points[point][axis] <= at);
            let near: Set = near.map(|point| 1 << point).sum();
            (at, [near, open & !near])
        };
        // Rounding may leave no separator between two points that are all but one, so one goes through.
        let lowest = points.iter().map(|point| point[axis]).fold(f64::MAX, f64::min);
        let splits = |(_, sides): &(f64, [Set; 2])| !sides.contains(&0);
        let fewest = lines
            .map(sides)
            .filter(splits)
            .min_by_key(|(_, sides)| self.crossing(*sides, limit).len());
        fewest
            .or(Some(sides(lowest)).filter(splits))
            .map(|(at, sides)| (rectangle.split(at), sides))
    }

    /// The disks below `limit` with points on both sides, less those that a smaller one beats.
    fn crossing(&self, [near, far]: [Set; 2], limit: f64) -> Vec<(Ball, Set)> {
        let mut kept: Vec<(Ball, Set)> = Vec::new();
        for &(ball, inside) in self.disks.iter().take_while(|(ball, _)| ball.radius < limit) {
            let inside = inside & (near | far);
            if inside & near != 0
                && inside & far != 0
                && kept.iter().all(|(_, set)| inside & !set != 0)
            {
                kept.push((ball, inside));
            }
        }
        kept
    }
}
