//! The solvers, and the steps that they share.

mod primal_dual;

use geonetopt_api::{Budget, InputError, Instance, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::{DiskGraph, SearchTree, SpanningTree};

pub use primal_dual::PrimalDual;

use super::{Infeasibility, Solution, Towers, Witness};

pub(super) const ALL: &[&(dyn Solver<Towers> + Sync)] = &[&Auto, &PrimalDual];

/// `auto`: [`PrimalDual`], with every tower then lowered as far as its links allow. It takes
/// instead a plan that serves each layer of a breadth-first search from the one before, if that is
/// cheaper or the sites have too many neighbours to list.
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<Towers> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(&self, instance: &Towers, options: &Options) -> Result<Outcome<Towers>, SolveError> {
        run(instance, self.name(), options, |graph, layered, budget| {
            let (mut plan, witness) = match primal_dual::solve(instance, graph, budget) {
                Err(SolveError::TooLarge { .. }) => return Ok((layered.clone(), Witness::Trivial)),
                other => other?,
            };
            trim(instance, &mut plan)?;
            let cost = |plan: &Solution| instance.evaluate(plan).unwrap_or(f64::INFINITY);
            Ok((if cost(layered) < cost(&plan) { layered.clone() } else { plan }, witness))
        })
    }
}

/// Answers an instance that is infeasible or costs nothing. Any other goes to `method`, with the
/// links in range and a first plan, which is the answer if `method` is stopped.
fn run(
    instance: &Towers,
    name: &str,
    options: &Options,
    method: impl FnOnce(&DiskGraph, &Solution, &mut Budget) -> Result<(Solution, Witness), SolveError>,
) -> Result<Outcome<Towers>, SolveError> {
    let mut budget = Budget::new(options);
    let points = instance.points();
    if points.is_empty() {
        let nothing = Solution::new([], Vec::<[usize; 2]>::new());
        return Ok(budget.finish(Outcome::new(instance, name, nothing, Witness::Trivial)?));
    }
    let graph = DiskGraph::new(points, instance.range())?;
    let tree = SearchTree::breadth_first(&graph, 0);
    let sites: Vec<usize> = tree.unreached().collect();
    if !sites.is_empty() {
        let least_range = SpanningTree::minimum(points, Metric::L2)?.bottleneck();
        return Ok(budget.finish(Outcome::infeasible(
            instance,
            name,
            Infeasibility::CutOff { sites, least_range },
        )?));
    }

    let layered = layered_plan(instance, &tree)?;
    let is_free = points.len() < 2 || instance.cost(instance.obstacles().height) == 0.0;
    let (plan, witness) = match (!is_free).then(|| method(&graph, &layered, &mut budget)) {
        None | Some(Err(SolveError::Stopped(_))) => (layered, Witness::Trivial),
        Some(result) => result?,
    };
    Ok(budget.finish(Outcome::new(instance, name, plan, witness)?))
}

/// Each parent in the tree sees its children on the ground, or else all are as tall as the obstacles.
fn layered_plan(instance: &Towers, tree: &SearchTree) -> Result<Solution, InputError> {
    let tall = instance.obstacles().height;
    let mut heights = vec![tall; instance.points().len()];
    let mut level = Solution::new(heights.clone(), tree.edges());
    for [parent, child] in tree.edges() {
        heights[parent] =
            heights[parent].max(instance.least_height(parent, child, 0.0).unwrap_or(tall));
    }
    let mut serving = Solution::new(heights, tree.edges());
    serving.trim(tree.order().iter().rev().copied(), |site, other, height| {
        instance.least_height(site, other, height)
    })?;
    trim(instance, &mut level)?;
    let cost =
        |plan: &Solution| plan.heights().iter().map(|&height| instance.cost(height)).sum::<f64>();
    Ok(if cost(&serving) < cost(&level) { serving } else { level })
}

fn trim(instance: &Towers, plan: &mut Solution) -> Result<(), InputError> {
    plan.trim(0..instance.points().len(), |site, other, height| {
        instance.least_height(site, other, height)
    })
}
