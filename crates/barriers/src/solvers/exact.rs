//! Branch and cut on escape paths.

use std::collections::BTreeMap;

use fastrand::Rng;
use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stop};
use geonetopt_graph_algos::Graph;
use geonetopt_lp_primal_dual::{BranchAndCut, CutModel, Row};

use super::escapes::{Party, near_goals};
use super::local_search::{self, Builder};
use super::{Best, Faces, run};
use crate::Barrier;
use crate::instance::Goal;

/// The most pairs and triples whose rows are sought at every step.
const MAX_PARTIES: usize = 60;

/// `exact`: branch and cut, after [`LocalSearch`](super::LocalSearch). Each path between two points must
/// meet a chosen disk, and each tree between three must be cut twice. A disk that holds a point meets all its
/// paths, so covering a point competes with fencing it.
///
/// - **Applies to** every instance with up to 30 million pairs of touching disks.
/// - **Guarantee:** optimal, unless a limit stops it. It proves up to some hundreds of disks.
/// - **Complexity:** exponential.
/// - **Certificate:** as for `local-search`. The rest stands on the search, whose bounds are recomputed
///   from the duals with a margin for rounding.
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

struct Model<'a, 'b> {
    best: &'a mut Best<'b>,
    builder: Builder<'b>,
    contacts: &'b Graph,
    parties: Vec<Party>,
    /// The cost that counts as 1.
    scale: f64,
    rng: Rng,
    steps: usize,
}

pub(super) fn solve(best: &mut Best, budget: &mut Budget) -> Result<(), SolveError> {
    local_search::solve(best, budget)?;
    if best.is_settled() {
        return Ok(());
    }
    let (field, contacts) = (best.field, best.field.contacts()?);
    let scale = best.cost / best.disks.as_ref().map_or(1, Vec::len) as f64;
    let mut parties = Vec::new();
    for (goal, third) in companies(best)?.into_iter().take(MAX_PARTIES) {
        budget.spend(20 * contacts.edge_count())?;
        parties.push(Party::new(field, contacts, goal, third));
    }
    let (builder, rng) = (Builder::new(field, best.seed), Rng::with_seed(best.seed));
    let mut model = Model { best, builder, contacts, parties, scale, rng, steps: 0 };
    let mut search = BranchAndCut::new(&model);
    while !search.is_finished() && !model.best.is_settled() {
        search.step(&mut model, budget)?;
        let is_count = field.instance.costs().is_none();
        let limit = if is_count { model.best.cost } else { model.cutoff() * scale };
        model.best.claim((search.bound() * scale).min(limit), Basis::Search);
        model.best.report(budget)?;
    }
    Ok(())
}

/// The near goals, each followed by the triples that it completes.
fn companies(best: &Best) -> Result<Vec<(Goal, Option<usize>)>, SolveError> {
    let mut met: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    let mut companies = Vec::new();
    for goal in near_goals(best.field)?.into_iter().take(MAX_PARTIES) {
        let [ours, theirs] =
            [Some(goal.point), goal.other].map(|at| met.get(&at).cloned().unwrap_or_default());
        companies.push((goal, None));
        companies
            .extend(ours.into_iter().filter(|at| theirs.contains(at)).map(|at| (goal, Some(at))));
        met.entry(goal.other).or_default().push(goal.point);
        met.entry(Some(goal.point)).or_default().extend(goal.other);
    }
    Ok(companies)
}

fn is_whole(values: &[f64]) -> bool {
    values.iter().all(|value| value.min(1.0 - value) < 1e-4)
}

fn chosen(values: &[f64]) -> Vec<usize> {
    (0..values.len()).filter(|&disk| values[disk] > 0.5).collect()
}

impl CutModel for Model<'_, '_> {
    fn costs(&self) -> Vec<f64> {
        // A disk that is dearer than the best barrier is of no use, however dear it is.
        let cost =
            |disk| self.best.field.instance.cost(disk).min(2.0 * self.best.cost) / self.scale;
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
        let field = self.best.field;
        let mut order: Vec<usize> = (0..values.len()).collect();
        let mut rows = Vec::new();
        for shake in [0.0, 0.5] {
            let keys: Vec<f64> = (0..values.len())
                .map(|disk| {
                    if values[disk] > 1e-6 {
                        -values[disk] * (1.0 + shake * self.rng.f64())
                    } else {
                        (reduced[disk] + 0.01) * (1.0 + self.rng.f64())
                    }
                })
                .collect();
            order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            budget.spend(4 * self.parties.len() * self.contacts.edge_count())?;
            let found = self.parties.iter().map(|party| party.row(&order, values));
            rows.extend(found.filter(|(_, lack)| *lack > 0.02).map(|(row, _)| row));
        }
        if rows.is_empty() && is_whole(values) {
            let faces = Faces::new(field, &chosen(values), budget);
            budget.spend(0)?;
            for goal in faces.iter().flat_map(|faces| faces.unmet(field, None)).take(MAX_PARTIES) {
                budget.spend(20 * self.contacts.edge_count())?;
                rows.push(Party::new(field, self.contacts, goal, None).row(&order, values).0);
            }
        }
        Ok(rows)
    }

    fn round(&mut self, values: &[f64], budget: &mut Budget) {
        self.steps += 1;
        let field = self.best.field;
        if is_whole(values) {
            let disks = chosen(values);
            if Faces::new(field, &disks, budget)
                .is_ok_and(|faces| faces.unmet(field, None).is_empty())
            {
                self.best.offer(disks);
            }
        } else if self.steps.is_multiple_of(32) {
            // A failure here costs only this try.
            if let Ok(Some(disks)) = self.builder.follow(values, self.best.cost, budget) {
                self.best.offer(disks);
            }
        }
    }

    fn cutoff(&self) -> f64 {
        match self.best.field.instance.costs() {
            Some(_) => self.best.cost / self.scale * (1.0 - 5e-7),
            None => self.best.cost - 1.0 + 1e-6,
        }
    }
}
