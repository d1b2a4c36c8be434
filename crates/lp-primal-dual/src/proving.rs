//! Branch and cut that records its search as a [`LinearProof`]. It serves the problem crates, and is not part of
//! the API.

use geonetopt_api::proof::{LinearProof, ProofStep};
use geonetopt_api::skeleton::{Extent, Step};
use geonetopt_api::{Budget, Stop};

use crate::{BranchAndCut, CutModel, Row};

/// A model that can give the reason for each row. Its columns are numbered as those of the checker's
/// [`Formulation`](geonetopt_api::proof::Formulation), and its choices hold only whole columns.
pub trait ProvingModel: CutModel {
    /// The reason for a row, from which the checker derives that row or a stronger one.
    type Cut: Extent;

    /// As [`separate`](CutModel::separate), with the reasons.
    ///
    /// # Errors
    ///
    /// If the budget runs out.
    fn find_cuts(
        &mut self,
        values: &[f64],
        reduced: &[f64],
        budget: &mut Budget,
    ) -> Result<Vec<(Row, Self::Cut)>, Stop>;
}

/// A [`BranchAndCut`] that keeps the reasons `C` of its cuts, and the multipliers of its cases.
#[derive(Clone, Debug)]
pub struct ProvingSearch<C> {
    search: BranchAndCut,
    cuts: Vec<C>,
}

impl<C: Extent> ProvingSearch<C> {
    /// Starts a search. Pass the same model to every [`step`](Self::step).
    pub fn new(model: &impl ProvingModel<Cut = C>) -> Self {
        let mut search = BranchAndCut::new(model);
        search.tree = search.tree.recording();
        Self { search, cuts: Vec::new() }
    }

    /// As [`BranchAndCut::bound`].
    pub fn bound(&self) -> f64 {
        self.search.bound()
    }

    /// As [`BranchAndCut::step`]. The search is also through once its proof is as large as one may be.
    ///
    /// # Errors
    ///
    /// If the budget runs out.
    pub fn step<M: ProvingModel<Cut = C>>(
        &mut self,
        model: &mut M,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        self.search.step_with(model, &mut self.cuts, budget, M::find_cuts)?;
        Ok(if self.search.is_finished() { Step::Done } else { Step::More })
    }

    /// The proof of the bound that the search has reached, or of the model's cost `enough` if that is less. It has
    /// only the cuts that it uses. `unit` is the checker's cost for what costs 1 in the model.
    pub fn into_proof(self, enough: f64, unit: f64) -> Option<LinearProof<C>> {
        let mut steps = self.search.tree.into_proof(enough.next_up())?;
        let mut unused: Vec<Option<C>> = self.cuts.into_iter().map(Some).collect();
        let (mut cuts, mut numbers) = (Vec::new(), vec![0; unused.len()]);
        for step in &mut steps.steps {
            let ProofStep::Leaf(leaf) = step else { continue };
            for (number, _) in &mut leaf.cuts {
                if let Some(cut) = unused[*number as usize].take() {
                    numbers[*number as usize] = cuts.len() as u32;
                    cuts.push(cut);
                }
                *number = numbers[*number as usize];
            }
            leaf.cuts
                .iter_mut()
                .chain(&mut leaf.sums)
                .for_each(|(_, multiplier)| *multiplier *= unit);
        }
        Some(LinearProof { cuts, steps })
    }
}
