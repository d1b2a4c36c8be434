//! Theorem 5.1 of de Berg, Bodlaender and Kisfaludi-Bak.
//!
//! Every set of candidates that beats the best so far is followed by a state, or by one that dominates it,
//! up to its last node, where it is offered. So the best is optimal once the sweep is through. The order of
//! the events decides only how many states there are.

mod events;
mod state;

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage, Stop};

use super::Layout;
use crate::Broadcast;
use crate::solvers::bits::Bits;
use crate::solvers::bounds::Weights;
use crate::solvers::{Incumbent, Kernel, greedy, run, size, solution_of};
use events::{Event, events};
use state::State;

/// The most states at one place of the sweep. They take up to a gigabyte.
const MAX_STATES: usize = 1_000_000;

/// With more states than this, other methods do better.
const PROMISING_STATES: usize = 5000;

/// The words of a set of the nodes around the sweep line. Short sets are much faster, and suffice unless the strip
/// is dense.
const FEW_WORDS: usize = 2;
const MANY_WORDS: usize = 16;

/// The work of making and sorting a state with short sets, apart from comparing it with the others.
const STATE_WORK: usize = 32;

/// `wide-strip`: sweeps along the strip, and keeps the fewest active nodes for each *state*: which
/// nodes around the sweep line are reached, and which nodes ahead each component could link to.
///
/// It departs from the paper in moving one node at a time and from one end only, and in describing the
/// active nodes by their effect. It drops every state that another dominates, and every node too.
///
/// - **Applies to** points without costs or a hop limit. It is fast up to a width of about three ranges.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** linear in the strip's length, and n^O(w) at worst for a width of w ranges.
/// - **Certificate:** [`Witness::Reduced`](crate::Witness::Reduced). The rest stands on the search.
/// - **Errors:** [`SolveError::TooLarge`] past 1,024 undominated nodes around the sweep line, or a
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
        let layout = layout
            .ok_or(SolveError::NotApplicable { needs: "points, no costs and no hop limit" })?;
        run(instance, self.name(), options, |best, budget| solve(best, &layout, budget))
    }
}

fn solve(best: &mut Incumbent, layout: &Layout, budget: &mut Budget) -> Result<(), SolveError> {
    greedy::solve(best, budget)?;
    best.stage(Stage::SpecialCase, budget, |best, budget| {
        let kernel = Kernel::new(best, budget)?;
        Weights::with_head_start(best, &kernel, budget)?;
        best.stage(Stage::SpecialCase, budget, |best, budget| {
            match events::<FEW_WORDS>(&kernel, layout, budget) {
                Err(SolveError::TooLarge { .. }) => {
                    Sweep::new(&kernel, events::<MANY_WORDS>(&kernel, layout, budget)?)
                        .finish(best, budget)
                }
                short => Sweep::new(&kernel, short?).finish(best, budget),
            }
        })
    })
}

/// The sweep with short sets.
pub(in crate::solvers) type ShortSweep<'a> = Sweep<'a, FEW_WORDS>;

/// A dynamic program along the strip. Its states merge by dominance, so it is no tree of cases.
pub(in crate::solvers) struct Sweep<'a, const WORDS: usize> {
    kernel: &'a Kernel,
    events: Vec<Event<WORDS>>,
    passed: usize,
    /// No set is complete before this event, as a demand or a forced node is still to come.
    last_needed: usize,
    states: Vec<State<WORDS>>,
    max_states: usize,
    /// Each active node of each state that has been kept, with the place of the one before it.
    trail: Vec<(usize, Option<usize>)>,
}

impl<'a, const WORDS: usize> Sweep<'a, WORDS> {
    fn new(kernel: &'a Kernel, events: Vec<Event<WORDS>>) -> Self {
        let is_needed =
            |event: &Event<WORDS>| !event.arriving.is_empty() || kernel.state.is_forced[event.node];
        let last_needed = events.iter().rposition(is_needed).unwrap_or(0);
        let (states, trail) = (vec![State::empty()], Vec::new());
        Self { kernel, events, passed: 0, last_needed, states, max_states: MAX_STATES, trail }
    }

    /// A sweep that gives up early, for a caller that has other methods to turn to. `None` if a hop limit binds, or
    /// the strip is too dense.
    pub(in crate::solvers) fn if_promising(
        kernel: &'a Kernel,
        layout: &Layout,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        let events =
            kernel.binding_limit.is_none().then(|| events(kernel, layout, budget).ok()).flatten();
        budget.spend(0)?;
        Ok(events.map(|events| Self { max_states: PROMISING_STATES, ..Self::new(kernel, events) }))
    }

    fn finish(mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
        while self.step(best, budget)? == Step::More {}
        Ok(())
    }

    /// Moves the line past one candidate.
    pub(in crate::solvers) fn step(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let Some(node) = self.events.get(self.passed).map(|event| event.node) else {
            best.claim_searched(f64::INFINITY);
            return Ok(Step::Done);
        };
        let mut successors = self.successors(best);
        successors.sort_by_cached_key(|(state, _)| state.rank());
        for (mut state, took) in successors {
            budget.spend((self.states.len() / 2 + STATE_WORK) * WORDS.isqrt())?;
            if !self.states.iter().any(|kept| kept.dominates(&state)) {
                if took {
                    self.trail.push((node, state.trail.replace(self.trail.len())));
                }
                self.states.push(state);
            }
        }
        if self.states.len() > self.max_states {
            let what = "states at one place of the strip";
            return Err(SolveError::TooLarge { what, limit: self.max_states });
        }
        self.passed += 1;
        Ok(Step::More)
    }

    /// Takes the states past the next event, and offers those that are complete. Returns the others that may still
    /// beat the best, and whether each has taken the event's node.
    fn successors(&mut self, best: &mut Incumbent) -> Vec<(State<WORDS>, bool)> {
        let (event, mut next) = (&self.events[self.passed], Vec::new());
        for state in self.states.drain(..) {
            let [skipped, taken] = state.successors(event);
            if !taken.unmet.is_empty()
                || taken.components.len() > 1
                || self.passed < self.last_needed
            {
                next.push((taken, true));
            } else {
                let places = std::iter::successors(taken.trail, |&place| self.trail[place].1);
                let active = places.map(|place| self.trail[place].0).chain([event.node]);
                let originals = active.map(|node| self.kernel.original(node));
                best.offer_with(taken.cost as f64, || solution_of(originals));
            }
            next.extend((!self.kernel.state.is_forced[event.node]).then_some((skipped, false)));
        }
        // These states are not complete, so each needs another node, and a link ahead for each component.
        next.retain(|(state, _)| {
            !state.unmet.meets(&event.expiring)
                && !state.components.contains(&Bits::EMPTY)
                && state.cost + 1 < size(best)
        });
        next
    }
}

#[cfg(test)]
mod tests {
    use geonetopt_api::{Instance, Status};

    use super::*;

    /// The bits of a small grid's events are spread over all words of the long sets.
    #[test]
    fn long_sets_give_the_same_optimum() {
        fn spread(set: Bits<FEW_WORDS>) -> Bits<MANY_WORDS> {
            Bits::of(set.members().map(moved))
        }
        fn moved(bit: usize) -> usize {
            bit * 61 % Bits::<MANY_WORDS>::CAPACITY
        }
        let grid = Broadcast::new((0..48).map(|i| [i / 4, i % 4].map(f64::from)), 1.0).unwrap();
        let layout = Layout::of(&grid).unwrap().unwrap();
        let outcome = run(&grid, "test", &Options::new(), |best, budget| {
            let kernel = Kernel::new(best, budget)?;
            let widen = |event: Event<FEW_WORDS>| Event {
                node: event.node,
                own: moved(event.own),
                arriving: spread(event.arriving),
                met: spread(event.met),
                expiring: spread(event.expiring),
                ahead: spread(event.ahead),
            };
            let events = events(&kernel, &layout, budget)?.into_iter().map(widen).collect();
            Sweep::new(&kernel, events).finish(best, budget)
        });
        let (outcome, usual) = (outcome.unwrap(), grid.solve().unwrap());
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, usual.bound()));
    }
}
