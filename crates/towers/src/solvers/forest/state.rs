//! A forest on a [`Field`] that can be changed, and changed back.

use geonetopt_graph_algos::{Graph, SearchTree};

use super::field::Field;
use crate::model::Model;
use crate::plan::Solution;
use crate::table::{Level, Link, Table};

/// No site, and the depth of a site that is not connected.
const NONE: u32 = u32::MAX;

/// The work of changing a site.
const CHANGE_WORK: usize = 4;

#[derive(Clone, Copy)]
struct Node {
    level: Level,
    depth: u32,
    /// Its link to its parent. A site that is not connected keeps its last one, which is the first to try.
    uplink: Option<Link>,
    /// The number of its links.
    degree: u32,
    first_child: u32,
    next_sibling: u32,
}

const BARE: Node =
    Node { level: 0, depth: NONE, uplink: None, degree: 0, first_child: NONE, next_sibling: NONE };

/// Trees from the roots that keep the limits, and whose links are clear. A site in none of them pays its prize, and
/// between moves it is at level 0.
#[derive(Clone)]
pub(super) struct Forest<'a> {
    pub field: &'a Field,
    nodes: Vec<Node>,
    /// Each site that has changed since the last [`Self::commit`], as it was then, and a mark on each.
    journal: Vec<(usize, Node)>,
    is_changed: Vec<bool>,
    /// Work that has been done and not yet charged.
    pub work: usize,
}

impl<'a> Forest<'a> {
    /// The roots alone.
    pub(super) fn bare(field: &'a Field) -> Self {
        let mut nodes = vec![BARE; field.len()];
        field.roots.iter().for_each(|&root| nodes[root].depth = 0);
        Self {
            field,
            nodes,
            journal: Vec::new(),
            is_changed: vec![false; field.len()],
            work: field.len(),
        }
    }

    /// The forest of a plan whose heights and links the field has.
    pub(super) fn of_plan(field: &'a Field, plan: &Solution) -> Option<Self> {
        let mut forest = Self::bare(field);
        let placed =
            plan.edges.iter().map(|&[u, v]| Some([field.place_of(u)?, field.place_of(v)?]));
        let graph = Graph::new(field.len(), placed.collect::<Option<Vec<_>>>()?).ok()?;
        let tree = SearchTree::through(&graph, field.roots.iter().copied(), |_| true);
        for &site in tree.order() {
            let height = plan.heights[field.sites[site]];
            forest.set_level(
                site,
                field.heights[site].iter().position(|&own| own == height)? as Level,
            );
            if let Some(parent) = tree.parent(site) {
                let links = forest.scan(site);
                forest.attach(site, *links.iter().find(|&&link| Table::other(link) == parent)?);
            }
        }
        forest.commit();
        Some(forest)
    }

    pub(super) fn plan(&self, model: &impl Model) -> Solution {
        let Field { sites, heights: own, .. } = self.field;
        let mut heights: Vec<f64> =
            (0..model.len()).map(|site| model.offer(site).least()).collect();
        let mut edges = Vec::new();
        for site in (0..sites.len()).filter(|&site| self.is_connected(site)) {
            heights[sites[site]] = own[site][usize::from(self.level(site))];
            edges.extend(self.parent(site).map(|parent| [sites[parent], sites[site]]));
        }
        Solution { heights, edges }
    }

    /// All links of a site, for a caller that looks at each.
    pub(super) fn scan(&mut self, site: usize) -> &'a [Link] {
        let links = &self.field.table.links[site];
        self.work += links.len() + 1;
        links
    }

    #[inline]
    pub(super) fn level(&self, site: usize) -> Level {
        self.nodes[site].level
    }

    #[inline]
    pub(super) fn is_connected(&self, site: usize) -> bool {
        self.nodes[site].depth != NONE
    }

    #[inline]
    pub(super) fn depth(&self, site: usize) -> u32 {
        self.nodes[site].depth
    }

    /// The link to a site's parent, or to its last one if it is not connected.
    pub(super) fn uplink(&self, site: usize) -> Option<Link> {
        self.nodes[site].uplink
    }

    pub(super) fn parent(&self, site: usize) -> Option<usize> {
        self.uplink(site).map(Table::other)
    }

    pub(super) fn children(&self, site: usize) -> impl Iterator<Item = usize> {
        let known = |site: u32| (site != NONE).then_some(site as usize);
        let first = known(self.nodes[site].first_child);
        std::iter::successors(first, move |&child| known(self.nodes[child].next_sibling))
    }

    /// How many more links a site may have.
    #[inline]
    pub(super) fn spare_links(&self, site: usize) -> u32 {
        self.field.max_links - self.nodes[site].degree
    }

    /// Whether a site is connected, and the limits allow it a further child with so many hops `below` that.
    #[inline]
    pub(super) fn can_adopt(&self, site: usize, below: u32) -> bool {
        let Node { depth, degree, .. } = self.nodes[site];
        depth.saturating_add(below) < self.field.max_hops && degree < self.field.max_links
    }

    /// Whether a link of a site is clear at the present levels.
    #[inline]
    pub(super) fn is_clear(&self, site: usize, link: Link) -> bool {
        self.field.table.needs(link, self.level(site)) <= self.level(Table::other(link))
    }

    /// What it costs to bring a site to at least this level; infinity if it has no such level.
    #[inline]
    pub(super) fn raising_cost(&self, site: usize, level: Level) -> f64 {
        let own = self.level(site);
        if level <= own {
            return 0.0;
        }
        let prices = &self.field.table.prices[site];
        prices
            .get(usize::from(level))
            .map_or(f64::INFINITY, |price| price - prices[usize::from(own)])
    }

    /// What a site's tower and opening cost, if it is connected.
    pub(super) fn outlay(&self, site: usize) -> f64 {
        self.field.openings[site] + self.field.table.price(site, self.level(site))
    }

    fn cost_of(&self, site: usize, node: &Node) -> f64 {
        let Field { table, openings, prizes, .. } = self.field;
        if node.depth == NONE {
            prizes[site]
        } else {
            openings[site] + table.price(site, node.level)
        }
    }

    fn change(&mut self, site: usize) -> &mut Node {
        self.work += CHANGE_WORK;
        if !std::mem::replace(&mut self.is_changed[site], true) {
            self.journal.push((site, self.nodes[site]));
        }
        &mut self.nodes[site]
    }

    /// The caller sees to it that the site's links stay clear.
    pub(super) fn set_level(&mut self, site: usize, level: Level) {
        self.change(site).level = level;
    }

    pub(super) fn raise(&mut self, site: usize, level: Level) {
        if level > self.level(site) {
            self.set_level(site, level);
        }
    }

    /// Hangs a site, and all below it, from the other end of one of its links. That is connected, and not below it.
    pub(super) fn attach(&mut self, site: usize, link: Link) {
        self.unlink(site);
        let parent = self.change(Table::other(link));
        parent.degree += 1;
        let (next_sibling, depth) =
            (std::mem::replace(&mut parent.first_child, site as u32), parent.depth + 1);
        let node = self.change(site);
        let before = node.depth;
        *node = Node { uplink: Some(link), degree: node.degree + 1, next_sibling, depth, ..*node };
        if before != depth && node.first_child != NONE {
            for member in self.subtree(site).into_iter().skip(1) {
                let node = self.change(member);
                node.depth = node.depth - before + depth;
            }
        }
    }

    /// Takes a site from among its parent's children, if it is connected.
    fn unlink(&mut self, site: usize) {
        let Some(parent) = self.parent(site).filter(|_| self.is_connected(site)) else { return };
        let next = self.nodes[site].next_sibling;
        let elder = self.children(parent).take_while(|&child| child != site).last();
        match elder {
            Some(elder) => self.change(elder).next_sibling = next,
            None => self.change(parent).first_child = next,
        }
        self.work += self.nodes[parent].degree as usize / 2;
        self.change(parent).degree -= 1;
        self.change(site).degree -= 1;
    }

    /// Disconnects a site other than a root, and all below it. Returns those, each after its parent.
    pub(super) fn detach(&mut self, site: usize) -> Vec<usize> {
        self.unlink(site);
        let members = self.subtree(site);
        for &member in &members {
            let node = self.change(member);
            *node = Node { level: node.level, uplink: node.uplink, ..BARE };
        }
        members
    }

    /// A site and all below it, by rising depth.
    pub(super) fn subtree(&mut self, site: usize) -> Vec<usize> {
        let (mut members, mut next) = (vec![site], 0);
        while let Some(&member) = members.get(next) {
            members.extend(self.children(member));
            next += 1;
        }
        self.work += CHANGE_WORK + members.len();
        members
    }

    /// How many sites would have to find a new way if this one were closed. Without a limit on hops, what hangs from
    /// its children just follows those.
    pub(super) fn loosened_by(&mut self, site: usize) -> usize {
        if self.field.limits_hops() { self.subtree(site).len() } else { 1 }
    }

    /// Whether a connected site is `top` or below it.
    pub(super) fn is_under(&mut self, mut site: usize, top: usize) -> bool {
        while let Some(parent) = self.parent(site).filter(|_| self.depth(site) > self.depth(top)) {
            site = parent;
            self.work += 1;
        }
        site == top
    }

    /// The sites that have changed since the last commit, each with whether it has been opened or raised.
    pub(super) fn changes(&self) -> impl Iterator<Item = (usize, bool)> {
        self.journal
            .iter()
            .map(|&(site, old)| (site, old.depth == NONE || self.level(site) > old.level))
    }

    /// The former parents of the sites that have lost them since the last commit.
    pub(super) fn bereft(&self) -> impl Iterator<Item = usize> {
        self.journal.iter().filter_map(|&(site, old)| {
            let parent = Table::other(old.uplink?);
            (!self.is_connected(site) || self.parent(site) != Some(parent)).then_some(parent)
        })
    }

    /// By how much the cost has risen since the last commit.
    pub(super) fn loss(&self) -> f64 {
        let of_site = |(site, old): &(usize, Node)| {
            self.cost_of(*site, &self.nodes[*site]) - self.cost_of(*site, old)
        };
        self.journal.iter().map(of_site).sum()
    }

    /// By how much it would have risen if all that has been cut off since were connected again for nothing.
    pub(super) fn least_loss(&mut self) -> f64 {
        self.work += self.journal.len();
        let of_site = |(site, old): &(usize, Node)| {
            let kept = self.field.table.price(*site, self.level(*site));
            (if self.is_connected(*site) { self.outlay(*site) } else { kept })
                - self.cost_of(*site, old)
        };
        self.journal.iter().map(of_site).sum()
    }

    pub(super) fn commit(&mut self) {
        for (site, _) in self.journal.drain(..) {
            self.is_changed[site] = false;
            if self.nodes[site].depth == NONE {
                self.nodes[site] = BARE;
            }
        }
    }

    pub(super) fn undo(&mut self) {
        for (site, old) in self.journal.drain(..) {
            (self.nodes[site], self.is_changed[site]) = (old, false);
        }
    }
}
