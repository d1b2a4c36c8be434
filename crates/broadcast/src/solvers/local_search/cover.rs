//! A set of active nodes, with weights on the demands and scores that are updated as nodes flip.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use geonetopt_graph_algos::{Graph, Network};

use super::backbone::Backbone;
use super::roles::Roles;

/// A demand's weight at the start. It gains 1 for each step that it stays uncovered.
const FIRST_WEIGHT: i64 = 20;

/// The work for each neighbour of a node that flips, and for each that the search for a path looks at.
const FLIP_WORK: usize = 4;
const PATH_WORK: usize = 8;

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// Zero unless the node is a demand.
    pub weight: i64,
    /// If active: the weight that it alone covers. If not: the uncovered weight that it would cover.
    pub score: i64,
    /// How many active nodes are near, and their sum, which names the node if there is one.
    pub heard: u32,
    pub senders: u32,
    /// The step of its last flip, and the first step at which it may flip again.
    pub flipped: u64,
    pub free_from: u64,
}

pub(super) struct Cover<'a> {
    pub graph: &'a Graph,
    pub roles: Roles,
    pub nodes: Vec<Node>,
    pub backbone: Backbone,
    pub uncovered: Vec<usize>,
    pub cost: i64,
    pub step: u64,
    /// The work that has not been charged yet.
    pub work: usize,
}

impl<'a> Cover<'a> {
    /// Starts from a valid set.
    pub(super) fn new(graph: &'a Graph, roles: Roles, active: &[usize]) -> Self {
        let count = graph.node_count();
        let (nodes, backbone) = (vec![Node::default(); count], Backbone::new(count));
        let mut cover = Self {
            graph,
            roles,
            nodes,
            backbone,
            uncovered: Vec::new(),
            cost: 0,
            step: 1,
            work: 0,
        };
        active.iter().for_each(|&node| cover.add(node));
        for node in (0..count).filter(|&node| cover.roles.demands[node]) {
            cover.nodes[node].weight = FIRST_WEIGHT;
            if let Node { heard: 1, senders, .. } = cover.nodes[node] {
                cover.nodes[senders as usize].score += FIRST_WEIGHT;
            }
        }
        cover
    }

    /// Whether the node is a candidate next to the active nodes.
    pub(super) fn is_at_hand(&self, node: usize) -> bool {
        self.nodes[node].heard > 0
            && self.roles.candidates[node]
            && self.backbone.slot(node).is_none()
    }

    pub(super) fn is_rested(&self, node: usize) -> bool {
        self.nodes[node].free_from <= self.step
    }

    pub(super) fn weigh_uncovered(&mut self) {
        for &node in &self.uncovered {
            self.nodes[node].weight += 1;
            self.graph.for_each_near(node, |other| self.nodes[other].score += 1);
            self.work += self.graph.neighbors(node).len();
        }
    }

    /// The cheapest path of candidates from one that is at hand to one near an uncovered node, by Dijkstra's method.
    pub(super) fn path_to(&mut self, target: usize) -> Vec<usize> {
        let Roles { costs, candidates, .. } = &self.roles;
        let (mut onward, mut queue) = (BTreeMap::new(), BinaryHeap::new());
        let first = [target].into_iter().chain(self.graph.neighbors(target));
        for node in first.filter(|&node| candidates[node]) {
            onward.insert(node, None);
            queue.push(Reverse((costs[node], self.nodes[node].flipped, node)));
        }
        while let Some(Reverse((cost, _, node))) = queue.pop() {
            if self.nodes[node].heard > 0 {
                return std::iter::successors(Some(node), |node| onward[node]).collect();
            }
            self.work += PATH_WORK * self.graph.neighbors(node).len();
            // All ways into a node cost the same, so the first that is found is the cheapest.
            for other in self.graph.neighbors(node).filter(|&other| candidates[other]) {
                onward.entry(other).or_insert_with(|| {
                    queue.push(Reverse((cost + costs[other], self.nodes[other].flipped, other)));
                    Some(node)
                });
            }
        }
        Vec::new()
    }

    /// Makes exactly these nodes active.
    pub(super) fn reset(&mut self, active: &[usize]) {
        self.backbone.nodes().collect::<Vec<_>>().into_iter().for_each(|node| self.remove(node));
        active.iter().for_each(|&node| self.add(node));
    }

    pub(super) fn add(&mut self, added: usize) {
        self.backbone.insert(added, self.graph.neighbors(added));
        self.cost += self.roles.costs[added];
        let gain = self.nodes[added].score;
        self.graph.for_each_near(added, |node| {
            let Node { weight, heard, senders, .. } = self.nodes[node];
            match heard {
                0 if weight > 0 => {
                    self.graph.for_each_near(node, |other| self.nodes[other].score -= weight);
                    self.work += self.graph.neighbors(node).len() / 2;
                }
                1 => self.nodes[senders as usize].score -= weight,
                _ => {}
            }
            (self.nodes[node].heard, self.nodes[node].senders) =
                (heard + 1, senders.wrapping_add(added as u32));
        });
        self.uncovered.retain(|&node| self.nodes[node].heard == 0);
        (self.nodes[added].score, self.nodes[added].flipped) = (gain, self.step);
        self.work += FLIP_WORK * self.graph.neighbors(added).len();
    }

    pub(super) fn remove(&mut self, removed: usize) {
        self.backbone.remove(removed);
        self.cost -= self.roles.costs[removed];
        (self.nodes[removed].score, self.nodes[removed].flipped) = (0, self.step);
        self.graph.for_each_near(removed, |node| {
            let state = &mut self.nodes[node];
            (state.heard, state.senders) =
                (state.heard - 1, state.senders.wrapping_sub(removed as u32));
            let Node { weight, heard, senders, .. } = *state;
            match heard {
                0 if weight > 0 => {
                    self.graph.for_each_near(node, |other| self.nodes[other].score += weight);
                    self.work += self.graph.neighbors(node).len() / 2;
                    self.uncovered.push(node);
                }
                1 => self.nodes[senders as usize].score += weight,
                _ => {}
            }
        });
        self.work += FLIP_WORK * self.graph.neighbors(removed).len();
    }
}
