//! The link model on a grid.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use geonetopt_api::InputError;
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::{Edge, SpanningTree};

use super::GridTowers;
use super::survey::{Peak, Profile, STEPS, passes_below_ground, survey};
use crate::certificate::CutSetting;
use crate::model::{HalfPlane, Model, Offer, Sight, Tariff};
use crate::rules::NetworkRules;
use crate::work::Work;

/// The work of finding a profile that has been kept, most of which is waiting for memory.
const LOOKUP_WORK: usize = 48;

/// The work of one sample of a survey.
const SAMPLE_WORK: usize = 8;

/// The work of a quick look at a link, which most often ends at one of the first samples.
const GLANCE_WORK: usize = 6 * SAMPLE_WORK;

/// The most profiles that a run surveys. Each keeps some hundred bytes.
const MAX_PROFILES: usize = 4_000_000;

/// What has been surveyed so far from each site. Clones of an instance share it.
#[derive(Clone, Debug)]
pub(super) struct Profiles(Arc<[Surveyed]>);

#[derive(Debug, Default)]
struct Surveyed {
    /// The profiles to sites with higher numbers.
    onward: Mutex<BTreeMap<u32, Profile>>,
    /// The sites that it can see, and the number that are in range.
    visible: OnceLock<(Arc<[u32]>, usize)>,
}

impl Profiles {
    pub(super) fn new(sites: usize) -> Self {
        Self((0..sites).map(|_| Surveyed::default()).collect())
    }
}

/// They follow from the rest of an instance.
impl PartialEq for Profiles {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl GridTowers {
    /// The profile from the site with the lower number to the other.
    fn profile(&self, [u, v]: Edge) -> Profile {
        let ends @ [low, high] = [u.min(v), u.max(v)];
        // The map is whole after any panic, as nothing but one insertion changes it.
        let kept = || self.profiles.0[low].onward.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(profile) = kept().get(&(high as u32)) {
            return profile.clone();
        }
        // The lock is not held meanwhile, so that other threads can survey from the same site.
        let profile = survey(self.grid(), &self.radio, ends.map(|site| self.places.points[site]));
        kept().insert(high as u32, profile.clone());
        profile
    }
}

pub(super) struct Line<'a> {
    profile: Profile,
    /// Whether the profile starts at the link's second end.
    is_reversed: bool,
    work: &'a Work,
}

impl<'a> Line<'a> {
    /// A link that is surveyed anew, and not kept. As for the checker, the survey starts at the site with the lower
    /// number, so both round alike.
    pub(super) fn surveyed(towers: &GridTowers, [u, v]: Edge, work: &'a Work) -> Self {
        let ends = [u.min(v), u.max(v)].map(|site| towers.sites()[site].at());
        Self { profile: survey(towers.grid(), &towers.radio, ends), is_reversed: u > v, work }
    }

    /// The share of each end's height in that of the line over a peak.
    fn weights(&self, peak: &Peak) -> [f64; 2] {
        let share = peak.share;
        if self.is_reversed { [share, 1.0 - share] } else { [1.0 - share, share] }
    }
}

impl Sight for Line<'_> {
    /// Rounded sums and products never fall as a height rises, so raising a tower never blocks a link.
    fn is_clear(&self, heights: [f64; 2]) -> bool {
        let Ok(peaks) = &self.profile else { return false };
        let blocking = peaks.iter().position(|peak| {
            let weights = self.weights(peak);
            weights[0] * heights[0] + weights[1] * heights[1] < peak.rise
        });
        self.work.add(2 + blocking.unwrap_or(peaks.len()) / 3);
        blocking.is_none()
    }

    fn estimate(&self, other: f64) -> f64 {
        let Ok(peaks) = &self.profile else { return f64::INFINITY };
        self.work.add(2 + peaks.len() / 2);
        let asked = |peak| {
            let [own, theirs] = self.weights(peak);
            (peak.rise - theirs * other) / own
        };
        peaks.iter().map(asked).fold(0.0, f64::max)
    }

    fn half_planes(&self) -> Vec<HalfPlane> {
        // `is_clear` rounds three times, which this margin covers.
        let over = |peak: &Peak| HalfPlane {
            weights: self.weights(peak),
            least: peak.rise * (1.0 - 4.0 * f64::EPSILON),
        };
        self.profile.as_deref().unwrap_or_default().iter().map(over).collect()
    }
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

    fn local_order(&self) -> Vec<usize> {
        self.places.local_order()
    }

    fn rules(&self) -> &NetworkRules {
        self.rules()
    }

    fn in_range_of(&self, site: usize) -> Vec<usize> {
        self.places.in_range_of(site)
    }

    fn nearest(&self, site: usize, count: usize, work: &Work) -> Vec<usize> {
        self.places.nearest(site, count, work)
    }

    fn is_in_range(&self, [u, v]: Edge) -> bool {
        Metric::L2.within(&self.sites()[u].at(), &self.sites()[v].at(), self.range())
    }

    fn sight<'a>(&'a self, edge: Edge, work: &'a Work) -> impl Sight {
        work.add(LOOKUP_WORK);
        Line { profile: self.profile(edge), is_reversed: edge[0] > edge[1], work }
    }

    fn survey_work(&self, edge: Edge) -> usize {
        let [from, to] = edge.map(|site| self.grid().in_cells(&self.places.points[site]));
        let crossings = ((to[0] - from[0]).abs() + (to[1] - from[1]).abs()) as usize;
        // The even steps count twice, for what a survey costs however short it is.
        2 * SAMPLE_WORK * (crossings + STEPS as usize)
    }

    fn is_plainly_blocked(&self, edge: Edge, heights: [f64; 2], work: &Work) -> bool {
        work.add(GLANCE_WORK);
        passes_below_ground(
            self.grid(),
            &self.radio,
            edge.map(|site| self.places.points[site]),
            heights,
        )
    }

    fn visible_from(&self, site: usize, work: &Work) -> Arc<[u32]> {
        let is_seen = |&other: &usize| {
            if let Some((seen, _)) = self.profiles.0[other].visible.get() {
                return seen.binary_search(&(site as u32)).is_ok();
            }
            let ends = [site, other];
            self.is_found_clear(ends, ends.map(|end| self.offer(end).most()), &Work::default())
        };
        let (seen, in_range) = self.profiles.0[site].visible.get_or_init(|| {
            let others = self.in_range_of(site);
            let mut seen: Vec<u32> =
                others.iter().copied().filter(is_seen).map(|other| other as u32).collect();
            seen.sort_unstable();
            (seen.into(), others.len())
        });
        work.add(GLANCE_WORK * in_range);
        Arc::clone(seen)
    }

    fn max_pairs(&self) -> usize {
        MAX_PROFILES
    }

    fn missing_cell(&self, edge: Edge) -> Option<[usize; 2]> {
        let is_pair = edge[0] != edge[1] && self.is_in_range(edge);
        is_pair.then(|| self.profile(edge).err())?
    }
}

impl CutSetting for GridTowers {
    fn short_links(&self) -> Result<Vec<Edge>, InputError> {
        Ok(SpanningTree::minimum(&self.places.points, Metric::L2)?.edges())
    }
}
