//! The table M of the paper's recurrence (1), for one side of the source.

use std::ops::Range;

use geonetopt_api::{Budget, SolveError};

use crate::links::Links;
use crate::solvers::subsets::{keep_minimal, relation};

const MAX_ENTRIES: usize = 100_000_000;

/// The cost of what cannot be done. Two of them add up without overflow.
const NEVER: u32 = u32::MAX / 4;

/// A node that can serve some target.
struct Entry {
    node: usize,
    /// Its neighbours in the next layer, as places among the entries.
    children: Vec<usize>,
    /// For each run of targets, the fewest active nodes below this one that serve it.
    costs: Vec<u32>,
}

pub(super) struct Table {
    targets: usize,
    entries: Vec<Entry>,
    /// For each node of the first layer, its place among the entries.
    roots: Vec<Option<usize>>,
}

fn slot(run: &Range<usize>) -> usize {
    run.end * (run.end - 1) / 2 + run.start
}

impl Table {
    /// For a side that the source serves itself.
    pub(super) fn for_nothing(roots: usize) -> Self {
        Self { targets: 0, entries: Vec::new(), roots: vec![None; roots] }
    }

    /// For a path: there is one target, and the `ends` serve it.
    pub(super) fn for_path(
        links: &Links,
        layers: &[Vec<usize>],
        ends: &[usize],
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let ends: std::collections::BTreeSet<usize> = ends.iter().copied().collect();
        Self::fill(links, layers, 1, |_, node, _| ends.contains(&node), budget)
    }

    /// For trees whose leaves are the `last` layer, in its order across the strip.
    pub(super) fn for_trees(
        links: &Links,
        layers: &[Vec<usize>],
        mut last: Vec<usize>,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let servers =
            relation(&last, &layers[layers.len() - 1], |u, v| links.are_near(u, v), budget)?;
        keep_minimal(&mut last, &servers, budget)?;
        let serves = |layer: usize, node, target: usize| {
            layer + 1 == layers.len() && links.are_near(node, last[target])
        };
        Self::fill(links, layers, last.len(), serves, budget)
    }

    /// Works from the last layer back. `serves` tells whether a node of a layer reaches a target.
    fn fill(
        links: &Links,
        layers: &[Vec<usize>],
        targets: usize,
        serves: impl Fn(usize, usize, usize) -> bool,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let size = targets * (targets + 1) / 2;
        let mut table = Self { targets, entries: Vec::new(), roots: Vec::new() };
        let mut next = 0..0;
        for (layer, nodes) in layers.iter().enumerate().rev() {
            table.roots.clear();
            for &node in nodes {
                let mut costs = vec![NEVER; size];
                let mut children = Vec::new();
                for child in
                    next.clone().filter(|&child| links.are_near(node, table.entries[child].node))
                {
                    // A child that improves nothing is dominated by those before it.
                    let mut helps = false;
                    for (cost, below) in costs.iter_mut().zip(&table.entries[child].costs) {
                        helps |= below + 1 < *cost;
                        *cost = (below + 1).min(*cost);
                    }
                    children.extend(helps.then_some(child));
                }
                for end in 1..=targets {
                    if serves(layer, node, end - 1) {
                        costs[slot(&(end - 1..end))] = 0;
                    }
                    for start in (0..end - 1).rev() {
                        let splits = (start + 1..end)
                            .map(|cut| costs[slot(&(start..cut))] + costs[slot(&(cut..end))]);
                        costs[slot(&(start..end))] =
                            splits.fold(costs[slot(&(start..end))], u32::min);
                    }
                }
                budget.spend(next.len() * (1 + size / 8) + size * targets / 4)?;
                let useful = costs.iter().any(|&cost| cost < NEVER);
                table.roots.push(useful.then_some(table.entries.len()));
                table.entries.extend(useful.then_some(Entry { node, children, costs }));
                if table.entries.len() * size > MAX_ENTRIES {
                    return Err(SolveError::TooLarge {
                        what: "entries in a table of trees",
                        limit: MAX_ENTRIES,
                    });
                }
            }
            next = next.end..table.entries.len();
        }
        Ok(table)
    }

    pub(super) fn targets(&self) -> usize {
        self.targets
    }

    /// The fewest active nodes below a node of the first layer that serve a run, if any do.
    pub(super) fn cost(&self, root: usize, run: Range<usize>) -> Option<u32> {
        if run.is_empty() {
            return Some(0);
        }
        Some(self.entries[self.roots[root]?].costs[slot(&run)]).filter(|&cost| cost < NEVER)
    }

    /// Adds those nodes to `active`.
    pub(super) fn collect(&self, root: usize, run: Range<usize>, active: &mut Vec<usize>) {
        let cost = |entry: usize, run: Range<usize>| self.entries[entry].costs[slot(&run)];
        let mut pending =
            Vec::from_iter(self.roots[root].filter(|_| !run.is_empty()).map(|entry| (entry, run)));
        while let Some((entry, Range { start, end })) = pending.pop() {
            let total = cost(entry, start..end);
            if let Some(&child) = self.entries[entry]
                .children
                .iter()
                .find(|&&child| cost(child, start..end) + 1 == total)
            {
                active.push(self.entries[child].node);
                pending.push((child, start..end));
            } else if let Some(cut) = (start + 1..end)
                .find(|&cut| cost(entry, start..cut) + cost(entry, cut..end) == total)
            {
                pending.extend([(entry, start..cut), (entry, cut..end)]);
            }
        }
    }
}
