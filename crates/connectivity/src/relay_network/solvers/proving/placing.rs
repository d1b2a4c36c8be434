//! Places for the relays that have some links, or the steps that prove that there are none.
//!
//! Within given boxes, a [linear program](geonetopt_geom_core::minimax) bounds the longest link from below. Each of its
//! planes is a force on one link, of dual length 1, so the weighted planes are the forces of a leaf. It is exact where
//! each link has one point left that it may lead to. Otherwise a box is halved, which leaves fewer.

use std::collections::BTreeMap;

use geonetopt_api::proof::ProofStep;
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::minimax::{Inequality, minimize, normal};
use geonetopt_geom_core::nalgebra::{SVector, Vector2};
use geonetopt_geom_core::{Point, Rect};

use super::{Places, SLACK, Search};
use crate::relay_network::proof::{Leaf, Split};
use crate::relay_network::verify::{Link, halves};

/// A plane is taken in only if it is violated by this share of the range. It is well below the slack, so that a
/// program that is exact ends with places or with a leaf.
const LEAST_VIOLATION: f64 = 0.1 * SLACK;

/// It must also explain this share of what the links are longer than the program says. Only halving gains the rest.
const WORTHWHILE: f64 = 0.1;

/// The work of a step of the program, apart from its searches.
const PIVOT_WORK: usize = 200;

/// The unknowns are the two relays' offsets from the middles of their boxes, and the longest link, negated.
type Vertex = SVector<f64, 5>;

/// A force, after the depth of its link.
type Force = (usize, Vector2<f64>);

/// What the program says of some boxes.
enum Finding {
    Empty(Leaf),
    Placed([Point; 2]),
    /// This link is too long at the program's solution.
    Open(Link),
}

/// The relays of a link.
fn ends(link: Link) -> [usize; 2] {
    if let Link::ToPoints(relay, _) = link { [relay; 2] } else { [0, 1] }
}

impl Search<'_> {
    /// Moves the relays that the last link concerns to places that serve all links, and tells whether there are any. If
    /// there are none, it has listed the steps of the case.
    pub(super) fn place(
        &mut self,
        links: &[Link],
        places: &mut Places,
        budget: &mut Budget,
    ) -> Result<bool, SolveError> {
        let between = links.iter().find(|link| matches!(link, Link::BetweenRelays));
        let moved = between.or(links.last()).map_or([0, 1], |&link| ends(link));
        let own = links.iter().copied().enumerate().rev();
        let own: Vec<_> = own.filter(|&(_, link)| moved.contains(&ends(link)[0])).collect();

        let area =
            |relay| if moved.contains(&relay) { self.frame } else { Rect::at(self.frame.min) };
        let (mut pending, listed) = (vec![[0, 1].map(area)], self.steps.len());
        while let Some(areas) = pending.pop() {
            match self.examine(&own, &areas, budget)? {
                Finding::Empty(leaf) => self.push(ProofStep::Leaf(leaf))?,
                Finding::Placed(found) => {
                    self.steps.truncate(listed);
                    moved.into_iter().for_each(|relay| places[relay] = Some(found[relay]));
                    return Ok(true);
                }
                Finding::Open(link) => {
                    let [a, b] = ends(link);
                    let width = |relay: usize| (areas[relay].max - areas[relay].min).max();
                    let relay = if width(b) > width(a) { b } else { a };
                    let halves = halves(&areas[relay]);
                    if halves.contains(&areas[relay]) {
                        let limit = f64::MANTISSA_DIGITS as usize;
                        return Err(SolveError::TooLarge { what: "bits in a coordinate", limit });
                    }
                    self.push(ProofStep::Split(Split::Halve(relay)))?;
                    for half in halves.into_iter().rev() {
                        pending.push(if relay == 0 { [half, areas[1]] } else { [areas[0], half] });
                    }
                }
            }
        }
        Ok(false)
    }

    /// Solves the program for some links, each after its depth.
    fn examine(
        &mut self,
        links: &[(usize, Link)],
        areas: &[Rect; 2],
        budget: &mut Budget,
    ) -> Result<Finding, SolveError> {
        budget.spend(std::mem::take(&mut self.targets.work))?;
        for &(depth, link) in links {
            if let Link::ToPoints(relay, target) = link
                && !self.targets.is_in_range(target, &areas[relay])
            {
                return Ok(Finding::Empty(Leaf::TooFar(depth)));
            }
        }
        let [a, b] = areas.map(|area| (area.max - area.center()).sup(&(area.center() - area.min)));
        let (range, mut finding) = (self.targets.range, Finding::Open(links[0].1));
        let minimum = minimize(&Vertex::new(a.x, a.y, b.x, b.y, 0.0), range, |vertex| {
            budget.spend(PIVOT_WORK + std::mem::take(&mut self.targets.work)).ok()?;
            self.violated_plane(links, areas, vertex, &mut finding)
        });
        budget.spend(0)?;
        if minimum.bound < range {
            return Ok(finding);
        }
        let mut forces = BTreeMap::<usize, Vector2<f64>>::new();
        for ((depth, force), weight) in minimum.planes.into_iter().flatten() {
            *forces.entry(depth).or_default() += weight * force;
        }
        let forces = forces.into_iter().map(|(depth, force)| (depth, force.map(snap).into()));
        Ok(Finding::Empty(Leaf::Forces(forces.collect())))
    }

    /// Measures the links at a vertex, for the `finding`. Returns the most violated plane, if it is worth a step.
    fn violated_plane(
        &mut self,
        links: &[(usize, Link)],
        areas: &[Rect; 2],
        vertex: &Vertex,
        finding: &mut Finding,
    ) -> Option<(Inequality<5>, Force)> {
        let (metric, middles) = (self.instance.metric(), areas.map(|area| area.center()));
        let places = [0, 1].map(|at| (middles[at] + vertex.fixed_rows::<2>(2 * at)).map(snap));
        let (stated, mut longest, mut best) = (-vertex[4], 0.0, None);
        let mut greatest = LEAST_VIOLATION * self.targets.range;
        for &(depth, link) in links {
            let [relay, _] = ends(link);
            let from = places[relay];
            let (length, end) = match link {
                Link::BetweenRelays => (metric.distance(&from, &places[1]), places[1]),
                Link::ToPoints(_, target) => {
                    let distance = |rect: &Rect| metric.distance(&from, &rect.nearest(&from));
                    self.targets.least(target, &areas[relay], distance)?
                }
            };
            if length > longest {
                (longest, *finding) = (length, Finding::Open(link));
            }
            // A plane is violated by no more than the length that it lies below.
            if length - stated > greatest {
                let force = normal(from - end, metric);
                let plane = if let Link::ToPoints(_, target) = link {
                    let level = self.targets.least_product(target, &areas[relay], force);
                    Inequality::plane(level, &[(relay, force)])
                } else {
                    let level = force.dot(&(middles[0] - middles[1]));
                    Inequality::plane(level, &[(0, force), (1, -force)])
                };
                if plane.violation(vertex) > greatest {
                    (greatest, best) = (plane.violation(vertex), Some((plane, (depth, force))));
                }
            }
        }
        // The links are found anew, by a test that rounds otherwise. Half of the slack is kept for that.
        if longest <= self.targets.range.midpoint(self.accepted) {
            *finding = Finding::Placed(places);
            return None;
        }
        best.filter(|_| greatest > WORTHWHILE * (longest - stated))
    }
}
