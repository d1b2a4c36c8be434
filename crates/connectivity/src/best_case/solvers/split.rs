//! The witness: two sets of regions that are far apart.
//!
//! Some edge joins the two sets, so their least distance is a bound. The best such bound is the widest edge of a
//! bottleneck spanning tree, where an edge is as wide as the least distance between its regions.

use std::collections::BinaryHeap;

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::Region;
use geonetopt_graph_algos::{Edge, smaller_side};

use super::Incumbent;
use crate::best_case::Witness;
use crate::best_case::verify::links::gap;

/// The splits that are tried in any case, and the work of moving every point that further ones may add up to.
/// On a large instance the first few splits find the widest, as a rule.
const LEAST_SPLITS: usize = 4;
const PATIENCE: usize = 100_000_000;

/// The units of work, for each region, to find the two sides of an edge.
const SIDE_WORK: usize = 10;

/// Turns the centres' tree toward a bottleneck tree: cuts its widest edge, and joins the two sides where they
/// are closest. Each cut gives a bound, and once no edge is wider than the best of them, no split is better,
/// since every split cuts an edge of the tree. Ending sooner only weakens the bound.
pub(super) fn widest(best: &mut Incumbent, budget: &mut Budget) -> Result<(), Stop> {
    let (geometry, count) = (best.setup, best.setup.regions.len());
    // An edge is measured only once it comes up, and until then the distance of its centres stands in. Distances
    // are not negative, so their bits order as they do.
    let links = geometry.centers.links.iter();
    let mut edges: BinaryHeap<(u64, bool, Edge)> =
        links.map(|link| (link.length.to_bits(), false, link.ends)).collect();
    let mut splits = LEAST_SPLITS + PATIENCE / geometry.sweep_work.max(1);
    while let Some((width, is_measured, cut)) = edges.pop()
        && f64::from_bits(width) > best.witnessed()
        && splits > 0
    {
        if !is_measured {
            edges.push((gap(geometry.regions, cut, budget)?.to_bits(), true, cut));
            continue;
        }
        splits -= 1;
        budget.spend(SIDE_WORK * count)?;
        let side = smaller_side(count, edges.iter().map(|&(.., edge)| edge), cut);
        let rest: Vec<usize> = (0..count).filter(|at| side.binary_search(at).is_err()).collect();
        let Some(closest) = Region::separation_within(geometry.regions, &side, &rest, budget)?
        else {
            break;
        };
        edges.push((closest.distance.to_bits(), true, closest.ends));
        best.offer_witness(closest.distance, Witness::Split { side });
    }
    Ok(())
}
