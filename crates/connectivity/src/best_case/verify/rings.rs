//! A lower bound from counting the regions that can help to cross a ring.
//!
//! Fix any `center`. Each region's point is at a distance from it between the region's `near` and `far`. Take two
//! radii `inner` < `outer`, such that some region has `far` ≤ `inner` and some region has `near` ≥ `outer`. The
//! tree has a path from the one to the other, and an edge of length L changes the distance from the centre by at
//! most L. The path's points strictly between the radii belong to different regions with `near` < `outer` and
//! `far` > `inner`. If there are `helpers` such regions, then
//!
//! ```text
//! L ≥ (outer - inner) / (helpers + 1).
//! ```

use geonetopt_api::proof::Flaw;
use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::{Metric, Outline, Point, Region};

use super::links::gap;

/// The units of work for each extreme of a region, to copy it and find its hull.
const EXTREME_WORK: usize = 30;

/// Each region's `near`, rounded down, and its `far`, rounded up.
pub(crate) fn extents(
    regions: &[Region],
    center: Point,
    budget: &mut Budget,
) -> Result<Vec<[f64; 2]>, Stop> {
    let extent = |region: &Region| {
        budget.spend(EXTREME_WORK * region.extremes().count())?;
        let pair = [Region::point(center), region.clone()];
        let (far, work) = Outline::new(&pair[0]).greatest_distance(&Outline::new(region));
        budget.spend(work)?;
        Ok([gap(&pair, [0, 1], budget)?, far])
    };
    regions.iter().map(extent).collect()
}

/// The bound on L from the ring between two radii.
pub(super) fn bound(extents: &[[f64; 2]], [inner, outer]: [f64; 2]) -> Result<f64, Flaw> {
    let within = extents.iter().filter(|[_, far]| *far <= inner).count();
    let beyond = extents.iter().filter(|[near, _]| *near >= outer).count();
    Flaw::unless(inner < outer && within > 0 && beyond > 0, "no path must cross its ring")?;
    let helpers = extents.len() - within - beyond;
    // The last factor makes up for the rounding of the other two operations.
    Ok((outer - inner) / (helpers + 1) as f64 * (1.0 - Metric::error(2)))
}
