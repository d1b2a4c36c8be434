//! The parts of an answer.

use geonetopt_geom_core::{IntoPoint, Point};
use geonetopt_graph_algos::Edge;
use serde::{Deserialize, Serialize};

use super::Proof;

/// Relays, and the links of the network. In the links, the relays are numbered after the points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    relays: Vec<Point>,
    edges: Vec<Edge>,
}

impl Solution {
    /// A solution with these relays and links.
    pub fn new(
        relays: impl IntoIterator<Item: IntoPoint>,
        edges: impl IntoIterator<Item: Into<Edge>>,
    ) -> Self {
        Self {
            relays: relays.into_iter().map(IntoPoint::into_point).collect(),
            edges: edges.into_iter().map(Into::into).collect(),
        }
    }

    /// The relays' places. The built-in solvers leave out relays that do not help.
    pub fn relays(&self) -> &[Point] {
        &self.relays
    }

    /// The links. The built-in solvers give about two for each node, or fewer.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }
}

/// Evidence that every network has a link so long. D is the least distance between `side` and the
/// other points, and k the number of relays allowed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: the bound is zero.
    #[default]
    Trivial,
    /// Two paths that share no relay cross the split. One has at most ⌊k/2⌋ relays, so the bound is
    /// D / (⌊k/2⌋ + 1).
    Split {
        /// The points on one side.
        side: Vec<usize>,
    },
    /// A path crosses the split without one point, which counts for neither side. So the bound is
    /// D / (k + 1).
    CutVertex {
        /// The point that fails.
        vertex: usize,
        /// The points on one side.
        side: Vec<usize>,
    },
    /// Moats that together hold more than k relays. The bound is the greatest range below which they
    /// neither overlap nor reach a point.
    Moats {
        /// The moats, around disjoint sets of points.
        moats: Vec<Moat>,
    },
    /// A search that the checker replays. It is made [on request](geonetopt_api::Options::with_proof), for one or two
    /// relays.
    Proof(Proof),
}

/// The places around some points, up to `width` times the range away. Each path across has a relay in
/// each of its `width` rings.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Moat {
    /// The points within.
    pub side: Vec<usize>,
    /// A point that may lie in the moat, as it fails. Then one path crosses, and otherwise two do.
    pub vertex: Option<usize>,
    /// The number of rings.
    pub width: usize,
}

impl Moat {
    /// A moat around `side`.
    pub fn new(side: Vec<usize>, vertex: Option<usize>, width: usize) -> Self {
        Self { side, vertex, width }
    }

    pub(super) fn relays(&self) -> usize {
        self.width.saturating_mul(if self.vertex.is_some() { 1 } else { 2 })
    }
}
