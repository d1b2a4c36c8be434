//! From a file and flags to an instance.

use std::path::Path;

use geonetopt::io::{AnyInstance, Dataset, Distortion, Hints, Label, Places, ReadError, esri};
use geonetopt::prelude::*;

use crate::arguments::{Arguments, Fields, Problem};
use crate::files::{self, Contents, Fallible, about};

/// An instance, and what its file says about its nodes.
pub(crate) struct Input {
    pub instance: AnyInstance,
    pub places: Option<Places>,
    pub labels: Vec<Label>,
}

pub(crate) fn read(arguments: &Arguments) -> Fallible<Input> {
    let Arguments { file, reading, .. } = arguments;
    let fields = &mut arguments.fields.clone();
    let bare = |instance| Input { instance, places: None, labels: Vec::new() };
    let input = match (files::read(file, reading.format, &reading.hints())?, fields.problem) {
        (Contents::Instance(instance), None) => bare(*instance),
        (Contents::Instance(_), Some(_)) => {
            return Err("--problem is for data, and this is an instance".into());
        }
        (_, None) => {
            return Err(about(file, "this is data, so say which --problem to solve on it"));
        }
        (Contents::Places(data, metric), Some(problem)) => {
            let places = data.project(reading.distortion()).map_err(|error| about(file, error))?;
            let labels: Vec<Label> = places.labels().cloned().collect();
            let instance =
                on_places(problem, &places, &labels, metric, fields).map_err(|error| {
                    if error.is::<ReadError>() { about(file, error) } else { error }
                })?;
            // The rows of a profile are its vertices, and not its sites.
            if problem == Problem::TerrainTowers {
                bare(instance)
            } else {
                Input { instance, places: Some(places), labels }
            }
        }
        (Contents::Distances(rows), Some(Problem::SumOfRadii)) => bare(clustering(
            SumOfRadii::from_distances(rows, need(&mut fields.k, "--k")?)?,
            fields,
        )?),
        (Contents::Edges(list), Some(Problem::Broadcast)) => {
            let instance = broadcast(Broadcast::from_graph(list.graph), &list.labels, fields)?;
            Input { instance, places: None, labels: list.labels }
        }
        (Contents::Grid(bytes), Some(Problem::GridTowers)) => {
            on_grid(file, &bytes, &reading.hints(), fields)?
        }
        (Contents::Distances(_), _) => {
            return Err(about(file, "a matrix serves only sum_of_radii"));
        }
        (Contents::Edges(_), _) => return Err(about(file, "an edge list serves only broadcast")),
        (Contents::Grid(_), _) => {
            return Err(about(file, "an elevation grid serves only grid_towers"));
        }
    };
    fields.leftover().map_or(Ok(input), |flag| {
        Err(format!("{flag} does not apply to this file and problem").into())
    })
}

fn need<T>(field: &mut Option<T>, flag: &str) -> Fallible<T> {
    field.take().ok_or_else(|| format!("this problem needs {flag}").into())
}

/// Applies a builder's method, if its field is given.
fn with<I, T, E>(
    instance: I,
    field: &mut Option<T>,
    method: impl Fn(I, T) -> Result<I, E>,
) -> Result<I, E> {
    field.take().into_iter().try_fold(instance, method)
}

fn on_places(
    problem: Problem,
    places: &Places,
    labels: &[Label],
    metric: Metric,
    fields: &mut Fields,
) -> Fallible<AnyInstance> {
    let is_planar_only = !matches!(problem, Problem::SumOfRadii | Problem::RelayNetwork);
    if is_planar_only && metric != Metric::L2 {
        return Err(
            "the file is not Euclidean, and so serves only sum_of_radii and relay_network".into()
        );
    }
    Ok(match problem {
        Problem::Broadcast => broadcast(
            Broadcast::new(places.points()?, need(&mut fields.range, "--range")?)?,
            labels,
            fields,
        )?,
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
            let instance =
                RelayNetwork::new(places.points()?, need(&mut fields.relays, "--relays")?)?;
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
        Problem::TerrainTowers => on_profile(places, fields)?,
        Problem::GridTowers => {
            return Err("grid_towers takes an elevation grid, and its points as --sites".into());
        }
        Problem::Barrier => barrier(places, fields)?,
    })
}

fn broadcast(network: Broadcast, labels: &[Label], fields: &mut Fields) -> Fallible<AnyInstance> {
    let only = |wanted: String, text: fn(&Label) -> [&Option<String>; 2]| {
        let mut nodes =
            (0..labels.len()).filter(|&node| text(&labels[node]).contains(&&Some(wanted.clone())));
        nodes
            .next()
            .filter(|_| nodes.next().is_none())
            .ok_or(format!("no node is called `{wanted}`, or several are"))
    };
    let by_name =
        |text: String| text.parse().or_else(|_| only(text, |label| [&label.name, &label.id]));
    let by_id = fields.source_id.take().map(|id| only(id, |label| [&label.id; 2]));
    let mut source = fields.source.take().map(by_name).or(by_id).transpose()?;
    let network = with(network, &mut source, Broadcast::with_source)?;
    Ok(with(network, &mut fields.max_hops, Broadcast::with_max_hops)?.into())
}

fn clustering(instance: SumOfRadii, fields: &mut Fields) -> Fallible<AnyInstance> {
    Ok(with(instance, &mut fields.exponent, SumOfRadii::with_exponent)?.into())
}

fn on_profile(profile: &Places, fields: &mut Fields) -> Fallible<AnyInstance> {
    if profile.projection().is_some() {
        return Err("a profile has a distance and an elevation in each row, and no degrees".into());
    }
    let (list, heights) = (need(&mut fields.sites, "--sites")?, fields.heights.take());
    let site = |word: &str| -> Fallible<Site> {
        let x = word.trim().parse().map_err(|_| format!("--sites: `{word}` is not a number"))?;
        Ok(heights.iter().cloned().fold(Site::new(x), Site::with_heights))
    };
    let sites = list.trim_matches(['[', ']']).split(',').map(site).collect::<Fallible<Vec<_>>>()?;
    Ok(with(
        TerrainTowers::new(profile.points()?, sites)?,
        &mut fields.range,
        TerrainTowers::with_range,
    )?
    .into())
}

/// The points of a second file.
fn further(path: &str, hints: &Hints) -> Fallible<Dataset> {
    match files::read(Path::new(path), None, hints)? {
        Contents::Places(data, _) => Ok(data),
        _ => Err(about(Path::new(path), "this is no file of points")),
    }
}

fn on_grid(file: &Path, bytes: &[u8], hints: &Hints, fields: &mut Fields) -> Fallible<Input> {
    let data = further(&need(&mut fields.sites, "--sites")?, hints)?;
    let map = esri::read_grid(bytes, data.units()).map_err(|error| about(file, error))?;
    let (places, heights) = (data.project(Distortion::ANY)?, fields.heights.take());
    let site = |at: Point| heights.iter().cloned().fold(GridSite::new(at), GridSite::with_heights);
    let sites = places.points_on(&map)?.into_iter().map(site);
    let instance = GridTowers::new(map.into_grid(), sites, need(&mut fields.range, "--range")?)?;
    let instance = with(instance, &mut fields.cost_per_height, GridTowers::with_cost_per_height)?;
    let instance = with(instance, &mut fields.cost_per_tower, GridTowers::with_cost_per_tower)?;
    Ok(Input {
        instance: instance.into(),
        labels: places.labels().cloned().collect(),
        places: Some(places),
    })
}

fn barrier(sensors: &Places, fields: &mut Fields) -> Fallible<AnyInstance> {
    let text = need(&mut fields.points, "--points")?;
    let points = if text.starts_with('[') {
        let listed: Vec<[f64; 2]> =
            serde_json::from_str(&text).map_err(|error| format!("--points: {error}"))?;
        let points: Result<Vec<Point>, _> =
            listed.into_iter().map(|at| sensors.to_plane(at)).collect();
        points.map_err(|error| format!("--points: {error}"))?
    } else {
        let points =
            further(&text, &Hints::new())?.project_like(sensors).and_then(|places| places.points());
        points.map_err(|error| about(Path::new(&text), error))?
    };
    let pairs = fields.pairs.take().map(|text| serde_json::from_str::<Vec<[usize; 2]>>(&text));
    let mut pairs = pairs.transpose().map_err(|error| format!("--pairs: {error}"))?;
    let instance = Barrier::new(sensors.disks(fields.radius.take())?, points)?;
    let instance = with(
        with(instance, &mut sensors.costs()?, Barrier::with_costs)?,
        &mut pairs,
        Barrier::with_pairs,
    )?;
    Ok(with(instance, &mut fields.perimeter, Barrier::with_perimeter)?.into())
}
