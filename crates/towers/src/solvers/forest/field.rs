//! The sites, heights and links among which one search for a forest chooses.

use fastrand::Rng;
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::limits::MIN_LENGTH;
use geonetopt_graph_algos::{Edge, Graph};

use crate::model::{Model, Offer, rising};
use crate::plan::Solution;
use crate::solvers::Guide;
use crate::table::{MAX_ENTRIES, Table};

/// A list of up to this many heights is taken whole.
const LONGEST_LIST: usize = 24;

/// Otherwise a site gets so many heights, each this share of the one above, down from about the tallest tower.
const SERIES: usize = 10;
const SERIES_RATIO: f64 = 0.7;

/// The place of a site that is not in the field.
const OUTSIDE: u32 = u32::MAX;

/// Some sites on a few heights each, numbered from 0. Costs are those beyond what every plan pays.
pub(super) struct Field {
    pub sites: Vec<usize>,
    places: Vec<u32>,
    /// For each site, the height of each level.
    pub heights: Vec<Vec<f64>>,
    pub table: Table,
    /// For each site, what connecting it costs, and what leaving it out does. One of the two is zero.
    pub openings: Vec<f64>,
    pub prizes: Vec<f64>,
    pub roots: Vec<usize>,
    pub max_hops: u32,
    pub max_links: u32,
}

impl Field {
    /// The field of `sites`, which include those of the `plan`, with the links of `pairs`. Leaving out a site that
    /// must be connected costs `forbidding`.
    pub(super) fn new(
        model: &impl Model,
        sites: Vec<usize>,
        pairs: impl Iterator<Item = Edge>,
        (plan, guide): (&Solution, Option<&Guide>),
        forbidding: f64,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let (rules, mut places) = (model.rules(), vec![OUTSIDE; model.len()]);
        sites.iter().zip(0..).for_each(|(&site, place)| places[site] = place);
        let placed =
            pairs.chain(plan.edges.iter().copied()).map(|ends| ends.map(|end| places[end]));
        let inside = placed.filter(|ends| !ends.contains(&OUTSIDE));
        let graph = Graph::new(sites.len(), inside.map(|ends| ends.map(|end| end as usize)))?;
        budget.spend(model.len() + 8 * graph.edge_count())?;

        let added = |&site: &usize| plan.heights[site] - model.offer(site).least();
        let worthwhile =
            |&site: &usize| rules.penalty(site).unwrap_or(0.0) / model.tariff().per_height;
        let tallest =
            sites.iter().map(added).chain(sites.iter().map(worthwhile)).fold(0.0, f64::max);
        let of_site = |&site: &usize| {
            let hinted = guide.iter().flat_map(|guide| &guide.mix.steps[site]).map(|step| step.0);
            heights_of(model.offer(site), plan.heights[site], hinted, tallest, random)
        };
        let heights: Vec<Vec<f64>> = sites.iter().map(of_site).collect();
        let prices = sites.iter().zip(&heights).map(|(&site, own)| model.prices(site, own));
        let mut table = Table::unlinked(prices.collect());
        // No checker reads this table, so it may be larger than one of all pairs.
        table.link_all(model, &sites, &heights, graph.edges(), 2 * MAX_ENTRIES, budget)?;
        let limit = |most: Option<usize>| {
            most.filter(|&most| most < sites.len()).map_or(u32::MAX, |most| most as u32)
        };
        Ok(Self {
            openings: sites.iter().map(|&site| rules.opening(site)).collect(),
            prizes: sites.iter().map(|&site| rules.prize(site).min(forbidding)).collect(),
            roots: rules.roots(model.len()).iter().map(|&root| places[root] as usize).collect(),
            max_hops: limit(rules.max_hops()),
            max_links: limit(rules.max_links()),
            sites,
            places,
            heights,
            table,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.sites.len()
    }

    /// The number that a site of the instance has here, if it is in the field.
    pub(super) fn place_of(&self, site: usize) -> Option<usize> {
        Some(self.places[site]).filter(|&place| place != OUTSIDE).map(|place| place as usize)
    }

    pub(super) fn limits_hops(&self) -> bool {
        self.max_hops != u32::MAX
    }

    pub(super) fn limits_links(&self) -> bool {
        self.max_links != u32::MAX
    }
}

/// A site's heights in rising order from its least. Its `present` one is among them, and so are the `hinted` ones.
fn heights_of(
    offer: Offer,
    present: f64,
    hinted: impl Iterator<Item = f64>,
    tallest: f64,
    random: &mut Rng,
) -> Vec<f64> {
    if let Offer::Listed(heights) = offer
        && heights.len() <= LONGEST_LIST
    {
        return heights.to_vec();
    }
    let (least, span) = (offer.least(), offer.most() - offer.least());
    let top = span.min(tallest) / (1.0 + (1.0 / SERIES_RATIO - 1.0) * random.f64());
    let series = std::iter::successors(Some(top), |added| Some(added * SERIES_RATIO));
    let added =
        series.take(SERIES).chain([span.min(tallest), (present - least) * (0.5 + random.f64())]);
    let wanted =
        added.map(|added| least + added).chain(hinted).filter(|&height| height >= MIN_LENGTH);
    let offered = wanted.map(|height| offer.at_most(height));
    rising(least, &offered.chain([present]).collect::<Vec<f64>>())
}
