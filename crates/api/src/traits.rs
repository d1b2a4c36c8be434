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
        auto::<Self>()?.solve(self, options)
    }

    /// Runs `auto` from a solution that you have: a warm start. See [`Solver::solve_from`].
    ///
    /// ```
    /// use geonetopt::prelude::*;
    /// use geonetopt::{SolveError, Stage};
    ///
    /// let ring = (0..12).map(|i| f64::from(i) / 2.0).map(|angle| [angle.cos(), angle.sin()]);
    /// let ring = SumOfRadii::new(ring, 3)?;
    /// let best = ring.solve()?;
    ///
    /// // A run without any work keeps what the earlier one has found.
    /// let idle = Options::new().with_work_budget(0);
    /// let again = ring.solve_from(best.solution().unwrap(), &idle)?;
    /// assert_eq!(again.objective(), best.objective());
    /// assert_eq!(again.stages().unwrap().solution, Stage::Start);
    ///
    /// let nothing = sum_of_radii::Solution::new(Vec::<sum_of_radii::Ball>::new());
    /// assert!(matches!(ring.solve_from(&nothing, &idle), Err(SolveError::InvalidStart(_))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Solver::solve_from`].
    fn solve_from(
        &self,
        start: &Self::Solution,
        options: &Options,
    ) -> Result<Outcome<Self>, SolveError> {
        auto::<Self>()?.solve_from(self, start, options)
    }

    /// The built-in solver with this name.
    fn solver(name: &str) -> Option<&'static (dyn Solver<Self> + Sync)> {
        Self::SOLVERS.iter().copied().find(|solver| solver.name() == name)
    }

    /// Re-checks an outcome from any source: its solution, certificate, numbers and status.
    ///
    /// A bound that rests on a search or a theorem cannot be re-checked. It is reported by
    /// [`Verification::unconfirmed`], apart from the bound that the witness proves. So success does
    /// not confirm the outcome's own bound and status: quote those of the [`Verification`], or call
    /// [`verify_strict`](Self::verify_strict). To leave nothing unconfirmed, solve [with a proof](Options::with_proof).
    ///
    /// # Errors
    ///
    /// The first statement of the outcome that does not hold for this instance.
    fn verify(&self, outcome: &Outcome<Self>) -> Result<Verification, Rejection<Self::Violation>> {
        crate::verification::verify(self, outcome)
    }

    /// As [`verify`](Self::verify), but fails unless the checker confirms all that the outcome states.
    ///
    /// Use it for an outcome from a source that you do not trust: anyone can write that a bound rests
    /// on a search. After it succeeds, the outcome's own objective, bound and status are confirmed.
    ///
    /// ```
    /// use geonetopt::prelude::*;
    /// use geonetopt::{Basis, Rejection};
    ///
    /// // Three senders, where the middle one would do, and a false claim that three are needed.
    /// let row = Broadcast::new([[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]], 1.0)?;
    /// let poor = Outcome::new(&row, "mine", broadcast::Solution::new(0..3), Default::default())?;
    /// let forged = poor.with_claim(&row, 3.0, Basis::Search)?;
    /// assert_eq!(forged.status(), Status::Optimal);
    /// assert_eq!(row.verify(&forged)?.status(), Status::Feasible);
    /// assert_eq!(row.verify_strict(&forged), Err(Rejection::Unproved { stated: 3.0, confirmed: 1.0 }));
    /// assert_eq!(row.verify_strict(&row.solve()?)?.status(), Status::Optimal);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for `verify`, and [`Rejection::Unproved`] if a part of the bound rests on a claim.
    fn verify_strict(
        &self,
        outcome: &Outcome<Self>,
    ) -> Result<Verification, Rejection<Self::Violation>> {
        crate::verification::require_all(outcome, self.verify(outcome)?)
    }
}

fn auto<I: Instance>() -> Result<&'static (dyn Solver<I> + Sync), SolveError> {
    let needs = "a problem with a built-in solver";
    I::SOLVERS.first().copied().ok_or(SolveError::NotApplicable { needs })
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

    /// As [`solve`](Self::solve), from a solution that you have: a warm start. The outcome's solution is
    /// never worse than `start`.
    ///
    /// A built-in solver that improves solutions goes on from `start`, unless its own first solution is
    /// better, and its searches leave out whatever cannot beat `start`. Any other solver runs as usual, and
    /// the better of the two solutions is returned. Bounds are proved anew.
    ///
    /// # Errors
    ///
    /// [`SolveError::InvalidStart`] if the instance's checker refuses `start`, and otherwise as for `solve`.
    fn solve_from(
        &self,
        instance: &I,
        start: &I::Solution,
        options: &Options,
    ) -> Result<Outcome<I>, SolveError> {
        crate::start::solve_from(self, instance, start, options)
    }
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
