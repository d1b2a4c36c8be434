//! The best points for a tree, and the best tree for the points, in turn.

use fastrand::Rng;
use geonetopt_api::skeleton::Allowance;
use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stage, Stop};
use geonetopt_geom_core::{FarthestIndex, Metric};
use geonetopt_graph_algos::{Edge, Graph};

use super::extremes::{self, far_side};
use super::spanning::QUERY_WORK;
use super::{Ball, Extremes, Incumbent, length, refined_stars, run, spanning, two_stars};
use crate::longest_tree::{LongestTree, Solution};

/// The share of the budget for the farthest pairs, and then for the reaches. Each takes quadratic time in many
/// dimensions, and the checker, which cannot be stopped, finds the reaches again.
const FAR_PAIRS_SHARE: Allowance = Allowance::share(0.3);

/// The rounds end once one gains less than this share for each region, or than the second share in any case. A
/// round on a large instance costs more, and so must gain more.
const LEAST_GAIN_PER_REGION: f64 = 1e-10;
const AMPLE_GAIN: f64 = 1e-5;

/// The steps along the gradient that move a point on the rim of a ball. With one neighbour, one step is exact.
const GRADIENT_STEPS: usize = 4;

/// The units of work to copy a point into a tree and measure its edge.
const POINT_WORK: usize = 40;

/// The number of restarts in a step. It is fixed, so that the answer does not depend on the threads.
const RESTARTS_PER_STEP: usize = 4;

/// A restart moves up to this many points at random.
const MOST_MOVED: usize = 4;

/// `local-search`: starts from the trees of [`TwoStars`](super::TwoStars) and
/// [`RefinedStars`](super::RefinedStars), and from each region's point of greatest reach. It takes the
/// maximum spanning tree of the points, moves each inner node away from its neighbours, lets each leaf
/// pick its best point and parent, and repeats while the tree grows.
///
/// - **Applies to** every instance.
/// - **Guarantee:** never shorter than those two, and so at least 0.511 of the optimum, unless a limit
///   stops the search for the farthest pairs.
/// - **Complexity:** for each round, that of `two-stars` for each of the up to log n steps that build a
///   spanning tree on n regions.
/// - **Certificate:** [`Witness::Reaches`](crate::longest_tree::Witness::Reaches).
/// - **Errors:** none.
/// - **Reference:** none; the method is this library's.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let row = LongestTree::new([0.0, 1.0, 9.0].map(|x| Region::disk([x, 0.0], 1.0)))?;
/// assert_eq!(longest_tree::LocalSearch.solve(&row, &Options::new())?.objective(), 21.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct LocalSearch;

impl Solver<LongestTree> for LocalSearch {
    fn name(&self) -> &'static str {
        "local-search"
    }

    fn solve(
        &self,
        instance: &LongestTree,
        options: &Options,
    ) -> Result<Outcome<LongestTree>, SolveError> {
        run(instance, self.name(), options, solve)
    }
}

pub(super) fn solve(best: &mut Incumbent, budget: &mut Budget) -> Result<(), SolveError> {
    best.stage(Stage::Construction, budget, offer_stars)?;
    let mut starts = vec![best.solution().points().to_vec()];
    best.stage(Stage::Relaxation, budget, |best, budget| {
        let reaching =
            budget.within(FAR_PAIRS_SHARE, |budget| extremes::offer_reaches(best, budget));
        reaching.map(|points| starts.extend(points))
    })?;
    best.stage(Stage::LocalSearch, budget, |best, budget| improve_all(best, starts, budget))
}

/// Offers the trees of both algorithms of the paper.
fn offer_stars(best: &mut Incumbent, budget: &mut Budget) -> Result<(), Stop> {
    let offer = |budget: &mut Budget| {
        let Some(pair) = best.setup.across_regions(budget) else { return Ok(()) };
        let refined = refined_stars::trees(best.setup, &pair, budget);
        two_stars::stars(best.instance, &pair)
            .into_iter()
            .chain(refined)
            .for_each(|tree| _ = best.offer(tree));
        Ok(())
    };
    budget.within(FAR_PAIRS_SHARE, offer).map(drop)
}

/// Iterated local search: improves copies of the best placement in which a few points have moved at random.
/// The points are ends of random edges, and so about half of them are the hubs that decide the tree's shape.
pub(super) fn restart(
    best: &mut Incumbent,
    rng: &mut Rng,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let tree = best.solution();
    budget.spend(RESTARTS_PER_STEP * POINT_WORK * tree.points().len())?;
    let perturbed = |_| {
        let mut points = tree.points().to_vec();
        for _ in 0..rng.usize(1..=MOST_MOVED) {
            let region = tree.edges()[rng.usize(..tree.edges().len())][rng.usize(..2)];
            let own = best.setup.of(region);
            let from = &tree.points()[rng.usize(..points.len())];
            points[region] = far_side(own[rng.usize(..own.len())], from);
        }
        points
    };
    let starts = (0..RESTARTS_PER_STEP).map(perturbed).collect();
    improve_all(best, starts, budget)
}

/// Improves each placement until a round gains next to nothing, and offers the results.
pub(super) fn improve_all(
    best: &mut Incumbent,
    starts: Vec<Vec<Vec<f64>>>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    let extremes = best.setup;
    let least_gain = (LEAST_GAIN_PER_REGION * best.instance.regions().len() as f64).min(AMPLE_GAIN);
    let improve = |points, budget: &mut Budget| {
        let mut tree = None;
        // Whichever limit ends the rounds, the last tree stands.
        let result = budget.attempt(|budget| {
            let mut last = tree.insert(round(extremes, points, budget)?);
            loop {
                let (before, next) =
                    (length(last), round(extremes, last.points().to_vec(), budget)?);
                if length(&next) > before {
                    last = tree.insert(next);
                }
                if length(last) <= before * (1.0 + least_gain) {
                    return Ok(());
                }
            }
        });
        result.map(|()| tree)
    };
    for result in budget.map(starts, improve) {
        result?.into_iter().for_each(|tree| _ = best.offer(tree));
    }
    Ok(())
}

/// Takes the longest tree on the points, moves its inner nodes, and lets each leaf pick its point and parent.
fn round(
    extremes: &Extremes,
    mut points: Vec<Vec<f64>>,
    budget: &mut Budget,
) -> Result<Solution, SolveError> {
    budget.spend(POINT_WORK * points.len())?;
    let balls: Vec<Ball> =
        points.iter().enumerate().map(|(at, point)| (&point[..], 0.0, at)).collect();
    let tree = Graph::new(points.len(), spanning::longest(extremes.instance, &balls, budget)?.0)?;
    // Node 0 counts as inner, so that there is one even among two regions.
    let is_inner = |&node: &usize| tree.neighbors(node).len() > 1 || node == 0;
    let (inner, leaves): (Vec<usize>, Vec<usize>) = (0..points.len()).partition(is_inner);
    for &node in &inner {
        let around: Vec<&[f64]> = tree.neighbors(node).map(|other| &points[other][..]).collect();
        points[node] = remotest(extremes.of(node).iter().copied(), &points[node], &around, budget)?;
    }
    let mut edges: Vec<Edge> = tree.edges().filter(|edge| edge.iter().all(is_inner)).collect();
    let hubs: Vec<Vec<f64>> = inner.iter().map(|&node| points[node].clone()).collect();
    let index = FarthestIndex::new(hubs.iter().map(|hub| (&hub[..], 0.0, 0)));
    for leaf in leaves {
        let (mut reach, mut choice) = (f64::NEG_INFINITY, (extremes.of(leaf)[0], 0));
        for &ball @ (center, radius, _) in extremes.of(leaf) {
            let found = index.farthest(center, 1, reach - radius);
            if let Some(hub) = found.index {
                (reach, choice) = (found.distance + radius, (ball, hub));
            }
            budget.spend(found.work + QUERY_WORK)?;
        }
        points[leaf] = far_side(choice.0, &hubs[choice.1]);
        edges.push([inner[choice.1], leaf]);
    }
    Ok(Solution::new(points, edges))
}

/// A point of one of the balls whose distances to `others` add up to much, and to no less than those of
/// `start` do. It is the best if the balls are points.
pub(super) fn remotest<'a>(
    balls: impl Iterator<Item = Ball<'a>>,
    start: &[f64],
    others: &[&[f64]],
    budget: &mut Budget,
) -> Result<Vec<f64>, Stop> {
    let sum =
        |point: &[f64]| others.iter().map(|other| Metric::L2.distance(point, other)).sum::<f64>();
    let mut best = (sum(start), start.to_vec());
    for ball @ (center, radius, _) in balls {
        let steps = if radius == 0.0 {
            0
        } else if others.len() == 1 {
            1
        } else {
            GRADIENT_STEPS
        };
        // Going on from the start, where that is in this ball, lets successive calls converge.
        let mut point =
            if Metric::L2.within(center, start, radius) { start } else { center }.to_vec();
        // The sum is convex, so the rim point in the direction of its gradient is no worse.
        for _ in 0..steps {
            let mut behind = center.to_vec();
            for other in others {
                let weight =
                    radius / Metric::L2.distance(&point[..], other).max(f64::MIN_POSITIVE.sqrt());
                for ((back, x), y) in behind.iter_mut().zip(&point).zip(*other) {
                    *back += weight * (y - x);
                }
            }
            point = far_side(ball, &behind);
        }
        budget.spend(center.len() * others.len() * (1 + steps) + POINT_WORK * steps)?;
        let total = sum(&point);
        if total > best.0 {
            best = (total, point);
        }
    }
    Ok(best.1)
}
