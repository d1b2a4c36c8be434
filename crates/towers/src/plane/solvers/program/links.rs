//! The inequalities on links, for a solution whose towers are whole.
//!
//! For each ordered pair (t, o):
//!
//! 7. `link(t, o) ≤ built(o)`, if there is a fixed price.
//! 8. `link(t, o) ≤ is_tall(t)`.
//! 9. `link(t, o) ≤ Σₕ (1 − need(t, o, h)) · tall(t, h) + relief(t, o) · extra(t) + short(o)`. If t is tall, the right
//!    side is 1, less what o lacks to see it.
//!
//! Call the sites that are tall in the solution *hubs*. A set of sites that has no pair of hubs in range across its
//! border is left by a link with a tall end that is no hub, or by one from a hub t to a site o that is not tall. That
//! sees o on the ground, or o has a tower. So:
//!
//! 10. `Σ { is_tall(v) : v is on the border and no hub } + Σ { tall(t, h) : h sees the ground across } + Σ link(t, o) ≥ 1`.
//!     Where o has no tower in the solution, the one term built(o) stands for all links to it, by (7).
//!
//! If the towers of a solution do not connect the sites, it misses (10) for each component, or has a link that misses
//! one of the others.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_lp_primal_dual::Row;

use super::WHOLE;
use super::columns::{Column, Columns};
use crate::solvers::{Inequality, Sum};

/// The rows that the values miss. Their towers must be whole.
pub(super) fn separate(
    columns: &Columns,
    values: &[f64],
    budget: &mut Budget,
) -> Result<Vec<Row>, Stop> {
    // For each hub, how many sites it sees on the ground.
    let hubs: Vec<Option<usize>> = (columns.sites.iter())
        .map(|site| {
            site.floors.iter().find(|floor| values[floor.tall] > 0.5).map(|floor| floor.seen)
        })
        .collect();
    let (mut components, mut inequalities) = (UnionFind::<usize>::new(hubs.len()), Vec::new());
    for (t, site) in columns.sites.iter().enumerate() {
        for (rank, link) in site.links.clone().enumerate() {
            let o = columns.near[t][rank].0;
            if values[link] > WHOLE {
                budget.spend(4 * site.floors.len())?;
                inequalities.extend(of_link(columns, t, rank));
            }
            if hubs[t]
                .is_some_and(|seen| rank < seen || hubs[o].is_some() || values[link] > 1.0 - WHOLE)
            {
                components.union(t, o);
            }
        }
    }
    let labels = components.into_labeling();
    if labels.iter().any(|&label| label != labels[0]) {
        for label in (0..labels.len()).filter(|&site| labels[site] == site) {
            budget.spend(columns.near.iter().map(Vec::len).sum::<usize>() + columns.floor_count)?;
            inequalities.push(of_set(columns, &hubs, |site| labels[site] == label, values));
        }
    }
    Ok(inequalities.iter().filter_map(|inequality| inequality.row_if_missed(values)).collect())
}

/// (7) to (9), for the site of this rank among the nearest of t.
fn of_link(columns: &Columns, t: usize, rank: usize) -> Vec<Inequality> {
    let (tall, other) = (&columns.sites[t], &columns.sites[columns.near[t][rank].0]);
    let link = || Sum::of([tall.links.start + rank]);
    let shares = tall.floors.iter().map(|floor| (floor.tall, 1.0 - columns.need(t, rank, floor)));
    let seeing = shares.chain([(tall.extra, columns.relief(t, rank)), (other.short, 1.0)]);
    let mut all = vec![link().at_most(Sum::of(tall.tall())), link().at_most(Sum::weighted(seeing))];
    all.extend(
        (columns.instance.cost_per_tower() > 0.0).then(|| link().at_most(Sum::of([other.built]))),
    );
    all
}

/// (10).
fn of_set(
    columns: &Columns,
    hubs: &[Option<usize>],
    is_inside: impl Fn(usize) -> bool,
    values: &[f64],
) -> Inequality {
    let mut terms: Vec<Column> = Vec::new();
    for (v, site) in columns.sites.iter().enumerate() {
        let others = columns.near[v].iter().map(|&(o, _)| o).enumerate();
        let mut across = others.filter(|&(_, o)| is_inside(o) != is_inside(v)).peekable();
        let Some(&(nearest, _)) = across.peek() else { continue };
        if hubs[v].is_none() {
            terms.extend(site.tall());
            continue;
        }
        terms.extend(
            site.floors.iter().filter(|floor| floor.seen > nearest).map(|floor| floor.tall),
        );
        terms.extend(across.map(|(rank, o)| {
            let built = columns.sites[o].built;
            let is_bare = columns.instance.cost_per_tower() > 0.0 && values[built] < 0.5;
            if is_bare { built } else { site.links.start + rank }
        }));
    }
    terms.sort_unstable();
    terms.dedup();
    Sum::one().at_most(Sum::of(terms))
}
