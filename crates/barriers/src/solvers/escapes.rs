//! Sets of disks that every barrier must draw from, found by closing in on an escape path.
//!
//! Take as many disks as leave two or three terminals in one face. All others are *refused*, and a barrier needs one
//! of those, or with three terminals two. The checker's module `verify::proof` states the inequalities.

use geonetopt_api::InputError;
use geonetopt_api::proof::Inequality;
use geonetopt_geom_core::{Delaunay, Disk, Point, crosses_ray};
use geonetopt_graph_algos::Graph;

use super::Field;
use crate::instance::Goal;
use crate::proof::{Cut, Escape};

/// Up to this many points, all pairs count as near.
const FEW_POINTS: usize = 6;

/// The goals that are listed, or else the pairs of neighbouring points.
pub(super) fn near_goals(field: &Field) -> Result<Vec<Goal>, InputError> {
    let instance = field.instance;
    if instance.pairs().is_some() || instance.points().len() <= FEW_POINTS {
        return Ok(instance.goals().collect());
    }
    Ok(Delaunay::new(instance.points())?.edges().iter().copied().map(Goal::pair).collect())
}

/// Two or three places that are all to be separated: a point, another or the outside, and perhaps a third.
pub(super) struct Terminals {
    /// The three places, where `None` is the outside. Without a third, the first is repeated.
    places: [Option<Point>; 3],
    /// For each disk, bit i tells whether its centre is above place i.
    above: Vec<u8>,
    /// For each disk, the pairs that it separates by holding a point: bits for 0–1, 0–2 and 1–2.
    held: Vec<u8>,
    goal: Goal,
    third: Option<usize>,
}

impl Terminals {
    pub(super) fn new(field: &Field, goal: Goal, third: Option<usize>) -> Self {
        let (disks, points) = (field.instance.disks(), field.instance.points());
        let terminals = [Some(goal.point), goal.other, third.or(Some(goal.point))];
        let places = terminals.map(|point| point.map(|point| points[point]));
        let above = |disk: &Disk| {
            let [a, b, c] = places.map(|at| u8::from(at.is_some_and(|at| disk.center.y > at.y)));
            a | b << 1 | c << 2
        };
        let mut held = vec![0; disks.len()];
        for (place, pairs) in terminals.into_iter().zip([0b011, 0b101, 0b110]) {
            let holders = place.into_iter().flat_map(|point| field.holders(Goal::outside(point)));
            holders.for_each(|disk| held[disk] |= pairs);
        }
        Self { places, above: disks.iter().map(above).collect(), held, goal, third }
    }

    /// The reason for one of the rows of these terminals.
    pub(super) fn cut(&self, row: &Inequality) -> Cut {
        let (Goal { point: from, other: to }, third) = (self.goal, self.third);
        let disks = row.terms.iter().map(|&(disk, _)| disk).collect();
        Cut::Escape(Escape { from, to, third, disks })
    }

    /// Takes the disks in this order, but refuses those that would separate any two places.
    ///
    /// Any order gives a valid row, and decides only how strong it is. Returns that row, and the share by which
    /// the values fall short of it.
    pub(super) fn row(
        &self,
        disks: &[Disk],
        contacts: &Graph,
        order: &[usize],
        values: &[f64],
    ) -> (Inequality, f64) {
        let (mut taken, mut refused) = (ParityForest(vec![None; disks.len()]), Vec::new());
        let mut components = Components::new();
        for &disk in order {
            if self.held[disk] == 0
                && self.separated(disks, contacts, &mut taken, disk, &mut components) == 0
            {
                taken.add(disk, &components);
            } else {
                refused.push(disk);
            }
        }
        refused.sort_unstable();
        let mut cuts_twice = |disk: usize| {
            self.third.is_some()
                && (self.held[disk]
                    | self.separated(disks, contacts, &mut taken, disk, &mut components))
                    == 0b111
        };
        let terms: Vec<_> =
            refused.into_iter().map(|disk| (disk, 1.0 + f64::from(cuts_twice(disk)))).collect();
        let least = 1.0 + f64::from(self.third.is_some());
        let sum: f64 = terms.iter().map(|&(disk, weight)| weight * values[disk]).sum();
        (Inequality { terms, least }, 1.0 - sum / least)
    }

    /// The pairs that the loops through one more disk would separate. Such a loop leaves the disk for a
    /// component of the disks taken, and comes back from it by another step. Lists those `components`.
    fn separated(
        &self,
        disks: &[Disk],
        contacts: &Graph,
        taken: &mut ParityForest,
        disk: usize,
        components: &mut Components,
    ) -> u8 {
        components.clear();
        let mut pairs = 0;
        for other in contacts.neighbors(disk) {
            let Some((root, parity)) = taken.find(other) else { continue };
            let parity = parity ^ self.parity(disks, disk, other);
            match components.iter().find(|(known, _)| *known == root) {
                Some((_, first)) => pairs |= [0, 0b101, 0b110, 0b011][usize::from(first ^ parity)],
                None => components.push((root, parity)),
            }
        }
        pairs
    }

    /// Bit i tells whether a step crosses the ray from just one of place 0 and place i + 1. It is worked out
    /// each time, as a table for each set of terminals would take gigabytes where thousands of disks all touch.
    fn parity(&self, disks: &[Disk], u: usize, v: usize) -> u8 {
        if self.above[u] == self.above[v] {
            return 0;
        }
        let crosses = |at: Point| crosses_ray(&disks[u].center, &disks[v].center, &at);
        let [a, b, c] = self.places.map(|place| u8::from(place.is_some_and(crosses)));
        (a ^ b) | (a ^ c) << 1
    }
}

/// The roots of the components that a disk touches, each with the parity of a way from the disk to it.
type Components = smallvec::SmallVec<[(usize, u8); 8]>;

/// A union-find of the disks taken, each with its parent and the parity of a way to it.
struct ParityForest(Vec<Option<(u32, u8)>>);

impl ParityForest {
    fn find(&mut self, disk: usize) -> Option<(usize, u8)> {
        let (mut at, mut parity) = (disk, 0);
        loop {
            let (parent, step) = self.0[at]?;
            let (grandparent, further) = self.0[parent as usize]?;
            if parent as usize == at {
                return Some((at, parity));
            }
            self.0[at] = Some((grandparent, step ^ further));
            (at, parity) = (grandparent as usize, parity ^ step ^ further);
        }
    }

    /// Takes a disk, and joins it and the components that it touches under the first one's root.
    fn add(&mut self, disk: usize, components: &Components) {
        let (root, own) = components.first().copied().unwrap_or((disk, 0));
        self.0[disk] = Some((root as u32, own));
        components
            .iter()
            .for_each(|&(other, parity)| self.0[other] = Some((root as u32, own ^ parity)));
    }
}
