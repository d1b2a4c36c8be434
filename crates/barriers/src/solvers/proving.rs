//! The search for a [`Proof`].

use geonetopt_api::{Budget, SolveError};

use super::loops::WallFinder;
use super::{Incumbent, exact};
use crate::instance::Goal;
use crate::proof::{Escape, Form};
use crate::{Proof, Witness};

pub(super) fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<Witness>, SolveError> {
    budget.spend(0)?;
    let goals: Vec<Goal> = best.instance.goals().take(2).collect();
    let form = match goals[..] {
        [goal] => Some(walls(best, goal, budget)?),
        _ => exact::prove(best, budget)?.map(Form::BranchAndCut),
    };
    Ok(form.map(|form| Witness::Proof(Proof(form))))
}

/// Every wall has a disk that holds a point of the goal, or one on a bank of its segment.
fn walls(best: &mut Incumbent, goal: Goal, budget: &mut Budget) -> Result<Form, SolveError> {
    let field = best.setup;
    // The checker searches from the same disks. So this search also tells whether the limits leave time for that.
    let mut finder = WallFinder::new(field);
    let limit = finder.cheapest(goal, budget)?.map_or(0.0, |wall| wall.weight);
    budget.spend(0)?;
    best.claim_searched(limit);

    let mut disks = field.holders(goal);
    disks.dedup();
    let mut roots = finder.roots(field.contacts()?, &field.segment(goal));
    roots.retain(|root| disks.binary_search(root).is_err());
    disks.append(&mut roots);
    Ok(Form::Walls {
        escape: Escape { from: goal.point, to: goal.other, third: None, disks },
        limit,
    })
}
