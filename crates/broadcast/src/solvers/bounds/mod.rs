//! The bounds that have a witness.
//!
//! # The linear program of the weights
//!
//! Write N\[v\] for the nodes near v: itself and its neighbours. An *arc* (s, r) is a transmission from a sender s
//! to a neighbour r. It *enters* N\[v\] if r is in that set and s is not. If r then sends, that is news to v.
//!
//! | | |
//! |---|---|
//! | Variables | `weight(v)` ≥ 0, for each node v that is not near the source |
//! | Objective | Maximise `total`, the sum of the weights |
//! | For each arc a | `load(a)` ≤ 1, where `load(a)` is the sum of `weight(v)` over the N\[v\] that a enters |
//!
//! # Why it is a bound
//!
//! Take the active nodes of any solution in the order in which they hear. The first covers a weight of at most
//! `first`: that near the source, or without one the most that is near any node. Each later one has the message
//! over some arc, and the nodes that it is the first to cover are among those whose N\[v\] that arc enters. So it
//! adds at most 1, and there are at least 1 + ⌈`total` − `first`⌉ active nodes.
//!
//! The weights that are offered are whole multiples of a unit, so no rounding enters the argument.
//! [`packing`] finds weights of 0 and 1 without listing the edges, and [`weights`] comes near the optimum.

mod arcs;
mod packing;
mod weights;

use geonetopt_graph_algos::SearchTree;

pub(super) use packing::offer_packing;
pub(super) use weights::Weights;

use super::Incumbent;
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
