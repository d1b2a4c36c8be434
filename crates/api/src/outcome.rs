//! What a solver returns.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::skeleton::tolerance;
use crate::{Certificate, Instance, Rejection, Stage, Stages, Stop};

/// Which way an objective is optimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sense {
    /// The solution gives the objective, and the certificate a bound below it.
    Minimize,
    /// The solution gives the objective, and the certificate a bound above it.
    Maximize,
    /// The objective is the least value that withstands an adversary, so the roles are swapped:
    /// the certificate gives the objective, and the solution, the adversary's, a bound below it.
    Withstand,
}

impl Sense {
    /// Turns the solution's and the certificate's value into objective and bound, and back.
    pub(crate) fn arrange(self, first: f64, second: f64) -> (f64, f64) {
        if self == Self::Withstand { (second, first) } else { (first, second) }
    }

    /// Whether `a` is strictly better than `b` for whoever picks the solution.
    pub(crate) fn prefers(self, a: f64, b: f64) -> bool {
        if self == Self::Minimize { a < b } else { a > b }
    }

    /// The optimum of an instance without solutions.
    pub(crate) fn worst(self) -> f64 {
        if self == Self::Minimize { f64::INFINITY } else { f64::NEG_INFINITY }
    }
}

/// What kind of number an objective is, which decides when it meets its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// A whole number. It meets only an equal bound.
    Count,
    /// A length or a cost. It meets a bound within 10⁻⁶, relative.
    Real,
}

impl Measure {
    /// Whether an objective and a bound are close enough for [`Status::Optimal`].
    pub fn meets(self, objective: f64, bound: f64) -> bool {
        self.within(objective, bound, tolerance::OPTIMAL)
    }

    /// Whether two computations of one value agree, up to their rounding.
    pub(crate) fn agrees(self, a: f64, b: f64) -> bool {
        self.within(a, b, tolerance::RECOMPUTED)
    }

    pub(crate) fn within(self, a: f64, b: f64, tolerance: f64) -> bool {
        a == b || (self == Self::Real && (a - b).abs() <= tolerance * a.abs().min(b.abs()))
    }

    pub(crate) fn status(self, objective: f64, bound: f64) -> Status {
        if self.meets(objective, bound) { Status::Optimal } else { Status::Feasible }
    }
}

/// What an outcome proves. Why the run ended is told apart, by [`Outcome::stop`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// The objective [meets](Measure::meets) the bound: exactly for a count, and else to 10⁻⁶, relative.
    Optimal,
    /// The solution is valid, and the optimum lies between objective and bound.
    Feasible,
    /// No solution exists.
    Infeasible,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
        })
    }
}

/// What a [`Claim`] rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Basis {
    /// The solver ruled out everything better by exhaustive search.
    Search,
    /// A theorem that the solver's documentation names.
    Theorem,
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Search => "search",
            Self::Theorem => "a theorem",
        })
    }
}

/// A value that no solution beats, proved by the solver but without a witness to re-check.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Claim {
    /// The value.
    pub value: f64,
    /// How the solver proved it.
    pub basis: Basis,
}

/// A solver's answer: a valid solution with a proved bound, or the reason why there is none.
///
/// With serde it takes the form of a stored answer. A deserialised outcome states whatever the
/// file did, so pass it to [`Instance::verify`].
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome<I: Instance> {
    pub(crate) solver: String,
    pub(crate) stop: Option<Stop>,
    pub(crate) body: Result<Solved<I>, I::Infeasibility>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solved<I: Instance> {
    pub solution: I::Solution,
    pub witness: I::Witness,
    /// The value of the solution.
    pub attained: f64,
    /// The value that no solution beats.
    pub proved: f64,
    /// What `proved` rests on, where it goes beyond the witness.
    pub basis: Option<Basis>,
    pub status: Status,
    pub stages: Option<Stages>,
}

impl<I: Instance> Solved<I> {
    /// Sets the proved value, which may pass the attained one by rounding alone.
    pub(crate) fn prove(
        &mut self,
        measure: Measure,
        value: f64,
    ) -> Result<(), Rejection<I::Violation>> {
        self.proved = settle::<I>(measure, self.attained, value)?;
        self.status = measure.status(self.attained, self.proved);
        Ok(())
    }
}

/// Returns `proved`, moved back to `attained` if rounding took it past.
pub(crate) fn settle<I: Instance>(
    measure: Measure,
    attained: f64,
    proved: f64,
) -> Result<f64, Rejection<I::Violation>> {
    if attained == proved || I::SENSE.prefers(proved, attained) {
        Ok(proved)
    } else if measure.agrees(attained, proved) {
        Ok(attained)
    } else {
        Err(Rejection::Contradiction { attained, proved })
    }
}

impl<I: Instance> Outcome<I> {
    /// Wraps a solution and a witness. The problem's checker computes objective and bound from
    /// them, so neither can be misstated. Pass the default witness if you have none.
    ///
    /// # Errors
    ///
    /// If the solution or the witness is not valid for the instance.
    pub fn new(
        instance: &I,
        solver: &str,
        solution: I::Solution,
        witness: I::Witness,
    ) -> Result<Self, Rejection<I::Violation>> {
        let attained = instance.evaluate(&solution).map_err(Rejection::Solution)?;
        let proved = witness.check(instance).map_err(Rejection::Certificate)?;
        let status = Status::Feasible;
        let mut solved =
            Solved { solution, witness, attained, proved, basis: None, status, stages: None };
        solved.prove(instance.measure(), proved)?;
        Ok(Self { solver: solver.to_owned(), stop: None, body: Ok(solved) })
    }

    /// Wraps the reason why the instance has no solution.
    ///
    /// # Errors
    ///
    /// If the reason does not hold for the instance.
    pub fn infeasible(
        instance: &I,
        solver: &str,
        reason: I::Infeasibility,
    ) -> Result<Self, Rejection<I::Violation>> {
        let outcome = Self { solver: solver.to_owned(), stop: None, body: Err(reason) };
        crate::verification::verify(instance, &outcome)?;
        Ok(outcome)
    }

    /// Adds that no solution beats `value`, which the solver has proved without a witness. It has
    /// no effect where the outcome already proves as much, or is optimal.
    ///
    /// # Errors
    ///
    /// If the outcome's own solution beats `value`.
    pub fn with_claim(
        mut self,
        instance: &I,
        value: f64,
        basis: Basis,
    ) -> Result<Self, Rejection<I::Violation>> {
        if let Ok(solved) = &mut self.body {
            let value = settle::<I>(instance.measure(), solved.attained, value)?;
            if solved.status != Status::Optimal && I::SENSE.prefers(solved.proved, value) {
                solved.prove(instance.measure(), value)?;
                solved.basis = Some(basis);
            }
        }
        Ok(self)
    }

    /// Replaces the witness of an outcome without a claim, if the checker confirms more by the new one.
    pub(crate) fn offer_witness(
        &mut self,
        instance: &I,
        witness: I::Witness,
        stage: Stage,
    ) -> Result<(), Rejection<I::Violation>> {
        let value = witness.check(instance).map_err(Rejection::Certificate)?;
        if let Ok(solved) = &mut self.body
            && I::SENSE.prefers(solved.proved, value)
        {
            solved.prove(instance.measure(), value)?;
            solved.witness = witness;
            solved.stages.iter_mut().for_each(|stages| stages.bound = stage);
        }
        Ok(())
    }

    /// Optimal, feasible or infeasible.
    pub fn status(&self) -> Status {
        self.body.as_ref().map_or(Status::Infeasible, |solved| solved.status)
    }

    /// The value of the solution, or see [`Sense::Withstand`]. Infinite if there is none.
    pub fn objective(&self) -> f64 {
        self.values().0
    }

    /// The proved limit on how good an objective can be. Infinite if there is no solution.
    pub fn bound(&self) -> f64 {
        self.values().1
    }

    fn values(&self) -> (f64, f64) {
        match &self.body {
            Ok(solved) => I::SENSE.arrange(solved.attained, solved.proved),
            Err(_) => (I::SENSE.worst(), I::SENSE.worst()),
        }
    }

    /// By what share the larger of objective and bound exceeds the smaller: 0.05 says that the
    /// objective is within 5% of the optimum. Infinite if only the smaller is zero.
    pub fn gap(&self) -> f64 {
        relative_gap(self.objective(), self.bound())
    }

    /// The solution, unless the instance is infeasible.
    pub fn solution(&self) -> Option<&I::Solution> {
        self.body.as_ref().ok().map(|solved| &solved.solution)
    }

    /// Takes the solution.
    ///
    /// # Errors
    ///
    /// The reason why there is none.
    pub fn into_solution(self) -> Result<I::Solution, I::Infeasibility> {
        self.body.map(|solved| solved.solution)
    }

    /// The evidence for the bound, unless the instance is infeasible.
    pub fn witness(&self) -> Option<&I::Witness> {
        self.body.as_ref().ok().map(|solved| &solved.witness)
    }

    /// What the solver proved beyond its witness, if anything.
    pub fn claim(&self) -> Option<Claim> {
        let solved = self.body.as_ref().ok()?;
        Some(Claim { value: solved.proved, basis: solved.basis? })
    }

    /// Why there is no solution, if there is none.
    pub fn infeasibility(&self) -> Option<&I::Infeasibility> {
        self.body.as_ref().err()
    }

    /// The name of the solver that was run.
    pub fn solver(&self) -> &str {
        &self.solver
    }

    /// Which stages of the run gave the solution and the bound.
    ///
    /// It is `None` for an infeasible instance, and where the solver or the stored answer does not say.
    pub fn stages(&self) -> Option<Stages> {
        self.body.as_ref().ok()?.stages
    }

    /// The limit that ended the run, or `None` if the method ran to its end.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

/// One line, with the formatter's precision.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let pair = RelayNetwork::new([[0.0, 0.0], [1.0, 1.0]], 0)?;
/// let outcome = pair.solve()?;
/// assert_eq!(format!("{outcome:.2}"), "optimal: objective 1.41, bound 1.41");
/// assert_eq!(format!("{:.1}", pair.verify(&outcome)?), "optimal: objective 1.4, bound 1.4");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl<I: Instance> fmt::Display for Outcome<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.infeasibility() {
            Some(reason) => write!(f, "{}: {reason}", self.status()),
            None => write_values(f, self.status(), self.objective(), self.bound()),
        }
    }
}

/// Passes the formatter's precision on to the numbers.
pub(crate) fn write_values(
    f: &mut fmt::Formatter<'_>,
    status: Status,
    objective: f64,
    bound: f64,
) -> fmt::Result {
    write!(f, "{status}: objective ")?;
    fmt::Display::fmt(&objective, f)?;
    f.write_str(", bound ")?;
    fmt::Display::fmt(&bound, f)
}

pub(crate) fn relative_gap(a: f64, b: f64) -> f64 {
    if a == b { 0.0 } else { (a - b).abs() / a.abs().min(b.abs()) }
}
