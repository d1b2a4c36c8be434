//! Borůvka's method in a k-d tree: in each round, every component takes its shortest way out.
//!
//! Points are named by their slots in the tree, which keeps near points close in memory. Ties need
//! no rule: ways out that close a cycle are all of one length, so any of them can be dropped.

use geonetopt_geom_core::{Metric, PointIndex, Summary};
use petgraph::unionfind::UnionFind;

use super::short::{Exit, short_links};
use super::{Link, MARGIN};

/// The label of a cell that holds points of several components.
const MIXED: u32 = u32::MAX;

/// How many times the length to beat a search looks ahead, while it meets nothing foreign.
const FORESIGHT: f64 = 16.0;

/// The links of a minimum spanning tree, or `None` once searches have visited `patience` cells.
pub(super) fn spanning_links(
    index: &PointIndex,
    metric: Metric,
    patience: usize,
) -> Option<Vec<Link>> {
    let entries = index.entries();
    let mut links = Vec::with_capacity(entries.len());
    let (mut labels, mut sizes) = (Vec::with_capacity(entries.len()), Vec::new());
    for copies in entries.chunk_by(|a, b| a.point == b.point) {
        links.extend(copies[1..].iter().map(|copy| Link::new(copies[0].index, copy.index, 0.0)));
        labels.extend(copies.iter().map(|_| sizes.len() as u32));
        sizes.push(copies.len() as u32);
    }
    let (short, clear) = short_links(index, metric, &labels);
    let mut forest = Forest { index, metric, short, clear, labels, exits: Vec::new(), patience };

    while sizes.len() > 1 {
        // The largest component has the most points to search from, and others will join it anyway.
        let largest = (0..sizes.len()).max_by_key(|&label| sizes[label])?;
        forest.take_short_exits(sizes.len());
        forest.exits[largest] = Exit { slots: [0; 2], length: 0.0 };
        forest.search_for_exits()?;

        let mut sets = UnionFind::<u32>::new(sizes.len());
        for exit in &forest.exits {
            let [u, v] = exit.slots.map(|slot| slot as usize);
            if sets.union(forest.labels[u], forest.labels[v]) {
                links.push(Link::new(entries[u].index, entries[v].index, exit.length));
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
    /// The short links that may still join two components.
    short: Vec<Exit>,
    /// For each slot: none of its ways out is shorter than this, but for those in `short`.
    clear: Vec<f64>,
    /// For each slot, its component.
    labels: Vec<u32>,
    /// For each component, the shortest way out so far.
    exits: Vec<Exit>,
    patience: usize,
}

impl Forest<'_> {
    /// Starts each component with its best short link, and drops the links within components.
    fn take_short_exits(&mut self, components: usize) {
        let ends = |link: &Exit| link.slots.map(|slot| self.labels[slot as usize] as usize);
        // Neither loop branches on its data, which would be mispredicted half the time.
        let mut kept = 0;
        for place in 0..self.short.len() {
            let link = self.short[place];
            self.short[kept] = link;
            kept += usize::from(ends(&link)[0] != ends(&link)[1]);
        }
        self.short.truncate(kept);
        self.exits.clear();
        self.exits.resize(components, Exit { slots: [0; 2], length: f64::INFINITY });
        let exact = |link: &Exit| {
            let [a, b] = link.slots.map(|slot| &self.index.entries()[slot as usize].point);
            self.metric.length(a, b)
        };
        for link in &self.short {
            for label in ends(link) {
                let exit = &mut self.exits[label];
                let near_tie = (link.length - exit.length).abs() < (1.0 - MARGIN) * link.length;
                let shorter =
                    if near_tie { exact(link) < exact(exit) } else { link.length < exit.length };
                *exit = std::hint::select_unpredictable(shorter, *link, *exit);
            }
        }
        for exit in self.exits.iter_mut().filter(|exit| exit.length.is_finite()) {
            exit.length = exact(exit);
        }
    }

    /// Searches from every slot that may have a better way out than its component knows.
    fn search_for_exits(&mut self) -> Option<()> {
        let entries = self.index.entries();
        let cell_labels =
            self.index.summarize(|slot| self.labels[slot], |a, b| if a == b { a } else { MIXED });
        // The last slot searched, and how far it is from every other component.
        let mut last: Option<(usize, f64)> = None;
        for slot in 0..entries.len() {
            let label = self.labels[slot];
            let best = self.exits[label as usize].length;
            if self.clear[slot] >= best {
                continue;
            }
            // By the triangle inequality, one search clears the points around it too.
            let inherited =
                last.filter(|&(other, _)| self.labels[other] == label).map(|(other, clear)| {
                    let step = self.metric.distance(&entries[other].point, &entries[slot].point);
                    if step == 0.0 { clear } else { clear * MARGIN - step / MARGIN }
                });
            self.clear[slot] = match inherited {
                Some(clear) if clear >= best => clear,
                _ => last.insert((slot, self.search(slot, &cell_labels)?)).1,
            };
        }
        Some(())
    }

    /// Takes any better way out from `slot`. Returns a length that none of its ways out is below.
    fn search(&mut self, slot: usize, cell_labels: &Summary<u32>) -> Option<f64> {
        let (index, metric, label) = (self.index, self.metric, self.labels[slot]);
        let point = &index.entries()[slot].point;
        let exit = &mut self.exits[label as usize];
        let mut clear = f64::INFINITY;
        let mut walk = index.walk_from(slot);
        loop {
            let Some(cell) = walk.next() else {
                // Looking further than needed now spares the searches of this point's neighbours.
                let clearance = walk.clearance(point);
                if clearance < clear.clamp(exit.length, FORESIGHT * exit.length) && walk.widen() {
                    continue;
                }
                return Some((clear.min(clearance) * MARGIN).max(exit.length));
            };
            self.patience = self.patience.checked_sub(1)?;
            if cell_labels[cell] == label {
                continue;
            }
            let nearest = index.rect(cell).nearest(point);
            if !metric.within(point, &nearest, exit.length.next_down()) {
                clear = clear.min(metric.distance(point, &nearest));
                continue;
            }
            for other in walk.open_toward(cell, point).filter(|&other| self.labels[other] != label)
            {
                let at = &index.entries()[other].point;
                clear = clear.min(metric.distance(point, at));
                if metric.within(point, at, exit.length.next_down()) {
                    *exit = Exit {
                        slots: [slot as u32, other as u32],
                        length: metric.length(point, at),
                    };
                }
            }
        }
    }
}
