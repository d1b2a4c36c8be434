//! Dropping active nodes that are not needed.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{Graph, Network, SearchTree};

use super::{QUERY, members};
use crate::Broadcast;

/// How many active nodes the search for a detour around a node visits before it gives up.
const DETOUR_LIMIT: usize = 100;

/// Deactivates nodes one by one, while the set stays valid.
pub(super) fn prune(
    instance: &Broadcast,
    active: &mut [bool],
    budget: &mut Budget,
) -> Result<(), Stop> {
    budget.spend(0)?;
    let nodes: Vec<usize> = members(active).collect();
    let Ok(mut backbone) = Backbone::new(instance, &nodes) else { return Ok(()) };
    // For each node, the number of active nodes that it hears in time.
    let mut heard = vec![0_u32; active.len()];
    for (place, &node) in nodes.iter().enumerate() {
        if backbone.sends_in_time(place) {
            instance.links.for_each_near(node, |other| heard[other] += 1);
        }
    }

    let mut pending: Vec<usize> = (0..nodes.len()).collect();
    pending.sort_by_key(|&place| std::cmp::Reverse(backbone.graph.neighbors(place).len()));
    while let Some(place) = pending.pop() {
        let node = nodes[place];
        if !active[node] || instance.source() == Some(node) {
            continue;
        }
        let own = u32::from(backbone.sends_in_time(place));
        let (mut needed, mut seen) = (false, 0);
        instance.links.for_each_near(node, |other| {
            needed |= heard[other] <= own;
            seen += 1;
        });
        budget.spend(QUERY + seen)?;
        if !needed && backbone.remove(place, budget)? {
            active[node] = false;
            instance.links.for_each_near(node, |other| heard[other] -= own);
            pending.extend(backbone.graph.neighbors(place));
        }
    }
    Ok(())
}

/// The links among active nodes, which are numbered by their places in a list.
struct Backbone {
    graph: Graph,
    present: Vec<bool>,
    /// Under a hop limit: the search from the source, and the limit.
    timing: Option<(SearchTree, usize)>,
    /// For each node, the last search that visited it, and from which start.
    visits: Vec<(usize, usize)>,
    searches: usize,
}

impl Backbone {
    fn new(
        instance: &Broadcast,
        nodes: &[usize],
    ) -> Result<Self, geonetopt_graph_algos::TooManyEdges> {
        let mut places = vec![usize::MAX; instance.node_count()];
        nodes.iter().enumerate().for_each(|(place, &node)| places[node] = place);
        let graph = Graph::from_neighbors(nodes.len(), |place, visit| {
            instance.links.for_each_near(nodes[place], |other| visit(places[other]));
        })?;
        let timing = (instance.source().zip(instance.max_hops()))
            .map(|(source, limit)| (SearchTree::breadth_first(&graph, places[source]), limit));
        Ok(Self {
            graph,
            present: vec![true; nodes.len()],
            timing,
            visits: vec![(0, 0); nodes.len()],
            searches: 0,
        })
    }

    fn sends_in_time(&self, node: usize) -> bool {
        self.timing.as_ref().is_none_or(|(tree, limit)| tree.hops(node) < Some(*limit))
    }

    fn neighbors(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        self.graph.neighbors(node).filter(|&other| self.present[other])
    }

    /// Removes the node if the others stay connected and, under a hop limit, keep their hops.
    fn remove(&mut self, node: usize, budget: &mut Budget) -> Result<bool, Stop> {
        self.present[node] = false;
        let spare = match &self.timing {
            Some((tree, _)) => self.neighbors(node).all(|child| {
                tree.hops(child) <= tree.hops(node)
                    || self.neighbors(child).any(|parent| tree.hops(parent) < tree.hops(child))
            }),
            None => self.has_detour(node, budget)?,
        };
        self.present[node] = !spare;
        Ok(spare)
    }

    /// Searches from all the node's neighbours at once, until they have met or one piece is used up.
    fn has_detour(&mut self, node: usize, budget: &mut Budget) -> Result<bool, Stop> {
        let mut queue: Vec<usize> = self.neighbors(node).collect();
        self.searches += 1;
        queue
            .iter()
            .enumerate()
            .for_each(|(start, &other)| self.visits[other] = (self.searches, start));
        let mut pieces = UnionFind::<usize>::new(queue.len());
        // For each piece, its nodes that are still in the queue.
        let mut waiting = vec![1; queue.len()];
        let (mut apart, mut next) = (queue.len(), 0);
        while apart > 1 && next < DETOUR_LIMIT {
            let from = queue[next];
            let mut piece = pieces.find_mut(self.visits[from].1);
            next += 1;
            for other in self.graph.neighbors(from).filter(|&other| self.present[other]) {
                if self.visits[other].0 == self.searches {
                    let theirs = pieces.find_mut(self.visits[other].1);
                    if pieces.union(piece, theirs) {
                        let together = waiting[piece] + waiting[theirs];
                        piece = pieces.find_mut(piece);
                        (waiting[piece], apart) = (together, apart - 1);
                    }
                } else {
                    self.visits[other] = (self.searches, piece);
                    waiting[piece] += 1;
                    queue.push(other);
                }
            }
            waiting[piece] -= 1;
            if waiting[piece] == 0 {
                break;
            }
        }
        budget.spend(4 * queue.len()).map(|()| apart <= 1)
    }
}
