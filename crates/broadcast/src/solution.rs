//! The parts of an answer.

use geonetopt_api::Listing;
use serde::{Deserialize, Serialize};

use crate::Proof;

/// The nodes that transmit, and perhaps how the message spreads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    active: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) tree: Option<Tree>,
}

impl Solution {
    /// A solution with these active nodes, and no tree.
    pub fn new(active: impl IntoIterator<Item = usize>) -> Self {
        Self { active: active.into_iter().collect(), tree: None }
    }

    /// The active nodes. The built-in solvers list them in rising order.
    pub fn active(&self) -> &[usize] {
        &self.active
    }

    /// How the message spreads. The built-in solvers always give this, and the checker confirms it.
    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_ref()
    }
}

/// The quickest way that the active nodes give from the root to every node. The root is the source,
/// or else the first active node. An optional node that the message does not reach is its own sender, at 0 hops,
/// and differs from the root in not being active.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let row = Broadcast::new([0.0, 1.0, 2.0].map(|x| [x, 0.0]), 1.0)?.with_source(0)?;
/// let solution = row.solve()?.into_solution()?;
/// let tree = solution.tree().expect("the built-in solvers give one");
/// assert_eq!((tree.senders(), tree.hops()), (&[0, 0, 1][..], &[0, 1, 2][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tree {
    pub(crate) senders: Vec<usize>,
    pub(crate) hops: Vec<usize>,
}

impl Tree {
    /// For each node, the active neighbour that it first hears. The root is its own sender.
    pub fn senders(&self) -> &[usize] {
        &self.senders
    }

    /// For each node, after how many hops it has the message.
    pub fn hops(&self) -> &[usize] {
        &self.hops
    }
}

/// Evidence that the active nodes must be so many, or cost so much.
///
/// Where a variant proves a number of nodes, the bound is the least that so many can cost, with the source and the
/// required nodes among them. The nodes that it names must be ones that have to hear.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: one node is active, if there are any.
    #[default]
    Trivial,
    /// Weights on some nodes: dual values that use connectivity.
    ///
    /// Every active node but the first has the message from a neighbour, and is news only to the nodes
    /// that are near it and not near that neighbour. If no such set weighs more than `unit`, then the
    /// weight that the first node does not reach takes one more active node for each `unit`. The first
    /// node is the source, or else whichever reaches the most.
    Weights {
        /// Each weighted node, with its weight.
        weights: Vec<(usize, u32)>,
        /// The most that one transmission adds.
        unit: u32,
    },
    /// Two nodes many hops apart. Some path between them is active but for its ends, and the first
    /// end is active too if it is the source.
    Distance {
        /// The nodes.
        ends: [usize; 2],
    },
    /// Reductions that force some nodes and rule out others, and dual values for the rest. The bound is the cost of
    /// the forced nodes, plus what those values prove.
    ///
    /// Every further active node r first hears some neighbour s, and is news to each node v that is near r and not
    /// near s. For that it earns the weight of v, and the toll from r to v. It pays the toll from s to r. All weight
    /// is earned and all tolls that are paid are earned, so the active nodes cost at least the sum of the weights,
    /// less what any node could gain beyond its cost.
    Reduced {
        /// A node that must hear, and the source if there is a hop limit. Once it is forced, the forced nodes that
        /// are connected to it are the *trunk*, where the message is taken to start. Under a hop limit the trunk is the
        /// source alone. Without a trunk, the message starts near the anchor.
        anchor: usize,
        /// The steps, in their order. The source and the required nodes are forced from the start.
        reductions: Vec<Reduction>,
        /// Nodes that must hear, each with its weight.
        weights: Vec<(usize, u32)>,
        /// Senders and receivers, each pair with its toll.
        tolls: Vec<(usize, usize, u32)>,
        /// Weights and tolls are in units of two to this power.
        exponent: i32,
    },
    /// Three nodes far apart. The active nodes hold a tree that is near all three, and that passes through those of
    /// them that must send. Such a tree is three paths from one node, and none is shorter than a shortest path.
    Fork {
        /// The nodes.
        ends: [usize; 3],
    },
    /// A search that the checker replays.
    Proof(Proof),
}

/// A step that makes an instance smaller and keeps its optimum, as a part of [`Witness::Reduced`].
///
/// A *relay* is a node that may send, can have the message in time to do so, and has not been replaced. A *demand* is
/// a node that must hear, until it is implied or near the trunk, or without a hop limit near any forced node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reduction {
    /// This node is forced: without it, the relays do not connect two others of them that must hear.
    CutVertex(usize),
    /// The first node is forced: it is the only relay near the second, which must hear.
    OnlySender(usize, usize),
    /// The first node is no relay from now on. The second costs no more or is forced, and is near every demand and
    /// every other relay that the first is near. If it is near the trunk, it may miss the relays that are near it too.
    Replaced(usize, usize),
    /// The first node is no demand from now on: it is near every relay that is near the second, which is one.
    Implied(usize, usize),
}

impl Reduction {
    /// The same step with other numbers for the nodes.
    pub(crate) fn map(self, number: impl Fn(usize) -> usize) -> Self {
        match self {
            Self::CutVertex(node) => Self::CutVertex(number(node)),
            Self::OnlySender(node, listener) => Self::OnlySender(number(node), number(listener)),
            Self::Replaced(node, by) => Self::Replaced(number(node), number(by)),
            Self::Implied(node, by) => Self::Implied(number(node), number(by)),
        }
    }
}

/// Why the message cannot reach all nodes that must hear, even if all that may send are active.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Infeasibility {
    /// The network is not connected.
    #[error(
        "nodes {} are cut off{}", Listing(nodes),
        least_range.map(|range| format!("; a range of {range} would join them")).unwrap_or_default()
    )]
    CutOff {
        /// All nodes that must hear, and that a message from the source cannot reach. If there is no source, the
        /// message starts at the first node that must hear and may send, which is node 0 unless that is optional or
        /// excluded.
        nodes: Vec<usize>,
        /// The least range that connects the network, unless the instance is a graph or has excluded or optional
        /// nodes.
        least_range: Option<f64>,
    },
    /// The network is connected, but too wide for the limit on hops.
    #[error(
        "nodes {} are past the hop limit; a limit of {least_hops} would reach them",
        Listing(nodes)
    )]
    TooFar {
        /// All nodes that must hear, and are more hops from the source than the limit allows.
        nodes: Vec<usize>,
        /// The least limit that can be met.
        least_hops: usize,
    },
    /// There is no source, every node that must hear is excluded, and no connected set of the other nodes reaches
    /// them all.
    #[error("no connected set of nodes that may send reaches all that must hear")]
    NoBackbone,
}
