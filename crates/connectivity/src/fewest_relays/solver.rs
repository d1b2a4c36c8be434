//! The solver. Its stages stand beside those of the relay network, whose parts they use.

use geonetopt_api::{Options, Outcome, SolveError, Solver};

use super::FewestRelays;
use crate::relay_network::solve_for_range;

/// `auto`: strings relays along the links that are too long, and saves some as
/// [`LocalSearch`](crate::relay_network::LocalSearch) does. Whether one or two are enough is decided by
/// [`BlockClosure`](crate::relay_network::BlockClosure).
///
/// - **Applies to** every instance.
/// - **Guarantee:** optimal where two relays are enough, unless the range is within a millionth of the least that one
///   or two allow. Otherwise the outcome's bound tells how good the answer is.
/// - **Complexity:** O(n log n + k) for the first answer with k relays, which no limit stops. Then O(n + k log k) for
///   each batch of the local search.
/// - **Certificate:** [`Witness::TooFew`](super::Witness::TooFew), with moats or a gap. That one or two relays are too
///   few may rest on the search, and is then proved on request. Where weak spots crowd together, the bound may rest on
///   the theorem that a relay serves at most five of them.
/// - **Errors:** [`SolveError::TooLarge`] if the range is so short that the relays pass the
///   [limit](geonetopt_geom_core::limits::MAX_ITEMS), and [`SolveError::Input`] if it is shorter than the spacing of
///   doubles near the points.
/// - **Reference:** none; the method is this library's.
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<FewestRelays> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &FewestRelays,
        options: &Options,
    ) -> Result<Outcome<FewestRelays>, SolveError> {
        solve_for_range(instance, self.name(), options)
    }
}
