//! The parts of an answer.

use geonetopt_geom_core::{IntoPoint, Point};
use serde::{Deserialize, Serialize};

use crate::{Proof, Rings};

/// The disks that form the barrier.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    disks: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    loops: Vec<Vec<usize>>,
}

impl Solution {
    /// A solution with these disks.
    pub fn new(disks: impl IntoIterator<Item = usize>) -> Self {
        Self { disks: disks.into_iter().collect(), loops: Vec::new() }
    }

    /// Adds loops of chosen disks, in each of which every disk touches the next, and the last the first.
    #[must_use]
    pub fn with_loops(mut self, loops: impl IntoIterator<Item = Vec<usize>>) -> Self {
        self.loops = loops.into_iter().collect();
        self
    }

    /// The loops that do the separating: of two points that are separated and in no chosen disk, one of
    /// these loops rings just one. A built-in solver may give none if a limit leaves it to take all disks, or
    /// if tens of thousands of long loops would take too long to list.
    pub fn loops(&self) -> &[Vec<usize>] {
        &self.loops
    }

    /// The chosen disks' indices. The built-in solvers list them in rising order.
    pub fn disks(&self) -> &[usize] {
        &self.disks
    }
}

/// Evidence that every barrier costs so much.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: anything that is asked needs a disk.
    #[default]
    Trivial,
    /// A spiral staircase around two points that no disk holds.
    ///
    /// Each disk has a level. Between touching disks the level changes by at most `step`, after
    /// adding `period` where the way between their centres crosses the segment from the first point to
    /// the second from right to left. A loop that separates the two climbs a whole period, so it has
    /// at least `period / step` disks.
    Spiral {
        /// The two points.
        pair: [usize; 2],
        /// One for each disk.
        levels: Vec<i64>,
        /// The rise of one turn.
        period: u32,
        /// The greatest rise from a disk to the next.
        step: u32,
    },
    /// A packing of escape paths. Each must meet a chosen disk. So if the weights of the paths that meet
    /// a disk add up to no more than its cost, all weights together are a bound. The checker scales them
    /// until that holds.
    Paths {
        /// The paths.
        paths: Vec<EscapePath>,
    },
    /// A search that the checker replays. It is made [on request](geonetopt_api::Options::with_proof).
    Proof(Proof),
    /// Shares of the disks' costs, under which each point pays for its lightest ring.
    Rings(Rings),
}

/// A way that a barrier must block.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct EscapePath {
    /// The point where it starts.
    pub from: usize,
    /// Its corners on the way.
    pub via: Vec<Point>,
    /// The point where it ends. If there is none, its last corner is beyond all disks along an axis.
    pub to: Option<usize>,
    /// Its weight in the packing.
    pub weight: f64,
}

impl EscapePath {
    /// A path with these parts.
    pub fn new(
        from: usize,
        via: impl IntoIterator<Item: IntoPoint>,
        to: Option<usize>,
        weight: f64,
    ) -> Self {
        Self { from, via: via.into_iter().map(IntoPoint::into_point).collect(), to, weight }
    }
}

/// Why no barrier exists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Infeasibility {
    /// A path between two points avoids all disks.
    #[error("even all disks together leave points {} and {} connected", pair[0], pair[1])]
    Inseparable {
        /// The two points.
        pair: [usize; 2],
    },
    /// A path from a point of the perimeter to the outside avoids all disks.
    #[error("even all disks together leave point {point} connected to the outside")]
    Exposed {
        /// The point.
        point: usize,
    },
}
