//! Minimum cuts in directed graphs.

/// Less capacity than this is none.
const EMPTY: f64 = 1e-9;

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
    work: usize,
}

impl FlowNetwork {
    /// A network of arcs from a tail to a head, each with a capacity.
    ///
    /// # Panics
    ///
    /// If a node is out of range.
    pub fn new(nodes: usize, arcs: impl IntoIterator<Item = ([usize; 2], f64)>) -> Self {
        let (mut incoming, mut capacities) = (vec![Vec::new(); nodes], Vec::new());
        for ([tail, head], capacity) in arcs.into_iter().filter(|&(_, capacity)| capacity > EMPTY) {
            incoming[head].push((capacities.len() as u32, tail as u32));
            incoming[tail].push((capacities.len() as u32 + 1, head as u32));
            capacities.extend([capacity, 0.0]);
        }
        Self { incoming, residuals: capacities.clone(), capacities, work: 0 }
    }

    /// The smallest set of nodes, with all `sinks` and without `source`, whose incoming arcs are a
    /// minimum cut; `None` if at least `demand` can flow. Edmonds and Karp's method.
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
        const UNSEEN: (u32, u32) = (u32::MAX, u32::MAX);
        const SINK: (u32, u32) = (u32::MAX, 0);

        self.residuals.copy_from_slice(&self.capacities);
        // For each node seen, the arc by which it sends toward a sink, and that arc's head.
        let mut onward = vec![UNSEEN; self.incoming.len()];
        self.work += (self.capacities.len() + onward.len()) / 4;
        let mut seen = Vec::new();
        while demand > EMPTY {
            seen.drain(..).for_each(|node| onward[node] = UNSEEN);
            seen.extend(
                sinks.iter().filter(|&&sink| std::mem::replace(&mut onward[sink], SINK) == UNSEEN),
            );
            let mut next = 0;
            while onward[source] == UNSEEN {
                let Some(&head) = seen.get(next) else { return Some(seen) };
                next += 1;
                self.work += self.incoming[head].len() + 1;
                for &(arc, tail) in &self.incoming[head] {
                    if self.residuals[arc as usize] > EMPTY && onward[tail as usize] == UNSEEN {
                        onward[tail as usize] = (arc, head as u32);
                        seen.push(tail as usize);
                    }
                }
            }
            let steps = std::iter::successors(Some(onward[source]), |&(_, head)| {
                Some(onward[head as usize])
            });
            let path = steps.take_while(|&step| step != SINK).map(|(arc, _)| arc as usize);
            let amount = path.clone().map(|arc| self.residuals[arc]).fold(demand, f64::min);
            for arc in path {
                self.residuals[arc] -= amount;
                self.residuals[arc ^ 1] += amount;
            }
            demand -= amount;
        }
        None
    }

    /// The number of arcs visited since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}
