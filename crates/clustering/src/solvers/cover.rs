//! Turning clusters into a cover by at most k balls.

use geonetopt_api::Budget;

use super::local_search::refit;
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

/// For each point, the ball with the nearest centre among those that hold it.
pub(super) fn labels(space: &Space, balls: &[Ball]) -> Vec<usize> {
    let label = |point: usize| {
        let mut best = (f64::INFINITY, 0);
        for (place, ball) in balls.iter().enumerate() {
            let distance = space.distance_below(ball.center, point);
            if distance < best.0 && space.within(ball.center, point, ball.radius) {
                best = (distance, place);
            }
        }
        best.1
    };
    (0..space.len()).map(label).collect()
}

/// The smallest ball around the points whose centre is one of them.
fn smallest_ball(space: &Space, points: &[usize]) -> Option<Ball> {
    let start = Ball { center: *points.first()?, radius: 0.0 };
    refit(space, start, points, &mut Budget::unlimited()).ok()?
}

/// Covers the points of the clusters. Surplus clusters, the smallest first, are absorbed by the
/// others, and spare balls go to the outliers whose removal saves most.
pub(super) fn fit(instance: &SumOfRadii, mut clusters: Vec<Vec<usize>>) -> Vec<Ball> {
    let space = &instance.space;
    clusters.retain(|cluster| !cluster.is_empty());
    clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.len()));
    let surplus = clusters.split_off(clusters.len().min(instance.k()));
    let mut balls: Vec<Ball> =
        clusters.iter().filter_map(|cluster| smallest_ball(space, cluster)).collect();
    for point in surplus.into_iter().flatten() {
        let place = absorb(instance, &mut balls, point);
        clusters[place].push(point);
    }

    let mut offers: Vec<_> =
        clusters.iter().map(|cluster| without_outlier(instance, cluster)).collect();
    let mut lone = Vec::new();
    while clusters.len() + lone.len() < instance.k() {
        let open = offers
            .iter()
            .enumerate()
            .filter_map(|(place, offer)| offer.map(|offer| (place, offer)));
        let Some((place, (_, outlier))) = open.max_by(|a, b| a.1.0.total_cmp(&b.1.0)) else {
            break;
        };
        clusters[place].retain(|&point| point != outlier);
        offers[place] = without_outlier(instance, &clusters[place]);
        lone.push(Ball { center: outlier, radius: 0.0 });
    }
    clusters.iter().filter_map(|cluster| smallest_ball(space, cluster)).chain(lone).collect()
}

/// What a cluster saves by giving up the point farthest from its centre, and that point.
fn without_outlier(instance: &SumOfRadii, cluster: &[usize]) -> Option<(f64, usize)> {
    let ball = smallest_ball(&instance.space, cluster).filter(|ball| ball.radius > 0.0)?;
    let reach = |point: &usize| instance.space.distance_below(ball.center, *point);
    let outlier = cluster.iter().copied().max_by(|a, b| reach(a).total_cmp(&reach(b)))?;
    let rest: Vec<usize> = cluster.iter().copied().filter(|&point| point != outlier).collect();
    let smaller = smallest_ball(&instance.space, &rest)?;
    Some((instance.cost(ball.radius) - instance.cost(smaller.radius), outlier))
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
