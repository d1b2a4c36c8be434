//! Local search on one part of a large network at a time.
//!
//! A window is a ball of nodes. Each component of the active nodes outside it becomes one fixed node,
//! a *hub*, so whatever is valid in the window is valid in the network.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Graph;

use super::backbone::Backbone;
use super::swaps::{Roles, Swaps};
use crate::solvers::kernel::Kernel;

/// The active nodes in a window.
const SIZE: usize = 120;

/// The work for each window. It doubles with each pass over the network.
const FIRST_WORK: u64 = 500_000;
const LAST_WORK: u64 = 64_000_000;

const OUTSIDE: usize = usize::MAX;

pub(super) struct Windows<'a> {
    kernel: &'a Kernel,
    backbone: Backbone,
    /// For each node, its place in the window in hand.
    places: Vec<usize>,
    /// The nodes that this pass has yet to put in a window.
    pending: Vec<bool>,
    cursor: usize,
    work: u64,
}

impl<'a> Windows<'a> {
    pub(super) fn new(kernel: &'a Kernel, active: &[usize]) -> Self {
        let mut backbone = Backbone::new(kernel.len());
        active.iter().for_each(|&node| backbone.insert(node, kernel.graph.neighbors(node)));
        let (places, pending) = (vec![OUTSIDE; kernel.len()], vec![true; kernel.len()]);
        Self { kernel, backbone, places, pending, cursor: 0, work: FIRST_WORK }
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
        let end = budget.spent().saturating_add(work.max(64 * self.kernel.len() as u64));
        while budget.spent() < end {
            let center = self.next_center(random);
            let window = self.cut_out(center);
            let result = self.improve(&window, random, budget);
            window.into_iter().for_each(|node| self.places[node] = OUTSIDE);
            result?;
        }
        Ok(())
    }

    fn next_center(&mut self, random: &mut Rng) -> usize {
        let count = self.pending.len();
        let found = (self.cursor..count).chain(0..self.cursor).find(|&node| self.pending[node]);
        self.cursor = found.unwrap_or_else(|| {
            self.pending.fill(true);
            self.work = (2 * self.work).min(LAST_WORK);
            random.usize(..count)
        });
        self.cursor
    }

    /// A ball around the centre. The source stays outside, where it is safe.
    fn cut_out(&mut self, center: usize) -> Vec<usize> {
        let (mut window, mut active) = (Vec::new(), 0);
        let (mut next, mut from) = (0, Some(center));
        self.pending[center] = false;
        while let Some(node) = from.filter(|_| active < SIZE) {
            for other in self.kernel.near(node).filter(|&other| !self.kernel.is_source(other)) {
                if self.places[other] == OUTSIDE {
                    (self.places[other], self.pending[other]) = (window.len(), false);
                    active += usize::from(self.backbone.slot(other).is_some());
                    window.push(other);
                }
            }
            from = window.get(next).copied();
            next += 1;
        }
        window
    }

    fn improve(
        &mut self,
        window: &[usize],
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.spend(4 * self.backbone.len() + 128 * window.len())?;
        let Some((graph, roles)) = self.subproblem(window) else { return Ok(()) };
        let hubs = roles.fixed;
        let before: Vec<usize> =
            window.iter().copied().filter(|&node| self.backbone.slot(node).is_some()).collect();
        let start: Vec<usize> =
            (0..hubs).chain(before.iter().map(|&node| hubs + self.places[node])).collect();
        let mut swaps = Swaps::new(&graph, roles, &start);
        let result = swaps.advance(self.work, random, budget);
        before.into_iter().for_each(|node| self.backbone.remove(node));
        for place in swaps.best().iter().filter_map(|node| node.checked_sub(hubs)) {
            self.backbone.insert(window[place], self.kernel.graph.neighbors(window[place]));
        }
        result
    }

    /// The hubs, then the window's nodes, and then the demands outside that only those nodes serve.
    fn subproblem(&self, window: &[usize]) -> Option<(Graph, Roles)> {
        let kernel = self.kernel;
        let (labels, hubs) = self.backbone.components_without(|node| self.places[node] != OUTSIDE);
        let hub_of = |node: usize| labels[self.backbone.slot(node)?];
        let is_needy = |node: usize| {
            kernel.demands[node] && kernel.near(node).all(|other| hub_of(other).is_none())
        };

        let mut rim = std::collections::BTreeMap::new();
        let mut edges = Vec::new();
        for (place, &node) in window.iter().enumerate() {
            for other in kernel.graph.neighbors(node) {
                let next = hubs + window.len() + rim.len();
                let end = match hub_of(other) {
                    None if self.places[other] != OUTSIDE => {
                        Some(hubs + self.places[other]).filter(|_| node < other)
                    }
                    None if kernel.demands[other] => Some(*rim.entry(other).or_insert(next)),
                    hub => hub,
                };
                edges.extend(end.map(|end| [hubs + place, end]));
            }
        }
        let count = hubs + window.len() + rim.len();
        let mut roles = Roles {
            candidates: vec![false; count],
            demands: vec![false; count],
            fixed: hubs,
            max_hops: None,
        };
        for (number, &node) in (hubs..).zip(window) {
            (roles.candidates[number], roles.demands[number]) =
                (kernel.candidates[node], is_needy(node));
        }
        rim.into_iter().for_each(|(node, number)| roles.demands[number] = is_needy(node));
        Some((Graph::new(count, edges).ok()?, roles))
    }
}
