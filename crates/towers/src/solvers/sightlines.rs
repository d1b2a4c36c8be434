//! Which sites can see each other at all, as far as a run has looked.

use std::sync::Arc;

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_graph_algos::Edge;

use crate::model::Model;
use crate::work::{Work, map_in_chunks};

/// The sites that are surveyed together. A pair within a batch is paid for twice, and a limit loses one batch.
const BATCH: usize = 32;

/// A thread surveys from this many sites at a time.
const SITES_PER_JOB: usize = 4;

/// For some sites, all others that they see if both build their tallest. No other link can be in a plan.
pub(super) struct Sightlines {
    rows: Vec<Option<Arc<[u32]>>>,
    /// The number of links in those, each counted once.
    pairs: usize,
}

impl Sightlines {
    pub(super) fn new(count: usize) -> Self {
        Self { rows: vec![None; count], pairs: 0 }
    }

    pub(super) fn has(&self, site: usize) -> bool {
        self.rows[site].is_some()
    }

    /// The sites that a site can see, in rising order; none if it has not been surveyed.
    pub(super) fn of(&self, site: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.rows[site].as_deref().unwrap_or_default().iter().map(|&other| other as usize)
    }

    /// The links of a site, without those that a site with a lower number has too. So all sites together have each
    /// known link once.
    pub(super) fn onward(&self, site: usize) -> impl Iterator<Item = Edge> {
        self.of(site)
            .filter(move |&other| site < other || !self.has(other))
            .map(move |other| [site, other])
    }

    /// Fails if so many links are known that no stage should survey more, for the sake of memory.
    pub(super) fn check_room(&self, model: &impl Model) -> Result<(), SolveError> {
        let limit = model.max_pairs();
        if self.pairs > limit {
            Err(SolveError::TooLarge { what: "pairs of sites in sight", limit })
        } else {
            Ok(())
        }
    }

    /// Surveys from those of these sites that have no row yet, on the budget's threads.
    pub(super) fn survey(
        &mut self,
        model: &impl Model,
        sites: impl IntoIterator<Item = usize>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let fresh: Vec<usize> = sites.into_iter().filter(|&site| !self.has(site)).collect();
        for batch in fresh.chunks(BATCH) {
            let rows = map_in_chunks(batch, SITES_PER_JOB, budget, |&site, budget| {
                let work = Work::default();
                let row = model.visible_from(site, &work);
                let new = row.iter().map(|&other| other as usize).filter(|&other| !self.has(other));
                new.clone().for_each(|other| work.add(model.survey_work([site, other])));
                let count = new.count();
                work.charge(budget).map(|()| (row, count))
            })?;
            for (&site, (row, count)) in batch.iter().zip(rows) {
                self.rows[site] = Some(row);
                self.pairs += count;
            }
        }
        Ok(())
    }
}
