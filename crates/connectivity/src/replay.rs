//! What the checkers of proofs on regions share.

use geonetopt_api::proof::{Flaw, Meter};
use geonetopt_api::{Budget, Options, SolveError};

/// The most work for one geometric computation in a replay. It is a tenth of what the whole replay may take.
pub(crate) const MAX_WORK: u64 = 1_000_000_000;

/// The units of work to look up one item in a sorted list.
pub(crate) const LOOKUP_WORK: usize = 4;

/// Runs a computation whose work is not known beforehand. A budget of its own stops it, and the meter is charged with
/// what it has spent.
pub(crate) fn metered<R, E: Into<SolveError>>(
    meter: &mut Meter,
    work: impl FnOnce(&mut Budget) -> Result<R, E>,
) -> Result<R, Flaw> {
    let mut budget = Budget::new(&Options::new().with_work_budget(MAX_WORK));
    let result = work(&mut budget).map_err(|error| match error.into() {
        SolveError::TooLarge { what, limit } => Flaw::TooLarge { what, limit: limit as u64 },
        _ => Flaw::TooLarge { what: "units of work to check one step", limit: MAX_WORK },
    })?;
    meter.charge(budget.spent() as usize).map(|()| result)
}

/// Shares out the numbers that a case allows: those that a split lists, and the others. Neither share is empty.
pub(crate) fn share_out(
    allowed: &[usize],
    listed: &[usize],
    meter: &mut Meter,
) -> Result<[Vec<usize>; 2], Flaw> {
    meter.charge(LOOKUP_WORK * allowed.len() + listed.len())?;
    Flaw::unless(listed.is_sorted(), "its list is not in rising order")?;
    let (first, second): (Vec<usize>, Vec<usize>) =
        allowed.iter().partition(|number| listed.binary_search(number).is_ok());
    Flaw::unless(first.len() == listed.len(), "it lists what the case does not allow")?;
    Flaw::unless(!first.is_empty() && !second.is_empty(), "it leaves one part empty")?;
    Ok([first, second])
}
