//! The graph algorithms, held against brute force.

mod blocks;
mod pitfalls;
mod spanning;

use geonetopt_geom_core::{Metric, Point};
use proptest::prelude::*;

/// Points on a lattice, which tie and repeat; or in clumps of very different sizes.
fn points(most: usize) -> impl Strategy<Value = Vec<Point>> {
    let lattice =
        (prop::collection::vec([-6..7_i32, -3..4_i32], 0..most), prop_oneof![Just(1.0), Just(0.1)])
            .prop_map(|(cells, step)| {
                cells.into_iter().map(|cell| cell.map(|x| f64::from(x) * step).into()).collect()
            });
    let clumped = (0..4_i32, -1.0..1.0, -1.0..1.0).prop_map(|(clump, x, y): (i32, f64, f64)| {
        Point::new(f64::from(clump * clump), f64::from(clump % 2))
            + Point::new(x, y).coords * 0.1_f64.powi(clump)
    });
    prop_oneof![lattice, prop::collection::vec(clumped, 0..most)]
}

fn metrics() -> impl Strategy<Value = Metric> {
    prop::sample::select(vec![Metric::L2, Metric::L1, Metric::LInf, Metric::Lp(1.5)])
}
