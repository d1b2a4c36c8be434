//! A lower bound from the problem on a window.
//!
//! # The relaxation
//!
//! Fix a `cutoff`. Join two regions that are not inner if they may be closer than the cutoff, and call the
//! components *groups*. Each inner region is a group of its own. The window's outer regions are those that may be
//! closer than the cutoff to an inner one.
//!
//! - Variables: a point in each region of the window, and *candidate* edges that connect the window's groups.
//! - Objective: the least longest candidate. Connections within a group are free.
//!
//! # Why it is a bound
//!
//! Take any placement whose tree has only edges below the cutoff. An edge without an inner end stays within a
//! group, and any other edge is a candidate, or can give way to one that is no longer. So the candidates that it
//! uses connect the window's groups, and the relaxation's optimum is no greater than its longest edge. The bound
//! that is returned never passes the cutoff, so it also holds for all other placements.

use std::borrow::Cow;
use std::ops::Range;

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_geom_core::{Disk, DiskIndex, Point, Region};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::Geometry;
use super::placing::{Site, cutoff};
use super::trees::Search;
use super::window::Window;
use crate::best_case::verify::links::{self, Candidate, MARGIN, gap, grown};
use crate::planar::Placement;

/// The units of work to find a region's neighbours in the index, and to test whether two disks touch.
const LOOKUP_WORK: usize = 100;
const TOUCH_WORK: usize = 2;

/// The relaxation on one window, and how far its search has got.
pub(super) struct Relaxation<'a> {
    window: Window,
    pub search: Search<'a>,
}

/// What all relaxations around one placement are made from.
#[derive(Clone, Copy)]
pub(super) struct Scene<'a, 'b> {
    pub geometry: &'a Geometry<'a>,
    /// Of the covers.
    pub index: &'b DiskIndex,
    pub current: &'b Placement,
}

impl<'a> Relaxation<'a> {
    /// The relaxation on the inner regions of a window. Only an optimum within `sought` is of interest.
    pub(super) fn new(
        scene: Scene<'a, '_>,
        mut window: Window,
        sought: Range<f64>,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let (geometry, cutoff) = (scene.geometry, cutoff(sought.end));
        let components = components(scene, &window.is_inner, cutoff, budget)?;
        window.surround(neighbors(&geometry.covers, &window.regions, &components, cutoff, budget)?);
        let groups = window.groups(|region| components[region]);
        let candidates = candidates(geometry, &window, &groups, cutoff, budget)?;
        Self::with(scene, window, groups, candidates, sought, budget)
    }

    /// As [`new`](Self::new), with the candidates that the checker lists, and a search that records itself. Also
    /// returns the groups of the proof.
    pub(super) fn for_proof(
        scene @ Scene { geometry, index, .. }: Scene<'a, '_>,
        mut window: Window,
        sought: Range<f64>,
        budget: &mut Budget,
    ) -> Result<(Self, Vec<Vec<usize>>), SolveError> {
        let (count, range) = (geometry.regions.len(), cutoff(sought.end));
        let mut groups = vec![Vec::new(); count];
        for (region, label) in
            components(scene, &window.is_inner, range, budget)?.into_iter().enumerate()
        {
            groups[label].push(region);
        }
        groups.retain(|group| !group.is_empty());
        // Inner regions come first, so that the points near them can hide each other. The largest group is not listed.
        groups.sort_by_key(|group| (!window.is_inner[group[0]], group.len()));
        let leaders: Vec<usize> = groups.iter().map(|group| group[0]).collect();
        groups.pop();
        let mut candidates =
            links::candidates(geometry.regions, (&geometry.covers, index), &groups, range, budget)?;
        // A group that no candidate reaches needs a site too, for the search to find it cut off.
        window.surround(candidates.iter().flat_map(|edge| edge.ends).chain(leaders).collect());
        candidates.iter_mut().for_each(|edge| edge.ends = edge.ends.map(|end| window.site(end)));
        let labels = links::labels(&groups, count);
        let labels = window.groups(|region| labels[region]);
        let Self { window, search } =
            Self::with(scene, window, labels, candidates, sought, budget)?;
        Ok((Self { search: search.recording(&window.regions), window }, groups))
    }

    /// The relaxation with these groups of sites, and these candidates in any order.
    fn with(
        Scene { geometry, current, .. }: Scene<'a, '_>,
        window: Window,
        groups: Vec<usize>,
        candidates: Vec<Candidate>,
        sought: Range<f64>,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let points = window.gather(&current.points);
        let ranked = |candidate @ Candidate { ends: [u, v], gap }| {
            // An edge between fixed points asks nothing of the others, so it comes first.
            let is_fixed =
                [u, v].iter().all(|&end| geometry.covers[window.regions[end]].radius == 0.0);
            (if is_fixed { 0.0 } else { gap + (points[u] - points[v]).norm() }, candidate)
        };
        let mut ranked: Vec<(f64, Candidate)> = candidates.into_iter().map(ranked).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.gap.total_cmp(&b.1.gap)));
        let candidates = ranked.into_iter().map(|(_, candidate)| candidate).collect();
        let site = |&region: &usize| Site::new(Cow::Borrowed(&geometry.regions[region]), budget);
        let sites = window.regions.iter().map(site).collect::<Result<_, _>>()?;
        Ok(Self { window, search: Search::new(sites, points, groups, candidates, sought) })
    }

    /// The inner regions.
    pub(super) fn inner(&self) -> &[usize] {
        &self.window.regions[..self.window.inner]
    }

    /// The window for the next try: it adds to the inner regions those outer ones that the best placement has joined,
    /// since their free connections are what that placement has profited from.
    pub(super) fn widened(&self) -> Window {
        let Window { regions, is_inner, .. } = &self.window;
        let joined = self.search.edges.as_flattened().iter().map(|&site| regions[site]);
        Window::new(self.inner().iter().copied().chain(joined).collect(), is_inner.len())
    }

    /// All points, with those of the window moved to the best places that the search has found since the last
    /// call, if it has found any.
    pub(super) fn take_points(&mut self, points: &[Point]) -> Option<Vec<Point>> {
        let (placed, mut points) = (self.search.best.take()?, points.to_vec());
        self.window.scatter(&placed, &mut points);
        Some(points)
    }
}

/// For each region, a label of its group.
fn components(
    Scene { geometry, index, .. }: Scene,
    is_inner: &[bool],
    range: f64,
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    // The cover of such a region is the region, so the index has measured its gaps already.
    let is_round =
        |at: usize| matches!(geometry.regions[at], Region::Disk { .. } | Region::Point { .. });
    let (mut pool, mut sets) = (index.pool(), UnionFind::new(is_inner.len()));
    (0..is_inner.len()).filter(|&region| is_inner[region]).for_each(|at| _ = pool.take(at));
    for root in 0..is_inner.len() {
        let mut pending = Vec::from_iter(pool.take(root).then_some(root));
        while let Some(region) = pending.pop() {
            pool.take_touching(&grown(geometry.covers[region], range), |other| {
                // If a limit stops the measuring, the `spend` below ends the whole search.
                let is_close = (is_round(region) && is_round(other))
                    || budget.stop().is_some()
                    || gap(geometry.regions, [region, other], budget).is_ok_and(|gap| gap < range);
                if is_close {
                    sets.union(region, other);
                    pending.push(other);
                }
                is_close
            });
            budget.spend(LOOKUP_WORK)?;
        }
    }
    Ok(sets.into_labeling())
}

/// The regions that may be within `range` of an inner one. A fixed point is left out if another of its group
/// is at least as near to all of that inner region.
fn neighbors(
    covers: &[Disk],
    inner: &[usize],
    groups: &[usize],
    range: f64,
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    let hub = covers[inner[0]].center;
    let reach = |&at: &usize| (covers[at].center - hub).norm() + covers[at].radius;
    let around = grown(Disk::new(hub, inner.iter().map(reach).fold(0.0, f64::max)), range);
    let nearby: Vec<usize> = (0..covers.len()).filter(|&at| around.touches(&covers[at])).collect();
    let (mut found, mut is_found) = (Vec::new(), vec![false; covers.len()]);
    for &region in inner {
        let cover = covers[region];
        let close = nearby.iter().copied().filter(|&at| grown(cover, range).touches(&covers[at]));
        let (mut fixed, mut kept): (Vec<usize>, Vec<usize>) =
            close.partition(|&at| covers[at].radius == 0.0);
        budget.spend(TOUCH_WORK * nearby.len() + LOOKUP_WORK * fixed.len())?;
        let offset = |at: usize| covers[at].center - cover.center;
        fixed.sort_by_cached_key(|&at| (groups[at], offset(at).norm_squared().to_bits()));
        for group in fixed.chunk_by(|&a, &b| groups[a] == groups[b]) {
            let first = kept.len();
            for &point in group {
                budget.spend(TOUCH_WORK * (kept.len() - first))?;
                // The difference of squared distances is linear, and so greatest on the cover's rim.
                let hides = |&other: &usize| {
                    let (near, far) = (offset(other), offset(point));
                    let margin = far.norm_squared() * (1.0 - MARGIN) - near.norm_squared();
                    near == far || margin >= 2.0 * cover.radius * (far - near).norm()
                };
                if !kept[first..].iter().any(hides) {
                    kept.push(point);
                }
            }
        }
        found.extend(kept.into_iter().filter(|&at| !std::mem::replace(&mut is_found[at], true)));
    }
    Ok(found)
}

/// The pairs of sites in different groups that may be closer than `range`. Leaving out the pairs of
/// outer sites costs the bound nothing, as those that are so close are in one group.
fn candidates(
    geometry: &Geometry,
    window: &Window,
    groups: &[usize],
    range: f64,
    budget: &mut Budget,
) -> Result<Vec<Candidate>, SolveError> {
    let mut found = Vec::new();
    for u in 0..window.inner {
        budget.spend(TOUCH_WORK * groups.len())?;
        for v in (u + 1..groups.len()).filter(|&v| groups[u] != groups[v]) {
            let ends: Edge = [window.regions[u], window.regions[v]];
            let [a, b] = ends.map(|end| geometry.covers[end]);
            if grown(a, range).touches(&b) {
                found.push(Candidate { ends: [u, v], gap: gap(geometry.regions, ends, budget)? });
            }
        }
        links::check_count(found.len())?;
    }
    Ok(found)
}
