//! Trying all forests that keep the limits, for the smallest instances.
//!
//! A forest grows from the roots. Take any link from a site that is connected and has room to one that is not
//! connected: a forest that completes the present one either has that link or not. Both cases are tried, and a case
//! ends once some site that must be connected can no longer be reached.

use super::reasons::seen_from;
use crate::model::Model;

/// The search gives up after looking at so many ends of links, which takes a fraction of a second.
const MAX_WORK: usize = 50_000_000;

/// It is not tried beyond this many sites.
const MAX_SITES: usize = 200;

struct Growth {
    /// For each site, the others to which it may still get a link.
    links: Vec<Vec<usize>>,
    depths: Vec<Option<usize>>,
    degrees: Vec<usize>,
    max_hops: usize,
    max_links: usize,
}

/// A link from a parent to a child that the case in hand has, or does not have.
enum Decision {
    Taken([usize; 2]),
    Refused([usize; 2]),
}

/// Whether the search finds that no forest connects all sites that must be. It is `false` if it gives up.
pub(super) fn are_all_in_vain(model: &impl Model) -> bool {
    let (count, rules) = (model.len(), model.rules());
    if count > MAX_SITES {
        return false;
    }
    let mut growth = Growth {
        links: (0..count).map(|site| seen_from(model, site)).collect(),
        depths: vec![None; count],
        degrees: vec![0; count],
        max_hops: rules.max_hops().unwrap_or(count),
        max_links: rules.max_links().unwrap_or(count),
    };
    rules.roots(count).into_iter().for_each(|root| growth.depths[root] = Some(0));
    let required: Vec<usize> = (0..count).filter(|&site| rules.penalty(site).is_none()).collect();
    let (mut decisions, size) =
        (Vec::new(), 1 + count + growth.links.iter().map(Vec::len).sum::<usize>());
    for _ in 0..MAX_WORK / size {
        if required.iter().all(|&site| growth.depths[site].is_some()) {
            return false;
        }
        if let Some(link) = growth.next_link(&required) {
            growth.take(link);
            decisions.push(Decision::Taken(link));
        } else if !growth.backtrack(&mut decisions) {
            return true;
        }
    }
    false
}

impl Growth {
    /// A link that can be added, unless one of the `required` sites is out of reach.
    fn next_link(&self, required: &[usize]) -> Option<[usize; 2]> {
        let has_room =
            |&site: &usize| self.depths[site].is_some() && self.degrees[site] < self.max_links;
        let (mut depths, mut first) = (self.depths.clone(), None);
        // A site comes up again whenever a shorter way to it is found.
        let mut pending: Vec<usize> = (0..depths.len()).filter(has_room).collect();
        pending.sort_by_key(|&site| depths[site]);
        let mut next = 0;
        while let Some(&site) = pending.get(next) {
            let onward =
                depths[site].map(|depth| depth + 1).filter(|&depth| depth <= self.max_hops);
            for &other in self.links[site].iter().filter(|&&other| self.depths[other].is_none()) {
                if onward.is_some() && depths[other].is_none_or(|known| onward < Some(known)) {
                    depths[other] = onward;
                    first.get_or_insert([site, other]);
                    pending.extend((self.max_links > 1).then_some(other));
                }
            }
            next += 1;
        }
        first.filter(|_| required.iter().all(|&site| depths[site].is_some()))
    }

    fn take(&mut self, [parent, child]: [usize; 2]) {
        self.depths[child] = self.depths[parent].map(|depth| depth + 1);
        (self.degrees[parent], self.degrees[child]) = (self.degrees[parent] + 1, 1);
    }

    /// Goes on to the next case that has not been tried, if there is one.
    fn backtrack(&mut self, decisions: &mut Vec<Decision>) -> bool {
        while let Some(decision) = decisions.pop() {
            match decision {
                Decision::Taken(link @ [parent, child]) => {
                    (self.depths[child], self.degrees[child]) = (None, 0);
                    self.degrees[parent] -= 1;
                    self.links[parent].retain(|&other| other != child);
                    decisions.push(Decision::Refused(link));
                    return true;
                }
                Decision::Refused([parent, child]) => self.links[parent].push(child),
            }
        }
        false
    }
}
