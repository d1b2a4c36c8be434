//! Theorem 2.2 of de Berg, Bodlaender and Kisfaludi-Bak.
//!
//! All arguments rest on one fact: in a narrow strip, two nodes are neighbours if they are at most half a
//! range apart along it. So a path reaches every node up to half a range beyond its ends. A node is
//! *covering* for a side if it reaches all nodes beyond it there that need a sender.

use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stop};
use geonetopt_graph_algos::envelope::{in_all_disks, sorted_by_y};
use geonetopt_graph_algos::{Network, SearchTree};

use super::pairs::reaching_both_sides;
use super::{ENVELOPE_WORK, Layout, Side, solve_narrow};
use crate::Broadcast;
use crate::links::Links;
use crate::solvers::{Incumbent, SEARCH_WORK, marks, run, size, solution_of};

/// A little more than a range, in ranges. It only picks the nodes that get an exact test.
const REACH: f64 = 1.01;

/// The length of the zone at each end of the strip that a covering node is tested against, in ranges.
/// The paper has one half. Any length between a half and one would do, and this leaves most for rounding.
const END_ZONE: f64 = 2.0 / 3.0;

/// `narrow-strip`: in a strip no wider than √3/2 times the range, some optimum is *small* (the source
/// and at most one more), *bidirectional* (the source and two that each serve both sides), or
/// *path-like* (shortest paths to a node that reaches everything beyond it, on either side). It tries
/// all three, and never lists the edges. The strip may lie in any direction.
///
/// It departs from the paper in two ways. Monotone matrix search on the arcs of the disks, and a k-d
/// tree, stand in for the Voronoi diagrams and for fractional cascading. And without a source it does
/// not try every node as one: then a shortest path from end to end is optimal, unless two nodes do.
///
/// - **Applies to** points in such a strip, without a hop limit, costs, or required, excluded or optional nodes.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** O(n log n) time and O(n) memory, with or without a source.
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
        run(instance, self.name(), options, |best, budget| solve_narrow(best, &layout, budget))
    }
}

/// The shortest paths to the covering nodes of each side, from around the source.
pub(in crate::solvers) struct Paths {
    source: usize,
    searches: Vec<SearchTree>,
}

impl Paths {
    pub(super) fn new(
        links: &Links,
        layout: &Layout,
        source: usize,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let mut searches = Vec::new();
        for side in Side::BOTH {
            let ends = End::new(layout, side, |node| !links.are_near(source, node), budget)?;
            // Search back from the end, on the source's side of the strip and a little beyond.
            let behind = side.of(layout, source) - REACH * layout.range;
            budget.spend(SEARCH_WORK * links.node_count())?;
            searches.push(SearchTree::through(links, ends.covering, |node| {
                side.of(layout, node) >= behind
            }));
        }
        Ok(Self { source, searches })
    }

    /// The search whose roots are a side's covering nodes.
    pub(super) fn toward(&self, side: Side) -> &SearchTree {
        &self.searches[side as usize]
    }

    /// Whether a covering node of this side has the message in time to pass it on.
    pub(super) fn is_in_time(&self, side: Side, max_hops: Option<usize>) -> bool {
        max_hops.is_none_or(|limit| self.toward(side).hops(self.source) < Some(limit))
    }
}

/// By the paper's Lemma 2, some optimum is path-like, or is the source and at most two neighbours. One
/// neighbour that suffices is covering for both sides, so the paths find it.
pub(super) fn solve_with_source(
    best: &mut Incumbent,
    layout: &Layout,
    Paths { source, searches }: &Paths,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (source, rooted) = (*source, best.setup);
    // The two paths share their first node after the source, if any node can be that.
    let leads_on = |node: usize| {
        searches.iter().all(|search| search.hops(node).map(|hops| hops + 1) == search.hops(source))
    };
    let fork = rooted.layer(1).iter().copied().find(|&node| leads_on(node)).unwrap_or(source);
    best.offer(solution_of(
        searches.iter().flat_map(|search| search.path_from(fork)).chain([source]),
    ));

    if size(best) > 3 && rooted.tree.depth() == 2 {
        // Only a pair in which each serves both sides can beat the paths. Those two are within half a
        // range of the source, and the second layer is not.
        let (left, right) =
            rooted.layer(2).iter().partition(|&&node| layout.along[node] < layout.along[source]);
        if let Some([one, other]) =
            reaching_both_sides(layout, rooted.layer(1), [left, right], budget)?
        {
            best.offer(solution_of([source, one, other]));
        }
    }
    best.claim(best.value(), Basis::Theorem);
    Ok(())
}

/// A shortest path between covering nodes of the two sides is valid. If it has k nodes and D is any valid
/// set, then k ≤ max(|D|, 3), so only a pair can beat it, and only if k = 3.
///
/// To see this, call a node *close* to a side if it is covering or has a covering neighbour. The node of D
/// that reaches the last node of a side is close. If no node of D is covering, that one misses a node
/// within half a range of the end, which is covering, and so a second node of D is close. Now take a
/// shortest path in D between nodes close to the two sides, and extend it at each end that is not covering.
/// If it was one node, that makes at most three. Otherwise each extension is paid for by another close
/// node of D, which is off the path and is not close to the other side.
pub(super) fn solve_without_source(
    best: &mut Incumbent,
    layout: &Layout,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let links = &best.instance.links;
    let left = End::new(layout, Side::Left, |_| true, budget)?;
    let right = End::new(layout, Side::Right, |_| true, budget)?;
    budget.spend(SEARCH_WORK * links.node_count())?;
    let search = SearchTree::through(links, left.covering.iter().copied(), |_| true);
    let end = right.covering.iter().copied().min_by_key(|&node| search.hops(node));
    best.offer(solution_of(end.into_iter().flat_map(|end| search.path_from(end))));

    if size(best) == 3 {
        // In a valid pair neither node is covering, or else k ≤ 2. Conversely, if two such nodes reach both
        // end zones, each reaches a node more than half a range to the left of the other. So they are less
        // than half a range apart, which makes them neighbours, and they reach all between the zones.
        let is_covering =
            marks(links.node_count(), left.covering.into_iter().chain(right.covering));
        let inner: Vec<usize> =
            (0..links.node_count()).filter(|&node| !is_covering[node]).collect();
        if let Some(pair) = reaching_both_sides(layout, &inner, [left.zone, right.zone], budget)? {
            best.offer(solution_of(pair));
        }
    }
    best.claim(best.value(), Basis::Theorem);
    Ok(())
}

/// One end of the strip, where the last node that needs a sender is.
struct End {
    /// The nodes that need a sender and are within [`END_ZONE`] of the end.
    zone: Vec<usize>,
    /// The paper's Q⁻ or Q⁺.
    covering: Vec<usize>,
}

impl End {
    /// The paper's Lemma 5. A node in the outer half of the zone, or beyond it, is covering. Any other
    /// within a range of the end is covering exactly if it reaches the whole zone, as the nodes of the
    /// zone behind it and the nodes between it and the zone are less than half a range away along the strip.
    fn new(
        layout: &Layout,
        side: Side,
        needs_sender: impl Fn(usize) -> bool,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let (nodes, out) = (0..layout.points.len(), |node: usize| side.of(layout, node));
        let end =
            nodes.clone().filter(|&node| needs_sender(node)).map(out).fold(f64::MIN, f64::max);
        let is_within = |node: usize, ranges: f64| out(node) >= end - ranges * layout.range;
        let last: Vec<usize> = nodes.filter(|&node| is_within(node, REACH)).collect();
        budget.spend(2 * ENVELOPE_WORK * last.len())?;

        let in_zone = |&node: &usize| is_within(node, END_ZONE) && needs_sender(node);
        let zone: Vec<usize> = last.iter().copied().filter(in_zone).collect();
        let (mut covering, doubtful): (Vec<usize>, Vec<usize>) =
            last.into_iter().partition(|&node| is_within(node, END_ZONE / 2.0));
        let (centers, _) = sorted_by_y(&zone, |node| layout.points[node]);
        let (places, doubtful) = sorted_by_y(&doubtful, |node| layout.points[node]);
        let verdicts = in_all_disks(&centers, layout.range, &places);
        covering
            .extend(doubtful.into_iter().zip(verdicts).filter_map(|(node, is)| is.then_some(node)));
        Ok(Self { zone, covering })
    }
}
