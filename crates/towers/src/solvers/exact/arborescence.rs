//! A plan as a Steiner arborescence, for branch and cut.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::FlowNetwork;
use geonetopt_lp_primal_dual::{CutModel, Row};

use super::heights::Heights;
use crate::plan::Solution;
use crate::solvers::ascent::Relaxation;
use crate::solvers::{Incumbent, Setting};
use crate::table::{Level, NEVER};

/// A cut is added if less than this enters it.
const VIOLATED: f64 = 0.995;

/// A plan this much cheaper, relative, counts as better. It leaves half the tolerance for rounding.
const IMPROVEMENT: f64 = 5e-7;

/// The columns are the relaxation's arcs, followed by those of [`Heights`].
pub(in crate::solvers) struct Arborescence<'a, I> {
    relaxation: &'a Relaxation,
    heights: Heights<'a, I>,
    /// The cost that the program counts as 1.
    unit: f64,
    /// A whole number that divides every plan's cost, or zero.
    grain: f64,
    /// For each site, the vertex of its first level in a flow network.
    firsts: Vec<usize>,
    pub to_beat: f64,
    pub found: Option<Solution>,
}

impl<'a, I: Setting> Arborescence<'a, I> {
    pub(in crate::solvers) fn new(best: &Incumbent<'a, I>, relaxation: &'a Relaxation) -> Self {
        let (table, heights) = (&relaxation.ladders.table, Heights::new(best.instance, relaxation));
        let sizes = table.prices.iter().map(Vec::len).chain([0]);
        let firsts = sizes.scan(0, |first, size| Some(std::mem::replace(first, *first + size))).collect();
        let grain = if heights.is_needed() { 0.0 } else { common_divisor(best.instance, relaxation) };
        Self { relaxation, heights, unit: best.cost() / table.len() as f64, grain, firsts, to_beat: best.cost(), found: None }
    }

    /// The cost that no plan is below, if the search has this bound.
    pub(in crate::solvers) fn proved_by(&self, bound: f64) -> f64 {
        let cost = bound * self.unit * (1.0 - 1e-12);
        if self.grain > 0.0 {
            ((cost / self.grain).ceil() * self.grain).min(self.to_beat)
        } else {
            cost.min(self.to_beat * (1.0 - IMPROVEMENT))
        }
    }

    /// The arcs, one of which is used if a site is at this level or above.
    fn at_least(&self, site: usize, level: Level) -> impl Iterator<Item = usize> + '_ {
        let arcs = &self.relaxation.arcs;
        arcs.reaching(site, level).filter(move |&arc| !arcs.all[arc].is_climb() || arcs.all[arc].levels[1] == level)
    }

    fn flow_cuts(&self, values: &[f64], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        let (arcs, count) = (&self.relaxation.arcs, self.firsts.len() - 1);
        let vertex = |site: u32, level: Level| self.firsts[site as usize] + usize::from(level);
        let used = arcs.all.iter().zip(values).map(|(arc, &value)| ([0, 1].map(|end| vertex(arc.sites[end], arc.levels[end])), value));
        // A site serves at every level below its own.
        let descents = self.firsts.windows(2).flat_map(|span| (span[0] + 1..span[1]).map(|vertex| ([vertex, vertex - 1], 2.0)));
        let mut flows = FlowNetwork::new(self.firsts[count], used.chain(descents));
        let (mut cuts, mut from) = (Vec::new(), vec![NEVER; count]);
        for site in (0..count).filter(|&site| site != arcs.root) {
            if let Some(inside) = flows.cut_below(VIOLATED, self.firsts[arcs.root], &[self.firsts[site]]) {
                for vertex in inside {
                    let other = self.firsts.partition_point(|&first| first <= vertex) - 1;
                    from[other] = from[other].min((vertex - self.firsts[other]) as Level);
                }
                let mut entering = Vec::new();
                arcs.for_each_entering((0..count).filter(|&other| from[other] != NEVER), &from, |arc| entering.push(arc));
                from.fill(NEVER);
                budget.spend(4 * entering.len())?;
                cuts.push(Row::cover(entering));
            }
            budget.spend(flows.take_work())?;
        }
        Ok(cuts)
    }
}

/// The greatest common divisor of all prices, if they are small whole numbers exactly; else zero.
fn common_divisor(model: &impl Setting, relaxation: &Relaxation) -> f64 {
    let mut divisor = 0.0;
    for (rungs, prices) in relaxation.ladders.rungs.iter().zip(&relaxation.ladders.table.prices) {
        for (&height, &price) in rungs.iter().zip(prices) {
            if price.fract() != 0.0 || price > 1e9 || (model.tariff().exact_cost(rungs[0], height) - price).sign().is_ne() {
                return 0.0;
            }
            let mut rest = price;
            while rest > 0.0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
    }
    divisor
}

impl<I: Setting> CutModel for Arborescence<'_, I> {
    fn costs(&self) -> Vec<f64> {
        self.relaxation.arcs.all.iter().map(|arc| arc.cost).chain(self.heights.costs()).map(|cost| cost / self.unit).collect()
    }

    fn whole_columns(&self) -> usize {
        self.relaxation.arcs.all.len()
    }

    fn choices(&self) -> Vec<Vec<usize>> {
        let table = &self.relaxation.ladders.table;
        let levels = (0..table.len()).flat_map(|site| (1..table.level_count(site)).map(move |level| self.at_least(site, level).collect()));
        levels.chain(self.heights.link_choices()).collect()
    }

    fn separate(&mut self, values: &[f64], budget: &mut Budget) -> Result<Vec<Row>, Stop> {
        let pool = &self.relaxation.entering;
        budget.spend(pool.iter().map(Vec::len).sum::<usize>() / 4 + 2 * values.len())?;
        let unmet = pool.iter().map(|arcs| (arcs.iter().map(|&arc| values[arc as usize]).sum::<f64>(), arcs)).filter(|cut| cut.0 < VIOLATED);
        let mut unmet: Vec<_> = unmet.collect();
        // The cuts of one site are nested and much alike, so take a spread of them.
        let sites = self.firsts.len();
        unmet.sort_by(|a, b| a.0.total_cmp(&b.0));
        let spread = unmet.iter().step_by(unmet.len().div_ceil(2 * sites).max(1));
        let mut cuts: Vec<Row> = spread.map(|(_, arcs)| Row::cover(arcs.iter().map(|&arc| arc as usize))).collect();
        if cuts.len() < sites / 2 {
            cuts.extend(self.flow_cuts(values, budget)?);
        }
        cuts.extend(self.heights.unmet_rows(values));
        Ok(cuts)
    }

    fn round(&mut self, values: &[f64], budget: &mut Budget) {
        if budget.spend(2 * values.len()).is_ok()
            && let Some((cost, plan)) = self.heights.plan(values).filter(|(cost, _)| *cost < self.to_beat)
        {
            (self.to_beat, self.found) = (cost, Some(plan));
        }
    }

    fn cutoff(&self) -> f64 {
        // Just above a whole step down, so that rounding in the scaled costs cannot prune such a plan.
        let cost = if self.grain > 0.0 { self.to_beat - 0.999 * self.grain } else { self.to_beat * (1.0 - 0.99 * IMPROVEMENT) };
        cost / self.unit
    }
}
