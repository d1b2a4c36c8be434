//! Graphs with listed edges.

use geonetopt_api::{Fault, InputError, SolveError};
use geonetopt_geom_core::limits::{check_count, check_index};
use petgraph::Undirected;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::{EdgeRef, GraphProp, IntoEdgeReferences, NodeCompactIndexable};

use crate::{Edge, Network, Pool};

/// A graph would have more than [`Graph::MAX_EDGES`] edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the graph has more than {} edges", Graph::MAX_EDGES)]
#[non_exhaustive]
pub struct TooManyEdges;

impl From<TooManyEdges> for SolveError {
    fn from(_: TooManyEdges) -> Self {
        Self::TooLarge { what: "pairs of neighbours", limit: Graph::MAX_EDGES }
    }
}

/// An immutable undirected graph on the nodes `0..n`, without loops or parallel edges.
///
/// ```
/// use geonetopt::graph::Graph;
///
/// let graph = Graph::new(3, [[2, 1], [0, 1], [1, 0]])?;
/// assert_eq!(graph.edges().collect::<Vec<_>>(), [[0, 1], [1, 2]]);
/// assert_eq!(Graph::from_petgraph(&graph.to_petgraph())?, graph);
/// # Ok::<(), geonetopt::InputError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    /// Node `v` has the neighbours `targets[starts[v]..starts[v + 1]]`, in rising order.
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Graph {
    /// The most edges that a graph holds.
    pub const MAX_EDGES: usize = 30_000_000;

    /// The graph with these edges. Loops and repeats, which connect nothing new, are dropped.
    ///
    /// # Errors
    ///
    /// Names the first edge with an end out of range, or the size limit that is passed.
    pub fn new(
        nodes: usize,
        edges: impl IntoIterator<Item: Into<Edge>>,
    ) -> Result<Self, InputError> {
        check_count(nodes).map_err(|fault| fault.at("nodes"))?;
        let mut pairs = Vec::new();
        let mut ends = vec![0_u32; nodes + 1];
        for (position, edge) in edges.into_iter().map(Into::into).enumerate() {
            if position == Self::MAX_EDGES {
                return Err(
                    Fault::TooMany { most: Self::MAX_EDGES, found: position + 1 }.at("edges")
                );
            }
            for end in edge {
                ends[check_index(end, nodes)
                    .map_err(|fault| fault.at_index("edges", position))?] += 1;
            }
            pairs.push(edge.map(|end| end as u32));
        }
        for node in 0..nodes {
            ends[node + 1] += ends[node];
        }
        let mut targets = vec![0; 2 * pairs.len()];
        for (from, to) in pairs.into_iter().flat_map(|[u, v]| [(u, v), (v, u)]) {
            ends[from as usize] -= 1;
            targets[ends[from as usize] as usize] = to;
        }
        let mut graph = Self { starts: vec![0], targets: Vec::with_capacity(targets.len()) };
        for span in ends.windows(2) {
            graph.push_node(&mut targets[span[0] as usize..span[1] as usize]);
        }
        Ok(graph)
    }

    /// A graph that is built by [`Self::push_node`].
    pub(crate) fn empty() -> Self {
        Self { starts: vec![0], targets: Vec::new() }
    }

    pub(crate) fn push_node(&mut self, neighbors: &mut [u32]) {
        let node = self.node_count() as u32;
        if !neighbors.is_sorted() {
            neighbors.sort_unstable();
        }
        let mut last = node;
        self.targets.extend(
            neighbors
                .iter()
                .filter(|&&other| std::mem::replace(&mut last, other) != other && other != node),
        );
        self.starts.push(self.targets.len() as u32);
    }

    /// The graph of a symmetric relation: `list(v, visit)` calls `visit` on each neighbour of `v`.
    /// A neighbour that is `v` itself, or out of range, is passed over.
    ///
    /// # Errors
    ///
    /// As soon as the size limit is passed.
    pub fn from_neighbors(
        nodes: usize,
        mut list: impl FnMut(usize, &mut dyn FnMut(usize)),
    ) -> Result<Self, TooManyEdges> {
        let mut graph = Self::empty();
        let mut neighbors = Vec::new();
        for node in 0..nodes {
            neighbors.clear();
            list(node, &mut |other| neighbors.extend((other < nodes).then_some(other as u32)));
            graph.push_node(&mut neighbors);
            if graph.edge_count() > Self::MAX_EDGES {
                return Err(TooManyEdges);
            }
        }
        Ok(graph)
    }

    /// Copies an undirected petgraph graph, with its node indices and without its weights.
    ///
    /// # Errors
    ///
    /// If it passes a size limit.
    pub fn from_petgraph<G>(graph: G) -> Result<Self, InputError>
    where
        G: IntoEdgeReferences + NodeCompactIndexable + GraphProp<EdgeType = Undirected>,
    {
        let ends =
            |edge: G::EdgeRef| [edge.source(), edge.target()].map(|node| graph.to_index(node));
        Self::new(graph.node_count(), graph.edge_references().map(ends))
    }

    /// The same graph as a petgraph graph, with the same node indices.
    pub fn to_petgraph(&self) -> UnGraph<(), ()> {
        to_petgraph(self.node_count(), self.edges())
    }

    /// The number of nodes.
    #[inline]
    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.targets.len() / 2
    }

    /// The neighbours of a node, in rising order.
    ///
    /// # Panics
    ///
    /// If the node is out of range.
    #[inline]
    pub fn neighbors(&self, node: usize) -> impl ExactSizeIterator<Item = usize> + Clone + '_ {
        let span = self.starts[node] as usize..self.starts[node + 1] as usize;
        self.targets[span].iter().map(|&other| other as usize)
    }

    /// Whether an edge joins the two nodes.
    ///
    /// # Panics
    ///
    /// If the first is out of range.
    pub fn has_edge(&self, u: usize, v: usize) -> bool {
        let span = self.starts[u] as usize..self.starts[u + 1] as usize;
        u32::try_from(v).is_ok_and(|v| self.targets[span].binary_search(&v).is_ok())
    }

    /// Each edge once, the lower end first, in rising order.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        (0..self.node_count())
            .flat_map(|u| self.neighbors(u).filter(move |&v| u < v).map(move |v| [u, v]))
    }
}

pub(crate) fn to_petgraph(nodes: usize, edges: impl Iterator<Item = Edge>) -> UnGraph<(), ()> {
    let mut graph = UnGraph::with_capacity(nodes, edges.size_hint().0);
    for _ in 0..nodes {
        graph.add_node(());
    }
    for [u, v] in edges {
        graph.add_edge(NodeIndex::new(u), NodeIndex::new(v), ());
    }
    graph
}

impl Network for Graph {
    type Pool<'a> = GraphPool<'a>;

    fn node_count(&self) -> usize {
        self.node_count()
    }

    #[inline]
    fn for_each_near(&self, node: usize, mut visit: impl FnMut(usize)) {
        visit(node);
        self.neighbors(node).for_each(visit);
    }

    fn pool(&self) -> GraphPool<'_> {
        GraphPool { graph: self, present: vec![true; self.node_count()] }
    }
}

/// The [`Pool`] of a [`Graph`].
#[derive(Clone, Debug)]
pub struct GraphPool<'a> {
    graph: &'a Graph,
    present: Vec<bool>,
}

impl Pool for GraphPool<'_> {
    fn take(&mut self, node: usize) -> bool {
        std::mem::take(&mut self.present[node])
    }

    fn take_near(&mut self, node: usize, mut visit: impl FnMut(usize)) {
        self.graph.for_each_near(node, |other| {
            if std::mem::take(&mut self.present[other]) {
                visit(other);
            }
        });
    }

    fn count_near(&self, node: usize) -> usize {
        usize::from(self.present[node])
            + self.graph.neighbors(node).filter(|&other| self.present[other]).count()
    }
}
