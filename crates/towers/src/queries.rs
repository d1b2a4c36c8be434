//! Questions about one link, which a caller may ask at any heights.

use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::limits::{MAX_LENGTH, check_index, check_length, check_lengths};
use geonetopt_graph_algos::Edge;

use crate::general::GeneralTowers;
use crate::model::{Model, Offer, Sight};
use crate::terrain::TerrainTowers;
use crate::work::Work;

/// Checks that a link joins two different sites of the model.
fn check_link(model: &impl Model, link: Edge) -> Result<(), InputError> {
    for (end, site) in link.into_iter().enumerate() {
        check_index(site, model.len()).map_err(|fault| fault.at_index("link", end))?;
    }
    if link[0] == link[1] { Err(Fault::Repeated(link[0]).at_index("link", 1)) } else { Ok(()) }
}

/// Checks a link, and the heights at its ends.
pub(crate) fn check_query(
    model: &impl Model,
    link: Edge,
    heights: [f64; 2],
) -> Result<(), InputError> {
    check_link(model, link)?;
    check_lengths("heights", &heights)
}

/// Whether a link is in range and clear. `sight` is called only for a valid link in range.
pub(crate) fn is_link_clear<S: Sight>(
    model: &impl Model,
    link: Edge,
    heights: [f64; 2],
    sight: impl FnOnce() -> S,
) -> Result<bool, InputError> {
    check_query(model, link, heights)?;
    Ok(model.is_in_range(link) && sight().is_clear(heights))
}

/// The least of all heights at which a link's first site sees a tower of height `other` at its second.
pub(crate) fn least_clear_height<S: Sight>(
    model: &impl Model,
    link: Edge,
    other: f64,
    sight: impl FnOnce() -> S,
) -> Result<Option<f64>, InputError> {
    check_link(model, link)?;
    let other = check_length(other).map_err(|fault| fault.at("other"))?;
    let any_height = Offer::Between(0.0, MAX_LENGTH);
    Ok(model.is_in_range(link).then(sight).and_then(|sight| sight.least_height(any_height, other)))
}

impl TerrainTowers {
    /// Whether two sites are in range, and see each other from towers of these heights, as the checker decides it.
    /// The heights need not be on offer.
    ///
    /// # Errors
    ///
    /// If the link does not join two different sites, or a height is negative or outside the
    /// [limits](geonetopt_geom_core::limits).
    pub fn is_link_clear(&self, link: Edge, heights: [f64; 2]) -> Result<bool, InputError> {
        let work = Work::default();
        is_link_clear(self, link, heights, || self.sight(link, &work))
    }

    /// The least height at the link's first site that sees a tower of height `other` at its second, whether it is
    /// on offer or not. `None` if the sites are out of range.
    ///
    /// # Errors
    ///
    /// As for [`Self::is_link_clear`].
    pub fn least_clear_height(&self, link: Edge, other: f64) -> Result<Option<f64>, InputError> {
        let work = Work::default();
        least_clear_height(self, link, other, || self.sight(link, &work))
    }
}

impl GeneralTowers {
    /// Whether some listed link between two sites asks for no more than these heights. They need not be on offer.
    ///
    /// # Errors
    ///
    /// If the link does not join two different sites, or a height is negative or outside the
    /// [limits](geonetopt_geom_core::limits).
    pub fn is_link_clear(&self, link: Edge, heights: [f64; 2]) -> Result<bool, InputError> {
        let work = Work::default();
        is_link_clear(self, link, heights, || self.sight(link, &work))
    }

    /// The least height at the link's first site that sees a tower of height `other` at its second, whether it is
    /// on offer or not. `None` if no height does.
    ///
    /// # Errors
    ///
    /// As for [`Self::is_link_clear`].
    pub fn least_clear_height(&self, link: Edge, other: f64) -> Result<Option<f64>, InputError> {
        let work = Work::default();
        least_clear_height(self, link, other, || self.sight(link, &work))
    }
}
