//! File formats for `geonetopt`.

// With no problem enabled, `AnyInstance` has no variants and its methods use nothing.
#![cfg_attr(
    not(any(
        feature = "barriers",
        feature = "broadcast",
        feature = "clustering",
        feature = "connectivity",
        feature = "towers"
    )),
    expect(unused)
)]

mod any;
#[cfg(feature = "towers")]
pub mod esri;
pub mod json;

pub use any::{AnyInstance, Visitor};
