//! The solvers, and the steps that they share.

mod bounds;
mod greedy;
mod prune;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::{SearchTree, SpanningTree};

pub use greedy::Greedy;

use crate::{Broadcast, Infeasibility, Solution, Witness};

pub(crate) const ALL: &[&(dyn Solver<Broadcast> + Sync)] = &[&Auto, &Greedy];

/// `auto`: the best method that applies, which is [`Greedy`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<Broadcast> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        run(instance, self.name(), options, greedy::solve)
    }
}

/// Answers an empty or infeasible instance. Any other goes to `method`, with a breadth-first tree
/// from the source (or node 0) that reaches every node in time.
fn run(
    instance: &Broadcast,
    name: &str,
    options: &Options,
    method: impl FnOnce(&Broadcast, &SearchTree, &mut Budget) -> (Solution, Witness),
) -> Result<Outcome<Broadcast>, SolveError> {
    let mut budget = Budget::new(options);
    let outcome = if instance.node_count() == 0 {
        Outcome::new(instance, name, Solution::new([]), Witness::Trivial)
    } else {
        let tree = SearchTree::breadth_first(&instance.links, instance.source().unwrap_or(0));
        if let Some(reason) = obstacle(instance, &tree)? {
            Outcome::infeasible(instance, name, reason)
        } else {
            let (solution, witness) = method(instance, &tree, &mut budget);
            Outcome::new(instance, name, solution, witness)
        }
    };
    Ok(budget.finish(outcome?))
}

fn obstacle(instance: &Broadcast, tree: &SearchTree) -> Result<Option<Infeasibility>, SolveError> {
    let nodes: Vec<usize> = tree.unreached().collect();
    if !nodes.is_empty() {
        let spanning = instance
            .points()
            .map(|points| SpanningTree::minimum(points, Metric::L2))
            .transpose()?;
        return Ok(Some(Infeasibility::CutOff {
            nodes,
            least_range: spanning.map(|tree| tree.bottleneck()),
        }));
    }
    let (_, least_hops) = tree.deepest();
    Ok(instance.max_hops().filter(|&limit| limit < least_hops).map(|limit| {
        let nodes =
            (0..instance.node_count()).filter(|&node| tree.hops(node) > Some(limit)).collect();
        Infeasibility::TooFar { nodes, least_hops }
    }))
}

/// The work of one neighbour query, in a [`Budget`]'s units.
const QUERY: usize = 64;

/// The members of a set given by marks.
fn members(marks: &[bool]) -> impl Iterator<Item = usize> + Clone + '_ {
    (0..marks.len()).filter(|&node| marks[node])
}
