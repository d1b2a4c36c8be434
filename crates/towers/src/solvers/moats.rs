//! The primal-dual method for node-weighted Steiner trees, on a node for each site and level.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::table::{Level, Table};

pub(super) fn components(table: &Table, levels: &[Level]) -> Vec<u32> {
    let mut sets = UnionFind::<u32>::new(table.len());
    table.clear_links(levels).for_each(|[u, v]| _ = sets.union(u as u32, v as u32));
    sets.into_labeling()
}

pub(super) fn is_connected(components: &[u32]) -> bool {
    components.windows(2).all(|pair| pair[0] == pair[1])
}

/// Every component pays at one rate toward each node next to it. A node that is paid for is added, and
/// at the end the nodes are dropped again, the last first, where that leaves the sites connected.
pub(super) fn grow_moats(table: &Table, budget: &mut Budget) -> Result<Option<Vec<Level>>, Stop> {
    let mut levels = vec![0; table.len()];
    let mut due = table.prices.clone();
    let mut rates: Vec<Vec<f64>> = due.iter().map(|prices| vec![0.0; prices.len()]).collect();
    // Each node added, as its site and that site's level before.
    let mut added = Vec::new();
    let (mut labels, mut stale) = (components(table, &levels), vec![true; table.len()]);
    while !is_connected(&labels) {
        budget.spend(3 * table.effort())?;
        let mut first: Option<(f64, usize, Level)> = None;
        for site in 0..table.len() {
            if std::mem::take(&mut stale[site]) {
                count_payers(table, site, &levels, &labels, &mut rates[site]);
            }
            for level in levels[site] + 1..table.level_count(site) {
                let time = due[site][usize::from(level)] / rates[site][usize::from(level)];
                if first.is_none_or(|(soonest, ..)| time < soonest) {
                    first = Some((time, site, level));
                }
            }
        }
        let Some((time, site, level)) = first else { return Ok(None) };
        for (due, rate) in due.iter_mut().flatten().zip(rates.iter().flatten()) {
            *due = (*due - time * rate).max(0.0);
        }
        added.push((site, std::mem::replace(&mut levels[site], level)));

        let before = std::mem::replace(&mut labels, components(table, &levels));
        for changed in
            (0..table.len()).filter(|&other| other == site || labels[other] != before[other])
        {
            stale[changed] = true;
            table.links[changed].iter().for_each(|&link| stale[Table::other(link)] = true);
        }
    }

    let mut kept = vec![false; table.len()];
    for (site, before) in added.into_iter().rev() {
        // A node below one that stays is not needed, and does not count toward the site's height.
        if !kept[site] {
            budget.spend(2 * table.effort())?;
            let level = std::mem::replace(&mut levels[site], before);
            if !is_connected(&components(table, &levels)) {
                (levels[site], kept[site]) = (level, true);
            }
        }
    }
    Ok(Some(levels))
}

/// For each level of a site, the number of components next to it, its own among them.
fn count_payers(table: &Table, site: usize, levels: &[Level], labels: &[u32], rates: &mut [f64]) {
    let reach =
        |&link| (labels[Table::other(link)], table.needed(link, levels[Table::other(link)]));
    let mut payers: Vec<(u32, Level)> =
        table.links[site].iter().map(reach).chain([(labels[site], 0)]).collect();
    payers.sort_unstable();
    payers.dedup_by_key(|payer| payer.0);
    for (rate, level) in rates.iter_mut().zip(0..) {
        *rate = payers.iter().filter(|payer| payer.1 <= level).count() as f64;
    }
}
