//! The arcs of the linear program, and passes over all nodes that change them on several threads.
//!
//! The nodes are numbered breadth first and the arcs by receiver. So a *band* of consecutive nodes touches only a
//! range of the arcs, and bands whose ranges do not overlap can be worked on at once, as in a multicolour
//! Gauss–Seidel method. In a graph of few layers all ranges overlap, and the bands follow each other.

use std::ops::Range;

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Network;

use crate::solvers::Kernel;

/// A pass is cut into this many bands, which leaves each thread several, unless they would be outside these limits
/// of work. Less is not worth a job, and more would keep the other stages waiting.
const BANDS: usize = 16;
const LEAST_BAND_WORK: usize = 100_000;
const MOST_BAND_WORK: usize = 4_000_000;

/// The most bands that are worked on at once.
const BATCH: usize = 8;

/// The work for each neighbour that may send to a node, apart from looking at the arcs into that.
const SENDER_WORK: usize = 3;

struct Band {
    nodes: Range<usize>,
    arcs: Range<usize>,
    work: usize,
}

pub(super) struct Arcs<'a> {
    kernel: &'a Kernel,
    /// The arcs into receiver r have the numbers `starts[r]..starts[r + 1]`.
    starts: Vec<u32>,
    /// For each arc, its sender. One from the trunk, or one by which the message starts, has the number of nodes.
    senders: Vec<u32>,
    /// The arcs by which the message may start, if there is no trunk. Each is the last into its receiver.
    pub firsts: Vec<usize>,
    /// The bands of a batch are in rising order, and their arcs do not overlap.
    batches: Vec<Vec<Band>>,
}

/// The arcs around a node v, as places in a band. Only its own are given if it needs no sender.
#[derive(Default)]
pub(super) struct Around {
    /// The arcs into v.
    pub own: Range<usize>,
    /// The arcs that enter N\[v\], by receiver. If v is a candidate, the i-th run has the predecessors of its i-th arc.
    places: Vec<u32>,
    ends: Vec<usize>,
    /// How many runs, from the first, belong to an arc into v that has a toll.
    pub tolled: usize,
}

impl Around {
    pub(super) fn runs(&self) -> impl Iterator<Item = &[u32]> {
        self.ends.windows(2).map(|ends| &self.places[ends[0]..ends[1]])
    }

    pub(super) fn entering(&self) -> &[u32] {
        &self.places[..self.ends.last().copied().unwrap_or(0)]
    }
}

impl<'a> Arcs<'a> {
    pub(super) fn new(kernel: &'a Kernel) -> Self {
        let (graph, state, outside) = (&kernel.graph, &kernel.state, kernel.len() as u32);
        let start = state.anchor.is_none().then(|| kernel.anchor());
        let (mut starts, mut senders, mut firsts) = (vec![0], Vec::new(), Vec::new());
        for node in 0..kernel.len() {
            if state.candidates[node] && !state.is_fed[node] {
                let candidates = graph.neighbors(node).filter(|&other| state.candidates[other]);
                senders.extend(candidates.map(|other| other as u32));
                if start.is_some_and(|start| node == start || graph.has_edge(start, node)) {
                    firsts.push(senders.len());
                    senders.push(outside);
                }
            } else if state.candidates[node] && !state.in_trunk[node] {
                senders.push(outside);
            }
            starts.push(senders.len() as u32);
        }
        let mut arcs = Self { kernel, starts, senders, firsts, batches: Vec::new() };
        let works: Vec<usize> = (0..kernel.len()).map(|node| arcs.work_at(node)).collect();
        let band_work =
            (works.iter().sum::<usize>() / BANDS).clamp(LEAST_BAND_WORK, MOST_BAND_WORK);
        let (mut start, mut work) = (0, 0);
        for (node, more) in works.into_iter().enumerate() {
            work += more;
            if work >= band_work || node + 1 == kernel.len() {
                arcs.add_band(start..node + 1, work);
                (start, work) = (node + 1, 0);
            }
        }
        arcs
    }

    pub(super) fn len(&self) -> usize {
        self.senders.len()
    }

    /// The arcs into a node.
    pub(super) fn to(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    pub(super) fn sender(&self, arc: usize) -> usize {
        self.senders[arc] as usize
    }

    /// Whether the program has a weight or tolls at the node.
    fn needs_sender(&self, node: usize) -> bool {
        let state = &self.kernel.state;
        !state.is_fed[node] && (state.must_hear[node] || state.candidates[node])
    }

    fn work_at(&self, node: usize) -> usize {
        let senders = self.kernel.graph.neighbors(node).filter(|_| self.needs_sender(node));
        let arcs = senders.map(|sender| self.to(sender).len()).filter(|&count| count > 0);
        1 + arcs.map(|count| SENDER_WORK + count / 2).sum::<usize>()
    }

    /// Puts a band in the first batch that it fits.
    fn add_band(&mut self, nodes: Range<usize>, work: usize) {
        let needy = nodes.clone().filter(|&node| self.needs_sender(node));
        let receivers = needy.flat_map(|node| self.kernel.graph.neighbors(node));
        let (low, high) = receivers.fold((nodes.start, nodes.end - 1), |(low, high), node| {
            (low.min(node), high.max(node))
        });
        let band = Band { nodes, arcs: self.to(low).start..self.to(high).end, work };
        let fits = |batch: &&mut Vec<Band>| {
            batch.len() < BATCH && batch.iter().all(|other| other.arcs.end <= band.arcs.start)
        };
        match self.batches.iter_mut().find(fits) {
            Some(batch) => batch.push(band),
            None => self.batches.push(vec![band]),
        }
    }

    /// The number of batches in a pass.
    pub(super) fn batches(&self) -> usize {
        self.batches.len()
    }

    pub(super) fn pass_work(&self) -> usize {
        self.batches.iter().flatten().map(|band| band.work).sum()
    }

    /// Calls `update` for each node of a batch: with the node, its state, the arcs around it, and the arcs' states
    /// that their places refer to. Each job has its own `S` as scratch space.
    pub(super) fn update_batch<N: Send, A: Send, S: Default>(
        &self,
        batch: usize,
        (nodes, arcs): (&mut [N], &mut [A]),
        budget: &mut Budget,
        update: impl Fn(usize, &mut N, &Around, &mut [A], &mut S) + Sync,
    ) -> Result<(), Stop> {
        let bands = &self.batches[batch];
        let nodes = split(nodes, bands.iter().map(|band| band.nodes.clone()));
        let arcs = split(arcs, bands.iter().map(|band| band.arcs.clone()));
        let jobs = bands.iter().zip(nodes).zip(arcs).collect();
        let results = budget.try_map(jobs, |((band, states), arcs), budget| {
            budget.spend(band.work)?;
            let (mut is_near, mut around) = (vec![false; self.kernel.len() + 1], Around::default());
            let mut scratch = S::default();
            for (node, state) in band.nodes.clone().zip(states) {
                self.gather(node, band.arcs.start, &mut is_near, &mut around);
                update(node, state, &around, arcs, &mut scratch);
            }
            Ok(())
        });
        results.map(drop)
    }

    fn gather(&self, node: usize, offset: usize, is_near: &mut [bool], around: &mut Around) {
        let (graph, own) = (&self.kernel.graph, self.to(node));
        (around.own, around.tolled) = (own.start - offset..own.end - offset, 0);
        around.ends.clear();
        if !self.needs_sender(node) {
            return;
        }
        graph.for_each_near(node, |other| is_near[other] = true);
        let is_first = !own.is_empty() && self.sender(own.end - 1) == self.kernel.len();
        around.tolled = own.len() - usize::from(is_first);
        around.ends.push(0);
        let receivers = graph.neighbors(node).filter(|&other| self.kernel.state.candidates[other]);
        let mut count = 0;
        for arcs in receivers.chain(is_first.then_some(node)).map(|receiver| self.to(receiver)) {
            if around.places.len() < count + arcs.len() {
                around.places.resize(count + arcs.len(), 0);
            }
            // Which senders are near is hard to predict, so this does not branch on it.
            for (place, &sender) in ((arcs.start - offset) as u32..).zip(&self.senders[arcs]) {
                around.places[count] = place;
                count += usize::from(!is_near[sender as usize]);
            }
            around.ends.push(count);
        }
        graph.for_each_near(node, |other| is_near[other] = false);
    }
}

/// The parts of a slice at ranges that rise and do not overlap.
fn split<T>(mut rest: &mut [T], ranges: impl Iterator<Item = Range<usize>>) -> Vec<&mut [T]> {
    let (mut parts, mut offset) = (Vec::new(), 0);
    for range in ranges {
        let (part, tail) = rest[range.start - offset..].split_at_mut(range.len());
        (rest, offset) = (tail, range.end);
        parts.push(part);
    }
    parts
}
