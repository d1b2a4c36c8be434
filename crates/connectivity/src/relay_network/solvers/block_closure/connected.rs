//! Closing a connected graph: section 3 of the paper, and cases 1 and 2 of its section 4.2.

use geonetopt_api::{Budget, InputError, SolveError};
use geonetopt_graph_algos::{BlockCutForest, Graph, SearchTree};

use super::closing::{Closing, Placed, splits};
use crate::relay_network::solvers::pieces::Piece;

pub(super) fn close(
    closing: &mut Closing,
    graph: &Graph,
    forest: &BlockCutForest,
    pieces: Vec<Piece>,
    relays: usize,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let leaves = pieces.into_iter().map(|piece| closing.color(piece.inside));
    let leaves = leaves.collect::<Result<Vec<_>, _>>()?;
    let alone = closing.disk(&leaves, budget)?;
    closing.offer(&[&alone]);
    for sides in splits(&leaves).skip(1).filter(|_| relays == 2) {
        let Some([first, second]) = closing.disk_pair(&sides, budget)? else { continue };
        budget.spend(64 * graph.edge_count())?;
        let path = BlockPath::new(graph, forest, [&first, &second])?;
        if path.cuts == 0 {
            // Case 1: the links to the leaf blocks are enough.
            closing.offer(&[&first, &second]);
        } else {
            // Subcase 2.2: the relays are adjacent.
            let adjacent = closing.place(&[&sides[0], &sides[1]], budget)?;
            closing.offer(&[&adjacent]);
            path.overlap(closing, &sides, budget)?;
        }
    }
    Ok(())
}

/// With the relays linked to their leaf blocks alone, the blocks form a path from one to the other.
struct BlockPath {
    /// The number of the graph's cut vertices on the path.
    cuts: usize,
    /// For each point, how far along it is: 2i at the i-th cut vertex, and odd between two.
    positions: Vec<usize>,
}

impl BlockPath {
    fn new(
        graph: &Graph,
        forest: &BlockCutForest,
        relays: [&Placed; 2],
    ) -> Result<Self, InputError> {
        let points = graph.node_count();
        let spokes = (0..2).flat_map(|i| relays[i].neighbors.iter().map(move |&p| [p, points + i]));
        let closed = BlockCutForest::new(&Graph::new(points + 2, graph.edges().chain(spokes))?);
        let on_path = |point: usize| forest.is_cut_vertex(point) && closed.is_cut_vertex(point);
        let mut positions = vec![1; points];
        // Several branches may lie before the first cut vertex, so the search enters some from behind.
        let before =
            SearchTree::through(graph, relays[0].neighbors.clone(), |point| !on_path(point));
        for [parent, child] in SearchTree::breadth_first(graph, relays[0].neighbors[0]).edges() {
            let between = if before.hops(child).is_some() { 1 } else { positions[parent] | 1 };
            positions[child] = between + usize::from(on_path(child));
        }
        Ok(Self { cuts: (0..points).filter(|&point| on_path(point)).count(), positions })
    }

    /// Subcase 2.1: the first relay has a link past some of the cut vertices, and the second one back
    /// past the others. The more the first passes, the larger its disk and the smaller the second's.
    fn overlap(
        &self,
        closing: &mut Closing,
        sides: &[Vec<usize>; 2],
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        let near = sides.each_ref().map(|side| closing.near(side));
        // A relay with one leaf block passes a cut vertex at least, or the other would do alone.
        let mut low = usize::from(sides[0].len() == 1);
        let mut high = self.cuts + usize::from(sides[1].len() > 1);
        while low < high && !closing.is_done() {
            let passed = low.midpoint(high);
            let beyond = |side: usize| -> Vec<usize> {
                let wanted = [2 * passed + 1..usize::MAX, 0..2 * passed + 2];
                let reaches = |point: &usize| wanted[side].contains(&self.positions[*point]);
                near[side].iter().copied().filter(reaches).collect()
            };
            let first = (passed > 0).then(|| beyond(0));
            let first = place(closing, &sides[0], first, budget)?;
            let second = (passed < self.cuts).then(|| beyond(1));
            let second = place(closing, &sides[1], second, budget)?;
            let first_is_larger = if let (Some(first), Some(second)) = (&first, &second) {
                closing.offer(&[first, second]);
                first.bound >= second.bound
            } else {
                closing.rule_out_as_too_far();
                first.is_none()
            };
            if first_is_larger { high = passed } else { low = passed + 1 }
        }
        Ok(())
    }
}

/// A relay for some leaf blocks and, if given, one of some further points; `None` if those are none.
fn place(
    closing: &mut Closing,
    leaves: &[usize],
    further: Option<Vec<usize>>,
    budget: &mut Budget,
) -> Result<Option<Placed>, SolveError> {
    let mut colors = leaves.to_vec();
    match further {
        Some(points) if points.is_empty() => return Ok(None),
        Some(points) => {
            budget.spend(32 * points.len())?;
            colors.push(closing.color(points)?);
        }
        None => {}
    }
    closing.disk(&colors, budget).map(Some)
}
