//! The graph in which a broadcast tree is a group Steiner arborescence.
//!
//! Vertex 0 is the root: terminal 0, or else a vertex outside the network. The other vertices are *copies* of the
//! candidates. Without a hop limit each has one. With a limit it has one for each time at which it may hear and still
//! send. An arc leads from a copy of a sender to the copy of its neighbour that hears one hop later. The *group* of a
//! demand is the set of all copies of the candidates near it, and that of a terminal is its own copy.
//!
//! Take an optimum with the fewest nodes, and let each active node pick the neighbour that it first hears. These arcs
//! form a tree from the root that touches every group. Without terminals, the root has arcs only into the smallest
//! group. Some active node is in it, and the message may as well start there.
//!
//! Two kinds of arc are left out. A neighbour of terminal 0 hears that first, so it needs no other arc. And if all
//! that may depend on a node is near its sender too, that sender can take over, so the optimum has no such arc unless
//! the node is a terminal.
//!
//! The checker of a proof trusts this module, and stored proofs name arcs by their numbers. So which arcs there are,
//! and their order, must never change.

use std::ops::Range;

use geonetopt_api::proof::Inequality;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::check::flood;

use crate::sets::{LOOKUP_WORK, marks, members, near};
use crate::subproblem::Subproblem;

/// Beyond these sizes the linear programs are too slow to help.
const MAX_GROUPS: usize = 1500;
pub(crate) const MAX_ARCS: usize = 200_000;

pub(crate) struct Arborescence<'a> {
    pub problem: &'a Subproblem,
    /// For each vertex but the root, the node that it is a copy of.
    pub nodes: Vec<usize>,
    /// Tails and heads, the arcs from the root first.
    pub arcs: Vec<[usize; 2]>,
    /// For each vertex, the arcs into it.
    pub incoming: Vec<Vec<usize>>,
    /// For each node, its vertices. The first hears at the node's depth, and each other one hop later.
    copies: Vec<Range<usize>>,
    /// For each node that has copies, its least hops from terminal 0.
    depths: Vec<usize>,
}

impl<'a> Arborescence<'a> {
    /// The graph of the candidates that cost at most `dearest`. `None` if it would be too large.
    pub(crate) fn new(
        problem: &'a Subproblem,
        dearest: f64,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        if members(&problem.demands).count() + problem.terminals > MAX_GROUPS {
            return Ok(None);
        }
        let Some(mut graph) = Self::without_arcs(problem, dearest) else { return Ok(None) };
        let Some(arcs) = graph.list_arcs(budget)? else { return Ok(None) };
        arcs.iter().enumerate().for_each(|(arc, &[_, head])| graph.incoming[head].push(arc));
        Ok(Some(Self { arcs, ..graph }))
    }

    fn without_arcs(problem: &'a Subproblem, dearest: f64) -> Option<Self> {
        let is_usable = |node: usize| problem.candidates[node] && problem.costs[node] <= dearest;
        let root = (problem.terminals > 0).then_some(0);
        let hops = root.map_or_else(
            || vec![None; problem.len()],
            |root| flood(&problem.graph, root, is_usable),
        );
        let (mut nodes, mut copies) = (vec![0], vec![0..0; problem.len()]);
        let mut depths = vec![usize::MAX; problem.len()];
        for node in (0..problem.len()).filter(|&node| is_usable(node) && Some(node) != root) {
            depths[node] = hops[node].unwrap_or(usize::MAX);
            let count = problem.max_hops.map_or(1, |limit| limit.saturating_sub(depths[node]));
            let count = if depths[node] == 1 { count.min(1) } else { count };
            if count > MAX_ARCS - nodes.len() {
                return None;
            }
            copies[node] = nodes.len()..nodes.len() + count;
            nodes.resize(nodes.len() + count, node);
        }
        let incoming = vec![Vec::new(); nodes.len()];
        Some(Self { problem, nodes, arcs: Vec::new(), incoming, copies, depths })
    }

    fn list_arcs(&self, budget: &mut Budget) -> Result<Option<Vec<[usize; 2]>>, Stop> {
        let Subproblem { graph, terminals, demands, .. } = self.problem;
        let around = |node: usize| self.copies_of(near(graph, node));
        let smallest = || members(demands).map(around).min_by_key(Vec::len).unwrap_or_default();
        let firsts = if *terminals > 0 { around(0) } else { smallest() };
        let mut arcs: Vec<[usize; 2]> = firsts.into_iter().map(|first| [0, first]).collect();
        let has_copies = |&node: &usize| !self.copies[node].is_empty();
        let needs_sender = |node: &usize| has_copies(node) && self.depths[*node] > 1;
        for node in (0..graph.node_count()).filter(needs_sender) {
            let served: Vec<usize> = graph
                .neighbors(node)
                .filter(|other| demands[*other] || needs_sender(other))
                .collect();
            for sender in graph.neighbors(node).filter(has_copies) {
                let is_news = |&other: &usize| other != sender && !graph.has_edge(sender, other);
                let news = served.iter().position(is_news);
                budget.spend(LOOKUP_WORK * (1 + news.unwrap_or(served.len())))?;
                if news.is_some() || node < *terminals {
                    arcs.extend(self.arcs_between(sender, node));
                }
                if arcs.len() > MAX_ARCS {
                    return Ok(None);
                }
            }
        }
        Ok(Some(arcs))
    }

    fn arcs_between(&self, sender: usize, node: usize) -> impl Iterator<Item = [usize; 2]> {
        let delay =
            self.problem.max_hops.map_or(0, |_| self.depths[sender] + 1 - self.depths[node]);
        let heads = self.copies[node].clone().skip(delay);
        self.copies[sender].clone().zip(heads).map(Into::into)
    }

    pub(crate) fn copies_of(&self, nodes: impl IntoIterator<Item = usize>) -> Vec<usize> {
        nodes.into_iter().flat_map(|node| self.copies[node].clone()).collect()
    }

    /// Whether a node has a group: it is a demand, or a terminal but not the root.
    pub(crate) fn must_reach(&self, node: usize) -> bool {
        self.problem.demands.get(node) == Some(&true) || (1..self.problem.terminals).contains(&node)
    }

    /// The group of such a node.
    pub(crate) fn group(&self, node: usize) -> Vec<usize> {
        let Subproblem { graph, demands, .. } = self.problem;
        if demands[node] { self.copies_of(near(graph, node)) } else { self.copies_of([node]) }
    }

    /// Each such node with its group, the demands first.
    pub(crate) fn groups(&self) -> impl Iterator<Item = (usize, Vec<usize>)> {
        let nodes = members(&self.problem.demands).chain(1..self.problem.terminals);
        nodes.map(|node| (node, self.group(node)))
    }

    /// The groups that the others imply, but for those that hold the root.
    pub(crate) fn implied_groups(&self) -> impl Iterator<Item = Vec<usize>> {
        let lacks_root = |nodes: &&Vec<usize>| self.problem.terminals == 0 || !nodes.contains(&0);
        self.problem
            .hints
            .implied_groups
            .iter()
            .filter(lacks_root)
            .map(|nodes| self.copies_of(nodes.iter().copied()))
    }

    /// The arcs by which the message may start, unless it starts at a terminal. They are the first arcs.
    pub(crate) fn starts(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.arcs.len())
            .take_while(|&arc| self.arcs[arc][0] == 0 && self.problem.terminals == 0)
    }

    /// The node that an arc leads to.
    pub(crate) fn head(&self, arc: usize) -> usize {
        self.nodes[self.arcs[arc][1]]
    }

    /// The arcs into a group, in rising order.
    pub(crate) fn entering_group(
        &self,
        group: &[usize],
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Stop> {
        budget.spend(group.iter().map(|&head| 1 + self.incoming[head].len()).sum())?;
        let inside = marks(self.nodes.len(), group.iter().copied());
        let mut arcs: Vec<usize> = self.entering(group, &inside).collect();
        arcs.sort_unstable();
        Ok(arcs)
    }

    /// The arcs that may come before one that does not leave the root. A node that is near the sender of its sender
    /// would have heard that earlier, so there is no such arc among them.
    pub(crate) fn predecessors(&self, arc: usize) -> impl Iterator<Item = usize> {
        let [tail, head] = self.arcs[arc];
        self.incoming[tail].iter().copied().filter(move |&before| {
            let (sender, node) = (self.arcs[before][0], self.nodes[head]);
            sender == 0
                || (self.nodes[sender] != node
                    && !self.problem.graph.has_edge(node, self.nodes[sender]))
        })
    }

    /// A tree has an arc that does not leave the root only together with one of its predecessors.
    pub(crate) fn support(&self, arc: usize) -> Inequality {
        let terms = self.predecessors(arc).map(|before| (before, 1.0));
        Inequality { terms: terms.chain([(arc, -1.0)]).collect(), least: 0.0 }
    }

    /// A tree has at most one of the [starts](Self::starts).
    pub(crate) fn single_start(&self) -> Inequality {
        Inequality { terms: self.starts().map(|arc| (arc, -1.0)).collect(), least: -1.0 }
    }

    /// The arcs into a set of vertices, which `inside` marks.
    pub(crate) fn entering(&self, set: &[usize], inside: &[bool]) -> impl Iterator<Item = usize> {
        let arcs = set.iter().flat_map(|&head| &self.incoming[head]);
        arcs.copied().filter(|&arc| !inside[self.arcs[arc][0]])
    }
}
