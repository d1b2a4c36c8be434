//! Proofs against planted networks, forged, and offered for other instances.

use geonetopt_api::{Certificate, Instance, Options, Status};
use geonetopt_connectivity::relay_network::{RelayNetwork, Witness};
use geonetopt_geom_core::{Metric, Point};
use geonetopt_testing::{Bracket, Rng, draws, forgeries, proved};

use super::beyond_brute_force::{arcs, layout, network};
use super::{METRICS, range_needed};

fn solved(instance: &RelayNetwork) -> Bracket<RelayNetwork> {
    let mut bracket = Bracket::new(instance);
    bracket.run(RelayNetwork::SOLVERS[0], instance, 1.0, &Options::new());
    bracket
}

#[test]
fn the_optimum_is_proved_in_every_metric() {
    let (mut all, mut proofs) = (0, 0);
    for mut rng in draws(400) {
        let mut nodes = layout(&mut rng);
        rng.shuffle(&mut nodes);
        nodes.truncate(rng.usize(4..60));
        let any = Metric::Lp(1.0 + (8.0 * rng.f64() - 4.0).exp());
        let metric = METRICS.get(rng.usize(..5)).copied().unwrap_or(any);
        // Some nodes of the layout become the relays of a planted network.
        let relays = rng.usize(1..4).min(2);
        let instance = network(&nodes[relays..], relays, metric);
        let outcome = proved(&instance);
        assert!(outcome.bound() <= range_needed(&nodes, metric), "{instance:?}");
        all += 1;
        proofs += usize::from(matches!(outcome.witness(), Some(Witness::Proof(_))));
    }
    assert!(10 * proofs > all, "{proofs} of {all}");
}

#[test]
fn no_forged_or_misplaced_proof_confirms_too_much() {
    let (mut all, mut accepted) = (0, 0);
    for mut rng in draws(100) {
        let (count, relays, metric) = (rng.usize(3..8), rng.usize(1..3), METRICS[rng.usize(..4)]);
        let mut scatter =
            || (0..count).map(|_| Point::new(rng.f64(), rng.f64())).collect::<Vec<_>>();
        let (points, unrelated) = (scatter(), scatter());
        let outcome = proved(&network(&points, relays, metric));
        let Some(witness @ Witness::Proof(_)) = outcome.witness() else { continue };
        let moved: Vec<_> = points.iter().zip(&unrelated).map(|(a, b)| a.lerp(b, 0.02)).collect();
        let others = [
            network(&points, relays, metric),
            network(&points, relays + 1, metric),
            network(&points, relays, Metric::LInf),
            network(&moved, relays, metric),
            network(&unrelated, relays, metric),
        ];
        let mut brackets = others.each_ref().map(solved);
        for offered in forgeries::<RelayNetwork>(witness, 30, &mut rng).iter().chain([witness]) {
            all += 1;
            accepted += brackets.iter_mut().map(|it| usize::from(it.admit(offered))).sum::<usize>();
        }
    }
    assert!(all > 0 && 10 * accepted > all, "{accepted} of {all}");
}

#[test]
fn points_that_all_tie_are_proved() {
    let outcome = proved(&network(&arcs(600, &mut Rng::with_seed(1)), 2, Metric::L2));
    assert!(matches!(outcome.witness(), Some(Witness::Proof(_))));
}

#[test]
fn a_stopped_run_states_only_a_confirmed_bound_or_its_optimum() {
    for mut rng in draws(100) {
        let instance = network(&layout(&mut rng), 2, METRICS[rng.usize(..4)]);
        let options = Options::new().with_proof().with_work_budget(1 << rng.u8(14..22));
        let outcome = instance.solve_with(&options).unwrap();
        let is_confirmed = instance.verify_strict(&outcome).is_ok();
        let is_cut_short = outcome.status() == Status::Optimal && outcome.stop().is_some();
        assert!(is_confirmed || is_cut_short, "{outcome:?} on {instance:?}");
    }
}

#[test]
fn the_stored_form_is_read() {
    let stored = r#"{"kind": "proof", "range": 1.5, "gaps": [{"side": [0]}], "steps": [
        {"split": {"cross": {"gap": 0, "relays": ["outside", "failed"]}}},
        {"split": {"cross": {"gap": 0, "relays": ["inside", "failed"]}}},
        {"split": {"halve": 0}},
        {"leaf": {"too_far": 1}},
        {"leaf": {"forces": [[0, [1.0, 0.0]], [1, [-1.0, 0.0]]]}}]}"#;
    let witness: Witness = serde_json::from_str(stored).unwrap();
    let check =
        |relays| witness.check(&RelayNetwork::new([[0.0, 0.0], [4.0, 0.0]], relays).unwrap());
    assert_eq!(check(2), Ok(1.5));
    assert!(check(1).is_err() && check(3).is_err());
}
