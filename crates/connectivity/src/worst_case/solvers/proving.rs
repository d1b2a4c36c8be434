//! The [search](super::search) anew, recorded as a proof.

use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::DiskIndex;

use super::frontier::Frontier;
use super::search::Search;
use super::{Incumbent, SafeTree};
use crate::planar::TREE_WORK;
use crate::worst_case::{Proof, Witness};

pub(super) fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<Witness>, SolveError> {
    budget.spend(best.setup.sweep_work + TREE_WORK * best.setup.regions.len())?;
    let (tree, index) = (SafeTree::of_witness(best), DiskIndex::new(&best.setup.covers)?);
    let frontier = Frontier::new(best, &tree, &index, budget)?;
    // These edges make the frontier's groups.
    let edges = tree.split_at(best.value()).0.iter().map(|&(_, edge)| edge).collect();
    let groups = frontier.leaders.clone();
    let Some(mut search) = Search::new(best, frontier, true, budget)? else { return Ok(None) };
    best.search_for_proof(budget, |best, budget| Ok(search.step(best, budget)?))?;
    let steps = search.tree.into_proof(best.cutoff());
    Ok(steps.map(|steps| Witness::Proof(Proof { edges, groups, steps })))
}
