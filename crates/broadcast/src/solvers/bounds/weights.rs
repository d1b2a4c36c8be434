//! The passes that find the weights and tolls of the [linear program](super), and the witness that they give.

use std::collections::VecDeque;

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, SolveError, Stage, Stop};

use super::arcs::{Arcs, Around};
use super::{ascent, grant};
use crate::Witness;
use crate::roles::whole_units;
use crate::solvers::{Incumbent, Kernel};

/// The usual cost has at least two to the power of this many units. Rounding to them loses less than the ascent
/// leaves open.
const UNIT_BITS: i32 = 14;

/// The ascent treats a node that costs more than this many usual ones as if it cost just that, so that `f32` can
/// resolve its slacks.
const DEAREST: f64 = 1e4;

/// The most passes of the ascent, in all and for each node. Later ones gain next to nothing.
const MAX_PASSES: usize = 400;
const PASSES_PER_NODE: usize = 2;

/// Multipliers are granted after so many passes, whenever their number has grown by the factor, and at the end.
const FIRST_GRANT: usize = 2;
const GRANT_FACTOR: usize = 3;

/// With more work than this in a pass, no run is long enough for a bound, and its check would be slow too.
const MAX_PASS_WORK: u64 = 500_000_000;

/// The first bound takes five passes. It is not begun unless the work budget has room for twice as many.
const LEAST_PASSES: u64 = 10;

/// Before any search, the weights get their first bound, and this much work or one part in so many of what is left if
/// that is less. On a small instance it is all that they need, so the outcome has a good witness even if a search then
/// ends the run.
const HEAD_START: u64 = 30_000_000;
const HEAD_START_PARTS: u64 = 4;

/// The arcs that one job prepares for a pass.
const ARCS_PER_JOB: usize = 1 << 16;

/// One pass over the nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// Enters the costs and the first weights.
    Load,
    /// The ascent, after so many passes of it.
    Ascend(usize),
    /// Rounds the multipliers.
    Grant,
    Mend,
    /// Mends, and offers the witness.
    Offer,
}

/// The search for the multipliers, which is advanced in steps.
pub(in crate::solvers) struct Weights<'a> {
    kernel: &'a Kernel,
    layout: Arcs<'a>,
    /// The mean cost of the nodes that the first solution pays for, and the power of two that is the unit.
    usual_cost: f64,
    exponent: i32,
    ascent: Multipliers<ascent::Node, ascent::Arc, f32>,
    granted: Multipliers<grant::Node, grant::Arc, i64>,
    /// The passes to come, and the next batch of the first of them.
    passes: VecDeque<Pass>,
    batch: usize,
    has_offered: bool,
}

struct Multipliers<N, A, F> {
    nodes: Vec<N>,
    arcs: Vec<A>,
    /// That of the row that says that the message starts once.
    start_fee: F,
}

impl<N: Clone + Default, A: Clone + Default, F: Default> Multipliers<N, A, F> {
    fn new(nodes: usize, arcs: usize) -> Self {
        let (nodes, arcs) = (vec![N::default(); nodes], vec![A::default(); arcs]);
        Self { nodes, arcs, start_fee: F::default() }
    }
}

impl<'a> Weights<'a> {
    /// Offers the bound of the forced nodes, and takes the first steps as a stage of their own. `None` if no more is
    /// to be had with the work that is left.
    pub(in crate::solvers) fn with_head_start(
        best: &mut Incumbent,
        kernel: &'a Kernel,
        budget: &mut Budget,
    ) -> Result<Option<Self>, SolveError> {
        let (anchor, reductions) = kernel.reductions();
        let (weights, tolls) = (Vec::new(), Vec::new());
        let forced = Witness::Reduced { anchor, reductions, weights, tolls, exponent: 0 };
        best.credit(Stage::Relaxation, |best| best.offer_witness(kernel.forced_cost, forced));

        let Some(mut weights) = Self::new(best, kernel, budget)? else { return Ok(None) };
        let end = budget.spent() + HEAD_START.min(budget.left() / HEAD_START_PARTS);
        let is_due = |weights: &Self, spent: u64| {
            !weights.passes.is_empty() && (spent < end || !weights.has_offered)
        };
        while is_due(&weights, budget.spent()) && best.witnessed() < best.cutoff() {
            best.credit(Stage::Relaxation, |best| weights.step(best, budget))?;
            best.report(budget)?;
        }
        Ok(Some(weights))
    }

    fn new(
        best: &Incumbent,
        kernel: &'a Kernel,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let usual_cost = kernel.usual_cost(best);
        if best.is_settled() || usual_cost == 0.0 {
            return Ok(None);
        }
        budget.spend(2 * kernel.graph.edge_count())?;
        let layout = Arcs::new(kernel);
        let is_affordable =
            layout.pass_work() as u64 <= MAX_PASS_WORK.min(budget.left() / LEAST_PASSES);
        Ok(is_affordable.then(|| Self {
            kernel,
            usual_cost,
            exponent: usual_cost.log2().floor() as i32 - UNIT_BITS,
            ascent: Multipliers::new(kernel.len(), layout.len()),
            granted: Multipliers::new(kernel.len(), layout.len()),
            layout,
            passes: schedule(MAX_PASSES.min(PASSES_PER_NODE * kernel.len())),
            batch: 0,
            has_offered: false,
        }))
    }

    /// Works on one batch of nodes, and offers the witness whenever all have been granted and mended.
    pub(in crate::solvers) fn step(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        let Some(&pass) = self.passes.front() else { return Ok(Step::Done) };
        match pass {
            Pass::Load => self.load(budget)?,
            Pass::Ascend(done) => self.ascend(done, budget)?,
            Pass::Grant => self.grant(budget)?,
            Pass::Mend | Pass::Offer => self.mend(budget)?,
        }
        self.batch = (self.batch + 1) % self.layout.batches();
        if self.batch == 0 && self.passes.pop_front() == Some(Pass::Offer) {
            self.offer(best);
            self.has_offered = true;
        }
        Ok(Step::More)
    }

    fn load(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (kernel, usual_cost) = (self.kernel, self.usual_cost);
        let update = |node, own: &mut ascent::Node, around: &Around, arcs: &mut _, (): &mut ()| {
            // These weights add up to about the usual cost in a neighbourhood.
            if kernel.has_weight(node) {
                own.weight = 1.0 / (kernel.graph.neighbors(node).len() + 1) as f32;
            }
            ascent::load(
                *own,
                (kernel.state.costs[node] / usual_cost).min(DEAREST) as f32,
                around,
                arcs,
            );
        };
        let Multipliers { nodes, arcs, .. } = &mut self.ascent;
        self.layout.update_batch(self.batch, (nodes, arcs), budget, update)
    }

    fn ascend(&mut self, done: usize, budget: &mut Budget) -> Result<(), Stop> {
        let (kernel, Multipliers { nodes, arcs, start_fee }) = (self.kernel, &mut self.ascent);
        let (stride, now) = (ascent::Stride::after(done), ascent::sharpness(done));
        if self.batch == 0 {
            budget.try_map(arcs.chunks_mut(ARCS_PER_JOB).collect(), |arcs, budget| {
                arcs.iter_mut().for_each(|arc| arc.begin_pass(stride));
                budget.spend(arcs.len())
            })?;
            if !self.layout.firsts.is_empty() {
                *start_fee += ascent::balance(self.layout.firsts.iter().copied(), arcs, now);
            }
        }
        let update =
            |node, own: &mut ascent::Node, around: &Around, arcs: &mut _, shifts: &mut _| {
                if kernel.has_fee(node) {
                    own.fee += ascent::balance(around.own.clone(), arcs, now);
                }
                let weight = kernel.has_weight(node).then_some(&mut own.weight);
                ascent::ascend(weight, around, (arcs, shifts), now);
            };
        self.layout.update_batch(self.batch, (nodes, arcs), budget, update)
    }

    fn grant(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (kernel, unit) = (self.kernel, self.unit());
        let (ascent, granted) = (&self.ascent, &mut self.granted);
        if self.batch == 0 {
            budget.spend(granted.arcs.len() / 2)?;
            let units = |value: f32| f64::from(value) * (self.usual_cost / unit);
            for (new, old) in granted.nodes.iter_mut().zip(&ascent.nodes) {
                *new = grant::Node {
                    weight: units(old.weight) as u32,
                    fee: (units(old.fee) as i32).into(),
                };
            }
            for (new, old) in granted.arcs.iter_mut().zip(&ascent.arcs) {
                *new = grant::Arc { toll: units(old.toll) as u32, slack: 0 };
            }
            granted.start_fee = (units(ascent.start_fee) as i32).into();
            self.layout.firsts.iter().for_each(|&arc| granted.arcs[arc].slack -= granted.start_fee);
        }
        let update = |node, own: &mut grant::Node, around: &Around, arcs: &mut _, (): &mut ()| {
            grant::load(*own, whole_units(kernel.state.costs[node], unit), around, arcs);
        };
        self.layout.update_batch(
            self.batch,
            (&mut granted.nodes, &mut granted.arcs),
            budget,
            update,
        )
    }

    fn mend(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (kernel, Multipliers { nodes, arcs, .. }) = (self.kernel, &mut self.granted);
        let update = |node, own: &mut grant::Node, around: &Around, arcs: &mut _, (): &mut ()| {
            grant::mend(kernel.has_weight(node).then_some(&mut own.weight), around, arcs);
        };
        self.layout.update_batch(self.batch, (nodes, arcs), budget, update)
    }

    /// For each node, about how far it is active in the linear program's solution.
    pub(in crate::solvers) fn shares(&self) -> Vec<f32> {
        let share = |node| self.layout.to(node).map(|arc| self.ascent.arcs[arc].flow).sum();
        (0..self.kernel.len()).map(share).collect()
    }

    fn unit(&self) -> f64 {
        2_f64.powi(self.exponent)
    }

    /// The Lagrangian bound of the granted multipliers, in units.
    fn granted_bound(&self) -> i128 {
        let Multipliers { nodes, arcs, start_fee } = &self.granted;
        let firsts = self.layout.firsts.iter().map(|&arc| arcs[arc].slack + start_fee);
        let terms = nodes.iter().enumerate().map(|(node, own)| {
            let heard =
                self.layout.to(node).filter(|arc| self.layout.firsts.binary_search(arc).is_err());
            let slack = heard.map(|arc| arcs[arc].slack + own.fee).min().unwrap_or(0);
            i64::from(own.weight) + if self.kernel.has_fee(node) { slack } else { slack.min(0) }
        });
        terms.chain(firsts.min()).map(i128::from).sum()
    }

    fn offer(&self, best: &mut Incumbent) {
        let (kernel, Multipliers { nodes, arcs, .. }) = (self.kernel, &self.granted);
        let bound =
            kernel.forced_cost + best.instance.round_up(self.granted_bound() as f64 * self.unit());
        if bound <= best.witnessed() {
            return;
        }
        let (mut weights, mut tolls) = (Vec::new(), Vec::new());
        for (node, own) in nodes.iter().enumerate() {
            let original = kernel.original(node);
            weights.extend((own.weight > 0).then_some((original, own.weight)));
            for arc in self.layout.to(node).filter(|&arc| arcs[arc].toll > 0) {
                tolls.push((kernel.original(self.layout.sender(arc)), original, arcs[arc].toll));
            }
        }
        let ((anchor, reductions), exponent) = (kernel.reductions(), self.exponent);
        best.offer_witness(
            bound,
            Witness::Reduced { anchor, reductions, weights, tolls, exponent },
        );
    }
}

impl Kernel {
    fn has_weight(&self, node: usize) -> bool {
        self.state.must_hear[node] && !self.state.is_fed[node]
    }

    /// Whether exactly one arc into the node is used.
    fn has_fee(&self, node: usize) -> bool {
        self.state.is_forced[node] && !self.state.in_trunk[node] && !self.state.has_hop_limit
    }
}

fn schedule(ascents: usize) -> VecDeque<Pass> {
    let (mut passes, mut next_grant) = (VecDeque::from([Pass::Load]), FIRST_GRANT);
    for done in 0..ascents {
        passes.push_back(Pass::Ascend(done));
        if done + 1 == next_grant.min(ascents) {
            passes.push_back(Pass::Grant);
            passes.extend((next_grant > FIRST_GRANT).then_some(Pass::Mend));
            passes.push_back(Pass::Offer);
            next_grant *= GRANT_FACTOR;
        }
    }
    passes
}
