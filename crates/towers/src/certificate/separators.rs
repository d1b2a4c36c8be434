//! The bound of some [`Separator`]s.
//!
//! # The inequality of one separator
//!
//! Give each site of the side a *threshold*: the least height on offer above its cap. Give each other site the least
//! height at which it sees some site of the side at that one's cap. Say that a site *reaches* its threshold in a plan
//! if it is connected and at least so tall. A path from the separator's `site` to the root has a link with just one
//! end in the side. Either that end is above its cap, or the other sees it at its cap. So in every plan
//!
//! > \[`site` is left out\] + the number of sites that reach their thresholds ≥ 1.
//!
//! Under a limit on hops, and with `site` in the side, follow the path from there until it first leaves the side or
//! comes to a site above its cap. Up to there it has used links that are clear at the caps. So a site of the side that
//! is j such links from `site` sets a threshold only for others that may be within `max_hops` − j − 1 of a gateway.
//!
//! # The bound
//!
//! Subtract each inequality, times its value, from the cost of a plan. What remains is the sum of the values, plus a
//! term for each site that depends only on that site's height and on whether it is connected. Each term is at least
//! its least over those choices. Nothing is asked of the values but that they are not negative. A limit on links only
//! makes plans dearer, and has no part in the bound.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;

use geonetopt_api::Fault;
use geonetopt_geom_core::limits::{check_index, check_length};
use geonetopt_graph_algos::Edge;
use serde::{Deserialize, Serialize};

use super::reasons::seen_from;
use super::{check_value, next_cost};
use crate::hops::{hops_from, least_hops};
use crate::model::Model;
use crate::plan::Violation;
use crate::work::Work;

/// Some sites, each up to a height, that lie between one site and the root of the network.
///
/// The *root* is the gateways, or without gateways any site that must be connected. The side holds either `site` or
/// the root. So unless `site` is left out, some link crosses the side's border, and one of its ends has to be tall
/// enough for that. The checker works out how tall, and charges the value to each site that is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Separator {
    /// Its dual value.
    pub value: f64,
    /// The site that it separates from the root.
    pub site: usize,
    /// The sites on one side in rising order, each with a cap: a height on offer, above which the site itself is
    /// charged.
    pub side: Vec<(usize, f64)>,
}

pub(super) fn check(separators: &[Separator], model: &impl Model) -> Result<f64, Violation> {
    let (count, rules) = (model.len(), model.rules());
    let required = (0..count).filter(|&site| rules.penalty(site).is_none()).count();
    let mut thresholds = Thresholds::new(model);
    // For each site, the values that it gets if it is left out, and those that it gets from some height up.
    let (mut waived, mut charges) = (vec![0.0; count], vec![Vec::new(); count]);
    for (number, separator) in separators.iter().enumerate() {
        separator.check_form(model, number)?;
        if !separator.separates(model, required) {
            return Err(Violation::NeedlessCut(number));
        }
        waived[separator.site] += separator.value;
        thresholds.for_each(separator, &BTreeSet::new(), |site, height| {
            charges[site].push((height, separator.value));
        });
    }

    let mut total: f64 = separators.iter().map(|separator| separator.value).sum();
    let mut size = total;
    for (site, charges) in charges.iter_mut().enumerate() {
        charges.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (cost, mut charged) = (rules.site_cost(site), 0.0);
        // Between two thresholds the price does not fall, so the least is at one of them, or at the least height.
        let mut least = cost;
        for &(height, value) in &*charges {
            charged += value;
            least = least.min(cost + model.price(site, height) - charged);
        }
        least = rules.penalty(site).map_or(least, |penalty| least.min(penalty - waived[site]));
        total += least;
        size += least.abs() + 2.0 * (charged + waived[site]);
    }
    // The cost or penalty in a site's term is at most the term plus its charges. So each rounding is relative to at
    // most `size`. There is one for each separator and site, and a few in a price.
    let roundings = (separators.len() + count + 4) as f64;
    let bound = if size.is_finite() {
        (total - 2.0 * roundings * f64::EPSILON * size).max(0.0)
    } else {
        0.0
    };
    Ok(next_cost(model, bound))
}

impl Separator {
    fn check_form(&self, model: &impl Model, number: usize) -> Result<(), Violation> {
        let within = |error: geonetopt_api::InputError| error.inside("cuts", number);
        check_value(self.value).map_err(|fault| within(fault.at("value")))?;
        check_index(self.site, model.len()).map_err(|fault| within(fault.at("site")))?;
        for (place, &(site, cap)) in self.side.iter().enumerate() {
            let at = |fault: Fault| within(fault.at_index("side", place));
            check_index(site, model.len()).map_err(at)?;
            if place > 0 && self.side[place - 1].0 >= site {
                return Err(at(Fault::Needs("a greater site than the one before")).into());
            }
            if check_length(cap).is_err() || !model.offer(site).holds(cap) {
                return Err(at(Fault::Needs("a height on offer")).into());
            }
        }
        Ok(())
    }

    pub(super) fn place_of(&self, site: usize) -> Option<usize> {
        self.side.binary_search_by_key(&site, |member| member.0).ok()
    }

    /// Whether the root is on the other side than the site. `required` sites of the instance must be connected.
    pub(super) fn separates(&self, model: &impl Model, required: usize) -> bool {
        let (rules, is_inside) = (model.rules(), self.place_of(self.site).is_some());
        if rules.gateways().is_empty() {
            let held = self.side.iter().filter(|member| rules.penalty(member.0).is_none()).count();
            return if is_inside { held < required } else { held > 0 };
        }
        let held = self.side.iter().filter(|member| rules.is_gateway(member.0)).count();
        held == if is_inside { 0 } else { rules.gateways().len() }
    }
}

/// The thresholds that separators give to sites.
pub(super) struct Thresholds<'a, M> {
    model: &'a M,
    /// For a site and the bits of a cap, the others that can see it there, each with the least height that does.
    views: BTreeMap<(usize, u64), Vec<(usize, f64)>>,
    /// The number of entries in those.
    pub viewed: usize,
    /// The hops that each site has at least.
    depths: Vec<usize>,
    /// Scratch space: the threshold of each site outside the side in hand.
    lowest: Vec<f64>,
}

impl<'a, M: Model> Thresholds<'a, M> {
    pub(super) fn new(model: &'a M) -> Self {
        let Ok(depths) = least_hops::<Infallible>(model, |layer| {
            Ok(layer.iter().flat_map(|&site| seen_from(model, site)).collect())
        });
        let lowest = vec![f64::INFINITY; model.len()];
        Self { model, views: BTreeMap::new(), viewed: 0, depths, lowest }
    }

    /// Works out who can see a site at a cap, unless that is known. Returns the number of those.
    pub(super) fn look(&mut self, site: usize, cap: f64, work: &Work) -> usize {
        let fresh = || {
            let view = view_of(self.model, site, cap, work);
            self.viewed += 1 + view.len();
            view
        };
        self.views.entry((site, cap.to_bits())).or_insert_with(fresh).len()
    }

    /// Visits each site that has a threshold. The path does not lead from the first site of a `barred` pair straight to
    /// the second.
    pub(super) fn for_each(
        &mut self,
        separator: &Separator,
        barred: &BTreeSet<Edge>,
        mut visit: impl FnMut(usize, f64),
    ) {
        for &(site, cap) in &separator.side {
            self.look(site, cap, &Work::default());
        }
        let (Self { model, views, depths, lowest, .. }, side) = (self, &separator.side);
        let view = |place: usize| {
            let (site, cap) = side[place];
            views[&(site, cap.to_bits())]
                .iter()
                .filter(move |seen| !barred.contains(&[site, seen.0]))
        };
        let limit = model.rules().max_hops().zip(separator.place_of(separator.site));
        let hops = limit.map(|(most, start)| {
            hops_from(&[start], side.len(), most, |place| {
                view(place).filter_map(|&(other, height)| {
                    separator.place_of(other).filter(|&found| height <= side[found].1)
                })
            })
        });

        let mut others = Vec::new();
        for place in 0..side.len() {
            // How many hops the path has left after its link from this site.
            let left = match limit.zip(hops.as_ref()) {
                Some(((most, _), hops)) => hops[place].and_then(|own| most.checked_sub(own + 1)),
                None => Some(usize::MAX),
            };
            for &(other, height) in view(place).filter(|seen| Some(depths[seen.0]) <= left) {
                others.extend((lowest[other] == f64::INFINITY).then_some(other));
                lowest[other] = lowest[other].min(height);
            }
        }
        for &(site, cap) in side {
            lowest[site] = f64::INFINITY;
            model.offer(site).above(cap).into_iter().for_each(|height| visit(site, height));
        }
        for other in others {
            let height = std::mem::replace(&mut lowest[other], f64::INFINITY);
            if height.is_finite() {
                visit(other, height);
            }
        }
    }
}

fn view_of(model: &impl Model, site: usize, cap: f64, work: &Work) -> Vec<(usize, f64)> {
    let needed = |&other: &u32| {
        Some((other as usize, model.least_height([other as usize, site], cap, work)?))
    };
    model.visible_from(site, work).iter().filter_map(needed).collect()
}
