//! Raising the multipliers by subgradient steps with momentum.
//!
//! The volume algorithm stalls one or two percent below the optimum of this relaxation, whose solutions mix hundreds
//! of towers. Steps that shrink on a fixed schedule, whether they gain or not, come within two per mille.

use geonetopt_api::{Budget, Stop};

use super::Fraction;
use super::relaxation::Relaxation;
use crate::plane::Towers;

/// The share of its last direction that a step keeps.
const MOMENTUM: f64 = 0.93;

/// The natural size of a cut's value, in prices of the lowest tall tower.
const CUT_SCALE: f64 = 0.25;

pub(super) struct Ascent {
    /// The best multipliers so far, and their bound.
    pub multipliers: Vec<f64>,
    pub bound: f64,
    /// The natural size of each payment.
    shares: Vec<f64>,
}

impl Ascent {
    /// Starts from these payments, which also set the scale of the steps.
    pub(super) fn new(shares: Vec<f64>) -> Self {
        Self { multipliers: shares.clone(), bound: f64::NEG_INFINITY, shares }
    }

    /// Takes so many steps from the best multipliers, and keeps any better ones even if it is stopped. For a slope of
    /// 1, the first step moves a multiplier by `stride` times its natural size, and the later ones by evenly less.
    ///
    /// Returns the average of the towers that make a profit on the way, which is near an optimum of the linear
    /// program. Each step counts by its number, as the later ones are nearer.
    pub(super) fn climb(
        &mut self,
        instance: &Towers,
        relaxation: &Relaxation,
        steps: usize,
        stride: f64,
        budget: &mut Budget,
    ) -> Result<Vec<Fraction>, Stop> {
        let (mut trial, cut_scale) =
            (self.multipliers.clone(), CUT_SCALE * instance.cost(instance.obstacles().height));
        let (mut slope, mut direction) = (vec![0.0; trial.len()], vec![0.0; trial.len()]);
        let mut average: Vec<Vec<Fraction>> = vec![Vec::new(); self.shares.len()];
        for step in 1..=steps {
            let weight = 2.0 * step as f64 / (steps * (steps + 1)) as f64;
            let count = |site: usize, seen: usize| match average[site]
                .iter_mut()
                .find(|tower| tower.seen == seen)
            {
                Some(tower) => tower.weight += weight,
                None => average[site].push(Fraction { site, seen, weight }),
            };
            let bound = relaxation.at(instance, &trial).evaluate(&mut slope, count, budget)?;
            if bound > self.bound {
                self.bound = bound;
                self.multipliers.clone_from(&trial);
            }
            let length = stride * (steps + 1 - step) as f64 / steps as f64;
            for (place, (value, rise)) in trial.iter_mut().zip(&mut direction).enumerate() {
                *rise = MOMENTUM * *rise + (1.0 - MOMENTUM) * slope[place];
                *value = (*value + length * self.shares.get(place).unwrap_or(&cut_scale) * *rise)
                    .max(0.0);
            }
            budget.spend(trial.len())?;
        }
        Ok(average.into_iter().flatten().collect())
    }
}
