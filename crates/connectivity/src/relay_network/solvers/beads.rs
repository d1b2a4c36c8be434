//! Relays strung evenly along the long links of the skeleton.

use geonetopt_geom_core::limits::{MAX_ITEMS, snap};
use geonetopt_geom_core::{Metric, Point, least_length};
use geonetopt_graph_algos::Link;

use super::{Design, Skeleton};

/// How many relays keep the hops along a link within `range`, but for rounding.
pub(super) fn needed(length: f64, range: f64) -> usize {
    if length <= range { 0 } else { ((length / range).ceil() as usize).max(2) - 1 }
}

/// So many relays, evenly spaced between two places.
pub(super) fn between(from: Point, to: Point, count: usize) -> Vec<Point> {
    let at = |step: usize| (from + (to - from) * step as f64 / (count + 1) as f64).map(snap);
    (1..=count).map(at).collect()
}

/// The fewest relays between two places that keep every hop within `range`, if doubles can.
pub(super) fn chain(from: Point, to: Point, range: f64, metric: Metric) -> Option<Vec<Point>> {
    let least = needed(metric.length(&from, &to), range);
    let counts = (least..least.saturating_add(2)).filter(|&count| count <= MAX_ITEMS);
    counts.map(|count| between(from, to, count)).find(|relays| {
        let nodes = || [&from].into_iter().chain(relays).chain([&to]);
        nodes().zip(nodes().skip(1)).all(|(a, b)| metric.within(a, b, range))
    })
}

/// The links that are longer than `range`. Two points have their one link twice, to make a ring.
pub(super) fn long_links(skeleton: &Skeleton, range: f64) -> impl Iterator<Item = &Link> {
    let links = skeleton.split(range).1;
    links.iter().chain(links.iter().filter(|_| skeleton.points.len() == 2))
}

/// The number of relays that bring all links within `range`.
pub(super) fn count(skeleton: &Skeleton, range: f64) -> usize {
    long_links(skeleton, range)
        .map(|link| needed(link.length, range))
        .fold(0, usize::saturating_add)
}

/// The skeleton with its hops as short as so many relays make them.
pub(super) fn spread(skeleton: &Skeleton, relays: usize) -> Design {
    let unaided = skeleton.unaided();
    let range = least_length(unaided.range, |range| count(skeleton, range) <= relays);
    let range = range.unwrap_or(unaided.range);
    let beads = |from, to, link: &Link| Some(between(from, to, needed(link.length, range)));
    string(skeleton, range, beads)
        .filter(|design| design.longest < unaided.longest)
        .unwrap_or(unaided)
}

/// The skeleton with the relays that `beads` gives for each link longer than `range`.
pub(super) fn string(
    skeleton: &Skeleton,
    range: f64,
    beads: impl Fn(Point, Point, &Link) -> Option<Vec<Point>>,
) -> Option<Design> {
    let longest = skeleton.longest_within(range);
    let mut design = Design { range, relays: Vec::new(), edges: Vec::new(), longest };
    for link in long_links(skeleton, range) {
        let [from, to] = link.ends.map(|end| (end, skeleton.points[end]));
        let relays = beads(from.1, to.1, link)?;
        let first = skeleton.points.len() + design.relays.len();
        let mut last = from;
        for next in (first..).zip(relays.iter().copied()).chain([to]) {
            design.edges.push([last.0, next.0]);
            design.longest = design.longest.max(skeleton.metric.length(&last.1, &next.1));
            last = next;
        }
        design.relays.extend(relays);
    }
    Some(design)
}
