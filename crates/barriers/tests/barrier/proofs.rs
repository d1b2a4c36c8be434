//! Proofs against brute force, forged, and offered for other fields.

use geonetopt_api::{Certificate, Instance, Options, Status};
use geonetopt_barriers::{Barrier, Witness};
use geonetopt_geom_core::Disk;
use geonetopt_testing::{Bracket, Rng, draws, forgeries, proved};
use serde_json::{Value, json};

use crate::anytime::clearings;
use crate::beyond_brute_force::draw;
use crate::brute_force::optimum;
use crate::score::score;

/// The walls of two yards on a lattice, with tangent and repeated disks. A point is in each yard, and one outside.
fn two_yards(rng: &mut Rng) -> Barrier {
    let walls = [[-4, 0], [0, 0], [4, 0], [-2, 2], [2, 2], [-2, -2], [2, -2]];
    let strays = [(); 3].map(|()| [rng.i8(-4..5), rng.i8(-3..4)]);
    let radii = [1.5, 1.5, 1.5, 1.75, 1.75, 1.75, 1.75, 2.0];
    let disk = |at: [i8; 2]| Disk::new(at.map(f64::from), radii[rng.usize(..8)]);
    let disks: Vec<Disk> = walls.into_iter().chain(strays).map(disk).collect();
    let field = Barrier::new(disks, [[-2.0, 0.0], [2.0, 0.0], [0.0, 7.0]]).unwrap();
    let field = match rng.u8(..6) {
        0 => field.with_pairs([[0, 2]]).unwrap(),
        1 => field.with_perimeter([1]).unwrap(),
        2 => field.with_pairs([[0, 1]]).unwrap().with_perimeter([0, 1]).unwrap(),
        _ => field,
    };
    // The strays mostly hold a point, and would end the search at once if they were cheap.
    let cost = |disk| f64::from(rng.u8(..4)) + if disk < walls.len() { 0.0 } else { 6.0 };
    let costs: Vec<f64> = (0..field.disks().len()).map(cost).collect();
    if rng.u8(..4) == 0 { field } else { field.with_costs(costs).unwrap() }
}

fn bracket(field: &Barrier) -> Bracket<Barrier> {
    let mut bracket = Bracket::new(field);
    bracket.plant(optimum(field));
    bracket
}

fn proof(form: &str, content: &Value) -> Witness {
    serde_json::from_value(json!({"kind": "proof", form: content})).unwrap()
}

#[test]
fn a_proof_confirms_the_optimum_and_no_forgery_more() {
    let (mut all, mut proofs) = (0, 0);
    for mut rng in draws(60) {
        let field = two_yards(&mut rng);
        let (outcome, mut own) = (proved(&field), bracket(&field));
        let witness = outcome.witness().unwrap();
        assert!(own.admit(witness) && own.is_closed(), "{field:?}");
        all += 1;
        if matches!(witness, Witness::Proof(_)) {
            proofs += 1;
            let grown = field.disks().iter().map(|disk| Disk::new(disk.center, 1.2 * disk.radius));
            let easier = Barrier::new(grown, field.points()).unwrap();
            let mut brackets = [own, bracket(&easier), bracket(&two_yards(&mut rng))];
            for offered in forgeries::<Barrier>(witness, 40, &mut rng).iter().chain([witness]) {
                brackets.iter_mut().for_each(|bracket| _ = bracket.admit(offered));
            }
        }
    }
    assert!(5 * proofs > all, "{proofs} of {all}");
}

/// The disks of one barrier are free and all others dear, so a cut gives a bound exactly if that barrier misses it.
#[test]
fn every_escape_that_is_accepted_holds_for_every_barrier() {
    let (mut all, mut accepted) = (0, 0);
    for mut rng in draws(100) {
        let field = two_yards(&mut rng);
        let mut order: Vec<usize> = (0..field.disks().len()).collect();
        rng.shuffle(&mut order);
        let mut kept = order.clone();
        for disk in order {
            let fewer: Vec<usize> = kept.iter().copied().filter(|&other| other != disk).collect();
            kept = if score(&field, &fewer).is_some() { fewer } else { kept };
        }
        let costs =
            (0..field.disks().len()).map(|disk| if kept.contains(&disk) { 0.0 } else { 9.0 });
        let free = field.clone().with_costs(costs).unwrap();
        let mut own = bracket(&field);
        for _ in 0..60 {
            let disks: Vec<usize> = (0..field.disks().len()).filter(|_| rng.bool()).collect();
            let [to, third] = [(); 2].map(|()| Some(rng.usize(..5)).filter(|&point| point < 3));
            let escape = json!({"from": rng.usize(..3), "to": to, "third": third, "disks": disks});
            let steps = json!([{"leaf": {"cuts": [[0, 1.0]]}}]);
            let cut =
                proof("branch_and_cut", &json!({"cuts": [{"escape": escape}], "steps": steps}));
            let bound = cut.check(&free);
            assert!(!bound.as_ref().is_ok_and(|&bound| bound > 0.0), "{escape} on {free:?}");
            assert_eq!(
                own.admit(&proof("walls", &json!({"escape": escape, "limit": 99.0}))),
                bound.is_ok()
            );
            all += 1;
            accepted += usize::from(bound.is_ok());
        }
    }
    assert!(50 * accepted > all, "{accepted} of {all}");
}

#[test]
fn larger_fields_are_proved() {
    for mut rng in draws(24) {
        let field = draw(&mut rng.fork(), Some(rng.usize(2..5)));
        let (outcome, plain) = (proved(&field), field.solve().unwrap());
        assert!(field.measure().meets(outcome.objective(), plain.objective()), "{field:?}");
    }
}

#[test]
fn a_stopped_run_proves_the_bound_that_it_states() {
    let (mut all, mut partial) = (0, 0);
    for mut rng in draws(6) {
        let field = clearings(3);
        let options = Options::new().with_proof().with_work_budget(rng.u64(..30_000_000));
        let outcome =
            field.solve_with(&options.clone().with_threads(1.try_into().unwrap())).unwrap();
        assert_eq!(
            outcome,
            field.solve_with(&options.with_threads(3.try_into().unwrap())).unwrap()
        );
        all += 1;
        if outcome.status() == Status::Feasible {
            field.verify_strict(&outcome).unwrap();
            partial += usize::from(matches!(outcome.witness(), Some(Witness::Proof(_))));
        }
    }
    assert!(4 * partial > all, "{partial} of {all}");
}
