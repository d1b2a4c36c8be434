//! What all built-in solvers are made of. It serves the problem crates, and is not part of the API.
//!
//! A solver is a short list of stages over one [`Incumbent`], the best solution and bound so far:
//!
//! 1. a first solution that is already good, or the caller's start;
//! 2. a quick bound;
//! 3. improvement and bounding in [turns](Incumbent::take_turns), until they meet or a limit ends the run.
//!
//! A stage does no more than offer the incumbent something better. So a limit may end it at any point, by way
//! of `?`, and the run still has an answer. A stage that splits the problem into cases keeps them in a
//! [`CaseTree`].
//!
//! If a proof is asked for, a last stage searches for one, and keeps its cases in a [`Record`].

mod incumbent;
mod proving;
mod record;
pub mod tolerance;
mod tree;
mod turns;

pub use incumbent::{Incumbent, Setup};
pub use record::{Extent, Place, Record};
pub use tree::{Case, CaseTree, Child, Order, Verdict};
pub use turns::{Step, Turn};

pub use crate::budget::{Allowance, Interruption};
pub use crate::start::start_in;
