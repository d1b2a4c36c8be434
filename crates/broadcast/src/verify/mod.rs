//! The checker. It shares the neighbour search with the solvers, and for a proof the list of arcs.

mod obstacles;
mod proof;
mod reduced;
mod replay;
mod separators;

use geonetopt_api::{Certificate, Fault, InputError, ProofError};
use geonetopt_geom_core::limits::{check_index, check_len, check_subset};
use geonetopt_graph_algos::Network;
use geonetopt_graph_algos::check::flood;

use crate::{Broadcast, Solution, Tree, Witness};
pub(crate) use obstacles::serving_node;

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
    /// The tree misstates from whom, or when, this node has the message.
    #[error("the tree is wrong at node {0}")]
    WrongTree(usize),
    /// This node could pass the message to more than a unit of weight.
    #[error("node {0} reaches more than a unit of new weight")]
    Overweight(usize),
    /// The stated reason is not why the instance is infeasible, if it is.
    #[error("the reason for infeasibility does not hold")]
    FalseReason,
    /// This node is required, and not active.
    #[error("node {0} is required but not active")]
    SilentRequired(usize),
    /// This node is excluded, and active.
    #[error("node {0} is excluded but active")]
    ActiveExcluded(usize),
    /// The witness counts on this node being reached, but it is optional.
    #[error("the witness counts on node {0}, which need not hear")]
    NeedNotHear(usize),
    /// The reduction at this position does not hold.
    #[error("reductions[{0}] does not hold")]
    FalseReduction(usize),
    /// The proof does not hold.
    #[error("{0}")]
    Proof(#[from] ProofError),
}

pub(crate) fn evaluate(instance: &Broadcast, solution: &Solution) -> Result<f64, Violation> {
    let active = check_subset("active", solution.active(), instance.node_count())?;
    if instance.source().is_some_and(|source| !active[source]) {
        return Err(Violation::SilentSource);
    }
    if let Some(&node) = instance.required().iter().find(|&&node| !active[node]) {
        return Err(Violation::SilentRequired(node));
    }
    if let Some(&node) = instance.excluded().iter().find(|&&node| active[node]) {
        return Err(Violation::ActiveExcluded(node));
    }
    let Some(start) = instance.source().or(solution.active().first().copied()) else {
        return if active.is_empty() { Ok(0.0) } else { Err(Violation::Unreached(0)) };
    };
    let hops = flood(&instance.links, start, |node| active[node]);
    for node in (0..hops.len()).filter(|&node| active[node] || instance.must_hear(node)) {
        if hops[node].ok_or(Violation::Unreached(node))? > instance.max_hops().unwrap_or(usize::MAX)
        {
            return Err(Violation::Late(node));
        }
    }
    if let Some(tree) = solution.tree() {
        check_tree(instance, tree, &active, &hops)?;
    }
    Ok(instance.cost_of(solution.active()))
}

fn check_tree(
    instance: &Broadcast,
    tree: &Tree,
    active: &[bool],
    hops: &[Option<usize>],
) -> Result<(), Violation> {
    check_len(tree.senders().len(), active.len()).map_err(|fault| fault.at("senders"))?;
    check_len(tree.hops().len(), active.len()).map_err(|fault| fault.at("hops"))?;
    let holds = |node: usize| {
        let (sender, count) = (tree.senders()[node], tree.hops()[node]);
        if hops[node].is_none() {
            return (sender, count) == (node, 0);
        }
        hops[node] == Some(count)
            && active.get(sender) == Some(&true)
            && hops[sender] == Some(count.saturating_sub(1))
            && instance.links.are_near(sender, node)
    };
    (0..active.len())
        .find(|&node| !holds(node))
        .map_or(Ok(()), |node| Err(Violation::WrongTree(node)))
}

impl Certificate<Broadcast> for Witness {
    fn check(&self, instance: &Broadcast) -> Result<f64, Violation> {
        let count = instance.node_count();
        let bound = match self {
            Self::Trivial => 0,
            Self::Reduced { anchor, reductions, weights, tolls, exponent } => {
                return reduced::check(instance, *anchor, reductions, weights, tolls, *exponent);
            }
            Self::Proof(proof) => return proof::check(instance, proof),
            &Self::Fork { ends } => check_fork(instance, ends)?,
            Self::Weights { weights, unit } => check_weights(instance, weights, (*unit).into())?,
            &Self::Distance { ends: [from, to] } => {
                check_index(from.max(to), count).map_err(|fault| fault.at("ends"))?;
                check_listeners(instance, &[from, to])?;
                // A path of h hops has h − 1 inner nodes. In a valid set the active nodes are connected
                // and near both ends, so some such path is active, and the source is active besides.
                let sends = |node| node == from || instance.may_send(node);
                let hops =
                    flood(&instance.links, from, sends)[to].ok_or(Violation::Unreached(to))?;
                hops.saturating_sub(usize::from(instance.source() != Some(from)))
            }
        };
        Ok(instance.least_cost_of(bound.max(count.min(1))))
    }
}

fn check_listeners(instance: &Broadcast, nodes: &[usize]) -> Result<(), Violation> {
    let optional = nodes.iter().find(|&&node| !instance.must_hear(node));
    optional.map_or(Ok(()), |&node| Err(Violation::NeedNotHear(node)))
}

/// The bound of [`Witness::Fork`].
///
/// Take for each end an active node that is near it, and the end itself if that must send. The least connected set
/// of active nodes that holds these three is a centre, with a path to each that shares no other node.
fn check_fork(instance: &Broadcast, ends: [usize; 3]) -> Result<usize, Violation> {
    let count = instance.node_count();
    for end in ends {
        check_index(end, count).map_err(|fault| fault.at("ends"))?;
    }
    check_listeners(instance, &ends)?;
    let mut sizes: Vec<Option<usize>> =
        (0..count).map(|node| instance.may_send(node).then_some(1)).collect();
    for end in ends {
        let hops = flood(&instance.links, end, |node| node == end || instance.may_send(node));
        let spared = usize::from(!instance.must_send(end));
        for (size, hops) in sizes.iter_mut().zip(hops) {
            *size = size.zip(hops).map(|(size, hops)| size + hops.saturating_sub(spared));
        }
    }
    sizes.into_iter().flatten().min().ok_or(Violation::Unreached(ends[0]))
}

/// The bound of [`Witness::Weights`].
///
/// Order the active nodes as they get the message. Each but the first has an earlier neighbour, so the
/// weight that it is the first to reach is at most its own reach less what that neighbour reaches too.
/// If that is never above `unit`, the weight out of the first node's reach takes so many more nodes.
fn check_weights(
    instance: &Broadcast,
    weights: &[(usize, u32)],
    unit: u64,
) -> Result<usize, Violation> {
    let nodes: Vec<usize> = weights.iter().map(|&(node, _)| node).collect();
    check_subset("weights", &nodes, instance.node_count())?;
    check_listeners(instance, &nodes)?;
    if unit == 0 {
        return Err(Fault::Zero.at("unit").into());
    }
    let links = &instance.links;
    let mut weight_of = vec![0; instance.node_count()];
    let mut reached = vec![0; instance.node_count()];
    for &(node, weight) in weights {
        weight_of[node] = u64::from(weight);
        links.for_each_near(node, |other| reached[other] += u64::from(weight));
    }

    // Any order would do. In that of the hops, neighbours come soon after each other and stay cached.
    let mut heavy: Vec<usize> = (0..reached.len()).filter(|&node| reached[node] > unit).collect();
    if let Some(hops) = heavy.first().map(|&start| flood(links, start, |_| true)) {
        heavy.sort_by_cached_key(|&node| hops[node]);
    }
    let (mut near, mut known) = (Vec::new(), vec![0; reached.len()]);
    for node in heavy {
        near.clear();
        links.for_each_near(node, |other| near.push(other));
        near.iter().for_each(|&other| known[other] = weight_of[other]);
        for &sender in &near {
            let mut news = reached[node];
            links.for_each_near(sender, |other| news -= known[other]);
            if news > unit {
                return Err(Violation::Overweight(node));
            }
        }
        near.iter().for_each(|&other| known[other] = 0);
    }
    let first = instance.source().map_or(reached.iter().max(), |source| reached.get(source));
    Ok(first.map_or(0, |first| 1 + (weight_of.iter().sum::<u64>() - first).div_ceil(unit) as usize))
}
