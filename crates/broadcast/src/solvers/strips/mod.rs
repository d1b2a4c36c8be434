//! The algorithms for points in a strip.

mod hops;
mod narrow;
mod pairs;
mod wide;

use geonetopt_api::{Budget, InputError, SolveError, Stage, Stop};
use geonetopt_geom_core::{Point, Strip};

pub use hops::NarrowStripHops;
pub use narrow::NarrowStrip;
pub(super) use wide::ShortSweep;
pub use wide::WideStrip;

use super::Incumbent;
use crate::Broadcast;

/// The work for each disk and point of one pass over the envelopes, in a [`Budget`]'s units.
const ENVELOPE_WORK: usize = 24;

/// The sweep pays in a strip up to this many ranges wide, which keeps its states few, and at least this many long.
/// In a shorter one, branch and cut is as quick.
const THIN: f64 = 3.0;
const LONG: f64 = 8.0;

/// The points of an instance in their narrowest strip.
pub(super) struct Layout<'a> {
    points: &'a [Point],
    range: f64,
    strip: Strip,
    /// About how far along the strip each node is. A connected network is at most n ranges long, so the
    /// error is below a millionth of the range, and every decision that uses these has more slack than that.
    along: Vec<f64>,
}

impl<'a> Layout<'a> {
    /// `None` if the instance is a graph, or has costs, which no algorithm for strips handles.
    pub(super) fn of(instance: &'a Broadcast) -> Result<Option<Self>, InputError> {
        let Some((points, range)) =
            instance.points().filter(|_| instance.costs().is_none()).zip(instance.range())
        else {
            return Ok(None);
        };
        let strip = Strip::around(points)?;
        Ok(Some(Self {
            points,
            range,
            along: points.iter().map(|point| strip.along(point)).collect(),
            strip,
        }))
    }

    /// The layout of an instance in a narrow strip.
    fn narrow(instance: &'a Broadcast) -> Result<Self, SolveError> {
        let needs = "points in a strip no wider than √3/2 times the range";
        if !instance.is_homogeneous() {
            let needs =
                "an instance without costs, and without required, excluded or optional nodes";
            return Err(SolveError::NotApplicable { needs });
        }
        Self::of(instance)?.filter(Self::is_narrow).ok_or(SolveError::NotApplicable { needs })
    }

    pub(super) fn is_narrow(&self) -> bool {
        self.strip.is_narrow_for(self.range)
    }

    pub(super) fn is_long_and_thin(&self) -> bool {
        self.strip.width() <= THIN * self.range && self.length() >= LONG * self.range
    }

    fn length(&self) -> f64 {
        self.along.iter().copied().fold(0.0, f64::max)
            - self.along.iter().copied().fold(0.0, f64::min)
    }

    fn sort_across(&self, nodes: &mut [usize]) {
        nodes.sort_by(|&a, &b| self.strip.compare_across(&self.points[a], &self.points[b]));
    }
}

/// One of the two ways along a strip.
#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
}

impl Side {
    const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// How far toward this side a node is.
    fn of(self, layout: &Layout, node: usize) -> f64 {
        match self {
            Self::Left => -layout.along[node],
            Self::Right => layout.along[node],
        }
    }
}

/// Solves an instance in a narrow strip, with or without a hop limit.
pub(super) fn solve_narrow(
    best: &mut Incumbent,
    layout: &Layout,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    best.stage(Stage::SpecialCase, budget, |best, budget| {
        let late = solve_by_paths(best, layout, budget)?;
        late.map_or(Ok(()), |paths| hops::solve(best, layout, &paths, budget))
    })
}

/// The part of that which takes O(n log n) time. It returns the paths if they are late, and else proves the optimum.
pub(super) fn solve_by_paths(
    best: &mut Incumbent,
    layout: &Layout,
    budget: &mut Budget,
) -> Result<Option<narrow::Paths>, Stop> {
    let Some(source) = best.instance.source() else {
        return narrow::solve_without_source(best, layout, budget).map(|()| None);
    };
    let paths = narrow::Paths::new(&best.instance.links, layout, source, budget)?;
    // If both paths are in time, so is the optimum without a limit. With a hop to spare they always are.
    if Side::BOTH.into_iter().all(|side| paths.is_in_time(side, best.instance.max_hops())) {
        narrow::solve_with_source(best, layout, &paths, budget).map(|()| None)
    } else {
        Ok(Some(paths))
    }
}
