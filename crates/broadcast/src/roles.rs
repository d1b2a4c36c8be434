//! What each node costs, and what it may and must do.

use geonetopt_api::InputError;
use geonetopt_api::skeleton::tolerance;
use geonetopt_geom_core::limits::{check_len, check_lengths, check_subset};

use crate::Broadcast;

/// A bound is rounded to whole grains only below this many. Beyond, the quotient's own rounding error could pass
/// [`tolerance::WHOLE`], and a grain is too small to matter.
const MOST_GRAINS: f64 = 1e8;

/// Some nodes of an instance.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct NodeSet {
    /// In rising order.
    nodes: Vec<usize>,
    /// Empty if the set is.
    marks: Vec<bool>,
}

impl NodeSet {
    pub(crate) fn new(
        field: &'static str,
        nodes: &[usize],
        count: usize,
    ) -> Result<Self, InputError> {
        if nodes.is_empty() {
            return Ok(Self::default());
        }
        let marks = check_subset(field, nodes, count)?;
        Ok(Self { nodes: (0..count).filter(|&node| marks[node]).collect(), marks })
    }

    pub(crate) fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    #[inline]
    pub(crate) fn contains(&self, node: usize) -> bool {
        self.marks.get(node) == Some(&true)
    }
}

/// A cost for each node.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Costs {
    pub values: Vec<f64>,
    /// Their greatest common divisor, or zero if all are zero.
    grain: f64,
}

impl Costs {
    pub(crate) fn new(mut values: Vec<f64>, count: usize) -> Result<Self, InputError> {
        check_len(values.len(), count).map_err(|fault| fault.at("costs"))?;
        check_lengths("costs", &values)?;
        // This turns a negative zero into zero, so that costs can be ordered by their bits.
        values.iter_mut().for_each(|value| *value = value.abs());
        // The remainder of two doubles is exact, so Euclid's algorithm works on them as on whole numbers.
        let grain = values.iter().fold(0.0, |mut divisor, &value| {
            let mut multiple = value;
            while divisor > 0.0 {
                (multiple, divisor) = (divisor, multiple % divisor);
            }
            multiple
        });
        Ok(Self { values, grain })
    }
}

/// Adds up costs by Kahan's method. A plain sum of many would depend on their order by more than two statements of
/// one objective may differ.
pub(crate) fn total(costs: impl IntoIterator<Item = f64>) -> f64 {
    let (mut sum, mut lost) = (0.0, 0.0);
    for cost in costs {
        let term = cost - lost;
        let next = sum + term;
        (sum, lost) = (next, (next - sum) - term);
    }
    sum
}

/// A cost in whole multiples of `unit`, which is a power of two. It is rounded down, and kept low enough for sums.
pub(crate) fn whole_units(cost: f64, unit: f64) -> i64 {
    ((cost / unit) as i64).min(i64::MAX / 4)
}

impl Broadcast {
    /// What a node costs if it is active.
    #[inline]
    pub(crate) fn cost(&self, node: usize) -> f64 {
        self.costs.as_ref().map_or(1.0, |costs| costs.values[node])
    }

    /// What these distinct nodes cost together.
    pub(crate) fn cost_of(&self, nodes: &[usize]) -> f64 {
        total(nodes.iter().map(|&node| self.cost(node)))
    }

    /// What a node adds to the cost of the nodes that must send.
    #[inline]
    pub(crate) fn extra_cost(&self, node: usize) -> f64 {
        if self.must_send(node) { 0.0 } else { self.cost(node) }
    }

    #[inline]
    pub(crate) fn may_send(&self, node: usize) -> bool {
        !self.excluded.contains(node)
    }

    #[inline]
    pub(crate) fn must_send(&self, node: usize) -> bool {
        self.source() == Some(node) || self.required.contains(node)
    }

    #[inline]
    pub(crate) fn must_hear(&self, node: usize) -> bool {
        !self.optional.contains(node) || self.must_send(node)
    }

    /// Whether every node may send and must hear.
    pub(crate) fn is_unrestricted(&self) -> bool {
        self.excluded().is_empty() && self.optional().is_empty()
    }

    /// Whether all nodes but the source are alike, as the geometric algorithms assume.
    pub(crate) fn is_homogeneous(&self) -> bool {
        self.is_unrestricted() && self.costs.is_none() && self.required().is_empty()
    }

    /// The source, or else the first node that must hear and may send. It is in or next to every solution, so
    /// the nodes that can be active are those that a message from it can reach.
    pub(crate) fn origin(&self) -> Option<usize> {
        let mut nodes = 0..self.node_count();
        self.source().or_else(|| nodes.find(|&node| self.must_hear(node) && self.may_send(node)))
    }

    /// A number of which every cost is a whole multiple.
    pub(crate) fn grain(&self) -> f64 {
        self.costs.as_ref().map_or(1.0, |costs| costs.grain)
    }

    /// Raises a bound on the cost of some nodes to the next value that such a cost can have.
    pub(crate) fn round_up(&self, bound: f64) -> f64 {
        let (bound, grain) = (bound.max(0.0), self.grain());
        let grains = bound / grain;
        if grains < MOST_GRAINS { (grains - tolerance::WHOLE).ceil().abs() * grain } else { bound }
    }

    /// The least cost of a solution that has at least `count` active nodes.
    pub(crate) fn least_cost_of(&self, count: usize) -> f64 {
        let nodes = 0..self.node_count();
        let sure: Vec<usize> = nodes.clone().filter(|&node| self.must_send(node)).collect();
        let Some(costs) = &self.costs else { return count.max(sure.len()) as f64 };
        let others = nodes.filter(|&node| self.may_send(node) && !self.must_send(node));
        let mut others: Vec<f64> = others.map(|node| costs.values[node]).collect();
        let missing = count.saturating_sub(sure.len());
        if missing < others.len() {
            others.select_nth_unstable_by(missing, f64::total_cmp);
            others.truncate(missing);
        }
        self.cost_of(&sure) + total(others)
    }
}
