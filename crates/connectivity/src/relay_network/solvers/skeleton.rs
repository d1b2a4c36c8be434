//! The block structure of the points at every range.

use geonetopt_api::{Budget, InputError};
use geonetopt_geom_core::{Metric, Point};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{BlockCutForest, Graph, Link, SearchTree, biconnecting_links};

use super::Design;
use crate::relay_network::{Solution, Witness};

/// Points, and the few links that give their disk graph's blocks at every range.
pub(super) struct Skeleton<'a> {
    pub points: &'a [Point],
    pub metric: Metric,
    /// Shortest first.
    links: Vec<Link>,
}

/// A witness, and about what it proves.
pub(super) struct Proof {
    pub witness: Witness,
    pub bound: f64,
}

impl<'a> Skeleton<'a> {
    /// `None` if the budget runs out.
    pub(super) fn new(
        points: &'a [Point],
        metric: Metric,
        budget: &mut Budget,
    ) -> Result<Option<Self>, InputError> {
        Ok(biconnecting_links(points, metric, budget)?.map(|links| Self { points, metric, links }))
    }

    pub(super) fn places(&self, points: &[usize]) -> Vec<Point> {
        points.iter().map(|&point| self.points[point]).collect()
    }

    /// The links within `range`, and those beyond.
    pub(super) fn split(&self, range: f64) -> (&[Link], &[Link]) {
        self.links.split_at(self.links.partition_point(|link| link.length <= range))
    }

    /// The length of the longest link within `range`.
    pub(super) fn longest_within(&self, range: f64) -> f64 {
        self.split(range).0.last().map_or(0.0, |link| link.length)
    }

    /// The best design without relays.
    pub(super) fn unaided(&self) -> Design {
        let range = self.longest_within(f64::INFINITY);
        Design { range, relays: Vec::new(), edges: Vec::new(), longest: range }
    }

    pub(super) fn solution(&self, design: Design) -> Solution {
        let links = self.split(design.range).0.iter().map(|link| link.ends);
        Solution::new(design.relays, links.chain(design.edges))
    }

    /// Zero, and the ranges at which the blocks change.
    pub(super) fn thresholds(&self) -> Vec<f64> {
        let mut lengths = vec![0.0];
        lengths.extend(self.links.iter().map(|link| link.length));
        lengths.dedup();
        lengths
    }

    /// A true length that is not above that of any pair whose length is `threshold` as rounded up.
    pub(super) fn just_below(&self, threshold: f64) -> f64 {
        let error = if matches!(self.metric, Metric::Lp(_)) { 8.0 * Metric::error(2) } else { 0.0 };
        (threshold * (1.0 - error)).next_down().max(0.0)
    }

    pub(super) fn graph(&self, range: f64) -> Result<Graph, InputError> {
        Graph::new(self.points.len(), self.split(range).0.iter().map(|link| link.ends))
    }

    pub(super) fn blocks(&self, range: f64) -> Result<BlockCutForest, InputError> {
        self.graph(range).map(|graph| BlockCutForest::new(&graph))
    }

    /// The work of [`Self::blocks`], in a budget's units.
    pub(super) fn effort(&self) -> usize {
        16 * self.links.len()
    }

    /// The split just below the connecting range, or the cut vertex just below the 2-connecting
    /// range: whichever proves more with this many relays.
    pub(super) fn proof(&self, relays: usize) -> Result<Proof, InputError> {
        let longest = self.longest_within(f64::INFINITY);
        if longest == 0.0 {
            return Ok(Proof { witness: Witness::Trivial, bound: 0.0 });
        }
        let mut sets = UnionFind::<u32>::new(self.points.len());
        let tree = self.links.iter().filter(|l| sets.union(l.ends[0] as u32, l.ends[1] as u32));
        let connecting = tree.fold(0.0, |_, link| link.length);
        let by_split = connecting / (relays / 2 + 1) as f64;
        let bound = longest / (relays + 1) as f64;
        if bound > by_split {
            let graph = self.graph(longest.next_down())?;
            let vertex = BlockCutForest::new(&graph).cut_vertices().next();
            if let Some(vertex) = vertex {
                let side = smaller_part(&graph, Some(vertex));
                return Ok(Proof { witness: Witness::CutVertex { vertex, side }, bound });
            }
        }
        let side = smaller_part(&self.graph(connecting.next_down())?, None);
        Ok(Proof { witness: Witness::Split { side }, bound: by_split })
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
