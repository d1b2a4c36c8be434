//! Contracting the forced nodes of a kernel, and splitting it where they are cut vertices.
//!
//! A path between two nodes of a block never leaves it. So if the blocks of a graph are put in groups that meet
//! only in terminals, a set is a solution exactly if its part in each group is one of that group. Nodes that are
//! only demands count as vertices here, which keeps each in one group with all its servers.

use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{BlockCutForest, Graph};

use crate::sets::{LOOKUP_WORK, near};
use crate::solvers::Kernel;
use crate::solvers::nodes::list_edges;
use crate::solvers::{QUERY, members};
use crate::subproblem::{Hints, Subproblem};

/// A subproblem with more nodes is beyond branch and cut, and so has no use for implied groups.
const MAX_NODES_WITH_GROUPS: usize = 10_000;

/// The work for each edge of finding the blocks.
const WORK_PER_EDGE: usize = 6;

const NONE: usize = usize::MAX;

/// The subproblems that need a node, the smallest first. Each comes with its part of `active`, which is a solution
/// of the kernel. Any solutions of theirs that cost no more make one of the instance, with the forced nodes.
///
/// `shares` has the kernel's [shares](Hints::shares), or is empty.
pub(in crate::solvers) fn split(
    kernel: &Kernel,
    active: &[bool],
    shares: &[f32],
    budget: &mut Budget,
) -> Result<Vec<(Subproblem, Vec<usize>)>, SolveError> {
    let whole = Contracted::new(kernel, budget)?;
    budget.spend(WORK_PER_EDGE * whole.graph.edge_count())?;
    let (mut places, mut problems) = (vec![NONE; whole.graph.node_count()], Vec::new());
    for nodes in whole.groups() {
        nodes.iter().enumerate().for_each(|(place, &node)| places[node] = place);
        let mut problem = whole.extract(&nodes, &places, shares, budget)?;
        if problem.terminals > 1 || problem.demands.contains(&true) {
            if nodes.len() <= MAX_NODES_WITH_GROUPS {
                problem.hints.implied_groups = whole.implied_groups(&nodes, &places, budget)?;
            }
            let is_active =
                |&place: &usize| place < problem.terminals || active[whole.nodes[nodes[place]]];
            let given: Vec<usize> = (0..nodes.len()).filter(is_active).collect();
            let start = given.first().and_then(|&first| problem.solution_within(first, &given));
            let lost = || SolveError::Failed("the reductions have lost the solution".into());
            problems.push((problem, start.ok_or_else(lost)?));
        }
        nodes.iter().for_each(|&node| places[node] = NONE);
    }
    problems.sort_by_key(|(problem, _)| problem.len());
    Ok(problems)
}

/// The kernel with one terminal for each component of forced nodes, or under a hop limit for the source alone.
/// Terminal 0 holds the trunk, and edges between its neighbours are left out, as those have the message anyway.
struct Contracted<'a> {
    kernel: &'a Kernel,
    graph: Graph,
    terminals: usize,
    demands: Vec<bool>,
    /// For each node, one of the kernel's that it stands for; and for each of the kernel's, its node if it has one.
    nodes: Vec<usize>,
    numbers: Vec<usize>,
}

impl<'a> Contracted<'a> {
    fn new(kernel: &'a Kernel, budget: &mut Budget) -> Result<Self, SolveError> {
        let mut numbers = vec![NONE; kernel.len()];
        let components = terminal_components(kernel, &mut numbers);
        let (mut demands, mut is_fed) = (kernel.state.demands.clone(), vec![false; kernel.len()]);
        for (terminal, component) in components.iter().enumerate() {
            for other in component.iter().flat_map(|&node| kernel.near(node)) {
                demands[other] = false;
                is_fed[other] |= terminal == 0 && numbers[other] == NONE;
            }
        }
        let (terminals, candidates) = (components.len(), &kernel.state.candidates);
        let mut nodes: Vec<usize> = components.iter().map(|component| component[0]).collect();
        for node in (0..kernel.len()).filter(|&node| candidates[node] || demands[node]) {
            if numbers[node] == NONE {
                numbers[node] = nodes.len();
                nodes.push(node);
            }
        }
        let graph = list_edges(nodes.len(), budget, |number, visit| {
            let own = components.get(number).map_or(&nodes[number..=number], Vec::as_slice);
            for &u in own {
                let is_useful =
                    |&v: &usize| (candidates[u] || candidates[v]) && !(is_fed[u] && is_fed[v]);
                kernel.graph.neighbors(u).filter(is_useful).for_each(|v| visit(numbers[v]));
            }
        })?;
        Ok(Self { kernel, graph, terminals, demands, nodes, numbers })
    }

    /// The nodes of each group of blocks, in rising order, which has the terminals first.
    fn groups(&self) -> Vec<Vec<usize>> {
        let count = self.graph.node_count();
        if self.terminals == 0 {
            return vec![(0..count).collect()];
        }
        let mut joined = UnionFind::<usize>::new(count);
        for block in BlockCutForest::new(&self.graph).blocks() {
            let free = block.iter().filter(|&&node| node >= self.terminals);
            free.clone().zip(free.skip(1)).for_each(|(&u, &v)| _ = joined.union(u, v));
        }
        let (mut groups, mut group_of) = (Vec::<Vec<usize>>::new(), vec![NONE; count]);
        for node in self.terminals..count {
            let leader = joined.find_mut(node);
            if group_of[leader] == NONE {
                group_of[leader] = groups.len();
                groups.push(Vec::new());
            }
            group_of[node] = group_of[leader];
        }
        for terminal in 0..self.terminals {
            for other in self.graph.neighbors(terminal) {
                let group = &mut groups[group_of[other]];
                group.extend((group.last() != Some(&terminal)).then_some(terminal));
            }
        }
        (self.terminals..count).for_each(|node| groups[group_of[node]].push(node));
        groups
    }

    /// The subproblem of a group. `places` tells where in `nodes` a node is, if at all.
    fn extract(
        &self,
        nodes: &[usize],
        places: &[usize],
        shares: &[f32],
        budget: &mut Budget,
    ) -> Result<Subproblem, SolveError> {
        let (state, terminals) =
            (&self.kernel.state, nodes.partition_point(|&u| u < self.terminals));
        // A terminal may be in very many groups, so its neighbours here are gathered from the other side.
        let mut around = vec![Vec::new(); terminals];
        for (place, &node) in nodes.iter().enumerate().skip(terminals) {
            let adjacent = self.graph.neighbors(node).take_while(|&other| other < self.terminals);
            adjacent.for_each(|terminal| around[places[terminal]].push(place));
        }
        let graph = list_edges(nodes.len(), budget, |place, visit| match around.get(place) {
            Some(others) => others.iter().copied().for_each(visit),
            None => self.graph.neighbors(nodes[place]).for_each(|other| visit(places[other])),
        })?;
        let in_kernel = || nodes.iter().map(|&node| self.nodes[node]);
        Ok(Subproblem {
            graph,
            terminals,
            costs: in_kernel().map(|node| state.costs[node]).collect(),
            candidates: in_kernel().map(|node| state.candidates[node]).collect(),
            demands: in_kernel().map(|node| self.demands[node]).collect(),
            max_hops: self.kernel.binding_limit,
            originals: in_kernel().map(|node| self.kernel.original(node)).collect(),
            hints: Hints {
                shares: in_kernel().map(|node| shares.get(node).copied().unwrap_or(0.0)).collect(),
                implied_groups: Vec::new(),
            },
        })
    }

    /// The candidates near each node that must hear and is no demand, if they all are in the group. Every solution
    /// of the group then holds one of them.
    fn implied_groups(
        &self,
        nodes: &[usize],
        places: &[usize],
        budget: &mut Budget,
    ) -> Result<Vec<Vec<usize>>, SolveError> {
        let (kernel, state) = (self.kernel, &self.kernel.state);
        let free = nodes.iter().filter(|&&node| node >= self.terminals);
        let around = free.flat_map(|&node| near(&kernel.graph, self.nodes[node]));
        let mut listeners: Vec<usize> = around.collect();
        budget.spend(LOOKUP_WORK * listeners.len())?;
        listeners
            .retain(|&node| state.must_hear[node] && !self.demands[node] && !state.is_fed[node]);
        listeners.sort_unstable();
        listeners.dedup();
        let mut groups = Vec::new();
        for listener in listeners {
            budget.spend(QUERY + kernel.graph.neighbors(listener).len())?;
            let servers = kernel.near(listener).filter(|&node| state.candidates[node]);
            let mut group: Vec<usize> = servers.map(|node| places[self.numbers[node]]).collect();
            group.sort_unstable();
            group.dedup();
            groups.extend((group.last() != Some(&NONE)).then_some(group));
        }
        Ok(groups)
    }
}

/// The nodes of each terminal, the anchor's first. It enters their terminals in `numbers`.
fn terminal_components(kernel: &Kernel, numbers: &mut [usize]) -> Vec<Vec<usize>> {
    let is_joined = |node: usize| kernel.state.is_forced[node] && kernel.binding_limit.is_none();
    let others = members(&kernel.state.is_forced).filter(|&node| is_joined(node));
    let mut components = Vec::new();
    for first in kernel.state.anchor.into_iter().chain(others) {
        if numbers[first] != NONE {
            continue;
        }
        numbers[first] = components.len();
        let (mut component, mut next) = (vec![first], 0);
        while let Some(&node) = component.get(next) {
            next += 1;
            for other in kernel.graph.neighbors(node) {
                if is_joined(other) && numbers[other] == NONE {
                    numbers[other] = components.len();
                    component.push(other);
                }
            }
        }
        components.push(component);
    }
    components
}
