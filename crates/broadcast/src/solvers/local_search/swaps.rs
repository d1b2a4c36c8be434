//! The search itself, with scores that are updated as nodes flip.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::{Graph, Network};

use super::backbone::Backbone;

/// A demand's weight at the start. It gains 1 for each step that it stays unreached.
const FIRST_WEIGHT: i64 = 10;

/// After this many steps, the search takes a node back if that reaches all, and shrinks elsewhere.
const PATIENCE: u64 = 10;

/// The random nodes that are offered a swap in each step.
const DRIFTS: usize = 10;

/// What the search may and must do with the nodes of its graph.
pub(super) struct Roles {
    pub candidates: Vec<bool>,
    pub demands: Vec<bool>,
    /// The nodes `0..fixed` stay active.
    pub fixed: usize,
    /// Counted from node 0.
    pub max_hops: Option<usize>,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// Zero unless the node is a demand.
    weight: i64,
    /// If active: the weight that it alone reaches. If not: the unreached weight that it would reach.
    score: i64,
    /// How many active nodes are near, and their sum, which names the node if there is one.
    heard: u32,
    senders: u32,
    /// The step of its last flip, and the first step at which it may flip again.
    flipped: u64,
    free_from: u64,
}

/// A swap, ordered so that the greatest is best: by gain, and then by how long its nodes have rested.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Swap {
    gain: i64,
    rest: std::cmp::Reverse<u64>,
    added: usize,
    removed: usize,
}

pub(super) struct Swaps<'a> {
    graph: &'a Graph,
    roles: Roles,
    candidates: Vec<usize>,
    nodes: Vec<Node>,
    backbone: Backbone,
    unreached: Vec<usize>,
    best: Vec<usize>,
    step: u64,
    shrunk_at: u64,
    work: usize,
    /// Scratch space: the slots near a candidate, and for each slot the weight that both alone reach.
    contacts: Vec<usize>,
    shared: Vec<i64>,
    sharers: Vec<usize>,
}

impl<'a> Swaps<'a> {
    /// Starts from a valid set.
    pub(super) fn new(graph: &'a Graph, roles: Roles, active: &[usize]) -> Self {
        let count = graph.node_count();
        let mut swaps = Self {
            graph,
            candidates: crate::solvers::members(&roles.candidates).collect(),
            nodes: vec![Node::default(); count],
            backbone: Backbone::new(count),
            unreached: Vec::new(),
            best: active.to_vec(),
            step: 1,
            shrunk_at: 0,
            work: 0,
            contacts: Vec::new(),
            shared: vec![0; active.len()],
            sharers: Vec::new(),
            roles,
        };
        active.iter().for_each(|&node| swaps.add(node));
        for node in (0..count).filter(|&node| swaps.roles.demands[node]) {
            swaps.nodes[node].weight = FIRST_WEIGHT;
            if let Node { heard: 1, senders, .. } = swaps.nodes[node] {
                swaps.nodes[senders as usize].score += FIRST_WEIGHT;
            }
        }
        swaps
    }

    /// The smallest valid set so far, and the latest among equals.
    pub(super) fn best(&self) -> &[usize] {
        &self.best
    }

    pub(super) fn advance(
        &mut self,
        work: u64,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let end = budget.spent().saturating_add(work);
        while budget.spent() < end {
            self.step += 1;
            self.work += self.backbone.analyze();
            if self.unreached.is_empty() {
                self.shrink();
                self.shrunk_at = self.step;
            } else {
                let target = self.unreached[random.usize(..self.unreached.len())];
                let is_stuck = self.step > self.shrunk_at + PATIENCE;
                match is_stuck.then(|| self.sole_remedy(target)).flatten() {
                    Some(remedy) => self.add(remedy),
                    None => self.repair(target, random),
                }
            }
            for _ in 0..DRIFTS {
                self.drift(random);
            }
            budget.spend(std::mem::take(&mut self.work) + 32)?;
        }
        Ok(())
    }

    /// Makes a swap that loses nothing, if a random candidate has one. Without these the nodes far from
    /// anything unreached would never move, and never make room for a better layout.
    fn drift(&mut self, random: &mut Rng) {
        let Some(added) =
            random.choice(&self.candidates).copied().filter(|&node| self.may_add(node))
        else {
            return;
        };
        self.work += self.backbone.analyze();
        let mut best =
            Some(Swap { gain: -1, rest: std::cmp::Reverse(0), added: usize::MAX, removed: 0 });
        self.consider(added, [None; 2], &mut best);
        self.apply(best.filter(|swap| swap.gain >= 0), random);
    }

    /// A node that would reach all that is unreached.
    fn sole_remedy(&self, target: usize) -> Option<usize> {
        let missing: i64 = self.unreached.iter().map(|&node| self.nodes[node].weight).sum();
        let is_remedy = |&node: &usize| {
            self.roles.candidates[node] && self.nodes[node].score == missing && self.may_add(node)
        };
        self.graph.neighbors(target).find(is_remedy).filter(|_| self.roles.max_hops.is_none())
    }

    fn may_add(&self, node: usize) -> bool {
        let Node { heard, free_from, .. } = self.nodes[node];
        heard > 0 && free_from <= self.step && self.backbone.slot(node).is_none()
    }

    /// Records the valid set in hand, and removes the node that is missed least.
    fn shrink(&mut self) {
        self.best = self.backbone.nodes().collect();
        let mut slots: Vec<usize> =
            (0..self.backbone.len()).filter(|&slot| self.is_spare(slot)).collect();
        slots.sort_by_key(|&slot| self.loss(slot));
        if let Some(slot) =
            slots.into_iter().find(|&slot| self.backbone.len() > 1 && self.is_in_time(slot, &[]))
        {
            self.remove(self.backbone.node(slot));
        }
        self.work += 2 * self.backbone.len();
    }

    fn is_spare(&self, slot: usize) -> bool {
        !self.backbone.is_cut_vertex(slot) && self.backbone.node(slot) >= self.roles.fixed
    }

    fn loss(&self, slot: usize) -> (i64, u64) {
        let node = &self.nodes[self.backbone.node(slot)];
        (node.score, node.flipped)
    }

    /// Whether all active nodes send in time after a swap, or without contacts after a removal.
    fn is_in_time(&self, removed: usize, contacts: &[usize]) -> bool {
        let Some(limit) = self.roles.max_hops else { return true };
        self.backbone
            .slot(0)
            .is_some_and(|source| self.backbone.is_in_time(source, limit, removed, contacts))
    }

    /// Makes the best swap whose added node is near `target`, and weighs what stays unreached.
    fn repair(&mut self, target: usize, random: &mut Rng) {
        let rested = |slot: &usize| self.nodes[self.backbone.node(*slot)].free_from <= self.step;
        let mut cheapest = [None, None];
        for slot in (0..self.backbone.len()).filter(|&slot| self.is_spare(slot)).filter(rested) {
            if cheapest[1].is_none_or(|other| self.loss(slot) < self.loss(other)) {
                let is_first = cheapest[0].is_none_or(|other| self.loss(slot) < self.loss(other));
                cheapest =
                    if is_first { [Some(slot), cheapest[0]] } else { [cheapest[0], Some(slot)] };
            }
        }
        let mut best = None;
        for added in [target].into_iter().chain(self.graph.neighbors(target)) {
            if self.roles.candidates[added] && self.may_add(added) {
                self.consider(added, cheapest, &mut best);
            }
        }
        self.work += self.backbone.len();
        self.apply(best, random);
        self.weigh_unreached();
    }

    fn apply(&mut self, swap: Option<Swap>, random: &mut Rng) {
        if let Some(Swap { added, removed, .. }) = swap {
            self.add(added);
            self.remove(removed);
            self.nodes[added].free_from = self.step + 2 + random.u64(..2);
            self.nodes[removed].free_from = self.step + 2 + random.u64(..3);
        }
    }

    /// Tries `added` against the cheapest spare nodes, the nodes that it relieves, and those on the
    /// cycles that it closes.
    fn consider(&mut self, added: usize, cheapest: [Option<usize>; 2], best: &mut Option<Swap>) {
        self.contacts.clear();
        self.graph.for_each_near(added, |other| {
            self.contacts.extend(self.backbone.slot(other));
            let Node { heard, weight, senders, .. } = self.nodes[other];
            if let Some(slot) =
                (heard == 1 && weight > 0).then(|| self.backbone.slot(senders as usize)).flatten()
            {
                self.sharers.extend((self.shared[slot] == 0).then_some(slot));
                self.shared[slot] += weight;
            }
        });

        let mut work = 2 * self.graph.neighbors(added).len();
        let mut try_slot = |slot: usize| {
            let removed = self.backbone.node(slot);
            let (new, old) = (&self.nodes[added], &self.nodes[removed]);
            let gain = new.score - old.score + self.shared[slot];
            let swap = Some(Swap {
                gain,
                rest: std::cmp::Reverse(new.flipped + old.flipped),
                added,
                removed,
            });
            work += 2;
            if swap > *best
                && removed >= self.roles.fixed
                && old.free_from <= self.step
                && self.backbone.can_replace(slot, &self.contacts)
            {
                work += self.roles.max_hops.map_or(8, |_| 4 * self.backbone.len());
                if self.is_in_time(slot, &self.contacts) {
                    *best = swap;
                }
            }
        };
        self.sharers
            .iter()
            .chain(&self.contacts)
            .chain(cheapest.iter().flatten())
            .for_each(|&slot| try_slot(slot));
        for pair in self.contacts.windows(2) {
            self.backbone.for_each_between([pair[0], pair[1]], &mut try_slot);
        }
        self.work += work;
        self.sharers.drain(..).for_each(|slot| self.shared[slot] = 0);
    }

    fn weigh_unreached(&mut self) {
        for &node in &self.unreached {
            self.nodes[node].weight += 1;
            self.graph.for_each_near(node, |other| self.nodes[other].score += 1);
            self.work += self.graph.neighbors(node).len();
        }
    }

    fn add(&mut self, added: usize) {
        self.backbone.insert(added, self.graph.neighbors(added));
        let gain = self.nodes[added].score;
        self.graph.for_each_near(added, |node| {
            let Node { weight, heard, senders, .. } = self.nodes[node];
            match heard {
                0 if weight > 0 => {
                    self.graph.for_each_near(node, |other| self.nodes[other].score -= weight);
                }
                1 => self.nodes[senders as usize].score -= weight,
                _ => {}
            }
            (self.nodes[node].heard, self.nodes[node].senders) =
                (heard + 1, senders.wrapping_add(added as u32));
        });
        self.unreached.retain(|&node| self.nodes[node].heard == 0);
        (self.nodes[added].score, self.nodes[added].flipped) = (gain, self.step);
        self.work += 4 * self.graph.neighbors(added).len();
    }

    fn remove(&mut self, removed: usize) {
        self.backbone.remove(removed);
        (self.nodes[removed].score, self.nodes[removed].flipped) = (0, self.step);
        self.graph.for_each_near(removed, |node| {
            let state = &mut self.nodes[node];
            (state.heard, state.senders) =
                (state.heard - 1, state.senders.wrapping_sub(removed as u32));
            let Node { weight, heard, senders, .. } = *state;
            match heard {
                0 if weight > 0 => {
                    self.graph.for_each_near(node, |other| self.nodes[other].score += weight);
                    self.unreached.push(node);
                }
                1 => self.nodes[senders as usize].score += weight,
                _ => {}
            }
        });
        self.work += 4 * self.graph.neighbors(removed).len();
    }
}
