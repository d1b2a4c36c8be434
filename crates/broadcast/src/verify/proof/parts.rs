//! The subproblems of a proof's parts.
//!
//! Take a reduced set, make every relay outside one part active, and contract each component of those to a node.
//! That keeps the set connected, and makes no message later. A component next to the part must be listed as a
//! terminal, by a node that is in every reduced set, so the result holds all terminals. The part's demands are those
//! of its nodes that are near no relay outside. So what the set has within the part solves the subproblem.
//!
//! The relays of each other part are joined as if they were connected, which can only make the subproblem easier.

use geonetopt_api::proof::Meter;
use geonetopt_api::{Fault, InputError};
use geonetopt_graph_algos::Graph;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::proof::Part;
use crate::sets::{members, near};
use crate::subproblem::{Hints, Subproblem};
use crate::verify::Violation;
use crate::verify::replay::Replay;

pub(super) struct Parts<'a> {
    replay: &'a Replay<'a>,
    listed: &'a [Part],
    max_hops: Option<usize>,
    /// For each node that is listed, its part and its number in that part's subproblem.
    places: Vec<Option<(usize, usize)>>,
    /// For each relay its *piece*: the number of its part, or a higher one for its component among the relays of no
    /// part. And the pairs of pieces that are linked.
    pieces: Vec<usize>,
    piece_count: usize,
    links: Vec<[usize; 2]>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(
        replay: &'a Replay,
        parts: &'a [Part],
        max_hops: Option<usize>,
    ) -> Result<Self, InputError> {
        let Replay { graph, is_relay, .. } = replay;
        let mut places = vec![None; graph.node_count()];
        for (number, part) in parts.iter().enumerate() {
            for (place, &node) in (part.terminals.len()..).zip(&part.nodes) {
                let node = replay.number(node).map_err(|fault| fault.at_index("parts", number))?;
                if places[node].replace((number, place)).is_some() {
                    return Err(
                        Fault::Needs("nodes that are listed only once").at_index("parts", number)
                    );
                }
            }
        }
        let mut pieces: Vec<usize> =
            places.iter().map(|place| place.map_or(usize::MAX, |place| place.0)).collect();
        let mut piece_count = parts.len();
        for first in members(is_relay) {
            let mut pending = Vec::from_iter((pieces[first] == usize::MAX).then_some(first));
            piece_count += pending.len();
            while let Some(node) = pending.pop() {
                if is_relay[node] && pieces[node] == usize::MAX {
                    pieces[node] = piece_count - 1;
                    pending.extend(graph.neighbors(node));
                }
            }
        }
        let links =
            graph.edges().filter(|&[u, v]| is_relay[u] && is_relay[v] && pieces[u] != pieces[v]);
        let mut links: Vec<[usize; 2]> = links.map(|edge| edge.map(|node| pieces[node])).collect();
        links.sort_unstable();
        links.dedup();
        Ok(Self { replay, listed: parts, max_hops, places, pieces, piece_count, links })
    }

    pub(super) fn subproblem(
        &self,
        number: usize,
        meter: &mut Meter,
    ) -> Result<Subproblem, Violation> {
        let (replay, Part { terminals, nodes, .. }) = (self.replay, &self.listed[number]);
        let here = |fault: Fault| fault.at_index("parts", number);
        meter.charge(self.piece_count + self.links.len()).map_err(|flaw| flaw.at(0))?;
        let mut outside = UnionFind::<usize>::new(self.piece_count);
        self.links
            .iter()
            .filter(|link| !link.contains(&number))
            .for_each(|&[a, b]| _ = outside.union(a, b));

        // Under a hop limit, a forced node other than the source may hear too late to be in a reduced set.
        let is_sure = |node: usize| {
            replay.is_relay[node]
                && replay.is_forced[node]
                && (self.max_hops.is_none() || node == replay.anchor)
        };
        let mut terminal_of = vec![None; self.piece_count];
        for (terminal, &node) in terminals.iter().enumerate() {
            let node = replay.number(node).map_err(here)?;
            let is_outside = is_sure(node) && self.pieces[node] != number;
            if !is_outside
                || terminal_of[outside.find(self.pieces[node])].replace(terminal).is_some()
            {
                return Err(
                    here(Fault::Needs("terminals that are forced, outside it and apart")).into()
                );
            }
        }

        let (mut costs, mut edges) = (vec![0.0; terminals.len()], Vec::new());
        let (mut candidates, mut demands) =
            (vec![true; terminals.len()], vec![false; terminals.len()]);
        for (place, &node) in (terminals.len()..).zip(nodes) {
            let node = replay.number(node).map_err(here)?;
            let is_outside = |other: usize| replay.is_relay[other] && self.pieces[other] != number;
            costs.push(replay.extra_cost(node));
            candidates.push(replay.is_relay[node]);
            demands.push(replay.is_demand[node] && !near(&replay.graph, node).any(is_outside));
            for other in replay.graph.neighbors(node).filter(|_| replay.is_relay[node]) {
                let end = if is_outside(other) {
                    let unlisted = || here(Fault::Needs("a terminal for every relay next to it"));
                    Some(terminal_of[outside.find(self.pieces[other])].ok_or_else(unlisted)?)
                } else {
                    self.places[other].filter(|place| place.0 == number).map(|place| place.1)
                };
                edges.extend(end.map(|end| [place, end]));
            }
        }
        Ok(Subproblem {
            graph: Graph::new(costs.len(), edges)?,
            terminals: terminals.len(),
            costs,
            candidates,
            demands,
            max_hops: self.max_hops.filter(|_| !terminals.is_empty()),
            originals: [&terminals[..], nodes].concat(),
            hints: Hints::default(),
        })
    }
}
