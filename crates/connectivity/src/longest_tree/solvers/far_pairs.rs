//! Farthest pairs of points, within and across regions.

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::FarthestIndex;

use crate::longest_tree::LongestTree;

/// Two points and their regions.
pub(super) struct FarPair {
    pub regions: [usize; 2],
    pub points: [Vec<f64>; 2],
}

pub(super) struct FarPairs<'a> {
    instance: &'a LongestTree,
    balls: Vec<(&'a [f64], f64, usize)>,
    index: FarthestIndex<'a>,
}

impl<'a> FarPairs<'a> {
    pub(super) fn new(instance: &'a LongestTree) -> Self {
        Self {
            instance,
            balls: instance.balls().collect(),
            index: FarthestIndex::new(instance.balls()),
        }
    }

    /// The bichromatic diameter, if there are two regions.
    pub(super) fn across_regions(&self, budget: &mut Budget) -> Option<FarPair> {
        self.diameter(|region| region, budget)
    }

    /// The diameter of all regions together, which may lie within one.
    pub(super) fn overall(&self, budget: &mut Budget) -> Option<FarPair> {
        self.diameter(|_| usize::MAX, budget)
    }

    /// The farthest pair whose second point is not in the region that `barred` gives for the first.
    /// If the budget runs out, the farthest so far.
    fn diameter(&self, barred: impl Fn(usize) -> usize, budget: &mut Budget) -> Option<FarPair> {
        let mut best = None;
        let mut length = f64::NEG_INFINITY;
        for &(center, radius, region) in &self.balls {
            let found = self.index.farthest(center, barred(region), length - radius);
            if let Some(other) = found.index {
                (best, length) = (Some((region, other)), found.distance + radius);
            }
            if budget.spend(found.work + 8).is_err() {
                break;
            }
        }
        let (first, (center, _, second)) =
            best.map(|(region, other)| (region, self.balls[other]))?;
        let point = self.instance.regions()[first].farthest(center);
        let opposite = self.instance.regions()[second].farthest(&point);
        Some(FarPair { regions: [first, second], points: [point, opposite] })
    }

    /// For each region, the greatest distance to another, and its point that attains that.
    pub(super) fn reaches(&self, budget: &mut Budget) -> Result<(Vec<f64>, Vec<Vec<f64>>), Stop> {
        let regions = self.instance.regions();
        let mut reaches = vec![(0.0_f64, 0); regions.len()];
        for &(center, radius, region) in &self.balls {
            let found = self.index.farthest(center, region, reaches[region].0 - radius);
            if let Some(other) = found.index {
                reaches[region] = (found.distance + radius, other);
            }
            budget.spend(found.work + 8)?;
        }
        let attained = regions.iter().zip(reaches);
        Ok(attained.map(|(region, (reach, to))| (reach, region.farthest(self.balls[to].0))).unzip())
    }
}
