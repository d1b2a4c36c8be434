//! Sets of points, ordinary and degenerate.

use fastrand::Rng;
use geonetopt::geom::Point;

/// How the points of a benchmark lie.
#[derive(Clone, Copy, Debug)]
pub enum Layout {
    /// Uniformly in a square.
    Uniform,
    /// At random on a horizontal line.
    Line,
    /// At random on a slanted line, as nearly as doubles allow.
    SlantedLine,
    /// Evenly on a line, with one point off it.
    LineAndOne,
    /// All at one place.
    OnePlace,
    /// At a thousand places.
    FewPlaces,
    /// Each twice.
    Twins,
    /// On a square lattice whose step is no double.
    Lattice,
    /// In a hundred clumps.
    Clumps,
    /// On two concentric circles.
    Circles,
}

impl Layout {
    /// Every layout.
    pub const ALL: [Self; 10] = [
        Self::Uniform,
        Self::Line,
        Self::SlantedLine,
        Self::LineAndOne,
        Self::OnePlace,
        Self::FewPlaces,
        Self::Twins,
        Self::Lattice,
        Self::Clumps,
        Self::Circles,
    ];

    /// So many points in about the unit square, in random order.
    pub fn points(self, count: usize) -> Vec<Point> {
        let place = |seed: usize| {
            let mut random = Rng::with_seed(seed as u64);
            Point::new(random.f64(), random.f64())
        };
        let side = count.isqrt();
        let point = |i: usize| match (self, place(i)) {
            (Self::Uniform, point) => point,
            (Self::Line, point) => Point::new(point.x, 0.5),
            (Self::SlantedLine, point) => Point::new(point.x, 0.3 * point.x + 0.1),
            (Self::LineAndOne, _) => Point::new(i as f64 / count as f64, f64::from(i == count / 2)),
            (Self::OnePlace, _) => place(0),
            (Self::FewPlaces, _) => place(i % 1000),
            (Self::Twins, _) => place(i / 2),
            (Self::Lattice, _) => Point::new((i % side) as f64, (i / side) as f64) / side as f64,
            (Self::Clumps, point) => place(i % 100) + point.coords * 0.01,
            (Self::Circles, point) => {
                let (sin, cos) = (point.x * std::f64::consts::TAU).sin_cos();
                Point::new(cos, sin) * if i.is_multiple_of(2) { 1.0 } else { 0.5 }
            }
        };
        let mut points: Vec<Point> = (0..count).map(point).collect();
        Rng::with_seed(1).shuffle(&mut points);
        points
    }
}
