//! Algorithms 1 and 2 of Brazil, Ras and Thomas.

mod block_path;
mod closing;
mod connected;
mod disconnected;

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stage};
use geonetopt_graph_algos::BlockCutForest;

use super::end_blocks::{DEMAND_PER_RELAY, EndBlock, demand};
use super::{Design, Incumbent, MoatSearch, ProximityGraph, run};
use crate::relay_network::RelayNetwork;
use closing::Closing;

/// `block-closure`: searches the range for the links among the points, and at each range places the
/// relays that best close the blocks which those links leave.
///
/// Every leaf block needs a relay next to its inside. One relay therefore goes to the centre of their
/// smallest colour-spanning disk. With two, each way to share out the leaf blocks is tried, by the
/// cases of the paper's section 4.2. Without a relay, the answer is the least range that leaves one
/// block.
///
/// It departs from the paper as follows.
///
/// - The links come from [`biconnecting_links`](geonetopt_graph_algos::biconnecting_links), which keeps
///   the blocks of the 2-relative neighbourhood graph with fewer links.
/// - The search starts from the longest link with doubling steps, and then bisects.
/// - Disks and adjacent relays are placed by a [`Palette`](geonetopt_geom_core::Palette), to 10⁻⁷. It
///   builds the farthest-colour Voronoi diagram only around the best centres, and solves no quartic.
///
/// - **Applies to** at most two relays, in every metric.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** the links, and then O(log n) ranges, each with O(n log n) time and O(log n) searches
///   of the palette. Those are polynomial in the worst case and near linear as a rule, so the whole takes
///   about O(n log² n) time.
/// - **Certificate:** a [`Witness`](crate::relay_network::Witness) that proves the optimum without
///   a relay, and often with. What it leaves open stands on the search, or on request on a
///   [`Proof`](crate::relay_network::Proof), which does not rest on the cases of the paper.
/// - **Errors:** [`SolveError::NotApplicable`] with more than two relays.
/// - **Reference:** Brazil, Ras and Thomas, *The Bottleneck 2-Connected k-Steiner Network Problem
///   for k ≤ 2*.
///
/// ```
/// use geonetopt::prelude::*;
/// use geonetopt::relay_network::BlockClosure;
///
/// let row = [[0.0, 0.0], [3.0, 0.0], [6.0, 0.0]];
/// let range = |relays| -> Result<f64, Box<dyn std::error::Error>> {
///     Ok(BlockClosure.solve(&RelayNetwork::new(row, relays)?, &Options::new())?.objective())
/// };
/// assert_eq!((range(0)?, range(1)?), (6.0, 3.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct BlockClosure;

/// The most relays that the method places.
pub(super) const MAX_RELAYS: usize = 2;

impl Solver<RelayNetwork> for BlockClosure {
    fn name(&self) -> &'static str {
        "block-closure"
    }

    fn solve(
        &self,
        instance: &RelayNetwork,
        options: &Options,
    ) -> Result<Outcome<RelayNetwork>, SolveError> {
        let relays = instance.max_relays();
        if relays > MAX_RELAYS {
            return Err(SolveError::NotApplicable { needs: "at most two relays" });
        }
        run(instance, self.name(), options, |best, proximity, _, budget| {
            prove(best, proximity, budget)
        })
    }
}

/// Solves an instance with at most two relays.
pub(super) fn prove(
    best: &mut Incumbent,
    proximity: &ProximityGraph,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    best.stage(Stage::SpecialCase, budget, |best, budget| {
        offer(best, proximity, budget).map(|bound| best.claim(bound, Basis::Search))
    })?;
    // The search has settled the run, but the checker can confirm only what a witness proves.
    let mut moats = MoatSearch::new(proximity, best.seed());
    while best.credit(Stage::Relaxation, |best| moats.step(best, budget))? == Step::More {}
    Ok(())
}

/// Offers the best design with two relays, or fewer if the instance allows fewer. Returns a length that no such
/// design stays below.
pub(super) fn offer(
    best: &mut Incumbent,
    proximity: &ProximityGraph,
    budget: &mut Budget,
) -> Result<f64, SolveError> {
    let (design, bound) = solve(proximity, best.instance.max_relays().min(MAX_RELAYS), budget)?;
    best.offer_with(design.longest, || proximity.solution(&design));
    Ok(bound)
}

/// The best design with at most two relays, and a length that no such design stays below.
pub(super) fn solve(
    proximity: &ProximityGraph,
    relays: usize,
    budget: &mut Budget,
) -> Result<(Design, f64), SolveError> {
    let (mut design, mut bound) = (proximity.unaided(), 0.0);
    for count in 1..=relays {
        budget.attempt(|budget| {
            // The design with one relay fewer is the one to beat, but its bound no longer holds.
            bound = 0.0;
            search(proximity, count, &mut design, &mut bound, budget)
        })?;
    }
    Ok((design, bound))
}

/// Searches the thresholds at which the blocks change for the best design with so many relays.
///
/// Let c(t) be the least radius of a closure of the links within t. The optimum is the least of
/// max(t, c(t)), and c never rises with t (the paper's Lemma 24). Take a threshold t and the next one u. A
/// design whose links are all shorter than u is a closure of the links within t, so the optimum is at least
/// min(c(t), u): that is the bound. If c(t) ≤ t, the search goes down; if c(t) ≥ u, it goes up; and between
/// the two, c(t) is the optimum.
///
/// This is a bisection, and the cases at one threshold are a few hundred at most, each solved outright. So neither
/// needs the open cases and inherited bounds of a [`CaseTree`](geonetopt_api::skeleton::CaseTree).
fn search(
    proximity: &ProximityGraph,
    relays: usize,
    design: &mut Design,
    bound: &mut f64,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let thresholds = proximity.thresholds();
    // The blocks are the same from each threshold up to the next. From the last on there is only one.
    let (mut low, mut high) = (0, thresholds.partition_point(|&range| range < design.longest));
    let mut stride = 1;
    while low < high {
        budget.spend(proximity.effort())?;
        let place = high.saturating_sub(stride).max(low.midpoint(high));
        let (range, limit) = (thresholds[place], thresholds[place + 1].min(design.longest));
        let mut closing = Closing::new(proximity, range..limit)?;
        if let Err(error) = close(&mut closing, proximity, relays, range, budget) {
            // The cases that were cut short have no bound, but a closure that was found is valid.
            closing.into_design().into_iter().for_each(|closure| *design = closure);
            return Err(error);
        }
        *bound = bound.max(closing.bound().min(proximity.just_below(limit)));
        let Some(closure) = closing.into_design() else {
            low = place + 1;
            continue;
        };
        if closure.longest > range {
            low = place;
        }
        (*design, high, stride) = (closure, place, 2 * stride);
    }
    Ok(())
}

/// Takes `closing` through all cases for the links within `range`.
fn close(
    closing: &mut Closing,
    proximity: &ProximityGraph,
    relays: usize,
    range: f64,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let graph = proximity.graph(range)?;
    let forest = BlockCutForest::new(&graph);
    let ends = || EndBlock::all(&forest);
    if demand(&forest) > DEMAND_PER_RELAY * relays {
        // No design stays below the next threshold. This also limits the colours to ten.
        Ok(())
    } else if forest.component_count() == 1 {
        connected::close(closing, &graph, &forest, ends(), relays, budget)
    } else if relays == 2 {
        disconnected::close(closing, &graph, ends(), budget)
    } else {
        // A lone relay may fail, so with one the points must be connected without it.
        Ok(())
    }
}
