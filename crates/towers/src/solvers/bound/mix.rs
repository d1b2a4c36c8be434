//! A fractional plan.

use crate::model::Model;

/// A value this small is zero, but for the tolerance of the simplex method.
const NEGLIGIBLE: f64 = 1e-6;

/// A mix of plans, such as a linear program gives. It need not connect the sites.
#[derive(Clone, PartialEq)]
pub(crate) struct Mix {
    /// For each site some heights, each with the share of the plans in which the site is connected and at least so
    /// tall. The heights rise, and the shares fall. A site that costs nothing to connect starts with its least
    /// height, and a share of 1.
    pub steps: Vec<Vec<(f64, f64)>>,
    /// For each site, the share of the plans that pay a penalty for it.
    pub left_out: Vec<f64>,
}

impl Mix {
    /// The mix with these steps, to which it adds those that are free.
    pub(in crate::solvers) fn new(
        model: &impl Model,
        mut steps: Vec<Vec<(f64, f64)>>,
        left_out: Vec<f64>,
    ) -> Self {
        for (site, steps) in steps.iter_mut().enumerate() {
            if model.rules().opening(site) == 0.0 {
                let least = model.offer(site).least();
                steps.retain(|step| step.0 > least);
                steps.insert(0, (least, 1.0));
            }
        }
        Self { steps, left_out }
    }

    /// The mix in which each site has these rising heights, each in a share of the plans. Where the shares add up to
    /// more than 1, the tallest count.
    pub(in crate::solvers) fn of_towers<T: DoubleEndedIterator<Item = (f64, f64)>>(
        model: &impl Model,
        towers: impl Iterator<Item = T>,
        left_out: Vec<f64>,
    ) -> Self {
        let of_site = |towers: T| {
            let (mut steps, mut share) = (Vec::new(), 0.0);
            for (height, own) in towers.rev().filter(|tower| tower.1 > NEGLIGIBLE) {
                if share < 1.0 {
                    share = (share + own).min(1.0);
                    steps.insert(0, (height, share));
                }
            }
            steps
        };
        Self::new(model, towers.map(of_site).collect(), left_out)
    }

    /// The same with every tower taller by this share of what it builds, as far as that is on offer.
    pub(super) fn heightened(&self, model: &impl Model, share: f64) -> Self {
        let of_site = |(site, steps): (usize, &Vec<(f64, f64)>)| {
            let offer = model.offer(site);
            let taller =
                |height: f64| offer.at_most(height + share * (height - offer.least())).max(height);
            let mut steps: Vec<_> =
                steps.iter().map(|&(height, share)| (taller(height), share)).collect();
            steps.dedup_by_key(|step| step.0);
            steps
        };
        Self {
            steps: self.steps.iter().enumerate().map(of_site).collect(),
            left_out: self.left_out.clone(),
        }
    }

    /// The share of the plans in which a site is connected and at least so tall.
    pub(in crate::solvers) fn share(&self, site: usize, height: f64) -> f64 {
        self.steps[site].iter().find(|step| step.0 >= height).map_or(0.0, |step| step.1)
    }

    /// The greatest height that a site has in more than this share of the plans.
    pub(in crate::solvers) fn height(&self, site: usize, share: f64) -> Option<f64> {
        self.steps[site].iter().rfind(|step| step.1 > share).map(|step| step.0)
    }
}
