//! Convex polygons whose sides have fixed directions, in exact integer arithmetic.

use std::array::from_fn;

use geonetopt_geom_core::nalgebra::Vector2;

/// The number of sides. A polygon around a disk is then at most 0.6% wider than the disk.
const SIDES: usize = 32;

/// The outward normals of the sides, counter-clockwise and about evenly spaced. None is longer than 5.7.
const NORMALS: [[i32; 2]; SIDES] = {
    let quarter = [[5, 0], [5, 1], [5, 2], [3, 2], [4, 4], [2, 3], [2, 5], [1, 5]];
    let (mut all, mut side) = ([[0; 2]; SIDES], 0);
    while side < SIDES {
        all[side] = if side < quarter.len() {
            quarter[side]
        } else {
            let [x, y] = all[side - quarter.len()];
            [-y, x]
        };
        side += 1;
    }
    all
};

/// The most units by which a region may extend from its origin. Its limits then stay below half of the greatest `i16`.
pub(super) const MAX_RADIUS: f64 = 2800.0;

fn normal(side: usize) -> Vector2<f64> {
    NORMALS[side].map(f64::from).into()
}

/// The cross products of all normals.
static CROSSES: [[i32; SIDES]; SIDES] = {
    let (mut all, mut pair) = ([[0; SIDES]; SIDES], 0);
    while pair < SIDES * SIDES {
        let ([a, b], [c, d]) = (NORMALS[pair / SIDES], NORMALS[pair % SIDES]);
        all[pair / SIDES][pair % SIDES] = a * d - b * c;
        pair += 1;
    }
    all
};

/// It is positive if the second normal follows the first by less than half a turn.
fn cross(first: usize, second: usize) -> i32 {
    CROSSES[first % SIDES][second % SIDES]
}

/// The points whose product with each normal is at most that side's *limit*.
#[derive(Clone, Copy)]
pub(crate) struct Polygon([i16; SIDES]);

impl Polygon {
    /// A polygon around some disks, each a centre and a radius. Every limit has a unit to spare, which is far more
    /// than the rounding of numbers of this size. A limit beyond the range of `i16` is cut to that range.
    pub(super) fn around(disks: &(impl Iterator<Item = (Vector2<f64>, f64)> + Clone)) -> Self {
        Self(from_fn(|side| {
            let (normal, length) = (normal(side), normal(side).norm());
            let limits =
                disks.clone().map(|(center, radius)| normal.dot(&center) + radius * length);
            (limits.fold(f64::MIN, f64::max).ceil() + 1.0) as i16
        }))
    }

    /// A polygon around the sums of a point of each. A limit that is cut, here or in `other`, is either raised by
    /// that or still beyond the limit of any region. So no point of a region is lost.
    pub(super) fn plus(&self, other: &Self) -> Self {
        Self(from_fn(|side| self.0[side].saturating_add(other.0[side])))
    }

    /// A polygon around both.
    pub(super) fn hull(&self, other: &Self) -> Self {
        Self(from_fn(|side| self.0[side].max(other.0[side])))
    }

    #[expect(
        clippy::needless_bitwise_bool,
        reason = "without an early exit, many limits are compared at once"
    )]
    pub(super) fn contains(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(true, |all, (ours, theirs)| all & (ours >= theirs))
    }

    /// A number that grows with the perimeter.
    pub(super) fn size(&self) -> i32 {
        self.0.iter().copied().map(i32::from).sum()
    }

    /// The common part, unless it is found to be empty.
    pub(super) fn intersection(&self, other: &Self) -> Option<Self> {
        let limits: [i16; SIDES] = from_fn(|side| self.0[side].min(other.0[side]));
        let (front, back) = limits.split_at(SIDES / 2);
        let widths = front.iter().zip(back).map(|(a, b)| a.saturating_add(*b));
        if widths.fold(0, i16::min) < 0 {
            None
        } else if limits == other.0 {
            Some(*other)
        } else {
            Self(limits).tightened()
        }
    }

    /// Moves the sides that do not touch the polygon in to its corners. Otherwise [`plus`](Self::plus) would not round
    /// those off.
    ///
    /// Any three normals a, b, c satisfy (a × c) b = (b × c) a + (a × b) c. If each follows the one before by less
    /// than half a turn, the factors on the right are positive, so the limits of a and c bound the product of a point
    /// with the left. That gives b a limit if a × c is positive, and otherwise may contradict the one that it has.
    fn tightened(mut self) -> Option<Self> {
        let implied = |limits: &[i16; SIDES], [a, b, c]: [usize; 3]| {
            cross(b, c) * i32::from(limits[a % SIDES]) + cross(a, b) * i32::from(limits[c % SIDES])
        };
        // The sides that may touch form a ring. The last `passed` of them before `b` need no further look.
        let mut before: [usize; SIDES] = from_fn(|side| (side + SIDES - 1) % SIDES);
        let mut after: [usize; SIDES] = from_fn(|side| (side + 1) % SIDES);
        let (mut b, mut passed, mut count) = (0, 0_usize, SIDES);
        while passed < count {
            let (a, c) = (before[b], after[b]);
            if implied(&self.0, [a, b, c]) >= cross(a, c) * i32::from(self.0[b]) {
                (b, passed) = (c, passed + 1);
            } else if cross(a, c) > 0 {
                (after[a], before[c]) = (c, a);
                (b, passed, count) = (a, passed.saturating_sub(2), count - 1);
            } else {
                return None;
            }
        }
        let mut a = b;
        for side in (1..SIDES).map(|step| (b + step) % SIDES) {
            let c = after[a];
            if side == c {
                a = c;
            } else {
                // Division rounds toward zero, so a positive quotient is raised first.
                let (product, factor) = (implied(&self.0, [a, side, c]), cross(a, c));
                let rounded_up = (product + i32::from(product > 0) * (factor - 1)) / factor;
                self.0[side] = i16::try_from(rounded_up).unwrap_or(self.0[side]);
            }
        }
        Some(self)
    }

    /// The point after it has been moved onto the side that it is farthest beyond, if any.
    pub(crate) fn pull(&self, point: Vector2<f64>) -> Vector2<f64> {
        let moves = (0..SIDES).map(|side| {
            let excess = (normal(side).dot(&point) - f64::from(self.0[side])).max(0.0);
            normal(side) * (excess / normal(side).norm_squared())
        });
        let longest = moves.max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared()));
        point - longest.unwrap_or_default()
    }
}
