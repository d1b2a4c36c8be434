//! The bound of a [`Proof`].
//!
//! After the [`Replay`], some optimum is a reduced set together with the forced nodes. What such a set has within a
//! part solves that part's [subproblem](parts), so it costs at least the bound of the part's search. The parts share
//! no node, and forced nodes cost nothing in them, so all these costs add up.

mod parts;

use geonetopt_api::proof::{Flaw, Formulation, Inequality, Meter};
use geonetopt_api::{Budget, Options, ProofError};

use super::Violation;
use super::replay::Replay;
use crate::arborescence::{Arborescence, MAX_ARCS};
use crate::proof::Cut;
use crate::roles::total;
use crate::sets::{LOOKUP_WORK, marks};
use crate::{Broadcast, Proof};
use parts::Parts;

/// The most work of listing the arcs of one part, which is some seconds.
const MAX_LISTING_WORK: u64 = 1_000_000_000;

pub(super) fn check(instance: &Broadcast, proof: &Proof) -> Result<f64, Violation> {
    let replay = Replay::of(instance, proof.anchor, &proof.reductions)?;
    let max_hops = instance.max_hops().filter(|_| !proof.ignores_max_hops);
    let parts = Parts::new(&replay, &proof.parts, max_hops)?;
    let (mut meter, mut bounds) = (Meter::default(), vec![replay.forced_cost()]);
    for (number, part) in proof.parts.iter().enumerate() {
        let problem = parts.subproblem(number, &mut meter)?;
        let mut budget = Budget::new(&Options::new().with_work_budget(MAX_LISTING_WORK));
        let graph = Arborescence::new(&problem, f64::INFINITY, &mut budget).ok().flatten();
        let graph = graph
            .ok_or(ProofError::TooLarge { what: "arcs in one part", limit: MAX_ARCS as u64 })?;
        meter.charge(budget.spent() as usize + graph.nodes.len()).map_err(|flaw| flaw.at(0))?;
        let costs = (0..graph.arcs.len()).map(|arc| problem.costs[graph.head(arc)]).collect();
        bounds.push(instance.round_up(part.search.replay(&mut Arcs { graph, costs }, &mut meter)?));
    }
    Ok(total(bounds))
}

/// A subproblem as a program with a column for each arc, which is 1 if the tree has it.
struct Arcs<'a> {
    graph: Arborescence<'a>,
    costs: Vec<f64>,
}

impl Arcs<'_> {
    /// The tree has a path from the root into the node's group. Up to where it first enters, each arc is a
    /// predecessor of the next. So if a search back along such arcs cannot pass `arcs` and get to the root, the
    /// tree has one of them.
    fn check_separator(&self, node: usize, arcs: &[usize], meter: &mut Meter) -> Result<(), Flaw> {
        let graph = &self.graph;
        meter.charge(graph.nodes.len() + graph.arcs.len() + arcs.len())?;
        Flaw::unless(graph.must_reach(node), "a separator names a node that need not be reached")?;
        Flaw::unless(
            arcs.iter().all(|&arc| arc < graph.arcs.len()),
            "a separator has an unknown arc",
        )?;
        let group = graph.group(node);
        let inside = marks(graph.nodes.len(), group.iter().copied());
        let mut is_passed = marks(graph.arcs.len(), arcs.iter().copied());
        let mut is_new = |&arc: &usize| {
            !inside[graph.arcs[arc][0]] && !std::mem::replace(&mut is_passed[arc], true)
        };
        let mut pending: Vec<usize> = graph.entering(&group, &inside).filter(&mut is_new).collect();
        while let Some(arc) = pending.pop() {
            let tail = graph.arcs[arc][0];
            Flaw::unless(tail != 0, "a path gets around a separator")?;
            meter.charge(LOOKUP_WORK * graph.incoming[tail].len())?;
            pending.extend(graph.predecessors(arc).filter(&mut is_new));
        }
        Ok(())
    }
}

impl Formulation for Arcs<'_> {
    type Cut = Cut;

    fn costs(&self) -> &[f64] {
        &self.costs
    }

    fn inequality(&mut self, cut: &Cut, meter: &mut Meter) -> Result<Inequality, Flaw> {
        let graph = &self.graph;
        match *cut {
            Cut::Separator(node, ref arcs) => self
                .check_separator(node, arcs, meter)
                .map(|()| Inequality::cover(arcs.iter().copied())),
            Cut::Support(arc) => {
                let has_sender = graph.arcs.get(arc).is_some_and(|&[tail, _]| tail != 0);
                Flaw::unless(has_sender, "it asks for the support of an arc that needs none")?;
                meter.charge(LOOKUP_WORK * graph.incoming[graph.arcs[arc][0]].len())?;
                Ok(graph.support(arc))
            }
            Cut::Start => Ok(graph.single_start()),
        }
    }
}
