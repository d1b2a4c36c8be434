//! Places from GeoJSON, and answers to it.

mod system;
mod write;

use geonetopt_geom_core::Point;
use serde::Deserialize;
use serde_json::Value;

pub use write::write;

use crate::error::excerpt;
use crate::features::{Features, Properties, Shape};
use crate::{Cause, Crs, Dataset, Hints, Note, Position, ReadError, Units, doubts, text};
use system::Declared;

type Line = Vec<Vec<f64>>;

#[derive(Deserialize)]
#[serde(tag = "type", content = "coordinates")]
enum Geometry {
    Point(Vec<f64>),
    MultiPoint(Line),
    LineString(Line),
    MultiLineString(Vec<Line>),
    Polygon(Vec<Line>),
    MultiPolygon(Vec<Vec<Line>>),
}

/// Reads a feature collection, a feature or a geometry. Each feature is one item: a point, or a region made
/// of its points, lines and polygons. A file that is a single `MultiPoint` has an item for each point.
///
/// The coordinates are degrees on WGS 84, unless a `crs` member names another [system](Crs). Altitudes are dropped.
/// The properties `name`, `id`, `radius` and `cost` are kept, and a radius may name its unit, as in `radius_km`.
/// So are those of [sites for towers](crate::Places::sites_on) and [nodes of a broadcast](crate::Places::node_roles).
/// A feature without a geometry is skipped, with a note.
///
/// ```
/// use geonetopt::io::{Distortion, Hints, geojson};
///
/// let file = r#"{"type": "MultiPoint", "coordinates": [[10, 60], [11, 60], [10, 61]]}"#;
/// let points = geojson::read(file, &Hints::new())?.project(Distortion::DEFAULT)?.points()?;
/// let kilometres = [1, 2].map(|other| ((points[other] - points[0]).norm() / 100.0).round() / 10.0);
/// assert_eq!(kilometres, [55.8, 111.4]);
/// # Ok::<(), geonetopt::io::ReadError>(())
/// ```
///
/// # Errors
///
/// Names the feature whose geometry is malformed or out of range, or in another system than the rest.
pub fn read(bytes: impl AsRef<[u8]>, hints: &Hints) -> Result<Dataset, ReadError> {
    let (text, note) = text::decode(bytes.as_ref(), hints)?;
    let document: Value =
        serde_json::from_str(&text).map_err(|error| Cause::Syntax(error.to_string()))?;
    let features = match (document["type"].as_str(), &document["features"], &document["geometries"])
    {
        (Some("FeatureCollection"), Value::Array(list), _)
        | (Some("GeometryCollection"), _, Value::Array(list)) => list,
        (Some("FeatureCollection"), ..) => return Err(Cause::Missing("the list `features`").into()),
        (Some(_), ..) => std::slice::from_ref(&document),
        (None, ..) => return Err(Cause::Missing("the member `type`").into()),
    };
    let declared = match hints.crs {
        Some(_) => Declared::Planar,
        None => Declared::find(&document, features)?,
    };
    let crs = hints.system(declared.crs());
    let mut found = Features::default();
    for (number, feature) in features.iter().enumerate() {
        let position = Position::Feature(number);
        shape(feature)
            .and_then(|shape| found.add(position, shape, &properties(feature), crs.as_ref()))
            .map_err(|why| why.at(position))?;
    }
    let mut notes = Vec::from_iter(note);
    let items = found.items();
    let crs = match declared {
        Declared::Unknown(name) if hints.units.is_none() => {
            let crs = if doubts::fit_degrees(items) { Some(Crs::wgs84()) } else { crs };
            notes.push(Note::CrsNotUsed(excerpt(&name), Units::of(crs.as_ref())));
            crs
        }
        _ => crs,
    };
    if hints.units.is_none() && crs.as_ref().is_some_and(|crs| !crs.is_geographic()) {
        notes.extend(doubts::look_like_degrees(items));
    }
    found.finish(crs, notes)
}

fn properties(feature: &Value) -> Properties {
    let members = feature["properties"].as_object().into_iter().flatten();
    let members = members.map(|(key, value)| (key.as_str(), value));
    let mut properties = Properties::default();
    for (key, value) in [("id", &feature["id"])].into_iter().chain(members) {
        match value {
            Value::Null => {}
            Value::String(text) => properties.add(key, text),
            _ => properties.add(key, &value.to_string()),
        }
    }
    properties
}

fn shape(feature: &Value) -> Result<Shape, Cause> {
    let mut pending =
        vec![if feature["type"] == "Feature" { &feature["geometry"] } else { feature }];
    let mut shape = Shape::default();
    while let Some(geometry) = pending.pop() {
        if let Value::Array(members) = &geometry["geometries"] {
            pending.extend(members.iter().rev());
        } else if !is_empty(geometry) {
            let geometry = Geometry::deserialize(geometry);
            add(&mut shape, geometry.map_err(|error| Cause::Syntax(error.to_string()))?)?;
        }
    }
    Ok(shape)
}

/// Exporters write a missing position as a null or empty geometry, or as null or empty coordinates.
fn is_empty(geometry: &Value) -> bool {
    match geometry.get("coordinates") {
        Some(Value::Array(list)) => list.iter().take(2).all(Value::is_null) && list.len() <= 3,
        Some(coordinates) => coordinates.is_null(),
        None => geometry.is_null() || geometry.as_object().is_some_and(serde_json::Map::is_empty),
    }
}

fn add(shape: &mut Shape, geometry: Geometry) -> Result<(), Cause> {
    let rings = |rings: Vec<Line>| rings.into_iter().map(points).collect::<Result<_, _>>();
    match geometry {
        Geometry::Point(place) => shape.add_points(points(vec![place])?),
        Geometry::MultiPoint(places) => shape.add_points(points(places)?),
        Geometry::LineString(line) => shape.add_line(points(line)?)?,
        Geometry::MultiLineString(lines) => {
            lines.into_iter().try_for_each(|line| shape.add_line(points(line)?))?;
        }
        Geometry::Polygon(polygon) => shape.add_polygon(rings(polygon)?)?,
        Geometry::MultiPolygon(polygons) => {
            polygons.into_iter().try_for_each(|polygon| shape.add_polygon(rings(polygon)?))?;
        }
    }
    Ok(())
}

fn points(places: Line) -> Result<Vec<Point>, Cause> {
    let point = |place: Vec<f64>| match place[..] {
        [x, y, ..] => Ok(Point::new(x, y)),
        _ => Err(Cause::Count { what: "coordinates", expected: 2, found: place.len() }),
    };
    places.into_iter().map(point).collect()
}
