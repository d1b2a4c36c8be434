//! recSep.

use std::cmp::Reverse;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BinaryHeap};

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::{Metric, Point, PointPool};
use geonetopt_graph_algos::SpanningTree;

use super::faces::surrounds;
use super::loops::{Wall, WallFinder};
use super::{Best, Field, bounds, run};
use crate::Barrier;
use crate::instance::Goal;

/// Past a limit, the recursion goes on with any loops for this much work for each disk and contact.
/// After that it takes all disks.
const GRACE: usize = 32;

/// `recursive`: covers the points that lie in disks. Among the others, it builds the smallest barrier
/// between any two, and goes on separately with the points on either side of it.
///
/// It departs from the thesis in three ways. Two points are separated exactly, as by
/// [`TwoPoint`](super::TwoPoint). It tries only the pairs of a spanning tree of the points, since a
/// barrier between any two also separates such a pair, and it keeps their loops for the next level. And
/// the cover is greedy.
///
/// - **Applies to** instances in which all pairs are to be separated, with up to 30 million pairs of
///   touching disks.
/// - **Guarantee:** without costs, a constant factor if no point lies in a disk, and else O(log k) for k points;
///   unless a limit stops it.
/// - **Complexity:** about O(k) runs of `two-point`, and O(k²) at worst.
/// - **Certificate:** that of `two-point`, for the pair tried that needs the most disks.
/// - **Errors:** [`SolveError::NotApplicable`] or [`SolveError::TooLarge`] for any other instance.
/// - **Reference:** Kanade, *Combinatorial Optimization Problems in Geometric Settings*, sections
///   5.1 and 5.3.
///
/// ```
/// use geonetopt::barrier::Recursive;
/// use geonetopt::prelude::*;
///
/// let disks = [Disk::new([0.0, 0.0], 0.5), Disk::new([1.0, 0.0], 1.0)];
/// let field = Barrier::new(disks, [[0.0, 0.0], [2.0, 0.0], [9.0, 0.0]])?;
/// assert_eq!(Recursive.solve(&field, &Options::new())?.into_solution()?.disks(), [1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Recursive;

impl Solver<Barrier> for Recursive {
    fn name(&self) -> &'static str {
        "recursive"
    }

    fn solve(&self, instance: &Barrier, options: &Options) -> Result<Outcome<Barrier>, SolveError> {
        if instance.pairs().is_some() {
            return Err(SolveError::NotApplicable { needs: "all pairs of points to be separated" });
        }
        run(instance, self.name(), options, solve)
    }
}

pub(super) fn solve(best: &mut Best, budget: &mut Budget) -> Result<(), SolveError> {
    let (field, instance) = (best.field, best.field.instance);
    let (mut disks, open) = cover(field);
    let contacts = if open.len() > 1 { field.contacts()?.edge_count() } else { 0 };
    let grace = GRACE * (instance.disks().len() + contacts + open.len()) + (1 << 22);
    let mut finder = WallFinder::new(field);
    let mut walls: BTreeMap<Goal, Wall> = BTreeMap::new();
    let mut stopped_at = None;
    let mut groups = vec![open];
    while let Some(group) = groups.pop() {
        finder.work += 64 * group.len();
        if let Err(stop) = budget.spend(64 * group.len())
            && finder.work > *stopped_at.get_or_insert(finder.work) + grace
        {
            return Err(stop.into());
        }
        let places: Vec<Point> = group.iter().map(|&point| instance.points()[point]).collect();
        let mut cheapest: Option<(u64, Goal)> = None;
        for link in SpanningTree::minimum(&places, Metric::L2)?.links() {
            let goal = Goal::pair(link.ends.map(|end| group[end]));
            let wall = match walls.entry(goal) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(_) if budget.stop().is_some() && cheapest.is_some() => continue,
                Entry::Vacant(new) => {
                    let Some(wall) = finder.cheapest(goal, budget)? else {
                        best.hopeless = Some(goal);
                        return Ok(());
                    };
                    new.insert(wall)
                }
            };
            cheapest = cheapest.into_iter().chain([(wall.weight.to_bits(), goal)]).min();
        }
        if let Some((_, goal)) = cheapest {
            let wall = &walls[&goal].disks;
            let corners: Vec<Point> =
                wall.iter().map(|&disk| instance.disks()[disk].center).collect();
            let (inside, outside) = group
                .into_iter()
                .partition(|&point| surrounds(&corners, &instance.points()[point]));
            groups.extend([inside, outside]);
            disks.extend(wall);
        }
    }
    best.offer(disks);
    let proved = walls.iter().filter(|(_, wall)| wall.is_lightest);
    match proved.max_by(|a, b| a.1.weight.total_cmp(&b.1.weight)) {
        Some((&goal, wall)) => bounds::from_wall(best, goal, wall, budget),
        None => Ok(()),
    }
}

/// Disks that hold all points that any disk holds, by the most points for their cost; and the other points.
fn cover(field: &Field) -> (Vec<usize>, Vec<usize>) {
    let instance = field.instance;
    let mut pool = PointPool::new(&field.points);
    let mut is_open = vec![true; instance.points().len()];
    let mut queue: BinaryHeap<_> =
        (0..instance.disks().len()).map(|disk| (u64::MAX, Reverse(disk))).collect();
    let mut chosen = Vec::new();
    while let Some((stale, Reverse(number))) = queue.pop() {
        let disk = instance.disks()[number];
        let count = pool.count_within(&disk.center, disk.radius);
        let worth = (count as f64 / instance.cost(number)).to_bits();
        if count > 0 && worth < stale {
            queue.push((worth, Reverse(number)));
        } else if count > 0 {
            pool.take_within(&disk.center, disk.radius, |point| is_open[point] = false);
            chosen.push(number);
        }
    }
    (chosen, (0..is_open.len()).filter(|&point| is_open[point]).collect())
}
