//! Search among spanning trees, by the sets of edges that cannot all be short.
//!
//! Each step takes a cheapest tree without the edges that are banned. If it holds a known conflict, or
//! placing it shows a new one, each of the conflict's edges is banned in turn. A dead end names the bans
//! that caused it, and the search jumps back over all others, so a proof stays as local as its cause.
//!
//! # Why the bound holds
//!
//! A conflict is a set of edges that no placement keeps all below the conflict's own bound. Call a tree
//! *better* if it can be placed below the cutoff and below the bound of every conflict found. It holds no
//! conflict, and no edge whose gap reaches the cutoff. A *blame* is a set of bans such that every better tree
//! uses a banned edge of it. There are three ways to get one:
//!
//! - If the bans cut some groups off, those around them are a blame.
//! - If a blame holds the ban of an edge, then the rest of it makes that edge *needed*.
//! - If all edges of a conflict are needed, the bans that make them so are a blame.
//!
//! The cutoff and the least bound only fall, so what was derived stays true. The search ends with an empty
//! blame, which says that no tree is better. A search that is stopped before that proves nothing.
//!
//! This is conflict-directed backjumping. It does not run on the shared `CaseTree`, because its cases have no
//! bounds of their own, and what one dead end teaches closes others.

use std::collections::BTreeSet;
use std::ops::Range;

use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_geom_core::Point;
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::placing::{Conflict, Placing, Site, cutoff};
use super::recording::{PartsRecorder, Recorder};
use crate::best_case::verify::links::Candidate;

/// The units of work of a step: in any case, for each candidate, and for each conflict that is looked up.
const STEP_WORK: usize = 100;
const CANDIDATE_WORK: usize = 4;
const CONFLICT_WORK: usize = 3;

/// Banned candidates that together leave no better tree.
type Blame = BTreeSet<usize>;

/// A conflict whose edges are banned in turn.
struct Branching {
    conflict: Vec<usize>,
    /// Those of its edges that were not needed yet.
    edges: Vec<usize>,
    /// The one that is banned now. Those before it are needed.
    turn: usize,
    blame: Blame,
}

/// Places some sites, and joins their groups, for the least longest edge.
pub(super) struct Search<'a> {
    sites: Vec<Site<'a>>,
    /// Where each site is now.
    points: Vec<Point>,
    /// For each site, numbered from zero. The sites of one group are joined already.
    groups: Vec<usize>,
    /// The most promising first.
    candidates: Vec<Candidate>,
    /// Only an optimum within this range is of interest. Its end falls with each placement found.
    sought: Range<f64>,
    /// The points of the latest such placement.
    pub best: Option<Vec<Point>>,
    /// The edges of that placement.
    pub edges: Vec<Edge>,
    /// The least bound of any conflict.
    bound: f64,
    /// Each conflict, under its first candidate.
    conflicts: Vec<Vec<Vec<usize>>>,
    banned: Vec<bool>,
    /// For a candidate that every better tree has, the bans that make it so.
    needed: Vec<Option<Blame>>,
    path: Vec<Branching>,
    /// What is recorded, if the search is for a proof.
    pub recorder: Option<Recorder>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        sites: Vec<Site<'a>>,
        points: Vec<Point>,
        groups: Vec<usize>,
        candidates: Vec<Candidate>,
        sought: Range<f64>,
    ) -> Self {
        let count = candidates.len();
        Self {
            sites,
            points,
            groups,
            candidates,
            sought,
            best: None,
            edges: Vec::new(),
            bound: f64::INFINITY,
            conflicts: vec![Vec::new(); count],
            banned: vec![false; count],
            needed: vec![None; count],
            path: Vec::new(),
            recorder: None,
        }
    }

    /// Makes a new search record itself. The sites are these regions, and their groups are those of the proof.
    pub(super) fn recording(self, regions: &[usize]) -> Self {
        let names = self.sites.iter().zip(regions).map(|(site, &at)| site.name(at)).collect();
        let recorder = Recorder::new(names, self.candidates.iter().map(|edge| edge.ends));
        Self { recorder: Some(recorder), ..self }
    }

    fn record(&mut self, event: impl FnOnce(&mut Recorder)) {
        if let Some(recorder) = &mut self.recorder {
            event(recorder);
        }
    }

    /// Returns a bound on every placement and tree, which is zero if the optimum is below the range sought.
    /// If a limit stops the search, the next call resumes it.
    pub(super) fn run(&mut self, budget: &mut Budget) -> Result<f64, SolveError> {
        while self.bound.min(self.cutoff()) > self.sought.start {
            if !self.step(budget)? {
                return Ok(self.bound.min(self.cutoff()));
            }
        }
        Ok(0.0)
    }

    pub(super) fn cutoff(&self) -> f64 {
        cutoff(self.sought.end)
    }

    /// Looks at one tree, and tells whether any is left.
    fn step(&mut self, budget: &mut Budget) -> Result<bool, SolveError> {
        budget.spend(STEP_WORK + CANDIDATE_WORK * (self.candidates.len() + self.sites.len()))?;
        self.recorder.as_ref().map(Recorder::check_size).transpose()?;
        let tree = match self.cheapest_tree() {
            Ok(tree) => tree,
            Err((side, blame)) => {
                self.record(|recorder| recorder.cut_off(side));
                return Ok(self.back_up(blame));
            }
        };
        let conflict = match self.known_conflict(&tree, budget)? {
            Some(conflict) => conflict,
            None => self.new_conflict(&tree, budget)?,
        };
        let blame = conflict.iter().filter_map(|&edge| self.needed[edge].as_ref());
        let blame: Blame = blame.flatten().copied().collect();
        let edges: Vec<usize> =
            conflict.iter().copied().rev().filter(|&e| self.needed[e].is_none()).collect();
        let Some(&first) = edges.first() else {
            self.record(|recorder| recorder.refute(&conflict));
            return Ok(self.back_up(blame));
        };
        self.record(|recorder| recorder.ban(first));
        self.banned[first] = true;
        self.path.push(Branching { conflict, edges, turn: 0, blame });
        Ok(true)
    }

    /// A tree on the groups, as candidates in rising order; or else some groups that are cut off, and the bans
    /// around them.
    fn cheapest_tree(&self) -> Result<Vec<usize>, (Vec<usize>, Blame)> {
        let Self { groups, candidates, .. } = self;
        let count = groups.iter().max().map_or(0, |last| last + 1);
        let mut sets = UnionFind::<usize>::new(count);
        let ends = |edge: usize| candidates[edge].ends.map(|site| groups[site]);
        let short = |edge: &usize| candidates[*edge].gap < self.cutoff();
        let needed = self.path.iter().flat_map(|step| step.edges[..step.turn].iter().copied());
        let allowed = needed.chain(0..candidates.len()).filter(|e| !self.banned[*e] && short(e));
        let joining = allowed.filter(|&edge| sets.union(ends(edge)[0], ends(edge)[1]));
        let mut tree: Vec<usize> = joining.take(count.saturating_sub(1)).collect();
        if tree.len() + 1 >= count {
            tree.sort_unstable();
            return Ok(tree);
        }
        // The part whose last ban is the oldest allows the longest jump back.
        let mut around = vec![(0, Blame::new()); count];
        for (depth, step) in self.path.iter().enumerate() {
            let edge = step.edges[step.turn];
            let parts = ends(edge).map(|group| sets.find(group));
            for part in parts.into_iter().filter(|_| parts[0] != parts[1] && short(&edge)) {
                around[part].0 = depth + 1;
                around[part].1.insert(edge);
            }
        }
        let parts = around.into_iter().enumerate().filter(|(group, _)| sets.find(*group) == *group);
        let (part, (_, bans)) = parts.min_by_key(|(_, (last, _))| *last).unwrap_or_default();
        Err(((0..count).filter(|&group| sets.find(group) == part).collect(), bans))
    }

    /// Of the conflicts within the tree, the one that leaves the fewest choices.
    fn known_conflict(
        &self,
        tree: &[usize],
        budget: &mut Budget,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let mut taken = vec![false; self.banned.len()];
        tree.iter().for_each(|&edge| taken[edge] = true);
        budget.spend(tree.iter().map(|&edge| CONFLICT_WORK * self.conflicts[edge].len()).sum())?;
        let all = tree.iter().flat_map(|&edge| &self.conflicts[edge]);
        let within = all.filter(|conflict| conflict.iter().all(|&edge| taken[edge]));
        let choices =
            |conflict: &&Vec<usize>| conflict.iter().filter(|&&e| self.needed[e].is_none()).count();
        Ok(within.min_by_key(choices).cloned())
    }

    /// Places the tree, keeps it if it is the best so far, and returns the edges that hold it back.
    fn new_conflict(
        &mut self,
        tree: &[usize],
        budget: &mut Budget,
    ) -> Result<Vec<usize>, SolveError> {
        let edges: Vec<Edge> = tree.iter().map(|&edge| self.candidates[edge].ends).collect();
        let mut placing = Placing::new(&self.sites, &self.points, &edges, self.sought.clone());
        placing.recorder = self.recorder.as_ref().map(Recorder::for_parts);
        let result = placing.run(budget);
        let steps = placing.recorder.map(PartsRecorder::into_steps);
        // A placement counts even if a limit has stopped the search for a better one.
        if let Some(points) = placing.best {
            (self.best, self.sought, self.edges) = (Some(points), placing.sought, edges);
        }
        let Conflict { bound, edges, .. } = result?;
        self.bound = self.bound.min(bound);
        let conflict: Vec<usize> = edges.into_iter().map(|place| tree[place]).collect();
        if let Some(&first) = conflict.first() {
            self.conflicts[first].push(conflict.clone());
            if let Some(steps) = steps.transpose()? {
                self.record(|recorder| recorder.learn(&conflict, steps));
            }
        } else {
            // The bound is zero, and there is nothing to prove.
            self.recorder = None;
        }
        Ok(conflict)
    }

    /// Undoes bans up to the last that is to blame and has an alternative. Tells whether there is one.
    fn back_up(&mut self, mut blame: Blame) -> bool {
        while let Some(mut step) = self.path.pop() {
            let edge = step.edges[step.turn];
            self.banned[edge] = false;
            if blame.remove(&edge) {
                step.blame.extend(&blame);
                self.record(Recorder::need);
                if let Some(&next) = step.edges.get(step.turn + 1) {
                    self.record(|recorder| recorder.ban(next));
                    (self.needed[edge], self.banned[next]) = (Some(blame), true);
                    self.path.push(Branching { turn: step.turn + 1, ..step });
                    return true;
                }
                self.record(|recorder| recorder.refute(&step.conflict));
                blame = step.blame;
            }
            self.record(|recorder| recorder.leave(step.turn + 1));
            step.edges[..step.turn].iter().for_each(|&edge| self.needed[edge] = None);
        }
        false
    }
}
