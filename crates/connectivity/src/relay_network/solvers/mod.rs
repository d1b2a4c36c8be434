//! The solvers, and how they are run.

mod beads;
mod block_closure;
mod end_blocks;
mod fallback;
mod for_range;
mod local_search;
mod moats;
mod proving;
mod proximity;

use geonetopt_api::skeleton::{self, Allowance, Setup, Step, Turn};
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage};

use beads::Frame;
pub use block_closure::BlockClosure;
use block_closure::MAX_RELAYS;
pub(crate) use for_range::solve_for_range;
pub use for_range::{RelayCount, relays_for_range};
use local_search::Descent;
pub use local_search::LocalSearch;
use moats::MoatSearch;
use proximity::{Design, ProximityGraph};

use super::{RelayNetwork, Solution};

pub(super) const ALL: &[&(dyn Solver<RelayNetwork> + Sync)] = &[&Auto, &BlockClosure, &LocalSearch];

/// Up to this many relays, a run first takes the very steps of a run with one relay fewer, and charges the same
/// work for them. So it cannot end with a longer link. With more relays, those steps would take too long.
const FEW_RELAYS: usize = 8;

/// Local search gets this many times the work of the bound, which has most of its gains early.
const SEARCH_WEIGHT: u64 = 4;

/// The work that the proximity graph may take before there is an answer, in any case and for each point. It is
/// enough for every Euclidean input, and several times what others take that have no mass of ties.
const PROXIMITY_WORK: u64 = 1 << 20;
const PROXIMITY_WORK_PER_POINT: u64 = 4000;

/// `auto`: [`LocalSearch`], which starts with [`BlockClosure`] and so is optimal for up to two relays.
///
/// Under one seed and work budget it is never worse than either.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let pair = RelayNetwork::new([[0.0, 0.0], [9.0, 0.0]], 4)?;
/// assert_eq!(relay_network::Auto.solve(&pair, &Options::new())?.objective(), 3.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<RelayNetwork> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &RelayNetwork,
        options: &Options,
    ) -> Result<Outcome<RelayNetwork>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

type Incumbent<'a> = skeleton::Incumbent<'a, RelayNetwork>;

impl Setup for RelayNetwork {
    type Instance = Self;

    fn instance(&self) -> &Self {
        self
    }

    fn value(&self, network: &Solution) -> f64 {
        proximity::longest_edge(self.points(), network.relays(), network.edges(), self.metric())
    }
}

/// The stages of `auto`. `is_warm` tells whether the caller's start is better than the solver's own.
fn solve(
    best: &mut Incumbent,
    proximity: &ProximityGraph,
    is_warm: bool,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let relays = best.instance.max_relays();
    if relays <= MAX_RELAYS {
        return block_closure::prove(best, proximity, budget);
    } else if relays <= FEW_RELAYS {
        best.stage(Stage::SpecialCase, budget, |best, budget| {
            block_closure::offer(best, proximity, budget).map(drop)
        })?;
    }
    let descent = Descent::new(proximity, best, is_warm);
    let mut methods = Methods { descent, moats: MoatSearch::new(proximity, best.seed()) };
    let turns = [
        Turn::new(Stage::LocalSearch, SEARCH_WEIGHT, Methods::local_search),
        Turn::new(Stage::Relaxation, 1, Methods::moats),
    ];
    best.take_turns(&mut methods, turns, budget)
}

struct Methods<'a> {
    descent: Descent<'a>,
    moats: MoatSearch<'a>,
}

impl Methods<'_> {
    fn local_search(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        self.descent.step(best, budget)
    }

    /// The moats get round after round for as long as the local search runs, and one more for its last design.
    fn moats(&mut self, best: &mut Incumbent, budget: &mut Budget) -> Result<Step, SolveError> {
        let round = self.moats.step(best, budget)?;
        Ok(if self.descent.is_done() { round } else { Step::More })
    }
}

/// Runs `method` from relays along the longest links of the proximity graph, and from the bound of its widest gap.
fn run(
    instance: &RelayNetwork,
    name: &str,
    options: &Options,
    method: impl FnOnce(&mut Incumbent, &ProximityGraph, bool, &mut Budget) -> Result<(), SolveError>,
) -> Result<Outcome<RelayNetwork>, SolveError> {
    let (points, relays) = (instance.points(), instance.max_relays());
    let build = |budget: &mut Budget| ProximityGraph::new(points, instance.metric(), budget);
    let beaded =
        |proximity: &ProximityGraph| proximity.solution(&Frame::new(proximity).spread(relays));

    let (mut budget, mut proximity) = (Budget::new(options), None);
    let usual = Allowance::work(PROXIMITY_WORK + PROXIMITY_WORK_PER_POINT * points.len() as u64);
    budget.attempt(|budget| budget.within(usual, build).map(|built| proximity = built))?;
    let (first, tree) = match &proximity {
        Some(proximity) => (beaded(proximity), None),
        None => fallback::spanning_network(points).map(|(first, tree)| (first, Some(tree)))?,
    };

    let first_value = instance.value(&first);
    let best = Incumbent::new(instance, first, &budget).with_prover(proving::prove);
    let is_warm = best.value() < first_value;
    best.solve(name, budget, |best, budget| {
        tree.iter().for_each(|tree| fallback::offer_bound(best, tree));
        let proximity = if let Some(proximity) = proximity {
            proximity
        } else {
            best.stage(Stage::Construction, budget, fallback::offer_euclidean_beads)?;
            let proximity = build(budget)?;
            best.credit(Stage::Construction, |best| best.offer(beaded(&proximity)));
            proximity
        };
        let (bound, witness) = proximity.widest_gap(relays)?;
        best.offer_witness(bound, proximity.renumbered(witness));
        best.report(budget)?;
        method(best, &proximity, is_warm, budget)
    })
}
