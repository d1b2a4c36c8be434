//! Growing a connected set by the node that covers the most new nodes for its cost.

use std::collections::BTreeMap;

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::{Network, Pool};

use super::merit;
use crate::Broadcast;
use crate::links::LinkPool;
use crate::solvers::nodes::outermost;
use crate::solvers::{QUERY, Rooted};

/// Of the points that a sender newly covers, at most so many become candidates. Points that lie close together
/// cover much the same, so counting for all would take far longer and gain little.
const CANDIDATES_PER_SENDER: usize = 64;

/// Without a source, at most about so many points are tried as the first sender.
const FIRST_CANDIDATES: usize = 1024;

/// The work of marking a node as covered, and of drawing the candidates from among such nodes.
const COVER_WORK: usize = 12;

/// Adds nodes to the empty list `active` until they cover all that must hear, with no regard for a hop limit. They
/// are connected at every step, also when a limit stops it.
pub(super) fn grow(
    rooted: &Rooted,
    active: &mut Vec<usize>,
    random: &mut Rng,
    budget: &mut Budget,
) -> Result<(), Stop> {
    let (instance, links) = (rooted.instance, &rooted.instance.links);
    let first = first_sender(rooted, budget)?;
    let mut candidates = Candidates::new(instance);
    // In this order, the tree's path from the first node that is uncovered always leads to a covered one.
    let outward = rooted.tree.path_from(first).chain(rooted.tree.order().iter().copied());
    let mut outward = outward.filter(|&node| instance.must_hear(node));
    let (mut senders, mut gap, mut found) = (vec![first], Some(first), Vec::new());
    while let Some(uncovered) = gap {
        found.clear();
        let next = senders.pop();
        if let Some(sender) = next {
            active.push(sender);
            candidates.cover_near(sender, &mut found);
        } else {
            // The sample has missed all that could cover this node, or only optional nodes lead to it.
            let is_covered = &candidates.is_covered;
            links.for_each_near(uncovered, |node| found.extend(is_covered[node].then_some(node)));
        }
        budget.spend(QUERY + COVER_WORK * found.len())?;
        found.retain(|&node| instance.may_send(node));
        if next.is_none() && found.is_empty() {
            let path = rooted.tree.path_from(uncovered);
            let steps = path.take_while(|&node| !candidates.is_covered[node]);
            senders.extend(steps.filter_map(|node| rooted.tree.parent(node)));
        }
        if found.len() > CANDIDATES_PER_SENDER {
            sample(instance, &mut found, next.unwrap_or(uncovered), random);
        }
        found.iter().try_for_each(|&node| candidates.push(node, budget).map(drop))?;
        if senders.is_empty() {
            senders.extend(candidates.pop_best(budget)?);
        }
        if candidates.is_covered[uncovered] {
            gap = outward.find(|&node| !candidates.is_covered[node]);
        }
    }
    Ok(())
}

/// Of many points, keeps some that are far from `center`. Where costs differ, it keeps as many that are cheap.
fn sample(instance: &Broadcast, nodes: &mut Vec<usize>, center: usize, random: &mut Rng) {
    let Some(points) = instance.points() else { return };
    let far = |nodes: &[usize]| {
        outermost(nodes, CANDIDATES_PER_SENDER, points[center], |node| points[node])
    };
    random.shuffle(nodes);
    let mut kept = far(nodes);
    if instance.costs().is_some() || !instance.required().is_empty() {
        nodes.sort_by_key(|&node| instance.extra_cost(node).to_bits());
        kept.extend(&nodes[..CANDIDATES_PER_SENDER]);
        kept.extend(far(&nodes[..nodes.len() / 2]));
    }
    *nodes = kept;
}

/// A node with many neighbours for its cost, if the message may start anywhere.
fn first_sender(rooted: &Rooted, budget: &mut Budget) -> Result<usize, Stop> {
    let (instance, count) = (rooted.instance, rooted.instance.node_count());
    if instance.source().is_some() || !instance.is_unrestricted() {
        return Ok(rooted.root);
    }
    let stride = instance.points().map_or(1, |_| 1 + count / FIRST_CANDIDATES);
    let mut candidates = Candidates::new(instance);
    (0..count).step_by(stride).try_for_each(|node| candidates.push(node, budget).map(drop))?;
    Ok(candidates.pop_best(budget)?.unwrap_or(rooted.root))
}

/// Candidates by their [`merit`]. That only falls, so stale ones are refreshed as they come to the top, as in the
/// lazy greedy algorithm.
struct Candidates<'a> {
    instance: &'a Broadcast,
    is_covered: Vec<bool>,
    uncovered: LinkPool<'a>,
    /// The uncovered nodes that must hear, unless all must.
    waiting: Option<LinkPool<'a>>,
    by_merit: BTreeMap<u64, Vec<usize>>,
}

impl<'a> Candidates<'a> {
    fn new(instance: &'a Broadcast) -> Self {
        let waiting = (!instance.optional().is_empty()).then(|| {
            let mut pool = instance.links.pool();
            let optional = instance.optional().iter().filter(|&&node| !instance.must_hear(node));
            optional.for_each(|&node| _ = pool.take(node));
            pool
        });
        let (is_covered, uncovered) = (vec![false; instance.node_count()], instance.links.pool());
        Self { instance, is_covered, uncovered, waiting, by_merit: BTreeMap::new() }
    }

    /// Adds the nodes that the sender is the first to cover to `found`.
    fn cover_near(&mut self, sender: usize, found: &mut Vec<usize>) {
        self.uncovered.take_near(sender, |node| {
            self.is_covered[node] = true;
            found.push(node);
        });
        self.waiting.iter_mut().for_each(|waiting| waiting.take_near(sender, |_| {}));
    }

    /// Returns the node's merit.
    fn push(&mut self, node: usize, budget: &mut Budget) -> Result<u64, Stop> {
        let gain = self.waiting.as_ref().unwrap_or(&self.uncovered).count_near(node);
        let merit = merit(self.instance, node, gain);
        if gain > 0 {
            self.by_merit.entry(merit).or_default().push(node);
        }
        budget.spend(QUERY + self.instance.links.counting_work(node, gain)).map(|()| merit)
    }

    fn pop_best(&mut self, budget: &mut Budget) -> Result<Option<usize>, Stop> {
        while let Some(mut top) = self.by_merit.last_entry() {
            let stale = *top.key();
            match top.get_mut().pop() {
                None => drop(top.remove()),
                Some(node) if self.push(node, budget)? == stale => {
                    return Ok(self.by_merit.get_mut(&stale).and_then(Vec::pop));
                }
                Some(_) => {}
            }
        }
        Ok(None)
    }
}
