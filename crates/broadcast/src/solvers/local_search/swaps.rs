//! The search itself: a tabu search among the sets that cost less than the best, for one that covers all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::{Graph, Network};

use super::cover::{Cover, Node};
use super::roles::Roles;
use crate::sets::near;
use crate::solvers::members;

/// After this many steps without a valid set, the search takes a node back if that covers all, and shrinks elsewhere.
const PATIENCE: u64 = 10;

/// The random nodes that are offered a plateau move in each step.
const PLATEAU_TRIES: usize = 10;

/// The tabu tenures: for how many steps a node that was added, or removed, may not flip back. They are drawn at
/// random, which breaks cycles.
const TENURE_IF_ADDED: Range<u64> = 2..4;
const TENURE_IF_REMOVED: Range<u64> = 2..5;

/// The work of a step apart from its swaps, and of testing whether a swap keeps the active nodes connected.
const STEP_WORK: usize = 32;
const CONNECTIVITY_WORK: usize = 8;

/// A move, ordered so that the greatest is best: by gain, by the cost that it saves, and then by how long its nodes
/// have rested.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Swap {
    gain: i64,
    saving: i64,
    rest: Reverse<u64>,
    added: usize,
    removed: Option<usize>,
}

/// What a move is chosen for.
#[derive(Clone, Copy)]
enum Aim {
    /// To lose neither weight nor cost.
    Plateau,
    /// To gain weight, where a unit of cost is worth `price`. `spare` has the slots that are missed least.
    Repair { price: f32, spare: [Option<usize>; 2] },
}

pub(super) struct Swaps<'a> {
    cover: Cover<'a>,
    /// Each as often as its odds say.
    candidates: Vec<u32>,
    best: Vec<usize>,
    best_cost: i64,
    shrunk_at: u64,
    /// Scratch space: the slots near a candidate, and for each slot the weight that both alone cover.
    contacts: Vec<usize>,
    shared: Vec<i64>,
    sharers: Vec<usize>,
}

impl<'a> Swaps<'a> {
    /// Starts from a valid set.
    pub(super) fn new(graph: &'a Graph, roles: Roles, active: &[usize]) -> Self {
        let cover = Cover::new(graph, roles, active);
        let tickets = |node: usize| std::iter::repeat_n(node as u32, cover.roles.odds[node].into());
        Self {
            candidates: members(&cover.roles.candidates).flat_map(tickets).collect(),
            best: active.to_vec(),
            best_cost: cover.cost,
            shrunk_at: 0,
            contacts: Vec::new(),
            shared: vec![0; graph.node_count()],
            sharers: Vec::new(),
            cover,
        }
    }

    /// The cheapest valid set so far, and the latest among equals.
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
            let cover = &mut self.cover;
            cover.step += 1;
            cover.work += cover.backbone.analyze();
            if let Some(&target) = random.choice(&cover.uncovered) {
                let is_stuck = cover.step > self.shrunk_at + PATIENCE;
                match is_stuck.then(|| self.covering_all(target)).flatten() {
                    Some(node) => self.cover.add(node),
                    None => self.repair(target, random, budget)?,
                }
            } else {
                (self.best, self.best_cost) = (cover.backbone.nodes().collect(), cover.cost);
                self.shrunk_at = cover.step;
                self.shed(self.best_cost - 1, budget)?;
            }
            for _ in 0..PLATEAU_TRIES {
                self.plateau_move(random, budget)?;
            }
            budget.spend(std::mem::take(&mut self.cover.work) + STEP_WORK)?;
        }
        Ok(())
    }

    /// Makes a swap that loses nothing, if a random candidate has one. Without these the nodes far from
    /// anything uncovered would never move, and never make room for a better layout.
    fn plateau_move(&mut self, random: &mut Rng, budget: &mut Budget) -> Result<(), Stop> {
        let drawn = random.choice(&self.candidates).map(|&node| node as usize);
        let Some(added) = drawn.filter(|&node| self.may_add(node)) else {
            return Ok(());
        };
        self.cover.work += self.cover.backbone.analyze();
        let least =
            Swap { gain: 0, saving: -1, rest: Reverse(0), added: usize::MAX, removed: None };
        let mut best = Some(least);
        self.consider(added, Aim::Plateau, &mut best, budget)?;
        self.apply(best.filter(|&swap| swap != least), random);
        Ok(())
    }

    /// A node that would cover all that is uncovered, and keep the cost within that of the best set.
    fn covering_all(&self, target: usize) -> Option<usize> {
        let Cover { graph, roles, nodes, uncovered, cost, .. } = &self.cover;
        let missing: i64 = uncovered.iter().map(|&node| nodes[node].weight).sum();
        let covers_all = |&node: &usize| {
            nodes[node].score == missing
                && self.may_add(node)
                && cost + roles.costs[node] <= self.best_cost
        };
        graph.neighbors(target).find(covers_all).filter(|_| roles.max_hops.is_none())
    }

    fn may_add(&self, node: usize) -> bool {
        self.cover.is_at_hand(node) && self.cover.is_rested(node)
    }

    /// Removes the nodes that are missed least for their cost, until the rest cost at most `most`. Where none can
    /// go, a set that costs more than the best gives way to that.
    fn shed(&mut self, most: i64, budget: &mut Budget) -> Result<(), Stop> {
        while self.cover.cost > most {
            self.cover.work += self.cover.backbone.analyze();
            let backbone = &self.cover.backbone;
            budget.spend(2 * backbone.len())?;
            let is_fresh = |slot: usize| self.cover.step > self.shrunk_at && !self.is_rested(slot);
            let rank = |slot: usize| Reverse((is_fresh(slot), self.loss(slot), slot));
            let mut slots: BinaryHeap<_> = self.removable().map(rank).collect();
            let slot = std::iter::from_fn(|| slots.pop())
                .map(|Reverse((.., slot))| slot)
                .find(|&slot| backbone.len() > 1 && self.is_in_time(Some(slot), &[], budget));
            let Some(slot) = slot else { break };
            self.cover.remove(backbone.node(slot));
        }
        if self.cover.cost > self.best_cost {
            self.cover.reset(&self.best);
        }
        budget.spend(0)
    }

    /// The slots of the nodes that are not fixed, and without which the others stay connected.
    fn removable(&self) -> impl Iterator<Item = usize> {
        let Cover { backbone, roles, .. } = &self.cover;
        (0..backbone.len())
            .filter(|&slot| !backbone.is_cut_vertex(slot) && backbone.node(slot) >= roles.fixed)
    }

    fn is_rested(&self, slot: usize) -> bool {
        self.cover.is_rested(self.cover.backbone.node(slot))
    }

    /// The weight that a node alone covers for each unit of its cost.
    fn yield_of(&self, slot: usize) -> f32 {
        let node = self.cover.backbone.node(slot);
        let (score, cost) = (self.cover.nodes[node].score, self.cover.roles.costs[node]);
        if score == 0 { 0.0 } else { score as f32 / cost as f32 }
    }

    /// Orders the nodes by how much they would be missed.
    fn loss(&self, slot: usize) -> (u32, u64) {
        (self.yield_of(slot).to_bits(), self.cover.nodes[self.cover.backbone.node(slot)].flipped)
    }

    /// Whether all active nodes send in time without `removed`, and with a node at `contacts` if there are any. One
    /// step may ask this for every active node, so each test is charged at once, and after a stop the answer is no.
    fn is_in_time(&self, removed: Option<usize>, contacts: &[usize], budget: &mut Budget) -> bool {
        let Cover { roles, backbone, .. } = &self.cover;
        let Some(limit) = roles.max_hops else { return true };
        let is_in_time = |source| backbone.is_in_time(source, limit, removed, contacts);
        budget.spend(backbone.search_work()).is_ok() && backbone.slot(0).is_some_and(is_in_time)
    }

    /// Makes the best move whose added node is near `target`, and weighs what stays uncovered.
    fn repair(&mut self, target: usize, random: &mut Rng, budget: &mut Budget) -> Result<(), Stop> {
        let graph = self.cover.graph;
        if near(graph, target).any(|node| self.cover.is_at_hand(node)) {
            let spare = self.missed_least();
            let mut yields = spare.into_iter().flatten().map(|slot| self.yield_of(slot));
            let price = yields.rfind(|price| price.is_finite()).unwrap_or(0.0);
            let mut best = None;
            for added in near(graph, target) {
                if self.may_add(added) {
                    self.consider(added, Aim::Repair { price, spare }, &mut best, budget)?;
                }
            }
            self.cover.work += self.cover.backbone.len();
            self.apply(best, random);
        } else {
            self.connect(target, random, budget);
        }
        let is_as_good = self.cover.uncovered.is_empty() && self.cover.cost <= self.best_cost;
        if !is_as_good {
            self.shed(self.best_cost - 1, budget)?;
        }
        self.cover.weigh_uncovered();
        Ok(())
    }

    /// The two slots that may be removed and would be missed least.
    fn missed_least(&self) -> [Option<usize>; 2] {
        let mut least = [None, None];
        for slot in self.removable().filter(|&slot| self.is_rested(slot)) {
            let entry = Some((self.loss(slot), slot));
            if least[1].is_none() || entry < least[1] {
                let is_first = least[0].is_none() || entry < least[0];
                least = if is_first { [entry, least[0]] } else { [least[0], entry] };
            }
        }
        least.map(|entry| entry.map(|(_, slot)| slot))
    }

    /// Adds a path to a node that no single one can cover. If that is too slow, it goes back to the best set.
    fn connect(&mut self, target: usize, random: &mut Rng, budget: &mut Budget) {
        for node in self.cover.path_to(target) {
            self.cover.add(node);
            self.cover.nodes[node].free_from = self.cover.step + random.u64(TENURE_IF_ADDED);
        }
        if !self.is_in_time(None, &[], budget) {
            self.cover.reset(&self.best);
        }
    }

    fn apply(&mut self, swap: Option<Swap>, random: &mut Rng) {
        let (Some(Swap { added, removed, .. }), cover) = (swap, &mut self.cover) else { return };
        cover.add(added);
        cover.nodes[added].free_from = cover.step + random.u64(TENURE_IF_ADDED);
        if let Some(removed) = removed {
            cover.remove(removed);
            cover.nodes[removed].free_from = cover.step + random.u64(TENURE_IF_REMOVED);
        }
    }

    /// Lists the slots near `added`, and the weight that it would relieve each slot of.
    fn survey(&mut self, added: usize) {
        let Cover { graph, nodes, backbone, .. } = &self.cover;
        self.contacts.clear();
        graph.for_each_near(added, |other| {
            self.contacts.extend(backbone.slot(other));
            let Node { heard, weight, senders, .. } = nodes[other];
            if let Some(slot) =
                (heard == 1 && weight > 0).then(|| backbone.slot(senders as usize)).flatten()
            {
                self.sharers.extend((self.shared[slot] == 0).then_some(slot));
                self.shared[slot] += weight;
            }
        });
    }

    /// Tries `added` alone if there is room for its cost, and against the spare nodes, the nodes that it relieves,
    /// and those on the cycles that it closes.
    fn consider(
        &mut self,
        added: usize,
        aim: Aim,
        best: &mut Option<Swap>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        self.survey(added);
        let Cover { graph, roles, nodes, backbone, cost, .. } = &self.cover;
        let (new, own_cost, mut work) =
            (&nodes[added], roles.costs[added], 2 * graph.neighbors(added).len());
        let (price, spare, least_saving) = match aim {
            Aim::Plateau => (0.0, [None; 2], 0),
            Aim::Repair { price, spare } => (price, spare, i64::MIN),
        };
        let worth = |saving: i64| if saving == 0 { 0 } else { (price * saving as f32) as i64 };
        if -own_cost > least_saving && cost + own_cost < self.best_cost {
            let (gain, rest) = (new.score + worth(-own_cost), Reverse(new.flipped));
            let swap = Some(Swap { gain, saving: -own_cost, rest, added, removed: None });
            if swap > *best && self.is_in_time(None, &self.contacts, budget) {
                *best = swap;
            }
        }
        let mut try_slot = |slot: usize| {
            let removed = backbone.node(slot);
            let (old, saving) = (&nodes[removed], roles.costs[removed] - own_cost);
            let gain = (new.score - old.score + self.shared[slot]).saturating_add(worth(saving));
            let rest = Reverse(new.flipped + old.flipped);
            let swap = Some(Swap { gain, saving, rest, added, removed: Some(removed) });
            work += 2;
            if swap > *best
                && saving >= least_saving
                && removed >= roles.fixed
                && self.cover.is_rested(removed)
                && backbone.can_replace(slot, &self.contacts)
            {
                work += CONNECTIVITY_WORK;
                if self.is_in_time(Some(slot), &self.contacts, budget) {
                    *best = swap;
                }
            }
        };
        let nearby = self.sharers.iter().chain(&self.contacts).chain(spare.iter().flatten());
        nearby.for_each(|&slot| try_slot(slot));
        for pair in self.contacts.windows(2) {
            backbone.for_each_between([pair[0], pair[1]], &mut try_slot);
        }
        self.sharers.drain(..).for_each(|slot| self.shared[slot] = 0);
        budget.spend(work)
    }
}
