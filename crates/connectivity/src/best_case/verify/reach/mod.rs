//! A lower bound from following all the trees that could join a few regions, the *terminals*.
//!
//! A chain of short hops uses up a region with each hop, and only the regions along its way can serve. So where disks
//! overlap, a range can be too short although every gap is closed. The method here is Dreyfus and Wagner's dynamic
//! program for Steiner trees, with the *ng-route* relaxation of Baldacci, Mingozzi and Roberti: a tree remembers
//! only some of the regions that it has used, and may use the others again.
//!
//! # Labels
//!
//! Suppose that a placement is connected at the range. Root its tree at the first terminal, and drop all branches
//! without a terminal. A *part* is a node, its *top*, with some of the branches below it, and has a terminal other
//! than the root. A [`Label`] *covers* a part if:
//!
//! - it belongs to the region of the top, and its polygon holds the top's point;
//! - each region that it *remembers* is in the part, below the top;
//! - each terminal that it *misses* is outside the part.
//!
//! # The flood
//!
//! | A part that is | Is covered by |
//! |---|---|
//! | A terminal alone | The label of its whole region |
//! | A top with one branch | A *hop* from the branch's label, which cannot remember the top. The polygon grows by the range, and is cut to the top's region. The hop may forget any regions |
//! | Two parts with the same top | The *merger* of their labels, which remember no region in common. The polygons are intersected |
//!
//! The flood makes all these labels, but drops one if another covers all that it does. By induction, every part is
//! covered in the end. So if no label at the root misses nothing, no placement is connected at the range. That holds
//! whatever is remembered: more memory only makes the flood stronger and slower.

mod atlas;
mod polygon;
mod shelf;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use geonetopt_api::proof::{Flaw, Meter};
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::Region;
use geonetopt_geom_core::limits::{check_length, check_subset};
use serde::{Deserialize, Serialize};

use crate::replay::metered;
pub(crate) use atlas::Atlas;
use polygon::Polygon;
use shelf::Shelf;

/// The low bits of a key tell which regions a label remembers, and the others which terminals it misses.
pub(crate) const MAX_MEMORY: usize = 24;
const MEMORY_BITS: u32 = (1 << MAX_MEMORY) - 1;
pub(crate) const MAX_TERMINALS: usize = 1 + u32::BITS as usize - MAX_MEMORY;

/// The most labels of a flood. They take some hundred megabytes.
const MAX_LABELS: usize = 1_500_000;

/// The units of work to set up a region, to try an intersection, to finish one, and to keep a label.
const REGION_WORK: usize = 10;
const TRYING_WORK: usize = 5;
const INTERSECTION_WORK: usize = 60;
const LABEL_WORK: usize = 80;

/// The claim that no tree joins the terminals at this range.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reach {
    pub range: f64,
    pub terminals: Vec<usize>,
    /// For each region, those that its labels can remember.
    pub memory: Vec<Vec<usize>>,
}

impl Reach {
    /// The range, if the flood bears the claim out.
    pub(super) fn bound(&self, regions: &[Region], meter: &mut Meter) -> Result<f64, Flaw> {
        let Self { range, terminals, memory } = self;
        let is_accepted = check_length(*range).is_ok() && *range > 0.0;
        Flaw::unless(is_accepted, "its range is zero or outside the limits on lengths")?;
        let are_terminals = (2..=MAX_TERMINALS).contains(&terminals.len())
            && check_subset("terminals", terminals, regions.len()).is_ok();
        Flaw::unless(are_terminals, "its terminals are not two to nine different regions")?;
        let fits = |list: &Vec<usize>| {
            list.len() <= MAX_MEMORY && list.iter().all(|&region| region < regions.len())
        };
        let is_memory = memory.len() == regions.len() && memory.iter().all(fits);
        Flaw::unless(is_memory, "its memory is not a list of up to 24 regions for each region")?;
        let joined = metered(meter, |budget| {
            let atlas = Atlas::new(regions, *range, budget)?;
            Flood::new(self, &atlas, None).run(self, &atlas, budget)
        })?;
        Flaw::unless(joined.is_none(), "a tree may join its terminals").map(|()| *range)
    }

    /// The bit that a label has in its key while it misses this region.
    fn terminal_bit(&self, region: usize) -> u32 {
        let place = self.terminals[1..].iter().position(|&terminal| terminal == region);
        place.map_or(0, |place| 1 << (MAX_MEMORY + place))
    }
}

/// The labels that a label is made from.
#[derive(Clone, Copy)]
pub(crate) enum Origin {
    Terminal,
    Hop(usize),
    Merger([usize; 2]),
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Expanded,
    Dominated,
}

#[derive(Clone, Copy)]
pub(crate) struct Label {
    pub region: usize,
    pub polygon: Polygon,
    pub origin: Origin,
    key: u32,
    hops: u32,
    state: State,
}

pub(crate) struct Flood {
    pub labels: Vec<Label>,
    shelves: Vec<Shelf>,
    /// The labels that wait. Those that are likely to dominate others come first: the ones that miss the fewest
    /// terminals, then those with the fewest hops and remembered regions, and then the largest.
    queue: BinaryHeap<(Reverse<[u32; 2]>, i32, usize)>,
    /// For each region, the last label to hop that had it as its own or remembered it.
    users: Vec<Option<usize>>,
    /// A *narrow* flood expands only so many labels for each region and set of missed terminals, and counts them.
    /// It finds trees sooner, but proves nothing. The checker's is never narrow.
    width: Option<usize>,
    counts: BTreeMap<(usize, u32), usize>,
    /// The root, and a label there that misses no terminal.
    root: usize,
    joined: Option<usize>,
    /// The work that has not been charged yet.
    work: usize,
}

impl Flood {
    pub(crate) fn new(reach: &Reach, atlas: &Atlas, width: Option<usize>) -> Self {
        let (count, sources) = (atlas.outlines.len(), &reach.terminals[1..]);
        let mut flood = Self {
            labels: Vec::new(),
            shelves: vec![Shelf::default(); count],
            queue: BinaryHeap::new(),
            users: vec![None; count],
            width,
            counts: BTreeMap::new(),
            root: reach.terminals[0],
            joined: None,
            work: REGION_WORK * count,
        };
        let all: u32 = sources.iter().map(|&source| reach.terminal_bit(source)).sum();
        for &source in sources {
            let key = all & !reach.terminal_bit(source);
            flood.add(source, key, atlas.outlines[source], Origin::Terminal);
        }
        flood
    }

    /// Returns a label at the root that misses no terminal, if there is one. If a limit stops the flood, a further call
    /// resumes it.
    pub(crate) fn run(
        &mut self,
        reach: &Reach,
        atlas: &Atlas,
        budget: &mut Budget,
    ) -> Result<Option<usize>, SolveError> {
        loop {
            budget.spend(std::mem::take(&mut self.work))?;
            if self.joined.is_some() {
                return Ok(self.joined);
            } else if self.labels.len() > MAX_LABELS {
                return Err(SolveError::TooLarge { what: "labels", limit: MAX_LABELS });
            }
            let Some((.., number)) = self.queue.pop() else { return Ok(None) };
            let Label { region, key, state, .. } = self.labels[number];
            if state == State::Dominated {
                continue;
            }
            if let Some(width) = self.width {
                let count = self.counts.entry((region, key & !MEMORY_BITS)).or_default();
                *count += 1;
                if *count > width {
                    continue;
                }
            }
            self.labels[number].state = State::Expanded;
            if region != self.root {
                self.hop(number, reach, atlas);
            }
            self.merge(number);
        }
    }

    fn hop(&mut self, number: usize, reach: &Reach, atlas: &Atlas) {
        let Label { region, polygon, key, .. } = self.labels[number];
        self.users[region] = Some(number);
        for (bit, &other) in reach.memory[region].iter().enumerate() {
            if key >> bit & 1 == 1 {
                self.users[other] = Some(number);
            }
        }
        self.work += TRYING_WORK * atlas.hops[region].len();
        for &(to, ref shift) in &atlas.hops[region] {
            let is_used = |other: usize| self.users[other] == Some(number);
            if !is_used(to)
                && let Some(reached) = polygon.plus(shift).intersection(&atlas.outlines[to])
            {
                let bits = reach.memory[to].iter().rev().map(|&other| u32::from(is_used(other)));
                let remembered = bits.fold(0, |bits, bit| bits << 1 | bit);
                let missed = key & !MEMORY_BITS & !reach.terminal_bit(to);
                self.add(to, remembered | missed, reached, Origin::Hop(number));
            }
        }
    }

    /// Merges a label with those that were expanded before it. If one of two has all the terminals of the other, it
    /// covers all that their merger would.
    #[expect(
        clippy::needless_bitwise_bool,
        reason = "without an early exit, many keys are tested at once"
    )]
    fn merge(&mut self, number: usize) {
        let Label { region, polygon, key, .. } = self.labels[number];
        if key & !MEMORY_BITS == 0 {
            return;
        }
        let complements = |other: u32| {
            (key & other & MEMORY_BITS == 0)
                & (key & !other > MEMORY_BITS)
                & (other & !key > MEMORY_BITS)
        };
        let (shelf, mut partners) = (&self.shelves[region], Vec::new());
        let note = |place: usize| {
            partners.push(shelf.labels[place]);
            false
        };
        shelf.find(complements, note, &mut self.work);
        for partner in partners {
            self.work += TRYING_WORK;
            let other = &self.labels[partner];
            if other.state == State::Expanded
                && let Some(common) = polygon.intersection(&other.polygon)
            {
                let key = (key | other.key) & MEMORY_BITS | key & other.key;
                self.add(region, key, common, Origin::Merger([number, partner]));
            }
        }
    }

    fn add(&mut self, region: usize, key: u32, polygon: Polygon, origin: Origin) {
        self.work += INTERSECTION_WORK;
        let number = self.labels.len();
        let added = self.shelves[region].add(number, key, polygon, &mut self.work);
        let Some((polygon, dominated)) = added else { return };
        self.work += LABEL_WORK;
        dominated.into_iter().for_each(|other| self.labels[other].state = State::Dominated);
        let hops = match origin {
            Origin::Terminal => 0,
            Origin::Hop(from) => self.labels[from].hops.saturating_add(1),
            Origin::Merger([a, b]) => self.labels[a].hops.saturating_add(self.labels[b].hops),
        };
        self.labels.push(Label { region, polygon, origin, key, hops, state: State::Waiting });
        if region == self.root && key <= MEMORY_BITS {
            self.joined = Some(number);
        }
        let [missed, remembered] = [key & !MEMORY_BITS, key & MEMORY_BITS].map(u32::count_ones);
        self.queue.push((
            Reverse([missed, remembered.saturating_add(hops)]),
            polygon.size(),
            number,
        ));
    }
}

#[cfg(test)]
mod tests;
