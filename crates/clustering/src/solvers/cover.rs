//! Turning clusters into a cover by at most k balls.

use geonetopt_api::{Budget, Stop};

use super::local_search::{farthest, refit};
use crate::space::Space;
use crate::{Ball, SumOfRadii};

/// Widens the ball as far as it takes to hold the point.
pub(super) fn widen(space: &Space, ball: &mut Ball, point: usize) {
    if !space.within(ball.center, point, ball.radius) {
        ball.radius = space.length(ball.center, point);
    }
}

pub(super) fn cost(instance: &SumOfRadii, balls: &[Ball]) -> f64 {
    balls.iter().map(|ball| instance.cost(ball.radius)).sum()
}

/// The points in their order along one axis, to find those in a ball without a look at all.
pub(super) struct Strips<'a> {
    space: &'a Space,
    positions: Vec<f64>,
    order: Vec<usize>,
}

impl<'a> Strips<'a> {
    pub(super) fn new(space: &'a Space) -> Self {
        let positions = space.along_widest_axis();
        let mut order: Vec<usize> = (0..space.len()).collect();
        order.sort_unstable_by(|&a, &b| positions[a].total_cmp(&positions[b]));
        Self { space, positions, order }
    }

    /// The points that are within the ball's radius along the axis.
    pub(super) fn across(&self, ball: Ball) -> &[usize] {
        let Self { space, positions, order } = self;
        // Rounding keeps the order of numbers, so a difference within the radius stays within it.
        let (middle, reach) = (positions[ball.center], space.length_above(ball.radius));
        let rest = &order[order.partition_point(|&point| middle - positions[point] > reach)..];
        &rest[..rest.partition_point(|&point| positions[point] - middle <= reach)]
    }
}

/// For each point, the ball with the nearest centre among those that hold it.
///
/// No limit stops this, so each ball looks only at the points of its strip. For k balls that cover n points of the
/// plane, those are mostly O(n √k) in all.
pub(super) fn labels(space: &Space, balls: &[Ball]) -> Vec<usize> {
    let strips = Strips::new(space);
    let mut nearest = vec![(f64::INFINITY, 0); space.len()];
    for (place, &ball) in balls.iter().enumerate() {
        for &point in strips.across(ball) {
            let distance = space.distance_below(ball.center, point);
            if distance < nearest[point].0 && space.within(ball.center, point, ball.radius) {
                nearest[point] = (distance, place);
            }
        }
    }
    nearest.into_iter().map(|(_, place)| place).collect()
}

/// The smallest ball around the points whose centre is one of them, unless there are none.
pub(super) fn smallest_ball(
    space: &Space,
    points: &[usize],
    budget: &mut Budget,
) -> Result<Option<Ball>, Stop> {
    let Some(&center) = points.first() else { return Ok(None) };
    refit(space, Ball { center, radius: 0.0 }, points, budget)
}

fn smallest_balls(
    space: &Space,
    clusters: &[Vec<usize>],
    budget: &mut Budget,
) -> Result<Vec<Ball>, Stop> {
    clusters
        .iter()
        .filter_map(|cluster| smallest_ball(space, cluster, budget).transpose())
        .collect()
}

/// Covers the points of the clusters. Surplus clusters, the smallest first, are absorbed by the
/// others, and spare balls go to the outliers whose removal saves most.
pub(super) fn fit(
    instance: &SumOfRadii,
    mut clusters: Vec<Vec<usize>>,
    budget: &mut Budget,
) -> Result<Vec<Ball>, Stop> {
    let space = &instance.space;
    clusters.retain(|cluster| !cluster.is_empty());
    clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.len()));
    let surplus = clusters.split_off(clusters.len().min(instance.k()));
    let mut balls = smallest_balls(space, &clusters, budget)?;
    if !surplus.is_empty() {
        for point in surplus.into_iter().flatten() {
            budget.spend(2 * balls.len() * space.effort())?;
            let place = absorb(instance, &mut balls, point);
            clusters[place].push(point);
        }
        return smallest_balls(space, &clusters, budget);
    }

    let mut offers = Vec::new();
    for (cluster, &ball) in clusters.iter().zip(&balls) {
        offers.push(without_outlier(instance, cluster, ball, budget)?);
    }
    while balls.len() < instance.k() {
        budget.spend(offers.len())?;
        let open = offers.iter().enumerate().filter_map(|(place, offer)| Some((place, (*offer)?)));
        let Some((place, (_, outlier, smaller))) = open.max_by(|a, b| a.1.0.total_cmp(&b.1.0))
        else {
            break;
        };
        clusters[place].retain(|&point| point != outlier);
        offers[place] = without_outlier(instance, &clusters[place], smaller, budget)?;
        balls[place] = smaller;
        balls.push(Ball { center: outlier, radius: 0.0 });
    }
    Ok(balls)
}

/// What a cluster saves by giving up the point farthest from the centre of its ball, that point, and the
/// ball around the others.
fn without_outlier(
    instance: &SumOfRadii,
    cluster: &[usize],
    ball: Ball,
    budget: &mut Budget,
) -> Result<Option<(f64, usize, Ball)>, Stop> {
    let space = &instance.space;
    let Some((_, outlier)) = farthest(space, ball.center, cluster).filter(|_| ball.radius > 0.0)
    else {
        return Ok(None);
    };
    let rest: Vec<usize> = cluster.iter().copied().filter(|&point| point != outlier).collect();
    let smaller = smallest_ball(space, &rest, budget)?;
    Ok(smaller.map(|to| (instance.cost(ball.radius) - instance.cost(to.radius), outlier, to)))
}

/// Puts the point in the ball whose cost rises least, and returns that ball's place.
pub(super) fn absorb(instance: &SumOfRadii, balls: &mut [Ball], point: usize) -> usize {
    let space = &instance.space;
    balls.iter().position(|ball| space.within(ball.center, point, ball.radius)).unwrap_or_else(
        || {
            let rise = |ball: &Ball| {
                instance.cost(space.distance_below(ball.center, point)) - instance.cost(ball.radius)
            };
            let place = (0..balls.len())
                .min_by(|&a, &b| rise(&balls[a]).total_cmp(&rise(&balls[b])))
                .unwrap_or(0);
            widen(space, &mut balls[place], point);
            place
        },
    )
}
