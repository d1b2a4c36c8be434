//! Towers in the plane: how tall must they be, to see over obstacles of one height?
//!
//! Each site has a clearing of radius d, and beyond it obstacles of height L may stand anywhere. So
//! a link of length D is clear if the line between its tops is at least L high at distance d from
//! its lower end; for D < 2d, at its middle. A link must also be within range. A tower costs a price
//! for each unit of height and a fixed price, and height zero is free. The task is to connect all
//! sites at least cost (Kanade, *Combinatorial Optimization Problems in Geometric Settings*,
//! chapter 3).
//!
//! Places, the range and d share one unit; heights and L share another.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! // Kilometres across, metres up. One tower in the middle serves both ends.
//! let villages = [[0.0, 0.0], [3.0, 0.0], [6.0, 0.0]];
//! let trees = Obstacles { height: 6.0, clearance: 1.0 };
//! let towers = Towers::new(villages, 5.0, trees)?.with_cost_per_tower(14.0)?;
//! let outcome = towers.solve()?;
//! assert_eq!(towers.verify(&outcome)?.objective(), 32.0);
//! assert_eq!(outcome.into_solution()?.heights(), [0.0, 18.0, 0.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod links;
mod sight;
mod solution;
mod solvers;
mod verify;

pub use instance::Towers;
pub use sight::Obstacles;
pub use solution::{Cut, Infeasibility, Witness};
pub use solvers::PrimalDual;
pub use verify::proof::Proof;

pub use crate::plan::{Solution, Violation};
pub use crate::solvers::{Auto, Exact, Greedy, KleinRavi, LocalSearch};
