//! The relaxation whose dual solutions are the witnesses, and its value for given multipliers.
//!
//! # The relaxation
//!
//! Every link has a *tall* end, one at least as high as the obstacles. So each site v can be assigned to a tall tower
//! (t, h) at a site t and of height h: its own, or one that it sees from a short tower of cost `short_cost(v, t, h)`.
//! With `open(t, h)` and `assigned(v, t, h)` in {0, 1}, every plan costs at least the optimum of
//!
//! > minimise Σ cost(h) · open(t, h) + the cost of the short towers
//!
//! 1. Σ assigned(v, t, h) ≥ 1 for each v,
//! 2. assigned(v, t, h) ≤ open(t, h),
//! 3. each site has at most one tower,
//! 4. for each [`Crossing`], some tower crosses it.
//!
//! # The bound
//!
//! Give (1) the multipliers `payments(v)` ≥ 0, and (4) the multipliers `value(c)` ≥ 0. The program then falls apart
//! by sites. Any tower at v collects `guarded(v)`, the values of the cuts that v guards. For a short tower, that goes
//! first toward its fixed price, so v can spend `purse(v)` = payments(v) + min(guarded(v), fixed price) on it.
//!
//! A tall tower's `income` is the values of the cuts that it crosses, the payments of the sites that it sees on the
//! ground, and max(0, purse(v) − `short_cost(v, t, h)`) from each other site v. A site's `profit` is the most by which
//! the income of a tall tower there exceeds its cost, or guarded(v) the fixed price, or zero. For any multipliers, the
//! optimum is at least Σ payments(v) + Σ value(c) − Σ profit(t). The slope of that for a multiplier is 1 less the
//! number of times that the profits include it.

use geonetopt_api::{Budget, SolveError, Stop};

use super::Crossing;
use crate::plane::solvers::near::{self, Near};
use crate::plane::{Cut, Towers, Witness};

/// A thread evaluates sites with about this many others in range at a time.
const JOB_LINKS: usize = 16_384;

/// The work of trying one height of a tower.
const HEIGHT_WORK: usize = 2;

/// Its multipliers are the payments, followed by the values of the cuts.
pub(super) struct Relaxation {
    pub near: Near,
    pub cuts: Vec<Crossing>,
    /// For each site, the cuts that it can cross, by rising threshold: that, and the number of the cut's multiplier.
    tolls: Vec<Vec<(usize, usize)>>,
}

/// The relaxation at some multipliers.
pub(super) struct Pricing<'a> {
    instance: &'a Towers,
    relaxation: &'a Relaxation,
    multipliers: &'a [f64],
    guarded: Vec<f64>,
    /// For each site, whether it has a [rich](Self::is_rich) one in range. Where towers serve many sites, few do.
    is_near_rich: Vec<bool>,
}

/// What some sites build for a profit.
#[derive(Default)]
struct Built {
    profit: f64,
    /// Each tall tower's site, and how many sites it sees on the ground.
    towers: Vec<(usize, usize)>,
    /// The multipliers that the profits include, with repeats.
    collected: Vec<u32>,
}

impl Relaxation {
    /// The relaxation without cuts.
    pub(super) fn new(instance: &Towers, budget: &mut Budget) -> Result<Self, SolveError> {
        let near = near::list(instance, budget)?;
        Ok(Self { tolls: vec![Vec::new(); near.len()], near, cuts: Vec::new() })
    }

    /// About the work of one evaluation.
    pub(super) fn effort(&self) -> usize {
        let sites = self.near.iter().zip(&self.tolls);
        HEIGHT_WORK * sites.map(|(others, tolls)| others.len() + tolls.len() + 1).sum::<usize>()
    }

    /// Each site pays the least that it would if the sites that one tower sees on the ground shared its cost equally.
    /// No tower then makes a profit from those sites.
    pub(super) fn equal_shares(
        &self,
        instance: &Towers,
        budget: &mut Budget,
    ) -> Result<Vec<f64>, Stop> {
        let obstacles = instance.obstacles();
        let mut payments = vec![instance.cost(obstacles.height); self.near.len()];
        for (site, others) in self.near.iter().enumerate() {
            budget.spend(HEIGHT_WORK * others.len())?;
            let mut share = f64::INFINITY;
            for (rank, &(other, distance)) in others.iter().enumerate().rev() {
                // A tower that sees this site sees all nearer ones, and its own.
                share =
                    share.min(instance.cost(obstacles.tall_height(distance)) / (rank + 2) as f64);
                payments[other] = payments[other].min(share);
            }
            payments[site] = payments[site].min(share);
        }
        Ok(payments)
    }

    /// Drops the cuts without value, and adds those of `fresh` that it does not have, at the value zero. The bound
    /// of the multipliers stays as it is.
    pub(super) fn exchange_cuts(&mut self, fresh: Vec<Crossing>, multipliers: &mut Vec<f64>) {
        let known = self.cuts.drain(..).zip(multipliers.split_off(self.near.len()));
        let mut cuts: Vec<(Crossing, f64)> = known.filter(|&(_, value)| value > 0.0).collect();
        cuts.extend(fresh.into_iter().map(|cut| (cut, 0.0)));
        // The sort is stable, so of two equal cuts the known one stays.
        cuts.sort_by(|a, b| a.0.thresholds.cmp(&b.0.thresholds));
        cuts.dedup_by(|a, b| a.0.thresholds == b.0.thresholds);
        self.tolls.iter_mut().for_each(Vec::clear);
        for (cut, value) in cuts {
            for &(site, threshold) in &cut.thresholds {
                self.tolls[site].push((threshold, multipliers.len()));
            }
            multipliers.push(value);
            self.cuts.push(cut);
        }
        self.tolls.iter_mut().for_each(|tolls| tolls.sort_unstable());
    }

    pub(super) fn witness(&self, multipliers: &[f64]) -> Witness {
        let (payments, values) = multipliers.split_at(self.near.len());
        let valued = self.cuts.iter().zip(values).filter(|&(_, &value)| value > 0.0);
        let cuts: Vec<Cut> = valued
            .map(|(cut, &value)| Cut::new(value, cut.core.clone(), cut.rim.clone()))
            .collect();
        let payments = payments.to_vec();
        if cuts.is_empty() {
            Witness::Payments { payments }
        } else {
            Witness::PaymentsAndCuts { payments, cuts }
        }
    }

    pub(super) fn at<'a>(&'a self, instance: &'a Towers, multipliers: &'a [f64]) -> Pricing<'a> {
        let guarded = |site: usize| self.crossed(site, 0).map(|cut| multipliers[cut]).sum();
        let guarded = (0..self.near.len()).map(guarded).collect();
        let is_near_rich = vec![false; self.near.len()];
        let mut pricing =
            Pricing { instance, relaxation: self, multipliers, guarded, is_near_rich };
        for (site, others) in self.near.iter().enumerate() {
            if pricing.is_rich(site) {
                others.iter().for_each(|&(other, _)| pricing.is_near_rich[other] = true);
            }
        }
        pricing
    }

    /// The multipliers of the cuts that a tower crosses if it sees so many sites on the ground.
    fn crossed(&self, site: usize, seen: usize) -> impl Iterator<Item = usize> {
        self.tolls[site].iter().take_while(move |toll| toll.0 <= seen).map(|toll| toll.1)
    }
}

impl Pricing<'_> {
    /// The bound. It writes the slope for each multiplier, and shows `on_tower` each tall tower that makes a profit:
    /// its site, and how many sites it sees on the ground.
    pub(super) fn evaluate(
        &self,
        slope: &mut [f64],
        mut on_tower: impl FnMut(usize, usize),
        budget: &mut Budget,
    ) -> Result<f64, Stop> {
        let count = self.guarded.len();
        let job_sites = (HEIGHT_WORK * JOB_LINKS * count).div_ceil(self.relaxation.effort());
        let parts = budget.try_map((0..count).step_by(job_sites).collect(), |first, budget| {
            let mut built = Built::default();
            (first..count)
                .take(job_sites)
                .try_for_each(|site| self.build(site, &mut built, budget))?;
            Ok(built)
        })?;
        slope.fill(1.0);
        for built in &parts {
            built.collected.iter().for_each(|&multiplier| slope[multiplier as usize] -= 1.0);
            built.towers.iter().for_each(|&(site, seen)| on_tower(site, seen));
        }
        Ok(self.multipliers.iter().sum::<f64>()
            - parts.iter().map(|built| built.profit).sum::<f64>())
    }

    /// For each number of sites that a tall tower at a site may see on the ground, by how much the bound rises for
    /// the plans that have that tower.
    pub(super) fn reduced_costs(&self, site: usize, budget: &mut Budget) -> Result<Vec<f64>, Stop> {
        let mut gains = Vec::new();
        self.try_heights(site, |_, gain| gains.push(gain), budget)?;
        let profit = gains.iter().copied().fold(self.short_profit(site), f64::max);
        Ok(gains.into_iter().map(|gain| profit - gain).collect())
    }

    /// Adds the tower that makes a site's profit, if it has any.
    fn build(&self, site: usize, built: &mut Built, budget: &mut Budget) -> Result<(), Stop> {
        let (mut profit, mut best) = (self.short_profit(site), None);
        let keep_best = |seen: usize, gain: f64| {
            if gain > profit {
                (profit, best) = (gain, Some(seen));
            }
        };
        self.try_heights(site, keep_best, budget)?;
        if profit <= 0.0 {
            return Ok(());
        }
        built.profit += profit;
        let mut collect = |multiplier: usize| built.collected.push(multiplier as u32);
        self.relaxation.crossed(site, best.unwrap_or(0)).for_each(&mut collect);
        let Some(seen) = best else { return Ok(()) };

        let (on_ground, beyond) = self.relaxation.near[site].split_at(seen);
        on_ground.iter().map(|&(other, _)| other).chain([site]).for_each(&mut collect);
        let height = self.height(site, seen);
        for &(other, distance) in beyond {
            if self.is_rich(other) && self.purse(other) > self.short_cost(distance, height) {
                collect(other);
                if self.guarded[other] < self.instance.cost_per_tower() {
                    self.relaxation.crossed(other, 0).for_each(&mut collect);
                }
            }
        }
        built.towers.push((site, seen));
        Ok(())
    }

    /// Shows `visit` each number of sites that a tall tower at a site may just see on the ground, with that tower's
    /// income less its cost. Between two such heights, income is convex and cost is linear, so no other height gains
    /// more.
    fn try_heights(
        &self,
        site: usize,
        mut visit: impl FnMut(usize, f64),
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (others, mut tolls) = (&self.relaxation.near[site], &self.relaxation.tolls[site][..]);
        let mut work = HEIGHT_WORK * (others.len() + tolls.len() + 1);
        let ranks = 0..if self.is_near_rich[site] { others.len() } else { 0 };
        let rich: Vec<usize> = ranks.filter(|&rank| self.is_rich(others[rank].0)).collect();
        let richest = rich.iter().map(|&rank| self.purse(others[rank].0)).fold(0.0, f64::max);
        let (mut from_ground, mut beyond) = (0.0, &rich[..]);
        for seen in 0..=others.len() {
            from_ground +=
                self.multipliers[seen.checked_sub(1).map_or(site, |last| others[last].0)];
            while let Some((toll, rest)) = tolls.split_first().filter(|(toll, _)| toll.0 <= seen) {
                (from_ground, tolls) = (from_ground + self.multipliers[toll.1], rest);
            }
            beyond = &beyond[usize::from(beyond.first().is_some_and(|&rank| rank < seen))..];
            let (height, mut income) = (self.height(site, seen), from_ground);
            for &(other, distance) in beyond.iter().map(|&rank| &others[rank]) {
                let cost = self.short_cost(distance, height);
                // Farther sites need taller towers still.
                if cost >= richest {
                    break;
                }
                (income, work) = (income + (self.purse(other) - cost).max(0.0), work + 1);
            }
            visit(seen, income - self.instance.cost(height));
        }
        budget.spend(work)
    }

    fn height(&self, site: usize, seen: usize) -> f64 {
        near::height_seeing(self.instance.obstacles(), &self.relaxation.near[site], seen)
    }

    /// The cost of a short tower that sees a tall one. It includes the fixed price even for the height zero, so that
    /// a site at the very edge of the tall tower's view does not give its purse for nothing.
    fn short_cost(&self, distance: f64, tall: f64) -> f64 {
        let height = self.instance.obstacles().short_height(distance, tall);
        self.instance.cost_per_tower() + self.instance.cost_per_height() * height
    }

    fn short_profit(&self, site: usize) -> f64 {
        (self.guarded[site] - self.instance.cost_per_tower()).max(0.0)
    }

    fn purse(&self, site: usize) -> f64 {
        self.multipliers[site] + self.guarded[site].min(self.instance.cost_per_tower())
    }

    /// Whether a site has anything left to give once it has paid the fixed price of a short tower.
    fn is_rich(&self, site: usize) -> bool {
        self.multipliers[site] + self.guarded[site] > self.instance.cost_per_tower()
    }
}
