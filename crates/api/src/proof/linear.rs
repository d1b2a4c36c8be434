//! Proofs for problems that can be written as a program of zeros and ones.
//!
//! A problem's [`Formulation`] maps each solution to values x from 0 to 1, whose cost c·x is at most that of the
//! solution. A *cut* is the reason for an inequality a·x ≥ b that all those values meet, such as a separator. The
//! proof holds the reason, and the formulation derives the inequality.
//!
//! - A **split** names some whole columns. In its first part all of them are 0, and in its second their sum is at
//!   least 1. That serves for branching, and for fixing columns by their reduced costs.
//! - A **leaf** has multipliers y ≥ 0 for some cuts, and for some of those sums on its path.
//!
//! # The bound of a leaf
//!
//! Let A x ≥ b be the inequalities with a multiplier. Then c·x ≥ y·b + (c − y A)·x. Each x is from 0 to 1, so the
//! last term is at least the sum of the negative entries of c − y A, over the columns that the path has not set to
//! 0. That holds for any multipliers, so no linear program is solved, and none of them has to be right.

use serde::{Deserialize, Serialize};

use super::{Branch, Flaw, Meter, Proof, ProofError, Rules};
use crate::Sense;

/// The most terms in the inequalities of all cuts, which the checker keeps. They take 800 MB.
const MAX_TERMS: u64 = 50_000_000;

/// A problem as a program of zeros and ones. This is all that a [`LinearProof`] trusts of that problem.
pub trait Formulation {
    /// The reason for an inequality.
    type Cut;

    /// The finite cost of each column.
    fn costs(&self) -> &[f64];

    /// Whether a column is 0 or 1 in every solution.
    fn is_whole(&self, _column: usize) -> bool {
        true
    }

    /// The inequality that a cut justifies. It must hold exactly, with its numbers as they are rounded.
    ///
    /// # Errors
    ///
    /// If the cut does not fit the instance.
    fn inequality(&mut self, cut: &Self::Cut, meter: &mut Meter) -> Result<Inequality, Flaw>;
}

/// The sum of some columns, each times its weight, is at least a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Inequality {
    /// The columns and their weights.
    pub terms: Vec<(usize, f64)>,
    /// The constant.
    pub least: f64,
}

impl Inequality {
    /// The sum of these columns is at least 1.
    pub fn cover(columns: impl IntoIterator<Item = usize>) -> Self {
        Self { terms: columns.into_iter().map(|column| (column, 1.0)).collect(), least: 1.0 }
    }
}

/// The evidence of a leaf.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Multipliers {
    /// The numbers of some cuts, each with its multiplier.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cuts: Vec<(u32, f64)>,
    /// The depths of some splits whose second part holds the leaf, each with the multiplier of its sum.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sums: Vec<(u32, f64)>,
}

/// A proof by branch and cut, with cuts `C`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LinearProof<C> {
    /// The cuts that the leaves refer to.
    pub cuts: Vec<C>,
    /// The tree of cases.
    pub steps: Proof<Vec<u32>, Multipliers>,
}

impl<C> LinearProof<C> {
    /// The cost that no solution is below, by this proof.
    ///
    /// # Errors
    ///
    /// As for [`Proof::replay`].
    pub fn replay(
        &self,
        formulation: &mut impl Formulation<Cut = C>,
        meter: &mut Meter,
    ) -> Result<f64, ProofError> {
        let costs = formulation.costs();
        meter.charge(costs.len()).map_err(|flaw| flaw.at(0))?;
        let mut rules = Replay {
            cuts: &self.cuts,
            derived: vec![None; self.cuts.len()],
            terms: 0,
            gainful: (0..costs.len()).filter(|&column| costs[column] < 0.0).collect(),
            loads: vec![None; costs.len()],
            formulation,
        };
        self.steps.replay_within(&mut rules, meter)
    }
}

struct Replay<'a, F: Formulation> {
    formulation: &'a mut F,
    cuts: &'a [F::Cut],
    /// The inequality of each cut that a leaf has used, and how many terms those have.
    derived: Vec<Option<Inequality>>,
    terms: u64,
    /// The columns of negative cost.
    gainful: Vec<usize>,
    /// The entries of y A. Between leaves there are none.
    loads: Vec<Option<f64>>,
}

impl<F: Formulation> Replay<'_, F> {
    fn derive(&mut self, number: usize, meter: &mut Meter) -> Result<(), Flaw> {
        let cut =
            self.cuts.get(number).ok_or(Flaw::Invalid("it names a cut that is not listed"))?;
        if self.derived[number].is_none() {
            let inequality = self.derived[number].insert(self.formulation.inequality(cut, meter)?);
            self.terms += inequality.terms.len() as u64;
        }
        if self.terms > MAX_TERMS {
            return Err(Flaw::TooLarge { what: "terms in its inequalities", limit: MAX_TERMS });
        }
        Ok(())
    }
}

impl<F: Formulation> Rules for Replay<'_, F> {
    type Split = Vec<u32>;
    type Leaf = Multipliers;
    const SENSE: Sense = Sense::Minimize;

    fn parts(
        &mut self,
        _: &[Branch<Vec<u32>>],
        columns: &Vec<u32>,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        meter.charge(columns.len())?;
        let is_whole =
            |column: usize| column < self.loads.len() && self.formulation.is_whole(column);
        let are_whole = columns.iter().all(|&column| is_whole(column as usize));
        Flaw::unless(are_whole, "it splits by a column that is not one of zeros and ones")
            .map(|()| 2)
    }

    fn bound(
        &mut self,
        path: &[Branch<Vec<u32>>],
        leaf: &Multipliers,
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        for &(number, _) in &leaf.cuts {
            self.derive(number as usize, meter)?;
        }
        let mut sums = Vec::new();
        for &(depth, multiplier) in &leaf.sums {
            let branch = path.get(depth as usize).filter(|branch| branch.part == 1);
            let columns =
                branch.ok_or(Flaw::Invalid("it uses a sum that its case does not have"))?.split;
            meter.charge(columns.len())?;
            sums.push((columns, multiplier));
        }

        // `size` is the sum of the magnitudes of all products, and `count` their number.
        let (mut bound, mut size, mut count) = (0.0, 0.0, 0);
        let mut loaded = self.gainful.clone();
        loaded.iter().for_each(|&column| self.loads[column] = Some(0.0));
        let mut add = |Inequality { terms, least }: &Inequality, multiplier: f64| {
            Flaw::unless(multiplier >= 0.0, "a multiplier is negative")?;
            (bound, size) = (bound + multiplier * least, size + multiplier * least.abs());
            for &(column, weight) in terms {
                *self.loads[column].get_or_insert_with(|| {
                    loaded.push(column);
                    0.0
                }) += multiplier * weight;
                size += multiplier * weight.abs();
            }
            count += 1 + terms.len();
            meter.charge(1 + terms.len())
        };
        for &(number, multiplier) in &leaf.cuts {
            self.derived[number as usize].iter().try_for_each(|cut| add(cut, multiplier))?;
        }
        for (columns, multiplier) in sums {
            add(&Inequality::cover(columns.iter().map(|&column| column as usize)), multiplier)?;
        }

        for branch in path.iter().filter(|branch| branch.part == 0) {
            meter.charge(branch.split.len())?;
            branch.split.iter().for_each(|&column| self.loads[column as usize] = None);
        }
        meter.charge(loaded.len())?;
        let costs = self.formulation.costs();
        for &column in &loaded {
            if let Some(load) = self.loads[column].take() {
                bound += (costs[column] - load).min(0.0);
                size -= costs[column].min(0.0);
            }
        }
        // No number in these sums is greater than `size`, but for a positive reduced cost, which is dropped. Each
        // product and each column takes two operations, which err by half an epsilon of that, or underflow.
        let operations = 2.0 * (count + loaded.len() + 2) as f64;
        let safe = bound - operations * (f64::EPSILON * size + f64::MIN_POSITIVE);
        Flaw::unless(safe.is_finite(), "its multipliers are too large to add up").map(|()| safe)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::proof::ProofStep::{self, Leaf, Split};

    /// To cover the three edges of a triangle with its corners, which takes two of them. A cut names an edge.
    struct Triangle;

    impl Formulation for Triangle {
        type Cut = usize;

        fn costs(&self) -> &[f64] {
            &[1.0; 3]
        }

        fn inequality(&mut self, &edge: &usize, _: &mut Meter) -> Result<Inequality, Flaw> {
            Flaw::unless(edge < 3, "no such edge")
                .map(|()| Inequality::cover([edge, (edge + 1) % 3]))
        }
    }

    fn leaf(cuts: &[(u32, f64)], sums: &[(u32, f64)]) -> ProofStep<Vec<u32>, Multipliers> {
        Leaf(Multipliers { cuts: cuts.to_vec(), sums: sums.to_vec() })
    }

    fn replay(steps: &[ProofStep<Vec<u32>, Multipliers>]) -> Result<f64, ProofError> {
        let proof = LinearProof { cuts: vec![0, 1, 2, 3], steps: Proof { steps: steps.to_vec() } };
        proof.replay(&mut Triangle, &mut Meter::default())
    }

    #[test]
    fn a_split_proves_more_than_the_relaxation() {
        let is_just_below = |bound: f64, value: f64| bound < value && bound > value - 1e-12;
        assert!(is_just_below(replay(&[leaf(&[(0, 0.5), (1, 0.5), (2, 0.5)], &[])]).unwrap(), 1.5));
        let [without, with] = [leaf(&[(0, 1.0), (2, 1.0)], &[]), leaf(&[(1, 1.0)], &[(0, 1.0)])];
        assert!(is_just_below(
            replay(&[Split(vec![0]), without.clone(), with.clone()]).unwrap(),
            2.0
        ));
        assert!(replay(&[Split(vec![0]), with, without]).is_err());
    }

    #[test]
    fn no_multipliers_prove_too_much() {
        for value in [0.0, 0.7, 2.0, 1e16, 1e300] {
            assert!(replay(&[leaf(&[(0, value), (1, value), (2, 1.0)], &[])]).unwrap() <= 1.5);
        }
        for value in [-1.0, f64::NAN, f64::INFINITY, f64::MAX] {
            assert!(replay(&[leaf(&[(0, value)], &[])]).is_err());
        }
    }

    #[test]
    fn a_step_may_name_only_what_exists() {
        for step in
            [leaf(&[(3, 1.0)], &[]), leaf(&[(4, 1.0)], &[]), leaf(&[], &[(0, 1.0)]), Split(vec![3])]
        {
            assert!(matches!(replay(&[step]), Err(ProofError::Invalid { step: 0, .. })));
        }
    }
}
