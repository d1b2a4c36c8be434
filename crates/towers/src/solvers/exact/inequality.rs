//! Linear inequalities, so that a program can be written as it is stated.

use std::ops::Add;

use geonetopt_lp_primal_dual::Row;

/// An inequality that sets heights is added if it is missed by this much. That is far below the gap that counts
/// as optimal, so that the heights of a solution need next to no repair.
pub(super) const MISSED: f64 = 3e-8;

/// Its row is scaled up by this, so that the simplex method, which allows 10⁻⁷, misses it by less.
const ROW_SCALE: f64 = 8.0;

/// A row whose weights are rounded is lowered by this, so that it cuts off no plan.
pub(super) const ROW_MARGIN: f64 = 1e-11;

/// A constant, plus columns with their weights.
#[derive(Clone, Default)]
pub(crate) struct Sum {
    constant: f64,
    terms: Vec<(usize, f64)>,
}

impl Sum {
    pub(crate) fn one() -> Self {
        Self { constant: 1.0, terms: Vec::new() }
    }

    pub(crate) fn of(columns: impl IntoIterator<Item = usize>) -> Self {
        Self::weighted(columns.into_iter().map(|column| (column, 1.0)))
    }

    pub(crate) fn weighted(terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self { constant: 0.0, terms: terms.into_iter().collect() }
    }

    /// The two sides must have no column in common.
    pub(crate) fn at_most(self, other: Self) -> Inequality {
        let negated = self.terms.into_iter().map(|(column, weight)| (column, -weight));
        Inequality::new(negated.chain(other.terms), self.constant - other.constant)
    }
}

impl Add for Sum {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        Self { constant: self.constant + other.constant, ..self }
    }
}

/// A weighted sum of distinct columns is at least a constant. Both are of about unit size.
pub(crate) struct Inequality {
    terms: Vec<(usize, f64)>,
    least: f64,
}

impl Inequality {
    pub(super) fn new(terms: impl IntoIterator<Item = (usize, f64)>, least: f64) -> Self {
        Self { terms: terms.into_iter().collect(), least }
    }

    /// By how much these values miss it.
    pub(super) fn shortfall(&self, values: &[f64]) -> f64 {
        self.least - self.terms.iter().map(|&(column, weight)| weight * values[column]).sum::<f64>()
    }

    pub(super) fn into_row(self) -> Row {
        Row::new(self.terms, self.least)
    }

    /// A row that the program must meet to within [`MISSED`].
    pub(super) fn tight_row(&self) -> Row {
        let scaled = self.terms.iter().map(|&(column, weight)| (column, ROW_SCALE * weight));
        Row::new(scaled, ROW_SCALE * self.least - ROW_MARGIN)
    }

    /// Its tight row, if these values miss it.
    pub(crate) fn row_if_missed(&self, values: &[f64]) -> Option<Row> {
        (self.shortfall(values) > MISSED).then(|| self.tight_row())
    }
}
