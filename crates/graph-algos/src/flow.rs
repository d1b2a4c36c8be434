//! Minimum cuts in directed graphs.

/// Less capacity than this is none. Capacities are of about unit size, so it is far above what rounding leaves
/// of a full arc, and far below any violation that is worth a cut.
const EMPTY: f64 = 1e-9;

const UNSEEN: u32 = u32::MAX;

/// A directed graph with capacities of about unit size, for finding cuts that a fractional solution
/// violates.
///
/// ```
/// use geonetopt_graph_algos::FlowNetwork;
///
/// let mut network = FlowNetwork::new(3, [([0, 1], 1.0), ([1, 2], 0.5)]);
/// assert_eq!(network.cut_below(1.0, 0, &[2]), Some(vec![2]));
/// assert_eq!(network.cut_below(1.0, 0, &[1, 2]), None);
/// ```
#[derive(Clone, Debug)]
pub struct FlowNetwork {
    /// For each node, the arcs into it with their tails. Arc `a ^ 1` is the reverse of arc `a`.
    incoming: Vec<Vec<(u32, u32)>>,
    capacities: Vec<f64>,
    residuals: Vec<f64>,
    /// The arcs that the last flow has used. A flow takes time only for the part of the network that it looks at.
    used: Vec<usize>,
    marks: Marks,
    work: usize,
}

/// For each node, its hops to a sink and how many of its arcs lead nowhere. Between phases they are blank.
#[derive(Clone, Debug, Default)]
struct Marks {
    depths: Vec<u32>,
    tried: Vec<usize>,
}

impl FlowNetwork {
    /// A network of arcs from a tail to a head, each with a capacity.
    ///
    /// # Panics
    ///
    /// If a node is out of range.
    pub fn new(nodes: usize, arcs: impl IntoIterator<Item = ([usize; 2], f64)>) -> Self {
        let mut network = Self {
            incoming: vec![Vec::new(); nodes],
            capacities: Vec::new(),
            residuals: Vec::new(),
            used: Vec::new(),
            marks: Marks { depths: vec![UNSEEN; nodes], tried: vec![0; nodes] },
            work: 0,
        };
        arcs.into_iter().for_each(|(ends, capacity)| network.add_arc(ends, capacity));
        network
    }

    /// Adds an arc from a tail to a head.
    ///
    /// # Panics
    ///
    /// If a node is out of range.
    #[doc(hidden)]
    pub fn add_arc(&mut self, [tail, head]: [usize; 2], capacity: f64) {
        if capacity > EMPTY {
            let arc = self.capacities.len() as u32;
            self.incoming[head].push((arc, tail as u32));
            self.incoming[tail].push((arc + 1, head as u32));
            self.capacities.extend([capacity, 0.0]);
            self.residuals.extend([capacity, 0.0]);
        }
    }

    /// The smallest set of nodes, with all `sinks` and without `source`, whose incoming arcs are a
    /// minimum cut; `None` if at least `demand` can flow. Dinic's method, backward from the sinks.
    ///
    /// # Panics
    ///
    /// If a node is out of range.
    pub fn cut_below(
        &mut self,
        mut demand: f64,
        source: usize,
        sinks: &[usize],
    ) -> Option<Vec<usize>> {
        for arc in self.used.drain(..).flat_map(|arc| [arc, arc ^ 1]) {
            self.residuals[arc] = self.capacities[arc];
        }
        let (mut marks, mut cut) = (std::mem::take(&mut self.marks), None);
        while demand > EMPTY && cut.is_none() {
            let Marks { depths, tried } = &mut marks;
            let seen = self.layer(source, sinks, depths);
            let is_cut = depths[source] == UNSEEN;
            for &sink in sinks.iter().filter(|_| !is_cut) {
                demand = self.drain(demand, source, sink, depths, tried);
            }
            seen.iter().for_each(|&node| (depths[node], tried[node]) = (UNSEEN, 0));
            cut = is_cut.then_some(seen);
        }
        self.marks = marks;
        cut
    }

    /// Numbers the nodes by their hops to a sink, as far as the source. Returns those that it numbered.
    fn layer(&mut self, source: usize, sinks: &[usize], depths: &mut [u32]) -> Vec<usize> {
        let mut seen: Vec<usize> = sinks
            .iter()
            .copied()
            .filter(|&sink| std::mem::replace(&mut depths[sink], 0) == UNSEEN)
            .collect();
        let mut next = 0;
        while let Some(&head) = seen.get(next).filter(|&&head| depths[head] < depths[source]) {
            next += 1;
            self.work += self.incoming[head].len() / 2 + 1;
            for &(arc, tail) in &self.incoming[head] {
                if depths[tail as usize] == UNSEEN && self.residuals[arc as usize] > EMPTY {
                    depths[tail as usize] = depths[head] + 1;
                    seen.push(tail as usize);
                }
            }
        }
        seen
    }

    /// Sends flow into a sink along shortest paths, and returns what is left of the demand. `tried` counts
    /// each node's arcs that lead nowhere.
    fn drain(
        &mut self,
        mut demand: f64,
        source: usize,
        sink: usize,
        depths: &[u32],
        tried: &mut [usize],
    ) -> f64 {
        // The path so far, as arcs with their heads, and the tail of the last.
        let (mut path, mut node): (Vec<(usize, usize)>, _) = (Vec::new(), sink);
        while demand > EMPTY {
            if node == source {
                let amount =
                    path.iter().map(|&(arc, _)| self.residuals[arc]).fold(demand, f64::min);
                for &(arc, _) in &path {
                    self.residuals[arc] -= amount;
                    self.residuals[arc ^ 1] += amount;
                    self.used.push(arc);
                }
                demand -= amount;
                self.work += path.len();
                if let Some(full) = path.iter().position(|&(arc, _)| self.residuals[arc] <= EMPTY) {
                    node = path[full].1;
                    path.truncate(full);
                }
                continue;
            }
            let is_open = |&(arc, tail): &(u32, u32)| {
                depths[tail as usize] == depths[node] + 1 && self.residuals[arc as usize] > EMPTY
            };
            let arcs = if depths[node] < depths[source] {
                &self.incoming[node][tried[node]..]
            } else {
                &[]
            };
            let skipped = arcs.iter().position(is_open).unwrap_or(arcs.len());
            tried[node] += skipped;
            self.work += skipped / 2 + 1;
            if let Some(&(arc, tail)) = arcs.get(skipped) {
                path.push((arc as usize, std::mem::replace(&mut node, tail as usize)));
            } else {
                let Some((_, head)) = path.pop() else { break };
                node = head;
                tried[node] += 1;
            }
        }
        demand
    }

    /// The number of arcs visited since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}
