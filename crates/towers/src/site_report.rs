//! What a plan means for each site.

use geonetopt_graph_algos::Graph;

use crate::general::GeneralTowers;
use crate::grid::GridTowers;
use crate::model::Model;
use crate::plan::{Solution, Violation, check_plan};
use crate::terrain::TerrainTowers;

/// How a plan serves a site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Service {
    /// It is not connected, and its penalty is paid.
    LeftOut,
    /// It is connected, in a network without gateways.
    Connected,
    /// It is connected to a gateway, or is one.
    Gateway {
        /// A gateway that is the fewest links away.
        gateway: usize,
        /// The number of those links.
        hops: usize,
    },
}

/// One site's part in a plan.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SiteReport {
    /// Its height above the ground, with what stands there for nothing.
    pub height: f64,
    /// Its share of the objective: its tower, and its site cost or else its penalty.
    pub cost: f64,
    /// Whether it is connected, and to what.
    pub service: Service,
}

fn site_reports(model: &impl Model, solution: &Solution) -> Result<Vec<SiteReport>, Violation> {
    let hops = check_plan(model, solution)?;
    let (count, rules) = (model.len(), model.rules());
    let graph = Graph::new(count, solution.edges().iter().copied())?;

    // Going outward, each site takes the gateway of a neighbour that is one hop nearer.
    let mut outward: Vec<usize> = (0..count).collect();
    outward.sort_by_key(|&site| hops[site]);
    let mut gateways = outward.clone();
    for site in outward {
        let nearer = graph.neighbors(site).find(|&other| hops[other] < hops[site]);
        gateways[site] = nearer.map_or(site, |other| gateways[other]);
    }

    let report = |(site, &height): (usize, &f64)| {
        let (service, fixed) = match hops[site] {
            None => (Service::LeftOut, rules.penalty(site).unwrap_or_default()),
            Some(_) if rules.gateways().is_empty() => (Service::Connected, rules.site_cost(site)),
            Some(hops) => {
                (Service::Gateway { gateway: gateways[site], hops }, rules.site_cost(site))
            }
        };
        SiteReport { height, cost: model.price(site, height) + fixed, service }
    };
    Ok(solution.heights().iter().enumerate().map(report).collect())
}

impl GridTowers {
    /// Each site's height, cost, gateway and hops under a plan. The costs add up to the objective, but for rounding.
    ///
    /// # Errors
    ///
    /// If the plan is not valid.
    pub fn site_reports(&self, solution: &Solution) -> Result<Vec<SiteReport>, Violation> {
        site_reports(self, solution)
    }
}

impl TerrainTowers {
    /// Each site's height, cost, gateway and hops under a plan. The costs add up to the objective, but for rounding.
    ///
    /// # Errors
    ///
    /// If the plan is not valid.
    pub fn site_reports(&self, solution: &Solution) -> Result<Vec<SiteReport>, Violation> {
        site_reports(self, solution)
    }
}

impl GeneralTowers {
    /// Each site's height, cost, gateway and hops under a plan. The costs add up to the objective, but for rounding.
    ///
    /// # Errors
    ///
    /// If the plan is not valid.
    pub fn site_reports(&self, solution: &Solution) -> Result<Vec<SiteReport>, Violation> {
        site_reports(self, solution)
    }
}
