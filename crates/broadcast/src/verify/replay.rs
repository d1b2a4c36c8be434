//! Replaying the reductions of a witness.
//!
//! Call a set of relays *reduced* if it is connected, reaches all demands in time, and holds the forced nodes. Under a
//! hop limit it need only hold the source, and all its nodes must send in time. Each step keeps three things true:
//!
//! - Some optimum is a reduced set together with the forced nodes.
//! - Every reduced set reaches all listeners in time.
//! - No forced node is ever replaced.
//!
//! They hold at the start, for the nodes of any optimum that send in time.

use std::borrow::Cow;
use std::collections::BTreeMap;

use geonetopt_api::Fault;
use geonetopt_geom_core::limits::check_index;
use geonetopt_graph_algos::check::flood;
use geonetopt_graph_algos::{Graph, Network};

use super::separators::separators;
use crate::roles::total;
use crate::sets::{members, near};
use crate::verify::Violation;
use crate::{Broadcast, Reduction};

/// The most searches for cut vertices that a witness may ask for, which keeps the check's time linear.
const MAX_SEARCHES: usize = 8;

/// An instance during the replay. Points have other numbers here, which keep neighbours close in memory.
pub(super) struct Replay<'a> {
    pub graph: Cow<'a, Graph>,
    numbers: Vec<u32>,
    pub anchor: usize,
    pub has_hop_limit: bool,
    pub costs: Vec<f64>,
    pub is_relay: Vec<bool>,
    pub is_forced: Vec<bool>,
    pub is_listener: Vec<bool>,
    pub is_demand: Vec<bool>,
    pub in_trunk: Vec<bool>,
    /// Whether the node is near the trunk.
    pub is_fed: Vec<bool>,
    /// The result of the last search for cut vertices, and the number of searches. A node that has once separated is
    /// in every reduced set from then on.
    separates: Vec<bool>,
    searches: usize,
    /// The relays near each node that was asked about. Kept, they let a step take time in proportion to the neighbours
    /// of the node that it drops, however many the other has.
    servers: BTreeMap<usize, Vec<usize>>,
}

impl<'a> Replay<'a> {
    /// The instance after these steps.
    pub(super) fn of(
        instance: &'a Broadcast,
        anchor: usize,
        reductions: &[Reduction],
    ) -> Result<Self, Violation> {
        let mut replay = Self::new(instance, anchor)?;
        for (place, &step) in reductions.iter().enumerate() {
            if !replay.apply(step).map_err(|fault| fault.at_index("reductions", place))? {
                return Err(Violation::FalseReduction(place));
            }
        }
        Ok(replay)
    }

    fn new(instance: &'a Broadcast, anchor: usize) -> Result<Self, Violation> {
        let count = instance.node_count();
        check_index(anchor, count).map_err(|fault| fault.at("anchor"))?;
        if instance.max_hops().is_some() && instance.source() != Some(anchor) {
            return Err(Fault::Needs("to be the source under a hop limit").at("anchor").into());
        }
        let most = Graph::MAX_EDGES;
        let listed = instance.links.listed();
        let (graph, numbers) =
            listed.map_err(|_| Fault::TooMany { most, found: most + 1 }.at("edges"))?;
        let mut nodes = vec![0; count];
        numbers.iter().enumerate().for_each(|(node, &number)| nodes[number as usize] = node);
        let from_origin = |origin: usize| {
            flood(&*graph, numbers[origin] as usize, |number| instance.may_send(nodes[number]))
        };
        let hops = instance.origin().map_or_else(|| vec![Some(0); count], from_origin);

        let limit = instance.max_hops().map_or(usize::MAX, |limit| limit.max(1));
        let is_relay = |(&node, hops): (&usize, Option<usize>)| {
            instance.may_send(node) && hops.is_some_and(|hops| hops < limit)
        };
        let is_listener: Vec<bool> = nodes.iter().map(|&node| instance.must_hear(node)).collect();
        let mut replay = Self {
            graph,
            anchor: numbers[anchor] as usize,
            numbers,
            has_hop_limit: instance.max_hops().is_some(),
            costs: nodes.iter().map(|&node| instance.cost(node)).collect(),
            is_relay: nodes.iter().zip(hops).map(is_relay).collect(),
            is_forced: vec![false; count],
            is_demand: is_listener.clone(),
            is_listener,
            in_trunk: vec![false; count],
            is_fed: vec![false; count],
            separates: vec![false; count],
            searches: 0,
            servers: BTreeMap::new(),
        };
        for &node in instance.required().iter().chain(&instance.source()) {
            replay.force(replay.numbers[node] as usize);
        }
        Ok(replay)
    }

    /// The number of one of the instance's nodes.
    pub(super) fn number(&self, node: usize) -> Result<usize, Fault> {
        check_index(node, self.numbers.len()).map(|node| self.numbers[node] as usize)
    }

    pub(super) fn forced_cost(&self) -> f64 {
        total(members(&self.is_forced).map(|node| self.costs[node]))
    }

    /// What a node adds to the cost of the forced ones.
    pub(super) fn extra_cost(&self, node: usize) -> f64 {
        if self.is_forced[node] { 0.0 } else { self.costs[node] }
    }

    /// Takes a step, and tells whether it holds.
    fn apply(&mut self, step: Reduction) -> Result<bool, Fault> {
        Ok(match step {
            Reduction::CutVertex(node) => self.force_cut_vertex(self.number(node)?),
            Reduction::OnlySender(node, listener) => {
                let (node, listener) = (self.number(node)?, self.number(listener)?);
                let holds = self.is_listener[listener] && !self.is_forced[node];
                (holds && self.servers(listener) == [node]).then(|| self.force(node)).is_some()
            }
            Reduction::Replaced(node, by) => self.replace(self.number(node)?, self.number(by)?),
            Reduction::Implied(node, by) => self.imply(self.number(node)?, self.number(by)?),
        })
    }

    /// Without the node a reduced set would lie in one piece, and be near no relay of another.
    fn force_cut_vertex(&mut self, node: usize) -> bool {
        if !self.separates[node] && self.searches < MAX_SEARCHES {
            let mut nodes = self.numbers.iter().map(|&number| number as usize);
            let Some(root) = nodes.find(|&node| self.is_relay[node] && self.is_listener[node])
            else {
                return false;
            };
            self.separates = separators(&self.graph, root, &self.is_relay, &self.is_listener);
            self.searches += 1;
        }
        let holds = self.separates[node] && self.is_relay[node] && !self.is_forced[node];
        holds.then(|| self.force(node)).is_some()
    }

    /// The stand-in has the message no later than the node: from the trunk, or from the node's own sender. It then
    /// reaches all demands that the node did, and all relays but those that hear the trunk.
    fn replace(&mut self, node: usize, by: usize) -> bool {
        let mut holds = node != by && self.is_relay[node] && self.is_relay[by];
        if !holds || self.is_forced[node] || self.extra_cost(by) > self.costs[node] {
            return false;
        }
        self.is_relay[node] = false;
        self.graph.for_each_near(node, |other| {
            let may_depend = self.is_relay[other] && !(self.is_fed[other] && self.is_fed[by]);
            if may_depend || self.is_demand[other] {
                holds &= other == by || self.graph.has_edge(by, other);
            }
        });
        holds
    }

    /// Whichever relay meets the other demand meets this one, at the same time.
    fn imply(&mut self, node: usize, by: usize) -> bool {
        if !std::mem::take(&mut self.is_demand[node]) || !self.is_demand[by] {
            return false;
        }
        self.servers(by);
        self.servers[&by].iter().all(|&server| server == node || self.graph.has_edge(node, server))
    }

    /// The relays near a node.
    fn servers(&mut self, node: usize) -> &[usize] {
        let servers = self.servers.entry(node).or_insert_with(|| near(&self.graph, node).collect());
        servers.retain(|&other| self.is_relay[other]);
        servers
    }

    fn force(&mut self, node: usize) {
        (self.is_forced[node], self.is_listener[node]) = (true, true);
        if !self.has_hop_limit {
            self.graph.for_each_near(node, |other| self.is_demand[other] = false);
        }
        let joins_trunk = node == self.anchor || (self.is_fed[node] && !self.has_hop_limit);
        let mut pending = Vec::from_iter(joins_trunk.then_some(node));
        while let Some(member) = pending.pop() {
            if !std::mem::replace(&mut self.in_trunk[member], true) {
                self.graph.for_each_near(member, |other| {
                    (self.is_fed[other], self.is_demand[other]) = (true, false);
                    pending.extend((self.is_forced[other] && !self.has_hop_limit).then_some(other));
                });
            }
        }
    }
}
