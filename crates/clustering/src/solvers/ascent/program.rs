//! The covering relaxation on a pool of balls, solved roughly by the exponential method of multipliers.
//!
//! Some balls may have been *taken* for good. The points that they leave out are *open*.
//!
//! ```text
//! minimise    Σ cost(B) x(B)
//! subject to  Σ x(B) over the balls B that hold p  ≥ 1                  for each open point p     (its price)
//!             Σ x(B) over all balls                ≤ k − those taken                              (the surcharge)
//! ```
//!
//! A ball's *excess* is the sum of its prices less its cost and the surcharge, and its *weight* is
//! `x = exp(memory + sharpness · excess)`. One row after the other, the row's multiplier moves to where the weights meet
//! the row, as in Sinkhorn's method. After each pass most of the exponent is kept as memory. So the weights stay where
//! they are without any excess, and the prices approach the optimum although the sharpness stays low.
//!
//! All of this only guides the search. A bound is taken from the checker's own pricing.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};

use super::pricing::lower_prices;
use crate::solvers::cover::{self, Strips};
use crate::{Ball, SumOfRadii};

/// The passes of a round, which together cost about as much as its sweep over all balls.
const PASSES: usize = 12;

/// A point without a price is mostly covered anyway, and is looked at once in so many passes.
const UNPRICED_PERIOD: usize = 4;

/// The sharpness times the surcharge: in the first round, its rise with each, and at most. They were found by trial on
/// towns, where half as much does nearly as well.
const FIRST_SHARPNESS: f64 = 10.0;
const SHARPNESS_RISE: f64 = 0.2;
const MOST_SHARPNESS: f64 = 100.0;

/// The first surcharge and the least, as shares of the mean cost of a ball in the first cover. On towns the best one is
/// 0.03 to 0.4 of that. The sharpness divides by it, so it is also kept far above underflow.
const FIRST_SURCHARGE: f64 = 0.1;
const LEAST_SURCHARGE: f64 = 1e-6;
const TINY: f64 = 1e-290;

/// An exponent counts as at most this, so that no sum overflows, and below its negative the weight is zero. A floor on
/// the weights would let a large ball that is far from paying seem to cover its points.
const MAX_EXPONENT: f64 = 500.0;

/// The share of an exponent that is kept as memory.
const KEPT: f64 = 0.99;

/// With its memory within these, a ball that is out of use can come back within a few passes. A new one starts between.
const LEAST_MEMORY: f64 = -8.0;
const FIRST_MEMORY: f64 = -4.0;
const MOST_MEMORY: f64 = 1.0;

/// A ball leaves the pool after this many rounds out of use. Dives end dearer with a smaller pool.
const IDLE_ROUNDS: usize = 40;

/// The pool takes no more balls once they hold this many points in all, which with the rows is about 100 MB.
const MAX_MEMBERS: usize = 10_000_000;

/// The work of an exponential or a logarithm, and of making or sorting a ball or a row apart from its members.
const EXP_WORK: usize = 4;
const ITEM_WORK: usize = 16;

/// A ball of the pool. Its radius is rounded down.
#[derive(Clone)]
struct Column {
    ball: Ball,
    /// The points that it holds, and that were open at the start of the round.
    members: Vec<u32>,
    memory: f64,
    /// For how many rounds it has been out of use.
    idle: usize,
}

/// What a pass changes of a column.
struct Load {
    weight: f64,
    excess: f64,
}

/// A ball with about its weight, and the number of its open points.
pub(super) struct Share {
    pub ball: Ball,
    pub weight: f64,
    pub points: usize,
}

#[derive(Clone)]
pub(super) struct Program<'a> {
    pub instance: &'a SumOfRadii,
    strips: Arc<Strips<'a>>,
    columns: Vec<Column>,
    taken: Vec<Ball>,
    is_open: Vec<bool>,
    prices: Vec<f64>,
    surcharge: f64,
    least_surcharge: f64,
    rounds: usize,
}

impl<'a> Program<'a> {
    /// The pool starts with the balls of a cover. It always has one of radius zero for each point, so no row is empty.
    pub(super) fn new(
        instance: &'a SumOfRadii,
        cover: &[Ball],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let count = instance.point_count();
        budget.spend(ITEM_WORK * count)?;
        let mean = (cover::cost(instance, cover) / instance.k() as f64).max(TINY);
        let mut program = Self {
            instance,
            strips: Arc::new(Strips::new(&instance.space)),
            columns: Vec::new(),
            taken: Vec::new(),
            is_open: vec![true; count],
            prices: vec![0.0; count],
            surcharge: FIRST_SURCHARGE * mean,
            least_surcharge: LEAST_SURCHARGE * mean,
            rounds: 0,
        };
        let mut is_held = vec![false; count];
        for center in 0..count {
            if !is_held[center] {
                let column = program.column(Ball { center, radius: 0.0 }, budget)?;
                column.members.iter().for_each(|&point| is_held[point as usize] = true);
                program.columns.push(column);
            }
        }
        program.admit(cover, budget)?;
        Ok(program)
    }

    pub(super) fn rounds(&self) -> usize {
        self.rounds
    }

    pub(super) fn taken(&self) -> &[Ball] {
        &self.taken
    }

    /// How many more balls may be taken.
    pub(super) fn spare(&self) -> usize {
        self.instance.k() - self.taken.len()
    }

    /// The points that have a price, with it.
    pub(super) fn prices(&self) -> Vec<(usize, f64)> {
        self.prices.iter().copied().enumerate().filter(|&(_, price)| price > 0.0).collect()
    }

    /// What the open points cost at least, after a round and but for rounding.
    pub(super) fn bound(&self) -> f64 {
        self.prices.iter().sum::<f64>() - self.spare() as f64 * self.surcharge
    }

    /// The balls of the pool. The work of sorting them is charged too.
    pub(super) fn shares(
        &self,
        budget: &mut Budget,
    ) -> Result<impl Iterator<Item = Share> + use<'_>, Stop> {
        budget.spend(ITEM_WORK * self.columns.len())?;
        Ok(self.columns.iter().map(|Column { ball, members, memory, .. }| Share {
            ball: *ball,
            weight: memory.exp(),
            points: members.len(),
        }))
    }

    fn column(&self, ball: Ball, budget: &mut Budget) -> Result<Column, Stop> {
        let (space, strip) = (&self.instance.space, self.strips.across(ball));
        budget.spend(strip.len() * space.effort() + ITEM_WORK)?;
        let holds =
            |&at: &usize| self.is_open[at] && space.distance_below(ball.center, at) <= ball.radius;
        let members = strip.iter().copied().filter(holds).map(|point| point as u32).collect();
        Ok(Column { ball, members, memory: FIRST_MEMORY, idle: 0 })
    }

    fn size(&self) -> usize {
        self.columns.iter().map(|column| column.members.len()).sum()
    }

    /// Adds those of the balls that the pool lacks, as far as there is room.
    pub(super) fn admit(&mut self, balls: &[Ball], budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(ITEM_WORK * balls.len() + EXP_WORK * self.columns.len())?;
        let key = |ball: &Ball| (ball.center, ball.radius.to_bits());
        let mut new: BTreeSet<_> = balls.iter().map(key).collect();
        self.columns.iter().for_each(|column| _ = new.remove(&key(&column.ball)));
        let mut size = self.size();
        for ball in balls {
            if size < MAX_MEMBERS && new.remove(&key(ball)) {
                let column = self.column(*ball, budget)?;
                size += column.members.len();
                self.columns.push(column);
            }
        }
        Ok(())
    }

    /// Takes a ball for good, if one is spare and this one holds at least `least` open points.
    pub(super) fn take(
        &mut self,
        ball: Ball,
        least: usize,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let members = self.column(ball, budget)?.members;
        if self.spare() > 0 && members.len() >= least {
            for point in members {
                (self.is_open[point as usize], self.prices[point as usize]) = (false, 0.0);
            }
            self.taken.push(ball);
        }
        Ok(())
    }

    /// Some passes over the pool, and then a sweep over all balls, which makes the prices valid and adds to the pool.
    /// A ball must be spare.
    pub(super) fn round(&mut self, rng: &mut Rng, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(2 * self.size() + ITEM_WORK * self.is_open.len())?;
        self.columns.retain_mut(|Column { ball, members, idle, .. }| {
            members.retain(|&point| self.is_open[point as usize]);
            !members.is_empty() && (*idle < IDLE_ROUNDS || ball.radius == 0.0)
        });
        let (mut rows, mut loads) = (vec![Vec::new(); self.is_open.len()], Vec::new());
        for (Column { ball, members, .. }, place) in self.columns.iter().zip(0_u32..) {
            members.iter().for_each(|&point| rows[point as usize].push(place));
            let collected: f64 = members.iter().map(|&point| self.prices[point as usize]).sum();
            let excess = collected - self.instance.cost(ball.radius) - self.surcharge;
            loads.push(Load { weight: 0.0, excess });
        }
        let mut rows: Vec<_> =
            rows.into_iter().enumerate().filter(|&(at, _)| self.is_open[at]).collect();
        rng.shuffle(&mut rows);
        for pass in 0..PASSES {
            self.pass(&rows, &mut loads, pass % UNPRICED_PERIOD == 0, budget)?;
        }
        for column in &mut self.columns {
            column.idle = if column.memory > LEAST_MEMORY { 0 } else { column.idle + 1 };
        }
        let mended = lower_prices(self.instance, &mut self.prices, self.surcharge, budget)?;
        self.rounds += 1;
        self.admit(&mended, budget)
    }

    /// Moves the price of each open point, given the places of the balls that hold it, and then the surcharge.
    fn pass(
        &mut self,
        rows: &[(usize, Vec<u32>)],
        loads: &mut [Load],
        with_unpriced: bool,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.spend(loads.len() * EXP_WORK)?;
        let relative = (FIRST_SHARPNESS + SHARPNESS_RISE * self.rounds as f64).min(MOST_SHARPNESS);
        let sharpness = relative / self.surcharge;
        for (load, column) in loads.iter_mut().zip(&self.columns) {
            let exponent = (column.memory + sharpness * load.excess).min(MAX_EXPONENT);
            load.weight = if exponent < -MAX_EXPONENT { 0.0 } else { exponent.exp() };
        }
        for (point, row) in rows {
            let price = &mut self.prices[*point];
            if *price > 0.0 || with_unpriced {
                budget.spend(row.len() / 2 + EXP_WORK)?;
                balance(price, row, loads, sharpness);
            }
        }
        // Limiting the logarithm keeps the surcharge, and so the sharpness, within a tenth of what it was.
        let total: f64 = loads.iter().map(|load| load.weight).sum();
        let wanted = (total / self.spare() as f64).ln().clamp(-1.0, 1.0) / sharpness;
        let change = wanted.max(self.least_surcharge - self.surcharge);
        self.surcharge += change;
        for (load, column) in loads.iter_mut().zip(&mut self.columns) {
            load.excess -= change;
            let exponent = column.memory + sharpness * load.excess;
            column.memory = (KEPT * exponent).clamp(LEAST_MEMORY, MOST_MEMORY);
        }
        Ok(())
    }
}

/// Moves a price to where the weights of its balls add up to 1, or to zero if that is not so far.
fn balance(price: &mut f64, row: &[u32], loads: &mut [Load], sharpness: f64) {
    let weight = row.iter().map(|&column| loads[column as usize].weight).sum::<f64>().max(TINY);
    if *price == 0.0 && weight >= 1.0 {
        return;
    }
    let (mut change, mut factor) = (-weight.ln() / sharpness, weight.recip());
    if change < -*price {
        (change, factor) = (-*price, (-*price * sharpness).exp());
    }
    *price += change;
    for &column in row {
        let load = &mut loads[column as usize];
        *load = Load { weight: load.weight * factor, excess: load.excess + change };
    }
}
