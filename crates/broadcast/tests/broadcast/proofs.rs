//! Proofs, honest and forged.

use geonetopt_api::{Certificate, Instance, Options, Status, Stop};
use geonetopt_broadcast::{Broadcast, Witness};
use geonetopt_testing::{Bracket, Rng, draws, forgeries, proved};
use serde_json::{Value, json};

use crate::common::with_random_roles;
use crate::optimum;
use crate::roles::{at_most, small_mesh};

/// Points near a lattice, which the reductions and the weights seldom settle.
fn mesh(columns: u32, rows: u32, rng: &mut Rng) -> Broadcast {
    let points = (0..columns * rows).map(|i| [i % columns, i / columns].map(f64::from));
    let shift = rng.choice([0.0, 0.3]).unwrap();
    let network = Broadcast::new(points.map(|at| at.map(|x| x + shift * rng.f64())), 1.3).unwrap();
    let limit = (columns + rows) as usize;
    match rng.u8(..4) {
        0 => network,
        1 => network.with_source(0).unwrap(),
        2 => network.with_source(0).unwrap().with_max_hops(limit - 2).unwrap(),
        _ => network.with_source(0).unwrap().with_max_hops(10 * limit).unwrap(),
    }
}

#[test]
fn small_optima_are_confirmed() {
    for mut rng in draws(300) {
        let network = small_mesh(&mut rng);
        approx::assert_relative_eq!(
            proved(&network).objective(),
            optimum(&network),
            max_relative = 1e-6
        );
    }
}

#[test]
fn a_proof_confirms_no_more_when_altered_or_misused() {
    let (mut searched, mut refused) = (0, 0);
    for mut rng in draws(60) {
        let plain = mesh(5, 5, &mut rng);
        let network =
            if rng.bool() { with_random_roles(plain.clone(), &mut rng) } else { plain.clone() };
        let outcome = proved(&network);
        let Some(proof @ Witness::Proof(_)) = outcome.witness() else { continue };
        searched += 1;
        let mut bracket = Bracket::new(&network);
        bracket.plant(outcome.objective());
        let forged = forgeries::<Broadcast>(proof, 60, &mut rng);
        refused += forged.iter().filter(|forged| !bracket.admit(forged)).count();

        let cheaper =
            (0..25).map(|node| rng.f64() * network.costs().map_or(1.0, |costs| costs[node]));
        let cheaper = network.clone().with_costs(cheaper).unwrap();
        for other in [cheaper, with_random_roles(plain, &mut rng), mesh(5, 5, &mut rng)] {
            let mut bracket = Bracket::new(&other);
            bracket.plant(other.solve().unwrap().objective());
            bracket.admit(proof);
        }
    }
    assert!(searched > 10 && refused > 10 * searched, "{searched} proofs, {refused} refusals");
}

#[test]
fn a_stopped_search_proves_the_bound_that_it_states() {
    let lattice = (0..100).map(|i| [i % 10, i / 10].map(f64::from));
    let network = Broadcast::new(lattice, 1.0).unwrap();
    let options = Options::new().with_work_budget(60_000_000);
    let outcome = network.solve_with(&options.clone().with_proof()).unwrap();
    assert_eq!((outcome.status(), outcome.stop()), (Status::Feasible, Some(Stop::WorkBudget)));
    assert_eq!(network.verify_strict(&outcome).unwrap().bound(), outcome.bound());
    assert!(network.solve_with(&options).unwrap().claim().is_some());
}

#[test]
fn a_fork_confirms_a_strip_with_the_source_in_its_middle() {
    let row = (0..3000).map(|i| [f64::from(i) / 4.0, f64::from(i % 2) / 100.0]);
    let network = Broadcast::new(row, 1.1).unwrap().with_source(1502).unwrap();
    assert!(matches!(proved(&network).witness(), Some(Witness::Fork { .. })));
}

#[test]
fn no_fork_proves_too_much() {
    for mut rng in draws(500) {
        let network = small_mesh(&mut rng);
        let optimum = optimum(&network);
        for _ in 0..20 {
            let fork = Witness::Fork { ends: [(); 3].map(|()| rng.usize(..=network.node_count())) };
            assert!(
                fork.check(&network).ok().is_none_or(|bound| at_most(bound, optimum)),
                "{network:?} {fork:?}"
            );
        }
    }
}

/// One change to a proof whose parts are single leaves.
fn mutate(proof: &mut Value, count: usize, rng: &mut Rng) {
    let (node, arc, kind) = (rng.usize(..count), rng.usize(..2 * count), rng.u8(..12));
    if kind == 0 {
        proof["ignores_max_hops"] = json!(rng.bool());
    }
    let part = &mut proof["parts"][rng.usize(..2)];
    let multiplier = rng.choice([0.1, 0.5, 1.0, 2.0]);
    let mut push = |path: &str, item: Value| {
        let list = part.pointer_mut(path).and_then(Value::as_array_mut).unwrap();
        list.push(item);
        list.len() - 1
    };
    let cut = match kind {
        0..=2 => {
            push("/terminals", json!(node));
            return;
        }
        3 => json!("start"),
        4 => json!({ "support": arc }),
        _ => {
            json!({ "separator": [node, (0..=arc).filter(|_| rng.u8(..4) > 0).collect::<Vec<_>>()] })
        }
    };
    let number = push("/search/cuts", cut);
    push("/search/steps/0/leaf/cuts", json!([number, multiplier]));
}

/// A forger deals the nodes out to two parts at random, and climbs on whatever the checker lets pass.
#[test]
fn no_parts_and_cuts_prove_too_much() {
    let mut gainful = 0;
    for mut rng in draws(300) {
        let network = small_mesh(&mut rng);
        let (count, optimum) = (network.node_count(), optimum(&network));
        let is_forced =
            |node: &usize| network.source() == Some(*node) || network.required().contains(node);
        let (forced, free): (Vec<_>, Vec<_>) = (0..count).partition(is_forced);
        let share = rng.choice([0.0, 0.3]).unwrap();
        let (few, most): (Vec<usize>, Vec<usize>) = free.iter().partition(|_| rng.f64() < share);
        let part = |nodes: Vec<usize>| {
            let search = json!({"cuts": [], "steps": [{"leaf": {"cuts": []}}]});
            json!({"terminals": forced[..forced.len().min(1)], "nodes": nodes, "search": search})
        };
        let anchor = network.source().unwrap_or(0);
        let mut proof = json!({"kind": "proof", "anchor": anchor, "reductions": [], "parts": [part(few), part(most)]});
        let (mut first, mut best) = (None, 0.0);
        for _ in 0..150 {
            let mut forged = proof.clone();
            mutate(&mut forged, count, &mut rng);
            let witness: Witness = serde_json::from_value(forged.clone()).unwrap();
            if let Ok(bound) = witness.check(&network) {
                assert!(at_most(bound, optimum), "{network:?} {forged}");
                if bound > best || first.is_none() {
                    (proof, best, first) = (forged, bound, first.or(Some(bound)));
                }
            }
        }
        gainful += usize::from(first.is_some_and(|first| best > first));
    }
    assert!(gainful > 20, "the forger gains on only {gainful} instances");
}
