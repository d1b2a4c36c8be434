//! Random trees of cases on random regions, for tests that hold single splits and leaves against placements.
//!
//! In a whole proof, a leaf that says too much is usually masked by a weaker one.

use fastrand::Rng;
use geonetopt_api::proof::{Branch, Flaw, Meter, Proof, ProofStep, Rules};
use geonetopt_api::{ProofError, Sense};
use geonetopt_geom_core::{Point, Region};

use crate::cells::{Cells, Divides, Division};

/// It covers the rounding of the tests' own arithmetic, on coordinates of about ten.
pub(crate) const NEAR: f64 = 1e-12;

/// The most splits that are tried in one tree.
const TRIES: usize = 60;

/// A place on a small lattice, where places tie and repeat, or anywhere.
pub(crate) fn place(rng: &mut Rng) -> Point {
    let is_coarse = rng.bool();
    Point::from([(); 2].map(|()| if is_coarse { rng.i32(0..6).into() } else { 6.0 * rng.f64() }))
}

pub(crate) fn regions(count: usize, rng: &mut Rng) -> Vec<Region> {
    let region = |_| {
        let [a, b, c, d] = [(); 4].map(|()| place(rng));
        match rng.u8(..7) {
            0 => Region::points([a, b, c]),
            1 => Region::segment(a, b),
            2 => Region::disk(a, 2.0 * rng.f64()),
            3 => Region::polygon([a, b, c, d]),
            4 => Region::union([Region::disk(a, 0.5), Region::point(b)]),
            _ => Region::point(a),
        }
    };
    (0..count).map(region).collect()
}

/// A point of each region, most of them on its boundary.
pub(crate) fn placement(regions: &[Region], rng: &mut Rng) -> Vec<Point> {
    let point = |region: &Region| match (rng.bool(), place(rng)) {
        (true, lure) => region.nearest(&lure),
        (false, lure) => Point::from_slice(&region.farthest(lure.coords.as_slice())),
    };
    regions.iter().map(point).collect()
}

/// Some numbers below `count`, in rising order.
pub(crate) fn subset(count: usize, rng: &mut Rng) -> Vec<usize> {
    (0..count).filter(|_| rng.u8(..3) == 0).collect()
}

pub(crate) fn division(regions: usize, rng: &mut Rng) -> Division {
    Division { region: rng.usize(..=regions), pieces: subset(rng.usize(..5), rng) }
}

/// Whether each point is in its region's cell.
pub(crate) fn holds(cells: &mut Cells, path: &[Branch<impl Divides>], points: &[Point]) -> bool {
    points.iter().enumerate().all(|(region, point)| {
        let cell = cells.find(path, region, &mut Meter::default()).unwrap();
        let hull = &cells[cell].hull;
        let nearest = Region::polygon(hull.corners()).nearest(point);
        (nearest - point).norm() <= hull.radius() + NEAR
    })
}

/// Grows a tree from those random splits that the rules accept, and then visits its leaves.
pub(crate) fn explore<R: Rules>(
    rules: &mut R,
    split: impl Fn(&mut Rng) -> R::Split,
    rng: &mut Rng,
    visit: impl FnMut(&mut R, &[Branch<R::Split>]),
) {
    let mut tree = Proof { steps: Vec::new() };
    for tried in 0.. {
        let splits = tried < TRIES && (tried < TRIES / 6 || rng.u8(..3) > 0);
        tree.steps.push(if splits { ProofStep::Split(split(rng)) } else { ProofStep::Leaf(()) });
        match tree.replay(&mut Visitor(rules, |_: &mut R, _: &[Branch<R::Split>]| ())) {
            Ok(_) => break,
            Err(ProofError::Incomplete) => {}
            Err(_) => _ = tree.steps.pop(),
        }
    }
    tree.replay(&mut Visitor(rules, visit)).unwrap();
}

/// A problem's splits, with a visit in place of its leaves.
struct Visitor<'a, R, V>(&'a mut R, V);

impl<R: Rules, V: FnMut(&mut R, &[Branch<R::Split>])> Rules for Visitor<'_, R, V> {
    type Split = R::Split;
    type Leaf = ();
    const SENSE: Sense = R::SENSE;

    fn parts(
        &mut self,
        path: &[Branch<R::Split>],
        split: &R::Split,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        self.0.parts(path, split, meter)
    }

    fn bound(&mut self, path: &[Branch<R::Split>], (): &(), _: &mut Meter) -> Result<f64, Flaw> {
        (self.1)(self.0, path);
        Ok(0.0)
    }
}
