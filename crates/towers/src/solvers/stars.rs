//! Connecting sites by the best star, again and again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::table::{Level, Link, NEVER, Table};

/// How a star is rated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// The added cost, for each component that the centre's joins.
    Increments,
    /// The whole cost of each new tower, for each component in the star.
    Spiders,
}

struct Star {
    ratio: f64,
    level: Level,
    /// Other sites, with their new levels.
    leaves: Vec<(usize, Level)>,
}

struct Growing<'a> {
    table: &'a Table,
    levels: &'a mut [Level],
    rule: Rule,
    components: UnionFind<u32>,
    apart: usize,
    /// Scratch space: a centre's links by component, and each component's cheapest offer.
    foreign: Vec<(u32, Link)>,
    offers: Vec<(f64, usize, Level)>,
}

/// Raises levels until they connect the sites, and tells whether they do. Each centre's ratio is
/// multiplied by its `handicap`.
pub(super) fn connect(
    table: &Table,
    levels: &mut [Level],
    rule: Rule,
    handicap: impl Fn(usize) -> f64,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let components = UnionFind::new(table.len());
    let mut plan = Growing {
        table,
        levels,
        rule,
        components,
        apart: table.len(),
        foreign: Vec::new(),
        offers: Vec::new(),
    };
    (0..table.len()).for_each(|site| plan.link(site));
    budget.spend(table.effort())?;

    // A centre's ratio can fall only when a site in its range is raised. Otherwise its last value is a
    // lower bound, and it is recomputed when it comes up. Ratios order as their bits do.
    let mut keys = vec![0_u64; table.len()];
    let mut queue: BinaryHeap<_> = (0..table.len()).map(|site| Reverse((0, site))).collect();
    while let Some(Reverse((key, center))) = queue.pop().filter(|_| plan.apart > 1) {
        if key != keys[center] {
            continue;
        }
        let star = plan.best_star(center, budget)?;
        keys[center] =
            star.as_ref().map_or(u64::MAX, |star| (star.ratio * handicap(center)).to_bits());
        let Some(star) = star else { continue };
        queue.push(Reverse((keys[center], center)));
        if keys[center] > key {
            continue;
        }
        for (site, level) in star.leaves.into_iter().chain([(center, star.level)]) {
            if std::mem::replace(&mut plan.levels[site], level) < level {
                plan.link(site);
                for other in table.links[site].iter().map(|&link| Table::other(link)).chain([site])
                {
                    if std::mem::take(&mut keys[other]) != 0 {
                        queue.push(Reverse((0, other)));
                    }
                }
            }
        }
    }
    Ok(plan.apart <= 1)
}

impl Growing<'_> {
    fn link(&mut self, site: usize) {
        for other in self.table.seen_from(site, self.levels) {
            self.apart -= usize::from(self.components.union(site as u32, other as u32));
        }
    }

    fn charge(&self, site: usize, level: Level) -> f64 {
        match (level > self.levels[site], self.rule) {
            (false, _) => 0.0,
            (true, Rule::Increments) => {
                self.table.price(site, level) - self.table.price(site, self.levels[site])
            }
            (true, Rule::Spiders) => self.table.price(site, level),
        }
    }

    /// STAR-TC-ALGO, for each level of the centre.
    fn best_star(&mut self, center: usize, budget: &mut Budget) -> Result<Option<Star>, Stop> {
        let (table, own) = (self.table, self.components.find_mut(center as u32));
        let (mut foreign, mut offers) =
            (std::mem::take(&mut self.foreign), std::mem::take(&mut self.offers));
        foreign.clear();
        foreign.extend(
            table.links[center]
                .iter()
                .map(|&link| (self.components.find_mut(link.other), link))
                .filter(|link| link.0 != own),
        );
        foreign.sort_unstable_by_key(|&(component, link)| (component, link.other));
        let extra = f64::from(self.rule == Rule::Spiders);
        let most = foreign.chunk_by(|a, b| a.0 == b.0).count() as f64 + extra;

        let mut work = 2 * table.links[center].len() + 16;
        let mut best: Option<Star> = None;
        for level in
            (self.levels[center]..table.level_count(center)).filter(|_| !foreign.is_empty())
        {
            let mut total = self.charge(center, level);
            if best.as_ref().is_some_and(|star| total >= star.ratio * most) {
                break;
            }
            offers.clear();
            for component in foreign.chunk_by(|a, b| a.0 == b.0) {
                let needs = component
                    .iter()
                    .map(|&(_, link)| (Table::other(link), table.needs(link, level)));
                let options = needs.filter(|&(_, need)| need != NEVER).map(|(site, need)| {
                    (self.charge(site, need), site, need.max(self.levels[site]))
                });
                offers.extend(options.min_by(|a, b| a.0.total_cmp(&b.0)));
            }
            offers.sort_unstable_by_key(|offer| (offer.0.to_bits(), offer.1));
            work += foreign.len() + 4 * offers.len();
            // Offers rise, so the ratio falls for as long as the next is not above it.
            let mut count = 0;
            while offers
                .get(count)
                .is_some_and(|offer| count == 0 || offer.0 * (count as f64 + extra) <= total)
            {
                (total, count) = (total + offers[count].0, count + 1);
            }
            let ratio = total / (count as f64 + extra);
            if count > 0 && best.as_ref().is_none_or(|star| ratio < star.ratio) {
                best = Some(Star {
                    ratio,
                    level,
                    leaves: offers[..count].iter().map(|&(_, site, level)| (site, level)).collect(),
                });
            }
        }
        (self.foreign, self.offers) = (foreign, offers);
        budget.spend(work).map(|()| best)
    }
}
