//! A first barrier, and ways to improve it.

mod builder;
mod clusters;
mod rebuilding;
mod window;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};

use super::loops::WallFinder;
use super::{Faces, Incumbent, reason, recursive, run, sorted};
use crate::Barrier;
pub(super) use builder::Builder;
pub(super) use clusters::ClusterRings;
pub(super) use rebuilding::Rebuilding;

/// `local-search`: starts from [`Recursive`](super::Recursive), or for listed goals from one wall after
/// another. Then it takes windows of some dozen disks, several at a time. In each it drops the disks that are not
/// needed, removes others, and builds new walls that use the standing ones for free, so that neighbouring points come
/// to share walls.
/// For a perimeter, it also tries one ring around each cluster of points. In turns with that, it raises the bound.
///
/// - **Applies to** every instance with up to 30 million pairs of touching disks.
/// - **Guarantee:** never worse than `recursive`, where that applies.
/// - **Complexity:** for each window, a test of the whole barrier. For each try, a few runs of `two-point` and a
///   test for each disk, all within the window. Under a time limit it goes on until the gap is closed. Otherwise it
///   also ends after 40 tries for each point without a gain.
/// - **Certificate:** [`Witness::Paths`](crate::Witness::Paths), or that of `recursive`. For three points or more that
///   are all to be separated, it is mostly [`Witness::Rings`](crate::Witness::Rings). Where points times disks pass
///   a million, the bound rests on a theorem instead: it is half of each point's cheapest ring and of the cost of
///   cutting them all off from the outside, less one disk for each point. A [`Proof`](crate::Proof) that is asked for
///   comes from the branch and cut of `exact`.
/// - **Errors:** [`SolveError::TooLarge`] with more pairs of touching disks.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let disks = [Disk::new([0.0, 0.0], 1.0), Disk::new([5.0, 0.0], 1.0), Disk::new([2.5, 0.0], 3.0)];
/// let field = Barrier::new(disks, [[0.0, 0.0], [5.0, 0.0], [9.0, 0.0]])?.with_costs([1.0, 1.0, 1.5])?;
/// assert_eq!(barrier::LocalSearch.solve(&field, &Options::new())?.objective(), 1.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct LocalSearch;

impl Solver<Barrier> for LocalSearch {
    fn name(&self) -> &'static str {
        "local-search"
    }

    fn solve(&self, instance: &Barrier, options: &Options) -> Result<Outcome<Barrier>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    super::solve(best, 0, budget)
}

/// Offers a first barrier, or finds that there is none.
pub(super) fn construct(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    if best.instance.pairs().is_none() {
        return recursive::solve(best, budget);
    }
    let (field, mut disks) = (best.setup, Vec::new());
    let (mut finder, mut faces) = (WallFinder::new(field), Faces::new(field, &[], budget)?);
    for goal in best.instance.goals() {
        if !faces.meets(goal) {
            let Some(wall) = finder.cheapest(goal, budget)? else {
                best.refute(reason(goal));
                return Ok(());
            };
            disks.extend(&wall.disks);
            faces.add_wall(field, wall.disks, budget)?;
        }
    }
    best.offer(sorted(disks));
    Ok(())
}
