//! One case of a proof, apart from the others.

use geonetopt_api::Sense;
use geonetopt_api::proof::{Branch, Flaw, Meter, Proof, ProofStep, Rules};

/// The bound that some rules give a leaf, where `path` has each split above it and the part that it lies in. It is
/// `None` if they refuse a step. In a whole proof, a weaker leaf would hide a bound that is too strong.
pub fn bound_of_case<R: Rules<Split: Clone>>(
    rules: &mut R,
    path: &[(R::Split, usize)],
    leaf: &R::Leaf,
) -> Option<f64> {
    let mut steps = Vec::new();
    for (split, part) in path {
        steps.push(ProofStep::Split(split.clone()));
        steps.extend(vec![ProofStep::Leaf(None); *part]);
    }
    steps.push(ProofStep::Leaf(Some(leaf)));
    let mut watched = Watched { rules, depth: path.len(), bound: None };
    // The later cases are left out, so the replay itself fails.
    _ = Proof { steps }.replay(&mut watched);
    watched.bound
}

/// Rules that pass over the leaves without evidence, and keep the bound of the one at `depth`.
struct Watched<'a, R> {
    rules: &'a mut R,
    depth: usize,
    bound: Option<f64>,
}

impl<'a, R: Rules> Rules for Watched<'a, R> {
    type Split = R::Split;
    type Leaf = Option<&'a R::Leaf>;
    const SENSE: Sense = R::SENSE;

    fn parts(
        &mut self,
        path: &[Branch<R::Split>],
        split: &R::Split,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        self.rules.parts(path, split, meter)
    }

    fn bound(
        &mut self,
        path: &[Branch<R::Split>],
        leaf: &Self::Leaf,
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        if let Some(leaf) = leaf {
            assert_eq!(path.len(), self.depth, "the path names a part that does not exist");
            self.bound = Some(self.rules.bound(path, leaf, meter)?);
        }
        Ok(0.0)
    }
}
