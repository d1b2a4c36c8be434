//! The canonical line-of-sight disks of section 3.1.1, as facilities.

use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::Metric;
use geonetopt_lp_primal_dual::Facilities;

use crate::model::Model;
use crate::plane::Towers;

const MAX_PAIRS: usize = 10_000_000;

/// A tall tower, which sees the ground within a disk.
#[derive(Clone, Copy)]
pub(in crate::plane::solvers) struct Disk {
    pub site: usize,
    pub height: f64,
}

/// At each site: a tower of the obstacles' height, and one that just sees each site in range.
pub(in crate::plane::solvers) struct Disks<'a> {
    pub instance: &'a Towers,
    /// For each site, the others in range with their distances, nearest first.
    pub near: Vec<Vec<(usize, f64)>>,
    pub all: Vec<Disk>,
}

impl<'a> Disks<'a> {
    pub(super) fn new(instance: &'a Towers, budget: &mut Budget) -> Result<Self, SolveError> {
        let points = instance.points();
        let mut disks = Self { instance, near: Vec::new(), all: Vec::new() };
        let mut ends = 0;
        for site in 0..points.len() {
            let with_distance =
                |other: usize| (other, Metric::L2.length(&points[site], &points[other]));
            let mut near: Vec<_> =
                instance.in_range_of(site).into_iter().map(with_distance).collect();
            ends += near.len();
            if ends > 2 * MAX_PAIRS {
                return Err(SolveError::TooLarge {
                    what: "pairs of sites in range",
                    limit: MAX_PAIRS,
                });
            }
            budget.spend(32 * near.len())?;
            near.sort_unstable_by_key(|&(other, distance)| (distance.to_bits(), other));
            let mut heights: Vec<f64> =
                disks.heights(near.iter().map(|&(_, distance)| distance)).collect();
            heights.dedup();
            disks.all.extend(heights.into_iter().map(|height| Disk { site, height }));
            disks.near.push(near);
        }
        Ok(disks)
    }

    /// The heights worth trying for a tall tower that serves sites at these distances.
    pub(super) fn heights<I: Iterator<Item = f64>>(
        &self,
        distances: I,
    ) -> impl Iterator<Item = f64> + use<I> {
        let obstacles = self.instance.obstacles();
        [obstacles.height]
            .into_iter()
            .chain(distances.map(move |distance| obstacles.tall_height(distance)))
    }

    /// The cost of the short tower that sees a tall one of this height at this distance.
    pub(super) fn short_cost(&self, distance: f64, tall: f64) -> f64 {
        self.instance.cost(self.instance.obstacles().short_height(distance, tall))
    }

    pub(super) fn distance(&self, a: usize, b: usize) -> f64 {
        Metric::L2.length(&self.instance.points()[a], &self.instance.points()[b])
    }
}

impl Facilities for Disks<'_> {
    fn client_count(&self) -> usize {
        self.near.len()
    }

    fn facility_count(&self) -> usize {
        self.all.len()
    }

    fn opening_cost(&self, disk: usize) -> f64 {
        self.instance.cost(self.all[disk].height)
    }

    fn links(&self, disk: usize) -> impl Iterator<Item = (usize, f64)> {
        let Disk { site, height } = self.all[disk];
        let others = self.near[site]
            .iter()
            .map(move |&(other, distance)| (other, self.short_cost(distance, height)));
        [(site, 0.0)].into_iter().chain(others)
    }
}
