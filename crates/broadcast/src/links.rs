//! Who hears whom.

use std::borrow::Cow;

use geonetopt_geom_core::{Metric, Point};
use geonetopt_graph_algos::{DiskGraph, DiskPool, Graph, GraphPool, Network, Pool, TooManyEdges};

/// Points with more neighbours than this are so dense that a sample of them does about as well as all.
const DENSE: usize = 128;

/// A count in a k-d tree tests the points near the circle, which are about the root of those inside. This is the
/// work for each unit of that root.
const BOUNDARY_WORK: usize = 32;

/// The links of an instance, implied by a range or listed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Links {
    InRange { points: Vec<Point>, range: f64, graph: DiskGraph },
    Listed(Graph),
}

impl Links {
    /// Whether two nodes are the same, or neighbours.
    pub(crate) fn are_near(&self, u: usize, v: usize) -> bool {
        match self {
            Self::InRange { points, range, .. } => {
                Metric::L2.within(&points[u], &points[v], *range)
            }
            Self::Listed(graph) => u == v || graph.has_edge(u, v),
        }
    }

    /// The links as a listed graph, and the number that each node has in it.
    pub(crate) fn listed(&self) -> Result<(Cow<'_, Graph>, Vec<u32>), TooManyEdges> {
        match self {
            Self::InRange { graph, .. } => {
                graph.renumbered().map(|(graph, numbers)| (graph, numbers.to_vec()))
            }
            Self::Listed(graph) => {
                Ok((Cow::Borrowed(graph), (0..graph.node_count() as u32).collect()))
            }
        }
    }

    /// For how many others a node with so many neighbours can stand in a sample. With that many skipped after
    /// each, visiting the neighbours of a list of points takes linear time. Listed links are never sampled.
    pub(crate) fn lookalikes(&self, degree: usize) -> usize {
        if matches!(self, Self::InRange { .. }) { degree / DENSE } else { 0 }
    }

    /// About the work that [`Pool::count_near`] has taken to give this count, in the units of a budget.
    pub(crate) fn counting_work(&self, node: usize, count: usize) -> usize {
        match self {
            Self::InRange { .. } => BOUNDARY_WORK * count.isqrt(),
            Self::Listed(graph) => graph.neighbors(node).len(),
        }
    }
}

impl Network for Links {
    type Pool<'a> = LinkPool<'a>;

    fn node_count(&self) -> usize {
        match self {
            Self::InRange { points, .. } => points.len(),
            Self::Listed(graph) => graph.node_count(),
        }
    }

    #[inline]
    fn for_each_near(&self, node: usize, visit: impl FnMut(usize)) {
        match self {
            Self::InRange { graph, .. } => graph.for_each_near(node, visit),
            Self::Listed(graph) => graph.for_each_near(node, visit),
        }
    }

    fn pool(&self) -> LinkPool<'_> {
        match self {
            Self::InRange { graph, .. } => LinkPool::InRange(graph.pool()),
            Self::Listed(graph) => LinkPool::Listed(graph.pool()),
        }
    }
}

#[derive(Clone)]
pub(crate) enum LinkPool<'a> {
    InRange(DiskPool<'a>),
    Listed(GraphPool<'a>),
}

impl Pool for LinkPool<'_> {
    fn take(&mut self, node: usize) -> bool {
        match self {
            Self::InRange(pool) => pool.take(node),
            Self::Listed(pool) => pool.take(node),
        }
    }

    fn take_near(&mut self, node: usize, visit: impl FnMut(usize)) {
        match self {
            Self::InRange(pool) => pool.take_near(node, visit),
            Self::Listed(pool) => pool.take_near(node, visit),
        }
    }

    fn take_near_any(&mut self, senders: &[usize], visit: impl FnMut(usize, usize)) {
        match self {
            Self::InRange(pool) => pool.take_near_any(senders, visit),
            Self::Listed(pool) => pool.take_near_any(senders, visit),
        }
    }

    fn count_near(&self, node: usize) -> usize {
        match self {
            Self::InRange(pool) => pool.count_near(node),
            Self::Listed(pool) => pool.count_near(node),
        }
    }
}
