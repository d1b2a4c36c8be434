//! The look at one case: a hard placement in it, and a bound from the pairs that hold that placement back.

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::Edge;

use super::cells::Cells;
use super::frontier::Frontier;
use super::search::State;
use super::weighing::Weighing;
use crate::worst_case::verify::mean::{MIN_WEIGHT, Mean};

/// The most pairs in a mean, and the most work to evaluate it once. Few pairs are tight at a local optimum.
const MAX_PAIRS: usize = 6;
const MAX_MEAN_WORK: usize = 20_000;

/// The most means for one case. Each takes in the pairs that the one before has left too short.
const MAX_MEANS: usize = 3;

/// The units of work to look at a pair, and to set up a mean.
const LOOK_WORK: usize = 8;
const MEAN_WORK: usize = 100;

/// A placement of the regions at a cut. Groups whose side is open count as not cut off.
pub(super) struct Trial<'a> {
    frontier: &'a Frontier,
    cells: &'a Cells<'a>,
    state: &'a State,
    /// The pairs across the cut, each with the end that is cut off first.
    pub pairs: Vec<Edge>,
    /// For each region of the frontier. Only the ends of the pairs are placed.
    pub points: &'a mut [Point],
}

/// A bound on a case, from weights on some pairs.
pub(super) struct Weighed {
    pub bound: f64,
    pub pairs: Vec<(Edge, f64)>,
    /// The region whose cell is most to blame for the difference between the bound and the placement.
    pub culprit: usize,
}

impl<'a> Trial<'a> {
    /// Puts each point at the sample of its cell.
    pub(super) fn new(
        frontier: &'a Frontier,
        cells: &'a Cells<'a>,
        state: &'a State,
        points: &'a mut [Point],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let side = state.side();
        budget.spend(LOOK_WORK * frontier.pairs_from(&side))?;
        let pairs: Vec<Edge> = frontier.crossings(&side).collect();
        pairs.as_flattened().iter().for_each(|&end| points[end] = cells[state.cell(end)].sample);
        Ok(Self { frontier, cells, state, pairs, points })
    }

    fn square(&self, [u, v]: Edge) -> f64 {
        (self.points[u] - self.points[v]).norm_squared()
    }

    fn is_cut_off(&self, region: usize) -> Option<bool> {
        self.state.is_cut_off(self.frontier.groups[region])
    }

    /// Moves each end of a pair that is shorter than `bound` to where its cell has the most room. Without that, the
    /// search would split the cells of regions that can simply get out of the way.
    pub(super) fn spread(&mut self, bound: f64, budget: &mut Budget) -> Result<(), Stop> {
        for end in [1, 0] {
            budget.spend(self.pairs.len())?;
            let short = self.pairs.iter().filter(|&&pair| self.square(pair) < bound * bound);
            let mut movers: Vec<usize> = short.map(|pair| pair[end]).collect();
            movers.sort_unstable();
            movers.dedup();
            for mover in movers.into_iter().filter(|&at| self.cells[self.state.cell(at)].size > 0.0)
            {
                let near = &self.frontier.near[mover];
                budget.spend(LOOK_WORK + 2 * near.len())?;
                let across =
                    near.iter().filter(|&&at| (self.is_cut_off(at) == Some(true)) == (end == 1));
                let others: Vec<Point> = across.map(|&at| self.points[at]).collect();
                let (cell, here) = (self.state.cell(mover), self.points[mover]);
                self.points[mover] = self.cells.refuge(cell, here, &others, budget)?;
            }
        }
        Ok(())
    }

    /// Bounds the case by means of the shortest pairs whose sides are known, and moves the points to where those
    /// suggest. Passes each mean to `support`. Returns the last one's culprit, if the shortest pair of all is in it.
    pub(super) fn weigh(
        &mut self,
        (cutoff, mut bound): (f64, f64),
        mut support: impl FnMut(&Weighed),
        budget: &mut Budget,
    ) -> Result<Option<usize>, Stop> {
        let mut last: Option<Weighed> = None;
        for round in 0..=MAX_MEANS {
            budget.spend(LOOK_WORK * self.pairs.len())?;
            let mut ranked: Vec<(u64, Edge)> =
                self.pairs.iter().map(|&pair| (self.square(pair).to_bits(), pair)).collect();
            let Some(&(_, [u, v])) = ranked.iter().min() else { break };
            let (known, culprit) =
                last.map_or((Vec::new(), None), |last| (last.pairs, Some(last.culprit)));
            if known.iter().any(|&(pair, _)| pair == [u, v] || pair == [v, u]) {
                return Ok(culprit);
            }
            let is_smooth = [u, v].iter().any(|&end| self.cells[self.state.cell(end)].is_smooth());
            if round == MAX_MEANS || !is_smooth || self.is_cut_off(v).is_none() {
                break;
            }
            ranked.retain(|&(_, [_, v])| self.is_cut_off(v).is_some());
            ranked.sort_unstable();
            let tight = known.into_iter().filter(|&(_, weight)| weight > MIN_WEIGHT);
            let tight = tight
                .map(|([a, b], _)| if self.is_cut_off(a) == Some(true) { [a, b] } else { [b, a] });
            let mut chosen: Vec<Edge> = tight.take(MAX_PAIRS - 1).collect();
            for (_, pair) in ranked.into_iter().take(MAX_PAIRS) {
                chosen
                    .extend((chosen.len() < MAX_PAIRS && !chosen.contains(&pair)).then_some(pair));
            }
            let Some(weighed) = self.weigh_pairs(chosen, cutoff, budget)? else { break };
            support(&weighed);
            bound = bound.min(weighed.bound);
            if bound <= cutoff {
                break;
            }
            self.spread(bound, budget)?;
            last = Some(weighed);
        }
        Ok(None)
    }

    /// Weighs as many of these pairs as is affordable, unless that is only one.
    fn weigh_pairs(
        &mut self,
        mut pairs: Vec<Edge>,
        cutoff: f64,
        budget: &mut Budget,
    ) -> Result<Option<Weighed>, Stop> {
        let (cells, state) = (self.cells, self.state);
        let mean_of = |pairs: &[Edge]| Mean::new(pairs, |end| &cells[state.cell(end)].hull);
        let mean = loop {
            if pairs.len() < 2 {
                return Ok(None);
            }
            let corners =
                pairs.as_flattened().iter().map(|&end| cells[state.cell(end)].hull.corners().len());
            budget.spend(2 * MEAN_WORK + corners.sum::<usize>())?;
            let turned: Vec<Edge> = pairs.iter().map(|&[u, v]| [v, u]).collect();
            let (mut mean, other) = (mean_of(&pairs), mean_of(&turned));
            let is_turned = other.work() < mean.work();
            if is_turned {
                mean = other;
            }
            if mean.work() <= MAX_MEAN_WORK {
                pairs = if is_turned { turned } else { pairs };
                break mean;
            }
            pairs.pop();
        };
        let margins = pairs.as_flattened().iter().map(|&end| cells.margin(state.cell(end)));
        let margin = 2.0 * margins.fold(0.0, f64::max);
        let weighing = Weighing::new(&mean, pairs.len(), cutoff - margin, budget)?;
        for (place, pair) in pairs.iter().enumerate() {
            for (end, &region) in pair.iter().enumerate() {
                self.points[region] =
                    cells.nearest(state.cell(region), weighing.average(place, end), budget)?;
            }
        }
        let by_length =
            |a: &usize, b: &usize| self.square(pairs[*a]).total_cmp(&self.square(pairs[*b]));
        let shortest = (0..pairs.len()).min_by(by_length).unwrap_or(0);
        let [first, second] =
            [0, 1].map(|end| weighing.scatter(shortest, end, self.points[pairs[shortest][end]]));
        Ok(Some(Weighed {
            bound: (weighing.bound + margin).next_up(),
            culprit: pairs[shortest][usize::from(second > first)],
            pairs: pairs.into_iter().zip(weighing.weights).collect(),
        }))
    }
}
