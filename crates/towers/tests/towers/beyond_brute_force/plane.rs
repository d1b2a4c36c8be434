use geonetopt_geom_core::Point;
use geonetopt_testing::{Permutation, Rng, Similarity};
use geonetopt_towers::plane::{Obstacles, Towers};

use super::{Layout, exact_scale, examine};

const TREES: Obstacles = Obstacles { height: 6.0, clearance: 1.0 };
const RANGE: f64 = 5.0;

struct Villages {
    points: Vec<Point>,
    per_height: f64,
    per_tower: f64,
    /// Whether some distances may equal the range, so that a copy must not round.
    has_ties: bool,
    planted: Option<f64>,
}

impl Villages {
    /// The instance on these points, with its distances times `across` and its heights and costs times `up`.
    fn scaled(&self, points: &[Point], across: f64, up: f64) -> Towers {
        let trees = Obstacles { height: up * TREES.height, clearance: across * TREES.clearance };
        let towers = Towers::new(points, across * RANGE, trees).unwrap();
        let towers = towers.with_cost_per_height(self.per_height).unwrap();
        towers.with_cost_per_tower(up * self.per_tower).unwrap()
    }
}

impl Layout for Villages {
    type Towers = Towers;

    fn instance(&self) -> Towers {
        self.scaled(&self.points, 1.0, 1.0)
    }

    fn copy(&self, rng: &mut Rng) -> (Towers, f64) {
        let map = if self.has_ties { Similarity::exact(rng) } else { Similarity::rounding(rng) };
        let points = Permutation::random(self.points.len(), rng).list(&map.points(&self.points));
        let up = exact_scale(rng);
        (self.scaled(&points, map.scale(), up), up)
    }

    fn planted(&self) -> Option<f64> {
        self.planted
    }
}

/// Each village is in range of an earlier one. They form a thin strip or a clump, on a lattice or not, and some
/// share a place.
fn scattered(rng: &mut Rng) -> Villages {
    let (is_strip, has_ties) = (rng.bool(), rng.bool());
    let mut points = vec![Point::origin()];
    for count in 1..if is_strip { rng.usize(10..18) } else { rng.usize(7..11) } {
        let from = points[if is_strip { count - 1 } else { rng.usize(..count) }];
        let step = if is_strip {
            [1.0 + 3.0 * rng.f64(), 3.0 * rng.f64() - 1.5]
        } else {
            [8.0 * rng.f64() - 4.0, 6.0 * rng.f64() - 3.0]
        };
        let [x, y] = if has_ties { step.map(f64::round) } else { step };
        points.push(if rng.u8(..10) == 0 { from } else { Point::new(from.x + x, from.y + y) });
    }
    let (per_height, per_tower) =
        rng.choice([(1.0, 0.0), (1.0, 14.0), (0.0, 3.0), (0.3, 1.0)]).unwrap();
    Villages { points, per_height, per_tower, has_ties, planted: None }
}

/// A few clumps with gaps of nearly the range between them, so that short towers and relays must join them.
fn far_clumps(rng: &mut Rng) -> Villages {
    let mut points = vec![Point::origin()];
    for _ in 0..rng.usize(3..6) {
        let from = *points.iter().max_by(|a, b| a.x.total_cmp(&b.x)).unwrap();
        let first = Point::new(from.x + 3.5 + 1.3 * rng.f64(), from.y + 2.0 * rng.f64() - 1.0);
        points.push(first);
        for _ in 0..rng.usize(..5) {
            points.push(Point::new(first.x + 3.5 * rng.f64(), first.y + 6.0 * rng.f64() - 3.0));
        }
    }
    let per_tower = rng.choice([0.5, 4.0, 14.0, 60.0]).unwrap();
    Villages { points, per_height: 1.0, per_tower, has_ties: false, planted: None }
}

/// A row of hubs at the range from each other, each with villages around it. A tower at each hub just sees the
/// farthest of them on the ground, and is taller than the trees, so it sees the next hub's tower too.
fn hubs(rng: &mut Rng) -> Villages {
    let (mut points, mut cost, per_tower) = (Vec::new(), 0.0, 14.0);
    for hub in 0..rng.u8(4..9) {
        let (x, radius) = (RANGE * f64::from(hub), 2.0 + f64::from(rng.u8(..5)) / 8.0);
        points.extend([0.0, radius, -radius].map(|y| Point::new(x, y)));
        points.extend(rng.bool().then(|| Point::new(x, radius - f64::from(rng.u8(..2)))));
        cost += per_tower + TREES.height * radius / TREES.clearance;
    }
    Villages { points, per_height: 1.0, per_tower, has_ties: true, planted: Some(cost) }
}

#[test]
fn strips_and_clumps_have_one_optimum() {
    examine(30, scattered);
}

#[test]
fn clumps_that_are_far_apart_have_one_optimum() {
    examine(16, far_clumps);
}

#[test]
fn no_bound_passes_a_row_of_hubs() {
    examine(8, hubs);
}
