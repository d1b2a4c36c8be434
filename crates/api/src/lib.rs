//! The vocabulary that every `geonetopt` problem shares.
//!
//! An [`Instance`] is validated input. A [`Solver`] turns it into an [`Outcome`] within the limits
//! of its [`Options`]. The outcome carries a [`Certificate`], and [`Instance::verify`] re-checks
//! all of it without a solver.
//!
//! Most programs use these items through the `geonetopt` crate.

mod budget;
mod input;
mod listing;
mod options;
mod outcome;
#[doc(hidden)]
pub mod proof;
#[doc(hidden)]
pub mod skeleton;
mod solve_error;
mod stage;
mod start;
mod traits;
mod verification;
pub mod wire;

pub use budget::{Budget, Stop};
pub use input::{Fault, InputError, Item};
#[doc(hidden)]
pub use listing::Listing;
pub use options::{CancelFlag, Options, Progress};
pub use outcome::{Basis, Claim, Measure, Outcome, Sense, Status};
#[doc(inline)]
pub use proof::ProofError;
pub use solve_error::SolveError;
pub use stage::{Stage, Stages};
pub use traits::{AlwaysFeasible, Certificate, Instance, Solver};
pub use verification::{Rejection, Verification};
