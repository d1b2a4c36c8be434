//! The sites that a move has to connect.

use fastrand::Rng;

use super::state::Forest;
use crate::table::Table;

/// The group of a site that is no orphan, and of an orphan that has none yet.
const NO_ORPHAN: u32 = u32::MAX;
const UNGROUPED: u32 = u32::MAX - 1;

/// Of a subtree that is cut off, so many sites at the top become orphans. Under a limit on hops all do.
const MAX_LOOSENED: usize = 48;

/// Sites that are not connected, and whose towers and openings count as paid for. They fall into *groups* that clear
/// links hold together.
pub(super) struct Orphans {
    sites: Vec<usize>,
    /// Sites far below an orphan, each after its parent. They wait to follow that, and look for no other.
    followers: Vec<usize>,
    /// For each site of the field, its group.
    groups: Vec<u32>,
    /// For each group, the most that connecting it may cost.
    worths: Vec<f64>,
    /// The members of the groups that have a worth, group by group, and the number of those groups.
    wanted: Vec<(usize, u32)>,
    wanted_groups: usize,
}

impl Orphans {
    pub(super) fn new(count: usize) -> Self {
        let groups = vec![NO_ORPHAN; count];
        Self {
            sites: Vec::new(),
            followers: Vec::new(),
            groups,
            worths: Vec::new(),
            wanted: Vec::new(),
            wanted_groups: 0,
        }
    }

    pub(super) fn extend(&mut self, sites: impl IntoIterator<Item = usize>) {
        for site in sites {
            if !self.has(site) {
                self.groups[site] = UNGROUPED;
                self.sites.push(site);
            }
        }
    }

    /// Disconnects a site and all below it, and takes those in.
    pub(super) fn cut_off(&mut self, forest: &mut Forest, site: usize) {
        let mut members = forest.detach(site);
        if !forest.field.limits_hops() && members.len() > MAX_LOOSENED {
            self.followers.extend(members.drain(MAX_LOOSENED..));
        }
        self.extend(members);
    }

    /// Takes in the clients that have been left out, and that a site now sees.
    pub(super) fn notice(&mut self, forest: &mut Forest, site: usize) {
        let links = forest.scan(site).iter().filter(|&&link| {
            let other = Table::other(link);
            !forest.is_connected(other)
                && forest.field.prizes[other] > 0.0
                && forest.is_clear(site, link)
        });
        self.extend(links.map(|&link| Table::other(link)));
    }

    /// Gives up an orphan, so that its opening counts again.
    pub(super) fn dismiss(&mut self, site: usize) {
        self.groups[site] = NO_ORPHAN;
        self.sites.retain(|&other| other != site);
    }

    pub(super) fn clear(&mut self) {
        self.followers.clear();
        self.sites.drain(..).for_each(|site| self.groups[site] = NO_ORPHAN);
    }

    pub(super) fn has(&self, site: usize) -> bool {
        self.groups[site] != NO_ORPHAN
    }

    pub(super) fn group_of(&self, site: usize) -> Option<u32> {
        self.has(site).then_some(self.groups[site])
    }

    pub(super) fn worth(&self, group: u32) -> f64 {
        self.worths[group as usize]
    }

    pub(super) fn wanted(&self) -> &[(usize, u32)] {
        &self.wanted
    }

    /// Whether an orphan has been connected since the groups were found.
    pub(super) fn is_stale(&self, forest: &Forest) -> bool {
        self.sites.iter().any(|&site| forest.is_connected(site))
    }

    pub(super) fn group_count(&self) -> usize {
        self.wanted_groups
    }

    /// Connects all that can be for nothing, and groups the rest. A group is worth `daring` times its prizes, as it may
    /// come to share its way with others. Tells whether any group is worth something.
    pub(super) fn settle(&mut self, forest: &mut Forest, daring: f64, random: &mut Rng) -> bool {
        loop {
            let before = self.sites.len() + self.followers.len();
            self.sites.retain(|&site| {
                let is_done = forest.is_connected(site) || forest.connect_for_nothing(site, random);
                self.groups[site] = if is_done { NO_ORPHAN } else { UNGROUPED };
                !is_done
            });
            forest.work += self.followers.len();
            self.followers.retain(|&site| !forest.is_connected(site) && !forest.rejoin(site));
            if self.sites.len() + self.followers.len() == before {
                break;
            }
        }
        let following: f64 = self.followers.iter().map(|&site| forest.field.prizes[site]).sum();
        self.worths.clear();
        self.wanted.clear();
        self.wanted_groups = 0;
        for &first in &self.sites {
            if self.groups[first] != UNGROUPED {
                continue;
            }
            let (group, start, mut prizes) =
                (self.worths.len() as u32, self.wanted.len(), following);
            self.groups[first] = group;
            self.wanted.push((first, group));
            let mut next = start;
            while let Some(&(member, _)) = self.wanted.get(next) {
                (next, prizes) = (next + 1, prizes + forest.field.prizes[member]);
                for &link in forest.scan(member) {
                    let other = Table::other(link);
                    if self.groups[other] == UNGROUPED && forest.is_clear(member, link) {
                        self.groups[other] = group;
                        self.wanted.push((other, group));
                    }
                }
            }
            self.worths.push(daring * prizes);
            if prizes > 0.0 {
                self.wanted_groups += 1;
            } else {
                self.wanted.truncate(start);
            }
        }
        self.wanted_groups > 0
    }
}
