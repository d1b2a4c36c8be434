//! What changes as the sweep line passes each candidate. Every node around the line holds a bit while it matters.

use geonetopt_api::{Budget, SolveError};

use crate::solvers::bits::Bits;
use crate::solvers::strips::Layout;
use crate::solvers::{Kernel, QUERY};

/// The work of looking up the bits of a candidate's neighbour.
const WORK_PER_NEIGHBOR: usize = 4;

/// What happens when the sweep passes a candidate.
pub(super) struct Event<const WORDS: usize> {
    pub node: usize,
    pub own: usize,
    /// The demands that come into play here, those that the node meets, and those that no later one does.
    pub arriving: Bits<WORDS>,
    pub met: Bits<WORDS>,
    pub expiring: Bits<WORDS>,
    /// Its neighbours among the candidates ahead.
    pub ahead: Bits<WORDS>,
}

/// Orders the candidates along the strip, and gives out the bits.
pub(super) fn events<const WORDS: usize>(
    kernel: &Kernel,
    layout: &Layout,
    budget: &mut Budget,
) -> Result<Vec<Event<WORDS>>, SolveError> {
    let mut order: Vec<usize> =
        (0..kernel.len()).filter(|&node| kernel.state.candidates[node]).collect();
    order.sort_by(|&a, &b| {
        layout.along[kernel.original(a)].total_cmp(&layout.along[kernel.original(b)])
    });
    let mut servers_left: Vec<usize> = (0..kernel.len())
        .map(|node| kernel.near(node).filter(|&other| kernel.state.candidates[other]).count())
        .collect();
    let mut is_ahead = kernel.state.candidates.clone();
    let mut candidates = Slots::<WORDS>::new(kernel.len());
    let mut demands = Slots::new(kernel.len());
    let mut events = Vec::new();
    for node in order {
        budget.spend(QUERY + WORK_PER_NEIGHBOR * kernel.graph.neighbors(node).len())?;
        is_ahead[node] = false;
        let (own, in_play) = (candidates.of(node)?, demands.used);
        let [mut met, mut expiring, mut ahead] = [Bits::EMPTY; 3];
        for other in kernel.near(node) {
            if is_ahead[other] {
                ahead = ahead.with(candidates.of(other)?);
            }
            if kernel.state.demands[other] {
                met = met.with(demands.of(other)?);
                servers_left[other] -= 1;
                if servers_left[other] == 0 {
                    expiring = expiring.with(demands.of(other)?);
                }
            }
        }
        demands.used = demands.used.minus(expiring);
        candidates.used = candidates.used.minus(Bits::of([own]));
        events.push(Event { node, own, arriving: met.minus(in_play), met, expiring, ahead });
    }
    Ok(events)
}

/// Gives each node a bit that is free when it first asks.
struct Slots<const WORDS: usize> {
    given: Vec<Option<u16>>,
    used: Bits<WORDS>,
}

impl<const WORDS: usize> Slots<WORDS> {
    fn new(nodes: usize) -> Self {
        Self { given: vec![None; nodes], used: Bits::EMPTY }
    }

    fn of(&mut self, node: usize) -> Result<usize, SolveError> {
        if let Some(bit) = self.given[node] {
            return Ok(bit.into());
        }
        let bit = self.used.first_absent().ok_or(SolveError::TooLarge {
            what: "nodes around the sweep line",
            limit: Bits::<WORDS>::CAPACITY,
        })?;
        (self.given[node], self.used) = (Some(bit as u16), self.used.with(bit));
        Ok(bit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_is_given_out_once() {
        let mut slots = Slots::<16>::new(1025);
        assert!((0..1024).chain(0..1024).all(|node| slots.of(node).unwrap() == node));
        assert!(matches!(slots.of(1024), Err(SolveError::TooLarge { limit: 1024, .. })));
    }
}
