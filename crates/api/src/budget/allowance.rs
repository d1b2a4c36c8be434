//! Lending a part of the budget to one step of a method.

use super::{Budget, Stop, now};
use crate::SolveError;

/// How much of a [`Budget`] one step may use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Allowance {
    share: f64,
    units: u64,
}

impl Allowance {
    /// This share, from 0 to 1, of the work and of the time that are left.
    pub const fn share(share: f64) -> Self {
        Self { share, units: u64::MAX }
    }

    /// So many units of work, or all that is left if that is less.
    pub const fn work(units: u64) -> Self {
        Self { share: 1.0, units }
    }

    /// The same, but no more than so many units of work.
    #[must_use]
    pub const fn at_most(self, units: u64) -> Self {
        Self { units, ..self }
    }
}

/// An error that may say no more than that a limit was reached.
pub trait Interruption: From<Stop> {
    /// Whether it does.
    fn is_stop(&self) -> bool;
}

impl Interruption for Stop {
    fn is_stop(&self) -> bool {
        true
    }
}

impl Interruption for SolveError {
    fn is_stop(&self) -> bool {
        matches!(self, Self::Stopped(_))
    }
}

impl Budget {
    /// Runs `step` under tighter limits. Returns `None` if those stopped it, and the run can go on.
    ///
    /// # Errors
    ///
    /// Any other error of the step, or the run's own limit.
    #[doc(hidden)]
    pub fn within<R, E: Interruption>(
        &mut self,
        allowance: Allowance,
        step: impl FnOnce(&mut Self) -> Result<R, E>,
    ) -> Result<Option<R>, E> {
        self.poll()?;
        let outer = (self.limit, self.deadline);
        let units = allowance.units.min((self.left() as f64 * allowance.share) as u64);
        self.limit = self.limit.min(self.spent.saturating_add(units));
        self.shorten_time(allowance.share);
        self.next_poll = 0;

        let result = step(self);

        (self.limit, self.deadline) = outer;
        // The next poll finds out whether the run's own limit was reached too.
        let ran_out = self.stop.take_if(|stop| matches!(stop, Stop::WorkBudget | Stop::TimeLimit));
        let state = if ran_out.is_some() || result.is_err() { self.poll() } else { Ok(()) };
        match result {
            Err(error) if error.is_stop() => Ok(state.map(|()| None)?),
            result => result.map(Some),
        }
    }

    /// Moves the deadline forward, so that this share of the time is left.
    pub(crate) fn shorten_time(&mut self, share: f64) {
        if let Some(left) = self.time_left().filter(|_| share < 1.0) {
            self.deadline = now().checked_add(left.mul_f64(share)).or(self.deadline);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::Options;

    fn spin(budget: &mut Budget) -> Result<(), Stop> {
        loop {
            budget.spend(1)?;
        }
    }

    #[test]
    fn a_run_goes_on_after_an_allowance_is_spent() {
        let mut budget = Budget::new(&Options::new().with_work_budget(1000));
        assert_eq!(budget.within(Allowance::share(0.25), spin), Ok(None));
        assert_eq!((budget.spent(), budget.stop()), (251, None));
        assert_eq!(budget.within(Allowance::share(0.5).at_most(9), spin), Ok(None));
        assert_eq!(budget.within(Allowance::work(9), |budget| budget.spend(9)), Ok(Some(())));
        assert_eq!(budget.within(Allowance::work(5000), spin), Err(Stop::WorkBudget));
        assert_eq!((budget.spent(), budget.stop()), (1001, Some(Stop::WorkBudget)));
    }

    #[test]
    fn a_share_of_the_time_leaves_the_rest() {
        let mut budget = Budget::new(&Options::new().with_time_limit(Duration::from_hours(1)));
        assert_eq!(budget.within(Allowance::share(0.0), |budget| budget.spend(0)), Ok(None));
        assert_eq!(budget.spend(1), Ok(()));
    }

    #[test]
    fn reaching_the_gap_ends_the_whole_run() {
        let mut budget = Budget::new(&Options::new().with_gap(0.5).unwrap());
        let result = budget.within(Allowance::work(9), |budget| budget.report(11.0, 10.0));
        assert_eq!((result, budget.stop()), (Err(Stop::GapReached), Some(Stop::GapReached)));
    }
}
