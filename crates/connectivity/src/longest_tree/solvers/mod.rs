//! The solvers, and the steps that they share.

mod far_pairs;
mod refined_stars;
mod two_stars;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::Metric;

use far_pairs::{FarPair, FarPairs};
pub use refined_stars::RefinedStars;
pub use two_stars::TwoStars;

use super::{LongestTree, Solution, Witness};

pub(super) const ALL: &[&(dyn Solver<LongestTree> + Sync)] = &[&Auto, &TwoStars, &RefinedStars];

/// `auto`: the longer tree of [`TwoStars`] and [`RefinedStars`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<LongestTree> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &LongestTree,
        options: &Options,
    ) -> Result<Outcome<LongestTree>, SolveError> {
        run(instance, self.name(), options, |pairs, diameter, budget| {
            longer(
                two_stars::tree(instance, diameter),
                refined_stars::tree(instance, pairs, diameter, budget),
            )
        })
    }
}

/// Passes a farthest pair of points in different regions to `method`, and adds the bound.
fn run(
    instance: &LongestTree,
    name: &str,
    options: &Options,
    method: impl FnOnce(&FarPairs, &FarPair, &mut Budget) -> Solution,
) -> Result<Outcome<LongestTree>, SolveError> {
    let mut budget = Budget::new(options);
    let pairs = FarPairs::new(instance);
    let solution = match pairs.across_regions(&mut budget) {
        Some(diameter) => method(&pairs, &diameter, &mut budget),
        None => star(any_points(instance), 0),
    };
    let witness =
        pairs.reaches(&mut budget).map_or(Witness::Trivial, |reaches| Witness::Reaches { reaches });
    Ok(budget.finish(Outcome::new(instance, name, solution, witness)?))
}

/// The first point of each region.
fn any_points(instance: &LongestTree) -> Vec<Vec<f64>> {
    instance
        .regions()
        .iter()
        .filter_map(|region| region.extremes().next())
        .map(|(point, _)| point.clone())
        .collect()
}

fn star(points: Vec<Vec<f64>>, hub: usize) -> Solution {
    let spokes = (0..points.len()).filter(|&other| other != hub).map(|other| [hub, other]);
    Solution::new(points, spokes)
}

fn longer(first: Solution, second: Solution) -> Solution {
    let length =
        |tree: &Solution| tree.segments().map(|[a, b]| Metric::L2.distance(a, b)).sum::<f64>();
    if length(&second) > length(&first) { second } else { first }
}
