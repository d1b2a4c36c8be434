//! The nodes that hold a network together.

use geonetopt_graph_algos::Graph;

/// Marks the nodes without which two other listeners are not connected. Only the nodes that `is_present` marks
/// count, as listeners and on paths.
///
/// In a depth-first search from the listener `root`, a subtree is cut off by its parent if it has no edge to above that.
pub(super) fn separators(
    graph: &Graph,
    root: usize,
    is_present: &[bool],
    is_listener: &[bool],
) -> Vec<bool> {
    let mut separates = vec![false; graph.node_count()];
    // Depths count from 1. Each step has a node, its neighbours left, the least depth that its subtree has an edge
    // to, and whether that subtree holds a listener.
    let mut depths = vec![0_u32; separates.len()];
    depths[root] = 1;
    let (mut path, mut pieces_at_root) = (vec![(root, graph.neighbors(root), 1, true)], 0);
    while let Some((node, neighbors, low, has_listener)) = path.last_mut() {
        if let Some(next) = neighbors.find(|&next| is_present[next]) {
            if depths[next] == 0 {
                depths[next] = depths[*node] + 1;
                path.push((next, graph.neighbors(next), depths[next], is_listener[next]));
            } else {
                *low = depths[next].min(*low);
            }
            continue;
        }
        let (low, has_listener) = (*low, *has_listener);
        path.pop();
        let Some((parent, _, parent_low, parent_has_listener)) = path.last_mut() else { break };
        (*parent_low, *parent_has_listener) =
            (low.min(*parent_low), *parent_has_listener || has_listener);
        if has_listener && low >= depths[*parent] {
            separates[*parent] = true;
            pieces_at_root += usize::from(*parent == root);
        }
    }
    separates[root] = pieces_at_root > 1;
    separates
}
