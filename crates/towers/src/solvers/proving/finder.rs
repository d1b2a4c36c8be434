//! Finding the separators that a solution misses, and deriving the rows of all cuts.

use geonetopt_api::proof::{Flaw, Inequality};
use geonetopt_api::{Budget, Stop};
use geonetopt_lp_primal_dual::Row;

use crate::certificate::proof::{Columns, Cut, Deriver};
use crate::certificate::{CutSetting, Separator};
use crate::solvers::Incumbent;
use crate::solvers::bound::{Mix, Separation};
use crate::solvers::exact::TOLERANCE;
use crate::solvers::survey::Survey;

pub(super) struct Finder<'a, I> {
    model: &'a I,
    survey: &'a Survey<'a, I>,
    best_cost: f64,
    deriver: Deriver<'a, I>,
    separation: Separation,
    /// The separators that are tried first, and the number of their terms.
    pool: Vec<(Row, Cut)>,
    pool_terms: usize,
}

impl<'a, I: CutSetting> Finder<'a, I> {
    pub(super) fn new<'b: 'a>(
        best: &Incumbent<'b, I>,
        columns: &'a Columns,
        separation: Separation,
    ) -> Self {
        let (model, survey, best_cost) = (best.instance, best.setup, best.value());
        let deriver = Deriver::new(model, columns);
        Self { model, survey, best_cost, deriver, separation, pool: Vec::new(), pool_terms: 0 }
    }

    /// Adds a separator to those that are tried first.
    pub(super) fn keep(&mut self, separator: &Separator, budget: &mut Budget) -> Result<(), Stop> {
        let cut = cut_of(self.deriver.columns, separator);
        if let Some(inequality) = self.derive(&cut, budget)? {
            self.pool_terms += inequality.terms.len();
            self.pool.push((inequality.into(), cut));
        }
        Ok(())
    }

    /// Separators without arcs that the values miss, which are those of the mix.
    pub(super) fn separators(
        &mut self,
        values: &[f64],
        mix: &Mix,
        budget: &mut Budget,
    ) -> Result<Vec<(Row, Cut)>, Stop> {
        budget.spend(self.pool_terms / 2)?;
        let known = self.pool.iter().filter(|(row, _)| row.surplus(values) < -TOLERANCE);
        let known: Vec<(Row, Cut)> = known.cloned().collect();
        if !known.is_empty() {
            return Ok(known);
        }
        let (sightlines, columns) =
            (&mut self.survey.sightlines.borrow_mut(), self.deriver.columns);
        let covers = self.separation.missed(
            self.model,
            sightlines,
            mix,
            TOLERANCE,
            self.best_cost,
            budget,
        )?;
        let cuts = covers.iter().map(|cover| cut_of(columns, &cover.separator));
        self.missed(cuts, values, TOLERANCE, budget)
    }

    /// The inequality of a cut, unless the checker would refuse it.
    fn derive(&mut self, cut: &Cut, budget: &mut Budget) -> Result<Option<Inequality>, Stop> {
        let mut spent = Ok(());
        let inequality = self.deriver.inequality(cut, |units| {
            spent = budget.spend(units);
            Flaw::unless(spent.is_ok(), "the budget has run out")
        });
        spent.map(|()| inequality.ok())
    }

    /// Those of the cuts that the values miss by more than `tolerance`.
    pub(super) fn missed(
        &mut self,
        cuts: impl IntoIterator<Item = Cut>,
        values: &[f64],
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<Vec<(Row, Cut)>, Stop> {
        let mut missed = Vec::new();
        for cut in cuts {
            let row = self.derive(&cut, budget)?.map(Row::from);
            missed.extend(row.filter(|row| row.surplus(values) < -tolerance).map(|row| (row, cut)));
        }
        Ok(missed)
    }
}

/// A separator, with each cap lowered to a ceiling.
fn cut_of(columns: &Columns, Separator { site, side, .. }: &Separator) -> Cut {
    let level = |&(member, cap): &(usize, f64)| {
        (member, columns.ceilings[member][1..].partition_point(|&ceiling| ceiling <= cap))
    };
    Cut::Separator { site: *site, side: side.iter().map(level).collect(), arcs: Vec::new() }
}
