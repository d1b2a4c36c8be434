//! The parts of an answer.

use geonetopt_geom_core::{IntoPoint, Point};
use geonetopt_graph_algos::Edge;
use serde::{Deserialize, Serialize};

use super::Proof;

/// An adversary's placement. Its value is the range that it needs, rounded down.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    points: Vec<Point>,
}

impl Solution {
    /// A placement with these points, in the order of the regions.
    pub fn new(points: impl IntoIterator<Item: IntoPoint>) -> Self {
        Self { points: points.into_iter().map(IntoPoint::into_point).collect() }
    }

    /// The points, in the order of the regions.
    pub fn points(&self) -> &[Point] {
        &self.points
    }
}

/// Evidence that a range connects every placement.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: the tree that joins every region to the first stands in.
    #[default]
    Trivial,
    /// A spanning tree on the regions. A range that spans the greatest distance between the regions
    /// of each edge connects every placement.
    Tree {
        /// The tree's edges.
        edges: Vec<Edge>,
    },
    /// A search on how a placement could fall apart, recorded [on request](geonetopt_api::Options::with_proof).
    Proof(Proof),
}
