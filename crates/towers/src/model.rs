//! The link model that all settings share.

use geonetopt_api::InputError;
use geonetopt_geom_core::Exact;
use geonetopt_geom_core::limits::check_length;
use geonetopt_graph_algos::{DiskGraph, Edge, Network};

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
            Self::Listed(heights) => heights.contains(&height),
            Self::Between(least, most) => (least..=most).contains(&height),
        }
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

pub(crate) fn others_near(graph: &DiskGraph, site: usize) -> Vec<usize> {
    let mut others = Vec::new();
    graph.for_each_near(site, |other| others.extend((other != site).then_some(other)));
    others
}

/// `weights[0] · h₀ + weights[1] · h₁ ≥ least`, with weights that are not negative and add up to about 1.
#[derive(Clone, Copy)]
pub(crate) struct HalfPlane {
    pub weights: [f64; 2],
    pub least: f64,
}

/// Sites, and the heights at which two of them see each other. Raising a tower never blocks a link.
pub(crate) trait Model: Sync {
    fn len(&self) -> usize;

    fn offer(&self, site: usize) -> Offer<'_>;

    fn tariff(&self) -> Tariff {
        Tariff::HEIGHT
    }

    /// The other sites in range.
    fn in_range_of(&self, site: usize) -> Vec<usize>;

    fn is_in_range(&self, edge: Edge) -> bool;

    /// For two sites in range, exactly.
    fn is_clear(&self, edge: Edge, heights: [f64; 2]) -> bool;

    /// For two sites in range: the least height on offer at which `site` sees `other` at `height`.
    fn least_height(&self, site: usize, other: usize, height: f64) -> Option<f64>;

    /// For two sites in range, one of which offers any height: inequalities that all clear heights meet,
    /// and that only heights within rounding of clear ones meet together.
    ///
    /// A setting with listed heights only, or with an exact program of its own, needs none.
    fn half_planes(&self, _: Edge) -> Vec<HalfPlane> {
        Vec::new()
    }

    /// The work of a first look at a pair of sites.
    fn pair_effort(&self) -> usize {
        8
    }

    /// The row and column of a cell without data that rules out a link between two sites in range.
    fn missing_cell(&self, _: Edge) -> Option<[usize; 2]> {
        None
    }

    /// A few pairs in range that are likely to be linked.
    fn likely_links(&self) -> Vec<Edge> {
        Vec::new()
    }

    /// The height below which the sight of a site changes fastest, if there is one for all sites.
    fn obstacle_height(&self) -> Option<f64> {
        None
    }

    /// About the cost of a tower.
    fn price(&self, site: usize, height: f64) -> f64 {
        self.tariff().cost(height - self.offer(site).least())
    }
}
