//! Connecting orphans under a limit on hops, by opening or raising one site.
//!
//! An orphan there seldom lacks a link. It lacks a neighbour that is near enough to a gateway, and the best remedy may
//! be a site that it does not see, and that brings such a neighbour nearer. So this looks a few clear links back from
//! the orphans, and picks the site with the least cost for each orphan that it would bring within the limit.

use fastrand::Rng;

use super::orphans::Orphans;
use super::state::Forest;
use crate::table::{Level, Link, NEVER, Table};

/// The most clear links between an orphan and the site that the new one sees, plus one.
const DEPTHS: usize = 3;

/// After so many sites that have not kept their promise, as a limit on links can cause, the search gives up.
const MAX_FAILURES: usize = 6;

/// One search in this many looks all the way back.
const FAR_LOOK_PART: u8 = 3;

/// The work of recording what a link offers, and of rating an option.
const OFFER_WORK: usize = 1;
const OPTION_WORK: usize = 2;

/// Some of the first 64 orphans.
type Set = u64;

/// What a site would have at some level.
#[derive(Clone, Copy)]
struct Prospect {
    /// For each k, the orphans within k clear links of a site that it sees from this level on.
    orphans: [Set; DEPTHS],
    /// The least depth that it gets by a link that it has from this level on, and that link.
    depth: u32,
    uplink: Option<Link>,
}

const BLANK: Prospect = Prospect { orphans: [0; DEPTHS], depth: u32::MAX, uplink: None };

/// A site at a level, with its new link to the forest if it needs one, and the orphans that it promises.
struct Shortcut {
    site: usize,
    level: Level,
    uplink: Option<Link>,
    orphans: Set,
    /// Whether its children can have none.
    is_last: bool,
    opening: f64,
    handicap: f64,
}

impl Shortcut {
    /// Its cost for each of the `missing` orphans; infinity if that is more than the first of them is worth.
    fn ratio(&self, forest: &Forest, clients: &[usize], missing: Set) -> f64 {
        let (served, opening) = (
            self.orphans & missing,
            if forest.is_connected(self.site) { 0.0 } else { self.opening },
        );
        let count = served.count_ones().min(if self.is_last {
            forest.spare_links(self.site)
        } else {
            u32::MAX
        });
        let ratio = (opening + forest.raising_cost(self.site, self.level)) / f64::from(count);
        let worth = forest.field.prizes[clients[served.trailing_zeros() as usize]];
        if ratio < worth { ratio * self.handicap } else { f64::INFINITY }
    }
}

/// Those of the clients that are not connected.
fn missing(forest: &Forest, clients: &[usize]) -> Set {
    let bit =
        |(number, &client): (usize, &usize)| Set::from(!forest.is_connected(client)) << number;
    clients.iter().enumerate().map(bit).sum()
}

/// The working memory of the search for shortcuts.
pub(super) struct Shortcuts {
    /// For each site and k, the orphans within k clear links, and the sites that have any.
    near: Vec<[Set; DEPTHS]>,
    carriers: Vec<usize>,
    /// For each site, where the prospects of its levels start; and the sites that have any, with a mark on each.
    firsts: Vec<usize>,
    prospects: Vec<Prospect>,
    hopeful: Vec<usize>,
    is_hopeful: Vec<bool>,
}

impl Shortcuts {
    pub(super) fn new(table: &Table) -> Self {
        let (firsts, count) = (table.level_starts(), table.len());
        Self {
            near: vec![[0; DEPTHS]; count],
            carriers: Vec::new(),
            prospects: vec![BLANK; firsts[count]],
            firsts,
            hopeful: Vec::new(),
            is_hopeful: vec![false; count],
        }
    }

    /// Builds shortcuts, the best first, and tells whether they connect some orphan. Each site looks dearer by its
    /// `handicap`.
    pub(super) fn build(
        &mut self,
        forest: &mut Forest,
        orphans: &Orphans,
        handicap: impl Fn(usize) -> f64,
        random: &mut Rng,
    ) -> bool {
        let clients = orphans
            .wanted()
            .iter()
            .map(|orphan| orphan.0)
            .filter(|&site| forest.field.prizes[site] > 0.0);
        let clients: Vec<usize> = clients.take(Set::BITS as usize).collect();
        // Looking farthest back takes most of the time, and is seldom needed.
        let depths = if random.u8(..FAR_LOOK_PART) == 0 { DEPTHS } else { DEPTHS - 1 };
        self.look_back(forest, orphans, &clients, depths);
        self.find_prospects(forest);
        let mut options = Vec::new();
        for &site in &self.hopeful {
            self.list_options(forest, orphans, site, handicap(site), &mut options);
        }
        forest.work += OPTION_WORK * (self.hopeful.len() + options.len());

        let all = missing(forest, &clients);
        let (mut left, mut failures) = (all, 0);
        while left != 0 && failures < MAX_FAILURES {
            options.retain(|option| option.orphans & left != 0);
            forest.work += OPTION_WORK * options.len();
            let ratios =
                options.iter().map(|option| option.ratio(forest, &clients, left)).enumerate();
            let Some((best, _)) =
                ratios.filter(|ratio| ratio.1.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1))
            else {
                break;
            };
            let Shortcut { site, level, uplink, .. } = options.swap_remove(best);
            forest.raise(site, level);
            uplink.into_iter().for_each(|link| _ = forest.hang(site, link, random));
            self.pull_up(forest, site, left, random);
            failures +=
                usize::from(std::mem::replace(&mut left, missing(forest, &clients)) == left);
        }
        self.carriers.drain(..).for_each(|site| self.near[site] = [0; DEPTHS]);
        for site in self.hopeful.drain(..) {
            self.prospects[self.firsts[site]..self.firsts[site + 1]].fill(BLANK);
            self.is_hopeful[site] = false;
        }
        left != all
    }

    /// Fills `near`, for up to `depths` − 1 links between sites that are connected or orphans.
    fn look_back(
        &mut self,
        forest: &mut Forest,
        orphans: &Orphans,
        clients: &[usize],
        depths: usize,
    ) {
        for (number, &client) in clients.iter().enumerate() {
            self.near[client] = [1 << number; DEPTHS];
        }
        self.carriers.extend(clients);
        for links in 1..depths {
            for place in 0..self.carriers.len() {
                let site = self.carriers[place];
                let carried = self.near[site][links - 1];
                for &link in forest.scan(site) {
                    let other = Table::other(link);
                    if (forest.is_connected(other) || orphans.has(other))
                        && forest.is_clear(site, link)
                    {
                        self.carriers.extend((self.near[other][DEPTHS - 1] == 0).then_some(other));
                        self.near[other][links..].iter_mut().for_each(|set| *set |= carried);
                    }
                }
            }
        }
    }

    /// Fills `prospects`: the orphans from the carriers, and the depths from the sites that can have grandchildren.
    fn find_prospects(&mut self, forest: &mut Forest) {
        let (field, table) = (forest.field, &forest.field.table);
        for &site in &self.carriers {
            let links = forest.scan(site);
            forest.work += OFFER_WORK * links.len();
            let seeing = links
                .iter()
                .map(|&link| (Table::other(link), table.needs(link, forest.level(site))));
            for (other, level) in seeing.filter(|seeing| seeing.1 != NEVER) {
                let sets = &mut self.prospects[self.firsts[other] + usize::from(level)].orphans;
                sets.iter_mut().zip(self.near[site]).for_each(|(set, more)| *set |= more);
                self.hopeful.extend(
                    (!std::mem::replace(&mut self.is_hopeful[other], true)).then_some(other),
                );
            }
            self.hopeful
                .extend((!std::mem::replace(&mut self.is_hopeful[site], true)).then_some(site));
        }
        let mut offer = |site: usize, link: Link, forest: &Forest| {
            let (parent, level) =
                (Table::other(link), table.needed(link, forest.level(Table::other(link))));
            if level != NEVER && self.is_hopeful[site] {
                let prospect = &mut self.prospects[self.firsts[site] + usize::from(level)];
                let is_roomier = || {
                    prospect.uplink.is_some_and(|old| {
                        forest.spare_links(parent) > forest.spare_links(Table::other(old))
                    })
                };
                let depth = forest.depth(parent) + 1;
                if depth < prospect.depth || (depth == prospect.depth && is_roomier()) {
                    (prospect.depth, prospect.uplink) = (depth, Some(link));
                }
            }
        };
        let mut shallow = field.roots.clone();
        while let Some(parent) = shallow.pop() {
            forest
                .scan(parent)
                .iter()
                .for_each(|&link| offer(Table::other(link), link.reversed(parent), forest));
            shallow.extend(
                forest.children(parent).filter(|&child| forest.depth(child) + 2 <= field.max_hops),
            );
        }
        // An orphan gains from a parent even if it then can have no children.
        for &site in self.carriers.iter().filter(|&&site| self.near[site][0] != 0) {
            for &link in forest.scan(site) {
                if forest.can_adopt(Table::other(link), 0) {
                    offer(site, link, forest);
                }
            }
        }
    }

    /// Adds the levels of a site that would connect more orphans than the level below.
    fn list_options(
        &self,
        forest: &Forest,
        orphans: &Orphans,
        site: usize,
        handicap: f64,
        options: &mut Vec<Shortcut>,
    ) {
        let field = forest.field;
        let opening = if orphans.has(site) { 0.0 } else { field.openings[site] };
        let (mut sets, mut depth, mut uplink, mut known) =
            ([0; DEPTHS], forest.depth(site), None, 0);
        for (prospect, level) in
            self.prospects[self.firsts[site]..self.firsts[site + 1]].iter().zip(0..)
        {
            sets.iter_mut().zip(prospect.orphans).for_each(|(set, more)| *set |= more);
            if prospect.depth < depth {
                (depth, uplink) = (prospect.depth, prospect.uplink);
            }
            let Some(hops) =
                field.max_hops.checked_sub(depth).filter(|_| level >= forest.level(site))
            else {
                continue;
            };
            let served = (hops as usize).min(DEPTHS).checked_sub(1).map_or(0, |links| sets[links]);
            let orphans = served | self.near[site][0];
            if std::mem::replace(&mut known, orphans) != orphans {
                options.push(Shortcut {
                    site,
                    level,
                    uplink,
                    orphans,
                    is_last: hops == 1,
                    opening,
                    handicap,
                });
            }
        }
    }

    /// Hangs from a site, and on from there, those that lead to the orphans and are deeper than they need be.
    fn pull_up(&self, forest: &mut Forest, top: usize, mut missing: Set, random: &mut Rng) {
        let mut way = vec![(top, forest.scan(top).iter())];
        while let Some((site, links)) = way.last_mut() {
            let (site, left) = (*site, forest.field.max_hops.saturating_sub(forest.depth(*site)));
            let Some(&link) = links.next().filter(|_| left > 0 && missing != 0) else {
                way.pop();
                continue;
            };
            let other = Table::other(link);
            if self.near[other][(left as usize).min(DEPTHS) - 1] & missing != 0
                && forest.depth(other) > forest.depth(site) + 1
                && forest.is_clear(site, link)
                && forest.hang(other, link.reversed(site), random)
            {
                missing &= !self.near[other][0];
                way.push((other, forest.scan(other).iter()));
            }
        }
    }
}
