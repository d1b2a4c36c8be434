//! Covering each layer of the breadth-first search from the layer before, which keeps any hop limit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};

use super::merit;
use crate::solvers::nodes::for_each_near;
use crate::solvers::{Rooted, marks, members};

/// Works back from the last layer. Every active node gets an active neighbour one layer nearer to the source, so
/// none is late.
pub(super) fn cover_layers(
    rooted: &Rooted,
    random: &mut Rng,
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    let (instance, count) = (rooted.instance, rooted.instance.node_count());
    let needs_sender = (0..count).map(|node| instance.must_hear(node)).collect();
    let mut cover = Cover { rooted, is_active: marks(count, [rooted.root]), needs_sender };
    for depth in (1..=rooted.farthest(&rooted.tree).map_or(0, |(_, hops)| hops)).rev() {
        cover.cover_layer(depth, random, budget)?;
    }
    Ok(members(&cover.is_active).collect())
}

struct Cover<'a> {
    rooted: &'a Rooted<'a>,
    is_active: Vec<bool>,
    /// An active node needs a sender in the layer before, and any other that must hear just one in range.
    needs_sender: Vec<bool>,
}

impl Cover<'_> {
    /// Lazy greedy set cover of the layer at `depth`.
    fn cover_layer(
        &mut self,
        depth: usize,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let rooted = self.rooted;
        let mut senders =
            rooted.layer(depth - 1).iter().filter(|&&node| rooted.instance.may_send(node));
        let (mut candidates, mut skipped) = (BinaryHeap::new(), 0);
        while let Some(&node) = senders.nth(skipped) {
            let (merit, degree) = self.merit_and_degree(node, depth, budget)?;
            candidates.push((merit, Reverse(node)));
            skipped = random.usize(..=2 * rooted.instance.links.lookalikes(degree));
        }
        while let Some((stale @ 1.., Reverse(node))) = candidates.pop() {
            match self.merit_and_degree(node, depth, budget)?.0 {
                merit if merit < stale => candidates.push((merit, Reverse(node))),
                _ => self.activate(node, depth, budget)?,
            }
        }
        // A node is left over only if all its senders were skipped.
        for &node in rooted.layer(depth) {
            if let Some(parent) = rooted.tree.parent(node).filter(|_| self.needs_sender[node]) {
                self.activate(parent, depth, budget)?;
            }
        }
        Ok(())
    }

    /// A sender's merit for the nodes at `depth` that need one, and the number of all nodes near it.
    fn merit_and_degree(
        &self,
        sender: usize,
        depth: usize,
        budget: &mut Budget,
    ) -> Result<(u64, usize), Stop> {
        let (Rooted { instance, tree, .. }, mut gain) = (self.rooted, 0);
        let degree = for_each_near(&instance.links, sender, budget, |node| {
            gain += usize::from(self.needs_sender[node] && tree.hops(node) == Some(depth));
        })?;
        Ok((merit(instance, sender, gain), degree))
    }

    fn activate(&mut self, sender: usize, depth: usize, budget: &mut Budget) -> Result<(), Stop> {
        let Rooted { instance, tree, .. } = self.rooted;
        self.is_active[sender] = true;
        for_each_near(&instance.links, sender, budget, |node| {
            self.needs_sender[node] &= self.is_active[node] && tree.hops(node) != Some(depth);
        })?;
        self.needs_sender[sender] = true;
        Ok(())
    }
}
