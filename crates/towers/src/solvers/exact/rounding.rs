//! From a solution of a program to a plan.

use geonetopt_api::Budget;
use geonetopt_graph_algos::Edge;

use crate::model::{Model, Sight};
use crate::plan::{Solution, check_links};
use crate::solvers::trees::{forest_plan, joined_gateways, trim};
use crate::work::Work;

/// Heights that a program has set may fall short of clear by this share, as it meets its rows only so well.
const SHORTFALL: f64 = 1e-7;

/// A link that is used less than this is not used, but for the tolerance of the simplex method.
const UNUSED: f64 = 1e-6;

/// The work of finding and checking the forest, for each site and link.
const SITE_WORK: usize = 8;

/// Takes the links that are clear or most used, and raises what is too low for them. Under a limit on hops or links it
/// takes just those that are mostly used. `None` if they break a rule, or the budget runs out.
pub(super) fn repair(
    model: &impl Model,
    heights: &[f64],
    mut links: Vec<(f64, Edge)>,
    budget: &mut Budget,
) -> Option<Solution> {
    let (work, rules) = (Work::default(), model.rules());
    if rules.has_limits() {
        links.retain(|&(used, _)| used > 0.5);
    } else {
        for (used, ends) in &mut links {
            let generous = ends.map(|site| heights[site] * (1.0 + SHORTFALL));
            *used += f64::from(model.sight(*ends, &work).is_clear(generous));
        }
        links.retain(|&(used, _)| used > UNUSED);
        links.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut components = joined_gateways(model);
        links.retain(|&(_, [u, v])| components.union(u as u32, v as u32));
    }
    work.add(SITE_WORK * (model.len() + links.len()));
    work.charge(budget).ok()?;
    let edges: Vec<Edge> = links.into_iter().map(|(_, ends)| ends).collect();
    let Solution { mut heights, edges } =
        forest_plan(model, heights, &edges, |site| rules.prize(site) > 0.0).ok()?;
    check_links(model, &edges).ok()?;
    for &[u, v] in &edges {
        if !model.sight([u, v], &work).is_clear([heights[u], heights[v]]) {
            let raise = |edge @ [site, other]: Edge| {
                let height = model.least_height(edge, heights[other], &work)?;
                Some((model.price(site, height) - model.price(site, heights[site]), site, height))
            };
            let cheaper =
                [[u, v], [v, u]].into_iter().filter_map(raise).min_by(|a, b| a.0.total_cmp(&b.0));
            work.charge(budget).ok()?;
            let (_, site, height) = cheaper?;
            heights[site] = height;
        }
    }
    work.charge(budget).ok()?;
    let mut plan = Solution { heights, edges };
    trim(model, &mut plan, 0..model.len(), budget).ok().map(|()| plan)
}
