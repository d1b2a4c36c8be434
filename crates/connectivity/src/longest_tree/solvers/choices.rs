//! What a region may pick in the exact search: its extremes, and corners around its disks.

use geonetopt_geom_core::Metric;

use super::Ball;
use super::extremes::far_side;
use crate::longest_tree::verify::choices::Corner;
use crate::longest_tree::verify::proof::Split;

/// An arc narrower than this is not refined: its corner is on the rim, as far as doubles can tell.
const LEAST_ANGLE: f64 = 1e-7;

/// Choices are numbered: the extremes, region by region, and then the corners as they are made.
pub(super) struct Choices<'a> {
    extremes: &'a [Ball<'a>],
    corners: Vec<Corner>,
}

impl<'a> Choices<'a> {
    pub(super) fn new(extremes: &'a [Ball<'a>]) -> Self {
        Self { extremes, corners: Vec::new() }
    }

    /// The number of corners that have been made.
    pub(super) fn corner_count(&self) -> usize {
        self.corners.len()
    }

    fn corner(&self, choice: usize) -> Option<&Corner> {
        self.corners.get(choice.checked_sub(self.extremes.len())?)
    }

    pub(super) fn ball(&self, choice: usize) -> Ball<'_> {
        match self.corner(choice) {
            Some(corner) => (&corner.at, 0.0, self.extremes[corner.disk].2),
            None => self.extremes[choice],
        }
    }

    /// The ball within the region that a choice stands for.
    pub(super) fn real(&self, choice: usize) -> Ball<'a> {
        self.extremes[self.corner(choice).map_or(choice, |at| at.disk)]
    }

    /// The point of its region that a choice stands for: for a corner, the nearest on the rim. So a rounded tree
    /// tends to the relaxed one as the corners get finer.
    pub(super) fn real_point(&self, choice: usize) -> Vec<f64> {
        let ball @ (center, ..) = self.real(choice);
        self.corner(choice).map_or_else(
            || center.to_vec(),
            |Corner { at, .. }| far_side(ball, &[0, 1].map(|axis| 2.0 * center[axis] - at[axis])),
        )
    }

    /// How far a corner lies outside its disk. Zero for any other choice.
    pub(super) fn overhang(&self, choice: usize) -> f64 {
        let (center, radius, _) = self.real(choice);
        self.corner(choice).map_or(0.0, |corner| Metric::L2.distance(center, &corner.at) - radius)
    }

    /// All choices, given those of the regions that have been narrowed.
    pub(super) fn allowed(&self, narrowed: &[Option<&[usize]>]) -> Vec<usize> {
        let whole = (0..self.extremes.len()).filter(|&at| narrowed[self.extremes[at].2].is_none());
        whole.chain(narrowed.iter().flatten().copied().flatten().copied()).collect()
    }

    pub(super) fn can_refine(&self, choice: usize) -> bool {
        let (center, radius, _) = self.real(choice);
        radius > 0.0
            && center.len() == 2
            && self.corner(choice).is_none_or(|c| c.width > LEAST_ANGLE)
    }

    /// Shares out one region's choices so that two wanted ones are apart. If they are one, it is a disk or
    /// a corner, and gives way to finer corners.
    pub(super) fn split(&mut self, own: Vec<usize>, [a, b]: [usize; 2]) -> Vec<Vec<usize>> {
        let distance = |from, to| Metric::L2.distance(self.ball(from).0, self.ball(to).0);
        let with_a = |&choice: &usize| {
            choice == a || (choice != b && distance(choice, a) < distance(choice, b))
        };
        let (near, far): (Vec<usize>, Vec<usize>) = own.into_iter().partition(with_a);
        if a != b {
            return vec![near, far];
        }
        let corners = match self.corner(a) {
            Some(corner) => corner.halves(self.extremes),
            None => Corner::around(a, self.extremes),
        };
        let mut shares = Vec::from_iter((!far.is_empty()).then_some(far));
        for corner in corners {
            shares.push(vec![self.extremes.len() + self.corners.len()]);
            self.corners.push(corner);
        }
        shares
    }

    /// A [`split`](Self::split) with this first share, as a proof has it. The region's extremes begin at `start`.
    pub(super) fn name(&self, [a, b]: [usize; 2], first: &[usize], start: usize) -> Split {
        let region = self.ball(a).2;
        if a != b {
            Split::Choices { region, among: first.iter().map(|choice| choice - start).collect() }
        } else if self.corner(a).is_none() {
            Split::Disk { region, choice: a - start }
        } else {
            Split::Arc(region)
        }
    }
}
