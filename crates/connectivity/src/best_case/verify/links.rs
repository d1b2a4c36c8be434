//! The links by which a placement could join some groups of regions.

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_geom_core::{Disk, DiskIndex, Point, Region};
use geonetopt_graph_algos::Edge;

/// The most candidates of a window or a proof. This limits their memory.
const MAX_CANDIDATES: usize = 1_000_000;

/// The share by which a distance is moved to the safe side before it rules a region out. It covers the few
/// roundings of a sum of distances many times over.
pub(crate) const MARGIN: f64 = 1e-12;

/// The units of work to find a region's neighbours in the index, for each one found, and to compare two points at one
/// extreme of a region.
const LOOKUP_WORK: usize = 40;
const NEIGHBOR_WORK: usize = 15;
const HIDING_WORK: usize = 2;

/// An edge that a tree may take, and the least length that it can have.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub ends: Edge,
    pub gap: f64,
}

/// Passes only if so many candidates fit in memory.
pub(crate) fn check_count(candidates: usize) -> Result<(), SolveError> {
    let what = "pairs of regions in range of each other within a window";
    let too_large = SolveError::TooLarge { what, limit: MAX_CANDIDATES };
    if candidates <= MAX_CANDIDATES { Ok(()) } else { Err(too_large) }
}

/// The disk of all places that may be within `range` of a cover.
pub(crate) fn grown(cover: Disk, range: f64) -> Disk {
    Disk::new(cover.center, (cover.radius + range) * (1.0 + MARGIN))
}

/// The least distance between two regions, rounded down.
pub(crate) fn gap(regions: &[Region], [u, v]: Edge, budget: &mut Budget) -> Result<f64, Stop> {
    let pair = Region::separation_within(regions, &[u], &[v], budget)?;
    Ok(pair.map_or(0.0, |pair| pair.distance))
}

/// For each of `count` regions, the place of its group in the list. Those that are not listed make one more group.
pub(crate) fn labels(groups: &[Vec<usize>], count: usize) -> Vec<usize> {
    let mut labels = vec![groups.len(); count];
    for (label, group) in groups.iter().enumerate() {
        group.iter().for_each(|&region| labels[region] = label);
    }
    labels
}

/// Links between different groups, such that wherever the points are, any pair that is closer than `range` and joins two
/// groups is no shorter than one of these between the same groups. `index` is that of the regions' `covers`.
pub(crate) fn candidates(
    regions: &[Region],
    (covers, index): (&[Disk], &DiskIndex),
    groups: &[Vec<usize>],
    range: f64,
    budget: &mut Budget,
) -> Result<Vec<Candidate>, SolveError> {
    let (labels, mut later) = (labels(groups, regions.len()), index.pool());
    let mut found = Vec::new();
    for group in groups {
        group.iter().for_each(|&region| _ = later.take(region));
        for &region in group {
            let mut near = Vec::new();
            later.take_touching(&grown(covers[region], range), |other| {
                near.push(other);
                false
            });
            budget.spend(LOOKUP_WORK + NEIGHBOR_WORK * near.len())?;
            let (mut fixed, mut others): (Vec<usize>, Vec<usize>) =
                near.into_iter().partition(|&other| covers[other].radius == 0.0);
            // A point can be hidden only by one that comes before it in this order.
            let distance = |at: usize| (covers[at].center - covers[region].center).norm_squared();
            fixed.sort_by_cached_key(|&at| (labels[at], distance(at).to_bits(), at));
            for points in fixed.chunk_by(|&a, &b| labels[a] == labels[b]) {
                others.extend(unhidden(&regions[region], points, covers, budget)?);
            }
            others.sort_unstable();
            for ends in others.into_iter().map(|other| [region, other]) {
                let gap = gap(regions, ends, budget)?;
                found.extend((gap < range).then_some(Candidate { ends, gap }));
            }
            check_count(found.len())?;
        }
    }
    Ok(found)
}

/// These fixed points, less each that is *hidden*: an earlier one is at least as near to all of the region.
fn unhidden(
    region: &Region,
    points: &[usize],
    covers: &[Disk],
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    let tolerance = region.tolerance();
    let extremes: Vec<(&Point, f64)> = region.extremes().collect();
    // The difference of the squared distances to two points is linear, so it is least at the rim of an extreme.
    let hides = |near: Point, far: Point| {
        near == far
            || extremes.iter().all(|&(center, radius)| {
                let lead =
                    (far - center).norm_squared() * (1.0 - MARGIN) - (near - center).norm_squared();
                lead >= 0.0 && lead >= 2.0 * (radius + tolerance) * (far - near).norm()
            })
    };
    let mut kept: Vec<usize> = Vec::new();
    for &point in points {
        let hider =
            kept.iter().position(|&other| hides(covers[other].center, covers[point].center));
        budget.spend(HIDING_WORK * extremes.len() * (1 + hider.unwrap_or(kept.len())))?;
        kept.extend(hider.is_none().then_some(point));
    }
    Ok(kept)
}
