//! The solvers, and the state that they share.

mod cover;
mod exact;
mod local_search;
mod primal_dual;
mod separator_dp;
mod traversal;

use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stop};

pub use exact::Exact;
pub use primal_dual::PrimalDual;
pub use separator_dp::SeparatorDp;
use traversal::Traversal;

use crate::{Ball, Solution, SumOfRadii, Witness};

pub(crate) const ALL: &[&(dyn Solver<SumOfRadii> + Sync)] =
    &[&Auto, &SeparatorDp, &PrimalDual, &Exact];

/// `auto`: [`Exact`], which improves each cover that it finds by local search and prices balls on all the
/// threads allowed.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let row = SumOfRadii::new([[0.0], [1.0], [9.0]], 2)?;
/// assert_eq!(sum_of_radii::Auto.solve(&row, &Options::new())?.objective(), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<SumOfRadii> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &SumOfRadii,
        options: &Options,
    ) -> Result<Outcome<SumOfRadii>, SolveError> {
        run(instance, self.name(), options, exact::solve)
    }
}

/// The best cover and the best prices so far.
struct Best<'a> {
    instance: &'a SumOfRadii,
    balls: Vec<Ball>,
    cost: f64,
    prices: Vec<(usize, f64)>,
    /// What the prices prove.
    bound: f64,
    /// What a search has proved.
    searched: f64,
}

impl<'a> Best<'a> {
    fn new(instance: &'a SumOfRadii, balls: Vec<Ball>) -> Self {
        let cost = cover::cost(instance, &balls);
        Self { instance, balls, cost, prices: Vec::new(), bound: 0.0, searched: 0.0 }
    }

    fn offer_balls(&mut self, balls: Vec<Ball>) {
        let cost = cover::cost(self.instance, &balls);
        if cost < self.cost {
            (self.balls, self.cost) = (balls, cost);
        }
    }

    fn offer_prices(&mut self, prices: Vec<(usize, f64)>, bound: f64) {
        if bound > self.bound {
            (self.prices, self.bound) = (prices, bound);
        }
    }

    fn report(&self, budget: &mut Budget) -> Result<(), Stop> {
        budget.report(self.cost, self.bound.max(self.searched))
    }
}

/// Passes the farthest-first cover to `method`, which a limit may stop.
fn run(
    instance: &SumOfRadii,
    name: &str,
    options: &Options,
    method: impl FnOnce(&mut Best, Traversal, &mut Budget) -> Result<(), Stop>,
) -> Result<Outcome<SumOfRadii>, SolveError> {
    let mut budget = Budget::new(options);
    let mut traversal = Traversal::new(&instance.space);
    let extended = traversal.extend_to(instance.k(), &mut budget);
    let mut best = Best::new(instance, traversal.cover());
    if extended.is_ok() && best.cost > 0.0 {
        budget.attempt(|budget| Ok(method(&mut best, traversal, budget)?))?;
    }
    let Best { mut balls, prices, searched, .. } = best;
    balls.sort_by_key(|ball| ball.center);
    let labels = cover::labels(&instance.space, &balls);
    let witness = if prices.is_empty() { Witness::Trivial } else { Witness::Prices { prices } };
    let outcome = Outcome::new(instance, name, Solution::new(balls).with_labels(labels), witness)?;
    Ok(budget.finish(outcome.with_claim(instance, searched, Basis::Search)?))
}
