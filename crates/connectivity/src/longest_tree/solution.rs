//! The parts of an answer.

use serde::{Deserialize, Serialize};

use super::{PlacedTree, Proof};

/// One point in each region, as a list of coordinates, and a spanning tree on them.
pub type Solution = PlacedTree<Vec<f64>>;

/// Evidence that no tree is longer than so much.
///
/// Root a tree anywhere, and charge each edge to its child. A region pays at most its *reach*, the
/// greatest distance from it to another region, and the root pays nothing. So the reaches, less the
/// greatest, add up to a bound (Chen and Dumitrescu, *On the Longest Spanning Tree with
/// Neighborhoods*, Lemma 4).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: each reach is bounded by a detour through the first region's first point.
    #[default]
    Trivial,
    /// The reaches. The checker searches for anything farther, and raises a reach that is too short.
    Reaches {
        /// One for each region.
        reaches: Vec<f64>,
    },
    /// A search on which point each region takes, recorded [on request](geonetopt_api::Options::with_proof).
    Proof(Proof),
}
