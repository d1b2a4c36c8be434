//! Branch and bound on which point each region takes.
//!
//! # Why the bound holds
//!
//! A case allows each region some [choices](Choices). Its bound is the longest tree in which each edge picks
//! its own allowed choices, and so is no less than any tree that keeps to one choice for each region.
//!
//! Every tree has [choices](crate::longest_tree::verify::choices) on which it is no shorter, and every split hands
//! them on to a child. So some case that is open or closed has a bound of the optimum or more.

use geonetopt_api::skeleton::{Case, CaseTree, Child, Order, Step, Verdict};
use geonetopt_api::{Budget, Sense, SolveError, Stage, Stop};
use geonetopt_geom_core::Metric;
use geonetopt_graph_algos::Edge;

use super::choices::Choices;
use super::{Ball, Incumbent, local_search, spanning};
use crate::longest_tree::verify::proof::{Leaf, Split};
use crate::longest_tree::{LongestTree, Proof, Solution, Witness};

/// The most cases that a search holds, and the most corners. Together they take some hundred megabytes.
const MAX_CASES: usize = 2_000_000;
const MAX_CORNERS: usize = 4_000_000;

/// In rounding, a region tries this many of the choices that its edges want most.
const TRIED_CHOICES: usize = 8;

/// The units of work, for each edge, to round a tree.
const ROUNDING_WORK: usize = 50;

/// What sets a case apart from its siblings: the choices that are left to a region.
struct Decision {
    region: usize,
    allowed: Vec<usize>,
}

/// A region to split, and the two of its choices that its edges want most.
#[derive(Clone, Copy)]
struct Branching {
    region: usize,
    wanted: [usize; 2],
}

/// The result of a case's relaxation. A case is relaxed when it is made, so that siblings can share the threads.
struct Relaxed {
    bound: f64,
    /// A real tree that is made from the relaxed one, unless the bound prunes the case.
    tree: Option<Solution>,
    /// `None` if the bound prunes the case, or if it cannot be split.
    branching: Option<Branching>,
}

pub(super) struct Search<'a> {
    tree: CaseTree<Decision, Option<Branching>, Split, Leaf>,
    choices: Choices<'a>,
}

impl<'a> Search<'a> {
    /// Relaxes the root.
    pub(super) fn new(best: &mut Incumbent<'a>, budget: &mut Budget) -> Result<Self, SolveError> {
        let choices = Choices::new(&best.setup.balls);
        let all: Vec<usize> = (0..best.setup.balls.len()).collect();
        let root = relax(best.instance, &choices, &all, best.cutoff(), budget)?;
        best.credit(Stage::Relaxation, |best| {
            best.claim_searched(root.bound + best.setup.allowance);
            offer(best, root.tree, budget)
        })?;
        let tree =
            CaseTree::new(Sense::Maximize, Order::BestFirst, MAX_CASES, root.bound, root.branching);
        Ok(Self { tree, choices })
    }

    /// Splits the case with the greatest bound.
    pub(super) fn step(
        &mut self,
        best: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<Step, SolveError> {
        let result = self.tree.step(best.cutoff(), |mut case| {
            let Some(branching) = *case.state else { return Ok(Verdict::Close) };
            split(&mut case, branching, &mut self.choices, best, budget).map(Verdict::Split)
        });
        // The allowance is no part of the cases' bounds, since no split could take it away.
        best.claim_searched(self.tree.bound() + best.setup.allowance);
        let is_done = self.tree.is_finished() || self.is_full();
        result.map(|()| if is_done { Step::Done } else { Step::More })
    }

    /// Whether the search has reached a limit on its memory.
    pub(super) fn is_full(&self) -> bool {
        self.tree.is_full() || self.choices.corner_count() > MAX_CORNERS
    }
}

/// Searches anew, and records that as a proof.
pub(super) fn prove(
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Option<Witness>, SolveError> {
    let mut search = Search::new(best, budget)?;
    search.tree = search.tree.recording();
    // The root is relaxed already. This visit only puts its bound on record.
    search.tree.step(f64::NEG_INFINITY, |mut root| {
        root.support(root.bound(), || Leaf::Tree);
        Ok::<_, Stop>(Verdict::Revisit)
    })?;
    best.search_for_proof(budget, |best, budget| search.step(best, budget))?;
    let steps = search.tree.into_proof(best.cutoff() - best.setup.allowance);
    Ok(steps.map(|steps| Witness::Proof(Proof { steps })))
}

fn split(
    case: &mut Case<Decision, Option<Branching>, Split, Leaf>,
    Branching { region, wanted }: Branching,
    choices: &mut Choices,
    best: &mut Incumbent,
    budget: &mut Budget,
) -> Result<Vec<Child<Decision, Option<Branching>>>, SolveError> {
    let (instance, cutoff) = (best.instance, best.cutoff());
    let mut narrowed: Vec<Option<&[usize]>> = vec![None; instance.regions().len()];
    for decision in case.decisions() {
        narrowed[decision.region].get_or_insert(&decision.allowed);
    }
    let (own, others): (Vec<usize>, Vec<usize>) = choices
        .allowed(&narrowed)
        .into_iter()
        .partition(|&choice| choices.ball(choice).2 == region);
    let shares = choices.split(own, wanted);
    let job = |own: &Vec<usize>, budget: &mut Budget| {
        relax(instance, choices, &[own, &others[..]].concat(), cutoff, budget)
    };
    // The checker relaxes the leaves again on one thread, and must get through them in the time that is left.
    let relaxed = if case.record().is_some() && budget.time_left().is_some() {
        shares.iter().map(|own| job(own, budget)).collect::<Result<_, _>>()?
    } else {
        budget.try_map(shares.iter().collect(), job)?
    };
    if let Some((record, &mut place)) = case.record() {
        let split = choices.name(wanted, &shares[0], best.setup.starts[region]);
        record.reserve(shares[0].len());
        record.split(place, split, shares.len());
        for (part, Relaxed { bound, .. }) in relaxed.iter().enumerate() {
            record.support(record.part(place, part), *bound, || Leaf::Tree);
        }
    }
    let child = |(allowed, Relaxed { bound, tree, branching })| {
        offer(best, tree, budget)?;
        Ok(Child { decision: Decision { region, allowed }, state: branching, bound: Some(bound) })
    };
    shares.into_iter().zip(relaxed).map(child).collect()
}

/// Offers a rounded tree, and improves it if it is the best so far.
fn offer(
    best: &mut Incumbent,
    tree: Option<Solution>,
    budget: &mut Budget,
) -> Result<(), SolveError> {
    if tree.is_some_and(|tree| best.offer(tree)) && !best.is_settled() {
        let starts = vec![best.solution().points().to_vec()];
        best.credit(Stage::LocalSearch, |best| local_search::improve_all(best, starts, budget))?;
    }
    Ok(())
}

/// Finds the longest tree in which each edge picks its own choices among those allowed.
fn relax(
    instance: &LongestTree,
    choices: &Choices,
    allowed: &[usize],
    cutoff: f64,
    budget: &mut Budget,
) -> Result<Relaxed, Stop> {
    let balls: Vec<Ball> = allowed.iter().map(|&choice| choices.ball(choice)).collect();
    let (edges, bound) = spanning::longest(instance, &balls, budget)?;
    if bound <= cutoff {
        return Ok(Relaxed { bound, tree: None, branching: None });
    }
    let edges: Vec<Edge> = edges.iter().map(|edge| edge.map(|ball| allowed[ball])).collect();
    let (tree, branching) = round(choices, &edges, budget)?;
    Ok(Relaxed { bound, tree: Some(tree), branching })
}

/// Makes a real tree from one whose edges pick their own choices. Also returns the branching on the region
/// that loses most by that, among those that can be split.
fn round(
    choices: &Choices,
    edges: &[Edge],
    budget: &mut Budget,
) -> Result<(Solution, Option<Branching>), Stop> {
    budget.spend(ROUNDING_WORK * edges.len())?;
    // Each edge from both ends, by region and then by that region's choice.
    let mut ends: Vec<Edge> = edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
    ends.sort_unstable_by_key(|&[own, _]| (choices.ball(own).2, own));
    let (mut points, mut worst) = (Vec::new(), (0.0, None));
    for ends in ends.chunk_by(|a, b| choices.ball(a[0]).2 == choices.ball(b[0]).2) {
        let mut wanted: Vec<&[Edge]> = ends.chunk_by(|a, b| a[0] == b[0]).collect();
        wanted.sort_by_key(|run| std::cmp::Reverse(run.len()));
        let others: Vec<&[f64]> = ends.iter().map(|&[_, other]| choices.ball(other).0).collect();
        let balls = wanted.iter().take(TRIED_CHOICES).map(|run| choices.real(run[0][0]));
        let point =
            local_search::remotest(balls, &choices.real_point(wanted[0][0][0]), &others, budget)?;
        let loss = |(&[own, _], other): (&Edge, &&[f64])| {
            let (center, radius, _) = choices.ball(own);
            Metric::L2.distance(center, other) + radius - Metric::L2.distance(&point[..], other)
        };
        let overhang = choices.overhang(ends[0][0]) * ends.len() as f64;
        let loss = ends.iter().zip(&others).map(loss).sum::<f64>().max(overhang);
        let pair = [0, 1.min(wanted.len() - 1)].map(|rank| wanted[rank][0][0]);
        if loss > worst.0 && (pair[0] != pair[1] || choices.can_refine(pair[0])) {
            worst = (loss, Some(Branching { region: choices.ball(pair[0]).2, wanted: pair }));
        }
        points.push(point);
    }
    let tree = Solution::new(points, edges.iter().map(|edge| edge.map(|end| choices.ball(end).2)));
    Ok((tree, worst.1))
}
