//! Lower bounds on the longest of some edges, by weak duality.
//!
//! # The problem
//!
//! - Variables: a point p(v) in the convex set of each node v, and the range L.
//! - Objective: the least L.
//! - For each edge uv: |p(u) - p(v)| ≤ L.
//!
//! # The bound
//!
//! Give each edge any vector, its `force`, as a multiplier. By the Cauchy–Schwarz inequality,
//! force · (p(u) - p(v)) ≤ |force| L. A node's `pull` is the sum of the forces on its edges, each with the sign
//! that its point has there. Summed over any set of edges,
//!
//! ```text
//! L · Σ |force|  ≥  Σ pull(v) · p(v)  ≥  Σ (the least pull(v) · p for p in the set of v).
//! ```
//!
//! That holds whatever the forces are, and so however badly they were computed.

use geonetopt_geom_core::Convex;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_graph_algos::Edge;

/// The roundings within one term of the bound, with some to spare.
const ROUNDINGS_PER_TERM: usize = 8;

/// The bound on L from these edges and their forces. A pull's product with a point is least at a corner of the
/// node's set, less the pull times the set's radius and tolerance. The margin for rounding is taken `caution` times.
pub(crate) fn bound(
    shapes: &[Convex],
    tolerances: &[f64],
    edges: impl Iterator<Item = (Edge, Vector2<f64>)>,
    caution: f64,
) -> f64 {
    // Offsets from each set's first corner keep the rounding errors relative to the lengths.
    let origin = |node: usize| shapes[node].corners()[0];
    let (mut sum, mut total, mut size, mut pulls) = (0.0, 0.0, 0.0, Vec::new());
    for ([u, v], force) in edges {
        let step = origin(u) - origin(v);
        (sum, total, size) =
            (sum + force.dot(&step), total + force.norm(), size + force.norm() * step.norm());
        pulls.extend([(u, force), (v, -force)]);
    }
    pulls.sort_by_key(|(node, _)| *node);
    for pulls in pulls.chunk_by(|a, b| a.0 == b.0) {
        let (node, shape) = (pulls[0].0, &shapes[pulls[0].0]);
        let pull: Vector2<f64> = pulls.iter().map(|(_, force)| force).sum();
        let offsets = || shape.corners().iter().map(|corner| corner - origin(node));
        sum += offsets().map(|offset| offset.dot(&pull)).fold(0.0, f64::min);
        sum -= pull.norm() * (shape.radius() + tolerances[node]);
        let extent = offsets().map(|offset| offset.norm()).fold(shape.radius(), f64::max);
        size += extent * pulls.iter().map(|(_, force)| force.norm()).sum::<f64>();
    }
    // No term or partial sum is greater than `size`, and there is about one rounding for each pull.
    let margin = (pulls.len() + ROUNDINGS_PER_TERM) as f64 * f64::EPSILON * size;
    let bound = (sum - caution * margin) / total;
    if bound.is_finite() { bound } else { 0.0 }
}
