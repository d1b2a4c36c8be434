//! Proofs for the three problems on regions.

use std::num::NonZeroUsize;

use geonetopt_api::wire::Stored;
use geonetopt_api::{Certificate, Instance, Options, Outcome, ProofError, Status};
use geonetopt_connectivity::best_case::{self, Violation};
use geonetopt_connectivity::{longest_tree, worst_case};
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Point, Region};
use geonetopt_testing::{Bracket, Rng, draws, forgeries, proved};
use serde_json::{Value, from_value, json};

use crate::beyond_brute_force::{
    best_case, draw, interleaved, longest, range_needed, tree_length, worst_case,
};
use crate::{greatest, least, placements};

fn has_proof<I: Stored>(outcome: &Outcome<I>) -> bool {
    json!(outcome.witness())["kind"] == "proof"
}

/// Six sets of up to three points. On a lattice, they tie and repeat.
fn point_sets(rng: &mut Rng) -> Vec<Vec<Point>> {
    let is_coarse = rng.bool();
    let coordinate = |rng: &mut Rng| if is_coarse { rng.i32(0..7).into() } else { 7.0 * rng.f64() };
    let set = |_| {
        let near = Point::new(coordinate(rng), coordinate(rng));
        let size = rng.usize(1..4);
        (0..size).map(|_| near + Vector2::new(coordinate(rng), coordinate(rng)) / 2.0).collect()
    };
    (0..6).map(set).collect()
}

/// Disks of mixed sizes in a square of side 10.
fn overlapping(count: usize, rng: &mut Rng) -> Vec<Region> {
    let disk = |_| Region::disk([10.0 * rng.f64(), 10.0 * rng.f64()], 0.2 + 2.3 * rng.f64());
    (0..count).map(disk).collect()
}

/// Proves instances whose optimum brute force knows. Each proof is then forged, and offered for another instance: one
/// that has lost or gained a point, and an unrelated one.
fn check_point_sets<I: Stored>(new: fn(&[Region]) -> I, optimum: fn(&[Vec<Point>]) -> f64) {
    let known = |sets: &[Vec<Point>]| {
        let instance = new(&sets.iter().map(Region::points).collect::<Vec<_>>());
        let (mut bracket, optimum) = (Bracket::new(&instance), optimum(&placements(sets)));
        bracket.plant(optimum);
        (instance, bracket, optimum)
    };
    let (mut proofs, mut refused) = (0, 0);
    for mut rng in draws(150) {
        let mut sets = point_sets(&mut rng);
        let (instance, mut bracket, optimum) = known(&sets);
        let outcome = proved(&instance);
        approx::assert_relative_eq!(outcome.bound(), optimum, max_relative = 1e-6);
        let Some(witness) = outcome.witness().filter(|_| has_proof(&outcome)) else { continue };
        proofs += 1;
        assert!(bracket.admit(witness));
        let forged = forgeries::<I>(witness, 60, &mut rng);
        refused += forged.iter().filter(|forged| !bracket.admit(forged)).count();
        let other = point_sets(&mut rng);
        sets[rng.usize(..6)].push(other[0][0]);
        for sets in [sets, other] {
            let (_, mut bracket, _) = known(&sets);
            bracket.admit(witness);
            forged.iter().take(10).for_each(|forged| _ = bracket.admit(forged));
        }
    }
    assert!(proofs >= 10 && refused >= 10 * proofs, "{proofs} proofs, {refused} refused");
}

#[test]
fn best_cases_of_point_sets_are_proved_and_cannot_be_forged() {
    check_point_sets(best_case, |all| least(all.iter().map(|points| range_needed(points))));
}

#[test]
fn worst_cases_of_point_sets_are_proved_and_cannot_be_forged() {
    check_point_sets(worst_case, |all| greatest(all.iter().map(|points| range_needed(points))));
}

#[test]
fn longest_trees_of_point_sets_are_proved_and_cannot_be_forged() {
    check_point_sets(longest, |all| greatest(all.iter().map(|points| tree_length(points))));
}

/// On dozens of regions of all kinds, and under any budget, a run with a proof states only what the checker confirms,
/// unless its claim makes it optimal. Threads do not change it, and forgeries do not get past its solution.
fn check_runs<I: Stored>(new: fn(&[Region]) -> I, regions: fn(&mut Rng) -> Vec<Region>) {
    let (mut whole, mut stopped) = (0, 0);
    for mut rng in draws(40) {
        let instance = new(&regions(&mut rng));
        let mut bracket = Bracket::new(&instance);
        for work in [4_000_000, 1_500_000, rng.u64(..1_000_000), rng.u64(..200_000)] {
            let options = Options::new().with_proof().with_work_budget(work);
            let outcome = bracket.run(I::SOLVERS[0], &instance, 1.0, &options).unwrap();
            let is_optimal = outcome.status() == Status::Optimal;
            if let Err(rejection) = instance.verify_strict(&outcome) {
                assert!(is_optimal && outcome.stop().is_some(), "{rejection} on {instance:?}");
            } else if has_proof(&outcome) {
                *if is_optimal { &mut whole } else { &mut stopped } += 1;
                for forged in forgeries::<I>(outcome.witness().unwrap(), 4, &mut rng) {
                    bracket.admit(&forged);
                }
                let threads = options.with_threads(NonZeroUsize::new(3).unwrap());
                assert_eq!(json!(instance.solve_with(&threads).unwrap()), json!(outcome));
            }
        }
    }
    assert!(whole >= 5 && stopped >= 1, "{whole} whole proofs, {stopped} of stopped runs");
}

#[test]
fn best_cases_of_all_kinds_are_proved_as_far_as_they_get() {
    check_runs(best_case, draw);
}

#[test]
fn worst_cases_of_all_kinds_are_proved_as_far_as_they_get() {
    check_runs(worst_case, |rng| if rng.bool() { draw(rng) } else { overlapping(30, rng) });
}

#[test]
fn longest_trees_of_all_kinds_are_proved_as_far_as_they_get() {
    check_runs(longest, |rng| if rng.bool() { draw(rng) } else { interleaved(rng) });
}

/// Eleven equal disks can help between two points. A search would try them in every order.
#[test]
fn a_count_of_helpers_is_proved() {
    let mut regions = vec![Region::disk([6.0, 0.0], 5.5); 11];
    regions.extend([0.0, 12.0].map(|x| Region::point([x, 0.0])));
    let outcome = proved(&best_case(&regions));
    assert!(json!(outcome.witness())["steps"][0]["leaf"]["ring"].is_object());
    approx::assert_relative_eq!(outcome.bound(), 1.0, max_relative = 1e-6);
}

/// Disks around a circle overlap so much that no split is a bound, and are too many for the search.
#[test]
fn overlapping_disks_get_a_witness_without_a_request() {
    let mut rng = Rng::with_seed(1);
    let disk = |at: i32| {
        let (y, x) = (0.25 * f64::from(at)).sin_cos();
        Region::disk([7.0 * x, 7.0 * y], 2.5)
    };
    let instance = best_case(&(0..24).map(disk).collect::<Vec<_>>());
    let options = Options::new().with_work_budget(40_000_000);
    let mut bracket = Bracket::new(&instance);
    let outcome = bracket.run(&best_case::Auto, &instance, 1.0, &options).unwrap();
    let witness = outcome.witness().unwrap();
    assert!(json!(witness)["steps"][0]["leaf"]["reach"].is_object());
    assert!(witness.check(&instance).unwrap() > 0.75 * outcome.objective());
    let forged = forgeries::<best_case::BestCaseConnectivity>(witness, 20, &mut rng);
    assert!(forged.iter().filter(|forged| !bracket.admit(forged)).count() > 0);
    let threads = options.with_threads(NonZeroUsize::new(3).unwrap());
    assert_eq!(json!(instance.solve_with(&threads).unwrap()), json!(outcome));
}

/// In the worst placement of disks, a point is often held back by several others at once. Single pairs bound that slowly.
#[test]
fn worst_cases_of_overlapping_disks_are_proved() {
    let mut means = 0;
    for mut rng in draws(60) {
        let instance = worst_case(&overlapping(8, &mut rng));
        let (mut bracket, options) =
            (Bracket::new(&instance), Options::new().with_work_budget(20_000_000));
        let plain = bracket.run(&worst_case::Auto, &instance, 1.0, &options).unwrap();
        assert_eq!(plain.status(), Status::Optimal, "{instance:?}");
        let outcome = proved(&instance);
        let witness = outcome.witness().unwrap();
        means += usize::from(json!(witness).to_string().contains("mean"));
        for forged in forgeries::<worst_case::WorstCaseConnectivity>(witness, 20, &mut rng) {
            bracket.admit(&forged);
        }
    }
    assert!(means >= 5, "{means}");
}

/// Two points 8 apart, and between them a node that is 3 from the one or from the other.
fn either() -> [Region; 3] {
    [Region::point([0.0, 0.0]), Region::points([[5.0, 0.0], [3.0, 0.0]]), Region::point([8.0, 0.0])]
}

#[test]
fn the_stored_form_of_a_best_case_is_read() {
    let check = |lemma: Value, last: Value| {
        let proof = json!({
            "kind": "proof", "groups": [[1], [0]], "range": 6.0, "lemmas": [lemma],
            "steps": [
                {"split": {"link": [0, 1]}}, {"leaf": {"side": [1]}},
                {"split": {"link": [2, 1]}}, {"leaf": last}, {"leaf": {"lemma": 0}},
            ],
        });
        from_value::<best_case::Witness>(proof).unwrap().check(&best_case(&either()))
    };
    let lemma = |force: f64| {
        json!({"links": [[0, 1], [1, 2]], "steps": [
            {"split": {"cell": {"region": 1, "pieces": [0]}}},
            {"leaf": {"forces": [[[2, 1], [force, 0.0]]]}},
            {"leaf": {"forces": [[[1, 0], [1.0, 0.0]]]}},
        ]})
    };
    let side = json!({"side": [2]});
    approx::assert_relative_eq!(
        check(lemma(1.0), side.clone()).unwrap(),
        5.0,
        max_relative = 1e-12
    );
    let circular = json!({"links": [], "steps": [{"leaf": {"lemma": 0}}]});
    for (lemma, last) in [
        (lemma(1.0), json!({"lemma": 0})),
        (lemma(1.0), json!({"side": [0, 1, 2]})),
        (lemma(1e-162), side.clone()),
        (circular, side),
    ] {
        assert!(matches!(check(lemma, last), Err(Violation::Proof(ProofError::Invalid { .. }))));
    }
}

#[test]
fn the_stored_form_of_a_worst_case_is_read() {
    let check = |groups: &[usize]| {
        let proof = json!({
            "kind": "proof", "edges": [[0, 1]], "groups": groups,
            "steps": [
                {"split": "first"}, {"split": {"cell": {"region": 1, "pieces": [1]}}},
                {"leaf": {"pair": [1, 2]}}, {"split": {"cell": {"region": 1}}},
                {"leaf": {"pair": [1, 2]}}, {"leaf": {"pair": [2, 1]}},
            ],
        });
        from_value::<worst_case::Witness>(proof).unwrap().check(&worst_case(&either()))
    };
    approx::assert_relative_eq!(check(&[0, 2]).unwrap(), 5.0, max_relative = 1e-12);
    assert!(check(&[0, 1]).is_err() && check(&[0]).is_err());
}

#[test]
fn the_stored_form_of_a_reach_is_read() {
    let check = |range: f64| {
        let reach = json!({"range": range, "terminals": [0, 2], "memory": [[], [], []]});
        let steps = json!([{"leaf": {"reach": reach}}]);
        let proof =
            json!({"kind": "proof", "groups": [], "range": 0.0, "lemmas": [], "steps": steps});
        from_value::<best_case::Witness>(proof).unwrap().check(&best_case(&either()))
    };
    approx::assert_relative_eq!(check(3.9).unwrap(), 3.9);
    assert!(matches!(check(5.0), Err(Violation::Proof(ProofError::Invalid { .. }))));
}

#[test]
fn the_stored_form_of_a_mean_is_read() {
    let check = |mean: Value| {
        let steps = json!([{"split": "first"}, {"leaf": {"mean": mean}}]);
        let proof = json!({"kind": "proof", "edges": [[0, 2]], "groups": [0, 1], "steps": steps});
        let regions =
            [Region::point([-1.0, 0.0]), Region::disk([0.0, 3.0], 1.0), Region::point([1.0, 0.0])];
        from_value::<worst_case::Witness>(proof).unwrap().check(&worst_case(&regions))
    };
    let bound = check(json!([[[0, 1], 0.5], [[2, 1], 0.5]])).unwrap();
    approx::assert_relative_eq!(bound, 17_f64.sqrt(), max_relative = 1e-12);
    for mean in [json!([]), json!([[[0, 2], 1.0]]), json!([[[0, 1], 1.0], [[2, 1], -0.5]])] {
        assert!(check(mean).is_err());
    }
}

#[test]
fn the_stored_form_of_a_longest_tree_is_read() {
    let mut regions = either().to_vec();
    regions[2] = Region::disk([8.0, 0.0], 1.0);
    let mut steps = vec![
        json!({"split": {"choices": {"region": 1, "among": [1]}}}),
        json!({"leaf": "tree"}),
        json!({"split": {"disk": {"region": 2, "choice": 0}}}),
        json!({"split": {"arc": 2}}),
    ];
    steps.extend(vec![json!({"leaf": "tree"}); 7]);
    let proof = from_value::<longest_tree::Witness>(json!({"kind": "proof", "steps": steps}));
    // The hexagon's corners nearest to the axis are at x = 9 and y = ±1/√3.
    let expected = (81.0_f64 + 1.0 / 3.0).sqrt() + (36.0_f64 + 1.0 / 3.0).sqrt();
    let bound = proof.unwrap().check(&longest(&regions)).unwrap();
    approx::assert_relative_eq!(bound, expected, max_relative = 1e-12);
}
