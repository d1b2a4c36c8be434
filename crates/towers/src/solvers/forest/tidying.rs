//! Changes to a forest that cost nothing: finding a site another parent, and lowering or closing what that frees.

use fastrand::Rng;

use super::state::Forest;
use crate::table::{Level, Link, Table};

impl Forest<'_> {
    /// Connects a site to its last parent again, if it can.
    pub(super) fn rejoin(&mut self, site: usize) -> bool {
        let is_open =
            |&link: &Link| self.can_adopt(Table::other(link), 0) && self.is_clear(site, link);
        self.uplink(site).filter(is_open).map(|link| self.attach(site, link)).is_some()
    }

    /// Connects a site by a link that is clear already, if it can. A full parent may pass on a child for that.
    pub(super) fn connect_for_nothing(&mut self, site: usize, random: &mut Rng) -> bool {
        if self.rejoin(site) {
            return true;
        }
        if let Some(link) = self.free_parent(site, 0, random) {
            self.attach(site, link);
            return true;
        }
        self.field.limits_links()
            && self
                .scan(site)
                .iter()
                .any(|&link| self.is_clear(site, link) && self.hang(site, link, random))
    }

    /// A clear link to another parent than its present one for a site with so many hops `below` it. It is one of the
    /// nearest to the root, which leaves hops to spare and keeps subtrees small.
    fn free_parent(&mut self, site: usize, below: u32, random: &mut Rng) -> Option<Link> {
        let (links, is_moving) = (self.scan(site), self.is_connected(site));
        let present = self.parent(site).filter(|_| is_moving);
        let (before, after) = links.split_at(random.usize(..=links.len()));
        let mut found: Option<Link> = None;
        for &link in after.iter().chain(before) {
            let other = Table::other(link);
            if self.can_adopt(other, below)
                && self.is_clear(site, link)
                && found.is_none_or(|found| self.depth(other) < self.depth(Table::other(found)))
                && present != Some(other)
                && !(is_moving && self.is_under(other, site))
            {
                found = Some(link);
            }
        }
        found
    }

    /// Tells whether a connected site has a link to spare, after it has passed on one of its children if need be.
    fn make_room(&mut self, site: usize, random: &mut Rng) -> bool {
        self.spare_links(site) > 0 || {
            let children: Vec<usize> = self.children(site).collect();
            children.into_iter().any(|child| self.move_away(child, random))
        }
    }

    /// Hangs a site from the other end of a clear link, if that brings it nearer to the root and there is room.
    pub(super) fn hang(&mut self, site: usize, link: Link, random: &mut Rng) -> bool {
        let parent = Table::other(link);
        let is_nearer = |forest: &Self| {
            forest.depth(parent) < forest.field.max_hops.min(forest.depth(site).saturating_sub(1))
        };
        // Making room moves other sites, which may be above this one.
        if !(is_nearer(self) && self.make_room(parent, random) && is_nearer(self)) {
            return false;
        }
        self.attach(site, link);
        true
    }

    /// The most hops from a site down to another, as far as that matters.
    fn hops_below(&mut self, site: usize) -> u32 {
        if !self.field.limits_hops() {
            return 0;
        }
        self.subtree(site).last().map_or(0, |&deepest| self.depth(deepest) - self.depth(site))
    }

    /// Gives a connected site another parent for nothing, if it can.
    pub(super) fn move_away(&mut self, site: usize, random: &mut Rng) -> bool {
        let below = self.hops_below(site);
        self.free_parent(site, below, random).map(|link| self.attach(site, link)).is_some()
    }

    /// Lowers a site as far as other parents for it and its children allow, and closes it if it then serves nobody
    /// and does not pay for itself. Returns its former parent if it has left that.
    pub(super) fn lower(&mut self, site: usize, random: &mut Rng) -> Option<usize> {
        let table = &self.field.table;
        let need =
            |child: usize| Some((table.needs(self.uplink(child)?, self.level(child)), child));
        let mut children: Vec<(Level, usize)> = self.children(site).filter_map(need).collect();
        children.sort_unstable();
        self.work += 4 * children.len();
        let is_paid = self.field.openings[site] > 0.0;
        while children
            .pop_if(|&mut (level, child)| (level > 0 || is_paid) && self.move_away(child, random))
            .is_some()
        {}
        let mut level = children.last().map_or(0, |child| child.0);

        let Some(mut uplink) = self.uplink(site) else {
            self.set_level(site, level);
            return None;
        };
        let parent = Table::other(uplink);
        let needed =
            |forest: &Self, link: Link| table.needed(link, forest.level(Table::other(link)));
        if needed(self, uplink) > level && (!children.is_empty() || self.field.prizes[site] > 0.0) {
            let below = self.hops_below(site);
            for &link in self.scan(site) {
                let other = Table::other(link);
                if self.can_adopt(other, below)
                    && needed(self, link).max(level) < needed(self, uplink)
                    && !self.is_under(other, site)
                {
                    uplink = link;
                }
            }
            if Table::other(uplink) != parent {
                self.attach(site, uplink);
            }
        }
        level = level.max(needed(self, uplink));
        if level < self.level(site) {
            self.set_level(site, level);
        }
        if children.is_empty() && self.outlay(site) >= self.field.prizes[site] {
            self.detach(site);
            return Some(parent);
        }
        (Table::other(uplink) != parent).then_some(parent)
    }

    /// Lowers the towers that the changes since the last commit may have relieved. Those that have risen come last,
    /// so that the move is not just undone.
    pub(super) fn tidy(&mut self, random: &mut Rng) {
        let changes = || self.changes().filter(|change| self.is_connected(change.0));
        let mut risen: Vec<usize> =
            changes().filter(|change| change.1).map(|change| change.0).collect();
        let is_bare = |&site: &usize| self.children(site).next().is_none();
        let mut near: Vec<usize> = changes().map(|change| change.0).filter(is_bare).collect();
        near.extend(self.bereft());
        for &site in &risen {
            for &link in self.scan(site) {
                let other = Table::other(link);
                if self.is_connected(other) && self.is_clear(site, link) {
                    near.push(other);
                    near.extend(self.parent(other));
                }
            }
        }
        near.retain(|&site| {
            self.is_connected(site) && self.outlay(site) > 0.0 && !risen.contains(&site)
        });
        near.sort_unstable();
        near.dedup();
        self.work += 8 * near.len();
        random.shuffle(&mut near);
        risen.append(&mut near);
        self.lower_all(risen, random);
    }

    /// Lowers these sites, the last first, and after each the parent that it leaves.
    pub(super) fn lower_all(&mut self, mut pending: Vec<usize>, random: &mut Rng) {
        while let Some(site) = pending.pop() {
            if self.is_connected(site)
                && (self.outlay(site) > 0.0 || self.field.prizes[site] == 0.0)
            {
                pending.extend(self.lower(site, random));
            }
        }
    }

    /// Leaves out every subtree that costs more than its prizes.
    pub(super) fn drop_unprofitable(&mut self) {
        let mut gains = vec![0.0; self.field.len()];
        for &root in &self.field.roots {
            for site in self.subtree(root).into_iter().rev() {
                let Some(parent) = self.parent(site) else { continue };
                gains[site] += self.field.prizes[site] - self.outlay(site);
                if gains[site] > 0.0 {
                    gains[parent] += gains[site];
                } else {
                    self.detach(site);
                }
            }
        }
    }
}
