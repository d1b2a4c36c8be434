//! The rules of the problem, written without the library's neighbour search, flooding or checker.

use geonetopt_broadcast::Broadcast;
use geonetopt_testing::Rng;

/// Adds each of the costs and the required, excluded and optional nodes at random. The costs are whole, uniform,
/// arbitrary or far apart, and the sets range from few nodes to all.
pub(crate) fn with_random_roles(mut network: Broadcast, rng: &mut Rng) -> Broadcast {
    let (count, source) = (network.node_count(), network.source());
    let mut some = |shares: &[f64]| -> Vec<usize> {
        let share = shares[rng.usize(..shares.len())];
        (0..count).filter(|_| rng.f64() < share).collect()
    };
    let (required, mut excluded) = (some(&[0.0, 0.0, 0.2]), some(&[0.0, 0.1, 0.3]));
    let mut optional = some(&[0.0, 0.2, 0.7, 1.0]);
    excluded.retain(|&node| !required.contains(&node) && source != Some(node));
    if rng.bool() {
        optional.retain(|node| !excluded.contains(node));
    }
    let kind = rng.u8(..7);
    let cost = |_| match kind {
        0 => 0.1,
        1 => rng.f64(),
        2 => [1e-9, 1.0, 3.0, 1e12][rng.usize(..4)],
        _ => [0.0, 1.0, 1.0, 2.0, 2.5, 7.0][rng.usize(..6)],
    };
    if kind < 5 {
        network = network.with_costs((0..count).map(cost)).unwrap();
    }
    let network = network.with_required(required).unwrap().with_excluded(excluded).unwrap();
    network.with_optional(optional).unwrap()
}

/// An instance with its links listed by a test of all pairs.
pub(crate) struct Rules {
    neighbors: Vec<Vec<usize>>,
    source: Option<usize>,
    max_hops: usize,
    required: Vec<usize>,
    excluded: Vec<usize>,
    optional: Vec<usize>,
}

impl Rules {
    /// Distances are compared in plain floating point. That is exact on the lattices that the tests draw,
    /// and other points are not within rounding of the range.
    pub(crate) fn of(network: &Broadcast) -> Self {
        let count = network.node_count();
        let mut neighbors = vec![Vec::new(); count];
        if let Some((points, range)) = network.points().zip(network.range()) {
            for (u, near) in neighbors.iter_mut().enumerate() {
                near.extend(
                    (0..count).filter(|&v| (points[u] - points[v]).norm_squared() <= range * range),
                );
            }
        }
        for [u, v] in network.graph().into_iter().flat_map(geonetopt_graph_algos::Graph::edges) {
            neighbors[u].push(v);
            neighbors[v].push(u);
        }
        let max_hops = network.max_hops().unwrap_or(usize::MAX);
        let [required, excluded, optional] =
            [network.required(), network.excluded(), network.optional()].map(<[usize]>::to_vec);
        Self { neighbors, source: network.source(), max_hops, required, excluded, optional }
    }

    /// After how many hops all nodes that need it have the message from these active ones, if they do.
    pub(crate) fn depth(&self, active: &[usize]) -> Option<usize> {
        let start = self.source.or(active.first().copied()).filter(|node| active.contains(node))?;
        let mut hops = vec![None; self.neighbors.len()];
        hops[start] = Some(0);
        let mut queue = std::collections::VecDeque::from([(start, 0)]);
        while let Some((sender, hop)) = queue.pop_front() {
            for &node in &self.neighbors[sender] {
                if hops[node].is_none() {
                    hops[node] = Some(hop + 1);
                    queue.extend(active.contains(&node).then_some((node, hop + 1)));
                }
            }
        }
        let needs = |node: &usize| active.contains(node) || !self.optional.contains(node);
        (0..hops.len()).filter(needs).try_fold(0, |depth, node| Some(hops[node]?.max(depth)))
    }

    /// Whether these nodes may be the active ones, and bring the message to all in time.
    pub(crate) fn allow(&self, active: &[usize]) -> bool {
        self.required.iter().all(|node| active.contains(node))
            && !self.excluded.iter().any(|node| active.contains(node))
            && self.depth(active).is_some_and(|depth| depth <= self.max_hops)
    }
}
