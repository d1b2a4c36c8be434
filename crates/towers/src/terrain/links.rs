//! The link model on a terrain.

use std::cell::Cell;
use std::ops::Range;

use geonetopt_api::InputError;
use geonetopt_geom_core::limits::MAX_LENGTH;
use geonetopt_geom_core::{Metric, Point};
use geonetopt_graph_algos::Edge;

use super::profile::{Profile, Spot};
use super::skyline::Skyline;
use super::{Site, TerrainTowers};
use crate::certificate::CutSetting;
use crate::model::{HalfPlane, Model, Offer, Sight, rising};
use crate::rules::NetworkRules;
use crate::work::Work;

/// The work of merging the sites to the left with those to the right, for each.
const MERGE_WORK: usize = 4;

/// The sites on their terrain.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Scene {
    pub profile: Profile,
    skyline: Skyline,
    grounds: Vec<Spot>,
    /// Each site's heights in rising order from zero, unless it offers any.
    offers: Vec<Option<Vec<f64>>>,
    /// The sites from left to right, and for each site the part of that order that is in range.
    order: Vec<usize>,
    reaches: Vec<Range<usize>>,
    range: Option<f64>,
}

fn spans(range: Option<f64>, a: &Spot, b: &Spot) -> bool {
    range.is_none_or(|range| {
        Metric::LInf.within(&Point::new(a.x, 0.0), &Point::new(b.x, 0.0), range)
    })
}

impl Scene {
    pub(super) fn new(profile: Profile, sites: &[Site], range: Option<f64>) -> Self {
        let grounds: Vec<Spot> = sites.iter().map(|site| profile.ground(site.x())).collect();
        let mut order: Vec<usize> = (0..sites.len()).collect();
        // Adding zero makes −0 and 0 one place.
        order.sort_by(|&a, &b| (grounds[a].x + 0.0).total_cmp(&(grounds[b].x + 0.0)));
        let reach = |from: &Spot| {
            let (is_left, is_near) = (
                |site: usize| grounds[site].x < from.x,
                |site: usize| spans(range, from, &grounds[site]),
            );
            order.partition_point(|&site| is_left(site) && !is_near(site))
                ..order.partition_point(|&site| is_left(site) || is_near(site))
        };
        let reaches = grounds.iter().map(reach).collect();
        let offers =
            sites.iter().map(|site| site.heights().map(|listed| rising(0.0, listed))).collect();
        Self { skyline: Skyline::new(&profile), profile, grounds, offers, order, reaches, range }
    }
}

/// The line of sight between two sites, as it is seen from the second.
struct Line<'a> {
    scene: &'a Scene,
    grounds: [&'a Spot; 2],
    /// The last height of the eye, and its horizon. A search for the least height at the first site asks for
    /// the same again and again.
    last: Cell<Option<(f64, Option<usize>)>>,
    work: &'a Work,
}

impl Line<'_> {
    /// The top of the second site's tower, and the vertex between the sites that looks highest from there.
    fn horizon(&self, height: f64) -> (Spot, Option<usize>) {
        let (Scene { profile, skyline, .. }, eye) = (self.scene, self.grounds[1].raised(height));
        let search = || {
            (
                height,
                skyline.horizon(profile, &eye, profile.between(&eye, self.grounds[0]), self.work),
            )
        };
        let found = self.last.get().filter(|last| last.0 == height).unwrap_or_else(search);
        self.last.set(Some(found));
        self.work.add(1);
        (eye, found.1)
    }
}

impl Sight for Line<'_> {
    fn is_clear(&self, heights: [f64; 2]) -> bool {
        let ((eye, horizon), top) = (self.horizon(heights[1]), self.grounds[0].raised(heights[0]));
        horizon.is_none_or(|vertex| !self.scene.profile.rises_above(vertex, &eye, &top, self.work))
    }

    fn estimate(&self, other: f64) -> f64 {
        let ((eye, horizon), ground) = (self.horizon(other), self.grounds[0]);
        horizon.map_or(0.0, |vertex| {
            let peak = self.scene.profile.vertex(vertex);
            eye.y() + (peak.y() - eye.y()) * (ground.x - eye.x) / (peak.x - eye.x) - ground.y()
        })
    }

    fn half_planes(&self) -> Vec<HalfPlane> {
        let (Scene { profile, skyline, .. }, [from, to]) = (self.scene, self.grounds);
        let over = |peak: Spot| {
            let weights = [to.x - peak.x, peak.x - from.x].map(|width| width / (to.x - from.x));
            let deficit = peak.y() - (weights[0] * from.y() + weights[1] * to.y());
            HalfPlane { weights, least: deficit - peak.error() - from.error() - to.error() }
        };
        skyline
            .ridge(profile, profile.between(from, to), self.work)
            .map(|vertex| over(profile.vertex(vertex)))
            .collect()
    }
}

impl Model for TerrainTowers {
    fn len(&self) -> usize {
        self.scene.grounds.len()
    }

    fn offer(&self, site: usize) -> Offer<'_> {
        self.scene.offers[site].as_deref().map_or(Offer::Between(0.0, MAX_LENGTH), Offer::Listed)
    }

    fn local_order(&self) -> Vec<usize> {
        self.scene.order.clone()
    }

    fn rules(&self) -> &NetworkRules {
        self.rules()
    }

    fn in_range_of(&self, site: usize) -> Vec<usize> {
        let in_range = &self.scene.order[self.scene.reaches[site].clone()];
        in_range.iter().copied().filter(|&other| other != site).collect()
    }

    fn nearest(&self, site: usize, count: usize, work: &Work) -> Vec<usize> {
        let Scene { grounds, order, reaches, .. } = &self.scene;
        let in_range = &order[reaches[site].clone()];
        // The order breaks ties by number, so this finds the site itself.
        let own =
            in_range.partition_point(|&other| (grounds[other].x, other) < (grounds[site].x, site));
        let left = in_range[..own].iter().rev().take(count);
        let mut others: Vec<usize> =
            left.chain(in_range[own + 1..].iter().take(count)).copied().collect();
        let distance = |other: usize| (grounds[other].x - grounds[site].x).abs();
        others.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        work.add(MERGE_WORK * others.len());
        others.truncate(count);
        others
    }

    fn is_in_range(&self, [u, v]: Edge) -> bool {
        spans(self.scene.range, &self.scene.grounds[u], &self.scene.grounds[v])
    }

    fn sight<'a>(&'a self, edge: Edge, work: &'a Work) -> impl Sight {
        let grounds = edge.map(|site| &self.scene.grounds[site]);
        Line { scene: &self.scene, grounds, last: Cell::new(None), work }
    }
}

impl CutSetting for TerrainTowers {
    fn short_links(&self) -> Result<Vec<Edge>, InputError> {
        Ok(self.scene.order.windows(2).map(|pair| [pair[0], pair[1]]).collect())
    }
}
