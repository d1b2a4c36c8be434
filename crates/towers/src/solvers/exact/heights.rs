//! What makes the relaxed levels exact where a site offers any height.
//!
//! # Variables
//!
//! Beside `used(a)` for each arc, such a site v has `excess(v)`: its height above the floor of its level, as a share
//! of `spans[v]`, its widest level. It costs the price of that much height. `height(v)` stands for the site's height
//! above its least: what its used arcs rise, plus its excess.
//!
//! # Inequalities, and why every plan meets them
//!
//! A *peak* of a link between u and v is an inequality wᵤ · height(u) + wᵥ · height(v) ≥ `least` with least > 0. The link
//! is clear exactly if its ends meet all its peaks.
//!
//! 1. For each peak: wᵤ · height(u) + wᵥ · height(v) ≥ least · Σ { used(a) : a is an entry by this link }. A tree uses
//!    at most one of those entries, and then the link is clear.
//! 2. For each peak: the excesses, weighted alike, are at least Σ `lack(a)` · (used(a) − Σ used(`escapes(a)`)), over any
//!    of the link's entries. Here lack(a) is what the floors of a's levels lack of the peak, and an escape is an arc
//!    that takes an end above its level. The sum has at most one positive term, and then both ends are at a's levels.
//!    Unlike (1), this cannot be met by a fraction of a tall tower.
//! 3. A site has at most one entry, and climbs only from a level that it has reached. That is how a plan is written.
//!    Other arcs would add up to a height that is not on offer.
//! 4. An excess is at most the width of its site's level, which makes a tower pay the fixed price. The last level has
//!    no width, as no plan that beats the best needs a height above the last floor.
//!
//! So once the search has decided the links and levels, the program sets the best heights.

use std::collections::BTreeMap;
use std::rc::Rc;

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_lp_primal_dual::Row;

use super::arcs::{Arc, Arcs};
use super::inequality::{Inequality, MISSED, ROW_MARGIN};
use crate::model::{HalfPlane, Model, Offer, Sight};
use crate::work::Work;

/// A peak is lowered by this share of its terms, which is more than the rounding in its weights and sums.
const PEAK_MARGIN: f64 = 1e-13;

/// A value this small counts as zero, and a row on the arcs of one site that is missed by no more as met.
const NEGLIGIBLE: f64 = 1e-6;

/// The search does not branch on a sum that is this near to 0 or 1.
const DECIDED: f64 = 1e-5;

/// The share of a site's range of heights by which the tolerance of the simplex method can move its height.
const HEIGHT_NOISE: f64 = 1e-7;

/// A row on excesses only speeds the search up, so it is added only if it is missed by this much.
const EXCESS_MISSED: f64 = 1e-4;

/// The work of setting up or checking one peak of a link.
const PEAK_WORK: usize = 8;

struct Link {
    ends: Edge,
    arcs: Vec<usize>,
    /// On the heights above the ends' least. Empty if both ends have listed heights.
    peaks: Vec<HalfPlane>,
}

pub(super) struct Heights<'a, M> {
    model: &'a M,
    arcs: Rc<Arcs>,
    /// For each site, the excess that its column's 1 stands for: the widest of its levels.
    spans: Vec<f64>,
    links: Vec<Link>,
}

impl<'a, M: Model> Heights<'a, M> {
    pub(super) fn new(model: &'a M, arcs: Rc<Arcs>, budget: &mut Budget) -> Result<Self, Stop> {
        let floors = &arcs.floors;
        let is_unlisted = |site: usize| matches!(model.offer(site), Offer::Between(..));
        let widest = |site: usize| {
            floors[site]
                .windows(2)
                .filter(|_| is_unlisted(site))
                .map(|pair| pair[1] - pair[0])
                .fold(0.0, f64::max)
        };
        let mut by_ends: BTreeMap<Edge, Vec<usize>> = BTreeMap::new();
        for (number, arc) in arcs.all.iter().enumerate().filter(|(_, arc)| !arc.is_climb()) {
            let [u, v] = [arc.tail.site(), arc.head.site()];
            by_ends.entry([u.min(v), u.max(v)]).or_default().push(number);
        }
        let work = Work::default();
        let link = |(ends, arcs): (Edge, Vec<usize>)| {
            let mut peaks = if ends.into_iter().any(is_unlisted) {
                model.sight(ends, &work).half_planes()
            } else {
                Vec::new()
            };
            budget.spend(work.take() + PEAK_WORK * peaks.len())?;
            for HalfPlane { weights, least } in &mut peaks {
                let given = weights[0] * floors[ends[0]][0] + weights[1] * floors[ends[1]][0];
                *least -= given + PEAK_MARGIN * (least.abs() + given);
            }
            peaks.retain(|peak| peak.least > 0.0);
            Ok(Link { ends, arcs, peaks })
        };
        let spans = (0..model.len()).map(widest).collect();
        let links = by_ends.into_iter().map(link).collect::<Result<_, Stop>>()?;
        Ok(Self { model, arcs, spans, links })
    }

    pub(super) fn is_needed(&self) -> bool {
        self.spans.iter().any(|&span| span > 0.0)
    }

    pub(super) fn costs(&self) -> impl Iterator<Item = f64> + '_ {
        self.spans.iter().map(|span| span * self.model.tariff().per_height)
    }

    pub(super) fn link_choices(&self) -> impl Iterator<Item = Vec<usize>> + '_ {
        let matters = |link: &&Link| !link.peaks.is_empty() || self.model.rules().has_limits();
        self.links.iter().filter(matters).map(|link| link.arcs.clone())
    }

    /// A site's arcs, each with what it adds to a quantity that has a value at each level.
    fn terms(&self, site: usize, at: impl Fn(usize) -> f64) -> impl Iterator<Item = (usize, f64)> {
        let arcs = &self.arcs;
        let gain = move |arc: &Arc| {
            at(arc.head.level.into()) - at(if arc.is_climb() { arc.tail.level.into() } else { 0 })
        };
        arcs.of_site(site)
            .map(move |number| (number, gain(&arcs.all[number])))
            .filter(|term| term.1 != 0.0)
    }

    /// A site's height above its least.
    fn height_terms(&self, site: usize) -> impl Iterator<Item = (usize, f64)> {
        let floors = &self.arcs.floors[site];
        self.terms(site, |level| floors[level] - floors[0])
            .chain([(self.arcs.excess_column(site), self.spans[site])])
    }

    fn heights(&self, values: &[f64]) -> Vec<f64> {
        (0..self.model.len())
            .map(|site| {
                self.height_terms(site).map(|(column, weight)| weight * values[column]).sum()
            })
            .collect()
    }

    /// (2) for the entries that the values use without an escape, if the values miss it.
    fn excess_row(&self, link: &Link, peak: &HalfPlane, values: &[f64]) -> Option<Row> {
        let (arcs, floors) = (&self.arcs, &self.arcs.floors);
        let mut terms: BTreeMap<usize, f64> = BTreeMap::new();
        for &number in link.arcs.iter().filter(|&&number| values[number] > NEGLIGIBLE) {
            let Arc { tail, head, .. } = arcs.all[number];
            let given = [tail, head].map(|end| {
                let floors = &floors[end.site()];
                peak.weights[usize::from(end.site() == link.ends[1])]
                    * (floors[usize::from(end.level)] - floors[0])
            });
            let lack = 1.0 - (given[0] + given[1]) / peak.least - PEAK_MARGIN;
            // The head is entered by this arc, so it can leave its level only by climbing.
            let climb = arcs
                .at_least(head.site(), head.level + 1)
                .take(1)
                .filter(|&arc| arcs.all[arc].is_climb());
            let escapes: Vec<usize> =
                arcs.at_least(tail.site(), tail.level + 1).chain(climb).collect();
            if lack > 0.0 && values[number] > escapes.iter().map(|&arc| values[arc]).sum::<f64>() {
                *terms.entry(number).or_default() -= lack;
                escapes.into_iter().for_each(|arc| *terms.entry(arc).or_default() += lack);
            }
        }
        for (site, weight) in link.ends.into_iter().zip(peak.weights) {
            terms.insert(self.arcs.excess_column(site), weight * self.spans[site] / peak.least);
        }
        let inequality = Inequality::new(terms, 0.0);
        (inequality.shortfall(values) > EXCESS_MISSED).then(|| inequality.tight_row())
    }

    /// (3).
    fn way_inequalities(&self, site: usize) -> impl Iterator<Item = Inequality> {
        let arcs = &*self.arcs;
        let (climbs, entries): (Vec<usize>, Vec<usize>) =
            arcs.of_site(site).partition(|&arc| arcs.all[arc].is_climb());
        let after_arrival = move |climb: usize| {
            let Arc { tail, head, .. } = arcs.all[climb];
            let arrivals =
                arcs.reaching(site, tail.level).start..arcs.reaching(site, head.level).start;
            let is_start = arcs.is_root(site) && tail.level == 0;
            Inequality::new(
                arrivals.map(|arc| (arc, 1.0)).chain([(climb, -1.0)]),
                -f64::from(is_start),
            )
        };
        let one_entry = Inequality::new(entries.into_iter().map(|arc| (arc, -1.0)), -1.0);
        climbs.into_iter().map(after_arrival).chain([one_entry])
    }

    /// (1) for the peak of a link that the values miss most, if they miss one.
    fn height_row(&self, link: &Link, used: f64, heights: &[f64]) -> Option<Row> {
        let Link { ends, arcs, peaks } = link;
        let miss = |peak: &HalfPlane| {
            used - (peak.weights[0] * heights[ends[0]] + peak.weights[1] * heights[ends[1]])
                / peak.least
        };
        let worst = peaks.iter().max_by(|a, b| miss(a).total_cmp(&miss(b)));
        let peak = worst.filter(|peak| miss(peak) > MISSED)?;
        let mut terms: BTreeMap<usize, f64> = arcs.iter().map(|&arc| (arc, -1.0)).collect();
        for (&site, weight) in ends.iter().zip(peak.weights) {
            self.height_terms(site).for_each(|(column, rise)| {
                *terms.entry(column).or_default() += weight * rise / peak.least;
            });
        }
        Some(Inequality::new(terms, 0.0).tight_row())
    }

    /// (4).
    fn width_inequality(&self, site: usize) -> Inequality {
        let floors = &self.arcs.floors[site];
        let width = |level: usize| {
            floors.get(level + 1).map_or(0.0, |next| (next - floors[level]) / self.spans[site])
        };
        let terms = self.terms(site, width).chain([(self.arcs.excess_column(site), -1.0)]);
        Inequality::new(terms, -width(0) - ROW_MARGIN)
    }

    /// The rows of this module that the values miss.
    pub(super) fn unmet_rows(&self, values: &[f64], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        let (heights, mut rows, mut on_excesses) = (self.heights(values), Vec::new(), Vec::new());
        for (link, (used, _)) in self.links.iter().zip(self.usage(values)) {
            // A link that is not used asks nothing of its ends.
            if used > MISSED {
                budget
                    .spend(PEAK_WORK * link.peaks.len() + link.arcs.len() * link.peaks.len() / 4)?;
                rows.extend(self.height_row(link, used, &heights));
                on_excesses.extend(
                    link.peaks.iter().filter_map(|peak| self.excess_row(link, peak, values)),
                );
            }
        }
        rows.append(&mut on_excesses);
        let sites = 0..self.model.len();
        let ways = sites.clone().flat_map(|site| self.way_inequalities(site));
        let widths =
            sites.filter(|&site| self.spans[site] > 0.0).map(|site| self.width_inequality(site));
        let missed =
            ways.chain(widths).filter(|inequality| inequality.shortfall(values) > NEGLIGIBLE);
        rows.extend(missed.map(Inequality::into_row));
        Ok(rows)
    }

    /// Heights on offer that are near those of `values`, and not much below. Where the values decide a site's
    /// level, a listed height is that level's, however close or far apart the heights are.
    pub(super) fn nearest(&self, values: &[f64]) -> Vec<f64> {
        let nearest = |(site, height): (usize, f64)| {
            let (offer, floors) = (self.model.offer(site), &self.arcs.floors[site]);
            let noise = HEIGHT_NOISE * (floors[floors.len() - 1] - floors[0]);
            let wanted = match offer {
                Offer::Listed(listed) => self
                    .decided_level(site, values)
                    .map_or(floors[0] + height - noise, |level| listed[level]),
                Offer::Between(..) if height <= noise => floors[0],
                Offer::Between(..) => floors[0] + height,
            };
            offer.at_least(wanted).unwrap_or(offer.most())
        };
        self.heights(values).into_iter().enumerate().map(nearest).collect()
    }

    /// The highest level that the values reach at a site, if they reach it in full.
    fn decided_level(&self, site: usize, values: &[f64]) -> Option<usize> {
        let arcs = &self.arcs;
        let highest = arcs.of_site(site).rev().find(|&arc| values[arc] > DECIDED);
        let level = highest.map_or(0, |arc| arcs.all[arc].head.level);
        let reached: f64 = arcs.at_least(site, level).map(|arc| values[arc]).sum();
        (level == 0 || reached >= 1.0 - DECIDED).then_some(level.into())
    }

    /// How much each link is used.
    pub(super) fn usage(&self, values: &[f64]) -> impl Iterator<Item = (f64, Edge)> {
        self.links.iter().map(|link| (link.arcs.iter().map(|&arc| values[arc]).sum(), link.ends))
    }
}
