//! Spending a budget on several threads, so that the answer does not depend on their number.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{Budget, Stop};

/// The threads of one run. They start when they are first needed, and end with the run, so that the library
/// leaves rayon's global pool to the program.
#[derive(Clone, Debug, Default)]
pub(super) struct Workers(Arc<OnceLock<Option<ThreadPool>>>);

impl Workers {
    /// `None` if one thread is all that is allowed or that can be had.
    fn pool(&self, allowed: NonZeroUsize) -> Option<&ThreadPool> {
        let start = || {
            let threads = allowed.min(std::thread::available_parallelism().ok()?).get();
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok())?
        };
        (allowed.get() > 1).then(|| self.0.get_or_init(start).as_ref())?
    }
}

impl Budget {
    /// Runs `job` on each item, on as many threads as the options allow. Each run has an equal share of
    /// the work that is left, so the results do not depend on the number of threads.
    pub fn map<T: Send, R: Send>(
        &mut self,
        items: Vec<T>,
        job: impl Fn(T, &mut Self) -> R + Sync,
    ) -> Vec<R> {
        let limit = self.left() / items.len().max(1) as u64;
        let run = |item| {
            let mut share = self.for_job(limit);
            (job(item, &mut share), share.spent)
        };
        let results: Vec<(R, u64)> = self.run_all(items, 1, run);
        self.spent =
            results.iter().fold(self.spent, |spent, (_, more)| spent.saturating_add(*more));
        self.next_poll = 0;
        results.into_iter().map(|(result, _)| result).collect()
    }

    /// As [`map`](Self::map), for jobs of uneven size that are of use only if all are finished. They draw on
    /// the work that is left together.
    ///
    /// They succeed exactly if their total work fits, which does not depend on the order in which they run,
    /// provided that no job asks its meter what is left.
    ///
    /// # Errors
    ///
    /// The limit that has been reached.
    #[doc(hidden)]
    pub fn try_map<T: Send, R: Send>(
        &mut self,
        items: Vec<T>,
        job: impl Fn(T, &mut Self) -> Result<R, Stop> + Sync,
    ) -> Result<Vec<R>, Stop> {
        self.poll()?;
        let (left, total, failure) = (self.left(), AtomicU64::new(0), OnceLock::new());
        let run = |item| {
            failure.get().map_or(Ok(()), |&stop| Err(stop))?;
            let rest = left.checked_sub(total.load(Ordering::Relaxed)).ok_or(Stop::WorkBudget)?;
            let mut meter = self.for_job(rest);
            let result = job(item, &mut meter);
            total.fetch_add(meter.spent, Ordering::Relaxed);
            result.inspect_err(|&stop| _ = failure.set(stop))
        };
        let results = self.run_all(items, usize::MAX, run).into_iter().collect();
        // How far the jobs went past the limit depends on their order, so one unit past it is recorded.
        self.spent = self.spent.saturating_add(total.into_inner().min(left.saturating_add(1)));
        self.poll()?;
        results
    }

    /// Runs `run` on each item. A thread takes at most `longest` items at a time.
    fn run_all<T: Send, R: Send>(
        &self,
        items: Vec<T>,
        longest: usize,
        run: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
        self.for_each_index(slots.len(), longest, &|index| {
            let (item, result) = &mut *slots[index].lock().unwrap_or_else(PoisonError::into_inner);
            *result = item.take().map(&run);
        });
        slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
    }

    /// This is not generic, so rayon's code is compiled once. For each kind of job it would be a quarter of a solver's.
    fn for_each_index(&self, count: usize, longest: usize, job: &(dyn Fn(usize) + Sync)) {
        match self.pool_for(count) {
            Some(pool) => {
                pool.install(|| (0..count).into_par_iter().with_max_len(longest).for_each(job));
            }
            None => (0..count).for_each(job),
        }
    }

    fn pool_for(&self, jobs: usize) -> Option<&ThreadPool> {
        (jobs > 1).then(|| self.workers.pool(self.options.threads()))?
    }

    /// A meter for one job, with the same deadline and cancel flag. The observer, the start and the
    /// proof are the whole run's, and do not apply to a job.
    fn for_job(&self, limit: u64) -> Self {
        let (mut options, workers) = (self.options.clone(), self.workers.clone());
        (options.observer, options.start, options.wants_proof) = (None, None, false);
        Self { options, limit, spent: 0, next_poll: 0, reported: None, workers, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    fn budgets(units: u64) -> impl Iterator<Item = Budget> {
        let threads = [1, 2, 9].into_iter().filter_map(NonZeroUsize::new);
        let options = Options::new().with_work_budget(units);
        threads.map(move |threads| Budget::new(&options.clone().with_threads(threads)))
    }

    #[test]
    fn shares_do_not_depend_on_the_threads() {
        for mut budget in budgets(90) {
            let steps = budget.map(vec![1, 2, 3], |step, share| {
                (0..99_999).take_while(|_| share.spend(step).is_ok()).count()
            });
            assert_eq!((steps, budget.spend(0)), (vec![30, 15, 10], Err(Stop::WorkBudget)));
        }
    }

    #[test]
    fn uneven_jobs_succeed_exactly_if_their_total_fits() {
        let sizes: Vec<usize> = (1..=100).collect();
        let job = |size, meter: &mut Budget| meter.spend(size).map(|()| size);
        for mut budget in budgets(5050) {
            assert_eq!(budget.try_map(sizes.clone(), job).as_ref(), Ok(&sizes));
            assert_eq!((budget.spent(), budget.stop()), (5050, None));
        }
        for units in [5049, 70] {
            for mut budget in budgets(units) {
                assert_eq!(budget.try_map(sizes.clone(), job), Err(Stop::WorkBudget));
                assert_eq!(budget.spent(), units + 1);
            }
        }
    }
}
