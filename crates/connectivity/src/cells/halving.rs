//! Cutting a convex cell in two.
//!
//! # Why no point is lost
//!
//! The corners of a cut are rounded, so a cell is only promised to come within some *drift* of each point that it
//! stands for. Take such a point, and the place in the cell that is nearest to it. The sign tests of a cut along an axis
//! are exact, so that place lies in one of the true halves. A tangent that trims the half is moved out by the drift, so
//! it spares the place. Rounding then moves the half's corners by no more than [`cut_error`], which adds to the drift.

use geonetopt_geom_core::limits::{MIN_COORDINATE, snap};
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Convex, Point, Rect};

/// A disk's cells are trimmed to a radius that is larger by this share, for the rounding of the tangent.
const RIM_MARGIN: f64 = 1e-14;

/// A new corner errs by less than 7 epsilons of the greatest coordinate, and snapping moves it by less than 2 of the
/// least coordinates. A half is clipped twice.
const CUT_ROUNDING: f64 = 16.0 * f64::EPSILON;
const CUT_SNAPPING: f64 = 4.0 * MIN_COORDINATE;

/// How far the [`halves`] of a polygon may be from the true ones.
pub(crate) fn cut_error(corners: &[Point]) -> f64 {
    let scale = corners.iter().map(|corner| corner.coords.amax()).fold(0.0, f64::max);
    CUT_ROUNDING * scale + CUT_SNAPPING
}

/// The halves of a polygon around some of a convex piece, the lower first. If the piece is a disk, each is trimmed
/// toward it, and left out if nothing remains. `drift` is that of the halves.
pub(crate) fn halves<'a>(
    corners: &'a [Point],
    piece: &'a Convex,
    drift: f64,
) -> impl Iterator<Item = Convex> + 'a {
    let center = piece.corners()[0];
    let rect = Rect::around(corners).unwrap_or(Rect::at(center));
    let size = rect.max - rect.min;
    let axis = if size.x >= size.y { Vector2::x() } else { Vector2::y() };
    [axis, -axis].into_iter().filter_map(move |normal| {
        let mut half = clip(corners, &rect.center(), normal, 0.0);
        let distance = |corner: &&Point| (*corner - center).norm();
        if let Some(far) = half.iter().max_by(|a, b| distance(a).total_cmp(&distance(b)))
            && piece.radius() > 0.0
            && distance(&far) > piece.radius()
        {
            let depth = piece.radius() * (1.0 + RIM_MARGIN) + drift;
            half = clip(&half, &center, (far - center).normalize(), depth);
        }
        (!half.is_empty()).then(|| Convex::hull(&half))
    })
}

/// The part of a convex polygon that is at most `depth` beyond a point, along a unit normal.
fn clip(corners: &[Point], point: &Point, normal: Vector2<f64>, depth: f64) -> Vec<Point> {
    let mut kept = Vec::new();
    for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let [from, to] = [a, b].map(|corner| normal.dot(&(corner - point)) - depth);
        kept.extend((from <= 0.0).then_some(*a));
        if from.min(to) < 0.0 && from.max(to) > 0.0 {
            kept.push((a + (b - a) * (from / (from - to))).map(snap));
        }
    }
    kept
}
