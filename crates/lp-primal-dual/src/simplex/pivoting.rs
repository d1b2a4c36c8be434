//! The steps of the dual simplex method.

use geonetopt_api::{Budget, Stop};

use super::{Basic, FEASIBILITY, Place, Simplex};

/// The least entry that is pivoted on.
const PIVOT: f64 = 1e-7;

/// By how much a reduced cost may have the wrong sign.
const OPTIMALITY: f64 = 1e-9;

/// Entries below this are rounding noise.
const NOISE: f64 = 1e-12;

/// Pivots after which the inverse is built anew.
const INVERSION_INTERVAL: usize = 4000;

impl<Tag> Simplex<Tag> {
    /// Returns the rows' multipliers. If the rows cannot be met, they lie far out along a ray.
    pub(super) fn iterate(&mut self, cutoff: f64, budget: &mut Budget) -> Result<Vec<f64>, Stop> {
        let width = self.costs.len();
        let mut cost = self.refresh(budget)?;
        let mut row = vec![0.0; self.places.len()];
        // The cap ends any cycling. The bound is safe wherever the method stops.
        for _ in 0..1000 + 50 * self.rows.len() {
            let Some((position, excess)) =
                self.leaving().filter(|_| cost <= cutoff + 1e-4 * (1.0 + cutoff.abs()))
            else {
                break;
            };
            let mut work = self.pivot_row(position, &mut row);
            let Some(entering) = self.entering(&row, excess.signum()) else {
                let step = 2.0 * (cutoff.min(1e9) - cost).max(1.0) / excess;
                return Ok(self.reduced[width..]
                    .iter()
                    .zip(&row[width..])
                    .map(|(dual, entry)| dual - step * entry)
                    .collect());
            };
            let column = self.column(entering);
            let dual_step = self.reduced[entering] / row[entering];
            let dual_step = if dual_step * excess > 0.0 { dual_step } else { 0.0 };
            self.reduced
                .iter_mut()
                .zip(&row)
                .for_each(|(reduced, entry)| *reduced -= dual_step * entry);
            cost += dual_step * excess;

            let step = excess / column[position];
            self.basis
                .iter_mut()
                .zip(&column)
                .for_each(|(basic, entry)| basic.value -= step * entry);
            let leaving = self.basis[position].variable;
            self.basis[position].value =
                step + if entering < width { self.resting_value(entering) } else { 0.0 };
            self.places[leaving] = if excess > 0.0 { Place::Upper } else { Place::Lower };
            (self.reduced[leaving], self.reduced[entering]) = (-dual_step, 0.0);
            work += self.exchange(position, entering, &column);

            self.pivots_since_inversion += 1;
            if (column[position] - row[entering]).abs() > 1e-7 * (1.0 + row[entering].abs()) {
                self.pivots_since_inversion = INVERSION_INTERVAL;
            }
            if self.pivots_since_inversion >= INVERSION_INTERVAL {
                cost = self.refresh(budget)?;
            }
            budget.spend(work)?;
        }
        Ok(self.reduced[width..].to_vec())
    }

    /// Recomputes duals and values from the inverse, with each column at the bound that its reduced
    /// cost asks for. Returns the cost.
    fn refresh(&mut self, budget: &mut Budget) -> Result<f64, Stop> {
        if self.pivots_since_inversion >= INVERSION_INTERVAL {
            self.invert(budget)?;
        }
        let width = self.costs.len();
        let (reduced, duals) = self.reduced.split_at_mut(width);
        duals.fill(0.0);
        for basic in self.basis.iter().filter(|basic| basic.variable < width) {
            let cost = self.shaken[basic.variable];
            duals.iter_mut().zip(&basic.inverse).for_each(|(dual, entry)| *dual += cost * entry);
        }
        reduced.copy_from_slice(&self.shaken);
        let mut work = self.rows.len().pow(2) / 4 + width;
        for ((row, _), dual) in self.rows.iter().zip(duals).filter(|(_, dual)| dual.abs() > NOISE) {
            row.terms
                .iter()
                .for_each(|&(column, weight)| reduced[column as usize] -= *dual * weight);
            work += row.len() / 2;
        }

        let mut constants: Vec<f64> = self.rows.iter().map(|(row, _)| row.least).collect();
        let mut cost = 0.0;
        for column in 0..width {
            if self.places[column] != Place::Basic {
                if self.reduced[column].abs() > 10.0 * OPTIMALITY || !self.open[column] {
                    let rises = self.reduced[column] < 0.0 && self.open[column];
                    self.places[column] = if rises { Place::Upper } else { Place::Lower };
                }
                if self.resting_value(column) > 0.0 {
                    self.columns[column]
                        .iter()
                        .for_each(|&(row, weight)| constants[row as usize] -= weight);
                    cost += self.shaken[column];
                }
            }
        }
        for basic in &mut self.basis {
            basic.value = dot(&basic.inverse, &constants);
            cost += self.shaken.get(basic.variable).map_or(0.0, |price| price * basic.value);
        }
        budget.spend(work).map(|()| cost)
    }

    /// Builds the inverse anew: starts from the surpluses, and pivots the basic columns back in.
    fn invert(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let (width, height) = (self.costs.len(), self.rows.len());
        let mut wanted: Vec<usize> = self
            .basis
            .iter()
            .map(|basic| basic.variable)
            .filter(|&variable| variable < width)
            .collect();
        wanted.sort_by_key(|&column| self.columns[column].len());
        let mut tight: Vec<usize> =
            (0..height).filter(|row| self.places[width + row] != Place::Basic).collect();
        for (row, basic) in self.basis.iter_mut().enumerate() {
            basic.inverse.fill(0.0);
            (basic.inverse[row], basic.variable, basic.norm) = (-1.0, width + row, 1.0);
        }
        self.places[width..].fill(Place::Basic);
        let mut work = 0;
        for entering in wanted {
            self.places[entering] = Place::Lower;
            let column = self.column(entering);
            let best = (0..tight.len())
                .max_by(|&a, &b| column[tight[a]].abs().total_cmp(&column[tight[b]].abs()));
            if let Some(best) = best.filter(|&best| column[tight[best]].abs() > PIVOT) {
                let position = tight.swap_remove(best);
                self.places[width + position] = Place::Lower;
                work += self.exchange(position, entering, &column);
            }
        }
        self.pivots_since_inversion = 0;
        budget.spend(work)
    }

    /// The basic variable that is most out of bounds for its edge's length, and by how much.
    fn leaving(&self) -> Option<(usize, f64)> {
        let mut best = (0.0, None);
        for (position, basic) in self.basis.iter().enumerate() {
            let most = self.open.get(basic.variable).map_or(f64::INFINITY, |&open| f64::from(open));
            let excess = basic.value - basic.value.clamp(0.0, most);
            if excess.abs() > FEASIBILITY && excess * excess > best.0 * basic.norm {
                best = (excess * excess / basic.norm, Some((position, excess)));
            }
        }
        best.1
    }

    /// Fills in the tableau's row at this position. Returns the work done.
    fn pivot_row(&self, position: usize, entries: &mut [f64]) -> usize {
        let (columns, surpluses) = entries.split_at_mut(self.costs.len());
        columns.fill(0.0);
        let mut work = columns.len();
        for (((row, _), &factor), surplus) in
            self.rows.iter().zip(&self.basis[position].inverse).zip(surpluses)
        {
            *surplus = -factor;
            if factor.abs() > NOISE {
                row.terms
                    .iter()
                    .for_each(|&(column, weight)| columns[column as usize] += factor * weight);
                work += row.len() / 4;
            }
        }
        work
    }

    /// Harris's ratio test: among the variables that block nearly first, the one with the largest entry.
    fn entering(&self, row: &[f64], sign: f64) -> Option<usize> {
        let mut blocking = Vec::new();
        let mut longest = f64::INFINITY;
        for (variable, entry) in row.iter().enumerate().filter(|(_, entry)| entry.abs() > PIVOT) {
            let direction = match self.places[variable] {
                Place::Lower if self.open.get(variable) != Some(&false) => 1.0,
                Place::Upper if self.open[variable] => -1.0,
                _ => continue,
            };
            let (rate, room) =
                (direction * sign * entry, (direction * self.reduced[variable]).max(0.0));
            if rate > 0.0 && room <= longest * rate {
                longest = longest.min((room + OPTIMALITY) / rate);
                blocking.push((variable, rate, room));
            }
        }
        let first = blocking.into_iter().filter(|&(_, rate, room)| room <= longest * rate);
        first.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(variable, ..)| variable)
    }

    /// The tableau's column of a variable.
    fn column(&self, variable: usize) -> Vec<f64> {
        let entry = |basic: &Basic| match self.columns.get(variable) {
            Some(column) => {
                column.iter().map(|&(row, weight)| basic.inverse[row as usize] * weight).sum()
            }
            None => -basic.inverse[variable - self.costs.len()],
        };
        self.basis.iter().map(entry).collect()
    }

    /// Puts a variable in the basis at this position, and updates the inverse. Returns the work done.
    fn exchange(&mut self, position: usize, entering: usize, column: &[f64]) -> usize {
        let mut pivot = std::mem::take(&mut self.basis[position].inverse);
        pivot.iter_mut().for_each(|entry| *entry /= column[position]);
        let mut updated = 8;
        for (other, (basic, &factor)) in self.basis.iter_mut().zip(column).enumerate() {
            if other != position && factor.abs() > NOISE {
                basic
                    .inverse
                    .iter_mut()
                    .zip(&pivot)
                    .for_each(|(entry, pivot)| *entry -= factor * pivot);
                basic.norm = dot(&basic.inverse, &basic.inverse);
                updated += 1;
            }
        }
        let basic = &mut self.basis[position];
        (basic.variable, basic.norm, basic.inverse) = (entering, dot(&pivot, &pivot), pivot);
        self.places[entering] = Place::Basic;
        (updated + self.columns.get(entering).map_or(0, Vec::len)) * self.rows.len() / 8
    }
}

/// Eight running sums, so that the loop can use vector instructions.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}
