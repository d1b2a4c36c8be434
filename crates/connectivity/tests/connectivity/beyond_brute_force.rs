//! No bound passes a placement, on dozens of regions and on their copies.

use std::f64::consts::TAU;

use geonetopt_api::{Instance, Options};
use geonetopt_connectivity::best_case::BestCaseConnectivity;
use geonetopt_connectivity::longest_tree::LongestTree;
use geonetopt_connectivity::worst_case::WorstCaseConnectivity;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Point, Region};
use geonetopt_testing::{Bracket, Permutation, Rng, Similarity, draws};

use crate::{greatest, prim};

/// Enough work to prove most of these instances.
const WORK: u64 = 3_000_000;

#[derive(Clone, Copy)]
enum Kind {
    Points,
    Disk,
    SegmentOrPoint,
    Polygon,
    Union,
}

const KINDS: [Kind; 5] =
    [Kind::Points, Kind::Disk, Kind::SegmentOrPoint, Kind::Polygon, Kind::Union];

/// A step of up to 1 along each axis: any, or one of a few, so that distances tie and sides are parallel.
fn step(rng: &mut Rng, is_coarse: bool) -> Vector2<f64> {
    Vector2::from_fn(|_, _| {
        if is_coarse { f64::from(rng.i32(-2..=2)) / 2.0 } else { 2.0 * rng.f64() - 1.0 }
    })
}

/// A region that has the point `at`. Its polygons may be concave or cross themselves.
fn region(kind: Kind, at: Point, is_coarse: bool, rng: &mut Rng) -> Region {
    let [a, b, c, d] = [(); 4].map(|()| at + step(rng, is_coarse));
    // The margin keeps `at` within the disk, whatever the rounding.
    let disk =
        Region::disk(a, if is_coarse { (a - at).abs().sum() } else { (a - at).norm() + 1e-12 });
    match kind {
        Kind::Points => Region::points([a, at, b]),
        Kind::Disk => disk,
        Kind::SegmentOrPoint if rng.bool() => Region::point(at),
        Kind::SegmentOrPoint => Region::segment(a, at),
        Kind::Polygon => Region::polygon([a, b, at, c, d]),
        Kind::Union => Region::union([Region::segment(b, c), disk]),
    }
}

/// Regions of one kind or of all kinds, at these places.
fn regions_at(places: &[Point], is_coarse: bool, rng: &mut Rng) -> Vec<Region> {
    let only = KINDS.get(rng.usize(..=KINDS.len())).copied();
    let one =
        |&at: &Point| region(only.unwrap_or(KINDS[rng.usize(..KINDS.len())]), at, is_coarse, rng);
    places.iter().map(one).collect()
}

/// A long thin strip, a circle, clumps, a lattice or a square of regions, some of them repeated.
pub(crate) fn draw(rng: &mut Rng) -> Vec<Region> {
    let (count, layout) = (rng.u32(12..30), rng.u8(..5));
    let (size, is_coarse) = (f64::from(count), layout == 3 || rng.u8(..4) == 0);
    let mut place = |i: u32| {
        let (noise, turn) = (step(rng, is_coarse), TAU * f64::from(i) / size);
        match layout {
            0 => Point::new(2.0 * f64::from(i), 0.0) + noise,
            1 => Point::new(turn.cos(), turn.sin()) * size / 3.0,
            2 => Point::new(f64::from(i % 2), f64::from(i / 2 % 2)) * 6.0 + noise,
            3 => Point::new(f64::from(i % 5), f64::from(i / 5)) * 3.0,
            _ => Point::from(noise * 1.5 * size.sqrt()),
        }
    };
    let places: Vec<Point> = (0..count).map(&mut place).collect();
    let mut regions = regions_at(&places, is_coarse, rng);
    regions.extend_from_within(..rng.usize(..3));
    // Two points apart keep the optimum from zero, where no relative tolerance covers a turned copy.
    regions.extend([Region::point(places[0]), Region::point(places[0] + Vector2::x())]);
    regions
}

/// Sets of points that are each spread around one circle. A solver's first guess is often wrong there, so
/// that its search has to find the optimum as well as prove it.
pub(crate) fn interleaved(rng: &mut Rng) -> Vec<Region> {
    let count = rng.u32(12..20);
    let mut point = |()| {
        let turn = TAU * rng.f64();
        Point::new(turn.cos(), turn.sin()) * (1.0 + 0.1 * rng.f64())
    };
    (0..count).map(|_| Region::points([(); 3].map(&mut point))).collect()
}

/// The regions mirrored, turned, rescaled and renumbered, and the factor by which lengths grew.
fn copy(regions: &[Region], rng: &mut Rng) -> (Vec<Region>, f64) {
    let map = if rng.bool() { Similarity::exact(rng) } else { Similarity::rounding(rng) };
    let part = |part: &Region| match part {
        Region::Disk { center, radius } => Region::disk(map.point(*center), radius * map.scale()),
        other => other.map(|at| map.point(*at)),
    };
    let image = |region: &Region| match region.parts() {
        [only] => part(only),
        parts => Region::union(parts.iter().map(part)),
    };
    let renumbered = Permutation::random(regions.len(), rng).list(regions);
    (renumbered.iter().map(image).collect(), map.scale())
}

/// The highest score that moving one point at a time reaches, among the vertices and the disks' rims.
fn climb(regions: &[Region], score: impl Fn(&[Point]) -> f64) -> f64 {
    let rim = |(center, radius): (&Point, f64)| {
        let turns = (0..if radius > 0.0 { 8 } else { 1 }).map(|i| TAU * f64::from(i) / 8.0);
        let (center, radius) = (*center, radius * (1.0 - 1e-12));
        turns.map(move |turn| center + Vector2::new(turn.cos(), turn.sin()) * radius)
    };
    let choices: Vec<Vec<Point>> =
        regions.iter().map(|region| region.extremes().flat_map(rim).collect()).collect();
    let mut points: Vec<Point> = choices.iter().map(|choices| choices[0]).collect();
    let mut best = score(&points);
    for region in (0..regions.len()).cycle().take(2 * regions.len()) {
        for &choice in &choices[region] {
            let before = std::mem::replace(&mut points[region], choice);
            match score(&points) {
                value if value >= best => best = value,
                _ => points[region] = before,
            }
        }
    }
    best
}

pub(crate) fn range_needed(points: &[Point]) -> f64 {
    greatest(prim(points, |a, b| (a - b).norm()))
}

pub(crate) fn tree_length(points: &[Point]) -> f64 {
    -prim(points, |a, b| -(a - b).norm()).into_iter().sum::<f64>()
}

/// Runs all solvers on the regions and on two copies, also stopped midway, against a planted placement.
/// Tells whether the optimum was found.
fn closes<I: Instance>(
    new: impl Fn(&[Region]) -> I,
    regions: &[Region],
    planted: f64,
    rng: &mut Rng,
) -> bool {
    let mut bracket = Bracket::new(&new(regions));
    bracket.plant(planted);
    bracket.solve(&Options::new().with_work_budget(WORK));
    for work in [WORK, rng.u64(..WORK / 20)] {
        let (copy, scale) = copy(regions, rng);
        let options = Options::new().with_work_budget(work).with_seed(rng.u64(..));
        bracket.solve_copy(&new(&copy), scale, &options);
    }
    bracket.is_closed()
}

fn assert_most_close(count: u64, closes: impl Fn(&mut Rng) -> bool) {
    let results: Vec<bool> = draws(count).map(|mut rng| closes(&mut rng)).collect();
    let closed = results.iter().filter(|&&is_closed| is_closed).count();
    assert!(3 * closed >= 2 * results.len(), "only {closed} of {} closed", results.len());
}

pub(crate) fn best_case(regions: &[Region]) -> BestCaseConnectivity {
    BestCaseConnectivity::new(regions).unwrap()
}

pub(crate) fn worst_case(regions: &[Region]) -> WorstCaseConnectivity {
    WorstCaseConnectivity::new(regions).unwrap()
}

pub(crate) fn longest(regions: &[Region]) -> LongestTree {
    LongestTree::new::<Point>(regions).unwrap()
}

#[test]
fn copies_have_one_best_case() {
    assert_most_close(40, |rng| {
        let regions = draw(rng);
        closes(best_case, &regions, -climb(&regions, |points| -range_needed(points)), rng)
    });
}

/// Between two fixed points n apart, n - 1 regions each have one of the evenly spaced places. That chain
/// needs range 1, and nothing needs less, so the bottleneck depends on every region.
#[test]
fn no_bound_passes_a_planted_chain() {
    assert_most_close(20, |rng| {
        let places: Vec<Point> = (0..rng.u32(8..14)).map(|i| Point::new(i.into(), 0.0)).collect();
        let mut regions = regions_at(&places, rng.bool(), rng);
        for end in [0, places.len() - 1] {
            regions[end] = Region::point(places[end]);
        }
        closes(best_case, &regions, range_needed(&places), rng)
    });
}

#[test]
fn copies_have_one_worst_case() {
    assert_most_close(40, |rng| {
        let regions = draw(rng);
        closes(worst_case, &regions, climb(&regions, range_needed), rng)
    });
}

#[test]
fn copies_have_one_longest_tree() {
    assert_most_close(40, |rng| {
        let regions = draw(rng);
        closes(longest, &regions, climb(&regions, tree_length), rng)
    });
}

/// A lattice of nodes, of which each may also be at two other places nearby. A crooked lane is cleared
/// through it: each node has one place that is off the lane, so the hardest placement cuts many edges at once.
#[test]
fn no_range_is_below_a_planted_lane() {
    assert_most_close(40, |rng| {
        let mut planted = Vec::new();
        let mut bend = 0.0;
        for row in 0..5 {
            bend += rng.f64() - 0.5;
            let lane = [-2.0, -1.0, 1.0, 2.0].map(|x| Point::new(x + bend, f64::from(row)));
            planted.extend(lane.map(|at| at + 0.1 * step(rng, false)));
        }
        let set = |&at: &Point| {
            let inward = Point::new(at.x - at.x.signum(), at.y);
            Region::points([at, inward + 0.5 * step(rng, false), at + step(rng, false)])
        };
        let regions: Vec<Region> = planted.iter().map(set).collect();
        closes(worst_case, &regions, range_needed(&planted), rng)
    });
}

#[test]
fn interleaved_sets_have_one_longest_tree() {
    assert_most_close(20, |rng| {
        let regions = interleaved(rng);
        closes(longest, &regions, climb(&regions, tree_length), rng)
    });
}

/// Each region has a point near every corner of a simplex but one. So the farthest pairs disagree on where
/// the points should be, and the bound rests on the search.
#[test]
fn copies_have_one_longest_tree_in_four_dimensions() {
    assert_most_close(20, |rng| {
        let mut near = |corner: usize| -> Vec<f64> {
            (0..4).map(|axis| f64::from(axis == corner) + 0.3 * rng.f64()).collect()
        };
        let sets: Vec<Vec<Vec<f64>>> = (0..14)
            .map(|region| (0..4).filter(|&at| at != region % 4).map(&mut near).collect())
            .collect();
        let mut bracket =
            Bracket::new(&LongestTree::new(sets.iter().map(Region::point_set)).unwrap());
        bracket.solve(&Options::new().with_work_budget(WORK));
        let axes = Permutation::random(4, rng);
        let image = |set: &Vec<Vec<f64>>| Region::point_set(set.iter().map(|at| axes.list(at)));
        let copy =
            LongestTree::new(Permutation::random(sets.len(), rng).list(&sets).iter().map(image));
        bracket.solve_copy(&copy.unwrap(), 1.0, &Options::new().with_work_budget(rng.u64(..WORK)));
        bracket.is_closed()
    });
}
