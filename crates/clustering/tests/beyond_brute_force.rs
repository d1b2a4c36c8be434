//! No bound passes a cover, on instances too large for brute force.

use std::f64::consts::TAU;
use std::num::NonZeroUsize;
use std::ops::Range;

use geonetopt_api::{Instance, Options, Solver, Stage, Status, Stop};
use geonetopt_clustering::{Auto, PrimalDual, SeparatorDp, SumOfRadii, Witness};
use geonetopt_geom_core::{Metric, Point};
use geonetopt_testing::{Bracket, Permutation, Rng, Similarity, draws};

/// Enough work for the proofs on most instances here.
const WORK: u64 = 10_000_000;

/// Points in planted clusters, each of which has its centre first.
type Clusters = Vec<Vec<Point>>;

fn distance(metric: Metric, a: Point, b: Point) -> f64 {
    let (x, y) = ((a.x - b.x).abs(), (a.y - b.y).abs());
    match metric {
        Metric::L1 => x + y,
        Metric::LInf => x.max(y),
        _ => x.hypot(y),
    }
}

/// Clusters of mixed sizes that lie apart, touch or overlap: in the plane or along a line, as disks or as
/// rings, and anywhere or on a lattice with ties and duplicates.
fn clusters(rng: &mut Rng, count: usize, sizes: Range<usize>) -> Clusters {
    let (spacing, is_line, is_ring) = (3.0 + 9.0 * rng.f64(), rng.u8(..4) == 0, rng.u8(..4) == 0);
    let on_lattice = rng.u8(..3) == 0;
    let cluster = |place: usize| {
        let cell = if is_line { [place, 0] } else { [place % 3, place / 3] };
        let center = Point::from(cell.map(|at| (at as f64 + 0.4 * rng.f64()) * spacing));
        let radius = 0.5 + 2.5 * rng.f64();
        let mut points = vec![center];
        for _ in 1..rng.usize(sizes.clone()) {
            let (sin, cos) = (TAU * rng.f64()).sin_cos();
            let reach = if is_ring { radius } else { radius * rng.f64().sqrt() };
            points.push(center + Point::new(cos, sin).coords * reach);
        }
        points.into_iter().map(|p| if on_lattice { p.map(f64::round) } else { p }).collect()
    };
    (0..count).map(cluster).collect()
}

/// Holds the solvers against each other on moved copies, on the matrix of distances and when stopped
/// midway, and against the planted cover. Asserts that `prover` proves most optima, that some of them rest on its
/// search, and that the planted cover is often optimal.
fn cross_check(
    count: u64,
    prover: &dyn Solver<SumOfRadii>,
    draw: impl Fn(&mut Rng) -> (Clusters, Metric, f64),
) {
    let (mut all, mut proved, mut searched, mut near_planted) = (0, 0, 0, 0);
    for mut rng in draws(count) {
        let (clusters, metric, exponent) = draw(&mut rng);
        let (points, k) = (clusters.concat(), clusters.len() + rng.usize(..4).saturating_sub(1));
        let instance = |points: Vec<Point>| {
            let plain = SumOfRadii::new(points, k).unwrap();
            plain.with_metric(metric).unwrap().with_exponent(exponent).unwrap()
        };
        let radius = |cluster: &Vec<Point>| {
            cluster.iter().map(|&point| distance(metric, cluster[0], point)).fold(0.0, f64::max)
        };
        let planted: f64 = clusters.iter().map(|cluster| radius(cluster).powf(exponent)).sum();
        let original = instance(points.clone());
        let mut bracket = Bracket::new(&original);
        bracket.plant(planted);

        let full = Options::new().with_work_budget(WORK);
        let outcome = bracket.run(prover, &original, 1.0, &full).unwrap();
        let map = if metric == Metric::L2 {
            Similarity::rounding(&mut rng)
        } else {
            Similarity::exact(&mut rng)
        };
        let moved =
            instance(Permutation::random(points.len(), &mut rng).list(&map.points(&points)));
        let scale = map.scale().powf(exponent);
        bracket.run(&Auto, &moved, scale, &full);
        bracket.solve_copy(&moved, scale, &Options::new().with_work_budget(WORK >> rng.u32(2..9)));
        if points.len() < 100 {
            let row =
                |&a: &Point| points.iter().map(|&b| distance(metric, a, b)).collect::<Vec<_>>();
            let matrix = SumOfRadii::from_distances(points.iter().map(row), k).unwrap();
            bracket.run(&Auto, &matrix.with_exponent(exponent).unwrap(), 1.0, &full);
        }
        all += 1;
        proved += u64::from(outcome.status() == Status::Optimal);
        searched += u64::from(original.verify_strict(&outcome).is_err());
        near_planted += u64::from(outcome.bound() >= 0.9 * planted);
    }
    let counts =
        format!("of {all}: {proved} proved, {searched} by search, {near_planted} near the planted");
    assert!(4 * proved >= 3 * all && 4 * near_planted >= all, "{counts}");
    assert!(prover.name() == "auto" || 2 * searched >= all, "{counts}");
}

#[test]
fn the_separator_recursion_agrees_with_the_search() {
    cross_check(60, &SeparatorDp, |rng| {
        let count = rng.usize(3..10);
        (clusters(rng, count, 3..16), Metric::L2, 1.0)
    });
}

/// Past 300 points, centres start in groups.
#[test]
fn clusters_in_every_metric_have_one_optimum() {
    cross_check(16, &Auto, |rng| {
        let (count, sizes) = (rng.usize(3..8), if rng.u8(..4) == 0 { 60..120 } else { 5..20 });
        let metric = [Metric::L2, Metric::L1, Metric::LInf][rng.usize(..3)];
        (clusters(rng, count, sizes), metric, [1.0, 1.5, 2.0][rng.usize(..3)])
    });
}

/// Random matrices leave wide gaps in the relaxation, so the claim comes from the branching.
#[test]
fn renumbered_matrices_have_one_optimum() {
    let (mut all, mut searched) = (0, 0);
    for mut rng in draws(60) {
        let (count, k) = (rng.usize(20..32), rng.usize(2..6));
        let mut rows = vec![vec![0.0; count]; count];
        for (a, b) in (0..count).flat_map(|a| (0..a).map(move |b| (a, b))) {
            // Each of the first k points is planted as the centre of every k-th point.
            let length = f64::from(rng.u8(1..if b == a % k { 12 } else { 60 }));
            (rows[a][b], rows[b][a]) = (length, length);
        }
        let radius = |center: usize| {
            rows[center].iter().skip(center).step_by(k).copied().fold(0.0, f64::max)
        };
        let order = Permutation::random(count, &mut rng);
        let renumbered = order.list(&rows).into_iter().map(|row| order.list(&row));
        let original = SumOfRadii::from_distances(&rows, k).unwrap();
        let copy = SumOfRadii::from_distances(renumbered, k).unwrap();

        let mut bracket = Bracket::new(&original);
        bracket.plant((0..k).map(radius).sum());
        let full = Options::new().with_work_budget(WORK);
        let outcome = bracket.run(&Auto, &original, 1.0, &full).unwrap();
        bracket.run(&Auto, &copy, 1.0, &full);
        bracket.solve_copy(&copy, 1.0, &Options::new().with_work_budget(WORK >> rng.u32(3..9)));
        all += 1;
        searched += u64::from(
            outcome.status() == Status::Optimal && original.verify_strict(&outcome).is_err(),
        );
    }
    assert!(3 * searched >= all, "{searched} of {all} were proved by search");
}

/// Each separator peels off one point, so the recursion is as deep as there are points.
#[test]
fn the_separator_recursion_handles_a_long_chain() {
    let chain = (0..200).map(|i| [1.5_f64.powi(i), 0.0]);
    let instance = SumOfRadii::new(chain, 199).unwrap();
    let outcome = SeparatorDp.solve(&instance, &Options::new()).unwrap();
    assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 0.5));
}

/// On a circle, fitting a ball tries every centre.
#[test]
fn the_budget_stops_the_solvers_on_a_circle() {
    let circle = (0..1000).map(|i| <[f64; 2]>::from((TAU * f64::from(i) / 1000.0).sin_cos()));
    let instance = SumOfRadii::new(circle, 250).unwrap();
    let mut bracket = Bracket::new(&instance);
    for solver in [&PrimalDual as &dyn Solver<_>, &SeparatorDp] {
        let outcome = bracket.run(solver, &instance, 1.0, &Options::new().with_work_budget(WORK));
        assert_eq!(outcome.unwrap().stop(), Some(Stop::WorkBudget));
    }
}

/// With k past the relaxation's limit on rows, and too little work for a dive, only the neighbourhoods improve
/// the cover.
#[test]
fn more_work_gives_a_cheaper_cover_whatever_the_threads() {
    let mut rng = Rng::with_seed(1);
    let points: Vec<[f64; 2]> = (0..4500).map(|_| [rng.f64(), rng.f64()]).collect();
    let instance = SumOfRadii::new(points, 3010).unwrap().with_exponent(2.0).unwrap();
    let options = |work| Options::new().with_work_budget(work * WORK);
    let [short, long] = [9, 11].map(|work| instance.solve_with(&options(work)).unwrap());
    assert!(long.objective() < short.objective() && long.stop() == Some(Stop::WorkBudget));
    assert!(instance.verify_strict(&long).unwrap().bound() > 0.0);
    let threaded = options(11).with_threads(NonZeroUsize::new(3).unwrap());
    assert_eq!(instance.solve_with(&threaded).unwrap(), long);

    let resumed = instance.solve_from(long.solution().unwrap(), &options(11)).unwrap();
    assert!(resumed.objective() < long.objective());
    assert_eq!(resumed.stages().unwrap().solution, Stage::LocalSearch);
}

/// Past 20 balls, prices are raised on all points. Each witness is also priced here, ball by ball, to confirm that the
/// checker's boxes miss none.
#[test]
fn many_balls_get_a_small_gap_from_prices_on_all_points() {
    let (mut all, mut close, mut from_ascent) = (0, 0, 0);
    for mut rng in draws(8) {
        let count = rng.usize(22..30);
        let planted = clusters(&mut rng, count, 2..16);
        let (points, metric) = (planted.concat(), [Metric::L2, Metric::L1][rng.usize(..2)]);
        let exponent = [1.0, 2.0, 3.5][rng.usize(..3)];
        let row = |&a: &Point| points.iter().map(|&b| distance(metric, a, b)).collect::<Vec<_>>();
        let rows: Vec<Vec<f64>> = points.iter().map(row).collect();
        let instance = if rng.u8(..4) == 0 {
            SumOfRadii::from_distances(&rows, count)
        } else {
            SumOfRadii::new(&points, count).unwrap().with_metric(metric)
        };
        let instance = instance.unwrap().with_exponent(exponent).unwrap();
        let radius = |cluster: &Vec<Point>| {
            cluster.iter().map(|&point| distance(metric, cluster[0], point)).fold(0.0, f64::max)
        };
        let mut bracket = Bracket::new(&instance);
        bracket.plant(planted.iter().map(|cluster| radius(cluster).powf(exponent)).sum());
        let options = Options::new().with_work_budget(3 * WORK);
        let outcome = bracket.run(&Auto, &instance, 1.0, &options).unwrap();
        let Some(Witness::Prices { prices }) = outcome.witness() else { panic!("{outcome:?}") };

        let excess = |row: &[f64], radius: f64| {
            let inside = prices.iter().filter(|&&(point, _)| row[point] <= radius);
            inside.map(|(_, price)| price).sum::<f64>() - radius.powf(exponent)
        };
        let excesses = rows.iter().flat_map(|row| row.iter().map(|&radius| excess(row, radius)));
        let total: f64 = prices.iter().map(|(_, price)| price).sum();
        let expected = total - count as f64 * excesses.fold(0.0, f64::max);
        let confirmed = instance.verify(&outcome).unwrap().bound();
        approx::assert_relative_eq!(confirmed, expected, max_relative = 1e-6);
        all += 1;
        close += u64::from(outcome.objective() < 1.05 * confirmed);
        from_ascent += u64::from(2 * prices.len() > points.len());
    }
    assert!(
        4 * close >= 3 * all && from_ascent > 0,
        "of {all}: {close} close, {from_ascent} by ascent"
    );
}

#[test]
fn dives_give_the_same_cover_whatever_the_threads() {
    let mut rng = Rng::with_seed(1);
    let points: Vec<[f64; 2]> = (0..400).map(|_| [rng.f64(), rng.f64()]).collect();
    let instance = SumOfRadii::new(points, 60).unwrap().with_exponent(2.0).unwrap();
    let options = Options::new().with_work_budget(6 * WORK);
    let outcome = instance.solve_with(&options).unwrap();
    assert!(instance.verify(&outcome).unwrap().gap() < 0.05, "{outcome}");
    let threaded = options.with_threads(NonZeroUsize::new(3).unwrap());
    assert_eq!(instance.solve_with(&threaded).unwrap(), outcome);
}
