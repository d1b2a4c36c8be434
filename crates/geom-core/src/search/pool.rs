//! Range search among points that are used up as they are found.

use super::{Cell, PointIndex, Summary};
use crate::{Metric, Point};

/// The points of a [`PointIndex`] that have not been taken yet.
///
/// A query skips cells with nothing left, so a search of a disk graph that takes each node once
/// never looks at most of a dense graph's edges.
#[derive(Clone, Debug)]
pub struct PointPool<'a> {
    index: &'a PointIndex,
    pub(super) present: Vec<bool>,
    pub(super) counts: Summary<u32>,
}

impl<'a> PointPool<'a> {
    /// A pool of all the points.
    pub fn new(index: &'a PointIndex) -> Self {
        let present = vec![true; index.entries().len()];
        Self { index, present, counts: index.summarize(|_| 1, |a, b| a + b) }
    }

    /// Takes the point in `slot`, and tells whether it was still there.
    pub fn take(&mut self, slot: usize) -> bool {
        let present = self.present.get_mut(slot).is_some_and(std::mem::take);
        if present {
            self.discount(self.index.layout.leaf_of(slot), 1);
        }
        present
    }

    /// Takes every point within Euclidean `range` of `center`, and passes its index to `visit`.
    pub fn take_within(&mut self, center: &Point, range: f64, mut visit: impl FnMut(usize)) {
        let mut walk = self.index.walk();
        while let Some(cell) = walk.next() {
            if !self.reaches(cell, center, range) {
                continue;
            }
            let mut taken = 0;
            for slot in walk.open(cell) {
                let entry = &self.index.entries()[slot];
                if self.present[slot] && Metric::L2.within(center, &entry.point, range) {
                    self.present[slot] = false;
                    taken += 1;
                    visit(entry.index);
                }
            }
            if taken > 0 {
                self.discount(cell, taken);
            }
        }
    }

    /// The number of points left within Euclidean `range` of `center`.
    pub fn count_within(&self, center: &Point, range: f64) -> usize {
        let inside = |point: &Point| Metric::L2.within(center, point, range);
        let mut count = 0;
        let mut walk = self.index.walk();
        while let Some(cell) = walk.next() {
            if !self.reaches(cell, center, range) {
                continue;
            }
            count += if self.index.rect(cell).corners().iter().all(inside) {
                self.counts[cell] as usize
            } else {
                let entries = self.index.entries();
                walk.open(cell)
                    .filter(|&slot| self.present[slot] && inside(&entries[slot].point))
                    .count()
            };
        }
        count
    }

    #[inline]
    fn reaches(&self, cell: Cell, center: &Point, range: f64) -> bool {
        self.counts[cell] > 0
            && Metric::L2.within(center, &self.index.rect(cell).nearest(center), range)
    }

    fn discount(&mut self, leaf: Cell, taken: u32) {
        for cell in std::iter::successors(Some(leaf), |cell| cell.parent()) {
            self.counts[cell] -= taken;
        }
    }
}
