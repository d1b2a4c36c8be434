//! A first forest under a limit on links.
//!
//! It is found as the best plan of an easier instance: heights are fixed and free, and leaving out a site that must be
//! connected costs 1. That instance always has a plan, and the given one has one exactly if the best costs nothing.
//!
//! A proof that the easier instance costs something is also one that the given instance has no plan. It names heights
//! only by their levels, and each site has one level, which sees as the tallest tower does.

use geonetopt_api::skeleton::Allowance;
use geonetopt_api::{Budget, Certificate, SolveError};
use geonetopt_graph_algos::{Edge, Graph};

use super::Links;
use crate::certificate::{CutSetting, Infeasibility};
use crate::model::Model;
use crate::rules::NetworkRules;
use crate::solvers::fixed_heights::{best_links, clear_links, from_no_links, instance_of};
use crate::solvers::proving;

/// The first try has the links of each site to this many of its nearest.
const NEAREST: usize = 16;

/// A try before the last takes at most this much work in all, and this much more for each site.
const TRY_WORK: u64 = 1_000_000;
const TRY_WORK_PER_SITE: u64 = 200_000;

/// A proof that there is no plan needs only this bound. It is far above what rounding takes from one.
const ABOVE_ZERO: f64 = 0.001;

/// `unlimited` are links that keep all rules but the limit on links.
pub(super) fn find_links(
    model: &impl CutSetting,
    tallest: &[f64],
    unlimited: &[Edge],
    budget: &mut Budget,
) -> Result<Links, SolveError> {
    let (count, rules) = (model.len(), Model::rules(model));
    let holds = |reason: &Infeasibility| reason.check(model).is_ok();
    if let Some(reason) =
        Some(Infeasibility::TooManySites { room: rules.room(count) }).filter(holds)
    {
        return Ok(Err(reason));
    }
    let easier = NetworkRules { site_costs: None, ..rules.softened(count, 1.0, |_| 0.0) };
    let search = |links: &[Edge], allowance: Allowance, budget: &mut Budget| {
        best_links(&instance_of(count, links, easier.clone())?, allowance, budget)
    };
    let short = Allowance::share(0.25).at_most(TRY_WORK + TRY_WORK_PER_SITE * count as u64);

    let near = [unlimited, &clear_links(model, tallest, NEAREST, budget)?].concat();
    if let Some(found) = Some(search(&near, short, budget)?).filter(|found| found.cost == 0.0) {
        return Ok(Ok(found.links));
    }
    let all = clear_links(model, tallest, usize::MAX, budget)?;
    let found = search(&all, short, budget)?;
    if found.cost == 0.0 {
        return Ok(Ok(found.links));
    }
    let sites =
        full_sites_in_the_way(rules, &Graph::new(count, all.iter().copied())?, &found.links)?;
    if let Some(reason) =
        [Infeasibility::Bottleneck { sites }, Infeasibility::NoForest].into_iter().find(holds)
    {
        return Ok(Err(reason));
    }
    let found = search(&all, Allowance::share(1.0), budget)?;
    if found.cost == 0.0 {
        return Ok(Ok(found.links));
    }
    budget.spend(1)?;
    let proof = from_no_links(&instance_of(count, &all, easier)?, budget, |best, budget| {
        proving::search(best, ABOVE_ZERO, budget)
    })?;
    if let Some(reason) = proof.map(Infeasibility::Proof).filter(holds) {
        return Ok(Err(reason));
    }
    budget.spend(1)?;
    Err(SolveError::NotApplicable {
        needs: "a limit on links that can be kept, or a reason against it that can be checked",
    })
}

/// The sites of a `forest` that have no link to spare, and that its missing sites could reach if the leaves of such sites
/// gave way.
fn full_sites_in_the_way(
    rules: &NetworkRules,
    links: &Graph,
    forest: &[Edge],
) -> Result<Vec<usize>, SolveError> {
    let count = links.node_count();
    let (forest, roots) = (Graph::new(count, forest.iter().copied())?, rules.roots(count));
    let degree = |site: usize| forest.neighbors(site).len();
    let is_root = |site: usize| roots.binary_search(&site).is_ok();
    let is_left_out = |site: usize| degree(site) == 0 && !is_root(site);
    let mut is_seen: Vec<bool> =
        (0..count).map(|site| is_left_out(site) && rules.penalty(site).is_none()).collect();
    let (mut pending, mut full) =
        ((0..count).filter(|&site| is_seen[site]).collect::<Vec<_>>(), Vec::new());
    while let Some(site) = pending.pop() {
        for other in
            links.neighbors(site).filter(|&other| !std::mem::replace(&mut is_seen[other], true))
        {
            if is_left_out(other) {
                pending.push(other);
            } else if Some(degree(other)) >= rules.max_links() {
                full.push(other);
                pending.extend(
                    forest.neighbors(other).filter(|&leaf| degree(leaf) == 1 && !is_root(leaf)),
                );
            }
        }
    }
    full.sort_unstable();
    Ok(full)
}
