//! Neighbour search in k-d trees. Every query is iterative and treats ranges as closed.

mod closest;
mod disks;
mod farthest;
mod layout;
mod points;
mod pool;
mod rect;

pub(crate) use closest::closest_to;
pub use closest::{Pair, closest_pair};
pub use disks::{DiskIndex, DiskSupply};
pub use farthest::{Farthest, FarthestIndex};
pub use layout::{Cell, Summary};
pub use points::{Entry, PointIndex, Walk};
pub use pool::PointPool;
pub use rect::Rect;
