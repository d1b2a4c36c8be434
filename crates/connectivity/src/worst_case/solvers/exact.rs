//! The stages of `exact`: the safe tree, and then the adversary in turns with branch and bound.

use geonetopt_api::skeleton::{Allowance, Step, Turn};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};
use geonetopt_geom_core::DiskIndex;

use super::adversary::{self, Adversary};
use super::frontier::Frontier;
use super::search::Search;
use super::{Incumbent, SafeTree, run};
use crate::worst_case::WorstCaseConnectivity;

/// The share of the budget for the safe tree, which takes quadratic time at worst, and for each of the adversary's
/// first steps.
const TREE_SHARE: Allowance = Allowance::share(0.5);
const FIRST_CUTS_SHARE: Allowance = Allowance::share(0.2);

/// The adversary's steps before the search begins. The harder its placement, the fewer groups the search has.
const FIRST_STEPS: usize = 3;

/// The search gets this many times the work of the adversary, as it alone lowers the safe range.
const SEARCH_WEIGHT: u64 = 3;

/// `exact`: starts from the bottleneck tree of the greatest distances between regions, and from an
/// adversary that pulls apart the two sides of its longest edges. Then it searches the ways in which a
/// placement can fall apart: which regions are on which side, and where in its region each point is.
/// A case is bounded by single pairs across the cut, and by a weighted mean of the tight ones, which closes in on a
/// smooth optimum far sooner. The adversary goes on in turns with that, several cuts at a time.
///
/// - **Applies to** every instance.
/// - **Guarantee:** optimal for finite regions, unless a limit stops it. Other regions are cut into ever
///   smaller cells, until the interval is within 10⁻⁶ or a limit is reached. To bound its memory, the search ends once it
///   holds 4,000,000 cases, 1,000,000 cells or 2,000,000 pairs of regions across the gaps, and the adversary goes on
///   until a limit. The range is never above that of [`Centers`](super::Centers).
/// - **Complexity:** about O(n log n) time to start, and O(n²) if most regions are about equally near. Then it is
///   exponential in the regions near the gaps.
/// - **Certificate:** [`Witness::Tree`](crate::worst_case::Witness::Tree). A shorter range stands on the
///   search, which is recorded as a [`Proof`](crate::worst_case::Proof) [on request](Options::with_proof).
/// - **Errors:** none.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// // Wherever the third node is, it is next to one of the others.
/// let either = Region::points([[1.0, 0.0], [4.0, 0.0]]);
/// let nodes = WorstCaseConnectivity::new([Region::point([2.0, 0.0]), Region::point([3.0, 0.0]), either])?;
/// let outcome = worst_case::Exact.solve(&nodes, &Options::new())?;
/// assert_eq!((outcome.objective(), nodes.verify(&outcome)?.objective()), (1.0, 2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl Solver<WorstCaseConnectivity> for Exact {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn solve(
        &self,
        instance: &WorstCaseConnectivity,
        options: &Options,
    ) -> Result<Outcome<WorstCaseConnectivity>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

struct Methods<'a> {
    tree: SafeTree<'a>,
    index: DiskIndex,
    adversary: Adversary,
    /// It is set up in its first turn, and dropped once it has ended.
    search: Option<Search<'a>>,
    /// Whether the search has left no case open. Any gap that is left then comes from rounding.
    is_exhausted: bool,
}

pub(super) fn solve<'a>(
    best: &mut Incumbent<'a>,
    mut tree: SafeTree<'a>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    best.stage(Stage::Construction, budget, |best, budget| {
        adversary::scatter(best, &tree, budget)
    })?;
    best.stage(Stage::Relaxation, budget, |best, budget| {
        budget.within(TREE_SHARE, |budget| tree.improve(best, budget)).map(drop)
    })?;
    if best.is_settled() {
        return Ok(());
    }
    let (index, adversary) = (DiskIndex::new(&best.setup.covers)?, Adversary::new(best.seed()));
    let mut methods = Methods { tree, index, adversary, search: None, is_exhausted: false };
    for _ in 0..FIRST_STEPS {
        best.stage(Stage::LocalSearch, budget, |best, budget| methods.first_cuts(best, budget))?;
    }
    let turns = [
        Turn::new(Stage::TreeSearch, SEARCH_WEIGHT, Methods::branch_and_bound),
        Turn::new(Stage::LocalSearch, 1, Methods::local_search),
    ];
    best.take_turns(&mut methods, turns, budget)
}

impl<'a> Methods<'a> {
    fn first_cuts(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
        let cut = |budget: &mut Budget| {
            self.adversary.cut_tree(best, &self.tree, &self.index, budget);
            Ok(())
        };
        budget.within(FIRST_CUTS_SHARE, cut).map(drop)
    }

    fn local_search(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        if self.is_exhausted {
            return Ok(Step::Done);
        }
        self.adversary.vary_hardest(best, &self.index, budget)?;
        self.adversary.cut_tree(best, &self.tree, &self.index, budget);
        Ok(Step::More)
    }

    fn branch_and_bound(
        &mut self,
        best: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let Some(search) = &mut self.search else {
            let frontier = Frontier::new(best, &self.tree, &self.index, budget)?;
            self.search = Search::new(best, frontier, false, budget)?;
            return Ok(if self.search.is_some() { Step::More } else { Step::Done });
        };
        let step = search.step(best, budget)?;
        if step == Step::Done {
            (self.is_exhausted, self.search) = (!search.is_full(), None);
        }
        Ok(step)
    }
}
