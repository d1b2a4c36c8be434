//! The linear program of some separators, solved by the method of multipliers.
//!
//! # The program
//!
//! `share(v, h)` from 0 to 1 says that site v is connected and at least h tall. It falls as h rises, and each rise in
//! price is paid in proportion to it. `left_out(t)` costs the prize of client t. Each separator has a row:
//!
//! > `left_out(t)` + Σ share(v, threshold(v)) ≥ 1.
//!
//! The variables of one site are a *chain*, and so is each `left_out`. For any values y ≥ 0 of the rows, a bound is Σ y,
//! plus for each chain the least of 0 and of its *reduced costs*: the price of a height, less the values of the rows
//! whose threshold it reaches. That is the checker's bound, and holds however well the program has been solved.
//!
//! # The method
//!
//! A row that has the activity a *pulls* with max(0, y + ρ (1 − a)), for a stiffness ρ. These are the slopes of the
//! augmented Lagrangian. A sweep minimises that over one chain after another, and then takes the pulls as the new
//! values. A row has at most one term in a chain, so a chain's problem is an isotonic regression, which pooling
//! adjacent violators solves in linear time. Most chains stay at zero, and sweeps skip all that is far from paying.

use geonetopt_api::{Budget, Stop};

use super::chain::{Chain, Term};
use super::{Cover, Mix};
use crate::model::{Model, Tariff};

/// The work of a term in a sweep, in pricing, and in being stored.
const SWEEP_WORK: usize = 2;
const PRICING_WORK: usize = 1;
const STORING_WORK: usize = 6;

/// A thread prices chains with about this many terms at a time.
const TERMS_PER_JOB: usize = 100_000;

pub(super) struct Multipliers {
    tariff: Tariff,
    /// Those of the sites' heights, and then those of leaving them out.
    chains: Vec<Chain>,
    /// The chains that a sweep visits.
    near: Vec<usize>,
    values: Vec<f64>,
    /// For each row, y + ρ (1 − a).
    pulls: Vec<f64>,
    stiffness: f64,
}

impl Multipliers {
    /// No prize counts for more than `most`, which a plan costs.
    pub(super) fn new(model: &impl Model, most: f64) -> Self {
        let chain = |(base, least): (f64, f64)| Chain {
            base,
            least,
            terms: Vec::new(),
            steps: Vec::new(),
            reach: 0,
            slack: base,
        };
        let (sites, rules) = (0..model.len(), model.rules());
        let heights = sites.clone().map(|site| (rules.opening(site), model.offer(site).least()));
        let prizes = sites.map(|site| (rules.prize(site).min(most), 0.0));
        Self {
            tariff: model.tariff(),
            chains: heights.chain(prizes).map(chain).collect(),
            near: Vec::new(),
            values: Vec::new(),
            pulls: Vec::new(),
            stiffness: 1.0,
        }
    }

    pub(super) fn term_count(&self) -> usize {
        self.chains.iter().map(|chain| chain.terms.len()).sum()
    }

    /// The value of each row.
    pub(super) fn values(&self) -> &[f64] {
        &self.values
    }

    /// For each row, its sites with their thresholds.
    pub(super) fn thresholds(&self) -> Vec<Vec<(usize, f64)>> {
        let mut rows = vec![Vec::new(); self.values.len()];
        for (site, chain) in self.chains[..self.chains.len() / 2].iter().enumerate() {
            chain.terms.iter().for_each(|term| rows[term.row as usize].push((site, term.height)));
        }
        rows
    }

    /// Adds rows, and returns the work of that. Call [`Self::price`] before the next sweep.
    pub(super) fn add_rows(&mut self, covers: &[Cover]) -> usize {
        let (count, before) = (self.chains.len() / 2, self.term_count());
        for Cover { separator, thresholds } in covers {
            let (row, mut activity) = (self.values.len() as u32, 0.0);
            for &(number, height) in thresholds.iter().chain([&(count + separator.site, 0.0)]) {
                let chain = &mut self.chains[number];
                chain.terms.push(Term { height, row });
                activity +=
                    chain.steps.iter().find(|step| step.0 >= height).map_or(0.0, |step| step.1);
            }
            self.values.push(0.0);
            self.pulls.push(self.stiffness * (1.0 - activity));
        }
        self.chains
            .iter_mut()
            .for_each(|chain| chain.terms.sort_by(|a, b| a.height.total_cmp(&b.height)));
        2 * before + STORING_WORK * (self.term_count() - before)
    }

    /// Drops the rows that are not marked. Call [`Self::price`] before the next sweep.
    pub(super) fn keep_rows(&mut self, is_kept: &[bool]) {
        let numbers: Vec<u32> = is_kept
            .iter()
            .scan(0, |next, &kept| Some(std::mem::replace(next, *next + u32::from(kept))))
            .collect();
        for chain in &mut self.chains {
            chain.terms.retain(|term| is_kept[term.row as usize]);
            chain.terms.iter_mut().for_each(|term| term.row = numbers[term.row as usize]);
        }
        for list in [&mut self.values, &mut self.pulls] {
            let mut marks = is_kept.iter();
            list.retain(|_| marks.next() == Some(&true));
        }
    }

    /// Whether a row has no value, and more activity than it needs by over `tolerance`.
    pub(super) fn is_slack(&self, row: usize, tolerance: f64) -> bool {
        self.values[row] == 0.0 && self.pulls[row] < -tolerance * self.stiffness
    }

    pub(super) fn set_stiffness(&mut self, stiffness: f64) {
        let ratio = stiffness / std::mem::replace(&mut self.stiffness, stiffness);
        for (pull, value) in self.pulls.iter_mut().zip(&self.values) {
            *pull = value + ratio * (*pull - value);
        }
    }

    /// The bound of these values for the rows. The next sweeps look at the heights whose reduced cost is below
    /// `margin`, and at those that have a share.
    pub(super) fn price(
        &mut self,
        values: &[f64],
        margin: f64,
        budget: &mut Budget,
    ) -> Result<f64, Stop> {
        let (tariff, terms) = (self.tariff, self.term_count());
        let size = self.chains.len().div_ceil(1 + terms / TERMS_PER_JOB).max(1);
        budget.try_map(self.chains.chunks_mut(size).collect(), |chains, budget| {
            chains.iter_mut().try_for_each(|chain| {
                chain.price(tariff, values, margin);
                budget.spend(1 + PRICING_WORK * chain.terms.len())
            })
        })?;
        self.near =
            (0..self.chains.len()).filter(|&number| self.chains[number].reach > 0).collect();
        let ways = self.chains.iter().map(|chain| chain.slack.min(0.0));
        Ok(values.iter().copied().chain(ways).sum())
    }

    /// One sweep, in an order of its own.
    pub(super) fn sweep(
        &mut self,
        random: &mut fastrand::Rng,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let (mut pools, mut terms) = (Vec::new(), self.values.len());
        random.shuffle(&mut self.near);
        for &number in &self.near {
            let chain = &mut self.chains[number];
            chain.improve(self.tariff, self.stiffness, &mut self.pulls, &mut pools);
            terms += chain.reach + 4;
        }
        for (value, pull) in self.values.iter_mut().zip(&mut self.pulls) {
            let new = pull.max(0.0);
            *pull += new - std::mem::replace(value, new);
        }
        budget.spend(SWEEP_WORK * terms)
    }

    pub(super) fn mix(&self, model: &impl Model) -> Mix {
        let (heights, prizes) = self.chains.split_at(model.len());
        let left_out = prizes.iter().map(|chain| chain.steps.first().map_or(0.0, |step| step.1));
        Mix::new(
            model,
            heights.iter().map(|chain| chain.steps.clone()).collect(),
            left_out.collect(),
        )
    }

    /// The cost of the variables as they stand.
    pub(super) fn cost(&self) -> f64 {
        let of_chain = |chain: &Chain| {
            let mut paid = 0.0;
            let rise = |&(height, share): &(f64, f64)| {
                let price = chain.price_of(self.tariff, height);
                share * (price - std::mem::replace(&mut paid, price))
            };
            chain.steps.iter().map(rise).sum::<f64>()
        };
        self.chains.iter().map(of_chain).sum()
    }

    /// The least reduced cost of a site at the last pricing.
    pub(super) fn slack(&self, site: usize) -> f64 {
        self.chains[site].slack.min(self.chains[site].base)
    }

    /// The sum of the values of the rows in which a site counts, at each of these rising heights.
    pub(super) fn charges(&self, site: usize, heights: &[f64], values: &[f64]) -> Vec<f64> {
        let (mut terms, mut charged) = (self.chains[site].terms.iter().peekable(), 0.0);
        let at = |&height: &f64| {
            while let Some(term) = terms.next_if(|term| term.height <= height) {
                charged += values[term.row as usize];
            }
            charged
        };
        heights.iter().map(at).collect()
    }
}
