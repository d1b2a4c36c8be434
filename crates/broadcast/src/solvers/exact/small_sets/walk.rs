//! A depth-first search for a solution of one size.
//!
//! In a solution of two or more nodes, every demand and every terminal has an active neighbour. The search takes the
//! uncovered node with the fewest allowed neighbours, and tries each of those. One that has been tried is not
//! allowed in the later branches. Once all are covered, it joins the components.
//!
//! # The bound
//!
//! Give each uncovered node a `weight`, and call the weight of a node's uncovered neighbours its `load`. The
//! `picks_left` further nodes must cover all the weight, and cover at most the sum of the `picks_left` heaviest
//! loads among the allowed nodes. If that sum is less, the case has no solution. This is the Lagrangian bound of the
//! covering inequalities, and holds for any weights. They are whole numbers, so the test is exact.

use geonetopt_api::Budget;
use geonetopt_graph_algos::Graph;

use crate::solvers::bits::Bits;
use crate::solvers::members;
use crate::subproblem::Subproblem;

/// A set of the subproblem's nodes.
pub(super) type Set = Bits<4>;

pub(super) const MAX_NODES: usize = Set::CAPACITY;

/// The weights add up to about this, so that every load fits 15 bits.
const TOTAL: f32 = 20_000.0;

/// The subgradient steps for one case. More would prune little more.
const ATTEMPTS: usize = 12;

/// A step aims at loads that fall short of the weight by this much. Aiming at no shortfall would never get there.
const OVERSHOOT: f32 = 0.02 * TOTAL;

/// No share falls below this, so that their sum can be scaled.
const LEAST_SHARE: f32 = 1e-3;

/// The loads that vector instructions add at once.
const LANES: usize = 32;

/// The work of a case apart from its weights, of ranking one of its branches, and of finding the heaviest loads.
const CASE_WORK: usize = 16;
const BRANCH_WORK: usize = 8;
const RANKING_WORK: usize = 64;

/// One case of the search.
pub(super) struct Frame {
    chosen: Set,
    allowed: Set,
    /// The nodes without a chosen neighbour.
    uncovered: Set,
    pub picks_left: usize,
    weights: [i16; MAX_NODES],
    /// The nodes still to be tried, the most promising last.
    branches: Vec<usize>,
}

impl Frame {
    pub(super) fn branch_count(&self) -> usize {
        self.branches.len()
    }

    /// Hands the next branch over to a frame of its own.
    pub(super) fn split_off(&mut self) -> Self {
        let branches = Vec::from_iter(self.branches.pop());
        let frame = Self { branches, ..*self };
        self.allowed = self.allowed.minus(Set::of(frame.branches.iter().copied()));
        frame
    }
}

/// A subproblem's graph, in the forms that the search needs.
pub(super) struct Neighborhoods {
    pub neighbors: Vec<Set>,
    /// For each node, all ones at its neighbours, in chunks that suit vector instructions.
    masks: Vec<Vec<[i16; LANES]>>,
}

impl Neighborhoods {
    pub(super) fn new(graph: &Graph) -> Self {
        let count = graph.node_count();
        let neighbors: Vec<Set> = (0..count).map(|node| Set::of(graph.neighbors(node))).collect();
        let mask = |set: &Set| {
            let chunk =
                |chunk| std::array::from_fn(|lane| -i16::from(set.contains(LANES * chunk + lane)));
            (0..count.div_ceil(LANES)).map(chunk).collect()
        };
        Self { masks: neighbors.iter().map(mask).collect(), neighbors }
    }
}

pub(super) struct Walk<'a> {
    neighbors: &'a [Set],
    masks: &'a [Vec<[i16; LANES]>],
    pub stack: Vec<Frame>,
    work: usize,
}

impl<'a> Walk<'a> {
    pub(super) fn new(graph: &'a Neighborhoods, stack: Vec<Frame>) -> Self {
        Self { neighbors: &graph.neighbors, masks: &graph.masks, stack, work: 0 }
    }

    /// Goes on until it finds a solution, has no case left, has done so much work, or is stopped.
    pub(super) fn advance(&mut self, work: u64, budget: &mut Budget) -> Option<Set> {
        while budget.spend(std::mem::take(&mut self.work) + CASE_WORK).is_ok()
            && budget.spent() < work
        {
            let parent = self.stack.last_mut()?;
            let Some(node) = parent.branches.pop() else {
                self.stack.pop();
                continue;
            };
            parent.allowed = parent.allowed.minus(Set::of([node]));
            let child = Frame {
                chosen: parent.chosen.with(node),
                uncovered: parent.uncovered.minus(self.neighbors[node]),
                picks_left: parent.picks_left - 1,
                branches: Vec::new(),
                ..*parent
            };
            if let Some(found) = self.enter(child) {
                return Some(found);
            }
        }
        None
    }

    /// Enters the case that has all solutions with so many nodes besides the terminals. It may give one at once.
    pub(super) fn start(&mut self, problem: &Subproblem, size: usize) -> Option<Set> {
        let (chosen, demands) = (Set::of(0..problem.terminals), Set::of(members(&problem.demands)));
        if size == 1 && chosen.is_empty() {
            let covers_all = |&node: &usize| demands.is_subset(&self.neighbors[node].with(node));
            return problem.free_nodes().find(covers_all).map(|node| Set::of([node]));
        }
        self.enter(Frame {
            chosen,
            allowed: Set::of(problem.free_nodes()),
            uncovered: demands.or(chosen),
            picks_left: size,
            weights: [1; MAX_NODES],
            branches: Vec::new(),
        })
    }

    fn around(&self, set: Set) -> Set {
        set.members().fold(Set::EMPTY, |all, node| all.or(self.neighbors[node]))
    }

    /// One component of a set that is not empty.
    fn component(&self, set: Set) -> Set {
        let mut component = Set::of(set.members().next());
        loop {
            let grown = component.or(self.around(component).and(set));
            if std::mem::replace(&mut component, grown) == grown {
                return component;
            }
        }
    }

    /// Returns the frame's solution if it is one. Otherwise stacks it, unless it is hopeless.
    fn enter(&mut self, mut frame: Frame) -> Option<Set> {
        let options = if frame.uncovered.is_empty() {
            let component = self.component(frame.chosen);
            if component == frame.chosen {
                return Some(component);
            }
            self.around(component).and(frame.allowed)
        } else if frame.picks_left <= 1 {
            self.serving_all(frame.uncovered, frame.allowed)
        } else {
            let loads = self.tighten(&mut frame)?;
            let scarcest = frame
                .uncovered
                .members()
                .map(|node| self.neighbors[node].and(frame.allowed))
                .min_by_key(|set| set.len())?;
            frame.branches = scarcest.members().collect();
            if frame.picks_left == 2 {
                let completes = |&node: &usize| {
                    !self
                        .serving_all(frame.uncovered.minus(self.neighbors[node]), frame.allowed)
                        .is_empty()
                };
                frame.branches.retain(completes);
            }
            frame.branches.sort_unstable_by_key(|&node| loads[node]);
            self.work += 2 * frame.uncovered.len() as usize + BRANCH_WORK * scarcest.len() as usize;
            Set::EMPTY
        };
        frame.branches.extend(options.members());
        if frame.picks_left > 0 && !frame.branches.is_empty() {
            self.stack.push(frame);
        }
        None
    }

    fn serving_all(&self, uncovered: Set, allowed: Set) -> Set {
        let narrow = |left: Set, node: usize| {
            Some(left.and(self.neighbors[node])).filter(|left| !left.is_empty())
        };
        uncovered.members().try_fold(allowed, narrow).unwrap_or(Set::EMPTY)
    }

    /// Adjusts the weights by subgradient steps, and disallows the nodes that are too light for a
    /// solution. Returns each node's load, or `None` if the frame is hopeless.
    fn tighten(&mut self, frame: &mut Frame) -> Option<[i16; MAX_NODES]> {
        let uncovered: Vec<usize> = frame.uncovered.members().collect();
        let mut shares: Vec<f32> =
            uncovered.iter().map(|&node| f32::from(frame.weights[node]) + 1.0).collect();
        let mut loads = [0; MAX_NODES];
        let mut heaviest = Vec::with_capacity(frame.picks_left + 1);
        // With two picks left, trying them is quicker than better weights.
        for _ in 0..if frame.picks_left == 2 { 1 } else { ATTEMPTS } {
            let scale = TOTAL / shares.iter().sum::<f32>();
            let mut total = 0;
            loads.fill(0);
            for (&node, share) in uncovered.iter().zip(&mut shares) {
                *share *= scale;
                frame.weights[node] = *share as i16;
                total += i32::from(frame.weights[node]);
                self.add_at_neighbors(node, frame.weights[node], &mut loads);
            }
            self.work += uncovered.len() * (2 + self.masks[0].len() / 2) + RANKING_WORK;

            // A node outside the heaviest replaces the lightest of them at best, so it is of no use if that loses
            // more than the slack.
            find_heaviest(frame, &loads, &mut heaviest);
            let slack = heaviest.iter().map(|&node| i32::from(loads[node])).sum::<i32>() - total;
            let lightest = i32::from(loads[*heaviest.last().filter(|_| slack >= 0)?]);
            frame.allowed = frame.allowed.minus(Set::of(
                frame.allowed.members().filter(|&node| i32::from(loads[node]) < lightest - slack),
            ));
            self.shift_shares(&uncovered, &mut shares, &heaviest, slack);
        }
        Some(loads)
    }

    #[inline]
    fn add_at_neighbors(&self, node: usize, amount: i16, sums: &mut [i16; MAX_NODES]) {
        for (sums, mask) in sums.as_chunks_mut::<LANES>().0.iter_mut().zip(&self.masks[node]) {
            (0..LANES).for_each(|lane| sums[lane] += mask[lane] & amount);
        }
    }

    /// Polyak's subgradient step. It moves weight from the nodes that the heaviest cover twice to those that they miss.
    fn shift_shares(
        &self,
        uncovered: &[usize],
        shares: &mut [f32],
        heaviest: &[usize],
        slack: i32,
    ) {
        let mut covers = [0; MAX_NODES];
        heaviest.iter().for_each(|&node| self.add_at_neighbors(node, 1, &mut covers));
        let slope = |node: usize| f32::from(1 - covers[node]);
        let moving = uncovered
            .iter()
            .zip(&*shares)
            .filter(|&(&node, &share)| share >= 1.0 || covers[node] == 0);
        let norm: f32 = moving.map(|(&node, _)| slope(node).powi(2)).sum();
        let step = (slack as f32 + OVERSHOOT) / norm.max(1.0);
        for (&node, share) in uncovered.iter().zip(shares) {
            *share = (*share + step * slope(node)).max(LEAST_SHARE);
        }
    }
}

/// Fills `heaviest` with as many allowed nodes as there are picks left, by falling load.
fn find_heaviest(frame: &Frame, loads: &[i16; MAX_NODES], heaviest: &mut Vec<usize>) {
    heaviest.clear();
    for node in frame.allowed.members() {
        if heaviest.get(frame.picks_left - 1).is_none_or(|&last| loads[node] > loads[last]) {
            heaviest.insert(heaviest.partition_point(|&other| loads[other] >= loads[node]), node);
            heaviest.truncate(frame.picks_left);
        }
    }
}
