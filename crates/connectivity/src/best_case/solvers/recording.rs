//! Recording the searches on [trees](super::trees) and on [parts](super::placing) as a proof.
//!
//! Both go depth first, and skip the rest of a split if what they have just refuted does not depend on it. The search on
//! one conflict's parts becomes a lemma. A ban puts a link out of range, and an edge that is needed is in range.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use geonetopt_api::proof::{MAX_STEPS, ProofStep};
use geonetopt_api::skeleton::{Extent, Place, Record};
use geonetopt_api::{Sense, SolveError};
use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_graph_algos::Edge;

use crate::best_case::Proof;
use crate::best_case::verify::proof::{Leaf, Lemma, Split, Steps};
use crate::cells::{Divides, Division};

const TOO_LARGE: SolveError = SolveError::TooLarge { what: "cases to prove", limit: MAX_STEPS };

/// A record of splits in two, with the place that the search has come to.
struct Trail {
    record: Record<Split, Leaf>,
    at: Place,
    /// The cases that are split on the way there, and which part each is in.
    path: Vec<(Place, usize)>,
}

impl Trail {
    fn new() -> Self {
        Self { record: Record::new(Sense::Minimize), at: Place::ROOT, path: Vec::new() }
    }

    /// Splits the case, and enters the first part.
    fn split(&mut self, split: Split) {
        self.record.reserve(split.division().map_or(0, |division| division.pieces.len()));
        self.record.split(self.at, split, 2);
        self.path.push((self.at, 0));
        self.at = self.record.part(self.at, 0);
    }

    /// Closes the case. No case has evidence as well as a split, so the record has no use for the bound.
    fn close(&mut self, leaf: Leaf) {
        self.record.support(self.at, 0.0, || leaf);
    }

    /// Enters the second part of the latest split.
    fn turn(&mut self) {
        if let Some((case, part)) = self.path.last_mut() {
            (*part, self.at) = (1, self.record.part(*case, 1));
        }
    }

    /// Leaves the latest split. Unless the proof of the present part has used it, that proof stands for the whole case.
    fn leave(&mut self, is_used: bool) {
        if let Some((case, part)) = self.path.pop().filter(|_| !is_used) {
            self.record.lift(case, part);
        }
    }

    fn into_steps(self) -> Result<Steps, SolveError> {
        self.record.into_proof(0.0).ok_or(TOO_LARGE)
    }
}

/// What a proof calls a site and its parts.
pub(super) struct Name {
    pub region: usize,
    pub pieces: Vec<usize>,
}

/// Records the search on the parts of one forest's sites.
pub(super) struct PartsRecorder<'a> {
    names: &'a [Name],
    trail: Trail,
}

impl PartsRecorder<'_> {
    /// Splits a site's parts, and enters the case of these.
    pub(super) fn split(&mut self, site: usize, first: Range<usize>) -> Result<(), SolveError> {
        let Name { region, pieces } = &self.names[site];
        self.trail.split(Split::Cell(Division::new(*region, &pieces[first])));
        if self.trail.record.is_full() { Err(TOO_LARGE) } else { Ok(()) }
    }

    /// Closes a case by the forces on some edges between sites.
    pub(super) fn close(&mut self, edges: impl Iterator<Item = Edge>, forces: &[Vector2<f64>]) {
        // The bound does not depend on the forces' scale, and the checker accepts only a range of numbers.
        let strongest = forces.iter().map(Vector2::amax).fold(0.0, f64::max);
        let name = |(edge, force): (Edge, &Vector2<f64>)| {
            (edge.map(|site| self.names[site].region), (force / strongest).map(snap).into())
        };
        self.trail.close(Leaf::Forces(edges.zip(forces).map(name).collect()));
    }

    /// Enters the other half of the latest split.
    pub(super) fn turn(&mut self) {
        self.trail.turn();
    }

    /// Leaves the latest split, and tells whether the present half has depended on it.
    pub(super) fn leave(&mut self, is_used: bool) {
        self.trail.leave(is_used);
    }

    pub(super) fn into_steps(self) -> Result<Steps, SolveError> {
        self.trail.into_steps()
    }
}

/// Records the search on trees. It knows edges by their places in the list of candidates.
pub(super) struct Recorder {
    names: Vec<Name>,
    /// The regions of each candidate.
    links: Vec<Edge>,
    trail: Trail,
    /// For each conflict, its place in `lemmas`.
    numbers: BTreeMap<Vec<usize>, usize>,
    lemmas: Vec<Lemma>,
    /// The needed edges that the proof of the latest case rests on.
    used: BTreeSet<usize>,
    /// The edge of each split on the path, and once that is needed, what the proof for its ban rests on.
    path: Vec<(usize, BTreeSet<usize>)>,
}

impl Recorder {
    pub(super) fn new(names: Vec<Name>, candidates: impl Iterator<Item = Edge>) -> Self {
        let links = candidates.map(|ends| ends.map(|site| names[site].region)).collect();
        let (numbers, used) = (BTreeMap::new(), BTreeSet::new());
        Self { names, links, trail: Trail::new(), numbers, lemmas: vec![], used, path: vec![] }
    }

    /// Passes only while the proof is within the limits on its size.
    pub(super) fn check_size(&self) -> Result<(), SolveError> {
        if self.trail.record.is_full() { Err(TOO_LARGE) } else { Ok(()) }
    }

    pub(super) fn for_parts(&self) -> PartsRecorder<'_> {
        PartsRecorder { names: &self.names, trail: Trail::new() }
    }

    /// Keeps the proof of a conflict.
    pub(super) fn learn(&mut self, conflict: &[usize], steps: Steps) {
        let numbers = steps.steps.iter().map(|step| match step {
            ProofStep::Split(split) => 1 + split.division().map_or(0, |by| by.pieces.len()),
            ProofStep::Leaf(leaf) => leaf.numbers(),
        });
        self.trail.record.reserve(2 * conflict.len() + numbers.sum::<usize>());
        self.numbers.insert(conflict.to_vec(), self.lemmas.len());
        let links = conflict.iter().map(|&edge| self.links[edge]).collect();
        self.lemmas.push(Lemma { links, steps });
    }

    /// Splits the case on an edge, and enters the part that bans it.
    pub(super) fn ban(&mut self, edge: usize) {
        self.trail.split(Split::Link(self.links[edge]));
        self.path.push((edge, BTreeSet::new()));
    }

    /// Enters the part in which the edge of the latest ban is needed.
    pub(super) fn need(&mut self) {
        self.trail.turn();
        if let Some((_, for_ban)) = self.path.last_mut() {
            *for_ban = std::mem::take(&mut self.used);
        }
    }

    /// Closes a case in which the bans cut these groups off.
    pub(super) fn cut_off(&mut self, side: Vec<usize>) {
        self.trail.close(Leaf::Side(side));
        self.used.clear();
    }

    /// Closes a case that needs all edges of a conflict.
    pub(super) fn refute(&mut self, conflict: &[usize]) {
        self.trail.close(Leaf::Lemma(self.numbers[conflict]));
        self.used = conflict.iter().copied().collect();
    }

    /// Leaves so many splits. One stays in the proof only if its edge is needed, and that has been used.
    pub(super) fn leave(&mut self, splits: usize) {
        for (edge, for_ban) in self.path.drain(self.path.len() - splits..).rev() {
            let is_used = self.used.remove(&edge);
            if is_used {
                self.used.extend(for_ban);
            }
            self.trail.leave(is_used);
        }
    }

    /// The proof of a search that is through, with only the lemmas that it uses.
    pub(super) fn into_proof(
        self,
        groups: Vec<Vec<usize>>,
        range: f64,
    ) -> Result<Proof, SolveError> {
        let mut steps = self.trail.into_steps()?;
        let (mut lemmas, mut places) = (Vec::new(), BTreeMap::new());
        for step in &mut steps.steps {
            if let ProofStep::Leaf(Leaf::Lemma(number)) = step {
                *number = *places.entry(*number).or_insert_with(|| {
                    lemmas.push(self.lemmas[*number].clone());
                    lemmas.len() - 1
                });
            }
        }
        Ok(Proof { groups, range, lemmas, steps })
    }
}
