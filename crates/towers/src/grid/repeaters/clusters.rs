//! A network that grows by joining clusters.
//!
//! It starts with the clusters of sites that see each other with nothing built. It then takes the place whose links
//! to different clusters are worth most, which makes those clusters one, and so on. When no place sees two clusters,
//! it takes a shortest chain of places between two.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::choice::{Choice, LINK_WORK};
use super::views::{FREE_LINK, View};

pub(super) fn add_network(choice: &mut Choice, budget: &mut Budget) -> Result<(), Stop> {
    budget.spend(choice.is_open.len())?;
    let mut network = Network::new(choice.is_open.len());
    for site in 0..choice.task.sites {
        let seen = choice.seen_from(site, budget)?;
        network.add(site, &seen);
        for view in seen.iter().filter(|view| view.worth == FREE_LINK) {
            if view.other < choice.task.sites {
                network.clusters.union(site, view.other);
            }
        }
    }
    for &[first, second] in choice.task.gateways.array_windows() {
        network.clusters.union(first, second);
    }
    while !choice.is_full() {
        let places = match network.best_place(&choice.is_open, budget)? {
            Some(place) => vec![place],
            None => chain(choice, &mut network, budget)?,
        };
        if places.is_empty() {
            break;
        }
        for place in places {
            // A place of a chain may be too close to the one before. A later chain then goes on from that.
            if choice.is_open[place] && !choice.is_full() {
                choice.take(place);
                let seen = choice.seen_from(place, budget)?;
                network.add(place, &seen);
                network.join_at(place);
            }
        }
    }
    Ok(())
}

/// A chain of places between two clusters, or none if there is no such chain.
fn chain(
    choice: &mut Choice,
    network: &mut Network,
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    // A search that fails looks at all that it can reach, so the clusters that see the fewest places go first.
    let mut clusters = Vec::new();
    for cluster in network.all_clusters() {
        let mut exits = 0;
        for &member in &cluster {
            let seen = choice.seen_from(member, budget)?;
            exits += seen.iter().filter(|view| choice.is_open[view.other]).count();
        }
        clusters.push((exits, cluster));
    }
    clusters.sort();
    // If no chain leads from any other cluster, none leads from the last.
    clusters.pop();
    for (_, cluster) in clusters {
        if let Some(chain) = chain_from(choice, &cluster, network, budget)? {
            return Ok(chain);
        }
        network.members.retain(|member| cluster.binary_search(member).is_err());
    }
    Ok(Vec::new())
}

/// Searches in breadth from the members of a cluster, through open places, for one that another cluster sees.
fn chain_from(
    choice: &mut Choice,
    cluster: &[usize],
    network: &Network,
    budget: &mut Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let is_foreign = |link: &View| !network.clusters.equiv(link.other, cluster[0]);
    let (mut before, mut pending) = (BTreeMap::new(), VecDeque::from(cluster.to_vec()));
    while let Some(mast) = pending.pop_front() {
        let mut onward = choice.seen_from(mast, budget)?.to_vec();
        onward.retain(|view| choice.is_open[view.other] && !before.contains_key(&view.other));
        onward.sort_by_key(|view| (Reverse(view.worth), view.other));
        for View { other, .. } in onward {
            before.insert(other, mast);
            pending.push_back(other);
            budget.spend(LINK_WORK * network.links[other].len())?;
            if network.links[other].iter().any(is_foreign) {
                let back = std::iter::successors(Some(other), |at| before.get(at).copied());
                let mut chain: Vec<usize> = back.filter(|&at| choice.is_open[at]).collect();
                chain.reverse();
                return Ok(Some(chain));
            }
        }
    }
    Ok(None)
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

    /// The members of each cluster, in rising order.
    fn all_clusters(&self) -> Vec<Vec<usize>> {
        let mut members = self.members.clone();
        members.sort_by_key(|&member| (self.clusters.find(member), member));
        members.chunk_by(|&a, &b| self.clusters.equiv(a, b)).map(<[_]>::to_vec).collect()
    }
}
