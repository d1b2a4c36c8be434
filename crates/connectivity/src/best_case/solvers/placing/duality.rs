//! The few edges of a forest whose [forces](crate::best_case::verify::forces) prove a bound.

use geonetopt_geom_core::Convex;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::best_case::verify::forces::bound;

/// Edges count only if their force is more than a share of the strongest. The greatest share that proves the
/// cutoff blames the fewest edges, and a small conflict rules out the most trees.
const STRONG_SHARES: &[f64] = &[0.3, 0.02];
const ALL_SHARES: &[f64] = &[0.02, 1e-3, 1e-5, 0.0];

/// Some edges, by their places in the list, that no placement keeps all below `bound`.
pub(in crate::best_case::solvers) struct Conflict {
    pub bound: f64,
    pub edges: Vec<usize>,
    /// The force on each of those edges, if they alone prove the bound. Otherwise there are none.
    pub forces: Vec<Vector2<f64>>,
}

/// Which edges may be blamed.
#[derive(Clone, Copy)]
pub(super) enum Spread {
    /// Those with strong forces, which are few.
    Strong,
    All,
}

/// A few edges that bear enough of the forces to prove `cutoff`, or else the best bound found.
pub(super) fn conflict(
    shapes: &[Convex],
    tolerances: &[f64],
    edges: &[Edge],
    forces: &[Vector2<f64>],
    cutoff: f64,
    spread: Spread,
) -> Conflict {
    let strongest = forces.iter().map(Vector2::norm).fold(0.0, f64::max);
    let mut best = Conflict { bound: 0.0, edges: (0..edges.len()).collect(), forces: Vec::new() };
    let shares = match spread {
        Spread::Strong => STRONG_SHARES,
        Spread::All => ALL_SHARES,
    };
    for share in shares {
        let mut bearing: Vec<usize> =
            (0..edges.len()).filter(|&edge| forces[edge].norm() > share * strongest).collect();
        // Edges act on each other only through sets that are more than a point.
        let mut sets = UnionFind::<usize>::new(shapes.len() + edges.len());
        for &edge in &bearing {
            let is_wide =
                |end: &usize| shapes[*end].corners().len() > 1 || shapes[*end].radius() > 0.0;
            edges[edge]
                .into_iter()
                .filter(is_wide)
                .for_each(|end| _ = sets.union(end, shapes.len() + edge));
        }
        let part = |edge: &usize| sets.find(shapes.len() + edge);
        bearing.sort_by_key(part);
        for part in bearing.chunk_by(|a, b| part(a) == part(b)) {
            let bound =
                bound(shapes, tolerances, part.iter().map(|&at| (edges[at], forces[at])), 1.0);
            let is_better = if best.bound >= cutoff {
                bound >= cutoff && part.len() < best.edges.len()
            } else {
                bound > best.bound
            };
            if is_better {
                let forces = part.iter().map(|&at| forces[at]).collect();
                best = Conflict { bound, edges: part.to_vec(), forces };
            }
        }
        if best.bound >= cutoff {
            break;
        }
    }
    best
}
