//! A part of a network, as a problem of its own.

use std::collections::BTreeMap;

use geonetopt_graph_algos::Graph;

use super::backbone::Backbone;
use super::roles::Roles;

/// Some nodes of a network with all others held fixed. Each component of the active nodes outside
/// is contracted to one fixed node, so whatever is valid in the part is valid in the network.
///
/// Its graph has the contracted nodes, then the nodes, and then the demands outside that only those nodes serve.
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
        let (labels, contracted) =
            backbone.components_without(nodes.iter().filter_map(|&node| backbone.slot(node)));
        let component_of = |node: usize| labels[backbone.slot(node)?].map(|label| label as usize);
        let depends_on_part = |node: usize| {
            roles.demands[node]
                && graph.neighbors(node).chain([node]).all(|other| component_of(other).is_none())
        };

        let (mut boundary, mut edges) = (BTreeMap::new(), Vec::new());
        for (number, &node) in (contracted..).zip(nodes) {
            for other in graph.neighbors(node) {
                let next = contracted + nodes.len() + boundary.len();
                let end = match place(other) {
                    Some(place) => (node < other).then_some(contracted + place),
                    None => component_of(other).or_else(|| {
                        roles.demands[other].then(|| *boundary.entry(other).or_insert(next))
                    }),
                };
                edges.extend(end.map(|end| [number, end]));
            }
        }
        let count = contracted + nodes.len() + boundary.len();
        let mut own = Roles {
            costs: vec![0; count],
            odds: vec![0; count],
            candidates: vec![false; count],
            demands: vec![false; count],
            fixed: contracted,
            max_hops: None,
        };
        let mut active: Vec<usize> = (0..contracted).collect();
        for (number, &node) in (contracted..).zip(nodes) {
            (own.candidates[number], own.demands[number]) =
                (roles.candidates[node], depends_on_part(node));
            (own.costs[number], own.odds[number]) = (roles.costs[node], roles.odds[node]);
            active.extend(backbone.slot(node).map(|_| number));
        }
        boundary.into_iter().for_each(|(node, number)| own.demands[number] = depends_on_part(node));
        Some(Self { graph: Graph::new(count, edges).ok()?, roles: own, active })
    }
}
