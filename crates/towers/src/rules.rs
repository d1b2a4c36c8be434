//! The rules of a network, beyond line of sight.

use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::limits::{check_len, check_length, check_lengths, check_subset};

/// Where a network starts, which sites it may leave out, and how far it may branch.
///
/// Without any rule, a plan connects every site to every other. With gateways, it connects sites to a gateway,
/// and is a forest. Its cost is that of its towers, plus the site costs of the sites that it connects, plus the
/// penalties of the others. The rules are checked when an instance takes them.
///
/// ```
/// use geonetopt::prelude::*;
///
/// // A gateway, a hilltop that could hold a repeater, and a village behind the hill.
/// let hill = [[0.0, 0.0], [1000.0, 80.0], [2000.0, 0.0]];
/// let rules = NetworkRules::new()
///     .with_gateways([0])
///     .with_penalties([None, Some(0.0), Some(500.0)])
///     .with_site_costs([0.0, 40.0, 0.0]);
/// let towers = TerrainTowers::new(hill, [0.0, 1000.0, 2000.0].map(Site::new))?.with_rules(rules)?;
/// assert_eq!(towers.solve()?.objective(), 40.0); // the repeater, and no tower
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NetworkRules {
    /// In rising order, once the rules are checked.
    pub(crate) gateways: Option<Vec<usize>>,
    pub(crate) penalties: Option<Vec<Option<f64>>>,
    pub(crate) site_costs: Option<Vec<f64>>,
    pub(crate) max_hops: Option<usize>,
    pub(crate) max_links: Option<usize>,
}

/// The rules of a setting that has none.
pub(crate) static NO_RULES: NetworkRules = NetworkRules::new();

impl NetworkRules {
    /// No rules: every site must be connected, by any links.
    pub const fn new() -> Self {
        Self { gateways: None, penalties: None, site_costs: None, max_hops: None, max_links: None }
    }

    /// Names the sites that have a backhaul of their own. They are always connected, and count as joined to each
    /// other.
    #[must_use]
    pub fn with_gateways(self, sites: impl IntoIterator<Item = usize>) -> Self {
        Self { gateways: Some(sites.into_iter().collect()), ..self }
    }

    /// Gives for each site the price of leaving it out, or `None` if it must be connected. A price of zero makes
    /// it a candidate repeater. Without gateways, at least one site must be connected.
    #[must_use]
    pub fn with_penalties(self, penalties: impl IntoIterator<Item: Into<Option<f64>>>) -> Self {
        Self { penalties: Some(penalties.into_iter().map(Into::into).collect()), ..self }
    }

    /// Gives for each site what it costs if it is connected, whatever its height: lease, power and radios.
    #[must_use]
    pub fn with_site_costs(self, costs: impl IntoIterator<Item = f64>) -> Self {
        Self { site_costs: Some(costs.into_iter().collect()), ..self }
    }

    /// Allows at most this many links between a connected site and its nearest gateway. It needs gateways.
    #[must_use]
    pub fn with_max_hops(self, hops: usize) -> Self {
        Self { max_hops: Some(hops), ..self }
    }

    /// Allows at most this many links at one site, the one toward the gateway among them.
    #[must_use]
    pub fn with_max_links(self, links: usize) -> Self {
        Self { max_links: Some(links), ..self }
    }

    /// The gateways. An instance has them in rising order.
    pub fn gateways(&self) -> &[usize] {
        self.gateways.as_deref().unwrap_or_default()
    }

    /// Each site's price for being left out, if any are given.
    pub fn penalties(&self) -> Option<&[Option<f64>]> {
        self.penalties.as_deref()
    }

    /// Each site's cost for being connected, if any are given.
    pub fn site_costs(&self) -> Option<&[f64]> {
        self.site_costs.as_deref()
    }

    /// The limit on hops, if there is one.
    pub fn max_hops(&self) -> Option<usize> {
        self.max_hops
    }

    /// The limit on links at a site, if there is one.
    pub fn max_links(&self) -> Option<usize> {
        self.max_links
    }

    /// These rules, if they fit an instance of `count` sites. The methods below need that.
    pub(crate) fn checked(mut self, count: usize) -> Result<Self, InputError> {
        check_subset("gateways", self.gateways(), count)?;
        self.gateways.iter_mut().for_each(|sites| sites.sort_unstable());
        if let Some(penalties) = self.penalties() {
            check_len(penalties.len(), count).map_err(|fault| fault.at("penalties"))?;
            for (site, penalty) in penalties.iter().enumerate() {
                check_length(penalty.unwrap_or(0.0))
                    .map_err(|fault| fault.at_index("penalties", site))?;
            }
            if count > 0 && self.roots(count).is_empty() {
                return Err(Fault::Needs("gateways, or a site without a penalty").at("penalties"));
            }
        }
        if let Some(costs) = self.site_costs() {
            check_len(costs.len(), count).map_err(|fault| fault.at("site_costs"))?;
            check_lengths("site_costs", costs)?;
        }
        if self.max_hops.is_some() && self.gateways().is_empty() {
            return Err(Fault::Needs("gateways").at("max_hops"));
        }
        Ok(self)
    }

    pub(crate) fn is_gateway(&self, site: usize) -> bool {
        self.gateways().binary_search(&site).is_ok()
    }

    /// The price of leaving a site out; `None` if every plan connects it.
    pub(crate) fn penalty(&self, site: usize) -> Option<f64> {
        self.penalties()?[site].filter(|_| !self.is_gateway(site))
    }

    pub(crate) fn site_cost(&self, site: usize) -> f64 {
        self.site_costs().map_or(0.0, |costs| costs[site])
    }

    /// What a site costs in every plan: the lesser of its site cost and its penalty. Beyond that it has an
    /// [opening](Self::opening) or a [prize](Self::prize), and never both.
    pub(crate) fn unavoidable(&self, site: usize) -> f64 {
        self.penalty(site).unwrap_or(f64::INFINITY).min(self.site_cost(site))
    }

    /// How much more a site costs if it is connected. One that has such a cost is a *candidate*.
    pub(crate) fn opening(&self, site: usize) -> f64 {
        self.site_cost(site) - self.unavoidable(site)
    }

    /// How much more a site costs if it is left out, which may be infinite. One that has such a cost is a *client*.
    pub(crate) fn prize(&self, site: usize) -> f64 {
        self.penalty(site).map_or(f64::INFINITY, |penalty| penalty - self.unavoidable(site))
    }

    /// The sites to one of which every connected site has a path: the gateways, or else the first site that must
    /// be connected.
    pub(crate) fn roots(&self, count: usize) -> Vec<usize> {
        match self.gateways() {
            [] => Vec::from_iter((0..count).find(|&site| self.penalty(site).is_none())),
            gateways => gateways.to_vec(),
        }
    }

    /// The most sites that a forest within the limits has, or `count` if that is less.
    pub(crate) fn room(&self, count: usize) -> usize {
        let (links, roots) = (self.max_links.unwrap_or(count), self.roots(count).len());
        let (mut room, mut layer) = (roots, roots.saturating_mul(links));
        for _ in 0..self.max_hops.unwrap_or(count).min(count) {
            (room, layer) =
                (room.saturating_add(layer), layer.saturating_mul(links.saturating_sub(1)));
        }
        room.min(count)
    }

    /// The rules under which only the roots must be connected. The other sites that had to be get the penalty
    /// `forbidding`, and those that had a penalty get what `kept` makes of it.
    pub(crate) fn softened(
        &self,
        count: usize,
        forbidding: f64,
        kept: impl Fn(f64) -> f64,
    ) -> Self {
        let penalties = (0..count).map(|site| self.penalty(site).map_or(forbidding, &kept));
        self.clone().with_gateways(self.roots(count)).with_penalties(penalties)
    }

    /// Whether there is a limit on hops or on links.
    pub(crate) fn has_limits(&self) -> bool {
        self.max_hops.is_some() || self.max_links.is_some()
    }

    /// Whether the plans are the spanning trees, and cost what their towers do. That is the thesis's problem.
    pub(crate) fn is_plain(&self) -> bool {
        self.gateways().len() <= 1
            && !self.has_limits()
            && (0..self.penalties().map_or(0, <[_]>::len)).all(|site| self.penalty(site).is_none())
            && self.site_costs().unwrap_or_default().iter().all(|&cost| cost == 0.0)
    }
}
