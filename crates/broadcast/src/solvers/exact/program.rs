//! The [`Arborescence`] as a program for branch and cut.
//!
//! | | |
//! |---|---|
//! | Variables | `x(a)` in {0, 1} for each arc a: its head is active, and hears its tail |
//! | Objective | Minimise the sum of `x(a)` times the cost of its head |
//! | Cuts | The sum of `x(a)` over each [cut](super::paths) of a group is at least 1 |
//! | Support | `x(a)` is at most the sum of `x` over the predecessors of a, unless a leaves the root |
//! | Root | Without terminals, the sum of `x(a)` over the arcs from the root is at most 1 |
//!
//! The tree of some optimum meets all of these, and each of its nodes but terminal 0 is the head of one arc.
//! Conversely, whole values that meet all cuts have a path from the root into every group, and so give a solution.

use geonetopt_api::{Budget, Stop};
use geonetopt_lp_primal_dual::{CutModel, ProvingModel, Row};

use super::paths::Paths;
use crate::arborescence::Arborescence;
use crate::proof::Cut;
use crate::sets::{LOOKUP_WORK, marks};
use crate::solvers::subproblems::Standing;

/// The arcs entering single groups are listed for at most so many groups, and until they are this many in all, which
/// take 80 MB. Any other cut is found by a flow.
const MAX_LISTED_CUTS: usize = 6000;
const MAX_LISTED_ARCS: usize = 10_000_000;

/// Flows are skipped in a round in which the other rows are more than one for so many groups.
const GROUPS_PER_CUT: usize = 8;

/// A row is added if it is missed by this much. One that is missed by less would hardly raise the bound.
const VIOLATION: f64 = 0.01;

/// The root's arcs count as more than one if their sum passes 1 by this, which is above the simplex
/// method's own error.
const ROOT_EXCESS: f64 = 1e-6;

/// Rounding activates the nodes that have more than this share. It is low, as a set that misses a node is of no use.
const ACTIVE_SHARE: f64 = 0.1;

/// The work of setting up a search, however small.
const SETUP_WORK: usize = 2000;

/// A node counts as at most this many times as dear as the best solution. That keeps the costs in one range, and
/// lowering them keeps every bound true.
const DEAREST: f64 = 2.0;

/// The program, with a column for each arc.
pub(super) struct Program<'a> {
    graph: Arborescence<'a>,
    groups: Vec<(usize, Vec<usize>)>,
    /// The arcs entering each group, also the implied ones. Checking these is much cheaper than a flow. Each
    /// comes with a node whose group it separates.
    listed_cuts: Vec<(usize, Vec<usize>)>,
    /// The cost that is 1 in the program.
    pub scale: f64,
    most_cost: f64,
    cutoff: f64,
    /// A solution within the cutoff.
    found: Option<Vec<usize>>,
}

impl<'a> Program<'a> {
    /// The program of the candidates that cost at most `dearest`. `None` if it would be too large.
    pub(super) fn new(
        standing: &Standing<'a>,
        dearest: f64,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        budget.spend(SETUP_WORK + standing.problem.len())?;
        let Some(graph) = Arborescence::new(standing.problem, dearest, budget)? else {
            return Ok(None);
        };
        let groups: Vec<_> = graph.groups().collect();
        // An implied group holds the group that implies it.
        let implied = graph.implied_groups().filter_map(|implied| {
            let inside = marks(graph.nodes.len(), implied.iter().copied());
            let (node, _) =
                groups.iter().find(|(_, group)| group.iter().all(|&copy| inside[copy]))?;
            Some((*node, implied))
        });
        let (mut listed_cuts, mut listed) = (Vec::new(), 0);
        for (node, group) in groups.iter().cloned().chain(implied).take(MAX_LISTED_CUTS) {
            budget.spend(groups.len() / 2)?;
            let cut = graph.entering_group(&group, budget)?;
            listed += cut.len();
            listed_cuts.push((node, cut));
            if listed > MAX_LISTED_ARCS {
                break;
            }
        }
        let (scale, most_cost) = (standing.scale(), DEAREST * standing.cost());
        Ok(Some(Self {
            graph,
            groups,
            listed_cuts,
            scale,
            most_cost,
            cutoff: f64::INFINITY,
            found: None,
        }))
    }

    /// Runs a step of a search with the standing's cutoff, and offers the standing what it has found.
    pub(super) fn advance<R>(
        &mut self,
        standing: &mut Standing,
        step: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.cutoff = standing.cutoff();
        let result = step(self);
        self.found.take().into_iter().for_each(|active| _ = standing.offer(active));
        result
    }

    /// The rows of the arcs that have more than their predecessors.
    fn unsupported(&self, values: &[f64], budget: &mut Budget) -> Result<Vec<(Row, Cut)>, Stop> {
        let (graph, mut rows) = (&self.graph, Vec::new());
        for (arc, &[tail, _]) in graph.arcs.iter().enumerate() {
            if tail != 0 && values[arc] > VIOLATION {
                budget.spend(LOOKUP_WORK * graph.incoming[tail].len())?;
                let support: f64 = graph.predecessors(arc).map(|before| values[before]).sum();
                if support < values[arc] - VIOLATION {
                    rows.push((graph.support(arc).into(), Cut::Support(arc)));
                }
            }
        }
        Ok(rows)
    }
}

impl ProvingModel for Program<'_> {
    type Cut = Cut;

    fn find_cuts(
        &mut self,
        values: &[f64],
        _: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<(Row, Cut)>, Stop> {
        let separator =
            |node, arcs: Vec<usize>| (Row::cover(arcs.iter().copied()), Cut::Separator(node, arcs));
        let mut rows = self.unsupported(values, budget)?;
        if self.graph.starts().map(|arc| values[arc]).sum::<f64>() > 1.0 + ROOT_EXCESS {
            rows.push((self.graph.single_start().into(), Cut::Start));
        }
        budget.spend(self.listed_cuts.iter().map(|(_, arcs)| arcs.len()).sum::<usize>() / 2)?;
        let total = |arcs: &[usize]| arcs.iter().map(|&arc| values[arc]).sum::<f64>();
        let unmet = self.listed_cuts.iter().filter(|(_, arcs)| total(arcs) < 1.0 - VIOLATION);
        rows.extend(unmet.map(|(node, arcs)| separator(*node, arcs.clone())));
        if rows.len() <= self.groups.len() / GROUPS_PER_CUT {
            let mut paths = Paths::new(&self.graph, values, budget)?;
            for (node, group) in &self.groups {
                let cut = paths.cut_below(1.0 - VIOLATION, group, budget)?;
                rows.extend(cut.map(|arcs| separator(*node, arcs)));
            }
        }
        Ok(rows)
    }
}

impl CutModel for Program<'_> {
    fn costs(&self) -> Vec<f64> {
        let costs = &self.graph.problem.costs;
        (0..self.graph.arcs.len())
            .map(|arc| costs[self.graph.head(arc)].min(self.most_cost) / self.scale)
            .collect()
    }

    /// The search branches on whether a node is active, and without terminals on where the message starts.
    fn choices(&self) -> Vec<Vec<usize>> {
        let problem = self.graph.problem;
        let mut by_node = vec![Vec::new(); problem.len()];
        (0..self.graph.arcs.len()).for_each(|arc| by_node[self.graph.head(arc)].push(arc));
        let nodes = by_node.into_iter().skip(problem.terminals);
        self.graph
            .starts()
            .map(|arc| vec![arc])
            .chain(nodes)
            .filter(|arcs| !arcs.is_empty())
            .collect()
    }

    fn separate(
        &mut self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop> {
        Ok(self.find_cuts(values, reduced, budget)?.into_iter().map(|(row, _)| row).collect())
    }

    fn round(&mut self, values: &[f64], budget: &mut Budget) {
        let problem = self.graph.problem;
        let mut shares = vec![0.0; problem.len()];
        shares[..problem.terminals].fill(1.0);
        values.iter().enumerate().for_each(|(arc, value)| shares[self.graph.head(arc)] += value);
        let active: Vec<usize> =
            (0..problem.len()).filter(|&node| shares[node] > ACTIVE_SHARE).collect();
        let start = self.graph.starts().max_by(|&a, &b| values[a].total_cmp(&values[b]));
        if problem.cost_of(&active) <= self.cutoff
            && budget.spend(problem.graph.edge_count()).is_ok()
        {
            self.found =
                problem.solution_within(start.map_or(0, |arc| self.graph.head(arc)), &active);
        }
    }

    fn cutoff(&self) -> f64 {
        self.cutoff / self.scale
    }
}
