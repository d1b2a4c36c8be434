//! One pass of local search over all sites, some windows at a time.
//!
//! The windows of a batch are improved on the threads, each as if all else stayed. Their changes are then made one
//! by one, and one that no longer leaves the sites connected is dropped. How many windows a batch has depends on
//! the instance alone, so the result does not depend on the threads.

use std::collections::VecDeque;

use fastrand::Rng;
use geonetopt_api::skeleton::{Step, tolerance};
use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;
use geonetopt_graph_algos::{Edge, Graph};

use super::methods::Method;
use super::{CANDIDATES, LONGEST_LIST, annealing, disks};
use crate::model::{Model, Sight};
use crate::plan::Solution;
use crate::solvers::trees::{best_heights, spanning_plan};
use crate::solvers::window::{Candidates, Window};
use crate::solvers::{Incumbent, Setting};
use crate::work::{Work, map_in_chunks};

/// A window for annealing grows until it has this many sites, and this many ends of links. It then holds about ten
/// towers.
const WINDOW_SITES: usize = 100;
const WINDOW_ENDS: usize = 4000;

/// Each window takes a pass over the whole plan. To outweigh that, its size and work are multiplied by one more for
/// each this many sites of the instance.
const SITES_PER_SCALE: usize = 30_000;

/// An instance with up to this many sites and ends of links together is one window.
const ONE_WINDOW: usize = 12_000;

/// A batch has at most this many windows, and covers at most one part in this many of a large instance, so that
/// its windows seldom spoil each other's changes.
const MAX_BATCH: usize = 16;
const BATCH_PART: usize = 4;

/// The work for each window in the first pass, at most so much for each end of a link. It doubles with each pass,
/// so many times.
const FIRST_WORK: u64 = 1_000_000;
const FIRST_WORK_PER_END: u64 = 1000;
const DOUBLINGS: u32 = 5;

/// A window for the search on disks grows until it has this many towers. A plan with up to this many is one window.
/// Both leave it room for as many towers again.
const WINDOW_TOWERS: usize = 20;
const ONE_WINDOW_TOWERS: usize = 28;

/// The sweeps of that search for each window in the first pass, at most so many for each site. They double as
/// the work does.
const FIRST_SWEEPS: usize = 300;
const FIRST_SWEEPS_PER_SITE: usize = 4;

/// For that search, the towers together look for their clear links among at most this many sites.
const MAX_TOWER_ENDS: usize = 4_000_000;

/// The rounds in which the heights of the tree are refined after a pass. Each halves the step.
const REFINEMENTS: i32 = 8;

/// The work of starting a pass, for each site.
const SITE_WORK: usize = 16;

/// A thread finds the clear links of this many sites at a time.
const SITES_PER_JOB: usize = 256;

pub(super) struct Pass {
    pub method: Method,
    /// The plan in hand, with all its clear links that the method may use. It is as good as the best.
    plan: Solution,
    cost: f64,
    first_cost: f64,
    /// The sites around which windows may yet be made, and which of them no window has held.
    centers: Vec<usize>,
    is_pending: Vec<bool>,
    /// How often the effort for each window has doubled.
    doublings: u32,
}

/// New heights for the sites of a window, and the links that have an end among those and are then clear.
pub(super) struct Change {
    pub heights: Vec<(usize, f64)>,
    pub links: Vec<Edge>,
}

impl Pass {
    /// Starts from the best plan, after `earlier` passes of the same method.
    pub(super) fn new<I: Setting>(
        best: &Incumbent<I>,
        neighbors: &Graph,
        method: Method,
        earlier: u32,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let (model, mut plan) = (best.instance, best.setup.with_free_links(best.solution()));
        let mut centers: Vec<usize> = model.local_order();
        let (heights, width) = (&plan.heights, MAX_TOWER_ENDS / tower_count(&plan).max(1));
        let clear = map_in_chunks(&centers, SITES_PER_JOB, budget, |&u, budget| {
            let work = Work::default();
            let others = match method {
                Method::Annealing => neighbors.neighbors(u).filter(|&v| u < v).collect(),
                // A disk may see far more sites than it has neighbours.
                Method::Disks if heights[u] > 0.0 => model.nearest(u, width, &work),
                Method::Disks => Vec::new(),
            };
            let is_clear =
                |&edge: &Edge| model.sight(edge, &work).is_clear(edge.map(|end| heights[end]));
            let links: Vec<Edge> = others.iter().map(|&v| [u, v]).filter(is_clear).collect();
            work.add(2 * others.len() + SITE_WORK);
            work.charge(budget).map(|()| links)
        })?;
        if method == Method::Annealing {
            plan.edges.retain(|&[u, v]| !neighbors.has_edge(u, v));
        }
        plan.edges.extend(clear.into_iter().flatten());

        random.shuffle(&mut centers);
        let is_pending = (0..model.len())
            .map(|site| {
                neighbors.neighbors(site).len() > 0
                    || plan.heights[site] > model.offer(site).least()
            })
            .collect();
        let (cost, doublings) = (best.value(), earlier.min(DOUBLINGS));
        Ok(Self { method, plan, cost, first_cost: cost, centers, is_pending, doublings })
    }

    /// Whether another stage has found a better plan.
    pub(super) fn is_behind<I: Setting>(&self, best: &Incumbent<I>) -> bool {
        best.value() < self.cost * (1.0 - tolerance::RECOMPUTED)
    }

    /// What the pass has saved, or zero if that is negligible.
    pub(super) fn gain(&self) -> f64 {
        let gain = self.first_cost - self.cost;
        if gain > tolerance::OPTIMAL * self.first_cost { gain } else { 0.0 }
    }

    /// Improves one batch of windows, and offers the result. After the last, it sets the best heights for the tree.
    pub(super) fn advance<I: Setting>(
        &mut self,
        best: &mut Incumbent<I>,
        neighbors: &Graph,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let model = best.instance;
        let jobs =
            self.next_batch(neighbors).into_iter().map(|sites| (sites, random.fork())).collect();
        let changes =
            budget.map(jobs, |(sites, random): (Vec<usize>, Rng), budget| match self.method {
                Method::Annealing => self.anneal(model, sites, neighbors, random, budget),
                Method::Disks => {
                    let sweeps =
                        FIRST_SWEEPS.min(FIRST_SWEEPS_PER_SITE * sites.len()) << self.doublings;
                    disks::improve(model, sites, &self.plan, sweeps, random, budget)
                }
            });
        let work = Work::default();
        // A window that could not be tabulated within the limits has no change.
        changes.into_iter().flatten().for_each(|change| self.apply(model, &change, &work));

        let mut plan = spanning_plan(model, self.plan.heights.clone(), &self.plan.edges);
        work.add(2 * (model.len() + self.plan.edges.len()));
        let mut result = work.charge(budget).map_err(SolveError::from);
        if self.centers.is_empty() {
            result = result.and_then(|()| best_heights(model, &mut plan, REFINEMENTS, budget));
        }
        self.cost = model.total_price(&plan.heights);
        best.offer(plan);
        result.map(|()| if self.centers.is_empty() { Step::Done } else { Step::More })
    }

    fn next_batch(&mut self, neighbors: &Graph) -> Vec<Vec<usize>> {
        let size = graph_size(neighbors);
        let (is_one_window, windows) = match self.method {
            Method::Annealing => (size <= ONE_WINDOW, size / WINDOW_ENDS),
            Method::Disks => {
                let towers = tower_count(&self.plan);
                (towers <= ONE_WINDOW_TOWERS, towers / WINDOW_TOWERS)
            }
        };
        if is_one_window {
            // Two searches of all sites go different ways, and the better one counts.
            return vec![
                std::mem::take(&mut self.centers);
                if size > WINDOW_ENDS / 2 { 2 } else { 1 }
            ];
        }
        let count = (windows / BATCH_PART).clamp(2, MAX_BATCH).next_multiple_of(2);
        let mut is_taken = vec![false; neighbors.node_count()];
        let windows = (0..count).map(|_| self.next_window(neighbors, &mut is_taken));
        windows.filter(|sites| !sites.is_empty()).collect()
    }

    /// The sites around the next centre that are not taken, by breadth-first search. If that runs dry, the search
    /// goes on from a further centre.
    fn next_window(&mut self, neighbors: &Graph, is_taken: &mut [bool]) -> Vec<usize> {
        let (mut sites, mut ends, mut queue) = (Vec::new(), 0, VecDeque::new());
        let (scale, mut towers) = (scale_of(neighbors), 0);
        while match self.method {
            Method::Annealing => sites.len() < scale * WINDOW_SITES || ends < scale * WINDOW_ENDS,
            Method::Disks => towers < WINDOW_TOWERS,
        } {
            let next_center =
                || std::iter::from_fn(|| self.centers.pop()).find(|&site| self.is_pending[site]);
            let Some(site) = queue.pop_front().or_else(next_center) else { break };
            if !std::mem::replace(&mut is_taken[site], true) {
                self.is_pending[site] = false;
                sites.push(site);
                towers += usize::from(self.plan.heights[site] > 0.0);
                ends += neighbors.neighbors(site).len() + 1;
                queue.extend(neighbors.neighbors(site));
            }
        }
        sites
    }

    fn anneal(
        &self,
        model: &impl Model,
        sites: Vec<usize>,
        neighbors: &Graph,
        mut random: Rng,
        budget: &mut Budget,
    ) -> Option<Change> {
        let candidates =
            Candidates { count: CANDIDATES, longest_list: LONGEST_LIST, seed: random.u64(..) };
        let window = Window::new(model, sites, &self.plan, neighbors, candidates, budget).ok()?;
        let mut layout = window.layout_for(&self.plan.heights);
        let work = (FIRST_WORK * scale_of(neighbors) as u64)
            .min(FIRST_WORK_PER_END * graph_size(neighbors) as u64)
            << self.doublings;
        // What the search has found before a limit counts, and the caller learns of the limit from its own budget.
        let _: Result<(), Stop> =
            annealing::improve(&window.table, &mut layout, work, &mut random, budget);
        Some(Change {
            heights: window.heights_at(&layout.levels).collect(),
            links: window.links_at(&layout.levels),
        })
    }

    /// Makes a change, unless others since its window was made have left it dearer or not connected.
    fn apply(&mut self, model: &impl Model, change: &Change, work: &Work) {
        let old = &self.plan.heights;
        let price = |&(site, height): &(usize, f64)| model.price(site, height);
        let before: f64 = change.heights.iter().map(|&(site, _)| price(&(site, old[site]))).sum();
        if before < change.heights.iter().map(price).sum()
            || change.heights.iter().all(|&(site, height)| old[site] == height)
        {
            return;
        }
        let (mut heights, mut is_inside) = (old.clone(), vec![false; model.len()]);
        change
            .heights
            .iter()
            .for_each(|&(site, height)| (heights[site], is_inside[site]) = (height, true));
        let kept = self.plan.edges.iter().filter(|ends| ends.iter().all(|&end| !is_inside[end]));
        let holds = |&&ends: &&Edge| {
            ends.iter().all(|&end| is_inside[end])
                || model.sight(ends, work).is_clear(ends.map(|end| heights[end]))
        };
        let edges: Vec<Edge> = kept.chain(change.links.iter().filter(holds)).copied().collect();

        work.add(model.len() / 2 + 2 * edges.len());
        let mut components = UnionFind::<u32>::new(model.len());
        if edges.iter().filter(|&&[u, v]| components.union(u as u32, v as u32)).count() + 1
            == model.len()
        {
            self.plan = Solution { heights, edges };
        }
    }
}

/// The sites and the ends of links together.
fn graph_size(neighbors: &Graph) -> usize {
    neighbors.node_count() + 2 * neighbors.edge_count()
}

/// The towers of a plan in the plane.
fn tower_count(plan: &Solution) -> usize {
    plan.heights.iter().filter(|&&height| height > 0.0).count()
}

fn scale_of(neighbors: &Graph) -> usize {
    1 + neighbors.node_count() / SITES_PER_SCALE
}
