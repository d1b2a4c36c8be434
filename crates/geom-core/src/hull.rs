//! Convex hulls and diameters in the plane.

use geonetopt_api::InputError;

use crate::limits::check_points;
use crate::point::sorted;
use crate::{Exact, Metric, Pair, Point, orientation};

/// The corners of the convex hull, counter-clockwise from the lowest of the leftmost points.
///
/// A point inside a side is no corner, and a repeated corner is listed by its lowest index. Takes
/// O(n log n) time.
///
/// ```
/// use geonetopt::geom::{Point, convex_hull};
///
/// let points = [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0], [0.0, 2.0], [0.5, 0.5]].map(Point::from);
/// assert_eq!(convex_hull(&points)?, [0, 2, 3]);
/// # Ok::<(), geonetopt::InputError>(())
/// ```
///
/// # Errors
///
/// Names the first point outside the [`limits`](crate::limits).
pub fn convex_hull(points: &[Point]) -> Result<Vec<usize>, InputError> {
    check_points("points", points).map(|()| hull(points))
}

/// Andrew's monotone chain.
pub(crate) fn hull(points: &[Point]) -> Vec<usize> {
    let mut order = sorted(points);
    order.dedup_by_key(|(point, _)| *point);
    if order.len() < 3 {
        return order.into_iter().map(|(_, index)| index).collect();
    }
    let mut corners: Vec<usize> = Vec::new();
    for _ in ["lower", "upper"] {
        let start = corners.len();
        for (point, index) in &order {
            while let [.., a, b] = corners[start..]
                && orientation(&points[a], &points[b], point).is_le()
            {
                corners.pop();
            }
            corners.push(*index);
        }
        corners.pop();
        order.reverse();
    }
    corners
}

/// The two points farthest apart, with their Euclidean distance rounded up; `None` if there are no
/// points. Takes O(n log n) time, by rotating calipers.
///
/// # Errors
///
/// Names the first point outside the [`limits`](crate::limits).
pub fn diameter(points: &[Point]) -> Result<Option<Pair>, InputError> {
    let hull = convex_hull(points)?;
    let mut best: Option<Pair> = None;
    for_each_side(
        &hull.iter().map(|&corner| points[corner]).collect::<Vec<_>>(),
        |side, opposite| {
            for ends in side.map(|end| [hull[end], hull[opposite]]) {
                let distance = Metric::L2.length(&points[ends[0]], &points[ends[1]]);
                if best.is_none_or(|pair| distance > pair.distance) {
                    best = Some(Pair { ends, distance });
                }
            }
        },
    );
    Ok(best)
}

/// Rotating calipers: visits each side of a hull with the corner farthest from its line.
pub(crate) fn for_each_side(corners: &[Point], mut visit: impl FnMut([usize; 2], usize)) {
    let wrap = |place: usize| place % corners.len();
    let side = |place: usize| {
        let (from, to) = (corners[wrap(place)], corners[wrap(place + 1)]);
        (Exact::difference(to.x, from.x), Exact::difference(to.y, from.y))
    };
    let mut opposite = 1;
    for place in 0..corners.len() {
        let (x, y) = side(place);
        let leads_away = |(u, v): (Exact, Exact)| (x.clone() * v - y.clone() * u).sign().is_gt();
        opposite = opposite.max(place + 1);
        while leads_away(side(opposite)) {
            opposite += 1;
        }
        visit([place, wrap(place + 1)], wrap(opposite));
    }
}
