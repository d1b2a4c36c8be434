//! The link model that all settings share.

use std::sync::Arc;

use geonetopt_api::InputError;
use geonetopt_geom_core::Exact;
use geonetopt_geom_core::limits::{MIN_LENGTH, check_length};
use geonetopt_graph_algos::{Edge, Graph};

use crate::rules::{NO_RULES, NetworkRules};
use crate::work::Work;

/// Whole costs up to this add up exactly, two for each of the most sites that an instance can have.
const MAX_WHOLE: f64 = 2e8;

/// What a tower costs, by the height that is added to what stands already.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tariff {
    pub per_height: f64,
    pub per_tower: f64,
}

impl Tariff {
    pub(crate) const HEIGHT: Self = Self { per_height: 1.0, per_tower: 0.0 };

    pub(crate) fn with_per_height(self, cost: f64) -> Result<Self, InputError> {
        Ok(Self {
            per_height: check_length(cost).map_err(|fault| fault.at("cost_per_height"))?,
            ..self
        })
    }

    pub(crate) fn with_per_tower(self, cost: f64) -> Result<Self, InputError> {
        Ok(Self {
            per_tower: check_length(cost).map_err(|fault| fault.at("cost_per_tower"))?,
            ..self
        })
    }

    /// About the cost.
    pub(crate) fn cost(self, added: f64) -> f64 {
        if added > 0.0 { self.per_height * added + self.per_tower } else { 0.0 }
    }

    pub(crate) fn exact_cost(self, base: f64, height: f64) -> Exact {
        if height > base {
            Exact::difference(height, base) * self.per_height + self.per_tower
        } else {
            Exact::default()
        }
    }
}

/// The heights that a site offers. The least is free.
#[derive(Clone, Copy)]
pub(crate) enum Offer<'a> {
    /// In rising order, and not empty.
    Listed(&'a [f64]),
    Between(f64, f64),
}

impl Offer<'_> {
    pub(crate) fn least(self) -> f64 {
        match self {
            Self::Listed(heights) => heights[0],
            Self::Between(least, _) => least,
        }
    }

    pub(crate) fn most(self) -> f64 {
        match self {
            Self::Listed(heights) => heights[heights.len() - 1],
            Self::Between(_, most) => most,
        }
    }

    pub(crate) fn holds(self, height: f64) -> bool {
        match self {
            Self::Listed(_) => self.at_most(height) == height,
            Self::Between(least, most) => (least..=most).contains(&height),
        }
    }

    /// The least height on offer that is not below `height`.
    pub(crate) fn at_least(self, height: f64) -> Option<f64> {
        self.least_that(|| height, |own| own >= height)
    }

    /// The greatest height on offer that is not above `height`, or else the least.
    pub(crate) fn at_most(self, height: f64) -> f64 {
        match self {
            Self::Listed(heights) => heights[heights[1..].partition_point(|&own| own <= height)],
            Self::Between(least, _) if height < MIN_LENGTH => least,
            Self::Between(least, most) => height.clamp(least, most),
        }
    }

    /// The least height on offer above `height`.
    pub(crate) fn above(self, height: f64) -> Option<f64> {
        self.at_least(height.next_up())
    }

    /// For levels that start at `floors`, the greatest height on offer within each.
    pub(crate) fn ceilings(self, floors: &[f64]) -> Vec<f64> {
        let below = |&next: &f64| match self {
            Self::Listed(heights) => heights[heights.partition_point(|&own| own < next) - 1],
            Self::Between(..) if next <= MIN_LENGTH => 0.0,
            Self::Between(..) => next.next_down(),
        };
        floors[1..].iter().map(below).chain([self.most()]).collect()
    }

    /// The least height on offer that is `enough`, given an estimate of where that starts.
    pub(crate) fn least_that(
        self,
        estimate: impl FnOnce() -> f64,
        enough: impl Fn(f64) -> bool,
    ) -> Option<f64> {
        match self {
            Self::Listed(heights) => {
                heights.get(heights.partition_point(|&height| !enough(height))).copied()
            }
            Self::Between(least, most) => geonetopt_geom_core::least_length(estimate(), enough)
                .map(|height| height.max(least))
                .filter(|&height| height <= most),
        }
    }
}

/// The least height and the listed ones above it, in rising order and without repeats.
pub(crate) fn rising(least: f64, listed: &[f64]) -> Vec<f64> {
    let mut heights: Vec<f64> =
        listed.iter().copied().filter(|&height| height > least).chain([least]).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    heights
}

/// `weights[0] · h₀ + weights[1] · h₁ ≥ least`, with weights that are not negative and add up to about 1.
#[derive(Clone, Copy)]
pub(crate) struct HalfPlane {
    pub weights: [f64; 2],
    pub least: f64,
}

/// The line of sight between two sites in range. Raising a tower never blocks it.
pub(crate) trait Sight {
    /// Whether towers of these heights see each other, exactly.
    fn is_clear(&self, heights: [f64; 2]) -> bool;

    /// About the least height at the first end that sees a tower of height `other` at the second, whether it is
    /// on offer or not. It may be negative or infinite.
    fn estimate(&self, other: f64) -> f64;

    /// Inequalities that all clear heights meet, and that only heights within rounding of clear ones meet
    /// together. A setting with listed heights only, or with an exact program of its own, needs none.
    fn half_planes(&self) -> Vec<HalfPlane> {
        Vec::new()
    }

    /// The least height of `offer` at the first end that sees a tower of height `other` at the second, exactly.
    fn least_height(&self, offer: Offer, other: f64) -> Option<f64> {
        offer.least_that(|| self.estimate(other), |own| self.is_clear([own, other]))
    }
}

/// Sites, and the heights at which two of them see each other.
pub(crate) trait Model: Sync {
    fn len(&self) -> usize;

    fn offer(&self, site: usize) -> Offer<'_>;

    fn tariff(&self) -> Tariff {
        Tariff::HEIGHT
    }

    fn rules(&self) -> &NetworkRules {
        &NO_RULES
    }

    /// All sites, in an order in which near ones tend to be close. Going through a large instance in this order is
    /// several times as fast, because what one site reads is still in the cache for the next.
    fn local_order(&self) -> Vec<usize> {
        (0..self.len()).collect()
    }

    /// The other sites in range, in any order.
    fn in_range_of(&self, site: usize) -> Vec<usize>;

    /// Up to `count` other sites in range, nearest first.
    fn nearest(&self, site: usize, count: usize, work: &Work) -> Vec<usize>;

    fn is_in_range(&self, edge: Edge) -> bool;

    /// For two sites in range. Its queries add to `work`.
    fn sight<'a>(&'a self, edge: Edge, work: &'a Work) -> impl Sight;

    /// The further work of the first [`sight`](Self::sight) of a pair. It is counted apart, because an instance
    /// may keep what it has surveyed, and a run must not depend on the runs before it.
    fn survey_work(&self, _: Edge) -> usize {
        0
    }

    /// Whether a quick look, which needs no survey, finds a link blocked at these heights.
    fn is_plainly_blocked(&self, _: Edge, _heights: [f64; 2], _: &Work) -> bool {
        false
    }

    /// Whether a link that may not have been surveyed is clear. A quick look comes first, and the survey counts as work
    /// only if that does not decide.
    fn is_found_clear(&self, edge: Edge, heights: [f64; 2], work: &Work) -> bool {
        !self.is_plainly_blocked(edge, heights, work) && {
            work.add(self.survey_work(edge));
            self.sight(edge, work).is_clear(heights)
        }
    }

    /// The sites that a site sees if both build their tallest, in rising order. The [work](Self::survey_work) of
    /// surveying those is not counted.
    fn visible_from(&self, site: usize, work: &Work) -> Arc<[u32]> {
        let mut others = self.in_range_of(site);
        others.sort_unstable();
        let is_seen = |&other: &usize| {
            self.sight([site, other], work)
                .is_clear([site, other].map(|end| self.offer(end).most()))
        };
        others.into_iter().filter(is_seen).map(|other| other as u32).collect()
    }

    /// The most pairs that a run may look at, for the sake of memory.
    fn max_pairs(&self) -> usize {
        Graph::MAX_EDGES
    }

    /// The row and column of a cell without data that rules out a link between two sites in range.
    fn missing_cell(&self, _: Edge) -> Option<[usize; 2]> {
        None
    }

    /// A height at which any two sites in range just see each other, if there is one.
    fn obstacle_height(&self) -> Option<f64> {
        None
    }

    /// [`Sight::is_clear`] for the checker, which has no budget.
    fn is_clear(&self, edge: Edge, heights: [f64; 2]) -> bool {
        self.sight(edge, &Work::default()).is_clear(heights)
    }

    /// The least height on offer at which the edge's first site sees a tower of height `other` at its second.
    fn least_height(&self, edge: Edge, other: f64, work: &Work) -> Option<f64> {
        self.sight(edge, work).least_height(self.offer(edge[0]), other)
    }

    /// About the cost of a tower.
    fn price(&self, site: usize, height: f64) -> f64 {
        self.tariff().cost(height - self.offer(site).least())
    }

    /// About the cost of a tower of each of these heights at one site.
    fn prices(&self, site: usize, heights: &[f64]) -> Vec<f64> {
        heights.iter().map(|&height| self.price(site, height)).collect()
    }

    /// The greatest whole number that divides the cost of every plan, if all heights are listed and all numbers that
    /// go into a cost are whole. They must be so small that their sums and products are exact.
    fn cost_step(&self) -> Option<f64> {
        let (rules, Tariff { per_height, per_tower }) = (self.rules(), self.tariff());
        let whole = |number: f64| (number.fract() == 0.0 && number <= MAX_WHOLE).then_some(number);
        let mut step = 0.0;
        for site in 0..self.len() {
            let Offer::Listed(heights) = self.offer(site) else { return None };
            let price = |&height: &f64| {
                Some(whole(per_height)? * (whole(height)? - whole(heights[0])?) + whole(per_tower)?)
            };
            let fixed = [rules.site_cost(site), rules.penalty(site).unwrap_or(0.0)];
            for cost in heights[1..].iter().map(price).chain(fixed.map(Some)) {
                let mut rest = whole(cost?)?;
                while rest > 0.0 {
                    (step, rest) = (rest, step % rest);
                }
            }
        }
        (step > 0.0).then_some(step)
    }

    /// About the cost of a plan with these heights.
    fn total_price(&self, heights: &[f64]) -> f64 {
        heights.iter().enumerate().map(|(site, &height)| self.price(site, height)).sum()
    }
}
