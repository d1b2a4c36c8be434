//! What [`Rings`] prove.
//!
//! The union of a barrier's disks shrinks to a plane graph on their centres, with edges between touching disks
//! (Edelsbrunner, *The union of balls and its dual shape*). Keep a least part of that graph that separates the f
//! points. It has f faces, and no vertex of degree below 2. The border of each bounded face has a *ring*: a simple loop
//! that goes counterclockwise around the face's point, with the face on its left. So no two rings take a step in one
//! direction.
//!
//! For each disk d, Σₚ `share`ₚᵈ + `rest`ᵈ ≤ costᵈ, and `rest`ᵈ ≤ `common`. For point p, the step from u to v weighs
//!
//! (`share`ₚᵘ + `share`ₚᵛ) / 2 + (`rest`ᵘ + `rest`ᵛ) (1 + `tilt`ᵘᵛ) / 4, where −1 ≤ `tilt`ᵘᵛ = −`tilt`ᵛᵘ ≤ 1.
//!
//! Add up the weights of the rings. A ring passes a disk once, so each share counts at most once. The two directions of
//! an edge together count half the rest of each end, so a disk of degree g counts at most g / 2 rests. By Euler's
//! formula, the degrees exceed 2 by at most 2 (f − 2) in all. The point of the unbounded face may be any, so
//!
//! cost ≥ Σ `ring`ₚ − max `ring`ₚ − (f − 2) · `common`,
//!
//! where `ring`ₚ is at most the weight of any ring around p.

use geonetopt_api::proof::Meter;
use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::limits::{check_len, check_length, check_subset};
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Disk, DiskIndex, Exact, Point};

use super::{RingSearch, Violation, contacts, is_covered};
use crate::instance::Goal;
use crate::rings::{FULL_DRIFT, PARTS, Payer};
use crate::{Barrier, Rings};

pub(super) fn bound(instance: &Barrier, rings: &Rings) -> Result<f64, Violation> {
    let index = DiskIndex::new(instance.disks())?;
    let points: Vec<usize> = rings.payers.iter().map(|payer| payer.point).collect();
    check_subset("payers", &points, instance.points().len())?;
    for (number, &point) in points.iter().enumerate() {
        let is_asked = |&other: &usize| instance.asks(Goal::pair([point, other]));
        if instance.pairs().is_some() && !points[..number].iter().all(is_asked) {
            return Err(Violation::NotAsked);
        }
        if is_covered(&index, &instance.points()[point]) {
            return Err(Violation::Covered(point));
        }
    }
    let contacts = contacts(instance, &index)?;
    let mut search = RingSearch::new(&index, &contacts, Weights::new(instance, rings)?);
    let (mut meter, mut weights) = (Meter::default(), Vec::new());
    for (number, payer) in rings.payers.iter().enumerate() {
        check_length(payer.limit).map_err(|fault| fault.at("limit").inside("payers", number))?;
        let mut least = payer.limit;
        let mut roots = search.begin(payer, 0).into_iter();
        loop {
            meter.charge(search.take_work()).map_err(|flaw| flaw.at(number))?;
            let Some(root) = roots.next() else { break };
            least = search.through(root, least).unwrap_or(least);
        }
        weights.push(least);
    }
    Ok(total(instance, rings.common, weights))
}

/// What the steps between touching disks weigh, for one point at a time.
#[derive(Clone)]
pub(crate) struct Weights<'a> {
    instance: &'a Barrier,
    nodes: Vec<Node>,
    /// The disks in which the point has a share.
    held: Vec<usize>,
    /// Whether a step can weigh more than its reverse.
    pub is_tilted: bool,
}

/// All that a step's weight takes from one of its disks.
#[derive(Clone)]
struct Node {
    disk: Disk,
    drift: Vector2<f64>,
    share: f64,
    rest: f64,
}

impl<'a> Weights<'a> {
    pub(crate) fn new(instance: &'a Barrier, rings: &Rings) -> Result<Self, InputError> {
        let count = instance.disks().len();
        check_length(rings.common).map_err(|fault| fault.at("common"))?;
        let is_tilted = !rings.drifts.is_empty();
        if is_tilted {
            check_len(rings.drifts.len(), count).map_err(|fault| fault.at("drifts"))?;
        }
        let mut left = vec![PARTS; count];
        for (number, payer) in rings.payers.iter().enumerate() {
            for (place, &(index, parts)) in payer.shares.iter().enumerate() {
                let error = |fault: Fault| fault.at_index("shares", place).inside("payers", number);
                let left =
                    left.get_mut(index).ok_or_else(|| error(Fault::Index { index, count }))?;
                let (found, most) = (usize::from(parts), usize::from(*left));
                *left =
                    left.checked_sub(parts).ok_or_else(|| error(Fault::TooMany { most, found }))?;
            }
        }
        let node = |disk: usize| Node {
            disk: instance.disks()[disk],
            drift: rings
                .drifts
                .get(disk)
                .unwrap_or(&[0; 2])
                .map(|x| f64::from(x) / FULL_DRIFT)
                .into(),
            share: 0.0,
            rest: part(instance, disk, left[disk]).min(rings.common),
        };
        Ok(Self { instance, nodes: (0..count).map(node).collect(), held: Vec::new(), is_tilted })
    }

    pub(super) fn disks(&self) -> &'a [Disk] {
        self.instance.disks()
    }

    /// Takes the shares of another point, and returns where it is.
    pub(super) fn turn_to(&mut self, payer: &Payer) -> Point {
        self.held.drain(..).for_each(|disk| self.nodes[disk].share = 0.0);
        for &(disk, parts) in &payer.shares {
            self.nodes[disk].share = part(self.instance, disk, parts);
            self.held.push(disk);
        }
        self.instance.points()[payer.point]
    }

    /// Rounding is the same for both signs, so the tilts of a step and its reverse add up to exactly zero.
    #[inline]
    pub(super) fn of_step(&self, [u, v]: [usize; 2]) -> f64 {
        let (u, v) = (&self.nodes[u], &self.nodes[v]);
        let tilt = || (u.drift + v.drift).dot(&stride(&u.disk, &v.disk)).clamp(-1.0, 1.0);
        let factor = if self.is_tilted { 1.0 + tilt() } else { 1.0 };
        0.5 * (u.share + v.share) + 0.25 * (u.rest + v.rest) * factor
    }
}

fn part(instance: &Barrier, disk: usize, parts: u16) -> f64 {
    instance.cost(disk) * f64::from(parts) / f64::from(PARTS)
}

/// The way from a disk to one that it touches, in units of their two radii together.
#[inline]
pub(crate) fn stride(from: &Disk, to: &Disk) -> Vector2<f64> {
    (to.center - from.center) * (from.radius + to.radius).max(f64::MIN_POSITIVE).recip()
}

/// The bound, given the weight that a [`RingSearch`] has found for each point's lightest ring.
pub(crate) fn total(instance: &Barrier, common: f64, mut weights: Vec<f64>) -> f64 {
    let junctions = Exact::from(common) * weights.len().saturating_sub(2) as f64;
    weights.sort_by(f64::total_cmp);
    weights.pop();
    // A ring has at most one step for each disk, and each step takes two sums that err by half an epsilon. A step's
    // weight takes fewer than ten roundings.
    let margin = 1.0 - (instance.disks().len() + 10) as f64 * f64::EPSILON;
    (weights.iter().map(|weight| weight * margin).sum::<Exact>() - junctions).round_down()
}
