//! Branch and price on the covering [relaxation](super::relaxation).
//!
//! A case is split by asking whether some ball meets a [`Demand`]. One child bans all such balls, and the other
//! gets the demand as a row, so every cover belongs to one of them. Centres that no improvement can use are
//! dropped, so the bounds hold for the covers that beat the best one. A search that is
//! [recorded](super::recording) drops them only at the root.

use geonetopt_api::skeleton::{self, CaseTree, Child, Order, Step, Verdict};
use geonetopt_api::{Budget, Sense, Stage, Stop};

use super::demand::Demand;
use super::groups::Groups;
use super::relaxation::Relaxation;
use super::{branching, recording, separation};
use crate::proof::{Leaf, Split};
use crate::solvers::{Incumbent, Traversal, cover, local_search};
use crate::{Proof, Solution, SumOfRadii, Witness};

/// The relaxation's inverse is dense, so it has no more rows than this.
const MAX_ROWS: usize = 3000;

/// The most cases that a search holds, about half of them with a relaxation of some kilobytes.
const MAX_CASES: usize = 200_000;

/// With k rows or fewer, the relaxation costs nothing. So it starts with twice as many and a few more, or with
/// this many beyond k if that is less.
const MOST_SPARE_ROWS: usize = 24;
const LEAST_SPARE_ROWS: usize = 4;

/// The root is rounded once in so many rounds, as completing a cover costs about as much as a round.
const ROUNDING_PERIOD: usize = 4;

/// A bound counts as risen if it gains this share of the best cover, which rounding alone cannot do.
const LEAST_RISE: f64 = 1e-9;

/// How many pairs of points are tried as branchings, each with two solves.
const TRIED_PAIRS: usize = 3;

/// A branching's promise is the product of the shares of the gap that its children close. A child counts as
/// closing at least this share, so that its sibling's gain still matters.
const LEAST_PROMISE: f64 = 1e-3;

/// A branching with this promise is taken without trying the others.
const AMPLE_PROMISE: f64 = 0.5;

/// What sets a case apart from its sibling.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Decision {
    /// No ball meets the demand.
    Ban(Demand),
    /// Some ball does.
    Require(Demand),
}

/// A case's relaxation, and how far the rounds of adding points and splitting groups have got.
#[derive(Default)]
pub(super) struct Rounds {
    pub relaxation: Relaxation,
    count: usize,
    /// The bound when idle rows were last dropped.
    highest: Option<f64>,
    is_solved: bool,
}

pub(super) type Case<'t> = skeleton::Case<'t, Decision, Rounds, Split, Leaf>;

pub(in crate::solvers) struct Search<'a> {
    tree: CaseTree<Decision, Rounds, Split, Leaf>,
    groups: Groups<'a>,
    /// How many splits of a proof lie above the first decision: the one that drops centres, or none.
    above: usize,
}

impl<'a> Search<'a> {
    /// The first rows are the first points of the traversal.
    pub(in crate::solvers) fn new(
        instance: &'a SumOfRadii,
        mut traversal: Traversal,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        // Where k leaves no room for spare rows, the relaxation would prove nothing, and is left empty.
        let k = Some(instance.k()).filter(|&k| k < MAX_ROWS);
        let rows = k.map_or(0, |k| k + MOST_SPARE_ROWS.min(k + LEAST_SPARE_ROWS));
        traversal.extend_to(rows, budget)?;
        let mut root = Rounds::default();
        let first = traversal.order().iter().take(rows);
        first.for_each(|&point| root.relaxation.require(Demand::Point(point)));
        let tree = CaseTree::new(Sense::Minimize, Order::BestFirst, MAX_CASES, 0.0, root);
        Ok(Self { tree, groups: Groups::new(&instance.space, budget)?, above: 0 })
    }

    /// Makes a new search record itself.
    pub(super) fn recording(self) -> Self {
        Self { tree: self.tree.recording(), ..self }
    }

    /// The proof of the bound that has been reached, or of `enough` if that is less.
    pub(super) fn into_proof(self, enough: f64) -> Option<Proof> {
        self.tree.into_proof(enough).map(|steps| Proof { steps })
    }

    /// Gives the case with the least bound another round, or splits it if its relaxation is solved.
    pub(in crate::solvers) fn step(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, Stop> {
        let Self { tree, groups, above } = self;
        best.search_step(tree, budget, |mut case, best, budget| {
            let Rounds { relaxation, is_solved, .. } = &*case.state;
            // A bound is precise only relative to the cost at which it was solved.
            if *is_solved && relaxation.scale <= 2.0 * best.value() {
                if case.record().is_none() {
                    groups.retire(best.value());
                } else if is_root(&case) && recording::retire(&mut case, groups, best.value()) {
                    groups.retire(best.value());
                    *above = 1;
                }
                return split(&mut case, *above, groups, best, budget);
            }
            if !(1..=MAX_ROWS).contains(&relaxation.demands().len()) {
                return Ok(Verdict::Close);
            }
            let stage = if is_root(&case) { Stage::Relaxation } else { Stage::TreeSearch };
            best.credit(stage, |best| tighten(&mut case, *above, groups, best, budget))?;
            Ok(Verdict::Revisit)
        })
    }
}

fn is_root(case: &Case) -> bool {
    case.decisions().next().is_none()
}

/// Solves the relaxation, adds the points that it leaves out, and splits the groups that it uses.
fn tighten(
    case: &mut Case,
    above: usize,
    groups: &mut Groups,
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (instance, is_root) = (best.instance, is_root(case));
    // The root's prices become the witness, so it is solved to the end.
    let cutoff = if is_root { f64::INFINITY } else { best.value() };
    let shortfalls =
        case.state.relaxation.solve(instance, groups, [best.value(), cutoff], budget)?;
    let bound = case.state.relaxation.bound;
    case.tighten(bound);
    if case.record().is_some() {
        let leaf = recording::leaf(&case.state.relaxation, case.decisions().copied(), above);
        case.support(bound, || leaf);
    }
    let Rounds { relaxation, count, highest, is_solved } = case.state;
    if is_root {
        // The bound lets all k balls have the greatest excess, and one around this group has less.
        shortfalls.into_iter().for_each(|(group, less)| groups.set_least_cost(group, bound + less));
        let point = |&(demand, price): &(Demand, f64)| Some((demand.points().next()?, price));
        let prices = relaxation.prices.iter().filter_map(point).collect();
        best.offer_witness(bound, Witness::Prices { prices });
    }
    if bound >= best.cutoff() {
        return Ok(());
    }
    // Dropping rows is safe from cycling as long as the bound rises.
    if highest.is_none_or(|highest| bound > highest + LEAST_RISE * best.value()) {
        *highest = Some(bound);
        relaxation.forget_idle_rows(groups);
    }
    let rows = separation::add_uncovered(relaxation, groups, &instance.space, budget)?;
    *is_solved = !refine(relaxation, groups, budget)? && rows == 0;
    *count += 1;
    if *is_solved || (is_root && count.is_multiple_of(ROUNDING_PERIOD)) {
        let balls = branching::round(instance, relaxation, groups);
        if !balls.is_empty() {
            let balls = local_search::complete(instance, balls, budget)?;
            let is_best =
                best.offer_with(cover::cost(instance, &balls), || Solution::new(balls.clone()));
            if (is_best || (*is_solved && is_root)) && !best.is_settled() {
                best.offer(Solution::new(local_search::improve(instance, balls, budget)?));
            }
        }
    }
    Ok(())
}

/// Splits the groups in use into quarters. Tells whether any was more than one centre.
fn refine(relaxation: &Relaxation, groups: &mut Groups, budget: &mut Budget) -> Result<bool, Stop> {
    let mut is_coarse = false;
    for share in relaxation.support() {
        let mut pending = vec![(share.group, 2)];
        while let Some((group, levels)) = pending.pop() {
            let is_active = groups.active.binary_search(&group).is_ok();
            if levels > 0 && is_active && !groups[group].is_single() {
                is_coarse = true;
                pending.extend(groups.split(group, budget)?.map(|half| (half, levels - 1)));
            }
        }
    }
    Ok(is_coarse)
}

/// Strong branching: takes the split whose children's first solves raise the bound most, if there is any.
fn split(
    case: &mut Case,
    above: usize,
    groups: &mut Groups,
    best: &Incumbent,
    budget: &mut Budget,
) -> Result<Verdict<Decision, Rounds>, Stop> {
    let (instance, cost) = (best.instance, best.value());
    let (relaxation, bound) = (&case.state.relaxation, case.bound());
    let mut chosen = (0.0, None);
    for demand in branching::candidates(instance, relaxation, groups, TRIED_PAIRS) {
        let (mut children, mut promise) = (Vec::new(), 1.0);
        for decision in [Decision::Ban(demand), Decision::Require(demand)] {
            let mut relaxation = relaxation.clone();
            match decision {
                Decision::Ban(demand) => relaxation.bans.push(demand),
                Decision::Require(demand) => relaxation.require(demand),
            }
            relaxation.solve(instance, groups, [cost; 2], budget)?;
            promise *= ((relaxation.bound.min(cost) - bound) / (cost - bound)).max(LEAST_PROMISE);
            let (bound, state) =
                (Some(relaxation.bound), Rounds { relaxation, ..Rounds::default() });
            children.push(Child { decision, state, bound });
        }
        if promise > chosen.0 {
            chosen = (promise, Some((demand, children)));
        }
        if promise > AMPLE_PROMISE {
            break;
        }
    }
    let Some((demand, children)) = chosen.1 else { return Ok(Verdict::Close) };
    case.split_by(children.len(), || recording::split(demand, groups));
    let decisions = case.decisions().copied();
    if let Some((record, place)) = case.record() {
        for (part, Child { decision, state: Rounds { relaxation, .. }, .. }) in
            children.iter().enumerate()
        {
            let decisions = [*decision].into_iter().chain(decisions.clone());
            let leaf = || recording::leaf(relaxation, decisions, above);
            record.support(record.part(*place, part), relaxation.bound, leaf);
        }
    }
    Ok(Verdict::Split(children))
}
