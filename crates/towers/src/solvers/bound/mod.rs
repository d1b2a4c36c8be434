//! The bound of every setting but the plane: a linear program over [`Separator`](crate::certificate::Separator)s.
//!
//! Each round finds separators that the program's solution misses, adds them, and solves it a little better. Only the
//! links of the sites in some separator are ever surveyed. Any set of separators gives a bound, so on a large instance
//! the rounds start with a few clients and take in more as they go. At the end the dual values rule out most sites and
//! heights, and branch and cut gets what is left.

mod admission;
mod chain;
mod cover;
mod flows;
mod mix;
mod multipliers;
mod relaxation;
mod remainder;
mod separation;
mod views;

use geonetopt_api::skeleton::{Allowance, Step};
use geonetopt_api::{Budget, Certificate, SolveError, Stop};

pub(super) use cover::Cover;
pub(crate) use mix::Mix;
use relaxation::Relaxation;
pub(super) use remainder::Remainder;
pub(super) use separation::Separation;

use super::{Bound, Guide, Incumbent, Program, exact};
use crate::certificate::{CutSetting, Witness};

/// No round takes more of the budget than this, so that the search for plans has the rest.
const ROUND: Allowance = Allowance::share(0.5);

/// The relaxation, once its first round has started.
#[derive(Default)]
pub(crate) struct Separators(Option<Relaxation>);

impl<I: CutSetting> Bound<I> for Separators {
    fn step(&mut self, best: &mut Incumbent<I>, budget: &mut Budget) -> Result<Step, SolveError> {
        let relaxation = match &mut self.0 {
            Some(relaxation) => relaxation,
            none => {
                offer_one_link(best);
                none.insert(Relaxation::new(best, budget)?)
            }
        };
        // Before any round, the bound is what every plan pays for its sites.
        relaxation.offer(best);
        if best.is_settled() {
            return Ok(Step::Done);
        }
        let step = budget.within(ROUND, |budget| relaxation.round(best, budget));
        // A round that a limit has cut short may have raised the bound too.
        relaxation.offer(best);
        Ok(step?.unwrap_or(Step::More))
    }

    fn guide(&self, model: &I) -> Option<Guide> {
        self.0.as_ref().map(|relaxation| relaxation.guide(model))
    }

    fn program<'a>(
        &mut self,
        best: &Incumbent<'a, I>,
        budget: &mut Budget,
    ) -> Result<Option<Box<dyn Program + 'a>>, Stop> {
        let Some(relaxation) = &mut self.0 else { return Ok(None) };
        match relaxation.remainder(best, budget)?.map(|left| exact::program(best, left, budget)) {
            Some(Ok(program)) => Ok(program),
            Some(Err(SolveError::Stopped(stop))) => Err(stop),
            // Anything else says that what is left is too large.
            _ => Ok(None),
        }
    }
}

/// Offers the witness that is exact for two sites.
fn offer_one_link<I: CutSetting>(best: &mut Incumbent<I>) {
    let witness = Witness::OneLink { site: 1 };
    if let Some(Ok(bound)) = (best.instance.len() == 2).then(|| witness.check(best.instance)) {
        best.offer_witness(bound, witness);
    }
}
