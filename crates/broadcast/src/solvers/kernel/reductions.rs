//! The rules that force a node, drop a candidate or drop a demand.

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{Graph, Network};

use super::State;
use super::cut_vertices::separating_nodes;
use crate::Reduction;
use crate::sets::{LOOKUP_WORK, near};
use crate::solvers::{QUERY, members};

/// The most searches for cut vertices. Dropping candidates makes new ones, but each search finds far fewer than
/// the last.
const CUT_SEARCHES: usize = 3;

/// In a network with more nodes, a search takes so long that it is repeated only if one in so many nodes is forced.
const LARGE: usize = 100_000;
const LEAST_YIELD: usize = 100;

/// Looking at this many marks is one unit of work.
const MARKS_PER_UNIT: usize = 4;

/// Applies the rules. Each looks at a node again only after something near it has changed.
pub(super) struct Reducer<'a> {
    graph: &'a Graph,
    pub state: State,
    /// For each demand that is implied, the place of that step.
    implied_at: Vec<Option<u32>>,
    stale_candidates: Vec<bool>,
    stale_demands: Vec<bool>,
    /// The work that has not been charged yet. A rule is never stopped halfway.
    work: usize,
}

impl<'a> Reducer<'a> {
    pub(super) fn new(graph: &'a Graph, state: State) -> Self {
        let count = graph.node_count();
        let (stale_candidates, stale_demands) = (vec![true; count], vec![true; count]);
        Self {
            graph,
            state,
            implied_at: vec![None; count],
            stale_candidates,
            stale_demands,
            work: 0,
        }
    }

    /// Records that a node is active in every solution.
    pub(super) fn force(&mut self, node: usize) {
        let state = &mut self.state;
        (state.is_forced[node], state.must_hear[node], state.costs[node]) = (true, true, 0.0);
        self.touch(node);
        // Under a hop limit, the node may hear too late to be of use to others.
        if !self.state.has_hop_limit {
            self.graph.for_each_near(node, |other| self.drop_demand(other));
            if self.state.is_fed[node] {
                self.grow_trunk(node);
            }
        }
    }

    /// Forces the cut vertices that lie between nodes that must hear, and returns how many were new.
    pub(super) fn force_cut_vertices(&mut self, budget: &mut Budget) -> Result<usize, SolveError> {
        let mut nodes = separating_nodes(self.graph, &self.state, budget)?;
        nodes.retain(|&node| !self.state.is_forced[node]);
        for &node in &nodes {
            self.state.steps.push((Reduction::CutVertex(node), true));
            self.force(node);
        }
        Ok(nodes.len())
    }

    /// Starts the trunk, if there is none yet and some node is forced: at the source under a hop limit, and else in
    /// the component of the forced nodes that has the most edges. That feeds the most nodes, and is seldom in a dead
    /// end, where the linear programs would let the rest of the network do without a path from it.
    pub(super) fn plant_trunk(&mut self) {
        if self.state.anchor.is_some() {
            return;
        }
        let (is_forced, count) = (&self.state.is_forced, self.graph.node_count());
        let (mut components, mut sizes) = (UnionFind::<usize>::new(count), vec![0; count]);
        for node in members(is_forced) {
            let others = self.graph.neighbors(node).filter(|&other| is_forced[other]);
            others.for_each(|other| _ = components.union(node, other));
        }
        members(is_forced)
            .for_each(|node| sizes[components.find_mut(node)] += self.graph.neighbors(node).len());
        let largest = members(is_forced).min_by_key(|&node| !sizes[components.find_mut(node)]);
        self.state.anchor = if self.state.has_hop_limit { Some(0) } else { largest };
        self.state.anchor.into_iter().for_each(|anchor| self.grow_trunk(anchor));
    }

    /// Applies all rules until none changes anything.
    pub(super) fn reduce(&mut self, budget: &mut Budget) -> Result<(), SolveError> {
        self.apply_local_rules(budget)?;
        for _ in 1..CUT_SEARCHES {
            let count = self.graph.node_count();
            let may_pay =
                count <= LARGE || LEAST_YIELD * members(&self.state.is_forced).count() >= count;
            if !may_pay || self.force_cut_vertices(budget)? == 0 {
                break;
            }
            self.plant_trunk();
            self.apply_local_rules(budget)?;
        }
        Ok(())
    }

    fn apply_local_rules(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (count, mut scratch) = (self.graph.node_count(), Vec::new());
        while self.stale_candidates.contains(&true) || self.stale_demands.contains(&true) {
            budget.spend(count / MARKS_PER_UNIT)?;
            for node in (0..count).rev() {
                let is_free = self.state.candidates[node] && !self.state.is_forced[node];
                if std::mem::take(&mut self.stale_candidates[node]) && is_free {
                    self.try_to_replace(node, &mut scratch);
                    budget.spend(std::mem::take(&mut self.work))?;
                }
            }
            for node in 0..count {
                if std::mem::take(&mut self.stale_demands[node]) && self.state.demands[node] {
                    self.follow_demand(node, &mut scratch);
                    budget.spend(std::mem::take(&mut self.work))?;
                }
            }
        }
        Ok(())
    }

    /// Drops a candidate if another, which costs no more, can take its place in any solution.
    ///
    /// The other must be near every demand and every unfed candidate that the node is near, so that it passes the
    /// message to all that may depend on the node. It must also have the message no later: either it is fed, or it
    /// is near all the candidates from which the node might hear.
    fn try_to_replace(&mut self, node: usize, served: &mut Vec<usize>) {
        let (graph, State { candidates, demands, is_fed, costs, .. }) = (self.graph, &self.state);
        let is_served = |&other: &usize| {
            demands[other] || (other != node && candidates[other] && !is_fed[other])
        };
        served.clear();
        served.extend(near(graph, node).filter(is_served));
        let mut work = QUERY + graph.neighbors(node).len();
        // A stand-in is near every served node, so the one with the fewest neighbours lists them all.
        let scarcest = served.iter().copied().min_by_key(|&other| graph.neighbors(other).len());
        let stand_in = scarcest.map_or(self.state.anchor, |scarcest| {
            work += graph.neighbors(scarcest).len();
            let rivals = near(graph, scarcest).filter(|&rival| rival != node && candidates[rival]);
            rivals.filter(|&rival| costs[rival] <= costs[node]).find(|&rival| {
                (is_fed[rival] || !is_fed[node])
                    && is_near_all(graph, rival, served, &mut work)
                    && (is_fed[rival] || {
                        work += graph.neighbors(node).len();
                        let mut fed = graph.neighbors(node).filter(|&u| candidates[u] && is_fed[u]);
                        fed.all(|sender| graph.has_edge(rival, sender))
                    })
            })
        });
        self.work += work;
        if let Some(stand_in) = stand_in {
            self.replace(node, stand_in);
        }
    }

    fn replace(&mut self, node: usize, stand_in: usize) {
        self.state.candidates[node] = false;
        self.state.steps.push((Reduction::Replaced(node, stand_in), true));
        self.touch(node);
        for other in near(self.graph, node) {
            self.stale_demands[other] = true;
            // A checker has to know that a demand is implied only if a stand-in misses it.
            if let Some(step) = self.implied_at[other] {
                self.state.steps[step as usize].1 |=
                    other != stand_in && !self.graph.has_edge(other, stand_in);
                self.work += LOOKUP_WORK;
            }
        }
    }

    /// Forces the only candidate near a demand. If there are more, it drops the other demands that all of them meet.
    ///
    /// The demand itself is kept, or dropped later in favour of a third, so all stay implied. Under a hop limit,
    /// whoever meets the one in time meets the others in time.
    fn follow_demand(&mut self, node: usize, servers: &mut Vec<usize>) {
        let graph = self.graph;
        servers.clear();
        servers.extend(near(graph, node).filter(|&other| self.state.candidates[other]));
        self.work += QUERY + graph.neighbors(node).len();
        if let [only] = servers[..]
            && !self.state.is_forced[only]
        {
            self.state.steps.push((Reduction::OnlySender(only, node), true));
            self.force(only);
            self.plant_trunk();
        }
        // An implied demand is near every server, so the one with the fewest neighbours lists them all.
        let first = servers.iter().copied().min_by_key(|&server| graph.neighbors(server).len());
        for other in first.into_iter().flat_map(|first| near(graph, first)) {
            self.work += 1;
            let are_open = other != node && self.state.demands[node] && self.state.demands[other];
            if are_open && is_near_all(graph, other, servers, &mut self.work) {
                self.implied_at[other] = Some(self.state.steps.len() as u32);
                self.state.steps.push((Reduction::Implied(other, node), false));
                self.drop_demand(other);
            }
        }
    }

    /// Adds a forced node to the trunk, and without a hop limit all forced nodes that it leads to.
    fn grow_trunk(&mut self, start: usize) {
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self.state.in_trunk[node], true) {
                continue;
            }
            for other in near(self.graph, node) {
                if !std::mem::replace(&mut self.state.is_fed[other], true) {
                    self.state.demands[other] = false;
                    self.touch(other);
                }
                pending.extend(
                    (self.state.is_forced[other] && !self.state.has_hop_limit).then_some(other),
                );
            }
        }
    }

    fn drop_demand(&mut self, node: usize) {
        if std::mem::take(&mut self.state.demands[node]) {
            self.touch(node);
        }
    }

    /// Notes that the candidates near a node may have become easier to replace.
    fn touch(&mut self, node: usize) {
        self.graph.for_each_near(node, |other| self.stale_candidates[other] = true);
        self.work += self.graph.neighbors(node).len();
    }
}

/// Whether `other` is near all of `nodes`. The node that fails one test is tried first in the next.
fn is_near_all(graph: &Graph, other: usize, nodes: &mut [usize], work: &mut usize) -> bool {
    let missed = nodes.iter().position(|&node| node != other && !graph.has_edge(node, other));
    *work += LOOKUP_WORK * (missed.unwrap_or(nodes.len()) + 1);
    missed.inspect(|&place| nodes.swap(0, place)).is_none()
}
