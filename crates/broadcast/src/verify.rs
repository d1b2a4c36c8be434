//! The checker. It shares the neighbour search with the solvers, and nothing else.

use geonetopt_api::{Certificate, InputError};
use geonetopt_geom_core::limits::{check_index, check_subset};
use geonetopt_graph_algos::Network;
use geonetopt_graph_algos::check::{flood, is_least_range};

use crate::{Broadcast, Infeasibility, Solution, Witness};

/// What is wrong with a solution or a certificate of a [`Broadcast`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// An index or a number is invalid.
    #[error(transparent)]
    Malformed(#[from] InputError),
    /// The source is not active.
    #[error("the source is not active")]
    SilentSource,
    /// The message does not reach this node.
    #[error("node {0} is not reached")]
    Unreached(usize),
    /// The message reaches this node past the limit on hops.
    #[error("node {0} is reached past the hop limit")]
    Late(usize),
    /// This node is, or is a neighbour of, two nodes of a packing.
    #[error("node {0} is near two nodes of the packing")]
    Overlap(usize),
    /// The stated reason is not why the instance is infeasible, if it is.
    #[error("the reason for infeasibility does not hold")]
    FalseReason,
}

pub(crate) fn evaluate(instance: &Broadcast, solution: &Solution) -> Result<f64, Violation> {
    let active = check_subset("active", solution.active(), instance.node_count())?;
    if instance.source().is_some_and(|source| !active[source]) {
        return Err(Violation::SilentSource);
    }
    let Some(start) = instance.source().or(solution.active().first().copied()) else {
        return if active.is_empty() { Ok(0.0) } else { Err(Violation::Unreached(0)) };
    };
    for (node, hops) in flood(&instance.links, start, |node| active[node]).into_iter().enumerate() {
        if hops.ok_or(Violation::Unreached(node))? > instance.max_hops().unwrap_or(usize::MAX) {
            return Err(Violation::Late(node));
        }
    }
    Ok(solution.active().len() as f64)
}

impl Certificate<Broadcast> for Witness {
    fn check(&self, instance: &Broadcast) -> Result<f64, Violation> {
        let count = instance.node_count();
        let bound = match self {
            Self::Trivial => 0,
            Self::Packing { nodes } => check_packing(instance, nodes)?,
            &Self::Distance { ends: [from, to] } => {
                check_index(from.max(to), count).map_err(|fault| fault.at("ends"))?;
                let hops =
                    flood(&instance.links, from, |_| true)[to].ok_or(Violation::Unreached(to))?;
                hops.saturating_sub(usize::from(instance.source() != Some(from)))
            }
        };
        Ok(bound.max(count.min(1)) as f64)
    }
}

fn check_packing(instance: &Broadcast, nodes: &[usize]) -> Result<usize, Violation> {
    check_subset("nodes", nodes, instance.node_count())?;
    let mut claimed = vec![false; instance.node_count()];
    for &node in nodes {
        let mut overlap = None;
        instance.links.for_each_near(node, |other| {
            if std::mem::replace(&mut claimed[other], true) {
                overlap = Some(other);
            }
        });
        if let Some(other) = overlap {
            return Err(Violation::Overlap(other));
        }
    }
    Ok(nodes.len() + usize::from(instance.source().is_some_and(|source| !claimed[source])))
}

impl Certificate<Broadcast> for Infeasibility {
    fn check(&self, instance: &Broadcast) -> Result<f64, Violation> {
        let (Self::CutOff { nodes, .. } | Self::TooFar { nodes, .. }) = self;
        let listed = check_subset("nodes", nodes, instance.node_count())?;
        if nodes.is_empty() {
            return Err(Violation::FalseReason);
        }
        let hops = flood(&instance.links, instance.source().unwrap_or(0), |_| true);
        let holds = match *self {
            Self::CutOff { least_range, .. } => {
                let remedy_holds = match (instance.points(), least_range) {
                    (Some(points), Some(range)) => is_least_range(points, range)?,
                    (_, range) => range.is_none(),
                };
                hops.iter().map(Option::is_none).eq(listed) && remedy_holds
            }
            Self::TooFar { least_hops, .. } => {
                let limit = instance.max_hops().unwrap_or(usize::MAX);
                hops.iter().map(|hops| hops.is_none_or(|hops| hops > limit)).eq(listed)
                    && !hops.contains(&None)
                    && hops.iter().flatten().max() == Some(&least_hops)
            }
        };
        if holds { Ok(f64::INFINITY) } else { Err(Violation::FalseReason) }
    }
}
