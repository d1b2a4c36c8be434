//! The levels of the program on arcs.
//!
//! A level stands for all heights from its *floor* up to the next. It costs as the least of them and sees as the
//! greatest, so any floors give a true bound. A level gives away its width, so they lie closest where most towers end,
//! and at the heights of the relaxation.

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::limits::MIN_LENGTH;

use crate::model::{Model, Offer, rising};
use crate::solvers::bound::Mix;
use crate::work::{Work, map_in_chunks};

/// More than the relative error of a plan's cost, which is a rounded sum over the sites.
const COST_ROUNDING: f64 = 1e-9;

/// Of the heights at which a site just sees a neighbour that builds nothing, this many of the lowest are floors, and
/// this many more that are spread over all.
const SEEING_FLOORS: usize = 8;

/// So many floors lie below a usual height.
const DENSITY: f64 = 12.0;

/// The most floors that are spaced by a rule.
const MAX_SPACED: usize = 60;

/// A thread finds the floors of this many sites at a time.
const SITES_PER_JOB: usize = 32;

/// No plan that costs at most `best_cost` needs a height above a site's last floor. That floor either sees all
/// sites in range at their least, so that more height gains no link, or costs as much as such a plan on its own.
pub(super) fn of_sites(
    model: &impl Model,
    best_cost: f64,
    mix: &Mix,
    budget: &mut Budget,
) -> Result<Vec<Vec<f64>>, Stop> {
    let sites: Vec<usize> = (0..model.len()).collect();
    let seeing = map_in_chunks(&sites, SITES_PER_JOB, budget, |&site, budget| {
        seeing_heights(model, site, best_cost, budget)
    })?;
    let mut lowest: Vec<f64> =
        seeing.iter().filter_map(|heights| Some(heights.get(1)? - heights[0])).collect();
    lowest.sort_by(f64::total_cmp);
    let usual = lowest.get(lowest.len() / 2).copied().unwrap_or(1.0);

    let floors = |(site, seeing): (usize, Vec<f64>)| {
        let Some((&least, &top)) = seeing.first().zip(seeing.last()) else {
            return floors_up_to(model.offer(site), 0.0, std::iter::empty());
        };
        let spread = seeing.iter().rev().step_by(seeing.len().div_ceil(SEEING_FLOORS));
        let spaced = shares_of_usual().map(|share| least + usual * share);
        let spaced = spaced.chain(mix.steps[site].iter().take(SEEING_FLOORS).map(|step| step.0));
        floors_up_to(
            model.offer(site),
            top,
            spaced.chain(spread.chain(seeing.iter().take(SEEING_FLOORS)).copied()),
        )
    };
    Ok(seeing.into_iter().enumerate().map(floors).collect())
}

/// A site's listed heights, or else its least and those of `heights` that are at most `top`.
fn floors_up_to(offer: Offer, top: f64, heights: impl Iterator<Item = f64>) -> Vec<f64> {
    match offer {
        Offer::Listed(listed) => listed.to_vec(),
        Offer::Between(least, _) => {
            // The least height is a level of its own, so that the fixed price starts with the next.
            let heights = heights.chain([least.next_up().max(MIN_LENGTH)]);
            rising(
                least,
                &heights.filter(|height| (MIN_LENGTH..=top).contains(height)).collect::<Vec<_>>(),
            )
        }
    }
}

/// For a site that offers any height: its least, and those that just see another site at its least, as far as
/// a plan that costs at most `best_cost` could afford them. For any other site, none.
pub(in crate::solvers) fn seeing_heights(
    model: &impl Model,
    site: usize,
    best_cost: f64,
    budget: &mut Budget,
) -> Result<Vec<f64>, Stop> {
    let Offer::Between(least, most) = model.offer(site) else { return Ok(Vec::new()) };
    let affordable = (least + best_cost / model.tariff().per_height) * (1.0 + COST_ROUNDING);
    let (most, work) = (most.min(affordable).max(least), Work::default());
    let asked = |other: usize| {
        let height = model.least_height([site, other], model.offer(other).least(), &work);
        work.charge(budget).map(|()| height.map_or(most, |height| height.min(most)))
    };
    Ok(rising(
        least,
        &model.in_range_of(site).into_iter().map(asked).collect::<Result<Vec<_>, Stop>>()?,
    ))
}

/// Shares of a usual height: about [`DENSITY`] of them below 1, and then ever farther apart until they double.
fn shares_of_usual() -> impl Iterator<Item = f64> {
    /// The first share, times the density.
    const FIRST: f64 = 0.2;
    /// From this share on, each is twice the last.
    const DOUBLING_FROM: f64 = 30.0;
    /// A step may more than double a share only if it is no longer than this.
    const SHORT_STEP: f64 = 0.1;

    // The square roots of the low shares are evenly spaced.
    let step = |share: f64| (2.0 * share.sqrt() / DENSITY).max(share.powi(2) / DOUBLING_FROM);
    let next = move |&share: &f64| Some(share + step(share).min(share.max(SHORT_STEP)));
    std::iter::successors(Some(FIRST / DENSITY), next).take(MAX_SPACED)
}
