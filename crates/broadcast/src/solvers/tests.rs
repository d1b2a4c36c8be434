//! Each exact search on its own. Behind the public solvers they start from a set that is often
//! optimal already, and from a bound that often proves it, which would hide a search that misses
//! solutions.

use geonetopt_api::Basis;
use geonetopt_api::skeleton::Step;
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::SpanningTree;
use proptest::prelude::*;

use super::exact::{Cuts, Deepening, SmallSets};
use super::strips::{Layout, ShortSweep};
use super::subproblems::{Standing, split};
use super::*;

fn instances() -> impl Strategy<Value = Broadcast> {
    let place = prop_oneof![
        [0..9_i32, 0..5_i32].prop_map(|cell| cell.map(f64::from)),
        [0.0..8.0, 0.0..4.0]
    ];
    (prop::collection::vec(place, 14), 0..4_usize).prop_map(|(points, demands)| {
        let range = SpanningTree::minimum(
            &points.iter().map(|&point| point.into()).collect::<Vec<_>>(),
            Metric::L2,
        );
        let network = Broadcast::new(points, range.unwrap().bottleneck().max(2.0)).unwrap();
        let depth = Rooted::new(&network).tree.depth();
        match demands {
            0 => network,
            1 => network.with_source(0).unwrap(),
            _ => network.with_source(0).unwrap().with_max_hops(depth + demands - 2).unwrap(),
        }
    })
}

/// Whether a set of active nodes reaches all in time. Sets are bits, and `near` has each node's range.
fn is_valid(instance: &Broadcast, near: &[u32], active: u32) -> bool {
    let mut reached = active & if instance.source().is_some() { 1 } else { active.wrapping_neg() };
    for _ in 0..instance.max_hops().unwrap_or(near.len()) {
        let senders = (0..near.len()).filter(move |node| (reached & active) >> node & 1 == 1);
        reached |= senders.fold(0, |all, node| all | near[node]);
    }
    reached.count_ones() as usize == near.len()
}

/// Runs a search from the set of all nodes, and checks that it ends on one that no smaller set beats.
fn assert_exact(
    instance: &Broadcast,
    search: impl FnOnce(&mut Incumbent, &Kernel, &mut Budget) -> Result<bool, SolveError>,
) -> Result<(), TestCaseError> {
    let mut applies = false;
    let outcome = run(instance, "test", &Options::new(), |best, budget| {
        best.replace(solution_of(0..instance.node_count()));
        let kernel = Kernel::new(best, budget)?;
        search(best, &kernel, budget).map(|ran| applies = ran)
    })?;
    if applies {
        prop_assert_eq!(outcome.objective(), outcome.bound());
        let (points, range) = instance.points().zip(instance.range()).unwrap();
        let near_to = |u: usize| {
            let near = (0..14).filter(|&v| Metric::L2.within(&points[u], &points[v], range));
            near.map(|v| 1 << v).sum()
        };
        let near: Vec<u32> = (0..14).map(near_to).collect();
        for set in
            (0..1_u32 << 14).filter(|set| f64::from(set.count_ones()) + 1.0 == outcome.objective())
        {
            prop_assert!(!is_valid(instance, &near, set));
        }
    }
    Ok(())
}

/// Runs `search` on each subproblem, and puts their results together. Tells whether it has applied to all.
fn on_subproblems(
    best: &mut Incumbent,
    kernel: &Kernel,
    budget: &mut Budget,
    search: impl Fn(&mut Standing, &mut Budget) -> Result<bool, SolveError>,
) -> Result<bool, SolveError> {
    let mut active: Vec<usize> =
        members(&kernel.state.is_forced).map(|node| kernel.original(node)).collect();
    let mut bound = active.len() as f64;
    for (problem, start) in split(kernel, &kernel.renumbered(best), &[], budget)? {
        let mut standing = Standing::new(best.instance, &problem, start);
        if !standing.is_settled() && !search(&mut standing, budget)? {
            return Ok(false);
        }
        active.extend(problem.originals(standing.active()));
        bound += standing.bound();
    }
    best.offer(solution_of(active));
    best.claim(bound, Basis::Search);
    Ok(true)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    #[test]
    fn branch_and_cut_is_exact(instance in instances()) {
        assert_exact(&instance, |best, kernel, budget| on_subproblems(best, kernel, budget, |standing, budget| {
            let mut cuts = Cuts::new(standing, budget)?.expect("the instance is small");
            while cuts.step(standing, budget)? == Step::More {}
            Ok(true)
        }))?;
    }

    #[test]
    fn the_deepening_search_is_exact(instance in instances()) {
        assert_exact(&instance, |best, kernel, budget| on_subproblems(best, kernel, budget, |standing, budget| {
            let mut search = Deepening::new(standing, budget)?.expect("the instance is small");
            while !standing.is_settled() {
                search.step(standing, budget)?;
            }
            Ok(true)
        }))?;
    }

    #[test]
    fn the_search_on_bit_sets_is_exact(instance in instances()) {
        assert_exact(&instance, |best, kernel, budget| on_subproblems(best, kernel, budget, |standing, budget| {
            let Some(mut search) = SmallSets::new(standing) else { return Ok(false) };
            while !standing.is_settled() {
                search.step(standing, budget)?;
            }
            Ok(true)
        }))?;
    }

    #[test]
    fn the_sweep_is_exact(instance in instances()) {
        assert_exact(&instance, |best, kernel, budget| {
            let Some(layout) = Layout::of(&instance)?.filter(|_| instance.max_hops().is_none()) else { return Ok(false) };
            let mut sweep = ShortSweep::if_promising(kernel, &layout, budget)?.expect("the instance is small");
            while sweep.step(best, budget)? == Step::More {}
            Ok(true)
        })?;
    }
}

/// On meshes too large for brute force, the two searches that handle costs must agree.
#[test]
fn the_searches_with_costs_agree() {
    let mut compared = 0;
    for mut rng in geonetopt_testing::draws(250) {
        let points = (0..30).map(|i| [i % 6, i / 6].map(|cell| f64::from(cell) + rng.f64()));
        let mut network = Broadcast::new(points, 1.9).unwrap();
        if rng.bool() {
            network = network.with_source(0).unwrap();
            let limit = Rooted::new(&network).tree.depth() + rng.usize(..2);
            network = if rng.bool() { network.with_max_hops(limit).unwrap() } else { network };
        }
        let (is_whole, optional_in_ten) = (rng.bool(), rng.u8(..10));
        let costs = (0..30).map(|_| if is_whole { rng.u8(..4).into() } else { rng.f64() });
        let network = (network.with_costs(costs))
            .and_then(|all| all.with_optional((0..30).filter(|_| rng.u8(..10) < optional_in_ten)))
            .and_then(|all| all.with_required((0..29).filter(|_| rng.u8(..20) == 0)))
            .and_then(|all| all.with_excluded([29]))
            .unwrap();
        let compare = |best: &mut Incumbent, budget: &mut Budget| {
            let kernel = Kernel::new(best, budget)?;
            for (problem, start) in split(&kernel, &kernel.renumbered(best), &[], budget)? {
                let [mut first, mut second] =
                    [(); 2].map(|()| Standing::new(&network, &problem, start.clone()));
                if first.is_settled() {
                    continue;
                }
                let mut cuts = Cuts::new(&first, budget)?.unwrap();
                while cuts.step(&mut first, budget)? == Step::More {}
                let mut deepening = Deepening::new(&second, budget)?.unwrap();
                while !second.is_settled() {
                    deepening.step(&mut second, budget)?;
                }
                approx::assert_relative_eq!(first.cost(), second.cost(), max_relative = 1e-6);
                assert!(first.is_settled());
                compared += 1;
            }
            Ok(())
        };
        assert_eq!(run(&network, "test", &Options::new(), compare).unwrap().stop(), None);
    }
    assert!(compared > 150, "only {compared} were compared");
}
