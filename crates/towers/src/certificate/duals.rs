//! Dual values of the directed cut formulation, and their checker.

use geonetopt_api::{Fault, SolveError};
use geonetopt_geom_core::limits::{check_index, check_len, check_lengths};
use serde::{Deserialize, Serialize};

use super::check_value;
use crate::model::{Model, Offer};
use crate::plan::Violation;
use crate::table::{Level, NEVER, check_level_counts};

/// How the checker charges the cuts: for each site, the least cost of serving it, less its charges.
type Charging<M> = fn(&Duals, &M, &[Vec<f64>]) -> Result<Vec<f64>, SolveError>;

/// Dual values of the directed cut formulation.
///
/// Direct a plan's tree away from a root site. Every other site is *entered* from its parent at the
/// least level that sees it, and then *climbs* to its own level. A [`Cut`] holds some sites from some
/// level up, at least one of them whole and the root not whole, so some entry or climb leads into it. The checker
/// charges each cut's value to all the entries and climbs that do. The sum of the values, plus the
/// cheapest entry and climbs of each site after those charges, is a bound whatever the values are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Duals {
    /// The root site.
    pub root: usize,
    /// For each site that offers any height: the heights at which its levels start, rising from its least like
    /// the rungs of a ladder.
    /// A level costs as its least height and sees as its greatest. For a site with listed heights this is
    /// empty, and those are its levels.
    pub rungs: Vec<Vec<f64>>,
    /// The cuts.
    pub cuts: Vec<Cut>,
}

/// One cut of some [`Duals`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Cut {
    /// Its dual value.
    pub value: f64,
    /// Its sites, each with the level from which it is inside.
    pub sites: Vec<(usize, u16)>,
}

impl Duals {
    /// A plan costs at least as much as its entries and climbs. That is their reduced costs, plus each cut's value
    /// times the number of them that enter it. The first part is at least the cheapest way of each site, and that
    /// number is at least 1.
    pub(super) fn check<M: Model>(&self, model: &M, charge: Charging<M>) -> Result<f64, Violation> {
        if !model.rules().is_plain() {
            return Err(Fault::Needs("an instance without network rules").at("cuts").into());
        }
        check_index(self.root, model.len()).map_err(|fault| fault.at("root"))?;
        let floors = self.floors(model)?;
        self.check_cuts(model.len())?;
        let too_large = |_| Fault::Needs("fewer heights or links").at("rungs");
        check_level_counts(&floors).map_err(too_large)?;
        let ways = charge(self, model, &floors).map_err(too_large)?;
        let total: f64 = self.cuts.iter().map(|cut| cut.value).chain(ways.iter().copied()).sum();

        // A way into a site enters a cut at most once, so its charges are at most the values of the cuts that hold
        // the site, and its price is its reduced cost plus those. So every rounding is relative to at most twice
        // `size`. There is one for each cut, site and level, and a few in the prices.
        let charged = self.cuts.iter().map(|cut| cut.value * (cut.sites.len() + 1) as f64);
        let size: f64 = charged.chain(ways.iter().map(|way| way.abs())).sum();
        let levels = floors.iter().map(Vec::len).max().unwrap_or(0);
        let roundings = (self.cuts.len() + model.len() + levels + 4) as f64;
        Ok(if total.is_finite() {
            (total - 2.0 * roundings * f64::EPSILON * size).max(0.0)
        } else {
            0.0
        })
    }

    /// Checks that each cut is well formed, and that every plan must enter it.
    fn check_cuts(&self, count: usize) -> Result<(), Violation> {
        let mut last_cut = vec![None; count];
        for (number, Cut { value, sites }) in self.cuts.iter().enumerate() {
            check_value(*value).map_err(|fault| fault.at("value").inside("cuts", number))?;
            for (place, &(site, level)) in sites.iter().enumerate() {
                let at = |fault: Fault| fault.at_index("sites", place).inside("cuts", number);
                check_index(site, count)
                    .and(check_index(level.into(), NEVER.into()))
                    .map_err(at)?;
                if last_cut[site].replace(number) == Some(number) {
                    return Err(at(Fault::Repeated(site)).into());
                }
            }
            if sites.contains(&(self.root, 0)) || sites.iter().all(|&(_, level)| level > 0) {
                return Err(Violation::NeedlessCut(number));
            }
        }
        Ok(())
    }

    /// Visits each site of each cut, with the cut's value and the level from which it holds every site.
    pub(super) fn for_each_member(
        &self,
        count: usize,
        mut visit: impl FnMut(usize, &[Level], f64),
    ) {
        let mut from = vec![NEVER; count];
        for Cut { value, sites } in &self.cuts {
            sites.iter().for_each(|&(site, level)| from[site] = level);
            sites.iter().for_each(|&(site, _)| visit(site, &from, *value));
            sites.iter().for_each(|&(site, _)| from[site] = NEVER);
        }
    }

    /// For each site, the heights at which its levels start.
    fn floors(&self, model: &impl Model) -> Result<Vec<Vec<f64>>, Violation> {
        check_len(self.rungs.len(), model.len()).map_err(|fault| fault.at("rungs"))?;
        let of_site = |(site, rungs): (usize, &Vec<f64>)| match model.offer(site) {
            Offer::Listed(heights) => Ok(heights.to_vec()),
            Offer::Between(least, _) => {
                check_lengths("", rungs).map_err(|error| error.inside("rungs", site))?;
                if rungs.first() == Some(&least) && rungs.is_sorted_by(|a, b| a < b) {
                    Ok(rungs.clone())
                } else {
                    Err(Fault::Needs("heights that rise from the site's least")
                        .at_index("rungs", site)
                        .into())
                }
            }
        };
        self.rungs.iter().enumerate().map(of_site).collect()
    }
}
