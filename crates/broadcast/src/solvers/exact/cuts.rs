//! Branch and cut on the [`Program`] of a subproblem, with or without a record of the search.

use geonetopt_api::proof::LinearProof;
use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Stop};
use geonetopt_lp_primal_dual::{BranchAndCut, ProvingSearch};

use super::program::Program;
use crate::proof::Cut;
use crate::solvers::subproblems::Standing;

/// The search of one subproblem.
pub(in crate::solvers) struct Cuts<'a> {
    program: Program<'a>,
    search: BranchAndCut,
}

impl<'a> Cuts<'a> {
    /// `None` if the program would be too large.
    pub(in crate::solvers) fn new(
        standing: &Standing<'a>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let program = Program::new(standing, standing.cost(), budget)?;
        Ok(program.map(|program| Self { search: BranchAndCut::new(&program), program }))
    }

    /// No solution within the cutoff costs less, by this search alone.
    pub(super) fn bound(&self) -> f64 {
        self.search.bound() * self.program.scale
    }

    /// Solves one linear program.
    pub(in crate::solvers) fn step(
        &mut self,
        standing: &mut Standing,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        let result = self.program.advance(standing, |program| self.search.step(program, budget));
        // The search's bound is safe from rounding, and holds for all trees within the cutoff, even after a stop.
        standing.claim(self.bound());
        result.map(|()| if self.search.is_finished() { Step::Done } else { Step::More })
    }
}

/// The same search for a proof. It has all the arcs that the checker lists, however dear.
pub(in crate::solvers) struct ProvingCuts<'a> {
    program: Program<'a>,
    search: ProvingSearch<Cut>,
}

impl<'a> ProvingCuts<'a> {
    /// `None` if the program would be too large.
    pub(in crate::solvers) fn new(
        standing: &Standing<'a>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let program = Program::new(standing, f64::INFINITY, budget)?;
        Ok(program.map(|program| Self { search: ProvingSearch::new(&program), program }))
    }

    /// The bound that a proof would give now.
    pub(in crate::solvers) fn bound(&self, standing: &Standing) -> f64 {
        standing
            .instance
            .round_up((self.search.bound() * self.program.scale).min(standing.cutoff()))
    }

    /// Solves one linear program.
    pub(in crate::solvers) fn step(
        &mut self,
        standing: &mut Standing,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        self.program.advance(standing, |program| self.search.step(program, budget))
    }

    pub(in crate::solvers) fn into_proof(self, standing: &Standing) -> Option<LinearProof<Cut>> {
        self.search.into_proof(standing.cutoff() / self.program.scale, self.program.scale)
    }
}
