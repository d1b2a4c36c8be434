//! Local search with weights on the nodes that stay unreached.

mod backbone;
mod part;
mod swaps;
mod windows;

use fastrand::Rng;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stop};

use super::kernel::Kernel;
use super::{Incumbent, prepare, run};
use crate::Broadcast;
use swaps::{Roles, Swaps};
use windows::Windows;

/// With more active nodes than this, the search works on one window of the network at a time.
const WHOLE: usize = 150;

/// After this much work in vain, the weights have drifted so far that a fresh start from the best does better.
const PATIENCE: u64 = 100_000_000;

/// `local-search`: starts from [`Greedy`](super::Greedy), drops a node, and swaps nodes until all are
/// reached again. The active nodes stay connected throughout. A node that stays unreached gains weight,
/// which steers the search out of local optima.
///
/// Each swap is the best that reaches one unreached node. It may remove a cut vertex, if the added
/// node links the pieces. A large network is improved window by window, on up to two threads.
///
/// - **Applies to** every instance with up to 30 million edges.
/// - **Guarantee:** never worse than `greedy`. It ends when it meets its bound, has long found nothing
///   better, or reaches a limit.
/// - **Complexity:** O(k + Δ²) time a swap, for k active nodes in the window and degree Δ.
/// - **Certificate:** [`Witness::Weights`](crate::Witness::Weights).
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
            let Some(kernel) = prepare(best, budget)? else { return Ok(()) };
            let mut search = Search::new(best, &kernel, options.seed());
            while !best.is_proved() && !search.is_stale() {
                search.advance(best, 1 << 14, budget)?;
            }
            Ok(())
        })
    }
}

enum Scope<'a> {
    Whole(Box<Swaps<'a>>),
    Windows(Box<Windows<'a>>),
}

/// A search that can be advanced in slices.
pub(super) struct Search<'a> {
    kernel: &'a Kernel,
    scope: Scope<'a>,
    random: Rng,
    /// The work since the last improvement.
    idle: u64,
}

fn roles(kernel: &Kernel) -> Roles {
    Roles {
        candidates: kernel.candidates.clone(),
        demands: kernel.demands.clone(),
        fixed: usize::from(kernel.has_source),
        max_hops: kernel.max_hops,
    }
}

impl<'a> Search<'a> {
    pub(super) fn new(best: &Incumbent, kernel: &'a Kernel, seed: u64) -> Self {
        let active = kernel.numbered(best);
        let roles = roles(kernel);
        let scope = if active.len() > WHOLE && kernel.max_hops.is_none() {
            Scope::Windows(Box::new(Windows::new(&kernel.core, roles, &active)))
        } else {
            Scope::Whole(Box::new(Swaps::new(&kernel.core, roles, &active)))
        };
        Self { kernel, scope, random: Rng::with_seed(seed), idle: 0 }
    }

    /// Whether the search has found nothing for so long that it is unlikely to.
    pub(super) fn is_stale(&self) -> bool {
        self.idle > (self.kernel.len() as u64).saturating_pow(3).saturating_mul(100)
    }

    /// Searches for about this much work.
    pub(super) fn advance(
        &mut self,
        best: &mut Incumbent,
        work: u64,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (start, size) = (budget.spent(), best.size());
        let (result, active) = match &mut self.scope {
            Scope::Whole(swaps) => {
                (swaps.advance(work, &mut self.random, budget), swaps.best().to_vec())
            }
            Scope::Windows(windows) => {
                (windows.advance(work, &mut self.random, budget), windows.active())
            }
        };
        if active.len() < size {
            best.offer(active.iter().map(|&node| self.kernel.name(node)));
        }
        let idle = if best.size() < size { 0 } else { self.idle + budget.spent() - start };
        if let Scope::Whole(swaps) = &mut self.scope
            && idle / PATIENCE > self.idle / PATIENCE
        {
            **swaps = Swaps::new(&self.kernel.core, roles(self.kernel), &active);
        }
        self.idle = idle;
        result.and_then(|()| best.report(budget))
    }
}
