use geonetopt_api::{Instance, Options, Solver, Status};
use geonetopt_broadcast::{Broadcast, Greedy, Infeasibility, Solution};
use proptest::prelude::*;

use crate::{instances, optimum, row};

proptest! {
    #[test]
    fn every_solver_brackets_the_optimum(network in instances(), work in prop_oneof![0..3000_u64, Just(u64::MAX)]) {
        let optimum = optimum(&network);
        for solver in Broadcast::SOLVERS {
            let outcome = solver.solve(&network, &Options::new().with_work_budget(work))?;
            network.verify(&outcome)?;
            prop_assert!(outcome.bound() <= optimum && optimum <= outcome.objective());
        }
    }

    #[test]
    fn greedy_leaves_no_spare_node(network in instances()) {
        if let (None, Ok(solution)) = (network.max_hops(), Greedy.solve(&network, &Options::new())?.into_solution()) {
            for spare in solution.active() {
                let rest = Solution::new(solution.active().iter().copied().filter(|node| node != spare));
                prop_assert!(network.evaluate(&rest).is_err());
            }
        }
    }
}

#[test]
fn tiny_and_degenerate_networks_have_their_documented_results() {
    for (count, expected) in [(0, 0.0), (1, 1.0), (2, 1.0), (33, 31.0)] {
        let outcome = row(count).solve().unwrap();
        assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, expected));
    }
    assert_eq!(
        Broadcast::new(vec![[3.0, 3.0]; 100_000], 0.0).unwrap().solve().unwrap().objective(),
        1.0
    );
}

#[test]
fn a_dense_network_needs_no_list_of_edges() {
    let points = (0..100_000).map(|i| [f64::from(i % 317) / 317.0, f64::from(i / 317) / 317.0]);
    assert_eq!(Broadcast::new(points, 2.0).unwrap().solve().unwrap().objective(), 1.0);
}

#[test]
fn infeasibility_names_the_nodes_and_the_remedy() {
    let apart = Broadcast::new([[0.0, 0.0], [2.0, 3.0]], 1.0).unwrap().solve().unwrap();
    let expected =
        Infeasibility::CutOff { nodes: vec![1], least_range: Some(3.605_551_275_463_989_6) };
    assert_eq!(apart.infeasibility(), Some(&expected));

    let hasty = row(5).with_source(0).unwrap().with_max_hops(2).unwrap().solve().unwrap();
    let reason = hasty.into_solution().unwrap_err();
    assert_eq!(
        reason.to_string(),
        "nodes 3, 4 are past the hop limit; a limit of 4 would reach them"
    );
}

#[test]
fn bad_input_is_named() {
    let message = |result: Result<Broadcast, _>| {
        result.map(drop).map_err(|e: geonetopt_api::InputError| e.to_string()).unwrap_err()
    };
    assert_eq!(
        message(Broadcast::new([[0.0, 0.0], [f64::NAN, 1.0]], 1.0)),
        "points[1]: NaN is not a finite number"
    );
    assert_eq!(message(Broadcast::new([[0.0, 0.0]], -1.0)), "range: -1 is negative");
    assert_eq!(message(row(3).with_source(3)), "source: index 3 is out of range for 3 items");
    assert_eq!(message(row(3).with_max_hops(1)), "max_hops: needs a `source`");
}
