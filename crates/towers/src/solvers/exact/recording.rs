//! Branch and cut on a program whose rows have reasons, recorded as a proof.

use geonetopt_api::proof::LinearProof;
use geonetopt_api::skeleton::Extent;
use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_lp_primal_dual::{CutModel, ProvingModel, ProvingSearch, Row};

use super::Program;
use super::search::{Scale, Scaled};
use crate::solvers::{Incumbent, Setting};

/// A program with the columns of a checker, which can derive each row from its reason.
pub(crate) trait Justified: Program {
    type Cut: Extent;

    /// Rows that the values miss, each with its reason.
    fn find_cuts(&self, values: &[f64], budget: &mut Budget)
    -> Result<Vec<(Row, Self::Cut)>, Stop>;
}

impl<I: Setting, P: Justified> ProvingModel for Scaled<'_, '_, I, P> {
    type Cut = P::Cut;

    fn find_cuts(
        &mut self,
        values: &[f64],
        _: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<(Row, P::Cut)>, Stop> {
        self.program.find_cuts(values, budget)
    }
}

/// Searches for a proof that no plan is within the incumbent's cutoff, or that none costs at most `enough`. If a limit
/// stops the search, the proof is of the bound that it has reached.
pub(crate) fn record<I: Setting, P: Justified>(
    program: &P,
    best: &mut Incumbent<I>,
    enough: f64,
    budget: &mut Budget,
) -> Result<Option<LinearProof<P::Cut>>, SolveError> {
    let scale = Scale { enough, ..Scale::new(best, program.cost_step()) };
    let mut search = ProvingSearch::new(&Scaled { program, scale, best, heights: None });
    best.search_for_proof(budget, |best, budget| {
        let mut model = Scaled { program, scale, best, heights: None };
        let step = search.step(&mut model, budget);
        model.claim(search.bound());
        Ok(step?)
    })?;
    let cutoff = Scaled { program, scale, best, heights: None }.cutoff();
    Ok(search.into_proof(cutoff, scale.unit))
}
