//! The shortest loop of touching disks that separates two points.

use geonetopt_api::Budget;
use geonetopt_graph_algos::Graph;

use super::Field;

/// A loop that crosses the segment between two points an odd number of times.
#[derive(Clone)]
pub(super) struct Loop {
    /// In order around the loop.
    pub disks: Vec<usize>,
    /// Whether the search ran to its end, so that no such loop is shorter.
    pub is_shortest: bool,
}

#[derive(Clone, Copy, Default)]
struct Node {
    /// The last search that reached the disk.
    visit: u32,
    parent: u32,
    depth: u32,
    /// Whether the path from the root crosses the segment an odd number of times.
    odd: bool,
    /// The last pair for which the disk is an end of a crossing step.
    on_bank: u32,
    /// The last pair for which no loop through the disk needs another look.
    spent: u32,
}

/// Searches, with scratch space that lasts from one pair to the next.
pub(super) struct LoopFinder<'a> {
    field: &'a Field<'a>,
    contacts: &'a Graph,
    nodes: Vec<Node>,
    queue: Vec<usize>,
    searches: u32,
    pairs: u32,
    /// All work so far, in a budget's units.
    pub work: usize,
}

impl<'a> LoopFinder<'a> {
    pub(super) fn new(field: &'a Field, contacts: &'a Graph) -> Self {
        let nodes = vec![Node::default(); contacts.node_count()];
        Self { field, contacts, nodes, queue: Vec::new(), searches: 0, pairs: 0, work: 0 }
    }

    /// The shortest loop between two points that no disk holds, if there is any. Once the budget has
    /// run out, any loop will do.
    pub(super) fn shortest(&mut self, pair: [usize; 2], budget: &mut Budget) -> Option<Loop> {
        self.pairs += 1;
        let [right, left] = self.field.banks(self.contacts, pair);
        right.iter().chain(&left).for_each(|&disk| self.nodes[disk].on_bank = self.pairs);

        // Every loop has a disk on each bank. Short loops tend to pass near one of the points.
        let mut roots = Vec::from_iter(if left.len() < right.len() { left } else { right });
        let (disks, points) = (self.field.instance.disks(), self.field.instance.points());
        let [to_first, to_second] =
            pair.map(|point| move |disk: usize| (disks[disk].center - points[point]).norm());
        roots.sort_by_cached_key(|&disk| to_first(disk).min(to_second(disk)).to_bits());

        let mut best: Option<Vec<usize>> = None;
        let mut charged = self.work;
        self.work += roots.len().pow(2).min(self.contacts.edge_count());
        for root in roots {
            if budget.spend(self.work - charged).is_err() && best.is_some() {
                return best.map(|disks| Loop { disks, is_shortest: false });
            }
            charged = self.work;
            if self.nodes[root].spent != self.pairs {
                best = self.search(pair, root, best.as_ref().map_or(usize::MAX, Vec::len)).or(best);
                self.nodes[root].spent = self.pairs;
            }
        }
        best.map(|disks| Loop { disks, is_shortest: true })
    }

    /// A loop of fewer than `limit` disks that is no longer than any through `root`, if one through
    /// `root` is that short. Such a loop is two shortest paths from the root and one more step.
    fn search(&mut self, pair: [usize; 2], root: usize, mut limit: usize) -> Option<Vec<usize>> {
        self.searches += 1;
        self.nodes[root] = Node { visit: self.searches, depth: 0, odd: false, ..self.nodes[root] };
        self.queue.clear();
        self.queue.push(root);
        let mut closing = None;
        for next in 0.. {
            let Some(&disk) = self.queue.get(next) else {
                if closing.is_none() {
                    // The whole component has no loop.
                    self.queue.iter().for_each(|&disk| self.nodes[disk].spent = self.pairs);
                }
                break;
            };
            let from = self.nodes[disk];
            if 2 * from.depth as usize + 1 >= limit {
                break;
            }
            self.work += self.contacts.neighbors(disk).len();
            for other in self.contacts.neighbors(disk) {
                let to = &mut self.nodes[other];
                if to.spent == self.pairs {
                    continue;
                }
                let on_banks = from.on_bank == self.pairs && to.on_bank == self.pairs;
                let odd = from.odd
                    != (on_banks && self.field.instance.crossing(pair, [disk, other]) != 0);
                if to.visit != self.searches {
                    *to = Node {
                        visit: self.searches,
                        parent: disk as u32,
                        depth: from.depth + 1,
                        odd,
                        ..*to
                    };
                    self.queue.push(other);
                } else if to.odd != odd && ((from.depth + to.depth + 1) as usize) < limit {
                    (closing, limit) = (Some([disk, other]), (from.depth + to.depth + 1) as usize);
                }
            }
        }
        closing.map(|ends| self.close(ends))
    }

    /// The loop of a step and the tree paths from its ends to where they meet.
    fn close(&self, mut ends: [usize; 2]) -> Vec<usize> {
        let mut paths = [Vec::new(), Vec::new()];
        while ends[0] != ends[1] {
            let deeper = usize::from(self.nodes[ends[1]].depth > self.nodes[ends[0]].depth);
            paths[deeper].push(ends[deeper]);
            ends[deeper] = self.nodes[ends[deeper]].parent as usize;
        }
        let [up, down] = paths;
        up.into_iter().chain([ends[0]]).chain(down.into_iter().rev()).collect()
    }
}
