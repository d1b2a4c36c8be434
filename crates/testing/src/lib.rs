//! Tests for false bounds on instances that are too large for brute force.
//!
//! The optimum of such an instance is unknown, but every solution limits it from one side and every
//! bound from the other. A [`Bracket`] collects those limits, and fails the test as soon as two cross.
//! The limits come from every solver, from copies of the instance that must have the same optimum (see
//! [`Similarity`] and [`Permutation`]), and from a solution that the test has planted.
//!
//! [`draws`] seeds the instances. [`proved`], [`forgeries`] and [`bound_of_case`] test proofs.

mod bracket;
mod cases;
mod copies;
mod proofs;

pub use bracket::Bracket;
pub use cases::bound_of_case;
pub use copies::{Permutation, Similarity};
pub use fastrand::Rng;
pub use proofs::{forgeries, proved};

/// A generator for each of `count` instances, the same on every run.
///
/// To explore further, `GEONETOPT_DRAWS=100` in the environment multiplies the count, and
/// `GEONETOPT_SEED=7` gives other instances.
///
/// # Panics
///
/// If one of those variables is not a whole number.
pub fn draws(count: u64) -> impl Iterator<Item = Rng> {
    let setting = |name: &str| {
        std::env::var(name).map_or(1, |text| {
            text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not `{text}`"))
        })
    };
    let mut seeds = Rng::with_seed(setting("GEONETOPT_SEED"));
    (0..count * setting("GEONETOPT_DRAWS")).map(move |_| seeds.fork())
}
