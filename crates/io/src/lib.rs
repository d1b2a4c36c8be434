//! Files in, and files and pictures out.
//!
//! | Task | Items |
//! |---|---|
//! | Read a file of any format | [`file::read`] |
//! | Read places | [`csv::read`], [`geojson::read`], [`kml::read`], [`gpx::read`], [`tsplib::read`] give a [`Dataset`], with its [`Crs`] and a [`Note`] on each assumption |
//! | Bring them into the plane | [`Dataset::project`] gives [`Places`], by a [`Projection`] if they are in degrees |
//! | Read a graph | [`csv::read_edges`], [`graphs::read_dimacs`], [`graphs::read_matrix_market`] |
//! | Read elevations | [`elevation::window`] for the part of some tiles that sites need; [`esri::read_grid`] for a whole grid |
//! | Read roles, costs and limits | [`Places::sites_on`] for towers, [`Places::node_roles`] for a broadcast |
//! | Word a message as the file would | [`Names`] |
//! | Store instances and answers | [`json`] |
//! | Draw or export an answer | [`Figure`], then [`svg::write`], [`geojson::write`], [`kml::write`] or [`csv::write`] |
//! | Report the links of a plan | [`csv::write_links`]; for towers, [`svg::write_profiles`] |
//!
//! ```
//! use geonetopt::io::{Distortion, Figure, Hints, csv, svg};
//! use geonetopt::prelude::*;
//!
//! let file = "Name;Lat;Lon\nQuay;60,00;10,0\nHill;60,00;10,5\nMill;60,00;11,0";
//! let places = csv::read(file, &Hints::new())?.project(Distortion::DEFAULT)?;
//! let network = Broadcast::new(places.points()?, 30_000.0)?; // metres
//! let figure = Figure::new(&network, &network.solve()?)?.with_places(&places)?;
//! assert!(csv::write(&figure).contains("1,,Hill,active,10.5,60,"));
//! assert!(svg::write(&figure).contains("Hill"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The shared parts serve formats and problems that each have a feature of their own.
#![cfg_attr(
    not(all(
        feature = "barriers",
        feature = "broadcast",
        feature = "clustering",
        feature = "connectivity",
        feature = "files",
        feature = "svg"
    )),
    allow(unused, rustdoc::broken_intra_doc_links)
)]

#[cfg(feature = "json")]
mod any;
mod attributes;
#[cfg(feature = "compressed")]
mod compressed;
mod crs;
#[cfg(feature = "csv")]
pub mod csv;
mod dataset;
mod doubts;
#[cfg(feature = "esri")]
pub mod elevation;
mod error;
#[cfg(feature = "esri")]
pub mod esri;
mod features;
mod figure;
#[cfg(feature = "files")]
pub mod file;
#[cfg(feature = "geojson")]
pub mod geojson;
#[cfg(feature = "gpx")]
pub mod gpx;
#[cfg(feature = "graphs")]
pub mod graphs;
mod hints;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "kml")]
pub mod kml;
mod lengths;
mod names;
mod node_roles;
mod note;
mod places;
mod projection;
#[cfg(feature = "svg")]
pub mod svg;
#[cfg(feature = "text")]
mod text;
#[cfg(feature = "tsplib")]
pub mod tsplib;
#[cfg(any(feature = "gpx", feature = "kml"))]
mod xml;

#[cfg(feature = "json")]
pub use any::{AnyInstance, Visitor};
pub use crs::Crs;
pub use dataset::{Dataset, Label};
pub use error::{Cause, MAX_BYTES, Position, ReadError};
pub use figure::{Drawable, Figure};
pub use hints::{DecimalMark, ElevationUnit, Hints, Units};
pub use names::Names;
pub use node_roles::NodeRoles;
pub use note::Note;
pub use places::Places;
pub use projection::{Distortion, Projection};
