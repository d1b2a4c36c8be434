//! Levels on a table, with the links that they make clear.

use std::rc::Rc;

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::table::{Level, NEVER, Table};

/// A plan on a table, which need not connect the sites.
#[derive(Clone)]
pub(super) struct Layout {
    pub levels: Vec<Level>,
    /// The links that are clear, apart from those that are at any levels.
    pub links: Vec<[u32; 2]>,
    /// The components that those others make.
    free: Rc<UnionFind<u32>>,
}

/// The representative of a component with the most sites, or 0 if there are no sites.
pub(super) fn largest_component(components: &mut UnionFind<u32>) -> u32 {
    let count = components.len();
    commonest((0..count as u32).map(|site| components.find_mut(site)), count)
}

/// The most frequent of some labels below `count`, and among equals the greatest. It is 0 if there can be none.
pub(super) fn commonest(labels: impl Iterator<Item = u32>, count: usize) -> u32 {
    let mut sizes = vec![0_u32; count];
    labels.for_each(|label| sizes[label as usize] += 1);
    (0..count).max_by_key(|&label| sizes[label]).unwrap_or(0) as u32
}

impl Layout {
    pub(super) fn new(table: &Table, levels: Vec<Level>) -> Self {
        let (mut free, mut links) = (UnionFind::new(table.len()), Vec::new());
        for (site, own) in (0..).zip(&table.links) {
            for &link in own.iter().filter(|link| site < link.other) {
                if table.needs(link, 0) == 0 {
                    free.union(site, link.other);
                } else if table.needs(link, levels[site as usize]) <= levels[Table::other(link)] {
                    links.push([site, link.other]);
                }
            }
        }
        Self { levels, links, free: Rc::new(free) }
    }

    /// The layout in which nothing is built.
    pub(super) fn empty(table: &Table) -> Self {
        Self::new(table, vec![0; table.len()])
    }

    pub(super) fn components(&self) -> UnionFind<u32> {
        joined(&self.free, &self.links)
    }

    /// Sets the level of a site. If that raises it, its new links are added at the end of the list.
    pub(super) fn set(&mut self, table: &Table, site: usize, level: Level) {
        let mut before = std::mem::replace(&mut self.levels[site], level);
        if level < before {
            self.links.retain(|ends| !ends.contains(&(site as u32)));
            before = NEVER;
        }
        for &link in &table.links[site] {
            let needed = table.needed(link, self.levels[Table::other(link)]);
            let is_listed = needed <= before && before != NEVER;
            if needed <= level && !is_listed && table.needs(link, 0) > 0 {
                self.links.push([site as u32, link.other]);
            }
        }
    }

    /// Lowers each of these towers in turn as far as leaves the sites connected, by whichever links.
    pub(super) fn lower(
        &mut self,
        table: &Table,
        towers: &[usize],
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut is_moving = vec![false; table.len()];
        towers.iter().for_each(|&site| is_moving[site] = true);
        let (mut moving, fixed): (Vec<[u32; 2]>, Vec<[u32; 2]>) =
            self.links.iter().partition(|ends| ends.iter().any(|&end| is_moving[end as usize]));
        let settled = joined(&self.free, &fixed);
        budget.spend(2 * self.links.len() + table.len() / 8)?;

        let mut needs = vec![NEVER; table.len()];
        for &site in towers {
            budget.spend(moving.len() + 2 * table.links[site].len() + table.len() / 16)?;
            // Without the tower the sites fall into pieces, and it must see each that it does not belong to.
            let others = moving.iter().filter(|ends| !ends.contains(&(site as u32)));
            let mut pieces = joined(&settled, others);
            let (own, mut seen) = (pieces.find_mut(site as u32), Vec::new());
            for &link in &table.links[site] {
                let needed = table.needed(link, self.levels[Table::other(link)]);
                let piece =
                    if needed <= self.levels[site] { pieces.find_mut(link.other) } else { own };
                if piece != own {
                    seen.extend((needs[piece as usize] == NEVER).then_some(piece as usize));
                    needs[piece as usize] = needs[piece as usize].min(needed);
                }
            }
            let level = seen
                .into_iter()
                .map(|piece| std::mem::replace(&mut needs[piece], NEVER))
                .max()
                .unwrap_or(0);
            if level < self.levels[site] {
                self.set(table, site, level);
                moving.retain(|ends| !ends.contains(&(site as u32)));
                moving.extend(self.links.iter().rev().take_while(|ends| ends[0] == site as u32));
            }
        }
        Ok(())
    }
}

fn joined<'a>(
    components: &UnionFind<u32>,
    links: impl IntoIterator<Item = &'a [u32; 2]>,
) -> UnionFind<u32> {
    let mut components = components.clone();
    links.into_iter().for_each(|&[u, v]| _ = components.union(u, v));
    components
}
