//! The checker. It shares the link model with the solvers, and nothing else.

use geonetopt_api::Certificate;
use geonetopt_geom_core::Exact;
use geonetopt_geom_core::limits::{check_coordinates, check_subset};

use super::sight::Sight;
use super::{Infeasibility, Solution, TerrainTowers, Violation, Witness};
use crate::plan::check_plan;

pub(super) fn evaluate(sight: &Sight, plan: &Solution) -> Result<f64, Violation> {
    let (ranks, heights) = (&sight.ranks, plan.heights());
    let top = |site: usize| sight.top(ranks[site], heights[site]);
    check_plan(
        plan,
        sight.len(),
        |[u, v]| sight.reach(ranks[u]).contains(&ranks[v]),
        |[u, v]| sight.blocker(&top(u), &top(v)).is_none(),
    )?;
    let offered = |site: usize| {
        sight.offers(ranks[site]).is_none_or(|offers| offers.contains(&heights[site]))
    };
    match (0..sight.len()).find(|&site| !offered(site)) {
        Some(site) => Err(Violation::NotOffered(site)),
        None => Ok(heights.iter().copied().sum::<Exact>().round_up()),
    }
}

impl Certificate<TerrainTowers> for Witness {
    fn check(&self, TerrainTowers { sight, .. }: &TerrainTowers) -> Result<f64, Violation> {
        let Self::Stretches { stretches } = self else { return Ok(0.0) };
        let mut owners = vec![None; sight.len()];
        let mut bound = Exact::default();
        for (number, &stretch) in stretches.iter().enumerate() {
            check_coordinates(&stretch).map_err(|fault| fault.at_index("stretches", number))?;
            let mut cheapest = f64::INFINITY;
            for pair in sight.pairs_leaving(sight.ranks_within(stretch)) {
                if let Some(rank) =
                    pair.into_iter().find(|&rank| *owners[rank].get_or_insert(number) != number)
                {
                    return Err(Violation::Overlap(sight.sites[rank]));
                }
                cheapest = sight.link_floor(pair, cheapest);
            }
            // A stretch with no way out holds all sites or none, or else the instance is infeasible.
            bound = bound + if cheapest.is_finite() { cheapest } else { 0.0 };
        }
        Ok(bound.round_down())
    }
}

impl Certificate<TerrainTowers> for Infeasibility {
    fn check(&self, TerrainTowers { sight, .. }: &TerrainTowers) -> Result<f64, Violation> {
        let Self::CutOff { sites } = self;
        let listed = check_subset("sites", sites, sight.len())?;
        if sites.is_empty() || sites.len() == sight.len() {
            return Err(Violation::FalseReason);
        }
        let top = |rank: usize| sight.top(rank, sight.tallest(rank));
        for rank in sites.iter().map(|&site| sight.ranks[site]) {
            // The vertex that hides one site tends to hide the next.
            let mut last = None;
            for other in sight.reach(rank).filter(|&other| !listed[sight.sites[other]]) {
                let (a, b) = (top(rank), top(other));
                let still_blocks = |&vertex: &usize| {
                    sight.profile.between(&a, &b).contains(&vertex)
                        && sight.profile.rises_above(vertex, &a, &b)
                };
                last = Some(
                    last.filter(still_blocks)
                        .or_else(|| sight.blocker(&a, &b))
                        .ok_or(Violation::FalseReason)?,
                );
            }
        }
        Ok(f64::INFINITY)
    }
}
