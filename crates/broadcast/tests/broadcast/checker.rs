use geonetopt_api::{Certificate, Instance};
use geonetopt_broadcast::{Broadcast, Infeasibility, Solution, Violation, Witness};
use geonetopt_graph_algos::Graph;
use proptest::prelude::*;

use crate::{instances, optimum, row};

proptest! {
    #[test]
    fn no_witness_proves_too_much(network in instances(), nodes in prop::collection::vec(0..12_usize, 2..5), unit in 1..5_u32) {
        let optimum = optimum(&network);
        let weights = nodes.iter().copied().zip(1..).collect();
        for witness in [Witness::Distance { ends: [nodes[0], nodes[1]] }, Witness::Weights { weights, unit }] {
            prop_assert!(witness.check(&network).ok().is_none_or(|bound| bound <= optimum));
        }
    }
}

#[test]
fn invalid_sets_are_rejected() {
    let network = row(5).with_source(0).unwrap();
    let verdict = |active: &[usize]| network.evaluate(&Solution::new(active.iter().copied()));
    assert_eq!(verdict(&[0, 1, 2, 3]), Ok(4.0));
    assert_eq!(verdict(&[1, 2, 3]), Err(Violation::SilentSource));
    assert_eq!(verdict(&[0, 1, 3]), Err(Violation::Unreached(3)));
    assert!(matches!(verdict(&[0, 1, 1, 2, 3]), Err(Violation::Malformed(_))));
    assert!(matches!(verdict(&[0, 1, 2, 9]), Err(Violation::Malformed(_))));
    assert_eq!(row(1).evaluate(&Solution::new([])), Err(Violation::Unreached(0)));
}

#[test]
fn a_detour_past_the_hop_limit_is_rejected() {
    let ring = Graph::new(5, (0..5).map(|i| [i, (i + 1) % 5])).unwrap();
    let network = Broadcast::from_graph(ring).with_source(0).unwrap().with_max_hops(2).unwrap();
    assert_eq!(network.evaluate(&Solution::new([0, 1, 2])), Err(Violation::Late(3)));
}

#[test]
fn false_certificates_are_rejected() {
    let weights = |unit| Witness::Weights { weights: (0..9).map(|node| (node, 2)).collect(), unit };
    assert_eq!(
        (weights(2).check(&row(9)), weights(1).check(&row(9))),
        (Ok(7.0), Err(Violation::Overweight(1)))
    );
    let apart = Broadcast::new([[0.0, 0.0], [1.0, 0.0], [4.0, 0.0]], 1.0).unwrap();
    let cut_off = |nodes: &[usize], range| Infeasibility::CutOff {
        nodes: nodes.to_vec(),
        least_range: Some(range),
    };
    assert_eq!(cut_off(&[2], 3.0).check(&apart), Ok(f64::INFINITY));
    let too_far = Infeasibility::TooFar { nodes: vec![2], least_hops: 1 };
    for reason in
        [cut_off(&[1, 2], 3.0), cut_off(&[2], 3.5), cut_off(&[2], 2.5), cut_off(&[], 3.0), too_far]
    {
        assert_eq!(reason.check(&apart), Err(Violation::FalseReason));
    }
}

#[test]
fn an_altered_tree_is_rejected() {
    let network = row(4).with_source(0).unwrap();
    let verdict = |senders: [usize; 4], hops: [usize; 4]| {
        let stored =
            serde_json::json!({"active": [0, 1, 2], "tree": {"senders": senders, "hops": hops}});
        network.evaluate(&serde_json::from_value(stored).unwrap())
    };
    assert_eq!(verdict([0, 0, 1, 2], [0, 1, 2, 3]), Ok(3.0));
    assert_eq!(verdict([0, 0, 1, 2], [0, 1, 2, 2]), Err(Violation::WrongTree(3)));
    assert_eq!(verdict([0, 0, 0, 2], [0, 1, 2, 3]), Err(Violation::WrongTree(2)));
    assert_eq!(verdict([9, 0, 1, 2], [0, 1, 2, 3]), Err(Violation::WrongTree(0)));
}
