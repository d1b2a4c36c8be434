//! Diving: taking the heaviest balls of the relaxation for good, and solving it again for the points that they leave.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};

use super::program::{Program, Share};
use crate::Ball;
use crate::solvers::{cover, local_search};

/// A ball of this weight is taken whatever the pace.
const SURE_WEIGHT: f64 = 0.9;

/// A ball waits for the next step if those before it have left less than this share of its points. It is then likely
/// to be their rival in the relaxation.
const LEAST_LEFT: f64 = 0.9;

/// A dive from a cover gives up at least this many of its balls. Fewer are for the neighbourhoods, which are exact.
const LEAST_FREED: f64 = 15.0;

/// The number of balls that it gives up has a logarithm that is uniform over this many times the possible range. So a
/// sixth of the dives keep nothing, and can find a cover of another shape.
const FREED_SPAN: f64 = 1.2;

pub(super) struct Dive<'a> {
    program: Program<'a>,
    /// The share of the spare balls that a step takes at least, unless they are rivals.
    pace: f64,
    rng: Rng,
}

pub(super) enum Progress<'a> {
    Going(Box<Dive<'a>>),
    /// With a cover, unless the dive was given up.
    Ended(Option<Vec<Ball>>),
}

impl<'a> Dive<'a> {
    pub(super) fn new(program: Program<'a>, pace: f64, rng: Rng) -> Self {
        Self { program, pace, rng }
    }

    /// Takes the balls of a cover, but for those nearest to a random point.
    pub(super) fn keep_part_of(&mut self, cover: &[Ball], budget: &mut Budget) -> Result<(), Stop> {
        let (space, mut balls) = (&self.program.instance.space, cover.to_vec());
        let focus = self.rng.usize(..space.len());
        let gap = |ball: &Ball| space.distance_below(ball.center, focus) - ball.radius;
        balls.sort_by(|a, b| gap(a).total_cmp(&gap(b)));
        let count =
            LEAST_FREED * (balls.len() as f64 / LEAST_FREED).powf(FREED_SPAN * self.rng.f64());
        let (freed, kept) = balls.split_at((count.ceil() as usize).min(balls.len()));
        kept.iter().try_for_each(|&ball| self.program.take(ball, 1, budget))?;
        self.program.admit(freed, budget)
    }

    /// Gives the relaxation a round, and takes at least one ball. Gives up if the cost is bound to pass `cutoff`.
    pub(super) fn step(mut self, cutoff: f64, budget: &mut Budget) -> Result<Progress<'a>, Stop> {
        let (instance, program) = (self.program.instance, &mut self.program);
        program.round(&mut self.rng, budget)?;
        if cover::cost(instance, program.taken()) + program.bound() > cutoff {
            return Ok(Progress::Ended(None));
        }
        // Large balls go first, as small ones fit more easily into what is left. Chance sets the dives apart.
        let usual = instance.point_count() as f64 / instance.k() as f64;
        let rank = |share: Share| {
            let size = share.points as f64 / (share.points as f64 + usual);
            let merit = share.weight * size.midpoint(1.0) * self.rng.f64().midpoint(1.0);
            (if share.weight < SURE_WEIGHT { merit } else { 1.0 + share.weight }, share)
        };
        let mut balls: Vec<_> = program.shares(budget)?.map(rank).collect();
        balls.sort_by(|a, b| b.0.total_cmp(&a.0));
        let least = (self.pace * program.spare() as f64).ceil() as usize;
        let sure = balls.partition_point(|(_, share)| share.weight >= SURE_WEIGHT);
        for (_, share) in balls.iter().take(least.max(sure)) {
            program.take(share.ball, (LEAST_LEFT * share.points as f64).ceil() as usize, budget)?;
        }
        if program.spare() > 0 && !balls.is_empty() {
            return Ok(Progress::Going(Box::new(self)));
        }
        // Rounded up again, a radius holds what it did in the relaxation.
        let whole =
            |ball: &Ball| Ball { radius: instance.space.length_above(ball.radius), ..*ball };
        let balls = program.taken().iter().map(whole).collect();
        Ok(Progress::Ended(Some(local_search::complete(instance, balls, budget)?)))
    }
}
