//! The block structure of the points at every range.

use geonetopt_api::{Budget, InputError};
use geonetopt_geom_core::{Metric, Point, PointIndex};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{BlockCutForest, Edge, Graph, Link, SearchTree, biconnecting_links};

use super::Design;
use crate::relay_network::{Solution, Witness};

/// Points, and the few links that give their disk graph's blocks at every range.
///
/// The points are numbered anew, near ones together, as a search of a large graph otherwise waits for
/// memory at every step. [`Self::solution`] and [`Self::witness`] restore the caller's numbers.
pub(super) struct Skeleton {
    pub points: Vec<Point>,
    /// The caller's number of each point.
    numbers: Vec<usize>,
    pub metric: Metric,
    /// Shortest first.
    links: Vec<Link>,
    /// The same links, in the order of their ends.
    nearby: Vec<Link>,
}

/// A witness, and about what it proves.
pub(super) struct Proof {
    pub witness: Witness,
    pub bound: f64,
}

impl Skeleton {
    /// `None` if the budget runs out.
    pub(super) fn new(
        points: &[Point],
        metric: Metric,
        budget: &mut Budget,
    ) -> Result<Option<Self>, InputError> {
        let (points, numbers): (Vec<_>, _) = PointIndex::new(points)?
            .entries()
            .iter()
            .map(|entry| (entry.point, entry.index))
            .unzip();
        let links = biconnecting_links(&points, metric, budget)?;
        Ok(links.map(|links| {
            let mut nearby = links.clone();
            nearby.sort_unstable_by_key(|link| link.ends);
            Self { points, numbers, metric, links, nearby }
        }))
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
        let links = self.edges(design.range);
        // Relays come after the points, in both numberings.
        let number = |node: usize| self.numbers.get(node).copied().unwrap_or(node);
        Solution::new(design.relays, links.chain(design.edges).map(|edge| edge.map(number)))
    }

    pub(super) fn witness(&self, mut witness: Witness) -> Witness {
        let restore = |side: &mut [usize], vertex: Option<&mut usize>| {
            side.iter_mut().chain(vertex).for_each(|point| *point = self.numbers[*point]);
            side.sort_unstable();
        };
        match &mut witness {
            Witness::Trivial => {}
            Witness::Split { side } => restore(side, None),
            Witness::CutVertex { vertex, side } => restore(side, Some(vertex)),
            Witness::Moats { moats } => {
                for moat in moats {
                    restore(&mut moat.side, moat.vertex.as_mut());
                }
            }
        }
        witness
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

    fn edges(&self, range: f64) -> impl Iterator<Item = Edge> {
        self.nearby.iter().filter(move |link| link.length <= range).map(|link| link.ends)
    }

    pub(super) fn graph(&self, range: f64) -> Result<Graph, InputError> {
        Graph::new(self.points.len(), self.edges(range))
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
