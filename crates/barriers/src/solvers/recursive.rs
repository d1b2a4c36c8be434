//! recSep.

use std::cmp::Reverse;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BinaryHeap};

use geonetopt_api::{Budget, InputError, Instance, Options, Outcome, SolveError, Solver};
use geonetopt_geom_core::{Metric, Point, PointIndex, PointPool, crosses_ray};
use geonetopt_graph_algos::SpanningTree;

use super::loops::{Loop, LoopFinder};
use super::{Field, Found, run};
use crate::{Barrier, Solution, Violation};

/// Past a limit, the recursion goes on with any loops for this much work for each disk and contact.
/// After that it takes all disks.
const GRACE: usize = 32;

/// `recursive`: covers the points that lie in disks. Among the others, it builds the smallest barrier
/// between any two, and goes on separately with the points on either side of it.
///
/// It departs from the thesis in three ways. Two points are separated exactly, as by
/// [`TwoPoint`](super::TwoPoint). It tries only the pairs of a spanning tree of the points, since a
/// barrier between any two also separates such a pair. And the cover is greedy.
///
/// - **Applies to** every instance with up to 30 million pairs of touching disks.
/// - **Guarantee:** a constant factor if no point lies in a disk, and else O(log k) for k points;
///   unless a limit stops it.
/// - **Complexity:** about O(k) runs of `two-point`, and O(k²) at worst.
/// - **Certificate:** that of `two-point`, for the pair tried that needs the most disks.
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
        run(instance, self.name(), options, solve)
    }
}

pub(super) fn solve(field: &Field, budget: &mut Budget) -> Result<Found, SolveError> {
    let instance = field.instance;
    let (mut disks, open) = cover(instance)?;
    if open.len() < 2 {
        return Ok(Found::Barrier { disks, hardest: None });
    }
    let contacts = field.contacts()?;
    let grace = GRACE * (contacts.node_count() + contacts.edge_count() + open.len()) + (1 << 22);
    let mut finder = LoopFinder::new(field, contacts);
    let mut loops: BTreeMap<[usize; 2], Loop> = BTreeMap::new();
    let mut stopped_at = None;
    let mut groups = vec![open];
    while let Some(group) = groups.pop() {
        finder.work += 64 * group.len();
        if budget.spend(64 * group.len()).is_err()
            && finder.work > *stopped_at.get_or_insert(finder.work) + grace
        {
            return Ok(all_disks(instance));
        }
        let places: Vec<Point> = group.iter().map(|&point| instance.points()[point]).collect();
        let mut best: Option<(usize, [usize; 2])> = None;
        for link in SpanningTree::minimum(&places, Metric::L2)?.links() {
            let pair = link.ends.map(|end| group[end]);
            let found = match loops.entry(pair) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(_) if budget.stop().is_some() && best.is_some() => continue,
                Entry::Vacant(new) => match finder.shortest(pair, budget) {
                    Some(found) => new.insert(found),
                    None => return Ok(Found::Inseparable(pair)),
                },
            };
            best = best.into_iter().chain([(found.disks.len(), pair)]).min();
        }
        if let Some((_, pair)) = best {
            let wall = &loops[&pair].disks;
            let (inside, outside) =
                group.into_iter().partition(|&point| surrounds(instance, wall, point));
            groups.extend([inside, outside]);
            disks.extend(wall);
        }
    }
    let proved = loops
        .iter()
        .filter(|(_, found)| found.is_shortest)
        .map(|(&pair, found)| (pair, found.disks.len()));
    Ok(Found::Barrier { disks, hardest: proved.max_by_key(|&(_, size)| size) })
}

/// Whether the loop winds around the point an odd number of times. A shortest loop has no chords, so
/// this tells the two faces that it leaves apart.
fn surrounds(instance: &Barrier, wall: &[usize], point: usize) -> bool {
    let center = |disk: &usize| &instance.disks()[*disk].center;
    let steps = wall.iter().zip(wall.iter().cycle().skip(1));
    steps.filter(|(u, v)| crosses_ray(center(u), center(v), &instance.points()[point])).count() % 2
        == 1
}

/// Disks that hold all points that any disk holds, the fullest first; and the other points.
fn cover(instance: &Barrier) -> Result<(Vec<usize>, Vec<usize>), InputError> {
    let index = PointIndex::new(instance.points())?;
    let mut pool = PointPool::new(&index);
    let mut is_open = vec![true; instance.points().len()];
    let mut queue: BinaryHeap<_> =
        (0..instance.disks().len()).map(|disk| (usize::MAX, Reverse(disk))).collect();
    let mut chosen = Vec::new();
    while let Some((stale, Reverse(number))) = queue.pop() {
        let disk = instance.disks()[number];
        match pool.count_within(&disk.center, disk.radius) {
            0 => {}
            fresh if fresh < stale => queue.push((fresh, Reverse(number))),
            _ => {
                pool.take_within(&disk.center, disk.radius, |point| is_open[point] = false);
                chosen.push(number);
            }
        }
    }
    Ok((chosen, (0..is_open.len()).filter(|&point| is_open[point]).collect()))
}

fn all_disks(instance: &Barrier) -> Found {
    let all = 0..instance.disks().len();
    match instance.evaluate(&Solution::new(all.clone())) {
        Err(Violation::NotSeparated(pair)) => Found::Inseparable(pair),
        _ => Found::Barrier { disks: all.collect(), hardest: None },
    }
}
