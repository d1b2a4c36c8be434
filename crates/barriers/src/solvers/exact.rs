//! Branch and cut on escape paths.
//!
//! The program has a column xᵈ of 0 or 1 for each disk, and minimises Σ costᵈ · xᵈ. Its rows are those of
//! [`escapes`](super::escapes), which every barrier meets. Whole values that are no barrier always break one: the
//! chosen disks come first in the order, and are all taken. So the least bound of an open case is a bound
//! on every barrier within the cutoff, and all others cost more than the cutoff.

use std::collections::BTreeMap;

use fastrand::Rng;
use geonetopt_api::proof::{Inequality, LinearProof};
use geonetopt_api::skeleton::Step;
use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stop};
use geonetopt_graph_algos::Graph;
use geonetopt_lp_primal_dual::{BranchAndCut, CutModel, ProvingModel, ProvingSearch, Row};

use super::escapes::{Terminals, near_goals};
use super::local_search::Builder;
use super::{Faces, Field, Incumbent, SEARCH_WEIGHT, claim, run, sorted};
use crate::Barrier;
use crate::instance::Goal;
use crate::proof::Cut;

/// The most pairs and triples whose rows are sought at every step.
const MAX_TERMINAL_SETS: usize = 60;

/// Values this near to 0 or 1 count as whole. It is wider than the margin within which the search does not
/// branch, so values that it does not branch on are always tried as a barrier.
const WHOLE: f64 = 1e-4;

/// Values up to this count as zero when the disks are put in order.
const ZERO: f64 = 1e-6;

/// A row is added only if the values fall short of it by this share. Weaker ones hardly move the bound.
const LEAST_VIOLATION: f64 = 0.02;

/// Rows are sought in two orders of the disks: by their values, and by their values times up to 1 + this.
const NOISES: [f64; 2] = [0.0, 0.5];

/// Disks without a value are ordered by their reduced cost plus this, times noise, so that ties fall at random.
const TIE_BREAK: f64 = 0.01;

/// Fractional values are rounded once in so many steps, as building a barrier costs as much as many steps.
const ROUNDING_PERIOD: u64 = 32;

/// The work of finding one row, for each contact and each disk.
const ROW_WORK: usize = 4;

/// `exact`: branch and cut, in turns with [`LocalSearch`](super::LocalSearch). Each path between two points must
/// meet a chosen disk, and each tree between three must be cut twice. A disk that holds a point meets all its
/// paths, so covering a point competes with fencing it.
///
/// - **Applies to** every instance with up to 30 million pairs of touching disks.
/// - **Guarantee:** optimal, unless a limit stops it. It proves up to some hundreds of disks.
/// - **Complexity:** exponential. Beside the linear program and the open cases, it holds each contact once.
/// - **Certificate:** as for `local-search`. The rest stands on the search, whose bounds are recomputed
///   from the duals with a margin for rounding. On request it is recorded as a [`Proof`](crate::Proof).
/// - **Errors:** [`SolveError::TooLarge`] with more pairs of touching disks.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// // Two yards in a row of sensors share the wall between them.
/// let sensors = (0..15).filter(|i| ![6, 8].contains(i)).map(|i| [i % 5, i / 5].map(f64::from));
/// let yards = Barrier::new(sensors.map(|at| Disk::new(at, 0.75)), [[1.0, 1.0], [3.0, 1.0], [9.0, 9.0]])?;
/// let outcome = barrier::Exact.solve(&yards, &Options::new())?;
/// assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 7.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl Solver<Barrier> for Exact {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn solve(&self, instance: &Barrier, options: &Options) -> Result<Outcome<Barrier>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    super::solve(best, SEARCH_WEIGHT, budget)
}

/// Branch and cut, which starts at its first step.
#[derive(Default)]
pub(super) struct Search {
    tree: Option<BranchAndCut>,
    program: Program,
}

/// What lasts from step to step, beside the tree.
#[derive(Default)]
struct Program {
    terminal_sets: Vec<Terminals>,
    /// The cost that counts as 1.
    scale: f64,
    steps: u64,
}

/// What a step of the search works with.
struct Model<'a, 'b> {
    best: &'a mut Incumbent<'b>,
    program: &'a Program,
    contacts: &'b Graph,
    rng: Rng,
}

impl Search {
    pub(super) fn step(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let mut model = self.program.next_model(best, budget)?;
        let tree = self.tree.get_or_insert_with(|| BranchAndCut::new(&model));
        let result = tree.step(&mut model, budget);
        model.claim(tree.bound());
        result?;
        Ok(if tree.is_finished() { Step::Done } else { Step::More })
    }
}

/// Runs branch and cut anew, and records it.
pub(super) fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<LinearProof<Cut>>, SolveError> {
    let (mut program, mut tree) = (Program::default(), None);
    best.search_for_proof(budget, |best, budget| {
        let mut model = program.next_model(best, budget)?;
        let tree = tree.get_or_insert_with(|| ProvingSearch::new(&model));
        let result = tree.step(&mut model, budget);
        model.claim(tree.bound());
        Ok(result?)
    })?;
    Ok(tree.and_then(|tree| tree.into_proof(best.cutoff() / program.scale, program.scale)))
}

impl Program {
    fn next_model<'a, 'b>(
        &'a mut self,
        best: &'a mut Incumbent<'b>,
        budget: &mut Budget,
    ) -> Result<Model<'a, 'b>, SolveError> {
        let (field, contacts) = (best.setup, best.setup.contacts()?);
        if self.steps == 0 {
            self.scale = best.value() / best.solution().disks().len() as f64;
            for (goal, third) in pairs_and_triples(field)?.into_iter().take(MAX_TERMINAL_SETS) {
                budget.spend(contacts.node_count())?;
                self.terminal_sets.push(Terminals::new(field, goal, third));
            }
        }
        self.steps += 1;
        let rng = Rng::with_seed(best.seed().wrapping_add(self.steps));
        Ok(Model { best, program: self, contacts, rng })
    }
}

/// The near goals, each followed by the triples that it completes.
fn pairs_and_triples(field: &Field) -> Result<Vec<(Goal, Option<usize>)>, SolveError> {
    let mut met: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    let mut listed = Vec::new();
    for goal in near_goals(field)?.into_iter().take(MAX_TERMINAL_SETS) {
        let [ours, theirs] =
            [Some(goal.point), goal.other].map(|at| met.get(&at).cloned().unwrap_or_default());
        listed.push((goal, None));
        listed.extend(ours.into_iter().filter(|at| theirs.contains(at)).map(|at| (goal, Some(at))));
        met.entry(goal.other).or_default().push(goal.point);
        met.entry(Some(goal.point)).or_default().extend(goal.other);
    }
    Ok(listed)
}

fn is_whole(values: &[f64]) -> bool {
    values.iter().all(|value| value.min(1.0 - value) < WHOLE)
}

fn chosen(values: &[f64]) -> Vec<usize> {
    (0..values.len()).filter(|&disk| values[disk] > 0.5).collect()
}

impl Model<'_, '_> {
    /// The disks in the order in which a row takes them: those of high value, and then the cheap ones.
    fn order(&mut self, values: &[f64], reduced: &[f64], noise: f64) -> Vec<usize> {
        let key = |(&value, &reduced): (&f64, &f64)| {
            let random = self.rng.f64();
            if value > ZERO {
                -value * (1.0 + noise * random)
            } else {
                (reduced + TIE_BREAK) * (1.0 + random)
            }
        };
        let keys: Vec<f64> = values.iter().zip(reduced).map(key).collect();
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
        order
    }

    /// Rows that these values miss, each with its `reason`.
    fn rows<C: Send>(
        &mut self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
        reason: fn(&Terminals, &Inequality) -> C,
    ) -> Result<Vec<(Row, C)>, Stop> {
        let (field, contacts) = (self.best.setup, self.contacts);
        let orders = NOISES.map(|noise| self.order(values, reduced, noise));
        let row = |(terminals, order): (&Terminals, &Vec<usize>), budget: &mut Budget| {
            budget.spend(ROW_WORK * (contacts.edge_count() + contacts.node_count()))?;
            let (row, lack) = terminals.row(field.instance.disks(), contacts, order, values);
            let reason = reason(terminals, &row);
            Ok(((Row::from(row), reason), lack))
        };
        let sets = &self.program.terminal_sets;
        let jobs = orders.iter().flat_map(|order| sets.iter().map(move |set| (set, order)));
        let found = budget.try_map(jobs.collect(), row)?.into_iter();
        let mut rows: Vec<_> =
            found.filter(|(_, lack)| *lack > LEAST_VIOLATION).map(|(row, _)| row).collect();
        if rows.is_empty() && is_whole(values) {
            let faces = Faces::new(field, &chosen(values), budget);
            budget.spend(0)?;
            for goal in
                faces.iter().flat_map(|faces| faces.unmet(field, None)).take(MAX_TERMINAL_SETS)
            {
                rows.push(row((&Terminals::new(field, goal, None), &orders[0]), budget)?.0);
            }
        }
        Ok(rows)
    }

    /// Claims the bound of the tree, which holds for the barriers within the cutoff.
    fn claim(&mut self, bound: f64) {
        let bound = bound.min(self.cutoff()) * self.program.scale;
        claim(self.best, bound, Basis::Search);
    }
}

impl CutModel for Model<'_, '_> {
    fn costs(&self) -> Vec<f64> {
        // A disk that is dearer than the best barrier is of no use, however dear it is. Lowering its
        // cost keeps every bound true.
        let cost =
            |disk| self.best.instance.cost(disk).min(2.0 * self.best.value()) / self.program.scale;
        (0..self.contacts.node_count()).map(cost).collect()
    }

    fn choices(&self) -> Vec<Vec<usize>> {
        (0..self.contacts.node_count()).map(|disk| vec![disk]).collect()
    }

    fn separate(
        &mut self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop> {
        let rows = self.rows(values, reduced, budget, |_, _| ())?;
        Ok(rows.into_iter().map(|(row, ())| row).collect())
    }

    /// A failure costs only this try, and the search meets a limit at its own next charge.
    fn round(&mut self, values: &[f64], budget: &mut Budget) {
        let (field, mut found) = (self.best.setup, None);
        if is_whole(values) {
            found = Some(chosen(values))
                .filter(|disks| Faces::is_barrier(field, disks, budget).unwrap_or(false));
        } else if self.program.steps.is_multiple_of(ROUNDING_PERIOD) {
            let mut builder = Builder::new(field, self.rng.fork());
            found = builder.follow(values, self.best.value(), budget).ok().flatten();
        }
        found.into_iter().for_each(|disks| _ = self.best.offer(sorted(disks)));
    }

    fn cutoff(&self) -> f64 {
        self.best.cutoff() / self.program.scale
    }
}

impl ProvingModel for Model<'_, '_> {
    type Cut = Cut;

    fn find_cuts(
        &mut self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<(Row, Cut)>, Stop> {
        self.rows(values, reduced, budget, Terminals::cut)
    }
}
