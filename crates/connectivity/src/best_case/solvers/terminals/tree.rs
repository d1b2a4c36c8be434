//! The tree behind a label. It may use a region more than once.

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::{Disk, Point};

use crate::best_case::verify::reach::{Atlas, Flood, Label, MAX_MEMORY, Origin};

/// How often a point is pulled toward its polygon. It need only come near.
const PULLS: usize = 3;

/// The most repeats that one tree adds to the memory. More would save floods, but leave a memory that is not needed.
const MOST_REPEATS: usize = 4;

/// The units of work for a node, which are mostly those of its pulls.
const NODE_WORK: usize = 100;

struct Node {
    region: usize,
    /// It comes earlier in the list. The root is its own parent.
    parent: usize,
    point: Point,
}

pub(super) struct Tree(Vec<Node>);

impl Tree {
    /// Follows a label back to the terminals, and puts each point near its parent's.
    pub(super) fn new(flood: &Flood, top: usize, atlas: &Atlas, covers: &[Disk]) -> Self {
        let place = |label: &Label, near: Point| {
            let origin = covers[label.region].center;
            let wanted = (near - origin) / atlas.unit;
            origin + (0..PULLS).fold(wanted, |at, _| label.polygon.pull(at)) * atlas.unit
        };
        let root = &flood.labels[top];
        let point = place(root, covers[root.region].center);
        let mut nodes = vec![Node { region: root.region, parent: 0, point }];
        let mut open = vec![(top, 0)];
        while let Some((label, parent)) = open.pop() {
            match flood.labels[label].origin {
                Origin::Terminal => {}
                Origin::Merger(both) => open.extend(both.map(|label| (label, parent))),
                Origin::Hop(from) => {
                    open.push((from, nodes.len()));
                    let from = &flood.labels[from];
                    let point = place(from, nodes[parent].point);
                    nodes.push(Node { region: from.region, parent, point });
                }
            }
        }
        Self(nodes)
    }

    /// Extends the memory so that it rules out the shortest ways from a region to itself. Tells whether it has
    /// changed.
    pub(super) fn forbid_repeats(
        &self,
        memory: &mut [Vec<usize>],
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        budget.spend(NODE_WORK * self.0.len())?;
        let (mut latest, mut repeats) = (vec![None; memory.len()], Vec::new());
        for (node, &Node { region, .. }) in self.0.iter().enumerate() {
            let Some(earlier) = latest[region].replace(node) else { continue };
            let mut way = self.way(earlier, node);
            budget.spend(MAX_MEMORY * way.len())?;
            let length = way.len();
            way.retain(|&other| other != region && !memory[other].contains(&region));
            if !way.is_empty() && way.iter().all(|&other| memory[other].len() < MAX_MEMORY) {
                repeats.push((length, region, way));
            }
        }
        repeats.sort_unstable();
        for (_, region, way) in repeats.iter().take(MOST_REPEATS) {
            for &other in way {
                if memory[other].len() < MAX_MEMORY && !memory[other].contains(region) {
                    memory[other].push(*region);
                }
            }
        }
        Ok(!repeats.is_empty())
    }

    /// The regions on the way between two nodes.
    fn way(&self, mut a: usize, mut b: usize) -> Vec<usize> {
        let mut regions = Vec::new();
        while a != b {
            (a, b) = (a.min(b), self.0[a.max(b)].parent);
            regions.push(self.0[b].region);
        }
        regions
    }

    /// Its regions, each with a point in or near it.
    pub(super) fn places(&self) -> Vec<(usize, Point)> {
        self.0.iter().map(|node| (node.region, node.point)).collect()
    }

    /// For each region, about how far it is from the tree.
    pub(super) fn distances(&self, covers: &[Disk], budget: &mut Budget) -> Result<Vec<f64>, Stop> {
        budget.spend(covers.len() * self.0.len())?;
        let distance = |cover: &Disk| {
            let squares = self.0.iter().map(|node| (node.point - cover.center).norm_squared());
            (squares.fold(f64::INFINITY, f64::min).sqrt() - cover.radius).max(0.0)
        };
        let mut distances: Vec<f64> = covers.iter().map(distance).collect();
        self.0.iter().for_each(|node| distances[node.region] = 0.0);
        Ok(distances)
    }
}
