//! What a region may pick in a proof: its extremes, and corners around its disks.
//!
//! # Why these suffice
//!
//! Take any tree. Its length is convex in the points, so it lies above a linear function that meets it at the tree's
//! own points, with a slope g for each region. Moving each point to a place that is no less far along its g keeps
//! the tree as long. One of a region's extremes has such a place. If that is a disk, so has the corner whose arc holds
//! the direction g, however fine the arcs are. So every tree has choices on which it is no shorter, and a split need
//! only hand each direction's choice on to one of its parts.

use std::f64::consts::TAU;

use geonetopt_geom_core::{Point, convex_hull};

use crate::longest_tree::LongestTree;

/// The number of corners that a disk first gives way to.
const FIRST_CORNERS: u32 = 6;

/// A corner is moved outward by this share of its disk's radius and coordinates, for the rounding of its
/// angle and its place.
const CORNER_MARGIN: f64 = 1e-14;

/// A centre, a radius, and the region that the ball belongs to.
pub(crate) type Ball<'a> = (&'a [f64], f64, usize);

/// The regions' [extremes](geonetopt_geom_core::Region::extremes), region by region, with the places where each
/// region's begin and the last one's end. Of a region in the plane without disks, only the corners of its hull are kept.
pub(crate) fn extremes(instance: &LongestTree) -> (Vec<Ball<'_>>, Vec<usize>) {
    let (mut balls, mut starts) = (Vec::new(), vec![0]);
    for own in instance.balls().collect::<Vec<_>>().chunk_by(|a, b| a.2 == b.2) {
        let planar = |ball: &Ball| <[f64; 2]>::try_from(ball.0).ok().filter(|_| ball.1 == 0.0);
        let points: Option<Vec<Point>> =
            own.iter().map(|ball| planar(ball).map(Point::from)).collect();
        match points.and_then(|points| convex_hull(&points).ok()) {
            Some(hull) => balls.extend(hull.into_iter().map(|corner| own[corner])),
            None => balls.extend(own),
        }
        starts.push(balls.len());
    }
    (balls, starts)
}

/// Where the tangents at the ends of an arc of a disk in the plane meet.
#[derive(Clone, Copy)]
pub(crate) struct Corner {
    pub at: [f64; 2],
    /// The disk's place among the extremes.
    pub disk: usize,
    /// The direction of the arc's middle.
    middle: f64,
    /// The angle that the arc spans.
    pub width: f64,
}

impl Corner {
    /// The corners around a whole disk, counter-clockwise from the negative x-axis.
    pub(crate) fn around(disk: usize, extremes: &[Ball]) -> Vec<Self> {
        Self::along(disk, [0.0, TAU], FIRST_CORNERS, extremes)
    }

    /// The corners of the two halves of this one's arc, counter-clockwise.
    pub(crate) fn halves(&self, extremes: &[Ball]) -> Vec<Self> {
        Self::along(self.disk, [self.middle, self.width], 2, extremes)
    }

    fn along(disk: usize, [middle, width]: [f64; 2], count: u32, extremes: &[Ball]) -> Vec<Self> {
        let (center, radius, _) = extremes[disk];
        let step = width / f64::from(count);
        let reach = radius / (step / 2.0).cos()
            + CORNER_MARGIN * (radius + center[0].abs() + center[1].abs());
        let corner = |place: u32| {
            let angle = middle - width / 2.0 + step * (f64::from(place) + 0.5);
            let at = [center[0] + reach * angle.cos(), center[1] + reach * angle.sin()];
            Self { at, disk, middle: angle, width: step }
        };
        (0..count).map(corner).collect()
    }
}
