//! Local search for a network with rules, which opens, closes and swaps sites.
//!
//! It works in *epochs*. Each takes the clients, the sites of the best plan, and the candidates that the relaxation
//! finds nearest to paying, tabulates the links among them that are known by then, and anneals on that table.

mod annealing;
mod field;
mod orphans;
mod paths;
mod repair;
mod shortcuts;
mod stars;
mod state;
mod tidying;

use fastrand::Rng;
use geonetopt_api::skeleton::{Step, tolerance};
use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_graph_algos::Edge;

use super::trees::{best_heights, connected_sites};
use super::{Guide, Incumbent, Setting};
use crate::model::Model;
use crate::work::{Work, map_in_chunks};
use annealing::Annealer;
use field::Field;
use state::Forest;

/// Before anything else is surveyed, each site looks at this many of its nearest.
const NEAREST: usize = 24;

/// A thread looks around this many sites at a time.
const SITES_PER_JOB: usize = 64;

/// The rounds in which the heights of a plan are refined, where a site offers any.
const REFINEMENTS: i32 = 8;

/// One in this many clients of the largest free component is a seed of moves.
const ANCHORED_PART: usize = 16;

/// An epoch surveys all links of at most this many more gateways and repeaters of the best plan.
const MAX_SURVEYED: usize = 64;

/// In the first epoch a search takes this much work for each seed, and at most so much for each end of a link. That
/// doubles with each epoch, so many times, but is at most one part in this many of the budget that is left.
const FIRST_WORK: u64 = 20_000;
const FIRST_WORK_PER_END: u64 = 200;
const DOUBLINGS: u32 = 6;
const BUDGET_PART: u64 = 4;

/// In so many epochs, and after an odd number without gain, one search starts anew. It first builds what the
/// relaxation has to more than a share that is drawn between these two.
const FRESH_EPOCHS: u32 = 3;
const GUIDED_SHARES: [f64; 2] = [0.1, 0.5];

/// An epoch has as many candidates as other sites, and this many more. They are those with the least slack, to which
/// chance adds up to this share of their openings.
const SPARE_CANDIDATES: usize = 50;
const SLACK_NOISE: f64 = 0.2;

/// The search is stale after so many epochs in a row without gain.
const PATIENCE: u32 = 6;

pub(super) struct ForestSearch {
    /// Pairs of near sites that can see each other, once they have been looked for.
    near: Option<Vec<Edge>>,
    random: Rng,
    /// The epochs so far, and those since the last gain.
    epochs: u32,
    idle: u32,
}

impl ForestSearch {
    pub(super) fn new(seed: u64) -> Self {
        Self { near: None, random: Rng::with_seed(seed), epochs: 0, idle: 0 }
    }

    /// One epoch. It is done once several have found nothing, but may be called again.
    pub(super) fn improve<I: Setting>(
        &mut self,
        best: &mut Incumbent<I>,
        guide: Option<&Guide>,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let (model, before) = (best.instance, best.value());
        let field = self.field(best, guide, budget)?;
        let Some(present) = Forest::of_plan(&field, best.solution()) else { return Ok(Step::Done) };
        let seeds = seeds(best, &field);
        let first =
            (FIRST_WORK * seeds.len() as u64).min(FIRST_WORK_PER_END * field.table.effort() as u64);
        let work = (first << self.epochs.min(DOUBLINGS)).min(budget.left() / BUDGET_PART);
        // Two searches go different ways, and the better one counts.
        let is_fresh = [self.epochs == 0, self.epochs < FRESH_EPOCHS || self.idle % 2 == 1];
        let jobs = is_fresh.map(|is_fresh| (is_fresh, self.random.fork())).into();
        let plans = budget.map(jobs, |(is_fresh, mut random), budget| {
            let share = GUIDED_SHARES[0] + (GUIDED_SHARES[1] - GUIDED_SHARES[0]) * random.f64();
            let start = if is_fresh { Forest::bare(&field) } else { present.clone() };
            let mut annealer = Annealer::new(start, &seeds, random);
            guide.filter(|_| is_fresh).into_iter().for_each(|guide| annealer.follow(guide, share));
            // What has been found before a limit counts, and the caller learns of the limit from its own budget.
            let _: Result<(), Stop> =
                annealer.construct(budget).and_then(|()| annealer.anneal(work, budget));
            let mut plan = annealer.forest().plan(model);
            let _: Result<(), SolveError> = best_heights(model, &mut plan, REFINEMENTS, budget);
            plan
        });
        plans.into_iter().for_each(|plan| _ = best.offer(plan));
        let has_gained = best.value() < before * (1.0 - tolerance::OPTIMAL);
        (self.epochs, self.idle) = (self.epochs + 1, if has_gained { 0 } else { self.idle + 1 });
        Ok(if self.idle > PATIENCE { Step::Done } else { Step::More })
    }

    fn field<I: Setting>(
        &mut self,
        best: &Incumbent<I>,
        guide: Option<&Guide>,
        budget: &mut Budget,
    ) -> Result<Field, SolveError> {
        let (model, rules, plan) = (best.instance, best.instance.rules(), best.solution());
        let near = match &mut self.near {
            Some(near) => near,
            none => none.insert(near_pairs(model, budget)?),
        };
        let is_used = connected_sites(model, plan);
        let sightlines = &mut best.setup.sightlines.borrow_mut();
        let is_relay =
            |&site: &usize| is_used[site] && (rules.prize(site) == 0.0 || rules.is_gateway(site));
        let fresh = (0..model.len()).filter(is_relay).filter(|&site| !sightlines.has(site));
        let fresh: Vec<usize> = fresh.take(MAX_SURVEYED).collect();
        if sightlines.check_room(model).is_ok() {
            sightlines.survey(model, fresh, budget)?;
        }

        let (mut sites, mut others): (Vec<usize>, Vec<usize>) = model
            .local_order()
            .into_iter()
            .partition(|&site| is_used[site] || rules.opening(site) == 0.0);
        if let Some(guide) = guide {
            let rated = |site: usize| {
                (guide.slacks[site] + SLACK_NOISE * rules.opening(site) * self.random.f64(), site)
            };
            let mut ranked: Vec<(f64, usize)> = others.into_iter().map(rated).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            others = ranked
                .into_iter()
                .map(|entry| entry.1)
                .take(sites.len() + SPARE_CANDIDATES)
                .collect();
        }
        sites.extend(others);
        let surveyed = sites.clone().into_iter().flat_map(|site| sightlines.onward(site));
        let pairs = surveyed.chain(near.iter().copied()).chain(best.setup.free_links());
        Field::new(model, sites, pairs, (plan, guide), 2.0 * best.value(), &mut self.random, budget)
    }
}

/// The clients around which moves are made. Without limits, few of those in the largest free component need any.
fn seeds<I: Setting>(best: &Incumbent<I>, field: &Field) -> Vec<usize> {
    let (rules, labels) = (best.instance.rules(), best.setup.labels());
    let (anchor, mut anchored) = (best.setup.outliers().0, 0);
    let is_seed = |&place: &usize| {
        let site = field.sites[place];
        if rules.has_limits() || labels[site] != labels[anchor] || rules.is_gateway(site) {
            return true;
        }
        anchored += 1;
        anchored % ANCHORED_PART == 1
    };
    (0..field.len()).filter(|&place| field.prizes[place] > 0.0).filter(is_seed).collect()
}

/// The pairs of a site and one of its nearest that may see each other.
fn near_pairs(model: &impl Model, budget: &mut Budget) -> Result<Vec<Edge>, Stop> {
    let pairs = map_in_chunks(&model.local_order(), SITES_PER_JOB, budget, |&site, budget| {
        let work = Work::default();
        let mut pairs: Vec<Edge> =
            model.nearest(site, NEAREST, &work).into_iter().map(|other| [site, other]).collect();
        pairs.retain(|&ends| {
            !model.is_plainly_blocked(ends, ends.map(|end| model.offer(end).most()), &work)
        });
        pairs.iter().for_each(|&ends| work.add(model.survey_work(ends) / 2));
        work.charge(budget).map(|()| pairs)
    })?;
    Ok(pairs.concat())
}
