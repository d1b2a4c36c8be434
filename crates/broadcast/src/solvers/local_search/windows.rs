//! Local search on a few parts of a large network at a time.
//!
//! A *window* is a ball of nodes. Making it a [`Part`] takes time linear in the number of all active nodes, so a
//! very large network is first cut into *districts*, and those into windows.
//!
//! The parts of a batch are searched on several threads, each as if the others stayed as they are. They lie far
//! apart, so their changes mostly fit together. Where two have each cut a link that the other relies on, the pieces
//! are joined again, and a change that is then no gain is undone.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Graph;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::backbone::Backbone;
use super::part::Part;
use super::roles::Roles;
use super::swaps::Swaps;
use crate::sets::near;

/// The work for each window in the first pass over the network. It grows by half with each pass, up to the last
/// value, so that a short run gains a little everywhere and a long run much. The first is about twice the work of
/// setting a window up.
const FIRST_WORK: u64 = 150_000;
const LAST_WORK: u64 = 16_000_000;

/// The most parts in a batch. It must not depend on the number of threads, or the answer would.
const MAX_BATCH: usize = 4;

/// A batch has at most one part for so many that the network could be cut into, as close parts tend to conflict.
const SPACING: usize = 3;

/// A district with less than one in so many of the usual active nodes is a sliver, and is passed over.
const SLIVER: usize = 16;

/// The work of setting up a part, for each end of an edge in it.
const WORK_PER_EDGE: usize = 10;

/// The windows from which their usual shape is judged.
const SAMPLES: usize = 8;

/// Windows are too open if less than this share of their edges stay inside. In the plane more than nine tenths do, and
/// in a social network about half.
const LEAST_INNER_SHARE: f64 = 0.7;

/// In a district, no later window of a pass is centred among this many times a window's nodes. Windows then overlap
/// little, which saves setting them up where a run has time for only a few passes.
const HALO: usize = 2;

const OUTSIDE: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    Window,
    District,
}

impl Scale {
    /// The active nodes in a part. A smaller window leaves too little freedom, and in a larger one each swap is
    /// slower. A district is large enough that its border, which stays as it is, matters little.
    fn size(self) -> usize {
        match self {
            Self::Window => 80,
            Self::District => 4000,
        }
    }
}

pub(super) struct Windows<'a> {
    graph: &'a Graph,
    roles: Roles,
    pub backbone: Backbone,
    scale: Scale,
    /// For each node, its place in the part of this batch that it belongs to.
    places: Vec<usize>,
    /// The candidates that this pass has yet to put in a part.
    pending: Vec<bool>,
    /// For each part of a batch, the node from which on a pending one is looked for.
    cursors: Vec<usize>,
    work: u64,
    /// How many times its nodes each part takes out of the pending ones.
    halo: usize,
}

impl<'a> Windows<'a> {
    pub(super) fn new(graph: &'a Graph, roles: Roles, active: &[usize]) -> Self {
        let batch = |scale: Scale| active.len() / (SPACING * scale.size());
        let scale = if batch(Scale::District) >= 2 { Scale::District } else { Scale::Window };
        // A power of two is shared evenly among the usual numbers of threads.
        let batch = 1 << batch(scale).clamp(1, MAX_BATCH).ilog2();
        let cursors = (0..batch).map(|part| part * graph.node_count() / batch).collect();
        Self { scale, cursors, halo: 1, ..Self::of_district(graph, roles, active, FIRST_WORK) }
    }

    fn of_district(graph: &'a Graph, roles: Roles, active: &[usize], work: u64) -> Self {
        let mut backbone = Backbone::new(graph.node_count());
        active.iter().for_each(|&node| backbone.insert(node, graph.neighbors(node)));
        let (places, pending) = (vec![OUTSIDE; graph.node_count()], roles.candidates.clone());
        Self {
            graph,
            roles,
            backbone,
            scale: Scale::Window,
            places,
            pending,
            cursors: vec![0],
            work,
            halo: HALO,
        }
    }

    /// Improves the next batch, or begins a new pass. The active nodes are valid afterwards, even after a stop.
    pub(super) fn step(&mut self, random: &mut Rng, budget: &mut Budget) -> Result<(), Stop> {
        if !self.improve_batch(random, budget)? {
            let (count, batch) = (self.pending.len(), self.cursors.len());
            let start = random.usize(..count);
            self.cursors = (0..batch).map(|part| (start + part * count / batch) % count).collect();
            self.pending.clone_from(&self.roles.candidates);
            self.work = (self.work + self.work / 2).min(LAST_WORK);
            budget.spend(count)?;
        }
        Ok(())
    }

    /// Tells whether the pass had another batch.
    fn improve_batch(&mut self, random: &mut Rng, budget: &mut Budget) -> Result<bool, Stop> {
        let parts: Vec<_> =
            (0..self.cursors.len()).filter_map(|part| self.next_part(part)).collect();
        let jobs = parts.iter().map(|nodes| (nodes, random.fork())).collect();
        let results =
            budget.map(jobs, |(nodes, mut random), budget| self.search(nodes, &mut random, budget));
        parts.iter().flatten().for_each(|&node| self.places[node] = OUTSIDE);
        let mut work = 0;
        for (number, (nodes, after)) in parts.iter().zip(results).enumerate() {
            let Some(after) = after else { continue };
            let before = self.replace(nodes, &after);
            let saving = self.roles.cost_of(before.iter().copied()) - self.roles.cost_of(after);
            // The first part was searched in the network as it is, and the others as it was.
            if number > 0
                && !(self.covers_all_near(&before) && self.reconnect(nodes, saving, &mut work))
            {
                self.replace(nodes, &before);
            }
        }
        budget.spend(work).map(|()| !parts.is_empty())
    }

    /// The ball around the next pending node from this cursor on.
    fn next_part(&mut self, cursor: usize) -> Option<Vec<usize>> {
        loop {
            let start = self.cursors[cursor];
            let mut nodes = (start..self.pending.len()).chain(0..start);
            let center = nodes.find(|&node| self.pending[node] && node >= self.roles.fixed)?;
            self.cursors[cursor] = center;
            let (part, active) = self.ball(center);
            if self.scale == Scale::Window || active >= self.scale.size() / SLIVER {
                return Some(part);
            }
            part.into_iter().for_each(|node| self.places[node] = OUTSIDE);
        }
    }

    /// Claims the nodes around `center` that are not fixed, and counts the active ones. A window may overlap
    /// earlier ones of the pass, but a district may not.
    fn ball(&mut self, center: usize) -> (Vec<usize>, usize) {
        let (mut part, mut active, mut next) = (vec![center], 0, 0);
        (self.places[center], self.pending[center]) = (0, false);
        while next < part.len() && active < self.scale.size() {
            active += self.claim_neighbors(part[next], &mut part);
            next += 1;
        }
        let size = part.len();
        while next < part.len() && part.len() < self.halo * size {
            self.claim_neighbors(part[next], &mut part);
            next += 1;
        }
        part.drain(size..).for_each(|node| self.places[node] = OUTSIDE);
        (part, active)
    }

    /// Adds a node's free neighbours to a part, and counts the active ones.
    fn claim_neighbors(&mut self, node: usize, part: &mut Vec<usize>) -> usize {
        let mut active = 0;
        for other in self.graph.neighbors(node).filter(|&other| other >= self.roles.fixed) {
            let is_free =
                self.scale == Scale::Window || self.pending[other] || !self.roles.candidates[other];
            if is_free && self.places[other] == OUTSIDE {
                (self.places[other], self.pending[other]) = (part.len(), false);
                active += usize::from(self.backbone.slot(other).is_some());
                part.push(other);
            }
        }
        active
    }

    /// Which of the nodes are active in a valid set that costs no more.
    fn search(&self, nodes: &[usize], random: &mut Rng, budget: &mut Budget) -> Option<Vec<usize>> {
        let edges: usize = nodes.iter().map(|&node| self.graph.neighbors(node).len()).sum();
        budget.spend(self.backbone.search_work() + WORK_PER_EDGE * edges).ok()?;
        let place =
            |node: usize| Some(self.places[node]).filter(|&place| nodes.get(place) == Some(&node));
        let Part { graph, roles, active } =
            Part::new((self.graph, &self.roles, &self.backbone), nodes, place)?;
        let contracted = roles.fixed;
        // A stop leaves the best set so far, and the caller's budget notices it too.
        let after: Vec<usize> = if self.scale == Scale::District {
            let mut district = Windows::of_district(&graph, roles, &active, self.work);
            while district.improve_batch(random, budget) == Ok(true) {}
            district.backbone.nodes().collect()
        } else {
            let mut swaps = Swaps::new(&graph, roles, &active);
            let _ = swaps.advance(self.work, random, budget);
            swaps.best().to_vec()
        };
        Some(
            after
                .into_iter()
                .filter_map(|node| Some(nodes[node.checked_sub(contracted)?]))
                .collect(),
        )
    }

    /// Makes `active` the active ones among the nodes, and returns those that were.
    fn replace(&mut self, nodes: &[usize], active: &[usize]) -> Vec<usize> {
        let before: Vec<usize> =
            nodes.iter().copied().filter(|&node| self.backbone.slot(node).is_some()).collect();
        before.iter().for_each(|&node| self.backbone.remove(node));
        active.iter().for_each(|&node| self.backbone.insert(node, self.graph.neighbors(node)));
        before
    }

    /// Whether all demands near the nodes that were active before are still covered.
    fn covers_all_near(&self, before: &[usize]) -> bool {
        let is_active = |node: usize| self.backbone.slot(node).is_some();
        let dropped = before.iter().copied().filter(|&node| !is_active(node));
        let mut at_risk = dropped.flat_map(|node| near(self.graph, node));
        at_risk.all(|node| !self.roles.demands[node] || near(self.graph, node).any(is_active))
    }

    /// Activates nodes of a part until all active nodes are connected, by Kruskal's method on pairs of adjacent
    /// candidates. Fails if there are too few pairs, or they cost more than `spare`.
    fn reconnect(&mut self, nodes: &[usize], mut spare: i64, work: &mut usize) -> bool {
        *work += self.backbone.search_work();
        let (labels, mut count) = self.backbone.components_without([]);
        if count == 1 {
            return true;
        }
        // For each candidate of the part, a component that it is in or next to.
        let mut components = vec![None; self.graph.node_count()];
        for &node in nodes.iter().filter(|&&node| self.roles.candidates[node]) {
            components[node] =
                near(self.graph, node).find_map(|other| labels[self.backbone.slot(other)?]);
            *work += 2 * self.graph.neighbors(node).len();
        }
        let edges = nodes.iter().flat_map(|&u| self.graph.neighbors(u).map(move |v| [u, v]));
        let bridges = edges.filter_map(|[u, v]| Some(([components[u]?, components[v]?], [u, v])));
        let mut bridges: Vec<_> = bridges.filter(|([a, b], _)| a < b).collect();
        let is_new = |&node: &usize| self.backbone.slot(node).is_none();
        bridges.sort_by_key(|(_, ends)| self.roles.cost_of(ends.iter().copied().filter(is_new)));
        let mut joined = UnionFind::<u32>::new(count);
        for (_, ends) in bridges.into_iter().filter(|&([a, b], _)| joined.union(a, b)) {
            count -= 1;
            for node in ends {
                if self.backbone.slot(node).is_none() {
                    self.backbone.insert(node, self.graph.neighbors(node));
                    spare -= self.roles.costs[node];
                }
            }
        }
        count == 1 && spare >= 0
    }

    /// Whether a window is mostly border, as in a social network, where all nodes are a few hops apart.
    pub(super) fn are_too_open(&mut self) -> bool {
        let (count, mut inner, mut all) = (self.graph.node_count(), 0, 0_usize);
        let free = count - self.roles.fixed;
        let scale = std::mem::replace(&mut self.scale, Scale::Window);
        for sample in 0..SAMPLES {
            let (nodes, _) = self.ball(self.roles.fixed + sample * free / SAMPLES);
            for other in nodes.iter().flat_map(|&node| self.graph.neighbors(node)) {
                inner += usize::from(other < self.roles.fixed || self.places[other] != OUTSIDE);
                all += 1;
            }
            nodes.into_iter().for_each(|node| self.places[node] = OUTSIDE);
        }
        self.pending.clone_from(&self.roles.candidates);
        self.scale = scale;
        (inner as f64) < LEAST_INNER_SHARE * all as f64
    }
}
