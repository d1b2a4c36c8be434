//! Theorem 2.2 of de Berg, Bodlaender and Kisfaludi-Bak.

use geonetopt_api::{Basis, Budget, InputError, Options, Outcome, SolveError, Solver};
use geonetopt_graph_algos::{Network, SearchTree};

use super::prefixes::Prefixes;
use super::{Layout, Side};
use crate::Broadcast;
use crate::links::Links;
use crate::solvers::{Incumbent, QUERY, run};

/// A little more than a range, in ranges. It only picks the nodes that get an exact test.
const REACH: f64 = 1.01;

/// `narrow-strip`: in a strip no wider than √3/2 times the range, some optimum is *small* (the source
/// and at most one more), *bidirectional* (the source and two that each serve both sides), or
/// *path-like* (shortest paths to a node that reaches everything beyond it, on either side). It tries
/// all three, and never lists the edges. The strip may lie in any direction.
///
/// It departs from the paper in using k-d trees and convex hulls for the Voronoi diagrams and the
/// intersections of disks. Without a source, the paper tries every node as one. That is needed only
/// in a strip shorter than about four ranges: in a longer one, a shortest path from end to end is optimal.
///
/// - **Applies to** points in such a strip, without a hop limit.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** about O(n log n) time and O(n) memory; O(n² log n) for a short strip without a source.
/// - **Certificate:** [`Witness::Distance`](crate::Witness::Distance). The rest stands on the theorem.
/// - **Errors:** [`SolveError::NotApplicable`] for any other instance.
/// - **Reference:** de Berg, Bodlaender and Kisfaludi-Bak, *The Homogeneous Broadcast Problem in
///   Narrow and Wide Strips*, section 2.
///
/// ```
/// use geonetopt::broadcast::NarrowStrip;
/// use geonetopt::prelude::*;
///
/// // A road that runs north-east.
/// let road = Broadcast::new((0..100).map(|i| [f64::from(i), f64::from(i + i % 2)]), 5.0)?;
/// let outcome = NarrowStrip.solve(&road.with_source(50)?, &Options::new())?;
/// assert_eq!((outcome.status(), outcome.objective()), (Status::Optimal, 33.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct NarrowStrip;

impl Solver<Broadcast> for NarrowStrip {
    fn name(&self) -> &'static str {
        "narrow-strip"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        if instance.max_hops().is_some() {
            return Err(SolveError::NotApplicable { needs: "an instance without a hop limit" });
        }
        let layout = Layout::narrow(instance)?;
        run(instance, self.name(), options, |best, budget| solve(best, &layout, budget))
    }
}

pub(super) fn solve(
    best: &mut Incumbent,
    layout: &Layout,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let links = &best.instance.links;
    let effort = QUERY * links.node_count();
    if best.is_proved() {
        return Ok(());
    }
    budget.spend(effort)?;
    if let Some(source) = best.instance.source() {
        best.offer(from_source(links, layout, source)?);
    } else {
        let [left, right] = Side::BOTH.map(|side| covering(layout, side, |_| true));
        let search = SearchTree::through(links, left?, |_| true);
        let end = right?.into_iter().min_by_key(|&node| search.hops(node));
        best.offer(end.into_iter().flat_map(|end| search.path_from(end)));

        // A longer strip has an active node whose range ends half a range from both ends. With that
        // node as the source, the paper's optimum joins the same two sets.
        if layout.length() <= 4.0 * REACH * layout.range {
            let mut sources = Vec::new();
            let end = (0..links.node_count())
                .min_by(|&a, &b| layout.along[a].total_cmp(&layout.along[b]));
            links.for_each_near(end.unwrap_or(0), |node| sources.push(node));
            sources.sort_by(|&a, &b| layout.along[b].total_cmp(&layout.along[a]));
            for source in sources {
                if !best.is_proved() {
                    budget.spend(effort)?;
                    best.offer(from_source(links, layout, source)?);
                }
            }
        }
    }
    best.claim(usize::MAX, Basis::Theorem);
    Ok(())
}

/// The nodes that reach all `needy` nodes beyond them toward one side: the paper's Q⁻ and Q⁺.
pub(super) fn covering(
    layout: &Layout,
    side: Side,
    needy: impl Fn(usize) -> bool,
) -> Result<Vec<usize>, InputError> {
    let (nodes, out) = (0..layout.points.len(), |node: usize| side.of(layout, node));
    let end = nodes.clone().filter(|&node| needy(node)).map(out).fold(f64::NEG_INFINITY, f64::max);
    let mut last: Vec<usize> =
        nodes.filter(|&node| out(node) >= end - REACH * layout.range).collect();
    last.sort_by(|&a, &b| out(b).total_cmp(&out(a)));
    let targets: Vec<usize> = last.iter().copied().filter(|&node| needy(node)).collect();
    let prefixes = Prefixes::new(layout, targets.iter().copied())?;
    last.retain(|&node| {
        targets
            .get(prefixes.reached_by(&layout.points[node]))
            .is_none_or(|&missed| out(missed) < out(node))
    });
    Ok(last)
}

fn from_source(links: &Links, layout: &Layout, source: usize) -> Result<Vec<usize>, InputError> {
    let mut first = Vec::new();
    links.for_each_near(source, |node| first.push(node));

    // Search back from each end, on the source's side of the strip and a little beyond.
    let mut searches = Vec::new();
    for side in Side::BOTH {
        let ends = covering(layout, side, |node| !links.are_near(source, node))?;
        let behind = side.of(layout, source) - REACH * layout.range;
        searches.push(SearchTree::through(links, ends, |node| side.of(layout, node) >= behind));
    }
    // The two paths share their first node after the source, if any node can be that.
    let leads_on = |node: usize| {
        searches.iter().all(|search| search.hops(node).map(|hops| hops + 1) == search.hops(source))
    };
    let fork = first.iter().copied().find(|&node| leads_on(node)).unwrap_or(source);
    let mut paths: Vec<usize> =
        searches.iter().flat_map(|search| search.path_from(fork)).chain([source]).collect();
    paths.sort_unstable();
    paths.dedup();

    let far = |node: usize| {
        (layout.along[node] - layout.along[source]).abs() > 2.0 * REACH * layout.range
    };
    if paths.len() <= 2 || (0..links.node_count()).any(far) {
        return Ok(paths);
    }
    let helpers = two_sided_helpers(links, layout, source, &first)?;
    Ok(helpers
        .filter(|helpers| helpers.len() + 1 < paths.len())
        .map_or(paths, |helpers| [&helpers[..], &[source]].concat()))
}

/// One or two of the source's neighbours that reach everything else (Lemma 3). Of two, one serves a
/// prefix of each side's nodes in their order across the strip, and the other the rest.
fn two_sided_helpers(
    links: &Links,
    layout: &Layout,
    source: usize,
    first: &[usize],
) -> Result<Option<Vec<usize>>, InputError> {
    let mut rest: Vec<usize> =
        (0..links.node_count()).filter(|&node| !links.are_near(source, node)).collect();
    layout.sort_across(&mut rest);
    let sides: (Vec<usize>, Vec<usize>) =
        rest.into_iter().partition(|&node| layout.along[node] < layout.along[source]);

    // For each neighbour and side: where its prefix ends, and where its suffix starts.
    let mut prefixes: Vec<([usize; 2], usize)> = first.iter().map(|&node| ([0; 2], node)).collect();
    let mut suffixes = prefixes.clone();
    for (side, nodes) in [&sides.0, &sides.1].into_iter().enumerate() {
        let upward = Prefixes::new(layout, nodes.iter().copied())?;
        let downward = Prefixes::new(layout, nodes.iter().rev().copied())?;
        for ((ends, node), (starts, _)) in prefixes.iter_mut().zip(&mut suffixes) {
            ends[side] = upward.reached_by(&layout.points[*node]);
            starts[side] = nodes.len() - downward.reached_by(&layout.points[*node]);
        }
    }
    if let Some(&(_, node)) = suffixes.iter().find(|(starts, _)| *starts == [0; 2]) {
        return Ok(Some(vec![node]));
    }

    // Among the suffixes that meet a prefix on the left, keep the one that starts first on the right.
    prefixes.sort_unstable();
    suffixes.sort_unstable();
    let mut suffixes = suffixes.into_iter().peekable();
    let mut longest: Option<(usize, usize)> = None;
    Ok(prefixes.into_iter().find_map(|(ends, node)| {
        while let Some((starts, other)) = suffixes.next_if(|(starts, _)| starts[0] <= ends[0]) {
            longest = longest.into_iter().chain([(starts[1], other)]).min();
        }
        longest.filter(|&(start, _)| start <= ends[1]).map(|(_, other)| vec![node, other])
    }))
}
