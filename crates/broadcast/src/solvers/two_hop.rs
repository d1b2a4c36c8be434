//! Two hops in the plane.

use std::cmp::Ordering;

use fixedbitset::FixedBitSet;
use geonetopt_api::{Basis, Budget, Options, Outcome, SolveError, Solver, Stop};
use geonetopt_geom_core::{Point, orientation};

use super::subsets::{keep_minimal, relation};
use super::{Incumbent, run};
use crate::Broadcast;

/// The most nodes two hops away that remain after the reductions. The table is their square.
const MAX_TARGETS: usize = 8000;

/// `two-hop`: orders the nodes that the source does not reach by their angle around it. In some
/// optimum each sender serves at most two runs of that order, and the runs of two senders do not
/// alternate, so a table of the least cover of every run finds it.
///
/// Beyond the paper, it first drops the senders and targets that others dominate.
///
/// - **Applies to** points with a source and a limit of at most two hops.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** O(n⁴) time and O(n²) memory at worst.
/// - **Certificate:** the optimum stands on the paper's theorem.
/// - **Errors:** [`SolveError::TooLarge`] if more than 8,000 targets remain.
/// - **Reference:** de Berg, Bodlaender and Kisfaludi-Bak, *The Homogeneous Broadcast Problem in
///   Narrow and Wide Strips*, appendix A.
///
/// ```
/// use geonetopt::broadcast::TwoHop;
/// use geonetopt::prelude::*;
///
/// let nodes = [[0.0, 0.0], [1.0, 0.0], [0.5, 0.5], [0.0, 1.0], [1.2, 0.5], [0.5, 1.2]];
/// let network = Broadcast::new(nodes, 1.0)?.with_source(0)?.with_max_hops(2)?;
/// assert_eq!(TwoHop.solve(&network, &Options::new())?.into_solution()?.active(), [0, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct TwoHop;

impl Solver<Broadcast> for TwoHop {
    fn name(&self) -> &'static str {
        "two-hop"
    }

    fn solve(
        &self,
        instance: &Broadcast,
        options: &Options,
    ) -> Result<Outcome<Broadcast>, SolveError> {
        if !applies(instance) {
            return Err(SolveError::NotApplicable {
                needs: "points, a source and a limit of at most two hops",
            });
        }
        run(instance, self.name(), options, solve)
    }
}

pub(super) fn applies(instance: &Broadcast) -> bool {
    instance.points().is_some() && instance.max_hops().is_some_and(|limit| limit <= 2)
}

pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    let (source, links) = (best.layers.order()[0], &best.instance.links);
    let layer = |hops| {
        best.layers
            .order()
            .iter()
            .copied()
            .filter(|&node| best.layers.hops(node) == Some(hops))
            .collect()
    };
    let (mut senders, mut targets): (Vec<usize>, Vec<usize>) = (layer(1), layer(2));
    let Some(points) = best.instance.points().filter(|_| !targets.is_empty()) else {
        return Ok(());
    };
    loop {
        let before = senders.len() + targets.len();
        let misses = relation(&senders, &targets, |u, v| !links.are_near(u, v), budget)?;
        keep_minimal(&mut senders, &misses, budget)?;
        let servers = relation(&targets, &senders, |u, v| links.are_near(u, v), budget)?;
        keep_minimal(&mut targets, &servers, budget)?;
        if senders.len() + targets.len() == before {
            break;
        }
    }
    if targets.len() > MAX_TARGETS {
        return Err(SolveError::TooLarge {
            what: "targets that no other implies",
            limit: MAX_TARGETS,
        });
    }
    targets.sort_by(|&a, &b| by_angle(&points[source], &points[a], &points[b]));
    let covers = relation(&senders, &targets, |u, v| links.are_near(u, v), budget)?;
    let chosen = Table::new(&covers, targets.len(), budget)?.best_cover();
    best.offer(chosen.into_iter().map(|sender| senders[sender]).chain([source]));
    best.claim(usize::MAX, Basis::Theorem);
    Ok(())
}

fn by_angle(center: &Point, a: &Point, b: &Point) -> Ordering {
    let is_below = |p: &Point| p.y < center.y || (p.y == center.y && p.x < center.x);
    is_below(a).cmp(&is_below(b)).then_with(|| orientation(center, b, a))
}

/// Targets `start..end` around the circle, where `end` may pass the number of targets.
type Run = std::ops::Range<usize>;

struct Table {
    count: usize,
    /// For each sender, its maximal runs over two turns of the circle.
    runs: Vec<Vec<Run>>,
    /// For each target, the senders that reach it, with the place of that run among theirs.
    servers: Vec<Vec<(usize, usize)>>,
    /// The fewest senders for a run, by its length and then its start.
    costs: Vec<u16>,
}

impl Table {
    fn new(covers: &[FixedBitSet], count: usize, budget: &mut Budget) -> Result<Self, Stop> {
        let mut table = Self {
            count,
            runs: Vec::new(),
            servers: vec![Vec::new(); count],
            costs: vec![0; count],
        };
        for (sender, cover) in covers.iter().enumerate() {
            let mut runs: Vec<Run> = Vec::new();
            for target in cover.ones().chain(cover.ones().map(|target| target + count)) {
                match runs.last_mut() {
                    Some(run) if run.end == target => run.end += 1,
                    _ => runs.push(target..target + 1),
                }
                if target < count {
                    table.servers[target].push((sender, runs.len() - 1));
                }
            }
            table.runs.push(runs);
        }
        for (length, start) in
            (1..=count).flat_map(|length| (0..count).map(move |start| (length, start)))
        {
            let (mut least, mut work) = (u16::MAX, 0);
            table.for_each_option(start..start + length, |_, rest| {
                least = least.min(table.cost_with_one(&rest));
                work += 2;
            });
            table.costs.push(least);
            budget.spend(work)?;
        }
        Ok(table)
    }

    fn cost(&self, run: &Run) -> u16 {
        self.costs[run.len() * self.count + run.start % self.count]
    }

    fn cost_with_one(&self, rest: &[Run; 2]) -> u16 {
        1 + self.cost(&rest[0]) + self.cost(&rest[1])
    }

    /// Visits each way to serve the run's first target: a sender, which may serve one later run too,
    /// and the two runs that are left.
    fn for_each_option(&self, run: Run, mut visit: impl FnMut(usize, [Run; 2])) {
        let (start, end) = (run.start % self.count, run.start % self.count + run.len());
        for &(sender, place) in &self.servers[start] {
            let next = self.runs[sender][place].end.min(end);
            visit(sender, [next..end, end..end]);
            for later in self.runs[sender][place + 1..].iter().take_while(|later| later.start < end)
            {
                visit(sender, [next..later.start, later.end.min(end)..end]);
            }
        }
    }

    fn best_cover(&self) -> Vec<usize> {
        let circles = (0..self.count).map(|start| start..start + self.count);
        let mut pending = Vec::from_iter(circles.min_by_key(|circle| self.cost(circle)));
        let mut chosen = Vec::new();
        while let Some(run) = pending.pop() {
            let mut taken = run.is_empty();
            self.for_each_option(run.clone(), |sender, rest| {
                if !taken && self.cost_with_one(&rest) == self.cost(&run) {
                    chosen.push(sender);
                    pending.extend(rest);
                    taken = true;
                }
            });
        }
        chosen
    }
}
