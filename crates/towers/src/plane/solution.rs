//! The certificates.

use geonetopt_api::Listing;
use serde::{Deserialize, Serialize};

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
