//! The active nodes, their links, and which of them hold the others together.

use smallvec::SmallVec;

const NONE: u32 = u32::MAX;

/// The work of a search for each link, which it follows from both ends.
const WORK_PER_LINK: usize = 2;

/// An active node. The last six fields describe a depth-first search.
#[derive(Clone, Default)]
struct Member {
    node: u32,
    /// The slots of its active neighbours.
    links: SmallVec<[u32; 6]>,
    parent: u32,
    /// Its subtree has the numbers `first..end`.
    first: u32,
    end: u32,
    /// The least number that its subtree links to.
    low: u32,
    /// Into how many pieces the others fall without it.
    pieces: u32,
    /// How many of its links the search has followed.
    followed: u32,
}

/// A connected set of nodes, kept in *slots* `0..len` so that searching it stays in the cache.
pub(super) struct Backbone {
    members: Vec<Member>,
    slots: Vec<u32>,
    link_count: usize,
    is_analyzed: bool,
}

impl Backbone {
    pub(super) fn new(nodes: usize) -> Self {
        Self { members: Vec::new(), slots: vec![NONE; nodes], link_count: 0, is_analyzed: false }
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    /// The work of one search through all members.
    pub(super) fn search_work(&self) -> usize {
        self.len() + WORK_PER_LINK * self.link_count
    }

    #[inline]
    pub(super) fn slot(&self, node: usize) -> Option<usize> {
        (self.slots[node] != NONE).then_some(self.slots[node] as usize)
    }

    #[inline]
    pub(super) fn node(&self, slot: usize) -> usize {
        self.members[slot].node as usize
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> + '_ {
        self.members.iter().map(|member| member.node as usize)
    }

    pub(super) fn insert(&mut self, node: usize, neighbors: impl Iterator<Item = usize>) {
        self.is_analyzed = false;
        let slot = self.members.len() as u32;
        let links: SmallVec<_> =
            neighbors.map(|other| self.slots[other]).filter(|&other| other != NONE).collect();
        self.link_count += links.len();
        links.iter().for_each(|&other| self.members[other as usize].links.push(slot));
        self.members.push(Member { node: node as u32, links, ..Member::default() });
        self.slots[node] = slot;
    }

    pub(super) fn remove(&mut self, node: usize) {
        self.is_analyzed = false;
        let slot = std::mem::replace(&mut self.slots[node], NONE);
        for other in std::mem::take(&mut self.members[slot as usize].links) {
            self.link_count -= 1;
            self.members[other as usize].links.retain(|link| *link != slot);
        }
        self.members.swap_remove(slot as usize);
        let (Some(moved), old) = (self.members.get(slot as usize), self.members.len() as u32)
        else {
            return;
        };
        self.slots[moved.node as usize] = slot;
        for other in moved.links.clone() {
            self.members[other as usize]
                .links
                .iter_mut()
                .filter(|link| **link == old)
                .for_each(|link| *link = slot);
        }
    }

    /// Numbers the components that remain without some slots. Returns each slot's, and their count.
    pub(super) fn components_without(
        &self,
        gone: impl IntoIterator<Item = usize>,
    ) -> (Vec<Option<u32>>, usize) {
        let (mut labels, mut count) = (vec![None; self.len()], 0);
        let mut seen = crate::solvers::marks(self.len(), gone);
        let mut pending = Vec::new();
        for start in 0..self.len() {
            if !std::mem::replace(&mut seen[start], true) {
                pending.push(start);
                while let Some(slot) = pending.pop() {
                    labels[slot] = Some(count as u32);
                    let links = self.members[slot].links.iter().map(|&link| link as usize);
                    pending.extend(links.filter(|&link| !std::mem::replace(&mut seen[link], true)));
                }
                count += 1;
            }
        }
        (labels, count)
    }

    /// Searches the backbone for the methods below, if it has changed. Returns the work done.
    pub(super) fn analyze(&mut self) -> usize {
        if std::mem::replace(&mut self.is_analyzed, true) {
            return 0;
        }
        for member in &mut self.members {
            (member.first, member.followed, member.pieces) = (NONE, 0, 1);
        }
        let root = &mut self.members[0];
        (root.parent, root.first, root.low, root.pieces) = (NONE, 0, 0, 0);
        let (mut slot, mut count) = (0, 1);
        loop {
            let member = &mut self.members[slot as usize];
            if let Some(&other) = member.links.get(member.followed as usize) {
                member.followed += 1;
                let next = &mut self.members[other as usize];
                if next.first == NONE {
                    (next.parent, next.first, next.low) = (slot, count, count);
                    (slot, count) = (other, count + 1);
                } else {
                    let first = next.first;
                    let member = &mut self.members[slot as usize];
                    member.low = member.low.min(first);
                }
                continue;
            }
            member.end = count;
            let low = member.low;
            slot = member.parent;
            let Some(parent) = self.members.get_mut(slot as usize) else {
                return self.search_work();
            };
            parent.low = parent.low.min(low);
            parent.pieces += u32::from(low >= parent.first);
        }
    }

    #[inline]
    pub(super) fn is_cut_vertex(&self, slot: usize) -> bool {
        self.members[slot].pieces > 1
    }

    fn is_below(&self, slot: usize, top: usize) -> bool {
        (self.members[top].first..self.members[top].end).contains(&self.members[slot].first)
    }

    /// Whether a new node with links to `contacts` joins all the pieces that removing `slot` leaves.
    pub(super) fn can_replace(&self, slot: usize, contacts: &[usize]) -> bool {
        let member = &self.members[slot];
        let others = || contacts.iter().copied().filter(|&contact| contact != slot);
        if others().count() < member.pieces as usize {
            return false;
        }
        // The pieces are the subtrees that hang on the member alone, and the rest.
        let hanging = || {
            let children = member
                .links
                .iter()
                .map(|&link| link as usize)
                .filter(|&link| self.members[link].parent as usize == slot);
            children.filter(|&child| self.members[child].low >= member.first)
        };
        hanging().all(|child| others().any(|contact| self.is_below(contact, child)))
            && (member.parent == NONE
                || others().any(|contact| !hanging().any(|child| self.is_below(contact, child))))
    }

    /// Visits the slots on the search tree's path between two slots, some perhaps twice.
    pub(super) fn for_each_between(&self, ends: [usize; 2], mut visit: impl FnMut(usize)) {
        for [mut slot, other] in [ends, [ends[1], ends[0]]] {
            while !self.is_below(other, slot) {
                slot = self.members[slot].parent as usize;
                visit(slot);
            }
        }
    }

    /// Whether, with any `removed` gone and a new node linked to `contacts` if there are any, every node
    /// is fewer than `limit` hops from `source`.
    pub(super) fn is_in_time(
        &self,
        source: usize,
        limit: usize,
        removed: Option<usize>,
        contacts: &[usize],
    ) -> bool {
        let added = self.len();
        let mut hops = vec![usize::MAX; added + 1];
        removed.into_iter().chain([source]).for_each(|slot| hops[slot] = 0);
        let mut queue = vec![source];
        let mut next = 0;
        while let Some(&slot) = queue.get(next).filter(|&&slot| hops[slot] + 1 < limit) {
            next += 1;
            let own = self
                .members
                .get(slot)
                .into_iter()
                .flat_map(|member| &member.links)
                .map(|&link| link as usize);
            let new = if slot == added { contacts } else { &[] };
            for other in
                own.chain(new.iter().copied()).chain(contacts.contains(&slot).then_some(added))
            {
                if hops[other] == usize::MAX {
                    hops[other] = hops[slot] + 1;
                    queue.push(other);
                }
            }
        }
        queue.len() + usize::from(removed.is_some())
            == self.len() + usize::from(!contacts.is_empty())
    }
}
