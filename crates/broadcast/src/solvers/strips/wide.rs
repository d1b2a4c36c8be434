//! Theorem 5.1 of de Berg, Bodlaender and Kisfaludi-Bak.

use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver};
use smallvec::SmallVec;

use super::Layout;
use crate::Broadcast;
use crate::solvers::kernel::Kernel;
use crate::solvers::{Incumbent, prepare, run};

/// The most states at one place of the sweep.
const MAX_STATES: usize = 1_000_000;

/// With more states than this, other methods do better.
pub(in crate::solvers) const PROMISING_STATES: usize = 5000;

/// `wide-strip`: sweeps along the strip, and keeps the fewest active nodes for each *state*: which
/// nodes around the sweep line are reached, and which nodes ahead each component could link to.
///
/// It departs from the paper in moving one node at a time and from one end only, and in describing the
/// active nodes by their effect. It drops every state that another dominates, and every node too.
///
/// - **Applies to** points without a hop limit. It is fast up to a width of about three ranges.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** linear in the strip's length, and n^O(w) at worst for a width of w ranges.
/// - **Certificate:** [`Witness::Weights`](crate::Witness::Weights). The rest stands on the search.
/// - **Errors:** [`SolveError::TooLarge`] past 128 undominated nodes around the sweep line, or a
///   million states.
/// - **Reference:** de Berg, Bodlaender and Kisfaludi-Bak, *The Homogeneous Broadcast Problem in
///   Narrow and Wide Strips*, section 5.
///
/// ```
/// use geonetopt::broadcast::WideStrip;
/// use geonetopt::prelude::*;
///
/// // In a grid of three rows, the middle row is the best backbone.
/// let grid = Broadcast::new((0..60).map(|i| [i / 3, i % 3].map(f64::from)), 1.0)?;
/// let outcome = WideStrip.solve(&grid, &Options::new())?;
/// assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 20.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct WideStrip;

impl Solver<Broadcast> for WideStrip {
    fn name(&self) -> &'static str {
        "wide-strip"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        let layout = Layout::of(instance)?.filter(|_| instance.max_hops().is_none());
        let layout =
            layout.ok_or(SolveError::NotApplicable { needs: "points, and no hop limit" })?;
        run(instance, self.name(), options, |best, budget| match prepare(best, budget)? {
            Some(kernel) => sweep(best, &kernel, &layout, MAX_STATES, budget),
            None => Ok(()),
        })
    }
}

/// A set of the nodes around the sweep line, each of which holds one bit while it matters.
type Mask = u128;

/// What happens when the sweep passes a candidate.
struct Step {
    node: usize,
    own: Mask,
    /// The demands that come into play here, those that the node meets, and those that no later one does.
    arriving: Mask,
    met: Mask,
    expiring: Mask,
    /// Its neighbours among the candidates ahead.
    ahead: Mask,
}

#[derive(Clone)]
struct State {
    cost: usize,
    unmet: Mask,
    /// For each component of the active nodes, its neighbours among the candidates ahead.
    components: SmallVec<[Mask; 2]>,
    /// The last active node, as a place in the trail.
    trail: Option<usize>,
}

impl State {
    /// Whether everything that completes `other` completes this state too, at no more cost: each
    /// component here offers all the links of one or more there, and none of those is left over.
    fn dominates(&self, other: &Self) -> bool {
        if self.unmet & !other.unmet != 0
            || self.cost > other.cost
            || self.components.len() > other.components.len()
        {
            return false;
        }
        let mut used: Mask = 0;
        for theirs in &other.components {
            let hosts =
                (0..self.components.len()).filter(|&own| theirs & !self.components[own] == 0);
            let Some(host) = hosts.min_by_key(|own| used >> own & 1) else { return false };
            used |= 1 << host;
        }
        used.count_ones() as usize == self.components.len()
    }
}

pub(in crate::solvers) fn sweep(
    best: &mut Incumbent,
    kernel: &Kernel,
    layout: &Layout,
    max_states: usize,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let steps = plan(kernel, layout)?;
    let last_needed = steps
        .iter()
        .rposition(|step| step.arriving != 0 || kernel.is_source(step.node))
        .unwrap_or(0);
    // Each active node of each state that has been kept, with the place of the one before it.
    let mut trail: Vec<(usize, Option<usize>)> = Vec::new();
    let mut states = vec![State { cost: 0, unmet: 0, components: SmallVec::new(), trail: None }];
    for (place, step) in steps.iter().enumerate() {
        let mut next = Vec::new();
        for mut state in states {
            state.unmet |= step.arriving;
            let mut taken =
                State { cost: state.cost + 1, unmet: state.unmet & !step.met, ..state.clone() };
            let joined = taken
                .components
                .drain_filter(|links| *links & step.own != 0)
                .fold(step.ahead, |all, links| all | links);
            taken.components.push(joined & !step.own);
            if taken.unmet == 0 && taken.components.len() == 1 && place >= last_needed {
                let earlier = std::iter::successors(state.trail, |&place| trail[place].1)
                    .map(|place| trail[place].0);
                if taken.cost < best.size() {
                    best.offer(earlier.chain([step.node]).map(|node| kernel.name(node)));
                }
            } else {
                next.push((taken, true));
            }
            state.components.iter_mut().for_each(|links| *links &= !step.own);
            next.extend((!kernel.is_source(step.node)).then_some((state, false)));
        }
        next.retain(|(state, _)| {
            state.unmet & step.expiring == 0
                && !state.components.contains(&0)
                && state.cost + 1 < best.size()
        });

        // In this order a state tends to come before those that it dominates.
        let breadth =
            |state: &State| state.components.iter().map(|links| links.count_ones()).sum::<u32>();
        next.sort_by_key(|(state, _)| {
            (state.cost, state.components.len(), state.unmet.count_ones(), !breadth(state))
        });
        states = Vec::new();
        for (mut state, took) in next {
            budget.spend(states.len() / 2 + 32)?;
            if !states.iter().any(|kept: &State| kept.dominates(&state)) {
                if took {
                    trail.push((step.node, state.trail.replace(trail.len())));
                }
                states.push(state);
            }
        }
        if states.len() > max_states {
            return Err(SolveError::TooLarge {
                what: "states at one place of the strip",
                limit: max_states,
            });
        }
    }
    best.claim(usize::MAX, Basis::Search);
    Ok(())
}

/// Orders the candidates along the strip, and gives out the bits.
fn plan(kernel: &Kernel, layout: &Layout) -> Result<Vec<Step>, SolveError> {
    let mut order: Vec<usize> = (0..kernel.len()).filter(|&node| kernel.candidates[node]).collect();
    order.sort_by(|&a, &b| layout.along[kernel.name(a)].total_cmp(&layout.along[kernel.name(b)]));
    let mut chances: Vec<usize> = (0..kernel.len())
        .map(|node| kernel.near(node).filter(|&other| kernel.candidates[other]).count())
        .collect();
    let mut is_ahead = kernel.candidates.clone();
    let (mut candidates, mut demands) = (Bits::new(kernel.len()), Bits::new(kernel.len()));
    let mut steps = Vec::new();
    for node in order {
        is_ahead[node] = false;
        let mut step =
            Step { node, own: candidates.of(node)?, arriving: 0, met: 0, expiring: 0, ahead: 0 };
        let in_play = demands.used;
        for other in kernel.near(node) {
            if is_ahead[other] {
                step.ahead |= candidates.of(other)?;
            }
            if kernel.demands[other] {
                step.met |= demands.of(other)?;
                chances[other] -= 1;
                step.expiring |= if chances[other] == 0 { demands.of(other)? } else { 0 };
            }
        }
        step.arriving = step.met & !in_play;
        demands.used &= !step.expiring;
        candidates.used &= !step.own;
        steps.push(step);
    }
    Ok(steps)
}

/// Gives each node a bit that is free when it first asks.
struct Bits {
    given: Vec<Option<u8>>,
    used: Mask,
}

impl Bits {
    fn new(nodes: usize) -> Self {
        Self { given: vec![None; nodes], used: 0 }
    }

    fn of(&mut self, node: usize) -> Result<Mask, SolveError> {
        let place = *self.given[node].get_or_insert(self.used.trailing_ones() as u8);
        let too_large = SolveError::TooLarge {
            what: "nodes around the sweep line",
            limit: Mask::BITS as usize,
        };
        let bit = Mask::checked_shl(1, place.into()).ok_or(too_large)?;
        self.used |= bit;
        Ok(bit)
    }
}
