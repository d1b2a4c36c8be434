//! Choosing places from the pool, one network after another.
//!
//! A network starts with the clusters of sites that see each other with nothing built. It then takes the place whose
//! links to different clusters are worth most, which makes those clusters one, and so on. When no place sees two
//! clusters, it takes a shortest chain of places from the smallest cluster to another. The next network starts
//! afresh, without the places that are taken or too close to one.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::rc::Rc;

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::views::{FREE_LINK, View, Views};
use crate::work::Work;

/// The sites and the chosen places together look at about this many masts.
const LOOKS: usize = 600_000;

/// But each looks at this many, however many they are.
const LEAST_LOOKS: usize = 100;

/// A place keeps at most this many others away. They are at most two to a group, and within half a group's side.
const CROWD: usize = 16;

/// The work of finding the cluster at the other end of a link, and of sorting by it.
const LINK_WORK: usize = 4;

pub(super) struct Task {
    /// The first so many masts are the sites. The others are the pool, with the best places first.
    pub sites: usize,
    pub gateways: Vec<usize>,
    /// How many places to choose, and how far apart.
    pub count: usize,
    pub spacing: f64,
}

/// The chosen places, in the order in which they were chosen.
pub(super) fn choose(views: &Views, task: &Task, budget: &mut Budget) -> Vec<Point> {
    let mut choice = Choice {
        views,
        task,
        seen: vec![None; views.len()],
        is_open: (0..views.len()).map(|mast| mast >= task.sites).collect(),
        chosen: Vec::new(),
    };
    // No place may stand at a site's own.
    (0..task.sites).for_each(|site| choice.close_around(site, 0.0));
    loop {
        let before = choice.chosen.len();
        if choice.add_network(budget).is_err() || choice.is_full() || choice.chosen.len() == before
        {
            break;
        }
    }
    for place in task.sites..views.len() {
        if choice.is_open[place] && !choice.is_full() {
            choice.take(place);
        }
    }
    choice.chosen.into_iter().map(|place| views.place(place)).collect()
}

struct Choice<'a> {
    views: &'a Views<'a>,
    task: &'a Task,
    /// What each mast sees, once that has been needed.
    seen: Vec<Option<Rc<[View]>>>,
    /// Which masts are places that may still be chosen.
    is_open: Vec<bool>,
    chosen: Vec<usize>,
}

impl Choice<'_> {
    fn is_full(&self) -> bool {
        self.chosen.len() >= self.task.count
    }

    fn take(&mut self, place: usize) {
        self.chosen.push(place);
        self.is_open[place] = false;
        self.close_around(place, self.task.spacing);
    }

    fn close_around(&mut self, mast: usize, distance: f64) {
        for other in self.views.nearest(mast, CROWD, &Work::default()) {
            self.is_open[other] &=
                (self.views.place(other) - self.views.place(mast)).norm() > distance;
        }
    }

    fn seen_from(&mut self, mast: usize, budget: &mut Budget) -> Result<Rc<[View]>, Stop> {
        let looks = (LOOKS / (self.task.sites + self.task.count)).max(LEAST_LOOKS);
        let seen = match self.seen[mast].take() {
            Some(seen) => seen,
            None => self.views.from(mast, looks, budget)?.into(),
        };
        self.seen[mast] = Some(Rc::clone(&seen));
        budget.spend(LINK_WORK * seen.len())?;
        Ok(seen)
    }

    fn add_network(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(self.views.len())?;
        let mut network = Network::new(self.views.len());
        for site in 0..self.task.sites {
            let seen = self.seen_from(site, budget)?;
            network.add(site, &seen);
            for view in seen.iter().filter(|view| view.worth == FREE_LINK) {
                if view.other < self.task.sites {
                    network.clusters.union(site, view.other);
                }
            }
        }
        for &[first, second] in self.task.gateways.array_windows() {
            network.clusters.union(first, second);
        }
        while !self.is_full() {
            let places = match network.best_place(&self.is_open, budget)? {
                Some(place) => vec![place],
                None => self.chain(&mut network, budget)?,
            };
            if places.is_empty() {
                break;
            }
            for place in places {
                // A place of a chain may be too close to the one before. A later chain then goes on from that.
                if self.is_open[place] && !self.is_full() {
                    self.take(place);
                    let seen = self.seen_from(place, budget)?;
                    network.add(place, &seen);
                    network.join_at(place);
                }
            }
        }
        Ok(())
    }

    /// A chain of places between two clusters, or none if there is no such chain.
    fn chain(&mut self, network: &mut Network, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
        loop {
            budget.spend(LINK_WORK * network.members.len())?;
            let Some(cluster) = network.smallest_cluster() else { return Ok(Vec::new()) };
            if let Some(chain) = self.chain_from(&cluster, network, budget)? {
                return Ok(chain);
            }
            let stranded = network.clusters.find_mut(cluster[0]);
            network.members.retain(|&member| network.clusters.find_mut(member) != stranded);
        }
    }

    /// Searches in breadth from the members of a cluster, through open places, for one that another cluster sees.
    fn chain_from(
        &mut self,
        cluster: &[usize],
        network: &Network,
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let is_foreign = |link: &View| !network.clusters.equiv(link.other, cluster[0]);
        let (mut before, mut pending) = (BTreeMap::new(), VecDeque::from(cluster.to_vec()));
        while let Some(mast) = pending.pop_front() {
            let mut onward = self.seen_from(mast, budget)?.to_vec();
            onward.retain(|view| self.is_open[view.other] && !before.contains_key(&view.other));
            onward.sort_by_key(|view| (Reverse(view.worth), view.other));
            for View { other, .. } in onward {
                before.insert(other, mast);
                pending.push_back(other);
                budget.spend(LINK_WORK * network.links[other].len())?;
                if network.links[other].iter().any(is_foreign) {
                    let back = std::iter::successors(Some(other), |at| before.get(at).copied());
                    let mut chain: Vec<usize> = back.filter(|&at| self.is_open[at]).collect();
                    chain.reverse();
                    return Ok(Some(chain));
                }
            }
        }
        Ok(None)
    }
}

/// The sites, and the places that have been chosen to join them.
struct Network {
    /// The sites and the chosen places, less those of clusters from which no chain leads on.
    members: Vec<usize>,
    clusters: UnionFind<usize>,
    /// For each mast, the sites and the chosen places that see it.
    links: Vec<Vec<View>>,
    /// Places by a gain that they do not exceed, unless they have got a link since and are in `changed`.
    queue: BinaryHeap<(u32, Reverse<usize>)>,
    changed: Vec<usize>,
}

impl Network {
    fn new(masts: usize) -> Self {
        Self {
            members: Vec::new(),
            clusters: UnionFind::new(masts),
            links: vec![Vec::new(); masts],
            queue: BinaryHeap::new(),
            changed: Vec::new(),
        }
    }

    fn add(&mut self, member: usize, seen: &[View]) {
        self.members.push(member);
        for &View { other, worth } in seen {
            self.links[other].push(View { other: member, worth });
            self.changed.push(other);
        }
    }

    /// Makes one cluster of a place and all that see it.
    fn join_at(&mut self, place: usize) {
        for link in &self.links[place] {
            self.clusters.union(place, link.other);
        }
    }

    /// The worth of a place's best link to each cluster, in all; but zero unless it sees two.
    fn gain(&self, place: usize, budget: &mut Budget) -> Result<u32, Stop> {
        budget.spend(LINK_WORK * (self.links[place].len() + 1))?;
        let by_cluster = |link: &View| (self.clusters.find(link.other), Reverse(link.worth));
        let mut best: Vec<_> = self.links[place].iter().map(by_cluster).collect();
        best.sort_unstable();
        best.dedup_by_key(|(cluster, _)| *cluster);
        Ok(if best.len() < 2 { 0 } else { best.iter().map(|(_, worth)| worth.0).sum() })
    }

    /// The open place with the greatest gain, if any has one. Joining clusters only lowers gains, so an entry of the
    /// queue that is still right is the best.
    fn best_place(&mut self, is_open: &[bool], budget: &mut Budget) -> Result<Option<usize>, Stop> {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable();
        changed.dedup();
        for place in changed.into_iter().filter(|&place| is_open[place]) {
            self.queue.push((self.gain(place, budget)?, Reverse(place)));
        }
        while let Some((listed @ 1.., Reverse(place))) = self.queue.pop() {
            if is_open[place] {
                match self.gain(place, budget)? {
                    gain if gain >= listed => return Ok(Some(place)),
                    gain => self.queue.push((gain, Reverse(place))),
                }
            }
        }
        Ok(None)
    }

    /// The members of the smallest cluster, unless there is only one.
    fn smallest_cluster(&self) -> Option<Vec<usize>> {
        let mut members = self.members.clone();
        members.sort_by_key(|&member| self.clusters.find(member));
        let clusters = || members.chunk_by(|&a, &b| self.clusters.equiv(a, b));
        clusters().nth(1)?;
        clusters().min_by_key(|cluster| cluster.len()).map(<[_]>::to_vec)
    }
}
