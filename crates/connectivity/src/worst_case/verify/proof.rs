//! The replay of a proof.
//!
//! # Why the range is safe
//!
//! The range that a placement needs is the width of its widest *cut*: a set of regions, whose width is the least
//! distance from its points to the others. A cut that some edge of the proof's forest crosses is no wider than that
//! edge's span. Any other cut keeps each of the forest's trees, the *groups*, on one side, and its two sides can be
//! named so that group 0 is not *cut off*. The cases share out the placements with those cuts.

use geonetopt_api::proof::{self, Branch, Flaw, Meter, Rules};
use geonetopt_api::skeleton::Extent;
use geonetopt_api::{Budget, Sense, Stop};
use geonetopt_geom_core::limits::check_subset;
use geonetopt_geom_core::{Exact, Metric, Outline, Point, Region};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{Edge, check};
use serde::{Deserialize, Serialize};

use super::longest_span;
use super::mean::{MIN_WEIGHT, Mean};
use crate::cells::{Cells, Divides, Division};
use crate::replay::metered;
use crate::worst_case::Violation;

/// Up to this many pairs of corners, comparing all is quicker than a search tree.
const FEW_PAIRS: usize = 10_000;

/// The units of work for each corner that goes into a search tree, and for a leaf beside its corners.
const CORNER_WORK: usize = 30;
const LEAF_WORK: usize = 50;

/// A tree of cases that shows a range to connect every placement.
///
/// A placement falls apart if some regions are cut off from the others. `"edges"` is a forest, which the range must
/// span as in [`Witness::Tree`](crate::worst_case::Witness::Tree). So only whole trees of it can be cut off. They are
/// called *groups*, and `"groups"` numbers them by listing one region of each. Group 0 counts as not cut off. A
/// case says of some groups whether they are cut off, and of some regions where their points are.
///
/// The cases are stored as `"steps"`, depth first. Each is `{"split": …}` or `{"leaf": …}`:
///
/// | Split | Its parts |
/// |---|---|
/// | `"first"` | The first group that is cut off is 1; or 2; and so on |
/// | `{"group": 2}` | This group is cut off; or it is not |
/// | `{"cell": {"region": 3, "pieces": [0, 2]}}` | The region's point is in one of these pieces; or in another |
/// | `{"cell": {"region": 3}}` | Within its one piece, the point is in the lower half of its cell along the longer axis; or in the upper. A half that misses a disk is left out |
///
/// | Leaf | Its bound |
/// |---|---|
/// | `{"pair": [3, 5]}` | One of these regions is cut off, and the other is not. The greatest distance that the case allows between their points joins the two sides |
/// | `{"mean": [[[3, 5], 0.7], [[3, 6], 0.3]]}` | Such pairs, each with a weight from 10⁻⁹ to 1. The shortest is no longer than the root of the weighted mean of their squared lengths, at the greatest that the case allows. The check tries all corners of the first regions together |
///
/// A region's *pieces* are its points, disks, segments and convex polygons, and the trapezoids that vertical lines
/// cut its other polygons into. They are numbered from 0 in the order of their lists of corners, and then of
/// their radii.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub(crate) edges: Vec<Edge>,
    pub(crate) groups: Vec<usize>,
    pub(crate) steps: proof::Proof<Split, Leaf>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Split {
    First,
    Group(usize),
    Cell(Division),
}

impl Divides for Split {
    fn division(&self) -> Option<&Division> {
        if let Self::Cell(division) = self { Some(division) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Leaf {
    Pair(Edge),
    Mean(Vec<(Edge, f64)>),
}

impl Extent for Leaf {
    fn numbers(&self) -> usize {
        if let Self::Mean(pairs) = self { 3 * pairs.len() } else { 2 }
    }
}

impl Proof {
    /// The range that connects every placement.
    pub(super) fn replay(&self, regions: &[Region]) -> Result<f64, Violation> {
        let mut checker = Checker::new(regions, &self.edges, &self.groups)?;
        Ok(self.steps.replay(&mut checker)?.max(longest_span(regions, &self.edges)))
    }
}

struct Checker<'a> {
    /// For each region, its group.
    groups: Vec<usize>,
    /// The number of groups.
    count: usize,
    cells: Cells<'a>,
}

impl<'a> Checker<'a> {
    fn new(regions: &'a [Region], edges: &[Edge], leaders: &[usize]) -> Result<Self, Violation> {
        check_subset("groups", leaders, regions.len())?;
        // A path through the listed regions completes the forest to a tree only if each group has one of them.
        let path = leaders.windows(2).map(|pair| [pair[0], pair[1]]);
        check::spanning_tree(
            regions.len(),
            &edges.iter().copied().chain(path).collect::<Vec<_>>(),
        )?;
        let (mut sets, mut numbers) = (UnionFind::new(regions.len()), vec![0; regions.len()]);
        edges.iter().for_each(|&[u, v]| _ = sets.union(u, v));
        let roots = sets.into_labeling();
        leaders.iter().enumerate().for_each(|(number, &leader)| numbers[roots[leader]] = number);
        let groups = roots.into_iter().map(|root| numbers[root]).collect();
        Ok(Self { groups, count: leaders.len(), cells: Cells::new(regions) })
    }

    /// Whether a region is cut off, if the case says so. A case that says both is empty, so either answer will do.
    fn is_cut_off(&self, path: &[Branch<Split>], region: usize) -> Option<bool> {
        let group = *self.groups.get(region)?;
        let says = |branch: &Branch<Split>| match *branch.split {
            Split::First if group <= branch.part + 1 => Some(group == branch.part + 1),
            Split::Group(split) if split == group => Some(branch.part == 0),
            _ => None,
        };
        if group == 0 { Some(false) } else { path.iter().find_map(says) }
    }

    /// The cells of two regions that the case has on opposite sides.
    fn across(
        &mut self,
        path: &[Branch<Split>],
        [u, v]: Edge,
        meter: &mut Meter,
    ) -> Result<[usize; 2], Flaw> {
        meter.charge(LEAF_WORK + 2 * path.len())?;
        let sides = self.is_cut_off(path, u).zip(self.is_cut_off(path, v));
        Flaw::unless(sides.is_some_and(|(a, b)| a != b), "its regions may be on one side")?;
        Ok([self.cells.find(path, u, meter)?, self.cells.find(path, v, meter)?])
    }

    fn pair(&mut self, path: &[Branch<Split>], pair: Edge, meter: &mut Meter) -> Result<f64, Flaw> {
        let cells = self.across(path, pair, meter)?.map(|cell| &self.cells[cell]);
        let corners = cells.map(|cell| cell.hull.corners());
        let longest = metered(meter, |budget| farthest(corners, budget))?;
        let beyond = cells.iter().flat_map(|cell| [cell.hull.radius(), cell.tolerance, cell.drift]);
        Ok((beyond.sum::<Exact>() + longest * (1.0 + 2.0 * Metric::error(2))).round_up())
    }

    fn mean(
        &mut self,
        path: &[Branch<Split>],
        pairs: &[(Edge, f64)],
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        let (pairs, weights): (Vec<Edge>, Vec<f64>) = pairs.iter().copied().unzip();
        let are_accepted = weights.iter().all(|weight| (MIN_WEIGHT..=1.0).contains(weight));
        Flaw::unless(are_accepted && !pairs.is_empty(), "it has no weight, or one out of range")?;
        let cells = pairs.iter().map(|&pair| self.across(path, pair, meter));
        let cells: Vec<Edge> = cells.collect::<Result<_, _>>()?;
        let all = || cells.as_flattened().iter().map(|&cell| &self.cells[cell]);
        meter.charge(all().map(|cell| cell.hull.corners().len()).fold(0, usize::saturating_add))?;
        // No two regions share a cell, so the cells can stand for them.
        let mean = Mean::new(&cells, |cell| &self.cells[cell].hull);
        meter.charge(mean.work())?;
        // Moving each point into its cell's hull changes no length by more than twice the greatest margin.
        let margin = all().map(|cell| (cell.tolerance + cell.drift).next_up()).fold(0.0, f64::max);
        Ok((mean.greatest(&weights).0 + 2.0 * margin).next_up())
    }
}

impl Rules for Checker<'_> {
    type Split = Split;
    type Leaf = Leaf;
    const SENSE: Sense = Sense::Withstand;

    fn parts(
        &mut self,
        path: &[Branch<Split>],
        split: &Split,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        match split {
            Split::First => Ok(self.count.saturating_sub(1)),
            Split::Group(group) => {
                Flaw::unless(*group < self.count, "there is no such group").map(|()| 2)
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
            Leaf::Pair(pair) => self.pair(path, *pair, meter),
            Leaf::Mean(pairs) => self.mean(path, pairs, meter),
        }
    }
}

/// The greatest distance between two sets of points, to within [`Metric::error`].
pub(crate) fn farthest([ours, theirs]: [&[Point]; 2], budget: &mut Budget) -> Result<f64, Stop> {
    if ours.len().saturating_mul(theirs.len()) <= FEW_PAIRS {
        budget.spend(ours.len() * theirs.len() / 2)?;
        let squares = ours.iter().flat_map(|p| theirs.iter().map(move |q| (p - q).norm_squared()));
        return Ok(squares.fold(0.0, f64::max).sqrt());
    }
    let sets = [ours, theirs].map(Region::points);
    let (longest, work) = Outline::new(&sets[0]).greatest_distance(&Outline::new(&sets[1]));
    budget.spend(work + CORNER_WORK * (ours.len() + theirs.len())).map(|()| longest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::{self, explore};

    #[test]
    fn every_cut_of_every_placement_is_in_a_case_whose_leaves_hold() {
        let (mut accepted, mut means) = (0, 0);
        for mut rng in geonetopt_testing::draws(150) {
            let regions = audit::regions(4, &mut rng);
            let mut checker = Checker::new(&regions, &[[1, 3]], &[0, 3, 2]).unwrap();
            let (groups, sides) = ([0, 1, 2, 1], [[false, true], [true, false], [true, true]]);
            let draw = |side: usize| {
                let ([first, second], points) =
                    (sides[side % 3], audit::placement(&regions, &mut rng));
                ([false, first, second], points, false)
            };
            let mut cuts: Vec<_> = (0..30).map(draw).collect();
            let split = |rng: &mut fastrand::Rng| match rng.u8(..6) {
                0 => Split::First,
                1 => Split::Group(rng.usize(1..4)),
                _ => Split::Cell(audit::division(4, rng)),
            };
            explore(&mut checker, split, &mut rng.fork(), |checker, path| {
                for (is_cut_off, points, is_covered) in &mut cuts {
                    let first = is_cut_off.iter().position(|&side| side);
                    let agrees = |branch: &Branch<Split>| match *branch.split {
                        Split::First => first == Some(branch.part + 1),
                        Split::Group(group) => is_cut_off[group] == (branch.part == 0),
                        Split::Cell(_) => true,
                    };
                    if !path.iter().all(agrees) || !audit::holds(&mut checker.cells, path, points) {
                        continue;
                    }
                    *is_covered = true;
                    let mut pairs = Vec::new();
                    for [u, v] in (0..25).map(|pair| [pair / 5, pair % 5]) {
                        let leaf = Leaf::Pair([u, v]);
                        if let Ok(bound) = checker.bound(path, &leaf, &mut Meter::default()) {
                            assert_ne!(is_cut_off[groups[u]], is_cut_off[groups[v]]);
                            assert!(bound >= (points[u] - points[v]).norm() - audit::NEAR);
                            accepted += 1;
                            pairs.extend((rng.u8(..3) == 0).then(|| ([u, v], rng.f64())));
                        }
                    }
                    pairs.truncate(3);
                    let square = |&([u, v], weight): &(Edge, f64)| {
                        weight * (points[u] - points[v]).norm_squared()
                    };
                    let total: f64 = pairs.iter().map(|(_, weight)| weight).sum();
                    let mean = pairs.iter().map(square).sum::<f64>() / total;
                    if let Ok(bound) =
                        checker.bound(path, &Leaf::Mean(pairs), &mut Meter::default())
                    {
                        assert!(bound >= mean.sqrt() - audit::NEAR);
                        means += 1;
                    }
                }
            });
            assert!(cuts.iter().all(|&(.., is_covered)| is_covered), "{regions:?}");
        }
        assert!(accepted > 10_000 && means > 1000, "{accepted}, {means}");
    }
}
