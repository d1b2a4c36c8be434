//! A part of a reduced instance that can be solved on its own.

use geonetopt_graph_algos::Graph;

/// The task to pick the cheapest connected set of candidates that holds all terminals and covers all demands.
///
/// A *terminal* stands for some forced nodes that are connected, and costs nothing. The graph has only the edges
/// from a candidate to a candidate or a demand.
///
/// The solvers get their subproblems by splitting a kernel. The checker of a proof builds its own from the instance.
pub(crate) struct Subproblem {
    pub graph: Graph,
    /// The terminals are the nodes `0..terminals`.
    pub terminals: usize,
    pub costs: Vec<f64>,
    pub candidates: Vec<bool>,
    pub demands: Vec<bool>,
    /// Counted from node 0, which is then the source and the only terminal.
    pub max_hops: Option<usize>,
    /// For each node its index in the instance, and for a terminal that of one of its forced nodes.
    pub originals: Vec<usize>,
    pub hints: Hints,
}

/// What speeds up a search, and decides nothing.
#[derive(Default)]
pub(crate) struct Hints {
    /// For each node, about how far it is active in a relaxation. All are zero if none has been solved.
    pub shares: Vec<f32>,
    /// The candidates near each of some nodes whose demand the others imply. They make good cuts.
    pub implied_groups: Vec<Vec<usize>>,
}

impl Subproblem {
    pub(crate) fn len(&self) -> usize {
        self.graph.node_count()
    }
}
