//! The certificates.

use geonetopt_api::Listing;
use serde::{Deserialize, Serialize};

use super::Proof;

/// Evidence that every plan costs so much.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: a link needs one tower at least as tall as the obstacles.
    #[default]
    Trivial,
    /// A solution of the dual of the covering relaxation, in which every site is, or sees, a *tall*
    /// tower: one at least as tall as the obstacles.
    ///
    /// A site's payment goes first to the short tower that it needs to see a given tall one, and the
    /// rest to that tall one. The payments, less for each site the most by which a tall tower there would
    /// get more than it costs, add up to a bound.
    Payments {
        /// One for each site.
        payments: Vec<f64>,
    },
    /// As [`Self::Payments`], for the relaxation in which some tower also *crosses* each of some cuts. So it charges
    /// for joining the sites that one tower serves to the others.
    ///
    /// A tower collects the value of each cut that it crosses. At a short tower, that goes toward the fixed price,
    /// and the rest is profit. The payments and the values, less each site's greatest profit, add up to a bound.
    PaymentsAndCuts {
        /// One for each site.
        payments: Vec<f64>,
        /// The cuts, with their values.
        cuts: Vec<Cut>,
    },
    /// A search that the checker replays.
    Proof(Proof),
}

/// Some but not all of the sites, which every plan must link to the others: see [`Witness::PaymentsAndCuts`].
///
/// Each pair in range that has one site inside has a *guard*: the inner site if that is in the rim, and the outer
/// site if the inner one is in the core. A tower *crosses* the cut if it stands at a guard, or sees the ground at a
/// site in range on the other side. A link across either has towers at both ends, and so at its guard, or it has one
/// that sees the ground. So every plan has a tower that crosses the cut, however its sites are divided into core and
/// rim.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Cut {
    /// Its dual value.
    pub value: f64,
    /// The sites inside that are no guards.
    pub core: Vec<usize>,
    /// The other sites inside.
    pub rim: Vec<usize>,
}

impl Cut {
    /// The cut of this value around the sites of `core` and `rim`.
    pub fn new(
        value: f64,
        core: impl IntoIterator<Item = usize>,
        rim: impl IntoIterator<Item = usize>,
    ) -> Self {
        Self { value, core: core.into_iter().collect(), rim: rim.into_iter().collect() }
    }
}

/// Why no plan exists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Infeasibility {
    /// The range does not connect the sites.
    #[error("sites {} are cut off; a range of {least_range} would join them", Listing(sites))]
    CutOff {
        /// All sites that no chain of links in range joins to site 0.
        sites: Vec<usize>,
        /// The least range that connects all sites.
        least_range: f64,
    },
}
