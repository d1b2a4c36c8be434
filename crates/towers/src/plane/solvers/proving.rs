//! The search for a [`Proof`]. It is that of the exact [program](super::program), with no height left out.

use geonetopt_api::proof::ProofStep;
use geonetopt_api::{Budget, SolveError};

use super::bound::Crossing;
use super::program::CutProgram;
use crate::model::Model;
use crate::plane::verify::proof::near;
use crate::plane::{Cut, Proof, Towers, Witness};
use crate::solvers::{Incumbent, MAX_COLUMNS, ROW_SCALE, record};

/// The work of listing and sorting one site in range of another.
const LISTING_WORK: usize = 16;

pub(super) fn prove(
    best: &mut Incumbent<Towers>,
    budget: &mut Budget,
) -> Result<Option<Witness>, SolveError> {
    let instance = best.instance;
    let Some(near) = near(instance, MAX_COLUMNS) else { return Ok(None) };
    budget.spend(LISTING_WORK * near.iter().map(Vec::len).sum::<usize>())?;
    let mut known = Vec::new();
    if let Witness::PaymentsAndCuts { cuts, .. } = best.witness() {
        for Cut { core, rim, .. } in cuts {
            let mut is_inside = vec![false; instance.len()];
            core.iter().chain(rim).for_each(|&site| is_inside[site] = true);
            known.push(Crossing::new(
                &near,
                core.clone(),
                rim.clone(),
                |site| is_inside[site],
                budget,
            )?);
        }
    }
    let Some(program) = CutProgram::new(instance, near, |_, _| true, known, budget)? else {
        return Ok(None);
    };
    let Some(mut search) = record(&program, best, f64::INFINITY, budget)? else { return Ok(None) };
    // The program's rows are the checker's inequalities, scaled up.
    for step in &mut search.steps.steps {
        if let ProofStep::Leaf(leaf) = step {
            leaf.cuts.iter_mut().for_each(|(_, multiplier)| *multiplier *= ROW_SCALE);
        }
    }
    Ok(Some(Witness::Proof(Proof { search })))
}
