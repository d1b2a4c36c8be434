//! The block structure of the points at every range.

use geonetopt_api::{Budget, InputError};
use geonetopt_geom_core::{Metric, Point};
use geonetopt_graph_algos::{BlockCutForest, Edge, Graph, Link, SearchTree, biconnecting_links};

use super::Design;
use crate::relay_network::Witness;

/// Points, and the few links that give their disk graph's blocks at every range.
pub(super) struct Skeleton<'a> {
    pub points: &'a [Point],
    pub metric: Metric,
    /// Shortest first.
    links: Vec<Link>,
    /// The least range that connects the points.
    pub connecting: f64,
}

impl<'a> Skeleton<'a> {
    /// `None` if the budget runs out.
    pub(super) fn new(
        points: &'a [Point],
        metric: Metric,
        budget: &mut Budget,
    ) -> Result<Option<Self>, InputError> {
        Ok(biconnecting_links(points, metric, budget)?.map(|links| {
            let mut sets =
                geonetopt_graph_algos::petgraph::unionfind::UnionFind::<usize>::new(points.len());
            let tree = links.iter().filter(|link| sets.union(link.ends[0], link.ends[1]));
            let connecting = tree.fold(0.0, |_, link| link.length);
            Self { points, metric, links, connecting }
        }))
    }

    /// The link that makes the points 2-connected.
    pub(super) fn longest(&self) -> Option<&Link> {
        self.links.last()
    }

    /// The best design without relays.
    pub(super) fn unaided(&self) -> Design {
        let longest = self.longest().map_or(0.0, |link| link.length);
        Design { relays: Vec::new(), edges: self.edges(longest).collect(), longest }
    }

    /// The ranges at which the blocks change, from `least` up.
    pub(super) fn thresholds(&self, least: f64) -> Vec<f64> {
        let mut lengths: Vec<f64> =
            self.links.iter().map(|link| link.length).filter(|&length| length >= least).collect();
        lengths.dedup();
        lengths
    }

    /// A true length that is not above that of any pair whose length is `threshold` as rounded up.
    pub(super) fn just_below(&self, threshold: f64) -> f64 {
        let error = if matches!(self.metric, Metric::Lp(_)) { 8.0 * Metric::error(2) } else { 0.0 };
        (threshold * (1.0 - error)).next_down().max(0.0)
    }

    pub(super) fn edges(&self, range: f64) -> impl Iterator<Item = Edge> + '_ {
        self.links.iter().take_while(move |link| link.length <= range).map(|link| link.ends)
    }

    fn graph(&self, range: f64) -> Result<Graph, InputError> {
        Graph::new(self.points.len(), self.edges(range))
    }

    pub(super) fn blocks(&self, range: f64) -> Result<BlockCutForest, InputError> {
        self.graph(range).map(|graph| BlockCutForest::new(&graph))
    }

    /// The work of [`Self::blocks`], in a budget's units.
    pub(super) fn effort(&self) -> usize {
        32 * self.links.len()
    }

    /// The split just below the connecting range, or the cut vertex just below the 2-connecting
    /// range: whichever proves more with this many relays.
    pub(super) fn witness(&self, relays: usize) -> Result<Witness, InputError> {
        let Some(longest) = self.longest().map(|link| link.length).filter(|&length| length > 0.0)
        else {
            return Ok(Witness::Trivial);
        };
        if longest / (relays + 1) as f64 > self.connecting / (relays / 2 + 1) as f64 {
            let graph = self.graph(longest.next_down())?;
            let vertex = BlockCutForest::new(&graph).cut_vertices().next();
            if let Some(vertex) = vertex {
                return Ok(Witness::CutVertex { vertex, side: smaller_part(&graph, Some(vertex)) });
            }
        }
        Ok(Witness::Split { side: smaller_part(&self.graph(self.connecting.next_down())?, None) })
    }
}

/// One component of the graph less a node, or all the others if they are fewer.
fn smaller_part(graph: &Graph, failed: Option<usize>) -> Vec<usize> {
    let alive = |node: usize| Some(node) != failed;
    let search = SearchTree::through(graph, [usize::from(!alive(0))], alive);
    let (reached, rest): (Vec<_>, Vec<_>) = (0..graph.node_count())
        .filter(|&node| alive(node))
        .partition(|&node| search.hops(node).is_some());
    if rest.len() < reached.len() { rest } else { reached }
}
