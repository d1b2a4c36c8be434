//! Whether any plan exists, and a first one.

use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::trees::best_heights;
use crate::certificate::Infeasibility;
use crate::model::Model;
use crate::plan::Solution;

/// The pairs for each site that deciding feasibility may look at before limits apply.
const FREE_PAIRS: usize = 200;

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
    let mut try_link = |plan: &mut Solution, [u, v]: [usize; 2]| {
        if !components.equiv(u, v) && model.is_clear([u, v], [plan.heights[u], plan.heights[v]]) {
            components.union(u, v);
            plan.edges.push([u, v]);
        }
    };
    model.likely_links().into_iter().for_each(|edge| try_link(&mut plan, edge));
    let mut free = FREE_PAIRS * count + 100_000;
    for site in 0..count {
        if plan.edges.len() + 1 < count {
            let others = model.in_range_of(site);
            free = free.saturating_sub(others.len());
            if free == 0 {
                budget.spend(8 * others.len())?;
            }
            others.into_iter().for_each(|other| try_link(&mut plan, [site, other]));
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
