//! Two hops in the plane.

use std::cmp::Ordering;

use fixedbitset::FixedBitSet;
use geonetopt_api::skeleton::Allowance;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage, Stop};
use geonetopt_geom_core::{Point, orientation};

use super::sampling::solve_by_samples;
use super::subsets::{keep_minimal, relation};
use super::{Incumbent, Rooted, run, solution_of};
use crate::Broadcast;
use crate::links::Links;

/// The most targets in a table. It has their square in entries, and then takes 450 MB.
const MAX_TARGETS: usize = 15_000;

/// The most links between the senders and targets of a table, whose lists then take about as much.
const MAX_LINKS: usize = 30_000_000;

/// A first cover may take quadratic time, so it gets at most a tenth of the default budget.
const FIRST_COVER: Allowance = Allowance::work(100_000_000);

/// The work for each target of sorting them by angle, and for each link of listing it in a table.
const SORTING_WORK: usize = 64;
const LISTING_WORK: usize = 8;

/// `two-hop`: orders the nodes that the source does not reach by their angle around it. In some
/// optimum each sender serves at most two runs of that order, and the runs of two senders do not
/// alternate, so a table of the least cover of every run finds it.
///
/// Beyond the paper, it fills the table for a growing sample of the targets, until the cover misses none,
/// and first drops the senders and targets that others dominate.
///
/// - **Applies to** points with a source and a limit of at most two hops, without costs and without required,
///   excluded or optional nodes.
/// - **Guarantee:** optimal, unless a limit stops it.
/// - **Complexity:** O(n⁴) time and O(n²) memory at worst.
/// - **Certificate:** the optimum stands on the paper's theorem.
/// - **Errors:** [`SolveError::TooLarge`] if the sample that it needs would not fit in memory: past
///   15,000 targets or 30 million links after the reductions, or a billion pairs before.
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
                needs: "points that are all alike, a source and a limit of at most two hops",
            });
        }
        run(instance, self.name(), options, |best, budget| {
            best.stage(Stage::Construction, budget, offer_first_cover)?;
            best.stage(Stage::SpecialCase, budget, solve)
        })
    }
}

fn applies(instance: &Broadcast) -> bool {
    instance.points().is_some()
        && instance.is_homogeneous()
        && instance.max_hops().is_some_and(|limit| limit <= 2)
}

/// Offers a cover that is mostly within one of the optimum, if the method [`applies`].
pub(super) fn offer_first_cover(best: &mut Incumbent, budget: &mut Budget) -> Result<(), Stop> {
    let (links, rooted) = (&best.instance.links, best.setup);
    let Some(points) = best.instance.points().filter(|_| applies(best.instance)) else {
        return Ok(());
    };
    let cover = budget.within(FIRST_COVER, |budget| {
        cover_by_runs(links, rooted.layer(1), &targets_by_angle(rooted, points, budget)?, budget)
    })?;
    if let Some(cover) = cover {
        best.offer(solution_of(cover.into_iter().chain([rooted.root])));
    }
    Ok(())
}

/// Proves the optimum, if the method [`applies`].
pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    let (links, rooted) = (&best.instance.links, best.setup);
    let Some(points) = best.instance.points().filter(|_| applies(best.instance)) else {
        return Ok(());
    };
    let targets = targets_by_angle(rooted, points, budget)?;
    solve_by_samples(best, points, &targets, budget, |sample, budget| {
        let mut active = least_cover(links, rooted.layer(1).to_vec(), sample, budget)?;
        active.push(rooted.root);
        Ok(active)
    })
}

/// The nodes that the source does not reach, in their order around it.
fn targets_by_angle(
    rooted: &Rooted,
    points: &[Point],
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    let mut targets = rooted.layer(2).to_vec();
    budget.spend(SORTING_WORK * targets.len())?;
    targets.sort_by(|&a, &b| by_angle(&points[rooted.root], &points[a], &points[b]));
    Ok(targets)
}

/// Goes once around the targets, and takes for each run the sender that makes it longest. Where every
/// sender reaches a single run, that is at most one more than the optimum.
fn cover_by_runs(
    links: &Links,
    senders: &[usize],
    targets: &[usize],
    budget: &mut Budget,
) -> Result<Vec<usize>, Stop> {
    // The senders that reach all of the current run. One of them is last in the cover.
    let (mut cover, mut rivals) = (Vec::new(), Vec::new());
    for &target in targets {
        budget.spend(rivals.len())?;
        rivals.retain(|&sender| links.are_near(sender, target));
        if rivals.is_empty() {
            budget.spend(senders.len())?;
            rivals.extend(senders.iter().filter(|&&sender| links.are_near(sender, target)));
        } else {
            cover.pop();
        }
        cover.extend(rivals.first());
    }
    Ok(cover)
}

/// The fewest senders that reach the targets, which are in their order around the source.
fn least_cover(
    links: &Links,
    mut senders: Vec<usize>,
    mut targets: Vec<usize>,
    budget: &mut Budget,
) -> Result<Vec<usize>, SolveError> {
    // A sender is not needed if another misses only targets that it misses too. Nor is a target, if every
    // sender of another reaches it.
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
        let what = "targets that no other implies";
        return Err(SolveError::TooLarge { what, limit: MAX_TARGETS });
    }
    let covers = relation(&senders, &targets, |u, v| links.are_near(u, v), budget)?;
    if covers.iter().map(|cover| cover.count_ones(..)).sum::<usize>() > MAX_LINKS {
        let what = "links to targets that no other implies";
        return Err(SolveError::TooLarge { what, limit: MAX_LINKS });
    }
    let chosen = Table::new(&covers, targets.len(), budget)?.best_cover();
    Ok(chosen.into_iter().map(|place| senders[place]).collect())
}

fn by_angle(center: &Point, a: &Point, b: &Point) -> Ordering {
    let is_below = |p: &Point| p.y < center.y || (p.y == center.y && p.x < center.x);
    is_below(a).cmp(&is_below(b)).then_with(|| orientation(center, b, a))
}

/// Targets `start..end` around the circle, where `end` may pass the number of targets.
type Run = std::ops::Range<usize>;

/// The maximal runs of a set of targets, over two turns of the circle.
fn runs_of(cover: &FixedBitSet) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for target in cover.ones().chain(cover.ones().map(|target| target + cover.len())) {
        match runs.last_mut() {
            Some(run) if run.end == target => run.end += 1,
            _ => runs.push(target..target + 1),
        }
    }
    runs
}

struct Table {
    count: usize,
    /// For each sender, its maximal runs over two turns of the circle.
    runs: Vec<Vec<Run>>,
    /// For each target, the senders that reach it, with the place of that run among theirs. Only those
    /// with a later run are listed, in the order in which it starts.
    servers: Vec<Vec<(u32, u32)>>,
    /// For each target, the farthest end of a run through it, and that run's sender.
    farthest: Vec<(usize, usize)>,
    /// The fewest senders for a run, by its length and then its start.
    costs: Vec<u16>,
}

/// Assign each target to the disk of an optimum in which its ray from the source ends. Two circles cross
/// at most twice, so the runs of two senders do not alternate, and by the paper's Lemma 14 none has more
/// than two. The sender of a run's first target therefore leaves two runs that no other sender spans.
/// Letting it serve all that it can only shortens those. Starting the circle where the assignment changes
/// cuts no sender's run in two, so the best of all starts is the optimum.
impl Table {
    fn new(covers: &[FixedBitSet], count: usize, budget: &mut Budget) -> Result<Self, Stop> {
        let (mut runs, mut servers) = (Vec::new(), vec![Vec::new(); count]);
        let mut farthest = vec![(0, 0); count];
        for (sender, cover) in covers.iter().enumerate() {
            budget.spend(LISTING_WORK * cover.count_ones(..))?;
            let own = runs_of(cover);
            for (place, run) in own.iter().enumerate() {
                for target in run.start..run.end.min(count) {
                    servers[target].push((sender as u32, place as u32));
                    farthest[target] = farthest[target].max((run.end, sender));
                }
            }
            runs.push(own);
        }
        for servers in &mut servers {
            budget.spend(LISTING_WORK * servers.len())?;
            servers.retain(|&(sender, place)| place as usize + 1 < runs[sender as usize].len());
            servers.sort_by_key(|&(sender, place)| runs[sender as usize][place as usize + 1].start);
        }
        let mut table = Self { count, runs, servers, farthest, costs: vec![0; count] };
        for (length, start) in
            (1..=count).flat_map(|length| (0..count).map(move |start| (length, start)))
        {
            let (mut least, mut work) = (u16::MAX, 2);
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
        // Of the senders that serve nothing later, the one that leaves least is enough.
        let (next, sender) = self.farthest[start];
        visit(sender, [next.min(end)..end, end..end]);
        for &(sender, place) in &self.servers[start] {
            let runs = &self.runs[sender as usize][place as usize..];
            if runs[1].start >= end {
                break;
            }
            for later in runs[1..].iter().take_while(|later| later.start < end) {
                visit(sender as usize, [runs[0].end..later.start, later.end.min(end)..end]);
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

#[cfg(test)]
mod tests {
    use geonetopt_testing::{Rng, draws};

    use super::*;

    fn around_origin(radius: f64, rng: &mut Rng) -> Point {
        let (sin, cos) = (std::f64::consts::TAU * rng.f64()).sin_cos();
        Point::new(cos, sin) * radius
    }

    /// Behind the solver, the reductions settle nearly every small case in which a sender has two runs.
    #[test]
    fn the_table_alone_finds_the_least_cover() {
        for mut rng in draws(500) {
            // A sender close to the source reaches a wide and thin crescent, which far ones cut into runs.
            let radii = [0.15, 0.2, 0.25, 0.9, 0.99, rng.f64()];
            let senders = radii.map(|radius| around_origin(radius, &mut rng));
            let rim = |_| senders[rng.usize(..radii.len())] + around_origin(0.999, &mut rng).coords;
            let mut targets: Vec<Point> =
                (0..60).map(rim).filter(|target| target.coords.norm() > 1.0).collect();
            targets.sort_by(|a, b| by_angle(&Point::origin(), a, b));
            let cover = |sender: &Point| {
                let mut set = FixedBitSet::with_capacity(targets.len());
                set.extend((0..targets.len()).filter(|&at| (targets[at] - sender).norm() <= 1.0));
                set
            };
            let covers: Vec<FixedBitSet> = senders.iter().map(cover).collect();
            let is_cover = |set: &u32| {
                (0..targets.len())
                    .all(|at| (0..radii.len()).any(|one| set >> one & 1 == 1 && covers[one][at]))
            };
            let least = (0..1 << radii.len()).filter(is_cover).map(u32::count_ones).min();

            let table = Table::new(&covers, targets.len(), &mut Budget::unlimited()).unwrap();
            let chosen = table.best_cover();
            assert!(is_cover(&chosen.iter().fold(0, |set, sender| set | 1 << sender)));
            assert_eq!(Some(chosen.len() as u32), least);
        }
    }
}
