//! The variables of one site in the [method of multipliers](super::multipliers), and the best change to them.

use crate::model::Tariff;

/// A share below this counts as none.
const NO_SHARE: f64 = 1e-9;

/// The weight of a step that no row resists, as a share of the stiffness. It keeps the step's target finite.
const LEAST_WEIGHT: f64 = 1e-3;

/// A row in which a site counts from some height up.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub height: f64,
    pub row: u32,
}

pub(super) struct Chain {
    /// The price of the least height, and that height.
    pub base: f64,
    pub least: f64,
    /// By rising height.
    pub terms: Vec<Term>,
    /// Its variables, as in a [`Mix`](super::Mix).
    pub steps: Vec<(f64, f64)>,
    /// How many terms a sweep looks at.
    pub reach: usize,
    /// Its least reduced cost at the last pricing.
    pub slack: f64,
}

/// Adjacent steps of a chain that get one share, which is `sum` / `weight`.
pub(super) struct Pool {
    end: usize,
    sum: f64,
    weight: f64,
}

impl Chain {
    pub(super) fn price_of(&self, tariff: Tariff, height: f64) -> f64 {
        self.base + tariff.cost(height - self.least)
    }

    pub(super) fn price(&mut self, tariff: Tariff, values: &[f64], margin: f64) {
        let (mut charged, mut slack, mut top) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
        for term in &self.terms {
            charged += values[term.row as usize];
            let reduced = self.price_of(tariff, term.height) - charged;
            slack = if reduced < slack { reduced } else { slack };
            top = if reduced < margin { term.height } else { top };
        }
        let top = self.steps.last().map_or(top, |step| step.0.max(top));
        self.reach = self.terms.partition_point(|term| term.height <= top);
        self.slack = slack;
        if self.reach == 0 {
            self.steps.clear();
        }
    }

    /// Minimises a quadratic that lies above the augmented Lagrangian and touches it at the present shares.
    pub(super) fn improve(
        &mut self,
        tariff: Tariff,
        stiffness: f64,
        pulls: &mut [f64],
        pools: &mut Vec<Pool>,
    ) {
        let terms = &self.terms[..self.reach];
        let shares = || {
            let mut steps = self.steps.iter().peekable();
            move |height: f64| {
                while steps.next_if(|step| step.0 < height).is_some() {}
                steps.peek().map_or(0.0, |step| step.1)
            }
        };
        let (mut share_at, mut paid, mut end) = (shares(), 0.0, 0);
        pools.clear();
        for tied in terms.chunk_by(|a, b| a.height == b.height) {
            let (share, price) = (share_at(tied[0].height), self.price_of(tariff, tied[0].height));
            let (mut force, mut count) =
                (std::mem::replace(&mut paid, price) - price, LEAST_WEIGHT);
            for term in tied {
                let pull = pulls[term.row as usize];
                force += if pull > 0.0 { pull } else { 0.0 };
                // A row that would not pull even without this share resists no change of it.
                count += f64::from(pull + stiffness * share > 0.0);
            }
            end += tied.len();
            let mut pool =
                Pool { end, sum: stiffness * count * share + force, weight: stiffness * count };
            while let Some(last) =
                pools.pop_if(|last| last.sum * pool.weight <= pool.sum * last.weight)
            {
                (pool.sum, pool.weight) = (pool.sum + last.sum, pool.weight + last.weight);
            }
            pools.push(pool);
        }
        if self.steps.is_empty() && pools[0].sum <= NO_SHARE * pools[0].weight {
            return;
        }

        let (mut share_at, mut steps, mut start) = (shares(), Vec::<(f64, f64)>::new(), 0);
        for pool in &*pools {
            let share = Some(pool.sum / pool.weight).filter(|&share| share > NO_SHARE);
            let share = share.map_or(0.0, |share| share.min(1.0));
            for term in &terms[start..pool.end] {
                pulls[term.row as usize] -= stiffness * (share - share_at(term.height));
            }
            steps.pop_if(|last| last.1 <= share);
            steps.extend((share > 0.0).then_some((terms[pool.end - 1].height, share)));
            start = pool.end;
        }
        self.steps = steps;
    }
}
