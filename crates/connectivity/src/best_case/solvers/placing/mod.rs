//! The best placement for a fixed forest: branch and bound on the convex parts of the regions.
//!
//! A case allows each site some of its parts, and relaxes them to one convex set around them. Every
//! placement belongs to a leaf, and each leaf has a bound for some of the edges from [`duality`]. So the least
//! of those bounds holds for all of those edges together. The interior-point method only proposes points and
//! forces: if it fails, the bound is weak, but not false.
//!
//! The search does not run on the shared `CaseTree`, because it skips the other half of a split if the edges
//! that are to blame for the first half do not touch the site.

mod barrier;
mod duality;
mod frame;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use geonetopt_api::skeleton::tolerance;
use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Convex, Metric, Point, Region};
use geonetopt_graph_algos::Edge;

use super::recording::{Name, PartsRecorder};
use crate::cells::piece_numbers;
use crate::planar::query_work;
use barrier::Barrier;
pub(super) use duality::Conflict;
use duality::{Spread, conflict};

/// The most times that the barrier's weight is raised, which together span all digits of a double.
const STAGES: usize = 17;

/// The units of work for each corner of a site's parts, to find their hull.
const HULL_WORK: usize = 25;

/// Until this [precision](Barrier::precision), the barrier's points are far from its optimum. So a site is split
/// sooner only if their longest edge is below [`CLEARLY_BELOW`] times the cutoff.
const ROUGH: f64 = 0.02;
const CLEARLY_BELOW: f64 = 0.7;

/// In choosing a site to split, its move into its region counts for this much beside the length of its edge.
/// That is enough to decide between the two ends of an edge, and little more.
const MOVE_WEIGHT: f64 = 0.01;

/// From this [precision](Barrier::precision) on, weak forces are told from zero, and may be blamed too.
const FINE: f64 = 1e-6;

/// The precision to which a placement that is the best so far is taken: well within [`tolerance::PRUNING`].
const POLISHED: f64 = 2e-8;

/// Beyond this precision, rounding spoils Newton's equations.
const FINEST: f64 = 2e-9;

/// A search leaves out whatever cannot get below this, given the longest edge of a known placement.
pub(super) fn cutoff(longest: f64) -> f64 {
    longest * (1.0 - tolerance::PRUNING)
}

/// A region, with its convex parts.
pub(super) struct Site<'a> {
    region: Cow<'a, Region>,
    parts: Vec<Convex>,
    tolerance: f64,
    /// The units of work to find the region's nearest point.
    query_work: usize,
}

impl<'a> Site<'a> {
    pub(super) fn new(region: Cow<'a, Region>, budget: &mut Budget) -> Result<Self, Stop> {
        let parts = region.convex_parts(budget)?;
        Ok(Self { parts, tolerance: region.tolerance(), query_work: query_work(&region), region })
    }

    /// What a proof calls this site, which is that region.
    pub(super) fn name(&self, region: usize) -> Name {
        Name { region, pieces: piece_numbers(&self.parts) }
    }
}

/// The parts that each site may use.
type Choice = Vec<Range<usize>>;

/// A choice that is split in two at one site.
struct Fork {
    site: usize,
    /// The site's parts before the split, and the half that is still to try.
    whole: Range<usize>,
    other: Option<Range<usize>>,
    blamed: BTreeSet<usize>,
}

/// Places the sites for the least longest edge. A site without an edge stays at its `start`.
pub(super) struct Placing<'a> {
    sites: &'a [Site<'a>],
    start: &'a [Point],
    edges: &'a [Edge],
    /// Only an optimum within this range is of interest. Its end is the longest edge of `best`, once that is set.
    pub sought: Range<f64>,
    /// The best points so far.
    pub best: Option<Vec<Point>>,
    /// For each site, the parts that it was last allowed, and their hull. A split changes only one of these.
    hulls: Vec<Option<(Range<usize>, Convex)>>,
    /// Set this before the search, to record it.
    pub recorder: Option<PartsRecorder<'a>>,
}

/// The two halves of some parts, that nearer to a point first.
fn halves(site: &Site, parts: &Range<usize>, toward: &Point) -> [Range<usize>; 2] {
    let middle = parts.start + parts.len() / 2;
    let distance = |part: &usize| (site.parts[*part].middle() - toward).norm_squared();
    let nearest = parts.clone().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let [low, high] = [parts.start..middle, middle..parts.end];
    if nearest < Some(middle) { [low, high] } else { [high, low] }
}

impl<'a> Placing<'a> {
    pub(super) fn new(
        sites: &'a [Site<'a>],
        start: &'a [Point],
        edges: &'a [Edge],
        sought: Range<f64>,
    ) -> Self {
        Self {
            sites,
            start,
            edges,
            sought,
            best: None,
            hulls: vec![None; sites.len()],
            recorder: None,
        }
    }

    fn cutoff(&self) -> f64 {
        cutoff(self.sought.end)
    }

    /// Searches depth first, and returns the edges that keep the forest from being placed any better. There are
    /// none if a placement has reached the start of the range sought.
    pub(super) fn run(&mut self, budget: &mut Budget) -> Result<Conflict, SolveError> {
        let mut choice: Choice = self.sites.iter().map(|site| 0..site.parts.len()).collect();
        let (mut bound, mut forks) = (f64::INFINITY, Vec::<Fork>::new());
        loop {
            let (conflict, split) = self.relax(&choice, budget)?;
            if self.sought.is_empty() {
                return Ok(Conflict { bound: 0.0, edges: Vec::new(), forces: Vec::new() });
            }
            if let Some((site, toward)) = split {
                let whole = choice[site].clone();
                let [first, other] = halves(&self.sites[site], &whole, &toward);
                forks.push(Fork { site, whole, other: Some(other), blamed: BTreeSet::new() });
                if let Some(recorder) = &mut self.recorder {
                    recorder.split(site, first.clone())?;
                }
                choice[site] = first;
                continue;
            }
            bound = bound.min(conflict.bound);
            if let Some(recorder) = &mut self.recorder {
                recorder.close(conflict.edges.iter().map(|&at| self.edges[at]), &conflict.forces);
            }
            let blamed = BTreeSet::from_iter(conflict.edges);
            if let Some(blamed) = self.back_up(&mut forks, &mut choice, blamed) {
                return Ok(Conflict { bound, edges: Vec::from_iter(blamed), forces: Vec::new() });
            }
        }
    }

    /// Moves from a leaf to the next half that must be tried. If there is none, returns all edges to blame.
    fn back_up(
        &mut self,
        forks: &mut Vec<Fork>,
        choice: &mut Choice,
        mut blamed: BTreeSet<usize>,
    ) -> Option<BTreeSet<usize>> {
        while let Some(mut fork) = forks.pop() {
            // Edges that do not touch the site are as much to blame in its other half.
            let is_used = blamed.iter().any(|&edge| self.edges[edge].contains(&fork.site));
            if is_used {
                blamed.append(&mut fork.blamed);
                if let Some(other) = fork.other.take() {
                    choice[fork.site] = other;
                    forks.push(Fork { blamed, ..fork });
                    self.recorder.iter_mut().for_each(PartsRecorder::turn);
                    return None;
                }
            }
            self.recorder.iter_mut().for_each(|recorder| recorder.leave(is_used));
            choice[fork.site] = fork.whole;
        }
        Some(blamed)
    }

    /// A convex set around some of a site's parts.
    fn hull(
        &mut self,
        site: usize,
        allowed: &Range<usize>,
        budget: &mut Budget,
    ) -> Result<Convex, Stop> {
        if let Some((_, hull)) = self.hulls[site].as_ref().filter(|(known, _)| known == allowed) {
            return Ok(hull.clone());
        }
        let parts = &self.sites[site].parts[allowed.clone()];
        budget.spend(HULL_WORK * parts.iter().map(|part| part.corners().len()).sum::<usize>())?;
        Ok(self.hulls[site].insert((allowed.clone(), Convex::around(parts))).1.clone())
    }

    /// Solves the problem with each site's parts relaxed to a convex set. If that leaves hope, also
    /// returns a site to split, and the point that it would like.
    fn relax(
        &mut self,
        choice: &Choice,
        budget: &mut Budget,
    ) -> Result<(Conflict, Option<(usize, Point)>), SolveError> {
        let mut used: Vec<usize> = self.edges.as_flattened().to_vec();
        used.sort_unstable();
        used.dedup();
        let local = |edge: &Edge| edge.map(|site| used.partition_point(|&other| other < site));
        let edges: Vec<Edge> = self.edges.iter().map(local).collect();
        let shape = |&site: &usize| self.hull(site, &choice[site], budget);
        let shapes: Vec<Convex> = used.iter().map(shape).collect::<Result<_, _>>()?;
        let tolerances: Vec<f64> = used.iter().map(|&site| self.sites[site].tolerance).collect();
        let query_work: usize = used.iter().map(|&site| self.sites[site].query_work).sum();

        let mut barrier = Barrier::new(&shapes, &edges)?;
        let mut forces = vec![Vector2::zeros(); edges.len()];
        let (mut stage, mut fallback) = (0, None);
        loop {
            stage += 1;
            // Each stage moves the points into their regions, and recomputes the bound.
            budget.spend(query_work + barrier.step_work())?;
            let is_centered = barrier.center(&mut forces, budget)?;
            let is_last = !is_centered || stage == STAGES || barrier.precision() < FINEST;
            let split = self.try_points(&used, &barrier.points(), choice);
            let cutoff = self.cutoff();
            let conflict = |spread| conflict(&shapes, &tolerances, &edges, &forces, cutoff, spread);
            let mut found = conflict(Spread::Strong);
            if found.bound < cutoff && (is_last || barrier.precision() < FINE) {
                // Rounding may spoil the last stages, so the best of these is kept.
                let all = [fallback.take(), Some(conflict(Spread::All))].into_iter().flatten();
                fallback = all.max_by(|a, b| a.bound.min(cutoff).total_cmp(&b.bound.min(cutoff)));
                found = fallback.take_if(|_| is_last).unwrap_or(found);
            }
            if found.bound >= self.cutoff() {
                // A placement that is the best so far is worth some more digits.
                let is_polished = found.bound > self.sought.end || barrier.precision() < POLISHED;
                if is_last || self.best.is_none() || is_polished {
                    return Ok((found, None));
                }
            } else {
                let share = if barrier.precision() < ROUGH { 1.0 } else { CLEARLY_BELOW };
                let is_hopeful = barrier.longest() < share * self.cutoff();
                if is_last || self.sought.is_empty() || (split.is_some() && is_hopeful) {
                    return Ok((found, split));
                }
            }
            barrier.tighten();
        }
    }

    /// Moves the wanted points into their regions, and keeps them if they are the best so far. Returns
    /// the site that can be split and whose move does most harm, if any moved.
    fn try_points(
        &mut self,
        used: &[usize],
        wanted: &[Point],
        choice: &Choice,
    ) -> Option<(usize, Point)> {
        let (mut points, mut moves) = (self.start.to_vec(), vec![0.0; self.start.len()]);
        for (&site, wanted) in used.iter().zip(wanted) {
            points[site] = self.sites[site].region.nearest(&wanted.map(snap));
            let moved = (points[site] - wanted).norm() - self.sites[site].tolerance;
            moves[site] = if choice[site].len() > 1 { moved } else { 0.0 };
        }
        let length = |[u, v]: Edge| Metric::L2.length(&points[u], &points[v]);
        let longest = self.edges.iter().map(|&edge| length(edge)).fold(0.0, f64::max);
        let ends = self.edges.iter().flat_map(|&edge| edge.map(|site| (length(edge), site)));
        let harm = |&(length, site): &(f64, usize)| length + MOVE_WEIGHT * moves[site];
        // Only a site on an edge that is too long is worth splitting, however far the others moved.
        let too_long = longest.min(self.cutoff());
        let culprits = ends.filter(|&(length, site)| moves[site] > 0.0 && length >= too_long);
        let worst = culprits.max_by(|a, b| harm(a).total_cmp(&harm(b)));
        if longest < if self.best.is_some() { self.sought.end } else { self.cutoff() } {
            (self.best, self.sought.end) = (Some(points), longest);
        }
        worst.map(|(_, site)| (site, wanted[used.partition_point(|&other| other < site)]))
    }
}
