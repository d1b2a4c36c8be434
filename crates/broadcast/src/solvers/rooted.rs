//! What all stages of a run share.

use geonetopt_api::SolveError;
use geonetopt_api::skeleton::Setup;
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::{SearchTree, SpanningTree};

use super::{marks, solution_of};
use crate::verify::serving_node;
use crate::{Broadcast, Infeasibility, Solution, Tree};

/// An instance with a breadth-first search from its *root*, through the nodes that may send. The root is the source,
/// or else a node from which the message can reach all that must hear, if there is one.
pub(super) struct Rooted<'a> {
    pub instance: &'a Broadcast,
    pub root: usize,
    pub tree: SearchTree,
}

impl<'a> Rooted<'a> {
    pub(super) fn new(instance: &'a Broadcast) -> Self {
        let root = instance.origin().or_else(|| serving_node(instance));
        let tree = SearchTree::through(&instance.links, root, |node| instance.may_send(node));
        Self { instance, root: root.unwrap_or(0), tree }
    }

    /// The last node that must hear among those that a search has reached, and its hops.
    pub(super) fn farthest(&self, search: &SearchTree) -> Option<(usize, usize)> {
        let node = *search.order().iter().rfind(|&&node| self.instance.must_hear(node))?;
        Some((node, search.hops(node)?))
    }

    /// The nodes that are so many hops from the root.
    pub(super) fn layer(&self, hops: usize) -> &[usize] {
        let order = self.tree.order();
        let start = |hops| order.partition_point(|&node| self.tree.hops(node) < Some(hops));
        &order[start(hops)..start(hops + 1)]
    }

    /// Why the instance has no solution, if it has none.
    pub(super) fn obstacle(&self) -> Result<Option<Infeasibility>, SolveError> {
        let Self { instance, tree, .. } = self;
        if tree.order().is_empty() && instance.node_count() > 0 {
            return Ok(Some(Infeasibility::NoBackbone));
        }
        let nodes: Vec<usize> = tree.unreached().filter(|&node| instance.must_hear(node)).collect();
        if !nodes.is_empty() {
            let points = instance.points().filter(|_| instance.is_unrestricted());
            let spanning = points.map(|points| SpanningTree::minimum(points, Metric::L2));
            let least_range = spanning.transpose()?.map(|tree| tree.bottleneck());
            return Ok(Some(Infeasibility::CutOff { nodes, least_range }));
        }
        let least_hops = self.farthest(tree).map_or(0, |(_, hops)| hops);
        Ok(instance.max_hops().filter(|&limit| limit < least_hops).map(|limit| {
            let is_late = |&node: &usize| instance.must_hear(node) && tree.hops(node) > Some(limit);
            let nodes = (0..instance.node_count()).filter(is_late).collect();
            Infeasibility::TooFar { nodes, least_hops }
        }))
    }

    /// Whether nodes that are connected and reach all that must hear also keep the hop limit.
    pub(super) fn is_in_time(&self, active: &[usize]) -> bool {
        self.instance.max_hops().is_none_or(|limit| {
            let spread = self.spread(active);
            self.farthest(&spread).is_none_or(|(_, hops)| hops <= limit)
                && active.iter().all(|&node| spread.hops(node) <= Some(limit))
        })
    }

    /// The solution with these nodes and the required ones. Those must hear, so if the nodes reach all that must,
    /// it is connected and in time.
    pub(super) fn with_required(&self, active: impl IntoIterator<Item = usize>) -> Solution {
        solution_of(active.into_iter().chain(self.instance.required().iter().copied()))
    }

    /// How the message spreads through these nodes.
    fn spread(&self, active: &[usize]) -> SearchTree {
        let sends = marks(self.instance.node_count(), active.iter().copied());
        let first = self.instance.source().or(active.first().copied());
        SearchTree::through(&self.instance.links, first, |node| sends[node])
    }
}

impl Setup for Rooted<'_> {
    type Instance = Broadcast;

    fn instance(&self) -> &Broadcast {
        self.instance
    }

    fn value(&self, solution: &Solution) -> f64 {
        self.instance.cost_of(solution.active())
    }

    /// Drops the active nodes that hear only at the last hop, unless they are required. They are of no use.
    fn adopt(&self, start: Solution) -> Solution {
        let Some(limit) = self.instance.max_hops() else { return start };
        let spread = self.spread(start.active());
        let sends =
            |&node: &usize| self.instance.must_send(node) || spread.hops(node) < Some(limit);
        Solution::new(start.active().iter().copied().filter(sends))
    }

    fn complete(&self, solution: Solution) -> Solution {
        let mut solution = solution_of(solution.active().iter().copied());
        let (spread, nodes) = (self.spread(solution.active()), 0..self.instance.node_count());
        let senders = nodes.clone().map(|node| spread.parent(node).unwrap_or(node)).collect();
        let hops = nodes.map(|node| spread.hops(node).unwrap_or(0)).collect();
        solution.tree = Some(Tree { senders, hops });
        solution
    }
}
