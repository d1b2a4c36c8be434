//! Closing a disconnected graph with two relays: cases 1 and 3 of the paper's section 4.2.
//!
//! Either relay may fail, so both reach every component. That, a link to the inside of each leaf
//! block, and two different points of each isolated block that has two, are also enough.

use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::{Graph, SearchTree};

use super::closing::{Closing, splits};
use crate::relay_network::solvers::pieces::Piece;

/// A component that is no block.
struct Component {
    color: usize,
    leaves: Vec<usize>,
}

pub(super) fn close(
    closing: &mut Closing,
    graph: &Graph,
    pieces: Vec<Piece>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let (mut isolated, mut leaves) = (Vec::new(), Vec::new());
    let mut components: Vec<(SearchTree, Component)> = Vec::new();
    for Piece { inside, hinge } in pieces {
        let color = closing.color(inside)?;
        let Some(hinge) = hinge else {
            isolated.push(color);
            continue;
        };
        leaves.push(color);
        if let Some((_, known)) =
            components.iter_mut().find(|(search, _)| search.hops(hinge).is_some())
        {
            known.leaves.push(color);
        } else {
            let search = SearchTree::breadth_first(graph, hinge);
            let whole = closing.color(search.order().to_vec())?;
            components.push((search, Component { color: whole, leaves: vec![color] }));
        }
    }
    for sides in splits(&leaves) {
        // Case 3: a component whose leaf blocks all have one relay is covered, and needs the other too.
        let colors = sides.map(|side| {
            let lacks = |component: &&Component| component.leaves.iter().all(|l| !side.contains(l));
            let covered = components.iter().map(|(_, component)| component).filter(lacks);
            [&isolated, &side]
                .into_iter()
                .flatten()
                .copied()
                .chain(covered.map(|c| c.color))
                .collect()
        });
        attach_apart(closing, colors, &isolated, budget)?;
    }
    Ok(())
}

/// Places the relays so that they meet each isolated block, the first colours of both, in two points.
fn attach_apart(
    closing: &mut Closing,
    colors: [Vec<usize>; 2],
    isolated: &[usize],
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let mut pending = vec![colors];
    while let Some(colors) = pending.pop() {
        let Some([first, second]) = closing.disk_pair(&colors, budget)? else { continue };
        let shared = (0..isolated.len()).find(|&block| {
            first.neighbors[block] == second.neighbors[block]
                && closing.members(isolated[block]).len() > 1
        });
        let Some(block) = shared else {
            closing.offer(&[&first, &second]);
            continue;
        };
        for side in 0..2 {
            let mut others = closing.members(colors[side][block]).to_vec();
            others.retain(|&point| point != first.neighbors[block]);
            budget.spend(32 * others.len())?;
            if !others.is_empty() {
                let mut colors = colors.clone();
                colors[side][block] = closing.color(others)?;
                pending.push(colors);
            }
        }
    }
    Ok(())
}
