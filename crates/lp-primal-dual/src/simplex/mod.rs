//! A dual simplex method for programs that change between solves.
//!
//! Branch and cut needs duals, warm starts and rows that come and go, which no pure-Rust back end
//! offers together. It keeps sparse LU factors of the basis, and suits up to some thousands of rows.
//!
//! The program is: minimise c·x subject to A x ≥ b and 0 ≤ x ≤ 1, with some columns fixed at 0. The method is not
//! trusted. It only proposes a multiplier for each row, from which [`Simplex::safe_bound`] derives a bound that
//! holds for any multipliers. So the tolerances in this module affect speed and strength, and never truth. They
//! are absolute, and assume costs and weights of about unit size.

mod factors;
mod pivoting;

use geonetopt_api::proof::Inequality;
use geonetopt_api::{Budget, Stop};

use factors::Factors;

/// Values within this of a bound count as on it. It is the usual choice of simplex codes, about the square root
/// of the precision.
const FEASIBILITY: f64 = 1e-7;

/// The relative size of the random changes to the costs, which keep ties from stalling the method. It is a tenth
/// of the gap at which an outcome is optimal, so the bound at the true costs loses too little to matter.
const PERTURBATION: f64 = 1e-7;

/// A column that costs nothing is perturbed as if it cost this much.
const LEAST_PERTURBED_COST: f64 = 0.01;

/// A constraint: the weighted sum of some columns is at least a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    terms: Vec<(u32, f64)>,
    least: f64,
}

impl Row {
    /// The sum of the distinct columns, each times its weight, is at least `least`.
    pub fn new(terms: impl IntoIterator<Item = (usize, f64)>, least: f64) -> Self {
        Self {
            terms: terms.into_iter().map(|(column, weight)| (column as u32, weight)).collect(),
            least,
        }
    }

    /// The sum of the distinct columns is at least 1.
    pub fn cover(columns: impl IntoIterator<Item = usize>) -> Self {
        Self::new(columns.into_iter().map(|column| (column, 1.0)), 1.0)
    }

    pub(crate) fn len(&self) -> usize {
        self.terms.len()
    }

    /// The sum of the columns at these values, less the constant. It is negative if they miss the row.
    #[doc(hidden)]
    pub fn surplus(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, weight)| weight * values[column as usize]).sum::<f64>()
            - self.least
    }
}

#[doc(hidden)]
impl From<Inequality> for Row {
    fn from(Inequality { terms, least }: Inequality) -> Self {
        Self::new(terms, least)
    }
}

/// A multiplier for each row, and what follows from them.
#[derive(Debug)]
pub(crate) struct Duals {
    multipliers: Vec<f64>,
    /// The cost that no solution is below.
    pub bound: f64,
    /// The reduced cost of each column.
    pub reduced: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Lower,
    Upper,
    Basic,
}

/// A position in the basis.
#[derive(Clone, Debug)]
struct Basic {
    variable: usize,
    value: f64,
    /// The squared norm of its row of the inverse, by which the steepest edge is chosen; zero if unknown.
    norm: f64,
}

/// Minimises a cost of about unit scale over columns from 0 to 1, or fixed at 0.
///
/// Every column has two bounds, so every basis can be made dual feasible, and a solve starts from
/// wherever the last one ended. Variables are the columns, followed by one surplus for each row.
#[derive(Clone, Debug)]
pub(crate) struct Simplex<Tag> {
    costs: Vec<f64>,
    perturbed: Vec<f64>,
    open: Vec<bool>,
    rows: Vec<(Row, Tag)>,
    columns: Vec<Vec<(u32, f64)>>,
    places: Vec<Place>,
    reduced: Vec<f64>,
    basis: Vec<Basic>,
    factors: Factors,
    /// Whether the factors no longer fit the rows, or are no longer accurate.
    is_stale: bool,
}

impl<Tag> Simplex<Tag> {
    pub(crate) fn new(costs: Vec<f64>) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        let perturbed: Vec<f64> = costs
            .iter()
            .map(|cost| cost + PERTURBATION * (cost.abs() + LEAST_PERTURBED_COST) * random.f64())
            .collect();
        Self {
            open: vec![true; costs.len()],
            rows: Vec::new(),
            columns: vec![Vec::new(); costs.len()],
            places: vec![Place::Lower; costs.len()],
            reduced: perturbed.clone(),
            basis: Vec::new(),
            factors: Factors::default(),
            is_stale: false,
            costs,
            perturbed,
        }
    }

    /// Which columns may be positive.
    pub(crate) fn open_mut(&mut self) -> &mut [bool] {
        &mut self.open
    }

    /// Each row's tag and constant.
    pub(crate) fn constants_mut(&mut self) -> impl Iterator<Item = (&Tag, &mut f64)> {
        self.rows.iter_mut().map(|(row, tag)| (&*tag, &mut row.least))
    }

    pub(crate) fn add_rows(&mut self, rows: impl IntoIterator<Item = (Row, Tag)>) {
        for (row, tag) in rows {
            for &(column, weight) in &row.terms {
                self.columns[column as usize].push((self.rows.len() as u32, weight));
            }
            self.basis.push(Basic { variable: self.places.len(), value: 0.0, norm: 0.0 });
            self.places.push(Place::Basic);
            self.reduced.push(0.0);
            self.rows.push((row, tag));
        }
        self.is_stale = true;
    }

    /// Shows `keep` every row's tag and whether the row is slack, and drops the slack rows that it refuses.
    pub(crate) fn retain_rows(&mut self, mut keep: impl FnMut(&mut Tag, bool) -> bool) {
        let width = self.costs.len();
        let slack = |number: usize| self.places[width + number] == Place::Basic;
        let kept: Vec<bool> = self
            .rows
            .iter_mut()
            .enumerate()
            .map(|(number, (_, tag))| keep(tag, slack(number)) || !slack(number))
            .collect();
        if !kept.contains(&false) {
            return;
        }
        let numbers: Vec<usize> = kept
            .iter()
            .scan(0, |next, &kept| Some(std::mem::replace(next, *next + usize::from(kept))))
            .collect();
        self.is_stale = true;
        self.basis.retain_mut(|basic| {
            basic.variable.checked_sub(width).is_none_or(|number| {
                basic.variable = width + numbers[number];
                kept[number]
            })
        });
        for column in &mut self.columns {
            column.retain_mut(|(row, _)| {
                kept[std::mem::replace(row, numbers[*row as usize] as u32) as usize]
            });
        }
        retain_marked(&mut self.rows, 0, &kept);
        retain_marked(&mut self.places, width, &kept);
        retain_marked(&mut self.reduced, width, &kept);
    }

    /// Pivots until the solution is optimal or the cost passes `cutoff`. Returns duals, with a cost
    /// that no solution is below, whatever the rounding errors were.
    pub(crate) fn solve(&mut self, cutoff: f64, budget: &mut Budget) -> Result<Duals, Stop> {
        self.iterate(cutoff, budget).map(|multipliers| self.safe_bound(multipliers))
    }

    /// The tag of each row that these duals use, with its multiplier.
    pub(crate) fn used_rows<'a>(
        &'a self,
        duals: &'a Duals,
    ) -> impl Iterator<Item = (&'a Tag, f64)> {
        let rows = self.rows.iter().zip(&duals.multipliers);
        rows.filter(|(_, multiplier)| **multiplier > 0.0)
            .map(|((_, tag), &multiplier)| (tag, multiplier))
    }

    /// The columns' values.
    pub(crate) fn values(&self) -> Vec<f64> {
        let mut values: Vec<f64> =
            (0..self.costs.len()).map(|column| self.resting_value(column)).collect();
        for basic in self.basis.iter().filter(|basic| basic.variable < self.costs.len()) {
            values[basic.variable] =
                if self.open[basic.variable] { basic.value.clamp(0.0, 1.0) } else { 0.0 };
        }
        values
    }

    /// The columns' reduced costs, at least zero; infinite for those that are fixed.
    pub(crate) fn reduced_costs(&self) -> Vec<f64> {
        self.open
            .iter()
            .zip(&self.reduced)
            .map(|(&open, cost)| if open { cost.max(0.0) } else { f64::INFINITY })
            .collect()
    }

    /// The open columns that are 0 in every solution of zeros and ones that costs at most `cutoff`. Setting a
    /// column to 1 adds its reduced cost, if that is positive, to the Lagrangian bound.
    pub(crate) fn hopeless_columns(&self, duals: &Duals, cutoff: f64) -> Vec<usize> {
        let Duals { bound, reduced, .. } = duals;
        (0..reduced.len())
            .filter(|&column| self.open[column] && bound + reduced[column] > cutoff)
            .collect()
    }

    /// The Lagrangian bound of any multipliers, and the columns' reduced costs. The bound is lowered
    /// by more than all rounding errors in it and in one reduced cost.
    ///
    /// For y ≥ 0 and any x that meets the rows A x ≥ b, the cost c x is at least y b + (c − y A) x. With x from 0
    /// to 1, the last term is at least the sum of the negative reduced costs of the open columns. Every term of
    /// that bound passes through at most one rounding for each row and each such column, and `size` is the sum of
    /// the terms' magnitudes. It covers all columns, so also those whose reduced cost is rounded across zero.
    fn safe_bound(&self, multipliers: Vec<f64>) -> Duals {
        let mut reduced = self.costs.clone();
        let (mut bound, mut size) = (0.0, self.costs.iter().map(|cost| cost.abs()).sum::<f64>());
        for ((row, _), &multiplier) in
            self.rows.iter().zip(&multipliers).filter(|(_, multiplier)| **multiplier > 0.0)
        {
            bound += multiplier * row.least;
            size += multiplier * row.least.abs();
            for &(column, weight) in &row.terms {
                reduced[column as usize] -= multiplier * weight;
                size += multiplier * weight.abs();
            }
        }
        let gains = reduced.iter().zip(&self.open).filter(|&(&cost, &open)| open && cost < 0.0);
        let (count, gain) = gains.fold((0, 0.0), |(count, sum), (cost, _)| (count + 1, sum + cost));
        let safe = bound + gain - (self.rows.len() + count + 4) as f64 * 2.0 * f64::EPSILON * size;
        Duals { bound: if safe.is_nan() { f64::NEG_INFINITY } else { safe }, multipliers, reduced }
    }

    fn resting_value(&self, column: usize) -> f64 {
        f64::from(self.places[column] == Place::Upper && self.open[column])
    }
}

/// Keeps the first `skipped` items, and of the others those that are marked.
fn retain_marked<T>(items: &mut Vec<T>, skipped: usize, marks: &[bool]) {
    let mut marks = std::iter::repeat_n(&true, skipped).chain(marks);
    items.retain(|_| marks.next() == Some(&true));
}
