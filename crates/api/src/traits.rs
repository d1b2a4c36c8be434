//! The three traits that a problem implements.

use std::error::Error;
use std::fmt::Debug;

use serde::{Deserialize, Serialize};

use crate::{Measure, Options, Outcome, Rejection, Sense, SolveError, Verification};

/// The validated input of one optimisation problem.
pub trait Instance: Clone + Debug + PartialEq + Send + Sync + 'static {
    /// The problem's name in stored files.
    const NAME: &'static str;

    /// Which way the objective is optimised.
    const SENSE: Sense;

    /// The built-in solvers. The first is `auto`, which [`solve`](Self::solve) runs.
    const SOLVERS: &'static [&'static (dyn Solver<Self> + Sync)];

    /// A candidate answer, valid or not.
    type Solution: Clone + Debug + PartialEq + Send + Sync;

    /// Evidence for a bound. The default value offers none, and proves the problem's trivial bound.
    type Witness: Certificate<Self> + Default;

    /// Why no solution exists, in a form that can be checked.
    type Infeasibility: Certificate<Self> + Error;

    /// What can be wrong with a solution or a certificate.
    type Violation: Error + Send + Sync + 'static;

    /// Whether the objective is a count or a real number.
    fn measure(&self) -> Measure {
        Measure::Real
    }

    /// Checks a solution from any source and returns its value.
    ///
    /// # Errors
    ///
    /// The first rule that the solution breaks.
    fn evaluate(&self, solution: &Self::Solution) -> Result<f64, Self::Violation>;

    /// Runs `auto` under the default work budget: it always returns, with the same answer.
    ///
    /// # Errors
    ///
    /// See [`SolveError`]. An instance without a solution is no error, but an infeasible outcome.
    fn solve(&self) -> Result<Outcome<Self>, SolveError> {
        self.solve_with(&Options::new())
    }

    /// Runs `auto` under the given limits.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve).
    fn solve_with(&self, options: &Options) -> Result<Outcome<Self>, SolveError> {
        let auto = Self::SOLVERS.first();
        auto.ok_or(SolveError::NotApplicable { needs: "a problem with a built-in solver" })?
            .solve(self, options)
    }

    /// The built-in solver with this name.
    fn solver(name: &str) -> Option<&'static (dyn Solver<Self> + Sync)> {
        Self::SOLVERS.iter().copied().find(|solver| solver.name() == name)
    }

    /// Re-checks an outcome from any source: its solution, certificate, numbers and status.
    ///
    /// A bound that rests on a search or a theorem cannot be re-checked. It is reported by
    /// [`Verification::unconfirmed`], apart from the bound that the witness proves.
    ///
    /// # Errors
    ///
    /// The first statement of the outcome that does not hold for this instance.
    fn verify(&self, outcome: &Outcome<Self>) -> Result<Verification, Rejection<Self::Violation>> {
        crate::verification::verify(self, outcome)
    }
}

/// A method for one kind of instance.
///
/// An implementation meters its work with a [`Budget`](crate::Budget) and wraps what it found with
/// [`Outcome::new`], which scores the solution and the witness.
pub trait Solver<I: Instance> {
    /// The name that outcomes record, such as `greedy`.
    fn name(&self) -> &str;

    /// Solves the instance within the limits of `options`.
    ///
    /// # Errors
    ///
    /// See [`SolveError`].
    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError>;
}

/// Evidence about the optimum that can be checked without a solver.
pub trait Certificate<I: Instance>: Clone + Debug + PartialEq + Send + Sync {
    /// The value that no solution can beat, by this evidence. A proof of infeasibility returns
    /// infinity (negative infinity where the objective is maximised).
    ///
    /// # Errors
    ///
    /// Why the evidence does not fit the instance.
    fn check(&self, instance: &I) -> Result<f64, I::Violation>;
}

/// The [`Instance::Infeasibility`] of a problem that always has a solution. It has no values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum AlwaysFeasible {}

impl<I: Instance> Certificate<I> for AlwaysFeasible {
    fn check(&self, _: &I) -> Result<f64, I::Violation> {
        match *self {}
    }
}
