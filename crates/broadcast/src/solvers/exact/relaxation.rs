//! A linear program that is bounded quickly and roughly, again and again as columns drop out.
//!
//! Its columns are arcs, and its rows are of two kinds: some columns add up to at least 1, or to at least one other
//! column. In the solutions that matter, at most one of the columns into a node is 1, and the others are 0. So for any
//! multipliers that are not negative, a solution costs at least the sum of those of the first kind, plus for each node
//! its least reduced cost if that is negative.
//!
//! The multipliers come from the method of the [witness](crate::solvers::bounds), with a fixed sharpness. A row then
//! needs only the `factor = exp(SHARPNESS · multiplier)` by which it scales the flows, so a pass takes no logarithm.

use std::ops::Range;

use geonetopt_api::{Budget, Stop};

/// For costs of about 1. With less the multipliers swing, and with more they creep.
const SHARPNESS: f32 = 14.0;

/// A flow is raised to this before each pass, so that a column that is out of use can come back within a few.
const LEAST_FLOW: f32 = 1e-2;
const MOST_FLOW: f32 = 2.0;

/// A column with less flow than this does not get a multiplier for its support. Most have so little.
const UNSUPPORTED_FLOW: f32 = LEAST_FLOW / 2.0;

/// Factors are kept within this and its inverse, so that `f32` holds their products with flows.
const MOST_FACTOR: f32 = 1e15;

/// The share of the terms' total size that a bound gives up. It is far more than the rounding errors of sums of a
/// million doubles.
const MARGIN: f64 = 1e-9;

/// The work of a row in a pass, apart from its columns.
const ROW_WORK: usize = 2;

const NONE: u32 = u32::MAX;

#[derive(Clone)]
struct Row {
    entries: Range<u32>,
    /// The column that they must add up to, if any.
    supported: u32,
    multiplier: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Column {
    pub arc: u32,
    /// The columns into a node are consecutive.
    pub node: u32,
    pub cost: f64,
    /// The estimate of its value.
    pub flow: f32,
}

#[derive(Clone, Default)]
pub(super) struct Relaxation {
    pub columns: Vec<Column>,
    rows: Vec<Row>,
    entries: Vec<u32>,
    /// How many rows, from the last, are cuts that may be dropped again.
    cuts: usize,
}

/// A bound, and how much more a solution costs at least if it has each column.
pub(super) struct Bound {
    pub value: f64,
    pub penalties: Vec<f64>,
}

impl Relaxation {
    pub(super) fn new(columns: Vec<Column>) -> Self {
        Self { columns, ..Self::default() }
    }

    /// Demands that the columns add up to at least `supported`, or without one to at least 1.
    pub(super) fn add_row(
        &mut self,
        columns: impl IntoIterator<Item = usize>,
        supported: Option<usize>,
    ) {
        let start = self.entries.len() as u32;
        self.entries.extend(columns.into_iter().map(|column| column as u32));
        let supported = supported.map_or(NONE, |column| column as u32);
        self.rows.push(Row {
            entries: start..self.entries.len() as u32,
            supported,
            multiplier: 0.0,
        });
    }

    /// Demands that the columns add up to at least 1, for as long as that is of use. Only cuts may follow.
    pub(super) fn add_cut(&mut self, columns: impl IntoIterator<Item = usize>) {
        self.add_row(columns, None);
        self.cuts += 1;
    }

    /// Drops the cuts whose multiplier is less than this.
    pub(super) fn drop_cuts_below(&mut self, least: f32) {
        let cuts = self.rows.split_off(self.rows.len() - std::mem::take(&mut self.cuts));
        let mut end = self.rows.last().map_or(0, |row| row.entries.end);
        for mut cut in cuts.into_iter().filter(|cut| cut.multiplier >= least) {
            self.entries
                .copy_within(cut.entries.start as usize..cut.entries.end as usize, end as usize);
            cut.entries = end..end + cut.entries.len() as u32;
            end = cut.entries.end;
            self.rows.push(cut);
            self.cuts += 1;
        }
        self.entries.truncate(end as usize);
    }

    /// About the work of one pass.
    pub(super) fn size(&self) -> usize {
        self.entries.len() / 4 + ROW_WORK * self.rows.len()
    }

    fn entries(&self, row: &Row) -> &[u32] {
        &self.entries[row.entries.start as usize..row.entries.end as usize]
    }

    /// The program of the columns that are open, less those that this leaves without support. `None` if a row then
    /// cannot be met.
    pub(super) fn restricted(&self, mut is_open: Vec<bool>) -> Option<Self> {
        // The rows of support come in falling order of their columns, and this follows the message.
        for row in self.rows.iter().rev().filter(|row| row.supported != NONE) {
            let own = row.supported as usize;
            is_open[own] =
                is_open[own] && self.entries(row).iter().any(|&column| is_open[column as usize]);
        }
        let (mut columns, mut numbers) =
            (Vec::with_capacity(is_open.len()), vec![NONE; is_open.len()]);
        for column in (0..is_open.len()).filter(|&column| is_open[column]) {
            numbers[column] = columns.len() as u32;
            columns.push(self.columns[column]);
        }
        let (mut rows, mut entries, mut end) = (Vec::new(), vec![0; self.entries.len() + 1], 0);
        for row in
            self.rows.iter().filter(|row| is_open.get(row.supported as usize) != Some(&false))
        {
            let start = end;
            for &column in self.entries(row) {
                entries[end as usize] = numbers[column as usize];
                end += u32::from(numbers[column as usize] != NONE);
            }
            let supported = numbers.get(row.supported as usize).copied().unwrap_or(NONE);
            if start == end && supported == NONE {
                return None;
            }
            rows.push(Row { entries: start..end, supported, ..*row });
        }
        entries.truncate(end as usize);
        Some(Self { columns, rows, entries, cuts: 0 })
    }

    /// The columns' reduced costs.
    fn slacks(&self) -> Vec<f64> {
        let mut slacks: Vec<f64> = self.columns.iter().map(|column| column.cost).collect();
        for row in self.rows.iter().filter(|row| row.multiplier > 0.0) {
            self.raise(row, row.multiplier.into(), &mut slacks);
        }
        slacks
    }

    #[inline]
    fn least_slack(&self, row: &Row, slacks: &[f64]) -> f64 {
        fold(self.entries(row), slacks, f64::INFINITY, |a, b| if b < a { b } else { a })
    }

    /// Enters a change of a row's multiplier in the slacks.
    #[inline]
    fn raise(&self, row: &Row, change: f64, slacks: &mut [f64]) {
        self.entries(row).iter().for_each(|&column| slacks[column as usize] -= change);
        if let Some(own) = slacks.get_mut(row.supported as usize) {
            *own += change;
        }
    }

    /// Improves the flows and the multipliers by so many passes.
    pub(super) fn ascend(&mut self, passes: usize, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend((passes + 3) * self.size())?;
        let limited = |factor: f32| factor.clamp(MOST_FACTOR.recip(), MOST_FACTOR);
        let slacks = self.slacks().into_iter();
        let mut gains: Vec<f32> =
            slacks.map(|slack| limited((-SHARPNESS * slack as f32).exp())).collect();
        // Each row's factor since the start, and the least that keeps its multiplier from going negative.
        let least = |row: &Row| {
            if row.multiplier > 0.0 { limited((-SHARPNESS * row.multiplier).exp()) } else { 1.0 }
        };
        let mut factors: Vec<[f32; 2]> = self.rows.iter().map(|row| [1.0, least(row)]).collect();
        let mut flows: Vec<f32> = self.columns.iter().map(|column| column.flow).collect();
        let mut before = flows.clone();
        for _ in 0..passes {
            for ((flow, before), gain) in flows.iter_mut().zip(&mut before).zip(&gains) {
                *before = flow.clamp(LEAST_FLOW, MOST_FLOW);
                *flow = *before * gain;
            }
            self.rows
                .iter()
                .zip(&mut factors)
                .for_each(|(row, factor)| self.balance(row, factor, &mut flows));
            for ((gain, flow), before) in gains.iter_mut().zip(&flows).zip(&before) {
                *gain = limited(flow / before);
            }
        }
        self.columns.iter_mut().zip(flows).for_each(|(column, flow)| column.flow = flow);
        for (row, [factor, least]) in self.rows.iter_mut().zip(factors) {
            let is_zero = factor <= least && least > MOST_FACTOR.recip();
            row.multiplier =
                if is_zero { 0.0 } else { (row.multiplier + factor.ln() / SHARPNESS).max(0.0) };
        }
        Ok(())
    }

    /// Scales the flows of a row until they meet it, or its multiplier is zero.
    #[inline]
    fn balance(&self, row: &Row, [factor, least]: &mut [f32; 2], flows: &mut [f32]) {
        let entries = self.entries(row);
        let own = flows.get(row.supported as usize).copied();
        if *factor <= *least && own.is_some_and(|own| own < UNSUPPORTED_FLOW) {
            return;
        }
        let sum = fold(entries, flows, f32::MIN_POSITIVE, |a, b| a + b);
        if *factor <= *least && sum >= own.unwrap_or(1.0) {
            return;
        }
        let wish = own.map_or(sum.recip(), |own| (own / sum).sqrt());
        let next = (*factor * wish).max(*least).min(MOST_FACTOR);
        let change = next / std::mem::replace(factor, next);
        entries.iter().for_each(|&column| flows[column as usize] *= change);
        if let Some(own) = flows.get_mut(row.supported as usize) {
            *own /= change;
        }
    }

    /// The bound of the multipliers, once each has been moved to where its columns have no slack left, and none is
    /// negative.
    pub(super) fn bound(&self, budget: &mut Budget) -> Result<Bound, Stop> {
        budget.spend(2 * self.size())?;
        let mut slacks = self.slacks();
        let mut multipliers: Vec<f64> = self.rows.iter().map(|row| row.multiplier.into()).collect();
        let mut size: f64 = multipliers.iter().sum();
        for (row, multiplier) in self.rows.iter().zip(&mut multipliers).rev() {
            let change = match slacks.get(row.supported as usize) {
                Some(&own) if own < 0.0 => self.least_slack(row, &slacks).clamp(0.0, -own),
                Some(&own) => -own.min(*multiplier),
                None => self.least_slack(row, &slacks).max(-*multiplier),
            };
            if change != 0.0 && change.is_finite() {
                (*multiplier, size) = (*multiplier + change, size + change.abs());
                self.raise(row, change, &mut slacks);
            }
        }
        let covers = self.rows.iter().zip(multipliers).filter(|(row, _)| row.supported == NONE);
        let mut value = covers.map(|(_, multiplier)| multiplier).sum::<f64>();
        let mut rest = &mut slacks[..];
        for columns in self.columns.chunk_by(|a, b| a.node == b.node) {
            let own;
            (own, rest) = rest.split_at_mut(columns.len());
            let least = own.iter().copied().fold(0.0, f64::min);
            own.iter_mut().for_each(|slack| *slack -= least);
            (value, size) = (value + least, size + columns[0].cost);
        }
        let value = value - MARGIN * size;
        Ok(Bound {
            value: if value.is_nan() { f64::NEG_INFINITY } else { value },
            penalties: slacks,
        })
    }
}

/// Combines the values of some columns, in four lanes that do not wait for each other.
#[inline]
fn fold<T: Copy>(columns: &[u32], values: &[T], start: T, combine: impl Fn(T, T) -> T) -> T {
    let ((chunks, rest), mut lanes) = (columns.as_chunks::<4>(), [start; 4]);
    for chunk in chunks {
        lanes = std::array::from_fn(|lane| combine(lanes[lane], values[chunk[lane] as usize]));
    }
    let joined = combine(combine(lanes[0], lanes[1]), combine(lanes[2], lanes[3]));
    rest.iter().fold(joined, |all, &column| combine(all, values[column as usize]))
}
