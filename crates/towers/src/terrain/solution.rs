//! The certificates.

use geonetopt_api::Listing;
use serde::{Deserialize, Serialize};

/// Evidence that every plan needs so much height.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: the bound is zero.
    #[default]
    Trivial,
    /// Stretches of the terrain, each with some but not all of the sites. A link must leave each, and
    /// the checker finds the cheapest. No site may be an end of links in range out of two stretches,
    /// so the costs add up.
    Stretches {
        /// The least and greatest x of each stretch.
        stretches: Vec<[f64; 2]>,
    },
}

/// Why no plan exists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Infeasibility {
    /// Even the tallest towers leave the sites apart.
    #[error("sites {} have no link to the others, even with the tallest towers", Listing(sites))]
    CutOff {
        /// Some but not all of the sites, none of which can be linked to a site not listed.
        sites: Vec<usize>,
    },
}
