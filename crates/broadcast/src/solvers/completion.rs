//! Making a partial set valid in near-linear time. It gives the first answer of every run, and the answer of a
//! construction that a limit has cut short.

use fastrand::Rng;
use geonetopt_graph_algos::{Network, Pool};

use super::Rooted;
use crate::Solution;

/// What the new senders reach is looked up whenever their number has grown by one part in so many. Asking them in
/// batches keeps the time near linear however they crowd, at the price of a few that were not needed.
const BATCH_SHARE: usize = 4;

/// Adds a path of the breadth-first tree for each node that must hear and is still uncovered.
///
/// `partial` must be connected, and hold the source unless it is empty. If all its nodes send in time, the result
/// keeps the hop limit.
pub(super) fn complete(rooted: &Rooted, partial: &[usize]) -> Solution {
    let Rooted { instance, root, ref tree } = *rooted;
    let (links, count) = (&instance.links, instance.node_count());
    let mut active = partial.to_vec();
    // The paths lead to the root, so they meet the set only if it covers the root.
    if count > 0 && !partial.iter().any(|&node| links.are_near(node, root)) {
        active.extend(tree.path_from(partial.first().copied().unwrap_or(root)));
    }

    // In the order of the tree, each node would lie just beyond the last sender's reach, and the next sender would
    // add little. In a random order it mostly lies well inside a gap. Any fixed seed will do.
    let mut order: Vec<usize> = (0..count).filter(|&node| instance.must_hear(node)).collect();
    Rng::with_seed(0).shuffle(&mut order);
    let (mut uncovered, mut is_covered) = (links.pool(), vec![false; count]);
    let mut is_on_path = vec![false; count];
    let (given, mut asked) = (active.len(), 0);
    for node in order {
        if BATCH_SHARE * (active.len() - asked) > active.len() - given {
            uncovered.take_near_any(&active[asked..], |_, other| is_covered[other] = true);
            asked = active.len();
        }
        if is_covered[node] {
            continue;
        }
        for sender in tree.path_from(node).skip(1) {
            if std::mem::replace(&mut is_on_path[sender], true) {
                break;
            }
            active.push(sender);
            // A covered sender has the message, but only the whole path brings it there in time.
            if is_covered[sender] && instance.max_hops().is_none() {
                break;
            }
        }
    }
    rooted.with_required(active)
}
