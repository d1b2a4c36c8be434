//! Proofs by branch and cut, in the plane.
//!
//! [`columns`] writes each plan as values from 0 to 1 that cost no more than it does, and [`cuts`] has the
//! inequalities that all those values meet. The rest is the replay of a [`LinearProof`].

pub(in crate::plane) mod columns;
pub(in crate::plane) mod cuts;
#[cfg(test)]
mod tests;

use geonetopt_api::proof::{Flaw, Formulation, Inequality, LinearProof, Meter, ProofError};
use serde::{Deserialize, Serialize};

use crate::model::Model;
use crate::plane::Towers;
use columns::{Columns, Near};
use cuts::Cut;

/// The most columns, and so the most sites in range of all sites together. It is 25 times what a solver takes on.
const MAX_COLUMNS: usize = 1_000_000;

/// A search by branch and cut, as the checker replays it. A solver makes one if it is asked for
/// [a proof](geonetopt_api::Options::with_proof) and no simpler witness confirms its bound.
///
/// # Columns
///
/// A tower is *tall* if it is at least as high as the obstacles, and else *short*. Every link has a tall end. The
/// *floors* of a site are the height of the obstacles, and each height that just sees a site in range on the ground. A
/// plan gives a value from 0 to 1 to these columns: first to `tall` for all sites, and then to the others, site by site.
///
/// | Column | Value |
/// |---|---|
/// | `tall`, for each floor in rising order | 1 if the site's tower is at that floor, or between it and the next |
/// | `built` | 1 if the site has a short tower |
/// | `short` | The height of that, as a share of the obstacles' |
/// | `extra` | The height of a tall tower above its floor, as a share of the site's widest step between floors |
/// | `link`, for each site in range, by distance and then by number | 1 if this site is tall, and sees a short tower there |
///
/// # Splits and leaves
///
/// A **split** lists some columns that are 0 or 1. In its first part all of them are 0, and in its second one at least
/// is 1. A **leaf** has multipliers for some `cuts`, by their numbers, and for the `sums` of some splits whose second
/// part it lies in, by their depths. The checker subtracts those inequalities from the cost, and takes each column at
/// its cheapest. That is a bound whatever the multipliers are. The proof's bound is that of its weakest leaf.
///
/// A cut holds only the reason for an inequality, and the checker derives the rest from the instance:
///
/// | Cut | Every plan meets it, because |
/// |---|---|
/// | `{"crossing": {"core": [1], "rim": [4], "by": "tall"}}` | A link across this [`Cut`](crate::plane::Cut) has a tall end |
/// | The same, by `"built"` | That link has a tower at its guard, or its other end sees the ground |
/// | The same, by `{"height": 0.5}` | Its guard has that share of the obstacles' height, or its other end makes up for what the guard lacks |
/// | `{"leaving": {"side": [1, 4], "hubs": [4], "bare": [2]}}` | A link leaves the side. It has a tall end that is no hub, or a hub sees the ground or a short tower across. For a bare site, any short tower counts |
/// | `{"link": [4, 2, "built"]}`, and `"tall"`, `"clear"` | The link from site 4 to its third nearest needs a short tower there, a tall one here, and heights that see each other |
/// | `{"site": [4, "one_tower"]}`, and `"short"`, `"extra"` | The site has one tower at most, a short height only if it has built, and no more extra height than leads to the next floor |
///
/// # Stored form
///
/// The steps are listed depth first, a split as `{"split": [0, 1]}`. A leaf may leave out a list without items.
///
/// ```json
/// {"kind": "proof", "search": {
///   "cuts": [{"crossing": {"core": [0], "rim": [], "by": {"height": 1}}},
///            {"crossing": {"core": [1], "rim": [], "by": {"height": 1}}}],
///   "steps": [{"leaf": {"cuts": [[0, 6], [1, 6]]}}]}}
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub(in crate::plane) search: LinearProof<Cut>,
}

impl Proof {
    /// The cost that no plan is below. The obstacles must have a height.
    pub(super) fn bound(&self, instance: &Towers) -> Result<f64, ProofError> {
        let too_large = ProofError::TooLarge { what: "columns", limit: MAX_COLUMNS as u64 };
        let near = near(instance, MAX_COLUMNS).ok_or(too_large)?;
        let mut columns =
            Columns::new(instance, near, |_, _| true, MAX_COLUMNS).ok_or(too_large)?;
        let bound = self.search.replay(&mut columns, &mut Meter::default())?;
        // A floor and its price are rounded a few times. So is each site's term in the sum that says whether extra height
        // pays, where a wrong verdict costs no more than that error times the tower's price.
        Ok(bound * (1.0 - 2.0 * (instance.len() + 32) as f64 * f64::EPSILON))
    }
}

/// The sites in range of each, in the order of a proof's columns, unless they are more than `limit` in all.
pub(in crate::plane) fn near(instance: &Towers, limit: usize) -> Option<Near> {
    let (points, mut room) = (instance.points(), limit);
    let of_site = |site: usize| {
        let others = instance.in_range_of(site).into_iter();
        room = room.checked_sub(others.len())?;
        let mut near: Vec<_> =
            others.map(|other| (other, (points[site] - points[other]).norm())).collect();
        near.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        Some(near)
    };
    (0..instance.len()).map(of_site).collect()
}

impl Formulation for Columns<'_> {
    type Cut = Cut;

    fn costs(&self) -> &[f64] {
        &self.costs
    }

    fn is_whole(&self, column: usize) -> bool {
        let owner = self.sites[..self.sites.partition_point(|site| site.built <= column)].last();
        owner.is_none_or(|site| column != site.short && column != site.extra)
    }

    fn inequality(&mut self, cut: &Cut, meter: &mut Meter) -> Result<Inequality, Flaw> {
        cut.derive(self, meter)
    }
}
