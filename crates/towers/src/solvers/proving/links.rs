//! Finding the cuts on links.
//!
//! The separators without arcs let every tower see as its ceiling does, and know no limit on links. Values that meet
//! them all may still be no plan. A *detour* then asks for a way to the root by arcs: it is a separator whose arcs are
//! those that the ceilings make clear, so that no tower of the values bridges it. The other cuts hold each link that is
//! used to the heights of its ends, and each site to the limit on links.
//!
//! If the levels and the links of some values are whole, and they miss none of these cuts, they are a plan.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::FlowNetwork;
use geonetopt_lp_primal_dual::Row;

use super::finder::Finder;
use crate::certificate::CutSetting;
use crate::certificate::proof::{Columns, Cut};
use crate::hops::hops_from;
use crate::model::{HalfPlane, Sight};
use crate::solvers::bound::Mix;
use crate::solvers::exact::TOLERANCE;
use crate::work::Work;

/// A cut that sets heights is added if it is missed by this much. That is twice what the simplex method lets a row
/// miss, and well below the gap that counts as optimal.
const MISSED: f64 = 2e-7;

/// The floors of a cut on a peak must lack at least this share of what the least heights do. Its weights grow as that
/// falls, and beyond this they would spoil the simplex method.
const LEAST_LACK: f64 = 1e-4;

/// A capacity that no violated cut crosses.
const UNCUT: f64 = 2.0;

/// The work of storing an arc of a network.
const ARC_WORK: usize = 5;

/// The level that has this ceiling.
pub(super) fn level_of(columns: &Columns, site: usize, ceiling: f64) -> usize {
    columns.ceilings[site].partition_point(|&own| own < ceiling)
}

/// How much the values use each link.
pub(super) fn usage(columns: &Columns, values: &[f64]) -> impl Iterator<Item = f64> {
    (0..columns.links.len()).map(|link| values[columns.link(link)].iter().sum())
}

/// A solution of the linear program, also as a mix of plans whose towers are at their ceilings.
pub(super) struct Point<'a, I> {
    pub model: &'a I,
    pub columns: &'a Columns,
    pub values: &'a [f64],
    pub mix: &'a Mix,
}

impl<I: CutSetting> Point<'_, I> {
    /// The highest level that a site has in more than this share of the plans.
    fn level(&self, site: usize, share: f64) -> Option<usize> {
        Some(level_of(self.columns, site, self.mix.height(site, share)?))
    }

    /// The cuts on single links and sites that the values miss.
    pub(super) fn link_cuts(
        &self,
        finder: &mut Finder<I>,
        budget: &mut Budget,
    ) -> Result<Vec<(Row, Cut)>, Stop> {
        let (columns, values, work) = (self.columns, self.values, Work::default());
        let of_site = |site: usize| {
            let is_limited = self.model.rules().max_links().is_some();
            let has_extra = values[columns.extra(site)] > MISSED;
            let cuts =
                [is_limited.then_some(Cut::Links(site)), has_extra.then_some(Cut::Width(site))];
            cuts.into_iter().flatten().chain([Cut::OneLevel(site)])
        };
        let mut cuts =
            finder.missed((0..self.model.len()).flat_map(of_site), values, MISSED, budget)?;
        for (link, _) in usage(columns, values).enumerate().filter(|link| link.1 > MISSED) {
            let peaks = self.peaks(link, &work);
            work.charge(budget)?;
            for candidates in [self.sights(2 * link), self.sights(2 * link + 1), peaks] {
                let missed = finder.missed(candidates, values, MISSED, budget)?.into_iter();
                cuts.extend(
                    missed.min_by(|a, b| a.0.surplus(values).total_cmp(&b.0.surplus(values))),
                );
            }
        }
        Ok(cuts)
    }

    /// The cuts of sight that may be missed most: those with a cap at one of the first site's towers, or without one.
    fn sights(&self, arc: usize) -> Vec<Cut> {
        let [site, _] = self.columns.ends(arc);
        let above =
            self.mix.steps[site].iter().map(|step| level_of(self.columns, site, step.0) + 1);
        above.chain([0]).map(|level| Cut::Sight { arc, level }).collect()
    }

    /// The cuts for the peak that the mean heights of a link's ends miss most, unless their levels have no width.
    fn peaks(&self, link: usize, work: &Work) -> Vec<Cut> {
        let (columns, ends) = (self.columns, self.columns.links[link]);
        if ends.iter().all(|&site| columns.spans[site] == 0.0) {
            return Vec::new();
        }
        let heights = ends.map(|site| {
            let (floors, shares) = (&columns.floors[site], &self.values[columns.levels(site, 0)]);
            work.add(floors.len());
            let rises = floors.iter().zip(shares).map(|(floor, share)| share * (floor - floors[0]));
            floors[0] + rises.sum::<f64>() + columns.spans[site] * self.values[columns.extra(site)]
        });
        let lack = |HalfPlane { weights, least }: &HalfPlane, heights: [f64; 2]| {
            least - weights[0] * heights[0] - weights[1] * heights[1]
        };
        let planes = self.model.sight(ends, work).half_planes();
        let worst = planes.iter().max_by(|a, b| lack(a, heights).total_cmp(&lack(b, heights)));
        let Some(worst) = worst else { return Vec::new() };
        let lack_at = |levels: [usize; 2]| {
            lack(worst, [0, 1].map(|end| columns.floors[ends[end]][levels[end]]))
        };
        let [first, second] = ends.map(|site| {
            let own = self.mix.steps[site].iter().map(move |step| level_of(columns, site, step.0));
            own.filter(|&level| level > 0).chain([0])
        });
        let pairs = first.flat_map(|level| second.clone().map(move |other| [level, other]));
        let pairs = pairs.filter(|&levels| lack_at(levels) > LEAST_LACK * lack_at([0, 0]));
        pairs.map(|levels| Cut::Peak { link, weight: worst.weights[0], levels }).collect()
    }

    /// Detours for the clients that the arcs leave cut off, or too many hops away.
    pub(super) fn detours(&self, budget: &mut Budget) -> Result<Vec<Cut>, Stop> {
        let (count, rules, work) = (self.model.len(), self.model.rules(), Work::default());
        let (roots, mut cuts) = (rules.roots(count), Vec::new());
        let mut flows = self.network(&roots, &work);
        let clients = (0..count)
            .filter(|site| rules.prize(*site) > 0.0 && roots.binary_search(site).is_err())
            .filter(|&site| self.mix.left_out[site] < 1.0 - TOLERANCE);
        for client in clients.clone() {
            let demand = 1.0 - TOLERANCE - self.mix.left_out[client];
            if let Some(side) = flows.cut_below(demand, count, &[client]) {
                let mut layers = vec![None; count];
                side.into_iter().for_each(|site| layers[site] = Some(0));
                cuts.push(self.detour(client, &layers, |_| true, &work));
            }
            budget.spend(flows.take_work() + work.take())?;
        }
        let Some(most) = rules.max_hops().filter(|_| cuts.is_empty()) else { return Ok(cuts) };
        for client in clients {
            let used = |site: usize| {
                let arcs = self.columns.leaving[site].iter().filter(|&&arc| {
                    self.values[self.columns.link(arc / 2)].iter().sum::<f64>() > 0.5
                });
                arcs.map(|&arc| self.columns.ends(arc)[1])
            };
            let layers = hops_from(&[client], count, most, used);
            if roots.iter().all(|&root| layers[root].is_none()) {
                let is_in_time = |site: usize| site == client || layers[site] < Some(most);
                cuts.push(self.detour(client, &layers, is_in_time, &work));
            }
            budget.spend(count + 2 * self.columns.links.len() + work.take())?;
        }
        Ok(cuts)
    }

    /// The network in which flow runs against the arcs, from a source that follows the sites. Without limits, a link
    /// that is clear in all plans of the mix needs no arc.
    fn network(&self, roots: &[usize], work: &Work) -> FlowNetwork {
        let (model, columns, source) = (self.model, self.columns, self.model.len());
        let floor = |site: usize| Some(columns.floors[site][self.level(site, 1.0 - TOLERANCE)?]);
        let mut arcs: Vec<_> = roots.iter().map(|&root| ([source, root], UNCUT)).collect();
        for (link, &ends) in columns.links.iter().enumerate() {
            let heights =
                floor(ends[0]).zip(floor(ends[1])).filter(|_| !model.rules().has_limits());
            let is_sure = heights.is_some_and(|(a, b)| model.sight(ends, work).is_clear([a, b]));
            for arc in [2 * link, 2 * link + 1] {
                let capacity = if is_sure { UNCUT } else { self.values[columns.arc(arc)] };
                arcs.extend((capacity > 0.0).then(|| (columns.ends(arc ^ 1), capacity)));
            }
        }
        work.add(ARC_WORK * (arcs.len() + columns.links.len()));
        FlowNetwork::new(source + 1, arcs)
    }

    /// The detour whose side has the sites that are in some layer and `is_member`, each up to its highest level. Its
    /// arcs are those that are clear there and skip a layer, or lead to a site in none.
    fn detour(
        &self,
        site: usize,
        layers: &[Option<usize>],
        is_member: impl Fn(usize) -> bool,
        work: &Work,
    ) -> Cut {
        let (columns, mut side, mut arcs) = (self.columns, Vec::new(), Vec::new());
        work.add(layers.len());
        for member in (0..layers.len()).filter(|&member| is_member(member)) {
            let Some(layer) = layers[member] else { continue };
            let level = self.level(member, 0.0).unwrap_or(0);
            side.push((member, level));
            arcs.extend(columns.leaving[member].iter().filter(|&&arc| {
                let ends @ [_, other] = columns.ends(arc);
                let top = self.mix.height(other, 0.0);
                layers[other].is_none_or(|own| own > layer + 1)
                    && top.is_some_and(|top| {
                        self.model
                            .sight(ends, work)
                            .is_clear([columns.ceilings[member][level], top])
                    })
            }));
        }
        Cut::Separator { site, side, arcs }
    }
}
