//! The dynamic program of the thesis's chapter 2.

mod call;
mod rectangle;
mod sites;

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stage, Stop};
use geonetopt_geom_core::{Metric, PointCloud};

use super::{Incumbent, primal_dual, run};
use crate::{Ball, Solution, SumOfRadii};
use call::{Call, Task, cost};
use rectangle::Rectangle;
use sites::Sites;

/// The most points. The lists of all their disks take up to 450 MB.
const MAX_POINTS: usize = 3000;

/// The table is emptied when it has this many entries, which costs only time.
const MAX_ENTRIES: usize = 1_000_000;

/// The share of the optimum that is not claimed. A cover is put together in at most three steps for each
/// point, and each step rounds a radius, a limit and a sum by an ulp of the whole cost or less.
const ROUNDING: f64 = 16.0 * MAX_POINTS as f64 * f64::EPSILON;

/// `separator-dp`: compresses a balanced rectangle around the points, takes a separator across its middle
/// third, tries each set of disks that cross it, and shares the remaining disks between the two sides.
///
/// The thesis's table has a size of a degree in the hundreds. This keeps its recursion, and departs from it
/// to prune:
///
/// - An entry is keyed by the points still uncovered, and not by the disks that cover the others.
/// - It picks the crossing disks one at a time, and does not limit them to twelve. Any one separator is
///   then enough, and it takes the one that the fewest disks cross.
/// - A call is cut off by the best cover so far, starting from that of [`PrimalDual`](super::PrimalDual).
///   Its bound comes from that solver's prices, and from the gaps between the points along each axis.
///
/// - **Applies to** at most 3,000 points in the plane, with Euclidean distance and exponent 1.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** exponential in k, and O(n²) memory besides a table of bounded size.
/// - **Certificate:** the [prices](crate::Witness::Prices) of `primal-dual`. The rest stands on the search. A
///   [`Proof`](crate::Proof) that is asked for comes from the branch and price of `exact`.
/// - **Errors:** [`SolveError::NotApplicable`] for any other instance.
/// - **Reference:** Kanade, *Combinatorial Optimization Problems in Geometric Settings*, section 2.2.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let grid = SumOfRadii::new((0..12).map(|i| [f64::from(i % 4), f64::from(i / 4)]), 4)?;
/// let outcome = sum_of_radii::SeparatorDp.solve(&grid, &Options::new())?;
/// assert_eq!(outcome.status(), Status::Optimal);
/// approx::assert_relative_eq!(outcome.objective(), 2_f64.sqrt(), max_relative = 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct SeparatorDp;

impl Solver<SumOfRadii> for SeparatorDp {
    fn name(&self) -> &'static str {
        "separator-dp"
    }

    fn solve(
        &self,
        instance: &SumOfRadii,
        options: &Options,
    ) -> Result<Outcome<SumOfRadii>, SolveError> {
        let is_plain = instance.metric() == Some(Metric::L2) && instance.exponent() == 1.0;
        let fits =
            |cloud: &&PointCloud| is_plain && cloud.dimension() == 2 && cloud.len() <= MAX_POINTS;
        let cloud = instance.points().filter(fits).ok_or(SolveError::NotApplicable {
            needs: "at most 3,000 points in the plane, with Euclidean distance and exponent 1",
        })?;
        run(instance, self.name(), options, |best, traversal, budget| {
            primal_dual::solve(best, traversal, budget)?;
            best.stage(Stage::TreeSearch, budget, |best, budget| search(best, cloud, budget))
        })
    }
}

/// Runs the recursion on a stack of its own. If it ends, no cover is cheaper than the best.
///
/// Its calls share results through a table, so they do not form a tree of cases.
fn search(best: &mut Incumbent, cloud: &PointCloud, budget: &mut Budget) -> Result<(), Stop> {
    let sites = &Sites::new(best, cloud, budget)?;
    let (rectangle, open) = (Rectangle::around(&sites.places), (0..sites.len()).collect());
    let mut next = Some(Task { rectangle, open, count: best.instance.k(), limit: best.value() });
    let (mut table, mut calls) = (Table::default(), Vec::new());
    loop {
        budget.spend(60 + 2 * sites.len())?;
        let answer = match next {
            Some(task) => match table.look_up(sites, &task) {
                Known::Exactly(balls) if cost(&balls) < task.limit => Some(balls),
                Known::AtLeast(least) if least < task.limit => {
                    calls.push(Call::new(sites, task, budget)?);
                    None
                }
                _ => None,
            },
            None => calls.pop().and_then(|call| table.record(call)),
        };
        let Some(call) = calls.last_mut() else {
            answer.into_iter().for_each(|balls| _ = best.offer(Solution::new(balls)));
            best.claim(best.value() * (1.0 - ROUNDING), Basis::Search);
            return Ok(());
        };
        next = call.resume(sites, answer);
        if let [Call { best: Some(balls), .. }] = &calls[..]
            && best.offer_with(cost(balls), || Solution::new(balls.clone()))
        {
            best.report(budget)?;
        }
    }
}

/// What is known of the cheapest cover of some sites by so many disks.
#[derive(Clone)]
enum Known {
    Exactly(Vec<Ball>),
    AtLeast(f64),
}

/// The results of the calls so far, by their uncovered sites and number of disks.
#[derive(Default)]
struct Table(BTreeMap<(usize, FixedBitSet), Known>);

impl Table {
    fn look_up(&self, sites: &Sites, task: &Task) -> Known {
        if task.open.count_ones(..) <= task.count {
            return Known::Exactly(task.open.ones().map(|site| sites.lone_ball(site)).collect());
        }
        let least = sites.least_cost(&task.open, task.count);
        if least >= task.limit {
            return Known::AtLeast(least);
        }
        self.0.get(&(task.count, task.open.clone())).cloned().unwrap_or(Known::AtLeast(least))
    }

    /// Stores what a finished call has proved, and returns its answer.
    fn record(&mut self, Call { task, best, .. }: Call) -> Option<Vec<Ball>> {
        if self.0.len() >= MAX_ENTRIES {
            self.0.clear();
        }
        let known = best.clone().map_or(Known::AtLeast(task.limit), Known::Exactly);
        self.0.insert((task.count, task.open), known);
        best
    }
}
