//! The inverse question: few relays for a given range.

use fastrand::Rng;
use geonetopt_api::skeleton::{self, Setup, tolerance};
use geonetopt_api::{Basis, Budget, Fault, Instance, Options, Outcome, SolveError, Stage};
use geonetopt_geom_core::limits::MAX_ITEMS;
use geonetopt_geom_core::{IntoPoint, Metric};

use super::block_closure::{self, MAX_RELAYS};
use super::end_blocks::{DEMAND_PER_RELAY, demand};
use super::local_search::Windows;
use super::moats::Packing;
use super::{Design, Frame, ProximityGraph, proving};
use crate::fewest_relays::{self, FewestRelays};
use crate::relay_network::{Solution, Witness};

/// The search ends once each relay has been in about this many windows since one was last saved.
const PATIENCE: usize = 40;

/// How often the packing of moats is perturbed, for each moat. More rarely gains a relay.
const PERTURBATIONS: usize = 16;

/// The result of [`relays_for_range`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RelayCount {
    /// Relays and links that survive any one failure, with no link beyond the range.
    pub solution: Solution,
    /// No such network has fewer relays.
    pub bound: usize,
}

/// For this radio range, a small number of relays that make the network survive any one failure.
///
/// It is a short way to solve [`FewestRelays`], whose outcome also has a witness for the bound and can be stored.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let sites = [[0.0, 0.0], [0.0, 4.0], [12.0, 0.0], [12.0, 4.0]];
/// let found = relay_network::relays_for_range(sites, 4.0, Metric::L2, &Options::new())?;
/// assert_eq!((found.solution.relays().len(), found.bound), (4, 4));
/// assert_eq!(RelayNetwork::new(sites, 4)?.evaluate(&found.solution)?, 4.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`SolveError::Input`] for an invalid point, range or metric, and [`SolveError::TooLarge`] if the range
/// is so short that the relays pass the [limit](MAX_ITEMS).
pub fn relays_for_range(
    points: impl IntoIterator<Item: IntoPoint>,
    range: f64,
    metric: Metric,
    options: &Options,
) -> Result<RelayCount, SolveError> {
    let instance = FewestRelays::new(points, range).and_then(|plain| plain.with_metric(metric));
    let outcome = instance.map_err(SolveError::Input)?.solve_with(options)?;
    let bound = outcome.bound() as usize;
    let solution = outcome.into_solution().unwrap_or_else(|never| match never {});
    Ok(RelayCount { solution, bound })
}

type Incumbent<'a> = skeleton::Incumbent<'a, FewestRelays>;

impl Setup for FewestRelays {
    type Instance = Self;

    fn instance(&self) -> &Self {
        self
    }

    fn value(&self, network: &Solution) -> f64 {
        network.relays().len() as f64
    }
}

/// The stages of [`fewest_relays::Auto`].
pub(crate) fn solve_for_range(
    instance: &FewestRelays,
    name: &str,
    options: &Options,
) -> Result<Outcome<FewestRelays>, SolveError> {
    let (points, range, metric) = (instance.points(), instance.range(), instance.metric());
    let (budget, mut meter) = (Budget::new(options), Budget::unlimited());
    // Only the Euclidean graph is near linear on every input, so the first answer has its links in every metric.
    let mut proximity = ProximityGraph::new(points, Metric::L2, &mut meter)?;
    if metric != Metric::L2 {
        proximity = proximity.measured_in(metric);
    }
    let mut design = beaded(&proximity, range)?;
    let best = Incumbent::new(instance, proximity.solution(&design), &budget);
    best.with_prover(prove).solve(name, budget, |best, budget| {
        if best.is_settled() {
            return Ok(());
        }
        budget.spend(meter.spent() as usize)?;
        if metric != Metric::L2 {
            proximity = ProximityGraph::new(points, metric, budget)?;
            design = beaded(&proximity, range)?;
            best.credit(Stage::Construction, |best| offer(best, &proximity, &design));
        }
        if best.value() < design.relays.len() as f64 {
            design = proximity.design_of(best.solution(), range);
        }
        let mut rng = Rng::with_seed(best.seed());
        best.stage(Stage::Relaxation, budget, |best, budget| {
            offer_gap(best, &proximity, budget)?;
            offer_moats(best, &proximity, &mut rng, budget)
        })?;
        best.stage(Stage::SpecialCase, budget, |best, budget| {
            settle_few(best, &proximity, budget)
        })?;
        best.stage(Stage::LocalSearch, budget, |best, budget| {
            save_relays(best, &proximity, design, rng, budget)
        })
    })
}

/// The proximity graph, with relays along the links that are too long.
fn beaded(proximity: &ProximityGraph, range: f64) -> Result<Design, SolveError> {
    let frame = Frame::new(proximity);
    if !frame.suffice(MAX_ITEMS - proximity.points.len(), range) {
        return Err(SolveError::TooLarge { what: "points and relays", limit: MAX_ITEMS });
    }
    let coarse = Fault::Needs("room for relays among the doubles near the points").at("range");
    frame.within(range).ok_or(SolveError::Input(coarse))
}

fn offer(best: &mut Incumbent, proximity: &ProximityGraph, design: &Design) {
    best.offer_with(design.relays.len() as f64, || proximity.solution(design));
}

/// The range at which witnesses are sought. With this margin for rounding, the checker finds their bounds above the
/// range itself, and a gap of exactly w ranges is never taken to need w relays.
fn just_beyond(best: &Incumbent) -> f64 {
    best.instance.range() * (1.0 + tolerance::RECOMPUTED)
}

fn offer_reason(best: &mut Incumbent, relays: usize, reason: Witness) {
    best.offer_witness(relays as f64 + 1.0, fewest_relays::Witness::TooFew { relays, reason });
}

/// Bisects for the most relays that cannot bridge the widest gap.
fn offer_gap(
    best: &mut Incumbent,
    proximity: &ProximityGraph,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    // No gap is wider than the longest link, and two chains across it are enough.
    let hops = (proximity.longest_within(f64::INFINITY) / best.instance.range()).ceil();
    let (mut low, mut high) = (0, (2.0 * (hops - 1.0)).min(best.value()) as usize);
    while low < high {
        budget.spend(2 * proximity.effort())?;
        let relays = low.midpoint(high);
        let (least, reason) = proximity.widest_gap(relays)?;
        if least > just_beyond(best) {
            offer_reason(best, relays, proximity.renumbered(reason));
            low = relays + 1;
        } else {
            high = relays;
        }
    }
    Ok(())
}

/// Packs moats around the end blocks, and claims what their demand proves.
fn offer_moats(
    best: &mut Incumbent,
    proximity: &ProximityGraph,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    budget.spend(2 * proximity.effort())?;
    let least = demand(&proximity.blocks(best.instance.range())?).div_ceil(DEMAND_PER_RELAY);
    best.claim(least as f64, Basis::Theorem);
    let (range, enough) = (just_beyond(best), best.solution().relays().len());
    let mut moats = Packing::new(proximity, range, &proximity.blocks(range)?, enough, budget)?;
    let packed = moats.improve(PERTURBATIONS, rng, budget);
    if let Some(relays) = moats.held().checked_sub(1) {
        offer_reason(best, relays, proximity.renumbered(moats.into_witness()));
    }
    Ok(packed?)
}

/// Decides whether one or two relays are enough.
fn settle_few(
    best: &mut Incumbent,
    proximity: &ProximityGraph,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let range = best.instance.range();
    for relays in best.bound() as usize..best.solution().relays().len().min(MAX_RELAYS + 1) {
        let (found, least) = block_closure::solve(proximity, relays, budget)?;
        if found.longest <= range {
            offer(best, proximity, &found);
            break;
        } else if least > range {
            best.claim(relays as f64 + 1.0, Basis::Search);
        }
    }
    Ok(())
}

fn save_relays(
    best: &mut Incumbent,
    proximity: &ProximityGraph,
    mut design: Design,
    rng: Rng,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    // For two points, a ring of beads is optimal.
    if proximity.points.len() <= 2 {
        return Ok(());
    }
    let (mut windows, mut idle) = (Windows::new(proximity, rng), 0);
    while best.value() > best.bound().max(MAX_RELAYS as f64)
        && idle < PATIENCE * design.relays.len()
    {
        let (before, visited) = (best.value(), windows.improve(&mut design, budget));
        offer(best, proximity, &design);
        idle = if best.value() < before { visited.map(|_| 0)? } else { idle + visited? };
        best.report(budget)?;
    }
    Ok(())
}

/// Proves that one or two relays are too few, where that has been claimed.
fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<fewest_relays::Witness>, SolveError> {
    let relays = (best.cutoff() as usize).min(MAX_RELAYS);
    if (relays as f64) < best.witnessed() {
        return Ok(None);
    }
    let range = best.instance.range() * (1.0 + tolerance::PRUNING);
    let Some(proof) = proving::refute(&best.instance.with_relays(relays)?, range, budget)? else {
        return Ok(None);
    };
    best.claim_searched(relays as f64 + 1.0);
    Ok(Some(fewest_relays::Witness::TooFew { relays, reason: Witness::Proof(proof) }))
}
