//! Sets of nodes in their two forms, and neighbourhoods.

use geonetopt_graph_algos::Graph;

/// The work of one binary search among a node's neighbours.
pub(crate) const LOOKUP_WORK: usize = 3;

/// The members of a set given by marks.
pub(crate) fn members(marks: &[bool]) -> impl Iterator<Item = usize> + Clone + '_ {
    (0..marks.len()).filter(|&node| marks[node])
}

/// The marks of a set given by its members.
pub(crate) fn marks(count: usize, members: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut marks = vec![false; count];
    members.into_iter().for_each(|member| marks[member] = true);
    marks
}

/// A node, and then its neighbours.
pub(crate) fn near(graph: &Graph, node: usize) -> impl Iterator<Item = usize> + Clone + '_ {
    [node].into_iter().chain(graph.neighbors(node))
}
