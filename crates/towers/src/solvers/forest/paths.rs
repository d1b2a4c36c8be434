//! Connecting an orphan to a forest by the cheapest chain of sites, with Dijkstra's method on sites and levels.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::orphans::Orphans;
use super::state::Forest;
use crate::table::{Level, Link, NEVER, Table};

/// The work of a label that enters the queue.
const LABEL_WORK: usize = 12;

/// A way from an orphan to a site at some level.
#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    /// The site before, its level and its link to this one; `None` at the orphan.
    from: Option<(u32, Level, Link)>,
    hops: u32,
}

const UNREACHED: Label = Label { cost: f64::INFINITY, from: None, hops: 0 };

/// The working memory of the search for paths.
pub(super) struct Paths {
    /// For each site, where the labels of its levels start.
    firsts: Vec<usize>,
    labels: Vec<Label>,
    /// For each site, the number of its levels that need no further look. It is 0 until the site has been left.
    left: Vec<Level>,
    reached: Vec<usize>,
    /// Costs are not negative, so they order as their bits do.
    queue: BinaryHeap<Reverse<(u64, usize, Reverse<Level>)>>,
}

impl Paths {
    pub(super) fn new(table: &Table) -> Self {
        let (firsts, left) = (table.level_starts(), vec![0; table.len()]);
        let labels = vec![UNREACHED; firsts[table.len()]];
        Self { firsts, labels, left, reached: Vec::new(), queue: BinaryHeap::new() }
    }

    /// Builds the cheapest path from any wanted orphan, if one costs less than all of them are worth. Each site
    /// looks dearer by its `handicap`.
    pub(super) fn build_one(
        &mut self,
        forest: &mut Forest,
        orphans: &mut Orphans,
        handicap: impl Fn(usize) -> f64,
    ) -> bool {
        let groups = orphans.wanted().chunk_by(|a, b| a.1 == b.1);
        let worth = groups.map(|members| orphans.worth(members[0].1)).sum();
        let end = self.search(forest, orphans, worth, handicap);
        let mut step = end;
        while let Some((site, level)) = step {
            forest.raise(site, level);
            step = self.labels[self.firsts[site] + usize::from(level)].from.map(
                |(child, level, link)| {
                    forest.attach(child as usize, link);
                    (child as usize, level)
                },
            );
            orphans.notice(forest, site);
        }
        for site in self.reached.drain(..) {
            self.left[site] = 0;
            self.labels[self.firsts[site]..self.firsts[site + 1]].fill(UNREACHED);
        }
        self.queue.clear();
        end.is_some()
    }

    /// The connected site and its level at which the cheapest path ends, if that costs less than `most`.
    fn search(
        &mut self,
        forest: &mut Forest,
        orphans: &Orphans,
        mut most: f64,
        handicap: impl Fn(usize) -> f64,
    ) -> Option<(usize, Level)> {
        let field = forest.field;
        for &(site, _) in orphans.wanted().iter().filter(|_| field.max_links > 0) {
            let start = Label { cost: 0.0, ..UNREACHED };
            self.enter(forest, site, forest.level(site), start, handicap(site), most);
        }
        let mut end = None;
        while let Some(Reverse((bits, site, Reverse(level)))) = self.queue.pop() {
            let Label { cost, hops, .. } = self.labels[self.firsts[site] + usize::from(level)];
            if f64::from_bits(bits) >= most {
                break;
            }
            if level < self.left[site] {
                continue;
            }
            self.left[site] = level + 1;
            for &link in forest.scan(site) {
                let (other, needed) = (Table::other(link), field.table.needs(link, level));
                if needed == NEVER {
                    continue;
                }
                let (needed, from) =
                    (needed.max(forest.level(other)), Some((site as u32, level, link)));
                if forest.can_adopt(other, hops) {
                    let total = cost + handicap(other) * forest.raising_cost(other, needed);
                    if total < most {
                        self.reached.push(other);
                        self.labels[self.firsts[other] + usize::from(needed)] =
                            Label { cost: total, from, hops };
                        (most, end) = (total, Some((other, needed)));
                    }
                } else if !forest.is_connected(other)
                    // A site that has been left may be on this very path.
                    && self.left[other] == 0
                    && field.max_links > 1
                    && hops + 2 <= field.max_hops
                {
                    let opening = if orphans.has(other) { 0.0 } else { field.openings[other] };
                    if cost + opening < self.labels[self.firsts[other] + usize::from(needed)].cost {
                        let factor = handicap(other);
                        let label = Label { cost: cost + factor * opening, from, hops: hops + 1 };
                        self.enter(forest, other, needed, label, factor, most);
                    }
                }
            }
        }
        end
    }

    /// Labels a site from a level up, at the cost of the `label` and `factor` times that of its tower.
    fn enter(
        &mut self,
        forest: &mut Forest,
        site: usize,
        lowest: Level,
        label: Label,
        factor: f64,
        most: f64,
    ) {
        for level in lowest..forest.field.table.level_count(site) {
            let cost = label.cost + factor * forest.raising_cost(site, level);
            let old = &mut self.labels[self.firsts[site] + usize::from(level)];
            forest.work += 1;
            if cost >= old.cost.min(most) {
                break;
            }
            self.reached.extend((old.cost == f64::INFINITY).then_some(site));
            *old = Label { cost, ..label };
            self.queue.push(Reverse((cost.to_bits(), site, Reverse(level))));
            forest.work += LABEL_WORK;
        }
    }
}
