//! The checker. It shares distances with the solvers, and nothing else.

mod gaps;
mod links;
mod moats;
mod proof;

use geonetopt_api::{Certificate, Fault, InputError, ProofError};
use geonetopt_geom_core::limits::{check_index, check_points, check_subset};
use geonetopt_geom_core::{Metric, Point, closest_pair};
use geonetopt_graph_algos::check::{self, Defect};

pub(super) use links::{Link, Targets, halves};

use super::{Moat, RelayNetwork, Solution, Witness};

/// What is wrong with a solution or a certificate of a [`RelayNetwork`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// An index or a number is invalid, or there are too many relays.
    #[error(transparent)]
    Malformed(#[from] InputError),
    /// The links do not survive every failure.
    #[error(transparent)]
    Edges(#[from] Defect),
    /// The moats of a witness do not hold more relays than are allowed.
    #[error("the moats hold only {held} relays")]
    TooFewHeld {
        /// The number that they hold.
        held: usize,
    },
    /// A proof does not hold, or is too large.
    #[error("{0}")]
    Proof(#[from] ProofError),
}

pub(super) fn evaluate(instance: &RelayNetwork, solution: &Solution) -> Result<f64, Violation> {
    let (most, found) = (instance.max_relays(), solution.relays().len());
    if found > most {
        return Err(Fault::TooMany { most, found }.at("relays").into());
    }
    check_points("relays", solution.relays())?;
    let nodes = [instance.points(), solution.relays()].concat();
    check::biconnected(nodes.len(), solution.edges())?;
    Ok(solution
        .edges()
        .iter()
        .map(|&[u, v]| instance.metric().length(&nodes[u], &nodes[v]))
        .fold(0.0, f64::max))
}

impl Certificate<RelayNetwork> for Witness {
    fn check(&self, instance: &RelayNetwork) -> Result<f64, Violation> {
        let points = instance.points();
        let (side, failed, relays) = match self {
            Self::Trivial => return Ok(0.0),
            Self::Moats { moats } => return moats::bound(instance, moats),
            Self::Proof(proof) => return proof::bound(instance, proof),
            Self::Split { side } => (side, None, instance.max_relays() / 2),
            Self::CutVertex { vertex, side } => {
                check_index(*vertex, points.len()).map_err(|fault| fault.at("vertex"))?;
                (side, Some(*vertex), instance.max_relays())
            }
        };
        let inside = check_subset("side", side, points.len())?;
        Ok(gaps::share(gap(instance, &inside, failed, &mut 0)?, relays + 1))
    }
}

/// The least distance between the points inside and the others, rounded down, or zero if either are none. The failed
/// point counts for neither. Any work that may be more than near linear is added to `work`.
fn gap(
    instance: &RelayNetwork,
    inside: &[bool],
    failed: Option<usize>,
    work: &mut usize,
) -> Result<f64, InputError> {
    let (points, metric) = (instance.points(), instance.metric());
    // Only the Euclidean closest pair can fall back on a triangulation, which is near linear on every input.
    if metric == Metric::L2 {
        let mut halves: [Vec<Point>; 2] = Default::default();
        for point in (0..points.len()).filter(|&point| Some(point) != failed) {
            halves[usize::from(inside[point])].push(points[point]);
        }
        return Ok(closest_pair(&halves[0], &halves[1], metric)?.map_or(0.0, |pair| pair.distance));
    }
    let owner = |point: usize| (inside[point] && Some(point) != failed).then_some(0);
    let owners: Vec<_> = (0..points.len()).map(owner).collect();
    let gap = gaps::narrowest(points, metric, &[Moat::new(Vec::new(), failed, 1)], &owners, work)?;
    Ok(if gap.is_finite() { gap } else { 0.0 })
}
