//! From elevation files, a file of sites and flags to towers on a grid.

use std::path::{Path, PathBuf};

use geonetopt::SolveError;
use geonetopt::grid_towers::{Clutter, Fresnel, Repeaters};
use geonetopt::io::elevation::{self, Map, Tile};
use geonetopt::io::file::{Contents, Source};
use geonetopt::io::{Distortion, Hints, Names, Places};
use geonetopt::prelude::*;

use crate::arguments::{Arguments, Fields, Reading};
use crate::files::{self, Fallible, about, print_notes};
use crate::input::{Input, further_in_system, need, reworded, with};
use crate::report::Plane;

/// The share of the first Fresnel zone that planners usually keep clear.
const USUAL_SHARE: f64 = 0.6;

/// Repeaters are sought half the range beyond the outermost sites, and at most so many metres. A hill farther out
/// seldom serves two sites.
const MAX_MARGIN: f64 = 5000.0;

pub(crate) fn read(arguments: &Arguments, first: Source, fields: &mut Fields) -> Fallible<Input> {
    let Arguments { file, reading, .. } = arguments;
    let tiles = tiles(arguments, first)?;
    let path = &PathBuf::from(need(&mut fields.sites, "--sites")?);
    let places = places(path, reading, &reading.hints_without_crs())?;
    places.points().map_err(|error| about(path, error))?;
    let range = need(&mut fields.range, "--range")?;
    let is_sought = fields.candidates.is_some() && range > 0.0;
    let margin = if is_sought { MAX_MARGIN.min(range / 2.0) } else { 0.0 };
    let map = elevation::window_with_margin(
        tiles,
        &places,
        margin,
        &reading.hints(),
        reading.distortion(),
    );
    let map = map.map_err(|error| about(file, error))?;
    print_notes(file, map.notes());

    let found = places.sites_on(&map).map_err(|error| about(path, error))?;
    print_notes(path, &found.notes);
    let (names, heights) = (Names::of(&places).with_map(&map), fields.heights.take());
    let offering = |site| heights.iter().cloned().fold(site, GridSite::with_heights);
    let rules = fields.max_hops.take().into_iter().fold(found.rules, NetworkRules::with_max_hops);
    let rules = fields.max_links.take().into_iter().fold(rules, NetworkRules::with_max_links);
    let towers = GridTowers::new(map.grid().clone(), found.sites.into_iter().map(offering), range)
        .and_then(|towers| towers.with_rules(rules))
        .map_err(|error| reworded(path, &names, error.into()))?;
    let mut towers = with_flags(towers, fields)?;
    if let Some(count) = fields.candidates.take() {
        let wanted = Repeaters::new(count, need(&mut fields.candidate_cost, "--candidate-cost")?);
        let wanted = heights.into_iter().fold(wanted, Repeaters::with_heights);
        towers = with_repeaters(towers, wanted, &map, arguments, fields)?;
    }
    Ok(Input {
        names,
        plane: Plane::on(&map),
        map: Some(map),
        ..Input::placed(towers.into(), places)
    })
}

fn tiles(arguments: &Arguments, first: Source) -> Fallible<Vec<Tile>> {
    let Arguments { file, reading, .. } = arguments;
    let mut tiles = vec![first.into_tile().map_err(|error| about(file, error))?];
    for path in &arguments.tiles {
        let Contents::Grid(source) =
            files::read(path, reading.format(), &reading.hints_without_crs())?
        else {
            return Err(about(path, "this is no elevation file"));
        };
        tiles.push(source.into_tile().map_err(|error| about(path, error))?);
    }
    Ok(tiles)
}

/// The places of a further file. They are measured on the grid, so their own plane does not matter.
fn places(path: &Path, reading: &Reading, hints: &Hints) -> Fallible<Places> {
    let data = further_in_system(path, hints, &reading.with_crs(hints.clone()))?;
    data.project(Distortion::ANY).map_err(|error| about(path, error))
}

/// Sets the radio, the heights and the costs.
fn with_flags(mut towers: GridTowers, fields: &mut Fields) -> Fallible<GridTowers> {
    if fields.frequency.is_some() || fields.fresnel_share.is_some() {
        let frequency = need(&mut fields.frequency, "--frequency beside --fresnel-share")?;
        let share = fields.fresnel_share.take().unwrap_or(USUAL_SHARE);
        towers = towers.with_fresnel(Fresnel { frequency, share })?;
    }
    if let Some(height) = fields.clutter.take() {
        let clearance = need(&mut fields.clearance, "--clearance beside --clutter")?;
        towers = towers.with_clutter(Clutter { height, clearance })?;
    }
    let towers = with(towers, &mut fields.k_factor, GridTowers::with_earth)?;
    let towers = with(towers, &mut fields.max_height, GridTowers::with_max_height)?;
    let towers = with(towers, &mut fields.antenna_height, GridTowers::with_antenna_height)?;
    let towers = with(towers, &mut fields.cost_per_height, GridTowers::with_cost_per_height)?;
    Ok(with(towers, &mut fields.cost_per_tower, GridTowers::with_cost_per_tower)?)
}

/// The time limit does not apply, so that `--verify` and `--start` get the same places again.
fn with_repeaters(
    towers: GridTowers,
    mut wanted: Repeaters,
    map: &Map,
    arguments: &Arguments,
    fields: &mut Fields,
) -> Fallible<GridTowers> {
    let (mut avoided, reading) = (None, &arguments.reading);
    if let Some(path) = fields.avoid.take() {
        let areas = places(&path, reading, &reading.unit_hints())?;
        let regions = areas.regions_on(map).map_err(|error| about(&path, error))?;
        wanted = wanted.with_avoided(regions, fields.avoid_distance.take().unwrap_or(0.0));
        avoided = Some((path, Names::of(&areas)));
    }
    let options = Options::new().with_threads(arguments.threads());
    towers.with_repeaters(&wanted, &options).map_err(|error| match (error, avoided) {
        (SolveError::Input(error), Some((path, names))) if error.item().field() == "regions" => {
            about(&path, format!("{} (see --avoid-distance)", names.input_error(&error)))
        }
        (error, _) => format!("--candidates: {error}").into(),
    })
}
