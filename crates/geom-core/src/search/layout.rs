//! The shape of a balanced k-d tree, which follows from its size alone.

use std::ops::{Index, IndexMut, Range};

/// The most items in a leaf.
const LEAF_SIZE: usize = 12;

/// A node of a search tree, which stands for a run of the tree's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell(u32);

impl Cell {
    pub(super) const ROOT: Self = Self(1);

    #[inline]
    pub(super) fn halves(self) -> [Self; 2] {
        [Self(2 * self.0), Self(2 * self.0 + 1)]
    }

    #[inline]
    pub(super) fn sibling(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    pub(super) fn parent(self) -> Option<Self> {
        (self != Self::ROOT).then_some(Self(self.0 / 2))
    }

    #[inline]
    pub(super) fn number(self) -> usize {
        self.0 as usize
    }
}

/// One value for each [`Cell`] of a tree.
#[derive(Clone, Debug)]
pub struct Summary<T>(Vec<T>);

impl<T> Index<Cell> for Summary<T> {
    type Output = T;

    #[inline]
    fn index(&self, cell: Cell) -> &T {
        &self.0[cell.number()]
    }
}

impl<T> IndexMut<Cell> for Summary<T> {
    #[inline]
    fn index_mut(&mut self, cell: Cell) -> &mut T {
        &mut self.0[cell.number()]
    }
}

/// A complete binary tree whose leaves share `len` slots evenly. No cell is empty unless all are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    len: usize,
    depth: u32,
}

impl Layout {
    pub(super) fn new(len: usize) -> Self {
        Self { len, depth: len.div_ceil(LEAF_SIZE).next_power_of_two().ilog2() }
    }

    #[inline]
    pub(super) fn root(self) -> Option<Cell> {
        (self.len > 0).then_some(Cell::ROOT)
    }

    #[inline]
    pub(super) fn children(self, cell: Cell) -> Option<[Cell; 2]> {
        (cell.0 >> self.depth == 0).then(|| cell.halves())
    }

    #[inline]
    pub(super) fn slots(self, cell: Cell) -> Range<usize> {
        let level = cell.0.ilog2();
        let place = u64::from(cell.0 - (1 << level));
        let boundary = |place: u64| ((place * self.len as u64) >> level) as usize;
        boundary(place)..boundary(place + 1)
    }

    #[inline]
    pub(super) fn leaf_of(self, slot: usize) -> Cell {
        Cell((1 << self.depth) + ((((slot as u64 + 1) << self.depth) - 1) / self.len as u64) as u32)
    }

    /// One more than the greatest cell number.
    pub(super) fn cell_count(self) -> usize {
        2 << self.depth
    }

    pub(super) fn filled<T: Clone>(self, value: T) -> Summary<T> {
        Summary(vec![value; self.cell_count()])
    }

    /// Calls `arrange` on each cell's items, parents first. For an inner cell it also passes the
    /// size of the first half, which `arrange` must move to the front.
    pub(super) fn build<T>(
        self,
        items: &mut [T],
        mut arrange: impl FnMut(Cell, &mut [T], Option<usize>),
    ) {
        let mut pending = Vec::from_iter(self.root());
        while let Some(cell) = pending.pop() {
            let children = self.children(cell);
            arrange(
                cell,
                &mut items[self.slots(cell)],
                children.map(|[first, _]| self.slots(first).len()),
            );
            pending.extend(children.into_iter().flatten());
        }
    }

    /// Merges the slots' values from the leaves up.
    pub(super) fn summarize<T: Copy + Default>(
        self,
        of_slot: impl Fn(usize) -> T,
        merge: impl Fn(T, T) -> T,
    ) -> Summary<T> {
        let mut summary = self.filled(T::default());
        for cell in (1..2 << self.depth).rev().map(Cell) {
            summary[cell] = match self.children(cell) {
                Some([first, second]) => merge(summary[first], summary[second]),
                None => self.slots(cell).map(&of_slot).reduce(&merge).unwrap_or_default(),
            };
        }
        summary
    }
}
