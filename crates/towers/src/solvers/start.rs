//! Whether any plan exists, and a first one.

use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::trees::best_heights;
use crate::certificate::Infeasibility;
use crate::model::Model;
use crate::plan::Solution;

/// The work that deciding feasibility may take before limits apply: in all, and for each site.
const FREE_WORK: [usize; 2] = [4_000_000, 2000];

/// Any spanning tree that the tallest towers allow, with good heights for it.
pub(crate) fn first_plan(
    model: &impl Model,
    budget: &mut Budget,
) -> Result<Result<Solution, Infeasibility>, SolveError> {
    let count = model.len();
    let mut plan = Solution {
        heights: (0..count).map(|site| model.offer(site).most()).collect(),
        edges: Vec::new(),
    };
    let mut components = UnionFind::<usize>::new(count);
    let mut free = FREE_WORK[0] + count * (FREE_WORK[1] + model.pair_effort());
    let mut try_link = |plan: &mut Solution, [u, v]: [usize; 2]| {
        let is_apart = !components.equiv(u, v);
        if is_apart && model.is_clear([u, v], [plan.heights[u], plan.heights[v]]) {
            components.union(u, v);
            plan.edges.push([u, v]);
        }
        let work = if is_apart { model.pair_effort() } else { 8 };
        free = free.saturating_sub(work);
        if free == 0 { budget.spend(work) } else { Ok(()) }
    };
    model.likely_links().into_iter().try_for_each(|edge| try_link(&mut plan, edge))?;
    for site in 0..count {
        if plan.edges.len() + 1 < count {
            model
                .in_range_of(site)
                .into_iter()
                .try_for_each(|other| try_link(&mut plan, [site, other]))?;
        }
    }
    let sites: Vec<usize> = (0..count).filter(|&site| !components.equiv(0, site)).collect();
    if !sites.is_empty() {
        let leaving =
            |&site: &usize| model.in_range_of(site).into_iter().map(move |other| [site, other]);
        let mut across =
            sites.iter().flat_map(leaving).filter(|&[_, other]| components.equiv(0, other));
        return Ok(Err(match across.find_map(|link| Some((link, model.missing_cell(link)?))) {
            Some((link, [row, column])) => Infeasibility::NoData { sites, link, row, column },
            None => Infeasibility::CutOff { sites },
        }));
    }
    best_heights(model, &mut plan, 1)?;
    Ok(Ok(plan))
}
