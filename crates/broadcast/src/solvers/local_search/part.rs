//! A part of a network, as a problem of its own.

use std::collections::BTreeMap;

use geonetopt_graph_algos::Graph;

use super::backbone::Backbone;
use super::swaps::Roles;

/// Some nodes of a network with all others held fixed. Each component of the active nodes outside
/// becomes one fixed node, a *hub*, so whatever is valid in the part is valid in the network.
///
/// Its graph has the hubs, then the nodes, and then the demands outside that only those nodes serve.
pub(super) struct Part {
    pub graph: Graph,
    pub roles: Roles,
    pub active: Vec<usize>,
}

impl Part {
    /// `place` tells where in `nodes` a node of the network is, if at all.
    pub(super) fn new(
        (graph, roles, backbone): (&Graph, &Roles, &Backbone),
        nodes: &[usize],
        place: impl Fn(usize) -> Option<usize>,
    ) -> Option<Self> {
        let (labels, hubs) =
            backbone.components_without(nodes.iter().filter_map(|&node| backbone.slot(node)));
        let hub_of = |node: usize| labels[backbone.slot(node)?].map(|label| label as usize);
        let is_needy = |node: usize| {
            roles.demands[node]
                && graph.neighbors(node).chain([node]).all(|other| hub_of(other).is_none())
        };

        let (mut rim, mut edges) = (BTreeMap::new(), Vec::new());
        for (number, &node) in (hubs..).zip(nodes) {
            for other in graph.neighbors(node) {
                let next = hubs + nodes.len() + rim.len();
                let end = match place(other) {
                    Some(place) => (node < other).then_some(hubs + place),
                    None => hub_of(other).or_else(|| {
                        roles.demands[other].then(|| *rim.entry(other).or_insert(next))
                    }),
                };
                edges.extend(end.map(|end| [number, end]));
            }
        }
        let count = hubs + nodes.len() + rim.len();
        let mut own = Roles {
            candidates: vec![false; count],
            demands: vec![false; count],
            fixed: hubs,
            max_hops: None,
        };
        let mut active: Vec<usize> = (0..hubs).collect();
        for (number, &node) in (hubs..).zip(nodes) {
            (own.candidates[number], own.demands[number]) =
                (roles.candidates[node], is_needy(node));
            active.extend(backbone.slot(node).map(|_| number));
        }
        rim.into_iter().for_each(|(node, number)| own.demands[number] = is_needy(node));
        Some(Self { graph: Graph::new(count, edges).ok()?, roles: own, active })
    }
}
