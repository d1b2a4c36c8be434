//! Centres, lumped into groups that are split as the relaxation uses them.
//!
//! A group is as near to each point as its nearest member. So its balls beat those of its members, and
//! prices that suit the group suit them all, with no triangle inequality.

use std::ops::Range;

use geonetopt_api::{Budget, Stop};

use super::demand::Demand;
use crate::space::Space;

/// Up to this many centres each have their own group from the start.
const FEW_CENTERS: usize = 300;

/// Below this many distances, threads do not pay.
const SERIAL: usize = 200_000;

pub(super) struct Group {
    /// Its part of [`Groups::centers`].
    members: Range<usize>,
    /// Whether those are one centre, or copies of one.
    is_single: bool,
    /// A central member, and the greatest distance from it to another.
    pub center: usize,
    pub spread: f64,
    /// No cover with a ball around a member costs less.
    pub least_cost: f64,
    /// The distance to each point that has a slot, as far as it is known. A single centre needs none.
    distances: Vec<f64>,
}

impl Group {
    pub(super) fn is_single(&self) -> bool {
        self.is_single
    }
}

pub(super) struct Groups<'a> {
    space: &'a Space,
    centers: Vec<usize>,
    /// Every group there has been.
    all: Vec<Group>,
    /// Those that are neither split nor ruled out, in rising order.
    pub active: Vec<usize>,
    /// The points that demands have named, and for each point its place among them.
    named: Vec<usize>,
    slots: Vec<Option<u32>>,
}

impl std::ops::Index<usize> for Groups<'_> {
    type Output = Group;

    fn index(&self, group: usize) -> &Group {
        &self.all[group]
    }
}

impl<'a> Groups<'a> {
    pub(super) fn new(space: &'a Space, budget: &mut Budget) -> Result<Self, Stop> {
        let (centers, slots) = ((0..space.len()).collect(), vec![None; space.len()]);
        let mut groups = Self { space, centers, all: vec![], active: vec![], named: vec![], slots };
        groups.push(0..space.len(), 0, 0.0);
        while groups.active.len() < FEW_CENTERS {
            let wide = groups.active.iter().copied().filter(|&group| !groups[group].is_single());
            let widest = wide.max_by(|&a, &b| groups[a].spread.total_cmp(&groups[b].spread));
            let Some(widest) = widest else { break };
            groups.split(widest, budget)?;
        }
        Ok(groups)
    }

    fn farthest(&self, from: usize, members: Range<usize>) -> (f64, usize) {
        let all = self.centers[members].iter().map(|&at| (self.space.distance_below(from, at), at));
        all.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, from))
    }

    fn push(&mut self, members: Range<usize>, center: usize, least_cost: f64) -> usize {
        let (spread, _) = self.farthest(center, members.clone());
        // Copies of a point are one centre. In a matrix, distance zero does not make a copy.
        let are_copies = spread == 0.0 && matches!(self.space, Space::Points(..));
        let (is_single, distances) = (are_copies || members.len() == 1, Vec::new());
        self.all.push(Group { members, is_single, center, spread, least_cost, distances });
        self.active.push(self.all.len() - 1);
        self.all.len() - 1
    }

    /// Replaces an active group by its halves toward two members that are far apart, and returns them.
    pub(super) fn split(&mut self, group: usize, budget: &mut Budget) -> Result<[usize; 2], Stop> {
        let Group { members, center, least_cost, .. } = &self.all[group];
        let (members, least_cost, space) = (members.clone(), *least_cost, self.space);
        budget.spend(12 * members.len() * space.effort() + self.active.len() / 8)?;
        let (_, one) = self.farthest(*center, members.clone());
        let (_, other) = self.farthest(one, members.clone());
        let lean = |at: usize| space.distance_below(one, at) - space.distance_below(other, at);
        let mut order: Vec<_> =
            self.centers[members.clone()].iter().map(|&at| (lean(at), at)).collect();
        let near = order.iter().filter(|(lean, _)| *lean < 0.0).count();
        // No half has less than a sixteenth, which bounds the depth.
        let least = order.len().div_ceil(16);
        let near = near.clamp(least, order.len() - least);
        order.select_nth_unstable_by(near, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        self.centers[members.clone()]
            .iter_mut()
            .zip(&order)
            .for_each(|(slot, (_, at))| *slot = *at);
        self.active.retain(|&active| active != group);
        let middle = members.start + near;
        Ok([members.start..middle, middle..members.end].map(|half| {
            let center = self.middle(half.clone());
            self.push(half, center, least_cost)
        }))
    }

    /// The member that is nearest to both of two that are far apart.
    fn middle(&self, members: Range<usize>) -> usize {
        let (_, one) = self.farthest(self.centers[members.start], members.clone());
        let (_, other) = self.farthest(one, members.clone());
        let reach = |at: usize| {
            self.space.distance_below(one, at).max(self.space.distance_below(other, at))
        };
        let all = self.centers[members].iter().map(|&at| (reach(at), at));
        all.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(one, |(_, at)| at)
    }

    /// Works out the distances that [`Self::radius`] needs for these groups and demands.
    pub(super) fn prepare(
        &mut self,
        groups: &[usize],
        demands: impl Iterator<Item = Demand>,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let mut slots = Vec::new();
        for demand in demands {
            for point in demand.points() {
                let slot = *self.slots[point].get_or_insert_with(|| {
                    self.named.push(point);
                    self.named.len() as u32 - 1
                });
                slots.push(slot as usize);
            }
        }
        let Self { space, centers, all, named, .. } = self;
        let wanted = all.iter_mut().enumerate().filter(|(at, _)| groups.binary_search(at).is_ok());
        let (mut work, mut wanted): (usize, Vec<&mut Group>) =
            (0, wanted.map(|(_, group)| group).filter(|group| !group.is_single()).collect());
        for group in &mut wanted {
            group.distances.resize(named.len(), f64::NAN);
            work += group.members.len()
                * slots.iter().filter(|&&at| group.distances[at].is_nan()).count();
        }
        let fill = |group: &mut Group, budget: &mut Budget| {
            let members = &centers[group.members.clone()];
            for &slot in &slots {
                if group.distances[slot].is_nan() {
                    budget.spend(members.len() * space.effort())?;
                    group.distances[slot] = space.nearest_below(named[slot], members);
                }
            }
            Ok(())
        };
        if work < SERIAL {
            return wanted.into_iter().try_for_each(|group| fill(group, budget));
        }
        budget.try_map(wanted, fill).map(drop)
    }

    /// A radius below which no member's ball meets a demand.
    #[inline]
    pub(super) fn radius(&self, group: usize, demand: Demand) -> f64 {
        let group = &self.all[group];
        if group.is_single() {
            return demand
                .radius(group.center, |point| self.space.distance_below(group.center, point));
        }
        // A demand for one centre is made only once that centre is single.
        let known =
            |point: usize| self.slots[point].map_or(0.0, |slot| group.distances[slot as usize]);
        demand.radius(usize::MAX, known)
    }

    /// A radius from which on every member's ball is banned.
    pub(super) fn ceiling(&self, group: usize, bans: &[Demand]) -> f64 {
        let sure =
            bans.iter().filter(|ban| self[group].is_single() || matches!(ban, Demand::Size(_)));
        sure.map(|&ban| self.radius(group, ban)).fold(f64::INFINITY, f64::min)
    }

    /// The members of the active groups that pass a test, in rising order.
    pub(super) fn members_where(&self, test: impl Fn(&Group) -> bool) -> Vec<usize> {
        let groups = self.active.iter().map(|&group| &self[group]).filter(|group| test(group));
        let mut members: Vec<usize> =
            groups.flat_map(|group| &self.centers[group.members.clone()]).copied().collect();
        members.sort_unstable();
        members
    }

    pub(super) fn set_least_cost(&mut self, group: usize, cost: f64) {
        self.all[group].least_cost = cost;
    }

    /// Rules out the groups that no cover below `cost` can use.
    pub(super) fn retire(&mut self, cost: f64) {
        self.active.retain(|&group| self.all[group].least_cost < cost);
    }
}
