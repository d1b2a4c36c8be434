//! The files that are written.

use std::error::Error;
use std::path::Path;

use geonetopt::io::{Drawable, Figure, csv, geojson, json, kml, svg};
use geonetopt::prelude::*;

use crate::arguments::Output;
use crate::files::{Fallible, about};
use crate::input::Input;
use crate::{Exit, Failure};

/// Writes all that is asked for. Returns the figure, if one is needed for that or for the summary.
pub(crate) fn write<I: Drawable>(
    output: &Output,
    input: &Input,
    instance: &I,
    outcome: &Outcome<I>,
) -> Result<Option<Figure>, Failure> {
    if let Some(path) = &output.instance {
        save(
            path,
            &json::write_instance(instance).map_err(|error| Exit::NoAnswer.because(error))?,
        )?;
    }
    if output.drawn().next().is_none() && (output.json || input.map.is_none()) {
        return Ok(None);
    }
    let figure = figure(input, instance, outcome).map_err(|error| Exit::NoAnswer.because(error))?;
    let writers = [svg::write, geojson::write, csv::write, csv::write_links];
    let paths = [&output.svg, &output.geojson, &output.csv, &output.links];
    for (path, write) in paths.into_iter().zip(writers) {
        path.iter().try_for_each(|path| save(path, &write(&figure)))?;
    }
    if let Some(folder) = &output.profiles {
        if ![GridTowers::NAME, TerrainTowers::NAME].contains(&I::NAME) {
            return Err(Exit::BadInput.because("--profiles is for grid_towers and terrain_towers"));
        }
        std::fs::create_dir_all(folder).map_err(|error| refused(folder, error))?;
        for ([from, to], picture) in svg::write_profiles(&figure) {
            save(&folder.join(format!("{from}-{to}.svg")), &picture)?;
        }
    }
    if let Some(path) = &output.kml {
        let unplaced = |error: geonetopt::InputError| {
            Exit::BadInput.because(format!("--kml {} (see --crs)", error.fault()))
        };
        save(path, &kml::write(&figure).map_err(unplaced)?)?;
    }
    Ok(Some(figure))
}

fn figure<I: Drawable>(input: &Input, instance: &I, outcome: &Outcome<I>) -> Fallible<Figure> {
    let figure = Figure::new(instance, outcome)?.with_labels(input.labels.clone());
    let figure = match (&input.places, &input.map) {
        (Some(places), Some(map)) => figure.with_places_on(places, map)?,
        (Some(places), None) => figure.with_places(places)?,
        (None, _) => figure,
    };
    Ok(figure.with_names(&input.names))
}

fn save(path: &Path, text: &str) -> Result<(), Failure> {
    std::fs::write(path, text).map_err(|error| refused(path, error))
}

fn refused(path: &Path, error: impl Into<Box<dyn Error>>) -> Failure {
    Exit::BadInput.because(about(path, error))
}
