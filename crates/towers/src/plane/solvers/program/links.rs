//! Finding the [inequalities](cuts) on links that a solution misses, once its towers are whole.
//!
//! The sites that are tall in the solution are the hubs. If its towers do not connect the sites, it misses (10) for each
//! component, or has a link that misses one of (7) to (9).

use std::collections::BTreeSet;

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_lp_primal_dual::Row;

use super::WHOLE;
use crate::plane::verify::proof::columns::Columns;
use crate::plane::verify::proof::cuts::{self, Cut, OfLink};
use crate::solvers::Inequality;

/// The rows that the values miss. Their towers must be whole.
pub(super) fn separate(
    columns: &Columns,
    values: &[f64],
    budget: &mut Budget,
) -> Result<Vec<(Row, Cut)>, Stop> {
    // For each hub, how many sites it sees on the ground.
    let seen: Vec<Option<usize>> = (columns.sites.iter())
        .map(|site| {
            site.floors.iter().find(|floor| values[floor.tall] > 0.5).map(|floor| floor.seen)
        })
        .collect();
    // Without a fixed price, `built` is free and says nothing.
    let has_price = columns.instance.cost_per_tower() > 0.0;
    let (mut components, mut rows) = (UnionFind::<usize>::new(seen.len()), Vec::new());
    for (t, site) in columns.sites.iter().enumerate() {
        for (rank, link) in site.links.clone().enumerate() {
            let o = columns.near[t][rank].0;
            if values[link] > WHOLE {
                budget.spend(4 * site.floors.len())?;
                for rule in [OfLink::Tall, OfLink::Clear]
                    .into_iter()
                    .chain(has_price.then_some(OfLink::Built))
                {
                    let row = Inequality::from(cuts::of_link(columns, t, rank, rule))
                        .row_if_missed(values);
                    rows.extend(row.map(|row| (row, Cut::Link(t, rank, rule))));
                }
            }
            if seen[t]
                .is_some_and(|own| rank < own || seen[o].is_some() || values[link] > 1.0 - WHOLE)
            {
                components.union(t, o);
            }
        }
    }
    let labels = components.into_labeling();
    if labels.iter().any(|&label| label != labels[0]) {
        let sites = |holds: &dyn Fn(usize) -> bool| -> BTreeSet<usize> {
            (0..labels.len()).filter(|&site| holds(site)).collect()
        };
        let hubs = sites(&|site| seen[site].is_some());
        let bare = sites(&|site| has_price && values[columns.sites[site].built] < 0.5);
        for label in sites(&|site| labels[site] == site) {
            budget.spend(columns.near.iter().map(Vec::len).sum::<usize>() + columns.floor_count)?;
            let side = sites(&|site| labels[site] == label);
            let inequality = cuts::leaving(columns, &side, &hubs, &bare).map(Inequality::from);
            let row = inequality.and_then(|inequality| inequality.row_if_missed(values));
            rows.extend(
                row.map(|row| (row, Cut::Leaving { side, hubs: hubs.clone(), bare: bare.clone() })),
            );
        }
    }
    Ok(rows)
}
