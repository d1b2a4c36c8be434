//! Proofs against brute force, forged, and offered for other instances.

use geonetopt_api::{Certificate, Instance, Options, Status};
use geonetopt_clustering::{SumOfRadii, Witness};
use geonetopt_geom_core::Metric;
use geonetopt_testing::{Bracket, Rng, draws, forgeries, proved};

use crate::optimum;

/// Points anywhere or on a lattice with ties and copies, in any metric, or a matrix that is no metric.
fn draw(count: usize, k: usize, rng: &mut Rng) -> SumOfRadii {
    let (kind, side) = (rng.u8(..5), count.isqrt() as f64 + 2.0);
    let mut number = || if kind < 2 { side * rng.f64() } else { (side * rng.f64()).floor() };
    let cells: Vec<f64> = (0..count * count).map(|_| number()).collect();
    let instance = if kind == 4 {
        let cell =
            |i: usize, j: usize| if i == j { 0.0 } else { cells[count * i.min(j) + i.max(j)] };
        let row = |i| (0..count).map(|j| cell(i, j)).collect::<Vec<_>>();
        SumOfRadii::from_distances((0..count).map(row), k)
    } else {
        let metric = [Metric::L2, Metric::L1, Metric::LInf, Metric::Lp(3.0)][rng.usize(..4)];
        let points = cells.chunks(2).take(count).map(|at| [at[0], at[1]]);
        SumOfRadii::new(points, k).unwrap().with_metric(metric)
    };
    instance.unwrap().with_exponent(if rng.u8(..4) == 0 { 2.0 } else { 1.0 }).unwrap()
}

fn bracket(instance: &SumOfRadii) -> Bracket<SumOfRadii> {
    let mut bracket = Bracket::new(instance);
    bracket.plant(optimum(instance));
    bracket
}

#[test]
fn a_proof_confirms_the_optimum_and_no_forgery_more() {
    let (mut all, mut proofs) = (0, 0);
    for mut rng in draws(200) {
        let (count, k) = (rng.usize(5..10), rng.usize(2..5));
        let instance = draw(count, k, &mut rng.clone());
        let (outcome, mut own) = (proved(&instance), bracket(&instance));
        let witness = outcome.witness().unwrap();
        assert!(own.admit(witness) && own.is_closed(), "{instance:?}");
        all += 1;
        if matches!(witness, Witness::Proof(_)) {
            proofs += 1;
            let (easier, unrelated) = (draw(count, k + 1, &mut rng), draw(count, k, &mut rng));
            let mut others = [bracket(&easier), bracket(&unrelated)];
            assert!(others.iter_mut().all(|other| other.admit(witness)));
            for forged in forgeries::<SumOfRadii>(witness, 30, &mut rng) {
                others.iter_mut().chain([&mut own]).for_each(|bracket| _ = bracket.admit(&forged));
            }
        }
    }
    assert!(5 * proofs > all, "{proofs} of {all}");
}

#[test]
fn larger_instances_are_proved() {
    for mut rng in draws(20) {
        let instance = draw(rng.usize(15..35), rng.usize(3..7), &mut rng);
        let (outcome, plain) = (proved(&instance), instance.solve().unwrap());
        assert!(instance.measure().meets(outcome.objective(), plain.objective()), "{instance:?}");
    }
}

/// With more than 300 points the centres are in groups, and on this lattice many have copies.
#[test]
fn groups_and_copies_of_centres_are_proved() {
    let points = (0..600).map(|i| [i * i % 43, 7 * i % 23].map(f64::from));
    let outcome = proved(&SumOfRadii::new(points, 3).unwrap());
    assert!(matches!(outcome.witness(), Some(Witness::Proof(_))));
}

#[test]
fn a_stopped_run_proves_the_bound_that_it_states() {
    let (mut all, mut partial) = (0, 0);
    for mut rng in draws(30) {
        let instance = draw(40, 7, &mut rng);
        let options = Options::new().with_proof().with_work_budget(rng.u64(..4_000_000));
        let outcome =
            instance.solve_with(&options.clone().with_threads(1.try_into().unwrap())).unwrap();
        assert_eq!(
            outcome,
            instance.solve_with(&options.with_threads(3.try_into().unwrap())).unwrap()
        );
        all += 1;
        if outcome.status() == Status::Feasible {
            instance.verify_strict(&outcome).unwrap();
            partial += usize::from(matches!(outcome.witness(), Some(Witness::Proof(_))));
        }
    }
    assert!(20 * partial > all, "{partial} of {all}");
}

#[test]
fn the_stored_form_is_read() {
    let stored = r#"{"kind": "proof", "steps": [
        {"split": {"around": {"centers": [1], "radius": 0.0}}},
        {"split": {"pair": [0, 2]}},
        {"leaf": {"prices": {"points": [[0, 9.0], [2, 9.0]]}}},
        {"leaf": {"prices": {"points": [], "splits": [[1, 3.0]]}}},
        {"split": {"size": 2.0}},
        {"leaf": {"prices": {"points": [[2, 9.0]], "splits": [[0, 9.0]]}}},
        {"leaf": {"prices": {"points": [], "splits": [[1, 2.0]]}}}]}"#;
    let witness: Witness = serde_json::from_str(stored).unwrap();
    let bound = witness.check(&SumOfRadii::new([[0.0], [1.0], [3.0]], 1).unwrap()).unwrap();
    approx::assert_relative_eq!(bound, 2.0, max_relative = 1e-12);
}
