//! The bound of [`Witness::Reduced`](crate::Witness::Reduced).
//!
//! After the [`Replay`], take a reduced set and search it breadth first from the trunk, or without one from a node
//! near the anchor. Each of its other nodes r hears first from some s, over the *arc* (s, r). The arc *earns* the
//! weight of each node v that is near r and not near s, and the toll of each arc (r, v) to such a node. It *pays* its
//! own toll. The first node, and any that hears the trunk, earns all that is near it.
//!
//! Every weight is earned at least once, by the first node to reach it. Every toll that is paid is earned, because v
//! would have heard s earlier if it were near s. So the set costs at least the sum of the weights, plus for each of its
//! nodes the *slack* of its arc: its cost and toll, less what it earns. The bound takes the least slack into each node:
//! always if the node must be active, and else if that is negative.
//!
//! All of this is counted in whole units, with costs rounded down.

use geonetopt_api::Fault;
use geonetopt_graph_algos::Network;

use super::Violation;
use super::replay::Replay;
use crate::roles::whole_units;
use crate::{Broadcast, Reduction};

/// With a unit within this many powers of two from 1, no product or quotient leaves the range of doubles.
const MAX_EXPONENT: i32 = 400;

pub(super) fn check(
    instance: &Broadcast,
    anchor: usize,
    reductions: &[Reduction],
    weights: &[(usize, u32)],
    tolls: &[(usize, usize, u32)],
    exponent: i32,
) -> Result<f64, Violation> {
    if !(-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent) {
        let (value, most) = (exponent.into(), f64::from(MAX_EXPONENT));
        return Err(Fault::OutOfRange { value, least: -most, most }.at("exponent").into());
    }
    let replay = Replay::of(instance, anchor, reductions)?;
    if !replay.is_listener[replay.anchor] {
        return Err(Violation::NeedNotHear(anchor));
    }
    let unit = 2_f64.powi(exponent);
    let units = Ledger::new(&replay, weights, tolls, unit)?.bound();
    Ok(replay.forced_cost() + instance.round_up(units as f64 * unit))
}

/// The weights and tolls, in the replay's numbers.
struct Ledger<'a> {
    replay: &'a Replay<'a>,
    unit: f64,
    weights: Vec<i64>,
    /// The tolls by sender and by receiver. Each has that end first, and then the other.
    leaving: Vec<[u32; 3]>,
    arriving: Vec<[u32; 3]>,
}

impl<'a> Ledger<'a> {
    fn new(
        replay: &'a Replay,
        listed_weights: &[(usize, u32)],
        tolls: &[(usize, usize, u32)],
        unit: f64,
    ) -> Result<Self, Violation> {
        let mut weights = vec![0; replay.costs.len()];
        for (place, &(node, weight)) in listed_weights.iter().enumerate() {
            let number = replay.number(node).map_err(|fault| fault.at_index("weights", place))?;
            if !replay.is_listener[number] {
                return Err(Violation::NeedNotHear(node));
            }
            // The trunk reaches a fed node for nothing.
            weights[number] = if replay.is_fed[number] { 0 } else { weight.into() };
        }
        let mut leaving = Vec::with_capacity(tolls.len());
        for (place, &(sender, receiver, toll)) in tolls.iter().enumerate() {
            let number = |node| replay.number(node).map_err(|fault| fault.at_index("tolls", place));
            leaving.push([number(sender)? as u32, number(receiver)? as u32, toll]);
        }
        let mut arriving: Vec<_> =
            leaving.iter().map(|&[from, to, toll]| [to, from, toll]).collect();
        leaving.sort_unstable_by_key(|toll| toll[0]);
        arriving.sort_unstable_by_key(|toll| toll[0]);
        Ok(Self { replay, unit, weights, leaving, arriving })
    }

    /// The least that a reduced set costs beyond the forced nodes, in units.
    fn bound(&self) -> i128 {
        let Replay { graph, anchor, is_relay, is_forced, in_trunk, is_fed, .. } = self.replay;
        let mut bound: i128 = self.weights.iter().copied().map(i128::from).sum();
        let (mut earned, mut paid) = (vec![0; is_relay.len()], vec![0; is_relay.len()]);
        let (mut leaving, mut arriving) = (&self.leaving[..], &self.arriving[..]);
        let mut start_slack = None;
        for node in (0..is_relay.len()).filter(|&node| is_relay[node] && !in_trunk[node]) {
            let (onward, own) = (take_tolls(&mut leaving, node), take_tolls(&mut arriving, node));
            graph.for_each_near(node, |other| earned[other] = self.weights[other]);
            onward.clone().for_each(|(other, toll)| earned[other] += toll);
            own.clone().for_each(|(other, toll)| paid[other] += toll);

            // This is the slack of an arc that earns all. Any other has what its sender reaches on top.
            let mut base = whole_units(self.replay.extra_cost(node), self.unit);
            graph.for_each_near(node, |other| base -= self.weights[other]);
            base -= onward.clone().map(|(_, toll)| toll).sum::<i64>();
            let is_sure = is_forced[node] && in_trunk[*anchor] && !self.replay.has_hop_limit;
            let slack_from = |sender: usize| {
                let mut slack = base + paid[sender];
                graph.for_each_near(sender, |other| slack += earned[other]);
                slack
            };
            let senders = graph.neighbors(node).filter(|&sender| is_relay[sender]);
            let is_plain = is_fed[node] || (base >= 0 && !is_sure);
            let slack = if is_plain { base } else { senders.map(slack_from).min().unwrap_or(0) };
            bound += i128::from(if is_sure { slack } else { slack.min(0) });
            if !in_trunk[*anchor] && (node == *anchor || graph.has_edge(node, *anchor)) {
                start_slack = Some(base.min(start_slack.unwrap_or(base)));
            }

            graph.for_each_near(node, |other| earned[other] = 0);
            onward.chain(own).for_each(|(other, _)| (earned[other], paid[other]) = (0, 0));
        }
        bound + i128::from(start_slack.unwrap_or(0))
    }
}

/// Passes the tolls up to those of `node` in a sorted list, and gives their other ends and amounts.
fn take_tolls<'a>(
    tolls: &mut &'a [[u32; 3]],
    node: usize,
) -> impl Iterator<Item = (usize, i64)> + Clone + use<'a> {
    let count = tolls.iter().take_while(|toll| toll[0] as usize <= node).count();
    let passed;
    (passed, *tolls) = tolls.split_at(count);
    let own = passed.iter().filter(move |toll| toll[0] as usize == node);
    own.map(|&[_, other, toll]| (other as usize, toll.into()))
}
