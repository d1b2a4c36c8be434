//! The levels of the sites as a directed graph, in which a plan is an arborescence.

use std::ops::Range;

use geonetopt_api::{Budget, SolveError, Stop};

use super::{MAX_COLUMNS, floors};
use crate::model::Model;
use crate::solvers::bound::Remainder;
use crate::solvers::{Incumbent, Setting};
use crate::table::{Level, MAX_ENTRIES, NEVER, Table, check_level_counts};
use crate::work::Work;

/// The work of storing an arc.
const ARC_WORK: usize = 3;

/// With more pairs in range than this, the arcs would not be few enough even after most are ruled out.
const MAX_PAIRS: usize = 50_000;

/// Whether so few pairs are in range that a program may have columns for links.
pub(in crate::solvers) fn has_few_pairs(
    model: &impl Model,
    budget: &mut Budget,
) -> Result<bool, Stop> {
    let mut pairs = 0;
    let is_large = (0..model.len()).any(|site| {
        pairs += model.nearest(site, 2 * MAX_PAIRS, &Work::default()).len();
        pairs > 2 * MAX_PAIRS
    });
    budget.spend(8 * pairs).map(|()| !is_large)
}

/// A site at a level.
#[derive(Clone, Copy)]
pub(super) struct Vertex {
    site: u32,
    pub level: Level,
}

impl Vertex {
    pub(super) fn site(self) -> usize {
        self.site as usize
    }

    /// Whether it is in the cut that holds each site `from` a level up.
    pub(super) fn is_in(self, from: &[Level]) -> bool {
        self.level >= from[self.site()]
    }
}

/// An *entry* into a site from its parent, which costs the site's opening and the price of the head's level, or a
/// *climb* within a site by one level, which costs the difference. The tail's site may be at any level from the
/// tail's up.
#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub tail: Vertex,
    pub head: Vertex,
    pub cost: f64,
}

impl Arc {
    pub(super) fn is_climb(&self) -> bool {
        self.tail.site == self.head.site
    }
}

pub(super) struct Arcs {
    /// For each site, the heights at which its levels start. A level costs as the least of its heights, and sees as
    /// the greatest.
    pub floors: Vec<Vec<f64>>,
    /// For each site, the number of its levels up to the highest that is not ruled out.
    pub level_counts: Vec<Level>,
    /// The sites that need no entry, in rising order.
    pub roots: Vec<usize>,
    /// By the site of their head, and then by its level, with each level's climb before its entries.
    pub all: Vec<Arc>,
    starts: Vec<usize>,
}

impl Arcs {
    /// The graph of the levels that are `left`, unless it has too many arcs for branch and cut.
    pub(super) fn new<I: Setting>(
        best: &Incumbent<I>,
        left: &Remainder,
        budget: &mut Budget,
    ) -> Result<Option<Self>, SolveError> {
        let (model, sites) = (best.instance, (0..best.instance.len()).collect::<Vec<_>>());
        if !has_few_pairs(model, budget)? {
            return Ok(None);
        }
        let sightlines = &mut best.setup.sightlines.borrow_mut();
        sightlines.survey(model, sites.iter().copied(), budget)?;
        let floors = floors::of_sites(model, best.value(), &left.mix, budget)?;
        check_level_counts(&floors)?;
        let mut ceilings: Vec<Vec<f64>> =
            sites.iter().map(|&site| model.offer(site).ceilings(&floors[site])).collect();
        for (site, ceilings) in ceilings.iter_mut().enumerate() {
            let top =
                left.admits(model, site, &floors[site], ceilings).iter().rposition(|&fits| fits);
            ceilings.truncate(
                top.map_or(usize::from(model.rules().opening(site) == 0.0), |top| top + 1),
            );
        }
        let prices = |&site: &usize| model.prices(site, &floors[site][..ceilings[site].len()]);
        let mut table = Table::unlinked(sites.iter().map(prices).collect());
        let links = sites.iter().flat_map(|&site| sightlines.onward(site));
        let links = links.filter(|ends| ends.iter().all(|&end| !ceilings[end].is_empty()));
        table.link_all(model, &sites, &ceilings, links, MAX_ENTRIES, budget)?;

        let level_counts = sites.iter().map(|&site| table.level_count(site)).collect();
        let roots = left.separation.roots().to_vec();
        let mut arcs = Self { floors, level_counts, roots, all: Vec::new(), starts: vec![0] };
        for site in sites {
            arcs.add_site(&table, site, model.rules().opening(site));
            budget.spend(
                table.links[site].len() * table.prices[site].len()
                    + ARC_WORK * arcs.of_site(site).len(),
            )?;
            if arcs.all.len() > MAX_COLUMNS {
                return Ok(None);
            }
        }
        Ok(Some(arcs))
    }

    fn add_site(&mut self, table: &Table, site: usize, opening: f64) {
        let links = if self.is_root(site) { &[] } else { &table.links[site][..] };
        for level in 0..table.level_count(site) {
            let (head, price) = (Vertex { site: site as u32, level }, table.price(site, level));
            if let Some(below) = level.checked_sub(1) {
                let tail = Vertex { level: below, ..head };
                self.all.push(Arc { tail, head, cost: price - table.price(site, below) });
            }
            // An entry is of use only where it asks less of the parent than the level below does.
            for &link in links {
                let tail = Vertex { site: link.other, level: table.needs(link, level) };
                if tail.level < level.checked_sub(1).map_or(NEVER, |below| table.needs(link, below))
                {
                    self.all.push(Arc { tail, head, cost: opening + price });
                }
            }
        }
        self.starts.push(self.all.len());
    }

    pub(super) fn is_root(&self, site: usize) -> bool {
        self.roots.binary_search(&site).is_ok()
    }

    pub(super) fn of_site(&self, site: usize) -> Range<usize> {
        self.starts[site]..self.starts[site + 1]
    }

    /// The arcs into a site at this level or above.
    pub(super) fn reaching(&self, site: usize, level: Level) -> Range<usize> {
        let all = self.of_site(site);
        all.start + self.all[all.clone()].partition_point(|arc| arc.head.level < level)..all.end
    }

    /// The arcs, one of which is used if a site is at this level or above. At level 0 those are its entries.
    pub(super) fn at_least(&self, site: usize, level: Level) -> impl Iterator<Item = usize> + '_ {
        self.reaching(site, level)
            .filter(move |&arc| !self.all[arc].is_climb() || self.all[arc].head.level == level)
    }

    /// The arcs into the cut that holds each site `from` a level up.
    pub(super) fn entering(&self, from: &[Level]) -> impl Iterator<Item = usize> {
        let inside = (0..from.len()).filter(|&site| from[site] != NEVER);
        inside
            .flat_map(|site| self.reaching(site, from[site]))
            .filter(|&arc| !self.all[arc].tail.is_in(from))
    }

    /// The column of how far a site is above the floor of its level. It follows those of the arcs.
    pub(super) fn excess_column(&self, site: usize) -> usize {
        self.all.len() + site
    }

    /// The column that pays a site's prize, which follows those of the excesses. A site that must be connected is in
    /// no row with it.
    pub(super) fn left_out_column(&self, site: usize) -> usize {
        self.all.len() + self.floors.len() + site
    }
}
