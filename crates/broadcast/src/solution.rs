//! The parts of an answer.

use geonetopt_api::Listing;
use serde::{Deserialize, Serialize};

/// The nodes that transmit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    active: Vec<usize>,
}

impl Solution {
    /// A solution with these active nodes.
    pub fn new(active: impl IntoIterator<Item = usize>) -> Self {
        Self { active: active.into_iter().collect() }
    }

    /// The active nodes. The built-in solvers list them in rising order.
    pub fn active(&self) -> &[usize] {
        &self.active
    }
}

/// Evidence that so many nodes must be active.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: one node is active, if there are any.
    #[default]
    Trivial,
    /// Nodes no two of which are, or share, neighbours. Each is active or has an active neighbour,
    /// and the source is one more if it is neither one of them nor a neighbour.
    Packing {
        /// The nodes.
        nodes: Vec<usize>,
    },
    /// Two nodes many hops apart. Some path between them is active but for its ends, and the first
    /// end is active too if it is the source.
    Distance {
        /// The nodes.
        ends: [usize; 2],
    },
}

/// Why the message cannot reach all nodes even if all are active.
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
        /// All nodes that no path joins to the source, or to node 0 if there is no source.
        nodes: Vec<usize>,
        /// The least range that connects the network, unless the instance is a graph.
        least_range: Option<f64>,
    },
    /// The network is connected, but too wide for the limit on hops.
    #[error(
        "nodes {} are past the hop limit; a limit of {least_hops} would reach them",
        Listing(nodes)
    )]
    TooFar {
        /// All nodes that are more hops from the source than the limit allows.
        nodes: Vec<usize>,
        /// The least limit that can be met.
        least_hops: usize,
    },
}
