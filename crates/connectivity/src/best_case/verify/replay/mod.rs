//! The replay of a [`Proof`], whose documentation says why each step holds.

use geonetopt_api::Sense;
use geonetopt_api::proof::{Branch, Flaw, Meter, Rules};
use geonetopt_geom_core::limits::{check_coordinates, check_length, check_subset};
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Convex, Disk, DiskIndex, Region};
use geonetopt_graph_algos::Edge;

use super::links::{self, Candidate};
use super::proof::{Leaf, Proof, Split};
use super::{forces, rings};
use crate::best_case::Violation;
use crate::cells::Cells;
use crate::replay::{LOOKUP_WORK, metered};

/// The units of work to sort a link into a list, and for each force beside the corners of its cells.
const SORTING_WORK: usize = 10;
const FORCE_WORK: usize = 50;

/// The forces of a leaf may be on any links, and not only on those of a tree, which at most doubles the roundings.
/// Those of the sum of their lengths and of each pull make the same again.
const FORCE_CAUTION: f64 = 4.0;

/// The range that every placement needs.
pub(super) fn replay(proof: &Proof, regions: &[Region]) -> Result<f64, Violation> {
    let Proof { groups, range, lemmas, steps } = proof;
    let mut meter = Meter::default();
    let mut checker = Checker::new(regions, groups, *range, &mut meter)?;
    for lemma in lemmas {
        checker.assumed = sorted(lemma.links.iter().copied());
        let bound = lemma.steps.replay_within(&mut checker, &mut meter)?;
        checker.lemmas.push((std::mem::take(&mut checker.assumed), bound));
    }
    Ok(steps.replay_within(&mut checker, &mut meter)?.max(0.0))
}

/// A link with the lower region first.
fn ordered([u, v]: Edge) -> Edge {
    [u.min(v), u.max(v)]
}

fn sorted(links: impl Iterator<Item = Edge>) -> Vec<Edge> {
    let mut links: Vec<Edge> = links.map(ordered).collect();
    links.sort_unstable();
    links
}

/// The links that a case puts out of range, and those that it puts in range.
fn decided(path: &[Branch<Split>], meter: &mut Meter) -> Result<[Vec<Edge>; 2], Flaw> {
    meter.charge(SORTING_WORK * path.len())?;
    Ok([0, 1].map(|part| {
        sorted(path.iter().filter_map(|branch| match *branch.split {
            Split::Link(link) if branch.part == part => Some(link),
            _ => None,
        }))
    }))
}

struct Checker<'a> {
    regions: &'a [Region],
    range: f64,
    /// For each region, its group.
    labels: Vec<usize>,
    /// For each group, whether it has a region.
    is_inhabited: Vec<bool>,
    candidates: Vec<Candidate>,
    cells: Cells<'a>,
    /// The links of the lemma that is being replayed, sorted.
    assumed: Vec<Edge>,
    /// The links and the bound of each lemma before it.
    lemmas: Vec<(Vec<Edge>, f64)>,
}

impl<'a> Checker<'a> {
    fn new(
        regions: &'a [Region],
        groups: &[Vec<usize>],
        range: f64,
        meter: &mut Meter,
    ) -> Result<Self, Violation> {
        let range = check_length(range).map_err(|fault| fault.at("range"))?;
        check_subset("groups", &groups.concat(), regions.len())?;
        let covers: Vec<Disk> = regions.iter().map(Region::cover).collect();
        let index = DiskIndex::new(&covers)?;
        let list =
            |budget: &mut _| links::candidates(regions, (&covers, &index), groups, range, budget);
        let candidates = metered(meter, list).map_err(|flaw| flaw.at(0))?;
        let labels = links::labels(groups, regions.len());
        let mut is_inhabited = vec![false; groups.len() + 1];
        labels.iter().for_each(|&label| is_inhabited[label] = true);
        let (cells, assumed, lemmas) = (Cells::new(regions), Vec::new(), Vec::new());
        Ok(Self { regions, range, labels, is_inhabited, candidates, cells, assumed, lemmas })
    }

    /// Passes only if the case has all of these links in range.
    fn require(
        &self,
        path: &[Branch<Split>],
        mut links: impl ExactSizeIterator<Item = Edge>,
        meter: &mut Meter,
    ) -> Result<(), Flaw> {
        meter.charge(2 * LOOKUP_WORK * links.len())?;
        let [_, in_range] = decided(path, meter)?;
        let is_in = |list: &[Edge], link| list.binary_search(&ordered(link)).is_ok();
        let holds = links.all(|link| is_in(&in_range, link) || is_in(&self.assumed, link));
        Flaw::unless(holds, "it uses a link that may be out of range")
    }

    /// Some link in range leaves the side. If the placement needs less than `range`, a candidate that leaves the side is
    /// no longer than that link, and so is in range too.
    fn side(&self, path: &[Branch<Split>], side: &[usize], meter: &mut Meter) -> Result<f64, Flaw> {
        let count = self.is_inhabited.len();
        meter.charge(count + side.len() + LOOKUP_WORK * self.candidates.len())?;
        let inside = check_subset("side", side, count)
            .map_err(|_| Flaw::Invalid("a group is unknown or repeated"))?;
        let has_region = |half| (0..count).any(|at| inside[at] == half && self.is_inhabited[at]);
        Flaw::unless(has_region(true) && has_region(false), "one of its sides has no region")?;
        let [out_of_range, _] = decided(path, meter)?;
        let may_leave = |candidate: &&Candidate| {
            let [from, to] = candidate.ends.map(|end| inside[self.labels[end]]);
            from != to && out_of_range.binary_search(&ordered(candidate.ends)).is_err()
        };
        Ok(self.candidates.iter().filter(may_leave).fold(self.range, |least, at| least.min(at.gap)))
    }

    fn forces(
        &mut self,
        path: &[Branch<Split>],
        forces: &[(Edge, [f64; 2])],
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        meter.charge(FORCE_WORK.saturating_mul(forces.len()))?;
        self.require(path, forces.iter().map(|&(link, _)| link), meter)?;
        // Within the limits on coordinates, no product overflows or underflows.
        let are_accepted = forces.iter().all(|(_, force)| check_coordinates(force).is_ok());
        Flaw::unless(are_accepted, "a force is outside the limits on coordinates")?;
        let mut nodes: Vec<usize> = forces.iter().flat_map(|&(link, _)| link).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let (mut shapes, mut tolerances) = (Vec::<Convex>::new(), Vec::new());
        for &region in &nodes {
            let cell = self.cells.find(path, region, meter)?;
            let cell = &self.cells[cell];
            meter.charge(2 * cell.hull.corners().len())?;
            shapes.push(cell.hull.clone());
            tolerances.push(cell.tolerance + cell.drift);
        }
        let node = |region: usize| nodes.partition_point(|&other| other < region);
        let edges = forces.iter().map(|&(link, force)| (link.map(node), Vector2::from(force)));
        Ok(forces::bound(&shapes, &tolerances, edges, FORCE_CAUTION))
    }
}

impl Rules for Checker<'_> {
    type Split = Split;
    type Leaf = Leaf;
    const SENSE: Sense = Sense::Minimize;

    fn parts(
        &mut self,
        path: &[Branch<Split>],
        split: &Split,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        match split {
            Split::Link([u, v]) => {
                Flaw::unless(*u.max(v) < self.regions.len(), "there is no such region").map(|()| 2)
            }
            Split::Cell(division) => self.cells.divide(path, division, meter),
        }
    }

    fn bound(
        &mut self,
        path: &[Branch<Split>],
        leaf: &Leaf,
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        match leaf {
            Leaf::Side(side) => self.side(path, side, meter),
            Leaf::Forces(forces) => self.forces(path, forces, meter),
            Leaf::Lemma(number) => {
                let (links, bound) =
                    self.lemmas.get(*number).ok_or(Flaw::Invalid("there is no such lemma yet"))?;
                self.require(path, links.iter().copied(), meter).map(|()| *bound)
            }
            Leaf::Ring { center, radii } => {
                let is_accepted = check_coordinates(center.coords.as_slice()).is_ok();
                Flaw::unless(is_accepted, "its centre is outside the limits on coordinates")?;
                let extents =
                    metered(meter, |budget| rings::extents(self.regions, *center, budget))?;
                rings::bound(&extents, *radii)
            }
            Leaf::Reach(reach) => reach.bound(self.regions, meter),
        }
    }
}

#[cfg(test)]
mod tests;
