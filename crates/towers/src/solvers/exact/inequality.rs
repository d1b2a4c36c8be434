//! Linear inequalities, which become rows once they are missed.

use geonetopt_api::proof;
use geonetopt_lp_primal_dual::Row;

/// An inequality that sets heights is added if it is missed by this much. That is far below the gap that counts
/// as optimal, so that the heights of a solution need next to no repair.
pub(super) const MISSED: f64 = 3e-8;

/// Its row is scaled up by this, so that the simplex method, which allows 10⁻⁷, misses it by less.
pub(crate) const ROW_SCALE: f64 = 8.0;

/// A row whose weights are rounded is lowered by this, so that it cuts off no plan.
pub(super) const ROW_MARGIN: f64 = 1e-11;

/// A weighted sum of distinct columns is at least a constant. Both are of about unit size.
pub(crate) struct Inequality {
    terms: Vec<(usize, f64)>,
    least: f64,
}

impl From<proof::Inequality> for Inequality {
    fn from(proof::Inequality { terms, least }: proof::Inequality) -> Self {
        Self { terms, least }
    }
}

impl Inequality {
    pub(crate) fn new(terms: impl IntoIterator<Item = (usize, f64)>, least: f64) -> Self {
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
