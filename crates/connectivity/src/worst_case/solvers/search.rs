//! Branch and bound on how a placement falls apart.
//!
//! # Why the range is safe
//!
//! A placement that needs more than the hardest one so far has a cut that no shorter edge crosses, and that
//! splits no group of the [`Frontier`]. A case stands for such placements with their cuts. It fixes the side of
//! some groups, and a cell for the points of some regions. The root's children differ in the first group that is
//! across from group 0, and the children of any case share out all that it stands for.
//!
//! Two regions that are known to be on opposite sides limit the range needed to the greatest distance between
//! their cells. Several such pairs also limit it to a [mean](crate::worst_case::verify::mean) of their lengths. A
//! case's bound is the least such limit. So no placement needs more than the hardest so far, or
//! than the bound of the tree of cases.

use std::collections::BTreeMap;

use fastrand::Rng;
use geonetopt_api::skeleton::{Allowance, Case, CaseTree, Child, Order, Step, Verdict};
use geonetopt_api::{Budget, Sense, Stop};
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::Edge;

use super::Incumbent;
use super::cells::Cells;
use super::cut::{Cut, closest};
use super::frontier::Frontier;
use super::trial::{Trial, Weighed};
use crate::cells::Divides;
use crate::worst_case::verify::proof::{Leaf, Split};

/// The most cases and cells that a search holds. Each limit is some hundred megabytes.
const MAX_CASES: usize = 4_000_000;
const MAX_CELLS: usize = 1_000_000;

/// The most work to set up the search, in any case and for each unit of moving all points once. Polygons with so
/// many crossings that this does not suffice would not fit in memory.
const SETUP_WORK: u64 = 500_000_000;
const SETUP_FACTOR: u64 = 100;

/// The units of work to make a case or visit it, and for each decision or pair of regions that this looks at.
const CASE_WORK: usize = 80;
const LOOK_WORK: usize = 8;

/// What sets a case apart from its siblings.
#[derive(Clone, Copy)]
pub(super) enum Decision {
    /// This is the first group that is cut off from group 0.
    First(usize),
    /// Whether a group is cut off with the first.
    Side(usize, bool),
    /// A region's point is in this cell.
    Place(usize, usize),
}

/// What the decisions on the way to a case add up to.
#[derive(Clone, Default)]
pub(super) struct State {
    /// Zero at the root.
    first: usize,
    sides: BTreeMap<usize, bool>,
    cells: BTreeMap<usize, usize>,
}

impl State {
    /// Adds a decision, unless a later one overrides it.
    fn inherit(&mut self, decision: Decision) {
        match decision {
            Decision::First(group) => self.first = group,
            Decision::Side(group, side) => _ = self.sides.insert(group, side),
            Decision::Place(region, cell) => _ = self.cells.entry(region).or_insert(cell),
        }
    }

    pub(super) fn is_cut_off(&self, group: usize) -> Option<bool> {
        if group <= self.first {
            Some(group == self.first)
        } else {
            self.sides.get(&group).copied()
        }
    }

    /// The groups that are known to be cut off, in rising order.
    pub(super) fn side(&self) -> Vec<usize> {
        let others = self.sides.iter().filter(|(_, side)| **side).map(|(group, _)| *group);
        [self.first].into_iter().chain(others).collect()
    }

    pub(super) fn cell(&self, region: usize) -> usize {
        self.cells.get(&region).copied().unwrap_or(region)
    }
}

pub(super) struct Search<'a> {
    pub tree: CaseTree<Decision, (), Split, Leaf>,
    brancher: Brancher<'a>,
}

/// Looks at cases, and splits them.
struct Brancher<'a> {
    frontier: Frontier,
    cells: Cells<'a>,
    /// Room for the points of a [`Trial`].
    points: Vec<Point>,
    rng: Rng,
}

impl<'a> Search<'a> {
    /// A search that records itself if it is for a proof. There is none if setting it up takes too much work.
    pub(super) fn new(
        best: &Incumbent<'a>,
        frontier: Frontier,
        is_for_proof: bool,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let work = Allowance::work(SETUP_WORK + SETUP_FACTOR * best.setup.sweep_work as u64);
        let regions = frontier.regions.iter().map(|&at| &best.setup.regions[at]);
        let cells = budget.within(work, |budget| Cells::new(regions, is_for_proof, budget))?;
        let tree = CaseTree::new(Sense::Withstand, Order::BestFirst, MAX_CASES, best.bound(), ());
        let points = vec![Point::origin(); frontier.regions.len()];
        Ok(cells.map(|cells| Self {
            tree: if is_for_proof { tree.recording() } else { tree },
            brancher: Brancher { frontier, cells, points, rng: Rng::with_seed(best.seed()) },
        }))
    }

    /// Visits the case with the greatest bound.
    pub(super) fn step(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, Stop> {
        let brancher = &mut self.brancher;
        let step = best.search_step(&mut self.tree, budget, |mut case, best, budget| {
            brancher.visit(&mut case, best, budget)
        })?;
        Ok(if self.is_full() { Step::Done } else { step })
    }

    /// Whether the search has reached a limit on its memory.
    pub(super) fn is_full(&self) -> bool {
        self.tree.is_full() || self.brancher.cells.len() > MAX_CELLS
    }
}

impl Brancher<'_> {
    fn visit(
        &mut self,
        case: &mut Case<Decision, (), Split, Leaf>,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Verdict<Decision>, Stop> {
        let mut state = State::default();
        let depth = case.decisions().map(|&decision| state.inherit(decision)).count();
        budget.spend(CASE_WORK + LOOK_WORK * depth)?;
        let decisions = if depth == 0 {
            (1..self.frontier.members.len()).map(Decision::First).collect()
        } else if let Some((pair, culprit)) = self.try_case(case, &state, best, budget)?
            && let Some(decisions) = self.decisions(&state, pair, culprit, budget)?
        {
            decisions
        } else {
            return Ok(Verdict::Close);
        };
        let limits = decisions.iter().map(|&decision| self.limit(&state, decision, budget));
        let limits: Vec<(f64, Edge)> = limits.collect::<Result<_, _>>()?;
        if let Some((record, &mut place)) = case.record() {
            let split = self.name(&state, decisions.first());
            record.reserve(split.division().map_or(0, |division| division.pieces.len()));
            record.split(place, split, decisions.len());
            for (part, &(limit, pair)) in limits.iter().enumerate() {
                let leaf = || Leaf::Pair(pair.map(|region| self.frontier.regions[region]));
                record.support(record.part(place, part), limit, leaf);
            }
        }
        let child = |(decision, (limit, _))| Child { decision, state: (), bound: Some(limit) };
        Ok(Verdict::Split(decisions.into_iter().zip(limits).map(child).collect()))
    }

    /// The split whose first part has this decision, as a proof has it.
    fn name(&self, state: &State, first: Option<&Decision>) -> Split {
        match first {
            None | Some(Decision::First(_)) => Split::First,
            Some(&Decision::Side(group, _)) => Split::Group(group),
            Some(&Decision::Place(region, _)) => {
                Split::Cell(self.cells.division(state.cell(region), self.frontier.regions[region]))
            }
        }
    }

    /// Makes a [`Trial`], offers its placement, and tightens the case's bound. Unless that prunes the case, returns the
    /// closest pair across the cut, and perhaps the region whose cell should be split.
    fn try_case(
        &mut self,
        case: &mut Case<Decision, (), Split, Leaf>,
        state: &State,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Option<(Edge, Option<usize>)>, Stop> {
        let frontier = &self.frontier;
        let named = |pair: Edge| pair.map(|at| frontier.regions[at]);
        let mut trial = Trial::new(frontier, &self.cells, state, &mut self.points, budget)?;
        trial.spread(case.bound(), budget)?;
        let limits = (best.cutoff(), case.bound());
        let support = |Weighed { bound, pairs, .. }: &Weighed| {
            let pairs = pairs.iter().map(|&(pair, weight)| (named(pair), weight));
            case.support(*bound, || Leaf::Mean(pairs.collect()));
        };
        let culprit = trial.weigh(limits, support, budget)?;
        let (width, pair) =
            closest(trial.pairs.iter().copied(), |at| trial.points[at], frontier.range);
        if width > best.value() {
            let pairs: Vec<Edge> = trial.pairs.iter().copied().map(named).collect();
            let start =
                |region| trial.points[frontier.regions.partition_point(|&other| other < region)];
            let cut = Cut::new(best.setup, &pairs, start, frontier.range);
            if let Some(stretched) = cut.stretch(1.0, best.value(), &mut self.rng, budget) {
                stretched.offer(best);
            }
            budget.spend(best.setup.regions.len())?;
        }
        Ok(pair.filter(|_| case.bound() > best.cutoff()).map(|pair| (pair, culprit)))
    }

    /// The ways to do something about the closest pair across the cut, unless its cells are too small to split.
    fn decisions(
        &mut self,
        state: &State,
        pair: Edge,
        culprit: Option<usize>,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Decision>>, Stop> {
        let group = self.frontier.groups[pair[1]];
        if state.is_cut_off(group).is_none() {
            return Ok(Some(vec![Decision::Side(group, true), Decision::Side(group, false)]));
        }
        let size = |region: usize| self.cells[state.cell(region)].size;
        let larger = pair[usize::from(size(pair[1]) > size(pair[0]))];
        let region = culprit.filter(|&region| size(region) > 0.0).unwrap_or(larger);
        if size(region) == 0.0 {
            return Ok(None);
        }
        let cells = self.cells.split(state.cell(region), budget)?;
        Ok((!cells.is_empty())
            .then(|| cells.into_iter().map(|cell| Decision::Place(region, cell)).collect()))
    }

    /// The least limit from the pairs across the cut that a further decision bears on, and the pair that gives
    /// it. It is infinite if there is no such pair.
    fn limit(
        &self,
        state: &State,
        decision: Decision,
        budget: &mut Budget,
    ) -> Result<(f64, Edge), Stop> {
        let mut state = state.clone();
        let regions = match &decision {
            Decision::First(group) | Decision::Side(group, _) => &self.frontier.members[*group],
            Decision::Place(region, _) => {
                state.cells.remove(region);
                std::slice::from_ref(region)
            }
        };
        state.inherit(decision);
        budget.spend(CASE_WORK)?;
        let side = |region: usize| state.is_cut_off(self.frontier.groups[region]);
        let mut least = (f64::INFINITY, [0; 2]);
        for &region in regions {
            budget.spend(self.frontier.near[region].len())?;
            let across = |other: &&usize| side(**other).is_some() && side(**other) != side(region);
            for &other in self.frontier.near[region].iter().filter(across) {
                let cells = [state.cell(region), state.cell(other)];
                let limit = self.cells.greatest_distance(cells, budget)?;
                if limit < least.0 {
                    least = (limit, [region, other]);
                }
            }
        }
        Ok(least)
    }
}
