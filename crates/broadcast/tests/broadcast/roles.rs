//! Costs, and required, excluded and optional nodes.

use geonetopt_api::{Certificate, InputError, Instance, Options, SolveError, Solver, Status};
use geonetopt_broadcast::{
    Broadcast, Exact, Greedy, Infeasibility, LocalSearch, Solution, Violation, Witness,
};
use geonetopt_graph_algos::Graph;
use geonetopt_testing::{Rng, draws};

use crate::common::with_random_roles;
use crate::{Rules, optimum, row};

/// Up to 12 nodes on a lattice or in a sparse graph, with any mix of source, hop limit and roles.
pub(crate) fn small_mesh(rng: &mut Rng) -> Broadcast {
    let count = rng.usize(1..=12);
    let mut network = if rng.bool() {
        let points = (0..count).map(|_| [rng.u8(..7), rng.u8(..4)].map(f64::from));
        Broadcast::new(points, 2.0).unwrap()
    } else {
        let edges = (0..rng.usize(count..=3 * count)).map(|_| [(); 2].map(|()| rng.usize(..count)));
        Broadcast::from_graph(Graph::new(count, edges).unwrap())
    };
    if rng.bool() {
        network = network.with_source(rng.usize(..count)).unwrap();
        if rng.bool() {
            network = network.with_max_hops(rng.usize(..6)).unwrap();
        }
    }
    with_random_roles(network, rng)
}

/// Whether `low` is at most `high`, up to the rounding of a sum.
pub(crate) fn at_most(low: f64, high: f64) -> bool {
    low <= high * (1.0 + 1e-12)
}

#[test]
fn every_solver_brackets_the_optimum_and_the_exact_ones_prove_it() {
    for mut rng in draws(2500) {
        let network = small_mesh(&mut rng);
        let (optimum, rules) = (optimum(&network), Rules::of(&network));
        let stopped = Options::new().with_work_budget(rng.u64(..8000));
        for solver in Broadcast::SOLVERS {
            let outcome = match solver.solve(&network, &stopped) {
                Err(SolveError::NotApplicable { .. }) => continue,
                result => result.unwrap(),
            };
            network.verify(&outcome).unwrap();
            assert!(outcome.solution().is_none_or(|solution| rules.allow(solution.active())));
            assert!(at_most(outcome.bound(), optimum), "{network:?}");
            if ["auto", "exact", "wide-strip"].contains(&solver.name()) {
                let outcome = solver.solve(&network, &Options::new()).unwrap();
                assert_ne!(outcome.status(), Status::Feasible, "{network:?}");
                assert!(at_most(outcome.bound(), optimum), "{network:?}");
                assert!(at_most(optimum, outcome.objective()), "{network:?}");
            }
        }
    }
}

/// The start is every node that may send and has the message in time.
#[test]
fn the_worst_start_leads_to_the_optimum() {
    for mut rng in draws(1000) {
        let network = small_mesh(&mut rng);
        let Ok(solution) = Greedy.solve(&network, &Options::new()).unwrap().into_solution() else {
            continue;
        };
        let (rules, mut active) = (Rules::of(&network), solution.active().to_vec());
        for node in (0..network.node_count()).filter(|node| !solution.active().contains(node)) {
            active.push(node);
            active.truncate(active.len() - usize::from(!rules.allow(&active)));
        }
        let outcome = Exact.solve_from(&network, &Solution::new(active), &Options::new()).unwrap();
        assert_eq!(outcome.status(), Status::Optimal);
        assert!(at_most(outcome.bound(), optimum(&network)), "{network:?}");
    }
}

#[test]
fn the_checker_agrees_with_the_rules() {
    for mut rng in draws(2000) {
        let network = small_mesh(&mut rng);
        let (rules, optimum, count) =
            (Rules::of(&network), optimum(&network), network.node_count());
        let active: Vec<usize> = (0..count).filter(|_| rng.u8(..3) > 0).collect();
        assert_eq!(network.evaluate(&Solution::new(active.clone())).is_ok(), rules.allow(&active));

        let ends = [rng.usize(..count), rng.usize(..count)];
        let weights = active.iter().map(|&node| (node, rng.u32(..3))).collect();
        for witness in
            [Witness::Distance { ends }, Witness::Weights { weights, unit: rng.u32(1..4) }]
        {
            assert!(witness.check(&network).ok().is_none_or(|bound| at_most(bound, optimum)));
        }
        let cut_off = Infeasibility::CutOff { nodes: vec![ends[0]], least_range: None };
        let too_far = Infeasibility::TooFar { nodes: vec![ends[0]], least_hops: rng.usize(..6) };
        for reason in [cut_off, too_far, Infeasibility::NoBackbone] {
            assert!(reason.check(&network).is_err() || optimum.is_infinite());
        }
    }
}

/// Too large for brute force, and large enough for windows, subproblems and paths of optional nodes.
#[test]
fn local_search_improves_on_greedy_in_large_meshes() {
    let mut rng = Rng::with_seed(3);
    for optional_in_twenty in [4, 19] {
        let points = (0..2500).map(|i| [i % 50, i / 50].map(|cell| f64::from(cell) + rng.f64()));
        let network = Broadcast::new(points, 2.2).unwrap();
        let network = (network.with_costs((0..2500).map(|_| f64::from(rng.u8(1..6)))).unwrap())
            .with_optional((0..2500).filter(|_| rng.u8(..20) < optional_in_twenty))
            .and_then(|network| network.with_required((0..2500).step_by(110)))
            .and_then(|network| network.with_excluded((7..2500).step_by(10)))
            .unwrap();
        let options = Options::new().with_work_budget(60_000_000);
        let outcome = LocalSearch.solve(&network, &options).unwrap();
        assert!(outcome.objective() < 0.93 * Greedy.solve(&network, &options).unwrap().objective());
        assert!(Rules::of(&network).allow(outcome.solution().unwrap().active()));
    }
}

#[test]
fn each_broken_role_is_named() {
    let network = row(4).with_required([1]).unwrap().with_excluded([3]).unwrap();
    let verdict = |active: &[usize]| network.evaluate(&Solution::new(active.iter().copied()));
    assert_eq!(verdict(&[1, 2]), Ok(2.0));
    assert_eq!(verdict(&[0, 2]), Err(Violation::SilentRequired(1)));
    assert_eq!(verdict(&[1, 2, 3]), Err(Violation::ActiveExcluded(3)));
    let far = Witness::Distance { ends: [0, 3] };
    assert_eq!(far.check(&row(4).with_optional([3]).unwrap()), Err(Violation::NeedNotHear(3)));
}

#[test]
fn an_optional_node_that_does_not_hear_is_its_own_sender() {
    let network = row(4).with_source(0).unwrap().with_optional([2, 3]).unwrap();
    let solution = network.solve().unwrap().into_solution().unwrap();
    let tree = solution.tree().unwrap();
    assert_eq!((tree.senders(), tree.hops()), (&[0, 0, 2, 3][..], &[0, 1, 0, 0][..]));
}

#[test]
fn infeasibility_heeds_the_roles() {
    let reason = |network: Broadcast| network.solve().unwrap().into_solution().unwrap_err();
    let blocked = row(5).with_excluded([2]).unwrap().with_optional([4]).unwrap();
    assert_eq!(reason(blocked), Infeasibility::CutOff { nodes: vec![3], least_range: None });
    let handhelds = row(5).with_excluded([0, 2, 4]).unwrap().with_optional([1, 3]).unwrap();
    assert_eq!(reason(handhelds), Infeasibility::NoBackbone);
}

/// Each of nine repeaters is a component of its own. Two of them reach both handhelds.
#[test]
fn the_cheapest_of_separate_backbones_is_found() {
    let edges = (2..11).map(|repeater| [0, repeater]).chain([[1, 4], [1, 9]]);
    let network = Broadcast::from_graph(Graph::new(11, edges).unwrap());
    let network = network.with_costs((0..11).map(|node| f64::from(20 - node))).unwrap();
    let network = network.with_excluded([0, 1]).unwrap().with_optional(2..11).unwrap();
    assert_eq!(network.solve().unwrap().into_solution().unwrap().active(), [9]);
}

#[test]
fn bad_roles_are_named() {
    let message = |result: Result<Broadcast, InputError>| result.unwrap_err().to_string();
    assert_eq!(message(row(2).with_costs([1.0])), "costs: has 1 entries where 2 are expected");
    assert_eq!(message(row(2).with_costs([1.0, -2.0])), "costs[1]: -2 is negative");
    assert_eq!(message(row(2).with_optional([1, 1])), "optional[1]: index 1 is repeated");
    assert_eq!(
        message(row(2).with_required([2])),
        "required[0]: index 2 is out of range for 2 items"
    );
    let handheld = || row(3).with_excluded([1]).unwrap();
    assert_eq!(message(handheld().with_source(1)), "source: cannot be combined with `excluded`");
    assert_eq!(
        message(handheld().with_required([0, 1])),
        "required[1]: cannot be combined with `excluded`"
    );
    assert_eq!(
        message(row(3).with_source(2).unwrap().with_excluded([2])),
        "excluded[0]: cannot be combined with `source`"
    );
}

#[test]
fn roles_survive_json() {
    for mut rng in draws(50) {
        let network = small_mesh(&mut rng);
        let text = serde_json::to_string(&network).unwrap();
        assert_eq!(serde_json::from_str::<Broadcast>(&text).unwrap(), network);
    }
}
