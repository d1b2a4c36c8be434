//! Local search for the plane, on towers that are at least as tall as the obstacles.
//!
//! Such a tower is a *disk*: it sees the ground up to a radius that grows with its height, and every other such
//! tower in range. So a plan is a cover by disks that hang together. In a good cover no disk can move without
//! losing a site, and a search among valid plans is soon stuck. This one goes through invalid ones, by the
//! constraint weighting of local search for set covering.
//!
//! It minimises the cost of the disks, plus a *weight* for each group of sites that none sees, plus a *reward* for
//! each piece that they fall into. A *sweep* moves each disk to its best place and radius nearby, or drops it, and
//! tries some new disks. Afterwards the weights of what is violated rise. All weights fall whenever the disks cost as
//! much as the best plan, so the search keeps to covers that would be an improvement.

mod cover;
mod patch;

use fastrand::Rng;
use geonetopt_api::skeleton::tolerance;
use geonetopt_api::{Budget, Stop};

use super::passes::Change;
use crate::model::Model;
use crate::plan::Solution;
use crate::work::Work;
use cover::{Cover, slots};
use patch::{Disk, Patch};

/// In a sweep, a disk tries this many other centres.
const MOVES: usize = 8;

/// In a sweep, new disks are tried for this many unseen groups, and as often between pieces.
const ADDITIONS: usize = 4;

/// A group's weight starts at this many times its share of the cheapest disk that sees it, and stays above this
/// many times. Without a floor, groups that have long been seen would be dropped for nothing.
const FIRST_WEIGHT: f64 = 2.0;
const LEAST_WEIGHT: f64 = 0.5;

/// A sweep that leaves a group unseen raises its weight by about this many times its share.
const WEIGHT_RISE: f64 = 0.25;

/// The least reward for a piece, and its rise near a piece that is apart, in prices of the lowest disk.
const LEAST_REWARD: f64 = 0.5;
const REWARD_RISE: f64 = 0.15;

/// When the weights and rewards fall, they keep this much of what they have above their least.
const RETENTION: f64 = 0.985;

/// Searches for cheaper towers at these sites of a plan, for so many sweeps or until the budget runs out.
pub(super) fn improve(
    model: &impl Model,
    mut sites: Vec<usize>,
    plan: &Solution,
    sweeps: usize,
    mut random: Rng,
    budget: &mut Budget,
) -> Option<Change> {
    let obstacle = model.obstacle_height()?;
    // A disk costs more than the short tower that it stands for, which would outweigh a small gain elsewhere. So half
    // the searches leave the short towers as they are.
    if random.bool() {
        sites.retain(|&site| plan.heights[site] == 0.0 || plan.heights[site] >= obstacle);
    }
    random.shuffle(&mut sites);
    let patch = Patch::new(model, obstacle, &sites, plan, budget).ok()?;
    // Where the rest of the plan connects all sites, no disk is needed.
    let mut disks = Vec::new();
    if patch.group_count > 1 {
        let mut search = Weighting::new(&patch, patch.cost_in(model, &plan.heights), random);
        patch.disks_for(&plan.heights).for_each(|disk| search.cover.add(disk));
        // What the search has found before a limit counts, and the caller learns of the limit from its own budget.
        let _: Result<(), Stop> = (0..sweeps).try_for_each(|_| search.sweep(budget));
        disks = search.best?;
    }
    let (heights, work) = (patch.heights_at(&disks), Work::default());
    let links = patch.links_at(model, &heights, &plan.heights, &work);
    let _: Result<(), Stop> = work.charge(budget);
    Some(Change { heights, links })
}

struct Weighting<'a> {
    patch: &'a Patch,
    cover: Cover<'a>,
    random: Rng,
    /// For each group, the least price for each group seen of any disk that sees it.
    shares: Vec<f64>,
    /// For each group, the centre that sees it at the least price.
    nearest: Vec<usize>,
    weights: Vec<f64>,
    /// For each centre, the reward of a disk there for each piece that it saves.
    rewards: Vec<f64>,
    /// The cost of the best plan, and its disks if this search has found it.
    least: f64,
    best: Option<Vec<Disk>>,
}

impl<'a> Weighting<'a> {
    fn new(patch: &'a Patch, least: f64, random: Rng) -> Self {
        let mut shares = vec![f64::INFINITY; patch.group_count];
        let mut nearest = vec![((f64::INFINITY, 0), 0); patch.group_count];
        for (place, center) in patch.centers.iter().enumerate() {
            let mut share = f64::INFINITY;
            for (rank, target) in center.targets.iter().enumerate().rev() {
                share = share.min(target.price / (rank + 1) as f64);
                let group = target.group as usize;
                shares[group] = shares[group].min(share);
                if (target.price, rank) < nearest[group].0 {
                    nearest[group] = ((target.price, rank), place);
                }
            }
        }
        Self {
            patch,
            cover: Cover::empty(patch),
            random,
            weights: shares.iter().map(|share| FIRST_WEIGHT * share).collect(),
            rewards: patch.centers.iter().map(|own| LEAST_REWARD * own.targets[0].price).collect(),
            shares,
            nearest: nearest.into_iter().map(|(_, center)| center).collect(),
            least,
            best: None,
        }
    }

    fn sweep(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        for slot in slots(self.cover.used) {
            self.relocate(slot);
            budget.spend(std::mem::take(&mut self.cover.work))?;
        }
        let is_unseen = |&group: &usize| self.cover.seeing[group] == 0;
        let unseen: Vec<usize> = (0..self.patch.group_count).filter(is_unseen).collect();
        let (is_connected, cost) = (self.cover.split(0) <= 1, self.cover.cost());
        let is_cheaper = cost < self.least * (1.0 - tolerance::OPTIMAL);
        let is_valid = is_connected && unseen.is_empty();
        if is_valid && is_cheaper {
            (self.least, self.best) = (cost, Some(self.cover.all().collect()));
        }
        if is_valid || !is_cheaper {
            self.relax();
        }
        let mut centers = self.stress_groups(&unseen);
        if !is_connected {
            centers.extend(self.stress_pieces());
        }
        for center in centers {
            let best = self.cover.best_disk(center, &self.weights, self.rewards[center]);
            if let Some((_, disk)) = best.filter(|&(gain, _)| gain > 0.0) {
                self.cover.add(disk);
                self.cover.split(0);
            }
        }
        budget.spend((self.weights.len() + self.rewards.len()) / 3 + 2 * unseen.len())
    }

    /// Replaces a disk by the one that gains most at its own centre and a few others, or by none.
    fn relocate(&mut self, slot: usize) {
        let old = self.cover.disks[slot];
        let others = &self.patch.centers[old.center].others;
        self.cover.split(1 << slot);
        let mut best = self.cover.best_disk(old.center, &self.weights, self.rewards[old.center]);
        for _ in 0..MOVES.min(others.len()) {
            // The square favours near centres, where the disk keeps most of what it sees.
            let draw = self.random.f64();
            let center = others[(draw * draw * others.len() as f64) as usize] as usize;
            let trial = self.cover.best_disk(center, &self.weights, self.rewards[center]);
            if trial.map(|(gain, _)| gain) > best.map(|(gain, _)| gain) {
                best = trial;
            }
        }
        let new = best.filter(|&(gain, _)| gain > 0.0).map(|(_, disk)| disk);
        if new != Some(old) {
            self.cover.remove(slot);
            new.into_iter().for_each(|disk| self.cover.add(disk));
        }
    }

    /// Lowers all weights and rewards toward their least.
    fn relax(&mut self) {
        let lower = |value: &mut f64, least: f64| *value = least + RETENTION * (*value - least);
        for (weight, share) in self.weights.iter_mut().zip(&self.shares) {
            lower(weight, LEAST_WEIGHT * share);
        }
        let least = LEAST_REWARD * self.patch.centers[0].targets[0].price;
        self.rewards.iter_mut().for_each(|reward| lower(reward, least));
    }

    /// Raises the weights of the unseen groups, and returns some centres at which a new disk may see them.
    fn stress_groups(&mut self, unseen: &[usize]) -> Vec<usize> {
        for &group in unseen {
            self.weights[group] += WEIGHT_RISE * self.shares[group] * (0.5 + self.random.f64());
        }
        let mut centers = Vec::new();
        for _ in 0..ADDITIONS.min(unseen.len()) {
            let nearest = self.nearest[unseen[self.random.usize(..unseen.len())]];
            centers.extend([nearest, self.near(nearest)]);
        }
        centers
    }

    /// Raises the rewards in range of all pieces but the largest, and returns some centres at which a new disk may
    /// join one of those to another.
    fn stress_pieces(&mut self) -> Vec<usize> {
        let pieces = slots(self.cover.used).map(|slot| self.cover.pieces[slot]);
        let apart = self.cover.used & !pieces.max_by_key(|piece| piece.count_ones()).unwrap_or(0);
        let mut centers = Vec::new();
        for (place, center) in self.patch.centers.iter().enumerate() {
            if (self.cover.in_range[place] | self.cover.standing[place]) & apart != 0 {
                self.rewards[place] += REWARD_RISE * center.targets[0].price;
                centers.push(place);
            }
        }
        self.cover.work += self.rewards.len() / 2;
        let mut pick = || {
            let center = centers[self.random.usize(..centers.len())];
            [center, self.near(center)]
        };
        (0..ADDITIONS).flat_map(|_| pick()).collect()
    }

    /// A random centre in range of one, or else that one.
    fn near(&mut self, center: usize) -> usize {
        let others = &self.patch.centers[center].others;
        self.random.choice(others).map_or(center, |&other| other as usize)
    }
}
