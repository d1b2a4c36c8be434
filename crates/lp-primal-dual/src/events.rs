//! The clock of a dual ascent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Events by time, then by their own order. Times are not negative, so their bits order as they do.
pub(crate) struct Events<T>(BinaryHeap<Reverse<(u64, T)>>);

impl<T: Ord> Events<T> {
    pub(crate) fn new() -> Self {
        Self(BinaryHeap::new())
    }

    pub(crate) fn push(&mut self, time: f64, event: T) {
        self.0.push(Reverse((time.max(0.0).abs().to_bits(), event)));
    }

    pub(crate) fn pop(&mut self) -> Option<(f64, T)> {
        self.0.pop().map(|Reverse((time, event))| (f64::from_bits(time), event))
    }
}
