//! The solvers, and how they are run.

mod ascent;
mod cover;
mod exact;
mod local_search;
mod neighborhoods;
mod primal_dual;
mod separator_dp;
mod traversal;

use geonetopt_api::skeleton::{self, Allowance, Setup};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage, Stop};

pub use exact::Exact;
pub use primal_dual::PrimalDual;
pub use separator_dp::SeparatorDp;
use traversal::Traversal;

use crate::{Solution, SumOfRadii};

pub(crate) const ALL: &[&(dyn Solver<SumOfRadii> + Sync)] =
    &[&Auto, &SeparatorDp, &PrimalDual, &Exact];

/// A first cover can take long, the traversal O(n k) time and one ball O(n²) on a circle. It must leave time to
/// improve it.
const FIRST_EFFORT: Allowance = Allowance::share(0.25);

/// `auto`: [`Exact`], which on a large instance is local search with a bound.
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

type Incumbent<'a> = skeleton::Incumbent<'a, SumOfRadii>;

impl Setup for SumOfRadii {
    type Instance = Self;

    fn instance(&self) -> &Self {
        self
    }

    fn value(&self, cover: &Solution) -> f64 {
        cover::cost(self, cover.balls())
    }

    fn complete(&self, cover: Solution) -> Solution {
        let mut balls = cover.balls().to_vec();
        balls.sort_by_key(|ball| ball.center);
        let labels = cover::labels(&self.space, &balls);
        Solution::new(balls).with_labels(labels)
    }
}

/// Runs `method` from the first covers, and passes it the traversal that gave them.
fn run<'a>(
    instance: &'a SumOfRadii,
    name: &str,
    options: &Options,
    method: impl FnOnce(&mut Incumbent<'a>, Traversal<'a>, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<SumOfRadii>, SolveError> {
    let (budget, mut traversal) = (Budget::new(options), Traversal::new(&instance.space));
    let best = Incumbent::new(instance, Solution::new(traversal.cover()), &budget);
    best.with_prover(exact::prove).solve(name, budget, |best, budget| {
        best.stage(Stage::Construction, budget, |best, budget| {
            first_covers(best, &mut traversal, budget)
        })?;
        method(best, traversal, budget)
    })
}

/// Offers the two extremes: the farthest-first cover, which is good for a high exponent or clusters far apart,
/// and one ball around everything, which is good otherwise.
fn first_covers(
    best: &mut Incumbent,
    traversal: &mut Traversal,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let instance = best.instance;
    let all: Vec<usize> = (0..instance.point_count()).collect();
    let single = budget
        .within(FIRST_EFFORT, |budget| cover::smallest_ball(&instance.space, &all, budget))?;
    single.flatten().into_iter().for_each(|ball| _ = best.offer(Solution::new([ball])));
    // A traversal that is stopped early still gives a cover, with fewer balls.
    let extended = budget.within(FIRST_EFFORT, |budget| traversal.extend_to(instance.k(), budget));
    best.offer(Solution::new(traversal.cover()));
    extended.map(drop)
}
