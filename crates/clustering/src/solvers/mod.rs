//! The solvers.

mod cover;
mod primal_dual;
mod traversal;

use geonetopt_api::{Options, Outcome, SolveError, Solver};

pub use primal_dual::PrimalDual;

use crate::SumOfRadii;

pub(crate) const ALL: &[&(dyn Solver<SumOfRadii> + Sync)] = &[&Auto, &PrimalDual];

/// `auto`: the best method that applies, which is [`PrimalDual`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<SumOfRadii> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &SumOfRadii,
        options: &Options,
    ) -> Result<Outcome<SumOfRadii>, SolveError> {
        primal_dual::solve(instance, self.name(), options)
    }
}
