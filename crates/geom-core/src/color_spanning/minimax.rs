//! The lowest point above some planes, over a box of one or two centres. It is not part of the API.
//!
//! The linear program minimises t ≥ 0, subject to ±xᵢ ≤ reachᵢ and to planes t ≥ level + slope · x, which the
//! caller finds as they are violated. The dual simplex method takes in one at a time. The bound is recomputed
//! from the weights of the inequalities, so it holds however badly the steps were rounded.

use nalgebra::{SMatrix, SVector, Vector2};

use super::tangents::ROUNDING;
pub use super::tangents::normal;

/// Ends a run that rounding has made cycle. A convex zone of two centres takes about a hundred steps.
const MAX_STEPS: usize = 400;

/// A slight slope of the objective along each coordinate, so that the method does not cycle on a
/// plateau. The entries differ, so that no ridge between two of them is level either.
const TILT: [f64; 4] = [1.0e-9, 0.7e-9, 0.43e-9, 0.29e-9];

/// A weight that falls more slowly than this is taken as constant: a pivot on it would be mostly rounding.
const LEAST_PIVOT: f64 = 1e-11;

/// The rounding error of a weight. Weights that reach zero within this of each other tie, and the
/// greatest pivot among them is taken (the ratio test of Harris).
const WEIGHT_ERROR: f64 = 1e-15;

/// What the method has found, for planes with labels `T`.
#[derive(Clone, Copy, Debug)]
pub struct Minimum<const N: usize, T> {
    /// No t is lower.
    pub bound: f64,
    /// The planes whose weighted sum gives that bound, each with its weight.
    pub planes: [Option<(T, f64)>; N],
    /// The number of pivots.
    pub steps: usize,
}

/// Solves the program, or stops once the bound reaches `cutoff`. `N` counts the unknowns: 3 for one centre, and 5
/// for two. The last entry of `reach` is zero. `violated_plane` is given vertices (x, −t) within the box.
pub fn minimize<const N: usize, T: Copy>(
    reach: &SVector<f64, N>,
    cutoff: f64,
    mut violated_plane: impl FnMut(&SVector<f64, N>) -> Option<(Inequality<N>, T)>,
) -> Minimum<N, T> {
    let (mut basis, mut labels) = (Basis::in_corner(reach), [None; N]);
    let mut minimum = Minimum { bound: 0.0, planes: [None; N], steps: 0 };
    let objective = SVector::from_fn(|row, _| if row + 1 < N { TILT[row] } else { 1.0 });
    while minimum.steps < MAX_STEPS {
        minimum.steps += 1;
        let mut inverse = SMatrix::<f64, N, N>::zeros();
        if !nalgebra::linalg::try_invert_to(basis.rows, &mut inverse) {
            break;
        }
        let weights = (inverse * objective).map(|weight| weight.max(0.0));
        let bound = basis.bound(&weights, reach);
        if bound > minimum.bound {
            minimum.bound = bound;
            minimum.planes = std::array::from_fn(|place| Some((labels[place]?, weights[place])));
        }
        if minimum.bound >= cutoff {
            break;
        }
        let vertex = -inverse.tr_mul(&basis.levels);
        let side = Inequality::violated_side(reach, &vertex).map(|side| (side, None));
        let plane = || violated_plane(&vertex).map(|(plane, label)| (plane, Some(label)));
        let Some((inequality, label)) = side.or_else(plane) else { break };
        if let Some(place) = basis.exchange(&weights, &inverse, &inequality) {
            labels[place] = label;
        }
    }
    minimum
}

/// `level + row · (x, −t) ≤ 0`. The row's last entry is 1 for a plane, and 0 for a side of the box.
#[derive(Clone, Copy, Debug)]
pub struct Inequality<const N: usize> {
    row: SVector<f64, N>,
    level: f64,
}

impl<const N: usize> Inequality<N> {
    /// t ≥ `level` + the sum of slope · x over the given centres.
    pub fn plane(level: f64, slopes: &[(usize, Vector2<f64>)]) -> Self {
        let mut row = SVector::<f64, N>::zeros();
        row[N - 1] = 1.0;
        for (center, slope) in slopes {
            row.fixed_rows_mut::<2>(2 * center).copy_from(slope);
        }
        Self { row, level }
    }

    /// By how much the vertex (x, −t) misses it.
    pub fn violation(&self, vertex: &SVector<f64, N>) -> f64 {
        self.level + self.row.dot(vertex)
    }

    /// The side of the box that the vertex is farthest beyond, if that is more than rounding.
    fn violated_side(reach: &SVector<f64, N>, vertex: &SVector<f64, N>) -> Option<Self> {
        let beyond = |&axis: &usize| vertex[axis].abs() - reach[axis];
        let axis = (0..N - 1).max_by(|a, b| beyond(a).total_cmp(&beyond(b)))?;
        (beyond(&axis) > ROUNDING * vertex.amax()).then(|| {
            let mut row = SVector::<f64, N>::zeros();
            row[axis] = vertex[axis].signum();
            Self { row, level: -reach[axis] }
        })
    }
}

/// As many inequalities as there are unknowns, one in each column.
struct Basis<const N: usize> {
    rows: SMatrix<f64, N, N>,
    levels: SVector<f64, N>,
}

impl<const N: usize> Basis<N> {
    /// The upper side of each coordinate, and t ≥ 0. Their weights are the objective's, so none is negative.
    fn in_corner(reach: &SVector<f64, N>) -> Self {
        Self { rows: SMatrix::identity(), levels: -reach }
    }

    /// Any weighted sum of the inequalities holds too. It reads total · t ≥ level + slope · x, and within
    /// reach the right side is at least level − |slope| · reach.
    fn bound(&self, weights: &SVector<f64, N>, reach: &SVector<f64, N>) -> f64 {
        let sum = self.rows * weights;
        let rounding = ROUNDING * (self.levels.abs().dot(weights) + reach.sum() * weights.sum());
        let least = self.levels.dot(weights) - sum.abs().dot(reach) - rounding;
        if sum[N - 1] > 0.0 { least / sum[N - 1] } else { 0.0 }
    }

    /// Takes in an inequality, for the one whose weight first falls to zero. Returns that one's place.
    fn exchange(
        &mut self,
        weights: &SVector<f64, N>,
        inverse: &SMatrix<f64, N, N>,
        inequality: &Inequality<N>,
    ) -> Option<usize> {
        let rates = inverse * inequality.row;
        let falling = || (0..N).filter(|&place| rates[place] > LEAST_PIVOT);
        let until_zero = |place: usize| (weights[place] + WEIGHT_ERROR) / rates[place];
        let step = falling().map(until_zero).fold(f64::MAX, f64::min);
        let first = falling().filter(|&place| weights[place] <= step * rates[place]);
        let place = first.max_by(|&a, &b| rates[a].total_cmp(&rates[b]))?;
        self.rows.set_column(place, &inequality.row);
        self.levels[place] = inequality.level;
        Some(place)
    }
}
