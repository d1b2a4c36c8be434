//! Graphs whose edges are implied by a range.

use std::borrow::Cow;

use geonetopt_api::InputError;
use geonetopt_geom_core::limits::check_length;
use geonetopt_geom_core::{Metric, Point, PointIndex, PointPool};

use crate::{Graph, GraphPool, Network, Pool, TooManyEdges, crowds};

/// Edges are listed if the points have at most this many neighbours on average.
const SPARSE: usize = 24;

/// The list may run this many edges ahead of that average, so that a dense first corner does not end it.
const SPARE_EDGES: usize = 10_000;

/// The list is given up if more points than this are around one leaf of the tree, as all their pairs are tested.
const MOST_AROUND_LEAF: usize = 32 * SPARSE;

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

    /// The edges with other numbers for the nodes, which keep neighbours close in memory, and each node's number.
    /// They are borrowed if they are listed already.
    ///
    /// # Errors
    ///
    /// If there are too many edges.
    #[doc(hidden)]
    pub fn renumbered(&self) -> Result<(Cow<'_, Graph>, &[u32]), TooManyEdges> {
        let list = || {
            Graph::from_neighbors(self.node_count(), |slot, visit| {
                self.for_each_near(self.nodes[slot] as usize, |node| {
                    visit(self.slots[node] as usize);
                });
            })
        };
        let graph = self
            .listed
            .as_ref()
            .map_or_else(|| list().map(Cow::Owned), |graph| Ok(Cow::Borrowed(graph)))?;
        Ok((graph, &self.slots))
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
        let most = (SPARSE / 2 * graph.node_count() + SPARE_EDGES).min(Graph::MAX_EDGES / 2);
        if graph.edge_count() > most || !index.gather(leaf, range, MOST_AROUND_LEAF, &mut around) {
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
            || Slots::Indexed {
                pool: PointPool::new(&self.index),
                is_taken: vec![false; self.node_count()],
            },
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
    /// `is_taken` goes by node, and not by slot.
    Indexed {
        pool: PointPool<'a>,
        is_taken: Vec<bool>,
    },
}

impl DiskPool<'_> {
    fn take_near_each(&mut self, senders: &[usize], visit: &mut impl FnMut(usize, usize)) {
        for &sender in senders {
            self.take_near(sender, |node| visit(sender, node));
        }
    }

    /// As [`Pool::take_near_any`], for senders that pass [`crowds::is_crowd`].
    fn take_near_crowd(&mut self, crowd: &[usize], visit: &mut impl FnMut(usize, usize)) {
        // Any one sender reaches the rectangle around the crowd, and is within two ranges of all that it reaches.
        self.take_near_each(&crowd[..1], visit);
        let (graph, mut around) = (self.graph, Vec::new());
        let (center, reach) = (graph.point(crowd[0]), 2.0 * graph.range);
        if let Slots::Indexed { pool, is_taken } = &self.slots
            && pool.count_within(center, reach) > 0
        {
            graph.index.for_each_within(center, reach, Metric::L2, |entry| {
                around.extend(Some(entry.index).filter(|&node| !is_taken[node]));
            });
        }
        let place = |node: usize| *graph.point(node);
        crowds::for_each_reached(crowd, around, place, graph.range, |sender, node| {
            self.take(node);
            visit(sender, node);
        });
    }
}

impl Pool for DiskPool<'_> {
    fn take(&mut self, node: usize) -> bool {
        let slot = self.graph.slots[node] as usize;
        match &mut self.slots {
            Slots::Listed(pool) => pool.take(slot),
            Slots::Indexed { pool, is_taken } => {
                is_taken[node] = true;
                pool.take(slot)
            }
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
            Slots::Indexed { pool, is_taken } => {
                pool.take_within(graph.point(node), graph.range, |other| {
                    is_taken[other] = true;
                    visit(other);
                });
            }
        }
    }

    fn take_near_any(&mut self, senders: &[usize], mut visit: impl FnMut(usize, usize)) {
        let graph = self.graph;
        let place = |node: usize| *graph.point(node);
        if graph.listed.is_none()
            && let Some(cells) = crowds::by_cell(senders, place, graph.range)
        {
            for cell in cells {
                if crowds::is_crowd(&cell, place, graph.range) {
                    self.take_near_crowd(&cell, &mut visit);
                } else {
                    self.take_near_each(&cell, &mut visit);
                }
            }
        } else {
            self.take_near_each(senders, &mut visit);
        }
    }

    #[inline]
    fn count_near(&self, node: usize) -> usize {
        match &self.slots {
            Slots::Listed(pool) => pool.count_near(self.graph.slots[node] as usize),
            Slots::Indexed { pool, .. } => {
                pool.count_within(self.graph.point(node), self.graph.range)
            }
        }
    }
}
