//! Multipliers near the optimum of the [linear program](super), by the exponential method of multipliers.
//!
//! Each arc has a `flow = exp(memory + sharpness · excess)`, where `excess` is its slack with the sign reversed. The
//! flows estimate the primal solution. One row after the other, the row's multiplier is moved to where the flows meet
//! it, or to zero, as in Sinkhorn's and Bregman's methods. This is coordinate ascent on a smoothed dual.
//!
//! Smoothing alone would leave a slack of about `1 / sharpness` on the arcs that are used, and a high sharpness makes
//! the ascent slow. So after each pass most of the exponent is kept as `memory`. The flows then stay where they are
//! without any slack, as in a proximal point method.
//!
//! All numbers are in multiples of a usual cost. They only guide the search, and [`grant`](super::grant) makes a
//! witness of them.

use super::arcs::Around;

/// Exponents are kept within this, and sums of flows above the other, so that `f32` holds all results.
const MAX_EXPONENT: f32 = 20.0;
const LEAST_FLOW: f32 = 1e-12;

/// The sharpness of the first pass, and its rise with each. They were found by trial on points and graphs, where half
/// or twice as much does nearly as well.
const FIRST_SHARPNESS: f32 = 10.0;
const SHARPNESS_RISE: f32 = 0.1;

/// The greatest share of an exponent that is kept. Early passes keep less, as their flows are far off.
const MOST_KEPT: f32 = 0.99;

/// With its memory within these, an arc that is out of use can come back within a few passes.
const LEAST_MEMORY: f32 = -8.0;
const MOST_MEMORY: f32 = 1.0;

/// The sharpness after so many passes.
pub(super) fn sharpness(done: usize) -> f32 {
    FIRST_SHARPNESS + SHARPNESS_RISE * done as f32
}

/// The step from one pass to the next: their sharpness, and the share of the exponents that is kept.
#[derive(Clone, Copy)]
pub(super) struct Stride {
    before: f32,
    kept: f32,
    now: f32,
}

impl Stride {
    pub(super) fn after(done: usize) -> Self {
        let kept = MOST_KEPT.min(done as f32 / (done + 1) as f32);
        Self { before: sharpness(done.saturating_sub(1)), kept, now: sharpness(done) }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub weight: f32,
    /// The multiplier of the row that says that a forced node hears someone. It may be negative.
    pub fee: f32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Arc {
    pub toll: f32,
    excess: f32,
    memory: f32,
    pub flow: f32,
}

impl Arc {
    pub(super) fn begin_pass(&mut self, Stride { before, kept, now }: Stride) {
        self.memory =
            (kept * (self.memory + before * self.excess)).clamp(LEAST_MEMORY, MOST_MEMORY);
        self.flow = (self.memory + now * self.excess).clamp(-MAX_EXPONENT, MAX_EXPONENT).exp();
    }

    #[inline]
    fn shift(&mut self, change: f32, factor: f32) {
        (self.excess, self.flow) = (self.excess + change, self.flow * factor);
    }
}

/// Enters a node's cost and first weight in the arcs.
pub(super) fn load(node: Node, cost: f32, around: &Around, arcs: &mut [Arc]) {
    arcs[around.own.clone()].iter_mut().for_each(|arc| arc.excess -= cost);
    around.entering().iter().for_each(|&arc| arcs[arc as usize].excess += node.weight);
}

/// Moves the multiplier of a row that says that the flows of these arcs add up to 1, and returns the change.
pub(super) fn balance(
    places: impl Iterator<Item = usize> + Clone,
    arcs: &mut [Arc],
    sharpness: f32,
) -> f32 {
    let flow = places.clone().map(|arc| arcs[arc].flow).sum::<f32>().max(LEAST_FLOW);
    let change = -flow.ln() / sharpness;
    places.for_each(|arc| arcs[arc].shift(change, flow.recip()));
    change
}

/// Moves the tolls of the arcs into a node, and then its weight if it has one. The rows share their runs of arcs, so
/// the changes are collected in `shifts` and made at once.
pub(super) fn ascend(
    weight: Option<&mut f32>,
    around: &Around,
    (arcs, shifts): (&mut [Arc], &mut Vec<[f32; 2]>),
    sharpness: f32,
) {
    let mut entering = LEAST_FLOW;
    shifts.clear();
    for (number, run) in around.runs().enumerate() {
        let support: f32 = run.iter().map(|&arc| arcs[arc as usize].flow).sum();
        let own = (number < around.tolled).then(|| &mut arcs[around.own.start + number]);
        let shift =
            own.filter(|own| own.flow > support || own.toll > 0.0).map_or([0.0, 1.0], |own| {
                // The toll lowers the arc's flow and raises that of its predecessors by the same factor.
                let factor = (own.flow.max(LEAST_FLOW) / support.max(LEAST_FLOW)).sqrt();
                let [change, factor] = step(&mut own.toll, factor, sharpness);
                own.shift(-change, factor.recip());
                [change, factor]
            });
        entering += support * shift[1];
        shifts.push(shift);
    }
    let weight = weight.filter(|weight| **weight > 0.0 || entering < 1.0);
    let common = weight.map_or([0.0, 1.0], |weight| step(weight, entering.recip(), sharpness));
    for (run, shift) in around.runs().zip(shifts) {
        let (change, factor) = (shift[0] + common[0], shift[1] * common[1]);
        if change != 0.0 {
            run.iter().for_each(|&arc| arcs[arc as usize].shift(change, factor));
        }
    }
}

/// Moves a multiplier so that the flows that it raises grow by `factor`, or to zero if that is not so far. Returns
/// the change and the factor that result.
#[inline]
fn step(multiplier: &mut f32, factor: f32, sharpness: f32) -> [f32; 2] {
    let change = factor.ln() / sharpness;
    if change >= -*multiplier {
        *multiplier += change;
        [change, factor]
    } else {
        let change = -std::mem::take(multiplier);
        [change, (sharpness * change).exp()]
    }
}
