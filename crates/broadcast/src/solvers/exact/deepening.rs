//! Branch and bound on the [`Arborescence`], with the quick bounds of a [`Relaxation`].
//!
//! The rows are the arcs entering each group, and the support of each arc by its predecessors. A case is split on
//! whether a node is active. It is closed if its bound passes the *level*, or if every node is decided and that one set
//! has been tried. An arc is dropped from a case if it would take the bound past the level. Once no case is left, no
//! solution is within the level, and the search begins again with a higher one.
//!
//! # Why it has a stack of its own
//!
//! Each case starts from its parent's program, which is far too large to keep for all the open cases of a
//! [`CaseTree`](geonetopt_api::skeleton::CaseTree). Depth first, few are open, and they can be shared among threads.
//! The levels give the bounds that a best-first order would, and each takes many times as long as all before it.

use std::sync::Arc;

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Stop};

use super::pseudo_costs::{Decision, PseudoCosts};
use super::relaxation::{Bound, Column, Relaxation};
use super::tightening::tightened;
use crate::arborescence::Arborescence;
use crate::sets::LOOKUP_WORK;
use crate::solvers::subproblems::Standing;
use crate::subproblem::Subproblem;

/// With more work than this in a pass, a search gets through too few cases to be of use.
const MAX_SIZE: usize = 300_000;

/// The most that the programs of all roots may have of that, which keeps them within about 60 MB.
const MAX_SIZE_OF_ROOTS: usize = 5_000_000;

/// The passes between two bounds, the most such rounds in a case, and the rounds at the root.
const PASSES: usize = 16;
const ROUNDS: usize = 4;
const ROOT_ROUNDS: usize = 12;

/// Cuts are tried on a root that is this many usual costs below the cutoff. A smaller gap is searched more quickly.
const GAP_FOR_CUTS: f64 = 1.0;

/// A case gets another round if so many more with the last one's gain would close it.
const HOPE: f64 = 3.0;

/// Each level is about this many usual costs above the last.
const LEVEL_RISE: f64 = 0.5;

/// The jobs of a step, and the passes that each may take. The number must not depend on the threads, or the answer
/// would.
const JOBS: usize = 4;
const PASSES_PER_JOB: u64 = 400;

/// Rounding activates the nodes that have more than this share.
const ACTIVE_SHARE: f32 = 0.3;

/// A node's share counts as at least this far from 0 and 1, so that any node can be branched on.
const LEAST_SHIFT: f32 = 1e-3;

/// A program after its passes, with the arcs that it has ruled out.
struct Solved {
    program: Relaxation,
    is_open: Vec<bool>,
    is_taken: Vec<bool>,
    bound: f64,
    depth: usize,
}

/// A root, or one side of a split.
#[derive(Clone)]
struct Case {
    parent: Arc<Solved>,
    decision: Option<Decision>,
}

pub(in crate::solvers) struct Deepening<'a> {
    graph: Arborescence<'a>,
    /// One for each node at which the message may start.
    roots: Vec<Arc<Solved>>,
    /// How many of them, from the first, are through with cuts.
    tightened: usize,
    open: Vec<Case>,
    gains: PseudoCosts,
    /// The cost that is 1 in the programs.
    scale: f64,
    level: f64,
    /// The last level that has been searched through.
    refuted: f64,
}

impl<'a> Deepening<'a> {
    /// `None` if the program would be too large.
    pub(in crate::solvers) fn new(
        standing: &Standing<'a>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let (problem, scale) = (standing.problem, standing.scale());
        let Some(graph) = Arborescence::new(problem, standing.cost(), budget)? else {
            return Ok(None);
        };
        let mut order: Vec<usize> = (0..graph.arcs.len()).collect();
        order.sort_by_key(|&arc| graph.head(arc));
        let Some(whole) = program(&graph, &order, scale, budget)? else { return Ok(None) };

        // The message may as well start at the first of the possible nodes that is active.
        let starts: Vec<usize> = graph.starts().collect();
        if starts.len() * whole.size() > MAX_SIZE_OF_ROOTS {
            return Ok(None);
        }
        let (mut roots, mut is_ruled_out) = (Vec::new(), vec![false; problem.len()]);
        for start in starts.iter().copied().map(Some).chain(starts.is_empty().then_some(None)) {
            budget.spend(whole.size())?;
            let is_open = |&arc: &usize| {
                !is_ruled_out[graph.head(arc)] && (arc >= starts.len() || Some(arc) == start)
            };
            if let Some(program) = whole.restricted(order.iter().map(is_open).collect()) {
                let is_taken = (0..problem.len()).map(|node| node < problem.terminals).collect();
                let (is_open, bound) = (vec![true; program.columns.len()], 0.0);
                roots.push(Arc::new(Solved { program, is_open, is_taken, bound, depth: 0 }));
            }
            start.into_iter().for_each(|arc| is_ruled_out[graph.head(arc)] = true);
        }
        let gains = PseudoCosts::new(problem.len());
        Ok(Some(Self {
            graph,
            roots,
            tightened: 0,
            open: Vec::new(),
            gains,
            scale,
            level: 0.0,
            refuted: 0.0,
        }))
    }

    /// No solution within the cutoff costs less, by this search alone.
    pub(super) fn bound(&self) -> f64 {
        let least = self.roots.iter().map(|root| root.bound).fold(f64::INFINITY, f64::min);
        self.refuted.max(least * self.scale)
    }

    /// Solves or tightens a root, or searches for a while on all threads.
    pub(in crate::solvers) fn step(
        &mut self,
        standing: &mut Standing,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        if let Some(root) =
            self.roots.iter_mut().filter_map(Arc::get_mut).find(|root| root.depth == 0)
        {
            for _ in 0..ROOT_ROUNDS {
                root.program.ascend(PASSES, budget)?;
            }
            (root.bound, root.depth) = (root.program.bound(budget)?.value, 1);
            return Ok(());
        }
        if let Some(root) = self.roots.get_mut(self.tightened).and_then(Arc::get_mut) {
            let is_far = root.bound + GAP_FOR_CUTS < standing.cutoff() / self.scale;
            let trial = is_far.then(|| tightened(&self.graph, &root.program, root.bound, budget));
            match trial.transpose()?.flatten() {
                Some(better) => (root.program, root.bound) = better,
                None => self.tightened += 1,
            }
            return Ok(());
        }
        if self.open.is_empty() {
            standing.claim(self.bound());
            self.level = standing.cutoff_below(standing.bound() + LEVEL_RISE * self.scale);
            self.open = self
                .roots
                .iter()
                .map(|root| Case { parent: Arc::clone(root), decision: None })
                .collect();
        }
        self.level = self.level.min(standing.cutoff());
        self.search(standing, budget);
        if self.open.is_empty() {
            self.refuted = self.refuted.max(self.level);
            standing.claim(self.bound());
        }
        budget.spend(0)
    }

    /// Deals the open cases out to the jobs, and collects what they leave.
    fn search(&mut self, standing: &mut Standing, budget: &mut Budget) {
        self.open.sort_by_key(|case| case.parent.depth);
        let mut stacks = vec![Vec::new(); JOBS.min(self.open.len())];
        let count = stacks.len();
        self.open.drain(..).enumerate().for_each(|(place, case)| stacks[place % count].push(case));
        let work =
            PASSES_PER_JOB * self.roots.first().map_or(0, |root| root.program.size() as u64 + 1);
        let (problem, level, best_cost) =
            (standing.problem, self.level / self.scale, standing.cost());
        let jobs = budget.map(stacks, |stack, budget| {
            let mut job =
                Job { problem, level, best_cost, stack, gains: self.gains.clone(), found: None };
            while budget.spent() < work && job.visit_next(budget) == Ok(Step::More) {}
            job
        });
        let before = self.gains.clone();
        for job in jobs {
            self.open.extend(job.stack);
            self.gains.add_difference(&job.gains, &before);
            job.found.into_iter().for_each(|active| _ = standing.offer(active));
        }
    }
}

/// The program with the arcs in this order. `None` if it would be too large.
fn program(
    graph: &Arborescence,
    order: &[usize],
    scale: f64,
    budget: &mut Budget,
) -> Result<Option<Relaxation>, Stop> {
    let column = |&arc: &usize| Column {
        arc: arc as u32,
        node: graph.head(arc) as u32,
        cost: graph.problem.costs[graph.head(arc)] / scale,
        flow: 1.0,
    };
    let (mut program, mut columns) =
        (Relaxation::new(order.iter().map(column).collect()), vec![0; order.len()]);
    order.iter().enumerate().for_each(|(column, &arc)| columns[arc] = column);
    for group in graph.groups().map(|(_, group)| group).chain(graph.implied_groups()) {
        program.add_row(
            graph.entering_group(&group, budget)?.into_iter().map(|arc| columns[arc]),
            None,
        );
        if program.size() > MAX_SIZE {
            return Ok(None);
        }
    }
    for &arc in order.iter().rev().filter(|&&arc| graph.arcs[arc][0] != 0) {
        budget.spend(LOOKUP_WORK * graph.incoming[graph.arcs[arc][0]].len())?;
        program.add_row(graph.predecessors(arc).map(|before| columns[before]), Some(columns[arc]));
        if program.size() > MAX_SIZE {
            return Ok(None);
        }
    }
    Ok(Some(program))
}

/// A depth-first search of some cases.
struct Job<'a> {
    problem: &'a Subproblem,
    /// In the programs' scale.
    level: f64,
    best_cost: f64,
    stack: Vec<Case>,
    gains: PseudoCosts,
    found: Option<Vec<usize>>,
}

impl Job<'_> {
    /// Closes or splits the last case. After a stop it is still there.
    fn visit_next(&mut self, budget: &mut Budget) -> Result<Step, Stop> {
        let Some(case) = self.stack.last().cloned() else { return Ok(Step::Done) };
        let solved = self.solve(&case, budget)?;
        self.stack.pop();
        if let Some(solved) = solved {
            self.split(solved);
        }
        Ok(Step::More)
    }

    /// `None` if the case has no solution within the level.
    fn solve(
        &mut self,
        Case { parent, decision }: &Case,
        budget: &mut Budget,
    ) -> Result<Option<Solved>, Stop> {
        budget.spend(self.problem.len() + 2 * parent.program.size())?;
        let (mut is_open, mut is_taken) = (parent.is_open.clone(), parent.is_taken.clone());
        if let Some(Decision { node, is_taken: false, .. }) = *decision {
            columns_into(&parent.program, node).for_each(|column| is_open[column] = false);
        }
        let Some(mut program) = parent.program.restricted(is_open) else { return Ok(None) };
        if let Some(Decision { node, is_taken: true, .. }) = *decision {
            let columns = columns_into(&program, node);
            if columns.is_empty() {
                return Ok(None);
            }
            program.add_row(columns, None);
            is_taken[node] = true;
        }
        let Bound { value, penalties } = self.bound(&mut program, parent.bound, budget)?;
        if let Some(decision) = decision {
            self.gains.record(*decision, (value - parent.bound).clamp(0.0, 1.0) as f32);
        }
        let is_open = penalties.iter().map(|penalty| value + penalty <= self.level).collect();
        let solved = Solved { program, is_open, is_taken, bound: value, depth: parent.depth + 1 };
        Ok((value <= self.level).then_some(solved))
    }

    /// Takes rounds of passes for as long as they promise to close the case.
    fn bound(
        &self,
        program: &mut Relaxation,
        mut last: f64,
        budget: &mut Budget,
    ) -> Result<Bound, Stop> {
        let mut rounds = 0;
        loop {
            program.ascend(PASSES, budget)?;
            let bound = program.bound(budget)?;
            rounds += 1;
            let estimate: f64 =
                program.columns.iter().map(|column| column.cost * f64::from(column.flow)).sum();
            let is_hopeful =
                bound.value + HOPE * (bound.value - last) > self.level || estimate > self.level;
            if bound.value > self.level || rounds == ROUNDS || !is_hopeful {
                return Ok(bound);
            }
            last = bound.value;
        }
    }

    /// Tries the rounded flows, and stacks the two cases of the node whose sides promise most together. If every node
    /// is decided, it tries the case's only set.
    fn split(&mut self, solved: Solved) {
        let mut shares = vec![None; self.problem.len()];
        for (column, _) in
            solved.program.columns.iter().zip(&solved.is_open).filter(|(_, is_open)| **is_open)
        {
            *shares[column.node as usize].get_or_insert(0.0) += column.flow;
        }
        let undecided = (0..shares.len()).filter(|&node| !solved.is_taken[node]);
        let undecided = undecided
            .filter_map(|node| Some((node, shares[node]?.clamp(LEAST_SHIFT, 1.0 - LEAST_SHIFT))));
        let usual = self.gains.usual();
        let promise =
            |&(node, share): &(usize, f32)| self.gains.promise(node, share, usual).to_bits();
        let choice = undecided.max_by_key(promise);

        let is_active = |&node: &usize| {
            solved.is_taken[node] || shares[node].is_some_and(|share| share > ACTIVE_SHARE)
        };
        let active: Vec<usize> = (0..shares.len()).filter(is_active).collect();
        if self.problem.cost_of(&active) < self.best_cost
            && let Some(found) =
                active.first().and_then(|&first| self.problem.solution_within(first, &active))
        {
            (self.best_cost, self.found) = (self.problem.cost_of(&found), Some(found));
        }
        let Some((node, share)) = choice else { return };
        let parent = Arc::new(solved);
        for (is_taken, shift) in [(false, share), (true, 1.0 - share)] {
            self.stack.push(Case {
                parent: Arc::clone(&parent),
                decision: Some(Decision { node, is_taken, shift }),
            });
        }
    }
}

fn columns_into(program: &Relaxation, node: usize) -> std::ops::Range<usize> {
    let start =
        |node: usize| program.columns.partition_point(|column| (column.node as usize) < node);
    start(node)..start(node + 1)
}
