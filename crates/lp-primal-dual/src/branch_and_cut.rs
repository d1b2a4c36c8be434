//! Branch and cut on programs of zeros and ones, with bounds that are safe from rounding.
//!
//! The program minimises c·x over x in [0, 1]ⁿ, subject to rows a·x ≥ b that the [`CutModel`] finds as they are
//! missed. A *choice* is a set of columns whose sum is 0 or at least 1 in every solution.
//!
//! # Why the bound holds
//!
//! The search considers only solutions that are within the model's cutoff, and keeps its cases in a [`CaseTree`],
//! which asks two things.
//!
//! - The children of a case share out its solutions. They are "the sum of this choice is 0" and "it is at least 1".
//! - No solution of a case costs less than the case's bound. The bound is Lagrangian, from rows that all solutions
//!   of the case meet: cuts, which hold everywhere, and the choices that it has taken. The row of a choice that
//!   another case has taken has the constant 0 here. A column is closed for good only at the root, and only if
//!   setting it to 1 takes the bound past the cutoff.
//!
//! No tolerance enters that argument. Those below decide only what is tried next.

use geonetopt_api::proof::Multipliers;
use geonetopt_api::skeleton::{self, CaseTree, Child, Extent, Order, Verdict};
use geonetopt_api::{Budget, Sense, Stop};

use crate::Row;
use crate::simplex::{Duals, Simplex};

/// A sum this near to 0 or 1 needs no branching. It is a hundred times what the simplex method lets a row miss.
const INTEGRALITY: f64 = 1e-5;

/// The most cuts added at once, the sparsest first. Many cuts of one round are nearly parallel, and more of them
/// would slow each pivot without raising the bound.
const CUTS_PER_ROUND: usize = 120;

/// A cut that has been slack after this many solves in a row is dropped, to keep the basis small. It is found again
/// if it is needed.
const IDLE_SOLVES: u32 = 10;

/// The most rounds of cuts in one case. It ends a cycle of dropping and finding the same cuts.
const MAX_ROUNDS: usize = 1000;

/// When a case has had enough cuts, and is split.
#[derive(Clone, Copy, Debug)]
struct Patience {
    /// A round stalls if it closes less than this share of the gap between the bound and the cutoff.
    least_gain: f64,
    /// So many rounds may stall.
    stalls: usize,
}

/// Cuts at the root serve the whole tree, so they may gain little for a while.
const AT_ROOT: Patience = Patience { least_gain: 0.01, stalls: 8 };

/// Below the root, branching is the quicker way unless cuts are about to prune the case.
const BELOW_ROOT: Patience = Patience { least_gain: 0.2, stalls: 1 };

/// The weight of the guess that a decision gains 1 for each unit of shift. Any observed gain outweighs it.
const PRIOR_WEIGHT: f64 = 1e-3;

/// A minimisation over columns of zeros and ones, whose rows are found as they are needed.
pub trait CutModel {
    /// The columns' costs, which should be of about unit size.
    fn costs(&self) -> Vec<f64>;

    /// How many columns, from the first, are 0 or 1. The others take any value between.
    fn whole_columns(&self) -> usize {
        usize::MAX
    }

    /// Sets of columns to branch on. In every solution, each set's sum is 0 or at least 1. Once all are decided,
    /// [`round`](Self::round) must find the best solution that remains.
    fn choices(&self) -> Vec<Vec<usize>>;

    /// How much more a choice is worth branching on than its gains so far suggest.
    fn urgency(&self, _choice: usize) -> f64 {
        1.0
    }

    /// Whether values that miss no row and leave no choice open may still be no solution. The search then leaves such a
    /// case with its bound, and does not go on to decide every choice.
    #[doc(hidden)]
    fn is_relaxation(&self) -> bool {
        false
    }

    /// Rows that every solution meets and these values do not. If the values give no solution although
    /// every choice's sum is 0 or at least 1, there must be one.
    ///
    /// `reduced` has what raising each column would cost for now; infinity if it cannot be raised. A row
    /// does most good if its columns are dear.
    ///
    /// # Errors
    ///
    /// If the budget runs out.
    fn separate(
        &mut self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop>;

    /// Tries to make a solution from these values, and keeps it if it is the best so far.
    fn round(&mut self, values: &[f64], budget: &mut Budget);

    /// The greatest cost that would still be an improvement. It must not rise during a search.
    fn cutoff(&self) -> f64;
}

#[derive(Clone, Copy, Debug)]
enum Origin {
    /// A cut: how many were added before it, and for how many solves it has been slack.
    Cut { number: u32, idle: u32 },
    /// The sum of a choice, whose constant is 1 where the choice is taken and else 0.
    Choice(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Decision {
    choice: usize,
    taken: bool,
    /// How far the decision moves the choice's sum.
    shift: f64,
}

/// How many rounds of cuts a case has had, and how many of them have stalled.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Rounds {
    count: usize,
    stalls: usize,
}

type Case<'t> = skeleton::Case<'t, Decision, Rounds, Vec<u32>, Multipliers>;

/// A search that can be advanced in steps, and has a bound at any time.
///
/// It dives until a node is pruned, and then goes on from the node with the least bound. It branches
/// by pseudo-costs. Every bound is recomputed from the duals with a margin for rounding, so numerical
/// trouble can slow the search but not make its bound false.
#[derive(Clone, Debug)]
pub struct BranchAndCut {
    pub(crate) tree: CaseTree<Decision, Rounds, Vec<u32>, Multipliers>,
    relaxation: Relaxation,
    /// The model's cutoff at the last step.
    cutoff: f64,
}

/// The linear program that all cases share, and what the search has learnt about its choices.
#[derive(Clone, Debug)]
struct Relaxation {
    simplex: Simplex<Origin>,
    choices: Vec<Vec<usize>>,
    /// The columns that the root has not ruled out.
    open: Vec<bool>,
    /// The pseudo-costs of each choice, left and taken: the total gain in bound for each unit of shift, and the
    /// number of observations.
    gains: Vec<[(f64, f64); 2]>,
    /// How many splits of a proof lie above the first decision. Each has ruled out some columns.
    fixings: usize,
}

impl BranchAndCut {
    /// Starts a search. Pass the same model to every [`step`](Self::step).
    pub fn new(model: &impl CutModel) -> Self {
        let (costs, choices) = (model.costs(), model.choices());
        let relaxation = Relaxation {
            open: vec![true; costs.len()],
            gains: vec![[(0.0, 0.0); 2]; choices.len()],
            simplex: Simplex::new(costs),
            choices,
            fixings: 0,
        };
        let (bound, root) = (f64::NEG_INFINITY, Rounds::default());
        let tree = CaseTree::new(Sense::Minimize, Order::Diving, usize::MAX, bound, root);
        Self { tree, relaxation, cutoff: f64::INFINITY }
    }

    /// No solution that is within the model's cutoff costs less. Infinite if there is none.
    pub fn bound(&self) -> f64 {
        let bound = self.tree.bound();
        if bound > self.cutoff { f64::INFINITY } else { bound }
    }

    /// Whether no node is left.
    pub fn is_finished(&self) -> bool {
        self.tree.is_finished()
    }

    /// Solves one linear program, and then adds cuts, branches or prunes.
    ///
    /// # Errors
    ///
    /// If the budget runs out. The search's bound still holds.
    ///
    /// # Panics
    ///
    /// If the model names a column that it does not have.
    pub fn step(&mut self, model: &mut impl CutModel, budget: &mut Budget) -> Result<(), Stop> {
        self.step_with(model, &mut Vec::new(), budget, |model, values, reduced, budget| {
            Ok(model.separate(values, reduced, budget)?.into_iter().map(|row| (row, ())).collect())
        })
    }

    /// As `step`, with rows that `separate` finds. Each comes with a reason, which is put in `reasons` if the row
    /// is added.
    pub(crate) fn step_with<M: CutModel, C: Extent>(
        &mut self,
        model: &mut M,
        reasons: &mut Vec<C>,
        budget: &mut Budget,
        separate: impl FnOnce(&mut M, &[f64], &[f64], &mut Budget) -> Result<Vec<(Row, C)>, Stop>,
    ) -> Result<(), Stop> {
        // A solution that costs exactly the cutoff is still wanted.
        let cutoff = model.cutoff().next_up();
        let result = self
            .tree
            .step(cutoff, |case| self.relaxation.visit(case, model, reasons, budget, separate));
        self.cutoff = model.cutoff();
        result
    }
}

impl Relaxation {
    fn visit<M: CutModel, C: Extent>(
        &mut self,
        mut case: Case,
        model: &mut M,
        reasons: &mut Vec<C>,
        budget: &mut Budget,
        separate: impl FnOnce(&mut M, &[f64], &[f64], &mut Budget) -> Result<Vec<(Row, C)>, Stop>,
    ) -> Result<Verdict<Decision, Rounds>, Stop> {
        let mut decisions: Vec<Decision> = case.decisions().copied().collect();
        decisions.reverse();
        let patience = if decisions.is_empty() { AT_ROOT } else { BELOW_ROOT };
        self.apply(&decisions);
        let before = case.bound();
        let duals = self.simplex.solve(model.cutoff(), budget)?;
        case.support(duals.bound, || self.multipliers(&duals, &decisions));
        let gain = case.bound().min(model.cutoff()) - before;
        let is_stalled = gain < patience.least_gain * (model.cutoff() - case.bound());
        self.learn(case.state, decisions.last(), gain, is_stalled);

        let values = self.simplex.values();
        if case.bound() <= model.cutoff() {
            model.round(&values, budget);
        }
        if case.bound() > model.cutoff() {
            return Ok(Verdict::Close);
        }
        if decisions.is_empty() {
            self.close_hopeless_columns(&mut case, &duals, model);
        }

        budget.spend(self.choices.iter().map(Vec::len).sum::<usize>() / 2)?;
        let split = self.best_split(&values, model);
        let Rounds { count, stalls } = *case.state;
        let mut cuts = Vec::new();
        if (split.is_none() || stalls < patience.stalls) && count < MAX_ROUNDS {
            cuts = separate(model, &values, &self.simplex.reduced_costs(), budget)?;
        }
        self.forget_idle_rows(&decisions);
        if !cuts.is_empty() {
            cuts.sort_by_key(|(row, _)| row.len());
            cuts.dedup_by(|a, b| a.0 == b.0);
            self.simplex.add_rows(cuts.into_iter().take(CUTS_PER_ROUND).map(|(row, reason)| {
                case.record().into_iter().for_each(|(record, _)| record.reserve(reason.numbers()));
                reasons.push(reason);
                (row, Origin::Cut { number: reasons.len() as u32 - 1, idle: 0 })
            }));
            return Ok(Verdict::Revisit);
        }
        let undecided = || {
            let is_free = |&choice: &usize| decisions.iter().all(|made| made.choice != choice);
            let choice = (0..self.choices.len()).find(is_free).filter(|_| !model.is_relaxation());
            choice.map(|choice| (choice, 0.5))
        };
        // With nothing left to decide, the case is a leaf whose bound stays in that of the search.
        Ok(split.or_else(undecided).map_or(Verdict::Close, |(choice, sum)| {
            case.split_by(2, || self.choices[choice].iter().map(|&column| column as u32).collect());
            let child = |(taken, shift)| Child::new(Decision { choice, taken, shift });
            Verdict::Split([(false, sum), (true, 1.0 - sum)].map(child).into())
        }))
    }

    /// The duals as the evidence of a proof. The row of a choice that the case has not taken says only that a sum is
    /// not negative, and the bound is no weaker without it.
    fn multipliers(&self, duals: &Duals, decisions: &[Decision]) -> Multipliers {
        let mut multipliers = Multipliers::default();
        for (origin, multiplier) in self.simplex.used_rows(duals) {
            match *origin {
                Origin::Cut { number, .. } => multipliers.cuts.push((number, multiplier)),
                Origin::Choice(choice) => {
                    let depth =
                        decisions.iter().position(|made| made.taken && made.choice == choice);
                    multipliers
                        .sums
                        .extend(depth.map(|depth| ((self.fixings + depth) as u32, multiplier)));
                }
            }
        }
        multipliers
    }

    /// Closes for good the columns that would take the root's bound past the cutoff. In a proof that is a split by
    /// those columns: where their sum is at least 1, the least of their reduced costs serves as its multiplier.
    fn close_hopeless_columns(&mut self, root: &mut Case, duals: &Duals, model: &impl CutModel) {
        let mut columns = self.simplex.hopeless_columns(duals, model.cutoff());
        columns.retain(|&column| column < model.whole_columns());
        columns.iter().for_each(|&column| self.open[column] = false);
        let least = columns.iter().map(|&column| duals.reduced[column]).min_by(f64::total_cmp);
        if let Some((least, (record, place))) = least.zip(root.record()) {
            let mut multipliers = self.multipliers(duals, &[]);
            multipliers.sums.push((self.fixings as u32, least));
            record.reserve(columns.len());
            record.split(*place, columns.into_iter().map(|column| column as u32).collect(), 2);
            record.support(record.part(*place, 1), duals.bound + least, || multipliers);
            *place = record.part(*place, 0);
            self.fixings += 1;
        }
    }

    /// Sets the program up for the case of these decisions.
    fn apply(&mut self, decisions: &[Decision]) {
        let open = self.simplex.open_mut();
        open.copy_from_slice(&self.open);
        for left in decisions.iter().filter(|decision| !decision.taken) {
            self.choices[left.choice].iter().for_each(|&column| open[column] = false);
        }
        let mut missing: Vec<usize> =
            decisions.iter().filter(|made| made.taken).map(|made| made.choice).collect();
        for (origin, constant) in self.simplex.constants_mut() {
            if let Origin::Choice(choice) = *origin {
                *constant = missing.extract_if(.., |taken| *taken == choice).count().min(1) as f64;
            }
        }
        let row = |choice: usize| {
            (Row::cover(self.choices[choice].iter().copied()), Origin::Choice(choice))
        };
        if !missing.is_empty() {
            self.simplex.add_rows(missing.into_iter().map(row));
        }
    }

    /// Credits a solve's gain in bound to the case's last decision if it is the first, and else to its cuts.
    fn learn(&mut self, rounds: &mut Rounds, last: Option<&Decision>, gain: f64, is_stalled: bool) {
        match last {
            Some(last) if rounds.count == 0 => {
                let (total, count) = &mut self.gains[last.choice][usize::from(last.taken)];
                (*total, *count) = (*total + gain / last.shift, *count + 1.0);
            }
            None if !is_stalled => rounds.stalls = 0,
            _ => rounds.stalls += usize::from(is_stalled),
        }
        rounds.count += 1;
    }

    fn forget_idle_rows(&mut self, decisions: &[Decision]) {
        self.simplex.retain_rows(|origin, slack| match origin {
            Origin::Cut { idle, .. } => {
                *idle = if slack { *idle + 1 } else { 0 };
                *idle < IDLE_SOLVES
            }
            Origin::Choice(choice) => {
                decisions.iter().any(|made| made.taken && made.choice == *choice)
            }
        });
    }

    /// The fractional choice whose two branches promise most together, and its sum. A choice's own gains are
    /// averaged with one observation of the usual gain, so that an untried one is judged by the others.
    fn best_split(&self, values: &[f64], model: &impl CutModel) -> Option<(usize, f64)> {
        let usual = [0, 1].map(|side| {
            let (total, count) =
                self.gains.iter().fold((PRIOR_WEIGHT, PRIOR_WEIGHT), |sum, gain| {
                    (sum.0 + gain[side].0, sum.1 + gain[side].1)
                });
            total / count
        });
        let promise = |&(choice, sum): &(usize, f64)| {
            let rate = |side: usize| {
                (self.gains[choice][side].0 + usual[side]) / (self.gains[choice][side].1 + 1.0)
            };
            model.urgency(choice) * rate(0) * sum * rate(1) * (1.0 - sum)
        };
        let sums = self
            .choices
            .iter()
            .map(|columns| columns.iter().map(|&column| values[column]).sum::<f64>())
            .enumerate();
        sums.filter(|(_, sum)| (INTEGRALITY..1.0 - INTEGRALITY).contains(sum))
            .max_by(|a, b| promise(a).total_cmp(&promise(b)))
    }
}
