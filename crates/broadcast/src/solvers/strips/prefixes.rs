//! How much of a list of nodes one node reaches.

use geonetopt_api::InputError;
use geonetopt_geom_core::{Metric, Point, convex_hull};

use super::Layout;

/// The points in the smallest blocks.
const BLOCK: usize = 32;

/// The convex hulls of a list's blocks of 32, 64, 128, … points. A disk holds a block exactly if it
/// holds the corners of its hull.
pub(super) struct Prefixes {
    points: Vec<Point>,
    range: f64,
    levels: Vec<Vec<Vec<Point>>>,
}

impl Prefixes {
    pub(super) fn new(
        layout: &Layout,
        nodes: impl Iterator<Item = usize>,
    ) -> Result<Self, InputError> {
        let points: Vec<Point> = nodes.map(|node| layout.points[node]).collect();
        let corners = |points: &[Point]| {
            Ok(convex_hull(points)?.into_iter().map(|corner| points[corner]).collect())
        };
        let mut level: Vec<Vec<Point>> =
            points.chunks_exact(BLOCK).map(corners).collect::<Result<_, InputError>>()?;
        let mut levels = Vec::new();
        while !level.is_empty() {
            let next = level
                .chunks_exact(2)
                .map(|pair| corners(&pair.concat()))
                .collect::<Result<_, InputError>>()?;
            levels.push(std::mem::replace(&mut level, next));
        }
        Ok(Self { points, range: layout.range, levels })
    }

    /// The length of the longest prefix that is in range of `center`.
    pub(super) fn reached_by(&self, center: &Point) -> usize {
        let in_range = |point: &Point| Metric::L2.within(center, point, self.range);
        let mut length = 0;
        for (level, hulls) in self.levels.iter().enumerate().rev() {
            if hulls.get(length / (BLOCK << level)).is_some_and(|hull| hull.iter().all(in_range)) {
                length += BLOCK << level;
            }
        }
        length + self.points[length..].iter().take_while(|point| in_range(point)).count()
    }
}
