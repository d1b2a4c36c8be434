//! A network that grows outward from the gateways, within the limit on hops.
//!
//! A search in breadth gives each place of the pool a shortest path to a gateway. The network then takes, again and
//! again, the place whose links to unserved sites are worth most for each new place on its path. A path ends at the
//! first repeater of the network that is near enough to a gateway.

use std::cmp::Reverse;

use geonetopt_api::{Budget, Stop};

use super::choice::{Choice, LINK_WORK};
use super::views::{FREE_LINK, View};

pub(super) fn add_network(
    choice: &mut Choice,
    max_hops: usize,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (masts, task) = (choice.is_open.len(), choice.task);
    budget.spend(masts)?;
    let parents = parents(choice, max_hops, budget)?;
    let mut tree =
        Tree { parents, hops: vec![usize::MAX; masts], is_served: vec![false; task.sites] };
    for &gateway in &task.gateways {
        tree.is_served[gateway] = true;
        tree.add(&choice.seen_from(gateway, budget)?, 0, FREE_LINK);
    }
    // For each mast, the sites that see it.
    let mut sites_at = vec![Vec::new(); masts];
    for site in 0..task.sites {
        for &View { other, worth } in &*choice.seen_from(site, budget)? {
            sites_at[other].push(View { other: site, worth });
        }
    }
    while !choice.is_full() {
        let mut best = (0.0, Vec::new());
        for (place, sites) in sites_at.iter_mut().enumerate() {
            budget.spend(LINK_WORK + sites.len())?;
            sites.retain(|site| !tree.is_served[site.other]);
            let gain = f64::from(sites.iter().map(|site| site.worth).sum::<u32>());
            if gain > best.0
                && let Some(path) = tree.path(place, max_hops, &choice.is_open)
                && gain > best.0 * path.len() as f64
            {
                best = (gain / path.len() as f64, path);
            }
        }
        let (_, path) = best;
        let Some(&end) = path.first() else { break };
        for &place in path.iter().rev() {
            if !choice.is_full() {
                choice.take(place);
                tree.add(&choice.seen_from(place, budget)?, tree.hops[place], 0);
            }
        }
        // The end may not have looked as far as the sites that see it.
        sites_at[end].iter().for_each(|site| tree.is_served[site.other] = true);
    }
    Ok(())
}

/// For each open place from which a site can be served within the limit, the mast before it on a shortest path from a
/// gateway. Of several, it is the one with the best link, and then the first in the pool.
fn parents(
    choice: &mut Choice,
    max_hops: usize,
    budget: &mut Budget,
) -> Result<Vec<Option<usize>>, Stop> {
    let (mut parents, mut layer) = (vec![None; choice.is_open.len()], choice.task.gateways.clone());
    for _ in 1..max_hops {
        let mut links = Vec::new();
        for &mast in &layer {
            for view in &*choice.seen_from(mast, budget)? {
                let is_new = choice.is_open[view.other] && parents[view.other].is_none();
                links.extend(is_new.then_some((view.other, Reverse(view.worth), mast)));
            }
        }
        links.sort_unstable();
        links.dedup_by_key(|(place, ..)| *place);
        links.iter().for_each(|&(place, _, mast)| parents[place] = Some(mast));
        layer = links.into_iter().map(|(place, ..)| place).collect();
        if layer.is_empty() {
            break;
        }
    }
    Ok(parents)
}

struct Tree {
    parents: Vec<Option<usize>>,
    /// For each mast, its hops if it is linked straight to the gateways and repeaters so far.
    hops: Vec<usize>,
    is_served: Vec<bool>,
}

impl Tree {
    /// Adds a gateway or a repeater with so many hops, which serves the sites whose links are worth at least `least`.
    fn add(&mut self, seen: &[View], hops: usize, least: u32) {
        for view in seen {
            self.hops[view.other] = self.hops[view.other].min(hops + 1);
            if let Some(is_served) = self.is_served.get_mut(view.other) {
                *is_served |= view.worth >= least;
            }
        }
    }

    /// The new places that bring this one within a hop of the limit, from it toward a gateway, if all are open.
    fn path(&self, place: usize, max_hops: usize, is_open: &[bool]) -> Option<Vec<usize>> {
        let (mut path, mut last) = (vec![place], place);
        while self.hops[last].checked_add(path.len()).is_none_or(|hops| hops > max_hops) {
            last = self.parents[last]?;
            path.push(last);
        }
        path.iter().all(|&place| is_open[place]).then_some(path)
    }
}
