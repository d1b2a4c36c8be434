//! Joining the sites that must be connected, at given heights and without regard to limits.

use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::certificate::{CutSetting, Infeasibility};
use crate::model::Model;
use crate::solvers::layout::largest_component;
use crate::solvers::trees::joined_gateways;
use crate::work::Work;

/// A forest of links that are clear at these heights, and for each site a label of its tree. The gateways share one.
/// Unless all sites that must be connected have the same label, no further link joins two trees.
///
/// Short links come first, and are not charged to the budget.
pub(in crate::solvers) fn join(
    model: &impl CutSetting,
    heights: &[f64],
    budget: &mut Budget,
) -> Result<(Vec<Edge>, Vec<u32>), SolveError> {
    let (count, mut components) = (model.len(), joined_gateways(model));
    let mut apart: Vec<u32> = (0..count)
        .filter(|&site| model.rules().penalty(site).is_none())
        .map(|site| site as u32)
        .collect();
    let mut is_done = |components: &UnionFind<u32>| {
        let first = apart.first().copied();
        while apart
            .pop_if(|&mut site| {
                first.is_some_and(|first| first != site && components.equiv(first, site))
            })
            .is_some()
        {}
        apart.len() <= 1
    };
    if is_done(&components) {
        return Ok((Vec::new(), components.into_labeling()));
    }
    let joins = |components: &mut UnionFind<u32>, edge @ [u, v]: Edge, work: &Work| {
        components.find_mut(u as u32) != components.find_mut(v as u32)
            && model.is_found_clear(edge, edge.map(|site| heights[site]), work)
            && components.union(u as u32, v as u32)
    };
    let mut edges = model.short_links()?;
    edges.retain(|&edge| model.is_in_range(edge) && joins(&mut components, edge, &Work::default()));

    // Every link that is still missing has an end outside the largest component.
    let (largest, work) = (largest_component(&mut components), Work::default());
    let mut outside: Vec<usize> =
        (0..count).filter(|&site| components.find(site as u32) != largest).collect();
    outside.sort_by_key(|&site| model.rules().penalty(site).is_some());
    for site in outside {
        if is_done(&components) {
            break;
        }
        for other in model.nearest(site, usize::MAX, &work) {
            edges.extend(joins(&mut components, [site, other], &work).then_some([site, other]));
            work.charge(budget)?;
        }
    }
    Ok((edges, components.into_labeling()))
}

/// If some sites that must be connected are not in the root's tree, names their trees, and a cell without data if one
/// is in their way.
pub(super) fn reason(model: &impl Model, labels: &[u32]) -> Option<Infeasibility> {
    let (count, rules) = (model.len(), model.rules());
    let mut is_cut_off = vec![false; count];
    (0..count)
        .filter(|&site| rules.penalty(site).is_none())
        .for_each(|site| is_cut_off[labels[site] as usize] = true);
    is_cut_off[labels[*rules.roots(count).first()?] as usize] = false;
    let is_listed = |site: usize| is_cut_off[labels[site] as usize];
    let (sites, others): (Vec<usize>, Vec<usize>) = (0..count).partition(|&site| is_listed(site));
    sites.first()?;
    let leaving = |&site: &usize| {
        let across = model
            .in_range_of(site)
            .into_iter()
            .filter(move |&other| is_listed(other) != is_listed(site));
        across.map(move |other| if is_listed(site) { [site, other] } else { [other, site] })
    };
    let fewer = if others.len() < sites.len() { &others } else { &sites };
    Some(
        match fewer
            .iter()
            .flat_map(leaving)
            .find_map(|link| Some((link, model.missing_cell(link)?)))
        {
            Some((link, [row, column])) => Infeasibility::NoData { sites, link, row, column },
            None => Infeasibility::CutOff { sites },
        },
    )
}
