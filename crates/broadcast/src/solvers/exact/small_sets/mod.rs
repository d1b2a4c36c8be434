//! Branch and bound on bit sets, for small optima.
//!
//! It is for subproblems whose candidates all cost the same, and asks for a solution of each size in turn. The
//! [`walk`] has the cases and their bound.
//!
//! # Why it has stacks of its own
//!
//! A case takes about a microsecond, and has no bound to be ordered by. Its children are made one at a time from its
//! weights. A [`CaseTree`](geonetopt_api::skeleton::CaseTree) would copy those into every child, and sort the cases
//! to no purpose.

mod walk;

use geonetopt_api::skeleton::tolerance;
use geonetopt_api::{Budget, Stop};

use crate::solvers::subproblems::Standing;
use walk::{Frame, MAX_NODES, Neighborhoods, Set, Walk};

/// Beyond this many active nodes, the search is hopeless.
const MAX_SIZE: usize = 32;

/// This search beats the others up to this many active nodes, or where neighbours share less than one in so many
/// of their neighbours. They are strong where neighbours cover much the same nodes.
const TINY_SIZE: usize = 7;
const LOW_OVERLAP: u32 = 3;

/// The walks of a step. Their number must not depend on the threads, or the answer would.
const WALKS: usize = 4;

/// The work of a walk in one step, which is long enough to outweigh waking the threads.
const STEP_WORK: u64 = 1 << 19;

pub(in crate::solvers) struct SmallSets {
    graph: Neighborhoods,
    /// What each node costs that is no terminal.
    price: f64,
    has_low_overlap: bool,
    /// The size that is being looked for, without the terminals.
    size: usize,
    stacks: Vec<Vec<Frame>>,
}

impl SmallSets {
    /// `None` if the search does not suit the subproblem.
    pub(in crate::solvers) fn new(standing: &Standing) -> Option<Self> {
        let problem = standing.problem;
        if problem.len() > MAX_NODES
            || size_of_best(standing) > MAX_SIZE
            || problem.max_hops.is_some()
        {
            return None;
        }
        let mut costs = problem.free_nodes().map(|node| problem.costs[node]);
        let price = costs.next().filter(|&price| costs.all(|cost| cost == price))?;
        let (graph, mut shared, mut all) = (Neighborhoods::new(&problem.graph), 0, 0);
        for [u, v] in problem.graph.edges().map(|edge| edge.map(|node| graph.neighbors[node])) {
            shared += u.and(v).len();
            all += u.len().min(v.len());
        }
        Some(Self {
            graph,
            price,
            has_low_overlap: LOW_OVERLAP * shared < all,
            size: 0,
            stacks: Vec::new(),
        })
    }

    /// Whether this search is likely to beat the others.
    pub(super) fn is_favored(&self, standing: &Standing) -> bool {
        size_of_best(standing) <= TINY_SIZE || self.has_low_overlap
    }

    /// Walks on for a while, on all threads.
    pub(in crate::solvers) fn step(
        &mut self,
        standing: &mut Standing,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        // Another stage may have ruled out the size in hand.
        let least_size = (standing.bound() / self.price - tolerance::WHOLE).ceil() as usize;
        if least_size > self.size {
            self.size = least_size;
            standing.claim(least_size as f64 * self.price);
            let mut walk = Walk::new(&self.graph, Vec::new());
            if let Some(found) = walk.start(standing.problem, least_size) {
                standing.offer(found.members().collect());
            }
            self.stacks = vec![walk.stack];
        }
        if standing.is_settled() {
            return Ok(());
        }
        self.share_out();
        let walks = budget.map(std::mem::take(&mut self.stacks), |stack, budget| {
            let mut walk = Walk::new(&self.graph, stack);
            (walk.advance(STEP_WORK, budget), walk.stack)
        });
        for (found, stack) in walks {
            found.into_iter().for_each(|found: Set| _ = standing.offer(found.members().collect()));
            self.stacks.extend((!stack.is_empty()).then_some(stack));
        }
        if self.stacks.is_empty() {
            // No solution is smaller than the bound that the search started from. If it found one of that size, this
            // claim is cut to the best cost.
            standing.claim((self.size + 1) as f64 * self.price);
        }
        budget.spend(0)
    }

    /// Starts new walks with branches that are near the root, and so have the most cases below them.
    fn share_out(&mut self) {
        while self.stacks.len() < WALKS {
            let frames = self.stacks.iter_mut().flatten().filter(|frame| frame.branch_count() > 1);
            let Some(frame) = frames.max_by_key(|frame| frame.picks_left) else { return };
            let stack = vec![frame.split_off()];
            self.stacks.push(stack);
        }
    }
}

/// The nodes of the best solution, without the terminals.
fn size_of_best(standing: &Standing) -> usize {
    standing.active().len() - standing.problem.terminals
}
