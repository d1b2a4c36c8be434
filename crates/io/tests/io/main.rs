//! Files as people save them, and answers as they leave.

mod angles;
mod elevation;
mod exports;
mod files;
mod graphs;
mod markup;
mod messages;
mod other_formats;
mod plans;
mod positions;
mod roles;
mod systems;
mod tables;

use geonetopt::io::{Dataset, Distortion, Places};

fn places(data: Dataset) -> Places {
    data.project(Distortion::DEFAULT).unwrap()
}

/// The longitude and the latitude of each item, to the metre.
fn degrees(data: Dataset) -> Vec<[f64; 2]> {
    let places = places(data);
    let back = |at| places.projection().unwrap().to_degrees(at).map(|x| (x * 1e5).round() / 1e5);
    places.points().unwrap().into_iter().map(back).map(Into::into).collect()
}

fn names(data: Dataset) -> Vec<String> {
    places(data).labels().map(ToString::to_string).collect()
}

fn planar(data: Dataset) -> Vec<[f64; 2]> {
    places(data).points().unwrap().into_iter().map(Into::into).collect()
}
