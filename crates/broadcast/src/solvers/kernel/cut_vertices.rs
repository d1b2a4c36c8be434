//! The cut vertices that every solution holds.

use std::cmp::Reverse;

use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::{BlockCutForest, Graph, SearchTree};

use super::State;
use crate::solvers::members;
use crate::solvers::nodes::list_edges;

/// The work for each edge of the two searches.
const WORK_PER_EDGE: usize = 8;

/// The candidates without which two other candidates that must hear are not connected among the candidates.
///
/// Without such a node, the active nodes lie in one of the pieces that it leaves, and are near no candidate of
/// another piece.
pub(super) fn separating_nodes(
    graph: &Graph,
    State { candidates, must_hear, .. }: &State,
    budget: &mut Budget,
) -> Result<Vec<usize>, SolveError> {
    let Some(root) = members(candidates).find(|&node| must_hear[node]) else {
        return Ok(Vec::new());
    };
    let among_candidates = if candidates.contains(&false) {
        &list_edges(graph.node_count(), budget, |node, visit| {
            if candidates[node] {
                graph.neighbors(node).filter(|&other| candidates[other]).for_each(visit);
            }
        })?
    } else {
        graph
    };
    budget.spend(WORK_PER_EDGE * among_candidates.edge_count())?;
    let tree = SearchTree::breadth_first(among_candidates, root);
    let forest = BlockCutForest::new(among_candidates);

    // The top of a block is its node that is nearest to the root, and the other nodes hang on it. The root must
    // hear, so any other top separates if something that hangs on it must hear too.
    let top_of = |block: &[usize]| block.iter().copied().min_by_key(|&node| tree.hops(node));
    let tops = forest.blocks().filter(|block| block.len() > 1 && tree.hops(block[0]).is_some());
    let mut blocks: Vec<_> = tops.filter_map(|block| Some((top_of(block)?, block))).collect();
    blocks.sort_by_key(|&(top, _)| Reverse(tree.hops(top)));
    let (mut leads_to_listener, mut found) = (must_hear.clone(), Vec::new());
    for (top, block) in blocks {
        if block.iter().any(|&node| node != top && leads_to_listener[node]) {
            leads_to_listener[top] = true;
            found.push(top);
        }
    }
    // The root itself separates only if listeners hang on it in two blocks.
    if let Some(place) = found.iter().position(|&node| node == root) {
        found.remove(place);
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}
