//! The inequalities of the [`Arborescence`](super::arborescence::Arborescence) that hold each used link to the rules.
//!
//! Direct a plan's forest away from its roots, and let `entered(v)` be the sum of the entries into site v.
//!
//! 1. *Parents.* For sites u and v, the entries into v that ask u for level k or above add up to no more than the
//!    arcs that take u to level k. A plan uses at most one of them, and then u is that high.
//! 2. *Links.* The entries that leave u add up to at most (`max_links` − 1) · entered(u), or at a root to `max_links`.
//! 3. *Hops.* Give the roots the layer 0, a client t the layer `max_hops` + 1, and every other site any layer up to
//!    that. An entry *jumps* if its head is at least two layers beyond its tail. A path of at most `max_hops` links
//!    gets to t only by a jump, so `left_out(t)` + Σ jumps ≥ 1.
//!    Where the links are decided, the layers of a breadth-first search on
//!    them give one that is missed, if any is.

use std::collections::BTreeMap;

use geonetopt_lp_primal_dual::Row;

use super::arcs::Arcs;
use super::inequality::Inequality;
use crate::hops::hops_from;
use crate::rules::NetworkRules;

/// A value this small counts as zero, and a row that is missed by no more as met.
const NEGLIGIBLE: f64 = 1e-6;

/// The rows of this module that the values miss.
pub(super) fn unmet_rows(arcs: &Arcs, rules: &NetworkRules, values: &[f64]) -> Vec<Row> {
    let used: Vec<usize> = (0..arcs.all.len())
        .filter(|&arc| values[arc] > NEGLIGIBLE && !arcs.all[arc].is_climb())
        .collect();
    let parents = used.iter().filter_map(|&arc| parent_inequality(arcs, arc));
    let links = rules.max_links().into_iter().flat_map(|most| link_inequalities(arcs, most));
    let hops = rules
        .max_hops()
        .into_iter()
        .flat_map(|most| hop_inequalities(arcs, rules, most, &used, values));
    let missed = parents
        .chain(links)
        .chain(hops)
        .filter(|inequality| inequality.shortfall(values) > NEGLIGIBLE);
    missed.map(Inequality::into_row).collect()
}

/// (1) for the ends and the level of one entry, unless it asks nothing of a root.
fn parent_inequality(arcs: &Arcs, entry: usize) -> Option<Inequality> {
    let (tail, head) = (arcs.all[entry].tail, arcs.all[entry].head);
    let asks_as_much = |&arc: &usize| {
        arcs.all[arc].tail.site() == tail.site() && arcs.all[arc].tail.level >= tail.level
    };
    let asking = arcs.of_site(head.site()).filter(asks_as_much).map(|arc| (arc, -1.0));
    let arriving = arcs.at_least(tail.site(), tail.level).map(|arc| (arc, 1.0));
    (tail.level > 0 || !arcs.is_root(tail.site()))
        .then(|| Inequality::new(asking.chain(arriving), 0.0))
}

/// (2) for each site.
fn link_inequalities(arcs: &Arcs, most: usize) -> impl Iterator<Item = Inequality> {
    let (count, most) = (arcs.floors.len(), most.min(arcs.floors.len()) as f64);
    let mut leaving = vec![Vec::new(); count];
    for (number, arc) in arcs.all.iter().enumerate().filter(|(_, arc)| !arc.is_climb()) {
        leaving[arc.tail.site()].push((number, -1.0));
    }
    leaving.into_iter().enumerate().map(move |(site, terms)| {
        let entered = arcs.at_least(site, 0).map(|arc| (arc, most - 1.0));
        Inequality::new(
            terms.into_iter().chain(entered),
            if arcs.is_root(site) { -most } else { 0.0 },
        )
    })
}

/// (3) for each client that is too far from the roots, by the links that are mostly used or by all that are `used`.
fn hop_inequalities(
    arcs: &Arcs,
    rules: &NetworkRules,
    most: usize,
    used: &[usize],
    values: &[f64],
) -> Vec<Inequality> {
    let (count, mut inequalities) = (arcs.floors.len(), Vec::new());
    let most = most.min(count);
    let mut usage: BTreeMap<[usize; 2], f64> = BTreeMap::new();
    for &arc in used {
        let [u, v] = [arcs.all[arc].tail.site(), arcs.all[arc].head.site()];
        [[u, v], [v, u]]
            .into_iter()
            .for_each(|ends| *usage.entry(ends).or_default() += values[arc]);
    }
    for least_usage in [0.5, 0.0] {
        let linked = |site: usize| {
            usage
                .range([site, 0]..[site + 1, 0])
                .filter(move |link| *link.1 > least_usage)
                .map(|link| link.0[1])
        };
        let hops = hops_from(&arcs.roots, count, most, linked);
        let layer = |site: usize| hops[site].unwrap_or(most + 1);
        let jumps = (0..arcs.all.len())
            .filter(|&arc| layer(arcs.all[arc].head.site()) > layer(arcs.all[arc].tail.site()) + 1);
        // One client is enough, as the rows of the others differ in a single term.
        let paid = |site: usize| rules.penalty(site).map(|_| arcs.left_out_column(site));
        let share = |site: usize| paid(site).map_or(-1.0, |column| values[column]);
        let far = (0..count).filter(|&site| rules.prize(site) > 0.0 && layer(site) > most);
        if let Some(client) = far.min_by(|&a, &b| share(a).total_cmp(&share(b))) {
            inequalities
                .push(Inequality::new(jumps.chain(paid(client)).map(|column| (column, 1.0)), 1.0));
        }
    }
    inequalities
}
