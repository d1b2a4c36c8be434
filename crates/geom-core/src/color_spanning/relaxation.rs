//! A lower bound on the radius, for centres in given zones.
//!
//! The linear program has the radius t, and for each centre its offset x from the middle of its zone.
//!
//! | Inequality | Why every solution satisfies it |
//! |---|---|
//! | t ≥ 0, and ±xᵢ ≤ reachᵢ | The centre lies in its zone |
//! | t ≥ level + g · x, for a colour | The plane is below the distance to each of the colour's candidates |
//! | t ≥ g · (first centre − second centre) | Linked centres are within t of each other |
//!
//! The [dual simplex method](super::minimax) takes in the most violated inequality, one at a time. If each
//! colour has one candidate, the problem is convex, and the planes close in on its optimum. Otherwise they
//! leave an error that shrinks with the zone.

use nalgebra::{SVector, Vector2};

use super::group::nearest_sample;
use super::minimax::{Inequality, Minimum, minimize};
use super::tangents::{Plane, ROUNDING, norm, normal};
use super::zone::Zone;
use crate::Metric;

/// The method ends once no inequality is violated by more than this share of the radius. It is well
/// below the tolerance of the search, so that one call settles a convex zone.
const TOLERANCE: f64 = 1e-8;

/// It also ends once the planes explain less than this share of the gap between t and the true
/// distances. The rest of that gap closes only when a zone is split.
const WORTHWHILE: f64 = 0.25;

/// What the linear program says of some zones.
pub(super) struct Relaxed {
    /// No centres in the zones have a smaller radius.
    pub bound: f64,
    /// The program's solution: each centre's offset from the middle of its zone.
    pub offsets: [Vector2<f64>; 2],
    /// The number of pivots.
    pub steps: usize,
}

/// Solves the program, or stops once the bound reaches `cutoff`. `N` counts the unknowns: 3 for one zone,
/// and 5 for two.
pub(super) fn relax<const N: usize>(zones: &[Zone], metric: Metric, cutoff: f64) -> Relaxed {
    let program = Program::<N>::new(zones, metric);
    let mut offsets = [Vector2::zeros(); 2];
    let Minimum { bound, steps, .. } = minimize(&program.reach, cutoff, |vertex| {
        offsets = [0, N - 3].map(|row| vertex.fixed_rows::<2>(row).into());
        program.violated_plane(vertex).map(|plane| (plane, ()))
    });
    Relaxed { bound, offsets, steps }
}

/// The zones, measured from their middles. That keeps the rounding errors relative to the radius, however
/// large the coordinates are.
struct Program<'a, const N: usize> {
    metric: Metric,
    zones: &'a [Zone],
    /// How far each coordinate may be from zero. The entry for t is zero.
    reach: SVector<f64, N>,
}

impl<'a, const N: usize> Program<'a, N> {
    fn new(zones: &'a [Zone], metric: Metric) -> Self {
        let mut reach = SVector::<f64, N>::zeros();
        for (center, Zone { area, .. }) in zones.iter().enumerate() {
            let half = (area.max - area.center()).sup(&(area.center() - area.min));
            reach.fixed_rows_mut::<2>(2 * center).copy_from(&half);
        }
        Self { metric, zones, reach }
    }

    /// The most violated plane at the vertex, if it is worth a step.
    fn violated_plane(&self, vertex: &SVector<f64, N>) -> Option<Inequality<N>> {
        let of = |values: &SVector<f64, N>, center: usize| -> Vector2<f64> {
            values.fixed_rows::<2>(2 * center).into()
        };
        let t = -vertex[N - 1];
        let (mut radius, mut best) = (t, None);
        if let [first, second] = self.zones {
            let apart = first.area.center() - second.area.center();
            let step = apart + (of(vertex, 0) - of(vertex, 1));
            let slope = normal(step, self.metric);
            let level = slope.dot(&apart) - ROUNDING * apart.abs().sum();
            radius = radius.max(norm(step, self.metric));
            best = Some(Inequality::plane(level, &[(0, slope), (1, -slope)]));
        }
        for (center, zone) in self.zones.iter().enumerate() {
            let (middle, at, reach) =
                (zone.area.center(), of(vertex, center), of(&self.reach, center));
            for groups in &*zone.candidates {
                let (sample, distance) = nearest_sample(groups, middle, at, self.metric)?;
                radius = radius.max(distance);
                // A plane is violated by no more than the distance that it lies below.
                let to_beat = best.as_ref().map_or(0.0, |plane| plane.violation(vertex).max(0.0));
                if distance - t > to_beat {
                    let slope = normal((middle - sample.point) + at, self.metric);
                    let plane = Plane { slope, middle, reach, at };
                    let levels = groups.iter().map(|group| plane.level_below(group, self.metric));
                    let plane =
                        Inequality::plane(levels.fold(f64::MAX, f64::min), &[(center, slope)]);
                    best = Some(plane).filter(|plane| plane.violation(vertex) > to_beat).or(best);
                }
            }
        }
        let least = (TOLERANCE * radius).max(WORTHWHILE * (radius - t));
        best.filter(|plane| plane.violation(vertex) > least)
    }
}
