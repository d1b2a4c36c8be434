//! The solvers against brute force, and the checkers against altered answers.

mod anytime;
mod beyond_brute_force;
mod longest_tree;
mod region_proofs;
mod relay_network;
mod uncertain;

use geonetopt_api::Options;
use geonetopt_geom_core::{Point, Region};
use proptest::prelude::*;

/// Places on a small lattice, which tie and repeat, or anywhere.
fn place() -> impl Strategy<Value = Point> {
    prop_oneof![[0..6, 0..6].prop_map(|cell: [i32; 2]| cell.map(f64::from)), [0.0..6.0, 0.0..6.0]]
        .prop_map(Point::from)
}

fn point_sets() -> impl Strategy<Value = Vec<Vec<Point>>> {
    prop::collection::vec(prop::collection::vec(place(), 1..4), 0..6)
}

fn any_regions() -> impl Strategy<Value = Vec<Region>> {
    let region = prop_oneof![
        (place(), place()).prop_map(|(a, b)| Region::segment(a, b)),
        (place(), 0.0..2.0).prop_map(|(center, radius)| Region::disk(center, radius)),
        prop::collection::vec(place(), 3..6).prop_map(Region::polygon),
        prop::collection::vec(place(), 3).prop_map(|hole| {
            Region::polygon_with_holes([[-1.0, -1.0], [7.0, -1.0], [-1.0, 14.0]], [hole])
        }),
        (place(), place())
            .prop_map(|(a, b)| Region::union([Region::point(a), Region::disk(b, 0.5)])),
    ];
    prop::collection::vec(region, 1..7)
}

/// Either no limit, or a work budget that stops a solver at some stage.
fn limits() -> impl Strategy<Value = Options> {
    prop_oneof![0..5000_u64, 0..200_000_u64, Just(2_000_000)]
        .prop_map(|work| Options::new().with_work_budget(work))
}

/// Every way to pick one point from each set.
fn placements(sets: &[Vec<Point>]) -> Vec<Vec<Point>> {
    sets.iter().fold(vec![Vec::new()], |picks, set| {
        picks
            .iter()
            .flat_map(|pick| set.iter().map(move |point| [&pick[..], &[*point]].concat()))
            .collect()
    })
}

/// The weights of the edges of a spanning tree of least weight, by Prim's method.
fn prim(points: &[Point], weight: impl Fn(&Point, &Point) -> f64) -> Vec<f64> {
    let mut outside: Vec<(f64, Point)> =
        points.iter().skip(1).map(|p| (weight(&points[0], p), *p)).collect();
    let mut weights = Vec::new();
    while let Some(next) = (0..outside.len()).min_by(|&a, &b| outside[a].0.total_cmp(&outside[b].0))
    {
        let (least, joined) = outside.swap_remove(next);
        weights.push(least);
        for (gap, point) in &mut outside {
            *gap = gap.min(weight(&joined, point));
        }
    }
    weights
}

fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}
