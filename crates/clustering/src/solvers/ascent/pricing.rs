//! Finding the balls that collect more than they cost, among all centres and radii.

use std::rc::Rc;

use geonetopt_api::{Budget, Stop};

use crate::{Ball, SumOfRadii};

/// Up to this many centres are tried one by one, and not first as a box.
const FEW_CENTERS: usize = 3;

/// Distances are binned with this many points to a bin, which saves sorting them where no ball is near its limit.
const POINTS_PER_BIN: usize = 2;

/// The work of binning a point and of sorting it, beside its distance.
const BINNING_WORK: usize = 1;
const SORTING_WORK: usize = 5;

/// Lowers the prices until no ball collects more than its cost and the surcharge, but for rounding. Returns the balls
/// whose prices it has lowered, with radii that are rounded down.
///
/// Prices only fall, so one sweep over the centres is enough. It halves boxes of centres as the checker does. A ball
/// that has been mended mostly mends those like it too, so the balls returned are few and differ widely.
pub(super) fn lower_prices(
    instance: &SumOfRadii,
    prices: &mut [f64],
    surcharge: f64,
    budget: &mut Budget,
) -> Result<Vec<Ball>, Stop> {
    let space = &instance.space;
    let mut centers: Vec<usize> = (0..space.len()).collect();
    let priced: Rc<[usize]> = centers.iter().copied().filter(|&at| prices[at] > 0.0).collect();
    let mut sweep =
        Sweep { instance, prices, surcharge, near: vec![], bins: vec![], mended: vec![] };
    let mut pending = vec![(&mut centers[..], priced)];
    while let Some((run, points)) = pending.pop() {
        let effort = (points.len() + FEW_CENTERS) * (space.effort() + BINNING_WORK);
        let Some(mut bounds) = space.bounds(run).filter(|_| run.len() > FEW_CENTERS) else {
            for &center in &*run {
                budget.spend(effort)?;
                sweep.keep_near(&points, |point| space.distance_below(center, point));
                sweep.mend(center, budget)?;
            }
            continue;
        };
        budget.spend(effort + run.len() * (space.effort() + SORTING_WORK))?;
        sweep.keep_near(&points, |point| bounds.distance_below(point));
        if !sweep.near.is_empty() {
            let near: Rc<[usize]> = sweep.near.iter().map(|&(_, point)| point).collect();
            pending.extend(bounds.halve(run).map(|half| (half, Rc::clone(&near))));
        }
    }
    Ok(sweep.mended)
}

struct Sweep<'a> {
    instance: &'a SumOfRadii,
    prices: &'a mut [f64],
    surcharge: f64,
    /// Points with their distances from the box or the centre at hand.
    near: Vec<(f64, usize)>,
    bins: Vec<f64>,
    mended: Vec<Ball>,
}

impl Sweep<'_> {
    /// Keeps the points up to the last bin in which a ball that collects too much may end.
    fn keep_near(&mut self, points: &[usize], mut distance: impl FnMut(usize) -> f64) {
        let Self { instance, prices, surcharge, near, bins, .. } = self;
        near.clear();
        near.extend(points.iter().map(|&point| (distance(point), point)));
        let farthest = near.iter().fold(0.0, |most, &(d, _)| if d > most { d } else { most });
        let count = near.len() / POINTS_PER_BIN + 1;
        let width = (farthest / count as f64).max(f64::MIN_POSITIVE);
        let per_length = width.recip();
        let bin = |distance: f64| ((distance * per_length) as u32 as usize).min(count - 1);
        bins.clear();
        bins.resize(count, 0.0);
        near.iter().for_each(|&(distance, point)| bins[bin(distance)] += prices[point]);
        let (mut inside, mut kept) = (0.0, 0);
        for (place, price) in bins.iter().enumerate() {
            inside += price;
            if inside > *surcharge + instance.cost(place as f64 * width) {
                kept = place + 1;
            }
        }
        near.retain(|&(distance, _)| bin(distance) < kept);
    }

    /// Scales down the prices in the ball around a centre that collects most for its cost, then in the next beyond it,
    /// and so on while one collects too much.
    fn mend(&mut self, center: usize, budget: &mut Budget) -> Result<(), Stop> {
        let Self { instance, prices, surcharge, near, mended, .. } = self;
        budget.spend(near.len() * SORTING_WORK)?;
        near.sort_unstable_by_key(|&(distance, point)| (distance.to_bits(), point));
        let mut done = 0;
        while done < near.len() {
            budget.spend(near.len())?;
            let (mut inside, mut factor, mut worst) = (0.0, 1.0, None);
            for (place, &(radius, point)) in near.iter().enumerate() {
                inside += prices[point];
                let allowed = *surcharge + instance.cost(radius);
                if place >= done && inside * factor > allowed {
                    (factor, worst) = (allowed / inside, Some(place));
                }
            }
            let Some(last) = worst else { break };
            near[..=last].iter().for_each(|&(_, point)| prices[point] *= factor);
            mended.push(Ball { center, radius: near[last].0 });
            done = last + 1;
        }
        Ok(())
    }
}
