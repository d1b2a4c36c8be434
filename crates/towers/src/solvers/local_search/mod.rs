//! Greedy plans on a growing set of links, and local search from the best plan.

mod annealing;
mod disks;
mod methods;
mod passes;

use fastrand::Rng;
use geonetopt_api::skeleton::{Allowance, Step, Turn};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};

use super::greedy::{by_stars, quick_bound};
use super::neighbors::Neighbors;
use super::stages::{Goal, pursue};
use super::stars::{Rule, Stars};
use super::trees::{best_heights, trim};
use super::window::{Candidates, Window};
use super::{Incumbent, Setting, run};
use crate::model::Offer;
use crate::table::MAX_ENTRIES;
use methods::Methods;
use passes::Pass;

/// Looking farther gets this many times the work of local search, which can find no link that has not been seen.
pub(super) const WIDENING_WEIGHT: u64 = 4;

/// The candidate heights of a site, unless it lists no more than [`LONGEST_LIST`]. They are drawn anew for
/// each window, so a few are enough.
const CANDIDATES: usize = 16;
const LONGEST_LIST: usize = 48;

/// The fewest candidates, to which a table of very many links falls back.
const LEAST_CANDIDATES: usize = 4;

/// Up to this many ends of links, or for listed heights, the first plans include that of the thesis's greedy
/// method. It may take this much of the budget.
const FULL_GREEDY_ENDS: usize = 100_000;
const FULL_GREEDY: Allowance = Allowance::share(0.25);

/// The search is stale after so many passes in a row without gain.
const PATIENCE: u32 = 8;

/// The neighbours are chosen anew once the search has taken this many times the work of choosing them.
const CHOICE_INTERVAL: u64 = 8;

/// `local-search`: starts from a greedy plan, or from yours. It lowers a few towers, perhaps builds one, reconnects
/// the sites with chance in the greedy choice, and lowers each tower nearby as far as any links allow. After each
/// pass it sets the best heights for its tree.
///
/// In the plane, most passes use a second method. It moves and resizes the tall towers as disks that must cover the
/// sites and hang together, and goes through invalid plans, with a rising weight on each site that is left out.
///
/// It looks at each site's nearest others first, and farther as it goes on. A large instance is improved in
/// windows of a hundred sites or more, several at a time on the threads.
///
/// Under [rules](crate::general::NetworkRules) it anneals a forest instead, with moves that open, close and swap sites,
/// and the bound tells it which candidates to try.
///
/// - **Applies to** every instance.
/// - **Guarantee:** none in advance. It ends when it meets its bound, several passes have found nothing, or
///   it reaches a limit.
/// - **Complexity:** each window takes a capped search, and O(n) time to see how the sites outside it hang
///   together. So a pass is about linear up to some ten thousand sites, and O(n²) beyond.
/// - **Certificate:** dual values on separators, or in the plane payments and cuts.
/// - **Errors:** as for [`Exact`](super::Exact).
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let villages = (0..9).map(|i| [i % 3, i / 3].map(|cell| 4.0 * f64::from(cell)));
/// let towers = Towers::new(villages, 15.0, Obstacles { height: 6.0, clearance: 1.0 })?.with_cost_per_tower(14.0)?;
/// let plan = towers::LocalSearch.solve(&towers, &Options::new())?.into_solution()?;
/// assert_eq!(plan.heights().iter().filter(|&&height| height > 0.0).count(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct LocalSearch;

impl<I: Setting> Solver<I> for LocalSearch {
    fn name(&self) -> &'static str {
        "local-search"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        run(self, instance, options, |best, budget| {
            if !instance.rules().is_plain() {
                return pursue(Goal::Bound, best, budget);
            }
            let mut search = Search::new(best)?;
            best.optional_stage(Stage::Construction, budget, |best, budget| {
                search.widen(best, budget).map(drop)
            })?;
            quick_bound(best, budget)?;
            let turns = [
                Turn::new(Stage::Construction, WIDENING_WEIGHT, Search::widen),
                Turn::new(Stage::LocalSearch, 1, Search::improve),
            ];
            best.take_turns(&mut search, turns, budget)
        })
    }
}

pub(super) struct Search {
    neighbors: Neighbors,
    random: Rng,
    pass: Option<Pass>,
    methods: Methods,
    /// The passes since the last gain.
    idle: u32,
    /// The work that the last choice of neighbours took, and that passes have taken since.
    choice_work: u64,
    since_choice: u64,
    /// The window of all sites in which [`Self::complete`] works.
    whole: Option<Window>,
}

impl Search {
    pub(super) fn new<I: Setting>(best: &Incumbent<I>) -> Result<Self, SolveError> {
        let (neighbors, random) =
            (Neighbors::new(best.instance.len())?, Rng::with_seed(best.seed()));
        Ok(Self {
            neighbors,
            random,
            pass: None,
            methods: Methods::new(best.instance),
            idle: 0,
            choice_work: 0,
            since_choice: 0,
            whole: None,
        })
    }

    /// Looks at more pairs of sites, and offers greedy plans on those.
    pub(super) fn widen<I: Setting>(
        &mut self,
        best: &mut Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        if self.neighbors.is_complete() {
            return Ok(Step::Done);
        }
        self.neighbors.widen(best, budget)?;
        (self.pass, self.idle) = (None, 0);

        let (model, window) = (best.instance, self.whole_window(best, budget)?);
        let build = |rule: Rule, best: &mut Incumbent<I>, budget: &mut Budget| {
            let Some(levels) = by_stars(&window.table, rule, budget)? else { return Ok(()) };
            let mut plan = window.plan_at(model, &levels);
            let polished = best_heights(model, &mut plan, 0, budget);
            best.offer(plan);
            polished
        };
        build(Rule::CenterOnly, best, budget)?;
        let is_listed = |site: usize| matches!(model.offer(site), Offer::Listed(_));
        if window.table.effort() <= FULL_GREEDY_ENDS || (0..model.len()).all(is_listed) {
            budget.within(FULL_GREEDY, |budget| build(Rule::Increments, best, budget))?;
        }
        Ok(Step::More)
    }

    fn whole_window<I: Setting>(
        &mut self,
        best: &Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Window, SolveError> {
        let (model, graph) = (best.instance, &self.neighbors.graph);
        let sites = model.local_order();
        let fitting = MAX_ENTRIES / (2 * graph.edge_count() + 1);
        let candidates = Candidates {
            count: fitting.clamp(LEAST_CANDIDATES, CANDIDATES),
            longest_list: fitting.min(LONGEST_LIST),
            seed: self.random.u64(..),
        };
        Window::new(
            model,
            sites,
            &best.setup.with_free_links(best.solution()),
            graph,
            candidates,
            budget,
        )
    }

    /// Improves some windows. It is done once there are no more pairs to look at and several passes have found
    /// nothing, but may be called again.
    pub(super) fn improve<I: Setting>(
        &mut self,
        best: &mut Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let mut pass = match self.pass.take().filter(|pass| !pass.is_behind(best)) {
            Some(pass) => pass,
            None => self.next_pass(best, budget)?,
        };
        let start = budget.spent();
        let step = pass.advance(best, &self.neighbors.graph, &mut self.random, budget)?;
        self.since_choice += budget.spent() - start;
        self.methods.charge(pass.method, budget.spent() - start);
        if step == Step::More {
            self.pass = Some(pass);
        } else {
            self.methods.end_pass(pass.method, pass.gain());
            self.idle = if pass.gain() > 0.0 { 0 } else { self.idle + 1 };
        }
        Ok(if self.idle > PATIENCE && self.neighbors.is_complete() {
            Step::Done
        } else {
            Step::More
        })
    }

    fn next_pass<I: Setting>(
        &mut self,
        best: &Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Pass, SolveError> {
        if self.neighbors.is_thinned && self.since_choice > CHOICE_INTERVAL * self.choice_work {
            let start = budget.spent();
            self.neighbors.choose(best, budget)?;
            (self.choice_work, self.since_choice) = (budget.spent() - start, 0);
        }
        let (method, earlier) = self.methods.next();
        Pass::new(best, &self.neighbors.graph, method, earlier, &mut self.random, budget)
    }

    /// Raises heights that need not connect the sites until they do, lowers what it can, and offers that plan.
    pub(super) fn complete<I: Setting>(
        &mut self,
        heights: &[f64],
        best: &mut Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let window = match self.whole.take() {
            Some(window) => window,
            None => self.whole_window(best, budget)?,
        };
        let (model, table, mut layout) = (best.instance, &window.table, window.layout_for(heights));
        budget.spend(table.effort())?;
        if Stars::new(table).connect(&mut layout, Rule::Increments, |_| 1.0, budget)? {
            let mut towers: Vec<usize> =
                (0..table.len()).filter(|&site| layout.levels[site] > 0).collect();
            self.random.shuffle(&mut towers);
            layout.lower(table, &towers, budget)?;
            if table.cost(&layout.levels) < best.value() {
                let mut plan = window.plan_at(model, &layout.levels);
                trim(model, &mut plan, 0..model.len(), budget)?;
                best.offer(plan);
            }
        }
        self.whole = Some(window);
        Ok(())
    }
}
