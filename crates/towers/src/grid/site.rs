//! A site on a grid.

use geonetopt_api::InputError;
use geonetopt_geom_core::limits::{check_coordinates, check_length, check_lengths};
use geonetopt_geom_core::{IntoPoint, Point};
use serde::{Deserialize, Serialize};

/// A place on the grid where a tower can stand. Heights are above the ground.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GridSite {
    at: Point,
    #[serde(skip_serializing_if = "Option::is_none")]
    heights: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_height: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    standing: Option<f64>,
}

impl GridSite {
    /// A site that offers any height.
    pub fn new(at: impl IntoPoint) -> Self {
        Self { at: at.into_point(), heights: None, max_height: None, standing: None }
    }

    /// Offers only these heights, and what stands already.
    #[must_use]
    pub fn with_heights(self, heights: impl IntoIterator<Item = f64>) -> Self {
        Self { heights: Some(heights.into_iter().collect()), ..self }
    }

    /// Builds nothing above this height. The instance's own limit holds too.
    #[must_use]
    pub fn with_max_height(self, height: f64) -> Self {
        Self { max_height: Some(height), ..self }
    }

    /// Has a tower of this height already, which is free and may exceed the limits. Raising it costs as
    /// a tower of the added height.
    #[must_use]
    pub fn with_standing(self, height: f64) -> Self {
        Self { standing: Some(height), ..self }
    }

    /// Where the site is.
    pub fn at(&self) -> Point {
        self.at
    }

    /// The listed heights, unless the site offers any.
    pub fn heights(&self) -> Option<&[f64]> {
        self.heights.as_deref()
    }

    /// The site's own limit, if it has one.
    pub fn max_height(&self) -> Option<f64> {
        self.max_height
    }

    /// The height that stands already.
    pub fn standing(&self) -> f64 {
        self.standing.unwrap_or(0.0).abs()
    }

    pub(super) fn check(&self) -> Result<(), InputError> {
        check_coordinates(self.at.coords.as_slice()).map_err(|fault| fault.at("at"))?;
        for (field, height) in [("max_height", self.max_height), ("standing", self.standing)] {
            check_length(height.unwrap_or(0.0)).map_err(|fault| fault.at(field))?;
        }
        check_lengths("heights", self.heights().unwrap_or_default())
    }
}
