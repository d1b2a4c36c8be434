//! What both settings share: a plan, and the rules that it must keep.

use geonetopt_api::InputError;
use geonetopt_geom_core::limits::{check_len, check_lengths};
use geonetopt_graph_algos::check::{self, Defect};
use geonetopt_graph_algos::{Edge, Graph};
use serde::{Deserialize, Serialize};

/// A height for each site, and links that connect all sites.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    heights: Vec<f64>,
    edges: Vec<Edge>,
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

    /// Each site's height above its ground; zero where no tower is built. The built-in solvers round
    /// heights up, so that the links are clear exactly.
    pub fn heights(&self) -> &[f64] {
        &self.heights
    }

    /// The links. The built-in solvers give a spanning tree.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// Lowers each of `sites` in turn as far as its links allow. `needed(site, other, height)` is the
    /// least height at which `site` sees `other` at `height`.
    pub(crate) fn trim(
        &mut self,
        sites: impl Iterator<Item = usize>,
        needed: impl Fn(usize, usize, f64) -> Option<f64>,
    ) -> Result<(), InputError> {
        let links = Graph::new(self.heights.len(), self.edges.iter().copied())?;
        for site in sites {
            let current = self.heights[site];
            if current > 0.0 {
                let needs = links
                    .neighbors(site)
                    .map(|other| needed(site, other, self.heights[other]).unwrap_or(current));
                self.heights[site] = needs.fold(0.0, f64::max).min(current);
            }
        }
        Ok(())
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
    /// This site's height is not on its list.
    #[error("site {0} does not offer its height")]
    NotOffered(usize),
    /// The ends of this link are too far apart.
    #[error("link {}-{} is out of range", .0[0], .0[1])]
    OutOfRange(Edge),
    /// The ends of this link do not see each other.
    #[error("link {}-{} is blocked", .0[0], .0[1])]
    Blocked(Edge),
    /// This site could pay for the links out of two stretches of a witness.
    #[error("site {0} is in range of the borders of two stretches")]
    Overlap(usize),
    /// The stated reason is not why the instance is infeasible, if it is.
    #[error("the reason for infeasibility does not hold")]
    FalseReason,
}

/// Checks the plan's shape, and then each link with the setting's two rules.
pub(crate) fn check_plan(
    plan: &Solution,
    sites: usize,
    in_range: impl Fn(Edge) -> bool,
    clear: impl Fn(Edge) -> bool,
) -> Result<(), Violation> {
    check_len(plan.heights.len(), sites).map_err(|fault| fault.at("heights"))?;
    check_lengths("heights", &plan.heights)?;
    check::connected(sites, &plan.edges)?;
    for &edge in &plan.edges {
        if !in_range(edge) {
            return Err(Violation::OutOfRange(edge));
        }
        if !clear(edge) {
            return Err(Violation::Blocked(edge));
        }
    }
    Ok(())
}
