//! The link model of listed links.

use geonetopt_api::InputError;
use geonetopt_graph_algos::Edge;

use super::GeneralTowers;
use crate::certificate::CutSetting;
use crate::model::{Model, Offer, Sight};
use crate::rules::NetworkRules;
use crate::work::Work;

/// The work of one binary search among links.
const SEARCH_WORK: usize = 3;

/// The links of one pair, along which the height at the first site rises and that at the second falls.
struct Staircase<'a> {
    steps: &'a [(usize, [f64; 2])],
    work: &'a Work,
}

impl Sight for Staircase<'_> {
    fn is_clear(&self, heights: [f64; 2]) -> bool {
        self.work.add(SEARCH_WORK);
        let within_reach = self.steps.partition_point(|(_, least)| least[0] <= heights[0]);
        self.steps[..within_reach].last().is_some_and(|(_, least)| least[1] <= heights[1])
    }

    fn estimate(&self, other: f64) -> f64 {
        self.work.add(SEARCH_WORK);
        let first = self.steps.partition_point(|(_, least)| least[1] > other);
        self.steps.get(first).map_or(f64::INFINITY, |(_, least)| least[0])
    }
}

impl GeneralTowers {
    /// The staircase of least heights from `u` to `v`.
    fn between(&self, [u, v]: Edge) -> &[(usize, [f64; 2])] {
        let links = &self.outgoing[u];
        let onward = &links[links.partition_point(|link| link.0 < v)..];
        &onward[..onward.partition_point(|link| link.0 == v)]
    }

    /// The other ends of a site's links, each with the least sum of two heights that is clear. Sites have no
    /// places here, so that sum stands in for their distance.
    fn distances(&self, site: usize) -> impl Iterator<Item = (f64, usize)> {
        self.outgoing[site].chunk_by(|a, b| a.0 == b.0).map(|steps| {
            (steps.iter().map(|(_, [a, b])| a + b).fold(f64::INFINITY, f64::min), steps[0].0)
        })
    }
}

impl Model for GeneralTowers {
    fn len(&self) -> usize {
        self.heights().len()
    }

    fn offer(&self, site: usize) -> Offer<'_> {
        Offer::Listed(&self.heights()[site])
    }

    fn rules(&self) -> &NetworkRules {
        self.rules()
    }

    fn in_range_of(&self, site: usize) -> Vec<usize> {
        self.outgoing[site].chunk_by(|a, b| a.0 == b.0).map(|links| links[0].0).collect()
    }

    fn is_in_range(&self, edge: Edge) -> bool {
        !self.between(edge).is_empty()
    }

    fn nearest(&self, site: usize, count: usize, work: &Work) -> Vec<usize> {
        let mut others: Vec<(f64, usize)> = self.distances(site).collect();
        work.add(self.outgoing[site].len() + 2 * SEARCH_WORK * others.len());
        others.sort_by(|a, b| a.0.total_cmp(&b.0));
        others.into_iter().take(count).map(|(_, other)| other).collect()
    }

    fn sight<'a>(&'a self, edge: Edge, work: &'a Work) -> impl Sight {
        work.add(2 * SEARCH_WORK);
        Staircase { steps: self.between(edge), work }
    }
}

impl CutSetting for GeneralTowers {
    fn short_links(&self) -> Result<Vec<Edge>, InputError> {
        let onward = |u: usize| {
            self.distances(u).filter(move |&(_, v)| u < v).map(move |(sum, v)| (sum, [u, v]))
        };
        let mut links: Vec<(f64, Edge)> = (0..self.len()).flat_map(onward).collect();
        links.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(links.into_iter().map(|(_, ends)| ends).collect())
    }
}
