//! The bounds that have a witness.
//!
//! # The linear program of the weights
//!
//! Write N\[v\] for the nodes near v: itself and its neighbours. An *arc* (s, r) is a transmission from a candidate s
//! to a neighbouring candidate r. A fed candidate has just one arc, from the trunk. An arc *enters* N\[v\] if r is in
//! that set and s is not. The *predecessors* of (r, v) are the arcs into r that enter N\[v\].
//!
//! | | | Multiplier |
//! |---|---|---|
//! | Variables | `x(a)` ≥ 0 for each arc a: its receiver is active, and first hears its sender | |
//! | Objective | Minimise the sum of `x(a)` times the cost of its receiver | |
//! | For each v that must hear and is not fed | The arcs that enter N\[v\] add up to at least 1 | `weight(v)` |
//! | For each arc a between candidates | `x(a)` is at most the sum over its predecessors | `toll(a)` |
//! | For each forced node, without a hop limit | The arcs into it add up to 1 | `fee` |
//! | Without a trunk | The arcs by which the message starts near the anchor add up to 1 | `start_fee` |
//!
//! A breadth-first tree of any solution meets these rows: a node that was near the sender of its sender would have
//! heard that. The rows of the weights imply that every node has an active neighbour, and those of the tolls make the
//! arcs join up into paths. The *slack* of an arc is its reduced cost. The checker derives the Lagrangian bound from
//! the weights and tolls alone, and has the argument for it.
//!
//! [`packing`] finds weights of 0 and 1 without listing the edges, and [`weights`] comes near the optimum.

mod arcs;
mod ascent;
mod grant;
mod packing;
mod weights;

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::SearchTree;

pub(super) use packing::offer_packing;
pub(super) use weights::Weights;

use super::{Incumbent, SEARCH_WORK};
use crate::Witness;

/// Offers a long shortest path: from the source, or else from the node that is farthest from the root.
pub(super) fn offer_distance(best: &mut Incumbent) {
    let (instance, rooted) = (best.instance, best.setup);
    let Some((far, hops)) = rooted.farthest(&rooted.tree) else { return };
    let (count, ends) = if let Some(source) = instance.source() {
        (hops, [source, far])
    } else {
        let sends = |node| node == far || instance.may_send(node);
        let back = SearchTree::through(&instance.links, [far], sends);
        let (other, hops) = rooted.farthest(&back).unwrap_or((far, 0));
        (hops.saturating_sub(1), [far, other])
    };
    best.offer_witness(instance.least_cost_of(count), Witness::Distance { ends });
}

/// Offers the root, the node that is farthest from it, and the node that is farthest from both together. In a strip
/// those two are its ends.
pub(super) fn offer_fork(best: &mut Incumbent, budget: &mut Budget) -> Result<(), Stop> {
    let (instance, rooted) = (best.instance, best.setup);
    let Some((far, _)) = rooted.farthest(&rooted.tree).filter(|_| instance.must_hear(rooted.root))
    else {
        return Ok(());
    };
    let mut search = |end: usize| {
        budget.spend(SEARCH_WORK * instance.node_count())?;
        Ok(SearchTree::through(&instance.links, [end], |node| {
            node == end || instance.may_send(node)
        }))
    };
    let from_far = search(far)?;
    let listeners = from_far.order().iter().copied().filter(|&node| instance.must_hear(node));
    let Some(other) =
        listeners.max_by_key(|&node| Some(from_far.hops(node)? + rooted.tree.hops(node)?))
    else {
        return Ok(());
    };
    let (ends, searches) = ([rooted.root, far, other], [&rooted.tree, &from_far, &search(other)?]);
    let size_around = |center: usize| {
        let leg = |side: usize| {
            Some(
                searches[side]
                    .hops(center)?
                    .saturating_sub(usize::from(!instance.must_send(ends[side]))),
            )
        };
        Some(1 + leg(0)? + leg(1)? + leg(2)?)
    };
    let centers = (0..instance.node_count()).filter(|&node| instance.may_send(node));
    if let Some(count) = centers.filter_map(size_around).min() {
        best.offer_witness(instance.least_cost_of(count), Witness::Fork { ends });
    }
    Ok(())
}
