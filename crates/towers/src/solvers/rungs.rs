//! The heights that stand in for "any height".

use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::limits::MIN_LENGTH;

use super::{Incumbent, Setting};
use crate::model::{Offer, rising};
use crate::table::{Level, Reading, Table};

/// The most heights of a site that just see another at its least.
const MAX_TELLING: usize = 48;

/// How closely the rungs lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grain {
    Coarse,
    Fine,
}

/// Each site's heights, and the table on them.
pub(super) struct Ladders {
    pub rungs: Vec<Vec<f64>>,
    pub table: Table,
}

impl Ladders {
    /// The least levels that are not below these heights, as far as there are any.
    pub(super) fn levels_for(&self, heights: &[f64]) -> Vec<Level> {
        let above = |(rungs, height): (&Vec<f64>, &f64)| {
            rungs.partition_point(|rung| rung < height).min(rungs.len() - 1) as Level
        };
        self.rungs.iter().zip(heights).map(above).collect()
    }

    /// No plan as good as the best needs a height above a site's last rung.
    pub(super) fn new<I: Setting>(
        best: &Incumbent<I>,
        grain: Grain,
        reading: Reading,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let model = best.instance;
        let mut rungs = Vec::new();
        for site in 0..model.len() {
            let (least, most) = match model.offer(site) {
                Offer::Listed(heights) => {
                    rungs.push(heights.to_vec());
                    continue;
                }
                Offer::Between(least, most) => (least, most),
            };
            let most = most
                .min((least + best.cost() / model.tariff().per_height) * (1.0 + 1e-9))
                .max(least);
            let others = model.in_range_of(site);
            budget.spend(64 * others.len())?;
            let asked = |other: usize| {
                model
                    .least_height(site, other, model.offer(other).least())
                    .map_or(most, |height| height.min(most))
            };
            let telling = rising(least, &others.into_iter().map(asked).collect::<Vec<_>>());
            let top = telling[telling.len() - 1];
            let mut heights: Vec<f64> = telling
                .iter()
                .rev()
                .step_by(telling.len().div_ceil(MAX_TELLING))
                .copied()
                .collect();

            let steps = if grain == Grain::Fine { 8 } else { 3 };
            if let Some(obstacle) = model.obstacle_height() {
                heights.extend(
                    (1..=steps).map(|step| obstacle * (f64::from(step) / f64::from(steps))),
                );
            } else {
                heights.extend((1..=6 * steps).map(|step| {
                    least + (top - least) * 0.5_f64.powf(f64::from(step) / f64::from(steps))
                }));
            }
            // The least height is a level of its own, so that the fixed price starts with the next.
            heights.extend((reading == Reading::Relaxed).then(|| least.next_up().max(MIN_LENGTH)));
            heights.retain(|height| (MIN_LENGTH..=top).contains(height));
            rungs.push(rising(least, &heights));
        }
        Ok(Self { table: Table::new(model, &rungs, reading, budget)?, rungs })
    }
}
