//! The regions as polygons, and the hops between them.

use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::{Disk, DiskIndex, Region};

use super::polygon::{MAX_RADIUS, Polygon};
use crate::best_case::verify::links::{check_count, grown};

/// The units of work to put a polygon around one disk.
const DISK_WORK: usize = 60;

/// What a [flood](super::Flood) needs to know of the regions, for one range. Each region has its own coordinates,
/// whose origin is the centre of its cover.
pub(crate) struct Atlas {
    /// The length of one unit in those coordinates.
    pub unit: f64,
    /// A polygon around each region.
    pub(super) outlines: Vec<Polygon>,
    /// For each region, the others that may be in range. Each has a polygon around all changes of coordinates that a
    /// hop to it can make.
    pub(super) hops: Vec<Vec<(usize, Polygon)>>,
}

impl Atlas {
    /// The range must be positive.
    pub(crate) fn new(
        regions: &[Region],
        range: f64,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let extremes = regions.iter().flat_map(Region::extremes).count();
        budget.spend(DISK_WORK * (regions.len() + extremes))?;
        let covers: Vec<Disk> = regions.iter().map(Region::cover).collect();
        let radii = regions.iter().zip(&covers).map(|(at, cover)| cover.radius + at.tolerance());
        let (unit, index) = (radii.fold(range, f64::max) / MAX_RADIUS, DiskIndex::new(&covers)?);
        let (mut outlines, mut hops, mut count) = (Vec::new(), Vec::new(), 0);
        for (from, (region, &cover)) in regions.iter().zip(&covers).enumerate() {
            let tolerance = region.tolerance();
            outlines.push(Polygon::around(&region.extremes().map(|(center, radius)| {
                ((center - cover.center) / unit, (radius + tolerance) / unit)
            })));
            let mut near = Vec::new();
            index.for_each_touching(&grown(cover, range), |to| {
                near.extend((to != from).then_some(to));
            });
            count += near.len();
            check_count(count)?;
            budget.spend(DISK_WORK * near.len())?;
            near.sort_unstable();
            let hop = |to: usize| {
                let shift = (cover.center - covers[to].center) / unit;
                (to, Polygon::around(&std::iter::once((shift, range / unit))))
            };
            hops.push(near.into_iter().map(hop).collect());
        }
        Ok(Self { unit, outlines, hops })
    }
}
