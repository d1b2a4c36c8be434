//! Why no plan exists. Raising a tower never blocks a link, so each reason is about the links that the tallest
//! towers allow.

use geonetopt_api::{Certificate, Listing};
use geonetopt_geom_core::limits::check_subset;
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};

use super::{CutSetting, Proof, forests};
use crate::hops::hops_from;
use crate::model::Model;
use crate::plan::Violation;
use crate::work::Work;

/// Why no plan exists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Infeasibility {
    /// Even the tallest towers leave the sites apart.
    #[error("sites {} have no link to the others, even with the tallest towers", Listing(sites))]
    CutOff {
        /// Sites none of which can be linked to a site not listed. One of them must be connected, and the gateways
        /// are not listed. Without gateways, some other site that must be connected is not.
        sites: Vec<usize>,
    },
    /// The same on an elevation grid, where a gap in the data may be the cause.
    #[error("sites {} have no link to the others, and link {}-{} needs row {row}, column {column}, which has no data", Listing(sites), link[0], link[1])]
    NoData {
        /// As for [`Self::CutOff`].
        sites: Vec<usize>,
        /// A pair in range, of a listed site and another.
        link: Edge,
        /// The row of a cell without data on its way.
        row: usize,
        /// That cell's column.
        column: usize,
    },
    /// Some sites that must be connected are beyond the limit on hops.
    #[error(
        "sites {} are too many hops from every gateway, even with the tallest towers",
        Listing(sites)
    )]
    TooFar {
        /// Those sites.
        sites: Vec<usize>,
    },
    /// More sites must be connected than any network within the limits on hops and links has.
    #[error("the limits on hops and links leave room for {room} sites, and more must be connected")]
    TooManySites {
        /// The most sites of such a network, its gateways among them.
        room: usize,
    },
    /// Without a few sites the others fall into more parts than those have links for.
    #[error(
        "more parts of the network depend on sites {} than the limit on links lets them serve",
        Listing(sites)
    )]
    Bottleneck {
        /// Those few.
        sites: Vec<usize>,
    },
    /// No simpler reason was found. The checker tries all forests, which it can do only for some dozens of links.
    #[error("no choice of links keeps the limits on hops and links")]
    NoForest,
    /// The same, where the links are too many to try. The checker replays this proof at other costs: 1 for leaving
    /// out a site that must be connected, and nothing else. No plan costs anything then, and the bound is above zero.
    #[error("no choice of links keeps the limits on hops and links")]
    Proof(Proof),
}

impl<I: CutSetting> Certificate<I> for Infeasibility {
    fn check(&self, model: &I) -> Result<f64, Violation> {
        let listed = |sites: &[usize]| check_subset("sites", sites, model.len());
        let holds = match self {
            Self::CutOff { sites } => is_cut_off(model, &listed(sites)?),
            Self::NoData { sites, link, row, column } => {
                let listed = listed(sites)?;
                link.map(|site| listed.get(site)) == [Some(&true), Some(&false)]
                    && model.missing_cell(*link) == Some([*row, *column])
                    && is_cut_off(model, &listed)
            }
            Self::TooFar { sites } => listed(sites).map(|_| are_too_far(model, sites))?,
            Self::TooManySites { room } => {
                let required =
                    (0..model.len()).filter(|&site| model.rules().penalty(site).is_none());
                *room == model.rules().room(model.len()) && required.count() > *room
            }
            Self::Bottleneck { sites } => is_bottleneck(model, &listed(sites)?),
            Self::NoForest => forests::are_all_in_vain(model),
            Self::Proof(proof) => proof.refutes(model)?,
        };
        if holds { Ok(f64::INFINITY) } else { Err(Violation::FalseReason) }
    }
}

/// The sites that a site can see.
pub(super) fn seen_from(model: &impl Model, site: usize) -> Vec<usize> {
    model.visible_from(site, &Work::default()).iter().map(|&other| other as usize).collect()
}

fn is_cut_off(model: &impl Model, listed: &[bool]) -> bool {
    let (rules, sites) = (model.rules(), 0..model.len());
    let has_required = |side: bool| {
        sites.clone().any(|site| listed[site] == side && rules.penalty(site).is_none())
    };
    let fewer = 2 * listed.iter().filter(|&&is_listed| is_listed).count() <= model.len();
    let is_linked = |site: usize| {
        let mut across =
            model.in_range_of(site).into_iter().filter(|&other| listed[other] != listed[site]);
        across.any(|other| {
            model.is_clear([site, other], [site, other].map(|end| model.offer(end).most()))
        })
    };
    // With one gateway, the sites are as far apart whichever side has it.
    let is_root_on_one_side =
        rules.gateways().windows(2).all(|pair| listed[pair[0]] == listed[pair[1]]);
    has_required(true)
        && has_required(false)
        && is_root_on_one_side
        && !sites.clone().filter(|&site| listed[site] == fewer).any(is_linked)
}

fn are_too_far(model: &impl Model, sites: &[usize]) -> bool {
    let (rules, Some(most)) = (model.rules(), model.rules().max_hops()) else { return false };
    let hops = hops_from(rules.gateways(), model.len(), most, |site| seen_from(model, site));
    !sites.is_empty()
        && sites.iter().all(|&site| hops[site].is_none() && rules.penalty(site).is_none())
}

/// Direct a plan away from its roots. Each part that has no root, and a site that must be connected, is entered from a
/// listed site. A listed site
/// has `max_links` children at most, and one fewer unless it is a root.
fn is_bottleneck(model: &impl Model, listed: &[bool]) -> bool {
    let (count, rules) = (model.len(), model.rules());
    let (Some(most), roots) = (rules.max_links(), rules.roots(count)) else { return false };
    let mut parts = UnionFind::<usize>::new(count);
    for site in (0..count).filter(|&site| !listed[site]) {
        seen_from(model, site)
            .into_iter()
            .filter(|&other| !listed[other])
            .for_each(|other| _ = parts.union(site, other));
    }
    let mut needs_entry = vec![false; count];
    for site in (0..count).filter(|&site| !listed[site] && rules.penalty(site).is_none()) {
        needs_entry[parts.find(site)] = true;
    }
    roots.iter().for_each(|&root| needs_entry[parts.find(root)] = false);
    let children = |site: usize| {
        most.min(count).saturating_sub(usize::from(roots.binary_search(&site).is_err()))
    };
    let served: usize = (0..count).filter(|&site| listed[site]).map(children).sum();
    needs_entry.iter().filter(|&&needs| needs).count() > served
}
