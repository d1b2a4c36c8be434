//! The parts of an answer.

use serde::{Deserialize, Serialize};

/// The disks that form the barrier.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    disks: Vec<usize>,
}

impl Solution {
    /// A solution with these disks.
    pub fn new(disks: impl IntoIterator<Item = usize>) -> Self {
        Self { disks: disks.into_iter().collect() }
    }

    /// The chosen disks' indices. The built-in solvers list them in rising order.
    pub fn disks(&self) -> &[usize] {
        &self.disks
    }
}

/// Evidence that every barrier has so many disks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: two points need a disk.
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
}
