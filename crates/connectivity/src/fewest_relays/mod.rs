//! Fewest relays: how many relays does a radio's range need, so that any one node may fail?
//!
//! Add relays to the points, anywhere, and links no longer than the range, such that the network stays connected
//! without any one point or relay. The number of relays is least. It is the inverse of
//! [`relay_network`](crate::relay_network), whose solutions and witnesses it shares.
//!
//! ```
//! use geonetopt::prelude::*;
//!
//! // Two pairs that are three ranges apart. Two chains must join them, each of two relays.
//! let sites = [[0.0, 0.0], [0.0, 4.0], [12.0, 0.0], [12.0, 4.0]];
//! let radios = FewestRelays::new(sites, 4.0)?;
//! let confirmed = radios.verify(&radios.solve()?)?;
//! assert_eq!((confirmed.status(), confirmed.objective()), (Status::Optimal, 4.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod instance;
mod solver;
mod verify;

pub use instance::FewestRelays;
pub use solver::Auto;
pub use verify::{Violation, Witness};

#[doc(no_inline)]
pub use crate::relay_network::Solution;
