//! Warm starts, for any solver.

use std::sync::Arc;

use crate::{Instance, Options, Outcome, SolveError, Solver, Stage};

/// Runs the solver with `start` in its options, and falls back on `start` if the solver does worse.
pub(crate) fn solve_from<I: Instance>(
    solver: &(impl Solver<I> + ?Sized),
    instance: &I,
    start: &I::Solution,
    options: &Options,
) -> Result<Outcome<I>, SolveError> {
    let value = instance.evaluate(start).map_err(|cause| SolveError::InvalidStart(cause.into()))?;
    let mut options = options.clone();
    options.start = Some(Arc::new(start.clone()));
    let mut outcome = match solver.solve(instance, &options) {
        Err(SolveError::Stopped(stop)) => {
            let kept = Outcome::new(instance, solver.name(), start.clone(), I::Witness::default())?;
            Outcome { stop: Some(stop), ..kept }
        }
        result => result?,
    };
    if let Ok(solved) = &mut outcome.body
        && I::SENSE.prefers(value, solved.attained)
    {
        (solved.solution, solved.attained) = (start.clone(), value);
        solved.prove(instance.measure(), solved.proved)?;
        solved.stages.iter_mut().for_each(|stages| stages.solution = Stage::Start);
    }
    Ok(outcome)
}

/// The start in these options, if it is a valid solution of this instance. It need not be one, because a
/// solver that wraps another may pass its options on with a different instance.
pub fn start_in<'a, I: Instance>(options: &'a Options, instance: &I) -> Option<&'a I::Solution> {
    let start = options.start.as_ref()?.downcast_ref()?;
    instance.evaluate(start).is_ok().then_some(start)
}
