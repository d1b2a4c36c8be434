//! The meter that enforces [`Options`] inside a solver.

mod allowance;
mod threads;

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

pub use allowance::{Allowance, Interruption};
use threads::Workers;

use crate::outcome::relative_gap;
use crate::{Instance, Options, Outcome, Progress, SolveError};

/// Units of work between two looks at the clock and the cancel flag. That is some ten microseconds, beside
/// which a look costs nothing.
const POLL_INTERVAL: u64 = 1 << 14;

/// The limit that ended a run before its method was through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// See [`Options::with_time_limit`].
    #[error("the time limit was reached")]
    TimeLimit,
    /// See [`Options::with_work_budget`].
    #[error("the work budget was spent")]
    WorkBudget,
    /// See [`Options::with_cancel`].
    #[error("the run was cancelled")]
    Cancelled,
    /// See [`Options::with_gap`].
    #[error("the requested gap was reached")]
    GapReached,
    /// A proof was [asked for](Options::with_proof), and none of the bound was found within the limits on a proof's
    /// size. What goes beyond the witness rests on the solver's claim.
    #[error("no proof of the bound fits the limits on a proof's size")]
    ProofLimit,
}

/// Meters one run of a solver against its [`Options`]. Once stopped, it stays stopped.
///
/// ```
/// use geonetopt::{Budget, Options, Stop};
///
/// let mut budget = Budget::new(&Options::new().with_work_budget(100));
/// assert_eq!(budget.spend(60), Ok(()));
/// assert_eq!(budget.spend(60), Err(Stop::WorkBudget));
/// ```
#[derive(Debug)]
pub struct Budget {
    options: Options,
    /// The most work in all. An [`Allowance`] lowers it and the deadline for a while.
    limit: u64,
    deadline: Option<Instant>,
    /// When half of the time limit has passed.
    half_time: Option<Instant>,
    spent: u64,
    next_poll: u64,
    stop: Option<Stop>,
    reported: Option<(f64, f64)>,
    workers: Workers,
}

impl Budget {
    /// Starts the meter.
    pub fn new(options: &Options) -> Self {
        let timing = options.time_limit().map(|limit| (now(), limit));
        let after = |divisor| timing.and_then(|(start, limit)| start.checked_add(limit / divisor));
        Self {
            options: options.clone(),
            limit: options.work_budget().unwrap_or(u64::MAX),
            deadline: after(1),
            half_time: after(2),
            spent: 0,
            next_poll: 0,
            stop: None,
            reported: None,
            workers: Workers::default(),
        }
    }

    /// A meter that never stops.
    pub fn unlimited() -> Self {
        Self::new(&Options::new().with_work_budget(u64::MAX))
    }

    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// Records work. It is cheap enough for inner loops.
    ///
    /// # Errors
    ///
    /// The limit that has been reached.
    #[inline]
    pub fn spend(&mut self, units: usize) -> Result<(), Stop> {
        self.spent = self.spent.saturating_add(units as u64);
        if self.spent < self.next_poll { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Stop> {
        let limit = self.limit;
        if let Some(stop) = self.stop {
            Err(stop)
        } else if self.options.cancel.as_ref().is_some_and(crate::CancelFlag::is_cancelled) {
            self.halt(Stop::Cancelled)
        } else if self.spent > limit {
            self.halt(Stop::WorkBudget)
        } else if self.deadline.is_some_and(|deadline| now() >= deadline) {
            self.halt(Stop::TimeLimit)
        } else {
            self.next_poll = self.spent.saturating_add(POLL_INTERVAL).min(limit.saturating_add(1));
            Ok(())
        }
    }

    fn halt(&mut self, stop: Stop) -> Result<(), Stop> {
        self.next_poll = 0;
        Err(*self.stop.get_or_insert(stop))
    }

    /// Announces the best objective and bound so far.
    ///
    /// # Errors
    ///
    /// The limit that has been reached, which may be the requested gap.
    pub fn report(&mut self, objective: f64, bound: f64) -> Result<(), Stop> {
        self.notify(objective, bound);
        if self.is_gap_reached(objective, bound) {
            return self.halt(Stop::GapReached);
        }
        self.poll()
    }

    pub(crate) fn is_gap_reached(&self, objective: f64, bound: f64) -> bool {
        self.options.gap() > 0.0 && relative_gap(objective, bound) <= self.options.gap()
    }

    /// Whether half of the whole run's work or time is gone.
    pub(crate) fn is_half_spent(&self) -> bool {
        self.options.work_budget().is_some_and(|units| self.spent >= units / 2)
            || self.half_time.is_some_and(|half_time| now() >= half_time)
    }

    /// Names the limit that the outcome will give, unless the run was stopped already.
    pub(crate) fn record_stop(&mut self, stop: Stop) {
        _ = self.halt(stop);
    }

    fn notify(&mut self, objective: f64, bound: f64) {
        let changed = self.reported.replace((objective, bound)) != Some((objective, bound));
        if let Some(observer) = self.options.observer.as_ref().filter(|_| changed) {
            observer(Progress { objective, bound, work: self.spent });
        }
    }

    /// Runs a step that improves an answer in hand, and that a limit may therefore cut short.
    ///
    /// # Errors
    ///
    /// Any error of the step but [`SolveError::Stopped`].
    pub fn attempt(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<(), SolveError>,
    ) -> Result<(), SolveError> {
        match step(self) {
            Err(SolveError::Stopped(_)) => Ok(()),
            other => other,
        }
    }

    /// The units of work that the work budget still allows. A time limit may come sooner.
    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// The time that the time limit still allows, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(now()))
    }

    /// The units of work recorded so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The limit that has stopped the run, if any.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// Ends the run: announces the final values, and records in the outcome why it stopped.
    pub fn finish<I: Instance>(mut self, mut outcome: Outcome<I>) -> Outcome<I> {
        self.notify(outcome.objective(), outcome.bound());
        outcome.stop = self.stop;
        outcome
    }
}

#[expect(clippy::disallowed_methods, reason = "the one place that reads the clock")]
fn now() -> Instant {
    #[cfg(test)]
    tests::CLOCK_READS.with(|reads| reads.set(reads.get() + 1));
    Instant::now()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;
    use crate::CancelFlag;

    thread_local!(pub(super) static CLOCK_READS: Cell<u32> = const { Cell::new(0) });

    #[test]
    fn the_clock_is_read_only_under_a_time_limit() {
        let mut budget = Budget::new(&Options::new());
        while budget.spend(1 << 20).is_ok() {}
        assert_eq!((budget.stop(), CLOCK_READS.get()), (Some(Stop::WorkBudget), 0));
        Budget::new(&Options::new().with_time_limit(Duration::ZERO));
        assert_eq!(CLOCK_READS.get(), 1);
    }

    #[test]
    fn extreme_time_limits_work() {
        let within = |limit| Budget::new(&Options::new().with_time_limit(limit)).spend(usize::MAX);
        assert_eq!(within(Duration::ZERO), Err(Stop::TimeLimit));
        assert_eq!(within(Duration::MAX), Ok(()));
    }

    #[test]
    fn the_work_budget_is_exact() {
        let mut budget = Budget::new(&Options::new().with_work_budget(50_000));
        assert_eq!((0..99_999).take_while(|_| budget.spend(1).is_ok()).count(), 50_000);
    }

    #[test]
    fn the_first_stop_is_kept() {
        let flag = CancelFlag::new();
        let mut budget =
            Budget::new(&Options::new().with_cancel(flag.clone()).with_gap(0.1).unwrap());
        assert_eq!(budget.report(12.0, 10.0), Ok(()));
        assert_eq!(budget.report(10.5, 10.0), Err(Stop::GapReached));
        flag.cancel();
        assert_eq!(budget.spend(0), Err(Stop::GapReached));
    }
}
