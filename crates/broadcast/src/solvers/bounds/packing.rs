//! A solution of the [linear program](super) in zeros and ones.
//!
//! In a *2-packing*, no node is near two members. So with weight 1 on each member, no load passes 1.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::{Network, Pool};

use crate::Witness;
use crate::solvers::{Incumbent, QUERY};

/// Picks the members greedily, those with the fewest neighbours first. It lists no edges.
pub(in crate::solvers) fn offer_packing(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (instance, links) = (best.instance, &best.instance.links);
    let mut free = links.pool();
    let mut nodes = best.setup.tree.order().iter().filter(|&&node| instance.must_hear(node));
    let (mut by_degree, mut skipped) = (Vec::new(), 0);
    while let Some(&node) = nodes.nth(skipped) {
        let degree = free.count_near(node);
        budget.spend(QUERY + links.counting_work(node, degree))?;
        by_degree.push((degree, node));
        skipped = links.lookalikes(degree);
    }
    by_degree.sort_by_key(|&(degree, _)| degree);

    let (mut weights, mut near) = (Vec::new(), Vec::new());
    for (degree, node) in by_degree {
        if free.take(node) {
            // The members share no neighbour, so all of this together visits each link at most once.
            budget.spend(QUERY * degree)?;
            near.clear();
            links.for_each_near(node, |other| near.push(other));
            free.take_near_any(&near, |_, _| {});
            weights.push((node, 1));
        }
    }
    let is_far = |source| weights.iter().all(|&(node, _)| !links.are_near(source, node));
    let bound = weights.len() + usize::from(best.instance.source().is_some_and(is_far));
    best.offer_witness(instance.least_cost_of(bound), Witness::Weights { weights, unit: 1 });
    Ok(())
}
