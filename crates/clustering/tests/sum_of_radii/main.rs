//! The solvers against brute force, and the checker against altered answers.

mod proofs;

use std::time::Duration;

use geonetopt_api::{Certificate, InputError, Instance, Options, SolveError, Solver, Status, Stop};
use geonetopt_clustering::{Ball, Exact, SeparatorDp, Solution, SumOfRadii, Violation, Witness};
use geonetopt_geom_core::Metric;
use proptest::prelude::*;

fn coordinate() -> impl Strategy<Value = f64> {
    prop_oneof![(0..4).prop_map(f64::from), 0.0..9.0]
}

/// Small instances with ties and duplicates: in every metric, and matrices that are no metric.
fn instances() -> impl Strategy<Value = SumOfRadii> {
    let metric = prop::sample::select(vec![Metric::L2, Metric::L1, Metric::LInf, Metric::Lp(3.0)]);
    let points = (
        prop::collection::vec([coordinate(), coordinate(), coordinate()], 1..9),
        metric,
        1..5_usize,
    )
        .prop_map(|(points, metric, k)| {
            SumOfRadii::new(points, k).unwrap().with_metric(metric).unwrap()
        });
    let matrices =
        (prop::collection::vec(0..9_i32, 49), 1..8_usize, 1..4_usize).prop_map(|(cells, n, k)| {
            let cell = |i: usize, j: usize| {
                if i == j { 0.0 } else { f64::from(cells[7 * i.min(j) + i.max(j)]) }
            };
            SumOfRadii::from_distances(
                (0..n).map(|i| (0..n).map(|j| cell(i, j)).collect::<Vec<_>>()),
                k,
            )
            .unwrap()
        });
    (prop_oneof![points, matrices], prop_oneof![Just(1.0), Just(2.5)])
        .prop_map(|(instance, exponent)| instance.with_exponent(exponent).unwrap())
}

/// A distance in plain floating point, or the entry of the matrix.
fn distance(instance: &SumOfRadii, a: usize, b: usize) -> f64 {
    let Some(cloud) = instance.points() else { return instance.distance(a, b).unwrap() };
    let gaps = cloud[a].iter().zip(&cloud[b]).map(|(x, y)| (x - y).abs());
    let power = match instance.metric() {
        Some(Metric::LInf) => return gaps.fold(0.0, f64::max),
        Some(Metric::L1) => 1.0,
        Some(Metric::Lp(power)) => power,
        _ => 2.0,
    };
    gaps.map(|gap| gap.powf(power)).sum::<f64>().powf(power.recip())
}

/// The least cost, by dynamic programming over the sets of covered points.
fn optimum(instance: &SumOfRadii) -> f64 {
    let n = instance.point_count();
    let distance = |a, b| distance(instance, a, b);
    let mut costs = vec![f64::INFINITY; 1 << n];
    costs[0] = 0.0;
    for _ in 0..instance.k() {
        let before = costs.clone();
        for (center, rim) in (0..n).flat_map(|center| (0..n).map(move |rim| (center, rim))) {
            let radius = distance(center, rim);
            let ball: usize = (0..n)
                .filter(|&point| distance(center, point) <= radius)
                .map(|point| 1 << point)
                .sum();
            for (set, cost) in before.iter().enumerate() {
                costs[set | ball] = costs[set | ball].min(cost + radius.powf(instance.exponent()));
            }
        }
    }
    costs[(1 << n) - 1]
}

proptest! {
    #[test]
    fn every_solver_brackets_the_optimum(instance in instances(), work in prop_oneof![0..9000_u64, Just(u64::MAX)]) {
        let optimum = optimum(&instance);
        for solver in SumOfRadii::SOLVERS {
            let outcome = match solver.solve(&instance, &Options::new().with_work_budget(work)) {
                Err(SolveError::NotApplicable { .. }) => continue,
                outcome => outcome?,
            };
            instance.verify(&outcome)?;
            prop_assert!(outcome.bound() <= optimum && optimum <= outcome.objective() * (1.0 + 1e-14));
        }
    }

    #[test]
    fn exact_proves_the_optimum(instance in instances()) {
        let outcome = Exact.solve(&instance, &Options::new())?;
        prop_assert_eq!(outcome.status(), Status::Optimal);
        prop_assert!(outcome.objective() <= optimum(&instance) * (1.0 + 1e-6));
    }

    /// Random matrices have wide gaps in the relaxation, so these need the search.
    #[test]
    fn the_search_closes_wide_gaps(cells in prop::collection::vec(1..30_i32, 100), k in 2..5_usize) {
        let cell = |i: usize, j: usize| if i == j { 0.0 } else { f64::from(cells[10 * i.min(j) + i.max(j)]) };
        let instance = SumOfRadii::from_distances((0..10).map(|i| (0..10).map(|j| cell(i, j)).collect::<Vec<_>>()), k)?;
        let outcome = Exact.solve(&instance, &Options::new())?;
        prop_assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, optimum(&instance)));
    }

    /// The first cover may be dearer than the optimum by any factor.
    #[test]
    fn far_entries_do_not_blunt_the_bound(
        cells in prop::collection::vec(prop::sample::select(vec![1.0, 2.0, 3.0, 1e4, 1e9]), 64),
        k in 1..5_usize,
        exponent in prop::sample::select(vec![1.0, 8.0, 20.0]),
    ) {
        let cell = |i: usize, j: usize| if i == j { 0.0 } else { cells[8 * i.min(j) + i.max(j)] };
        let rows = (0..8).map(|i| (0..8).map(|j| cell(i, j)).collect::<Vec<_>>());
        let instance = SumOfRadii::from_distances(rows, k)?.with_exponent(exponent)?;
        let (outcome, optimum) = (Exact.solve(&instance, &Options::new())?, optimum(&instance));
        prop_assert!(outcome.status() == Status::Optimal && outcome.bound() <= optimum * (1.0 + 1e-14), "{outcome:?}");
    }

    #[test]
    fn the_separator_recursion_agrees_with_the_search(
        points in prop::collection::vec([coordinate(), coordinate()], 1..17),
        k in 1..9_usize,
    ) {
        let instance = SumOfRadii::new(points, k)?;
        let (table, search) = (SeparatorDp.solve(&instance, &Options::new())?, instance.solve()?);
        prop_assert_eq!((table.status(), search.status()), (Status::Optimal, Status::Optimal));
        prop_assert!(table.bound() <= search.objective() && search.bound() <= table.objective());
    }

    #[test]
    fn the_separator_recursion_matches_brute_force(
        points in prop::collection::vec([coordinate(), coordinate()], 1..11),
        k in 1..6_usize,
    ) {
        let instance = SumOfRadii::new(points, k)?;
        let (outcome, optimum) = (SeparatorDp.solve(&instance, &Options::new())?, optimum(&instance));
        prop_assert_eq!(outcome.status(), Status::Optimal);
        prop_assert!(outcome.bound() <= optimum && outcome.objective() <= optimum * (1.0 + 1e-14));
    }

    #[test]
    fn no_prices_prove_too_much(instance in instances(), prices in prop::collection::vec(0.0..9.0, 8)) {
        let prices = prices.into_iter().enumerate().take(instance.point_count()).collect();
        let bound = Witness::Prices { prices }.check(&instance)?;
        prop_assert!(bound <= optimum(&instance));
    }
}

#[test]
fn few_distinct_points_cost_nothing() {
    for (points, k) in [
        (vec![], 1),
        (vec![[1.0, 1.0]], 1),
        (vec![[1.0, 1.0]; 100_000], 1),
        (vec![[0.0; 2], [1.0; 2]], usize::MAX),
    ] {
        let outcome = SumOfRadii::new(points, k).unwrap().solve().unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 0.0));
    }
}

#[test]
fn threads_do_not_change_the_answer() {
    let points = (0..3000).map(|i| [f64::from(i * i % 1009), f64::from(i % 7 * 900 + i % 311)]);
    let instance = SumOfRadii::new(points, 8).unwrap();
    let [one, two] = [1, 2].map(|threads| {
        let options = Options::new().with_work_budget(20_000_000);
        instance.solve_with(&options.with_threads(threads.try_into().unwrap())).unwrap()
    });
    assert_eq!(one, two);
}

#[test]
fn a_radius_is_rounded_up() {
    let outcome = SumOfRadii::new([[0.0, 0.0], [2.0, 3.0]], 1).unwrap().solve().unwrap();
    assert_eq!(outcome.objective(), 3.605_551_275_463_989_6);
}

#[test]
fn a_limit_holds_while_balls_are_listed() {
    let instance =
        SumOfRadii::new((0..2000).map(|i| [f64::from(i * i % 1009), f64::from(i)]), 10).unwrap();
    for (options, stop) in [
        (Options::new().with_time_limit(Duration::ZERO), Stop::TimeLimit),
        (Options::new().with_work_budget(150_000), Stop::WorkBudget),
    ] {
        let outcome = instance.solve_with(&options).unwrap();
        assert_eq!(
            (outcome.stop(), instance.verify(&outcome).unwrap().status()),
            (Some(stop), Status::Feasible)
        );
    }
}

#[test]
fn invalid_covers_and_prices_are_rejected() {
    let instance = SumOfRadii::new([[0.0], [1.0], [5.0]], 1).unwrap();
    let verdict = |balls: &[(usize, f64)]| {
        instance
            .evaluate(&Solution::new(balls.iter().map(|&(center, radius)| Ball { center, radius })))
    };
    assert_eq!(verdict(&[(1, 4.0)]), Ok(4.0));
    assert_eq!(verdict(&[(1, 4_f64.next_down())]), Err(Violation::Uncovered(2)));
    for balls in [&[(0, 1.0), (2, 0.0)][..], &[(3, 9.0)], &[(0, f64::NAN)]] {
        assert!(matches!(verdict(balls), Err(Violation::Malformed(_))));
    }
    let labeled = |labels: &[usize]| {
        let balls = [Ball { center: 0, radius: 1.0 }, Ball { center: 2, radius: 0.0 }];
        let pairs = SumOfRadii::new([[0.0], [1.0], [5.0]], 2).unwrap();
        pairs.evaluate(&Solution::new(balls).with_labels(labels.to_vec()))
    };
    assert_eq!((labeled(&[0, 0, 1]), labeled(&[0, 1, 1])), (Ok(1.0), Err(Violation::Uncovered(1))));
    assert!(labeled(&[0, 0]).is_err() && labeled(&[0, 0, 2]).is_err());
    for prices in
        [vec![(0, -1.0)], vec![(0, 1.0), (0, 1.0)], vec![(7, 1.0)], vec![(0, f64::INFINITY)]]
    {
        assert!(Witness::Prices { prices }.check(&instance).is_err());
    }
}

#[test]
fn bad_input_is_named() {
    let item = |result: Result<SumOfRadii, InputError>| result.unwrap_err().item().to_string();
    let pair = || SumOfRadii::new([[0.0], [1e9]], 1).unwrap();
    assert_eq!(item(SumOfRadii::new([[0.0]], 0)), "k");
    assert_eq!(item(SumOfRadii::from_distances([[0.0, 1.0], [2.0, 0.0]], 1)), "distances[1][0]");
    assert_eq!(item(SumOfRadii::from_distances([[1.0]], 1)), "distances[0][0]");
    assert_eq!(item(SumOfRadii::from_distances([[0.0, 1.0]], 1)), "distances[0]");
    assert_eq!(item(pair().with_metric(Metric::Lp(0.5))), "metric");
    for exponent in [0.5, 40.0, f64::NAN] {
        assert_eq!(item(pair().with_exponent(exponent)), "exponent");
    }
}
