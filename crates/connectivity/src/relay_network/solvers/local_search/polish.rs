//! Moving relays to shorten their longest link.

use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::{Point, enclosing_ball};

use super::stage::{Relay, Sketch, Stage};
use crate::relay_network::solvers::Design;

/// How often the links are chosen anew.
const PASSES: usize = 3;

/// The most sweeps over the relays for one choice of links.
const SWEEPS: usize = 400;

impl Stage<'_> {
    /// A design from relays that make the network 2-connected. Its links are within the stage's range.
    pub(in crate::relay_network) fn polish(
        &self,
        relays: &[Relay],
        budget: &mut Budget,
    ) -> Result<Design, SolveError> {
        let mut sketch = self.sketch(relays, budget)?;
        let count = relays.len();
        for pass in 0..PASSES {
            if pass > 0 {
                let relays = self.anchor(&sketch.places[sketch.places.len() - count..], budget)?;
                sketch = self.sketch(&relays, budget)?;
            }
            self.thin(&mut sketch, budget)?;
            self.smooth(&mut sketch, count, budget)?;
        }
        Ok(self.design(&sketch, count))
    }

    /// The design with all of a sketch's links, of whose nodes `count` are relays.
    fn design(&self, sketch: &Sketch, count: usize) -> Design {
        let lengths = sketch.links.iter().map(|&link| self.length(sketch, link));
        Design {
            range: self.range,
            relays: sketch.places[sketch.places.len() - count..].to_vec(),
            edges: sketch.links.iter().map(|link| link.map(|end| sketch.numbers[end])).collect(),
            longest: lengths.fold(self.skeleton.longest_within(self.range), f64::max),
        }
    }

    /// The design with these relays where they are, and every link that they have.
    pub(in crate::relay_network) fn as_placed(
        &self,
        relays: &[Relay],
    ) -> Result<Design, SolveError> {
        Ok(self.design(&self.sketch(relays, &mut Budget::unlimited())?, relays.len()))
    }

    fn length(&self, sketch: &Sketch, [u, v]: [usize; 2]) -> f64 {
        self.skeleton.metric.length(&sketch.places[u], &sketch.places[v])
    }

    /// Drops the links that are not needed, longest first.
    fn thin(&self, sketch: &mut Sketch, budget: &mut Budget) -> Result<(), SolveError> {
        let mut links = std::mem::take(&mut sketch.links);
        links.sort_by_cached_key(|&link| self.length(sketch, link).to_bits());
        let mut degrees = vec![0; sketch.places.len()];
        links.iter().flatten().for_each(|&end| degrees[end] += 1);
        sketch.links = links;
        for place in (0..sketch.links.len()).rev() {
            let link = sketch.links[place];
            // The second end is a relay, which needs two links.
            if degrees[link[1]] <= 2 {
                continue;
            }
            sketch.links.remove(place);
            if sketch.is_sound(budget)? {
                link.iter().for_each(|&end| degrees[end] -= 1);
            } else {
                sketch.links.insert(place, link);
            }
        }
        Ok(())
    }

    /// Moves each relay in turn to the middle of its neighbours.
    fn smooth(
        &self,
        sketch: &mut Sketch,
        count: usize,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let (metric, first) = (self.skeleton.metric, sketch.places.len() - count);
        let mut neighbors = vec![Vec::new(); sketch.places.len()];
        for &[u, v] in &sketch.links {
            neighbors[u].push(v);
            neighbors[v].push(u);
        }
        for _ in 0..SWEEPS {
            budget.spend(100 * count)?;
            let mut moved = false;
            for (relay, neighbors) in neighbors.iter().enumerate().skip(first) {
                let around: Vec<Point> =
                    neighbors.iter().map(|&node| sketch.places[node]).collect();
                let lengths =
                    around.iter().map(|other| metric.length(&sketch.places[relay], other));
                let before = lengths.fold(0.0, f64::max);
                if let Some(ball) = enclosing_ball(&around, metric)?.filter(|b| b.radius < before) {
                    moved |= ball.radius < before * (1.0 - 1e-9);
                    sketch.places[relay] = ball.center;
                }
            }
            if !moved {
                break;
            }
        }
        Ok(())
    }
}
