//! The geometry, held against rational arithmetic and brute force.

mod numbers;
mod regions;
mod search;
mod shapes;

use geonetopt_geom_core::{Metric, Point};
use proptest::prelude::*;

/// Points on a small lattice, which tie and repeat, at some scale and offset; or scattered ones.
fn points(count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Point>> {
    let lattice = prop::collection::vec([-4..5_i32, -4..5_i32], count.clone());
    let frame =
        prop::sample::select(vec![(1.0, 0.0), (0.1, 0.0), (0.3, 500.0), (1e-20, 0.0), (1e30, 0.0)]);
    let place = |(cells, (step, offset)): (Vec<[i32; 2]>, (f64, f64))| {
        cells.into_iter().map(|cell| cell.map(|x| f64::from(x) * step + offset).into()).collect()
    };
    let scattered = prop::collection::vec([-9.0..9.0, -9.0..9.0].prop_map(Point::from), count);
    prop_oneof![(lattice, frame).prop_map(place), scattered]
}

fn metrics() -> impl Strategy<Value = Metric> {
    prop::sample::select(vec![Metric::L2, Metric::L1, Metric::LInf, Metric::Lp(3.0)])
}

fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, f64::max)
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}
