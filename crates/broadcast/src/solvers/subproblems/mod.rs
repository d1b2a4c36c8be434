//! The kernel, split at its forced nodes into problems that are solved on their own.

mod searches;
mod split;
mod standing;

use geonetopt_graph_algos::{Graph, SearchTree};

pub(super) use searches::Searches;
pub(super) use split::split;
pub(super) use standing::Standing;

use super::{marks, members};
use crate::roles::total;

/// The task to pick the cheapest connected set of candidates that holds all terminals and covers all demands.
///
/// A *terminal* stands for some forced nodes that are connected, and costs nothing. The graph has only the edges
/// from a candidate to a candidate or a demand. Every subproblem needs at least one node that is no terminal.
pub(super) struct Subproblem {
    pub graph: Graph,
    /// The terminals are the nodes `0..terminals`.
    pub terminals: usize,
    pub costs: Vec<f64>,
    pub candidates: Vec<bool>,
    pub demands: Vec<bool>,
    /// For each node, about how far it is active in a relaxation. All are zero if none has been solved.
    pub shares: Vec<f32>,
    /// Counted from node 0, which is then the source and the only terminal.
    pub max_hops: Option<usize>,
    /// The candidates near each of some nodes whose demand the others imply. They make good cuts.
    pub implied_groups: Vec<Vec<usize>>,
    /// For each node after the terminals, its index in the instance.
    originals: Vec<usize>,
}

impl Subproblem {
    pub(super) fn len(&self) -> usize {
        self.graph.node_count()
    }

    /// The candidates that are no terminals.
    pub(super) fn free_nodes(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        members(&self.candidates).skip_while(|&node| node < self.terminals)
    }

    pub(super) fn cost_of(&self, nodes: &[usize]) -> f64 {
        total(nodes.iter().map(|&node| self.costs[node]))
    }

    /// The instance's indices of the nodes that are no terminals.
    pub(super) fn originals(&self, nodes: &[usize]) -> impl Iterator<Item = usize> {
        nodes.iter().filter_map(|node| Some(self.originals[node.checked_sub(self.terminals)?]))
    }

    /// Those of the nodes that have a message from `first` in time to pass it on, if they are a solution.
    pub(super) fn solution_within(&self, first: usize, nodes: &[usize]) -> Option<Vec<usize>> {
        let is_given = marks(self.len(), nodes.iter().copied());
        let spread = SearchTree::through(&self.graph, [first], |node| is_given[node]);
        let limit = self.max_hops.unwrap_or(usize::MAX);
        let hears_by = |node: usize, hop: usize| spread.hops(node).is_some_and(|hops| hops <= hop);
        let mut listeners = members(&self.demands).chain(0..self.terminals);
        let senders = members(&is_given).filter(|&node| hears_by(node, limit - 1));
        (is_given[first] && listeners.all(|node| hears_by(node, limit))).then(|| senders.collect())
    }
}
