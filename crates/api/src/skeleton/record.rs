//! Recording a search as a [`Proof`].
//!
//! Nothing here is trusted. A fault in the record gives a proof that the checker refuses, or a weaker bound.

use super::tree::signed;
use crate::Sense;
use crate::proof::{MAX_DEPTH, MAX_STEPS, Proof, ProofStep};

/// The most numbers in the evidence of a record. As JSON they take up to 150 MB, and reading them back takes
/// about a gigabyte of memory.
const MAX_NUMBERS: usize = 10_000_000;

/// Something that takes room in a proof.
pub trait Extent {
    /// About how many numbers it holds.
    fn numbers(&self) -> usize;
}

impl Extent for () {
    fn numbers(&self) -> usize {
        0
    }
}

impl<T> Extent for Vec<T> {
    fn numbers(&self) -> usize {
        self.len()
    }
}

impl Extent for crate::proof::Multipliers {
    fn numbers(&self) -> usize {
        2 * (self.cuts.len() + self.sums.len())
    }
}

/// A case in a [`Record`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place(usize);

impl Place {
    /// The case of all solutions.
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Debug)]
struct Entry<S, L> {
    depth: usize,
    /// The best evidence for the case's own bound, and the promise that it leaves: the bound, with the sign that
    /// makes the best one the greatest.
    evidence: Option<(f64, L)>,
    /// The split, and the places of its parts, which come later.
    split: Option<(S, std::ops::Range<usize>)>,
}

/// The cases of a search so far, with splits `S` and evidence `L`. It makes a proof at any time, so a search that
/// is stopped has a proof of the bound that it reached.
#[derive(Clone, Debug)]
pub struct Record<S, L> {
    sense: Sense,
    entries: Vec<Entry<S, L>>,
    numbers: usize,
    is_too_deep: bool,
}

impl<S, L: Extent> Record<S, L> {
    /// A record of [one case](Place::ROOT), about which nothing is known.
    pub fn new(sense: Sense) -> Self {
        let root = Entry { depth: 0, evidence: None, split: None };
        Self { sense, entries: vec![root], numbers: 0, is_too_deep: false }
    }

    /// Whether the record has reached a limit on the size of proofs, so that the search should end.
    pub fn is_full(&self) -> bool {
        self.is_too_deep || self.entries.len() >= MAX_STEPS || self.numbers > MAX_NUMBERS
    }

    /// Counts numbers toward the limit that the proof will hold apart from its leaves, as in a list of cuts.
    pub fn reserve(&mut self, numbers: usize) {
        self.numbers += numbers;
    }

    /// Keeps the evidence that no solution of a case beats `bound`, unless the case has better. It is built only
    /// if it is kept.
    pub fn support(&mut self, case: Place, bound: f64, evidence: impl FnOnce() -> L) {
        let (promise, kept) = (signed(self.sense, bound), &mut self.entries[case.0].evidence);
        if promise < kept.as_ref().map_or(f64::INFINITY, |kept| kept.0) {
            let evidence = evidence();
            self.numbers += evidence.numbers();
            self.numbers -= kept.replace((promise, evidence)).map_or(0, |old| old.1.numbers());
        }
    }

    /// Splits a case into so many parts, in place of any earlier split. With none, the case is empty.
    pub fn split(&mut self, case: Place, split: S, parts: usize) {
        let (first, depth) = (self.entries.len(), self.entries[case.0].depth + 1);
        self.is_too_deep |= depth >= MAX_DEPTH;
        self.entries.resize_with(first + parts, || Entry { depth, evidence: None, split: None });
        self.entries[case.0].split = Some((split, first..first + parts));
    }

    /// A part of a case that is split, counted as the checker does.
    ///
    /// # Panics
    ///
    /// If the case has no such part.
    pub fn part(&self, case: Place, part: usize) -> Place {
        let parts = self.entries[case.0].split.as_ref().map_or(0..0, |split| split.1.clone());
        Place(parts.into_iter().nth(part).expect("a case has the parts that it was split into"))
    }

    /// Lets what is recorded for one part of a case stand for the whole case. It is for a search that finds that
    /// the part's proof has not used the split, and skips the other parts.
    pub fn lift(&mut self, case: Place, part: usize) {
        let part = self.part(case, part).0;
        let (evidence, split) =
            (self.entries[part].evidence.take(), self.entries[part].split.take());
        self.entries[case.0].split = split;
        if let Some((promise, evidence)) = evidence {
            self.numbers -= evidence.numbers();
            self.support(case, signed(self.sense, promise), || evidence);
        }
    }

    /// The shortest proof of the best bound on record, or of `enough` if that is weaker. There is none while some
    /// solution lies in no case with evidence.
    ///
    /// A case becomes a leaf if its own evidence reaches that bound, and all that is recorded below it is left out.
    pub fn into_proof(mut self, enough: f64) -> Option<Proof<S, L>> {
        // The last split may have taken the record past a limit. Its case counts as not split.
        let fits = |entry: &Entry<S, L>| {
            entry.depth < MAX_DEPTH
                && entry.split.as_ref().is_some_and(|split| split.1.end <= MAX_STEPS)
        };
        let own =
            |entry: &Entry<S, L>| entry.evidence.as_ref().map_or(f64::INFINITY, |kept| kept.0);
        let mut promises: Vec<f64> = self.entries.iter().map(own).collect();
        for (case, entry) in self.entries.iter().enumerate().rev().filter(|(_, entry)| fits(entry))
        {
            let parts = entry.split.iter().flat_map(|split| split.1.clone());
            let by_parts = parts.map(|part| promises[part]).fold(f64::NEG_INFINITY, f64::max);
            promises[case] = promises[case].min(by_parts);
        }
        let wanted = promises[0].max(signed(self.sense, enough));

        let (mut steps, mut pending) = (Vec::new(), vec![0]);
        while let Some(case) = pending.pop() {
            let entry = &mut self.entries[case];
            if let Some((_, evidence)) = entry.evidence.take_if(|kept| kept.0 <= wanted) {
                steps.push(ProofStep::Leaf(evidence));
            } else {
                let (split, parts) = entry.split.take()?;
                steps.push(ProofStep::Split(split));
                pending.extend(parts.rev());
            }
        }
        Some(Proof { steps })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ProofStep::{Leaf, Split};

    /// The root has the bound 1 and two parts. The first has the bound 3, and parts with 5 and 6. The second has 4.
    fn record() -> Record<char, Vec<f64>> {
        let mut record = Record::new(Sense::Minimize);
        record.split(Place::ROOT, 'a', 2);
        let [first, second] = [0, 1].map(|part| record.part(Place::ROOT, part));
        record.split(first, 'b', 2);
        let (low, high) = (record.part(first, 0), record.part(first, 1));
        for (case, bound) in
            [(Place::ROOT, 1.0), (first, 3.0), (first, 2.0), (low, 5.0), (high, 6.0), (second, 4.0)]
        {
            record.support(case, bound, || vec![bound]);
        }
        record
    }

    #[test]
    fn a_proof_has_only_what_its_bound_needs() {
        let steps = |enough| record().into_proof(enough).unwrap().steps;
        let leaf = |bound| Leaf(vec![bound]);
        assert_eq!(steps(9.0), [Split('a'), Split('b'), leaf(5.0), leaf(6.0), leaf(4.0)]);
        assert_eq!(steps(2.5), [Split('a'), leaf(3.0), leaf(4.0)]);
        assert_eq!(steps(1.0), [leaf(1.0)]);
    }

    #[test]
    fn an_open_case_falls_back_on_the_evidence_above_it() {
        let mut stopped = record();
        stopped.split(stopped.part(Place::ROOT, 0), 'c', 2);
        assert_eq!(
            stopped.into_proof(9.0).unwrap().steps,
            [Split('a'), Leaf(vec![3.0]), Leaf(vec![4.0])]
        );
        assert_eq!(Record::<char, ()>::new(Sense::Maximize).into_proof(0.0), None);
    }

    #[test]
    fn a_part_can_stand_for_its_case() {
        let mut lifted = record();
        lifted.lift(Place::ROOT, 0);
        assert_eq!(
            lifted.into_proof(9.0).unwrap().steps,
            [Split('b'), Leaf(vec![5.0]), Leaf(vec![6.0])]
        );
    }

    #[test]
    fn a_record_that_is_too_deep_is_full_and_its_proof_is_not() {
        let (mut record, mut case) = (Record::<(), ()>::new(Sense::Minimize), Place::ROOT);
        for depth in 0..MAX_DEPTH + 5 {
            assert_eq!(record.is_full(), depth >= MAX_DEPTH);
            record.support(case, depth as f64, || ());
            record.split(case, (), 1);
            case = record.part(case, 0);
        }
        assert_eq!(record.into_proof(f64::INFINITY).unwrap().steps.len(), MAX_DEPTH + 1);
    }
}
