//! The search for a proof.

use geonetopt_api::skeleton::Step;
use geonetopt_api::{Budget, SolveError};

use super::exact::ProvingCuts;
use super::subproblems::{Standing, split};
use super::{Incumbent, Kernel, bounds, members, solution_of};
use crate::proof::Part;
use crate::{Proof, Witness};

/// Offers the fork, which mostly does for a narrow strip. If a gap is left, it runs branch and cut on one
/// subproblem after the other, the smallest first. A subproblem that is too large for that adds nothing to the proof.
pub(super) fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<Witness>, SolveError> {
    bounds::offer_fork(best, budget)?;
    if best.is_settled() {
        return Ok(None);
    }
    let kernel = Kernel::new(best, budget)?;
    let problems = split(&kernel, &kernel.renumbered(best), &[], budget)?;
    let mut active: Vec<usize> =
        members(&kernel.state.is_forced).map(|node| kernel.original(node)).collect();
    let (mut parts, mut proved) = (Vec::new(), kernel.forced_cost);
    for (problem, start) in &problems {
        let mut standing = Standing::new(best.instance, problem, start.clone());
        let mut search = None;
        best.search_for_proof(budget, |best, budget| {
            if search.is_none() && standing.cost() > 0.0 {
                search = ProvingCuts::new(&standing, budget)?;
            }
            let Some(search) = &mut search else { return Ok(Step::Done) };
            let step = search.step(&mut standing, budget)?;
            best.claim_searched(proved + search.bound(&standing));
            Ok(step)
        })?;
        active.extend(problem.originals(standing.active()));
        proved += search.as_ref().map_or(0.0, |search| search.bound(&standing));
        parts.extend(search.and_then(|search| search.into_proof(&standing)).map(|search| {
            let (terminals, nodes) = problem.originals.split_at(problem.terminals);
            Part { terminals: terminals.to_vec(), nodes: nodes.to_vec(), search }
        }));
    }
    best.offer(solution_of(active));
    let (anchor, reductions) = kernel.all_reductions();
    let ignores_max_hops = best.instance.max_hops() != kernel.binding_limit;
    Ok(Some(Witness::Proof(Proof { anchor, reductions, ignores_max_hops, parts })))
}
