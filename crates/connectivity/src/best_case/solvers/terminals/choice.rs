//! Choosing terminals that no known tree joins.
//!
//! A tree that a flood has found shows that the regions along it make poor terminals. So a good set has, for each such
//! tree, a terminal far from it.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::{Disk, Point};

use crate::best_case::verify::reach::MAX_TERMINALS;

/// This share of the range is added to each distance from a tree, so that the penalty is finite.
const NEAR: f64 = 0.02;

/// The penalty falls with this power of the distance. It is steep, so that the nearest trees decide.
const STEEPNESS: i32 = 4;

/// A further terminal makes floods several times dearer. It must divide the penalty by this, as twice the distance does.
const TERMINAL_FACTOR: f32 = 16.0;

/// The random starts of a choice.
const STARTS: usize = 2;

/// So many penalties are added up in a unit of work.
const PENALTIES_PER_UNIT: usize = 8;

/// What an attempt that has failed says about terminals, for its range and any longer one.
pub(super) struct Failure {
    pub range: f64,
    /// One for each region. A set of terminals pays the least of its own.
    penalties: Vec<f32>,
    /// The [places](super::tree::Tree::places) of the tree, if one was found.
    pub route: Vec<(usize, Point)>,
}

impl Failure {
    /// The failure from a tree with these distances to the regions.
    pub(super) fn new(
        range: f64,
        distances: impl IntoIterator<Item = f64>,
        route: Vec<(usize, Point)>,
    ) -> Self {
        let penalty = |distance: f64| (NEAR + distance / range).powi(-STEEPNESS) as f32;
        Self { range, penalties: distances.into_iter().map(penalty).collect(), route }
    }
}

/// Terminals with a low penalty, the root first. There must be two regions at least.
pub(super) fn choose(
    failures: &[&Failure],
    covers: &[Disk],
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    let mut best = (f32::INFINITY, vec![0, 1]);
    for _ in 0..STARTS {
        let (mut terminals, mut factor) = (vec![rng.usize(..covers.len())], 1.0);
        while terminals.len() < MAX_TERMINALS.min(covers.len()) {
            let mut penalty = add_best(&mut terminals, failures, covers.len(), budget)?;
            for _ in 0..terminals.len() {
                terminals.remove(0);
                penalty = add_best(&mut terminals, failures, covers.len(), budget)?;
            }
            if factor * penalty < best.0 {
                best = (factor * penalty, terminals.clone());
            }
            factor *= TERMINAL_FACTOR;
        }
    }
    // Floods start from all terminals but the root. They are smallest if those lie together, behind the bottleneck.
    let (_, mut terminals) = best;
    let remoteness = |place: &usize| -> f64 {
        let center = covers[terminals[*place]].center;
        terminals.iter().map(|&other| (covers[other].center - center).norm()).sum()
    };
    let root = (0..terminals.len()).max_by(|a, b| remoteness(a).total_cmp(&remoteness(b)));
    terminals.swap(0, root.unwrap_or(0));
    Ok(terminals)
}

/// Adds the one of `count` regions that leaves the least penalty, and returns that.
fn add_best(
    terminals: &mut Vec<usize>,
    failures: &[&Failure],
    count: usize,
    budget: &mut Budget,
) -> Result<f32, Stop> {
    budget.spend(count + failures.len() * (terminals.len() + count / PENALTIES_PER_UNIT))?;
    let mut totals = vec![0.0; count];
    for Failure { penalties, .. } in failures {
        let paid = terminals.iter().map(|&at| penalties[at]).fold(f32::INFINITY, f32::min);
        totals.iter_mut().zip(penalties).for_each(|(total, penalty)| *total += penalty.min(paid));
    }
    let others = (0..count).filter(|region| !terminals.contains(region));
    let best = others.min_by(|&a, &b| f32::total_cmp(&totals[a], &totals[b]));
    terminals.extend(best);
    Ok(best.map_or(f32::INFINITY, |region| totals[region]))
}
