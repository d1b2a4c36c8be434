//! Maximum spanning trees, by Borůvka's method with farthest-neighbour search.

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::{FarthestIndex, Metric};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::choices::Ball;
use crate::longest_tree::LongestTree;

/// The units of work of a search for the farthest ball, beside those that the index counts.
pub(crate) const QUERY_WORK: usize = 8;

/// The factor that covers the rounding of the distances in a tree, of their sum, and of the order of edges that
/// nearly tie.
pub(crate) fn rounding_margin(instance: &LongestTree) -> f64 {
    1.0 + 4.0 * Metric::error(instance.dimension() + instance.regions().len())
}

/// A spanning tree on the regions that is longest if each edge may pick its own two balls and reach
/// their far sides. Every region must have a ball. Returns its edges as pairs of balls, and a bound on its length.
///
/// Edges that tie may close a cycle within a round. They are equally long, so any of them can be left out.
///
/// The farthest neighbour of a point is a corner of the hull, so in few dimensions the first round leaves
/// few components, and the searches are short.
pub(crate) fn longest(
    instance: &LongestTree,
    balls: &[Ball],
    budget: &mut Budget,
) -> Result<(Vec<Edge>, f64), Stop> {
    let regions = instance.regions().len();
    let mut sets = UnionFind::<usize>::new(regions);
    let (mut edges, mut total) = (Vec::new(), 0.0);
    while edges.len() + 1 < regions {
        // Each level of the index reads every coordinate, and moves every ball.
        budget.spend((balls[0].0.len() + 1) * balls.len() * balls.len().ilog2() as usize)?;
        let labels = sets.clone().into_labeling();
        let index = FarthestIndex::new(
            balls.iter().map(|&(at, radius, region)| (at, radius, labels[region])),
        );
        let mut exits = vec![(f64::NEG_INFINITY, None); regions];
        // The largest component has the most balls to search from, and the others will join it anyway.
        let mut sizes = vec![0_usize; regions];
        labels.iter().for_each(|&label| sizes[label] += 1);
        let largest = (0..regions).max_by_key(|&label| sizes[label]);
        let searching =
            balls.iter().enumerate().filter(|(_, ball)| Some(labels[ball.2]) != largest);
        for (ball, &(center, radius, region)) in searching {
            let exit = &mut exits[labels[region]];
            let found = index.farthest(center, labels[region], exit.0 - radius);
            if let Some(other) = found.index {
                *exit = (found.distance + radius, Some([ball, other]));
            }
            budget.spend(found.work + QUERY_WORK)?;
        }
        for [a, b] in exits.into_iter().filter_map(|(_, exit)| exit) {
            if sets.union(balls[a].2, balls[b].2) {
                total += Metric::L2.distance(balls[a].0, balls[b].0) + balls[a].1 + balls[b].1;
                edges.push([a, b]);
            }
        }
    }
    Ok((edges, total * rounding_margin(instance)))
}
