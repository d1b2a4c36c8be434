//! Limits and hooks for one run of a solver.

use std::any::Any;
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::{Fault, InputError};

type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// Limits and hooks for one run of a solver.
///
/// A solver that reaches a limit returns the best valid answer that it has, and
/// [`Outcome::stop`](crate::Outcome::stop) names the limit. The work that a first valid answer and
/// its check take, close to linear in the input, is done even under a limit of zero.
///
/// ```
/// use std::time::Duration;
/// use geonetopt::{CancelFlag, Options};
///
/// let cancel = CancelFlag::new();
/// let options = Options::new()
///     .with_time_limit(Duration::from_secs(10))
///     .with_gap(0.01)?
///     .with_cancel(cancel.clone());
/// assert_eq!(options.work_budget(), None);
/// # Ok::<(), geonetopt::InputError>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    time_limit: Option<Duration>,
    work_budget: Option<u64>,
    gap: f64,
    seed: u64,
    threads: Option<NonZeroUsize>,
    pub(crate) wants_proof: bool,
    pub(crate) cancel: Option<CancelFlag>,
    pub(crate) observer: Option<Observer>,
    /// The solution that [`Solver::solve_from`](crate::Solver::solve_from) was given. It travels here, with
    /// its type erased, so that it reaches a built-in solver through any solver that wraps one.
    pub(crate) start: Option<Arc<dyn Any + Send + Sync>>,
}

impl Options {
    /// Some seconds of work on a current machine.
    const DEFAULT_WORK: u64 = 1_000_000_000;

    /// The default: a work budget of some seconds, no time limit, no gap, seed 0 and one thread.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops after this much wall-clock time, and lifts the default work budget.
    ///
    /// An answer cut short by time may differ from run to run. Without a time limit the clock is
    /// never read.
    #[must_use]
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Stops after this many units of work; a unit is about one distance or one edge visited.
    ///
    /// The same instance, seed and budget give the same answer on every run.
    #[must_use]
    pub fn with_work_budget(mut self, units: u64) -> Self {
        self.work_budget = Some(units);
        self
    }

    /// Stops once the [gap](crate::Outcome::gap) is at most `gap`: 0.01 for one percent. A solver
    /// that has no interim answers runs to its end.
    ///
    /// # Errors
    ///
    /// If `gap` is negative or not finite.
    pub fn with_gap(mut self, gap: f64) -> Result<Self, InputError> {
        if !gap.is_finite() {
            return Err(Fault::NotFinite(gap).at("gap"));
        }
        if gap < 0.0 {
            return Err(Fault::Negative(gap).at("gap"));
        }
        self.gap = gap;
        Ok(self)
    }

    /// Stops soon after the flag is raised.
    #[must_use]
    pub fn with_cancel(mut self, flag: CancelFlag) -> Self {
        self.cancel = Some(flag);
        self
    }

    /// Calls `observer` when the objective or the bound changes, last with the final values. A
    /// solver that has no interim answers calls it once.
    #[must_use]
    pub fn with_progress(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Seeds every random choice that can affect the answer.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Allows a solver up to this many threads. It may use fewer, and uses no more than the machine has.
    ///
    /// Under a work budget, the answer is the same for any number of threads.
    #[must_use]
    pub fn with_threads(mut self, threads: NonZeroUsize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Asks for a proof that the checker can replay, where the bound would otherwise rest on a
    /// [claim](crate::Claim). The proof becomes the outcome's witness.
    ///
    /// The solver first runs as usual, and then searches for the proof, which gets at least about half of the
    /// budget. So allow two to three times as much as without one. If a limit stops that search, the outcome has
    /// the bound that the proof has reached. The solver keeps its claim only if that makes the solution optimal, or
    /// if the proof would be too large, and [`Outcome::stop`](crate::Outcome::stop) then says so.
    /// [Progress](Self::with_progress) shows the bound of the proof once its search has begun, so it drops back once.
    ///
    /// ```
    /// use geonetopt::prelude::*;
    ///
    /// let lattice = (0..36).map(|i| [f64::from(i % 6), f64::from(i / 6)]);
    /// let mesh = Broadcast::new(lattice, 1.0)?;
    /// assert!(mesh.verify_strict(&mesh.solve()?).is_err());
    ///
    /// let proved = mesh.solve_with(&Options::new().with_proof())?;
    /// assert_eq!(mesh.verify_strict(&proved)?.status(), Status::Optimal);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_proof(mut self) -> Self {
        self.wants_proof = true;
        self
    }

    /// The time limit, if there is one.
    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    /// The work budget in force: the one set, else the default unless there is a time limit.
    pub fn work_budget(&self) -> Option<u64> {
        self.work_budget.or(self.time_limit.is_none().then_some(Self::DEFAULT_WORK))
    }

    /// The gap at which a solver may stop.
    pub fn gap(&self) -> f64 {
        self.gap
    }

    /// The seed for random choices.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The most threads that a solver may use.
    pub fn threads(&self) -> NonZeroUsize {
        self.threads.unwrap_or(NonZeroUsize::MIN)
    }

    /// Whether a proof is asked for.
    pub fn wants_proof(&self) -> bool {
        self.wants_proof
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("time_limit", &self.time_limit)
            .field("work_budget", &self.work_budget())
            .field("gap", &self.gap)
            .field("seed", &self.seed)
            .field("threads", &self.threads())
            .field("wants_proof", &self.wants_proof)
            .finish_non_exhaustive()
    }
}

/// Stops running solvers from another thread or a callback. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct CancelFlag(Arc<AtomicBool>);

impl CancelFlag {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Raises the flag, for good.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The state of a run, as passed to [`Options::with_progress`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The best objective so far.
    pub objective: f64,
    /// The best bound so far.
    pub bound: f64,
    /// The units of work spent so far.
    pub work: u64,
}
