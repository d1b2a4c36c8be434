//! Graphs whose edges are implied by a range.

use geonetopt_api::InputError;
use geonetopt_geom_core::limits::check_length;
use geonetopt_geom_core::{Metric, Point, PointIndex, PointPool};

use crate::{Graph, Network, Pool, TooManyEdges};

/// The graph that joins points at a Euclidean distance of at most `range`, in linear memory however
/// many edges that makes.
///
/// ```
/// use geonetopt::geom::Point;
/// use geonetopt::graph::{DiskGraph, SearchTree};
///
/// let points = [[0.0, 0.0], [3.0, 4.0], [6.0, 8.0], [20.0, 0.0]].map(Point::from);
/// let tree = SearchTree::breadth_first(&DiskGraph::new(&points, 5.0)?, 0);
/// assert_eq!((tree.hops(2), tree.hops(3)), (Some(2), None));
/// # Ok::<(), geonetopt::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct DiskGraph {
    index: PointIndex,
    slots: Vec<u32>,
    range: f64,
}

impl DiskGraph {
    /// Indexes the points, in O(n log n) time.
    ///
    /// # Errors
    ///
    /// If the range or a point is outside the [limits](geonetopt_geom_core::limits).
    pub fn new(points: &[Point], range: f64) -> Result<Self, InputError> {
        let range = check_length(range).map_err(|fault| fault.at("range"))?;
        let index = PointIndex::new(points)?;
        let mut slots = vec![0; points.len()];
        for (slot, entry) in index.entries().iter().enumerate() {
            slots[entry.index] = slot as u32;
        }
        Ok(Self { index, slots, range })
    }

    /// Lists the edges.
    ///
    /// # Errors
    ///
    /// If there are too many. They are counted first, without being stored.
    pub fn to_graph(&self) -> Result<Graph, TooManyEdges> {
        let nodes = self.node_count();
        if nodes.saturating_mul(nodes) / 2 > Graph::MAX_EDGES {
            let (pool, mut ends) = (self.pool(), 0);
            for entry in self.index.entries() {
                ends += pool.count_near(entry.index) - 1;
                if ends / 2 > Graph::MAX_EDGES {
                    return Err(TooManyEdges);
                }
            }
        }
        Graph::from_neighbors(nodes, |node, visit| self.for_each_near(node, visit))
    }

    #[inline]
    fn point(&self, node: usize) -> &Point {
        &self.index.entries()[self.slots[node] as usize].point
    }
}

impl Network for DiskGraph {
    type Pool<'a> = DiskPool<'a>;

    fn node_count(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    fn for_each_near(&self, node: usize, mut visit: impl FnMut(usize)) {
        self.index
            .for_each_within(self.point(node), self.range, Metric::L2, |entry| visit(entry.index));
    }

    fn pool(&self) -> DiskPool<'_> {
        DiskPool { graph: self, points: PointPool::new(&self.index) }
    }
}

/// The [`Pool`] of a [`DiskGraph`].
#[derive(Clone, Debug)]
pub struct DiskPool<'a> {
    graph: &'a DiskGraph,
    points: PointPool<'a>,
}

impl Pool for DiskPool<'_> {
    fn take(&mut self, node: usize) -> bool {
        self.points.take(self.graph.slots[node] as usize)
    }

    fn take_near(&mut self, node: usize, visit: impl FnMut(usize)) {
        self.points.take_within(self.graph.point(node), self.graph.range, visit);
    }

    fn count_near(&self, node: usize) -> usize {
        self.points.count_within(self.graph.point(node), self.graph.range)
    }
}
