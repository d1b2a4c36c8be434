//! Finding the weights for a [mean of pairs](crate::worst_case::verify::mean).
//!
//! It is a [game](super::game): we pick a pair, and the adversary picks corners of the cells. The adversary's choices
//! are too many to list, so each round adds its best answer to the weights so far.

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::Point;
use geonetopt_geom_core::nalgebra::Vector2;

use super::game;
use crate::worst_case::verify::mean::{MIN_WEIGHT, Mean};

/// The most rounds. They end sooner once better weights could close at most this share of the way to the cutoff.
const MAX_ROUNDS: usize = 20;
const TOLERANCE: f64 = 0.1;

/// The units of work for a round beside its mean, and for each entry of its game.
const ROUND_WORK: usize = 100;
const ENTRY_WORK: usize = 6;

pub(super) struct Weighing {
    pub bound: f64,
    pub weights: Vec<f64>,
    /// The adversary's choices, each with the points of all pairs, and their odds.
    choices: Vec<Vec<[Point; 2]>>,
    odds: Vec<f64>,
}

impl Weighing {
    /// Weighs the `count` pairs of a mean. A bound need not get below the cutoff.
    pub(super) fn new(
        mean: &Mean,
        count: usize,
        cutoff: f64,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let mut best =
            Self { bound: f64::INFINITY, weights: vec![], choices: vec![], odds: vec![] };
        let (mut weights, mut squares) = (vec![1.0; count], Vec::new());
        for round in 1..=MAX_ROUNDS {
            budget.spend(ROUND_WORK + mean.work() + ENTRY_WORK * round * count)?;
            let (bound, points) = mean.greatest(&weights);
            if bound < best.bound {
                (best.bound, best.weights) = (bound, weights);
            }
            squares.push(points.iter().map(|[a, b]| (a - b).norm_squared()).collect());
            best.choices.push(points);
            [best.odds, weights] = game::solve(&squares);
            weights.iter_mut().for_each(|weight| *weight = weight.max(MIN_WEIGHT));
            let expected = |pair: usize| {
                squares.iter().zip(&best.odds).map(|(row, odds)| row[pair] * odds).sum()
            };
            let floor = (0..count).map(expected).fold(f64::INFINITY, f64::min).sqrt();
            if best.bound <= cutoff || best.bound - floor <= TOLERANCE * (best.bound - cutoff) {
                break;
            }
        }
        Ok(best)
    }

    /// Where the adversary has one end of a pair on average. With all points there, each pair is about as long as the
    /// bound, or longer.
    pub(super) fn average(&self, pair: usize, end: usize) -> Point {
        let first = self.choices[0][pair][end];
        first + self.places(pair, end).map(|(at, odds)| (at - first) * odds).sum::<Vector2<f64>>()
    }

    /// The mean squared distance of that end from a point.
    pub(super) fn scatter(&self, pair: usize, end: usize, from: Point) -> f64 {
        self.places(pair, end).map(|(at, odds)| (at - from).norm_squared() * odds).sum()
    }

    fn places(&self, pair: usize, end: usize) -> impl Iterator<Item = (Point, f64)> {
        self.choices.iter().zip(&self.odds).map(move |(points, &odds)| (points[pair][end], odds))
    }
}
