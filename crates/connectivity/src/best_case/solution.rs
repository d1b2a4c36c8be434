//! The parts of an answer.

use geonetopt_geom_core::Point;
use serde::{Deserialize, Serialize};

use super::{PlacedTree, Proof};

/// One point in each region, and a spanning tree on them.
pub type Solution = PlacedTree<Point>;

/// Evidence that every placement needs so much range.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: the bound is zero.
    #[default]
    Trivial,
    /// Some regions. An edge must join one of them to one of the others, so the least distance
    /// between the two sets is a bound.
    Split {
        /// The regions on one side.
        side: Vec<usize>,
    },
    /// A search on which links are in range, recorded [on request](geonetopt_api::Options::with_proof). Without that
    /// request, it is a single leaf: some regions that no tree of short links can join.
    Proof(Proof),
}
