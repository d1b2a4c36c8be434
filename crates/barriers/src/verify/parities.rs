//! For many points at once, the exclusive or of the marks on all steps that cross a point's ray.
//!
//! A step crosses the ray of every point that is level with it and left of both its ends. So only the points in the
//! square around it need a test. For the others, steps are collected and swept from right to left, with a Fenwick tree
//! over the points' order in y. That takes O(log k) for each step among k points.

use std::ops::Range;

use geonetopt_api::InputError;
use geonetopt_geom_core::{Metric, Point, PointIndex, crosses_ray};

/// A step that is level with up to so many points is tested against each, which is quicker than a sweep.
const FEW_POINTS: usize = 32;

pub(super) struct Parities<'a> {
    /// In rising order of y.
    points: &'a [Point],
    index: PointIndex,
    marks: Vec<u128>,
    /// The steps that wait for a sweep, each with its least x, the points that are level with it, and its mark.
    waiting: Vec<(f64, Range<usize>, u128)>,
}

impl<'a> Parities<'a> {
    /// The points are in rising order of y.
    pub(super) fn new(points: &'a [Point]) -> Result<Self, InputError> {
        let (index, marks) = (PointIndex::new(points)?, vec![0; points.len()]);
        Ok(Self { points, index, marks, waiting: Vec::new() })
    }

    pub(super) fn add(&mut self, [a, b]: [&Point; 2], mark: u128) {
        let [low, high] =
            [a.y.min(b.y), a.y.max(b.y)].map(|y| self.points.partition_point(|at| at.y < y));
        let mut test = |point: usize| {
            if crosses_ray(a, b, &self.points[point]) {
                self.marks[point] ^= mark;
            }
        };
        if high - low <= FEW_POINTS {
            return (low..high).for_each(test);
        }
        // Rounding keeps the order of distances, so this square holds every point between the ends.
        let (middle, left) = (a + (b - a) / 2.0, a.x.min(b.x));
        let reach = Metric::LInf.length(&middle, a).max(Metric::LInf.length(&middle, b));
        self.index.for_each_within(&middle, reach, Metric::LInf, |entry| {
            if entry.point.x >= left {
                test(entry.index);
            }
        });
        self.waiting.push((left, low..high, mark));
        // A sweep then takes no more for the points than for the steps, and the steps need no more memory.
        if self.waiting.len() >= self.points.len() {
            self.sweep();
        }
    }

    /// For each point, the exclusive or of the marks.
    pub(super) fn finish(mut self) -> Vec<u128> {
        self.sweep();
        self.marks
    }

    fn sweep(&mut self) {
        let mut order: Vec<usize> = (0..self.points.len()).collect();
        order.sort_unstable_by(|&a, &b| self.points[b].x.total_cmp(&self.points[a].x));
        self.waiting.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // The tree holds a mark at both ends of its range, so the marks up to a point are those of the ranges with it.
        let mut tree = vec![0; self.points.len()];
        for point in order {
            while let Some((_, level, mark)) =
                self.waiting.pop_if(|(left, ..)| *left > self.points[point].x)
            {
                for mut node in [level.start, level.end] {
                    while let Some(sum) = tree.get_mut(node) {
                        *sum ^= mark;
                        node |= node + 1;
                    }
                }
            }
            let mut count = point + 1;
            while count > 0 {
                self.marks[point] ^= tree[count - 1];
                count &= count - 1;
            }
        }
        self.waiting.clear();
    }
}
