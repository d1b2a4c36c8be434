//! Multipliers in whole units, from those of the [`ascent`](super::ascent).
//!
//! Any multipliers give a bound, which pays for each node that has an arc of negative slack. It is never dearer to
//! lower one weight that such an arc earns, and that may mend several arcs. So the rounded multipliers are *mended*:
//! each weight goes down or up until the least slack of its arcs is zero.

use super::arcs::Around;

#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub weight: u32,
    /// The slacks of a forced node's arcs are measured from this.
    pub fee: i64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Arc {
    pub toll: u32,
    pub slack: i64,
}

/// Enters a node's cost, fee and weight, and the tolls of its arcs, in the slacks.
pub(super) fn load(node: Node, cost: i64, around: &Around, arcs: &mut [Arc]) {
    for arc in &mut arcs[around.own.clone()] {
        arc.slack += cost - node.fee + i64::from(arc.toll);
    }
    for (number, run) in around.runs().enumerate() {
        let toll = if number < around.tolled { arcs[around.own.start + number].toll } else { 0 };
        earn(run, i64::from(node.weight) + i64::from(toll), arcs);
    }
}

/// Sets each toll into a node to what its arc needs, as far as the predecessors have slack for it. Then mends the
/// node's weight, if it has one.
pub(super) fn mend(weight: Option<&mut u32>, around: &Around, arcs: &mut [Arc]) {
    for (own, run) in around.own.clone().zip(around.runs()).take(around.tolled) {
        let wish = -arcs[own].slack;
        if wish > 0 || arcs[own].toll > 0 {
            let wish = least_slack(run, arcs).map_or(wish, |slack| wish.min(slack.max(0)));
            let change = shift(&mut arcs[own].toll, wish);
            arcs[own].slack += change;
            earn(run, change, arcs);
        }
    }
    if let Some((weight, slack)) = weight.zip(least_slack(around.entering(), arcs)) {
        earn(around.entering(), shift(weight, slack), arcs);
    }
}

fn least_slack(places: &[u32], arcs: &[Arc]) -> Option<i64> {
    places.iter().map(|&arc| arcs[arc as usize].slack).min()
}

fn earn(places: &[u32], amount: i64, arcs: &mut [Arc]) {
    if amount != 0 {
        places.iter().for_each(|&arc| arcs[arc as usize].slack -= amount);
    }
}

/// Changes a multiplier by as much of `wish` as its type allows, and returns that.
fn shift(multiplier: &mut u32, wish: i64) -> i64 {
    let before = i64::from(*multiplier);
    *multiplier = (before + wish).clamp(0, u32::MAX.into()) as u32;
    i64::from(*multiplier) - before
}
