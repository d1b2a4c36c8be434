//! The reasons for infeasibility.

use geonetopt_api::Certificate;
use geonetopt_geom_core::limits::check_subset;
use geonetopt_graph_algos::check::{flood, is_least_range};
use geonetopt_graph_algos::{Network, Pool};

use super::Violation;
use crate::{Broadcast, Infeasibility};

/// So many components are tried one by one. In the plane no more can be near one point.
const FEW_COMPONENTS: usize = 5;

impl Certificate<Broadcast> for Infeasibility {
    fn check(&self, instance: &Broadcast) -> Result<f64, Violation> {
        let holds = match self {
            Self::CutOff { nodes, least_range } => {
                let points = instance.points().filter(|_| instance.is_unrestricted());
                let hops = flood_missing(instance, nodes, usize::MAX)?;
                let remedy_holds = match (points, *least_range) {
                    (Some(points), Some(range)) => is_least_range(points, range)?,
                    (_, range) => range.is_none(),
                };
                hops.is_some() && remedy_holds
            }
            Self::TooFar { nodes, least_hops } => {
                let limit = instance.max_hops().unwrap_or(usize::MAX);
                flood_missing(instance, nodes, limit)?.is_some_and(|hops| {
                    !hops.contains(&None) && hops.iter().flatten().max() == Some(least_hops)
                })
            }
            Self::NoBackbone => {
                instance.node_count() > 0
                    && instance.origin().is_none()
                    && serving_node(instance).is_none()
            }
        };
        if holds { Ok(f64::INFINITY) } else { Err(Violation::FalseReason) }
    }
}

/// The hops of the nodes that must hear, if all that may send do, provided that `nodes` are exactly those of them
/// that are not reached within `limit`, and that there are some.
fn flood_missing(
    instance: &Broadcast,
    nodes: &[usize],
    limit: usize,
) -> Result<Option<Vec<Option<usize>>>, Violation> {
    let listed = check_subset("nodes", nodes, instance.node_count())?;
    let Some(origin) = instance.origin().filter(|_| !nodes.is_empty()) else { return Ok(None) };
    let hops = flood(&instance.links, origin, |node| instance.may_send(node));
    let is_missed = |node| instance.must_hear(node) && hops[node].is_none_or(|hops| hops > limit);
    let listeners = (0..hops.len()).filter(|&node| instance.must_hear(node));
    let is_exact = (0..hops.len()).map(is_missed).eq(listed);
    Ok(is_exact.then(|| listeners.map(|node| hops[node]).collect()))
}

/// A node from which a message can reach all that must hear, for an instance in which none of those may send. If
/// no node must hear, it is the cheapest that may send.
pub(crate) fn serving_node(instance: &Broadcast) -> Option<usize> {
    let (links, nodes) = (&instance.links, 0..instance.node_count());
    let listeners = nodes.clone().filter(|&node| instance.must_hear(node));
    let senders = nodes.filter(|&node| instance.may_send(node));
    if listeners.clone().next().is_none() {
        return senders.min_by(|&a, &b| instance.cost(a).total_cmp(&instance.cost(b)));
    }

    let leaders = component_leaders(instance);
    let mut viable: Vec<usize> = senders.filter(|&node| leaders[node] == node).collect();
    let mut last_served = vec![usize::MAX; leaders.len()];
    for listener in listeners.clone() {
        if viable.len() <= FEW_COMPONENTS {
            break;
        }
        links.for_each_near(listener, |other| last_served[leaders[other]] = listener);
        viable.retain(|&leader| last_served[leader] == listener);
    }
    // Many are left only if each has been found near every listener.
    viable.into_iter().find(|&leader| {
        let hops = flood(links, leader, |node| instance.may_send(node));
        listeners.clone().all(|listener| hops[listener].is_some())
    })
}

/// For each node that may send, the first of its component among such nodes. Any other node leads itself.
fn component_leaders(instance: &Broadcast) -> Vec<usize> {
    let mut leaders: Vec<usize> = (0..instance.node_count()).collect();
    let mut waiting = instance.links.pool();
    instance.excluded().iter().for_each(|&node| _ = waiting.take(node));
    for leader in 0..leaders.len() {
        let mut wave = Vec::from_iter(waiting.take(leader).then_some(leader));
        while !wave.is_empty() {
            wave.iter().for_each(|&node| leaders[node] = leader);
            waiting.take_near_any(&std::mem::take(&mut wave), |_, node| wave.push(node));
        }
    }
    leaders
}
