//! No bound passes a plan, on instances too large for brute force, on their copies, or in a run that is stopped.

mod general;
mod grid;
mod networks;
mod plane;
mod terrain;

use geonetopt_api::{Instance, Options, Solver, Status};
use geonetopt_testing::{Bracket, Rng, draws};
use geonetopt_towers::SearchAlone;

/// Enough work to prove most of the instances here.
const AMPLE_WORK: u64 = 20_000_000;

/// The most work of a run that is meant to be stopped, as a power of two.
const SHORT_WORK_BITS: u32 = 21;

/// An instance as plain numbers.
trait Layout {
    type Towers: Instance;

    fn instance(&self) -> Self::Towers;

    /// A mirrored, renumbered and rescaled instance, and the factor by which its optimum is greater.
    fn copy(&self, rng: &mut Rng) -> (Self::Towers, f64);

    /// The cost of a plan that is valid by construction, and optimal or nearly so.
    fn planted(&self) -> Option<f64>;
}

/// Holds all solvers against each other on `count` layouts. The test has teeth only if the search proves most of
/// them on its own, and if most planted plans are optimal, so it asserts both.
fn examine<L: Layout>(count: u64, draw: impl Fn(&mut Rng) -> L)
where
    SearchAlone: Solver<L::Towers>,
{
    let ample = Options::new().with_work_budget(AMPLE_WORK);
    let (mut drawn, mut proved, mut loose) = (0, 0, 0);
    for mut rng in draws(count) {
        let layout = draw(&mut rng);
        let towers = layout.instance();
        let mut bracket = Bracket::new(&towers);
        bracket.plant(layout.planted().unwrap_or(f64::INFINITY));
        let best = bracket.run(L::Towers::SOLVERS[0], &towers, 1.0, &ample).unwrap().objective();

        let (copy, scale) = layout.copy(&mut rng);
        let alone = bracket.run(&SearchAlone, &copy, scale, &ample).unwrap();

        let (copy, scale) = layout.copy(&mut rng);
        let solvers = L::Towers::SOLVERS.iter().map(|&solver| solver as &dyn Solver<_>);
        for solver in solvers.chain([&SearchAlone as &dyn Solver<_>; 2]) {
            let most = 1 << rng.u32(SHORT_WORK_BITS - 8..=SHORT_WORK_BITS);
            bracket.run(solver, &copy, scale, &Options::new().with_work_budget(rng.u64(..most)));
        }
        drawn += 1;
        proved += usize::from(alone.status() == Status::Optimal && best > 0.0);
        loose += usize::from(layout.planted().is_some_and(|cost| cost > best * (1.0 + 1e-6)));
        // A search that is not stopped ends with a proof.
        assert!(alone.status() != Status::Feasible || alone.stop().is_some(), "{alone} {towers:?}");
    }
    assert!(2 * proved > drawn, "only {proved} of {drawn} were proved");
    assert!(2 * loose < drawn, "{loose} of {drawn} planted plans were beaten");
}

/// A power of two, by which numbers scale without rounding.
fn exact_scale(rng: &mut Rng) -> f64 {
    2_f64.powi(rng.i32(-20..=20))
}

/// Whole heights for a row of sites, and between each two neighbours a ridge that their link grazes at its middle.
///
/// Each link asks that its two heights add up to twice its ridge. The number of sites is even, so every other link
/// together asks for the sum of all the heights: no plan on those links is lower in total.
fn grazing_chain(pairs: usize, rng: &mut Rng) -> (Vec<f64>, Vec<f64>) {
    let heights: Vec<f64> = (0..2 * pairs).map(|_| rng.u8(1..12).into()).collect();
    let ridges = heights.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
    (heights, ridges)
}

/// A few whole heights up to `most`, perhaps with repeats.
fn some_heights(most: u8, rng: &mut Rng) -> Vec<f64> {
    (0..rng.usize(2..7)).map(|_| rng.u8(1..=most).into()).collect()
}
