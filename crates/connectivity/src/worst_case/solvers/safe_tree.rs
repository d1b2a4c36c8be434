//! The witness: a spanning tree whose edges are within range wherever the points are.
//!
//! An edge's *span* is the greatest distance between its regions. The best witness is a bottleneck spanning tree
//! of the spans.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_geom_core::{Metric, Outline, PointIndex, Region, Summary};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::{Geometry, Incumbent};
use crate::planar::TREE_WORK;
use crate::worst_case::Witness;

/// A cell is skipped unless it could shorten an edge by this share, so that ties are not all visited. The
/// tree is a witness whatever is skipped.
const LEAST_GAIN: f64 = 1e-12;

/// The units of work to look at a cell of the index.
const CELL_WORK: usize = 10;

/// An edge, after its span.
type Spanned = (f64, Edge);

pub(super) struct SafeTree<'a> {
    outlines: Vec<Outline<'a>>,
    /// The shortest first.
    pub edges: Vec<Spanned>,
}

impl<'a> SafeTree<'a> {
    /// The minimum spanning tree of the centres.
    pub(super) fn of_centers(geometry: &Geometry<'a>) -> Self {
        Self::new(geometry, geometry.centers.links.iter().map(|link| link.ends))
    }

    /// The tree of the best witness. The trivial one is a star.
    pub(super) fn of_witness(best: &Incumbent<'a>) -> Self {
        match best.witness() {
            Witness::Tree { edges } => Self::new(best.setup, edges.iter().copied()),
            _ => Self::new(best.setup, (1..best.setup.regions.len()).map(|region| [0, region])),
        }
    }

    fn new(geometry: &Geometry<'a>, edges: impl Iterator<Item = Edge>) -> Self {
        let outlines: Vec<Outline> = geometry.regions.iter().map(Outline::new).collect();
        let spanned = |[u, v]: Edge| (outlines[u].greatest_distance(&outlines[v]).0, [u, v]);
        let mut edges: Vec<_> = edges.map(spanned).collect();
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { outlines, edges }
    }

    fn range(&self) -> f64 {
        self.edges.last().map_or(0.0, |(span, _)| *span)
    }

    /// The edges that are within `range` in every placement, and the others.
    pub(super) fn split_at(&self, range: f64) -> (&[Spanned], &[Spanned]) {
        self.edges.split_at(self.edges.partition_point(|(span, _)| *span <= range))
    }

    pub(super) fn offer(&self, best: &mut Incumbent) {
        let edges = self.edges.iter().map(|&(_, edge)| edge).collect();
        best.offer_witness(self.range(), Witness::Tree { edges });
    }

    /// Turns this into a bottleneck tree. Every tree has an edge out of the smallest component, so the shortest
    /// such edge raises a `level` up to which the old tree's edges can be kept.
    pub(super) fn improve(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let count = self.outlines.len();
        budget.spend(TREE_WORK * count)?;
        let exits = Exits::new(best.setup, &self.outlines)?;
        let members = (0..count).map(|region| vec![region]).collect();
        let mut forest = Forest { sets: UnionFind::new(count), members, edges: Vec::new() };
        let mut smallest: BinaryHeap<_> = (0..count).map(|region| Reverse((1, region))).collect();
        let (mut level, mut old) = (best.value(), self.edges.iter().copied().peekable());
        while let Some(Reverse((size, root))) = smallest.pop() {
            while let Some(edge) = old.next_if(|(span, _)| *span <= level) {
                forest.join(edge);
            }
            let members = &forest.members[root];
            if forest.edges.len() + 1 == count {
                break;
            } else if members.is_empty() || members.len() != size {
                // The component has grown since it was queued, or is now part of another.
                smallest.extend((!members.is_empty()).then_some(Reverse((members.len(), root))));
                continue;
            }
            // Without a shorter way out, the old tree is as good as any.
            let Some(exit) = exits.shortest(&forest, root, level..self.range(), budget)? else {
                return Ok(());
            };
            level = level.max(exit.0);
            forest.join(exit);
            smallest.push(Reverse((0, root)));
        }
        self.edges = forest.edges;
        self.edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.offer(best);
        Ok(())
    }
}

/// Regions joined by edges that no bottleneck tree is below.
struct Forest {
    sets: UnionFind<usize>,
    /// Under each tree's representative.
    members: Vec<Vec<usize>>,
    edges: Vec<Spanned>,
}

impl Forest {
    fn join(&mut self, (span, [u, v]): Spanned) {
        let roots = [u, v].map(|end| self.sets.find_mut(end));
        if self.sets.union(u, v) {
            let mut lists = roots.map(|root| std::mem::take(&mut self.members[root]));
            lists.sort_by_key(Vec::len);
            let [few, mut many] = lists;
            many.extend(few);
            self.members[self.sets.find_mut(u)] = many;
            self.edges.push((span, [u, v]));
        }
    }
}

/// Finds the edges of least span out of a component, in a search tree of the centres.
struct Exits<'a> {
    geometry: &'a Geometry<'a>,
    outlines: &'a [Outline<'a>],
    index: PointIndex,
    /// For each cell, the least [`sure_reach`] of its regions.
    least_reach: Summary<f64>,
}

/// How far a region surely reaches past its centre, in every direction.
fn sure_reach(region: &Region) -> f64 {
    if let Region::Disk { radius, .. } = region { *radius } else { 0.0 }
}

impl<'a> Exits<'a> {
    fn new(geometry: &'a Geometry<'a>, outlines: &'a [Outline<'a>]) -> Result<Self, SolveError> {
        let index = PointIndex::new(&geometry.centers.points)?;
        let reach = |slot: usize| sure_reach(&geometry.regions[index.entries()[slot].index]);
        let least_reach = index.summarize(reach, f64::min);
        Ok(Self { geometry, outlines, index, least_reach })
    }

    /// The shortest edge out of a component that is below the end of `sought`, or any that reaches its start.
    fn shortest(
        &self,
        forest: &Forest,
        root: usize,
        sought: Range<f64>,
        budget: &mut Budget,
    ) -> Result<Option<Spanned>, Stop> {
        let (mut least, mut exit) = (sought.end, None);
        for &region in &forest.members[root] {
            let (center, mut walk) = (self.geometry.covers[region].center, self.index.walk());
            let reach = sure_reach(&self.geometry.regions[region]);
            while let Some(cell) = walk.next().filter(|_| least > sought.start) {
                budget.spend(CELL_WORK)?;
                let distance =
                    Metric::L2.distance(&center, &self.index.rect(cell).nearest(&center));
                if (distance + reach + self.least_reach[cell]) * (1.0 + LEAST_GAIN) >= least {
                    continue;
                }
                let entries = self.index.entries()[walk.open_toward(cell, &center)].iter();
                for other in
                    entries.map(|entry| entry.index).filter(|&at| forest.sets.find(at) != root)
                {
                    let (span, work) =
                        self.outlines[region].greatest_distance(&self.outlines[other]);
                    budget.spend(work)?;
                    if span < least {
                        (least, exit) = (span, Some((span, [region, other])));
                    }
                }
            }
        }
        Ok(exit)
    }
}
