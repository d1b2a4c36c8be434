//! The link model in the plane.

use geonetopt_geom_core::Metric;
use geonetopt_geom_core::limits::MAX_LENGTH;
use geonetopt_graph_algos::Edge;

use super::Towers;
use crate::model::{Model, Offer, Tariff, others_near};

impl Model for Towers {
    fn len(&self) -> usize {
        self.points().len()
    }

    fn offer(&self, _: usize) -> Offer<'_> {
        Offer::Between(0.0, MAX_LENGTH)
    }

    fn tariff(&self) -> Tariff {
        self.tariff
    }

    fn in_range_of(&self, site: usize) -> Vec<usize> {
        others_near(&self.graph, site)
    }

    fn is_in_range(&self, [u, v]: Edge) -> bool {
        Metric::L2.within(&self.points()[u], &self.points()[v], self.range())
    }

    fn is_clear(&self, edge: Edge, heights: [f64; 2]) -> bool {
        self.obstacles().clear(edge.map(|site| &self.points()[site]), heights)
    }

    fn least_height(&self, site: usize, other: usize, height: f64) -> Option<f64> {
        self.obstacles().least_height([&self.points()[site], &self.points()[other]], height)
    }

    fn obstacle_height(&self) -> Option<f64> {
        Some(self.obstacles().height)
    }
}
