//! Finding a [ring](crate::best_case::verify::rings) that few regions can help to cross.
//!
//! Where regions overlap much, a search would have to try the helpers in every order to find that out.

use geonetopt_geom_core::{Disk, Metric, Point};

/// The units of work of [`ring_bound`] for each region.
pub(super) const WORK: usize = 20;

/// A bound from rings around `center`. It aims at rings that prove more than `known`, and finds one if there is any.
pub(super) fn ring_bound(covers: &[Disk], center: &Point, known: f64) -> f64 {
    let extent = |cover: &Disk| {
        let distance = Metric::L2.distance(center, &cover.center);
        let reach = cover.radius + error() * (distance + cover.radius);
        [distance - reach, distance + reach]
    };
    best_ring(&covers.iter().map(extent).collect::<Vec<_>>(), known).0
}

/// The share by which a distance or a bound is moved to the safe side.
fn error() -> f64 {
    2.0 * Metric::error(2)
}

/// As [`ring_bound`], given each region's `near` and `far`. Also returns the ring's radii.
pub(super) fn best_ring(extents: &[[f64; 2]], known: f64) -> (f64, [f64; 2]) {
    let [nears, fars] = [0, 1].map(|end| {
        let mut ends: Vec<f64> = extents.iter().map(|extent| extent[end]).collect();
        ends.sort_unstable_by(f64::total_cmp);
        ends
    });
    let mut fars = fars.into_iter().zip(1..).peekable();
    // The best inner radius so far, and a number of regions that lie within it.
    let (mut start, mut bound, mut radii) = (None::<(f64, usize)>, 0.0_f64, [0.0; 2]);
    // At most `begun` regions have `near` < `outer`, and those within the inner radius are among them.
    for (begun, outer) in nears.into_iter().enumerate() {
        let lag = |(inner, within): (f64, usize)| inner - known.max(bound) * within as f64;
        while let Some(next) = fars.next_if(|&(inner, _)| inner < outer) {
            start = start.filter(|&start| lag(start) <= lag(next)).or(Some(next));
        }
        if let Some((inner, within)) = start {
            let helpers = begun - within;
            let step = (outer - inner) / (helpers + 1) as f64;
            if step > bound {
                (bound, radii) = (step, [inner, outer]);
            }
        }
    }
    (bound * (1.0 - error()), radii)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use fastrand::Rng;
    use geonetopt_geom_core::nalgebra::Vector2;

    use super::*;
    use crate::planar::Placement;

    #[test]
    fn three_helpers_share_the_way_between_two_points() {
        let mut covers = vec![Disk::new([6.0, 0.0], 5.0); 3];
        // The last disk lies beyond the ring, and so cannot help.
        covers.extend([
            Disk::new([0.0, 0.0], 0.0),
            Disk::new([12.0, 0.0], 0.0),
            Disk::new([14.0, 0.0], 1.0),
        ]);
        assert_relative_eq!(ring_bound(&covers, &Point::origin(), 0.0), 3.0, max_relative = 1e-12);
    }

    #[test]
    fn no_placement_needs_less() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..2000 {
            // Evenly spaced points on a line make the bound tight, and whole numbers make radii tie.
            let points: Vec<Point> =
                (0..rng.i32(1..9)).map(|x| Point::new(x.into(), 0.0)).collect();
            let mut cover = |point: &Point| {
                let shift = f64::from(rng.i32(-2..=2));
                Disk::new(point + Vector2::x() * shift, shift.abs() + f64::from(rng.i32(0..2)))
            };
            let covers: Vec<Disk> = points.iter().map(&mut cover).collect();
            let center = Point::new(rng.i32(-3..12).into(), rng.i32(0..2).into());
            let needed = Placement::connect(points).unwrap().range();
            assert!(
                ring_bound(&covers, &center, rng.f64()) <= needed,
                "{covers:?} around {center}"
            );
        }
    }
}
