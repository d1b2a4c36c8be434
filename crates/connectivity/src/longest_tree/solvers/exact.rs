//! The stages of `exact`: local search, and then branch and bound in turns with restarts of it.

use fastrand::Rng;
use geonetopt_api::skeleton::{Step, Turn};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};

use super::search::Search;
use super::{Incumbent, local_search, run};
use crate::longest_tree::LongestTree;

/// The search gets this many times the work of the restarts. It alone lowers the bound, and its rounding finds
/// most of the better trees.
const SEARCH_WEIGHT: u64 = 12;

/// `exact`: branch and bound, after [`LocalSearch`](super::LocalSearch). The bound lets each edge pick its
/// own points of the two regions. That is exact at the leaves of the tree, so the search branches only on
/// the few inner nodes whose edges disagree.
///
/// Length is convex in each point, so polygons and segments count as their vertices. In the plane, a disk
/// counts as the vertices of a polygon around it, which is refined where the search needs it.
///
/// In turns with that, the local search starts anew from the best tree with a few points moved at random. Both
/// use several threads.
///
/// - **Applies to** every instance.
/// - **Guarantee:** optimal, unless a limit stops it, or a ball outside the plane is an inner node. To bound its
///   memory, the search ends once it holds 2,000,000 cases, and the local search goes on until a limit.
/// - **Complexity:** exponential in the inner nodes, with one maximum spanning tree for each step.
/// - **Certificate:** [`Witness::Reaches`](crate::longest_tree::Witness::Reaches). The rest stands on the
///   search, which is recorded as a [`Proof`](crate::longest_tree::Proof) [on request](Options::with_proof).
/// - **Errors:** none.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// // The paper's trap for a greedy method.
/// let [a, b, c] = [[0.0, 0.75_f64.sqrt()], [-0.5, 0.0], [0.5, 0.0]];
/// let trap = LongestTree::new([Region::points([a, b]), Region::points([a, c]), Region::point([0.0, 0.0])])?;
/// let outcome = longest_tree::Exact.solve(&trap, &Options::new())?;
/// assert!(outcome.status() == Status::Optimal && approx::abs_diff_eq!(outcome.objective(), 1.866025, epsilon = 1e-6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl Solver<LongestTree> for Exact {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn solve(
        &self,
        instance: &LongestTree,
        options: &Options,
    ) -> Result<Outcome<LongestTree>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

struct Methods<'a> {
    /// It is set up in its first turn, and dropped once it has ended.
    search: Option<Search<'a>>,
    /// Whether the search has left no case that it could split. More time would then gain next to nothing.
    is_exhausted: bool,
    rng: Rng,
}

pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    local_search::solve(best, budget)?;
    let mut methods =
        Methods { search: None, is_exhausted: false, rng: Rng::with_seed(best.seed()) };
    let turns = [
        Turn::new(Stage::TreeSearch, SEARCH_WEIGHT, Methods::branch_and_bound),
        Turn::new(Stage::LocalSearch, 1, Methods::local_search),
    ];
    best.take_turns(&mut methods, turns, budget)
}

impl<'a> Methods<'a> {
    fn branch_and_bound(
        &mut self,
        best: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let Some(search) = &mut self.search else {
            self.search = Some(Search::new(best, budget)?);
            return Ok(Step::More);
        };
        let step = search.step(best, budget)?;
        if step == Step::Done {
            (self.is_exhausted, self.search) = (!search.is_full(), None);
        }
        Ok(step)
    }

    fn local_search(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        if self.is_exhausted {
            return Ok(Step::Done);
        }
        local_search::restart(best, &mut self.rng, budget).map(|()| Step::More)
    }
}
