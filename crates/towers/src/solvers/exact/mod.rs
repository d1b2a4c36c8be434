//! `exact`, and the programs of its branch and cut.

mod arborescence;
mod arcs;
mod floors;
mod heights;
mod inequality;
mod levels;
mod limits;
mod recording;
mod rounding;
mod search;

use geonetopt_api::skeleton::Turn;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};

use super::bound::Remainder;
use super::stages::{self, Goal, Methods};
use super::{Incumbent, Setting, run};
use crate::model::Offer;
use arborescence::Arborescence;
pub(super) use arborescence::LINK_URGENCY;
use arcs::Arcs;
pub(super) use arcs::has_few_pairs;
pub(super) use floors::seeing_heights;
pub(crate) use inequality::{Inequality, ROW_SCALE};
use levels::Levels;
pub(super) use levels::{MAX_CHOICE_TERMS, TOLERANCE};
pub(crate) use recording::{Justified, record};
pub(crate) use search::Program;
pub(super) use search::{COST_CAP, TreeSearch, cutoff};

/// Beyond this many columns the linear programs are too slow to help.
pub(crate) const MAX_COLUMNS: usize = 40_000;

/// `exact`: builds a greedy plan and a quick bound, and then takes turns between [`LocalSearch`](super::LocalSearch)
/// and the bound, which ends in branch and cut. Stopped early, it gives its best plan and bound.
///
/// The bound is a linear program that asks every set of sites between a client and the root to be crossed by some
/// tower. Its dual values rule out most candidates and heights, and branch and cut decides among the rest. With listed
/// heights that needs no variable for a link. Where a site offers any height, or links are limited, the plan is an
/// arborescence on levels of height, and linear rows make each link that is used clear at the true heights. The plane
/// has a program of its own, with cuts on the towers alone, and variables for links only where a short tower must see
/// a tall one.
///
/// - **Applies to** every instance, with any [rules](crate::general::NetworkRules). While more than 40,000 columns
///   are left it attempts no proof, and the local search goes on until a limit.
/// - **Guarantee:** optimal up to that size, unless a limit stops it.
/// - **Complexity:** exponential. On real terrain with listed heights it proves thousands of sites in seconds.
/// - **Certificate:** dual values on separators, or in the plane payments and cuts. The rest stands on the search,
///   which gives a proof [on request](Options::with_proof).
/// - **Errors:** only where a limit on links makes it hard to connect the sites that must be. Then
///   [`SolveError::Stopped`] if the budget ends before any plan is found, and [`SolveError::NotApplicable`] if there is
///   none, but a proof of that would be too large.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// // Two ridges near the ends: it is cheapest to raise both.
/// let ridges = [[0.0, 0.0], [1.0, 6.0], [5.0, 0.0], [9.0, 6.0], [10.0, 0.0]];
/// let towers = TerrainTowers::new(ridges, [0.0, 10.0].map(Site::new))?;
/// let outcome = terrain_towers::Exact.solve(&towers, &Options::new())?;
/// assert_eq!(outcome.status(), Status::Optimal);
/// approx::assert_abs_diff_eq!(outcome.objective(), 12.0, epsilon = 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl<I: Setting> Solver<I> for Exact {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        run(self, instance, options, stages::solve)
    }
}

/// The branch and cut of [`Exact`], from the first plan and without local search. It is for tests: local search
/// finds most optima before the proof starts, and so would hide a search that prunes too much.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct SearchAlone;

impl<I: Setting> Solver<I> for SearchAlone {
    fn name(&self) -> &'static str {
        "search-alone"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        run(self, instance, options, |best, budget| {
            let turns = [Turn::new(Stage::TreeSearch, 1, Methods::prove)];
            best.take_turns(&mut Methods::new(Goal::Proof), turns, budget)
        })
    }
}

/// The exact program for what the relaxation has `left`, unless that is too large.
pub(super) fn program<'a, I: Setting>(
    best: &Incumbent<'a, I>,
    left: Remainder,
    budget: &mut Budget,
) -> Result<Option<Box<dyn Program + 'a>>, SolveError> {
    let model = best.instance;
    let is_unlisted = |site: usize| matches!(model.offer(site), Offer::Between(..));
    let needs_links = model.rules().max_links().is_some() || (0..model.len()).any(is_unlisted);
    if needs_links && let Some(arcs) = Arcs::new(best, &left, budget)? {
        return Ok(Some(Box::new(Arborescence::new(model, arcs, &left, best.value(), budget)?)));
    }
    Ok(Levels::new(best, left, budget)?.map(|levels| Box::new(levels) as _))
}
