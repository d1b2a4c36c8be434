//! The parts of an answer.

use serde::{Deserialize, Serialize};

use crate::Proof;

/// A closed ball around one of the points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ball {
    /// The index of the point at the centre.
    pub center: usize,
    /// The radius. The built-in solvers round it up, so that it holds its points exactly.
    pub radius: f64,
}

/// Balls that cover the points.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    balls: Vec<Ball>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    labels: Vec<usize>,
}

impl Solution {
    /// A solution with these balls.
    pub fn new(balls: impl IntoIterator<Item = Ball>) -> Self {
        Self { balls: balls.into_iter().collect(), labels: Vec::new() }
    }

    /// Adds, for each point, the place in [`balls`](Self::balls) of a ball that holds it.
    #[must_use]
    pub fn with_labels(mut self, labels: impl IntoIterator<Item = usize>) -> Self {
        self.labels = labels.into_iter().collect();
        self
    }

    /// For each point, its cluster: the place in [`balls`](Self::balls) of a ball that holds it. The
    /// built-in solvers name the one with the nearest centre. Empty for a solution made without labels.
    pub fn labels(&self) -> &[usize] {
        &self.labels
    }

    /// The balls.
    pub fn balls(&self) -> &[Ball] {
        &self.balls
    }
}

/// Evidence that every cover costs so much.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Witness {
    /// None: the bound is zero.
    #[default]
    Trivial,
    /// A solution of the dual of the covering relaxation: prices on some of the points.
    ///
    /// The checker finds, over every possible ball, the most by which the prices inside exceed the
    /// ball's cost. A cover collects all prices with at most k balls, so it costs at least their sum
    /// less k times that excess. This needs no triangle inequality.
    Prices {
        /// Each priced point, with its price.
        prices: Vec<(usize, f64)>,
    },
    /// A search that the checker replays. It is made [on request](geonetopt_api::Options::with_proof).
    Proof(Proof),
}
