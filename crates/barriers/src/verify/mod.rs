//! The checker. It shares geometric predicates and neighbour search with the solvers, and nothing
//! else.
//!
//! Two points outside all chosen disks are separated exactly if some loop through the centres of
//! touching disks winds an odd number of times around one and an even number around the other.

mod parities;
mod paths;
mod proof;
mod ring_search;
pub(crate) mod rings;
mod walls;

use geonetopt_api::{Certificate, Fault, InputError, ProofError};
use geonetopt_geom_core::limits::{check_len, check_subset};
use geonetopt_geom_core::{Disk, DiskIndex, Exact, Point, crosses_ray};
use geonetopt_graph_algos::Graph;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::instance::Goal;
use crate::{Barrier, Infeasibility, Solution, Witness};
use parities::Parities;
pub(crate) use ring_search::RingSearch;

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
    /// A path from this point to the outside avoids the chosen disks.
    #[error("point {0} is not cut off from the outside")]
    NotEnclosed(usize),
    /// This loop has fewer than three disks, one that is not chosen, or a gap.
    #[error("loops[{0}] is no loop of touching, chosen disks")]
    BrokenLoop(usize),
    /// This path of a witness does not join two places that are to be separated.
    #[error("paths[{0}] is no way that must be blocked")]
    StrayPath(usize),
    /// A certificate is about points that need not be separated.
    #[error("the certificate is about something that is not asked")]
    NotAsked,
    /// A disk holds this point, which the certificate needs to be outside all disks.
    #[error("point {0} lies in a disk")]
    Covered(usize),
    /// The levels of these two touching disks differ by more than a step.
    #[error("the levels of disks {} and {} are too far apart", .0[0], .0[1])]
    TooSteep([usize; 2]),
    /// What is said to be impossible can be done.
    #[error("the reason for infeasibility does not hold")]
    FalseReason,
    /// A proof does not hold, or is too large.
    #[error("{0}")]
    Proof(#[from] ProofError),
}

fn is_covered(index: &DiskIndex, point: &Point) -> bool {
    let mut covered = false;
    index.for_each_touching(&Disk::new(point, 0.0), |_| covered = true);
    covered
}

/// The graph of touching disks.
fn contacts(instance: &Barrier, index: &DiskIndex) -> Result<Graph, ProofError> {
    let disks = instance.disks();
    let touching = |disk: usize, visit: &mut dyn FnMut(usize)| {
        index.for_each_touching(&disks[disk], visit);
    };
    Graph::from_neighbors(disks.len(), touching).map_err(|_| ProofError::TooLarge {
        what: "pairs of touching disks",
        limit: Graph::MAX_EDGES as u64,
    })
}

pub(crate) fn evaluate(instance: &Barrier, solution: &Solution) -> Result<f64, Violation> {
    let is_chosen = check_subset("disks", solution.disks(), instance.disks().len())?;
    let is_loop = |ring: &Vec<usize>| {
        let mut steps = ring.iter().zip(ring.iter().cycle().skip(1));
        ring.len() > 2
            && ring.iter().all(|&disk| is_chosen.get(disk) == Some(&true))
            && steps.all(|(&u, &v)| instance.disks()[u].touches(&instance.disks()[v]))
    };
    if let Some(ring) = solution.loops().iter().position(|ring| !is_loop(ring)) {
        return Err(Violation::BrokenLoop(ring));
    }
    match unmet_goal(instance, solution.disks())? {
        Some(Goal { point, other: Some(other) }) => Err(Violation::NotSeparated([point, other])),
        Some(Goal { point, .. }) => Err(Violation::NotEnclosed(point)),
        None => {
            Ok(solution.disks().iter().map(|&disk| instance.cost(disk)).sum::<Exact>().round_up())
        }
    }
}

/// Something that is asked, and that these disks do not do.
pub(crate) fn unmet_goal(instance: &Barrier, chosen: &[usize]) -> Result<Option<Goal>, InputError> {
    let disks: Vec<Disk> = chosen.iter().map(|&disk| instance.disks()[disk]).collect();
    let (index, points) = (DiskIndex::new(&disks)?, instance.points());

    // Each open point with its parity in 128 sums of loops. Points that differ in one are separated
    // for certain; separated points agree in all with probability 2⁻¹²⁸.
    let mut open: Vec<usize> =
        (0..points.len()).filter(|&i| !is_covered(&index, &points[i])).collect();
    open.sort_by(|&a, &b| points[a].y.total_cmp(&points[b].y));
    let places: Vec<Point> = open.iter().map(|&point| points[point]).collect();
    let mut parities = Parities::new(&places)?;
    for_each_loop_step(&disks, &index, |step, sums| parities.add(step, sums));
    let mut open: Vec<(u128, usize)> = parities.finish().into_iter().zip(open).collect();
    if instance.pairs().is_none() {
        open.sort_unstable();
        let shared = open.windows(2).find(|pair| pair[0].0 == pair[1].0);
        return Ok(shared.map(|pair| Goal::pair([pair[0].1, pair[1].1])));
    }
    let mut faces = vec![None; points.len()];
    open.into_iter().for_each(|(parities, point)| faces[point] = Some(parities));
    let face = |point: Option<usize>| point.map_or(Some(0), |point| faces[point]);
    Ok(instance
        .goals()
        .find(|goal| faces[goal.point].is_some() && faces[goal.point] == face(goal.other)))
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

/// Checks that the goal is asked and its points are outside all disks, and calls `visit` on all touching
/// disks.
fn for_each_contact(
    instance: &Barrier,
    goal: Goal,
    mut visit: impl FnMut([usize; 2]),
) -> Result<(), Violation> {
    if !instance.asks(goal) {
        return Err(Violation::NotAsked);
    }
    let index = DiskIndex::new(instance.disks())?;
    if let Some(point) = goal.points().find(|&point| is_covered(&index, &instance.points()[point]))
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
        let least_cost = instance.least_cost();
        let trivial = instance.goals().next().map_or(0.0, |_| least_cost);
        let raised = |bound: f64| {
            if instance.costs().is_none() { bound.max(trivial).ceil() } else { bound.max(trivial) }
        };
        let (pair, levels, period, step) = match self {
            Self::Trivial => return Ok(trivial),
            Self::Spiral { pair, levels, period, step } => (pair, levels, period, step),
            Self::Paths { paths } => return paths::bound(instance, paths).map(raised),
            Self::Proof(proof) => return proof::bound(instance, proof).map(raised),
            Self::Rings(rings) => return rings::bound(instance, rings).map(raised),
        };
        check_len(levels.len(), instance.disks().len()).map_err(|fault| fault.at("levels"))?;
        if *step == 0 {
            return Err(Fault::Zero.at("step").into());
        }
        let mut steep = None;
        for_each_contact(instance, Goal::pair(*pair), |[u, v]| {
            let segment = pair.map(|point| instance.points()[point]);
            let turn = instance.crossing(&segment, [u, v]) * i64::from(*period);
            if (i128::from(levels[v]) - i128::from(levels[u]) + i128::from(turn)).abs()
                > i128::from(*step)
            {
                steep = Some([u, v]);
            }
        })?;
        // Around a separating loop the levels cancel, and the turns add up to an odd number of periods.
        let bound = (Exact::from(least_cost) * f64::from(period.div_ceil(*step))).round_down();
        steep.map_or(Ok(bound.max(trivial)), |disks| Err(Violation::TooSteep(disks)))
    }
}

impl Certificate<Barrier> for Infeasibility {
    fn check(&self, instance: &Barrier) -> Result<f64, Violation> {
        let goal = match *self {
            Self::Inseparable { pair } => Goal::pair(pair),
            Self::Exposed { point } => Goal::outside(point),
        };
        // Two copies of each disk, which swap at each ray: a separating loop joins a disk's copies.
        let (disks, points) = (instance.disks(), instance.points());
        let mut copies = UnionFind::<usize>::new(2 * disks.len());
        for_each_contact(instance, goal, |[u, v]| {
            let crosses =
                |point: &usize| crosses_ray(&disks[u].center, &disks[v].center, &points[*point]);
            let swap = goal.points().filter(crosses).count() % 2;
            copies.union(2 * u, 2 * v + swap);
            copies.union(2 * u + 1, 2 * v + 1 - swap);
        })?;
        let separated = (0..disks.len()).any(|u| copies.equiv(2 * u, 2 * u + 1));
        if separated { Err(Violation::FalseReason) } else { Ok(f64::INFINITY) }
    }
}
