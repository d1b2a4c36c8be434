//! Local search on one part of a large network at a time.
//!
//! A window is a ball of nodes. Making it a problem of its own takes time linear in the network, so a
//! very large one is first cut into districts, and those into windows.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::{Graph, Network};

use super::backbone::Backbone;
use super::part::Part;
use super::swaps::{Roles, Swaps};

/// The work for each window. It doubles with each pass over the network.
const FIRST_WORK: u64 = 200_000;
const LAST_WORK: u64 = 16_000_000;

const OUTSIDE: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    Window,
    District,
}

impl Scale {
    /// The active nodes in a part.
    fn size(self) -> usize {
        match self {
            Self::Window => 80,
            Self::District => 3000,
        }
    }
}

pub(super) struct Windows<'a> {
    graph: &'a Graph,
    roles: Roles,
    backbone: Backbone,
    scale: Scale,
    /// For each node, its place in the part in hand.
    places: Vec<usize>,
    /// The candidates that this pass has yet to put in a part.
    pending: Vec<bool>,
    cursor: usize,
    work: u64,
}

impl<'a> Windows<'a> {
    pub(super) fn new(graph: &'a Graph, roles: Roles, active: &[usize]) -> Self {
        let mut backbone = Backbone::new(graph.node_count());
        active.iter().for_each(|&node| backbone.insert(node, graph.neighbors(node)));
        let scale =
            if active.len() > 4 * Scale::District.size() { Scale::District } else { Scale::Window };
        let (places, pending) = (vec![OUTSIDE; graph.node_count()], roles.candidates.clone());
        Self { graph, roles, backbone, scale, places, pending, cursor: 0, work: FIRST_WORK }
    }

    pub(super) fn active(&self) -> Vec<usize> {
        self.backbone.nodes().collect()
    }

    pub(super) fn advance(
        &mut self,
        work: u64,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        // Reporting a solution takes linear time, which a slice has to outweigh.
        let end = budget.spent().saturating_add(work.max(64 * self.places.len() as u64));
        while budget.spent() < end {
            if !self.improve_next(random, budget)? {
                self.pending.clone_from(&self.roles.candidates);
                self.cursor = random.usize(..self.pending.len());
                self.work = (2 * self.work).min(LAST_WORK);
            }
        }
        Ok(())
    }

    /// Improves the next window, or the next two districts, unless the pass is through.
    fn improve_next(&mut self, random: &mut Rng, budget: &mut Budget) -> Result<bool, Stop> {
        let Some(first) = self.next_part(self.cursor) else { return Ok(false) };
        self.cursor = first[0];
        let mut parts = vec![first];
        if self.scale == Scale::District {
            // The farther apart they are, the less likely each is to rely on links that the other cuts.
            parts.extend(self.next_part((self.cursor + self.places.len() / 2) % self.places.len()));
        }
        let jobs = parts.iter().map(|nodes| (nodes, random.fork())).collect();
        let results =
            budget.map(jobs, |(nodes, mut random), budget| self.search(nodes, &mut random, budget));
        for (number, (nodes, after)) in parts.iter().zip(results).enumerate() {
            nodes.iter().for_each(|&node| self.places[node] = OUTSIDE);
            if let Some(after) = after {
                let before = self.replace(nodes, &after);
                if number > 0 && !self.is_valid_around(nodes) {
                    self.replace(nodes, &before);
                }
            }
        }
        budget.spend(0).map(|()| true)
    }

    /// A ball around the next pending node, without the fixed nodes. Windows overlap. Districts do not,
    /// and the slivers that they leave are passed over.
    fn next_part(&mut self, mut start: usize) -> Option<Vec<usize>> {
        loop {
            let mut nodes = (start..self.pending.len()).chain(0..start);
            start = nodes.find(|&node| self.pending[node] && node >= self.roles.fixed)?;
            let (mut part, mut active) = (vec![start], 0);
            (self.places[start], self.pending[start]) = (0, false);
            let mut next = 0;
            while let Some(&node) = part.get(next).filter(|_| active < self.scale.size()) {
                next += 1;
                for other in self.graph.neighbors(node).filter(|&other| other >= self.roles.fixed) {
                    let is_free = self.scale == Scale::Window
                        || self.pending[other]
                        || !self.roles.candidates[other];
                    if is_free && self.places[other] == OUTSIDE {
                        (self.places[other], self.pending[other]) = (part.len(), false);
                        active += usize::from(self.backbone.slot(other).is_some());
                        part.push(other);
                    }
                }
            }
            if self.scale == Scale::Window || active >= self.scale.size() / 16 {
                return Some(part);
            }
            part.into_iter().for_each(|node| self.places[node] = OUTSIDE);
        }
    }

    /// Which of the nodes are active in a valid set that is no larger.
    fn search(&self, nodes: &[usize], random: &mut Rng, budget: &mut Budget) -> Option<Vec<usize>> {
        budget.spend(4 * self.backbone.len() + 128 * nodes.len()).ok()?;
        let place =
            |node: usize| Some(self.places[node]).filter(|&place| nodes.get(place) == Some(&node));
        let Part { graph, roles, active } =
            Part::new((self.graph, &self.roles, &self.backbone), nodes, place)?;
        let hubs = roles.fixed;
        // A stop leaves the best set so far, and the caller's budget notices it too.
        let after = if self.scale == Scale::District {
            let mut district = Windows {
                scale: Scale::Window,
                work: self.work,
                ..Windows::new(&graph, roles, &active)
            };
            while district.improve_next(random, budget) == Ok(true) {}
            district.active()
        } else {
            let mut swaps = Swaps::new(&graph, roles, &active);
            let _ = swaps.advance(self.work, random, budget);
            swaps.best().to_vec()
        };
        Some(after.into_iter().filter_map(|node| Some(nodes[node.checked_sub(hubs)?])).collect())
    }

    /// Makes `active` the active ones among the nodes, and returns those that were.
    fn replace(&mut self, nodes: &[usize], active: &[usize]) -> Vec<usize> {
        let before: Vec<usize> =
            nodes.iter().copied().filter(|&node| self.backbone.slot(node).is_some()).collect();
        before.iter().for_each(|&node| self.backbone.remove(node));
        active.iter().for_each(|&node| self.backbone.insert(node, self.graph.neighbors(node)));
        before
    }

    /// Whether the active nodes are connected, and reach all demands near these nodes.
    fn is_valid_around(&self, nodes: &[usize]) -> bool {
        let mut all_reached = true;
        for &node in nodes {
            self.graph.for_each_near(node, |demand| {
                let mut senders = self.graph.neighbors(demand).chain([demand]);
                all_reached &= !self.roles.demands[demand]
                    || senders.any(|sender| self.backbone.slot(sender).is_some());
            });
        }
        all_reached && self.backbone.components_without([]).1 == 1
    }
}
