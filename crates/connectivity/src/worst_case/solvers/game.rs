//! Small zero-sum games, by the simplex method. Their solutions only steer the search, so rounding does no harm.

/// A smaller entry of the tableau counts as zero.
const ZERO: f64 = 1e-11;

/// Ties could make the method cycle, so it ends after this many pivots.
const MAX_PIVOTS: usize = 50;

/// One player picks a row and gains the entry, and the other picks a column. Returns the best odds of the rows, and
/// those of the columns.
///
/// With all entries scaled to between 1 and 2, the columns' odds are in proportion to the y ≥ 0 of greatest sum whose
/// product with each row is at most 1. Those of the rows are in proportion to the duals.
pub(super) fn solve(rows: &[Vec<f64>]) -> [Vec<f64>; 2] {
    let (height, width) = (rows.len(), rows[0].len());
    let entries = || rows.iter().flatten().copied();
    let least = entries().fold(f64::INFINITY, f64::min);
    let spread = (entries().fold(least, f64::max) - least).max(f64::MIN_POSITIVE);
    let scaled =
        |row: &Vec<f64>| row.iter().map(|at| 1.0 + (at - least) / spread).chain([1.0]).collect();
    // The last row is the objective, and the last column the right side. The slack of row i is variable `width + i`.
    let mut tableau: Vec<Vec<f64>> = rows.iter().map(scaled).collect();
    tableau.push([vec![-1.0; width], vec![0.0]].concat());
    let mut free: Vec<usize> = (0..width).collect();
    let mut basic: Vec<usize> = (width..width + height).collect();
    for _ in 0..MAX_PIVOTS {
        let costs = &tableau[height];
        let gaining = (0..width).filter(|&column| costs[column] < -ZERO);
        let Some(column) = gaining.min_by(|&a, &b| costs[a].total_cmp(&costs[b])) else { break };
        let ratio = |row: usize| tableau[row][width] / tableau[row][column];
        let limiting = (0..height).filter(|&row| tableau[row][column] > ZERO);
        let Some(row) = limiting.min_by(|&a, &b| ratio(a).total_cmp(&ratio(b))) else { break };
        pivot(&mut tableau, row, column);
        std::mem::swap(&mut free[column], &mut basic[row]);
    }
    let mut values = vec![0.0; width + height];
    (0..height)
        .filter(|&row| basic[row] < width)
        .for_each(|row| values[basic[row]] = tableau[row][width]);
    (0..width)
        .filter(|&at| free[at] >= width)
        .for_each(|at| values[free[at]] = tableau[height][at]);
    [&values[width..], &values[..width]].map(|values| {
        let positive = || values.iter().map(|value| value.max(f64::MIN_POSITIVE));
        let total: f64 = positive().sum();
        positive().map(|value| value / total).collect()
    })
}

/// Exchanges the variable of a row with that of a column.
fn pivot(tableau: &mut [Vec<f64>], row: usize, column: usize) {
    let mut leaving = std::mem::take(&mut tableau[row]);
    let entry = std::mem::replace(&mut leaving[column], 1.0);
    leaving.iter_mut().for_each(|value| *value /= entry);
    for other in tableau.iter_mut().filter(|other| !other.is_empty()) {
        let factor = std::mem::take(&mut other[column]);
        other.iter_mut().zip(&leaving).for_each(|(value, by)| *value -= factor * by);
    }
    tableau[row] = leaving;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_player_can_do_better() {
        for mut rng in geonetopt_testing::draws(500) {
            let (height, width) = (rng.usize(1..8), rng.usize(1..8));
            let mut row = |_| (0..width).map(|_| rng.i32(0..5).into()).collect();
            let rows: Vec<Vec<f64>> = (0..height).map(&mut row).collect();
            let [by_row, by_column] = solve(&rows);
            let gain = |row: &Vec<f64>| row.iter().zip(&by_column).map(|(a, b)| a * b).sum();
            let loss = |column: usize| rows.iter().zip(&by_row).map(|(a, b)| a[column] * b).sum();
            let most = rows.iter().map(gain).fold(0.0, f64::max);
            let least = (0..width).map(loss).fold(f64::INFINITY, f64::min);
            approx::assert_abs_diff_eq!(most, least, epsilon = 1e-9);
        }
    }
}
