//! Towers on a terrain: how tall must they be, to see over the hills between them?
//!
//! The terrain is a profile: a chain of vertices from left to right. Sites stand on it, and each
//! offers a list of tower heights, or any height. Two tops are linked if the segment between them
//! nowhere passes below the terrain and, if there is a range, their x differ by no more than that.
//! The task is to connect all sites with the least total height (Kanade, *Combinatorial
//! Optimization Problems in Geometric Settings*, chapter 4). The earth is taken as flat: see
//! [`grid`](crate::grid) for its curvature.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! let ridge = [[0.0, 0.0], [500.0, 20.0], [1000.0, 0.0]];
//! let sites = [Site::new(0.0).with_heights([10.0, 30.0]), Site::new(1000.0)];
//! let towers = TerrainTowers::new(ridge, sites)?;
//! let outcome = towers.solve()?;
//! assert_eq!(towers.verify(&outcome)?.objective(), 40.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod links;
mod profile;
mod side_view;
mod skyline;

pub use instance::{Site, TerrainTowers};

pub use crate::certificate::{Cut, Duals, Infeasibility, Proof, Separator, Witness};
pub use crate::link_profile::{LinkProfile, ProfilePoint};
pub use crate::plan::{Solution, Violation};
pub use crate::rules::NetworkRules;
pub use crate::site_report::{Service, SiteReport};
pub use crate::solvers::{Auto, Exact, Greedy, KleinRavi, LocalSearch, Milp, PrimalDual};
