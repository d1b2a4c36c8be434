//! What branching on each node has gained so far.

/// One side of a split. `shift` is how far it moves the node's share.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub node: usize,
    pub is_taken: bool,
    pub shift: f32,
}

/// For each node, left out and taken: the total gain in bound, and the total shift that gave it.
#[derive(Clone)]
pub(super) struct PseudoCosts(Vec<[[f32; 2]; 2]>);

impl PseudoCosts {
    pub(super) fn new(nodes: usize) -> Self {
        Self(vec![[[0.0; 2]; 2]; nodes])
    }

    pub(super) fn record(&mut self, Decision { node, is_taken, shift }: Decision, gain: f32) {
        let [gains, shifts] = &mut self.0[node][usize::from(is_taken)];
        (*gains, *shifts) = (*gains + gain, *shifts + shift);
    }

    /// Adds what a job has learnt.
    pub(super) fn add_difference(&mut self, after: &Self, before: &Self) {
        let [after, before] = [after, before].map(|costs| costs.0.as_flattened().as_flattened());
        let own = self.0.as_flattened_mut().as_flattened_mut();
        own.iter_mut()
            .zip(after)
            .zip(before)
            .for_each(|((own, after), before)| *own += after - before);
    }

    /// The gain for each unit of shift over all nodes, for both sides.
    pub(super) fn usual(&self) -> [f32; 2] {
        [0, 1].map(|side| {
            let total = |part: usize| self.0.iter().map(|node| node[side][part]).sum::<f32>() + 1.0;
            total(0) / total(1)
        })
    }

    /// The product of the gains to expect. A node's own are averaged with one observation of the usual gain.
    pub(super) fn promise(&self, node: usize, share: f32, usual: [f32; 2]) -> f32 {
        let rate =
            |side: usize| (self.0[node][side][0] + usual[side]) / (self.0[node][side][1] + 1.0);
        rate(0) * share * rate(1) * (1.0 - share)
    }
}
