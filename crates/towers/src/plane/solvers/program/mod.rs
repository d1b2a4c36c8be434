//! The exact program for the plane: cuts on the towers alone, and links only where short towers leave a doubt.
//!
//! A tower is *tall* if it is at least as high as the obstacles, and else *short*. Every link has a tall end. The
//! *candidate heights* of a site are that of the obstacles, and each that just sees a site in range on the ground. The
//! *floor* of a tall tower is the greatest candidate that is not above it.
//!
//! # Variables
//!
//! All are from 0 to 1. Here v is any site, h is one of its candidates, and (t, o) is an ordered pair in range.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `tall(v, h)` | Whether v has a tall tower with the floor h |
//! | `extra(v)` | The height of that tower above its floor, as a share of the widest step between candidates |
//! | `built(v)` | Whether v has a short tower above zero |
//! | `short(v)` | The height of that tower, as a share of the obstacles' |
//! | `link(t, o)` | Whether t is tall, o is not, and they see each other. With a fixed price, o must have a tower too |
//!
//! `is_tall(v)` stands for Σₕ tall(v, h). The constant `need(t, o, h)` is the height at which o sees a tower of
//! height h at t, as a share of the obstacles', and `relief(t, o)` is by how much one unit of extra(t) lowers that.
//!
//! The objective is the price of the floors and the extra heights, the fixed price of what is built, and the price of
//! the short heights. Cut each tall tower of a plan down to its greatest candidate, which sees every site in range.
//! The table then makes the plan a solution of no greater cost. Candidates are rounded, so a floor may be a few ulps
//! above its tower. The search takes more than that off every bound that it claims.
//!
//! # Inequalities
//!
//! For each site v:
//!
//! 1. `is_tall(v) + built(v) ≤ 1`.
//! 2. `short(v) ≤ built(v)`.
//! 3. `extra(v) ≤ Σₕ (the step from h to the next candidate) · tall(v, h)`, in the unit of extra(v).
//!
//! Those of [`crossings`] say that some tower crosses each cut, and give the bound. They are few and short, so a case
//! of the search takes little time. Those of [`links`] make the program exact, and are added only once the towers are
//! whole.
//!
//! # Heights that are left out
//!
//! A candidate is *hopeful* unless the relaxation of the witness shows that every plan with that tower costs more
//! than the best one. Its bound for a height between two candidates is at least the lesser of theirs. So an
//! improvement has only floors that are hopeful or just below a hopeful candidate, and the program has no others.
//!
//! Extra height serves only to lower short towers. Where it would not pay for itself even if all sites beyond the
//! floor's view had one, lower the tower to its floor and raise those instead, at most to the obstacles' height,
//! where they may still count as short. That plan is no dearer. So such a floor has the step zero, and is needed only
//! if it is hopeful itself. This also keeps the price of `extra(v)` in scale with the others where the clearings are
//! small.
//!
//! # Choices
//!
//! The search branches on whether a site's floor is at least some candidate, on `built(v)`, and on `link(t, o)`. Once
//! those are 0 or 1, what is left is a linear program for the short and the extra heights.

mod columns;
mod crossings;
mod links;

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::limits::{MAX_LENGTH, MIN_LENGTH};
use geonetopt_graph_algos::Edge;
use geonetopt_lp_primal_dual::Row;

use super::bound::Crossing;
use super::near::Near;
use crate::plane::Towers;
use crate::solvers::{Inequality, MAX_COLUMNS, Program, Sum};
use columns::{Column, Columns, Site};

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
    inequalities: Vec<Inequality>,
    /// The cuts that are tried on every solution: those around single sites, and those of the witness.
    cuts: Vec<Crossing>,
    /// The choices, each with its urgency. Those on towers come first.
    choices: Vec<(Vec<Column>, f64)>,
    tower_choices: usize,
}

impl<'a> CutProgram<'a> {
    /// `None` if the program would be too large. For each site and each number of its `near` sites, `hopeful` tells
    /// whether the candidate that just sees so many on the ground is.
    pub(super) fn new(
        instance: &'a Towers,
        near: Near,
        hopeful: &[Vec<bool>],
        mut cuts: Vec<Crossing>,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Stop> {
        if near.iter().map(Vec::len).sum::<usize>() > MAX_ENDS {
            return Ok(None);
        }
        let Some(columns) = Columns::new(instance, near, hopeful, MAX_COLUMNS) else {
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
        let inequalities = columns.sites.iter().flat_map(inequalities_of).collect();
        Ok(Some(Self { columns, inequalities, cuts, choices, tower_choices }))
    }

    fn has_whole_towers(&self, values: &[f64]) -> bool {
        self.choices[..self.tower_choices].iter().all(|(columns, _)| {
            !(WHOLE..1.0 - WHOLE)
                .contains(&columns.iter().map(|&column| values[column]).sum::<f64>())
        })
    }
}

/// (1) to (3).
fn inequalities_of(site: &Site) -> [Inequality; 3] {
    let steps = site.floors.iter().map(|floor| (floor.tall, floor.step / site.extra_unit));
    [
        Sum::of(site.tall().chain([site.built])).at_most(Sum::one()),
        Sum::of([site.short]).at_most(Sum::of([site.built])),
        Sum::of([site.extra]).at_most(Sum::weighted(steps)),
    ]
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
        budget.spend(values.len() + 2 * self.columns.floor_count)?;
        let mut rows: Vec<Row> = self
            .inequalities
            .iter()
            .filter_map(|inequality| inequality.row_if_missed(values))
            .collect();
        rows.extend(crossings::separate(&self.columns, &self.cuts, values, budget)?);
        if rows.is_empty() && self.has_whole_towers(values) {
            return links::separate(&self.columns, values, budget);
        }
        Ok(rows)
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
