//! The closest pair between two sets of points.

use geonetopt_api::InputError;

use super::PointIndex;
use crate::limits::check_points;
use crate::{Metric, Point};

/// Two items and how far apart they are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// The items' indices.
    pub ends: [usize; 2],
    /// Their distance, rounded as the function that returns the pair states.
    pub distance: f64,
}

/// The closest pair of a point of `left` and a point of `right`, unless either is empty.
///
/// The distance is rounded down, so no such pair is closer. Takes about O(n log n) time.
///
/// # Errors
///
/// Names the first point outside the [`limits`](crate::limits).
pub fn closest_pair(
    left: &[Point],
    right: &[Point],
    metric: Metric,
) -> Result<Option<Pair>, InputError> {
    check_points("left", left)?;
    check_points("right", right)?;
    let swapped = left.len() < right.len();
    let (queries, indexed) = if swapped { (right, left) } else { (left, right) };
    let index = PointIndex::build(indexed.iter().copied());
    Ok(closest_to(queries, &index, metric).map(|(mut pair, _)| {
        if swapped {
            pair.ends.reverse();
        }
        pair
    }))
}

/// The closest pair of a query and an indexed point, in that order, and the indexed point itself.
pub(crate) fn closest_to(
    queries: &[Point],
    index: &PointIndex,
    metric: Metric,
) -> Option<(Pair, Point)> {
    let mut best: Option<(Pair, Point)> = None;
    // A spread-out sample goes first, so that sorted input does not lower the limit at every step.
    let sample = (0..queries.len()).step_by(queries.len().isqrt().max(1));
    for query in sample.chain(0..queries.len()) {
        let limit = best.map_or(f64::INFINITY, |(pair, _)| pair.distance);
        if let Some((entry, distance)) = index.nearest(&queries[query], metric, limit) {
            best = Some((Pair { ends: [query, entry.index], distance }, entry.point));
        }
    }
    if let (Some((pair, _)), Metric::Lp(_)) = (&mut best, metric) {
        // The search may have skipped a cell on a distance that was computed too long.
        pair.distance *= 1.0 - 2.0 * Metric::error(2);
    }
    best
}
