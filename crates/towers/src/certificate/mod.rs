//! The certificates that all settings share, and their checker. It uses no code of the solvers.

mod charges;
mod covering;
mod duals;
mod forests;
mod one_link;
pub(crate) mod proof;
mod reasons;
mod separators;

use geonetopt_api::{Certificate, Fault, InputError, Instance};
use geonetopt_graph_algos::Edge;
use serde::{Deserialize, Serialize};

pub use duals::{Cut, Duals};
pub use proof::Proof;
pub use reasons::Infeasibility;
pub use separators::Separator;

use crate::model::Model;
use crate::plan::{Solution, Violation};

/// Sums of dual values up to this cannot overflow.
const MAX_VALUE: f64 = 1e280;

/// Evidence that every plan costs so much.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: the bound is zero.
    #[default]
    Trivial,
    /// Dual values on cuts, for an instance without [rules](crate::general::NetworkRules). The checker reads them in
    /// stored answers, and the built-in solvers give [`Self::Separators`].
    Cuts(Duals),
    /// The same, with each cut charged to every site that is tall enough to enter it, from whichever parent.
    Covering(Duals),
    /// Dual values on separators. Each is charged to the sites that are tall enough to bridge it, and the bound is
    /// the sum of the values, plus the least that each site can cost after its charges.
    Separators {
        /// The separators.
        cuts: Vec<Separator>,
    },
    /// Two sites must be connected, and one of them needs some link. The bound is the cheapest pair of heights for
    /// any of its links. For an instance of two sites that is the optimum.
    OneLink {
        /// That site.
        site: usize,
    },
    /// A search that the checker replays.
    Proof(Proof),
}

/// A setting whose certificates are those of this module: all but the plane.
pub(crate) trait CutSetting:
    Model
    + Instance<
        Solution = Solution,
        Violation = Violation,
        Witness = Witness,
        Infeasibility = Infeasibility,
    >
{
    /// Pairs of sites that are likely to be linked and to connect all, the likeliest first. They need not be in
    /// range, and listing them takes about linear time.
    fn short_links(&self) -> Result<Vec<Edge>, InputError>;
}

impl<I: CutSetting> Certificate<I> for Witness {
    fn check(&self, instance: &I) -> Result<f64, Violation> {
        match self {
            Self::Trivial => Ok(0.0),
            Self::Cuts(duals) => duals.check(instance, charges::cheapest_ways),
            Self::Covering(duals) => duals.check(instance, |duals, model, floors| {
                Ok(covering::cheapest_ways(duals, model, floors))
            }),
            Self::Separators { cuts } => separators::check(cuts, instance),
            Self::OneLink { site } => one_link::check(*site, instance),
            Self::Proof(proof) => Ok(proof.bound(instance)?),
        }
    }
}

/// If every plan costs a multiple of some number, none costs less than the next multiple from a bound.
fn next_cost(model: &impl Model, bound: f64) -> f64 {
    model.cost_step().map_or(bound, |step| (bound / step).ceil() * step)
}

pub(crate) fn check_value(value: f64) -> Result<(), Fault> {
    if (0.0..=MAX_VALUE).contains(&value) {
        Ok(())
    } else {
        Err(Fault::OutOfRange { value, least: 0.0, most: MAX_VALUE })
    }
}
