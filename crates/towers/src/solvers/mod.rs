//! The solvers that all settings share, and how they are run.

mod bound;
mod exact;
mod first_plan;
mod fixed_heights;
mod forest;
mod greedy;
mod layout;
mod local_search;
mod milp;
mod moats;
mod neighbors;
mod proving;
mod sightlines;
mod stages;
mod stars;
mod survey;
mod trees;
mod window;

use geonetopt_api::skeleton::{self, Step, start_in};
use geonetopt_api::{Budget, Instance, Options, Outcome, SolveError, Solver, Stop};

pub use exact::{Exact, SearchAlone};
pub(crate) use exact::{Inequality, Justified, MAX_COLUMNS, Program, ROW_SCALE, record};
pub(crate) use fixed_heights::plan_with_heights;
pub use greedy::{Greedy, KleinRavi};
pub use local_search::LocalSearch;
pub use milp::Milp;
pub use moats::PrimalDual;
use survey::Survey;
pub(crate) use trees::{CLEARLY_ABOVE, trim};

use crate::certificate::{CutSetting, Infeasibility, Witness};
use crate::model::Model;
use crate::plan::{Solution, Violation};

/// The solvers of every setting but the plane, which has an `ALL` of its own. Each setting keeps its list in a static,
/// so that the solvers are compiled here, and not again in every crate that uses them.
pub(crate) const fn all<I: CutSetting>() -> &'static [&'static (dyn Solver<I> + Sync)] {
    &[&Auto, &Greedy, &KleinRavi, &PrimalDual, &Milp, &LocalSearch, &Exact]
}

/// `auto`: [`Exact`], which on a large instance is local search with a bound.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let sites = [0.0, 2.0].map(|x| Site::new(x).with_heights([5.0]));
/// let ridge = TerrainTowers::new([[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]], sites)?;
/// assert!(terrain_towers::Auto.solve(&ridge, &Options::new())?.objective() == 5.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl<I: Setting> Solver<I> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        run(self, instance, options, stages::solve)
    }
}

pub(crate) type Incumbent<'a, I> = skeleton::Incumbent<'a, Survey<'a, I>>;

/// An instance that the shared solvers handle.
pub(crate) trait Setting:
    Instance<Solution = Solution, Violation = Violation> + Model
{
    type Bound: Bound<Self>;

    /// Any plan whose links are a tree, or why there is none. As a rule it takes about linear time, and is not
    /// charged to the budget.
    fn first_plan(
        &self,
        budget: &mut Budget,
    ) -> Result<Result<Solution, Self::Infeasibility>, SolveError>;

    /// See [`skeleton::Incumbent::with_prover`].
    fn prove(
        best: &mut Incumbent<Self>,
        budget: &mut Budget,
    ) -> Result<Option<Self::Witness>, SolveError>;
}

/// The relaxation of a setting, which gives its witnesses.
pub(crate) trait Bound<I: Setting>: Default {
    /// Offers a better witness, if it finds one. The first step is quick, and later ones take longer.
    fn step(&mut self, best: &mut Incumbent<I>, budget: &mut Budget) -> Result<Step, SolveError>;

    /// What the relaxation suggests to a search for plans, if anything.
    fn guide(&self, _: &I) -> Option<Guide> {
        None
    }

    /// Once all steps are done, the exact program, unless it is too large.
    fn program<'a>(
        &mut self,
        best: &Incumbent<'a, I>,
        budget: &mut Budget,
    ) -> Result<Option<Box<dyn Program + 'a>>, Stop>;
}

/// What a relaxation suggests to a search for plans.
pub(crate) struct Guide {
    mix: bound::Mix,
    /// For each site, about how much more the best plan that connects it costs than the bound.
    slacks: Vec<f64>,
}

impl<I: CutSetting> Setting for I {
    type Bound = bound::Separators;

    fn first_plan(
        &self,
        budget: &mut Budget,
    ) -> Result<Result<Solution, Infeasibility>, SolveError> {
        first_plan::first_plan(self, budget)
    }

    fn prove(best: &mut Incumbent<I>, budget: &mut Budget) -> Result<Option<Witness>, SolveError> {
        Ok(proving::search(best, f64::INFINITY, budget)?.map(Witness::Proof))
    }
}

/// As [`run`], for a method of the thesis, which connects all sites by any links.
fn run_plain<I: Setting>(
    solver: &impl Solver<I>,
    instance: &I,
    options: &Options,
    method: impl FnOnce(&mut Incumbent<I>, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<I>, SolveError> {
    if !instance.rules().is_plain() {
        return Err(SolveError::NotApplicable {
            needs: "no penalties, site costs or limits, and one gateway at most",
        });
    }
    run(solver, instance, options, method)
}

/// Answers an instance that is infeasible. For any other, `method` improves on the first plan or the caller's
/// start, until it is through or stopped.
pub(crate) fn run<I: Setting>(
    solver: &impl Solver<I>,
    instance: &I,
    options: &Options,
    method: impl FnOnce(&mut Incumbent<I>, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<I>, SolveError> {
    let mut budget = Budget::new(options);
    // Under a limit on links any plan may be hard to find, so the caller's start is taken as the first.
    let is_hard = instance.rules().max_links().is_some();
    let first = match start_in(options, instance).filter(|_| is_hard) {
        Some(start) => Ok(trees::forest_plan(instance, start.heights(), start.edges(), |_| true)?),
        None => instance.first_plan(&mut budget)?,
    };
    match first {
        Ok(plan) => Incumbent::new(&Survey::new(instance), plan, &budget)
            .with_prover(I::prove)
            .solve(solver.name(), budget, method),
        Err(reason) => Ok(budget.finish(Outcome::infeasible(instance, solver.name(), reason)?)),
    }
}
