//! What a proof holds.

use geonetopt_api::proof::LinearProof;
use geonetopt_api::skeleton::Extent;
use serde::{Deserialize, Serialize};

use crate::Reduction;

/// A search for a cheaper set of active nodes, in a form that the checker replays. Ask for one with
/// [`Options::with_proof`](geonetopt_api::Options::with_proof).
///
/// It starts with [reductions](Reduction), and then has *parts* that share no node. A part is bounded as if every
/// relay outside it were active and free, so the bound is the cost of the forced nodes plus the sum over the parts.
///
/// Within a part, each active node first hears some neighbour, and these *arcs* form a tree. The proof splits the
/// trees into cases by whether they have any arc of a set, such as those into one node. Each case ends with
/// multipliers for some *cuts*, from which the checker works out a bound:
///
/// | Cut | Stored as | What every tree keeps |
/// |---|---|---|
/// | `separator` | A node and some arcs | It has one of the arcs, as every way to that node does |
/// | `support` | An arc | If it has that arc, it has one before it, from a sender that the receiver does not hear |
/// | `start` | Nothing | The message starts at one node only |
///
/// As JSON it has `anchor` and `reductions` as in [`Witness::Reduced`](crate::Witness::Reduced), `ignores_max_hops`
/// if the limit is too high to matter, and `parts`. A part has `terminals`, which each name a connected set of relays
/// outside it by a forced node; its own `nodes`; and its `search`. In a search, the terminals and nodes are numbered
/// in that order, and the arcs as the checker lists them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub(crate) anchor: usize,
    pub(crate) reductions: Vec<Reduction>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) ignores_max_hops: bool,
    pub(crate) parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Part {
    pub terminals: Vec<usize>,
    pub nodes: Vec<usize>,
    pub search: LinearProof<Cut>,
}

/// The reason for an inequality on the arcs of an [`Arborescence`](crate::arborescence::Arborescence).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cut {
    /// Every path from the root into the group of this demand or terminal has one of these arcs.
    Separator(usize, Vec<usize>),
    /// This arc is at most the sum of its predecessors.
    Support(usize),
    /// The arcs by which the message may start add up to at most 1.
    Start,
}

impl Extent for Cut {
    fn numbers(&self) -> usize {
        if let Self::Separator(_, arcs) = self { 1 + arcs.len() } else { 1 }
    }
}
