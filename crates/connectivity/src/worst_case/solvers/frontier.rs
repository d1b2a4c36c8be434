//! The regions at which a placement could fall apart.

use std::collections::BTreeMap;

use geonetopt_api::{Budget, SolveError};
use geonetopt_geom_core::{Disk, DiskIndex};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::cut::MAX_PAIRS;
use super::{Incumbent, SafeTree};

/// The units of work to group a region, to look around one, for each region found there, and to keep a pair.
const GROUPING_WORK: usize = 20;
const LOOKUP_WORK: usize = 100;
const NEIGHBOR_WORK: usize = 4;
const PAIR_WORK: usize = 40;

/// Regions fall into groups, which the range already needed connects in every placement. A placement that
/// needs more splits the groups in two, and only regions near another group have a say in that: the others are
/// farther from every other group than any placement needs.
pub(super) struct Frontier {
    /// The regions that have a say. Their places in this list number them.
    pub regions: Vec<usize>,
    /// For each, its group. Group 0 is the largest.
    pub groups: Vec<usize>,
    /// For each group, one of its regions, by its number in the instance.
    pub leaders: Vec<usize>,
    /// For each group, its regions here.
    pub members: Vec<Vec<usize>>,
    /// For each, those of other groups that may be closer than `range`.
    pub near: Vec<Vec<usize>>,
    pub range: f64,
}

impl Frontier {
    pub(super) fn new(
        best: &Incumbent,
        tree: &SafeTree,
        index: &DiskIndex,
        budget: &mut Budget,
    ) -> Result<Self, SolveError> {
        let (count, range) = (best.setup.regions.len(), best.bound());
        budget.spend(GROUPING_WORK * count)?;
        let (numbers, leaders) = number_groups(count, tree.split_at(best.value()).0);
        let group = |region: usize| numbers[region];

        let (mut near, mut pairs) = (BTreeMap::<usize, Vec<usize>>::new(), 0);
        for region in (0..count).filter(|&region| group(region) > 0) {
            let Disk { center, radius } = best.setup.covers[region];
            let (mut visits, before) = (0, pairs);
            index.for_each_touching(&Disk::new(center, (radius + range).next_up()), |other| {
                visits += 1;
                if group(other) < group(region) {
                    pairs += 1;
                    near.entry(region).or_default().push(other);
                    near.entry(other).or_default().push(region);
                }
            });
            budget.spend(LOOKUP_WORK + NEIGHBOR_WORK * visits + PAIR_WORK * (pairs - before))?;
            if pairs > MAX_PAIRS {
                let what = "pairs of regions across the gaps";
                return Err(SolveError::TooLarge { what, limit: MAX_PAIRS });
            }
        }
        let regions: Vec<usize> = near.keys().copied().collect();
        let place = |region: usize| regions.partition_point(|&other| other < region);
        let near = near.into_values().map(|list| list.into_iter().map(place).collect()).collect();
        let groups: Vec<usize> = regions.iter().map(|&region| group(region)).collect();
        let mut members = vec![Vec::new(); leaders.len()];
        groups.iter().enumerate().for_each(|(place, &group)| members[group].push(place));
        Ok(Self { regions, groups, leaders, members, near, range })
    }

    /// The pairs of regions that lead out of some groups, which are in rising order.
    pub(super) fn crossings<'a>(&'a self, side: &'a [usize]) -> impl Iterator<Item = Edge> + 'a {
        let inside = side.iter().flat_map(|&group| &self.members[group]);
        let pairs = inside.flat_map(|&from| self.near[from].iter().map(move |&to| [from, to]));
        pairs.filter(|[_, to]| side.binary_search(&self.groups[*to]).is_err())
    }

    /// The number of pairs that finding the [crossings](Self::crossings) looks at.
    pub(super) fn pairs_from(&self, side: &[usize]) -> usize {
        side.iter().flat_map(|&group| &self.members[group]).map(|&from| self.near[from].len()).sum()
    }
}

/// The component of each region under these edges, numbered from the largest down, and a region of each.
fn number_groups(count: usize, edges: &[(f64, Edge)]) -> (Vec<usize>, Vec<usize>) {
    let mut sets = UnionFind::<usize>::new(count);
    edges.iter().for_each(|(_, [u, v])| _ = sets.union(*u, *v));
    let (roots, mut sizes) = (sets.into_labeling(), vec![0_usize; count]);
    roots.iter().for_each(|&root| sizes[root] += 1);
    let mut order: Vec<usize> = (0..count).filter(|&root| sizes[root] > 0).collect();
    order.sort_by_key(|&root| std::cmp::Reverse(sizes[root]));
    let mut numbers = vec![0; count];
    order.iter().enumerate().for_each(|(number, &root)| numbers[root] = number);
    (roots.into_iter().map(|root| numbers[root]).collect(), order)
}
