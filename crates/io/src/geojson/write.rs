//! Answers as GeoJSON.

use geonetopt_geom_core::Point;
use serde_json::{Map, Value, json};

use crate::Figure;
use crate::figure::{Link, Space};

/// A feature collection with a point for each node of an answer and a line for each link, in the
/// coordinates of the file that it came from, with its `crs` if that is planar. A line across the date line is cut there. The nodes of a graph
/// or a matrix have no geometry.
pub fn write(figure: &Figure) -> String {
    let feature = |geometry: Value, properties: Map<String, Value>| {
        let geometry = if figure.space == Space::Abstract { Value::Null } else { geometry };
        json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string()
    };
    let nodes = figure.nodes.iter().enumerate().map(|(index, node)| {
        let mut properties = Map::from_iter([
            ("index".into(), index.into()),
            ("role".into(), node.role.name().into()),
        ]);
        for (key, text) in [("id", &node.label.id), ("name", &node.label.name)] {
            properties.extend(text.as_deref().map(|text| (key.into(), text.into())));
        }
        properties.extend(node.values.iter().map(|&(key, value)| (key.into(), number(value))));
        feature(json!({"type": "Point", "coordinates": figure.original(index)}), properties)
    });
    let links = figure.links.iter().map(|&Link { ends: [from, to], role }| {
        let mut properties =
            Map::from_iter([("from".into(), from.into()), ("to".into(), to.into())]);
        properties.insert("role".into(), role.name().into());
        feature(
            line([from, to].map(|end| figure.original(end)), figure.projection.is_some()),
            properties,
        )
    });
    let features: Vec<String> = nodes.chain(links).collect();
    let crs = |name| format!("\"crs\":{},", json!({"type": "name", "properties": {"name": name}}));
    let crs = figure.crs.as_deref().map(crs).unwrap_or_default();
    format!("{{\"type\":\"FeatureCollection\",{crs}\"features\":[\n{}\n]}}\n", features.join(",\n"))
}

/// A whole number is written as one.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

fn line([a, b]: [Point; 2], is_degrees: bool) -> Value {
    if !is_degrees || (a.x - b.x).abs() <= 180.0 || a.x.max(b.x) > 180.0 {
        return json!({"type": "LineString", "coordinates": [a, b]});
    }
    let edge = 180_f64.copysign(a.x);
    let share = (edge - a.x) / (b.x + 2.0 * edge - a.x);
    let latitude = a.y + (b.y - a.y) * if share.is_finite() { share } else { 0.5 };
    json!({"type": "MultiLineString", "coordinates": [[a, [edge, latitude]], [[-edge, latitude], b]]})
}
