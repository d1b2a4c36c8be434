//! Meeting one goal exactly.

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};

use super::loops::WallFinder;
use super::{Incumbent, bounds, reason, run, sorted};
use crate::Barrier;

/// `two-point`: finds the cheapest loop of touching disks that crosses the segment between the points an
/// odd number of times, unless a disk that holds one of them is cheaper. It searches only from the disks on
/// one bank of the segment, each no farther than half the best loop so far.
///
/// - **Applies to** exactly one pair to separate, or one point to cut off from the outside; and up to 30
///   million pairs of touching disks.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** O(b m) time at worst, for b disks on the bank and m pairs of touching disks.
/// - **Certificate:** [`Witness::Spiral`](crate::Witness::Spiral), which may fall a disk or two short; with
///   costs or the outside, [`Witness::Paths`](crate::Witness::Paths). The rest stands on the search, or on
///   request on a [`Proof`](crate::Proof).
/// - **Errors:** [`SolveError::NotApplicable`] or [`SolveError::TooLarge`] for any other instance.
/// - **Reference:** this replaces the approximation of Kanade, *Combinatorial Optimization Problems
///   in Geometric Settings*, section 5.2.
///
/// ```
/// use geonetopt::barrier::TwoPoint;
/// use geonetopt::prelude::*;
///
/// let gap = Barrier::new([Disk::new([5.0, 0.0], 1.0)], [[0.0, 0.0], [9.0, 0.0]])?;
/// assert_eq!(TwoPoint.solve(&gap, &Options::new())?.status(), Status::Infeasible);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct TwoPoint;

impl Solver<Barrier> for TwoPoint {
    fn name(&self) -> &'static str {
        "two-point"
    }

    fn solve(&self, instance: &Barrier, options: &Options) -> Result<Outcome<Barrier>, SolveError> {
        if instance.goals().take(2).count() != 1 {
            return Err(SolveError::NotApplicable { needs: "exactly one pair or perimeter point" });
        }
        run(instance, self.name(), options, solve)
    }
}

pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    let Some(goal) = best.instance.goals().next() else { return Ok(()) };
    best.stage(Stage::SpecialCase, budget, |best, budget| {
        let Some(wall) = WallFinder::new(best.setup).cheapest(goal, budget)? else {
            best.refute(reason(goal));
            return Ok(());
        };
        best.offer(sorted(wall.disks.clone()));
        bounds::from_wall(best, goal, &wall, budget);
        // The search has settled the run, but the checker can confirm only what a witness proves.
        if goal.other.is_none() || best.instance.costs().is_some() {
            best.credit(Stage::Relaxation, |best| bounds::from_few_paths(best, goal, budget))?;
        }
        Ok::<(), SolveError>(())
    })
}
