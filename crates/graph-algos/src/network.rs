//! Searches that work alike on listed and implied edges.

/// An undirected graph on the nodes `0..n` that can be searched. The nodes *near* a node are the
/// node itself and its neighbours.
///
/// The methods of this trait and of [`Pool`] panic on a node that is out of range.
pub trait Network {
    /// The type of [`Network::pool`].
    type Pool<'a>: Pool
    where
        Self: 'a;

    /// The number of nodes.
    fn node_count(&self) -> usize;

    /// Calls `visit` once on each node near `node`.
    fn for_each_near(&self, node: usize, visit: impl FnMut(usize));

    /// A pool of all nodes.
    fn pool(&self) -> Self::Pool<'_>;
}

/// The nodes of a [`Network`] that a search has not taken yet.
pub trait Pool {
    /// Takes a node, and tells whether it was still there.
    fn take(&mut self, node: usize) -> bool;

    /// Takes all nodes near `node`, and calls `visit` on each that was still there.
    fn take_near(&mut self, node: usize, visit: impl FnMut(usize));

    /// The number of nodes near `node` that are still there.
    fn count_near(&self, node: usize) -> usize;
}

const NONE: u32 = u32::MAX;

/// A tree of shortest paths, by hops, from one node to all that it reaches.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SearchTree {
    order: Vec<usize>,
    parents: Vec<u32>,
    hops: Vec<u32>,
}

impl SearchTree {
    /// Searches from `root`, in linear memory.
    ///
    /// # Panics
    ///
    /// If `root` is out of range.
    pub fn breadth_first(network: &impl Network, root: usize) -> Self {
        Self::through(network, root, |_| true)
    }

    /// As [`breadth_first`](Self::breadth_first), but paths go on only from nodes that pass `relays`.
    ///
    /// # Panics
    ///
    /// If `root` is out of range.
    pub fn through(network: &impl Network, root: usize, relays: impl Fn(usize) -> bool) -> Self {
        let unset = vec![NONE; network.node_count()];
        let mut tree = Self { order: vec![root], parents: unset.clone(), hops: unset };
        let mut pool = network.pool();
        pool.take(root);
        tree.hops[root] = 0;
        let mut next = 0;
        while let Some(&node) = tree.order.get(next) {
            next += 1;
            if relays(node) {
                pool.take_near(node, |child| {
                    tree.order.push(child);
                    tree.parents[child] = node as u32;
                    tree.hops[child] = tree.hops[node] + 1;
                });
            }
        }
        tree
    }

    /// The nodes reached, by rising number of hops, the root first.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// The nodes not reached, in rising order.
    pub fn unreached(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.hops.len()).filter(|&node| self.hops[node] == NONE)
    }

    /// The node from which `node` was reached, unless it is the root or was not reached.
    #[inline]
    pub fn parent(&self, node: usize) -> Option<usize> {
        self.parents.get(node).filter(|&&parent| parent != NONE).map(|&parent| parent as usize)
    }

    /// The number of edges from the root to `node`, if it was reached.
    #[inline]
    pub fn hops(&self, node: usize) -> Option<usize> {
        self.hops.get(node).filter(|&&hops| hops != NONE).map(|&hops| hops as usize)
    }

    /// A node reached last, and its number of hops.
    pub fn deepest(&self) -> (usize, usize) {
        let node = self.order[self.order.len() - 1];
        (node, self.hops[node] as usize)
    }

    /// The tree's edges as parent and child, in the order of the search.
    pub fn edges(&self) -> impl DoubleEndedIterator<Item = crate::Edge> + '_ {
        self.order[1..].iter().map(|&child| [self.parents[child] as usize, child])
    }
}
