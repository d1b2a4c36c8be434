//! The proximity graph: a few links that give the points' blocks at every range.

use geonetopt_api::{Budget, InputError, SolveError, Stop};
use geonetopt_geom_core::{Metric, Point, PointIndex};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{BlockCutForest, Edge, Graph, Link, SearchTree, biconnecting_links};

use crate::relay_network::{Solution, Witness};

/// The work of finding blocks, for each edge, in a budget's units.
pub(super) const WORK_PER_EDGE: usize = 16;

/// Points, and fewer than 2n links that stand in for all pairs: at every range, the links within it have the
/// same blocks and cut vertices as the pairs within it.
///
/// The points are numbered anew, near ones together, as a search of a large graph otherwise waits for
/// memory at every step. [`Self::solution`] and [`Self::renumbered`] restore the caller's numbers.
pub(super) struct ProximityGraph {
    pub points: Vec<Point>,
    /// The caller's number of each point.
    numbers: Vec<usize>,
    pub metric: Metric,
    /// Shortest first.
    links: Vec<Link>,
    /// The same links, in the order of their ends.
    nearby: Vec<Link>,
}

/// A 2-connected network: the proximity graph's links within `range`, and relays with their edges. The relays are
/// numbered after the points.
#[derive(Clone)]
pub(super) struct Design {
    pub range: f64,
    pub relays: Vec<Point>,
    pub edges: Vec<Edge>,
    /// No link or edge is longer.
    pub longest: f64,
}

/// The place of a node, where the relays are numbered after the points.
pub(super) fn place(points: &[Point], relays: &[Point], node: usize) -> Point {
    *points.get(node).unwrap_or_else(|| &relays[node - points.len()])
}

pub(super) fn longest_edge(
    points: &[Point],
    relays: &[Point],
    edges: &[Edge],
    metric: Metric,
) -> f64 {
    edges.iter().fold(0.0, |longest, edge| {
        // Most edges are clearly shorter, which is quicker to tell than their exact length.
        let [a, b] = edge.map(|node| place(points, relays, node));
        if metric.within(&a, &b, longest) { longest } else { metric.length(&a, &b) }
    })
}

impl ProximityGraph {
    pub(super) fn new(
        points: &[Point],
        metric: Metric,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        budget.spend(0)?;
        let index = PointIndex::new(points)?;
        let (points, numbers): (Vec<_>, _) =
            index.entries().iter().map(|entry| (entry.point, entry.index)).unzip();
        let links = biconnecting_links(&points, metric, budget)?;
        let links = links.ok_or_else(|| budget.stop().unwrap_or(Stop::WorkBudget))?;
        let mut nearby = links.clone();
        nearby.sort_unstable_by_key(|link| link.ends);
        Ok(Self { points, numbers, metric, links, nearby })
    }

    /// The same links, with their lengths in another metric. They are still 2-connected, but no longer stand in
    /// for all pairs, so no bound may be drawn from them.
    pub(super) fn measured_in(mut self, metric: Metric) -> Self {
        self.nearby
            .iter_mut()
            .for_each(|link| *link = Link::between(&self.points, link.ends, metric));
        self.links.clone_from(&self.nearby);
        self.links.sort_by_key(|link| link.length.to_bits());
        Self { metric, ..self }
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

    /// The design of the links within `range`, and of these relays and edges.
    pub(super) fn design(&self, range: f64, relays: Vec<Point>, edges: Vec<Edge>) -> Design {
        let longest = longest_edge(&self.points, &relays, &edges, self.metric);
        Design { range, relays, edges, longest: longest.max(self.longest_within(range)) }
    }

    /// The best design without relays.
    pub(super) fn unaided(&self) -> Design {
        self.design(self.longest_within(f64::INFINITY), Vec::new(), Vec::new())
    }

    /// The design of any valid solution with this longest link. The proximity graph takes the place of its
    /// links between points.
    pub(super) fn design_of(&self, solution: &Solution, longest: f64) -> Design {
        let mut own = vec![0; self.points.len()];
        self.numbers.iter().enumerate().for_each(|(point, &number)| own[number] = point);
        let at_relays = solution.edges().iter().filter(|[u, v]| *u.max(v) >= own.len());
        let edges = at_relays.map(|edge| edge.map(|node| own.get(node).copied().unwrap_or(node)));
        self.design(longest, solution.relays().to_vec(), edges.collect())
    }

    pub(super) fn solution(&self, design: &Design) -> Solution {
        let edges = self.edges(design.range).chain(design.edges.iter().copied());
        // Relays come after the points, in both numberings.
        let number = |node: usize| self.numbers.get(node).copied().unwrap_or(node);
        Solution::new(&design.relays, edges.map(|edge| edge.map(number)))
    }

    pub(super) fn renumbered(&self, mut witness: Witness) -> Witness {
        let restore = |side: &mut [usize], vertex: Option<&mut usize>| {
            side.iter_mut().chain(vertex).for_each(|point| *point = self.numbers[*point]);
            side.sort_unstable();
        };
        match &mut witness {
            Witness::Trivial | Witness::Proof(_) => {}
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
        /// Under `Lp`, a length is off by up to twice [`Metric::error`], and the links were chosen by comparing
        /// such lengths. This many errors cover both, twice over.
        const LP_ERRORS: f64 = 8.0;

        let is_exact = !matches!(self.metric, Metric::Lp(_));
        let error = if is_exact { 0.0 } else { LP_ERRORS * Metric::error(2) };
        (threshold * (1.0 - error)).next_down().max(0.0)
    }

    pub(super) fn edges(&self, range: f64) -> impl Iterator<Item = Edge> {
        self.nearby.iter().filter(move |link| link.length <= range).map(|link| link.ends)
    }

    /// The links within `range`, with the caller's numbers.
    pub(super) fn numbered(&self, range: f64) -> Vec<Edge> {
        self.edges(range).map(|edge| edge.map(|point| self.numbers[point])).collect()
    }

    pub(super) fn graph(&self, range: f64) -> Result<Graph, InputError> {
        Graph::new(self.points.len(), self.edges(range))
    }

    pub(super) fn blocks(&self, range: f64) -> Result<BlockCutForest, InputError> {
        self.graph(range).map(|graph| BlockCutForest::new(&graph))
    }

    /// The work of [`Self::blocks`], in a budget's units.
    pub(super) fn effort(&self) -> usize {
        WORK_PER_EDGE * self.links.len()
    }

    /// The split just below the connecting range, or the cut vertex just below the 2-connecting
    /// range: whichever proves more with this many relays, after about what it proves.
    pub(super) fn widest_gap(&self, relays: usize) -> Result<(f64, Witness), InputError> {
        let longest = self.longest_within(f64::INFINITY);
        if longest == 0.0 {
            return Ok((0.0, Witness::Trivial));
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
                return Ok((bound, Witness::CutVertex { vertex, side }));
            }
        }
        let side = smaller_part(&self.graph(connecting.next_down())?, None);
        Ok((by_split, Witness::Split { side }))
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
