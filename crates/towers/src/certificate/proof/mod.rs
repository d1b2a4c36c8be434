//! Proofs by branch and cut, for all settings but the plane.
//!
//! [`columns`] writes each plan as values from 0 to 1 that cost no more than it does, and [`cuts`] derives the
//! inequalities that all those values meet. The rest is the replay of a [`LinearProof`].

mod columns;
mod cuts;
#[cfg(test)]
mod tests;

use geonetopt_api::proof::{Flaw, Formulation, Inequality, LinearProof, Meter, ProofError};
use geonetopt_graph_algos::Edge;
use serde::{Deserialize, Serialize};

pub(crate) use columns::Columns;
pub(crate) use cuts::{Cut, Deriver};

use super::next_cost;
use crate::model::Model;

/// More than the relative error of a column's cost, which takes five operations on numbers that are not negative.
const COST_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A search by branch and cut, as the checker replays it. A solver makes one if it is asked for
/// [a proof](geonetopt_api::Options::with_proof) and no simpler witness confirms its bound.
///
/// # Columns
///
/// The proof divides the heights of each site into *levels*. Level 0 starts at the site's least height, and the others
/// at its `floors`. A level costs as the least of its heights and sees as the greatest, so any floors give a true
/// bound. The proof may also list some `links`. Link i has two *arcs*: 2i from its first site to its second, and
/// 2i + 1 back. A plan gives a value to each of these columns, which are numbered in this order:
///
/// | Columns | Value | Cost, beyond what the site costs in any plan |
/// |---|---|---|
/// | Each level of each site | 1 if the site is connected, at a height of that level | The site, and a tower up to the floor |
/// | Each site | 1 if it is left out | The penalty |
/// | Each arc | 1 if it is the first on its site's way to the root | None |
/// | Each site | Its *extra*: how far it is above its floor, as a share of its widest level but the last. In the last it is 0 | That height |
///
/// The *root* is the gateways, or else the first site that must be connected.
///
/// # Splits and leaves
///
/// A **split** lists some columns other than extras. In its first part all of them are 0, and in its second one at
/// least is 1. A **leaf** has multipliers for some `cuts`, by their numbers, and for the `sums` of some splits whose
/// second part it lies in, by their depths. The checker subtracts those inequalities from the cost, and takes each
/// column at its cheapest. That is a bound whatever the multipliers are. The proof's bound is that of its weakest leaf.
///
/// A cut holds only the reason for an inequality, and the checker derives the rest from the instance:
///
/// | Cut | Every plan meets it, because |
/// |---|---|
/// | `{"separator": {"site": 4, "side": [[4, 0], [7, 2]], "arcs": [9]}}` | The site is left out, its way to the root takes one of the arcs, or some tower bridges this [`Separator`](super::Separator). Each cap is the top of a level |
/// | `{"sight": {"arc": 9, "level": 2}}` | If the arc's link is used, the arc's first site reaches that level, or the other sees it below that level |
/// | `{"peak": {"link": 4, "weight": 0.25, "levels": [1, 0]}}` | If the link is used, its ends rise enough above the floors of those levels to clear an obstacle: the one over which the first end's height has most nearly that weight |
/// | `{"links": 4}` | The site keeps the limit on links |
/// | `{"one_level": 4}` | The site is at one level at most |
/// | `{"width": 4}` | The site's extra fits into its level |
///
/// # Stored form
///
/// The steps are listed depth first, and lists without items may be left out of a cut or a leaf.
///
/// ```json
/// {"kind": "proof", "floors": [[6, 12], [6]], "links": [[0, 1]], "search": {
///   "cuts": [{"separator": {"site": 1, "side": [[1, 0]]}}],
///   "steps": [{"split": [4]}, {"leaf": {"cuts": [[0, 12]]}}, {"leaf": {"sums": [[0, 6]]}}]}}
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub(crate) floors: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) links: Vec<Edge>,
    pub(crate) search: LinearProof<Cut>,
}

impl Proof {
    /// The cost that no plan is below.
    pub(crate) fn bound(&self, model: &impl Model) -> Result<f64, ProofError> {
        let avoidable = self.replay(model, |columns| columns.costs(model))?.max(0.0);
        let unavoidable: f64 = (0..model.len()).map(|site| model.rules().unavoidable(site)).sum();
        // No term is negative, so each site and each operation here adds at most half an epsilon of the whole.
        let error = COST_ROUNDING + (model.len() + 2) as f64 * f64::EPSILON;
        Ok(next_cost(model, (unavoidable + avoidable) * (1.0 - error)))
    }

    /// Whether there is no plan. Let it cost 1 to leave out a site that must be connected, and let all else be free.
    /// Every plan then costs nothing, so a bound above that leaves none.
    pub(crate) fn refutes(&self, model: &impl Model) -> Result<bool, ProofError> {
        let costs = |columns: &Columns| {
            let mut costs = vec![0.0; columns.len()];
            for site in (0..model.len()).filter(|&site| model.rules().penalty(site).is_none()) {
                costs[columns.left_out(site)] = 1.0;
            }
            costs
        };
        Ok(self.replay(model, costs)? > 0.0)
    }

    fn replay(
        &self,
        model: &impl Model,
        costs: impl FnOnce(&Columns) -> Vec<f64>,
    ) -> Result<f64, ProofError> {
        let columns = Columns::new(model, &self.floors, &self.links).map_err(|flaw| flaw.at(0))?;
        let mut program =
            Program { costs: costs(&columns), deriver: Deriver::new(model, &columns) };
        self.search.replay(&mut program, &mut Meter::default())
    }
}

struct Program<'a, M> {
    costs: Vec<f64>,
    deriver: Deriver<'a, M>,
}

impl<M: Model> Formulation for Program<'_, M> {
    type Cut = Cut;

    fn costs(&self) -> &[f64] {
        &self.costs
    }

    fn is_whole(&self, column: usize) -> bool {
        column < self.deriver.columns.extra(0)
    }

    fn inequality(&mut self, cut: &Cut, meter: &mut Meter) -> Result<Inequality, Flaw> {
        self.deriver.inequality(cut, |units| meter.charge(units))
    }
}
