//! The columns of a proof as a program for branch and cut.

use std::cell::RefCell;

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_lp_primal_dual::Row;

use super::finder::Finder;
use super::links::{Point, level_of, usage};
use crate::certificate::CutSetting;
use crate::certificate::proof::{Columns, Cut};
use crate::solvers::bound::Mix;
use crate::solvers::exact::{COST_CAP, LINK_URGENCY, TOLERANCE};
use crate::solvers::survey::Survey;
use crate::solvers::{Incumbent, Justified, Program};

pub(super) struct Proving<'a, I> {
    model: &'a I,
    survey: &'a Survey<'a, I>,
    columns: &'a Columns,
    /// Whether some level has more than one height.
    has_widths: bool,
    finder: RefCell<Finder<'a, I>>,
}

impl<'a, I: CutSetting> Proving<'a, I> {
    pub(super) fn new<'b: 'a>(
        best: &Incumbent<'b, I>,
        columns: &'a Columns,
        finder: Finder<'a, I>,
    ) -> Self {
        let has_widths = columns.spans.iter().any(|&span| span > 0.0);
        Self {
            model: best.instance,
            survey: best.setup,
            columns,
            has_widths,
            finder: RefCell::new(finder),
        }
    }

    /// The values as a mix of plans in which each tower is at its ceiling.
    fn mix(&self, values: &[f64]) -> Mix {
        let columns = self.columns;
        let towers = columns.ceilings.iter().enumerate().map(|(site, ceilings)| {
            ceilings.iter().copied().zip(values[columns.levels(site, 0)].iter().copied())
        });
        // No row has the column that leaves out a site that must be connected, so that is 0.
        Mix::of_towers(self.model, towers, values[columns.left_out(0)..columns.arc(0)].to_vec())
    }

    /// Each site's height in most of the plans of a solution, if it is connected in most.
    fn rounded(&self, values: &[f64]) -> Vec<Option<f64>> {
        let (columns, mix) = (self.columns, self.mix(values));
        let of_site = |site: usize| {
            let ceiling = mix.height(site, 0.5 - TOLERANCE)?;
            let floor = columns.floors[site][level_of(columns, site, ceiling)];
            let height = floor + columns.spans[site] * values[columns.extra(site)];
            self.model.offer(site).at_least(height.min(ceiling))
        };
        (0..self.model.len()).map(of_site).collect()
    }
}

impl<I: CutSetting> Justified for Proving<'_, I> {
    type Cut = Cut;

    fn find_cuts(&self, values: &[f64], budget: &mut Budget) -> Result<Vec<(Row, Cut)>, Stop> {
        budget.spend(values.len() + 8 * self.model.len())?;
        let (finder, mix) = (&mut *self.finder.borrow_mut(), self.mix(values));
        let mut cuts = finder.separators(values, &mix, budget)?;
        if !self.columns.links.is_empty() {
            let point = Point { model: self.model, columns: self.columns, values, mix: &mix };
            cuts.extend(finder.missed(point.detours(budget)?, values, TOLERANCE, budget)?);
            cuts.extend(point.link_cuts(finder, budget)?);
        }
        Ok(cuts)
    }
}

impl<I: CutSetting> Program for Proving<'_, I> {
    fn costs(&self, best_cost: f64) -> Vec<f64> {
        let costs = self.columns.costs(self.model);
        costs.into_iter().map(|cost| cost.min(COST_CAP * best_cost)).collect()
    }

    fn cost_step(&self) -> Option<f64> {
        self.model.cost_step()
    }

    fn is_relaxation(&self) -> bool {
        self.columns.links.is_empty() && self.model.rules().max_links().is_some()
    }

    fn whole_columns(&self) -> usize {
        self.columns.extra(0)
    }

    /// Whether a link is used, and then whether a site reaches a level or is left out.
    fn choices(&self) -> Vec<Vec<usize>> {
        let (rules, columns) = (self.model.rules(), self.columns);
        let of_site = |site: usize| {
            let paid = usize::from(rules.opening(site) == 0.0)..columns.floors[site].len();
            let is_optional = rules.prize(site) > 0.0 && rules.prize(site).is_finite();
            let reaching = paid.map(move |level| columns.levels(site, level).collect());
            reaching.chain(is_optional.then(|| vec![columns.left_out(site)]))
        };
        let links = (0..columns.links.len()).map(|link| columns.link(link).collect());
        links.chain((0..self.model.len()).flat_map(of_site)).collect()
    }

    fn urgency(&self, choice: usize) -> f64 {
        match (choice < self.columns.links.len(), self.has_widths) {
            (false, _) => 1.0,
            (true, true) => LINK_URGENCY,
            (true, false) => LINK_URGENCY.recip(),
        }
    }

    fn separate(&self, values: &[f64], _: &[f64], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        Ok(self.find_cuts(values, budget)?.into_iter().map(|(row, _)| row).collect())
    }

    fn heights(&self, values: &[f64]) -> Vec<f64> {
        let of_site =
            |(site, height): (usize, Option<f64>)| height.unwrap_or(self.model.offer(site).least());
        self.rounded(values).into_iter().enumerate().map(of_site).collect()
    }

    fn usage(&self, values: &[f64]) -> Vec<(f64, Edge)> {
        let heights = self.rounded(values);
        if self.columns.links.is_empty() {
            return self.survey.usage_at(&heights);
        }
        let links = usage(self.columns, values).zip(self.columns.links.iter().copied());
        links.filter(|(_, ends)| ends.iter().all(|&end| heights[end].is_some())).collect()
    }
}
