//! Whether any plan exists, and a first one.
//!
//! Raising a tower never blocks a link, so that is a question about the links that the tallest towers allow. It is
//! easy but for a limit on links, under which it is as hard as finding a Hamiltonian path.

mod joining;
mod link_limit;

use geonetopt_api::{Budget, Options, SolveError};
use geonetopt_graph_algos::Edge;

use super::sightlines::Sightlines;
use super::trees::{best_heights, forest_plan};
use crate::certificate::{CutSetting, Infeasibility};
use crate::model::Model;
use crate::plan::{Solution, Violation, check_links};
pub(super) use joining::join;

/// The search for links may take this much work before limits apply: in all, and more for each site. So a small
/// instance has an answer under any limit.
const FREE_WORK: u64 = 4_000_000;
const FREE_WORK_PER_SITE: u64 = 2000;

/// Links that lead from the roots to all sites that must be connected, or why there are none.
type Links = Result<Vec<Edge>, Infeasibility>;

/// A forest that connects just the sites that must be, as a rule by short links, with good heights for it.
pub(super) fn first_plan(
    model: &impl CutSetting,
    budget: &mut Budget,
) -> Result<Result<Solution, Infeasibility>, SolveError> {
    let tallest: Vec<f64> = (0..model.len()).map(|site| model.offer(site).most()).collect();
    let free = FREE_WORK + model.len() as u64 * FREE_WORK_PER_SITE;
    let links =
        match find_links(model, &tallest, &mut Budget::new(&Options::new().with_work_budget(free)))
        {
            Err(SolveError::Stopped(_)) => find_links(model, &tallest, budget)?,
            result => result?,
        };
    let mut plan = match links {
        Ok(links) => needed_part(model, &tallest, &links)?,
        Err(reason) => return Ok(Err(reason)),
    };
    best_heights(model, &mut plan, 0, &mut Budget::unlimited())?;
    Ok(Ok(plan))
}

/// The plan with just those of the links that lead to a site that must be connected.
fn needed_part(
    model: &impl Model,
    heights: &[f64],
    links: &[Edge],
) -> Result<Solution, SolveError> {
    Ok(forest_plan(model, heights, links, |site| model.rules().penalty(site).is_none())?)
}

fn find_links(
    model: &impl CutSetting,
    tallest: &[f64],
    budget: &mut Budget,
) -> Result<Links, SolveError> {
    let (links, labels) = join(model, tallest, budget)?;
    if let Some(reason) = joining::reason(model, &labels) {
        return Ok(Err(reason));
    }
    let mut links = needed_part(model, tallest, &links)?.edges;
    if let Some(most) = model.rules().max_hops().filter(|_| check_links(model, &links).is_err()) {
        match fewest_hops(model, most, budget)? {
            Ok(shallow) => links = needed_part(model, tallest, &shallow)?.edges,
            reason => return Ok(reason),
        }
    }
    match check_links(model, &links) {
        Err(Violation::TooManyLinks(_)) => link_limit::find_links(model, tallest, &links, budget),
        _ => Ok(Ok(links)),
    }
}

/// A breadth-first search from the gateways, for at most `most` hops.
fn fewest_hops(model: &impl Model, most: usize, budget: &mut Budget) -> Result<Links, SolveError> {
    let (rules, mut sightlines) = (model.rules(), Sightlines::new(model.len()));
    let mut is_reached: Vec<bool> = (0..model.len()).map(|site| rules.is_gateway(site)).collect();
    let is_missing =
        |site: usize, is_reached: &[bool]| !is_reached[site] && rules.penalty(site).is_none();
    let mut missing = (0..model.len()).filter(|&site| is_missing(site, &is_reached)).count();
    let (mut queue, mut links) =
        (rules.gateways().iter().map(|&site| (site, 0)).collect::<Vec<_>>(), Vec::new());
    let mut next = 0;
    while let Some(&(site, hops)) = queue.get(next).filter(|entry| entry.1 < most && missing > 0) {
        sightlines.check_room(model)?;
        sightlines.survey(model, [site], budget)?;
        for other in sightlines.of(site) {
            missing -= usize::from(is_missing(other, &is_reached));
            if !std::mem::replace(&mut is_reached[other], true) {
                queue.push((other, hops + 1));
                links.push([site, other]);
            }
        }
        next += 1;
    }
    let sites: Vec<usize> =
        (0..model.len()).filter(|&site| is_missing(site, &is_reached)).collect();
    Ok(if sites.is_empty() { Ok(links) } else { Err(Infeasibility::TooFar { sites }) })
}
