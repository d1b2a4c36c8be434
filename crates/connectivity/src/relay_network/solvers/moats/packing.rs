//! Packing moats around the end blocks at one range ρ.
//!
//! Each end block i gets a moat of a whole `width` wᵢ ≥ 0, and the moats hold Σ demandᵢ · wᵢ relays. Let hops(d) be
//! the greatest whole number h with hρ < d.
//!
//! | Inequality | What it ensures |
//! |---|---|
//! | wᵢ ≤ `room`ᵢ = hops(distance from i to the nearest other point, its cut vertex apart) | No point lies in the moat |
//! | wᵢ + wⱼ ≤ `shared`ᵢⱼ = hops(distance from i to j) | The two moats do not overlap |
//!
//! The checker's module says why such moats hold their relays. The most that they can hold is a weighted independent
//! set, which is sought by iterated local search: widen one moat at its neighbours' expense, fill the space that
//! this frees, and go back if that holds fewer relays.

use fastrand::Rng;
use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_geom_core::{Disk, DiskIndex, Metric, Palette, Rect};
use geonetopt_graph_algos::BlockCutForest;

use crate::relay_network::solvers::ProximityGraph;
use crate::relay_network::solvers::end_blocks::EndBlock;
use crate::relay_network::{Moat, Witness};

/// How many end blocks are considered for each relay that the moats are to hold. Few of them crowd each other out,
/// so some of that many will do, and the smallest make a small witness.
const BLOCKS_PER_RELAY: usize = 20;

/// A unit ball reaches no farther than √2 in any Lp metric, and this leaves room for rounding.
const UNIT_BALL_REACH: f64 = 1.5;

/// Outside `L2`, the gap between two blocks may take a look at all their pairs of points. So beyond this many pairs
/// it is taken to be no wider than what either has to its nearest point, which can only make the moats narrower.
const MOST_PAIRS: usize = 1 << 22;

/// The work of indexing a point or of searching from it, and of looking at a moat or a neighbour.
const WORK_PER_POINT: usize = 60;
const WORK_PER_LOOK: usize = 3;

struct Candidate {
    block: EndBlock,
    width: usize,
    room: usize,
    /// Each moat that it may run into, and the `shared` width of the two.
    neighbors: Vec<(usize, usize)>,
}

pub(in crate::relay_network::solvers) struct Packing {
    moats: Vec<Candidate>,
    held: usize,
    /// The search ends once the moats hold this many relays.
    enough: usize,
}

impl Packing {
    /// Moats of width zero. `forest` has the points' blocks at `range`.
    pub(in crate::relay_network::solvers) fn new(
        proximity: &ProximityGraph,
        range: f64,
        forest: &BlockCutForest,
        enough: usize,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let mut ends = EndBlock::all(forest);
        ends.sort_by_key(|end| (end.cut_vertex.is_some(), end.inside.len()));
        ends.truncate(enough.saturating_mul(BLOCKS_PER_RELAY));
        let hops = |gap: f64| ((gap / range).ceil() as usize).saturating_sub(1).min(2 * enough);
        let rooms = exits(proximity, &ends, range).into_iter().map(|gap| hops(gap).min(enough));
        let candidate = |(block, room)| Candidate { block, width: 0, room, neighbors: Vec::new() };
        let mut moats: Vec<Candidate> = ends.into_iter().zip(rooms).map(candidate).collect();

        let (mut palette, mut covers) = (Palette::new(proximity.metric)?, Vec::new());
        for Candidate { block, room, .. } in &moats {
            budget.spend(WORK_PER_POINT * (block.inside.len() + 1))?;
            let (points, reach) = (proximity.places(&block.inside), range * *room as f64);
            palette.add(&points)?;
            let cover = |rect: Rect| {
                Disk::new(rect.min, (rect.max - rect.min).norm() + UNIT_BALL_REACH * reach)
            };
            covers.extend(Rect::around(&points).map(cover));
        }
        let index = DiskIndex::new(&covers)?;
        for (i, cover) in covers.iter().enumerate() {
            let mut near = Vec::new();
            index.for_each_touching(cover, |j| near.extend((j < i).then_some(j)));
            for j in near {
                let [ours, theirs] = [i, j].map(|moat| moats[moat].block.inside.len());
                budget.spend(WORK_PER_POINT * ours.min(theirs))?;
                let is_quick =
                    proximity.metric == Metric::L2 || ours.saturating_mul(theirs) <= MOST_PAIRS;
                let shared = if is_quick {
                    hops(palette.gap(i, j))
                } else {
                    moats[i].room.max(moats[j].room)
                };
                if shared < moats[i].room + moats[j].room {
                    moats[i].neighbors.push((j, shared));
                    moats[j].neighbors.push((i, shared));
                }
            }
        }
        Ok(Self { moats, held: 0, enough })
    }

    /// The number of relays in the moats.
    pub(in crate::relay_network::solvers) fn held(&self) -> usize {
        self.held
    }

    pub(in crate::relay_network::solvers) fn into_witness(self) -> Witness {
        let moat =
            |Candidate { block, width, .. }| Moat::new(block.inside, block.cut_vertex, width);
        let moats = self.moats.into_iter().filter(|moat| moat.width > 0).map(moat).collect();
        Witness::Moats { moats }
    }

    /// Widens all moats in turn until they are stuck, and then perturbs them so often for each moat. They are a
    /// packing whenever it ends.
    pub(in crate::relay_network::solvers) fn improve(
        &mut self,
        perturbations: usize,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut growing: Vec<usize> = (0..self.moats.len()).collect();
        while self.held < self.enough && !growing.is_empty() {
            budget.spend(growing.iter().map(|&moat| self.effort(moat)).sum())?;
            growing.retain(|&moat| {
                let width = self.moats[moat].width + 1;
                let fits = self.held < self.enough && width <= self.widest(moat);
                fits.then(|| self.set(moat, width)).is_some()
            });
        }
        for _ in 0..perturbations * self.moats.len() {
            if self.held >= self.enough {
                break;
            }
            budget.spend(self.perturb(rng.usize(..self.moats.len()), rng))?;
        }
        Ok(())
    }

    /// Widens a moat by one ring, unless the others then lose more than that gains. Returns the work done.
    fn perturb(&mut self, moat: usize, rng: &mut Rng) -> usize {
        let (before, width) = (self.held, self.moats[moat].width + 1);
        if width > self.moats[moat].room {
            return WORK_PER_LOOK;
        }
        let (mut undo, mut freed) = (vec![self.set(moat, width)], Vec::new());
        for (other, shared) in self.moats[moat].neighbors.clone() {
            if self.moats[other].width + width > shared {
                undo.push(self.set(other, shared.saturating_sub(width)));
                freed.extend(self.moats[other].neighbors.iter().map(|&(next, _)| next));
            }
        }
        rng.shuffle(&mut freed);
        undo.extend(freed.iter().map(|&other| self.set(other, self.widest(other))));
        let work = undo.iter().map(|&(moat, _)| self.effort(moat)).sum();
        if self.held < before {
            undo.into_iter().rev().for_each(|(moat, width)| _ = self.set(moat, width));
        }
        work
    }

    /// The greatest width that the other moats leave to one.
    fn widest(&self, moat: usize) -> usize {
        let Candidate { room, neighbors, .. } = &self.moats[moat];
        let left =
            |&(other, shared): &(usize, usize)| shared.saturating_sub(self.moats[other].width);
        neighbors.iter().map(left).fold(*room, usize::min)
    }

    /// Sets a moat's width. Returns the moat and its old width.
    fn set(&mut self, moat: usize, width: usize) -> (usize, usize) {
        let old = std::mem::replace(&mut self.moats[moat].width, width);
        let demand = self.moats[moat].block.demand();
        self.held = self.held + demand * width - demand * old;
        (moat, old)
    }

    fn effort(&self, moat: usize) -> usize {
        WORK_PER_LOOK * (self.moats[moat].neighbors.len() + 1)
    }
}

/// For each end block at `range`, the distance to the nearest point outside it, its cut vertex apart.
///
/// It stops being an end block at that distance. The proximity graph has the same blocks as all pairs at every
/// range, so it has a link of that length out of the block, and none shorter.
fn exits(proximity: &ProximityGraph, ends: &[EndBlock], range: f64) -> Vec<f64> {
    let mut owners = vec![None; proximity.points.len()];
    for (number, end) in ends.iter().enumerate() {
        end.inside.iter().for_each(|&point| owners[point] = Some(number));
    }
    let mut exits = vec![0.0; ends.len()];
    for link in proximity.split(range).1.iter().rev() {
        let [u, v] = link.ends;
        for (from, to) in [(u, v), (v, u)] {
            if let Some(end) = owners[from]
                && owners[to] != Some(end)
                && ends[end].cut_vertex != Some(to)
            {
                exits[end] = link.length;
            }
        }
    }
    exits
}
