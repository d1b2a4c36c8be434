//! The stages of `exact`: branch and price, in turns with the heuristics.

mod branching;
mod demand;
mod groups;
mod recording;
mod relaxation;
mod search;
mod separation;

use geonetopt_api::skeleton::{Allowance, Step, Turn};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage, Stop};

use super::ascent::Ascent;
use super::neighborhoods::Neighborhoods;
use super::{Incumbent, Traversal, local_search, primal_dual, run};
use crate::{Solution, SumOfRadii, Witness};
pub(super) use search::Search;

/// Refitting all balls at once takes O(n k) time. Where that is too long, the neighbourhoods do it bit by bit.
const SETTLING_EFFORT: Allowance = Allowance::share(0.25);

/// Up to this k, branch and price mostly finds the proof, and a neighbourhood is much of the whole problem.
const FEW_BALLS: usize = 20;

/// How many times the work of each heuristic goes to branch and price, with few balls and with many.
const SEARCH_WEIGHTS: [u64; 2] = [16, 2];

/// The same for the ascent on all points and for its dives, which run only with many balls. Both end once they stall,
/// and leave the rest of the work to the others.
const ASCENT_WEIGHT: u64 = 10;
const DIVING_WEIGHT: u64 = 16;

/// `exact`: branch and price on the covering relaxation, which never holds all n² balls.
///
/// The relaxation covers a few of the points, and adds those that it leaves out. Centres start in groups,
/// each as near to a point as its nearest member, and a group is split when the relaxation uses it. All the
/// balls of a group are priced in one pass over its sorted distances. Solutions are rounded and improved by
/// local search. If a gap remains, centres
/// are dropped by their reduced cost, and the search branches on the largest radius and on whether two
/// points share a ball.
///
/// In turns with that, it runs [`PrimalDual`](super::PrimalDual), and a local search that covers the points of a
/// few neighbouring balls anew by the same branch and price, several neighbourhoods at a time.
///
/// With more than 20 balls, most of the work at first goes to a first-order method for the relaxation on all points,
/// whose prices are the witness, and to dives, which take its heaviest balls a few at a time. Both end once they stall.
///
/// - **Applies to** every instance. No bound relies on the triangle inequality.
/// - **Guarantee:** optimal, unless a limit stops it. Where branch and price needs more than 3,000 points, the bound
///   stays at about that of the relaxation, and the local search goes on until a limit.
/// - **Complexity:** exponential at worst. A round takes O(n s + g s² + s³) time and O(n + g s) memory,
///   for the s points and g groups that matter. Fitting a ball to m points takes O(m²) if they lie on a
///   circle, and mostly O(m). A round of the first-order method takes O(n² log n) time at worst, and far less
///   in a few dimensions.
/// - **Certificate:** [`Witness::Prices`], which often proves the optimum. The rest
///   stands on the search, which on request is recorded as a [`Proof`](crate::Proof).
/// - **Errors:** none.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let row = SumOfRadii::new([0.0, 1.0, 2.0, 7.0, 9.0, 30.0].map(|x| [x]), 3)?;
/// let outcome = sum_of_radii::Exact.solve(&row, &Options::new())?;
/// assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 3.0));
/// assert_eq!(outcome.into_solution()?.labels(), [0, 0, 0, 1, 1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact;

impl Solver<SumOfRadii> for Exact {
    fn name(&self) -> &'static str {
        "exact"
    }

    fn solve(
        &self,
        instance: &SumOfRadii,
        options: &Options,
    ) -> Result<Outcome<SumOfRadii>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

struct Methods<'a> {
    search: Search<'a>,
    traversal: Traversal<'a>,
    neighborhoods: Neighborhoods,
    ascent: Ascent<'a>,
}

pub(super) fn solve<'a>(
    best: &mut Incumbent<'a>,
    traversal: Traversal<'a>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    best.stage(Stage::LocalSearch, budget, |best, budget| {
        budget.within(SETTLING_EFFORT, |budget| settle(best, budget)).map(drop)
    })?;
    if best.is_settled() {
        return Ok(());
    }
    let search = Search::new(best.instance, traversal.clone(), budget)?;
    let (neighborhoods, ascent) = (Neighborhoods::new(best.seed()), Ascent::new(best.seed()));
    let mut methods = Methods { search, traversal, neighborhoods, ascent };
    let has_many = best.instance.k() > FEW_BALLS;
    let search_weight = SEARCH_WEIGHTS[usize::from(has_many)];
    let turns = [
        Turn::new(Stage::TreeSearch, search_weight, Methods::branch_and_price),
        Turn::new(Stage::Construction, 1, Methods::primal_dual),
        Turn::new(Stage::LocalSearch, 1, Methods::local_search),
    ];
    let for_many = [
        Turn::new(Stage::Relaxation, ASCENT_WEIGHT, Methods::raise_prices),
        Turn::new(Stage::Construction, DIVING_WEIGHT, Methods::dive),
    ];
    let turns = turns.into_iter().chain(for_many.into_iter().filter(|_| has_many));
    best.take_turns(&mut methods, turns, budget)
}

/// Runs branch and price anew, and records it.
pub(super) fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<Witness>, SolveError> {
    budget.spend(0)?;
    let traversal = Traversal::new(&best.instance.space);
    let mut search = Search::new(best.instance, traversal, budget)?.recording();
    best.search_for_proof(budget, |best, budget| Ok(search.step(best, budget)?))?;
    Ok(search.into_proof(best.cutoff()).map(Witness::Proof))
}

/// Refits the balls of the best cover, and spends spare ones on outliers.
pub(super) fn settle(best: &mut Incumbent, budget: &mut Budget) -> Result<(), Stop> {
    let balls = local_search::complete(best.instance, best.solution().balls().to_vec(), budget)?;
    best.offer(Solution::new(balls));
    Ok(())
}

impl<'a> Methods<'a> {
    fn raise_prices(
        &mut self,
        best: &mut Incumbent<'a>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        Ok(self.ascent.raise_prices(best, budget)?)
    }

    /// Until the dives can start, the neighbourhoods have their share of the work.
    fn dive(&mut self, best: &mut Incumbent<'a>, budget: &mut Budget) -> Result<Step, SolveError> {
        match self.ascent.dive(best, budget)? {
            Some(step) => Ok(step),
            None => best.credit(Stage::LocalSearch, |best| self.local_search(best, budget)),
        }
    }

    fn branch_and_price(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        Ok(self.search.step(best, budget)?)
    }

    fn primal_dual(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        Ok(primal_dual::next_sample(best, &mut self.traversal, budget)?)
    }

    fn local_search(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        self.neighborhoods.step(best, budget)
    }
}
