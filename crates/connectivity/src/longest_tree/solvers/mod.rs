//! The solvers, and how they are run.

mod choices;
mod exact;
mod extremes;
mod local_search;
mod refined_stars;
mod search;
mod two_stars;

use geonetopt_api::skeleton::{self, Setup};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};
use geonetopt_geom_core::Metric;

pub use exact::Exact;
use extremes::{Extremes, FarPair};
pub use local_search::LocalSearch;
pub use refined_stars::RefinedStars;
pub use two_stars::TwoStars;

use super::verify::choices::Ball;
use super::verify::spanning;
use super::{LongestTree, Solution};

pub(super) const ALL: &[&(dyn Solver<LongestTree> + Sync)] =
    &[&Auto, &TwoStars, &RefinedStars, &LocalSearch, &Exact];

/// `auto`: [`Exact`].
///
/// ```
/// use geonetopt::prelude::*;
///
/// let disks = LongestTree::new([0.0, 5.0].map(|x| Region::disk([x, 0.0], 1.0)))?;
/// assert_eq!(longest_tree::Auto.solve(&disks, &Options::new())?.objective(), 7.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        run(instance, self.name(), options, exact::solve)
    }
}

type Incumbent<'a> = skeleton::Incumbent<'a, Extremes<'a>>;

impl Setup for Extremes<'_> {
    type Instance = LongestTree;

    fn instance(&self) -> &LongestTree {
        self.instance
    }

    fn value(&self, tree: &Solution) -> f64 {
        length(tree)
    }
}

/// Runs `method` from some star. Fewer than two regions leave nothing for it to do.
fn run(
    instance: &LongestTree,
    name: &str,
    options: &Options,
    method: impl FnOnce(&mut Incumbent, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<LongestTree>, SolveError> {
    let budget = Budget::new(options);
    let extremes = Extremes::new(instance);
    let best = Incumbent::new(&extremes, star(any_points(instance), 0), &budget);
    best.with_prover(search::prove).solve(name, budget, |best, budget| {
        if instance.regions().len() < 2 { Ok(()) } else { method(best, budget) }
    })
}

/// Runs one of the paper's algorithms, which answers with the longest of its `trees`, and finds the witness.
fn run_construction(
    instance: &LongestTree,
    name: &str,
    options: &Options,
    trees: impl FnOnce(&Extremes, &mut Budget) -> Vec<Solution>,
) -> Result<Outcome<LongestTree>, SolveError> {
    run(instance, name, options, |best, budget| {
        let longest =
            trees(best.setup, budget).into_iter().max_by(|a, b| length(a).total_cmp(&length(b)));
        best.credit(Stage::Construction, |best| longest.map(|tree| best.replace(tree)));
        best.stage(Stage::Relaxation, budget, |best, budget| {
            extremes::offer_reaches(best, budget).map(drop)
        })
    })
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

fn length(tree: &Solution) -> f64 {
    tree.segments().map(|[a, b]| Metric::L2.distance(a, b)).sum()
}
