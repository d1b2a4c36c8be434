//! Proofs that a checker can replay. This module serves the problem crates, and is not part of the API.
//!
//! A *case* is a set of solutions. A [`Proof`] is a tree of cases, whose root holds all solutions. Each inner case
//! is split into parts that share out its solutions, and each leaf has evidence for a value that none of its
//! solutions beats. Every solution lies in some leaf, so none beats the best of those values.
//!
//! The tree's shape is checked here. A problem supplies its kinds of split and of leaf, as [`Rules`]. Where it can
//! be written as a program of zeros and ones, [`LinearProof`] has those too, and the problem supplies only its cuts.
//!
//! A proof states no bounds, and not even how many parts a split has. The checker works out both.

mod error;
mod linear;

use serde::{Deserialize, Serialize};

pub use error::{Flaw, ProofError};
pub use linear::{Formulation, Inequality, LinearProof, Multipliers};

use crate::Sense;

/// The most splits and leaves in a proof. With the evidence of its leaves, so large a proof fills some hundred
/// megabytes.
pub const MAX_STEPS: usize = 2_000_000;

/// The most splits on the way to a leaf. Each step takes time in proportion to them.
pub const MAX_DEPTH: usize = 10_000;

/// The most work of a replay, in the units of a [`Budget`](crate::Budget). It is about a minute.
const MAX_WORK: u64 = 10_000_000_000;

/// A tree of cases with splits `S` and leaves `L`. It is listed depth first: each split is followed by the steps
/// of its first part, then by those of the second, and so on.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Proof<S, L> {
    /// What is done with each case.
    pub steps: Vec<ProofStep<S, L>>,
}

/// What a proof does with one case.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ProofStep<S, L> {
    /// Splits it.
    Split(S),
    /// Bounds it, or shows that it is empty.
    Leaf(L),
}

/// One part of a split. A case is given by its *path*: the branches that lead to it from the root.
#[derive(Debug)]
pub struct Branch<'p, S> {
    /// The split, which [`Rules::parts`] has accepted.
    pub split: &'p S,
    /// Which of its parts this is, from 0.
    pub part: usize,
    parts: usize,
}

/// A problem's kinds of split and of leaf. This is all that a proof trusts of that problem.
pub trait Rules {
    /// How a case is split.
    type Split;

    /// The evidence for the bound of a case.
    type Leaf;

    /// Which way the objective is optimised.
    const SENSE: Sense;

    /// Into how many parts this split shares out the solutions of the case. With none, the case has no solution.
    ///
    /// # Errors
    ///
    /// If the split does not fit the instance or the case.
    fn parts(
        &mut self,
        path: &[Branch<Self::Split>],
        split: &Self::Split,
        meter: &mut Meter,
    ) -> Result<usize, Flaw>;

    /// The value that no solution of the case beats by this evidence, with a margin for all rounding. It is
    /// infinite if the case has no solution.
    ///
    /// # Errors
    ///
    /// If the evidence does not fit the instance or the case.
    fn bound(
        &mut self,
        path: &[Branch<Self::Split>],
        leaf: &Self::Leaf,
        meter: &mut Meter,
    ) -> Result<f64, Flaw>;
}

/// Counts the work of a replay, so that no proof keeps the checker busy for long.
#[derive(Debug, Default)]
pub struct Meter {
    spent: u64,
}

impl Meter {
    /// Records work that is about to be done, at one unit for each distance or edge visited.
    ///
    /// # Errors
    ///
    /// If the replay has taken too much.
    pub fn charge(&mut self, units: usize) -> Result<(), Flaw> {
        self.spent = self.spent.saturating_add(units as u64);
        if self.spent > MAX_WORK {
            return Err(Flaw::TooLarge { what: "units of work to check", limit: MAX_WORK });
        }
        Ok(())
    }
}

impl<S, L> Proof<S, L> {
    /// The value that no solution beats, by this proof.
    ///
    /// # Errors
    ///
    /// The first step that does not hold, a case that is left out, or a limit on the proof's size.
    pub fn replay<R: Rules<Split = S, Leaf = L>>(&self, rules: &mut R) -> Result<f64, ProofError> {
        self.replay_within(rules, &mut Meter::default())
    }

    /// As [`replay`](Self::replay), for a proof that is a part of a larger one.
    ///
    /// # Errors
    ///
    /// As for `replay`.
    pub fn replay_within<R: Rules<Split = S, Leaf = L>>(
        &self,
        rules: &mut R,
        meter: &mut Meter,
    ) -> Result<f64, ProofError> {
        if self.steps.len() > MAX_STEPS {
            return Err(ProofError::TooLarge { what: "steps", limit: MAX_STEPS as u64 });
        }
        let (mut path, mut bound) = (Vec::new(), R::SENSE.worst());
        for (number, step) in self.steps.iter().enumerate() {
            let here = |flaw: Flaw| flaw.at(number);
            meter.charge(1 + path.len()).map_err(here)?;
            match step {
                ProofStep::Split(split) => {
                    let parts = rules.parts(&path, split, meter).map_err(here)?;
                    if parts > 0 && path.len() == MAX_DEPTH {
                        let what = "splits on the way to one case";
                        return Err(ProofError::TooLarge { what, limit: MAX_DEPTH as u64 });
                    } else if parts > 0 {
                        path.push(Branch { split, part: 0, parts });
                        continue;
                    }
                }
                ProofStep::Leaf(leaf) => {
                    let value = rules.bound(&path, leaf, meter).map_err(here)?;
                    if value.is_nan() {
                        return Err(here(Flaw::Invalid("its bound is not a number")));
                    } else if R::SENSE.prefers(value, bound) {
                        bound = value;
                    }
                }
            }
            // This case is through. The next is the first part that is left, of the latest split that has one.
            while path.pop_if(|branch| branch.part + 1 == branch.parts).is_some() {}
            match path.last_mut() {
                Some(branch) => branch.part += 1,
                None if number + 1 == self.steps.len() => return Ok(bound),
                None => return Err(ProofError::Surplus { step: number + 1 }),
            }
        }
        Err(ProofError::Incomplete)
    }
}

#[cfg(test)]
mod tests {
    use super::ProofStep::{Leaf, Split};
    use super::*;

    /// A split has as many parts as it says, and a leaf's bound is its number plus the parts on its path.
    struct Counting;

    impl Rules for Counting {
        type Split = usize;
        type Leaf = f64;
        const SENSE: Sense = Sense::Minimize;

        fn parts(
            &mut self,
            _: &[Branch<usize>],
            &parts: &usize,
            meter: &mut Meter,
        ) -> Result<usize, Flaw> {
            meter.charge(parts).map(|()| parts)
        }

        fn bound(
            &mut self,
            path: &[Branch<usize>],
            leaf: &f64,
            _: &mut Meter,
        ) -> Result<f64, Flaw> {
            Ok(leaf + path.iter().map(|branch| branch.part).sum::<usize>() as f64)
        }
    }

    fn replay(steps: impl Into<Vec<ProofStep<usize, f64>>>) -> Result<f64, ProofError> {
        Proof { steps: steps.into() }.replay(&mut Counting)
    }

    #[test]
    fn the_bound_is_that_of_the_weakest_leaf() {
        assert_eq!(
            replay([Split(3), Leaf(9.0), Split(2), Leaf(7.0), Leaf(5.5), Split(0)]),
            Ok(7.5)
        );
        assert_eq!(replay([Split(0)]), Ok(f64::INFINITY));
    }

    #[test]
    fn every_case_needs_one_step() {
        assert_eq!(replay([]), Err(ProofError::Incomplete));
        assert_eq!(replay([Split(2), Split(1), Leaf(1.0)]), Err(ProofError::Incomplete));
        assert_eq!(replay([Split(1), Leaf(1.0), Leaf(2.0)]), Err(ProofError::Surplus { step: 2 }));
        assert!(matches!(replay([Leaf(f64::NAN)]), Err(ProofError::Invalid { step: 0, .. })));
    }

    #[test]
    fn a_deep_long_or_costly_proof_is_refused() {
        let passed = |result| match result {
            Err(ProofError::TooLarge { limit, .. }) => limit,
            other => panic!("{other:?}"),
        };
        assert_eq!(passed(replay(vec![Split(1); MAX_DEPTH + 1])), MAX_DEPTH as u64);
        assert_eq!(passed(replay(vec![Leaf(0.0); MAX_STEPS + 1])), MAX_STEPS as u64);
        assert_eq!(passed(replay([Split(usize::MAX)])), MAX_WORK);
    }
}
