//! Exact tests on the positions of points.

use std::cmp::Ordering;

use crate::Point;

/// `Greater` if `c` lies left of the line from `a` to `b`, `Less` if right, and `Equal` if on it.
#[inline]
pub fn orientation(a: &Point, b: &Point, c: &Point) -> Ordering {
    let coord = |p: &Point| robust::Coord { x: p.x, y: p.y };
    robust::orient2d(coord(a), coord(b), coord(c)).partial_cmp(&0.0).unwrap_or(Ordering::Equal)
}

/// Whether the segment from `a` to `b` crosses the ray that goes right from `origin`.
///
/// A segment includes its lower end and not its upper one, so a closed chain that avoids `origin`
/// has an odd number of crossings exactly if it winds around it an odd number of times.
#[inline]
pub fn crosses_ray(a: &Point, b: &Point, origin: &Point) -> bool {
    let (low, high) = if a.y <= b.y { (a, b) } else { (b, a) };
    low.y <= origin.y && origin.y < high.y && orientation(low, high, origin).is_gt()
}
