//! Weights near the optimum of the [linear program](super), by coordinate ascent on an exponential penalty.
//!
//! The inequality of an arc gives way to the penalty `pressure / sharpness`, where
//! `pressure = exp(sharpness · (load − 1))`. The objective less all penalties is concave. It is greatest along
//! `weight(v)` where the pressures of the arcs that enter N\[v\] add up to 1. Each pass moves every weight there,
//! and the sharpness rises from pass to pass.
//!
//! Those weights only guide the search, and may overload an arc. The witness has the `granted` weights, which are
//! whole numbers, and each of which is cut to the room that its arcs have left.

use std::collections::VecDeque;

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, SolveError, Stage, Stop};
use geonetopt_graph_algos::Graph;

use super::arcs::{Arcs, pass_work};
use crate::Witness;
use crate::solvers::{Incumbent, Kernel};

/// A granted weight of 1. Rounding down to this resolution loses less than the ascent leaves open.
const UNIT: u32 = 1 << 12;

/// The most passes of the ascent. Later ones gain next to nothing.
const MAX_PASSES: usize = 100;

/// Weights are granted after the first pass, whenever the number of passes has grown by this factor, and at the end.
const GRANT_FACTOR: usize = 3;

/// With more work than this in a pass, no run is long enough for a bound, and its check would be slow too.
const MAX_PASS_WORK: u64 = 1_000_000_000;

/// The first bound takes three passes. It is not begun unless the work budget has room for twice as many.
const LEAST_PASSES: u64 = 6;

/// The weights get this much work before any search, or one part in so many of what is left if that is less. On a
/// small instance it is all that they need, so the outcome has a good witness even if a search then ends the run.
const HEAD_START: u64 = 30_000_000;
const HEAD_START_PARTS: u64 = 4;

/// The sharpness of the first pass, which is low because the weights are far off. That of a later pass is the base
/// plus the rise for each pass before it. All three were found by trial on points and graphs.
const FIRST_SHARPNESS: f32 = 12.0;
const BASE_SHARPNESS: f32 = 20.0;
const SHARPNESS_RISE: f32 = 1.2;

/// Exponents are kept within this, and sums of pressures above the other, so that `f32` holds all results.
const MAX_EXPONENT: f32 = 30.0;
const LEAST_PRESSURE: f32 = 1e-20;

/// The arcs that one job prepares for a pass.
const ARCS_PER_JOB: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Node {
    weight: f32,
    granted: u32,
}

#[derive(Clone, Copy, Default)]
struct Arc {
    load: f32,
    pressure: f32,
    /// The load of the granted weights. It never passes [`UNIT`].
    granted: u32,
}

/// One pass over the nodes.
#[derive(Clone, Copy)]
enum Pass {
    /// Adds up the loads of the first weights.
    Load,
    Ascend {
        sharpness: f32,
    },
    /// Grants each node its weight, as far as that fits.
    Grant,
    /// Grants each node the room that is left.
    Fill,
}

/// The ascent, which is advanced in steps.
pub(in crate::solvers) struct Weights<'a> {
    kernel: &'a Kernel,
    layout: Arcs<'a>,
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
    /// The passes to come, and the next batch of the first of them.
    passes: VecDeque<Pass>,
    batch: usize,
}

impl<'a> Weights<'a> {
    /// Takes the first steps, as a stage of their own. `None` if no bound is to be had with the work that is left.
    pub(in crate::solvers) fn with_head_start(
        best: &mut Incumbent,
        kernel: &'a Kernel,
        budget: &mut Budget,
    ) -> Result<Option<Self>, SolveError> {
        let Some(mut weights) = Self::new(kernel, budget)? else { return Ok(None) };
        let end = budget.spent() + HEAD_START.min(budget.left() / HEAD_START_PARTS);
        while budget.spent() < end && !weights.passes.is_empty() && !best.is_settled() {
            best.stage(Stage::Relaxation, budget, |best, budget| {
                weights.step(best, budget).map(drop)
            })?;
        }
        Ok(Some(weights))
    }

    fn new(kernel: &'a Kernel, budget: &mut Budget) -> Result<Option<Self>, Stop> {
        let graph = &kernel.graph;
        let is_affordable =
            pass_work(graph) as u64 <= MAX_PASS_WORK.min(budget.left() / LEAST_PASSES);
        let first = (0..kernel.len()).find(|&node| !kernel.state.is_fed[node]);
        let Some(first) = first.filter(|_| is_affordable) else { return Ok(None) };
        budget.spend(2 * graph.edge_count())?;
        Ok(Some(Self {
            kernel,
            layout: Arcs::new(graph, first),
            nodes: (0..kernel.len()).map(|node| Node::new(graph, node)).collect(),
            arcs: vec![Arc::default(); 2 * graph.edge_count()],
            passes: schedule(MAX_PASSES.min(kernel.len())),
            batch: 0,
        }))
    }

    /// Works on one batch of nodes, and offers the weights whenever all have been granted.
    pub(in crate::solvers) fn step(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        let Some(&pass) = self.passes.front() else { return Ok(Step::Done) };
        if self.batch == 0 {
            budget.try_map(self.arcs.chunks_mut(ARCS_PER_JOB).collect(), |arcs, budget| {
                arcs.iter_mut().for_each(|arc| pass.prepare(arc));
                budget.spend(arcs.len())
            })?;
        }
        let update = |node: &mut _, entering: &_, arcs: &mut _| pass.update(node, entering, arcs);
        self.layout.update_batch(self.batch, &mut self.nodes, &mut self.arcs, budget, update)?;
        self.batch = (self.batch + 1) % self.layout.batches();
        if self.batch == 0 && matches!(self.passes.pop_front(), Some(Pass::Grant | Pass::Fill)) {
            self.offer(best);
        }
        Ok(Step::More)
    }

    fn offer(&self, best: &mut Incumbent) {
        let kernel = self.kernel;
        let must_hear = |node| best.instance.must_hear(kernel.original(node));
        let granted = |node: usize| if must_hear(node) { self.nodes[node].granted } else { 0 };
        let weight_near = |node| kernel.near(node).map(granted).map(u64::from).sum::<u64>();
        let first = (0..best.instance.source().map_or(kernel.len(), |_| 1))
            .map(weight_near)
            .max()
            .unwrap_or(0);
        let total: u64 = (0..kernel.len()).map(granted).map(u64::from).sum();
        let bound = 1 + (total - first).div_ceil(UNIT.into());
        let weighted = (0..kernel.len()).filter(|&node| granted(node) > 0);
        let weights = weighted.map(|node| (kernel.original(node), granted(node))).collect();
        best.offer_witness(
            best.instance.least_cost_of(bound as usize),
            Witness::Weights { weights, unit: UNIT },
        );
    }
}

fn schedule(ascents: usize) -> VecDeque<Pass> {
    let first = [Pass::Load, Pass::Ascend { sharpness: FIRST_SHARPNESS }, Pass::Grant];
    let (mut passes, mut next_grant) = (VecDeque::from(first), GRANT_FACTOR);
    for done in 1..ascents {
        passes.push_back(Pass::Ascend { sharpness: BASE_SHARPNESS + SHARPNESS_RISE * done as f32 });
        if done + 1 == next_grant.min(ascents) {
            passes.extend([Pass::Grant, Pass::Fill]);
            next_grant *= GRANT_FACTOR;
        }
    }
    passes
}

impl Node {
    /// These weights add up to about 1 in a neighbourhood.
    fn new(graph: &Graph, node: usize) -> Self {
        Self { weight: 1.0 / (graph.neighbors(node).len() + 1) as f32, granted: 0 }
    }

    fn ascend(&mut self, sharpness: f32, entering: &[usize], arcs: &mut [Arc]) {
        let pressure: f32 = entering.iter().map(|&arc| arcs[arc].pressure).sum();
        let change = -pressure.max(LEAST_PRESSURE).ln() / sharpness;
        let change = change.clamp(-self.weight, 1.0 - self.weight);
        if change != 0.0 {
            self.weight += change;
            let factor = (sharpness * change).exp();
            for &arc in entering {
                arcs[arc].load += change;
                arcs[arc].pressure *= factor;
            }
        }
    }
}

impl Pass {
    fn prepare(self, arc: &mut Arc) {
        match self {
            Self::Ascend { sharpness } => {
                arc.pressure =
                    (sharpness * (arc.load - 1.0)).clamp(-MAX_EXPONENT, MAX_EXPONENT).exp();
            }
            Self::Grant => arc.granted = 0,
            Self::Load | Self::Fill => {}
        }
    }

    fn update(self, node: &mut Node, entering: &[usize], arcs: &mut [Arc]) {
        match self {
            Self::Load => entering.iter().for_each(|&arc| arcs[arc].load += node.weight),
            Self::Ascend { sharpness } => node.ascend(sharpness, entering, arcs),
            Self::Grant => node.granted = grant((node.weight * UNIT as f32) as u32, entering, arcs),
            Self::Fill => node.granted += grant(UNIT, entering, arcs),
        }
    }
}

/// Loads the arcs with as much of `wish` as all of them have room for, and returns that.
fn grant(wish: u32, entering: &[usize], arcs: &mut [Arc]) -> u32 {
    let granted = entering.iter().map(|&arc| UNIT - arcs[arc].granted).fold(wish, u32::min);
    entering.iter().for_each(|&arc| arcs[arc].granted += granted);
    granted
}
