//! Questions about one link on a grid.

use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::Edge;

use super::links::Line;
use super::{ElevationGrid, GridTowers};
use crate::link_profile::{LinkProfile, Stretch};
use crate::queries::{check_query, is_link_clear, least_clear_height};
use crate::work::Work;

impl GridTowers {
    /// Whether two sites are in range, and see each other from towers of these heights, as the checker decides it.
    /// The heights need not be on offer. Each call surveys the link, in time linear in the cells that it crosses.
    ///
    /// ```
    /// use geonetopt::prelude::*;
    ///
    /// // A ridge of 20 m, midway between two sites.
    /// let ground = ElevationGrid::new([0.0, 0.0], [1000.0, 1000.0], [[100.0, 120.0, 100.0]])?;
    /// let towers = GridTowers::new(ground, [[500.0, 500.0], [2500.0, 500.0]].map(GridSite::new), 5000.0)?;
    /// assert!(!towers.is_link_clear([0, 1], [25.0, 10.0])?);
    /// assert_eq!(towers.least_clear_height([0, 1], 10.0)?.map(f64::round), Some(30.0));
    ///
    /// let worst = towers.link_profile([0, 1], [25.0, 10.0])?.least_clearance();
    /// assert_eq!((worst.distance, (10.0 * worst.clearance()).round()), (1000.0, -26.0));
    /// # Ok::<(), geonetopt::InputError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the link does not join two different sites, or a height is negative or outside the
    /// [limits](geonetopt_geom_core::limits).
    pub fn is_link_clear(&self, link: Edge, heights: [f64; 2]) -> Result<bool, InputError> {
        let work = Work::default();
        is_link_clear(self, link, heights, || Line::surveyed(self, link, &work))
    }

    /// The least height at the link's first site that sees a tower of height `other` at its second, whether it is
    /// on offer or not. `None` if the sites are out of range, the link crosses a cell without data, or the other
    /// tower is lower than the clutter at its foot.
    ///
    /// # Errors
    ///
    /// As for [`Self::is_link_clear`].
    pub fn least_clear_height(&self, link: Edge, other: f64) -> Result<Option<f64>, InputError> {
        let work = Work::default();
        least_clear_height(self, link, other, || Line::surveyed(self, link, &work))
    }

    /// What lies under a link, and the room that towers of these heights leave above it. The link need not be in
    /// range or clear.
    ///
    /// # Errors
    ///
    /// As for [`Self::is_link_clear`], and if the link crosses a cell without data.
    pub fn link_profile(&self, link: Edge, heights: [f64; 2]) -> Result<LinkProfile, InputError> {
        check_query(self, link, heights)?;
        let (grid, radio, ends) =
            (self.grid(), &self.radio, link.map(|site| self.sites()[site].at()));
        let (length, [from, to]) =
            (Metric::L2.length(&ends[0], &ends[1]), ends.map(|end| grid.in_cells(&end)));
        let ground = |share: f64| {
            grid.ground([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])))
                .map_err(|[row, column]| Fault::NoData { row, column }.at("link"))
        };
        let stretch = |&[start, end]: &[f64; 2]| {
            let middle = start.midpoint(end);
            Ok(Stretch {
                span: [start, end],
                ground: [ground(start)?, ground(middle)?, ground(end)?],
                clutter: radio.clutter_height(length, middle),
            })
        };
        // The ground is bilinear between lines of cell centres, and so a parabola along a straight link. Equal
        // breaks are kept: if the clearings meet, the clutter stands on the stretch of no length between them.
        let crossings = [0, 1].map(|axis| ElevationGrid::crossings(from[axis], to[axis]));
        let mut breaks = [&[0.0, 1.0], &crossings[0][..], &crossings[1]].concat();
        breaks.extend(radio.cluttered(length).into_iter().filter(|_| radio.clutter.height > 0.0));
        breaks.sort_by(f64::total_cmp);
        Ok(LinkProfile {
            length,
            heights,
            bulge: radio.bulge(length, 0.5),
            zone_radius: radio.fresnel.map(|zone| zone.radius(length, 0.5)),
            stretches: breaks.array_windows().map(stretch).collect::<Result<_, InputError>>()?,
        })
    }
}
