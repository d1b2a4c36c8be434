//! The exact search: [relaxations](super::relaxation) on ever wider windows around the longest link.

use geonetopt_api::skeleton::{Allowance, Step};
use geonetopt_api::{Budget, SolveError, Stage};
use geonetopt_geom_core::DiskIndex;

use super::local_search::{self, NOTABLE_GAIN};
use super::proving::{self, Lead};
use super::relaxation::{Relaxation, Scene};
use super::window::{FIRST_SIZE, Window};
use super::{Incumbent, common_point, offer, placement};
use crate::planar::{Placement, TREE_WORK};

/// Placing the points for the tree in hand is cheap, so its window is this many times that of the search.
const PLACING_FACTOR: usize = 4;

/// Regions with many parts can make even that a long search, which must leave work for the bound.
const PLACING_SHARE: Allowance = Allowance::share(0.5);

pub(super) struct Widening<'a> {
    /// The number of movable regions in the window.
    size: usize,
    /// The search on that window, and the best solution's value when it began.
    running: Option<(Relaxation<'a>, f64)>,
    /// The best solution's value after the last step.
    value: f64,
}

impl<'a> Widening<'a> {
    pub(super) fn new() -> Self {
        Self { size: FIRST_SIZE, running: None, value: f64::INFINITY }
    }

    /// Begins a window, or searches on in it. If a limit stops that, the next step resumes it. The search is through
    /// once it has covered all regions, and any gap that is left then comes from rounding.
    pub(super) fn step(
        &mut self,
        best: &mut Incumbent<'a>,
        current: &mut Placement,
        index: &DiskIndex,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        if best.value() < (1.0 - NOTABLE_GAIN) * self.value {
            // Another stage has moved the bottleneck, and a small window may do for the new one.
            (self.size, self.running) = (FIRST_SIZE, None);
        }
        let step = if self.running.is_some() {
            self.resume(best, current, budget)
        } else {
            self.begin(best, current, index, budget).map(|()| Step::More)
        };
        self.value = best.value();
        step
    }

    /// Sets up the search on the next window, unless placing the points anew has moved the bottleneck.
    fn begin(
        &mut self,
        best: &mut Incumbent<'a>,
        current: &mut Placement,
        index: &DiskIndex,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let size = PLACING_FACTOR * self.size;
        let gained = best.credit(Stage::LocalSearch, |best| {
            budget
                .within(PLACING_SHARE, |budget| local_search::shorten(best, current, size, budget))
        })?;
        if gained == Some(true) {
            self.size = FIRST_SIZE;
        } else if let Some(link) = current.bottleneck().filter(|_| !best.is_settled()) {
            let window = Window::around(best.setup, &current.points, link, self.size, budget)?;
            let scene = Scene { geometry: best.setup, index, current };
            let relaxation = Relaxation::new(scene, window, best.bound()..best.value(), budget)?;
            self.running = Some((relaxation, best.value()));
        }
        Ok(())
    }

    fn resume(
        &mut self,
        best: &mut Incumbent,
        current: &mut Placement,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let Some((relaxation, began)) = &mut self.running else { return Ok(Step::More) };
        let (result, began) = (relaxation.search.run(budget), *began);
        // A placement counts even if a limit has stopped the search for a better one.
        let points = relaxation.take_points(&current.points);
        let work = points.as_ref().map_or(0, |points| TREE_WORK * points.len());
        if let Some(placed) = points.map(Placement::connect).transpose()?
            && offer(best, &placed)
        {
            *current = placed;
        }
        proving::claim(best, result?, Lead::Window(relaxation.inner().to_vec()));
        self.running = None;
        if self.size < best.setup.covers.iter().filter(|cover| cover.radius > 0.0).count() {
            self.size *= 2;
        } else if best.value() >= began {
            // Only then is it through, since the groups of fixed points depend on the cutoff.
            return Ok(Step::Done);
        }
        budget.spend(work)?;
        best.credit(Stage::Construction, |best| common_point::search(best, budget))?;
        if best.value() < current.range() {
            *current = placement(best.solution());
        }
        Ok(Step::More)
    }
}
