//! The primal-dual method for node-weighted Steiner trees, on a node for each site and level.
//!
//! Every component pays at one rate toward each node next to it, and a node that is paid for is added.
//! A node that is next to a component has all higher nodes of its site next to it too. So a component's
//! *border* is one level for each site in reach, and a node's rate changes only where a border comes down
//! past it, or where two borders below it become one. Each happens at most once for each link of its site,
//! which makes O(n Δ H) changes in all, for Δ links and H levels at each of n sites.

mod accounts;
mod reverse_delete;

use std::collections::BTreeMap;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::greedy::on_table;
use super::run_plain;
use crate::certificate::CutSetting;
use crate::table::{Level, NEVER, Table};
use accounts::Accounts;
use reverse_delete::reverse_delete;

/// The work of one look-up in a border.
const BORDER_WORK: usize = 8;

/// `primal-dual`: on the nodes of [`KleinRavi`](super::KleinRavi), every component pays at one rate toward each node next to
/// it, and a node that is paid for is added. At the end it drops the nodes that are not needed, the last
/// first. Any height is handled as by [`Greedy`](super::Greedy).
///
/// - **Applies to** every instance without [rules](crate::general::NetworkRules).
/// - **Guarantee:** none: the thesis shows that it can be Ω(n) times the optimum.
/// - **Complexity:** O(n Δ (H + log n) log(n H) + n²) time, and queries, memory and bound as for [`Greedy`](super::Greedy).
/// - **Certificate:** dual values on separators. They are those of [`Greedy`](super::Greedy), which prove more than its own.
/// - **Errors:** as for [`Greedy`](super::Greedy).
/// - **Reference:** Kanade, *Combinatorial Optimization Problems in Geometric Settings*, section 4.3.1,
///   after Demaine et al.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let sites = [0.0, 2.0].map(|x| Site::new(x).with_heights([5.0]));
/// let ridge = TerrainTowers::new([[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]], sites)?;
/// assert!(terrain_towers::PrimalDual.solve(&ridge, &Options::new())?.objective() <= 10.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct PrimalDual;

impl<I: CutSetting> Solver<I> for PrimalDual {
    fn name(&self) -> &'static str {
        "primal-dual"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        run_plain(self, instance, options, |best, budget| {
            on_table(best, budget, |table, budget| Ok(grow_moats(table, budget)?))
        })
    }
}

/// For each site, a site that stands for its component at these levels.
pub(super) fn components(table: &Table, levels: &[Level]) -> Vec<u32> {
    let mut sets = UnionFind::<u32>::new(table.len());
    table.clear_links(levels).for_each(|[u, v]| _ = sets.union(u as u32, v as u32));
    sets.into_labeling()
}

pub(super) fn is_connected(components: &[u32]) -> bool {
    components.windows(2).all(|pair| pair[0] == pair[1])
}

/// Adds nodes until the sites are connected, and then drops them again, the last first, where that leaves
/// the sites connected. `None` if no levels connect them.
fn grow_moats(table: &Table, budget: &mut Budget) -> Result<Option<Vec<Level>>, Stop> {
    let mut moats = Moats::new(table);
    for site in 0..table.len() {
        moats.join_neighbors(site, budget)?;
        moats.extend_border(site, budget)?;
    }
    while moats.forest.len() + 1 < table.len() {
        let Some((site, level)) = moats.accounts.settle_next() else { return Ok(None) };
        moats.levels[site] = level;
        moats.added.push((site, level));
        moats.join_neighbors(site, budget)?;
        moats.extend_border(site, budget)?;
    }
    reverse_delete(table, &moats.added, moats.forest, budget).map(Some)
}

struct Moats<'a> {
    table: &'a Table,
    levels: Vec<Level>,
    components: UnionFind<usize>,
    /// For each component, at its representative: the least level at which each site is next to it.
    borders: Vec<BTreeMap<usize, Level>>,
    accounts: Accounts,
    /// The nodes in the order in which they were added.
    added: Vec<(usize, Level)>,
    /// Each link that joined two components, after how many added nodes it did.
    forest: Vec<(usize, Edge)>,
}

impl<'a> Moats<'a> {
    fn new(table: &'a Table) -> Self {
        Self {
            table,
            levels: vec![0; table.len()],
            components: UnionFind::new(table.len()),
            borders: vec![BTreeMap::new(); table.len()],
            accounts: Accounts::new(&table.prices),
            added: Vec::new(),
            forest: Vec::new(),
        }
    }

    /// Merges the component of a site with those of the sites that it sees.
    fn join_neighbors(&mut self, site: usize, budget: &mut Budget) -> Result<(), Stop> {
        for other in self.table.seen_from(site, &self.levels) {
            let pair = [site, other].map(|end| self.components.find_mut(end));
            if !self.components.union(site, other) {
                continue;
            }
            self.forest.push((self.added.len(), [site, other]));
            let mut borders = pair.map(|component| std::mem::take(&mut self.borders[component]));
            borders.sort_by_key(BTreeMap::len);
            let [smaller, mut larger] = borders;
            for (reached, level) in smaller {
                // The nodes that both components paid for have one payer fewer.
                let least = larger.entry(reached).or_insert(NEVER);
                self.accounts.change_payers(reached, level.max(*least)..NEVER, -1);
                *least = level.min(*least);
                budget.spend(BORDER_WORK + self.accounts.take_work())?;
            }
            self.borders[self.components.find_mut(site)] = larger;
        }
        Ok(())
    }

    /// Makes the component of a site pay toward the site's own nodes, and toward all that it sees.
    fn extend_border(&mut self, site: usize, budget: &mut Budget) -> Result<(), Stop> {
        let (table, own) = (self.table, self.levels[site]);
        let border = &mut self.borders[self.components.find_mut(site)];
        let seen =
            table.links[site].iter().map(|&link| (Table::other(link), table.needs(link, own)));
        for (reached, level) in seen.chain([(site, 0)]) {
            let least = border.entry(reached).or_insert(NEVER);
            self.accounts.change_payers(reached, level..*least, 1);
            *least = level.min(*least);
            budget.spend(BORDER_WORK + self.accounts.take_work())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use geonetopt_testing::{Rng, draws};

    use super::*;

    /// Prices in general position, so that no two nodes are paid for at one time.
    fn random_table(rng: &mut Rng) -> Table {
        let (sites, top) = (rng.usize(1..12), rng.usize(1..9));
        let prices = |_| {
            let rising = |price: &f64| Some(price + rng.f64());
            std::iter::successors(Some(0.0), rising).take(top + 1).collect()
        };
        let mut table = Table::unlinked((0..sites).map(prices).collect());
        for edge in (0..sites).flat_map(|v| (0..v).map(move |u| [u, v])) {
            let (weight, least) = (rng.usize(..3), rng.usize(..5 * top));
            table.link(edge, |[k, l]| k + weight * l >= least);
        }
        table
    }

    /// The method as the thesis states it, with every rate counted anew in every step.
    fn by_the_book(table: &Table) -> Option<Vec<Level>> {
        let connects = |levels: &[Level]| is_connected(&components(table, levels));
        let (mut levels, mut added) = (vec![0; table.len()], Vec::new());
        let mut nodes: Vec<(usize, Level, f64)> = (0..table.len())
            .flat_map(|site| (1..table.level_count(site)).map(move |level| (site, level)))
            .map(|(site, level)| (site, level, table.price(site, level)))
            .collect();
        while !connects(&levels) {
            let labels = components(table, &levels);
            let rate = |site: usize, level: Level| {
                let mut raised = levels.clone();
                raised[site] = level;
                let payers = table.seen_from(site, &raised).chain([site]).map(|end| labels[end]);
                payers.collect::<std::collections::BTreeSet<_>>().len() as f64
            };
            let times =
                nodes.iter().map(|&(site, level, due)| (due / rate(site, level), site, level));
            let (time, site, level) = times.min_by(|a, b| a.0.total_cmp(&b.0))?;
            nodes.iter_mut().for_each(|node| node.2 -= time * rate(node.0, node.1));
            nodes.retain(|node| node.0 != site || node.1 > level);
            added.push((site, level, std::mem::replace(&mut levels[site], level)));
        }
        for (site, level, before) in added.into_iter().rev() {
            if levels[site] == level {
                levels[site] = before;
                levels[site] = if connects(&levels) { before } else { level };
            }
        }
        Some(levels)
    }

    #[test]
    fn the_plan_is_that_of_the_thesis() {
        for mut rng in draws(500) {
            let table = random_table(&mut rng);
            assert_eq!(grow_moats(&table, &mut Budget::unlimited()), Ok(by_the_book(&table)));
        }
    }
}
