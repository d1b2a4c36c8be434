//! Listing nodes and their neighbours, charged to the budget.

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::{Graph, Network};

use super::QUERY;
use crate::Solution;
use crate::links::Links;

/// The work of finding a neighbour and looking at its state; and of finding, sorting and storing it.
const VISITING_WORK: usize = 2;
const LISTING_WORK: usize = 3;

/// The solution with these active nodes, which may repeat.
pub(super) fn solution_of(active: impl IntoIterator<Item = usize>) -> Solution {
    let mut active: Vec<usize> = active.into_iter().collect();
    active.sort_unstable();
    active.dedup();
    Solution::new(active)
}

/// Cuts the items into at most `count` runs, and gives from each the one that is farthest from `center`.
pub(super) fn outermost(
    items: &[usize],
    count: usize,
    center: Point,
    place: impl Fn(usize) -> Point,
) -> Vec<usize> {
    let distance = |item: usize| (place(item) - center).norm_squared();
    let runs = items.chunks(items.len().div_ceil(count).max(1));
    runs.filter_map(|run| run.iter().copied().max_by(|&a, &b| distance(a).total_cmp(&distance(b))))
        .collect()
}

/// As [`Network::for_each_near`], charged to the budget. Returns the number of nodes.
pub(super) fn for_each_near(
    links: &Links,
    node: usize,
    budget: &mut Budget,
    mut visit: impl FnMut(usize),
) -> Result<usize, Stop> {
    let mut count = 0;
    links.for_each_near(node, |other| {
        visit(other);
        count += 1;
    });
    budget.spend(QUERY + VISITING_WORK * count).map(|()| count)
}

/// As [`Graph::from_neighbors`], charged to the budget.
pub(super) fn list_edges(
    count: usize,
    budget: &mut Budget,
    for_each_neighbor: impl Fn(usize, &mut dyn FnMut(usize)),
) -> Result<Graph, SolveError> {
    let mut state = Ok(());
    let graph = Graph::from_neighbors(count, |node, visit| {
        if state.is_ok() {
            let mut work = QUERY;
            for_each_neighbor(node, &mut |other| {
                visit(other);
                work += LISTING_WORK;
            });
            state = budget.spend(work);
        }
    });
    state?;
    Ok(graph?)
}
