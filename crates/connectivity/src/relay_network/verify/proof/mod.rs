//! The rules of a [`Proof`]. They know nothing of blocks, or of where relays are best placed.
//!
//! # The root
//!
//! Take a network whose links are all shorter than the range. Moving each relay to the nearest place in the box around
//! the points lengthens no link, in any of the metrics. Relays that the network does not use stand anywhere in that
//! box, without links. Nothing below needs relays to be at different places.
//!
//! # Crossing a gap
//!
//! Both sides of a gap have a point, so a path joins them without the node that fails. Wherever the relays are
//! counted, one of its links leads from inside to outside. That is no link between two points.
//!
//! # Forces
//!
//! Let link i lead from yᵢ to xᵢ, and have the force fᵢ, of dual length |fᵢ|. By Hölder's inequality the longest link is
//! at least Σ fᵢ · (xᵢ − yᵢ) / Σ |fᵢ|. Write each relay as the middle of its box plus an offset. The sum then has a term
//! for each link between middles and points, where the point is taken that makes it least. And it has the product of
//! each offset with the `residue` of the forces on that relay, which the size of the box limits.

use geonetopt_api::Sense;
use geonetopt_api::proof::{Branch, Flaw, Meter, Rules};
use geonetopt_geom_core::limits::{check_coordinates, check_length, check_subset};
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Metric, Point, Rect};

use super::Violation;
use super::links::{Link, Targets, halves};
use crate::relay_network::proof::{Gap, Leaf, Side, Split};
use crate::relay_network::{Proof, RelayNetwork};

/// The work of measuring a gap, for each point. It also limits the memory of all gaps to some 100 MB.
const GAP_WORK: usize = 128;

/// The work of a force, apart from the search for its point.
const FORCE_WORK: usize = 32;

pub(super) fn bound(instance: &RelayNetwork, proof: &Proof) -> Result<f64, Violation> {
    let mut meter = Meter::default();
    let mut rules = Replay::new(instance, proof, &mut meter)?;
    Ok(proof.steps.replay_within(&mut rules, &mut meter)?.clamp(0.0, rules.targets.range))
}

/// Checks that both sides of a gap have points, and that no link joins them.
fn confirm(instance: &RelayNetwork, gap: &Gap, range: f64, meter: &mut Meter) -> Result<(), Flaw> {
    const MALFORMED: Flaw = Flaw::Invalid("a gap names a point twice, or one that does not exist");
    let count = instance.points().len();
    meter.charge(GAP_WORK * count)?;
    let inside = check_subset("side", &gap.side, count).map_err(|_| MALFORMED)?;
    if gap.vertex.is_some_and(|vertex| inside.get(vertex) != Some(&false)) {
        return Err(MALFORMED);
    }
    let mut work = 0;
    let width = super::gap(instance, &inside, gap.vertex, &mut work).map_err(|_| MALFORMED)?;
    meter.charge(work)?;
    Flaw::unless(width > 0.0 && width >= range, "a gap is narrower than the range")
}

struct Replay<'a> {
    instance: &'a RelayNetwork,
    gaps: &'a [Gap],
    targets: Targets,
    /// The box around the points.
    frame: Rect,
}

/// The link that the split at some depth requires.
fn link(path: &[Branch<Split>], depth: usize) -> Result<Link, Flaw> {
    match path.get(depth) {
        Some(Branch { split: Split::Cross { gap, relays }, part, .. }) => {
            Ok(Link::across(*gap, relays)[*part])
        }
        _ => Err(Flaw::Invalid("it uses a link that its case may lack")),
    }
}

impl<'a> Replay<'a> {
    fn new(
        instance: &'a RelayNetwork,
        proof: &'a Proof,
        meter: &mut Meter,
    ) -> Result<Self, Violation> {
        let range = check_length(proof.range).map_err(|fault| fault.at("range"))?;
        let mut targets = Targets::new(instance, range)?;
        for gap in &proof.gaps {
            confirm(instance, gap, range, meter).map_err(|flaw| flaw.at(0))?;
            targets.push(gap);
        }
        let frame = Rect::around(instance.points()).unwrap_or(Rect::at(Point::origin()));
        Ok(Self { instance, gaps: &proof.gaps, targets, frame })
    }

    fn bound_by_forces(
        &mut self,
        path: &[Branch<Split>],
        areas: &[Rect; 2],
        forces: &[(usize, [f64; 2])],
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        let middles = areas.map(|area| area.center());
        let widths = areas.map(|area| (area.max - area.min).max());
        let (mut sum, mut weight, mut size) = (0.0, 0.0, 0.0);
        let mut residues = [Vector2::zeros(); 2];
        for &(depth, force) in forces {
            meter.charge(FORCE_WORK + std::mem::take(&mut self.targets.work))?;
            // Within these limits nothing overflows, and a dual length does not underflow.
            Flaw::unless(check_coordinates(&force).is_ok(), "a force is too small or too large")?;
            let force = Vector2::from(force);
            // Along either axis, no middle is farther than `extent` from its relay or from the link's other end.
            let (relay, product, extent) = match link(path, depth)? {
                Link::ToPoints(relay, target) => {
                    let product = self.targets.least_product(target, &areas[relay], force);
                    (relay, product, widths[relay] + self.targets.range)
                }
                Link::BetweenRelays => {
                    residues[1] -= force;
                    let apart = middles[0] - middles[1];
                    (0, force.dot(&apart), widths[0] + widths[1] + apart.amax())
                }
            };
            residues[relay] += force;
            sum += product;
            weight += self.instance.metric().dual().distance(&force.into(), &Point::origin());
            size += force.abs().sum() * extent;
        }
        for ((area, middle), residue) in areas.iter().zip(middles).zip(residues) {
            sum -= residue.abs().dot(&(area.max - middle).sup(&(middle - area.min)));
        }
        Flaw::unless(weight > 0.0, "it has no force")?;
        // A force is in at most three terms, whose magnitudes add up to three times its share of `size`. Each term
        // passes through one sum for each force and a few more operations, which err by half an epsilon or underflow.
        let rounding = 2.0 * (forces.len() + 8) as f64 * f64::EPSILON;
        // The exponent of the dual norm is rounded too, which moves a length by less than its own error.
        let weight = weight * (1.0 + rounding + 2.0 * Metric::error(2));
        Ok((sum - rounding * size - f64::MIN_POSITIVE) / weight)
    }
}

impl Rules for Replay<'_> {
    type Split = Split;
    type Leaf = Leaf;
    const SENSE: Sense = Sense::Minimize;

    fn parts(&mut self, _: &[Branch<Split>], split: &Split, _: &mut Meter) -> Result<usize, Flaw> {
        let count = self.instance.max_relays();
        Flaw::unless(count <= 2, "the instance allows more than two relays")?;
        match split {
            Split::Halve(relay) => {
                Flaw::unless(*relay < count, "there is no such relay").map(|()| 2)
            }
            Split::Cross { gap: number, relays } => {
                let gap = self.gaps.get(*number).ok_or(Flaw::Invalid("there is no such gap"))?;
                Flaw::unless(relays.len() == count, "it does not give each relay a side")?;
                let failed = relays.iter().filter(|&&side| side == Side::Failed).count();
                let failed = failed + usize::from(gap.vertex.is_some());
                Flaw::unless(failed <= 1, "more than one node fails")?;
                Ok(Link::across(*number, relays).len())
            }
        }
    }

    fn bound(
        &mut self,
        path: &[Branch<Split>],
        leaf: &Leaf,
        meter: &mut Meter,
    ) -> Result<f64, Flaw> {
        meter.charge(std::mem::take(&mut self.targets.work))?;
        let mut areas = [self.frame; 2];
        for branch in path {
            if let Split::Halve(relay) = *branch.split {
                areas[relay] = halves(&areas[relay])[branch.part];
            }
        }
        match leaf {
            Leaf::Forces(forces) => self.bound_by_forces(path, &areas, forces, meter),
            Leaf::TooFar(depth) => match link(path, *depth)? {
                Link::ToPoints(relay, target)
                    if !self.targets.is_in_range(target, &areas[relay]) =>
                {
                    Ok(f64::INFINITY)
                }
                _ => Err(Flaw::Invalid("its link is not out of range")),
            },
        }
    }
}

#[cfg(test)]
mod tests;
