//! What a run has found out about sight.
//!
//! A link is *free* if it is clear with both ends at their least heights, and neither costs anything to connect.
//! Without limits on hops and links, every plan may use all free links, so none needs any other link within a *free
//! component*. The gateways are in one. On real terrain most sites are in one such component, and
//! then only the links of the few sites outside it are ever looked at.

use std::cell::RefCell;

use geonetopt_api::skeleton::Setup;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::Setting;
use super::layout::commonest;
use super::sightlines::Sightlines;
use super::trees::{connected_sites, forest_plan, joined_gateways, spanning_plan};
use crate::model::Model;
use crate::plan::Solution;
use crate::work::{Work, map_in_chunks};

/// A thread looks around this many sites at a time.
const SITES_PER_JOB: usize = 16;

/// The instance, with what all stages of a run know about its links.
pub(crate) struct Survey<'a, I> {
    instance: &'a I,
    known: RefCell<Known>,
    pub(super) sightlines: RefCell<Sightlines>,
}

struct Known {
    /// For each site, toward how many of its nearest sites the run has paid for a survey.
    surveyed: Vec<usize>,
    /// The free components, as far as they have been found, and the free links that made them.
    components: UnionFind<u32>,
    free_links: Vec<Edge>,
}

/// Some of the nearest sites of one site.
pub(super) struct Fan {
    pub site: usize,
    /// Those outside its free component, nearest first.
    pub others: Vec<usize>,
    /// Whether there are no further sites in range.
    pub is_whole: bool,
}

impl<I: Setting> Setup for Survey<'_, I> {
    type Instance = I;

    fn instance(&self) -> &I {
        self.instance
    }

    fn value(&self, plan: &Solution) -> f64 {
        let (model, rules) = (self.instance, self.instance.rules());
        let towers = model.total_price(&plan.heights);
        if rules.is_plain() {
            // A forest that a limit has cut short is no plan.
            return if plan.edges.len() + 1 < model.len() { f64::INFINITY } else { towers };
        }
        let of_site = |(site, is_connected): (usize, bool)| {
            if is_connected {
                rules.site_cost(site)
            } else {
                rules.penalty(site).unwrap_or(f64::INFINITY)
            }
        };
        towers + connected_sites(model, plan).into_iter().enumerate().map(of_site).sum::<f64>()
    }

    /// The caller's plan may have more links than a tree.
    fn adopt(&self, start: Solution) -> Solution {
        if self.instance.rules().is_plain() {
            return spanning_plan(self.instance, start.heights, &start.edges);
        }
        forest_plan(self.instance, &start.heights, &start.edges, |_| true).unwrap_or(start)
    }
}

impl<'a, I: Model> Survey<'a, I> {
    pub(super) fn new(instance: &'a I) -> Self {
        let (surveyed, components) = (vec![0; instance.len()], joined_gateways(instance));
        Self {
            instance,
            sightlines: RefCell::new(Sightlines::new(instance.len())),
            known: RefCell::new(Known { surveyed, components, free_links: Vec::new() }),
        }
    }

    /// The plan, with a spanning forest of the free components among its links. No link is listed twice.
    pub(super) fn with_free_links(&self, plan: &Solution) -> Solution {
        let Known { components, free_links, .. } = &*self.known.borrow();
        let others = plan.edges.iter().filter(|&&[u, v]| !components.equiv(u as u32, v as u32));
        Solution {
            heights: plan.heights.clone(),
            edges: others.chain(free_links).copied().collect(),
        }
    }

    /// A spanning forest of the free components.
    pub(super) fn free_links(&self) -> Vec<Edge> {
        self.known.borrow().free_links.clone()
    }

    /// The known links that are clear at these heights, each as used in full. A site without a height is left out.
    pub(super) fn usage_at(&self, heights: &[Option<f64>]) -> Vec<(f64, Edge)> {
        let sightlines = self.sightlines.borrow();
        let built = (0..heights.len()).filter(|&site| heights[site].is_some());
        let pairs = built.flat_map(|site| sightlines.onward(site)).chain(self.free_links());
        let is_clear = |&[u, v]: &Edge| {
            heights[u].zip(heights[v]).is_some_and(|(a, b)| self.instance.is_clear([u, v], [a, b]))
        };
        pairs.filter(is_clear).map(|ends| (1.0, ends)).collect()
    }

    /// For each site, a site that stands for its free component.
    pub(super) fn labels(&self) -> Vec<u32> {
        self.known.borrow().components.clone().into_labeling()
    }

    /// A site of the largest free component, and all the sites outside that, apart from candidates. Every link that a
    /// plan may need has an end among those or the candidates.
    pub(super) fn outliers(&self) -> (usize, Vec<usize>) {
        let (model, labels) = (self.instance, self.labels());
        let mut sites = model.local_order();
        sites.retain(|&site| model.rules().opening(site) == 0.0);
        let anchor = commonest(sites.iter().map(|&site| labels[site]), model.len()) as usize;
        sites.retain(|&site| labels[site] as usize != anchor);
        (anchor, sites)
    }

    /// Looks for free links from each outlier to its `count` nearest. Tells whether any has further sites in range.
    pub(super) fn join_free(&self, count: usize, budget: &mut Budget) -> Result<bool, Stop> {
        let (anchor, outliers) = self.outliers();
        Ok(self.find_free_links(anchor, &outliers, count, budget)?.iter().any(|fan| !fan.is_whole))
    }

    /// Surveys from each of `sites` toward its `count` nearest, on the budget's threads. Returns the fans of
    /// those that then are not in the free component of `anchor`.
    pub(super) fn look(
        &self,
        anchor: usize,
        sites: &[usize],
        count: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Fan>, Stop> {
        let mut fans = self.find_free_links(anchor, sites, count, budget)?;
        let (model, labels) = (self.instance, self.labels());
        fans.retain(|fan| labels[fan.site] != labels[anchor]);
        let surveyed = &mut self.known.borrow_mut().surveyed;
        map_in_chunks(&fans, SITES_PER_JOB, budget, |&Fan { site, ref others, .. }, budget| {
            let fresh =
                others.iter().skip(surveyed[site]).filter(|&&other| labels[other] != labels[site]);
            fresh.copied().try_for_each(|other| {
                // Two sites that both look share the work.
                let lookers = if labels[other] == labels[anchor] { 1 } else { 2 };
                survey(model, [site, other], lookers, budget)
            })
        })?;
        for Fan { site, others, .. } in &mut fans {
            surveyed[*site] = surveyed[*site].max(others.len());
            others.retain(|&other| labels[other] != labels[*site]);
        }
        Ok(fans)
    }

    /// Joins the free components along the links from `sites` to their `count` nearest, and returns all those.
    fn find_free_links(
        &self,
        anchor: usize,
        sites: &[usize],
        count: usize,
        budget: &mut Budget,
    ) -> Result<Vec<Fan>, Stop> {
        let (model, labels) = (self.instance, self.labels());
        let Known { surveyed, components, free_links } = &mut *self.known.borrow_mut();
        let found = map_in_chunks(sites, SITES_PER_JOB, budget, |&site, budget| {
            let (work, mut free) = (Work::default(), Vec::new());
            let others = model.nearest(site, count, &work);
            let may_join = |&&other: &&usize| {
                labels[other] != labels[site] && model.rules().opening(other) == 0.0
            };
            for &other in others.iter().skip(surveyed[site]).filter(may_join) {
                let (edge, heights) =
                    ([site, other], [site, other].map(|end| model.offer(end).least()));
                free.extend(model.is_found_clear(edge, heights, &work).then_some(other));
                work.charge(budget)?;
                // A site that has joined the anchor needs no further link.
                if free.last().is_some_and(|&last| labels[last] == labels[anchor]) {
                    break;
                }
            }
            work.charge(budget)
                .map(|()| (Fan { site, is_whole: others.len() < count, others }, free))
        })?;
        for (Fan { site, .. }, free) in &found {
            let joining =
                free.iter().filter(|&&other| components.union(*site as u32, other as u32));
            free_links.extend(joining.map(|&other| [*site, other]));
        }
        Ok(found.into_iter().map(|(fan, _)| fan).collect())
    }
}

/// Has the model survey a pair, if it keeps what it finds, and pays one of so many `parts` of that.
fn survey(model: &impl Model, edge: Edge, parts: usize, budget: &mut Budget) -> Result<(), Stop> {
    let work = model.survey_work(edge);
    budget.spend(work / parts)?;
    if work > 0 {
        model.sight(edge, &Work::default());
    }
    Ok(())
}
