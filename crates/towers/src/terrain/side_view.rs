//! The profile of a link on a terrain.

use geonetopt_api::InputError;
use geonetopt_graph_algos::Edge;

use super::TerrainTowers;
use crate::link_profile::{LinkProfile, Stretch};
use crate::queries::check_query;

impl TerrainTowers {
    /// The ground under a link, and the room that towers of these heights leave above it. The link need not be in
    /// range or clear. Its numbers are rounded, so [`Self::is_link_clear`] decides a link that grazes.
    ///
    /// # Errors
    ///
    /// As for [`Self::is_link_clear`].
    pub fn link_profile(&self, link: Edge, heights: [f64; 2]) -> Result<LinkProfile, InputError> {
        check_query(self, link, heights)?;
        let terrain = &self.scene.profile;
        let [from, to] = link.map(|site| terrain.ground(self.sites()[site].x()));
        let inner = terrain.between(&from, &to).map(|vertex| terrain.vertex(vertex));
        let mut corners: Vec<(f64, f64)> =
            inner.map(|spot| ((spot.x - from.x) / (to.x - from.x), spot.y())).collect();
        if to.x < from.x {
            corners.reverse();
        }
        let corners = [&[(0.0, from.y())], &corners[..], &[(1.0, to.y())]].concat();
        let straight = |&[(start, first), (end, last)]: &[(f64, f64); 2]| Stretch {
            span: [start, end],
            ground: [first, first.midpoint(last), last],
            clutter: 0.0,
        };
        Ok(LinkProfile {
            length: (to.x - from.x).abs(),
            heights,
            bulge: 0.0,
            zone_radius: None,
            stretches: corners.array_windows().map(straight).collect(),
        })
    }
}
