//! The solvers, and the steps that they share.

mod block_closure;
mod one_by_one;
mod skeleton;

use geonetopt_api::{Basis, Budget, InputError, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::{Edge, Graph, SearchTree, SpanningTree};

pub use block_closure::BlockClosure;
use skeleton::Skeleton;

use super::{RelayNetwork, Solution, Witness};

pub(super) const ALL: &[&(dyn Solver<RelayNetwork> + Sync)] = &[&Auto, &BlockClosure];

/// `auto`: [`BlockClosure`] for up to one relay. With more, it places them one at a time, each as
/// well as one relay can be placed, which need not be optimal.
///
/// The bound for more relays is the better of the witness and a theorem: no relay serves more than
/// five leaf blocks (Brazil, Ras and Thomas, *The Bottleneck 2-Connected k-Steiner Network Problem
/// for k ≤ 2*, Corollary 8).
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<RelayNetwork> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &RelayNetwork,
        options: &Options,
    ) -> Result<Outcome<RelayNetwork>, SolveError> {
        run(instance, self.name(), options, |skeleton, budget| match instance.max_relays() {
            0 | 1 => block_closure::solve(skeleton, instance.max_relays(), budget),
            relays => one_by_one::solve(skeleton, relays, budget),
        })
    }
}

/// A 2-connected network on some points and relays.
#[derive(Clone)]
struct Design {
    relays: Vec<Point>,
    edges: Vec<Edge>,
    longest: f64,
}

/// A design, and a length that no design's longest link is below.
struct Found {
    design: Design,
    bound: f64,
    basis: Basis,
}

/// Passes the points' skeleton to `method`, and adds the witness.
fn run(
    instance: &RelayNetwork,
    name: &str,
    options: &Options,
    method: impl FnOnce(&Skeleton, &mut Budget) -> Result<Found, InputError>,
) -> Result<Outcome<RelayNetwork>, SolveError> {
    let mut budget = Budget::new(options);
    let outcome =
        if let Some(skeleton) = Skeleton::new(instance.points(), instance.metric(), &mut budget)? {
            let Found { design, bound, basis } = method(&skeleton, &mut budget)?;
            let witness = skeleton.witness(instance.max_relays())?;
            Outcome::new(instance, name, Solution::new(design.relays, design.edges), witness)?
                .with_claim(instance, bound, basis)?
        } else {
            let tree = SpanningTree::minimum(instance.points(), instance.metric())?;
            let solution = Solution::new(Vec::<Point>::new(), with_shortcuts(&tree)?);
            Outcome::new(instance, name, solution, Witness::Split { side: tree.bottleneck_side() })?
        };
    Ok(budget.finish(outcome))
}

/// A tree, with a link around each node: 2-connected, at twice the range at most.
fn with_shortcuts(tree: &SpanningTree) -> Result<Vec<Edge>, InputError> {
    let graph = Graph::new(tree.links().len() + 1, tree.edges())?;
    let rooted = SearchTree::breadth_first(&graph, 0);
    let mut edges = tree.edges();
    edges
        .extend(rooted.edges().filter_map(|[parent, child]| Some([rooted.parent(parent)?, child])));
    edges.extend(graph.neighbors(0).zip(graph.neighbors(0).skip(1)).map(Edge::from));
    Ok(edges)
}
