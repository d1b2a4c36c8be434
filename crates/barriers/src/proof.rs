//! The stored form of a proof.

use geonetopt_api::proof::LinearProof;
use geonetopt_api::skeleton::Extent;
use serde::{Deserialize, Serialize};

/// A proof that every barrier costs so much, which the checker replays.
///
/// It is built from *escapes*. An escape names some disks, and two places that are to be separated. The checker
/// confirms that all other disks together leave a path between the places, so every barrier has a named disk.
///
/// ```json
/// {"from": 0, "to": 1, "third": 2, "disks": [4, 7, 9]}
/// ```
///
/// Without `to`, the second place is the outside. With a `third` point, every two of the three places are to be
/// separated, and the other disks leave a tree between them. Then a barrier has two named disks, or one that
/// cuts all three ways.
///
/// A proof has one of two forms.
///
/// **Branch and cut** is a tree of cases, listed depth first.
///
/// ```json
/// {"kind": "proof", "branch_and_cut": {
///   "cuts": [{"escape": {"from": 0, "to": 1, "disks": [4, 7]}}],
///   "steps": [{"split": [4]}, {"leaf": {"cuts": [[0, 1.0]]}}, {"leaf": {"sums": [[0, 1.0]]}}]}}
/// ```
///
/// - A split names some disks. The barriers of its first part have none of them, and those of its second have one.
/// - A leaf is a packing, as in [`Witness::Paths`](crate::Witness::Paths). It gives weights to some `cuts`, by their
///   place in the list, and to the `sums` of splits whose second part it lies in, by their depth. Its bound is what
///   they ask in all, less the weight that any disk of the case bears beyond its cost.
///
/// **Walls** bounds the cost of separating two places, which takes a disk that holds one, or a loop around one.
///
/// ```json
/// {"kind": "proof", "walls": {"escape": {"from": 0, "to": 1, "disks": [4, 7]}, "limit": 6.0}}
/// ```
///
/// The cases are which named disk is the first in that wall. The checker bounds each by the shortest paths from
/// its disk, and looks for no wall that costs `limit` or more.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Proof(pub(crate) Form);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Form {
    BranchAndCut(LinearProof<Cut>),
    Walls { escape: Escape, limit: f64 },
}

/// The reason for an inequality on the disks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cut {
    Escape(Escape),
}

/// Disks without which no two of two or three places are separated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Escape {
    pub from: usize,
    /// A point, or else the outside.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub to: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub third: Option<usize>,
    pub disks: Vec<usize>,
}

impl Extent for Cut {
    fn numbers(&self) -> usize {
        let Self::Escape(escape) = self;
        escape.disks.numbers()
    }
}
