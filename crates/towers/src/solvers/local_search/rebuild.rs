//! Closing a few towers and connecting the sites anew, again and again.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::solvers::stars::{Rule, connect};
use crate::table::{Level, NEVER, Table};

/// The most by which chance makes a centre look dearer.
const NOISE: f64 = 0.4;

/// At first a step may lose about this share of an average tower's cost. It falls to zero.
const HEAT: f64 = 0.1;

/// Improves levels that connect a small table, for about this much work.
pub(super) fn improve(
    table: &Table,
    best: &mut Vec<Level>,
    work: u64,
    random: &mut Rng,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let mut least = table.cost(best);
    let average = least / best.iter().filter(|&&level| level > 0).count().max(1) as f64;
    let (mut current, mut cost) = (best.clone(), least);
    let end = budget.spent() + work;
    while budget.spent() < end && least > 0.0 {
        let mut trial = current.clone();
        disturb(table, &mut trial, random);
        let handicaps: Vec<f64> = (0..table.len()).map(|_| 1.0 + NOISE * random.f64()).collect();
        if !connect(table, &mut trial, Rule::Increments, |site| handicaps[site], budget)?
            || trial == current
        {
            continue;
        }
        lower(table, &mut trial, &current, random, budget)?;
        let heat = HEAT * average * end.saturating_sub(budget.spent()) as f64 / work as f64;
        if table.cost(&trial) <= cost + 2.0 * heat * random.f64() {
            (cost, current) = (table.cost(&trial), trial);
            if cost <= least {
                least = cost;
                best.clone_from(&current);
            }
        }
    }
    Ok(())
}

/// Closes some towers around a random site, and perhaps opens one there.
fn disturb(table: &Table, levels: &mut [Level], random: &mut Rng) {
    let center = random.usize(..table.len());
    let share = 0.2 + 0.8 * random.f64();
    let near = random
        .choice(&table.links[center])
        .map(|&link| Table::other(link))
        .filter(|_| random.u8(..4) == 0);
    for site in [center]
        .into_iter()
        .chain(near)
        .flat_map(|site| &table.links[site])
        .map(|&link| Table::other(link))
    {
        if levels[site] > 0 && random.f64() < share {
            levels[site] = 0;
        }
    }
    levels[center] = if random.bool() { random.u16(..table.level_count(center)) } else { 0 };
}

/// Lowers each tower near a change as far as leaves the sites connected, by whichever links.
pub(super) fn lower(
    table: &Table,
    levels: &mut [Level],
    before: &[Level],
    random: &mut Rng,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let is_changed = |site: usize| levels[site] != before[site];
    let is_affected = |&site: &usize| {
        is_changed(site) || table.links[site].iter().any(|&link| is_changed(Table::other(link)))
    };
    let mut towers: Vec<usize> =
        (0..table.len()).filter(|&site| levels[site] > 0).filter(is_affected).collect();
    random.shuffle(&mut towers);
    let mut links: Vec<Edge> = table.clear_links(levels).collect();
    budget.spend(table.effort() + towers.len() * (2 * links.len() + table.len()))?;
    let mut needs = vec![NEVER; table.len()];
    for site in towers {
        links.retain(|edge| !edge.contains(&site));
        let mut pieces = UnionFind::<u32>::new(table.len());
        links.iter().for_each(|&[u, v]| _ = pieces.union(u as u32, v as u32));
        for &link in &table.links[site] {
            let piece = pieces.find_mut(link.other) as usize;
            needs[piece] = needs[piece].min(table.needed(link, levels[Table::other(link)]));
        }
        let asked = needs
            .iter_mut()
            .map(|need| std::mem::replace(need, NEVER))
            .filter(|&need| need != NEVER);
        levels[site] = asked.max().unwrap_or(0);
        links.extend(table.seen_from(site, levels).map(|other| [site, other]));
    }
    Ok(())
}
