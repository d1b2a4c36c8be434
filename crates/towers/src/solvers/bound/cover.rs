//! From one side of a cut to the inequality of a [`Separator`].
//!
//! Where a site offers any height, each separator has a cap of its own there. The cap is put midway between the
//! heights that the mix has on either side of the cut, so the thresholds grow dense just where the relaxation sits.

use geonetopt_api::{Budget, Stop};

use super::flows::Side;
use super::{Mix, Separation};
use crate::certificate::Separator;
use crate::model::{Model, Sight};
use crate::solvers::sightlines::Sightlines;
use crate::work::{Work, map_in_chunks};

/// A thread makes this many inequalities at a time.
const CUTS_PER_JOB: usize = 32;

/// Only a side of up to so many sites gets a second inequality with raised caps. In a larger one, few caps matter.
const MAX_RAISED: usize = 24;

/// The work of a look at one site of a view, and of sorting it.
pub(super) const TERM_WORK: usize = 8;

/// The inequality of a separator.
pub(in crate::solvers) struct Cover {
    pub separator: Separator,
    /// Each site that has a threshold, with that.
    pub thresholds: Vec<(usize, f64)>,
}

impl Cover {
    /// How much of 1 the mix has on the left side.
    pub(super) fn activity(&self, mix: &Mix) -> f64 {
        let reached = self.thresholds.iter().map(|&(site, height)| mix.share(site, height));
        mix.left_out[self.separator.site] + reached.sum::<f64>()
    }
}

impl Separation {
    /// The inequalities of these sides: one with the caps at the heights of the mix, and one with raised caps.
    pub(super) fn covers(
        &mut self,
        model: &impl Model,
        sightlines: &Sightlines,
        mix: &Mix,
        sides: &[(usize, Side)],
        budget: &mut Budget,
    ) -> Result<Vec<Cover>, Stop> {
        let separators = map_in_chunks(sides, CUTS_PER_JOB, budget, |(site, side), budget| {
            let work = Work::default();
            let low = side.iter().map(|&(member, step)| (member, mix.steps[member][step].0));
            let low = Separator { value: 0.0, site: *site, side: low.collect() };
            let raised = self.raised(model, sightlines, mix, &low, &work);
            let both = Some(raised).filter(|raised| *raised != low).into_iter().chain([low]);
            work.charge(budget).map(|()| both.collect::<Vec<Separator>>())
        })?;
        let separators: Vec<Separator> = separators.concat();
        let members = separators.iter().flat_map(|separator| separator.side.iter().copied());
        self.views.prepare(model, sightlines, members, budget)?;
        map_in_chunks(&separators, CUTS_PER_JOB, budget, |separator, budget| {
            let mut thresholds = self.outside(model, separator, budget)?;
            let own = |&(site, cap): &(usize, f64)| Some((site, model.offer(site).above(cap)?));
            thresholds.extend(separator.side.iter().filter_map(own));
            Ok(Cover { separator: separator.clone(), thresholds })
        })
    }

    /// The separator with each cap midway to where the mix would count for more in the inequality: at the site's
    /// next step, or where it sees a further tower outside.
    fn raised(
        &self,
        model: &impl Model,
        sightlines: &Sightlines,
        mix: &Mix,
        low: &Separator,
        work: &Work,
    ) -> Separator {
        if low.side.len() > MAX_RAISED {
            return low.clone();
        }
        let mut outside = self.outside(model, low, &mut Budget::unlimited()).unwrap_or_default();
        outside.extend(low.side.iter().map(|member| (member.0, 0.0)));
        outside.sort_unstable_by_key(|term| term.0);
        work.add(TERM_WORK * outside.len());
        let raise = |&(site, cap): &(usize, f64)| {
            let next = mix.steps[site].iter().find(|step| step.0 > cap);
            let seeing = sightlines.of(site).filter_map(|other| {
                work.add(1);
                mix.steps[other].first()?;
                let found = outside.binary_search_by_key(&other, |term| term.0);
                let threshold = found.map_or(f64::INFINITY, |place| outside[place].1);
                let uncounted = mix.steps[other].iter().rfind(|step| step.0 < threshold)?;
                Some(model.sight([site, other], work).estimate(uncounted.0))
            });
            let limit = seeing.fold(next.map_or(f64::INFINITY, |step| step.0), f64::min);
            let midway = model.offer(site).at_most(cap.midpoint(limit));
            (site, if limit.is_finite() { midway.max(cap) } else { cap })
        };
        Separator { side: low.side.iter().map(raise).collect(), ..*low }
    }

    /// The thresholds of the sites outside a side, whose views have been prepared.
    fn outside(
        &self,
        model: &impl Model,
        Separator { site, side, .. }: &Separator,
        budget: &mut Budget,
    ) -> Result<Vec<(usize, f64)>, Stop> {
        let place_of = |site: usize| side.binary_search_by_key(&site, |member| member.0).ok();
        let (mut terms, most) = (Vec::new(), model.rules().max_hops());
        // The members in order of their hops from the site, which matter only under a limit.
        let mut queue: Vec<(usize, usize)> = match place_of(*site).filter(|_| most.is_some()) {
            Some(start) => vec![(start, 0)],
            None => (0..side.len()).map(|place| (place, 0)).collect(),
        };
        let (mut is_queued, mut next) = (vec![false; side.len()], 0);
        queue.iter().for_each(|&(place, _)| is_queued[place] = true);
        while let Some(&(place, hops)) = queue.get(next) {
            let view = self.views.of(side[place].0, side[place].1);
            budget.spend(TERM_WORK * view.len())?;
            for (other, needed) in view {
                if let Some(found) = place_of(other) {
                    if needed <= side[found].1 && !std::mem::replace(&mut is_queued[found], true) {
                        queue.push((found, hops + 1));
                    }
                } else if most.is_none_or(|most| hops + 1 + self.depths[other] <= most) {
                    terms.push((other, needed));
                }
            }
            next += 1;
        }
        terms.sort_by_key(|term| term.0);
        let lowest = |terms: &[(usize, f64)]| {
            (terms[0].0, terms.iter().map(|term| term.1).fold(f64::INFINITY, f64::min))
        };
        Ok(terms.chunk_by(|a, b| a.0 == b.0).map(lowest).collect())
    }
}
