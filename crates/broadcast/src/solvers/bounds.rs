//! Witnesses that are found in about linear time.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::{Network, Pool, SearchTree};

use super::QUERY;
use crate::{Broadcast, Witness};

/// The better of a long shortest path and a packing, with the bound that it proves.
pub(super) fn quick_bound(
    instance: &Broadcast,
    tree: &SearchTree,
    budget: &mut Budget,
) -> (usize, Witness) {
    let (far, hops) = tree.deepest();
    let distance = if let Some(source) = instance.source() {
        (hops, Witness::Distance { ends: [source, far] })
    } else {
        let (other, hops) = SearchTree::breadth_first(&instance.links, far).deepest();
        (hops.saturating_sub(1), Witness::Distance { ends: [far, other] })
    };
    match packing(instance, budget) {
        Ok(nodes) if nodes.len() > distance.0 => (nodes.len(), Witness::Packing { nodes }),
        _ => (distance.0.max(1), distance.1),
    }
}

/// Takes nodes with few neighbours first, as they rule out the fewest others.
fn packing(instance: &Broadcast, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
    let mut free = instance.links.pool();
    let mut order = Vec::new();
    for node in 0..instance.node_count() {
        let degree = free.count_near(node);
        budget.spend(QUERY + 8 * degree.isqrt())?;
        order.push((degree, node));
    }
    order.sort_unstable();
    let mut nodes = Vec::new();
    for (degree, node) in order {
        if free.take(node) {
            budget.spend(QUERY * degree)?;
            instance.links.for_each_near(node, |neighbor| free.take_near(neighbor, drop));
            nodes.push(node);
        }
    }
    Ok(nodes)
}
