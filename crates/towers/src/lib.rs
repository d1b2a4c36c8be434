//! How tall must the towers be, so that links with line of sight connect all sites?
//!
//! | Setting | Module |
//! |---|---|
//! | Sites in the plane, among obstacles of one height | [`plane`] |
//! | Sites along a terrain profile | [`terrain`] |
//! | Sites on an elevation grid, with curvature and Fresnel clearance | [`grid`] |
//! | Your own rule for which heights see each other | [`general`] |
//!
//! All four rest on one link model: a pair of sites, and the pairs of heights that give it line of
//! sight. So they share their plans and most of their solvers. A line that grazes an obstacle is clear.
//! Outside the plane, [`NetworkRules`](general::NetworkRules) add gateways, candidate sites, penalties and limits.

mod certificate;
pub mod general;
pub mod grid;
mod hops;
mod link_profile;
mod model;
mod places;
mod plan;
pub mod plane;
mod queries;
mod rules;
mod site_report;
mod solvers;
mod table;
pub mod terrain;
mod work;

#[doc(hidden)]
pub use solvers::SearchAlone;
