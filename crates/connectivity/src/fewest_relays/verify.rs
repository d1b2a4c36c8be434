//! The checker. It puts each question to the checker of the relay network, and compares the answer with the range.

use geonetopt_api::{Certificate, InputError, Instance};
use serde::{Deserialize, Serialize};

use super::{FewestRelays, Solution};
use crate::relay_network;

/// Evidence that every network within the range has so many relays.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: the bound is zero.
    #[default]
    Trivial,
    /// Every network with at most so many relays has a link beyond the range, so the bound is one more.
    TooFew {
        /// The number that is not enough.
        relays: usize,
        /// A witness for the [`RelayNetwork`](relay_network::RelayNetwork) with that many, whose bound is above the range.
        reason: relay_network::Witness,
    },
}

/// What is wrong with a solution or a certificate of [`FewestRelays`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// The network or the reason is invalid at any range.
    #[error(transparent)]
    Network(#[from] relay_network::Violation),
    /// The longest link is beyond the range.
    #[error("a link of length {0} is beyond the range")]
    TooLong(f64),
    /// The reason of a witness proves only this length, which is within the range.
    #[error("the witness proves a link of length {0}, which is within the range")]
    WithinRange(f64),
}

fn malformed(error: InputError) -> Violation {
    Violation::Network(error.into())
}

pub(super) fn evaluate(instance: &FewestRelays, solution: &Solution) -> Result<f64, Violation> {
    let relays = solution.relays().len();
    let longest = instance.with_relays(relays).map_err(malformed)?.evaluate(solution)?;
    if longest <= instance.range() { Ok(relays as f64) } else { Err(Violation::TooLong(longest)) }
}

impl Certificate<FewestRelays> for Witness {
    fn check(&self, instance: &FewestRelays) -> Result<f64, Violation> {
        let Self::TooFew { relays, reason } = self else { return Ok(0.0) };
        let least = reason.check(&instance.with_relays(*relays).map_err(malformed)?)?;
        if least > instance.range() {
            Ok(*relays as f64 + 1.0)
        } else {
            Err(Violation::WithinRange(least))
        }
    }
}
