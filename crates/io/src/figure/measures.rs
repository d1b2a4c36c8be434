//! What a planner wants to know of a link.

use geonetopt_geom_core::Point;
use geonetopt_geom_core::nalgebra::Vector2;

use super::{Figure, Link, Space};
use crate::projection::geodesic_offset;

/// A link's length, and its direction from each end.
pub(crate) struct Course {
    pub length: f64,
    /// Degrees clockwise from north, unless the link has no length or is not on a map.
    pub azimuths: Option<[f64; 2]>,
    /// Whether it is the geodesic: metres and true north. If not, north is where y grows.
    pub is_on_earth: bool,
}

fn azimuth(offset: Vector2<f64>) -> f64 {
    // Rounding comes first, so that nothing is written as 360.
    (to_thousandths(offset.x.atan2(offset.y).to_degrees()) + 360.0) % 360.0
}

/// A millimetre, or a thousandth of a degree, is finer than any elevation file.
pub(crate) fn to_thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}

impl Figure {
    /// A node's longitude and latitude on WGS 84, if the figure is tied to the earth.
    pub(crate) fn on_earth(&self, node: usize) -> Option<Point> {
        let converted = || {
            let crs = self.crs.as_ref().or(self.grid_crs.as_ref())?;
            crs.to_degrees(self.original(node)).ok().map(crate::projection::wrapped)
        };
        self.degrees(node).or_else(converted)
    }

    /// `None` if the nodes have no places.
    pub(crate) fn course(&self, link: &Link) -> Option<Course> {
        let [from, to] = link.ends.map(|node| self.nodes[node].at);
        let geodesic = self.on_earth(link.ends[0]).zip(self.on_earth(link.ends[1]));
        let offsets = match (self.space, geodesic) {
            (Space::Abstract, _) => return None,
            (Space::Profile, _) => {
                let length = (to.x - from.x).abs();
                return Some(Course { length, azimuths: None, is_on_earth: false });
            }
            (Space::Map, Some((from, to))) => {
                [geodesic_offset(from, to), geodesic_offset(to, from)]
            }
            (Space::Map, None) => [to - from, from - to],
        };
        let length = offsets[0].norm();
        let azimuths = (length > 0.0).then(|| offsets.map(azimuth));
        Some(Course { length, azimuths, is_on_earth: geodesic.is_some() })
    }

    /// All that is known of a link, under the headings of the table of links. Lengths in a unit that is not known
    /// keep their digits.
    pub(crate) fn measures(&self, link: &Link) -> Vec<(&'static str, f64)> {
        let Some(Course { length, azimuths, is_on_earth }) = self.course(link) else {
            return Vec::new();
        };
        let mut measures = vec![("length", length)];
        let headings = if is_on_earth {
            ["azimuth_from", "azimuth_to"]
        } else {
            ["grid_azimuth_from", "grid_azimuth_to"]
        };
        measures.extend(headings.into_iter().zip(azimuths.into_iter().flatten()));
        #[cfg(feature = "towers")]
        if let Some(profile) = self.profile(link) {
            measures.extend(self.side_measures(profile, length));
        }
        if self.is_metric || is_on_earth {
            measures.iter_mut().for_each(|(_, value)| *value = to_thousandths(*value));
        }
        measures
    }
}

#[cfg(feature = "towers")]
mod towers {
    use geonetopt_towers::grid::{LinkProfile, ProfilePoint};

    use super::{Figure, Link, Space};

    impl Figure {
        pub(crate) fn profile(&self, link: &Link) -> Option<&LinkProfile> {
            self.profiles.get(&link.ends)
        }

        /// What a link's profile shows. Distances are stretched from the grid's length to the true `length`.
        pub(super) fn side_measures(
            &self,
            profile: &LinkProfile,
            length: f64,
        ) -> Vec<(&'static str, f64)> {
            let stretch = if profile.length() > 0.0 { length / profile.length() } else { 1.0 };
            let at = |point: &ProfilePoint| point.distance * stretch;
            let mut measures = Vec::new();
            // On a terrain, distances and heights may have different units.
            if self.space == Space::Map {
                let headings = ["elevation_angle_from", "elevation_angle_to"];
                measures.extend(headings.into_iter().zip(profile.elevation_angles()));
            }
            measures.extend(["height_from", "height_to"].into_iter().zip(profile.heights()));
            let least = profile.least_clearance();
            measures.extend([
                ("least_clearance", least.clearance()),
                ("least_clearance_at", at(&least)),
            ]);
            if let Some(least) = profile.least_zone_share() {
                measures.extend(least.zone_share().map(|share| ("least_zone_share", share)));
                measures.push(("least_zone_share_at", at(&least)));
            }
            measures
        }
    }
}
