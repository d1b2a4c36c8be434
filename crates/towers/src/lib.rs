//! How tall must the towers be, so that links with line of sight connect all sites?
//!
//! | Setting | Module |
//! |---|---|
//! | Sites in the plane, among obstacles of one height | [`plane`] |
//! | Sites along a terrain profile | [`terrain`] |
//!
//! In both, a line that grazes an obstacle is clear, and sight is decided exactly on the given
//! numbers. The ground is flat in the large: neither the earth's curvature nor a Fresnel zone is
//! modelled.

mod plan;
pub mod plane;
pub mod terrain;
