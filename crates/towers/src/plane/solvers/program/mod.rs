//! The exact program for the plane: cuts on the towers alone, and links only where short towers leave a doubt.
//!
//! Its [variables](crate::plane::verify::proof::columns) and [inequalities](cuts) are those of a proof, and stand with
//! the checker. The inequalities of single sites are listed, and the others are found as they are missed.
//!
//! Those of [`crossings`] say that some tower crosses each cut, and give the bound. They are few and short, so a case
//! of the search takes little time. Those of [`links`] make the program exact, and are added only once the towers are
//! whole.
//!
//! # Heights that are left out
//!
//! A candidate is *hopeful* unless the relaxation of the witness shows that every plan with that tower costs more
//! than the best one. Its bound for a height between two candidates is at least the lesser of theirs. So an
//! improvement has only floors that are hopeful or just below a hopeful candidate, and the program has no others. A
//! floor with the step zero is needed only if it is hopeful itself.
//!
//! # Choices
//!
//! The search branches on whether a site's floor is at least some candidate, on `built(v)`, and on `link(t, o)`. Once
//! those are 0 or 1, what is left is a linear program for the short and the extra heights.

mod crossings;
mod links;

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::limits::{MAX_LENGTH, MIN_LENGTH};
use geonetopt_graph_algos::Edge;
use geonetopt_lp_primal_dual::Row;

use super::bound::Crossing;
use super::near::Near;
use crate::plane::Towers;
use crate::plane::verify::proof::columns::{Column, Columns, Site};
use crate::plane::verify::proof::cuts::{self, Cut, OfSite};
use crate::solvers::{Inequality, Justified, MAX_COLUMNS, Program};

/// A variable below this is zero, but for the tolerance of the simplex method.
const NOISE: f64 = 1e-7;

/// A choice this near to 0 or 1 counts as made. It must be more than branch and cut allows, which relies on
/// a row for any such solution that is no plan.
const WHOLE: f64 = 1e-4;

/// How much a choice of `built` and one of `link` is worth branching on, where one of a floor has 1. Short towers are
/// best settled after the tall ones that they serve, and a link is in doubt only while the towers stay as they are.
const BUILT_URGENCY: f64 = 0.25;
const LINK_URGENCY: f64 = 0.01;

/// The most sites in range of all sites together. The cuts around single sites have two terms for each.
const MAX_ENDS: usize = 10 * MAX_COLUMNS;

/// The work of setting up a column with its terms.
const SETUP_WORK: usize = 32;

pub(super) struct CutProgram<'a> {
    columns: Columns<'a>,
    /// (1) to (3). They become rows when they are missed.
    inequalities: Vec<(Inequality, Cut)>,
    /// The cuts that are tried on every solution: those around single sites, and those of the witness.
    cuts: Vec<Crossing>,
    /// The choices, each with its urgency. Those on towers come first.
    choices: Vec<(Vec<Column>, f64)>,
    tower_choices: usize,
}

impl<'a> CutProgram<'a> {
    /// `None` if the program would be too large. For each site and each number of its `near` sites, `is_hopeful` tells
    /// whether the candidate that just sees so many on the ground is.
    pub(super) fn new(
        instance: &'a Towers,
        near: Near,
        is_hopeful: impl Fn(usize, usize) -> bool,
        mut cuts: Vec<Crossing>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        if near.iter().map(Vec::len).sum::<usize>() > MAX_ENDS {
            return Ok(None);
        }
        let Some(columns) = Columns::new(instance, near, is_hopeful, MAX_COLUMNS) else {
            return Ok(None);
        };
        budget.spend(SETUP_WORK * columns.costs.len())?;
        let mut choices = Vec::new();
        for (v, site) in columns.sites.iter().enumerate() {
            for (core, rim) in [(vec![v], Vec::new()), (Vec::new(), vec![v])] {
                cuts.push(Crossing::new(&columns.near, core, rim, |other| other == v, budget)?);
            }
            for lowest in 0..site.floors.len() {
                budget.spend(site.floors.len())?;
                choices.push((site.tall().skip(lowest).collect(), 1.0));
            }
            // Without a fixed price, `built` is free and says nothing.
            choices.extend(
                (instance.cost_per_tower() > 0.0).then(|| (vec![site.built], BUILT_URGENCY)),
            );
        }
        let tower_choices = choices.len();
        let links = columns.sites.iter().flat_map(|site| site.links.clone());
        choices.extend(links.map(|link| (vec![link], LINK_URGENCY)));
        let of_site = |site: usize| {
            [OfSite::OneTower, OfSite::Short, OfSite::Extra]
                .map(|rule| (cuts::of_site(&columns, site, rule).into(), Cut::Site(site, rule)))
        };
        let inequalities = (0..columns.sites.len()).flat_map(of_site).collect();
        Ok(Some(Self { columns, inequalities, cuts, choices, tower_choices }))
    }

    fn has_whole_towers(&self, values: &[f64]) -> bool {
        self.choices[..self.tower_choices].iter().all(|(columns, _)| {
            !(WHOLE..1.0 - WHOLE)
                .contains(&columns.iter().map(|&column| values[column]).sum::<f64>())
        })
    }
}

impl Justified for CutProgram<'_> {
    type Cut = Cut;

    fn find_cuts(&self, values: &[f64], budget: &mut Budget) -> Result<Vec<(Row, Cut)>, Stop> {
        budget.spend(values.len() + 2 * self.columns.floor_count)?;
        let mut rows: Vec<(Row, Cut)> = (self.inequalities.iter())
            .filter_map(|(inequality, cut)| Some((inequality.row_if_missed(values)?, cut.clone())))
            .collect();
        rows.extend(crossings::separate(&self.columns, &self.cuts, values, budget)?);
        if rows.is_empty() && self.has_whole_towers(values) {
            return links::separate(&self.columns, values, budget);
        }
        Ok(rows)
    }
}

impl Program for CutProgram<'_> {
    fn costs(&self, _: f64) -> Vec<f64> {
        self.columns.costs.clone()
    }

    fn whole_columns(&self) -> usize {
        self.columns.floor_count
    }

    fn choices(&self) -> Vec<Vec<Column>> {
        self.choices.iter().map(|(columns, _)| columns.clone()).collect()
    }

    fn urgency(&self, choice: usize) -> f64 {
        self.choices[choice].1
    }

    fn separate(&self, values: &[f64], _: &[f64], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        Ok(self.find_cuts(values, budget)?.into_iter().map(|(row, _)| row).collect())
    }

    fn heights(&self, values: &[f64]) -> Vec<f64> {
        let obstacle = self.columns.instance.obstacles().height;
        let height = |site: &Site| {
            let floor: f64 =
                site.floors.iter().map(|floor| floor.height * values[floor.tall]).sum();
            let height =
                (floor + site.extra_unit * values[site.extra]).max(obstacle * values[site.short]);
            if height > NOISE * obstacle { height.clamp(MIN_LENGTH, MAX_LENGTH) } else { 0.0 }
        };
        self.columns.sites.iter().map(height).collect()
    }

    fn usage(&self, values: &[f64]) -> Vec<(f64, Edge)> {
        let mut usage = Vec::new();
        for (t, site) in self.columns.sites.iter().enumerate() {
            let is_tall = site.is_tall(values);
            if is_tall > NOISE {
                // Any pair with a tall end may serve to mend a solution, but those that it links come first.
                let pairs = self.columns.near[t].iter().zip(site.links.clone());
                usage.extend(pairs.map(|(&(o, _), link)| (is_tall.midpoint(values[link]), [t, o])));
            }
        }
        usage
    }
}
