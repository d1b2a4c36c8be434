//! Completing a set of disks to a barrier, and thinning it.

use fastrand::Rng;
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::Point;

use crate::instance::Goal;
use crate::solvers::loops::{WallFinder, Weights};
use crate::solvers::{Faces, Field};

/// What a disk in hand weighs against its cost, so that a wall takes no needless detour through them.
const REUSE: f64 = 1e-3;

pub(in crate::solvers) struct Builder<'a> {
    field: &'a Field<'a>,
    finder: WallFinder<'a>,
    /// What each disk weighs while it is not in hand.
    weights: Vec<f64>,
    pub rng: Rng,
}

/// The result of [`Builder::complete`].
pub(super) enum Completion {
    Barrier(Vec<usize>),
    /// No wall for this goal is light enough.
    Stuck(Goal),
}

impl<'a> Builder<'a> {
    pub(in crate::solvers) fn new(field: &'a Field, seed: u64) -> Self {
        let weights =
            (0..field.instance.disks().len()).map(|disk| field.instance.cost(disk)).collect();
        Self { field, finder: WallFinder::new(field), weights, rng: Rng::with_seed(seed) }
    }

    /// Weighs each disk at its cost times a factor.
    pub(super) fn weigh(&mut self, mut factor: impl FnMut(usize, &mut Rng) -> f64) {
        for (disk, weight) in self.weights.iter_mut().enumerate() {
            let factor = factor(disk, &mut self.rng);
            *weight =
                if factor.is_finite() { self.field.instance.cost(disk) * factor } else { factor };
        }
    }

    /// A barrier that favours the disks with high values, if its walls are lighter than `limit`.
    pub(in crate::solvers) fn follow(
        &mut self,
        values: &[f64],
        limit: f64,
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, SolveError> {
        self.weigh(|disk, rng| 1.0 - 0.7 * values[disk] + 0.05 * rng.f64());
        let near = self.rng.choice(self.field.instance.points()).copied();
        Ok(match self.complete(Vec::new(), near, 2.0 * limit, budget)? {
            Completion::Barrier(disks) => Some(self.thin(disks, None, budget)),
            Completion::Stuck(_) => None,
        })
    }

    /// Adds to some disks, in rising order, the lightest wall for one goal that is below `limit`.
    pub(super) fn add_wall(
        &mut self,
        disks: &mut Vec<usize>,
        goal: Goal,
        limit: f64,
        budget: &mut Budget,
    ) -> Result<bool, SolveError> {
        let saved: Vec<f64> = disks.iter().map(|&disk| self.weights[disk]).collect();
        disks.iter().for_each(|&disk| self.weights[disk] *= REUSE);
        let wall = self.finder.lightest(goal, Weights::Listed(&self.weights), limit, budget);
        disks.iter().zip(saved).for_each(|(&disk, weight)| self.weights[disk] = weight);
        let Some(wall) = wall? else { return Ok(false) };
        disks.extend(wall.disks);
        disks.sort_unstable();
        disks.dedup();
        Ok(true)
    }

    /// Adds walls that reuse the disks in hand until all goals are met, those near a place first.
    pub(super) fn complete(
        &mut self,
        mut disks: Vec<usize>,
        near: Option<Point>,
        limit: f64,
        budget: &mut Budget,
    ) -> Result<Completion, SolveError> {
        loop {
            let faces = Faces::new(self.field, &disks, budget)?;
            let Some(goal) = self.rng.choice(faces.unmet(self.field, near)) else {
                return Ok(Completion::Barrier(disks));
            };
            if !self.add_wall(&mut disks, goal, limit, budget)? {
                return Ok(Completion::Stuck(goal));
            }
        }
    }

    /// Drops the disks that a barrier does not need, the dearest first: all, or those within some range
    /// of a place. It keeps what is left if the budget runs out.
    pub(super) fn thin(
        &mut self,
        mut disks: Vec<usize>,
        around: Option<(Point, f64)>,
        budget: &mut Budget,
    ) -> Vec<usize> {
        let instance = self.field.instance;
        let mut order = disks.clone();
        order.retain(|&disk| {
            around.is_none_or(|(at, range)| (instance.disks()[disk].center - at).norm() <= range)
        });
        self.rng.shuffle(&mut order);
        order.sort_by(|&a, &b| instance.cost(b).total_cmp(&instance.cost(a)));
        for disk in order {
            let fewer: Vec<usize> = disks.iter().copied().filter(|&other| other != disk).collect();
            let Ok(faces) = Faces::new(self.field, &fewer, budget) else { break };
            if faces.unmet(self.field, None).is_empty() {
                disks = fewer;
            }
        }
        disks
    }
}
