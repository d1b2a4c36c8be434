//! Local search on a table, window by window.

mod rebuild;

use fastrand::Rng;
use geonetopt_api::{Budget, SolveError, Stop};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::rungs::{Grain, Ladders};
use super::stars::{Rule, connect};
use super::trees::{best_heights, plan_of};
use super::{Incumbent, Setting};
use crate::table::{Level, Reading, Table};

/// The most sites that move at once.
const WINDOW: usize = 100;

/// The work for each window. It doubles with each pass over the sites.
const FIRST_WORK: u64 = 1_000_000;
const LAST_WORK: u64 = 64_000_000;

pub(crate) struct Search {
    ladders: Ladders,
    levels: Vec<Level>,
    random: Rng,
    /// The sites that this pass has yet to put in a window.
    pending: Vec<bool>,
    work: u64,
    /// The windows since the last improvement.
    idle: usize,
}

impl Search {
    /// Starts from the greedy plan or the best so far, whichever is cheaper on the table.
    pub(super) fn new<I: Setting>(
        best: &mut Incumbent<I>,
        seed: u64,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let count = best.instance.len();
        let ladders = Ladders::new(
            best,
            if count <= 60 { Grain::Fine } else { Grain::Coarse },
            Reading::Actual,
            budget,
        )?;
        let mut starts = [vec![0; count], ladders.levels_for(&best.plan().heights)];
        for levels in &mut starts {
            if !connect(&ladders.table, levels, Rule::Increments, |_| 1.0, budget)? {
                return Err(SolveError::Failed("the rungs allow no plan".into()));
            }
            best.offer(plan_of(&ladders.table, &ladders.rungs, levels));
        }
        let [greedy, given] = starts;
        let levels =
            if ladders.table.cost(&given) < ladders.table.cost(&greedy) { given } else { greedy };
        let work = FIRST_WORK.min(2000 * count.pow(2) as u64);
        Ok(Self {
            ladders,
            levels,
            random: Rng::with_seed(seed),
            pending: vec![true; count],
            work,
            idle: 0,
        })
    }

    /// Completes these heights to a plan, and goes on from that if it is better.
    pub(super) fn try_near<I: Setting>(
        &mut self,
        heights: &[f64],
        best: &mut Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (Ladders { table, rungs }, mut levels) =
            (&self.ladders, self.ladders.levels_for(heights));
        if connect(table, &mut levels, Rule::Increments, |_| 1.0, budget)? {
            rebuild::lower(table, &mut levels, &self.levels, &mut self.random, budget)?;
            if table.cost(&levels) < table.cost(&self.levels) {
                best.offer(plan_of(table, rungs, &levels));
                (self.levels, self.idle) = (levels, 0);
            }
        }
        Ok(())
    }

    /// Whether several passes have found nothing.
    pub(super) fn is_stale(&self) -> bool {
        self.idle > 8 * self.levels.len().div_ceil(WINDOW)
    }

    /// Makes one pass over the sites, and sets the best heights for the tree that results.
    pub(super) fn advance<I: Setting>(
        &mut self,
        best: &mut Incumbent<I>,
        budget: &mut Budget,
    ) -> Result<(), SolveError> {
        self.pending.fill(true);
        let before = self.ladders.table.cost(&self.levels);
        let passed = self.pass(budget);
        self.work = (2 * self.work).min(LAST_WORK);
        let Ladders { table, rungs } = &self.ladders;
        let has_gained = table.cost(&self.levels) < before * (1.0 - 1e-12);
        self.idle = if has_gained { 0 } else { self.idle + self.levels.len().div_ceil(WINDOW) };

        let mut plan = plan_of(table, rungs, &self.levels);
        best_heights(
            best.instance,
            &mut plan,
            if passed.is_ok() && table.len() <= 10 * WINDOW { 12 } else { 1 },
        )?;
        best.offer(plan);
        Ok(passed.and_then(|()| best.report(budget))?)
    }

    fn pass(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let mut order: Vec<usize> = (0..self.levels.len()).collect();
        self.random.shuffle(&mut order);
        while !order.is_empty() {
            // Two windows at a time, whatever the threads, so that the result does not depend on them.
            let mut windows: Vec<Vec<usize>> = Vec::new();
            while let Some(center) = order.pop_if(|_| windows.len() < 2) {
                if self.pending[center] {
                    windows.push(self.window_around(center));
                }
            }
            let jobs = windows.iter().map(|window| (window, self.random.fork())).collect();
            let results = budget.map(jobs, |(window, mut random), budget| {
                let (table, mut levels) = self.restrict(window);
                let _ = budget.spend(self.ladders.table.effort()).and_then(|()| {
                    rebuild::improve(&table, &mut levels, self.work, &mut random, budget)
                });
                levels
            });
            for (number, (window, after)) in windows.iter().zip(results).enumerate() {
                let before = self.levels.clone();
                window.iter().zip(after).for_each(|(&site, level)| self.levels[site] = level);
                // The second window was solved for the levels before the first.
                let table = &self.ladders.table;
                let holds = || {
                    table.cost(&self.levels) <= table.cost(&before)
                        && super::moats::is_connected(&super::moats::components(
                            table,
                            &self.levels,
                        ))
                };
                if number > 0 && !holds() {
                    self.levels = before;
                }
            }
            budget.spend(0)?;
        }
        Ok(())
    }

    fn window_around(&mut self, center: usize) -> Vec<usize> {
        let mut window = vec![center];
        let mut next = 0;
        while let Some(&site) = window.get(next).filter(|_| window.len() < WINDOW) {
            next += 1;
            for other in self.ladders.table.links[site].iter().map(|&link| Table::other(link)) {
                if window.len() < WINDOW && !window.contains(&other) {
                    window.push(other);
                }
            }
        }
        window.iter().for_each(|&site| self.pending[site] = false);
        window
    }

    /// The window as a table of its own, with its levels. Each component of the sites outside becomes one
    /// more site, with one level.
    fn restrict(&self, window: &[usize]) -> (Table, Vec<Level>) {
        let whole = &self.ladders.table;
        let mut places = vec![None; whole.len()];
        window.iter().enumerate().for_each(|(place, &site)| places[site] = Some(place));
        let mut outside = UnionFind::<u32>::new(whole.len());
        for [u, v] in whole
            .clear_links(&self.levels)
            .filter(|edge| edge.iter().all(|&site| places[site].is_none()))
        {
            outside.union(u as u32, v as u32);
        }
        let labels = outside.into_labeling();
        let hubs: Vec<usize> = (0..whole.len())
            .filter(|&site| places[site].is_none() && labels[site] as usize == site)
            .collect();

        let prices = window
            .iter()
            .map(|&site| whole.prices[site].clone())
            .chain(hubs.iter().map(|_| vec![0.0]));
        let mut table = Table::unlinked(prices.collect());
        for (place, &site) in window.iter().enumerate() {
            let mut exits = Vec::new();
            for &link in &whole.links[site] {
                let other = Table::other(link);
                match places[other] {
                    Some(theirs) if theirs < place => {}
                    Some(theirs) => table.link([place, theirs], |[k, l]| {
                        whole.needs(link, k as Level) <= l as Level
                    }),
                    None => {
                        exits
                            .push((labels[other] as usize, whole.needed(link, self.levels[other])));
                    }
                }
            }
            exits.sort_unstable();
            exits.dedup_by_key(|exit| exit.0);
            for (label, level) in exits {
                table.link(
                    [place, window.len() + hubs.partition_point(|&hub| hub < label)],
                    |[k, _]| k >= level.into(),
                );
            }
        }
        let levels =
            window.iter().map(|&site| self.levels[site]).chain(hubs.iter().map(|_| 0)).collect();
        (table, levels)
    }
}
