//! A plan as a choice of listed heights, for branch and cut.
//!
//! # Variables
//!
//! `built(v, h)` in {0, 1} says that site v is connected at height h. There is one for each height that the relaxation
//! has not ruled out, but for the least height of a site that costs nothing to connect. `left_out(t)` says that the
//! prize of client t is paid.
//!
//! # Objective
//!
//! Minimise Σ (opening(v) + price(v, h)) · built(v, h) + Σ prize(t) · `left_out(t)`. The costs that no plan avoids
//! come on top.
//!
//! # Inequalities
//!
//! For each [`Cover`]: `left_out(t)` + Σ { built(v, h) : h ≥ threshold(v) } ≥ 1.
//!
//! Every plan within the cutoff is a solution of its own cost. A solution in whole numbers that misses no separator
//! is a plan too, with the links that are clear at its heights, unless those break a limit on links. So the program
//! needs no variable for a link, and is small however many there are. Under a limit on links it is a relaxation.

use std::cell::RefCell;
use std::ops::Range;

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_lp_primal_dual::Row;

use super::search::COST_CAP;
use super::{MAX_COLUMNS, Program};
use crate::model::Offer;
use crate::solvers::bound::{Cover, Mix, Remainder, Separation};
use crate::solvers::survey::Survey;
use crate::solvers::{Incumbent, Setting};

/// A separator is added if it is missed by this much. One that is missed by less hardly raises the bound.
pub(in crate::solvers) const TOLERANCE: f64 = 0.005;

/// The most columns in all choices together, which every step of the search adds up.
pub(in crate::solvers) const MAX_CHOICE_TERMS: usize = 4_000_000;

pub(super) struct Levels<'a, I> {
    model: &'a I,
    survey: &'a Survey<'a, I>,
    /// The height of each `built` column, and for each site its own, which rise.
    heights: Vec<f64>,
    columns: Vec<Range<usize>>,
    /// The clients that have a penalty. Their `left_out` columns follow, in this order.
    optional: Vec<usize>,
    /// The rows of the relaxation.
    pool: Vec<Vec<usize>>,
    separation: RefCell<Separation>,
    best_cost: f64,
    bound: f64,
}

impl<'a, I: Setting> Levels<'a, I> {
    /// `None` if a site offers any height, or too many columns are left.
    pub(super) fn new(
        best: &Incumbent<'a, I>,
        left: Remainder,
        budget: &mut Budget,
    ) -> Result<Option<Self>, SolveError> {
        let (model, rules) = (best.instance, best.instance.rules());
        let (mut heights, mut columns) = (Vec::new(), Vec::new());
        for site in 0..model.len() {
            let Offer::Listed(listed) = model.offer(site) else { return Ok(None) };
            let (first, paid) = (heights.len(), &listed[usize::from(rules.opening(site) == 0.0)..]);
            let admitted = paid.iter().zip(left.admits(model, site, paid, paid));
            heights.extend(admitted.filter(|level| level.1).map(|level| *level.0));
            columns.push(first..heights.len());
            budget.spend(4 * listed.len())?;
        }
        let is_optional = |&site: &usize| rules.prize(site) > 0.0 && rules.prize(site).is_finite();
        let optional: Vec<usize> = (0..model.len()).filter(is_optional).collect();
        // A site has a choice for each of its columns, with that and all above.
        let terms: usize = columns.iter().map(|own| own.len().pow(2) / 2).sum();
        if heights.len() + optional.len() > MAX_COLUMNS || terms > MAX_CHOICE_TERMS {
            return Ok(None);
        }
        // The search may come to survey every candidate that is left.
        let mut candidates =
            (0..model.len()).filter(|&site| rules.opening(site) > 0.0 && !columns[site].is_empty());
        let mut pairs = 0;
        let is_large = candidates.any(|site| {
            pairs += model.in_range_of(site).len();
            pairs > model.max_pairs()
        });
        budget.spend(pairs)?;
        if is_large {
            return Ok(None);
        }

        let Remainder { pool, separation, bound, .. } = left;
        let (survey, separation, best_cost) = (best.setup, RefCell::new(separation), best.value());
        let mut program = Self {
            model,
            survey,
            heights,
            columns,
            optional,
            pool: Vec::new(),
            separation,
            best_cost,
            bound,
        };
        program.pool = pool.iter().map(|cover| program.columns_of(cover)).collect();
        Ok(Some(program))
    }

    fn columns_of(&self, cover: &Cover) -> Vec<usize> {
        let reaching = |&(site, height): &(usize, f64)| {
            self.columns[site].clone().filter(move |&column| self.heights[column] >= height)
        };
        let left_out = self.optional.binary_search(&cover.separator.site).ok();
        cover
            .thresholds
            .iter()
            .flat_map(reaching)
            .chain(left_out.map(|place| self.heights.len() + place))
            .collect()
    }

    fn mix(&self, values: &[f64]) -> Mix {
        let towers = self
            .columns
            .iter()
            .map(|own| own.clone().map(|column| (self.heights[column], values[column])));
        let mut left_out = vec![0.0; self.model.len()];
        self.optional
            .iter()
            .zip(&values[self.heights.len()..])
            .for_each(|(&site, &value)| left_out[site] = value);
        Mix::of_towers(self.model, towers, left_out)
    }

    /// Each site's height in most of the plans of a solution, if it is connected in most.
    fn rounded(&self, values: &[f64]) -> Vec<Option<f64>> {
        let mix = self.mix(values);
        (0..self.model.len()).map(|site| mix.height(site, 0.5 - TOLERANCE)).collect()
    }
}

impl<I: Setting> Program for Levels<'_, I> {
    fn costs(&self, best_cost: f64) -> Vec<f64> {
        let (model, rules) = (self.model, self.model.rules());
        let of_site = |(site, columns): (usize, &Range<usize>)| {
            self.heights[columns.clone()]
                .iter()
                .map(move |&height| rules.opening(site) + model.price(site, height))
        };
        let prizes = self.optional.iter().map(|&site| rules.prize(site));
        let costs = self.columns.iter().enumerate().flat_map(of_site).chain(prizes);
        costs.map(|cost| cost.min(COST_CAP * best_cost)).collect()
    }

    fn cost_step(&self) -> Option<f64> {
        self.model.cost_step()
    }

    fn made_for(&self) -> Option<[f64; 2]> {
        Some([self.bound, self.best_cost])
    }

    fn is_relaxation(&self) -> bool {
        self.model.rules().max_links().is_some()
    }

    fn whole_columns(&self) -> usize {
        usize::MAX
    }

    fn choices(&self) -> Vec<Vec<usize>> {
        let reaching =
            self.columns.iter().flat_map(|own| own.clone().map(|first| (first..own.end).collect()));
        reaching
            .chain((0..self.optional.len()).map(|place| vec![self.heights.len() + place]))
            .collect()
    }

    fn separate(&self, values: &[f64], _: &[f64], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        budget.spend(self.pool.iter().map(Vec::len).sum::<usize>() / 2 + 8 * self.model.len())?;
        let is_missed = |row: &&Vec<usize>| {
            row.iter().map(|&column| values[column]).sum::<f64>() < 1.0 - TOLERANCE
        };
        let rows: Vec<Row> =
            self.pool.iter().filter(is_missed).map(|row| Row::cover(row.iter().copied())).collect();
        if !rows.is_empty() {
            return Ok(rows);
        }
        let (sightlines, mix) = (&mut self.survey.sightlines.borrow_mut(), self.mix(values));
        let covers = self.separation.borrow_mut().missed(
            self.model,
            sightlines,
            &mix,
            TOLERANCE,
            self.best_cost,
            budget,
        )?;
        Ok(covers.iter().map(|cover| Row::cover(self.columns_of(cover))).collect())
    }

    fn heights(&self, values: &[f64]) -> Vec<f64> {
        let of_site =
            |(site, height): (usize, Option<f64>)| height.unwrap_or(self.model.offer(site).least());
        self.rounded(values).into_iter().enumerate().map(of_site).collect()
    }

    fn usage(&self, values: &[f64]) -> Vec<(f64, Edge)> {
        self.survey.usage_at(&self.rounded(values))
    }
}
