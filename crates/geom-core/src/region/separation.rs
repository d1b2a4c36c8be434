//! The least distance between two sets of regions.

use super::pieces::{Piece, segment_distance, segment_slack};
use crate::{Disk, DiskIndex, Exact, Metric, Pair, Point, Rect, Region, orientation};

/// Up to this many pairs of pieces are compared without a search tree.
const FEW_PAIRS: usize = 64;

/// The closest two regions, one from each list of indices into `regions`, unless a list is empty.
///
/// The distance is rounded down, so far that no two points that the regions
/// [contain](Region::contains) are closer. Takes about O(n log n) time for n vertices, and more if
/// many long sides lie close together.
///
/// ```
/// use geonetopt::geom::{Region, separation};
///
/// let regions = [Region::disk([0.0, 0.0], 1.0), Region::point([9.0, 0.0]), Region::point([4.0, 0.0])];
/// let pair = separation(&regions, &[0], &[1, 2]).expect("neither list is empty");
/// assert_eq!((pair.ends, pair.distance), ([0, 2], 3.0));
/// ```
///
/// # Panics
///
/// If an index is out of range.
pub fn separation(regions: &[Region], left: &[usize], right: &[usize]) -> Option<Pair> {
    let pieces = |side: &[usize]| -> Vec<(usize, Piece<'_, Point>)> {
        side.iter()
            .flat_map(|&i| regions[i].pieces().into_iter().map(move |piece| (i, piece)))
            .collect()
    };
    let (mut queries, mut indexed) = (pieces(left), pieces(right));
    let swapped = queries.len() < indexed.len();
    if swapped {
        std::mem::swap(&mut queries, &mut indexed);
    }
    let index = (queries.len().saturating_mul(indexed.len()) > FEW_PAIRS).then(|| {
        DiskIndex::build(&indexed.iter().map(|(_, piece)| cover(piece)).collect::<Vec<_>>())
    });

    let mut best = Pair { ends: [queries.first()?.0, indexed.first()?.0], distance: f64::INFINITY };
    // A spread-out sample goes first, so that sorted input does not lower the limit at every step.
    for (region, piece) in queries.iter().step_by(queries.len().isqrt()).chain(&queries) {
        let limit = best.distance;
        let mut compare = |other: usize| {
            let distance = gap(piece, &indexed[other].1);
            if distance < best.distance {
                best = Pair { ends: [*region, indexed[other].0], distance };
            }
            best.distance
        };
        match &index {
            Some(index) => index.for_each_closer(&cover(piece), limit, compare),
            None => (0..indexed.len()).for_each(|other| _ = compare(other)),
        }
    }
    if swapped {
        best.ends.reverse();
    }
    Some(best)
}

/// A disk around everything that counts as in the piece.
fn cover(piece: &Piece<'_, Point>) -> Disk {
    let around = |a: &Point, b: &Point| {
        Disk::new(nalgebra::center(a, b), (a - b).norm() / 2.0 + 3.0 * segment_slack(a, b))
    };
    match *piece {
        Piece::Ball(center, radius) => Disk::new(center, radius),
        Piece::Segment(a, b) => around(a, b),
        Piece::Inside(polygon) => Rect::around(polygon.extremes().map(|(vertex, _)| vertex))
            .map_or(Disk::new(Point::origin(), 0.0), |rect| around(&rect.min, &rect.max)),
    }
}

/// A lower bound on the distance of two pieces. The inside of a polygon counts only where it holds
/// the other piece's first point; otherwise the polygon's sides are at least as near.
fn gap(one: &Piece<'_, Point>, other: &Piece<'_, Point>) -> f64 {
    // Twice the slack also covers the rounding errors that grow with the segment's coordinates.
    let to_segment = |point, a, b| segment_distance(point, a, b) * (1.0 - Metric::error(2));
    let slack = |a, b| 2.0 * segment_slack(a, b);
    let gap = match (one, other) {
        (&Piece::Ball(a, a_radius), &Piece::Ball(b, b_radius)) => {
            (Exact::from(Metric::L2.length_below(a, b)) - a_radius - b_radius).round_down()
        }
        (&Piece::Ball(center, radius), &Piece::Segment(a, b))
        | (&Piece::Segment(a, b), &Piece::Ball(center, radius)) => {
            to_segment(center, a, b) - radius - slack(a, b)
        }
        (&Piece::Segment(a, b), &Piece::Segment(c, d)) => {
            let straddles = |a, b, c, d| orientation(a, b, c) != orientation(a, b, d);
            if straddles(a, b, c, d) && straddles(c, d, a, b) {
                return 0.0;
            }
            let ends = [
                to_segment(a, c, d),
                to_segment(b, c, d),
                to_segment(c, a, b),
                to_segment(d, a, b),
            ];
            ends.into_iter().fold(f64::INFINITY, f64::min) - slack(a, b) - slack(c, d)
        }
        (&Piece::Inside(polygon), &(Piece::Ball(point, _) | Piece::Segment(point, _)))
        | (&(Piece::Ball(point, _) | Piece::Segment(point, _)), &Piece::Inside(polygon))
            if polygon.surrounds(point) =>
        {
            0.0
        }
        _ => f64::INFINITY,
    };
    gap.max(0.0)
}
