//! Theorems 3.2 and 3.3 of de Berg, Bodlaender and Kisfaludi-Bak.

mod table;

use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stop};

use super::narrow::covering;
use super::{Layout, Side, solve_narrow};
use crate::Broadcast;
use crate::solvers::{Incumbent, run};
use table::Table;

/// `narrow-strip-hops`: with a hop to spare, the answer of [`NarrowStrip`](super::NarrowStrip) is in
/// time. Otherwise each side of the source is served by a path, or by a tree in which every node
/// serves a run of the last layer's nodes in their order across the strip. It fills the tables of
/// those trees, and joins the two sides at the source's neighbours.
///
/// It departs from the paper in how it joins them: it takes the neighbours in their order across the
/// strip, and extends a pair of prefixes with each. That takes O(n⁴) time and not O(n⁶), and covers
/// the two-hop case too. It also drops the nodes of the last layer that others imply.
///
/// - **Applies to** points in a strip no wider than √3/2 times the range, with a hop limit.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** O(n⁴) time and O(n³) memory at worst.
/// - **Certificate:** [`Witness::Distance`](crate::Witness::Distance). The rest stands on the theorems.
/// - **Errors:** [`SolveError::TooLarge`] if a table would pass 100 million entries.
/// - **Reference:** de Berg, Bodlaender and Kisfaludi-Bak, *The Homogeneous Broadcast Problem in
///   Narrow and Wide Strips*, section 3.
///
/// ```
/// use geonetopt::broadcast::NarrowStripHops;
/// use geonetopt::prelude::*;
///
/// // Two hops are enough only if both lanes relay.
/// let lanes = [[0.0, 0.4], [0.9, 0.0], [0.9, 0.8], [1.8, 0.0], [1.8, 0.8]];
/// let network = Broadcast::new(lanes, 1.0)?.with_source(0)?.with_max_hops(2)?;
/// assert_eq!(NarrowStripHops.solve(&network, &Options::new())?.into_solution()?.active(), [0, 1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct NarrowStripHops;

impl Solver<Broadcast> for NarrowStripHops {
    fn name(&self) -> &'static str {
        "narrow-strip-hops"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        if instance.max_hops().is_none() {
            return Err(SolveError::NotApplicable { needs: "a hop limit" });
        }
        let layout = Layout::narrow(instance)?;
        run(instance, self.name(), options, |best, budget| solve_narrow(best, &layout, budget))
    }
}

/// Solves an instance whose hop limit is the least that can be met.
pub(super) fn solve(
    best: &mut Incumbent,
    layout: &Layout,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    if best.is_proved() {
        return Ok(());
    }
    let (links, source) = (&best.instance.links, best.layers.order()[0]);
    let mut first: Vec<usize> = best.layers.order()[1..]
        .iter()
        .copied()
        .take_while(|&node| links.are_near(source, node))
        .collect();
    layout.sort_across(&mut first);

    let mut options = [Vec::new(), Vec::new()];
    for (side, options) in Side::BOTH.into_iter().zip(&mut options) {
        // The layers from the first on, less the nodes that lie on the other side.
        let mut layers = vec![Vec::new(); best.layers.depth()];
        for &node in best
            .layers
            .order()
            .iter()
            .filter(|&&node| side.of(layout, node) > side.of(layout, source))
        {
            layers[best.layers.hops(node).unwrap_or(1) - 1].push(node);
        }
        layers[0].clone_from(&first);
        let mut last = layers.pop().unwrap_or_default();
        layout.sort_across(&mut last);

        let ends = covering(layout, side, |node| !links.are_near(source, node))?;
        if ends.contains(&source) {
            options.push(Table::for_nothing(first.len()));
            continue;
        }
        options.push(Table::for_path(links, &layers, &ends, budget)?);
        if !last.is_empty() {
            options.push(Table::for_trees(links, &layers, last, budget)?);
        }
    }

    // A smallest tree may miss nodes of the layer before the last. Then a path does as well.
    for sides in
        options[0].iter().flat_map(|left| options[1].iter().map(move |right| [left, right]))
    {
        if let Some(mut active) = join(sides, &first, budget)? {
            active.push(source);
            if best.is_valid(&active) {
                best.offer(active);
            }
        }
    }
    best.claim(usize::MAX, Basis::Theorem);
    Ok(())
}

/// The cheapest way so far to serve a prefix of each side's targets.
#[derive(Clone, Default)]
struct Plan {
    cost: u32,
    /// The places of the source's neighbours that it uses, with where their runs end on each side.
    branches: Vec<(usize, [usize; 2])>,
}

/// The fewest nodes below the source that serve all targets of both tables.
fn join(
    [left, right]: [&Table; 2],
    first: &[usize],
    budget: &mut Budget,
) -> Result<Option<Vec<usize>>, Stop> {
    let (rows, columns) = (left.targets() + 1, right.targets() + 1);
    let mut plans: Vec<Vec<Option<Plan>>> = vec![vec![None; columns]; rows];
    plans[0][0] = Some(Plan::default());
    for place in 0..first.len() {
        budget.spend(rows * columns * (rows + columns))?;
        // Add the neighbour's run on the left, and then, from the end back, its run on the right.
        let add_left = |i: usize, k: usize| {
            let from = |start: usize| {
                Some((plans[start][k].as_ref()?.cost + left.cost(place, start..i)?, start))
            };
            (0..=i).filter_map(from).min()
        };
        let halves: Vec<Vec<_>> =
            (0..rows).map(|i| (0..columns).map(|k| add_left(i, k)).collect()).collect();
        for (i, k) in (0..rows).rev().flat_map(|i| (0..columns).rev().map(move |k| (i, k))) {
            let from = |start: usize| {
                let (cost, row) = halves[i][start]?;
                Some((1 + cost + right.cost(place, start..k)?, row, start))
            };
            let Some((cost, row, column)) = (0..=k).filter_map(from).min() else { continue };
            if let Some(before) = plans[row][column]
                .as_ref()
                .filter(|_| plans[i][k].as_ref().is_none_or(|old| cost < old.cost))
            {
                plans[i][k] = Some(Plan {
                    cost,
                    branches: [&before.branches[..], &[(place, [i, k])]].concat(),
                });
            }
        }
    }
    Ok(plans[rows - 1][columns - 1].take().map(|plan| {
        let (mut active, mut starts) = (Vec::new(), [0; 2]);
        for (place, ends) in plan.branches {
            active.push(first[place]);
            left.collect(place, starts[0]..ends[0], &mut active);
            right.collect(place, starts[1]..ends[1], &mut active);
            starts = ends;
        }
        active
    }))
}
