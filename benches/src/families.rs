//! A family of instances for each problem, whose density does not change with its size.

#![expect(clippy::missing_errors_doc, reason = "`Made` says when")]

use fastrand::Rng;
use geonetopt::InputError;
use geonetopt::graph::{DiskGraph, SearchTree};
use geonetopt::prelude::*;

/// An instance, unless its size is past the limits.
pub type Made<I> = Result<I, InputError>;

fn scatter(count: usize, width: f64, height: f64, seed: u64) -> Vec<Point> {
    let mut random = Rng::with_seed(seed);
    (0..count).map(|_| Point::new(width * random.f64(), height * random.f64())).collect()
}

/// Uniform points in a square, with this much area for each.
fn square(count: usize, area: f64) -> Vec<Point> {
    let side = (count as f64 * area).sqrt();
    scatter(count, side, side, 1)
}

/// The points that `range` connects to the first.
fn connected(points: &[Point], range: f64) -> Made<Vec<Point>> {
    let tree = SearchTree::breadth_first(&DiskGraph::new(points, range)?, 0);
    Ok((0..points.len())
        .filter(|&node| tree.hops(node).is_some())
        .map(|node| points[node])
        .collect())
}

/// Broadcast in a square, with about 12 neighbours for each node.
pub fn plane(count: usize) -> Made<Broadcast> {
    Broadcast::new(connected(&square(count, std::f64::consts::PI / 12.0), 1.0)?, 1.0)?
        .with_source(0)
}

/// Broadcast from the middle of a strip, with this width and this many nodes for each range of length.
pub fn strip(count: usize, width: f64, density: f64) -> Made<Broadcast> {
    let length = count as f64 / density;
    let mut points = scatter(count, length, width, 1);
    points[0].x = length / 2.0;
    Broadcast::new(connected(&points, 1.0)?, 1.0)?.with_source(0)
}

/// The same with the tightest hop limit that can be met, in a narrow strip.
pub fn hurried_strip(count: usize) -> Made<Broadcast> {
    let network = strip(count, 0.86, 50.0)?;
    let graph = DiskGraph::new(network.points().unwrap_or_default(), 1.0)?;
    network.with_max_hops(SearchTree::breadth_first(&graph, 0).depth())
}

/// Ten balls for twelve clumps of mixed sizes.
pub fn clumps(count: usize) -> Made<SumOfRadii> {
    let centers = scatter(12, 100.0, 100.0, 2);
    let offsets = scatter(count, 1.0, 1.0, 3).into_iter().enumerate();
    SumOfRadii::new(
        offsets.map(|(i, offset)| centers[i % 12] + offset.coords * (2 + i % 12) as f64),
        10,
    )
}

/// Unit disks, one for each 16 units of area.
pub fn disks(count: usize) -> Vec<Region> {
    square(count, 16.0).into_iter().map(|center| Region::disk(center, 1.0)).collect()
}

/// Fixed points in four blocks, and two segments in each gap between them.
pub fn roads(count: usize) -> Made<BestCaseConnectivity> {
    let points = scatter(count, 10.0, 10.0, 1).into_iter().enumerate();
    let blocks = points.map(|(i, at)| Region::point([at.x + 30.0 * (i % 4) as f64, at.y]));
    let road = |left: u8| {
        let ends = scatter(2, 10.0, 10.0, left.into());
        let [from, to] = [0, 1].map(|end| [ends[end].x + f64::from(left), ends[end].y]);
        Region::segment(from, to)
    };
    BestCaseConnectivity::new(blocks.chain([10, 20, 40, 50, 70, 80].map(road)))
}

/// Uniform points, and this many relays.
pub fn relays(count: usize, relays: usize) -> Made<RelayNetwork> {
    RelayNetwork::new(square(count, 1.0), relays)
}

/// Villages with 25 km² each, a range of 15 km, and obstacles of 6 m.
pub fn villages(count: usize) -> Made<Towers> {
    let obstacles = Obstacles { height: 6.0, clearance: 1.0 };
    Towers::new(connected(&square(count, 25.0), 15.0)?, 15.0, obstacles)?.with_cost_per_tower(14.0)
}

/// A site with four heights for each kilometre of rough terrain, and a range of 15 km.
pub fn hills(count: usize) -> Made<TerrainTowers> {
    let (mut random, mut level) = (Rng::with_seed(4), 0.0);
    let terrain = (0..=10 * count).map(|i| {
        level = 0.9 * level + 40.0 * (random.f64() - 0.5);
        [100.0 * i as f64, level]
    });
    let sites =
        (0..count).map(|i| Site::new(1000.0 * i as f64).with_heights([10.0, 25.0, 60.0, 150.0]));
    TerrainTowers::new(terrain, sites)?.with_range(15_000.0)
}

/// Unit disks that touch about 20 others each, and points in clearings of radius 5 along a diagonal.
pub fn sensors(count: usize, points: usize) -> Made<Barrier> {
    let step = (count as f64 / 1.6).sqrt() / (points + 1) as f64;
    let points: Vec<Point> = (1..=points).map(|i| Point::new(step, step) * i as f64).collect();
    let clear = |center: &Point| points.iter().all(|point| (point - center).norm() > 5.0);
    Barrier::new(
        square(count, 1.0 / 1.6).into_iter().filter(clear).map(|center| Disk::new(center, 1.0)),
        &points,
    )
}

/// Unit disks as in [`sensors`], and `side` times `side` points in small clearings, 4.7 apart.
pub fn yards(side: usize, seed: u64) -> Made<Barrier> {
    let width = 4.7 * side as f64 + 1.2;
    let yard = |i: usize| Point::new((i % side) as f64, (i / side) as f64).map(|x| 4.7 * x + 2.95);
    let points: Vec<Point> = (0..side * side).map(yard).collect();
    let clear = |center: &Point| points.iter().all(|point| (point - center).norm() > 1.4);
    let centers = scatter((2.0 * width * width) as usize, width, width, seed).into_iter();
    Barrier::new(centers.filter(clear).map(|center| Disk::new(center, 1.0)), &points)
}
