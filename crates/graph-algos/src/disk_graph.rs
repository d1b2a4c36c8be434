//! Graphs whose edges are implied by a range.

use geonetopt_api::InputError;
use geonetopt_geom_core::limits::check_length;
use geonetopt_geom_core::{Metric, Point, PointIndex, PointPool};

use crate::{Graph, GraphPool, Network, Pool, TooManyEdges};

/// Edges are listed if the points have at most this many neighbours on average.
const SPARSE: usize = 24;

/// The graph that joins points at a Euclidean distance of at most `range`, in linear memory however
/// many edges that makes. It lists them if they are few, and otherwise searches a k-d tree.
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
    /// For each node, its slot in the index; and the reverse.
    slots: Vec<u32>,
    nodes: Vec<u32>,
    /// The edges between slots, if they are few.
    listed: Option<Graph>,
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
        let nodes = index.entries().iter().map(|entry| entry.index as u32).collect();
        Ok(Self { listed: list_if_sparse(&index, range), index, slots, nodes, range })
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

impl PartialEq for DiskGraph {
    fn eq(&self, other: &Self) -> bool {
        self.range == other.range && self.index.entries() == other.index.entries()
    }
}

fn list_if_sparse(index: &PointIndex, range: f64) -> Option<Graph> {
    let entries = index.entries();
    let mut graph = Graph::empty();
    let (mut around, mut near) = (Vec::new(), Vec::new());
    for leaf in index.leaves() {
        let most = (SPARSE / 2 * graph.node_count() + 10_000).min(Graph::MAX_EDGES / 2);
        if graph.edge_count() > most || !index.gather(leaf, range, 32 * SPARSE, &mut around) {
            return None;
        }
        around.sort_unstable();
        near.resize(around.len() + 1, 0);
        for entry in &entries[index.slots(leaf)] {
            let mut count = 0;
            for &other in &around {
                near[count] = other as u32;
                count += usize::from(Metric::L2.within(&entry.point, &entries[other].point, range));
            }
            graph.push_node(&mut near[..count]);
        }
    }
    Some(graph)
}

impl Network for DiskGraph {
    type Pool<'a> = DiskPool<'a>;

    fn node_count(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    fn for_each_near(&self, node: usize, mut visit: impl FnMut(usize)) {
        match &self.listed {
            Some(graph) => graph
                .for_each_near(self.slots[node] as usize, |slot| visit(self.nodes[slot] as usize)),
            None => self.index.for_each_within(self.point(node), self.range, Metric::L2, |entry| {
                visit(entry.index);
            }),
        }
    }

    fn pool(&self) -> DiskPool<'_> {
        let slots = self.listed.as_ref().map_or_else(
            || Slots::Indexed(PointPool::new(&self.index)),
            |graph| Slots::Listed(graph.pool()),
        );
        DiskPool { graph: self, slots }
    }
}

/// The [`Pool`] of a [`DiskGraph`].
#[derive(Clone, Debug)]
pub struct DiskPool<'a> {
    graph: &'a DiskGraph,
    slots: Slots<'a>,
}

#[derive(Clone, Debug)]
enum Slots<'a> {
    Listed(GraphPool<'a>),
    Indexed(PointPool<'a>),
}

impl Pool for DiskPool<'_> {
    fn take(&mut self, node: usize) -> bool {
        let slot = self.graph.slots[node] as usize;
        match &mut self.slots {
            Slots::Listed(pool) => pool.take(slot),
            Slots::Indexed(pool) => pool.take(slot),
        }
    }

    #[inline]
    fn take_near(&mut self, node: usize, mut visit: impl FnMut(usize)) {
        let graph = self.graph;
        match &mut self.slots {
            Slots::Listed(pool) => {
                pool.take_near(graph.slots[node] as usize, |slot| {
                    visit(graph.nodes[slot] as usize);
                });
            }
            Slots::Indexed(pool) => pool.take_within(graph.point(node), graph.range, visit),
        }
    }

    #[inline]
    fn count_near(&self, node: usize) -> usize {
        match &self.slots {
            Slots::Listed(pool) => pool.count_near(self.graph.slots[node] as usize),
            Slots::Indexed(pool) => pool.count_within(self.graph.point(node), self.graph.range),
        }
    }
}
