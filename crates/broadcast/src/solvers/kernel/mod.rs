//! The listed graph that the searches work on, with what reductions rule out.

mod cut_vertices;
mod reductions;

use geonetopt_api::skeleton::Allowance;
use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::{Graph, Network, Pool};

use super::nodes::list_edges;
use super::{Incumbent, QUERY, Rooted, marks, members, size};
use crate::Reduction;
use crate::links::Links;
use crate::roles::total;
use crate::sets::near;
use reductions::Reducer;

/// The reductions take time quadratic in the degrees, and must leave most for the searches. Any part of them holds.
const REDUCTIONS: Allowance = Allowance::share(0.2);

/// The edges are counted in this many slices. One is enough to tell that a sparse network can be listed.
const SLICES: usize = 61;

/// An instance with its nodes renumbered in breadth-first order, which keeps neighbours close in
/// memory and makes the source node 0.
pub(super) struct Kernel {
    pub graph: Graph,
    /// For each node, its index in the instance; and the reverse.
    originals: Vec<usize>,
    numbers: Vec<u32>,
    pub state: State,
    pub forced_cost: f64,
    /// The hop limit, unless it is too high to rule out a solution that is as good as the one in hand.
    pub binding_limit: Option<usize>,
}

/// What is left to decide.
///
/// A *candidate* is a node that may send, and a *demand* is one that must be covered. The reductions keep two things
/// true: some optimum consists of candidates and forced nodes, and a connected set of candidates that holds the
/// forced nodes and covers all demands in time is valid. Under a hop limit a forced node may hear too late to send,
/// so it only has to be covered, and is then added.
///
/// The *trunk* is the component of the forced nodes that holds the *anchor*, or under a hop limit the source alone.
/// The message may as well start in the whole trunk, so the nodes near it, which are *fed*, depend on no other.
pub(super) struct State {
    /// Zero for the forced nodes, which are paid for in any case.
    pub costs: Vec<f64>,
    pub candidates: Vec<bool>,
    pub demands: Vec<bool>,
    /// The nodes that every solution reaches, be they demands or not.
    pub must_hear: Vec<bool>,
    pub is_forced: Vec<bool>,
    pub in_trunk: Vec<bool>,
    pub is_fed: Vec<bool>,
    pub has_hop_limit: bool,
    /// A forced node, if there is one.
    pub anchor: Option<usize>,
    /// The steps so far, and whether a checker needs each.
    steps: Vec<(Reduction, bool)>,
}

impl State {
    fn new(Rooted { instance, tree, .. }: &Rooted, originals: &[usize]) -> Self {
        let marked =
            |test: &dyn Fn(usize) -> bool| originals.iter().map(|&node| test(node)).collect();
        let limit = instance.max_hops().unwrap_or(usize::MAX);
        // Without an origin, the best solution may lie in another component than the root.
        let is_anywhere = instance.origin().is_none();
        let is_in_reach =
            |node| is_anywhere || tree.hops(node).is_some_and(|hops| hops < limit.max(1));
        Self {
            costs: originals.iter().map(|&node| instance.cost(node)).collect(),
            candidates: marked(&|node| instance.may_send(node) && is_in_reach(node)),
            demands: marked(&|node| instance.must_hear(node)),
            must_hear: marked(&|node| instance.must_hear(node)),
            is_forced: vec![false; originals.len()],
            is_fed: vec![false; originals.len()],
            anchor: None,
            steps: Vec::new(),
            in_trunk: vec![false; originals.len()],
            has_hop_limit: instance.max_hops().is_some(),
        }
    }
}

impl Kernel {
    pub(super) fn new(best: &Incumbent, budget: &mut Budget) -> Result<Self, SolveError> {
        let (instance, tree) = (best.instance, &best.setup.tree);
        check_edge_count(&instance.links, budget)?;
        let originals: Vec<usize> = tree.order().iter().copied().chain(tree.unreached()).collect();
        let mut numbers = vec![0; originals.len()];
        originals.iter().enumerate().for_each(|(number, &node)| numbers[node] = number as u32);
        let graph = list_edges(originals.len(), budget, |node, visit| {
            instance.links.for_each_near(originals[node], |other| visit(numbers[other] as usize));
        })?;

        let state = State::new(best.setup, &originals);
        let mut reducer = Reducer::new(&graph, state);
        for node in (0..originals.len()).filter(|&node| instance.must_send(originals[node])) {
            reducer.force(node);
        }
        budget.within(REDUCTIONS, |budget| reducer.force_cut_vertices(budget))?;
        reducer.plant_trunk();
        budget.within(REDUCTIONS, |budget| reducer.reduce(budget))?;

        // A connected set of k nodes reaches all within k hops, so a limit of k or more cannot bind.
        let most_active = if instance.costs().is_some() { originals.len() } else { size(best) };
        let binding_limit = instance.max_hops().filter(|&limit| limit < most_active);
        let state = reducer.state;
        let forced_cost =
            total(members(&state.is_forced).map(|node| instance.cost(originals[node])));
        Ok(Self { graph, originals, numbers, state, forced_cost, binding_limit })
    }

    pub(super) fn len(&self) -> usize {
        self.originals.len()
    }

    /// A node and its neighbours.
    pub(super) fn near(&self, node: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        near(&self.graph, node)
    }

    /// The node's index in the instance.
    pub(super) fn original(&self, node: usize) -> usize {
        self.originals[node]
    }

    /// The anchor, or if no node is forced the demand with the fewest candidates near it. There is one of the two, since
    /// an instance in which no node must hear is settled before it gets a kernel.
    pub(super) fn anchor(&self) -> usize {
        let servers =
            |&node: &usize| self.near(node).filter(|&other| self.state.candidates[other]).count();
        self.state.anchor.or_else(|| members(&self.state.demands).min_by_key(servers)).unwrap_or(0)
    }

    /// The anchor and the reductions, for a witness.
    pub(super) fn reductions(&self) -> (usize, Vec<Reduction>) {
        self.for_checker(self.state.steps.iter().filter(|&&(_, is_needed)| is_needed))
    }

    /// The same with every implied demand, so that the checker is left with just the demands of the kernel.
    pub(super) fn all_reductions(&self) -> (usize, Vec<Reduction>) {
        self.for_checker(self.state.steps.iter())
    }

    fn for_checker<'a>(
        &self,
        steps: impl Iterator<Item = &'a (Reduction, bool)>,
    ) -> (usize, Vec<Reduction>) {
        let steps = steps.map(|(step, _)| step.map(|node| self.originals[node]));
        (self.originals[self.anchor()], steps.collect())
    }

    /// The mean cost of the nodes that the best solution pays for beyond the forced ones, or zero if there are none.
    pub(super) fn usual_cost(&self, best: &Incumbent) -> f64 {
        let costs = best
            .solution()
            .active()
            .iter()
            .map(|&node| self.state.costs[self.numbers[node] as usize]);
        costs.clone().sum::<f64>() / costs.filter(|&cost| cost > 0.0).count().max(1) as f64
    }

    /// Marks the candidates that stand for the best solution so far.
    pub(super) fn renumbered(&self, best: &Incumbent) -> Vec<bool> {
        let nodes = best.solution().active().iter().map(|&node| self.numbers[node] as usize);
        let mut active = marks(self.len(), nodes);
        for &(step, _) in &self.state.steps {
            if let Reduction::Replaced(node, stand_in) = step {
                active[stand_in] |= std::mem::take(&mut active[node]);
            }
        }
        // What has no stand-in and is no candidate sends too late to matter.
        active
            .iter()
            .zip(&self.state.candidates)
            .map(|(&is_active, &may)| is_active && may)
            .collect()
    }
}

/// Counts the edges, in slices of evenly spread nodes, for as long as their rate points to too many. That takes far
/// less time and memory than finding it out by listing them.
fn check_edge_count(links: &Links, budget: &mut Budget) -> Result<(), SolveError> {
    let (pool, limit, mut ends) = (links.pool(), Graph::MAX_EDGES, 0);
    for slice in 0..SLICES {
        for node in (slice..links.node_count()).step_by(SLICES) {
            let degree = pool.count_near(node) - 1;
            budget.spend(QUERY + links.counting_work(node, degree))?;
            ends += degree;
            if ends / 2 > limit {
                return Err(SolveError::TooLarge { what: "pairs of neighbours", limit });
            }
        }
        if ends / 2 < (slice + 1) * (limit / SLICES) {
            break;
        }
    }
    Ok(())
}
