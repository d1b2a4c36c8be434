//! A plan, and the checker for plans.

use geonetopt_api::InputError;
use geonetopt_api::proof::ProofError;
use geonetopt_geom_core::Exact;
use geonetopt_geom_core::limits::{check_len, check_lengths};
use geonetopt_graph_algos::check::{self, Defect};
use geonetopt_graph_algos::{Edge, Graph};
use serde::{Deserialize, Serialize};

use crate::hops::hops_from;
use crate::model::Model;

/// A height for each site, and the links that connect the sites.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub(crate) heights: Vec<f64>,
    pub(crate) edges: Vec<Edge>,
}

impl Solution {
    /// A plan with these heights, in the order of the sites, and these links.
    pub fn new(
        heights: impl IntoIterator<Item = f64>,
        edges: impl IntoIterator<Item: Into<Edge>>,
    ) -> Self {
        Self {
            heights: heights.into_iter().collect(),
            edges: edges.into_iter().map(Into::into).collect(),
        }
    }

    /// Each site's height above its ground; zero where there is no tower. The built-in solvers round
    /// heights up, so that the links are clear exactly.
    pub fn heights(&self) -> &[f64] {
        &self.heights
    }

    /// The links. The built-in solvers give a tree, or one for each gateway. A site that they leave out has no link.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }
}

/// What is wrong with a plan or a certificate.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// An index, a number or the length of a list is invalid.
    #[error(transparent)]
    Malformed(#[from] InputError),
    /// The links do not connect the sites.
    #[error(transparent)]
    Edges(#[from] Defect),
    /// This site does not offer its height.
    #[error("site {0} does not offer its height")]
    NotOffered(usize),
    /// The ends of this link are too far apart, or have no link at any height.
    #[error("link {}-{} is out of range", .0[0], .0[1])]
    OutOfRange(Edge),
    /// The ends of this link do not see each other.
    #[error("link {}-{} is blocked", .0[0], .0[1])]
    Blocked(Edge),
    /// This site has no penalty, and no path to a gateway.
    #[error("site {0} is left out, and has no penalty")]
    LeftOut(usize),
    /// This site is more hops from every gateway than the rules allow.
    #[error("site {0} is past the limit on hops")]
    TooManyHops(usize),
    /// This site has more links than the rules allow.
    #[error("site {0} is past the limit on links")]
    TooManyLinks(usize),
    /// The cut at this position of a witness does not lie between a site and the root. In the plane, it holds all
    /// sites or none.
    #[error("cuts[{0}] need not be entered")]
    NeedlessCut(usize),
    /// The stated reason is not why the instance is infeasible, if it is.
    #[error("the reason for infeasibility does not hold")]
    FalseReason,
    /// A proof does not hold, or is too large.
    #[error("{0}")]
    Proof(#[from] ProofError),
}

pub(crate) fn evaluate(model: &impl Model, plan: &Solution) -> Result<f64, Violation> {
    let (hops, heights) = (check_plan(model, plan)?, &plan.heights);
    let rules = model.rules();
    let cost = |site: usize| {
        let tower = model.tariff().exact_cost(model.offer(site).least(), heights[site]);
        tower
            + rules.penalty(site).filter(|_| hops[site].is_none()).unwrap_or(rules.site_cost(site))
    };
    Ok((0..model.len()).map(cost).sum::<Exact>().round_up())
}

/// Checks all of a plan. Returns each site's hops from the roots, unless it is left out.
pub(crate) fn check_plan(
    model: &impl Model,
    Solution { heights, edges }: &Solution,
) -> Result<Vec<Option<usize>>, Violation> {
    check_heights(model, heights)?;
    let hops = check_links(model, edges)?;
    for &edge in edges {
        if !model.is_in_range(edge) {
            return Err(Violation::OutOfRange(edge));
        }
        if !model.is_clear(edge, edge.map(|site| heights[site])) {
            return Err(Violation::Blocked(edge));
        }
    }
    Ok(hops)
}

/// Checks that each site has one height, which it offers.
pub(crate) fn check_heights(model: &impl Model, heights: &[f64]) -> Result<(), Violation> {
    check_len(heights.len(), model.len()).map_err(|fault| fault.at("heights"))?;
    check_lengths("heights", heights)?;
    let unoffered = (0..model.len()).find(|&site| !model.offer(site).holds(heights[site]));
    unoffered.map_or(Ok(()), |site| Err(Violation::NotOffered(site)))
}

/// Holds the links to the network's rules. Returns each site's hops from the roots, unless it is left out.
pub(crate) fn check_links(
    model: &impl Model,
    edges: &[Edge],
) -> Result<Vec<Option<usize>>, Violation> {
    let (count, rules) = (model.len(), model.rules());
    if rules.is_plain() {
        check::connected(count, edges)?;
    }
    if let Some(position) = edges.iter().position(|&[u, v]| u == v || u.max(v) >= count) {
        return Err(Defect::BadEdge(position).into());
    }
    let graph = Graph::new(count, edges.iter().copied())?;
    let hops = hops_from(&rules.roots(count), count, usize::MAX, |site| graph.neighbors(site));
    let exceeds = |number: usize, limit: Option<usize>| limit.is_some_and(|most| number > most);
    for (site, &own) in hops.iter().enumerate() {
        if own.is_none() && rules.penalty(site).is_none() {
            return Err(Violation::LeftOut(site));
        }
        if exceeds(own.unwrap_or(0), rules.max_hops()) {
            return Err(Violation::TooManyHops(site));
        }
        if exceeds(graph.neighbors(site).len(), rules.max_links()) {
            return Err(Violation::TooManyLinks(site));
        }
    }
    Ok(hops)
}
