//! Choosing the links for heights that are given.

use geonetopt_api::skeleton::Allowance;
use geonetopt_api::{Budget, Fault, InputError, Options, SolveError};
use geonetopt_graph_algos::Edge;

use super::first_plan::join;
use super::{Incumbent, Survey, stages};
use crate::certificate::CutSetting;
use crate::general::{GeneralTowers, Link};
use crate::model::Model;
use crate::plan::{Solution, Violation, check_heights};
use crate::rules::NetworkRules;
use crate::work::{Work, map_in_chunks};

/// A thread looks around this many sites at a time.
const SITES_PER_JOB: usize = 16;

/// The most links that are listed. Each takes about a hundred bytes.
const MAX_LINKS: usize = 5_000_000;

/// The best plan that has been found for an instance without heights, and its cost.
pub(super) struct Found {
    pub links: Vec<Edge>,
    pub cost: f64,
}

/// The plan with these heights and the best links that the default budget finds for them.
pub(crate) fn plan_with_heights(
    model: &impl CutSetting,
    heights: Vec<f64>,
) -> Result<Solution, Violation> {
    check_heights(model, &heights)?;
    let edges = links_for(model, &heights)
        .map_err(|_| Fault::Needs("fewer links that are clear").at("heights"))?;
    let plan = Solution { heights, edges };
    model.evaluate(&plan).map(|_| plan)
}

fn links_for(model: &impl CutSetting, heights: &[f64]) -> Result<Vec<Edge>, SolveError> {
    let (count, rules) = (model.len(), Model::rules(model));
    if rules.is_plain() {
        return Ok(join(model, heights, &mut Budget::unlimited())?.0);
    }
    // Leaving out a site that must be connected costs more than all else together.
    let most = |site: usize| rules.site_cost(site).max(rules.penalty(site).unwrap_or(0.0));
    let forbidding = (2.0 * (0..count).map(most).sum::<f64>())
        .clamp(1.0, geonetopt_geom_core::limits::MAX_LENGTH);
    let links = clear_links(model, heights, usize::MAX, &mut Budget::unlimited())?;
    let instance =
        instance_of(count, &links, rules.softened(count, forbidding, |penalty| penalty))?;
    Ok(best_links(&instance, Allowance::share(1.0), &mut Budget::new(&Options::new()))?.links)
}

/// The links from each site to its `count` nearest that are clear at these heights.
pub(super) fn clear_links(
    model: &impl Model,
    heights: &[f64],
    count: usize,
    budget: &mut Budget,
) -> Result<Vec<Edge>, SolveError> {
    let (mut links, sites) = (Vec::new(), model.local_order());
    for batch in sites.chunks(SITES_PER_JOB * SITES_PER_JOB) {
        let found = map_in_chunks(batch, SITES_PER_JOB, budget, |&site, budget| {
            let work = Work::default();
            let is_clear =
                |&ends: &Edge| model.is_found_clear(ends, ends.map(|end| heights[end]), &work);
            // If all sites look at all others, one end of a pair is enough.
            let others = model
                .nearest(site, count, &work)
                .into_iter()
                .filter(|&other| site < other || count < usize::MAX);
            let clear: Vec<Edge> = others.map(|other| [site, other]).filter(is_clear).collect();
            work.charge(budget).map(|()| clear)
        })?;
        links.extend(found.into_iter().flatten());
        if links.len() > MAX_LINKS {
            return Err(SolveError::TooLarge { what: "links that are clear", limit: MAX_LINKS });
        }
    }
    Ok(links)
}

/// The instance of `count` sites that have these links for nothing.
pub(super) fn instance_of(
    count: usize,
    links: &[Edge],
    rules: NetworkRules,
) -> Result<GeneralTowers, InputError> {
    let links = links.iter().map(|&ends| Link { ends, heights: [0.0; 2] });
    GeneralTowers::new(vec![[]; count], links)?.with_rules(rules)
}

/// Runs the stages of `auto` on an instance in which only the roots must be connected.
pub(super) fn best_links(
    instance: &GeneralTowers,
    allowance: Allowance,
    budget: &mut Budget,
) -> Result<Found, SolveError> {
    from_no_links(instance, budget, |best, budget| {
        budget.attempt(|budget| {
            budget.within(allowance, |budget| stages::solve(best, budget)).map(drop)
        })?;
        Ok(Found { links: best.solution().edges.clone(), cost: best.value() })
    })
}

/// Runs a search on such an instance, from the plan without links.
pub(super) fn from_no_links<R: Send>(
    instance: &GeneralTowers,
    budget: &mut Budget,
    search: impl Fn(&mut Incumbent<GeneralTowers>, &mut Budget) -> Result<R, SolveError> + Sync,
) -> Result<R, SolveError> {
    // As a job, the search does not report its costs to the caller's observer.
    let mut results = budget.map(vec![instance], |instance, budget| {
        let (survey, bare) =
            (Survey::new(instance), Solution::new(vec![0.0; instance.len()], Vec::<Edge>::new()));
        search(&mut Incumbent::new(&survey, bare, budget), budget)
    });
    results.swap_remove(0)
}
