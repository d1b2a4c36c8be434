//! The best heights for a fixed tree.

use geonetopt_api::{Budget, InputError, SolveError};
use geonetopt_geom_core::limits::MIN_LENGTH;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{Edge, Graph, SearchTree};

use crate::model::{Model, Offer, Sight, rising};
use crate::plan::Solution;
use crate::table::{Level, NEVER, Table};
use crate::work::{Work, map_in_chunks};

/// An estimated height times this is as a rule clear, and so far from grazing that no exact arithmetic is needed
/// to tell. It adds far less to the cost than the tolerance of an optimum.
pub(crate) const CLEARLY_ABOVE: f64 = 1.0 + 1e-9;

/// The links of a site that propose heights for it. The cap keeps the work linear on a tree with hubs.
const PROPOSING_LINKS: usize = 8;

/// In a round of refinement a tower tries these multiples of the round's step. They are uneven, because a link's
/// ends seldom trade height one for one.
const STEPS: [f64; 6] = [-3.0, -1.0, -0.3, 0.3, 1.0, 3.0];

/// A thread finds the heights to try for this many sites at a time.
const SITES_PER_JOB: usize = 512;

/// The work of a round, apart from sight, for each site and for each height that it tries.
const SITE_WORK: usize = 60;
const HEIGHT_WORK: usize = 3;

/// The plan of heights whose clear `links` connect the sites. Its tree takes links between a tower and a site at
/// its least height last, so that few of those hold a tower up.
pub(super) fn spanning_plan(model: &impl Model, heights: Vec<f64>, links: &[Edge]) -> Solution {
    let is_tower: Vec<bool> =
        (0..model.len()).map(|site| heights[site] > model.offer(site).least()).collect();
    let is_mixed = |&&[u, v]: &&Edge| is_tower[u] != is_tower[v];
    let ordered = links.iter().filter(|link| !is_mixed(link)).chain(links.iter().filter(is_mixed));
    let mut components = UnionFind::<usize>::new(model.len());
    Solution { heights, edges: ordered.copied().filter(|&[u, v]| components.union(u, v)).collect() }
}

/// The plan that connects each site that `is_wanted` by the fewest of these `links`, if they lead from it to a root
/// within the limit on hops. Its links point away from the roots, and the sites that are on none build nothing.
pub(super) fn forest_plan(
    model: &impl Model,
    heights: &[f64],
    links: &[Edge],
    is_wanted: impl Fn(usize) -> bool,
) -> Result<Solution, InputError> {
    let graph = Graph::new(model.len(), links.iter().copied())?;
    let tree = SearchTree::through(&graph, model.rules().roots(model.len()), |_| true);
    let most = model.rules().max_hops().or(Some(usize::MAX));
    let mut is_kept = vec![false; model.len()];
    for [parent, child] in tree.edges().rev() {
        is_kept[child] |= is_wanted(child) && tree.hops(child) <= most;
        is_kept[parent] |= is_kept[child];
    }
    let height =
        |site: usize| if is_kept[site] { heights[site] } else { model.offer(site).least() };
    Ok(Solution::new(
        (0..model.len()).map(height),
        tree.edges().filter(|&[_, child]| is_kept[child]),
    ))
}

/// The sites as components of their own, but for the gateways, which are one.
pub(super) fn joined_gateways(model: &impl Model) -> UnionFind<u32> {
    let mut components = UnionFind::new(model.len());
    for pair in model.rules().gateways().windows(2) {
        components.union(pair[0] as u32, pair[1] as u32);
    }
    components
}

/// For each site, whether a plan connects it. Each of the plan's links leads to a root.
pub(super) fn connected_sites(model: &impl Model, plan: &Solution) -> Vec<bool> {
    let (mut is_connected, roots) = (vec![false; model.len()], model.rules().roots(model.len()));
    plan.edges.iter().flatten().chain(&roots).for_each(|&site| is_connected[site] = true);
    is_connected
}

/// Lowers each of `sites` in turn as far as its links allow. The plan stays valid if the budget runs out.
pub(crate) fn trim(
    model: &impl Model,
    plan: &mut Solution,
    sites: impl Iterator<Item = usize>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let (links, work) = (Graph::new(model.len(), plan.edges.iter().copied())?, Work::default());
    for site in sites {
        let (offer, current) = (model.offer(site), plan.heights[site]);
        if current > offer.least() {
            let line = |other: usize| {
                let sight = model.sight([site, other], &work);
                (sight.estimate(plan.heights[other]), plan.heights[other], sight)
            };
            // An exact least height is costly, and that of the link that asks most as a rule serves all.
            let mut lines: Vec<_> = links.neighbors(site).map(line).collect();
            lines.sort_by(|a, b| b.0.total_cmp(&a.0));
            plan.heights[site] = lines.iter().fold(offer.least(), |height, (_, other, sight)| {
                if sight.is_clear([height, *other]) {
                    height
                } else {
                    sight.least_height(offer, *other).unwrap_or(current)
                }
            });
        }
        work.add(2 * HEIGHT_WORK * links.neighbors(site).len());
        work.charge(budget)?;
    }
    Ok(())
}

/// The cheapest levels for a table whose links form a forest that its top levels allow.
fn best_levels(table: &Table, tree: &SearchTree) -> Vec<Level> {
    // For each site and level, the least cost of its subtree with the site at that level or above.
    let mut costs: Vec<Vec<(f64, Level)>> =
        table.prices.iter().map(|prices| prices.iter().copied().zip(0..).collect()).collect();
    let children = |site: usize| {
        table.links[site]
            .iter()
            .copied()
            .filter(move |link| tree.parent(site) != Some(link.other as usize))
    };
    for &site in tree.order().iter().rev() {
        let mut own = std::mem::take(&mut costs[site]);
        let mut best = (f64::INFINITY, 0);
        for (cost, level) in own.iter_mut().rev() {
            let below = |link| {
                costs[Table::other(link)]
                    .get(usize::from(table.needs(link, *level)))
                    .map_or(f64::INFINITY, |way| way.0)
            };
            let total = *cost + children(site).map(below).sum::<f64>();
            if total <= best.0 {
                best = (total, *level);
            }
            (*cost, *level) = best;
        }
        costs[site] = own;
    }
    let mut levels: Vec<Level> = costs.iter().map(|ways| ways[0].1).collect();
    for &site in tree.order() {
        for link in children(site) {
            levels[Table::other(link)] =
                costs[Table::other(link)][usize::from(table.needs(link, levels[site]))].1;
        }
    }
    levels
}

/// Sets the best heights for the plan's tree, by dynamic programming. That is exact for listed heights. Other
/// sites try the heights that their links ask for, and then, in each of the `refinements`, ever closer ones.
/// The plan stays valid if the budget runs out.
pub(super) fn best_heights(
    model: &impl Model,
    plan: &mut Solution,
    refinements: i32,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let sites: Vec<usize> = (0..model.len()).collect();
    let is_listed = |&site: &usize| matches!(model.offer(site), Offer::Listed(_));
    let refinements = if sites.iter().all(is_listed) { 0 } else { refinements };
    let graph = Graph::new(model.len(), plan.edges.iter().copied())?;
    let tree = SearchTree::through(&graph, model.rules().roots(model.len()), |_| true);
    for round in (0..=refinements).filter(|_| !sites.is_empty()) {
        let tries = map_in_chunks(&sites, SITES_PER_JOB, budget, |&site, budget| {
            let work = Work::default();
            let tries = heights_to_try(model, &graph, site, plan.heights[site], round, &work);
            work.add(SITE_WORK + HEIGHT_WORK * tries.len());
            work.charge(budget).map(|()| tries)
        })?;
        let mut table =
            Table::unlinked(sites.iter().map(|&site| model.prices(site, &tries[site])).collect());
        table.link_all(model, &sites, &tries, tree.edges(), usize::MAX, budget)?;
        let levels = best_levels(&table, &tree);
        plan.heights =
            tries.iter().zip(levels).map(|(tries, level)| tries[usize::from(level)]).collect();
        if round == 0 || round == refinements {
            trim(model, plan, 0..model.len(), budget)?;
        }
    }
    Ok(())
}

/// The heights of a site in one round, in rising order from its least. Its present `height` is among them.
fn heights_to_try(
    model: &impl Model,
    tree: &Graph,
    site: usize,
    height: f64,
    round: i32,
    work: &Work,
) -> Vec<f64> {
    let (offer, mut tries) = (model.offer(site), vec![height]);
    if let Offer::Listed(heights) = offer {
        tries.extend(heights.iter().take(usize::from(NEVER) - 2));
    } else if round == 0 {
        for other in tree.neighbors(site).take(PROPOSING_LINKS) {
            let alone = CLEARLY_ABOVE
                * model.sight([site, other], work).estimate(model.offer(other).least());
            tries.extend([alone, alone / 2.0]);
        }
    } else {
        let step = 0.5_f64.powi(round + 1);
        tries.extend(STEPS.map(|multiple| height * (1.0 + multiple * step)));
    }
    tries.retain(|height| (MIN_LENGTH..=offer.most()).contains(height));
    rising(offer.least(), &tries)
}
