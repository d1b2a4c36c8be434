//! The lightest ring around a point, under that point's weights.
//!
//! Draw two opposite rays from the point. A ring lies within its own disks, so it has a disk on each. Those on the
//! first ray are the *roots*. A ring is then a path from a root to the second ray, and a path back. Dijkstra's method
//! finds the one forwards and the other backwards from the root, which later searches leave out.
//!
//! A *state* is a disk and how often the search has wound around the point on its way there. The two searches of a ring
//! meet with windings that differ by one. Those are counted modulo [`WINDINGS`], which admits more walks than rings,
//! and so can only lower the result. The distances to and from the second ray prune both searches.
//!
//! Without drifts a step weighs the same in both directions. The search forwards then serves for both.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::successors;

use geonetopt_geom_core::{DiskIndex, Point, Rect, crosses_ray};
use geonetopt_graph_algos::Graph;

use super::rings::Weights;
use crate::rings::Payer;

/// A walk that goes clockwise must then go around three times, so it is rarely the lightest.
const WINDINGS: usize = 4;

/// The work of passing a disk through the heap or finding it on a ray, and of weighing a step.
const WORK_PER_DISK: usize = 30;
const WORK_PER_STEP: usize = 2;

/// The two ways in which a search can follow the steps of a ring.
const FORWARDS: usize = 0;
const BACKWARDS: usize = 1;

/// The state of Dijkstra's method.
#[derive(Clone)]
struct Tree {
    distances: Vec<f64>,
    parents: Vec<u32>,
    reached: Vec<usize>,
    /// The bits of doubles that are not negative order as the doubles do.
    heap: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Tree {
    fn new(count: usize) -> Self {
        let (reached, heap) = Default::default();
        Self { distances: vec![f64::INFINITY; count], parents: vec![0; count], reached, heap }
    }

    fn restart(&mut self, sources: &[usize]) {
        self.reached.drain(..).for_each(|node| self.distances[node] = f64::INFINITY);
        sources.iter().for_each(|&source| self.reach(source, 0.0, source));
    }

    #[inline]
    fn reach(&mut self, node: usize, distance: f64, parent: usize) {
        if distance < self.distances[node] {
            (self.distances[node], self.parents[node]) = (distance, parent as u32);
            self.reached.push(node);
            self.heap.push(Reverse((distance.to_bits(), node)));
        }
    }

    /// The nearest node that has not been returned yet, and its distance.
    fn pop(&mut self) -> Option<(usize, f64)> {
        loop {
            let Reverse((bits, node)) = self.heap.pop()?;
            if bits == self.distances[node].to_bits() {
                return Some((node, self.distances[node]));
            }
        }
    }

    /// The nodes from this one to its source.
    fn path(&self, node: usize) -> impl Iterator<Item = usize> {
        successors(Some(node), |&node| Some(self.parents[node] as usize).filter(|&up| up != node))
    }
}

/// Searches, with scratch space that lasts from one point to the next.
pub(crate) struct RingSearch<'a> {
    index: &'a DiskIndex,
    contacts: &'a Graph,
    weights: Weights<'a>,
    /// The least rectangle around the centres.
    frame: Rect,
    point: Point,
    /// For each way that is searched, the distances of the disks from the second ray, and of the states from the root.
    from_ray: Vec<Tree>,
    from_root: Vec<Tree>,
    /// The states in which the paths of the last ring meet.
    ends: [usize; 2],
    work: usize,
}

impl<'a> RingSearch<'a> {
    pub(crate) fn new(index: &'a DiskIndex, contacts: &'a Graph, weights: Weights<'a>) -> Self {
        let (count, centers) = (contacts.node_count(), weights.disks().iter().map(|d| &d.center));
        let ways = if weights.is_tilted { 2 } else { 1 };
        Self {
            index,
            contacts,
            frame: Rect::around(centers).unwrap_or(Rect::at(Point::origin())),
            weights,
            point: Point::origin(),
            from_ray: vec![Tree::new(count); ways],
            from_root: vec![Tree::new(WINDINGS * count); ways],
            ends: [0; 2],
            work: 2 * WINDINGS * count,
        }
    }

    /// The work since the last call.
    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    /// Turns to a point, and returns its roots, the most promising first. The first ray goes along an axis, and is
    /// turned by so many right angles.
    pub(crate) fn begin(&mut self, payer: &Payer, turns: usize) -> Vec<usize> {
        self.point = self.weights.turn_to(payer);
        // No ring goes around a place on the line of one of the frame's sides, so a ray can end there.
        let (at, Rect { min, max }) = (self.point, self.frame);
        let ends = [[max.x, at.y], [at.x, max.y], [min.x, at.y], [at.x, min.y]].map(Point::from);
        let [mut roots, sources] = [turns, turns + 2].map(|turns| {
            let mut disks = Vec::new();
            self.index.for_each_along(&at, &ends[turns % 4], |disk| disks.push(disk));
            disks
        });
        self.work += payer.shares.len() + WORK_PER_DISK * (1 + roots.len());
        for (way, tree) in self.from_ray.iter_mut().enumerate() {
            tree.restart(&sources);
            while let Some((disk, here)) = tree.pop() {
                self.work += WORK_PER_DISK + WORK_PER_STEP * self.contacts.neighbors(disk).len();
                for other in self.contacts.neighbors(disk) {
                    if here < tree.distances[other] {
                        let distance = here + self.weights.of_step(step(way, disk, other));
                        if distance < payer.limit {
                            tree.reach(other, distance, disk);
                        }
                    }
                }
            }
        }
        let [out, back] = both(&self.from_ray);
        let least = |root: usize| out.distances[root] + back.distances[root];
        roots.retain(|&root| least(root) < payer.limit);
        roots.sort_by_key(|&root| (least(root).to_bits(), root));
        roots
    }

    /// The weight of the lightest ring through this root and no earlier one, if that is below `limit`.
    pub(crate) fn through(&mut self, root: usize, limit: f64) -> Option<f64> {
        let (disks, from_ray) = (self.weights.disks(), both(&self.from_ray));
        for (way, tree) in self.from_root.iter_mut().enumerate() {
            // A path must still get to the second ray, and the other path must get from there to the root.
            let (ahead, beyond) = (&from_ray[1 - way].distances, from_ray[way].distances[root]);
            tree.restart(&[WINDINGS * root]);
            while let Some((state, here)) = tree.pop() {
                let disk = state / WINDINGS;
                self.work += WORK_PER_DISK + WORK_PER_STEP * self.contacts.neighbors(disk).len();
                for other in self.contacts.neighbors(disk) {
                    let left = ahead[other] + beyond;
                    if here + left >= limit {
                        continue;
                    }
                    let distance = here + self.weights.of_step(step(way, disk, other));
                    if distance + left < limit {
                        let turn = winding(&disks[disk].center, &disks[other].center, &self.point);
                        tree.reach(WINDINGS * other + (state + turn) % WINDINGS, distance, state);
                    }
                }
            }
        }
        let ([out, back], mut least) = (both(&self.from_root), limit);
        for &state in &back.reached {
            let partner = state - state % WINDINGS + (state + 1) % WINDINGS;
            let weight = out.distances[partner] + back.distances[state];
            if weight < least {
                (least, self.ends) = (weight, [partner, state]);
            }
        }
        self.from_ray.iter_mut().for_each(|tree| tree.distances[root] = f64::INFINITY);
        (least < limit).then_some(least)
    }

    /// The disks of the ring that [`Self::through`] has just found, in order.
    pub(crate) fn ring(&self) -> Vec<usize> {
        let [out, back] =
            [FORWARDS, BACKWARDS].map(|way| both(&self.from_root)[way].path(self.ends[way]));
        let mut states: Vec<usize> = out.collect();
        states.reverse();
        // Both paths have the root and the disk where they meet.
        states.extend(back.skip(1));
        states.pop();
        states.into_iter().map(|state| state / WINDINGS).collect()
    }
}

/// The trees for the two ways, which may be one.
fn both(trees: &[Tree]) -> [&Tree; 2] {
    [&trees[FORWARDS], &trees[BACKWARDS % trees.len()]]
}

/// The step of a ring that a search follows from one disk to another.
#[inline]
fn step(way: usize, disk: usize, other: usize) -> [usize; 2] {
    if way == FORWARDS { [disk, other] } else { [other, disk] }
}

/// What a step adds to the windings around a point.
#[inline]
fn winding(from: &Point, to: &Point, point: &Point) -> usize {
    match crosses_ray(from, to, point) {
        false => 0,
        true if from.y < to.y => 1,
        true => WINDINGS - 1,
    }
}
