//! Searching for placements that need a long range.

use std::collections::BTreeMap;

use fastrand::Rng;
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::nalgebra::{self, Vector2};
use geonetopt_geom_core::{Coordinates, Metric, Point, Region};
use geonetopt_graph_algos::{SpanningTree, smaller_side};

use super::Duel;
use super::frontier::Frontier;

/// How many of the tree's longest edges are cut.
const CUTS: usize = 24;

/// How often each point at a cut is moved.
const SWEEPS: usize = 48;

fn away(region: &Region, from: &Point) -> Point {
    Point::from_slice(&region.farthest(from.coordinates()))
}

/// Moves all points at once: away from the middle of the longest edge, and, as in the paper's Theorem 7,
/// the outermost one outward and all others back.
pub(super) fn scatter(duel: &mut Duel, budget: &mut Budget) -> Result<(), SolveError> {
    let Some(&(_, [u, v])) = duel.tree.last() else { return Ok(()) };
    let middle = nalgebra::center(&duel.covers[u].center, &duel.covers[v].center);
    let reach = |at: &usize| (away(&duel.regions[*at], &middle) - middle).norm();
    let outermost =
        (0..duel.regions.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(u);
    let outside = away(&duel.regions[outermost], &middle);
    for (from, kept) in [(middle, None), (outside, Some(outermost))] {
        budget.spend(400 * duel.regions.len())?;
        let mut points: Vec<Point> =
            duel.regions.iter().map(|region| away(region, &from)).collect();
        kept.into_iter().for_each(|region| points[region] = outside);
        let needed = SpanningTree::minimum(&points, Metric::L2)?.bottleneck();
        if needed > duel.needed {
            (duel.needed, duel.points) = (needed, points);
        }
    }
    Ok(())
}

/// Pulls apart the two sides of each of the tree's longest edges.
pub(super) fn stretch_cuts(
    duel: &mut Duel,
    frontier: &Frontier,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let bridges = &frontier.bridges;
    for cut in (0..bridges.len()).rev().take(CUTS) {
        let others = bridges[..cut].iter().chain(&bridges[cut + 1..]).copied();
        let side = smaller_side(frontier.members.len(), others, bridges[cut]);
        let start = frontier.regions.iter().map(|&region| duel.covers[region].center).collect();
        stretch(duel, frontier, &side, start, rng, budget)?;
        if duel.is_settled() {
            break;
        }
    }
    Ok(())
}

/// Moves each point at a cut in turn away from those across, and keeps the result if it is the hardest.
pub(super) fn stretch(
    duel: &mut Duel,
    frontier: &Frontier,
    side: &[usize],
    mut points: Vec<Point>,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let mut across: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for [u, v] in frontier.crossings(side) {
        across.entry(u).or_default().push(v);
        across.entry(v).or_default().push(u);
    }
    let mut stride = 1.0;
    for sweep in 0..SWEEPS {
        let (least, _) = frontier.closest(frontier.crossings(side), |at| points[at]);
        if least > duel.needed {
            duel.needed = least;
            frontier.regions.iter().zip(&points).for_each(|(&at, point)| duel.points[at] = *point);
        } else if sweep == SWEEPS / 4 && least < 0.97 * duel.needed {
            break;
        }
        if duel.is_settled() {
            break;
        }
        budget.spend(points.len())?;
        for (&mover, others) in &across {
            budget.spend(600 + 20 * others.len())?;
            let (number, here) = (frontier.regions[mover], points[mover]);
            let region = &duel.regions[number];
            let distance = |at: &Point, other: usize| (at - points[other]).norm_squared();
            let room =
                |at: &Point| others.iter().map(|&o| distance(at, o)).fold(f64::MAX, f64::min);
            let nearest =
                others.iter().min_by(|&&a, &&b| distance(&here, a).total_cmp(&distance(&here, b)));
            let step = stride * 4.0 * duel.covers[number].radius;
            let mut nudged = || here + Vector2::new(rng.f64() - 0.5, rng.f64() - 0.5) * step;
            let nudges = [(); 4].map(|()| region.nearest(&nudged().map(snap)));
            let flight = nearest.map(|&other| away(region, &points[other]));
            let options = nudges.into_iter().chain(flight).chain([here]);
            points[mover] = options.max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(here);
        }
        stride *= 0.85;
    }
    Ok(())
}
