//! The link model on a few heights a site, tabulated.

use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::Edge;

use crate::model::{Model, Sight};
use crate::work::Work;

/// The place of a height among a site's, from the free one up.
pub(crate) type Level = u16;

/// Above every level.
pub(crate) const NEVER: Level = Level::MAX;

/// The most entries in a table of all pairs: about those pairs times the levels of both ends. The checker
/// takes eight bytes for each.
pub(crate) const MAX_ENTRIES: usize = 60_000_000;

/// A thread tabulates about this many entries at a time, which is some 100 µs.
const JOB_ENTRIES: usize = 16_384;

/// The size of a table is checked after so many jobs.
const BATCH_JOBS: usize = 256;

/// The work of listing a pair and storing its link.
const PAIR_WORK: usize = 6;

/// A site's link to another. It is listed if some levels make it clear.
#[derive(Clone, Copy)]
pub(crate) struct Link {
    pub other: u32,
    /// Where the other's least level for each own level starts in the table; and the reverse.
    needs: u32,
    needed: u32,
}

impl Link {
    /// The same link as its other end has it. `own` is the end that has this one.
    pub(crate) fn reversed(self, own: usize) -> Self {
        Self { other: own as u32, needs: self.needed, needed: self.needs }
    }
}

pub(crate) struct Table {
    /// For each site and level, about its cost.
    pub prices: Vec<Vec<f64>>,
    pub links: Vec<Vec<Link>>,
    entries: Vec<Level>,
}

/// Where each part starts if parts of these sizes are laid end to end, and lastly where they end.
pub(crate) fn starts(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    sizes.chain([0]).scan(0, |start, size| Some(std::mem::replace(start, *start + size))).collect()
}

/// Fails unless every level of these lists of heights has a number.
pub(crate) fn check_level_counts(heights: &[Vec<f64>]) -> Result<(), SolveError> {
    if heights.iter().any(|heights| heights.len() >= NEVER.into()) {
        let limit = usize::from(NEVER) - 1;
        return Err(SolveError::TooLarge { what: "heights at one site", limit });
    }
    Ok(())
}

/// Walks down the staircase between the levels that are clear and those that are not, and appends the least level
/// that each level of either end needs at the other. Tells whether any levels are clear, and else appends nothing.
fn append_staircase(
    entries: &mut Vec<Level>,
    [own, theirs]: [usize; 2],
    is_clear: impl Fn([usize; 2]) -> bool,
) -> bool {
    if !is_clear([own - 1, theirs - 1]) {
        return false;
    }
    let (needs, needed) = (entries.len(), entries.len() + own);
    entries.resize(needed + theirs, NEVER);
    let mut least = theirs;
    for level in 0..own {
        while least > 0 && is_clear([level, least - 1]) {
            least -= 1;
            entries[needed + least] = level as Level;
        }
        entries[needs + level] = if least < theirs { least as Level } else { NEVER };
    }
    true
}

impl Table {
    pub(crate) fn unlinked(prices: Vec<Vec<f64>>) -> Self {
        Self { links: vec![Vec::new(); prices.len()], prices, entries: Vec::new() }
    }

    /// Adds a site without links, and returns its number.
    pub(crate) fn add_site(&mut self, prices: Vec<f64>) -> usize {
        self.prices.push(prices);
        self.links.push(Vec::new());
        self.len() - 1
    }

    /// Adds the link between two sites, if any of their levels are clear.
    pub(crate) fn link(&mut self, ends: Edge, is_clear: impl Fn([usize; 2]) -> bool) {
        let (start, counts) = (self.entries.len(), ends.map(|site| self.prices[site].len()));
        if append_staircase(&mut self.entries, counts, is_clear) {
            self.record(ends, start);
        }
    }

    /// Adds the links between these pairs, on the budget's threads. The table's site i is the model's `sites[i]`,
    /// and its levels see as `heights[i]` do.
    pub(crate) fn link_all(
        &mut self,
        model: &impl Model,
        sites: &[usize],
        heights: &[Vec<f64>],
        mut pairs: impl Iterator<Item = Edge>,
        max_entries: usize,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let most_levels = heights.iter().map(Vec::len).max().unwrap_or(1);
        let job_pairs = JOB_ENTRIES.div_ceil(2 * most_levels);
        let tabulate = |pairs: &[Edge], budget: &mut Budget| {
            let (mut entries, mut links, work) = (Vec::new(), Vec::new(), Work::default());
            for &[u, v] in pairs {
                let (sight, start) = (model.sight([sites[u], sites[v]], &work), entries.len());
                let is_clear = |[k, l]: [usize; 2]| sight.is_clear([heights[u][k], heights[v][l]]);
                if append_staircase(&mut entries, [heights[u].len(), heights[v].len()], is_clear) {
                    links.push(([u, v], start));
                }
                work.add(PAIR_WORK);
                work.charge(budget)?;
            }
            Ok((entries, links))
        };
        loop {
            let batch: Vec<Edge> = pairs.by_ref().take(BATCH_JOBS * job_pairs).collect();
            if batch.is_empty() {
                return Ok(());
            }
            for (entries, links) in budget.try_map(batch.chunks(job_pairs).collect(), tabulate)? {
                let offset = self.entries.len();
                self.entries.extend(entries);
                links.into_iter().for_each(|(ends, start)| self.record(ends, offset + start));
            }
            if self.entries.len() > max_entries {
                let what = "heights at the ends of links";
                return Err(SolveError::TooLarge { what, limit: max_entries });
            }
        }
    }

    /// Lists at both its ends the link whose staircase is at `start`.
    fn record(&mut self, [u, v]: Edge, start: usize) {
        let needed = (start + self.prices[u].len()) as u32;
        let link = Link { other: v as u32, needs: start as u32, needed };
        self.links[u].push(link);
        self.links[v].push(link.reversed(u));
    }

    #[inline]
    pub(crate) fn other(link: Link) -> usize {
        link.other as usize
    }

    pub(crate) fn len(&self) -> usize {
        self.prices.len()
    }

    /// Where each site's levels start in a list of all levels, and lastly the length of that.
    pub(crate) fn level_starts(&self) -> Vec<usize> {
        starts(self.prices.iter().map(Vec::len))
    }

    pub(crate) fn price(&self, site: usize, level: Level) -> f64 {
        self.prices[site][usize::from(level)]
    }

    pub(crate) fn cost(&self, levels: &[Level]) -> f64 {
        levels.iter().enumerate().map(|(site, &level)| self.price(site, level)).sum()
    }

    pub(crate) fn level_count(&self, site: usize) -> Level {
        self.prices[site].len() as Level
    }

    /// The least level of the link's other end that sees this level of its own end.
    #[inline]
    pub(crate) fn needs(&self, link: Link, own: Level) -> Level {
        self.entries[link.needs as usize + usize::from(own)]
    }

    /// The least level of the link's own end that sees this level of its other end.
    #[inline]
    pub(crate) fn needed(&self, link: Link, other: Level) -> Level {
        self.entries[link.needed as usize + usize::from(other)]
    }

    /// The sites that a site sees at these levels.
    pub(crate) fn seen_from<'a>(
        &'a self,
        site: usize,
        levels: &'a [Level],
    ) -> impl Iterator<Item = usize> + 'a {
        let is_clear =
            move |link: &&Link| self.needs(**link, levels[site]) <= levels[link.other as usize];
        self.links[site].iter().filter(is_clear).map(|link| link.other as usize)
    }

    /// Each link that is clear at these levels, once.
    pub(crate) fn clear_links<'a>(
        &'a self,
        levels: &'a [Level],
    ) -> impl Iterator<Item = Edge> + 'a {
        (0..self.len()).flat_map(move |u| {
            self.seen_from(u, levels).filter(move |&v| u < v).map(move |v| [u, v])
        })
    }

    /// The work of a pass over all links.
    pub(crate) fn effort(&self) -> usize {
        self.links.iter().map(|links| links.len() + 1).sum()
    }
}
