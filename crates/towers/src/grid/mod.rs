//! Towers on an elevation grid: how tall must they be, over real ground on a curved earth?
//!
//! Each link has its own profile. It is clear if it is within range, crosses no cell without data, and
//! passes above the ground, the earth's bulge, the [`Clutter`] and its share of the first [`Fresnel`] zone.
//! Towers that stand already are free up to their height. The task is to connect all sites at least cost.
//!
//! **All lengths are in metres**, and frequencies in hertz. `geonetopt::io::elevation` reads grids from files.
//!
//! No link passes more than 1 cm below ground, bulge and clutter at any point. The Fresnel zone is kept clear
//! at samples: where the link crosses a row or column of cell centres, midway between those crossings, at 15
//! even steps, and at the edges of the clearings. There a line may cut ground or zone by a nanometre only, so
//! that rounding does not decide a link that grazes.
//!
//! ```
//! use geonetopt::prelude::*;
//! use grid_towers::Fresnel;
//!
//! // A ridge of 20 m between two sites 4 km apart, one of which has a mast of 15 m.
//! let ground = ElevationGrid::new([0.0, 0.0], [1000.0, 1000.0], [[100.0, 100.0, 120.0, 100.0, 100.0]])?;
//! let sites = [GridSite::new([500.0, 500.0]).with_standing(15.0), GridSite::new([4500.0, 500.0])];
//! let towers = GridTowers::new(ground, sites, 10_000.0)?
//!     .with_fresnel(Fresnel { frequency: 5.8e9, share: 0.6 })?
//!     .with_max_height(30.0)?;
//! let outcome = towers.solve()?;
//! assert_eq!(towers.verify(&outcome)?.objective().round(), 34.0); // metres to build
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod elevation;
mod instance;
mod links;
mod queries;
mod radio;
mod record;
mod repeaters;
mod site;
mod survey;

pub use elevation::ElevationGrid;
pub use instance::GridTowers;
pub use radio::{Clutter, Earth, Fresnel};
pub use repeaters::Repeaters;
pub use site::GridSite;

pub use crate::certificate::{Cut, Duals, Infeasibility, Proof, Separator, Witness};
pub use crate::link_profile::{LinkProfile, ProfilePoint};
pub use crate::plan::{Solution, Violation};
pub use crate::rules::NetworkRules;
pub use crate::site_report::{Service, SiteReport};
pub use crate::solvers::{Auto, Exact, Greedy, KleinRavi, LocalSearch, Milp, PrimalDual};
