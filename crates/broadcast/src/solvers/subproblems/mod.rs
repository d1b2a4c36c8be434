//! The kernel, split at its forced nodes into problems that are solved on their own.

mod searches;
mod split;
mod standing;

use geonetopt_graph_algos::SearchTree;

pub(super) use searches::Searches;
pub(super) use split::split;
pub(super) use standing::Standing;

use super::{marks, members};
use crate::roles::total;
use crate::subproblem::Subproblem;

impl Subproblem {
    /// The candidates that are no terminals.
    pub(super) fn free_nodes(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        members(&self.candidates).skip_while(|&node| node < self.terminals)
    }

    pub(super) fn cost_of(&self, nodes: &[usize]) -> f64 {
        total(nodes.iter().map(|&node| self.costs[node]))
    }

    /// The instance's indices of the nodes that are no terminals.
    pub(super) fn originals(&self, nodes: &[usize]) -> impl Iterator<Item = usize> {
        nodes.iter().filter(|&&node| node >= self.terminals).map(|&node| self.originals[node])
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
