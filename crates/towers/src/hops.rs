//! How many links lie between a site and the roots.

use std::collections::VecDeque;

use crate::model::Model;

/// [`least_hops`] looks from the gateways, and from so many sites in all as make this many pairs with all sites. Stored
/// witnesses rely on it, so it may rise but must never fall.
const MAX_PAIRS: usize = 500_000;

/// For each of `count` sites, the fewest links between it and one of the `roots`, unless that takes more than `most`.
pub(crate) fn hops_from<Others: IntoIterator<Item = usize>>(
    roots: &[usize],
    count: usize,
    most: usize,
    mut linked: impl FnMut(usize) -> Others,
) -> Vec<Option<usize>> {
    let mut hops = vec![None; count];
    roots.iter().for_each(|&root| hops[root] = Some(0));
    let mut pending = VecDeque::from(roots.to_vec());
    while let Some(site) = pending.pop_front().filter(|&site| hops[site] < Some(most)) {
        for other in linked(site) {
            if hops[other].is_none() {
                hops[other] = hops[site].map(|own| own + 1);
                pending.push_back(other);
            }
        }
    }
    hops
}

/// Under a limit on hops, a number of them that each site has at least in every plan. Without one, all are 0.
///
/// It is a breadth-first search with the tallest towers, which ends before a layer that would take too long. The sites
/// that it has not reached lie beyond its last layer. `seen_from_any` lists the sites that some of a layer can see.
pub(crate) fn least_hops<E>(
    model: &impl Model,
    mut seen_from_any: impl FnMut(&[usize]) -> Result<Vec<usize>, E>,
) -> Result<Vec<usize>, E> {
    let (count, rules) = (model.len(), model.rules());
    let Some(most) = rules.max_hops() else { return Ok(vec![0; count]) };
    let (mut hops, mut layer) = (vec![None; count], rules.gateways().to_vec());
    let (mut depth, mut searched) = (0, 0);
    loop {
        layer.retain(|&site| hops[site].is_none() && hops[site].replace(depth).is_none());
        searched += layer.len();
        depth += 1;
        if depth >= most.min(count) || (depth > 1 && searched * count > MAX_PAIRS) {
            return Ok(hops.into_iter().map(|own| own.unwrap_or(depth)).collect());
        }
        layer = seen_from_any(&layer)?;
    }
}
