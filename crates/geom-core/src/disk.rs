//! Closed disks.

use geonetopt_api::InputError;
use serde::{Deserialize, Serialize};

use crate::limits::{check_coordinates, check_count, check_length};
use crate::metric::exact_square;
use crate::{Coordinates, Exact, IntoPoint, Metric, Point};

/// A closed disk.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Disk {
    /// The centre.
    pub center: Point,
    /// The radius, which may be zero.
    pub radius: f64,
}

impl Disk {
    /// The disk with this centre and radius. The numbers are checked where the disk is used.
    pub fn new(center: impl IntoPoint, radius: f64) -> Self {
        Self { center: center.into_point(), radius }
    }

    /// Whether the point lies in the disk or on its rim, exactly.
    #[inline]
    pub fn contains(&self, point: &Point) -> bool {
        Metric::L2.within(&self.center, point, self.radius)
    }

    /// Whether the disks share a point, exactly. Tangent disks do.
    #[inline]
    pub fn touches(&self, other: &Self) -> bool {
        let square = (self.center - other.center).norm_squared();
        let reach = (self.radius + other.radius).powi(2);
        if (square - reach).abs() > Metric::error(2) * reach {
            return square < reach;
        }
        let square = exact_square(self.center.coordinates(), other.center.coordinates());
        (square - (Exact::from(self.radius) + other.radius).squared()).sign().is_le()
    }

    /// Checks a list of disks against the [`limits`](crate::limits).
    ///
    /// # Errors
    ///
    /// Names the first bad centre or radius in `disks`.
    #[doc(hidden)]
    pub fn check_all(disks: &[Self]) -> Result<(), InputError> {
        check_count(disks.len()).map_err(|fault| fault.at("disks"))?;
        for (index, disk) in disks.iter().enumerate() {
            check_coordinates(disk.center.coordinates())
                .map_err(|fault| fault.at("center").inside("disks", index))?;
            check_length(disk.radius).map_err(|fault| fault.at("radius").inside("disks", index))?;
        }
        Ok(())
    }
}
