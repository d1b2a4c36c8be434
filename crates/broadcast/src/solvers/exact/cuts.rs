//! Branch and cut on the [`Arborescence`].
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

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Stop};
use geonetopt_lp_primal_dual::{BranchAndCut, CutModel, Row};

use super::arborescence::Arborescence;
use super::paths::Paths;
use crate::solvers::kernel::LOOKUP_WORK;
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

/// The search of one subproblem.
pub(in crate::solvers) struct Cuts<'a> {
    program: Program<'a>,
    search: BranchAndCut,
}

impl<'a> Cuts<'a> {
    /// `None` if the program would be too large.
    pub(in crate::solvers) fn new(
        standing: &Standing<'a>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        budget.spend(SETUP_WORK + standing.problem.len())?;
        let graph = Arborescence::new(standing.problem, standing.cost(), budget)?;
        let Some(graph) = graph else { return Ok(None) };
        let program = Program::new(graph, standing.scale(), budget)?;
        Ok(Some(Self { search: BranchAndCut::new(&program), program }))
    }

    /// No solution within the cutoff costs less, by this search alone.
    pub(super) fn bound(&self) -> f64 {
        self.search.bound() * self.program.scale
    }

    /// Solves one linear program.
    pub(in crate::solvers) fn step(
        &mut self,
        standing: &mut Standing,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        self.program.cutoff = standing.cutoff();
        let result = self.search.step(&mut self.program, budget);
        if let Some(active) = self.program.found.take() {
            standing.offer(active);
        }
        // The search's bound is safe from rounding, and holds for all trees within the cutoff, even after a stop.
        standing.claim(self.bound());
        result.map(|()| if self.search.is_finished() { Step::Done } else { Step::More })
    }
}

/// The program, with a column for each arc.
struct Program<'a> {
    graph: Arborescence<'a>,
    groups: Vec<Vec<usize>>,
    /// The arcs entering each group, also the implied ones. Checking these is much cheaper than a flow.
    listed_cuts: Vec<Vec<usize>>,
    /// The cost that is 1 in the program.
    scale: f64,
    cutoff: f64,
    /// A solution within the cutoff.
    found: Option<Vec<usize>>,
}

impl<'a> Program<'a> {
    fn new(graph: Arborescence<'a>, scale: f64, budget: &mut Budget) -> Result<Self, Stop> {
        let (groups, mut listed_cuts, mut listed) = (graph.groups(), Vec::new(), 0);
        for group in groups.iter().cloned().chain(graph.implied_groups()).take(MAX_LISTED_CUTS) {
            let cut = graph.entering_group(&group, budget)?;
            listed += cut.len();
            listed_cuts.push(cut);
            if listed > MAX_LISTED_ARCS {
                break;
            }
        }
        Ok(Self { graph, groups, listed_cuts, scale, cutoff: f64::INFINITY, found: None })
    }

    /// The rows of the arcs that have more than their predecessors.
    fn unsupported(&self, values: &[f64], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        let (graph, mut rows) = (&self.graph, Vec::new());
        for (arc, &[tail, _]) in graph.arcs.iter().enumerate() {
            if tail != 0 && values[arc] > VIOLATION {
                budget.spend(LOOKUP_WORK * graph.incoming[tail].len())?;
                let support: f64 = graph.predecessors(arc).map(|before| values[before]).sum();
                if support < values[arc] - VIOLATION {
                    let terms = graph.predecessors(arc).map(|before| (before, 1.0));
                    rows.push(Row::new(terms.chain([(arc, -1.0)]), 0.0));
                }
            }
        }
        Ok(rows)
    }
}

impl CutModel for Program<'_> {
    fn costs(&self) -> Vec<f64> {
        let costs = &self.graph.problem.costs;
        (0..self.graph.arcs.len()).map(|arc| costs[self.graph.head(arc)] / self.scale).collect()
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
        _: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop> {
        let mut rows = self.unsupported(values, budget)?;
        if self.graph.starts().map(|arc| values[arc]).sum::<f64>() > 1.0 + ROOT_EXCESS {
            rows.push(Row::new(self.graph.starts().map(|arc| (arc, -1.0)), -1.0));
        }
        budget.spend(self.listed_cuts.iter().map(Vec::len).sum::<usize>() / 2)?;
        let total = |arcs: &[usize]| arcs.iter().map(|&arc| values[arc]).sum::<f64>();
        let unmet = self.listed_cuts.iter().filter(|arcs| total(arcs) < 1.0 - VIOLATION);
        rows.extend(unmet.map(|arcs| Row::cover(arcs.iter().copied())));
        if rows.len() <= self.groups.len() / GROUPS_PER_CUT {
            let mut paths = Paths::new(&self.graph, values, budget)?;
            for group in &self.groups {
                rows.extend(paths.cut_below(1.0 - VIOLATION, group, budget)?.map(Row::cover));
            }
        }
        Ok(rows)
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
