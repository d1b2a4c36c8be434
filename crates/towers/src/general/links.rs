//! The link model of listed links.

use geonetopt_graph_algos::Edge;

use super::GeneralTowers;
use crate::model::{Model, Offer};

impl GeneralTowers {
    fn between(&self, [u, v]: Edge) -> impl Iterator<Item = [f64; 2]> + '_ {
        let links = &self.outgoing[u];
        links[links.partition_point(|link| link.0 < v)..]
            .iter()
            .take_while(move |link| link.0 == v)
            .map(|link| link.1)
    }
}

impl Model for GeneralTowers {
    fn len(&self) -> usize {
        self.heights().len()
    }

    fn offer(&self, site: usize) -> Offer<'_> {
        Offer::Listed(&self.heights()[site])
    }

    fn in_range_of(&self, site: usize) -> Vec<usize> {
        self.outgoing[site].chunk_by(|a, b| a.0 == b.0).map(|links| links[0].0).collect()
    }

    fn is_in_range(&self, edge: Edge) -> bool {
        self.between(edge).next().is_some()
    }

    fn is_clear(&self, edge: Edge, heights: [f64; 2]) -> bool {
        self.between(edge).any(|least| least[0] <= heights[0] && least[1] <= heights[1])
    }

    fn least_height(&self, site: usize, other: usize, height: f64) -> Option<f64> {
        let least = self
            .between([site, other])
            .filter(|least| least[1] <= height)
            .map(|least| least[0])
            .reduce(f64::min)?;
        self.offer(site).least_that(|| least, |own| own >= least)
    }
}
