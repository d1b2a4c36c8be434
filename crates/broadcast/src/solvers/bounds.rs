//! Weights on nodes that prove a bound: see [`Witness::Weights`].

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::{Graph, Network, Pool};

use super::kernel::Kernel;
use super::{Incumbent, QUERY};
use crate::Witness;

/// The resolution of fractional weights.
const UNIT: u32 = 1 << 12;

/// The most work for finding weights, of which each pass takes about twice the squared degrees.
const EFFORT: u64 = 400_000_000;

/// The most passes that balance the weights.
const MAX_PASSES: usize = 100;

/// Weight 1 on nodes that share no neighbour, those with the fewest first. It lists no edges.
pub(super) fn pack(best: &mut Incumbent, budget: &mut Budget) -> Result<(), Stop> {
    let links = &best.instance.links;
    let mut free = links.pool();
    let mut order = Vec::new();
    for &node in best.layers.order() {
        let degree = free.count_near(node);
        budget.spend(QUERY + 8 * degree.isqrt())?;
        order.push((degree, node));
    }
    order.sort_by_key(|&(degree, _)| degree);
    let mut weights = Vec::new();
    for (degree, node) in order {
        if free.take(node) {
            budget.spend(QUERY * degree)?;
            links.for_each_near(node, |neighbor| free.take_near(neighbor, drop));
            weights.push((node, 1));
        }
    }
    let source_is_extra = best
        .instance
        .source()
        .is_some_and(|source| weights.iter().all(|&(node, _)| !links.are_near(source, node)));
    best.offer_witness(
        weights.len() + usize::from(source_is_extra),
        Witness::Weights { weights, unit: 1 },
    );
    Ok(())
}

/// Weights near the optimum of their linear program, by multiplicative updates.
pub(super) fn weigh(
    best: &mut Incumbent,
    kernel: &Kernel,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let pass: usize =
        (0..kernel.len()).map(|node| 2 * (kernel.graph.neighbors(node).len() + 1).pow(2)).sum();
    let effort = (budget.left() / 4).min(EFFORT) as usize;
    if pass > 3 * effort || best.is_proved() {
        return Ok(());
    }
    let mut arcs = Arcs::new(&kernel.graph);
    let order: Vec<usize> = (0..kernel.len()).filter(|&node| kernel.needs_sender(node)).collect();
    let passes = (effort / pass).clamp(1, MAX_PASSES.min(kernel.len()));
    let shares = balance(&mut arcs, &order, passes, budget)?;
    let weights: Vec<u32> = shares.into_iter().map(|share| (share * UNIT as f32) as u32).collect();

    // Grant each node its share as far as it fits, and then, if passes are cheap, what room is left.
    let mut loads = vec![0; arcs.count()];
    let mut granted = vec![0; kernel.len()];
    let wishes = order
        .iter()
        .map(|&node| (node, weights[node]))
        .chain(order.iter().filter(|_| passes > 1).map(|&node| (node, UNIT)));
    for (node, wish) in wishes.filter(|&(_, wish)| wish > 0) {
        let entering = arcs.entering(node, budget)?;
        let grant = entering.iter().map(|&arc| UNIT - loads[arc]).fold(wish, u32::min);
        entering.iter().for_each(|&arc| loads[arc] += grant);
        granted[node] += grant;
    }

    let reach = |node: usize| kernel.near(node).map(|other| u64::from(granted[other])).sum::<u64>();
    let first = (0..if kernel.has_source { 1 } else { kernel.len() }).map(reach).max().unwrap_or(0);
    let total: u64 = granted.iter().copied().map(u64::from).sum();
    let weights = (0..kernel.len())
        .filter(|&node| granted[node] > 0)
        .map(|node| (kernel.name(node), granted[node]))
        .collect();
    best.offer_witness(
        1 + (total - first).div_ceil(UNIT.into()) as usize,
        Witness::Weights { weights, unit: UNIT },
    );
    Ok(())
}

/// Moves each weight against the pressure of the nearly full transmissions that it is part of, with
/// a sharper and sharper notion of "nearly".
fn balance(
    arcs: &mut Arcs,
    nodes: &[usize],
    passes: usize,
    budget: &mut Budget,
) -> Result<Vec<f32>, Stop> {
    let mut shares: Vec<f32> = (0..arcs.near.len())
        .map(|node| 1.0 / (arcs.graph.neighbors(node).len() + 1) as f32)
        .collect();
    let mut loads = vec![0.0_f32; arcs.count()];
    for &node in nodes {
        arcs.entering(node, budget)?.iter().for_each(|&arc| loads[arc] += shares[node]);
    }
    let mut pressures = vec![0.0_f32; loads.len()];
    for pass in 0..passes {
        let sharpness = 12.0 * (1.0 + 0.1 * pass as f32) + if pass > 0 { 8.0 } else { 0.0 };
        let pressure = |load: f32| (sharpness * (load - 1.0)).clamp(-30.0, 30.0).exp();
        pressures.iter_mut().zip(&loads).for_each(|(slot, &load)| *slot = pressure(load));
        for &node in nodes {
            let entering = arcs.entering(node, budget)?;
            // The change that brings the node's total pressure to 1, as far as its share allows.
            let total: f32 = entering.iter().map(|&arc| pressures[arc]).sum();
            let change =
                (-total.max(1e-20).ln() / sharpness).clamp(-shares[node], 1.0 - shares[node]);
            if change != 0.0 {
                shares[node] += change;
                let factor = (sharpness * change).exp();
                for &arc in entering {
                    loads[arc] += change;
                    pressures[arc] *= factor;
                }
            }
        }
    }
    Ok(shares)
}

/// The transmissions from each node to each neighbour, numbered by receiver.
struct Arcs<'a> {
    graph: &'a Graph,
    starts: Vec<usize>,
    near: Vec<bool>,
    found: Vec<usize>,
}

impl<'a> Arcs<'a> {
    fn new(graph: &'a Graph) -> Self {
        let degrees = (0..graph.node_count()).map(|node| graph.neighbors(node).len());
        let starts = degrees
            .scan(0, |start, degree| Some(std::mem::replace(start, *start + degree)))
            .collect();
        Self { graph, starts, near: vec![false; graph.node_count()], found: Vec::new() }
    }

    fn count(&self) -> usize {
        2 * self.graph.edge_count()
    }

    /// The arcs from a sender that is not near the node to a receiver that is.
    fn entering(&mut self, node: usize, budget: &mut Budget) -> Result<&[usize], Stop> {
        self.graph.for_each_near(node, |other| self.near[other] = true);
        let mut count = 0;
        for receiver in self.graph.neighbors(node) {
            let senders = self.graph.neighbors(receiver);
            self.found.resize(self.found.len().max(count + senders.len()), 0);
            for (arc, sender) in (self.starts[receiver]..).zip(senders) {
                self.found[count] = arc;
                count += usize::from(!self.near[sender]);
            }
        }
        self.graph.for_each_near(node, |other| self.near[other] = false);
        budget.spend(count + QUERY).map(|()| &self.found[..count])
    }
}
