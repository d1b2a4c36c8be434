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
    let mut best: Option<Pair> = None;
    // A spread-out sample goes first, so that sorted input does not lower the limit at every step.
    let sample = (0..queries.len()).step_by(queries.len().isqrt().max(1));
    for query in sample.chain(0..queries.len()) {
        let limit = best.map_or(f64::INFINITY, |pair| pair.distance);
        if let Some((entry, distance)) = index.nearest(&queries[query], metric, limit) {
            let ends = if swapped { [entry.index, query] } else { [query, entry.index] };
            best = Some(Pair { ends, distance });
        }
    }
    if let (Some(pair), Metric::Lp(_)) = (&mut best, metric) {
        // The search may have skipped a cell on a distance that was computed too long.
        pair.distance *= 1.0 - 2.0 * Metric::error(2);
    }
    Ok(best)
}
