//! The points of the regions that a longest tree can use, and the farthest pairs among them.

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::{FarthestIndex, Region};

use super::Incumbent;
use crate::longest_tree::verify::choices::{Ball, extremes};
use crate::longest_tree::verify::spanning::{QUERY_WORK, rounding_margin};
use crate::longest_tree::{LongestTree, Witness};

/// The regions in one parallel job, which then takes far longer than handing it to a thread.
const REGIONS_PER_JOB: usize = 256;

/// The point of a ball that is farthest from `query`.
pub(super) fn far_side((center, radius, _): Ball, query: &[f64]) -> Vec<f64> {
    if radius == 0.0 { center.to_vec() } else { Region::ball(center, radius).farthest(query) }
}

/// Two points and their regions.
pub(super) struct FarPair {
    pub regions: [usize; 2],
    pub points: [Vec<f64>; 2],
}

/// The regions' [`extremes`], with an index of them.
pub(super) struct Extremes<'a> {
    pub instance: &'a LongestTree,
    /// Region by region.
    pub balls: Vec<Ball<'a>>,
    /// Where each region's balls begin, and where the last one's end.
    pub starts: Vec<usize>,
    index: FarthestIndex<'a>,
    /// The instance's [allowance](LongestTree::allowance), which every bound must add.
    pub allowance: f64,
}

impl<'a> Extremes<'a> {
    pub(super) fn new(instance: &'a LongestTree) -> Self {
        let (balls, starts) = extremes(instance);
        let index = FarthestIndex::new(balls.iter().copied());
        Self { instance, balls, starts, index, allowance: instance.allowance() }
    }

    /// The balls of one region.
    pub(super) fn of(&self, region: usize) -> &[Ball<'a>] {
        &self.balls[self.starts[region]..self.starts[region + 1]]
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
            if budget.spend(found.work + QUERY_WORK).is_err() {
                break;
            }
        }
        let (first, (center, _, second)) =
            best.map(|(region, other)| (region, self.balls[other]))?;
        let point = self.instance.regions()[first].farthest(center);
        let opposite = self.instance.regions()[second].farthest(&point);
        Some(FarPair { regions: [first, second], points: [point, opposite] })
    }

    /// A region's greatest distance to another, and its point that attains that.
    fn reach(&self, region: usize, budget: &mut Budget) -> Result<(f64, Vec<f64>), Stop> {
        let own = self.of(region);
        let (mut reach, mut pair) = (0.0, [own[0]; 2]);
        for &ball @ (center, radius, _) in own {
            let found = self.index.farthest(center, region, reach - radius);
            if let Some(other) = found.index {
                (reach, pair) = (found.distance + radius, [ball, self.balls[other]]);
            }
            budget.spend(found.work + QUERY_WORK)?;
        }
        Ok((reach, far_side(pair[0], pair[1].0)))
    }
}

/// Offers the reaches as the witness, which states why they give a bound. Returns each region's point of
/// greatest reach.
pub(super) fn offer_reaches(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Vec<Vec<f64>>, Stop> {
    let (extremes, count) = (best.setup, best.instance.regions().len());
    let jobs = (0..count).step_by(REGIONS_PER_JOB).collect();
    let found = budget.try_map(jobs, |first, budget| {
        let regions = first..count.min(first + REGIONS_PER_JOB);
        regions.map(|region| extremes.reach(region, budget)).collect::<Result<Vec<_>, _>>()
    })?;
    let (reaches, points): (Vec<f64>, Vec<_>) = found.into_iter().flatten().unzip();
    let sum = reaches.iter().sum::<f64>() - reaches.iter().copied().fold(0.0, f64::max);
    let bound = sum * rounding_margin(best.instance) + extremes.allowance;
    best.offer_witness(bound, Witness::Reaches { reaches });
    Ok(points)
}
