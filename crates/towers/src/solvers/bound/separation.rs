//! Finding separators whose inequalities a mix of plans misses.
//!
//! The inequality of a separator says that its site is left out, or some site reaches its *threshold*. The module
//! of the checker says why every plan meets it. A single plan meets them all only if it connects every site for which
//! it pays no penalty, within the limit on hops.

use std::collections::BTreeSet;

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};

use super::Mix;
use super::cover::{Cover, TERM_WORK};
use super::flows::{Flows, Side};
use super::views::Views;
use crate::hops::least_hops;
use crate::model::Model;
use crate::solvers::sightlines::Sightlines;

/// The sides of one round have about this many links at most, for the sake of memory.
const MAX_ROUND_LINKS: usize = 2_000_000;

/// The most clients for which one round has the same side of the root.
const MAX_ROOT_ROWS: usize = 1000;

/// The search for far cuts takes as much work as that for near ones, or this much if that is more.
const FAR_WORK: u64 = 20_000;

pub(in crate::solvers) struct Separation {
    pub(super) views: Views,
    roots: Vec<usize>,
    /// The sites that count as joined to the root, and that no side with a client holds.
    is_source: Vec<bool>,
    /// Whether the largest free component is among those, and has no free way to the root.
    is_root_apart: bool,
    /// The hops that each site has at least.
    pub(super) depths: Vec<usize>,
    random: Rng,
}

impl Separation {
    /// At first only candidates may be in a side.
    pub(super) fn new(
        model: &impl Model,
        sightlines: &mut Sightlines,
        roots: Vec<usize>,
        is_root_apart: bool,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        sightlines.survey(model, roots.iter().copied().filter(|_| is_root_apart), budget)?;
        let depths = least_hops(model, |layer| {
            sightlines.survey(model, layer.iter().copied(), budget)?;
            Ok(layer.iter().flat_map(|&site| sightlines.of(site)).collect())
        })?;
        let is_source = (0..model.len()).map(|site| model.rules().opening(site) == 0.0).collect();
        Ok(Self {
            views: Views::default(),
            roots,
            is_source,
            is_root_apart,
            depths,
            random: Rng::with_seed(0),
        })
    }

    /// The same, without the views that it has kept.
    pub(super) fn restarted(&self) -> Self {
        let (roots, is_source, depths) =
            (self.roots.clone(), self.is_source.clone(), self.depths.clone());
        Self {
            views: Views::default(),
            roots,
            is_source,
            depths,
            random: Rng::with_seed(0),
            ..*self
        }
    }

    /// The gateways, or else a site that must be connected.
    pub(in crate::solvers) fn roots(&self) -> &[usize] {
        &self.roots
    }

    /// Lets sides hold a site that has been surveyed.
    pub(super) fn admit(&mut self, site: usize) {
        self.is_source[site] = false;
    }

    /// Inequalities that the mix misses by more than `tolerance`. For a single plan there is one if any is missed, once
    /// all sites are admitted. Some plan costs `best_cost`.
    pub(in crate::solvers) fn missed(
        &mut self,
        model: &impl Model,
        sightlines: &mut Sightlines,
        mix: &Mix,
        tolerance: f64,
        best_cost: f64,
        budget: &mut Budget,
    ) -> Result<Vec<Cover>, Stop> {
        let inner: Vec<usize> = (0..model.len())
            .filter(|&site| !self.is_source[site] && !mix.steps[site].is_empty())
            .collect();
        sightlines.survey(model, inner.iter().copied(), budget)?;
        let viewed = inner.iter().chain(self.roots.iter().filter(|_| self.is_root_apart));
        let towers =
            viewed.flat_map(|&site| mix.steps[site].iter().map(move |step| (site, step.0)));
        self.views.start_round();
        self.views.prepare(model, sightlines, towers, budget)?;

        let mut clients: Vec<usize> =
            inner.iter().copied().filter(|&site| model.rules().prize(site) > 0.0).collect();
        self.random.shuffle(&mut clients);
        // No path has more links than there are sites to pass.
        let limit = model.rules().max_hops().filter(|&most| most < inner.len());
        let mut covers = Vec::new();
        for hops in [None].into_iter().chain(limit.map(Some)) {
            let mut sides = self.sides(sightlines, mix, &clients, hops, tolerance, budget)?;
            if self.is_root_apart {
                sides.extend(self.sides_of_root(model, mix, tolerance, best_cost, budget)?);
            }
            let mut found = self.covers(model, sightlines, mix, &sides, budget)?;
            found.retain(|cover| cover.activity(mix) < 1.0 - tolerance);
            let served: BTreeSet<usize> = found.iter().map(|cover| cover.separator.site).collect();
            clients.retain(|site| !served.contains(site));
            covers.extend(found);
        }
        Ok(covers)
    }

    /// Those of the `clients` to which too little flows within so many `hops`, each with its side of a cut.
    ///
    /// Without a limit on hops, each client becomes a source after its turn. Flows then stay short, and cuts near their
    /// clients. That hides the far cuts of the clients that come later, so a second search looks for some of those.
    fn sides(
        &self,
        sightlines: &Sightlines,
        mix: &Mix,
        clients: &[usize],
        hops: Option<usize>,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<Vec<(usize, Side)>, Stop> {
        let limit = hops.map(|most| (most, &self.depths[..]));
        let mut flows = Flows::new(mix, &self.views, &self.is_source, limit, budget)?;
        let (mut sides, mut links, start) = (Vec::new(), 0, budget.spent());
        let mut search = |flows: &mut Flows, client: usize, budget: &mut Budget| {
            let demand =
                if links > MAX_ROUND_LINKS { 0.0 } else { 1.0 - mix.left_out[client] - tolerance };
            let side = flows.side_of(&[client], demand);
            links +=
                side.iter().flatten().map(|member| sightlines.of(member.0).len()).sum::<usize>();
            budget
                .spend(flows.take_work() + TERM_WORK * side.as_ref().map_or(0, Vec::len))
                .map(|()| side)
        };
        let mut far_flows = hops.is_none().then(|| flows.clone());
        for &client in clients {
            let side = search(&mut flows, client, budget)?;
            if hops.is_none() && (side.is_some() || mix.left_out[client] <= tolerance) {
                flows.add_source(client);
            }
            sides.extend(side.map(|side| (client, side)));
        }

        let Some(flows) = far_flows.as_mut().filter(|_| sides.len() > 1) else { return Ok(sides) };
        let end = budget.spent() + FAR_WORK.max(budget.spent() - start);
        let mut is_held = vec![false; mix.steps.len()];
        for &client in clients.iter().rev() {
            if budget.spent() < end && !is_held[client] {
                let side = search(flows, client, budget)?;
                side.iter().flatten().for_each(|member| is_held[member.0] = true);
                sides.extend(side.map(|side| (client, side)));
            }
        }
        sides.sort_unstable();
        sides.dedup();
        Ok(sides)
    }

    /// The root's side of a cut, if too little flows between the root and the other sources. It is given for as many
    /// clients beyond it as have prizes of `best_cost` together, since only so many could pay for the link.
    fn sides_of_root(
        &self,
        model: &impl Model,
        mix: &Mix,
        tolerance: f64,
        best_cost: f64,
        budget: &mut Budget,
    ) -> Result<Vec<(usize, Side)>, Stop> {
        let mut is_source = self.is_source.clone();
        self.roots.iter().for_each(|&root| is_source[root] = false);
        let mut flows = Flows::new(mix, &self.views, &is_source, None, budget)?;
        let side = flows.side_of(&self.roots, 1.0 - tolerance);
        budget.spend(flows.take_work())?;
        let Some(side) = side else { return Ok(Vec::new()) };
        let is_beyond = |&site: &usize| {
            model.rules().prize(site) > 0.0
                && side.binary_search_by_key(&site, |member| member.0).is_err()
        };
        let mut clients: Vec<usize> = (0..model.len()).filter(is_beyond).collect();
        clients.sort_by(|&a, &b| mix.left_out[a].total_cmp(&mix.left_out[b]));
        let mut prizes = 0.0;
        let needed = clients.into_iter().take(MAX_ROOT_ROWS).take_while(|&site| {
            let before = prizes;
            prizes += model.rules().prize(site);
            before <= best_cost
        });
        Ok(needed.map(|site| (site, side.clone())).collect())
    }
}
