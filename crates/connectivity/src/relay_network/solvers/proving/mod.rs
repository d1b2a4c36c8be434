//! The search for a [`Proof`], for one or two relays.
//!
//! A case is a list of links that its networks have. The search tries to [place](placing) the relays so that those
//! links are in range. If that fails, the attempt is the proof of the case. Otherwise the places give a network that is
//! better than the optimum, and so has a weak spot. The case is split by which link crosses the gap there. The places
//! have none of those links, so no split comes twice.
//!
//! The range is fixed, so a search that is not through proves nothing. It therefore lists its steps as it goes, depth
//! first, and needs no [`Record`](geonetopt_api::skeleton::Record).

mod placing;

use geonetopt_api::proof::{self, MAX_STEPS, ProofStep};
use geonetopt_api::skeleton::tolerance;
use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::{Entry, Point, Rect};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{BlockCutForest, Edge, Graph};

use super::end_blocks::EndBlock;
use super::proximity::WORK_PER_EDGE;
use super::{Incumbent, MAX_RELAYS, ProximityGraph};
use crate::relay_network::proof::{Gap, Leaf, Side, Split};
use crate::relay_network::verify::{Link, Targets};
use crate::relay_network::{Proof, RelayNetwork, Witness};

/// Places are accepted with links that pass the range by this share. So a case whose best places are just at the
/// range needs no decision. It keeps them below the optimum, as the best network is within 10⁻⁷ of that.
const SLACK: f64 = 0.4 * tolerance::PRUNING;

/// The work that checking a gap takes, for each point. It is charged too, so that the limits leave time for it.
const GAP_WORK: usize = 32;

pub(super) fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<Witness>, SolveError> {
    let range = best.cutoff();
    let Some(proof) = refute(best.instance, range, budget)? else { return Ok(None) };
    best.claim_searched(range);
    Ok(Some(Witness::Proof(proof)))
}

/// A proof that no network has all its links shorter than `range`, if the search finds one.
pub(super) fn refute(
    instance: &RelayNetwork,
    range: f64,
    budget: &mut Budget,
) -> Result<Option<Proof>, SolveError> {
    let frame = Rect::around(instance.points());
    let (Some(frame), 1..=MAX_RELAYS) = (frame, instance.max_relays()) else { return Ok(None) };
    let accepted = range * (1.0 + SLACK);
    let edges =
        ProximityGraph::new(instance.points(), instance.metric(), budget)?.numbered(accepted);
    let (targets, gaps, steps) = (Targets::new(instance, range)?, Vec::new(), Vec::new());
    let mut search = Search { instance, frame, accepted, edges, targets, gaps, steps };
    if !search.run(budget)? {
        return Ok(None);
    }
    let steps = proof::Proof { steps: search.steps };
    Ok(Some(Proof { range, gaps: search.gaps, steps }))
}

struct Search<'a> {
    instance: &'a RelayNetwork,
    /// The box around the points.
    frame: Rect,
    /// The length up to which links are accepted.
    accepted: f64,
    /// The proximity graph's links up to that length.
    edges: Vec<Edge>,
    targets: Targets,
    gaps: Vec<Gap>,
    steps: Vec<ProofStep<Split, Leaf>>,
}

/// The place of each relay that has a link.
type Places = [Option<Point>; MAX_RELAYS];

impl Search<'_> {
    /// Lists the steps of all cases. Tells whether it has found each to be empty.
    fn run(&mut self, budget: &mut Budget) -> Result<bool, SolveError> {
        // Each case has its links by depth, and places that serve all but the last.
        let mut pending: Vec<(Vec<Link>, Places)> = vec![(Vec::new(), [None; MAX_RELAYS])];
        while let Some((links, mut places)) = pending.pop() {
            if !links.is_empty() && !self.place(&links, &mut places, budget)? {
                continue;
            }
            let Some((gap, relays)) = self.weak_spot(&places, budget)? else { return Ok(false) };
            let known = self.gaps.iter().position(|known| *known == gap);
            let number = known.unwrap_or(self.gaps.len());
            if known.is_none() {
                budget.spend(GAP_WORK * self.instance.points().len())?;
                self.targets.push(&gap);
                self.gaps.push(gap);
            }
            let parts = Link::across(number, &relays).into_iter().rev();
            pending.extend(parts.map(|link| ([&links[..], &[link]].concat(), places)));
            self.push(ProofStep::Split(Split::Cross { gap: number, relays }))?;
        }
        Ok(true)
    }

    fn push(&mut self, step: ProofStep<Split, Leaf>) -> Result<(), SolveError> {
        if self.steps.len() == MAX_STEPS {
            return Err(SolveError::TooLarge { what: "steps of a proof", limit: MAX_STEPS });
        }
        self.steps.push(step);
        Ok(())
    }

    /// A gap that no link crosses with the relays at these places, and the side of each relay. The failure of a relay
    /// leaves the fewest parts, and is tried first. Then come the leaf blocks, whose few points say most about a place.
    fn weak_spot(
        &self,
        places: &Places,
        budget: &mut Budget,
    ) -> Result<Option<(Gap, Vec<Side>)>, SolveError> {
        let (count, metric) = (self.instance.points().len(), self.instance.metric());
        let (nodes, mut edges) = (count + self.instance.max_relays(), self.edges.clone());
        for (relay, place) in (count..).zip(places).filter_map(|(relay, at)| Some((relay, (*at)?)))
        {
            let link = |entry: &Entry| edges.push([entry.index, relay]);
            self.targets.index.for_each_within(&place, self.accepted, metric, link);
        }
        if let [Some(a), Some(b)] = places {
            edges.extend(metric.within(a, b, self.accepted).then_some([count, count + 1]));
        }
        budget.spend(WORK_PER_EDGE * (nodes + edges.len()))?;
        let forest = BlockCutForest::new(&Graph::new(nodes, edges.iter().copied())?);
        let of_leaves = EndBlock::all(&forest).into_iter().filter_map(|end| end.cut_vertex);
        for failed in (count..nodes).chain(of_leaves).chain(forest.cut_vertices()) {
            budget.spend(nodes + edges.len())?;
            let mut sets = UnionFind::<usize>::new(nodes);
            let alive = edges.iter().filter(|edge| !edge.contains(&failed));
            alive.for_each(|&[u, v]| _ = sets.union(u, v));
            let (labels, mut sizes) = (sets.into_labeling(), vec![0; nodes]);
            (0..count).filter(|&point| point != failed).for_each(|point| sizes[labels[point]] += 1);
            let parts = || (0..nodes).filter(|&label| sizes[label] > 0);
            if let Some(least) = parts().nth(1).and(parts().min_by_key(|&label| sizes[label])) {
                let side_of = |relay: usize| match labels[relay] {
                    _ if relay == failed => Side::Failed,
                    label if label == least => Side::Inside,
                    _ => Side::Outside,
                };
                let side = (0..count).filter(|&point| labels[point] == least).collect();
                let gap = Gap { side, vertex: (failed < count).then_some(failed) };
                return Ok(Some((gap, (count..nodes).map(side_of).collect())));
            }
        }
        Ok(None)
    }
}
