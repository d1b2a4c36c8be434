//! The search for a [`Proof`]: branch and cut on the checker's own columns, with the checker's own inequalities.
//!
//! With listed heights and no limit on links, that is the program of [`Exact`](super::Exact) with no height ruled out.
//! Otherwise the links get columns too, and [`links`] holds them to the true heights and to the rules. Nothing here is
//! trusted: it only chooses the levels, the cuts and the splits.

mod finder;
mod links;
mod program;

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_graph_algos::Edge;

use super::Incumbent;
use super::bound::Separation;
use super::exact::{MAX_CHOICE_TERMS, MAX_COLUMNS, has_few_pairs, record, seeing_heights};
use crate::certificate::proof::Columns;
use crate::certificate::{CutSetting, Proof, Witness};
use crate::model::{Offer, rising};
use finder::Finder;
use program::Proving;

/// Searches for a proof that no plan is within the incumbent's cutoff, or that none costs at most `enough`. If a limit
/// stops the search, the proof is of the bound that it has reached. There is none if the program is too large.
pub(super) fn search<I: CutSetting>(
    best: &mut Incumbent<I>,
    enough: f64,
    budget: &mut Budget,
) -> Result<Option<Proof>, SolveError> {
    let Some(columns) = columns_for(best, budget)? else { return Ok(None) };
    let Some(separation) = Separation::of_all_sites(best, budget)? else { return Ok(None) };
    let mut finder = Finder::new(best, &columns, separation);
    if let Witness::Separators { cuts } = best.witness() {
        cuts.iter().try_for_each(|separator| finder.keep(separator, budget))?;
    }
    let search = record(&Proving::new(best, &columns, finder), best, enough, budget)?;
    let floors = columns.floors.iter().map(|floors| floors[1..].to_vec()).collect();
    Ok(search.map(|search| Proof { floors, links: columns.links, search }))
}

/// The columns of a proof, unless they are too many. Where only a limit on links asks for links and those are too
/// many, the proof does without them, and so ignores that limit.
fn columns_for<I: CutSetting>(
    best: &Incumbent<I>,
    budget: &mut Budget,
) -> Result<Option<Columns>, Stop> {
    let (model, sites) = (best.instance, 0..best.instance.len());
    let has_unlisted = sites.clone().any(|site| matches!(model.offer(site), Offer::Between(..)));
    let mut links: Vec<Edge> = Vec::new();
    if (has_unlisted || model.rules().max_links().is_some()) && has_few_pairs(model, budget)? {
        let sightlines = &mut best.setup.sightlines.borrow_mut();
        sightlines.survey(model, sites.clone(), budget)?;
        links.extend(sites.clone().flat_map(|site| sightlines.onward(site)));
    } else if has_unlisted {
        return Ok(None);
    }
    let floors =
        sites.map(|site| floors_of(best, site, budget)).collect::<Result<Vec<_>, Stop>>()?;
    let levels: usize = floors.iter().map(|upper| upper.len() + 1).sum();
    // A site has a choice for each of its levels, with that and all above.
    let terms: usize = floors.iter().map(|upper| upper.len().pow(2) / 2).sum();
    if !has_unlisted && levels + 2 * links.len() > MAX_COLUMNS {
        links.clear();
    }
    let fits = levels + 2 * links.len() <= MAX_COLUMNS && terms <= MAX_CHOICE_TERMS;
    Ok(fits.then(|| Columns::new(model, &floors, &links).ok()).flatten())
}

/// The floors of a site's levels but the first. Where it offers any height, they are those that just see another site at
/// its least. Finer levels as a rule only slow the search, as the cuts on links set the heights between floors.
fn floors_of<I: CutSetting>(
    best: &Incumbent<I>,
    site: usize,
    budget: &mut Budget,
) -> Result<Vec<f64>, Stop> {
    let (model, offer) = (best.instance, best.instance.offer(site));
    if let Offer::Listed(listed) = offer {
        return budget.spend(listed.len()).map(|()| listed[1..].to_vec());
    }
    let mut heights = seeing_heights(model, site, best.value(), budget)?;
    // The least height is a level of its own, so that the fixed price starts with the next.
    heights.extend(offer.above(offer.least()));
    Ok(rising(offer.least(), &heights).split_off(1))
}
