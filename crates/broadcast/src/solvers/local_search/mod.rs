//! Local search with weights on the nodes that stay uncovered.

mod backbone;
mod cover;
mod part;
mod roles;
mod swaps;
mod windows;

use fastrand::Rng;
use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stop};

use super::methods::{Plan, improve_and_bound};
use super::subproblems::Standing;
use super::{greedy, run};
use crate::Broadcast;
use roles::Roles;
use swaps::Swaps;
use windows::Windows;

/// A swap takes time linear in the active nodes. With more than this, the search works on windows of the network.
const WHOLE: usize = 150;

/// Windows that are mostly border leave a search so little freedom that the whole network is better up to this size.
const WHOLE_IF_OPEN: usize = 10_000;

/// The work of one step on a whole subproblem: this much for each node, up to what outweighs taking turns.
const STEP_WORK_PER_NODE: u64 = 128;
const STEP_WORK: u64 = 1 << 14;

/// After this much work in vain, the weights have drifted so far that a fresh start from the best does better.
const RESTART_WORK: u64 = 100_000_000;

/// The search ends after this much work in vain for each n³, which only a small network ever sees.
const PATIENCE: u64 = 100;

/// `local-search`: starts from [`Greedy`](super::Greedy) or a better start, drops nodes until the rest cost less than
/// the best set, and swaps nodes until all are covered again. The active nodes stay connected throughout. A node that
/// stays uncovered gains weight, which steers the search out of local optima.
///
/// Each swap is the best that reaches one uncovered node. It may remove a cut vertex, if the added
/// node links the pieces. Nodes that the linear program of the bound uses are tried more often.
/// The parts of the network that meet only in forced nodes are searched on their own, and a large one window by window,
/// on up to four threads.
///
/// - **Applies to** every instance with up to 30 million edges.
/// - **Guarantee:** never worse than `greedy`. It ends when it meets its bound, has long found nothing
///   better, or reaches a limit.
/// - **Complexity:** O(k + Δ²) time a swap, for k active nodes in the window and degree Δ.
/// - **Certificate:** [`Witness::Reduced`](crate::Witness::Reduced).
/// - **Errors:** [`SolveError::TooLarge`] with more edges.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::broadcast::LocalSearch;
/// use geonetopt::prelude::*;
///
/// let grid = Broadcast::new((0..36).map(|i| [i / 6, i % 6].map(f64::from)), 1.0)?;
/// assert_eq!(LocalSearch.solve(&grid, &Options::new().with_seed(7))?.objective(), 14.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct LocalSearch;

impl Solver<Broadcast> for LocalSearch {
    fn name(&self) -> &'static str {
        "local-search"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        run(instance, self.name(), options, |best, budget| {
            greedy::solve(best, budget)?;
            improve_and_bound(best, Plan::Heuristic, budget)
        })
    }
}

enum Scope<'a> {
    Whole(Box<Swaps<'a>>),
    Windows(Box<Windows<'a>>),
}

impl<'a> Scope<'a> {
    fn new(standing: &Standing<'a>, active: &[usize]) -> Self {
        let (graph, roles) = (&standing.problem.graph, Roles::of(standing));
        // A change in one window may delay any node behind it, so a hop limit needs the whole network.
        if active.len() > WHOLE && roles.max_hops.is_none() {
            let mut windows = Windows::new(graph, roles.clone(), active);
            if active.len() > WHOLE_IF_OPEN || !windows.are_too_open() {
                return Self::Windows(Box::new(windows));
            }
        }
        Self::Whole(Box::new(Swaps::new(graph, roles, active)))
    }

    /// The best set in hand.
    fn best(&self) -> Vec<usize> {
        match self {
            Self::Whole(swaps) => swaps.best().to_vec(),
            Self::Windows(windows) => windows.backbone.nodes().collect(),
        }
    }
}

/// A search of one subproblem that is advanced in steps.
pub(super) struct Search<'a> {
    scope: Option<Scope<'a>>,
    /// The subproblem's best cost after the last step.
    cost: f64,
    random: Rng,
    /// The work since the last improvement.
    idle: u64,
}

impl<'a> Search<'a> {
    pub(super) fn new(random: Rng) -> Self {
        Self { scope: None, cost: f64::INFINITY, random, idle: 0 }
    }

    /// Goes on from the best solution, whichever stage has found it.
    pub(super) fn step(
        &mut self,
        standing: &mut Standing<'a>,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        let (problem, start) = (standing.problem, budget.spent());
        if standing.cost() < self.cost {
            budget.spend(problem.len() + problem.graph.edge_count())?;
            self.scope = None;
        }
        let scope = self.scope.get_or_insert_with(|| Scope::new(standing, standing.active()));
        let work = STEP_WORK.min(STEP_WORK_PER_NODE * problem.len() as u64);
        let result = match scope {
            Scope::Whole(swaps) => swaps.advance(work, &mut self.random, budget),
            Scope::Windows(windows) => windows.step(&mut self.random, budget),
        };
        let has_gained = standing.offer(scope.best());
        self.cost = standing.cost();
        result?;

        let idle = if has_gained { 0 } else { self.idle + budget.spent() - start };
        if let Scope::Whole(swaps) = scope
            && idle / RESTART_WORK > self.idle / RESTART_WORK
        {
            *scope = Scope::new(standing, swaps.best());
        }
        self.idle = idle;
        let patience = (problem.len() as u64).saturating_pow(3).saturating_mul(PATIENCE);
        Ok(if idle > patience { Step::Done } else { Step::More })
    }
}
