//! Borůvka's method in a k-d tree: in each round, every component takes its shortest way out.
//!
//! Points are named by their slots in the tree, which keeps near points close in memory. Ties need
//! no rule: ways out that close a cycle are all of one length, so any of them can be dropped.

use geonetopt_geom_core::{Metric, PointIndex, Summary};
use petgraph::unionfind::UnionFind;

use super::Link;
use super::neighbors::{Surroundings, surroundings};

/// The label of a cell that holds points of several components.
const MIXED: u32 = u32::MAX;

/// The shortest way out of a component found so far.
#[derive(Clone, Copy)]
struct Exit {
    /// The greatest length that would be an improvement: the double below this exit's own length.
    to_beat: f64,
    slots: [u32; 2],
}

/// The links of a minimum spanning tree, or `None` once searches have visited `patience` cells.
pub(super) fn spanning_links(
    index: &PointIndex,
    metric: Metric,
    patience: usize,
) -> Option<Vec<Link>> {
    let entries = index.entries();
    let mut links = Vec::with_capacity(entries.len());
    let mut forest = Forest {
        index,
        metric,
        around: surroundings(index, metric),
        labels: (0..entries.len() as u32).collect(),
        exits: Vec::new(),
        patience,
    };
    let mut sizes = vec![1_u32; entries.len()];
    while sizes.len() > 1 {
        // The largest component has the most points to search from, and others will join it anyway.
        let largest = (0..sizes.len()).max_by_key(|&label| sizes[label])?;
        forest.find_exits(sizes.len(), largest)?;

        let mut sets = UnionFind::<u32>::new(sizes.len());
        for exit in forest.exits.iter().filter(|exit| exit.slots[0] != exit.slots[1]) {
            let [u, v] = exit.slots.map(|slot| slot as usize);
            if sets.union(forest.labels[u], forest.labels[v]) {
                links.push(Link::new(
                    entries[u].index,
                    entries[v].index,
                    exit.to_beat.next_up().abs(),
                ));
            }
        }
        let renamed = merge(sets, &mut sizes);
        forest.labels.iter_mut().for_each(|label| *label = renamed[*label as usize]);
    }
    Some(links)
}

/// Numbers the merged components from zero, adds up their sizes, and returns each old label's new one.
fn merge(sets: UnionFind<u32>, sizes: &mut Vec<u32>) -> Vec<u32> {
    let mut labels = sets.into_labeling();
    let mut numbers = vec![MIXED; labels.len()];
    for (label, size) in labels.iter_mut().zip(std::mem::take(sizes)) {
        let number = &mut numbers[*label as usize];
        if *number == MIXED {
            *number = sizes.len() as u32;
            sizes.push(0);
        }
        *label = *number;
        sizes[*label as usize] += size;
    }
    labels
}

struct Forest<'a> {
    index: &'a PointIndex,
    metric: Metric,
    /// Here `clear` grows to mean: no unlisted point *of another component* is closer.
    around: Vec<Surroundings>,
    labels: Vec<u32>,
    exits: Vec<Exit>,
    patience: usize,
}

impl Forest<'_> {
    fn find_exits(&mut self, components: usize, skipped: usize) -> Option<()> {
        self.exits.clear();
        self.exits.resize(components, Exit { to_beat: f64::MAX, slots: [0; 2] });
        self.exits[skipped].to_beat = -1.0;
        for slot in 0..self.labels.len() {
            if self.labels[slot] as usize != skipped {
                for other in self.around[slot].nearest {
                    self.offer(slot, other as usize);
                }
            }
        }

        let cell_labels =
            self.index.summarize(|slot| self.labels[slot], |a, b| if a == b { a } else { MIXED });
        let entries = self.index.entries();
        for slot in 0..self.labels.len() {
            let label = self.labels[slot];
            if self.around[slot].clear <= self.exits[label as usize].to_beat {
                let repeats = slot > 0
                    && self.labels[slot - 1] == label
                    && entries[slot - 1].point == entries[slot].point;
                if !repeats {
                    self.search(slot, &cell_labels)?;
                }
                self.around[slot].clear = self.exits[label as usize].to_beat.next_up();
            }
        }
        Some(())
    }

    fn search(&mut self, slot: usize, cell_labels: &Summary<u32>) -> Option<()> {
        let (index, label) = (self.index, self.labels[slot]);
        let point = &index.entries()[slot].point;
        let mut walk = index.walk_from(slot);
        while let Some(cell) = walk.next() {
            self.patience = self.patience.checked_sub(1)?;
            if cell_labels[cell] != label
                && self.metric.within(
                    point,
                    &index.rect(cell).nearest(point),
                    self.exits[label as usize].to_beat,
                )
            {
                walk.open_toward(cell, point).for_each(|other| self.offer(slot, other));
            }
        }
        Some(())
    }

    #[inline]
    fn offer(&mut self, slot: usize, other: usize) {
        let label = self.labels[slot];
        if self.labels[other] != label {
            let (entries, exit) = (self.index.entries(), &mut self.exits[label as usize]);
            let (a, b) = (&entries[slot].point, &entries[other].point);
            if self.metric.within(a, b, exit.to_beat) {
                *exit = Exit {
                    to_beat: self.metric.length(a, b).next_down(),
                    slots: [slot as u32, other as u32],
                };
            }
        }
    }
}
