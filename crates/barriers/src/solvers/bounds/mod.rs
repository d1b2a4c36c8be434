//! Lower bounds from one wall, from escape paths, from the faces of a barrier, and from their rings.

mod face_count;
mod packing;
mod sharing;
mod spiral;
mod usage;

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Basis, Budget, SolveError, Stage, Stop};

use super::escapes::near_goals;
use super::loops::Wall;
use super::{Field, Incumbent, SUM_ERROR, claim};
use crate::Witness;
use crate::instance::Goal;
use face_count::FaceCount;
use packing::Packing;
pub(super) use sharing::Sharing;

/// A packing ends at this load if it is only to back up a search. Otherwise it goes on by one for each disk, so that
/// a small instance still ends at once, but not beyond the second load, from which it gains hardly anything.
const QUICK_LOAD: f64 = 60.0;
const MOST_LOAD: f64 = 20_000.0;

/// A step gives each packing this many times the work of weighing all paths, which it does once at its end.
const WORK_PER_WEIGHING: usize = 16;

/// The least work that a step counts on for weighing, so that the first step gives a useful bound.
const LEAST_WEIGHING: usize = 25_000;

/// The paths and the count of faces end once the witness of rings is this many times as high. They rise by less after
/// their first steps.
const HOPELESS_LEAD: f64 = 1.2;

/// The work of finding the disks that hold a point.
const WORK_PER_POINT: usize = 100;

/// The goals of cutting off some points that no disk holds, and that are all to be separated. There are three or more,
/// or else none.
fn rivals(field: &Field, budget: &mut Budget) -> Result<Vec<Goal>, Stop> {
    let (instance, mut goals) = (field.instance, Vec::<Goal>::new());
    for goal in (0..instance.points().len()).map(Goal::outside) {
        let holders = field.holders(goal).len();
        let rivals = if instance.pairs().is_some() { &goals[..] } else { &[] };
        budget.spend(WORK_PER_POINT + holders + rivals.len())?;
        if holders == 0
            && rivals.iter().all(|kept| instance.asks(Goal::pair([kept.point, goal.point])))
        {
            goals.push(goal);
        }
    }
    if goals.len() < 3 {
        goals.clear();
    }
    Ok(goals)
}

/// Every barrier contains a wall for each goal, and so costs no less than the lightest. A wall from a search
/// that was cut short proves nothing.
pub(super) fn from_wall(best: &mut Incumbent, goal: Goal, wall: &Wall, budget: &mut Budget) {
    if !wall.is_lightest {
        return;
    }
    claim(best, wall.weight, Basis::Search);
    let is_plain = best.instance.costs().is_none() && wall.disks.len() > 1;
    if let Some(other) = goal.other.filter(|_| is_plain)
        && let Some((witness, size)) =
            spiral::witness(best.setup, [goal.point, other], wall.disks.len(), budget)
    {
        best.credit(Stage::Relaxation, |best| best.offer_witness(size as f64, witness));
    }
}

/// A quick packing of the escape paths for one goal.
pub(super) fn from_few_paths(
    best: &mut Incumbent,
    goal: Goal,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut packing = Packing::new(best.setup, vec![goal], QUICK_LOAD);
    let result = packing.advance(best.setup, usize::MAX, budget);
    offer_paths(best, &packing);
    result
}

/// Returns the paths' total weight.
fn offer_paths(best: &mut Incumbent, packing: &Packing) -> f64 {
    let paths = packing.paths(best.setup);
    let total: f64 = paths.iter().map(|path| path.weight).sum();
    best.offer_witness(total * (1.0 - SUM_ERROR), Witness::Paths { paths });
    total
}

/// The two bounds that rise step by step: the paths between the goals' points, and the count of faces. They start at
/// the first step.
#[derive(Default)]
pub(super) struct Bounds(Option<(Packing, FaceCount)>);

impl Bounds {
    pub(super) fn step(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let field = best.setup;
        let load = MOST_LOAD.min(QUICK_LOAD + field.instance.disks().len() as f64);
        let (paths, faces) = match &mut self.0 {
            Some(bounds) => bounds,
            unset => unset.insert((
                Packing::new(field, near_goals(field)?, load),
                FaceCount::new(field, load, budget)?,
            )),
        };
        faces.find_rings(field, budget)?;
        // Both packings get the same work, so that neither thread waits. One that a limit stops is still a packing.
        let weighing = paths.effort() + faces.escapes.effort();
        budget.map(vec![&mut *paths, &mut faces.escapes], |packing, budget| {
            _ = packing.advance(field, WORK_PER_WEIGHING * weighing.max(LEAST_WEIGHING), budget);
        });
        let (packed, counted) = (offer_paths(best, paths), faces.bound(field));
        claim(best, counted, Basis::Theorem);
        budget.spend(weighing)?;
        let is_behind = matches!(best.witness(), Witness::Rings(_))
            && best.witnessed() > HOPELESS_LEAD * packed.max(counted);
        Ok(if is_behind || (paths.is_finished() && faces.is_finished()) {
            Step::Done
        } else {
            Step::More
        })
    }
}
