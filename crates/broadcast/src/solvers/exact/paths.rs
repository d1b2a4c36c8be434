//! Finding the cuts that a fractional tree misses.
//!
//! The tree's path to a group is a sequence of arcs, each a [predecessor](Arborescence::predecessors) of the next,
//! that leaves the root and ends where it first enters the group. A *cut* is a set of arcs that meets every such
//! sequence. Cuts are thus the vertex separators of a line graph, and a maximum flow finds the least. They include the
//! usual directed cuts, and are stronger, because a path cannot zigzag among nodes that all hear each other.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::FlowNetwork;

use crate::arborescence::Arborescence;
use crate::sets::LOOKUP_WORK;
use crate::solvers::marks;

/// An arc with less than this is taken as unused. The cuts hold whatever it is.
const UNUSED: f64 = 1e-6;

/// More than any flow that is asked for.
const UNLIMITED: f64 = 2.0;

/// The line graph of the arcs that are used. Node 0 is the root, and the i-th arc leads from node 2i + 1 to 2i + 2.
pub(super) struct Paths<'a> {
    graph: &'a Arborescence<'a>,
    used: Vec<usize>,
    /// For each arc that is used, the node at its end.
    ends: Vec<Option<usize>>,
    flows: FlowNetwork,
}

impl<'a> Paths<'a> {
    pub(super) fn new(
        graph: &'a Arborescence<'a>,
        values: &[f64],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let used: Vec<usize> = (0..values.len()).filter(|&arc| values[arc] > UNUSED).collect();
        let (mut ends, mut links) = (vec![None; values.len()], Vec::new());
        used.iter().enumerate().for_each(|(place, &arc)| ends[arc] = Some(2 * place + 2));
        for (place, &arc) in used.iter().enumerate() {
            let (start, tail) = (2 * place + 1, graph.arcs[arc][0]);
            links.push(([start, start + 1], values[arc]));
            let before = graph.predecessors(arc).filter_map(|before| ends[before]);
            links.extend(
                before.chain((tail == 0).then_some(0)).map(|end| ([end, start], UNLIMITED)),
            );
            budget.spend(LOOKUP_WORK * graph.incoming[tail].len())?;
        }
        Ok(Self { graph, flows: FlowNetwork::new(2 * used.len() + 1, links), used, ends })
    }

    /// A cut of the group whose arcs have less than `least` in all, if there is one.
    ///
    /// Let P be the arcs that lie wholly behind the minimum cut of the flow. None leaves the root. So going back along
    /// any path from the arc that enters the group, some arc is the first that is not in P, and these are listed.
    pub(super) fn cut_below(
        &mut self,
        least: f64,
        group: &[usize],
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let graph = self.graph;
        let inside = marks(graph.nodes.len(), group.iter().copied());
        let mut cut: Vec<usize> = graph.entering(group, &inside).collect();
        let sinks: Vec<usize> = cut.iter().filter_map(|&arc| self.ends[arc]).collect();
        let behind = self.flows.cut_below(least, 0, &sinks);
        budget.spend(self.flows.take_work() + 2 * cut.len())?;
        let Some(behind) = behind else { return Ok(None) };

        let starts = behind.into_iter().filter(|node| node % 2 == 1);
        let passed: Vec<usize> = starts.map(|start| self.used[start / 2]).collect();
        let is_outside = |&arc: &usize| !inside[graph.arcs[arc][0]];
        for &arc in passed.iter().filter(|arc| is_outside(arc)) {
            budget.spend(2 * LOOKUP_WORK * graph.incoming[graph.arcs[arc][0]].len())?;
            cut.extend(graph.predecessors(arc).filter(is_outside));
        }
        let mut is_listed = marks(graph.arcs.len(), passed);
        cut.retain(|&arc| !std::mem::replace(&mut is_listed[arc], true));
        cut.sort_unstable();
        Ok(Some(cut))
    }
}
