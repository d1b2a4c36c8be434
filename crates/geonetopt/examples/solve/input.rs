//! From a file and flags to an instance.

use std::error::Error;
use std::path::Path;

use geonetopt::InputError;
use geonetopt::geom::limits::check_points;
use geonetopt::io::elevation::Map;
use geonetopt::io::file::{self, Contents};
use geonetopt::io::{AnyInstance, Dataset, Hints, Label, Names, NodeRoles, Places, ReadError};
use geonetopt::prelude::*;

use crate::arguments::{Arguments, Fields, Problem, Reading};
use crate::files::{self, Fallible, about, print_notes};
use crate::report::Plane;
use crate::{grid, mesh};

/// An instance, and what its file says about its nodes.
pub(crate) struct Input {
    pub instance: AnyInstance,
    pub places: Option<Places>,
    pub labels: Vec<Label>,
    pub names: Names,
    /// How lengths are measured, if the plane is tied to the earth.
    pub plane: Option<Plane>,
    /// The elevations, if they come from files.
    pub map: Option<Map>,
}

impl Input {
    fn labelled(instance: AnyInstance, labels: Vec<Label>) -> Self {
        Self {
            instance,
            places: None,
            names: Names::from_labels(labels.clone()),
            labels,
            plane: None,
            map: None,
        }
    }

    pub(crate) fn placed(instance: AnyInstance, places: Places) -> Self {
        let (labels, names) = (places.labels().cloned().collect(), Names::of(&places));
        Self { instance, plane: Plane::of(&places), places: Some(places), labels, names, map: None }
    }
}

pub(crate) fn read(arguments: &Arguments) -> Fallible<Input> {
    let Arguments { file, reading, .. } = arguments;
    let fields = &mut arguments.fields.clone();
    let hints = match fields.problem {
        Some(Problem::TerrainTowers) => reading.hints().for_profile(),
        Some(Problem::GridTowers) => reading.hints_without_crs(),
        _ => reading.hints(),
    };
    if let Some(extra) =
        arguments.tiles.first().filter(|_| fields.problem != Some(Problem::GridTowers))
    {
        return Err(about(extra, "only grid_towers takes several files"));
    }
    let input = match (files::read(file, reading.format(), &hints)?, fields.problem) {
        (Contents::Instance(instance), None) => Input::labelled(*instance, Vec::new()),
        (Contents::Instance(_), Some(_)) => {
            return Err("--problem is for data, and this is an instance".into());
        }
        (_, None) => {
            return Err(about(file, "this is data, so say which --problem to solve on it"));
        }
        (Contents::Places(data, metric), Some(problem)) => {
            let places = project(file, data, |data| data.project(reading.distortion()))?;
            let names = Names::of(&places);
            on_places(file, problem, places, metric, reading, fields)
                .map_err(|error| reworded(file, &names, error))?
        }
        (Contents::Distances(matrix), Some(Problem::SumOfRadii)) => {
            let names = Names::from_labels(matrix.labels.clone());
            let instance = SumOfRadii::from_distances(matrix.rows, need(&mut fields.k, "--k")?);
            let instance = instance.map_err(|error| reworded(file, &names, error.into()))?;
            Input::labelled(clustering(instance, fields)?, matrix.labels)
        }
        (Contents::Edges(list), Some(Problem::Broadcast)) => {
            let labels: Vec<&Label> = list.labels.iter().collect();
            Input::labelled(
                mesh::with_roles(
                    Broadcast::from_graph(list.graph),
                    &labels,
                    NodeRoles::default(),
                    fields,
                )?,
                list.labels,
            )
        }
        (Contents::Grid(source), Some(Problem::GridTowers)) => {
            grid::read(arguments, source, fields)?
        }
        (Contents::Distances(_), _) => {
            return Err(about(file, "a matrix serves only sum_of_radii"));
        }
        (Contents::Edges(_), _) => return Err(about(file, "a graph serves only broadcast")),
        (Contents::Grid(_), _) => {
            return Err(about(file, "an elevation grid serves only grid_towers"));
        }
        _ => return Err(about(file, "this kind of file serves no problem")),
    };
    fields.leftover().map_or(Ok(input), |flag| {
        Err(format!("{flag} does not apply to this file and problem").into())
    })
}

/// Brings data into the plane, and prints the notes that this adds.
fn project(
    file: &Path,
    data: Dataset,
    method: impl FnOnce(Dataset) -> Result<Places, ReadError>,
) -> Fallible<Places> {
    let printed = data.notes().len();
    let places = method(data).map_err(|error| about(file, error))?;
    print_notes(file, &places.notes()[printed..]);
    Ok(places)
}

/// Words an error in an item of a file as that file would. Errors in flags stay as they are.
pub(crate) fn reworded(file: &Path, names: &Names, error: Box<dyn Error>) -> Box<dyn Error> {
    match error.downcast_ref::<InputError>().map(|fault| names.input_error(fault)) {
        Some(message) if message != error.to_string() => about(file, message),
        _ if error.is::<ReadError>() => about(file, error),
        _ => error,
    }
}

pub(crate) fn need<T>(field: &mut Option<T>, flag: &str) -> Fallible<T> {
    field.take().ok_or_else(|| format!("this problem needs {flag}").into())
}

/// Applies a builder's method, if its field is given.
pub(crate) fn with<I, T, E>(
    instance: I,
    field: &mut Option<T>,
    method: impl Fn(I, T) -> Result<I, E>,
) -> Result<I, E> {
    field.take().into_iter().try_fold(instance, method)
}

fn on_places(
    file: &Path,
    problem: Problem,
    places: Places,
    metric: Metric,
    reading: &Reading,
    fields: &mut Fields,
) -> Fallible<Input> {
    let is_planar_only =
        !matches!(problem, Problem::SumOfRadii | Problem::RelayNetwork | Problem::FewestRelays);
    if is_planar_only && metric != Metric::L2 {
        return Err(
            "the file is not Euclidean, and so serves only sum_of_radii, relay_network and fewest_relays".into()
        );
    }
    let instance = match problem {
        Problem::Broadcast => {
            let points = places.points()?;
            let range = need(&mut fields.range, "--range, or --format edges for a graph")?;
            let (labels, roles) = (places.labels().collect::<Vec<_>>(), places.node_roles()?);
            print_notes(file, &roles.notes);
            mesh::with_roles(Broadcast::new(points, range)?, &labels, roles, fields)?
        }
        Problem::SumOfRadii => {
            let instance = SumOfRadii::new(places.coordinates()?, need(&mut fields.k, "--k")?)?;
            clustering(instance.with_metric(fields.metric.take().unwrap_or(metric))?, fields)?
        }
        Problem::BestCaseConnectivity => {
            BestCaseConnectivity::new(places.regions(fields.radius.take())?)?.into()
        }
        Problem::WorstCaseConnectivity => {
            WorstCaseConnectivity::new(places.regions(fields.radius.take())?)?.into()
        }
        Problem::LongestTree => LongestTree::new(places.regions(fields.radius.take())?)?.into(),
        Problem::RelayNetwork => {
            let relays = need(&mut fields.relays, "--relays")?;
            let instance = RelayNetwork::new(places.points()?, relays)?;
            instance.with_metric(fields.metric.take().unwrap_or(metric))?.into()
        }
        Problem::FewestRelays => {
            let instance =
                FewestRelays::new(places.points()?, need(&mut fields.range, "--range")?)?;
            instance.with_metric(fields.metric.take().unwrap_or(metric))?.into()
        }
        Problem::Towers => {
            let height = need(&mut fields.obstacle_height, "--obstacle-height")?;
            let obstacles =
                Obstacles { height, clearance: need(&mut fields.clearance, "--clearance")? };
            let instance =
                Towers::new(places.points()?, need(&mut fields.range, "--range")?, obstacles)?;
            let instance =
                with(instance, &mut fields.cost_per_height, Towers::with_cost_per_height)?;
            with(instance, &mut fields.cost_per_tower, Towers::with_cost_per_tower)?.into()
        }
        Problem::GridTowers => {
            return Err("grid_towers takes an elevation grid, and its points as --sites".into());
        }
        Problem::TerrainTowers => return on_profile(&places, fields),
        Problem::Barrier => return barrier(places, reading, fields),
    };
    Ok(Input::placed(instance, places))
}

fn clustering(instance: SumOfRadii, fields: &mut Fields) -> Fallible<AnyInstance> {
    Ok(with(instance, &mut fields.exponent, SumOfRadii::with_exponent)?.into())
}

/// The rows of a profile are its vertices, so the sites are called by their x.
fn on_profile(profile: &Places, fields: &mut Fields) -> Fallible<Input> {
    if profile.projection().is_some() {
        return Err("a profile has a distance and an elevation in each row, and no degrees".into());
    }
    let (list, heights) = (need(&mut fields.sites, "--sites")?, fields.heights.take());
    let site = |word: &str| -> Fallible<Site> {
        let x = word.trim().parse().map_err(|_| format!("--sites: `{word}` is not a number"))?;
        Ok(heights.iter().cloned().fold(Site::new(x), Site::with_heights))
    };
    let words = || list.trim_matches(['[', ']']).split(',');
    let sites = words().map(site).collect::<Fallible<Vec<_>>>()?;
    let labels: Vec<Label> = words().map(|x| Label::from_id(format!("x = {}", x.trim()))).collect();
    let names = Names::from_labels(labels.clone());
    let instance = TerrainTowers::new(profile.points()?, sites)
        .map_err(|error| reworded(Path::new("--sites"), &names, error.into()))?;
    let instance = with(instance, &mut fields.range, TerrainTowers::with_range)?.into();
    Ok(Input { names, ..Input::labelled(instance, Vec::new()) })
}

/// The points of a second file.
fn further(path: &Path, hints: &Hints) -> Fallible<Dataset> {
    match file::read(path, None, hints).map_err(|error| about(path, error))? {
        Contents::Places(data, _) => Ok(data),
        _ => Err(about(path, "this is no file of points")),
    }
}

/// The points of a second file, under `fallback` if they name no coordinate system under `hints`.
pub(crate) fn further_in_system(path: &Path, hints: &Hints, fallback: &Hints) -> Fallible<Dataset> {
    let mut data = further(path, hints)?;
    if data.crs().is_none() {
        data = further(path, fallback)?;
    }
    print_notes(path, data.notes());
    Ok(data)
}

/// The points of a barrier in the plane of its sensors. The flags on coordinates apply if their file has no system.
fn guarded(path: &Path, sensors: &Places, reading: &Reading) -> Fallible<Places> {
    let data = further_in_system(path, &Hints::new(), &reading.system_hints())?;
    project(path, data, |data| data.project_like(sensors))
}

fn barrier(sensors: Places, reading: &Reading, fields: &mut Fields) -> Fallible<Input> {
    let (text, mut names) = (need(&mut fields.points, "--points")?, Names::of(&sensors));
    let points = if text.starts_with('[') {
        let listed: Vec<[f64; 2]> =
            serde_json::from_str(&text).map_err(|error| format!("--points: {error}"))?;
        let points: Result<Vec<Point>, _> =
            listed.into_iter().map(|at| sensors.to_plane(at)).collect();
        points.map_err(|error| format!("--points: {error}"))?
    } else {
        let (path, places) = (Path::new(&text), guarded(Path::new(&text), &sensors, reading)?);
        names = names.with_points(&places);
        let points = places.points().map_err(|error| about(path, error))?;
        check_points("points", &points).map_err(|error| reworded(path, &names, error.into()))?;
        points
    };
    let pairs = fields.pairs.take().map(|text| serde_json::from_str::<Vec<[usize; 2]>>(&text));
    let mut pairs = pairs.transpose().map_err(|error| format!("--pairs: {error}"))?;
    let instance = Barrier::new(sensors.disks(fields.radius.take())?, points)?;
    let instance = with(
        with(instance, &mut sensors.costs()?, Barrier::with_costs)?,
        &mut pairs,
        Barrier::with_pairs,
    )?;
    let instance = with(instance, &mut fields.perimeter, Barrier::with_perimeter)?;
    Ok(Input { names, ..Input::placed(instance.into(), sensors) })
}
