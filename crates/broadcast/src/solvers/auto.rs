//! The choice among the methods.

use geonetopt_api::skeleton::Allowance;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};

use super::methods::{Plan, improve_and_bound};
use super::strips::{self, Layout};
use super::{Incumbent, greedy, run, two_hop};
use crate::Broadcast;

/// The tables for a hop limit mostly prove the optimum, but may take O(n⁴) time. The rest is kept for local search
/// and a witness.
const TABLES: Allowance = Allowance::share(0.8);

/// `auto`: the methods that apply, the quickest first, until one proves the optimum.
///
/// 1. Points in a narrow strip get the shortest paths of [`NarrowStrip`](super::NarrowStrip).
/// 2. [`Greedy`](super::Greedy) gives a good answer and a first bound.
/// 3. Points with a hop limit get the tables of [`NarrowStripHops`](super::NarrowStripHops) or
///    [`TwoHop`](super::TwoHop), with up to four fifths of the work and time that are left.
/// 4. [`Exact`](super::Exact), which on a large instance is local search with a bound, takes turns with
///    [`WideStrip`](super::WideStrip) if the points lie in a long and thin strip. Points that are too dense to list
///    their edges get `greedy` again and again, on other samples.
///
/// Steps 1 and 3 are left out if there are costs or required, excluded or optional nodes, and the sweep if there are
/// costs.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let row = Broadcast::new([0.0, 1.0, 2.0].map(|x| [x, 0.0]), 1.0)?;
/// assert_eq!(broadcast::Auto.solve(&row, &Options::new())?, row.solve()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<Broadcast> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    let layout = Layout::of(best.instance)?;
    let narrow =
        layout.as_ref().filter(|layout| layout.is_narrow() && best.instance.is_homogeneous());
    let strip = layout.as_ref().filter(|layout| layout.is_long_and_thin());

    if let Some(layout) = narrow {
        best.stage(Stage::SpecialCase, budget, |best, budget| {
            strips::solve_by_paths(best, layout, budget).map(drop)
        })?;
    }
    greedy::solve(best, budget)?;
    best.optional_stage(Stage::SpecialCase, budget, |best, budget| {
        let tables = budget.within(TABLES, |budget| match narrow {
            Some(layout) => strips::solve_narrow(best, layout, budget),
            None => two_hop::solve(best, budget),
        });
        tables.map(drop)
    })?;
    match improve_and_bound(best, Plan::Exact { strip }, budget) {
        Err(SolveError::TooLarge { .. }) => {
            best.stage(Stage::Construction, budget, greedy::restart)
        }
        result => result,
    }
}
