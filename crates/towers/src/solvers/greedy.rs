//! The thesis's greedy methods, and what all methods on one table of all sites share.

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};

use super::layout::Layout;
use super::neighbors::Neighbors;
use super::stars::{Rule, Stars};
use super::trees::trim;
use super::window::{Candidates, Window};
use super::{Bound, Incumbent, Setting, run_plain};
use crate::model::Offer;
use crate::table::{Level, Table};

/// The candidate heights of a site that offers any. It is about the number of sites that a tower serves.
const CANDIDATES: usize = 32;

/// A method without a bound of its own starts no further step toward one after this much work.
const BOUND_WORK: u64 = 50_000_000;

/// `greedy`: TC-ALGO. It repeatedly builds the best *star*: one site raised to some height, or left as
/// it is, and sites of other components raised to see it, with the least added cost for each component
/// joined.
///
/// The thesis has listed heights only. Here a site that offers any height gets candidate heights, most
/// of which just see another site. At the end it is lowered as far as its links allow.
///
/// - **Applies to** every instance without [rules](crate::general::NetworkRules).
/// - **Guarantee:** within O(log n) of the optimum for listed heights, unless a limit stops it.
/// - **Complexity:** O(n Δ H) queries of sight and O(n Δ² H log Δ) time, for Δ sites in range and H heights a
///   site. Memory is O(n Δ H). Sight is tabulated on the threads. The bound takes a capped amount of work.
/// - **Certificate:** dual values on separators, or in the plane payments and cuts.
/// - **Errors:** [`SolveError::TooLarge`] if n Δ H passes 120 million, n Δ passes 30 million (4 million on a
///   grid), or H passes 65,534. Pairs that links between untouched sites connect anyway do not count.
/// - **Reference:** Kanade, *Combinatorial Optimization Problems in Geometric Settings*, section 4.2,
///   after Panigrahi et al.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let hill = [[0.0, 0.0], [1.0, 5.0], [2.0, 0.0]];
/// let towers = TerrainTowers::new(hill, [0.0, 2.0].map(|x| Site::new(x).with_heights([5.0, 20.0])))?;
/// let plan = terrain_towers::Greedy.solve(&towers, &Options::new())?.into_solution()?;
/// assert_eq!(plan.heights(), [5.0, 5.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Greedy;

impl<I: Setting> Solver<I> for Greedy {
    fn name(&self) -> &'static str {
        "greedy"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        run_plain(self, instance, options, |best, budget| {
            on_table(best, budget, |table, budget| by_stars(table, Rule::Increments, budget))
        })
    }
}

/// `klein-ravi`: takes each site at each height as a node that costs that height, and the sites at their
/// least as terminals. It repeatedly adds the *spider*, a node and paths from it, with the least cost for
/// each tree that it merges.
///
/// Every node is next to its own site's terminal, so an optimal plan splits into spiders whose legs have one
/// node at most. That is all that the guarantee needs, and only those are tried. Any height is handled as by [`Greedy`], which differs in paying only for what it
/// adds to a tower.
///
/// - **Applies to** every instance without [rules](crate::general::NetworkRules).
/// - **Guarantee:** within 2 ln n of the optimum for listed heights, unless a limit stops it.
/// - **Complexity** and **certificate:** as for [`Greedy`].
/// - **Errors:** as for [`Greedy`].
/// - **Reference:** Kanade, *Combinatorial Optimization Problems in Geometric Settings*, section 4.3,
///   after Klein and Ravi.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let sites = [0.0, 2.0].map(|x| Site::new(x).with_heights([5.0]));
/// let ridge = TerrainTowers::new([[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]], sites)?;
/// assert!(terrain_towers::KleinRavi.solve(&ridge, &Options::new())?.objective() <= 10.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct KleinRavi;

impl<I: Setting> Solver<I> for KleinRavi {
    fn name(&self) -> &'static str {
        "klein-ravi"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        run_plain(self, instance, options, |best, budget| {
            on_table(best, budget, |table, budget| by_stars(table, Rule::Spiders, budget))
        })
    }
}

/// The levels that stars give from nothing; `None` if no levels connect the sites.
pub(super) fn by_stars(
    table: &Table,
    rule: Rule,
    budget: &mut Budget,
) -> Result<Option<Vec<Level>>, SolveError> {
    budget.spend(table.effort())?;
    let mut layout = Layout::empty(table);
    Ok(Stars::new(table).connect(&mut layout, rule, |_| 1.0, budget)?.then_some(layout.levels))
}

/// Answers with the levels that `method` finds on a table of all sites, and adds a bound. Sites that offer any
/// height are lowered to what their links need.
pub(super) fn on_table<I: Setting>(
    best: &mut Incumbent<I>,
    budget: &mut Budget,
    method: impl FnOnce(&Table, &mut Budget) -> Result<Option<Vec<Level>>, SolveError>,
) -> Result<(), SolveError> {
    best.stage(Stage::Construction, budget, |best, budget| {
        let (model, neighbors) = (best.instance, Neighbors::all(best, budget)?);
        let candidates =
            Candidates { count: CANDIDATES, longest_list: usize::MAX, seed: best.seed() };
        let (sites, known) = (model.local_order(), best.setup.with_free_links(best.solution()));
        let window = Window::new(model, sites, &known, &neighbors, candidates, budget)?;
        let Some(levels) = method(&window.table, budget)? else { return Ok(()) };
        let mut plan = window.plan_at(model, &levels);
        let unlisted =
            (0..model.len()).filter(|&site| matches!(model.offer(site), Offer::Between(..)));
        let trimmed = trim(model, &mut plan, unlisted, budget);
        best.replace(plan);
        trimmed
    })?;
    quick_bound(best, budget)
}

/// A bound for a method that has none of its own.
pub(super) fn quick_bound<I: Setting>(
    best: &mut Incumbent<I>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    best.optional_stage(Stage::Relaxation, budget, |best, budget| {
        let (mut bound, end) = (I::Bound::default(), budget.spent().saturating_add(BOUND_WORK));
        while bound.step(best, budget)? == Step::More && budget.spent() < end && !best.is_settled()
        {
        }
        Ok::<(), SolveError>(())
    })
}
