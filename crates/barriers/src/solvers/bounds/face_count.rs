//! A bound that grows with the number of points, as each has a face of its own.
//!
//! It is weaker than that of [`sharing`](super::sharing), but takes one search for each point, and so serves any size.
//!
//! Take f ≥ 3 points that no disk holds and that are all to be separated. A barrier's union shrinks to a plane
//! graph on its centres, with edges between touching disks. Keep a least part of that graph that separates
//! the f points. It has f faces, and no vertex of degree below 2. Add up the costs of the disks around each
//! face, in two ways.
//!
//! - A bounded face is ringed by a loop around its point p, which costs no less than `rings`ₚ, that point's cheapest
//!   ring. The border of the unbounded face cuts the other f − 1 points off from the outside, so it costs
//!   no less than their paths weigh in a packing of `escapes` to the outside. Call a point's ring and paths
//!   together its `share`.
//! - A disk is counted at most as often as its degree. By Euler's formula, the degrees exceed 2 by at most
//!   2 (f − 2) in all. So the sum is at most twice the barrier's cost, plus 2 (f − 2) of the `dearest` disk.
//!
//! The point of the unbounded face has no share, and may be any. So
//!
//! cost ≥ (Σ `share`ₚ − max `share`ₚ) / 2 − (f − 2) · `dearest`.
//!
//! Lower shares give a lower bound, so it holds at any time, with zero for the rings that are not known yet.

use geonetopt_api::{Budget, SolveError, Stop};

use super::packing::Packing;
use super::rivals;
use crate::instance::Goal;
use crate::solvers::loops::WallFinder;
use crate::solvers::{Field, SUM_ERROR};

/// The rings of a step are sought in so many jobs. It is fixed, so that the answer does not depend on the threads.
const JOBS: usize = 8;

/// The first step seeks this many rings, and each later one as many as all before it.
const FIRST_RINGS: usize = 256;

pub(super) struct FaceCount {
    /// Cutting each of the f points off from the outside.
    goals: Vec<Goal>,
    /// For the first of those goals. Only one can be infinite, since the instance has a barrier.
    rings: Vec<f64>,
    pub escapes: Packing,
}

impl FaceCount {
    /// The packing ends at `last_load`.
    pub(super) fn new(field: &Field, last_load: f64, budget: &mut Budget) -> Result<Self, Stop> {
        let goals = rivals(field, budget)?;
        Ok(Self {
            escapes: Packing::new(field, goals.clone(), last_load),
            goals,
            rings: Vec::new(),
        })
    }

    pub(super) fn is_finished(&self) -> bool {
        self.rings.len() == self.goals.len() && self.escapes.is_finished()
    }

    /// Finds the cheapest rings for some more points.
    pub(super) fn find_rings(
        &mut self,
        field: &Field,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let left = &self.goals[self.rings.len()..];
        let next = &left[..left.len().min(FIRST_RINGS.max(self.rings.len()))];
        let jobs = next.chunks(next.len().div_ceil(JOBS).max(1)).collect();
        let found = budget.map(jobs, |goals, budget| {
            let (mut finder, mut rings) = (WallFinder::new(field), vec![0.0; goals.len()]);
            budget.attempt(|budget| {
                budget.spend(field.instance.disks().len())?;
                for (ring, &goal) in rings.iter_mut().zip(goals) {
                    let wall = finder.cheapest(goal, budget)?;
                    // A ring from a search that was cut short may not be the cheapest.
                    budget.spend(0)?;
                    *ring = wall.map_or(f64::INFINITY, |wall| wall.weight);
                }
                Ok(())
            })?;
            Ok::<_, SolveError>(rings)
        });
        found.into_iter().try_for_each(|rings| rings.map(|rings| self.rings.extend(rings)))
    }

    pub(super) fn bound(&self, field: &Field) -> f64 {
        let Some(junctions) = self.goals.len().checked_sub(2) else { return 0.0 };
        let mut shares = vec![0.0; field.instance.points().len()];
        self.goals.iter().zip(&self.rings).for_each(|(goal, &ring)| shares[goal.point] = ring);
        for path in self.escapes.paths(field) {
            shares[path.from] += path.weight * (1.0 - SUM_ERROR);
        }
        shares.sort_by(f64::total_cmp);
        let twice: f64 = shares[..shares.len() - 1].iter().sum();
        let dearest =
            field.instance.costs().map_or(1.0, |costs| costs.iter().copied().fold(0.0, f64::max));
        twice / 2.0 * (1.0 - SUM_ERROR) - junctions as f64 * dearest
    }
}
