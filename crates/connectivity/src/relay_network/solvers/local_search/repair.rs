//! Making a network 2-connected at a fixed range, with few relays.

use fastrand::Rng;
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::{Point, enclosing_ball};
use geonetopt_graph_algos::BlockCutForest;

use super::stage::{Relay, Sketch, Stage};
use crate::relay_network::solvers::beads;
use crate::relay_network::solvers::pieces::{Piece, demand};

/// The most nodes of a piece from which ways out are measured.
const SOURCES: usize = 24;

/// How many chains, and how many relays that serve three blocks, compete for each step.
const OPTIONS: usize = 3;

/// A chain competes only if it is less than this many times as long as the shortest.
const FAR: f64 = 16.0;

/// How many relays around a change are tested for whether they are still needed.
const NEARBY: usize = 8;

/// The shortest way from a piece to one other block.
#[derive(Clone, Copy)]
struct Way {
    ends: [Point; 2],
    length: f64,
    /// Whether that block is a piece too.
    mutual: bool,
}

impl Stage<'_> {
    /// The demand that these relays leave unmet.
    fn lack(&self, relays: &[Relay], budget: &mut Budget) -> Result<usize, SolveError> {
        Ok(demand(&Piece::all(&self.sketch(relays, budget)?.blocks(budget)?)))
    }

    /// Adds relays until the network is 2-connected. Tells whether `most` were enough.
    pub(in crate::relay_network) fn repair(
        &self,
        relays: &mut Vec<Relay>,
        most: usize,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Result<bool, SolveError> {
        // What a step is worth that only merges blocks. A low value closes rings, and a high one
        // doubles chains.
        let merging = rng.f64().powi(2);
        loop {
            let sketch = self.sketch(relays, budget)?;
            let forest = sketch.blocks(budget)?;
            let pieces = Piece::all(&forest);
            let drawn = [rng.choice(&pieces), rng.choice(&pieces)].into_iter().flatten();
            let Some(piece) = drawn.min_by_key(|piece| piece.inside.len()) else { return Ok(true) };
            budget.spend(2 * SOURCES.min(piece.inside.len()) * sketch.places.len())?;
            let ways = self.ways_out(&sketch, &forest, &pieces, piece, rng);

            let (count, mut best) = (relays.len(), None);
            for places in self.options(&ways, rng)? {
                relays.extend(self.anchor(&places, budget)?);
                let left = self.lack(relays, budget)?;
                let gain = demand(&pieces) as f64 - left as f64 + merging + 0.01;
                let worth = gain / places.len() as f64 * (1.0 + 0.3 * rng.f64());
                let added = relays.split_off(count);
                if best.as_ref().is_none_or(|(best, _)| worth > *best) {
                    best = Some((worth, added));
                }
            }
            let Some((_, added)) = best else { return Ok(false) };
            relays.extend(added);
            if relays.len() > most {
                return Ok(false);
            }
        }
    }

    /// The shortest way to each other block, shortest first.
    fn ways_out(
        &self,
        sketch: &Sketch,
        forest: &BlockCutForest,
        pieces: &[Piece],
        piece: &Piece,
        rng: &mut Rng,
    ) -> Vec<Way> {
        let mut lacking = vec![false; sketch.places.len()];
        pieces.iter().flat_map(|piece| &piece.inside).for_each(|&node| lacking[node] = true);
        let sources = rng.choose_multiple(piece.inside.iter().map(|&u| sketch.places[u]), SOURCES);
        let mut ways = Vec::new();
        for block in forest.blocks().filter(|block| !block.contains(&piece.inside[0])) {
            let targets = block.iter().filter(|&&node| Some(node) != piece.hinge);
            let all = targets.flat_map(|&node| sources.iter().map(move |&from| (from, node)));
            let way = |(from, node): (Point, usize)| Way {
                ends: [from, sketch.places[node]],
                length: self.skeleton.metric.distance(&from, &sketch.places[node]),
                mutual: lacking[node],
            };
            ways.extend(all.map(way).min_by(|a, b| a.length.total_cmp(&b.length)));
        }
        ways.sort_by(|a, b| a.length.total_cmp(&b.length));
        ways.dedup_by_key(|way| way.ends);
        ways
    }

    /// Groups of places that each take one of the ways, or two of them with one relay.
    fn options(&self, ways: &[Way], rng: &mut Rng) -> Result<Vec<Vec<Point>>, SolveError> {
        let metric = self.skeleton.metric;
        let mutual = ways.iter().filter(|way| way.mutual).take(OPTIONS);
        let nearest = ways.iter().take(OPTIONS).filter(|way| !way.mutual);
        let mut options: Vec<Vec<Point>> = Vec::new();
        for way in mutual.chain(nearest) {
            let [from, to] = way.ends;
            if way.length < FAR * ways[0].length.max(self.range) {
                options
                    .extend(beads::chain(from, to, self.range, metric).filter(|c| !c.is_empty()));
            }
        }
        let close = &ways[..ways.partition_point(|way| way.length <= 2.0 * self.range)];
        for _ in (0..OPTIONS).filter(|_| close.len() > 1) {
            let two = rng.choose_multiple(close, 2);
            let ball = enclosing_ball(&[two[0].ends[0], two[0].ends[1], two[1].ends[1]], metric)?;
            options.extend(ball.filter(|ball| ball.radius <= self.range).map(|b| vec![b.center]));
        }
        Ok(options)
    }

    /// Removes groups of relays and repairs the network, until `enough` are left or the rounds are over.
    pub(in crate::relay_network) fn economize(
        &self,
        relays: &mut Vec<Relay>,
        enough: usize,
        rounds: usize,
        rng: &mut Rng,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        self.prune(relays, None, budget)?;
        for _ in 0..rounds {
            if relays.len() <= enough {
                break;
            }
            let center = relays[rng.usize(..relays.len())].at;
            let mut trial = relays.clone();
            self.sort_toward(&mut trial, &center);
            let size = if rng.u8(..8) == 0 { trial.len().min(64) } else { trial.len().min(6) };
            trial.truncate(trial.len() - rng.usize(1..=size));
            self.prune(&mut trial, Some(center), budget)?;
            if self.repair(&mut trial, relays.len() + 2, rng, budget)? {
                self.prune(&mut trial, Some(center), budget)?;
                if trial.len() <= relays.len() {
                    *relays = trial;
                }
            }
        }
        Ok(())
    }

    /// Puts the relays nearest to `center` last.
    fn sort_toward(&self, relays: &mut [Relay], center: &Point) {
        let distance = |relay: &Relay| self.skeleton.metric.distance(center, &relay.at);
        relays.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
    }

    /// Drops the relays without which the demand is no greater: all of them, or those around a place.
    fn prune(
        &self,
        relays: &mut Vec<Relay>,
        around: Option<Point>,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let mut first = 0;
        if let Some(center) = around {
            self.sort_toward(relays, &center);
            first = relays.len().saturating_sub(NEARBY);
        }
        let allowed = self.lack(relays, budget)?;
        for place in (first..relays.len()).rev() {
            let mut fewer = relays.clone();
            fewer.remove(place);
            if self.lack(&fewer, budget)? <= allowed {
                *relays = fewer;
            }
        }
        Ok(())
    }
}
