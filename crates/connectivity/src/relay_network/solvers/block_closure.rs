//! Algorithm 1 of Brazil, Ras and Thomas.

use geonetopt_api::{Basis, Budget, InputError, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::{Point, color_spanning_disk};

use super::{Design, Found, Skeleton, run};
use crate::relay_network::RelayNetwork;

/// In any norm, at most five points within a range of a relay are out of range of each other.
pub(super) const BLOCKS_PER_RELAY: usize = 5;

/// `block-closure`: bisects the range for the links among the points. At each range, the relay must
/// reach the inside of every leaf block, so it goes to the centre of their smallest colour-spanning
/// disk. Without a relay, the answer is the least range that leaves one block.
///
/// It departs from the paper in two subroutines: it takes its links from
/// [`biconnecting_links`](geonetopt_graph_algos::biconnecting_links) and not from the 2-relative
/// neighbourhood graph, and its disks from [`color_spanning_disk`].
///
/// - **Applies to** at most one relay, in every metric.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** about O(n log n) time.
/// - **Certificate:** a [`Witness`](crate::relay_network::Witness) that proves the optimum without
///   a relay. With one, it proves at least half, and the rest stands on the search.
/// - **Reference:** Brazil, Ras and Thomas, *The Bottleneck 2-Connected k-Steiner Network Problem
///   for k ≤ 2*.
///
/// ```
/// use geonetopt::prelude::*;
/// use geonetopt::relay_network::BlockClosure;
///
/// let row = RelayNetwork::new([[0.0, 0.0], [3.0, 0.0], [6.0, 0.0]], 0)?;
/// assert_eq!(BlockClosure.solve(&row, &Options::new())?.objective(), 6.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct BlockClosure;

impl Solver<RelayNetwork> for BlockClosure {
    fn name(&self) -> &'static str {
        "block-closure"
    }

    fn solve(
        &self,
        instance: &RelayNetwork,
        options: &Options,
    ) -> Result<Outcome<RelayNetwork>, SolveError> {
        if instance.max_relays() > 1 {
            return Err(SolveError::NotApplicable { needs: "at most one relay" });
        }
        run(instance, self.name(), options, |skeleton, budget| {
            solve(skeleton, instance.max_relays(), budget)
        })
    }
}

pub(super) fn solve(
    skeleton: &Skeleton,
    relays: usize,
    budget: &mut Budget,
) -> Result<Found, InputError> {
    // A lone relay may fail, so the points must be connected without it.
    let bound = skeleton.just_below(skeleton.connecting);
    let mut found = Found { design: skeleton.unaided(), bound, basis: Basis::Search };
    let thresholds = skeleton.thresholds(skeleton.connecting);
    // At the last threshold there is one block, and no use for a relay.
    let (mut low, mut high) = (0, if relays == 0 { 0 } else { thresholds.len().saturating_sub(1) });
    while low < high && budget.spend(skeleton.effort()).is_ok() {
        let middle = low.midpoint(high);
        let (range, next) = (thresholds[middle], thresholds[middle + 1]);
        let closure = close(skeleton, range, budget)?;
        // Any design that stays below `next` has at most these links among the points.
        let (radius, radius_bound) =
            closure.as_ref().map_or((f64::INFINITY, f64::INFINITY), |c| (c.radius, c.bound));
        found.bound = found.bound.max(radius_bound.min(skeleton.just_below(next)));
        if radius <= range {
            high = middle;
        } else {
            low = middle + 1;
        }
        if let Some(closure) = closure.filter(|_| radius.max(range) < found.design.longest) {
            let spokes = closure.neighbors.iter().map(|&point| [point, skeleton.points.len()]);
            let edges = skeleton.edges(range).chain(spokes).collect();
            found.design =
                Design { relays: vec![closure.relay], edges, longest: radius.max(range) };
        }
    }
    Ok(found)
}

/// A relay that makes a connected graph 2-connected.
struct Closure {
    relay: Point,
    neighbors: Vec<usize>,
    radius: f64,
    /// No such relay has shorter links.
    bound: f64,
}

/// The best relay for the links within `range`; `None` if they leave too many leaf blocks for one.
fn close(
    skeleton: &Skeleton,
    range: f64,
    budget: &mut Budget,
) -> Result<Option<Closure>, InputError> {
    let forest = skeleton.blocks(range)?;
    if forest.leaf_blocks().count() > BLOCKS_PER_RELAY {
        return Ok(None);
    }
    let inside = |block: &[usize]| {
        block.iter().copied().filter(|&point| !forest.is_cut_vertex(point)).collect()
    };
    let insides: Vec<Vec<usize>> = forest.leaf_blocks().map(inside).collect();
    let colors: Vec<Vec<Point>> = insides
        .iter()
        .map(|inside| inside.iter().map(|&point| skeleton.points[point]).collect())
        .collect();
    let found = color_spanning_disk(&colors, skeleton.metric, budget)?;
    let neighbors =
        insides.iter().zip(found.members).map(|(inside, member)| inside[member]).collect();
    Ok(Some(Closure {
        relay: found.disk.center,
        neighbors,
        radius: found.disk.radius,
        bound: found.bound,
    }))
}
