//! Each problem's named solvers at scale. A run includes scoring its solution and witness.

use criterion::Criterion;
use geonetopt::prelude::*;
use geonetopt_benches::families::{self, Made};
use geonetopt_benches::slow_group;

/// Times a solver, and prints how good its answer is.
#[expect(clippy::print_stdout, reason = "criterion has no column for quality")]
fn bench<I: Instance>(
    criterion: &mut Criterion,
    solver: &impl Solver<I>,
    case: &str,
    make: impl Fn() -> Made<I>,
) {
    let mut last = None;
    let mut instance = None;
    slow_group(criterion, I::NAME).bench_function(format!("{}/{case}", solver.name()), |bencher| {
        let instance = instance.get_or_insert_with(|| make().expect("a valid instance"));
        bencher.iter(|| last = Some(solver.solve(instance, &Options::new()).expect("an answer")));
    });
    if let Some(outcome) = last {
        println!(
            "objective {:.6}, gap {:.1}%, stop {:?}\n",
            outcome.objective(),
            100.0 * outcome.gap(),
            outcome.stop()
        );
    }
}

fn main() {
    const N: usize = 100_000;
    let criterion = &mut Criterion::default().configure_from_args();
    bench(criterion, &broadcast::Greedy, "100000", || families::plane(N));
    bench(criterion, &broadcast::NarrowStrip, "1000000", || families::strip(10 * N, 0.86, 50.0));
    bench(criterion, &broadcast::NarrowStripHops, "2000", || families::hurried_strip(2000));
    bench(criterion, &broadcast::WideStrip, "2000", || families::strip(2000, 2.0, 10.0));
    bench(criterion, &broadcast::Exact, "100", || families::plane(100));
    bench(criterion, &sum_of_radii::PrimalDual, "100000", || families::clumps(N));
    bench(criterion, &sum_of_radii::Exact, "2000", || families::clumps(2000));
    bench(criterion, &best_case::CriticalPaths, "100000", || families::roads(N));
    bench(criterion, &best_case::Exact, "100000", || BestCaseConnectivity::new(families::disks(N)));
    bench(criterion, &worst_case::Auto, "100000", || {
        WorstCaseConnectivity::new(families::disks(N))
    });
    bench(criterion, &longest_tree::LocalSearch, "100000", || LongestTree::new(families::disks(N)));
    bench(criterion, &longest_tree::Exact, "1000", || LongestTree::new(families::disks(1000)));
    for relays in 0..3 {
        let case = format!("100000/{relays}-relays");
        bench(criterion, &relay_network::BlockClosure, &case, || families::relays(N, relays));
    }
    bench(criterion, &relay_network::LocalSearch, "10000/20-relays", || {
        families::relays(10_000, 20)
    });
    bench(criterion, &towers::PrimalDual, "10000", || families::villages(10_000));
    bench(criterion, &terrain_towers::Greedy, "5000", || families::hills(5000));
    bench(criterion, &barrier::TwoPoint, "100000", || families::sensors(N, 2));
    bench(criterion, &barrier::Recursive, "100000/8-points", || families::sensors(N, 8));
    criterion.final_summary();
}
