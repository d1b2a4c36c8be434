//! Separating two points exactly.

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};

use super::loops::LoopFinder;
use super::{Field, Found, run};
use crate::Barrier;

/// `two-point`: takes a disk that holds one of the points, if there is one. Otherwise it finds the
/// shortest loop of touching disks that crosses the segment between the points an odd number of
/// times, by a breadth-first search from each disk on one bank of the segment.
///
/// - **Applies to** exactly two points, and up to 30 million pairs of touching disks.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** O(b m) time at worst, for b disks on the bank and m pairs of touching disks.
/// - **Certificate:** [`Witness::Spiral`](crate::Witness::Spiral). It may fall a disk or two short,
///   and then the rest stands on the search.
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
        if instance.points().len() != 2 {
            return Err(SolveError::NotApplicable { needs: "exactly two points" });
        }
        run(instance, self.name(), options, solve)
    }
}

pub(super) fn solve(field: &Field, budget: &mut Budget) -> Result<Found, SolveError> {
    const PAIR: [usize; 2] = [0, 1];
    if let Some(disk) = PAIR.into_iter().find_map(|point| field.holder(point)) {
        return Ok(Found::Barrier { disks: vec![disk], hardest: None });
    }
    Ok(match LoopFinder::new(field, field.contacts()?).shortest(PAIR, budget) {
        Some(found) => Found::Barrier {
            hardest: found.is_shortest.then_some((PAIR, found.disks.len())),
            disks: found.disks,
        },
        None => Found::Inseparable(PAIR),
    })
}
