//! Planes that lie below the distance to a colour.
//!
//! Call g a *slope* if g · v ≤ |v| for every vector v, that is, if its dual norm is at most 1. Then
//! g · (x − p) ≤ |x − p| for all x and p, and [`normal`] gives the slope that makes this an equation.

use nalgebra::Vector2;

use super::group::{Group, along_diagonals};
use crate::{Metric, Point, Rect};

/// The margin for rounding, relative to the sizes of the terms in a sum. A distance or a slope is off by
/// less than ten units in the last place, which is 2 · 10⁻¹⁵, and a sum has a few such terms.
pub(super) const ROUNDING: f64 = 1e-13;

/// The length of a vector.
pub(super) fn norm(step: Vector2<f64>, metric: Metric) -> f64 {
    metric.distance(&Point::origin(), &step.into())
}

/// The slope whose product with `step` is the length of `step`. Each of its entries has the sign of the
/// step's, or is zero.
pub fn normal(step: Vector2<f64>, metric: Metric) -> Vector2<f64> {
    let longest = step.amax();
    if longest == 0.0 {
        return step;
    }
    let sign = |x: f64| if x == 0.0 { 0.0 } else { x.signum() };
    let normal = match metric {
        Metric::L2 => step / longest,
        Metric::L1 => step.map(sign),
        Metric::LInf => step.map(|x| if x.abs() == longest { sign(x) } else { 0.0 }),
        Metric::Lp(p) => step.map(|x| sign(x) * (x.abs() / longest).powf(p - 1.0)),
    };
    normal / norm(normal, metric.dual())
}

/// A plane `level + slope · x` whose level is sought, where x is the offset from the middle of an area.
pub(super) struct Plane {
    pub slope: Vector2<f64>,
    pub middle: Point,
    /// The plane need only hold where |xᵢ| ≤ `reach[i]`.
    pub reach: Vector2<f64>,
    /// The x near which it should be as high as it can.
    pub at: Vector2<f64>,
}

impl Plane {
    /// A level at which the plane is below the distance to every point of the group. It is the best of
    /// three. For a single point it is exact at `at`, if the slope is that of the distance there.
    pub(super) fn level_below(&self, group: &Group, metric: Metric) -> f64 {
        let Self { slope, middle, reach, at } = *self;
        let rect =
            Rect { min: group.rect.min - middle.coords, max: group.rect.max - middle.coords };

        // Everywhere, |x − p| ≥ slope · (x − p), and the right side is least at a corner of the rectangle.
        let corner = farthest_corner(&rect, slope);
        let upright = -slope.dot(&corner.coords) - ROUNDING * corner.coords.abs().sum();

        // The same in the coordinates x + y and x − y, in which a product is twice as large. Those are
        // rounded before the middle is taken off, so their error goes with the coordinates' size.
        let turned = group.diagonals.map_or(upright, |diagonals| {
            let slope = along_diagonals(slope.into()).coords / 2.0;
            let (corner, middle) = (farthest_corner(&diagonals, slope), along_diagonals(middle));
            -slope.dot(&(corner - middle))
                - ROUNDING * (corner.coords.abs() + middle.coords.abs()).sum()
        });

        // For the rectangle's own slope at `at`, its nearest point is as good as that corner. Within reach,
        // tilting that plane to `slope` raises it by |own − slope| · reach at most.
        let foot = rect.nearest(&at.into()).coords;
        let own = normal(at - foot, metric);
        let tilted = -own.dot(&foot) - (own - slope).abs().dot(&reach);
        upright.max(turned).max(tilted - ROUNDING * (foot.abs().sum() + reach.sum()))
    }
}

/// The corner whose product with `direction` is greatest.
fn farthest_corner(rect: &Rect, direction: Vector2<f64>) -> Point {
    Vector2::from_fn(|i, _| if direction[i] > 0.0 { rect.max[i] } else { rect.min[i] }).into()
}
