//! Connecting orphans to a forest by the star with the least cost for each group that it joins.

use super::orphans::Orphans;
use super::state::Forest;
use crate::table::{Level, Link, NEVER, Table};

/// The work of pricing one leaf at one level of its centre, and of setting up a centre.
const LEAF_WORK: usize = 2;
const CENTER_WORK: usize = 12;

/// A link from an orphan to a site that may become its parent.
#[derive(Clone, Copy)]
struct Spoke {
    orphan: u32,
    group: u32,
    link: Link,
    /// The place of the next spoke to the same centre, or one past the last.
    next: u32,
}

/// A site at some level, with its way to the forest unless it has one, and the orphans that it takes.
struct Star {
    center: usize,
    level: Level,
    uplink: Option<Link>,
    leaves: Vec<Spoke>,
}

/// The working memory of the search for stars.
pub(super) struct Stars {
    spokes: Vec<Spoke>,
    /// For each site, the place of its first spoke. Spokes of one group follow each other.
    firsts: Vec<u32>,
    centers: Vec<usize>,
    /// The cheapest spoke of each group at the level in hand, by rising cost.
    leaves: Vec<(f64, Spoke)>,
}

impl Stars {
    pub(super) fn new(count: usize) -> Self {
        Self {
            spokes: Vec::new(),
            firsts: vec![u32::MAX; count],
            centers: Vec::new(),
            leaves: Vec::new(),
        }
    }

    /// Builds the best star, if there is any. Each centre looks dearer by its `handicap`.
    pub(super) fn build_one(
        &mut self,
        forest: &mut Forest,
        orphans: &mut Orphans,
        handicap: impl Fn(usize) -> f64,
    ) -> bool {
        self.gather(forest, orphans);
        // The cost of a centre's way to the forest takes a scan, so it is found only for those that could win.
        let centers = std::mem::take(&mut self.centers);
        let hope = |&center: &usize| {
            let (ratio, ..) = self.best_level(forest, orphans, center, |_| 0.0);
            (ratio * handicap(center), center)
        };
        let mut hopes: Vec<(f64, usize)> = centers.iter().map(hope).collect();
        hopes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let (mut least, mut best) = (f64::INFINITY, None);
        for (hope, center) in hopes {
            if hope >= least {
                break;
            }
            let ways = ways_up(forest, center);
            let (ratio, level, count) =
                self.best_level(forest, orphans, center, |level| ways[usize::from(level)].0);
            if ratio * handicap(center) < least {
                least = ratio * handicap(center);
                self.price_leaves(forest, orphans, center, level);
                let leaves = self.leaves[..count].iter().map(|leaf| leaf.1).collect();
                best = Some(Star { center, level, uplink: ways[usize::from(level)].1, leaves });
            }
        }
        centers.iter().for_each(|&center| self.firsts[center] = u32::MAX);
        best.map(|star| star.build(forest, orphans)).is_some()
    }

    /// Lists the links of the orphans that are worth connecting, by their other ends.
    fn gather(&mut self, forest: &mut Forest, orphans: &Orphans) {
        self.spokes.clear();
        for &(orphan, group) in orphans.wanted() {
            for &link in forest.scan(orphan) {
                let center = Table::other(link);
                let next = std::mem::replace(&mut self.firsts[center], self.spokes.len() as u32);
                self.centers.extend((next == u32::MAX).then_some(center));
                self.spokes.push(Spoke { orphan: orphan as u32, group, link, next });
            }
        }
        for &(orphan, _) in orphans.wanted() {
            if self.firsts[orphan] == u32::MAX {
                self.firsts[orphan] -= 1;
                self.centers.push(orphan);
            }
        }
        forest.work += self.spokes.len() + CENTER_WORK * self.centers.len();
    }

    /// Fills `leaves` for a centre at a level. A group that would cost more than it is worth is left off.
    fn price_leaves(
        &mut self,
        forest: &mut Forest,
        orphans: &Orphans,
        center: usize,
        level: Level,
    ) {
        let (table, own) = (&forest.field.table, orphans.group_of(center));
        self.leaves.clear();
        let mut place = self.firsts[center];
        while let Some(&spoke) = self.spokes.get(place as usize) {
            place = spoke.next;
            forest.work += LEAF_WORK;
            let needed = table.needed(spoke.link, level);
            if needed == NEVER || Some(spoke.group) == own {
                continue;
            }
            let cost = forest.raising_cost(spoke.orphan as usize, needed);
            match self.leaves.last_mut().filter(|last| last.1.group == spoke.group) {
                Some(last) if cost < last.0 => *last = (cost, spoke),
                None if cost < orphans.worth(spoke.group) => self.leaves.push((cost, spoke)),
                _ => {}
            }
        }
        if self.leaves.len() > 1 {
            self.leaves.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    }

    /// The least cost for each group of a star at this centre, with its level and its number of leaves. `way_up`
    /// has the cost of the centre's link to the forest at each level.
    fn best_level(
        &mut self,
        forest: &mut Forest,
        orphans: &Orphans,
        center: usize,
        way_up: impl Fn(Level) -> f64,
    ) -> (f64, Level, usize) {
        let (field, is_connected) = (forest.field, forest.is_connected(center));
        let opening =
            if is_connected || orphans.has(center) { 0.0 } else { field.openings[center] };
        let own = orphans.group_of(center).map_or(0.0, |group| orphans.worth(group));
        let room = forest.spare_links(center).saturating_sub(u32::from(!is_connected)) as usize;
        let mut best = (f64::INFINITY, 0, 0);
        for level in forest.level(center)..field.table.level_count(center) {
            let mut cost = opening + forest.raising_cost(center, level) + way_up(level);
            if cost >= best.0 * orphans.group_count() as f64 {
                continue;
            }
            self.price_leaves(forest, orphans, center, level);
            let (mut groups, mut worth) = (f64::from(own > 0.0), own);
            let leaves = self
                .leaves
                .iter()
                .take(room)
                .map(|leaf| (leaf.0, orphans.worth(leaf.1.group), 1.0));
            for (count, (added, gained, joined)) in
                [(0.0, 0.0, 0.0)].into_iter().chain(leaves).enumerate()
            {
                (cost, worth, groups) = (cost + added, worth + gained, groups + joined);
                if cost < best.0 * groups && cost < worth {
                    best = (cost / groups, level, count);
                }
            }
        }
        best
    }
}

/// For each level of a site, the least cost of a parent that lets it have children, and the link to that. A site
/// that can have children where it hangs needs no such link.
fn ways_up(forest: &mut Forest, site: usize) -> Vec<(f64, Option<Link>)> {
    let (table, stays) = (&forest.field.table, forest.depth(site) < forest.field.max_hops);
    let mut ways =
        vec![(if stays { 0.0 } else { f64::INFINITY }, None); table.level_count(site).into()];
    if stays || forest.field.max_links == 0 {
        return ways;
    }
    for &link in forest.scan(site) {
        let parent = Table::other(link);
        if forest.can_adopt(parent, 1) {
            forest.work += ways.len();
            for level in forest.level(site)..table.level_count(site) {
                let (cost, way) = (
                    forest.raising_cost(parent, table.needs(link, level)),
                    &mut ways[usize::from(level)],
                );
                let is_nearer = || {
                    way.1.is_some_and(|old| forest.depth(parent) < forest.depth(Table::other(old)))
                };
                if cost < way.0 || (cost == way.0 && is_nearer()) {
                    *way = (cost, Some(link));
                }
            }
        }
    }
    ways
}

impl Star {
    fn build(self, forest: &mut Forest, orphans: &mut Orphans) {
        let (Self { center, level, uplink, leaves }, table) = (self, &forest.field.table);
        forest.raise(center, level);
        if let Some(link) = uplink {
            forest.raise(Table::other(link), table.needs(link, level));
            forest.attach(center, link);
        }
        for Spoke { orphan, link, .. } in leaves {
            forest.raise(orphan as usize, table.needed(link, level));
            forest.attach(orphan as usize, link);
        }
        orphans.notice(forest, center);
    }
}
