//! The link model: which sites are in range, and at which heights they see each other.

use std::ops::Range;

use geonetopt_geom_core::limits::MAX_LENGTH;
use geonetopt_geom_core::{Exact, Metric, Point, least_length};

use super::Site;
use super::profile::{Profile, Spot};
use super::skyline::Skyline;

/// The sites on their terrain. Here a site is named by its *rank*, from left to right.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Sight {
    pub profile: Profile,
    skyline: Skyline,
    /// For each rank, the site's index in the instance; and the reverse.
    pub sites: Vec<usize>,
    pub ranks: Vec<usize>,
    grounds: Vec<Spot>,
    /// Each site's heights in rising order from zero, unless it offers any.
    offers: Vec<Option<Vec<f64>>>,
    /// The ranks in range of each, itself included.
    reaches: Vec<Range<usize>>,
}

impl Sight {
    pub(super) fn new(profile: Profile, all: &[Site], range: Option<f64>) -> Self {
        let mut sites: Vec<usize> = (0..all.len()).collect();
        sites.sort_by(|&a, &b| all[a].x().total_cmp(&all[b].x()));
        let mut ranks = vec![0; all.len()];
        sites.iter().enumerate().for_each(|(rank, &site)| ranks[site] = rank);

        let grounds: Vec<Spot> = sites.iter().map(|&site| profile.ground(all[site].x())).collect();
        let rising = |listed: &[f64]| {
            let mut heights: Vec<f64> =
                listed.iter().map(|height| height.abs()).chain([0.0]).collect();
            heights.sort_by(f64::total_cmp);
            heights.dedup();
            heights
        };
        let offers = sites.iter().map(|&site| all[site].heights().map(rising)).collect();
        let reach = |from: &Spot| {
            let near = |to: &Spot| {
                range.is_none_or(|range| {
                    Metric::LInf.within(&Point::new(from.x, 0.0), &Point::new(to.x, 0.0), range)
                })
            };
            grounds.partition_point(|to| to.x < from.x && !near(to))
                ..grounds.partition_point(|to| to.x < from.x || near(to))
        };
        let reaches = grounds.iter().map(reach).collect();
        Self { skyline: Skyline::new(&profile), profile, sites, ranks, grounds, offers, reaches }
    }

    pub(super) fn len(&self) -> usize {
        self.sites.len()
    }

    pub(super) fn top(&self, rank: usize, height: f64) -> Spot {
        self.grounds[rank].raised(height)
    }

    pub(super) fn offers(&self, rank: usize) -> Option<&[f64]> {
        self.offers[rank].as_deref()
    }

    pub(super) fn tallest(&self, rank: usize) -> f64 {
        self.offers(rank).and_then(|heights| heights.last().copied()).unwrap_or(MAX_LENGTH)
    }

    pub(super) fn reach(&self, rank: usize) -> Range<usize> {
        self.reaches[rank].clone()
    }

    /// The ranks of the sites whose x lies in the closed interval.
    pub(super) fn ranks_within(&self, [from, to]: [f64; 2]) -> Range<usize> {
        self.grounds.partition_point(|spot| spot.x < from)
            ..self.grounds.partition_point(|spot| spot.x <= to)
    }

    /// A vertex that blocks the line between two tops, if any does.
    pub(super) fn blocker(&self, a: &Spot, b: &Spot) -> Option<usize> {
        let horizon = self.horizon(a, None, self.profile.between(a, b));
        horizon.filter(|&vertex| self.profile.rises_above(vertex, a, b))
    }

    /// Of `horizon` and further `vertices` on the same side, the one that looks highest from `eye`.
    pub(super) fn horizon(
        &self,
        eye: &Spot,
        horizon: Option<usize>,
        vertices: Range<usize>,
    ) -> Option<usize> {
        self.skyline.horizon(&self.profile, eye, horizon, vertices)
    }

    /// The least height on offer at which a site is seen from `eye` over its horizon.
    pub(super) fn height_over(
        &self,
        rank: usize,
        eye: &Spot,
        horizon: Option<usize>,
    ) -> Option<f64> {
        let Some(vertex) = horizon else { return Some(0.0) };
        let hidden = |height: f64| self.profile.rises_above(vertex, eye, &self.top(rank, height));
        if let Some(heights) = self.offers(rank) {
            return heights.get(heights.partition_point(|&height| hidden(height))).copied();
        }
        let (peak, ground) = (self.profile.vertex(vertex), &self.grounds[rank]);
        let line = eye.y() + (peak.y() - eye.y()) * (ground.x - eye.x) / (peak.x - eye.x);
        least_length(line - ground.y(), |height| !hidden(height))
    }

    /// The least height on offer at which a site sees a tower of `height` at `other`.
    pub(super) fn least_height(&self, rank: usize, other: usize, height: f64) -> Option<f64> {
        let eye = self.top(other, height);
        self.height_over(rank, &eye, self.horizon(&eye, None, self.vertices_between(rank, other)))
    }

    pub(super) fn vertices_between(&self, a: usize, b: usize) -> Range<usize> {
        self.profile.between(&self.grounds[a], &self.grounds[b])
    }

    /// The pairs in range of a site inside the stretch and one outside, near the borders first.
    pub(super) fn pairs_leaving(
        &self,
        Range { start, end }: Range<usize>,
    ) -> impl Iterator<Item = [usize; 2]> + '_ {
        let (before, after) = if start < end {
            (self.reaches[start].start..start, end..self.reaches[end - 1].end)
        } else {
            (0..0, 0..0)
        };
        let left = before.rev().flat_map(move |out| {
            (start..end.min(self.reaches[out].end)).map(move |rank| [rank, out])
        });
        let right = after.flat_map(move |out| {
            (start.max(self.reaches[out].start)..end).rev().map(move |rank| [rank, out])
        });
        left.chain(right)
    }

    /// The least of `cap` and a total height below which two sites cannot see each other.
    pub(super) fn link_floor(&self, [a, b]: [usize; 2], cap: f64) -> f64 {
        let listed = [[a, b], [b, a]]
            .into_iter()
            .find_map(|[own, other]| Some((own, other, self.offers(own)?)));
        let Some((own, other, heights)) = listed else {
            return self.free_link_floor(a, b).min(cap);
        };
        let mut floor = cap;
        for &height in heights {
            if height < floor
                && let Some(needed) = self.least_height(other, own, height)
            {
                // Where any height is on offer, `needed` has been rounded up.
                let needed =
                    if self.offers(other).is_some() { needed } else { needed.next_down().max(0.0) };
                floor = floor.min((Exact::from(height) + needed).round_down());
            }
        }
        floor
    }

    /// A vertex above the chord is cleared most cheaply from the end nearer to it.
    fn free_link_floor(&self, a: usize, b: usize) -> f64 {
        let (from, to) = (&self.grounds[a], &self.grounds[b]);
        let floor = |peak: Spot| {
            let (share, rest) =
                ((peak.x - from.x) / (to.x - from.x), (to.x - peak.x) / (to.x - from.x));
            let deficit = peak.y() - (rest * from.y() + share * to.y());
            (deficit - peak.error() - from.error() - to.error()) / share.max(rest)
                * (1.0 - Metric::error(2))
        };
        self.vertices_between(a, b)
            .map(|vertex| floor(self.profile.vertex(vertex)))
            .fold(0.0, f64::max)
    }
}
