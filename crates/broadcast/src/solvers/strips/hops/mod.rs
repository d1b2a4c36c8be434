//! Theorems 3.2 and 3.3 of de Berg, Bodlaender and Kisfaludi-Bak.

mod join;
mod table;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};

use super::narrow::Paths;
use super::{Layout, Side, solve_narrow};
use crate::Broadcast;
use crate::solvers::sampling::solve_by_samples;
use crate::solvers::{Incumbent, SEARCH_WORK, run};
use join::{Service, join};
use table::Table;

/// `narrow-strip-hops`: if the paths of [`NarrowStrip`](super::NarrowStrip) are in time, as they are with
/// a hop to spare, its answer stands. Otherwise each side of the source is served by a path, or by trees
/// in which every node serves a run of the last layer's nodes in their order across the strip. It fills
/// the tables of those trees, and joins the two sides at the source's neighbours.
///
/// It departs from the paper in three ways:
///
/// - It joins the sides by taking the neighbours in their order across the strip, and extending a pair of
///   prefixes with each. That takes O(n⁴) time and not O(n⁶), and covers the two-hop case too.
/// - It adds a case that the paper's Theorem 3.3 lacks. A side that is only two hops deep may be served
///   for nothing by neighbours of the source that the other side's trees need anyway.
/// - It fills the tables for a growing sample of the last layer, less the nodes that others imply.
///
/// - **Applies to** points in a strip no wider than √3/2 times the range, with a hop limit, and without
///   costs or required, excluded or optional nodes.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** O(n log n) time if the paths are in time; O(n⁴) time and O(n³) memory at worst.
/// - **Certificate:** [`Witness::Distance`](crate::Witness::Distance). The rest stands on the theorems.
/// - **Errors:** [`SolveError::TooLarge`] if a table would pass 100 million entries.
/// - **Reference:** de Berg, Bodlaender and Kisfaludi-Bak, *The Homogeneous Broadcast Problem in
///   Narrow and Wide Strips*, section 3.
///
/// ```
/// use geonetopt::broadcast::NarrowStripHops;
/// use geonetopt::prelude::*;
///
/// // Two hops are enough only if both lanes relay.
/// let lanes = [[0.0, 0.4], [0.9, 0.0], [0.9, 0.8], [1.8, 0.0], [1.8, 0.8]];
/// let network = Broadcast::new(lanes, 1.0)?.with_source(0)?.with_max_hops(2)?;
/// assert_eq!(NarrowStripHops.solve(&network, &Options::new())?.into_solution()?.active(), [0, 1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct NarrowStripHops;

impl Solver<Broadcast> for NarrowStripHops {
    fn name(&self) -> &'static str {
        "narrow-strip-hops"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        if instance.max_hops().is_none() {
            return Err(SolveError::NotApplicable { needs: "a hop limit" });
        }
        let layout = Layout::narrow(instance)?;
        run(instance, self.name(), options, |best, budget| solve_narrow(best, &layout, budget))
    }
}

/// Solves an instance in which the path to one side or both is late, so that the limit is the least
/// that can be met.
///
/// A side whose path is late needs trees, and any trees that reach its last layer reach all of it, or else
/// the node that they miss would end a path in time (the paper's Lemma 6).
///
/// A side whose path is in time needs none if a valid set has active nodes there beyond the first layer.
/// That set has a covering node, or two nodes with covering neighbours, of which the later can be traded
/// for the earlier one's neighbour. Either way a path from one of its first-layer nodes costs no more. If
/// that path is late, it is longer than the shortest, which then costs no more even unshared. That leaves
/// the sets that serve the side from the first layer alone, which are trees on a side two hops deep.
pub(super) fn solve(
    best: &mut Incumbent,
    layout: &Layout,
    paths: &Paths,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let (links, rooted) = (&best.instance.links, best.setup);
    let (source, limit) = (rooted.root, rooted.tree.depth());
    budget.spend(SEARCH_WORK * layout.points.len())?;
    let mut first = rooted.layer(1).to_vec();
    layout.sort_across(&mut first);

    // Beyond the first layer, every node is more than half a range to one side of the source.
    let is_on = |side: Side, node: usize| side.of(layout, node) > side.of(layout, source);
    let mut targets = Vec::new();
    let relays = Side::BOTH.map(|side| {
        let layer =
            |hops| rooted.layer(hops).iter().copied().filter(|&node| is_on(side, node)).collect();
        let deeper = (2..=limit).map(layer).take_while(|layer: &Vec<usize>| !layer.is_empty());
        let mut own: Vec<Vec<usize>> = [first.clone()].into_iter().chain(deeper).collect();
        if own.len() > 2 && paths.is_in_time(side, Some(limit)) {
            return None;
        }
        let mut last = own.split_off((own.len() - 1).max(1)).concat();
        layout.sort_across(&mut last);
        targets.append(&mut last);
        Some(own)
    });

    solve_by_samples(best, layout.points, &targets, budget, |sample, budget| {
        let mut services = [Vec::new(), Vec::new()];
        for side in Side::BOTH {
            if paths.is_in_time(side, Some(limit)) {
                services[side as usize].push(Service::Path { search: paths.toward(side), limit });
            }
            if let Some(relays) = &relays[side as usize] {
                let last = sample.iter().copied().filter(|&node| is_on(side, node)).collect();
                services[side as usize]
                    .push(Service::Trees(Table::new(links, relays, last, budget)?));
            }
        }
        let mut sets = Vec::new();
        for left in &services[0] {
            for right in &services[1] {
                sets.extend(join([left, right], &first, budget)?);
            }
        }
        let mut active =
            sets.into_iter().min_by_key(Vec::len).expect("all nodes together are valid");
        active.push(source);
        Ok(active)
    })
}
