//! The cheapest *wall*, which is a way to meet one goal: a disk that holds a point, or a loop of touching disks.
//!
//! A loop meets the goal if it crosses the goal's segment an odd number of times. Weigh each step at the
//! mean of its two disks, so that a loop weighs what its disks do. Take the tree of shortest paths from a
//! disk of the lightest such loop. Each step of the loop closes a walk of two tree paths and that step, which
//! is no heavier than the loop. The walks' parities add up to the loop's, so one of them is odd too. It is
//! therefore enough to try each step against the tree.
//!
//! Three rules shorten the search:
//!
//! - An odd loop has a step across the segment, so the roots need only be the disks on one bank.
//! - A disk is left out once it has been a root, since no loop through it beats the best so far. So is a
//!   disk that holds a point of the goal, since it is a wall by itself.
//! - A walk through a disk at distance d weighs 2d or more, so a search ends at half the best weight.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::Graph;

use super::Field;
use crate::instance::Goal;

/// The work of listing a segment's banks, in any case and for each contact of a root, which takes exact tests.
const BANK_WORK: usize = 100;
const BANK_WORK_PER_CONTACT: usize = 20;

/// The work of passing a disk through the heap.
const HEAP_WORK: usize = 30;

/// Disks that meet a goal.
#[derive(Clone)]
pub(super) struct Wall {
    /// One disk, or a loop in order.
    pub disks: Vec<usize>,
    pub weight: f64,
    /// Whether the search ran to its end, so that no wall is lighter.
    pub is_lightest: bool,
}

/// What each disk counts for. An infinite weight bars it.
#[derive(Clone, Copy)]
pub(super) enum Weights<'a> {
    Unit,
    Listed(&'a [f64]),
}

impl Weights<'_> {
    #[inline]
    fn of(self, disk: usize) -> f64 {
        match self {
            Self::Unit => 1.0,
            Self::Listed(weights) => weights[disk],
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// From the root, with the two end disks at half their weight.
    distance: f64,
    /// The last search that reached the disk.
    visit: u32,
    parent: u32,
    depth: u32,
    /// Whether the path from the root crosses the segment an odd number of times.
    odd: bool,
    /// The last goal for which the disk is an end of a crossing step.
    on_bank: u32,
    /// The last goal for which no loop through the disk needs another look.
    spent: u32,
}

/// Searches, with scratch space that lasts from one goal to the next.
pub(super) struct WallFinder<'a> {
    field: &'a Field<'a>,
    nodes: Vec<Node>,
    reached: Vec<usize>,
    /// Under unit weights, first in is nearest, and the heap is not needed.
    fifo: VecDeque<(u64, usize)>,
    heap: BinaryHeap<Reverse<(u64, usize)>>,
    searches: u32,
    goals: u32,
    /// All work so far, in a budget's units.
    pub work: usize,
}

impl<'a> WallFinder<'a> {
    pub(super) fn new(field: &'a Field) -> Self {
        let nodes = vec![Node::default(); field.instance.disks().len()];
        let (reached, fifo, heap) = Default::default();
        Self { field, nodes, reached, fifo, heap, searches: 0, goals: 0, work: 0 }
    }

    /// The cheapest wall, if there is any. Once the budget has run out, any will do.
    pub(super) fn cheapest(
        &mut self,
        goal: Goal,
        budget: &mut Budget,
    ) -> Result<Option<Wall>, SolveError> {
        let weights = self.field.instance.costs().map_or(Weights::Unit, Weights::Listed);
        self.lightest(goal, weights, f64::INFINITY, budget)
    }

    /// The lightest wall below `limit`, if there is any. Once the budget has run out, any will do. If none
    /// is at hand by then, the search goes on only if it has no limit.
    pub(super) fn lightest(
        &mut self,
        goal: Goal,
        weights: Weights,
        mut limit: f64,
        budget: &mut Budget,
    ) -> Result<Option<Wall>, SolveError> {
        let mut best = None;
        self.goals += 1;
        for disk in self.field.holders(goal) {
            self.nodes[disk].spent = self.goals;
            if weights.of(disk) < limit {
                (best, limit) = (Some(vec![disk]), weights.of(disk));
            }
        }
        let mut is_lightest = true;
        // A loop has three disks or more.
        if limit > if let Weights::Unit = weights { 3.0 } else { 0.0 } {
            let (contacts, segment) = (self.field.contacts()?, self.field.segment(goal));
            let mut charged = self.work;
            for root in self.roots(contacts, &segment) {
                match budget.spend(self.work - charged) {
                    Err(_) if best.is_some() => {
                        is_lightest = false;
                        break;
                    }
                    Err(stop) if limit.is_finite() => return Err(stop.into()),
                    _ => {}
                }
                charged = self.work;
                if self.nodes[root].spent != self.goals && weights.of(root) < limit {
                    best = self.search(contacts, &segment, weights, root, &mut limit).or(best);
                    self.nodes[root].spent = self.goals;
                }
            }
            // The wall stands whether or not this last search spends the budget.
            _ = budget.spend(self.work - charged);
        }
        let weight = |disks: &[usize]| disks.iter().map(|&disk| weights.of(disk)).sum();
        Ok(best.map(|disks| Wall { weight: weight(&disks), disks, is_lightest }))
    }

    /// Disks of which every loop across the segment has one. Short loops tend to pass near an end.
    pub(super) fn roots(&mut self, contacts: &Graph, segment: &[Point; 2]) -> Vec<usize> {
        let [right, left] = self.field.banks(contacts, segment);
        right.iter().chain(&left).for_each(|&disk| self.nodes[disk].on_bank = self.goals);
        let mut roots = Vec::from_iter(if left.len() < right.len() { left } else { right });
        let disks = self.field.instance.disks();
        roots.sort_by_cached_key(|&disk| {
            let [first, second] = segment.map(|end| (disks[disk].center - end).norm());
            first.min(second).to_bits()
        });
        let tested: usize = roots.iter().map(|&disk| contacts.neighbors(disk).len()).sum();
        self.work += BANK_WORK + BANK_WORK_PER_CONTACT * tested;
        roots
    }

    /// A loop below `limit` that is no heavier than any through `root`, if one through `root` is that
    /// light. Such a loop is two shortest paths from the root and one more step.
    fn search(
        &mut self,
        contacts: &Graph,
        segment: &[Point; 2],
        weights: Weights,
        root: usize,
        limit: &mut f64,
    ) -> Option<Vec<usize>> {
        self.searches += 1;
        let (visit, is_unit) = (self.searches, matches!(weights, Weights::Unit));
        self.nodes[root] = Node { visit, distance: 0.0, depth: 0, odd: false, ..self.nodes[root] };
        self.reached.clear();
        self.heap.clear();
        self.fifo.clear();
        self.fifo.push_back((0, root));
        let mut best = None;
        while let Some((bits, disk)) = self.fifo.pop_front().or_else(|| Some(self.heap.pop()?.0)) {
            let from = self.nodes[disk];
            if bits != from.distance.to_bits() {
                continue;
            }
            // Under unit weights, the steps back to nearer disks have been tried from there.
            if 2.0 * from.distance + f64::from(is_unit) >= *limit {
                return best;
            }
            self.reached.push(disk);
            self.work += contacts.neighbors(disk).len() + if is_unit { 0 } else { HEAP_WORK };
            for other in contacts.neighbors(disk) {
                let to = self.nodes[other];
                let distance = from.distance + weights.of(disk).midpoint(weights.of(other));
                if to.spent == self.goals || distance == f64::INFINITY {
                    continue;
                }
                let on_banks = from.on_bank == self.goals && to.on_bank == self.goals;
                let crosses = on_banks && self.field.instance.crossing(segment, [disk, other]) != 0;
                let odd = from.odd != crosses;
                if to.visit == visit && to.odd != odd && distance + to.distance < *limit {
                    (best, *limit) = (Some(self.close([disk, other])), distance + to.distance);
                }
                if to.visit != visit || distance < to.distance {
                    let (parent, depth) = (disk as u32, from.depth + 1);
                    self.nodes[other] = Node { distance, visit, parent, depth, odd, ..to };
                    let entry = (distance.to_bits(), other);
                    if is_unit {
                        self.fifo.push_back(entry);
                    } else {
                        self.heap.push(Reverse(entry));
                    }
                }
            }
        }
        if limit.is_infinite() {
            // The whole component has no loop.
            self.reached.iter().for_each(|&disk| self.nodes[disk].spent = self.goals);
        }
        best
    }

    fn close(&self, ends: [usize; 2]) -> Vec<usize> {
        close(ends, |disk| (self.nodes[disk].depth as usize, self.nodes[disk].parent as usize))
    }
}

/// The loop of a step and the tree paths from its ends to where they meet. `above` gives a node's depth and
/// parent.
pub(super) fn close(mut ends: [usize; 2], above: impl Fn(usize) -> (usize, usize)) -> Vec<usize> {
    let mut paths = [Vec::new(), Vec::new()];
    while ends[0] != ends[1] {
        let deeper = usize::from(above(ends[1]).0 > above(ends[0]).0);
        paths[deeper].push(ends[deeper]);
        ends[deeper] = above(ends[deeper]).1;
    }
    let [up, down] = paths;
    up.into_iter().chain([ends[0]]).chain(down.into_iter().rev()).collect()
}
