//! The link model on a grid.

use std::sync::OnceLock;

use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::Edge;

use super::{ElevationGrid, GridTowers};
use crate::model::{HalfPlane, Model, Offer, Tariff, others_near};

/// How far a line may cut a sample, in metres.
const GRAZE: f64 = 1e-9;

/// Every profile is sampled at the ends of this many even steps.
const STEPS: u32 = 16;

/// A sample of a link's profile: how far it rises above the line between the feet of the towers.
#[derive(Clone, Copy, Debug)]
struct Peak {
    /// The share of the way from the site with the lower number.
    share: f64,
    rise: f64,
}

impl Peak {
    fn weights(self, [u, v]: Edge) -> [f64; 2] {
        if u < v { [1.0 - self.share, self.share] } else { [self.share, 1.0 - self.share] }
    }
}

/// The peaks that a line can touch from above, or the row and column of a cell without data.
type Profile = Result<Box<[Peak]>, [usize; 2]>;

/// A site's profiles toward the sites in range with higher numbers, in their order.
type Fan = Vec<(usize, OnceLock<Profile>)>;

/// The profiles that have been needed so far.
#[derive(Clone, Debug)]
pub(super) struct Profiles(Vec<OnceLock<Fan>>);

impl Profiles {
    pub(super) fn new(sites: usize) -> Self {
        Self(vec![OnceLock::new(); sites])
    }
}

/// They follow from the rest of an instance.
impl PartialEq for Profiles {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl GridTowers {
    /// `None` unless the ends are two sites in range.
    fn profile(&self, [u, v]: Edge) -> Option<&Profile> {
        let (low, high) = (u.min(v), u.max(v));
        let fan = self.profiles.0[low].get_or_init(|| {
            let mut fan: Fan = self
                .in_range_of(low)
                .into_iter()
                .filter(|&other| other > low)
                .map(|other| (other, OnceLock::new()))
                .collect();
            fan.sort_unstable_by_key(|entry| entry.0);
            fan
        });
        let place = fan.binary_search_by_key(&high, |entry| entry.0).ok()?;
        Some(fan[place].1.get_or_init(|| self.survey([low, high])))
    }

    fn peaks(&self, edge: Edge) -> Option<&[Peak]> {
        self.profile(edge)?.as_deref().ok()
    }

    fn survey(&self, edge: Edge) -> Profile {
        let (grid, ends) = (self.grid(), edge.map(|site| self.sites()[site].at()));
        let (length, [from, to]) =
            (Metric::L2.length(&ends[0], &ends[1]), ends.map(|end| grid.in_cells(&end)));
        let mut shares: Vec<f64> = ElevationGrid::crossings(from, to).chain([0.0, 1.0]).collect();
        shares.sort_by(f64::total_cmp);
        let midway: Vec<f64> = shares.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        shares.extend(midway.into_iter().chain(self.radio.cluttered(length)));
        shares.extend((1..STEPS).map(|step| f64::from(step) / f64::from(STEPS)));
        shares.sort_by(f64::total_cmp);
        shares.dedup();

        let feet = [grid.ground(from)?, grid.ground(to)?];
        let mut hull: Vec<Peak> = Vec::new();
        for share in shares {
            let along = |start: f64, end: f64| start + share * (end - start);
            let ground = grid.ground([0, 1].map(|axis| along(from[axis], to[axis])))?;
            let rise =
                ground - along(feet[0], feet[1]) + self.radio.headroom(length, share) - GRAZE;
            if rise > 0.0 {
                while let [.., a, b] = hull[..]
                    && (b.share - a.share) * (rise - a.rise)
                        >= (b.rise - a.rise) * (share - a.share)
                {
                    hull.pop();
                }
                hull.push(Peak { share, rise });
            }
        }
        Ok(hull.into())
    }
}

/// Rounded sums and products never fall as a height rises, so raising a tower never blocks a link.
fn clears(peaks: &[Peak], edge: Edge, heights: [f64; 2]) -> bool {
    peaks.iter().all(|peak| {
        let weights = peak.weights(edge);
        weights[0] * heights[0] + weights[1] * heights[1] >= peak.rise
    })
}

impl Model for GridTowers {
    fn len(&self) -> usize {
        self.offers.len()
    }

    fn offer(&self, site: usize) -> Offer<'_> {
        match (self.sites()[site].heights(), &self.offers[site][..]) {
            (None, &[least, most]) => Offer::Between(least, most),
            (_, heights) => Offer::Listed(heights),
        }
    }

    fn tariff(&self) -> Tariff {
        self.tariff
    }

    fn in_range_of(&self, site: usize) -> Vec<usize> {
        others_near(&self.graph, site)
    }

    fn is_in_range(&self, [u, v]: Edge) -> bool {
        Metric::L2.within(&self.sites()[u].at(), &self.sites()[v].at(), self.range())
    }

    fn is_clear(&self, edge: Edge, heights: [f64; 2]) -> bool {
        self.peaks(edge).is_some_and(|peaks| clears(peaks, edge, heights))
    }

    fn least_height(&self, site: usize, other: usize, height: f64) -> Option<f64> {
        let (edge, offer) = ([site, other], self.offer(site));
        let peaks = self.peaks(edge).filter(|peaks| clears(peaks, edge, [offer.most(), height]))?;
        let asked =
            |peak: &Peak| (peak.rise - peak.weights(edge)[1] * height) / peak.weights(edge)[0];
        offer.least_that(
            || peaks.iter().map(asked).fold(0.0, f64::max),
            |own| clears(peaks, edge, [own, height]),
        )
    }

    fn half_planes(&self, edge: Edge) -> Vec<HalfPlane> {
        let over = |peak: &Peak| HalfPlane {
            weights: peak.weights(edge),
            least: peak.rise * (1.0 - 4.0 * f64::EPSILON),
        };
        self.peaks(edge).unwrap_or_default().iter().map(over).collect()
    }

    #[expect(clippy::cast_sign_loss, reason = "lengths are not negative")]
    fn pair_effort(&self) -> usize {
        let crossed = [0, 1].map(|axis| {
            ((self.range() / self.grid().cell_size()[axis]) as usize)
                .min(self.grid().counts()[axis])
        });
        8 * (STEPS as usize + crossed[0] + crossed[1])
    }

    fn missing_cell(&self, edge: Edge) -> Option<[usize; 2]> {
        self.profile(edge)?.as_ref().err().copied()
    }
}
