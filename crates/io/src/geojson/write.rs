//! Answers as GeoJSON.

use geonetopt_geom_core::Point;
use serde_json::{Map, Value, json};

use super::system::PLANAR;
use crate::figure::{Link, Space};
use crate::{Crs, Figure};

/// A feature collection with a point for each node of an answer and a line for each link. The nodes of a graph or
/// a matrix have no geometry. The links of towers on a grid or a terrain have the values of the
/// [table of links](crate::csv::write_links).
///
/// Places that were projected are written as RFC 7946 asks: in degrees on WGS 84, with longitudes from -180 to
/// 180, and a line across the date line cut there. Planar coordinates stay as in their file, and a `crs` member
/// names their system, or says that they have none.
pub fn write(figure: &Figure) -> String {
    let feature = |geometry: Value, properties: Map<String, Value>| {
        let geometry = if figure.space == Space::Abstract { Value::Null } else { geometry };
        json!({"type": "Feature", "properties": properties, "geometry": geometry}).to_string()
    };
    let place = |node: usize| figure.degrees(node).unwrap_or_else(|| figure.original(node));
    let nodes = figure.nodes.iter().enumerate().map(|(index, node)| {
        let mut properties = Map::from_iter([
            ("index".into(), index.into()),
            ("role".into(), node.role.name().into()),
        ]);
        for (key, text) in [("id", &node.label.id), ("name", &node.label.name)] {
            properties.extend(text.as_deref().map(|text| (key.into(), text.into())));
        }
        properties.extend(node.values.iter().map(|&(key, value)| (key.into(), number(value))));
        feature(json!({"type": "Point", "coordinates": place(index)}), properties)
    });
    let links = figure.links.iter().map(|link @ &Link { ends: [from, to], role }| {
        let mut properties =
            Map::from_iter([("from".into(), from.into()), ("to".into(), to.into())]);
        properties.insert("role".into(), role.name().into());
        if figure.has_profiles() {
            let measures = figure.measures(link).into_iter();
            properties.extend(measures.map(|(key, value)| (key.into(), number(value))));
        }
        feature(line([from, to].map(place), figure.projection.is_some()), properties)
    });
    let features: Vec<String> = nodes.chain(links).collect();
    let crs = if figure.projection.is_some() || figure.space == Space::Abstract {
        String::new()
    } else {
        let name = figure.crs.as_ref().map_or(PLANAR.into(), Crs::identifier);
        format!("\"crs\":{},", json!({"type": "name", "properties": {"name": name}}))
    };
    format!("{{\"type\":\"FeatureCollection\",{crs}\"features\":[\n{}\n]}}\n", features.join(",\n"))
}

/// A whole number is written as one.
fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 1e15 { (value as i64).into() } else { value.into() }
}

fn line([a, b]: [Point; 2], is_degrees: bool) -> Value {
    if !is_degrees || (a.x - b.x).abs() <= 180.0 {
        return json!({"type": "LineString", "coordinates": [a, b]});
    }
    let edge = 180_f64.copysign(a.x);
    let share = (edge - a.x) / (b.x + 2.0 * edge - a.x);
    let latitude = a.y + (b.y - a.y) * if share.is_finite() { share } else { 0.5 };
    json!({"type": "MultiLineString", "coordinates": [[a, [edge, latitude]], [[-edge, latitude], b]]})
}
