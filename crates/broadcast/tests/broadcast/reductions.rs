//! The witness that carries reductions, weights and tolls.

use geonetopt_api::{Certificate, Instance, Options, Solver, Status};
use geonetopt_broadcast::{Broadcast, LocalSearch, Reduction, Violation, Witness};
use geonetopt_graph_algos::Graph;
use geonetopt_testing::{Rng, draws};

use crate::common::with_random_roles;
use crate::roles::{at_most, small_mesh};
use crate::{optimum, row};

fn bare(anchor: usize, reductions: &[Reduction]) -> Witness {
    let (weights, tolls) = (Vec::new(), Vec::new());
    Witness::Reduced { anchor, reductions: reductions.to_vec(), weights, tolls, exponent: 0 }
}

/// A forger takes every random step that the checker lets pass, and then climbs on the weights and tolls.
#[test]
fn no_forgery_proves_too_much() {
    let mut tight = 0;
    for mut rng in draws(400) {
        let network = small_mesh(&mut rng);
        let (count, optimum) = (network.node_count(), optimum(&network));
        let (mut witness, mut proved) = (bare(network.source().unwrap_or(count - 1), &[]), 0.0);
        for attempt in 0..400 {
            let mut forged = witness.clone();
            let Witness::Reduced { reductions, weights, tolls, .. } = &mut forged else {
                unreachable!()
            };
            let (u, v) = (rng.usize(..count), rng.usize(..count));
            match rng.u8(..4) + if attempt < 200 { 0 } else { 4 } {
                0 => reductions.push(Reduction::CutVertex(u)),
                1 => reductions.push(Reduction::OnlySender(u, v)),
                2 => reductions.push(Reduction::Replaced(u, v)),
                3 => reductions.push(Reduction::Implied(u, v)),
                4 => weights.push((u, rng.u32(..4))),
                _ => tolls.push((u, v, 1)),
            }
            if let Ok(bound) = forged.check(&network) {
                assert!(at_most(bound, optimum), "{network:?} {forged:?}");
                if bound >= proved {
                    (witness, proved) = (forged, bound);
                }
            }
        }
        tight += usize::from(proved == optimum);
    }
    assert!(tight > 100, "the forger reaches only {tight} optima");
}

#[test]
fn a_witness_proves_no_more_than_the_optimum_under_other_roles() {
    for mut rng in draws(1000) {
        let network = small_mesh(&mut rng);
        let outcome =
            LocalSearch.solve(&network, &Options::new().with_work_budget(200_000)).unwrap();
        let other = with_random_roles(network.with_excluded([]).unwrap(), &mut rng);
        if let Some(Ok(bound)) = outcome.witness().map(|witness| witness.check(&other)) {
            assert!(at_most(bound, optimum(&other)), "{other:?} {outcome:?}");
        }
    }
}

#[test]
fn false_steps_are_named() {
    let network = row(5).with_optional([4]).unwrap();
    let verdict = |steps: &[Reduction]| bare(0, steps).check(&network);
    assert_eq!(verdict(&[Reduction::CutVertex(1), Reduction::CutVertex(2)]), Ok(2.0));
    for step in [
        Reduction::CutVertex(3),
        Reduction::OnlySender(2, 3),
        Reduction::Replaced(2, 3),
        Reduction::Implied(3, 3),
    ] {
        assert_eq!(verdict(&[Reduction::CutVertex(1), step]), Err(Violation::FalseReduction(1)));
    }
    let message = verdict(&[Reduction::CutVertex(9)]).unwrap_err().to_string();
    assert_eq!(message, "reductions[0]: index 9 is out of range for 5 items");
    assert_eq!(bare(4, &[]).check(&network), Err(Violation::NeedNotHear(4)));
}

/// A tree with a few more edges has many cut vertices, and little is left once they are forced.
#[test]
fn the_checker_confirms_the_optimum_of_a_sparse_graph() {
    let mut rng = Rng::with_seed(1);
    let edges =
        (1..3000).chain((1..3000).step_by(5)).map(|node| [node, rng.usize(..node.min(400))]);
    let network = Broadcast::from_graph(Graph::new(3000, edges).unwrap());
    let text = serde_json::to_string(&network.solve().unwrap()).unwrap();
    let report = network.verify_strict(&serde_json::from_str(&text).unwrap()).unwrap();
    assert_eq!(report.status(), Status::Optimal);
}

#[test]
fn the_confirmed_gap_in_the_plane_is_small() {
    let mut rng = Rng::with_seed(1);
    let points = (0..900).map(|i| [i % 30, i / 30].map(|cell| f64::from(cell) + rng.f64()));
    let network = Broadcast::new(points, 1.8).unwrap();
    let outcome =
        LocalSearch.solve(&network, &Options::new().with_work_budget(50_000_000)).unwrap();
    assert!(network.verify(&outcome).unwrap().gap() < 0.09, "{outcome}");
}
