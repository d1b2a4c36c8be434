//! Looking out from a site, and finding out whether any plan exists.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::terrain::sight::Sight;

/// The work for each site and vertex that deciding feasibility may take before limits apply.
const FREE_EFFORT: usize = 1000;

/// Sweeps outward from a tower, and calls `visit` on each other site in range with its horizon: the
/// vertex between them that looks highest from the tower. Returns the work done.
pub(super) fn look_around(
    sight: &Sight,
    rank: usize,
    height: f64,
    mut visit: impl FnMut(usize, Option<usize>),
) -> usize {
    let (eye, reach) = (sight.top(rank, height), sight.reach(rank));
    let mut work = 0;
    let (mut horizon, mut passed) = (None, 0);
    for other in rank + 1..reach.end {
        let vertices = sight.vertices_between(rank, other);
        horizon = sight.horizon(&eye, horizon, vertices.start + passed..vertices.end);
        passed = vertices.len();
        visit(other, horizon);
    }
    work += passed;
    (horizon, passed) = (None, 0);
    for other in (reach.start..rank).rev() {
        let vertices = sight.vertices_between(rank, other);
        horizon = sight.horizon(&eye, horizon, vertices.start..vertices.end - passed);
        passed = vertices.len();
        visit(other, horizon);
    }
    work + passed + 8 * reach.len()
}

/// Adds the links from one site that are clear at these heights and join two components. Returns
/// the work done.
pub(super) fn link_visible(
    sight: &Sight,
    rank: usize,
    heights: &[f64],
    components: &mut UnionFind<usize>,
    edges: &mut Vec<Edge>,
) -> usize {
    let eye = sight.top(rank, heights[rank]);
    look_around(sight, rank, heights[rank], |other, horizon| {
        let hidden =
            |vertex| sight.profile.rises_above(vertex, &eye, &sight.top(other, heights[other]));
        if components.find_mut(rank) != components.find_mut(other) && !horizon.is_some_and(hidden) {
            components.union(rank, other);
            edges.push([rank, other]);
        }
    })
}

/// A spanning tree of links that the tallest towers allow, or else the indices of the sites that
/// they do not join to site 0.
pub(super) fn possible_tree(
    sight: &Sight,
    budget: &mut Budget,
) -> Result<Result<Vec<Edge>, Vec<usize>>, Stop> {
    let tallest: Vec<f64> = (0..sight.len()).map(|rank| sight.tallest(rank)).collect();
    let top = |rank: usize| sight.top(rank, tallest[rank]);
    let mut components = UnionFind::new(sight.len());
    let neighbors = (1..sight.len()).map(|rank| [rank - 1, rank]);
    let mut edges: Vec<Edge> = neighbors
        .filter(|&[a, b]| {
            sight.reach(a).contains(&b)
                && sight.blocker(&top(a), &top(b)).is_none()
                && components.union(a, b)
        })
        .collect();

    let mut free = FREE_EFFORT.saturating_mul(sight.len() + sight.profile.vertices.len());
    for rank in 0..sight.len() {
        if edges.len() + 1 == sight.len() {
            break;
        }
        let work = link_visible(sight, rank, &tallest, &mut components, &mut edges);
        free = free.saturating_sub(work);
        if free == 0 {
            budget.spend(work)?;
        }
    }
    let joined = |site: usize| components.equiv(sight.ranks[0], sight.ranks[site]);
    let apart: Vec<usize> = (0..sight.len()).filter(|&site| !joined(site)).collect();
    Ok(if apart.is_empty() { Ok(edges) } else { Err(apart) })
}
