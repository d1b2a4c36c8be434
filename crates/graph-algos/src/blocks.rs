//! Blocks and cut vertices.

use crate::Graph;

/// The blocks and cut vertices of a graph.
///
/// A block is a maximal set of nodes that stays connected when any one is removed. A bridge and a
/// lone node are blocks too. Blocks overlap only in cut vertices, and with those they form a forest.
///
/// ```
/// use geonetopt::graph::{BlockCutForest, Graph};
///
/// let forest = BlockCutForest::new(&Graph::new(5, [[0, 1], [1, 2], [2, 0], [2, 3]])?);
/// assert_eq!(forest.cut_vertices().collect::<Vec<_>>(), [2]);
/// assert_eq!((forest.blocks().len(), forest.component_count()), (3, 2));
/// # Ok::<(), geonetopt::InputError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockCutForest {
    /// Block `b` is `members[starts[b]..starts[b + 1]]`.
    starts: Vec<usize>,
    members: Vec<usize>,
    /// For each node, the number of blocks that it is in.
    memberships: Vec<u32>,
    components: usize,
}

impl BlockCutForest {
    /// One depth-first search (Hopcroft and Tarjan), in O(n + m) time.
    pub fn new(graph: &Graph) -> Self {
        let nodes = graph.node_count();
        let mut forest = Self {
            starts: vec![0],
            members: Vec::new(),
            memberships: vec![0; nodes],
            components: 0,
        };
        // A node's depth is its place on `path`, counted from 1; 0 marks a node not yet seen.
        let mut depths = vec![0_u32; nodes];
        let mut unassigned = Vec::new();
        let mut path = Vec::new();
        for root in 0..nodes {
            if depths[root] != 0 {
                continue;
            }
            forest.components += 1;
            depths[root] = 1;
            if graph.neighbors(root).len() == 0 {
                forest.push_block([root]);
            }
            // Each step: the node, its neighbours left, the least depth that its subtree touches,
            // and where its subtree starts in `unassigned`.
            path.push((root, graph.neighbors(root), 1, 0));
            while let Some((node, neighbors, low, start)) = path.last_mut() {
                match neighbors.next() {
                    Some(next) if depths[next] != 0 => *low = depths[next].min(*low),
                    Some(next) => {
                        depths[next] = depths[*node] + 1;
                        path.push((next, graph.neighbors(next), depths[next], unassigned.len()));
                        unassigned.push(next);
                    }
                    None => {
                        let (low, start) = (*low, *start);
                        path.pop();
                        let Some((parent, _, parent_low, _)) = path.last_mut() else { break };
                        *parent_low = low.min(*parent_low);
                        if low >= depths[*parent] {
                            forest
                                .push_block([*parent].into_iter().chain(unassigned.drain(start..)));
                        }
                    }
                }
            }
        }
        forest
    }

    fn push_block(&mut self, members: impl IntoIterator<Item = usize>) {
        for member in members {
            self.members.push(member);
            self.memberships[member] += 1;
        }
        self.starts.push(self.members.len());
    }

    /// The nodes of each block.
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        self.starts.windows(2).map(|span| &self.members[span[0]..span[1]])
    }

    /// The blocks that hold exactly one cut vertex.
    pub fn leaf_blocks(&self) -> impl Iterator<Item = &[usize]> {
        self.blocks().filter(|block| self.cut_vertex_count(block) == 1)
    }

    /// The blocks that hold no cut vertex, and so are whole components.
    pub fn isolated_blocks(&self) -> impl Iterator<Item = &[usize]> {
        self.blocks().filter(|block| self.cut_vertex_count(block) == 0)
    }

    fn cut_vertex_count(&self, block: &[usize]) -> usize {
        block.iter().filter(|&&node| self.is_cut_vertex(node)).count()
    }

    /// Whether removing the node splits its component.
    pub fn is_cut_vertex(&self, node: usize) -> bool {
        self.memberships.get(node).is_some_and(|&blocks| blocks > 1)
    }

    /// Each cut vertex once, in rising order.
    pub fn cut_vertices(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.memberships.len()).filter(|&node| self.is_cut_vertex(node))
    }

    /// The number of connected components.
    pub fn component_count(&self) -> usize {
        self.components
    }
}
