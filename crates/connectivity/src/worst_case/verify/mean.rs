//! An upper bound on the shortest of several pairs of points.
//!
//! The shortest pair is no longer than the root of any weighted mean of the squared lengths. That mean is convex in
//! each point, so it is greatest at corners of the cells, or on the rim of a disk.
//!
//! One pair alone gives a bound that errs by about the size of its cells. Where several pairs hold a point back, the
//! right weights cancel their gains, and the error is about the square of that size.

use geonetopt_geom_core::{Convex, Metric, Point};
use geonetopt_graph_algos::Edge;

/// Weights lie between this and 1, so that no product overflows or underflows.
pub(crate) const MIN_WEIGHT: f64 = 1e-9;

/// The units of work for each pair, beside its corners.
const PAIR_WORK: usize = 4;

/// Pairs of regions with their cells. A region that is the first end of one pair and the second of another counts as
/// two, which can only raise the bound.
pub(crate) struct Mean<'a> {
    /// The corners of a polygon around each first end.
    firsts: Vec<Vec<Point>>,
    /// The cell of each second end, and its pairs.
    seconds: Vec<(&'a Convex, Vec<usize>)>,
    /// For each pair, the places of its ends in those lists.
    ends: Vec<Edge>,
}

impl<'a> Mean<'a> {
    pub(crate) fn new(pairs: &[Edge], hull: impl Fn(usize) -> &'a Convex) -> Self {
        let regions = [0, 1].map(|end| {
            let mut regions: Vec<usize> = pairs.iter().map(|pair| pair[end]).collect();
            regions.sort_unstable();
            regions.dedup();
            regions
        });
        let places =
            |pair: &Edge| [0, 1].map(|end| regions[end].partition_point(|&at| at < pair[end]));
        let ends: Vec<Edge> = pairs.iter().map(places).collect();
        let mut seconds: Vec<_> = regions[1].iter().map(|&at| (hull(at), Vec::new())).collect();
        ends.iter().enumerate().for_each(|(pair, &[_, second])| seconds[second].1.push(pair));
        Self { firsts: regions[0].iter().map(|&at| hull(at).outline()).collect(), seconds, ends }
    }

    /// The units of work of [`greatest`](Self::greatest).
    pub(crate) fn work(&self) -> usize {
        let each = self
            .seconds
            .iter()
            .map(|(hull, pairs)| (PAIR_WORK + hull.corners().len()) * pairs.len());
        self.firsts.iter().map(Vec::len).fold(each.sum(), usize::saturating_mul)
    }

    /// The root of the greatest mean, rounded up, and the points of each pair there. It tries all corners of the first
    /// ends together. Given those, each second end is on its own.
    pub(crate) fn greatest(&self, weights: &[f64]) -> (f64, Vec<[Point; 2]>) {
        let mut corners = vec![0; self.firsts.len()];
        let mut best = (0.0, corners.clone());
        loop {
            let seconds = 0..self.seconds.len();
            let sum: f64 = seconds.map(|second| self.farthest(second, &corners, weights).0).sum();
            if sum > best.0 {
                best.0 = sum;
                best.1.clone_from(&corners);
            }
            let has_next = |first: &usize| corners[*first] + 1 < self.firsts[*first].len();
            let Some(first) = (0..corners.len()).find(has_next) else { break };
            corners[first] += 1;
            corners[..first].fill(0);
        }
        let (sum, corners) = best;
        let points = |&[first, second]: &Edge| {
            [self.firsts[first][corners[first]], self.farthest(second, &corners, weights).1]
        };
        // Each term takes a few roundings, and each of the four sums one for a pair. Only `pull` can cancel, and its
        // terms times twice the radius are no greater than the other two summands.
        let error = Metric::error(4 * weights.len() + 8);
        let root = (sum / weights.iter().sum::<f64>()).sqrt() * (1.0 + error);
        (root, self.ends.iter().map(points).collect())
    }

    /// The greatest weighted sum of the squared lengths at a second end, and where that end then is.
    fn farthest(&self, second: usize, corners: &[usize], weights: &[f64]) -> (f64, Point) {
        let (hull, pairs) = &self.seconds[second];
        let (radius, mut best) = (hull.radius(), (0.0, hull.corners()[0]));
        for &corner in hull.corners() {
            let (mut sum, mut pull) = (0.0, Point::origin().coords);
            for &pair in pairs {
                let first = self.ends[pair][0];
                let step = corner - self.firsts[first][corners[first]];
                sum += weights[pair] * (step.norm_squared() + radius * radius);
                pull += step * weights[pair];
            }
            // Moving by m from a disk's centre adds 2 m · pull, and |m|² for each weight.
            let length = if radius > 0.0 { pull.norm() } else { 0.0 };
            sum += 2.0 * radius * length;
            if sum > best.0 {
                best = (sum, if length > 0.0 { corner + pull * (radius / length) } else { corner });
            }
        }
        best
    }
}
