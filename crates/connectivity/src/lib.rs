//! Connecting points whose places are uncertain or free to choose.
//!
//! | Question | Module |
//! |---|---|
//! | What range connects regions, if the points are placed well? | [`best_case`] |
//! | What range connects them wherever the points are? | [`worst_case`] |
//! | How long can a spanning tree on them be? | [`longest_tree`] |
//! | Where do relays go, so that any one node may fail? | [`relay_network`] |
//! | How many relays does a range need for that? | [`fewest_relays`] |

#[cfg(test)]
mod audit;
pub mod best_case;
mod cells;
pub mod fewest_relays;
pub mod longest_tree;
mod placement;
mod planar;
pub mod relay_network;
mod replay;
pub mod worst_case;
