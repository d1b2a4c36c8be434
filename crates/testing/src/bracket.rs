//! The interval in which all answers so far place an optimum.

use geonetopt_api::{Certificate, Instance, Options, Outcome, Sense, SolveError, Solver};

/// By how much two limits may cross, relative. It covers the rounding of a turned copy and of a sum taken
/// in another order, and is a thousandth of the gap at which an outcome is called optimal.
const ROUNDING: f64 = 1e-9;

/// One end of the interval, and who stated it.
#[derive(Clone, Debug)]
struct Limit {
    value: f64,
    source: String,
}

/// The interval in which all answers so far place the optimum of an instance.
///
/// Every method panics if the interval becomes empty, and then prints the instance and the two answers
/// that contradict each other. An infeasible outcome counts as an optimum of infinity.
#[derive(Clone, Debug)]
pub struct Bracket<I> {
    instance: I,
    low: Limit,
    high: Limit,
}

impl<I: Instance> Bracket<I> {
    /// Starts with no knowledge of the optimum.
    pub fn new(instance: &I) -> Self {
        let unknown = |value| Limit { value, source: "nobody".to_owned() };
        Self {
            instance: instance.clone(),
            low: unknown(f64::NEG_INFINITY),
            high: unknown(f64::INFINITY),
        }
    }

    /// Runs every built-in solver that applies to the instance. Returns their outcomes, `auto`'s first.
    pub fn solve(&mut self, options: &Options) -> Vec<Outcome<I>> {
        self.solve_copy(&self.instance.clone(), 1.0, options)
    }

    /// As [`solve`](Self::solve), on a copy whose optimum is `scale` times that of the instance.
    pub fn solve_copy(&mut self, copy: &I, scale: f64, options: &Options) -> Vec<Outcome<I>> {
        I::SOLVERS.iter().filter_map(|solver| self.run(*solver, copy, scale, options)).collect()
    }

    /// Runs one solver on such a copy, and verifies its outcome. Returns `None` if the solver does not
    /// apply, or was stopped before it had an answer.
    ///
    /// # Panics
    ///
    /// If the solver fails, or the checker rejects its outcome.
    pub fn run(
        &mut self,
        solver: &dyn Solver<I>,
        copy: &I,
        scale: f64,
        options: &Options,
    ) -> Option<Outcome<I>> {
        let name = solver.name();
        let outcome = match solver.solve(copy, options) {
            Ok(outcome) => outcome,
            Err(SolveError::NotApplicable { .. } | SolveError::Stopped(_)) => return None,
            Err(error) => panic!("{name}: {error}\non {copy:?}\nwith {options:?}"),
        };
        if let Err(rejection) = copy.verify(&outcome) {
            panic!("{name}: {rejection}\non {copy:?}\nwith {options:?}");
        }
        let (objective, bound) = (outcome.objective() / scale, outcome.bound() / scale);
        let source = || format!("{name} with {options:?}, on {copy:?}");
        match I::SENSE {
            Sense::Maximize => self.narrow(objective, bound, source),
            _ => self.narrow(bound, objective, source),
        }
        Some(outcome)
    }

    /// Records the value of a solution that the test has built and scored on its own. Where an adversary
    /// picks the solution, it is the adversary's.
    pub fn plant(&mut self, value: f64) {
        let source = || "the planted solution".to_owned();
        match I::SENSE {
            Sense::Minimize => self.narrow(f64::NEG_INFINITY, value, source),
            _ => self.narrow(value, f64::INFINITY, source),
        }
    }

    /// Offers the checker a witness from anywhere: a forged one, or one made for another instance. Records the bound
    /// that it confirms, and tells whether it has accepted the witness.
    pub fn admit(&mut self, witness: &I::Witness) -> bool {
        let Ok(bound) = witness.check(&self.instance) else { return false };
        let source = || format!("the witness {witness:?}");
        match I::SENSE {
            Sense::Minimize => self.narrow(bound, f64::INFINITY, source),
            _ => self.narrow(f64::NEG_INFINITY, bound, source),
        }
        true
    }

    /// Whether the two ends have met, so that the optimum is known.
    pub fn is_closed(&self) -> bool {
        self.instance.measure().meets(self.low.value, self.high.value)
    }

    fn narrow(&mut self, low: f64, high: f64, source: impl Fn() -> String) {
        if low > self.low.value {
            self.low = Limit { value: low, source: source() };
        }
        if high < self.high.value {
            self.high = Limit { value: high, source: source() };
        }
        let Self { instance, low, high } = self;
        assert!(
            low.value <= high.value + ROUNDING * high.value.abs(),
            "the optimum of {instance:?}\nis at least {} by {}\nand at most {} by {}",
            low.value,
            low.source,
            high.value,
            high.source
        );
    }
}
