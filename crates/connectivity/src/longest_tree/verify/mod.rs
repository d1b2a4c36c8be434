//! The checker. It shares the search for farthest neighbours with the solvers. The exact search also takes its
//! [`choices`] and its bound, [`spanning`], from here, so that a proof of it replays.

pub(super) mod choices;
pub(super) mod proof;
pub(super) mod spanning;

use geonetopt_api::Certificate;
use geonetopt_geom_core::limits::{check_len, check_lengths};
use geonetopt_geom_core::{Exact, FarthestIndex, Metric};

use super::{LongestTree, Solution, Violation, Witness};
use crate::placement::check_placed_tree;

pub(super) fn evaluate(instance: &LongestTree, solution: &Solution) -> Result<f64, Violation> {
    check_placed_tree(instance.regions(), instance.dimension(), solution)?;
    Ok(solution.segments().map(|[a, b]| Metric::L2.length_below(a, b)).sum::<Exact>().round_down())
}

impl Certificate<LongestTree> for Witness {
    fn check(&self, instance: &LongestTree) -> Result<f64, Violation> {
        let reaches = match self {
            Self::Trivial => detours(instance),
            Self::Reaches { reaches } => {
                check_len(reaches.len(), instance.regions().len())
                    .map_err(|fault| fault.at("reaches"))?;
                check_lengths("reaches", reaches)?;
                let (index, mut reaches) = (FarthestIndex::new(instance.balls()), reaches.clone());
                for (center, radius, region) in instance.balls() {
                    let farthest = index.farthest(center, region, reaches[region] - radius);
                    reaches[region] = reaches[region].max(farthest.distance + radius);
                }
                reaches
            }
            Self::Proof(proof) => return Ok(proof.replay(instance)?),
        };
        // No reach is too short by more than the error of a distance, which the last factor makes up for.
        let greatest = reaches.iter().copied().fold(0.0, f64::max);
        let sum = (reaches.into_iter().sum::<Exact>() - greatest + instance.allowance()).round_up();
        Ok(sum * (1.0 + 2.0 * Metric::error(instance.dimension())))
    }
}

fn detours(instance: &LongestTree) -> Vec<f64> {
    let mut spokes = vec![0.0_f64; instance.regions().len()];
    if let Some((hub, ..)) = instance.balls().next() {
        for (center, radius, region) in instance.balls() {
            spokes[region] = spokes[region].max(Metric::L2.distance(hub, center) + radius);
        }
    }
    let longest = spokes.iter().copied().fold(0.0, f64::max);
    spokes.into_iter().map(|spoke| spoke + longest).collect()
}
