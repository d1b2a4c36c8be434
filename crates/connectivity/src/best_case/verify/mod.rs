//! The checker. It shares distances between regions with the solvers. The exact search also takes its bound from
//! [`forces`], and for a proof its [`links`], so that the proof replays. The search for terminals runs the
//! checker's own flood, from [`reach`].

pub(super) mod forces;
pub(super) mod links;
pub(super) mod proof;
pub(super) mod reach;
mod replay;
pub(super) mod rings;

use geonetopt_api::Certificate;
use geonetopt_geom_core::limits::check_subset;
use geonetopt_geom_core::{Metric, separation};

use super::{BestCaseConnectivity, Solution, Violation, Witness};
use crate::placement::check_placed_tree;

pub(super) fn evaluate(
    instance: &BestCaseConnectivity,
    solution: &Solution,
) -> Result<f64, Violation> {
    check_placed_tree(instance.regions(), 2, solution)?;
    Ok(solution.segments().map(|[a, b]| Metric::L2.length(a, b)).fold(0.0, f64::max))
}

impl Certificate<BestCaseConnectivity> for Witness {
    fn check(&self, instance: &BestCaseConnectivity) -> Result<f64, Violation> {
        let side = match self {
            Self::Trivial => return Ok(0.0),
            Self::Split { side } => side,
            Self::Proof(proof) => return replay::replay(proof, instance.regions()),
        };
        let inside = check_subset("side", side, instance.regions().len())?;
        let rest: Vec<usize> = (0..inside.len()).filter(|&region| !inside[region]).collect();
        Ok(separation(instance.regions(), side, &rest).map_or(0.0, |pair| pair.distance))
    }
}
