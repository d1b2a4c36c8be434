//! Choosing places from the pool, one network after another.
//!
//! Each network starts afresh, without the places that are taken or too close to one. Under a limit on hops, every
//! other one keeps that limit. The others know nothing of it, and add the places that serve the sites best.

use std::rc::Rc;

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::Point;

use super::views::{View, Views};
use super::{clusters, outward};
use crate::work::Work;

/// The sites and the chosen places together look at about this many masts.
const LOOKS: usize = 600_000;

/// But each looks at this many, however many they are.
const LEAST_LOOKS: usize = 100;

/// A place keeps at most this many others away. They are at most two to a group, and within about a group's side.
const CROWD: usize = 32;

/// The work of following a link that has been seen, and of sorting by its other end.
pub(super) const LINK_WORK: usize = 4;

pub(super) struct Task {
    /// The first so many masts are the sites. The others are the pool, with the best places first.
    pub sites: usize,
    pub gateways: Vec<usize>,
    pub max_hops: Option<usize>,
    /// How many places to choose, and how far apart.
    pub count: usize,
    pub spacing: f64,
}

/// The chosen places, in the order in which they were chosen.
pub(super) fn choose(views: &Views, task: &Task, budget: &mut Budget) -> Vec<Point> {
    let mut choice = Choice {
        views,
        task,
        seen: vec![None; views.len()],
        is_open: (0..views.len()).map(|mast| mast >= task.sites).collect(),
        chosen: Vec::new(),
    };
    // No place may stand at a site's own.
    (0..task.sites).for_each(|site| choice.close_around(site, 0.0));
    loop {
        let before = choice.chosen.len();
        let result = (task.max_hops.iter())
            .try_for_each(|&hops| outward::add_network(&mut choice, hops, budget))
            .and_then(|()| clusters::add_network(&mut choice, budget));
        if result.is_err() || choice.is_full() || choice.chosen.len() == before {
            break;
        }
    }
    for place in task.sites..views.len() {
        if choice.is_open[place] && !choice.is_full() {
            choice.take(place);
        }
    }
    choice.chosen.into_iter().map(|place| views.place(place)).collect()
}

pub(super) struct Choice<'a> {
    views: &'a Views<'a>,
    pub task: &'a Task,
    /// What each mast sees, once that has been needed.
    seen: Vec<Option<Rc<[View]>>>,
    /// Which masts are places that may still be chosen.
    pub is_open: Vec<bool>,
    chosen: Vec<usize>,
}

impl Choice<'_> {
    pub(super) fn is_full(&self) -> bool {
        self.chosen.len() >= self.task.count
    }

    pub(super) fn take(&mut self, place: usize) {
        self.chosen.push(place);
        self.is_open[place] = false;
        self.close_around(place, self.task.spacing);
    }

    fn close_around(&mut self, mast: usize, distance: f64) {
        for other in self.views.nearest(mast, CROWD, &Work::default()) {
            self.is_open[other] &=
                (self.views.place(other) - self.views.place(mast)).norm() > distance;
        }
    }

    pub(super) fn seen_from(
        &mut self,
        mast: usize,
        budget: &mut Budget,
    ) -> Result<Rc<[View]>, Stop> {
        let looks = (LOOKS / (self.task.sites + self.task.count)).max(LEAST_LOOKS);
        let seen = match self.seen[mast].take() {
            Some(seen) => seen,
            None => self.views.from(mast, looks, budget)?.into(),
        };
        self.seen[mast] = Some(Rc::clone(&seen));
        budget.spend(LINK_WORK * seen.len())?;
        Ok(seen)
    }
}
