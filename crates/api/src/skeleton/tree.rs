//! The driver of branch and bound.
//!
//! A *case* is the set of solutions that keep to some decisions: those on its path from the root. A problem
//! supplies one function, which looks at a case, bounds it, and either closes or splits it. The driver keeps the
//! open cases in order, prunes them, and knows the bound of the whole tree.
//!
//! # Why the bound holds
//!
//! The problem promises two things: no solution of a case beats that case's bound, and the children of a case
//! share out all of its solutions. Then every solution lies in an open case or a closed one, so none beats the
//! best of their bounds. Closing a case does not drop its bound from that comparison. So no tolerance enters the
//! argument, and it holds after every step, also one that a limit has cut short.
//!
//! # The tree as a proof
//!
//! The tree forgets a subtree once all of it is closed, so memory follows the open cases. A tree that is
//! [recording](CaseTree::recording) also keeps a [`Record`], with splits `P` and evidence `L`. A visit then says
//! [why](Case::support) its bound holds and [how](Case::split_by) its case is split. Without a record, neither
//! is built.

use std::collections::BinaryHeap;

use super::{Extent, Incumbent, Place, Record, Setup, Step};
use crate::proof::Proof;
use crate::{Budget, Sense};

/// The order in which open cases are visited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The case with the best bound, and among equals the newest. It moves the tree's bound soonest.
    BestFirst,
    /// The last child of the case just split, and after a leaf as for `BestFirst`. Successive cases are
    /// alike, which suits a simplex method, and solutions turn up sooner.
    Diving,
}

/// What a visit has found out about a case.
#[derive(Debug)]
pub enum Verdict<D, S = ()> {
    /// The case is a leaf: its bound prunes it, or it cannot be split. Its bound still counts.
    Close,
    /// Visit it again, for instance because cuts were added.
    Revisit,
    /// These cases share out its solutions. If there is none, it has no solutions.
    Split(Vec<Child<D, S>>),
}

/// A part of a case that is split.
#[derive(Debug)]
pub struct Child<D, S = ()> {
    /// What sets it apart from its siblings.
    pub decision: D,
    /// What the problem keeps for its visit, such as a simplex basis.
    pub state: S,
    /// A bound of its own, if one is known. That of its parent holds anyway.
    pub bound: Option<f64>,
}

impl<D, S: Default> Child<D, S> {
    /// A child with a fresh state, and the bound of its parent.
    pub fn new(decision: D) -> Self {
        Self { decision, state: S::default(), bound: None }
    }
}

/// The case that is being visited.
#[derive(Debug)]
pub struct Case<'t, D, S = (), P = (), L = ()> {
    /// What the problem has kept for this visit.
    pub state: &'t mut S,
    bound: &'t mut f64,
    sense: Sense,
    origin: Option<usize>,
    origins: &'t [Origin<D>],
    proof: Option<(&'t mut Record<P, L>, &'t mut Place)>,
}

impl<'t, D, S, P, L: Extent> Case<'t, D, S, P, L> {
    /// The value that no solution of this case beats.
    pub fn bound(&self) -> f64 {
        *self.bound
    }

    /// Records that no solution of this case beats `bound`. It counts even if the visit is then stopped.
    pub fn tighten(&mut self, bound: f64) {
        if self.sense.prefers(*self.bound, bound) {
            *self.bound = bound;
        }
    }

    /// As [`tighten`](Self::tighten), with the evidence for a proof.
    pub fn support(&mut self, bound: f64, evidence: impl FnOnce() -> L) {
        self.tighten(bound);
        if let Some((record, place)) = self.record() {
            record.support(*place, bound, evidence);
        }
    }

    /// Names the split for a proof. The visit must then return its parts as children, in the checker's order.
    pub fn split_by(&mut self, parts: usize, split: impl FnOnce() -> P) {
        if let Some((record, place)) = self.record() {
            record.split(*place, split(), parts);
        }
    }

    /// The record and this case's place in it, if the tree is recording. A visit that rules out some solutions
    /// without making a child for them splits the case there, and moves the place to the part that is left.
    pub fn record(&mut self) -> Option<(&mut Record<P, L>, &mut Place)> {
        self.proof.as_mut().map(|(record, place)| (&mut **record, &mut **place))
    }

    /// The decisions that define this case, the latest first.
    pub fn decisions(&self) -> impl Iterator<Item = &'t D> + Clone + use<'t, D, S, P, L> {
        let origins = self.origins;
        std::iter::successors(self.origin, move |&at| origins[at].parent)
            .map(move |at| &origins[at].decision)
    }
}

/// How a case came about. The root has no origin.
#[derive(Clone, Debug)]
struct Origin<D> {
    parent: Option<usize>,
    decision: D,
    /// How many of its children have an open case at or below them.
    live_children: usize,
}

#[derive(Clone, Debug)]
struct Open<S> {
    /// The bound, with the sign that makes the best one the greatest.
    promise: f64,
    /// Later cases have greater numbers.
    number: u64,
    origin: Option<usize>,
    /// Its place in the proof, if one is recorded.
    place: Place,
    state: S,
}

impl<S> Ord for Open<S> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.promise.total_cmp(&other.promise).then(self.number.cmp(&other.number))
    }
}

impl<S> PartialOrd for Open<S> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<S> PartialEq for Open<S> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<S> Eq for Open<S> {}

/// A branch-and-bound search with decisions `D`, and a state `S` for each open case. It is advanced in steps,
/// and has a bound at any time.
#[derive(Clone, Debug)]
pub struct CaseTree<D, S = (), P = (), L = ()> {
    sense: Sense,
    order: Order,
    capacity: usize,
    origins: Vec<Origin<D>>,
    /// The places in `origins` that can be reused.
    vacant: Vec<usize>,
    /// The case that goes before those in `open`.
    next: Option<Open<S>>,
    open: BinaryHeap<Open<S>>,
    /// The greatest promise of a closed case.
    closed: f64,
    created: u64,
    proof: Option<Record<P, L>>,
}

impl<D, S, P, L: Extent> CaseTree<D, S, P, L> {
    /// A tree of one case, which has all solutions, this bound and this state. To limit its memory, the
    /// search ends with the bound that it has once it holds more than `capacity` cases.
    pub fn new(sense: Sense, order: Order, capacity: usize, bound: f64, state: S) -> Self {
        let root = Open {
            promise: signed(sense, bound),
            number: 0,
            origin: None,
            place: Place::ROOT,
            state,
        };
        Self {
            sense,
            order,
            capacity,
            origins: Vec::new(),
            vacant: Vec::new(),
            next: Some(root),
            open: BinaryHeap::new(),
            closed: f64::NEG_INFINITY,
            created: 0,
            proof: None,
        }
    }

    /// Makes a new tree record its search. It then also ends once the record is full.
    #[must_use]
    pub fn recording(self) -> Self {
        Self { proof: Some(Record::new(self.sense)), ..self }
    }

    /// The proof that has been recorded: see [`Record::into_proof`].
    pub fn into_proof(self, enough: f64) -> Option<Proof<P, L>> {
        self.proof?.into_proof(enough)
    }

    /// The value that no solution beats. It is infinite once every case has been found empty.
    pub fn bound(&self) -> f64 {
        let open = self.next.iter().chain(self.open.peek()).map(|case| case.promise);
        signed(self.sense, open.fold(self.closed, f64::max))
    }

    /// Whether no case is open, or the tree [is full](Self::is_full).
    pub fn is_finished(&self) -> bool {
        (self.next.is_none() && self.open.is_empty()) || self.is_full()
    }

    /// Whether the tree has outgrown its capacity, or its record the size of a proof.
    pub fn is_full(&self) -> bool {
        self.origins.len() - self.vacant.len() > self.capacity
            || self.proof.as_ref().is_some_and(Record::is_full)
    }

    /// Visits the next case whose bound is strictly better than `cutoff`, and closes those before it.
    ///
    /// # Errors
    ///
    /// That of the visit. The case then stays open.
    pub fn step<E>(
        &mut self,
        cutoff: f64,
        visit: impl FnOnce(Case<'_, D, S, P, L>) -> Result<Verdict<D, S>, E>,
    ) -> Result<(), E> {
        let Some(mut case) = self.take_promising(signed(self.sense, cutoff)) else { return Ok(()) };
        let mut bound = signed(self.sense, case.promise);
        let verdict = visit(Case {
            state: &mut case.state,
            bound: &mut bound,
            sense: self.sense,
            origin: case.origin,
            origins: &self.origins,
            proof: self.proof.as_mut().map(|proof| (proof, &mut case.place)),
        });
        case.promise = signed(self.sense, bound);
        match verdict {
            Ok(Verdict::Close) => self.close(&case),
            Ok(Verdict::Split(children)) if children.is_empty() => {
                self.close(&Open { promise: f64::NEG_INFINITY, ..case });
            }
            Ok(Verdict::Split(children)) => self.split(&case, children),
            unfinished => {
                self.push(case);
                unfinished?;
            }
        }
        Ok(())
    }

    fn take_promising(&mut self, least_promise: f64) -> Option<Open<S>> {
        while !self.is_finished() {
            let case = self.next.take().or_else(|| self.open.pop())?;
            if case.promise > least_promise {
                return Some(case);
            }
            self.close(&case);
        }
        None
    }

    fn push(&mut self, case: Open<S>) {
        match self.order {
            Order::BestFirst => self.open.push(case),
            Order::Diving => self.open.extend(self.next.replace(case)),
        }
    }

    fn split(&mut self, parent: &Open<S>, children: Vec<Child<D, S>>) {
        if let Some(origin) = parent.origin {
            self.origins[origin].live_children = children.len();
        }
        for (part, Child { decision, state, bound }) in children.into_iter().enumerate() {
            let origin = Origin { parent: parent.origin, decision, live_children: 0 };
            let place = self.vacant.pop().unwrap_or(self.origins.len());
            match self.origins.get_mut(place) {
                Some(vacant) => *vacant = origin,
                None => self.origins.push(origin),
            }
            let own = bound.map_or(f64::INFINITY, |bound| signed(self.sense, bound));
            self.created += 1;
            let (promise, number) = (own.min(parent.promise), self.created);
            let origin = Some(place);
            let place =
                self.proof.as_ref().map_or(Place::ROOT, |proof| proof.part(parent.place, part));
            self.push(Open { promise, number, origin, place, state });
        }
    }

    /// Makes a case a leaf, and frees the origins that no open case is below any more.
    fn close(&mut self, case: &Open<S>) {
        self.closed = self.closed.max(case.promise);
        let mut finished = case.origin;
        while let Some(origin) = finished {
            self.vacant.push(origin);
            finished = self.origins[origin].parent.filter(|&parent| {
                self.origins[parent].live_children -= 1;
                self.origins[parent].live_children == 0
            });
        }
    }
}

/// Turns a bound into a promise, which is greater where the bound is better, and back.
pub(super) fn signed(sense: Sense, value: f64) -> f64 {
    if sense == Sense::Minimize { -value } else { value }
}

impl<T: Setup> Incumbent<'_, T> {
    /// Takes one step of a search for better solutions, and claims the bound of its tree.
    ///
    /// # Errors
    ///
    /// That of the visit. The claim is made even so.
    pub fn search_step<D, S, P, L: Extent, E>(
        &mut self,
        tree: &mut CaseTree<D, S, P, L>,
        budget: &mut Budget,
        visit: impl FnOnce(Case<'_, D, S, P, L>, &mut Self, &mut Budget) -> Result<Verdict<D, S>, E>,
    ) -> Result<Step, E> {
        let result = tree.step(self.cutoff(), |case| visit(case, self, budget));
        self.claim_searched(tree.bound());
        result.map(|()| if tree.is_finished() { Step::Done } else { Step::More })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Searches for the greatest sum of some of these numbers that is at most 60, negated if that is minimised.
    /// The answer is 59. Returns the tree's bound after each step, and the tree.
    fn knapsack(sense: Sense, order: Order, capacity: usize) -> (Vec<f64>, CaseTree<f64>) {
        const SIZES: [f64; 6] = [31.0, 27.0, 23.0, 19.0, 17.0, 11.0];
        let value = |sum| signed(sense, sum);
        let mut tree = CaseTree::<f64>::new(sense, order, capacity, value(1000.0), ());
        let (mut best, mut bounds) = (0.0_f64, Vec::new());
        while !tree.is_finished() {
            let result = tree.step(value(best), |mut case| {
                let (depth, sum) = (case.decisions().count(), case.decisions().sum::<f64>());
                if sum > 60.0 {
                    return Ok(Verdict::Split(Vec::new()));
                }
                best = best.max(sum);
                case.tighten(value(sum + SIZES[depth..].iter().sum::<f64>()));
                match SIZES.get(depth) {
                    // Every third visit is cut short, which must lose nothing.
                    _ if bounds.len() % 3 == 0 => Err(()),
                    Some(&size) => Ok(Verdict::Split([0.0, size].map(Child::new).into())),
                    None => Ok(Verdict::Close),
                }
            });
            assert!(result.is_ok() || !tree.is_finished());
            bounds.push(value(tree.bound()));
        }
        (bounds, tree)
    }

    #[test]
    fn the_bound_holds_after_every_step_and_ends_at_the_optimum() {
        for sense in [Sense::Minimize, Sense::Maximize, Sense::Withstand] {
            for order in [Order::BestFirst, Order::Diving] {
                let (bounds, tree) = knapsack(sense, order, usize::MAX);
                assert!(bounds.is_sorted_by(|a, b| a >= b), "{bounds:?}");
                assert_eq!(bounds.last(), Some(&59.0));
                assert_eq!(tree.vacant.len(), tree.origins.len(), "every origin is freed");
                assert!((tree.origins.len() as u64) < tree.created, "some were reused");
            }
        }
    }

    #[test]
    fn a_full_tree_keeps_the_bound_of_its_open_cases() {
        let (bounds, tree) = knapsack(Sense::Maximize, Order::BestFirst, 3);
        assert_eq!((bounds.last(), tree.origins.len()), (Some(&128.0), 4));
    }
}
