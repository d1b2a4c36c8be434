//! The building blocks on a million points, beside bare spade.

use std::hint::black_box;

use criterion::Criterion;
use geonetopt::Budget;
use geonetopt::geom::{Delaunay, Metric, Point};
use geonetopt::graph::{SpanningTree, biconnecting_links};
use geonetopt_benches::layouts::Layout;
use geonetopt_benches::slow_group;
use petgraph::unionfind::UnionFind;
use spade::{DelaunayTriangulation, Triangulation};

const MILLION: usize = 1_000_000;

/// The baseline: no checks, no duplicates, no caller's indices, and squared lengths as rounded.
fn spade_and_kruskal(points: &[Point]) -> f64 {
    let vertices = points.iter().map(|p| spade::Point2::new(p.x, p.y)).collect();
    let mesh =
        DelaunayTriangulation::<spade::Point2<f64>>::bulk_load(vertices).expect("valid points");
    let mut edges: Vec<(f64, [u32; 2])> = mesh
        .undirected_edges()
        .map(|edge| (edge.length_2(), edge.vertices().map(|end| end.index() as u32)))
        .collect();
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut sets = UnionFind::new(mesh.num_vertices());
    edges.into_iter().filter(|&(_, [u, v])| sets.union(u, v)).fold(0.0, |_, edge| edge.0).sqrt()
}

fn each_layout<T>(
    criterion: &mut Criterion,
    name: &str,
    count: usize,
    run: impl Fn(&[Point]) -> T,
) {
    let mut group = slow_group(criterion, name);
    for layout in Layout::ALL {
        group.bench_function(format!("{layout:?}"), |bencher| {
            let points = layout.points(count);
            bencher.iter(|| run(black_box(&points)));
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    slow_group(&mut criterion, "bottleneck_tree").bench_function("baseline", |bencher| {
        let points = Layout::Uniform.points(MILLION);
        bencher.iter(|| spade_and_kruskal(black_box(&points)));
    });
    each_layout(&mut criterion, "bottleneck_tree", MILLION, |points| {
        SpanningTree::minimum(points, Metric::L2)
    });
    each_layout(&mut criterion, "delaunay", MILLION / 10, Delaunay::new);
    each_layout(&mut criterion, "biconnecting_links", MILLION / 10, |points| {
        biconnecting_links(points, Metric::L2, &mut Budget::unlimited())
    });
    criterion.final_summary();
}
