//! The solvers against brute force, and the checker against flooding and altered answers.

use geonetopt_api::{Certificate, Instance, Options, SolveError, Solver, Status};
use geonetopt_barriers::{
    Barrier, EscapePath, Infeasibility, Recursive, Solution, TwoPoint, Violation, Witness,
};
use geonetopt_geom_core::limits::{MAX_LENGTH, MIN_LENGTH};
use geonetopt_geom_core::{Disk, Point};
use proptest::prelude::*;

use crate::score::{cost, score};

/// Up to a dozen disks near a ring, with tangent and repeated ones, and points on lines of centres.
fn instances(points: std::ops::Range<usize>) -> impl Strategy<Value = Barrier> {
    let ring = [[-2, -2], [0, -2], [2, -2], [2, 0], [2, 2], [0, 2], [-2, 2], [-2, 0]];
    let on_ring = prop::sample::subsequence(ring.to_vec(), 6..=8);
    let others = prop::collection::vec([-4..5, -4..5], 0..5);
    let radii = prop::collection::vec(prop::sample::select(vec![1.0, 1.0, 1.3, 1.5, 1.9]), 12);
    let place = [-8..9, -8..9].prop_map(|cell: [i32; 2]| cell.map(|x| f64::from(x) / 2.0));
    (on_ring, others, radii, prop::collection::vec(place, points)).prop_map(
        |(on_ring, others, radii, points)| {
            let centers =
                on_ring.into_iter().chain(others).map(|cell: [i32; 2]| cell.map(f64::from));
            Barrier::new(
                centers.zip(radii).map(|(center, radius)| Disk::new(center, radius)),
                [[0.0; 2]].into_iter().chain(points),
            )
            .unwrap()
        },
    )
}

/// The same, perhaps with costs, listed pairs and a perimeter.
fn variants() -> impl Strategy<Value = Barrier> {
    let costs = prop::collection::vec(prop::sample::select(vec![0.0, 0.3, 1.0, 1.0, 2.5, 7.0]), 12);
    let pairs = prop::sample::subsequence(vec![[0, 1], [2, 0], [1, 2], [3, 0], [2, 3]], 0..=4);
    let perimeter = prop::sample::subsequence(vec![0, 1, 2, 3], 0..=2);
    let options = (prop::option::of(costs), prop::option::of(pairs), prop::option::of(perimeter));
    (instances(3..4), options).prop_map(|(field, (costs, pairs, perimeter))| {
        let count = field.disks().len();
        let field = costs
            .into_iter()
            .fold(field, |f, costs| f.with_costs(costs[..count].to_vec()).unwrap());
        let field = pairs.into_iter().fold(field, |field, pairs| field.with_pairs(pairs).unwrap());
        perimeter.into_iter().fold(field, |field, points| field.with_perimeter(points).unwrap())
    })
}

/// The least cost, over all subsets; infinite if none is valid.
pub(crate) fn optimum(field: &Barrier) -> f64 {
    let n = field.disks().len();
    let members = |set: u32| (0..n).filter(move |disk| set >> disk & 1 == 1);
    let total = |set: u32| members(set).map(|disk| cost(field, disk)).sum::<f64>();
    let mut sets: Vec<u32> = (0..1 << n).collect();
    sets.sort_by_cached_key(|&set| total(set).abs().to_bits());
    let value = |set: u32| score(field, &members(set).collect::<Vec<_>>());
    value((1 << n) - 1).and_then(|_| sets.into_iter().find_map(value)).unwrap_or(f64::INFINITY)
}

fn square_ring() -> Barrier {
    let centers = [[-2, -2], [0, -2], [2, -2], [2, 0], [2, 2], [0, 2], [-2, 2], [-2, 0]];
    Barrier::new(
        centers.map(|center| Disk::new(center.map(f64::from), 1.0)),
        [[0.0, 0.0], [9.0, 0.0]],
    )
    .unwrap()
}

proptest! {
    #[test]
    fn two_points_are_separated_optimally(field in instances(1..2)) {
        let (outcome, optimum) = (TwoPoint.solve(&field, &Options::new())?, optimum(&field));
        prop_assert_eq!((outcome.objective(), outcome.bound()), (optimum, optimum));
        prop_assert!(field.verify(&outcome)?.bound() >= optimum - 1.0);
    }

    #[test]
    fn recursion_brackets_the_optimum(field in instances(0..4), work in prop_oneof![0..500_u64, Just(u64::MAX)]) {
        let (outcome, optimum) = (Recursive.solve(&field, &Options::new().with_work_budget(work))?, optimum(&field));
        field.verify(&outcome)?;
        prop_assert!(outcome.bound() <= optimum && optimum <= outcome.objective());
        prop_assert!(outcome.stop().is_some() || outcome.objective() <= field.points().len() as f64 * optimum);
    }

    #[test]
    fn with_costs_no_wall_is_dearer_than_the_optimum(field in instances(2..6), costs in prop::collection::vec(0.0..9.0, 12)) {
        let is_free = |at: &&Point| field.disks().iter().all(|disk| (disk.center - *at).norm() > disk.radius);
        let field = Barrier::new(field.disks(), field.points().iter().filter(is_free).take(3))?;
        let field = field.clone().with_costs(costs[..field.disks().len()].to_vec())?;
        let walls = field.points().len().saturating_sub(1).max(1) as f64;
        prop_assert!(Recursive.solve(&field, &Options::new())?.objective() <= walls * optimum(&field));
    }

    #[test]
    fn every_variant_is_solved_exactly(field in variants(), work in 0..50_000_u64) {
        let (outcome, optimum) = (field.solve()?, optimum(&field));
        prop_assert!(outcome.status() != Status::Feasible && outcome.objective() <= optimum * (1.0 + 1e-6));
        for (solver, work) in Barrier::SOLVERS.iter().flat_map(|solver| [(solver, work), (solver, u64::MAX)]) {
            let outcome = match solver.solve(&field, &Options::new().with_work_budget(work)) {
                Err(SolveError::NotApplicable { .. }) => continue,
                outcome => outcome?,
            };
            field.verify(&outcome)?;
            prop_assert!(outcome.bound() <= optimum && optimum <= outcome.objective() * (1.0 + 1e-14));
        }
    }

}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(48))]

    /// Yards in a lattice of disks, where the bound from the faces comes into play.
    #[test]
    fn the_bound_from_faces_is_below_the_search(
        yards in prop::sample::subsequence(vec![8, 10, 12, 22, 24, 26, 45], 3..6),
        radius in prop::sample::select(vec![0.5, 0.75]),
    ) {
        let place = |i: i32| [i % 7, i / 7].map(f64::from);
        let disks = (0..35).filter(|i| !yards.contains(i)).map(|i| Disk::new(place(i), radius));
        let field = Barrier::new(disks, yards.iter().map(|&i| place(i)))?;
        let (local, exact) = (Barrier::solver("local-search").unwrap().solve(&field, &Options::new())?, field.solve()?);
        prop_assert!(exact.status() == Status::Optimal && local.bound() <= exact.objective());
        let solution = exact.into_solution()?;
        prop_assert_eq!(solution.loops().len(), yards.len() - 1);
        prop_assert!(score(&field, &solution.loops().concat()).is_some());
    }

}

proptest! {
    /// Disks on a chessboard touch only their four neighbours, so free squares join diagonally too.
    #[test]
    fn the_checker_agrees_with_flooding(
        blocked in prop::collection::vec(prop::bool::weighted(0.7), 36),
        squares in prop::collection::vec(0..64_usize, 2..5),
    ) {
        let inner = |x: usize| (1..7).contains(&x);
        let is_blocked = |square: usize| inner(square % 8) && inner(square / 8) && blocked[(square / 8 - 1) * 6 + square % 8 - 1];
        let place = |square: usize| [(square % 8) as f64, (square / 8) as f64];
        let disks: Vec<_> = (0..64).filter(|&square| is_blocked(square)).map(|square| Disk::new(place(square), 0.5)).collect();
        let adjacent = |a: usize, b: usize| (a % 8).abs_diff(b % 8) <= 1 && (a / 8).abs_diff(b / 8) <= 1;
        let flood = |start: usize| {
            let (mut reached, mut next) = (vec![start], 0);
            while let Some(&from) = reached.get(next) {
                let is_new = |to: &usize| adjacent(from, *to) && !is_blocked(*to) && !reached.contains(to);
                reached.extend((0..64).filter(is_new).collect::<Vec<_>>());
                next += 1;
            }
            reached
        };
        let escapes = |i: usize| !is_blocked(squares[i]) && flood(squares[i]).iter().any(|at| squares[..i].contains(at));
        let separable = !(0..squares.len()).any(escapes);

        let field = Barrier::new(disks.clone(), squares.iter().map(|&square| place(square)))?;
        prop_assert_eq!(field.evaluate(&Solution::new(0..disks.len())).is_ok(), separable);
        prop_assert_eq!(field.solve()?.solution().is_some(), separable);

        let is_enclosed = is_blocked(squares[0]) || !flood(0).contains(&squares[0]);
        let yard = field.with_perimeter([0])?;
        prop_assert_eq!(yard.evaluate(&Solution::new(0..disks.len())).is_ok(), is_enclosed);
        prop_assert_eq!(yard.solve()?.solution().is_some(), is_enclosed);
    }
}

#[test]
fn tangent_disks_block_and_the_witness_proves_it() {
    let field = square_ring();
    let report = field.verify(&field.solve().unwrap()).unwrap();
    assert_eq!((report.status(), report.objective()), (Status::Optimal, 8.0));
    assert_eq!(field.evaluate(&Solution::new(1..8)), Err(Violation::NotSeparated([0, 1])));
    assert!(matches!(field.evaluate(&Solution::new([0, 0])), Err(Violation::Malformed(_))));
}

#[test]
fn altered_certificates_are_rejected() {
    let field = square_ring();
    let Some(Witness::Spiral { pair, levels, period, step }) =
        field.solve().unwrap().witness().cloned()
    else {
        panic!("the ring has a spiral");
    };
    let longer = Witness::Spiral { pair, levels: levels.clone(), period: period + step, step };
    assert!(matches!(longer.check(&field), Err(Violation::TooSteep(_))));
    assert!(
        Witness::Spiral { pair, levels: levels.clone(), period, step: 0 }.check(&field).is_err()
    );
    assert!(Witness::Spiral { pair: [1, 1], levels, period, step }.check(&field).is_err());
    assert_eq!(
        Infeasibility::Inseparable { pair: [0, 1] }.check(&field),
        Err(Violation::FalseReason)
    );
}

#[test]
fn paths_and_loops_are_checked() {
    let field = square_ring().with_perimeter([0]).unwrap();
    let packed = |ends: &[[f64; 2]]| {
        let paths = ends.iter().map(|&end| EscapePath::new(0, [end], None, 1.0)).collect();
        Witness::Paths { paths }.check(&field)
    };
    assert_eq!(packed(&[[9.0, 0.0], [0.0, 9.0], [9.0, 9.0]]), Ok(3.0));
    assert_eq!(packed(&[[9.0, 0.0], [9.0, 0.1]]), Ok(1.0));
    assert_eq!(packed(&[[9.0, 0.0], [0.5, 0.0]]), Err(Violation::StrayPath(1)));
    let unasked = Witness::Paths { paths: vec![EscapePath::new(0, [[1.0, 1.0]], Some(1), 1.0)] };
    assert_eq!(unasked.check(&field), Err(Violation::StrayPath(0)));
    assert_eq!(Infeasibility::Exposed { point: 1 }.check(&field), Err(Violation::NotAsked));
    assert_eq!(Infeasibility::Exposed { point: 0 }.check(&field), Err(Violation::FalseReason));
    assert_eq!(field.evaluate(&Solution::new(1..8)), Err(Violation::NotEnclosed(0)));
    let broken = Solution::new(0..8).with_loops([vec![0, 1, 2]]);
    assert_eq!(field.evaluate(&broken), Err(Violation::BrokenLoop(0)));
}

#[test]
fn bad_options_are_named() {
    let item =
        |result: Result<Barrier, geonetopt_api::InputError>| result.unwrap_err().item().to_string();
    assert_eq!(item(square_ring().with_costs([1.0])), "costs");
    assert_eq!(item(square_ring().with_costs([-1.0; 8])), "costs[0]");
    assert_eq!(item(square_ring().with_pairs([[0, 1], [1, 1]])), "pairs[1]");
    assert_eq!(item(square_ring().with_perimeter(0..)), "perimeter[2]");
}

#[test]
fn tiny_and_degenerate_instances_have_their_documented_results() {
    let disk = Disk::new([0.0, 0.0], 1.0);
    let objective =
        |points: &[[f64; 2]]| Barrier::new([disk], points).unwrap().solve().unwrap().objective();
    assert_eq!(
        [objective(&[]), objective(&[[0.0; 2]]), objective(&[[0.0; 2]; 3])],
        [0.0, 0.0, 1.0]
    );
    assert_eq!(objective(&[[5.0; 2]; 2]), f64::INFINITY);
    let lone = Barrier::new([disk], [[0.0; 2]]).unwrap();
    assert!(matches!(
        TwoPoint.solve(&lone, &Options::new()),
        Err(SolveError::NotApplicable { .. })
    ));
    let error = Barrier::new([disk, Disk::new([0.0; 2], -1.0)], [[0.0; 2]]).unwrap_err();
    assert_eq!(error.to_string(), "disks[1].radius: -1 is negative");
}

#[test]
fn costs_at_the_limits_are_solved() {
    for cost in [MIN_LENGTH, MAX_LENGTH] {
        let centers = [[3.0, 0.0], [0.0, 3.0], [-3.0, 0.0], [0.0, -3.0]];
        for point in [[0.0, 0.0], [3.0, 0.0]] {
            let field = Barrier::new(centers.map(|at| Disk::new(at, 2.5)), [point]).unwrap();
            let field = field.with_costs([cost; 4]).unwrap().with_perimeter([0]).unwrap();
            assert_eq!(field.solve().unwrap().status(), Status::Optimal);
        }
    }
}
