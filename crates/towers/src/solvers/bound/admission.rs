//! Which sites the separators may hold.
//!
//! A site that is not admitted counts as joined to the root. That can only hide separators, so the bound holds at any
//! time. Without a limit on hops, the largest free component is never admitted: its sites hang together in every
//! plan that is worth a look, and one separator from the root's side joins them to that.

use geonetopt_api::{Budget, SolveError};

use super::Separation;
use crate::solvers::{Incumbent, Setting};

/// The first sites that are admitted have about this many others in range in all. Each further batch has half as
/// many as all before it.
const FIRST_PAIRS: usize = 30_000;

/// No more are admitted beyond this many pairs in sight, which keeps the program to some hundred megabytes.
const MAX_PAIRS: usize = 2_000_000;

pub(super) struct Admission {
    /// A site of the largest free component, unless hops are limited.
    anchor: Option<usize>,
    /// The sites that cost nothing to connect and have not been admitted, the next last.
    waiting: Vec<usize>,
    /// The pairs in range, and those in sight, of the others.
    in_range: usize,
    in_sight: usize,
}

impl Separation {
    /// The separation in which all sites are admitted, unless they have too many links.
    pub(in crate::solvers) fn of_all_sites<I: Setting>(
        best: &Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, SolveError> {
        let (mut admission, mut separation) = Admission::new(best, budget)?;
        while !admission.has_ended() {
            admission.admit(best, &mut separation, budget)?;
        }
        Ok(admission.is_complete().then_some(separation))
    }
}

impl Admission {
    /// Also returns the separation in which nobody has been admitted.
    pub(super) fn new<I: Setting>(
        best: &Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<(Self, Separation), SolveError> {
        let (model, rules) = (best.instance, best.instance.rules());
        let anchor = rules.max_hops().is_none().then(|| best.setup.outliers().0);
        let can_be_root =
            |&site: &usize| rules.gateways().is_empty() && rules.penalty(site).is_none();
        let roots =
            anchor.filter(can_be_root).map_or_else(|| rules.roots(model.len()), |site| vec![site]);
        let is_waiting =
            |site: &usize| rules.opening(*site) == 0.0 && roots.binary_search(site).is_err();
        let mut waiting: Vec<usize> = model.local_order().into_iter().filter(is_waiting).collect();
        waiting.reverse();

        let labels = best.setup.labels();
        let is_apart = anchor.is_some_and(|anchor| labels[anchor] != labels[roots[0]]);
        let sightlines = &mut best.setup.sightlines.borrow_mut();
        let separation = Separation::new(model, sightlines, roots, is_apart, budget)?;
        Ok((Self { anchor, waiting, in_range: 0, in_sight: 0 }, separation))
    }

    /// Whether a plan that misses no separator connects all that it should.
    pub(super) fn is_complete(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(super) fn has_ended(&self) -> bool {
        self.is_complete() || self.in_sight > MAX_PAIRS
    }

    /// Surveys and admits the next batch.
    pub(super) fn admit<I: Setting>(
        &mut self,
        best: &Incumbent<I>,
        separation: &mut Separation,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let (model, labels) = (best.instance, best.setup.labels());
        self.waiting
            .retain(|&site| self.anchor.is_none_or(|anchor| labels[site] != labels[anchor]));
        budget.spend(model.len())?;
        let (goal, mut pairs) = (FIRST_PAIRS.max(self.in_range / 2), 0);
        let count = self.waiting.iter().rev().position(|&site| {
            pairs += model.in_range_of(site).len() + 1;
            pairs >= goal
        });
        budget.spend(pairs)?;
        let first = count.map_or(0, |before| self.waiting.len() - before - 1);
        let sightlines = &mut best.setup.sightlines.borrow_mut();
        sightlines.survey(model, self.waiting[first..].iter().copied(), budget)?;
        self.in_range += pairs;
        for site in self.waiting.drain(first..) {
            self.in_sight += sightlines.of(site).len();
            separation.admit(site);
        }
        Ok(())
    }
}
