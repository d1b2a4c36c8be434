//! A quick look at which masts see each other.
//!
//! A link is sampled at even steps of about a cell, first coarsely and then ever more finely, so most blocked links
//! are given up after a few samples. It may pass for clear where a survey finds it just blocked. That costs a plan
//! some metres of tower at worst, since the solvers survey every link themselves.

use geonetopt_api::{Budget, InputError, Stop};
use geonetopt_geom_core::Point;

use crate::grid::GridTowers;
use crate::places::Places;
use crate::work::Work;

/// No mast is taken to grow by more than this many metres. Without such a limit, every place would see every other.
const TALLEST: f64 = 60.0;

/// What a link is worth if it is clear with nothing built, with a tower at one end, and only with one at each.
/// A tower costs a good part of what a repeater does, and often serves several links.
pub(super) const FREE_LINK: u32 = 10;
const ONE_TOWER: u32 = 7;
const TWO_TOWERS: u32 = 4;

/// The work of one sample.
const SAMPLE_WORK: usize = 8;

/// A link is halved at most so often along its whole length, which bounds the work on a fine grid. Only near its
/// ends, where the line is low, do the samples go down to single cells.
const MAX_HALVINGS: u32 = 8;

/// How many of the finer steps count as near an end.
const END_STEPS: u64 = 16;

/// A site or a spot, with the height that it has for nothing and the greatest that it is given.
#[derive(Clone, Copy)]
pub(super) struct Mast {
    pub at: Point,
    heights: [f64; 2],
}

impl Mast {
    pub(super) fn new(at: Point, least: f64, most: f64) -> Self {
        Self { at, heights: [least, most.clamp(least, least + TALLEST)] }
    }
}

/// A mast that another sees, and what their link is worth.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub other: usize,
    pub worth: u32,
}

pub(super) struct Views<'a> {
    towers: &'a GridTowers,
    masts: Vec<Mast>,
    places: Places,
}

impl<'a> Views<'a> {
    pub(super) fn new(towers: &'a GridTowers, masts: Vec<Mast>) -> Result<Self, InputError> {
        let places = Places::new(masts.iter().map(|mast| mast.at).collect(), towers.range())?;
        Ok(Self { towers, masts, places })
    }

    pub(super) fn len(&self) -> usize {
        self.masts.len()
    }

    pub(super) fn place(&self, mast: usize) -> Point {
        self.masts[mast].at
    }

    /// Up to `count` other masts in range, nearest first.
    pub(super) fn nearest(&self, mast: usize, count: usize, work: &Work) -> Vec<usize> {
        self.places.nearest(mast, count, work)
    }

    /// The masts that one sees, among the `looks` that are nearest to it.
    pub(super) fn from(
        &self,
        mast: usize,
        looks: usize,
        budget: &mut Budget,
    ) -> Result<Vec<View>, Stop> {
        let (work, mut views) = (Work::default(), Vec::new());
        for other in self.nearest(mast, looks, &work) {
            let worth = self.worth([mast, other].map(|end| self.masts[end]), &work);
            views.extend(worth.map(|worth| View { other, worth }));
            work.charge(budget)?;
        }
        Ok(views)
    }

    /// What the link between two masts is worth, unless it is blocked at their greatest heights.
    fn worth(&self, ends: [Mast; 2], work: &Work) -> Option<u32> {
        let (grid, radio) = (self.towers.grid(), &self.towers.radio);
        let (length, [from, to]) =
            ((ends[1].at - ends[0].at).norm(), ends.map(|end| grid.in_cells(&end.at)));
        let feet = [grid.ground(from).ok()?, grid.ground(to).ok()?];
        // For the low and the tall mast at each end, whether the link is clear so far.
        let mut is_clear = [[true; 2]; 2];
        let mut sample = |share: f64| {
            work.add(SAMPLE_WORK);
            let along = |start: f64, end: f64| start + share * (end - start);
            let ground = grid.ground([along(from[0], to[0]), along(from[1], to[1])]).ok()?;
            let rise = ground + radio.headroom(length, share) - along(feet[0], feet[1]);
            for (row, own) in is_clear.iter_mut().zip(ends[0].heights) {
                for (clear, theirs) in row.iter_mut().zip(ends[1].heights) {
                    *clear &= along(own, theirs) >= rise;
                }
            }
            is_clear[1][1].then_some(())
        };
        // The clutter is closest to the line at the edges of the clearings.
        radio.cluttered(length).into_iter().try_for_each(&mut sample)?;
        let cells = (to[0] - from[0]).abs().max((to[1] - from[1]).abs());
        let finest = (cells as u64 + 2).next_power_of_two().ilog2();
        for halvings in 1..=finest {
            let steps = 1_u64 << halvings;
            let mut at = |step: u64| sample(step as f64 / steps as f64);
            if halvings <= MAX_HALVINGS {
                (1..steps).step_by(2).try_for_each(at)?;
            } else {
                (1..END_STEPS).step_by(2).try_for_each(|step| at(step).and(at(steps - step)))?;
            }
        }
        Some(match is_clear {
            [[true, _], _] => FREE_LINK,
            [[_, true], _] | [_, [true, _]] => ONE_TOWER,
            _ => TWO_TOWERS,
        })
    }
}
