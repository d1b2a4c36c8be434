//! The convex problem: place one or two linked centres as near as can be to their rectangles.
//!
//! Every distance is at least each of its tangents, and the dual simplex method exchanges tangents
//! until none is violated. The bound is recomputed from the weights of the tangents, so it holds
//! however badly the steps were rounded.

use nalgebra::{SMatrix, SVector, Vector2};

use crate::{Metric, Point, Rect};

/// The method ends once no distance exceeds the radius by more than this, relative.
const TOLERANCE: f64 = 1e-8;

const MAX_STEPS: usize = 400;

/// A slight slope on each coordinate, so that the method does not cycle on a plateau.
const TILT: [f64; 4] = [1.0e-9, 0.7e-9, 0.43e-9, 0.29e-9];

/// A lower bound on the radius, up to `cutoff`, and centres that come close to it.
///
/// Each target is the number of a centre and a rectangle. `N` counts the coordinates and the radius.
pub(super) fn relax<const N: usize>(
    targets: &[(usize, Rect)],
    metric: Metric,
    cutoff: f64,
) -> (f64, [Point; 2]) {
    // Offsets from the smallest rectangle keep the rounding errors relative to the radius. Centres
    // that attain a radius r are within `size + 2 r` of it.
    let width = |rect: &Rect| (rect.max - rect.min).max();
    let smallest =
        targets.iter().map(|(_, rect)| rect).min_by(|a, b| width(a).total_cmp(&width(b)));
    let (origin, size) = smallest.map_or((Point::origin(), 0.0), |rect| (rect.min, width(rect)));
    let shifted =
        |rect: &Rect| Rect { min: rect.min - origin.coords, max: rect.max - origin.coords };
    let targets: Vec<_> = targets.iter().map(|(center, rect)| (*center, shifted(rect))).collect();

    let mut basis = Basis::<N>::around(size + 2.0 * cutoff);
    let (mut bound, mut least, mut best) = (0.0_f64, f64::INFINITY, [Point::origin(); 2]);
    for _ in 0..MAX_STEPS {
        let mut inverse = SMatrix::<f64, N, N>::zeros();
        if !nalgebra::linalg::try_invert_to(basis.slopes, &mut inverse) {
            break;
        }
        let tilt = SVector::from_fn(|row, _| if row + 1 < N { TILT[row] } else { 1.0 });
        let weights = (inverse * tilt).map(|weight| weight.max(0.0));
        let vertex = -inverse.tr_mul(&basis.levels);
        let centers = [0, N - 3].map(|row| Point::new(vertex[row], vertex[row + 1]));
        let (radius, tangent) = worst(&targets, centers, metric);
        if radius < least {
            (least, best) = (radius, centers);
        }
        bound = bound.max(basis.bound(&weights, size + 2.0 * least.min(cutoff)));
        if bound >= cutoff || radius + vertex[N - 1] <= TOLERANCE * radius {
            break;
        }
        basis.exchange(&weights, &inverse, &tangent);
    }
    (bound.min(cutoff), best.map(|center| center + origin.coords))
}

/// The radius is at least `level` plus `slope` times the coordinates. The slope's last entry is 1.
struct Tangent<const N: usize> {
    slope: SVector<f64, N>,
    level: f64,
}

/// The longest distance at these centres, and its tangent there.
fn worst<const N: usize>(
    targets: &[(usize, Rect)],
    centers: [Point; 2],
    metric: Metric,
) -> (f64, Tangent<N>) {
    let (mut longest, mut target) = (metric.distance(&centers[0], &centers[1]), None);
    for (center, rect) in targets {
        let nearest = rect.nearest(&centers[*center]);
        let distance = metric.distance(&centers[*center], &nearest);
        if distance >= longest {
            (longest, target) = (distance, Some((*center, nearest)));
        }
    }
    let mut tangent = Tangent::<N> { slope: SVector::zeros(), level: 0.0 };
    tangent.slope[N - 1] = 1.0;
    let mut set = |center: usize, normal: Vector2<f64>| {
        tangent.slope.fixed_rows_mut::<2>(2 * center).copy_from(&normal);
    };
    if let Some((center, nearest)) = target {
        let normal = normal(centers[center] - nearest, metric);
        set(center, normal);
        tangent.level = -normal.dot(&nearest.coords);
    } else {
        let normal = normal(centers[0] - centers[1], metric);
        set(0, normal);
        set(1, -normal);
    }
    (longest, tangent)
}

/// A vector whose product with `step` is the length of `step`, and with no vector more than its length.
fn normal(step: Vector2<f64>, metric: Metric) -> Vector2<f64> {
    let longest = step.amax();
    if longest == 0.0 {
        return step;
    }
    let sign = |x: f64| if x == 0.0 { 0.0 } else { x.signum() };
    let (normal, dual) = match metric {
        Metric::L2 => (step / longest, metric),
        Metric::L1 => (step.map(sign), Metric::LInf),
        Metric::LInf => (step.map(|x| if x.abs() == longest { sign(x) } else { 0.0 }), Metric::L1),
        Metric::Lp(p) => {
            (step.map(|x| sign(x) * (x.abs() / longest).powf(p - 1.0)), Metric::Lp(p / (p - 1.0)))
        }
    };
    normal / dual.distance(&Point::origin(), &normal.into())
}

/// As many tangents as there are unknowns.
struct Basis<const N: usize> {
    slopes: SMatrix<f64, N, N>,
    levels: SVector<f64, N>,
}

impl<const N: usize> Basis<N> {
    /// Planes that stay below zero as long as no coordinate exceeds `reach`.
    fn around(reach: f64) -> Self {
        let slopes = SMatrix::from_fn(|row, column| match (row + 1 == N, column + 1 == N) {
            (true, _) => 1.0,
            (_, true) => -1.0,
            _ => f64::from(row == column),
        });
        Self { slopes, levels: SVector::repeat(-reach * N as f64) }
    }

    /// The least of the tangents' weighted mean, over coordinates up to `reach`.
    fn bound(&self, weights: &SVector<f64, N>, reach: f64) -> f64 {
        let mean = self.slopes * weights;
        let slope: f64 = mean.iter().take(N - 1).map(|x| x.abs()).sum();
        let rounding = 1e-14 * (self.levels.abs().dot(weights) + reach * mean[N - 1]);
        (self.levels.dot(weights) - slope * reach - rounding) / mean[N - 1]
    }

    /// Takes in a tangent, for the one whose weight first falls to zero.
    fn exchange(
        &mut self,
        weights: &SVector<f64, N>,
        inverse: &SMatrix<f64, N, N>,
        tangent: &Tangent<N>,
    ) {
        let rates = inverse * tangent.slope;
        let falling = || (0..N).filter(|&place| rates[place] > 1e-11);
        let step = falling().map(|at| (weights[at] + 1e-15) / rates[at]).fold(f64::MAX, f64::min);
        let first = falling().filter(|&place| weights[place] <= step * rates[place]);
        if let Some(place) = first.max_by(|&a, &b| rates[a].total_cmp(&rates[b])) {
            self.slopes.set_column(place, &tangent.slope);
            self.levels[place] = tangent.level;
        }
    }
}
