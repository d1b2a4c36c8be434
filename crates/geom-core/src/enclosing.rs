//! Smallest enclosing disks.

use geonetopt_api::InputError;
use nalgebra::Vector2;

use crate::limits::{check_points, snap};
use crate::{Disk, Metric, Point, Rect};

/// The smallest disk that holds all the points, unless there are none.
///
/// The centre is rounded to doubles, and the radius is then rounded up, so the disk
/// [contains](Disk::contains) every point exactly. Takes linear time for each of the few steps.
///
/// ```
/// use geonetopt::geom::{Disk, Point, enclosing_disk};
///
/// let points = [[-2.0, 0.0], [2.0, 0.0], [0.0, 1.0]].map(Point::from);
/// assert_eq!(enclosing_disk(&points)?, Some(Disk::new([0.0, 0.0], 2.0)));
/// # Ok::<(), geonetopt::InputError>(())
/// ```
///
/// # Errors
///
/// Names the first point outside the [`limits`](crate::limits).
pub fn enclosing_disk(points: &[Point]) -> Result<Option<Disk>, InputError> {
    enclosing_ball(points, Metric::L2)
}

/// As [`enclosing_disk`], in any metric. Under `Lp` the ball has the Euclidean centre, and so need not
/// be the smallest.
///
/// # Errors
///
/// Names the first point outside the [`limits`](crate::limits).
pub fn enclosing_ball(points: &[Point], metric: Metric) -> Result<Option<Disk>, InputError> {
    check_points("points", points).map(|()| enclose(points, metric))
}

pub(crate) fn enclose(points: &[Point], metric: Metric) -> Option<Disk> {
    // Offsets from one of the points keep the rounding errors relative to the radius.
    let origin = *points.first()?;
    let offsets = || points.iter().map(move |point| Point::from(point - origin));
    let offset = match metric {
        Metric::L2 | Metric::Lp(_) => euclidean(&offsets().collect::<Vec<_>>()),
        Metric::LInf => middle(offsets())?,
        Metric::L1 => {
            // Turned by 45 degrees, an L1 ball is a square.
            let turned = middle(offsets().map(|p| Point::new(p.x + p.y, p.x - p.y)))?;
            Point::new(turned.x + turned.y, turned.x - turned.y) / 2.0
        }
    };
    let center = (origin + offset.coords).map(snap);
    let reach = points.iter().map(|point| metric.length(&center, point)).fold(0.0, f64::max);
    Some(Disk::new(center, reach))
}

fn middle(points: impl Iterator<Item = Point>) -> Option<Point> {
    Rect::around(&points.collect::<Vec<_>>()).map(|rect| rect.center())
}

/// Keeps up to three points that fix a disk, and swaps in the farthest point while that enlarges it
/// (Elzinga and Hearn). The radius rises strictly, so rounding cannot make this cycle.
fn euclidean(points: &[Point]) -> Point {
    let mut support = [points[0]; 3];
    let (mut center, mut radius) = (points[0], 0.0);
    loop {
        let gap = |point: &&Point| (*point - center).norm_squared();
        let Some(&far) = points.iter().max_by(|a, b| gap(a).total_cmp(&gap(b))) else { break };
        let [a, b, c] = support;
        // The disk of four points is the greatest among those of their triples. Radii that differ by
        // rounding alone may belong to centres well apart, so go by how well each covers all four.
        let reach = |center: Point| {
            [a, b, c, far].map(|p| (p - center).norm()).into_iter().fold(0.0, f64::max)
        };
        let triples =
            [[a, b, far], [a, c, far], [b, c, far]].map(|triple| (triple, around_three(triple)));
        let best = triples.into_iter().min_by(|x, y| reach(x.1.0).total_cmp(&reach(y.1.0)));
        let Some((triple, (next_center, next_radius))) = best else { break };
        if next_radius <= radius {
            // The radius has converged, and the centre may still gain from this last step.
            let spread =
                |center: Point| points.iter().map(|p| (p - center).norm()).fold(0.0, f64::max);
            if spread(next_center) < spread(center) {
                center = next_center;
            }
            break;
        }
        (support, center, radius) = (triple, next_center, next_radius);
    }
    center
}

/// The smallest disk around three points.
fn around_three([a, b, c]: [Point; 3]) -> (Point, f64) {
    // Work from the corner with the widest angle, where the formulas are well conditioned.
    let side = |[_, p, q]: &[Point; 3]| (p - q).norm_squared();
    let turns = [[b, c, a], [c, a, b]].into_iter();
    let [apex, p, q] =
        turns.fold([a, b, c], |best, next| if side(&next) > side(&best) { next } else { best });
    let (u, v) = (p - apex, q - apex);
    if u.dot(&v) <= 0.0 {
        return (nalgebra::center(&p, &q), (p - q).norm() / 2.0);
    }
    let (uu, vv) = (u.norm_squared(), v.norm_squared());
    let offset = Vector2::new(v.y * uu - u.y * vv, u.x * vv - v.x * uu) / (2.0 * u.perp(&v));
    (apex + offset, offset.norm())
}
