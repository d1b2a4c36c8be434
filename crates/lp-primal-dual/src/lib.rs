//! Linear programming and primal-dual methods for `geonetopt`.
//!
//! | Task | Items |
//! |---|---|
//! | Solve a linear or mixed-integer program, and bound it safely | `LinearProgram` (feature `lp`) |
//! | Search a program of zeros and ones whose rows are too many to list | [`CutModel`], [`BranchAndCut`] |
//! | Solve the relaxation of covering with k nested sets | [`PrefixProgram`] |
//! | Improve a Lagrangian bound | [`raise_bound`] |
//! | Raise the duals of a facility location problem | [`Facilities`], [`pay_for_facilities`] |
//! | Raise the duals of a covering problem with nested sets | [`Chains`] |
//!
//! Those that raise duals work in plain floating point, so their duals are feasible only up to rounding. A
//! problem's checker repairs them before it takes a bound from them.

mod branch_and_cut;
mod chains;
mod events;
mod facilities;
mod prefix_program;
#[cfg(feature = "lp")]
mod program;
mod proving;
mod simplex;
mod volume;

pub use branch_and_cut::{BranchAndCut, CutModel};
pub use chains::{Chains, Cover, Prefix};
pub use facilities::{Facilities, Payments, pay_for_facilities};
pub use prefix_program::{PrefixProgram, Vertex};
#[cfg(feature = "lp")]
pub use program::{Assignment, Domain, LinearProgram, LpError, Relation, Variable};
#[doc(hidden)]
pub use proving::{ProvingModel, ProvingSearch};
pub use simplex::Row;
pub use volume::raise_bound;
