//! The bound: stretches of the terrain that are dear to leave.

use std::ops::Range;

use geonetopt_api::{Budget, Stop};

use crate::terrain::Witness;
use crate::terrain::sight::Sight;

/// Prices each place with sites, alone and with all to its left, for as long as the budget lasts.
/// Then takes the dearest stretches whose links share no site.
pub(super) fn witness(sight: &Sight, budget: &mut Budget) -> Witness {
    let x = |rank: usize| sight.top(rank, 0.0).x;
    let places = (0..sight.len()).filter(|&rank| rank == 0 || x(rank - 1) < x(rank));
    let mut priced = Vec::new();
    for stretch in places.flat_map(|rank| [[x(0), x(rank)], [x(rank), x(rank)]]) {
        match cheapest_exit(sight, sight.ranks_within(stretch), budget) {
            Ok(cost) if cost > 0.0 && cost.is_finite() => priced.push((cost, stretch)),
            Ok(_) => {}
            Err(_) => break,
        }
    }

    priced.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut used = vec![false; sight.len()];
    let mut stretches = Vec::new();
    for (_, stretch) in priced {
        let ends = || sight.pairs_leaving(sight.ranks_within(stretch)).flatten();
        if !ends().any(|rank| used[rank]) {
            ends().for_each(|rank| used[rank] = true);
            stretches.push(stretch);
        }
    }
    if stretches.is_empty() { Witness::Trivial } else { Witness::Stretches { stretches } }
}

fn cheapest_exit(sight: &Sight, stretch: Range<usize>, budget: &mut Budget) -> Result<f64, Stop> {
    let mut cheapest = f64::INFINITY;
    for [a, b] in sight.pairs_leaving(stretch) {
        let heights = sight
            .offers(a)
            .or(sight.offers(b))
            .map_or(1, |offers| offers.partition_point(|&h| h < cheapest));
        budget.spend(heights * (sight.vertices_between(a, b).len() + 16))?;
        cheapest = sight.link_floor([a, b], cheapest);
        if cheapest == 0.0 {
            break;
        }
    }
    Ok(cheapest)
}
