//! The checker. It shares geometric predicates and neighbour search with the solvers, and nothing
//! else.
//!
//! Two points outside all chosen disks are separated exactly if some loop through the centres of
//! touching disks winds an odd number of times around one and an even number around the other.

use geonetopt_api::{Certificate, Fault, InputError};
use geonetopt_geom_core::limits::{check_len, check_subset};
use geonetopt_geom_core::{Disk, DiskIndex, Point, crosses_ray};
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::{Barrier, Infeasibility, Solution, Witness};

/// What is wrong with a solution or a certificate of a [`Barrier`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// An index, a number or the length of a list is invalid.
    #[error(transparent)]
    Malformed(#[from] InputError),
    /// A path between these two points avoids the chosen disks.
    #[error("points {} and {} are not separated", .0[0], .0[1])]
    NotSeparated([usize; 2]),
    /// A disk holds this point, which the certificate needs to be outside all disks.
    #[error("point {0} lies in a disk")]
    Covered(usize),
    /// The levels of these two touching disks differ by more than a step.
    #[error("the levels of disks {} and {} are too far apart", .0[0], .0[1])]
    TooSteep([usize; 2]),
    /// The pair that is said to be inseparable can be separated.
    #[error("the reason for infeasibility does not hold")]
    FalseReason,
}

fn is_covered(index: &DiskIndex, point: &Point) -> bool {
    let mut covered = false;
    index.for_each_touching(&Disk::new(point, 0.0), |_| covered = true);
    covered
}

pub(crate) fn evaluate(instance: &Barrier, solution: &Solution) -> Result<f64, Violation> {
    check_subset("disks", solution.disks(), instance.disks().len())?;
    let disks: Vec<Disk> = solution.disks().iter().map(|&disk| instance.disks()[disk]).collect();
    let (index, points) = (DiskIndex::new(&disks)?, instance.points());

    // Each open point with its parity in 128 sums of loops. Points that differ in one are separated
    // for certain; separated points agree in all with probability 2⁻¹²⁸.
    let mut open: Vec<(u128, usize)> =
        (0..points.len()).filter(|&i| !is_covered(&index, &points[i])).map(|i| (0, i)).collect();
    open.sort_by(|a, b| points[a.1].y.total_cmp(&points[b.1].y));
    for_each_loop_step(&disks, &index, |[a, b], sums| {
        let [low, high] =
            [a.y.min(b.y), a.y.max(b.y)].map(|y| open.partition_point(|&(_, i)| points[i].y < y));
        for (parities, _) in
            open[low..high].iter_mut().filter(|(_, i)| crosses_ray(a, b, &points[*i]))
        {
            *parities ^= sums;
        }
    });
    open.sort_unstable();
    match open.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(Violation::NotSeparated([pair[0].1, pair[1].1])),
        None => Ok(disks.len() as f64),
    }
}

/// Draws 128 random sums of loops, and visits each step between touching disks with the sums that
/// use it. The steps outside a spanning forest are drawn freely, and the forest's close the loops.
fn for_each_loop_step(disks: &[Disk], index: &DiskIndex, mut visit: impl FnMut([&Point; 2], u128)) {
    let mut random = fastrand::Rng::with_seed(0);
    let mut step = |u: usize, v: usize, sums| visit([&disks[u].center, &disks[v].center], sums);
    let mut parents = vec![None; disks.len()];
    let mut loose_ends = vec![0_u128; disks.len()];
    let mut order = Vec::with_capacity(disks.len());
    for root in 0..disks.len() {
        let mut pending = Vec::from_iter(parents[root].is_none().then_some(root));
        parents[root].get_or_insert(root);
        while let Some(u) = pending.pop() {
            order.push(u);
            index.for_each_touching(&disks[u], |v| {
                if parents[v].is_none() {
                    parents[v] = Some(u);
                    pending.push(v);
                } else if u < v && parents[u] != Some(v) {
                    let sums = random.u128(..);
                    loose_ends[u] ^= sums;
                    loose_ends[v] ^= sums;
                    step(u, v, sums);
                }
            });
        }
    }
    for &u in order.iter().rev() {
        if let Some(parent) = parents[u].filter(|&parent| parent != u) {
            loose_ends[parent] ^= loose_ends[u];
            step(u, parent, loose_ends[u]);
        }
    }
}

/// Checks that the pair are two points outside all disks, and calls `visit` on all touching disks.
fn for_each_contact(
    instance: &Barrier,
    pair: [usize; 2],
    mut visit: impl FnMut([usize; 2]),
) -> Result<(), Violation> {
    check_subset("pair", &pair, instance.points().len())?;
    let index = DiskIndex::new(instance.disks())?;
    if let Some(point) =
        pair.into_iter().find(|&point| is_covered(&index, &instance.points()[point]))
    {
        return Err(Violation::Covered(point));
    }
    for (u, disk) in instance.disks().iter().enumerate() {
        index.for_each_touching(disk, |v| {
            if u < v {
                visit([u, v]);
            }
        });
    }
    Ok(())
}

impl Certificate<Barrier> for Witness {
    fn check(&self, instance: &Barrier) -> Result<f64, Violation> {
        let trivial = u32::from(instance.points().len() > 1);
        let Self::Spiral { pair, levels, period, step } = self else { return Ok(trivial.into()) };
        check_len(levels.len(), instance.disks().len()).map_err(|fault| fault.at("levels"))?;
        if *step == 0 {
            return Err(Fault::Zero.at("step").into());
        }
        let mut steep = None;
        for_each_contact(instance, *pair, |[u, v]| {
            let turn = instance.crossing(*pair, [u, v]) * i64::from(*period);
            if (i128::from(levels[v]) - i128::from(levels[u]) + i128::from(turn)).abs()
                > i128::from(*step)
            {
                steep = Some([u, v]);
            }
        })?;
        steep.map_or(Ok(period.div_ceil(*step).max(trivial).into()), |disks| {
            Err(Violation::TooSteep(disks))
        })
    }
}

impl Certificate<Barrier> for Infeasibility {
    fn check(&self, instance: &Barrier) -> Result<f64, Violation> {
        let Self::Inseparable { pair } = *self;
        // Two copies of each disk, which swap at each ray: a separating loop joins a disk's copies.
        let (disks, points) = (instance.disks(), instance.points());
        let mut copies = UnionFind::<usize>::new(2 * disks.len());
        for_each_contact(instance, pair, |[u, v]| {
            let [first, second] =
                pair.map(|point| crosses_ray(&disks[u].center, &disks[v].center, &points[point]));
            let swap = usize::from(first != second);
            copies.union(2 * u, 2 * v + swap);
            copies.union(2 * u + 1, 2 * v + 1 - swap);
        })?;
        let separated = (0..disks.len()).any(|u| copies.equiv(2 * u, 2 * u + 1));
        if separated { Err(Violation::FalseReason) } else { Ok(f64::INFINITY) }
    }
}
