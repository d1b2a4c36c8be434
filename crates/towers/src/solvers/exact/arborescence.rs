//! A plan as a Steiner arborescence, for branch and cut where the links themselves have to be chosen: if a site offers
//! any height, or links are limited.
//!
//! # Variables
//!
//! `used(a)` in {0, 1} for each [`Arc`] among the levels that the relaxation has left: an *entry* into a site at some
//! level from its parent, or a *climb* within a site by one level. `left_out(t)` says that the prize of client t is
//! paid. Sites that offer any height have further variables and inequalities, which are those of [`Heights`], and the
//! rules have the inequalities of [`limits`].
//!
//! # Objective
//!
//! Minimise Σ `cost(a)` · used(a) + Σ prize(t) · `left_out(t)`. The costs that no plan avoids come on top.
//!
//! # Inequalities
//!
//! A *cut* holds some sites, each `from` a level up. It holds a client t from level 0, and not level 0 of any root.
//! For each cut:
//!
//! > `left_out(t)` + Σ { used(a) : a in `entering(from)` } ≥ 1
//!
//! The relaxation's separators hold too, with the arcs that take a site to the level of its threshold.
//!
//! # Why every plan within the cutoff is a solution of no greater cost
//!
//! Direct its forest away from the roots. Let each site be entered at the least level that sees its parent, and climb
//! from there to the level of its height. Those arcs cost the opening of each site and the price of its level. They
//! lead from level 0 of a root to every connected site, so on the way to a cut's client one of them enters the cut.
//!
//! # Choices
//!
//! The search branches on whether a site is connected, whether it reaches a level, and whether a link is used. In such
//! a solution the sum of each choice is 0 or 1.

use std::rc::Rc;

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::{Edge, FlowNetwork};
use geonetopt_lp_primal_dual::Row;

use super::arcs::{Arc, Arcs};
use super::heights::Heights;
use super::search::COST_CAP;
use super::{Program, limits};
use crate::model::{Model, Sight};
use crate::solvers::bound::{Cover, Remainder};
use crate::table::{Level, NEVER, starts};
use crate::work::Work;

/// A cut is added if less than this enters it. One that is missed by less hardly raises the bound.
const VIOLATED: f64 = 0.995;

/// The most cuts that a round takes from the relaxation's. Only if those are fewer than [`FEW_CUTS`] does it search
/// for more, which takes a flow for each site.
const POOL_CUTS: usize = 60;
const FEW_CUTS: usize = 10;

/// Separation counts an arc as used by up to this much more, the more the cheaper it is for now.
const BIAS: f64 = 0.01;

/// The reduced cost from which an arc is not cheap.
const CHEAP: f64 = 0.1;

/// A capacity that no violated cut crosses.
const UNCUT: f64 = 2.0;

/// Where a site offers any height, the search branches on links first. Only a decided link is held to its true heights,
/// and most levels need never be decided. With listed heights it is the other way round, as only levels cost anything.
pub(in crate::solvers) const LINK_URGENCY: f64 = 1000.0;

/// The columns are the arcs, the excesses of [`Heights`], and one for leaving out each site.
pub(super) struct Arborescence<'a, M> {
    model: &'a M,
    arcs: Rc<Arcs>,
    heights: Heights<'a, M>,
    /// For each site, the vertex of its level 0 in a flow network, and lastly the source.
    firsts: Vec<usize>,
    /// The arcs that cost nothing and need no check. They count as used, and no cut holds one.
    is_free: Vec<bool>,
    /// The rows of the relaxation.
    pool: Vec<Vec<u32>>,
    /// The choices of sites and levels, which come before those of links.
    site_choices: Vec<Vec<usize>>,
    made_for: [f64; 2],
}

impl<'a, M: Model> Arborescence<'a, M> {
    pub(super) fn new(
        model: &'a M,
        arcs: Arcs,
        left: &Remainder,
        best_cost: f64,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let (arcs, rules) = (Rc::new(arcs), model.rules());
        let heights = Heights::new(model, Rc::clone(&arcs), budget)?;
        let firsts = starts(arcs.level_counts.iter().map(|&count| usize::from(count)));
        let work = Work::default();
        let is_free = |&Arc { tail, head, .. }: &Arc| {
            let heights = [tail, head].map(|end| arcs.floors[end.site()][usize::from(end.level)]);
            head.level == 0
                && rules.opening(head.site()) == 0.0
                && !rules.has_limits()
                && model.sight([tail.site(), head.site()], &work).is_clear(heights)
        };
        let is_free = arcs.all.iter().map(is_free).collect();
        let pool: Vec<_> =
            left.pool.iter().filter_map(|cover| row_of(model, &arcs, cover)).collect();
        work.add(pool.iter().map(Vec::len).sum());
        work.charge(budget)?;

        let mut site_choices = Vec::new();
        for site in 0..model.len() {
            let levels = Level::from(rules.opening(site) == 0.0)..arcs.level_counts[site];
            site_choices.extend(levels.map(|level| arcs.at_least(site, level).collect()));
            site_choices.extend(left_out(model, &arcs, site).map(|column| vec![column]));
        }
        Ok(Self {
            model,
            arcs,
            heights,
            firsts,
            is_free,
            pool,
            site_choices,
            made_for: [left.bound, best_cost],
        })
    }

    /// For each client, a cut around it that `used` misses, by a maximum flow from the roots. With a `bias`, cheap
    /// arcs count as partly used, so that the next solution cannot just move to them.
    fn flow_cuts(
        &self,
        used: &[f64],
        reduced: &[f64],
        bias: f64,
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop> {
        let (arcs, count) = (&*self.arcs, self.model.len());
        let capacity = |(number, arc): (usize, &Arc)| {
            let bonus = if self.is_free[number] {
                UNCUT
            } else {
                bias * (1.0 - reduced[number] / CHEAP).max(0.0)
            };
            (
                [arc.tail, arc.head].map(|end| self.firsts[end.site()] + usize::from(end.level)),
                used[number] + bonus,
            )
        };
        // A site serves at every level below its own, so a cut that holds a level holds all above.
        let descents = self
            .firsts
            .windows(2)
            .flat_map(|span| (span[0] + 1..span[1]).map(|vertex| ([vertex, vertex - 1], UNCUT)));
        let source = self.firsts[count];
        let starts = arcs.roots.iter().map(|&root| ([source, self.firsts[root]], UNCUT));
        let mut flows = FlowNetwork::new(
            source + 1,
            arcs.all.iter().enumerate().map(capacity).chain(descents).chain(starts),
        );
        budget.spend(arcs.all.len())?;
        let mut cuts = Vec::new();
        for site in
            (0..count).filter(|&site| self.model.rules().prize(site) > 0.0 && !arcs.is_root(site))
        {
            let paid = left_out(self.model, arcs, site);
            let demand = VIOLATED - paid.map_or(0.0, |column| used[column]);
            if let Some(inside) = flows.cut_below(demand, source, &[self.firsts[site]]) {
                let mut from = vec![NEVER; count];
                for vertex in inside {
                    let other = self.firsts.partition_point(|&first| first <= vertex) - 1;
                    from[other] = from[other].min((vertex - self.firsts[other]) as Level);
                }
                let entering: Vec<usize> = arcs.entering(&from).chain(paid).collect();
                budget.spend(count / 4 + 4 * entering.len())?;
                cuts.push(Row::cover(entering));
            }
            budget.spend(flows.take_work())?;
        }
        Ok(cuts)
    }
}

/// The column that leaves a client out, if it may be.
fn left_out(model: &impl Model, arcs: &Arcs, site: usize) -> Option<usize> {
    let prize = model.rules().prize(site);
    (prize > 0.0 && prize.is_finite()).then(|| arcs.left_out_column(site))
}

/// The columns of a separator's inequality, unless the levels are too coarse for it to ask anything.
fn row_of(model: &impl Model, arcs: &Arcs, cover: &Cover) -> Option<Vec<u32>> {
    let mut columns = Vec::from_iter(left_out(model, arcs, cover.separator.site));
    for &(site, height) in &cover.thresholds {
        let level = arcs.floors[site][1..].partition_point(|&floor| floor <= height) as Level;
        if level == 0 && model.rules().opening(site) == 0.0 {
            return None;
        }
        columns.extend(arcs.at_least(site, level));
    }
    Some(columns.into_iter().map(|column| column as u32).collect())
}

impl<M: Model> Program for Arborescence<'_, M> {
    fn costs(&self, best_cost: f64) -> Vec<f64> {
        let capped = |cost: f64| cost.min(COST_CAP * best_cost);
        let prizes = (0..self.model.len()).map(|site| capped(self.model.rules().prize(site)));
        self.arcs
            .all
            .iter()
            .map(|arc| capped(arc.cost))
            .chain(self.heights.costs())
            .chain(prizes)
            .collect()
    }

    fn cost_step(&self) -> Option<f64> {
        self.model.cost_step()
    }

    fn made_for(&self) -> Option<[f64; 2]> {
        Some(self.made_for)
    }

    fn whole_columns(&self) -> usize {
        self.arcs.all.len()
    }

    fn choices(&self) -> Vec<Vec<usize>> {
        self.site_choices.iter().cloned().chain(self.heights.link_choices()).collect()
    }

    fn urgency(&self, choice: usize) -> f64 {
        match (choice < self.site_choices.len(), self.heights.is_needed()) {
            (true, _) => 1.0,
            (false, true) => LINK_URGENCY,
            (false, false) => LINK_URGENCY.recip(),
        }
    }

    fn separate(
        &self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<Row>, Stop> {
        budget.spend(self.pool.iter().map(Vec::len).sum::<usize>() / 4 + 4 * values.len())?;
        let pool = self.pool.iter().map(|row| row.iter().map(|&column| column as usize));
        let unmet =
            pool.filter(|row| row.clone().map(|column| values[column]).sum::<f64>() < VIOLATED);
        let mut rows: Vec<Row> = unmet.take(POOL_CUTS).map(Row::cover).collect();
        if rows.len() < FEW_CUTS {
            rows.extend(self.flow_cuts(values, reduced, BIAS, budget)?);
        }
        // The bias may hide a cut, and one must be found if there is any.
        if rows.is_empty() {
            rows = self.flow_cuts(values, reduced, 0.0, budget)?;
        }
        rows.extend(self.heights.unmet_rows(values, budget)?);
        if !self.model.rules().is_plain() {
            rows.extend(limits::unmet_rows(&self.arcs, self.model.rules(), values));
        }
        Ok(rows)
    }

    fn heights(&self, values: &[f64]) -> Vec<f64> {
        self.heights.nearest(values)
    }

    fn usage(&self, values: &[f64]) -> Vec<(f64, Edge)> {
        let is_connected = |site: usize| {
            self.model.rules().opening(site) == 0.0
                || self.arcs.at_least(site, 0).map(|arc| values[arc]).sum::<f64>() > 0.5
        };
        let is_connected: Vec<bool> = (0..self.model.len()).map(is_connected).collect();
        self.heights
            .usage(values)
            .filter(|(_, ends)| ends.iter().all(|&end| is_connected[end]))
            .collect()
    }
}
