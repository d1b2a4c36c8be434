//! Towers under your own link model: which heights connect the sites at the least total?
//!
//! Each site lists its heights, and you say which pairs of heights give two sites a link: from a
//! propagation tool, a survey, or any rule under which raising a tower never breaks a link (Kanade,
//! *Combinatorial Optimization Problems in Geometric Settings*, section 4.2.1). Only the order of a site's
//! heights matters to its links, so the numbers may as well be prices.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! // Two sites see each other if their heights add up to ten times the difference of their numbers.
//! let rule = |[u, v]: [usize; 2], [a, b]: [f64; 2]| a + b >= 10.0 * u.abs_diff(v) as f64;
//! let towers = GeneralTowers::from_rule([[5.0, 12.0]; 3], [[0, 1], [0, 2], [1, 2]], rule)?;
//! let outcome = towers.solve()?;
//! assert_eq!(outcome.into_solution()?.heights(), [0.0, 12.0, 0.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod links;

pub use instance::{GeneralTowers, Link};

pub use crate::certificate::{Cut, Duals, Infeasibility, Proof, Separator, Witness};
pub use crate::plan::{Solution, Violation};
pub use crate::rules::NetworkRules;
pub use crate::site_report::{Service, SiteReport};
pub use crate::solvers::{Auto, Exact, Greedy, KleinRavi, LocalSearch, Milp, PrimalDual};
