//! Linear programming and primal-dual methods for `geonetopt`.
//!
//! | Task | Items |
//! |---|---|
//! | Solve a linear or mixed-integer program, and bound it safely | `LinearProgram` (feature `lp`) |
//! | Raise the duals of a facility location problem | [`Facilities`], [`pay_for_facilities`] |
//! | Raise the duals of a covering problem with nested sets | [`Chains`] |
//!
//! The engines work in plain floating point, so their duals are feasible only up to rounding. A
//! problem's checker repairs them before it takes a bound from them.

mod chains;
mod events;
mod facilities;
#[cfg(feature = "lp")]
mod program;

pub use chains::{Chains, Cover, Prefix};
pub use facilities::{Facilities, Payments, pay_for_facilities};
#[cfg(feature = "lp")]
pub use program::{Assignment, Domain, LinearProgram, LpError, Relation, Variable};
