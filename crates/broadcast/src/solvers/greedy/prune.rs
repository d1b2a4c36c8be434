//! Dropping active nodes that are not needed.

use std::cmp::Reverse;

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{Graph, Network, SearchTree};

use crate::solvers::members;
use crate::solvers::nodes::{for_each_near, list_edges};
use crate::{Broadcast, Solution};

/// How many active nodes the search for a detour around a node visits before it gives up. Longer detours are rare,
/// and looking for them would take quadratic time.
const DETOUR_LIMIT: usize = 100;

/// Deactivates nodes of a valid set one by one, while it stays valid. So a stop leaves a solution too.
pub(super) fn prune(instance: &Broadcast, active: &[usize], budget: &mut Budget) -> Solution {
    let Ok(mut backbone) = Backbone::new(instance, active, budget) else {
        return Solution::new(active.iter().copied());
    };
    let _ = drop_redundant(instance, active, &mut backbone, budget);
    Solution::new(members(&backbone.present).map(|place| active[place]))
}

fn drop_redundant(
    instance: &Broadcast,
    active: &[usize],
    backbone: &mut Backbone,
    budget: &mut Budget,
) -> Result<(), Stop> {
    // For each node, the number of active nodes that it hears in time.
    let mut heard = vec![0_u32; instance.node_count()];
    for place in (0..active.len()).filter(|&place| backbone.sends_in_time(place)) {
        for_each_near(&instance.links, active[place], budget, |other| heard[other] += 1)?;
    }

    // Dear nodes go first, and among equals the leaves, as dropping one may free its neighbour.
    let mut pending: Vec<usize> = (0..active.len()).collect();
    pending.sort_by_key(|&place| {
        (instance.cost(active[place]).to_bits(), Reverse(backbone.graph.neighbors(place).len()))
    });
    while let Some(place) = pending.pop() {
        let node = active[place];
        if !backbone.present[place] || instance.must_send(node) {
            continue;
        }
        let (own, mut is_needed) = (u32::from(backbone.sends_in_time(place)), false);
        for_each_near(&instance.links, node, budget, |other| {
            is_needed |= heard[other] <= own && instance.must_hear(other);
        })?;
        if !is_needed && backbone.can_spare(place, budget)? {
            backbone.present[place] = false;
            for_each_near(&instance.links, node, budget, |other| heard[other] -= own)?;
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
    fn new(instance: &Broadcast, nodes: &[usize], budget: &mut Budget) -> Result<Self, SolveError> {
        budget.spend(instance.node_count())?;
        let mut places = vec![usize::MAX; instance.node_count()];
        nodes.iter().enumerate().for_each(|(place, &node)| places[node] = place);
        let graph = list_edges(nodes.len(), budget, |place, visit| {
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

    /// Whether without the node the others stay connected and, under a hop limit, keep their hops.
    fn can_spare(&mut self, node: usize, budget: &mut Budget) -> Result<bool, Stop> {
        let Some((tree, _)) = &self.timing else { return self.has_detour(node, budget) };
        for child in self.neighbors(node).filter(|&child| tree.hops(child) > tree.hops(node)) {
            budget.spend(self.graph.neighbors(child).len())?;
            let is_other_parent = |other| other != node && tree.hops(other) < tree.hops(child);
            if !self.neighbors(child).any(is_other_parent) {
                return Ok(false);
            }
        }
        Ok(true)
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
            budget.spend(2 * self.graph.neighbors(from).len())?;
            for other in
                self.graph.neighbors(from).filter(|&other| self.present[other] && other != node)
            {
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
        Ok(apart <= 1)
    }
}
