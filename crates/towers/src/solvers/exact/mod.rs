//! Branch and cut, interleaved with local search.

mod arborescence;
mod heights;

use geonetopt_api::{Budget, SolveError};
use geonetopt_lp_primal_dual::BranchAndCut;

use super::ascent::Relaxation;
use super::local_search::Search;
use super::rungs::Grain;
use super::{Incumbent, Setting, unless_too_large};
use arborescence::Arborescence;

/// Beyond this many arcs the linear programs are too slow to help.
const MAX_ARCS: usize = 40_000;

/// Up to this many sites, rungs lie close and the work goes mostly to the proof.
const FEW_SITES: usize = 60;

/// The work for the values of the cuts.
pub(super) const BOUND_EFFORT: usize = 4_000_000_000;

/// Offers the bound of the cuts, where their graph is small enough. The plane has a quicker bound.
pub(super) fn relax<I: Setting>(best: &mut Incumbent<I>, effort: usize, budget: &mut Budget) -> Result<Option<Relaxation>, SolveError> {
    let count = best.instance.len();
    if best.is_proved() || (best.instance.obstacle_height().is_some() && count > 300) {
        return Ok(None);
    }
    let grain = if count <= FEW_SITES / 2 { Grain::Fine } else { Grain::Coarse };
    let effort = effort.min((budget.left() / 2).try_into().unwrap_or(usize::MAX));
    let mut relaxation = None;
    unless_too_large(Relaxation::new(best, grain, effort, budget).map(|found| relaxation = Some(found)))?;
    best.report(budget)?;
    Ok(relaxation)
}

pub(super) fn solve<I: Setting>(best: &mut Incumbent<I>, seed: u64, budget: &mut Budget) -> Result<(), SolveError> {
    let mut local = Search::new(best, seed, budget)?;
    local.advance(best, budget)?;
    let relaxation = relax(best, BOUND_EFFORT, budget)?.filter(|relaxation| relaxation.arcs.all.len() <= MAX_ARCS);
    let mut proof = relaxation.as_ref().map(|relaxation| Arborescence::new(best, relaxation)).map(|model| (BranchAndCut::new(&model), model));
    let share = if best.instance.len() <= FEW_SITES { 8 } else { 2 };
    let mut slice = 1 << 22;
    while !best.is_proved() && (proof.is_some() || !local.is_stale()) {
        if let Some((search, model)) = &mut proof {
            advance(search, model, best, share * slice, budget)?;
            best.report(budget)?;
        }
        proof.take_if(|(search, _)| search.is_finished());
        let start = budget.spent();
        if !best.is_proved() && !local.is_stale() {
            local.advance(best, budget)?;
        }
        slice = slice.max(budget.spent() - start);
    }
    Ok(())
}

pub(super) fn advance<I: Setting>(
    search: &mut BranchAndCut,
    model: &mut Arborescence<I>,
    best: &mut Incumbent<I>,
    work: u64,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let end = budget.spent().saturating_add(work);
    while budget.spent() < end && !best.is_proved() && !search.is_finished() {
        model.to_beat = best.cost();
        let result = search.step(model, budget);
        if let Some(plan) = model.found.take() {
            best.offer(plan);
        }
        best.claim(model.proved_by(search.bound()));
        result?;
    }
    Ok(())
}
