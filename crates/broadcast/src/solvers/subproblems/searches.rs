//! Sharing the work among the subproblems, and putting their results together.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use fastrand::Rng;
use geonetopt_api::skeleton::{Step, tolerance};
use geonetopt_api::{Budget, Stop};

use super::{Standing, Subproblem};
use crate::roles::total;
use crate::solvers::exact::Proofs;
use crate::solvers::local_search::Search;
use crate::solvers::{Incumbent, Kernel, members, solution_of};

/// So many of the smallest open subproblems take turns at being proved. One that is hard then does not hold up the
/// others, and few searches take memory at once.
const PROOFS_AT_ONCE: usize = 8;

/// Steps are taken until their work is this many times that of putting the results together.
const STEPS_PER_OVERHEAD: u64 = 16;

/// Local search mostly finds the optimum of n nodes within this much work for each n².
const YOUTH: u64 = 2000;

struct Entry<'a> {
    standing: Standing<'a>,
    local: Search<'a>,
    proofs: Proofs<'a>,
    /// The work that local search has had.
    searched: u64,
}

/// Local search and the searches for a proof, on all subproblems.
pub(in crate::solvers) struct Searches<'a> {
    /// The forced nodes, in the instance's indices, and their cost.
    forced: Vec<usize>,
    forced_cost: f64,
    entries: Vec<Entry<'a>>,
    /// The entries by the work that local search has had for each of their nodes.
    to_improve: BinaryHeap<Reverse<(u64, usize)>>,
    to_prove: VecDeque<usize>,
}

impl<'a> Searches<'a> {
    pub(in crate::solvers) fn new<'run: 'a>(
        best: &mut Incumbent<'run>,
        kernel: &Kernel,
        problems: &'a [(Subproblem, Vec<usize>)],
    ) -> Self {
        let (instance, mut random) = (best.instance, Rng::with_seed(best.seed()));
        let entry = |(problem, start): &'a (Subproblem, Vec<usize>)| Entry {
            standing: Standing::new(instance, problem, start.clone()),
            local: Search::new(random.fork()),
            proofs: Proofs::default(),
            searched: 0,
        };
        let forced: Vec<usize> =
            members(&kernel.state.is_forced).map(|node| kernel.original(node)).collect();
        let searches = Self {
            forced_cost: kernel.forced_cost,
            forced,
            entries: problems.iter().map(entry).collect(),
            to_improve: (0..problems.len()).map(|entry| Reverse((0, entry))).collect(),
            to_prove: (0..problems.len()).collect(),
        };
        searches.offer(best);
        searches
    }

    /// The gap, in nodes of the usual cost.
    pub(in crate::solvers) fn gap_in_nodes(&self, best: &Incumbent) -> f64 {
        let count = best.solution().active().len().saturating_sub(self.forced.len());
        (best.value() - best.bound()) * count as f64 / (best.value() - self.forced_cost)
    }

    /// Whether local search has had too little work on the largest subproblem to be likely to have its optimum.
    pub(in crate::solvers) fn is_young(&self) -> bool {
        self.entries.last().is_some_and(|Entry { standing, searched, .. }| {
            searched / YOUTH < (standing.problem.len() as u64).pow(2)
        })
    }

    /// Some steps of local search.
    pub(in crate::solvers) fn improve(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        let result = self.repeat(budget, |searches, budget| {
            let Some(Reverse((_, number))) = searches.to_improve.pop() else {
                return Ok(Step::Done);
            };
            let (entry, start) = (&mut searches.entries[number], budget.spent());
            let is_open = !entry.standing.is_settled();
            if is_open && entry.local.step(&mut entry.standing, budget)? == Step::More {
                entry.searched += budget.spent() - start;
                let lead = entry.searched / entry.standing.problem.len() as u64;
                searches.to_improve.push(Reverse((lead, number)));
            } else {
                entry.local = Search::new(Rng::with_seed(0));
            }
            Ok(Step::More)
        });
        self.offer(best);
        result
    }

    /// Some steps of the searches for a proof.
    pub(in crate::solvers) fn prove(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        if let [only] = &mut self.entries[..] {
            // The margin covers the rounding of a difference that may be far smaller than its terms.
            only.standing.claim(best.bound() * (1.0 - tolerance::RECOMPUTED) - self.forced_cost);
        }
        let result = self.repeat(budget, |searches, budget| {
            let Some(number) = searches.to_prove.pop_front() else { return Ok(Step::Done) };
            let Entry { standing, proofs, .. } = &mut searches.entries[number];
            if !standing.is_settled() && proofs.step(standing, budget)? == Step::More {
                searches.to_prove.insert(searches.to_prove.len().min(PROOFS_AT_ONCE - 1), number);
            } else {
                *proofs = Proofs::default();
            }
            Ok(Step::More)
        });
        self.offer(best);
        self.claim(best);
        result
    }

    /// Takes steps until they outweigh putting the results together.
    fn repeat(
        &mut self,
        budget: &mut Budget,
        step: impl Fn(&mut Self, &mut Budget) -> Result<Step, Stop>,
    ) -> Result<Step, Stop> {
        let overhead = self.entries.len() + self.forced.len();
        budget.spend(overhead)?;
        let end = budget.spent().saturating_add(STEPS_PER_OVERHEAD * overhead as u64);
        while step(self, budget)? == Step::More {
            if budget.spent() >= end {
                return Ok(Step::More);
            }
        }
        Ok(Step::Done)
    }

    fn standings(&self) -> impl Iterator<Item = &Standing<'a>> {
        self.entries.iter().map(|entry| &entry.standing)
    }

    fn offer(&self, best: &mut Incumbent) {
        let cost = self.forced_cost + total(self.standings().map(Standing::cost));
        best.offer_with(cost, || {
            let chosen = self.standings().flat_map(|own| own.problem.originals(own.active()));
            // Under a hop limit a subproblem may choose a forced node.
            solution_of(chosen.chain(self.forced.iter().copied()))
        });
    }

    /// Some optimum holds the forced nodes, and a solution of each subproblem.
    fn claim(&self, best: &mut Incumbent) {
        best.claim_searched(self.forced_cost + total(self.standings().map(Standing::bound)));
    }
}
