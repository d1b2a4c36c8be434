//! The points' blocks at one range, shrunk to the few points that relays care about.

use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::{Point, PointIndex};
use geonetopt_graph_algos::{BlockCutForest, Edge, Graph};

use crate::relay_network::solvers::Skeleton;
use crate::relay_network::solvers::pieces::{Piece, demand};

/// The directions in which the outermost points of a piece are kept.
const DIRECTIONS: [[f64; 2]; 8] =
    [[1., 0.], [1., 1.], [0., 1.], [-1., 1.], [-1., 0.], [-1., -1.], [0., -1.], [1., -1.]];

/// A relay, and enough of the points in its range: each cut vertex, and the nearest two of each block.
#[derive(Clone)]
pub(in crate::relay_network) struct Relay {
    pub at: Point,
    anchors: Vec<usize>,
}

/// The points at one range. A block keeps two of its points as hubs, and each other point that is kept
/// is linked to both. That leaves the cut vertices as they are, whatever relays are added.
pub(in crate::relay_network) struct Stage<'a> {
    pub(super) skeleton: &'a Skeleton,
    index: &'a PointIndex,
    pub(super) range: f64,
    /// The paper's b(G).
    pub(super) demand: usize,
    /// For each point that is no cut vertex, its block.
    homes: Vec<Option<u32>>,
    /// The points that are always kept, in rising order. Their places in this list number them.
    ports: Vec<usize>,
    hubs: Vec<[usize; 2]>,
    edges: Vec<Edge>,
}

/// A small graph with the cut vertices of the points and relays together.
pub(super) struct Sketch {
    /// For each node, its number in a solution. The relays come last.
    pub numbers: Vec<usize>,
    pub places: Vec<Point>,
    /// The edges that stand for blocks of points.
    fixed: Vec<Edge>,
    /// The edges at relays.
    pub links: Vec<Edge>,
}

impl Sketch {
    pub(super) fn blocks(&self, budget: &mut Budget) -> Result<BlockCutForest, SolveError> {
        budget.spend(12 * (self.fixed.len() + self.links.len()) + 200)?;
        let edges = self.fixed.iter().chain(&self.links).copied();
        Ok(BlockCutForest::new(&Graph::new(self.places.len(), edges)?))
    }

    pub(super) fn is_sound(&self, budget: &mut Budget) -> Result<bool, SolveError> {
        Ok(self.blocks(budget)?.blocks().len() <= 1)
    }
}

impl<'a> Stage<'a> {
    pub(in crate::relay_network) fn new(
        skeleton: &'a Skeleton,
        index: &'a PointIndex,
        range: f64,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        budget.spend(skeleton.effort())?;
        let (points, forest) = (&skeleton.points, skeleton.blocks(range)?);
        let pieces = Piece::all(&forest);
        let mut ports: Vec<usize> = forest.cut_vertices().collect();
        ports.extend(forest.blocks().flat_map(|block| block.iter().take(2)));
        ports.extend(skeleton.split(range).1.iter().flat_map(|link| link.ends));
        for (piece, [x, y]) in pieces.iter().flat_map(|p| DIRECTIONS.map(|toward| (p, toward))) {
            let reach = |point: &&usize| x * points[**point].x + y * points[**point].y;
            ports.extend(piece.inside.iter().max_by(|a, b| reach(a).total_cmp(&reach(b))));
        }
        ports.sort_unstable();
        ports.dedup();

        let mut numbers = vec![None; points.len()];
        ports.iter().enumerate().for_each(|(number, &port)| numbers[port] = Some(number));
        let (mut homes, mut hubs, mut edges) = (vec![None; points.len()], Vec::new(), Vec::new());
        for block in forest.blocks() {
            for &point in block.iter().filter(|&&point| !forest.is_cut_vertex(point)) {
                homes[point] = Some(hubs.len() as u32);
            }
            let kept: Vec<usize> = block.iter().filter_map(|&point| numbers[point]).collect();
            let pair = [kept[0], kept[1.min(kept.len() - 1)]];
            edges.extend(kept[1..].iter().flat_map(|&node| pair.map(|hub| [hub, node])));
            hubs.push(pair);
        }
        Ok(Self { skeleton, index, range, demand: demand(&pieces), homes, ports, hubs, edges })
    }

    /// Relays at these places.
    pub(in crate::relay_network) fn anchor(
        &self,
        places: &[Point],
        budget: &mut Budget,
    ) -> Result<Vec<Relay>, SolveError> {
        let metric = self.skeleton.metric;
        let mut relays = Vec::new();
        for &at in places {
            let mut near = Vec::new();
            self.index.for_each_within(&at, self.range, metric, |entry| {
                let distance = metric.distance(&at, &entry.point).to_bits();
                near.push((self.homes[entry.index], distance, entry.index));
            });
            budget.spend(100 + 16 * near.len())?;
            near.sort_unstable();
            let blocks = near.chunk_by(|a, b| a.0.is_some() && a.0 == b.0);
            let anchors =
                blocks.flat_map(|block| block.iter().take(2).map(|near| near.2)).collect();
            relays.push(Relay { at, anchors });
        }
        Ok(relays)
    }

    pub(super) fn sketch(
        &self,
        relays: &[Relay],
        budget: &mut Budget,
    ) -> Result<Sketch, SolveError> {
        let mut extra: Vec<usize> = relays.iter().flat_map(|r| r.anchors.iter().copied()).collect();
        extra.retain(|point| self.ports.binary_search(point).is_err());
        extra.sort_unstable();
        extra.dedup();
        let node = |point: &usize| {
            let past_ports = |_| self.ports.len() + extra.partition_point(|other| other < point);
            self.ports.binary_search(point).unwrap_or_else(past_ports)
        };
        let mut fixed = self.edges.clone();
        for point in &extra {
            let hubs = self.homes[*point].into_iter().flat_map(|home| self.hubs[home as usize]);
            fixed.extend(hubs.map(|hub| [hub, node(point)]));
        }

        let first = self.ports.len() + extra.len();
        let mut links = Vec::new();
        for (number, relay) in relays.iter().enumerate() {
            budget.spend(50 + number)?;
            let near = |other: &usize| {
                self.skeleton.metric.within(&relay.at, &relays[*other].at, self.range)
            };
            let others = (0..number).filter(near).map(|other| first + other);
            links.extend(
                relay.anchors.iter().map(node).chain(others).map(|to| [to, first + number]),
            );
        }
        let mut numbers = [&self.ports[..], &extra].concat();
        let mut places = self.skeleton.places(&numbers);
        numbers.extend((self.skeleton.points.len()..).take(relays.len()));
        places.extend(relays.iter().map(|relay| relay.at));
        Ok(Sketch { numbers, places, fixed, links })
    }
}
