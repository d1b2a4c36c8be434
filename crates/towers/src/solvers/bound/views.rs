//! How tall the others must be to see a site at some height.

use std::collections::BTreeMap;

use geonetopt_api::{Budget, Stop};

use crate::model::Model;
use crate::solvers::sightlines::Sightlines;
use crate::work::{Work, map_in_chunks};

/// A thread works out this many views at a time.
const VIEWS_PER_JOB: usize = 32;

/// The work of finding a view among those that are kept.
const LOOKUP_WORK: usize = 30;

/// A view is dropped after so many rounds in which nobody has asked for it.
const IDLE_ROUNDS: u32 = 3;

/// The sites that can see one site at one height, each with the least height at which it does.
type View = Box<[(u32, f64)]>;

/// The views that have been needed lately.
#[derive(Default)]
pub(super) struct Views {
    /// By the site and the bits of its height, with the last round that asked.
    kept: BTreeMap<(usize, u64), (View, u32)>,
    round: u32,
}

impl Views {
    pub(super) fn start_round(&mut self) {
        self.round += 1;
        self.kept.retain(|_, (_, asked)| *asked + IDLE_ROUNDS >= self.round);
    }

    /// Works out the views of these sites at these heights, on the budget's threads. The sites have been surveyed.
    pub(super) fn prepare(
        &mut self,
        model: &impl Model,
        sightlines: &Sightlines,
        wanted: impl Iterator<Item = (usize, f64)>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut missing = Vec::new();
        for key in wanted.map(|(site, height)| (site, height.to_bits())) {
            budget.spend(LOOKUP_WORK)?;
            match self.kept.get_mut(&key) {
                Some((_, asked)) => *asked = self.round,
                None => missing.push(key),
            }
        }
        missing.sort_unstable();
        missing.dedup();
        let views = map_in_chunks(&missing, VIEWS_PER_JOB, budget, |&(site, bits), budget| {
            let (height, work) = (f64::from_bits(bits), Work::default());
            let needed =
                |other| Some((other as u32, model.least_height([other, site], height, &work)?));
            let view: View = sightlines.of(site).filter_map(needed).collect();
            work.charge(budget).map(|()| (view, self.round))
        })?;
        self.kept.extend(missing.into_iter().zip(views));
        Ok(())
    }

    /// A view that has been prepared in this round.
    pub(super) fn of(
        &self,
        site: usize,
        height: f64,
    ) -> impl ExactSizeIterator<Item = (usize, f64)> {
        let (view, _) = &self.kept[&(site, height.to_bits())];
        view.iter().map(|&(other, needed)| (other as usize, needed))
    }
}
