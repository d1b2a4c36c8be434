//! Places from GPX, as GPS receivers write it.

use roxmltree::Node;

use crate::features::{Features, Properties, Shape};
use crate::{Cause, Crs, Dataset, Hints, Note, ReadError, xml};

/// The kinds of point, in the order in which they are preferred, and what each is called in a note.
const KINDS: [(&str, &str); 3] = [("wpt", "waypoints"), ("rtept", "routes"), ("trkpt", "tracks")];

/// Reads the waypoints, with their names. A file without any gives the points of its routes, or else those of its
/// tracks; a note says what is left out.
///
/// ```
/// use geonetopt::io::{Distortion, Hints, gpx};
///
/// let file = r#"<gpx><wpt lat="60" lon="10"><name>Quay</name></wpt><wpt lat="61" lon="10"/></gpx>"#;
/// let points = gpx::read(file, &Hints::new())?.project(Distortion::DEFAULT)?.points()?;
/// assert_eq!(((points[1] - points[0]).norm() / 100.0).round(), 1114.0);
/// # Ok::<(), geonetopt::io::ReadError>(())
/// ```
///
/// # Errors
///
/// If the XML is malformed or has no point. Names the line of a point that is out of range.
pub fn read(bytes: impl AsRef<[u8]>, hints: &Hints) -> Result<Dataset, ReadError> {
    let (text, note) = xml::decode(bytes.as_ref(), hints)?;
    let (document, lines) = xml::parse(&text)?;
    let all = |kind: &'static str| document.descendants().filter(move |node| xml::is(*node, kind));
    let mut present = KINDS.into_iter().filter(|(kind, _)| all(kind).next().is_some());
    let (kind, _) = present.next().ok_or(Cause::Missing("a waypoint, a route or a track"))?;
    let mut notes = Vec::from_iter(note);
    notes.extend(present.map(|(_, what)| Note::Unused(what)));

    let (crs, mut found) = (hints.system(Some(Crs::wgs84())), Features::default());
    for node in all(kind) {
        let (position, mut properties) = (lines.position(node), Properties::default());
        properties.add("name", &xml::child_text(node, "name"));
        shape(node)
            .and_then(|shape| found.add(position, shape, &properties, crs.as_ref()))
            .map_err(|why| why.at(position))?;
    }
    found.finish(crs, notes)
}

fn shape(node: Node<'_, '_>) -> Result<Shape, Cause> {
    let mut shape = Shape::default();
    match ["lon", "lat"].map(|key| node.attribute(key).unwrap_or_default()) {
        ["", ""] => {}
        [longitude, latitude] => shape.add_points(vec![xml::point(longitude, latitude)?]),
    }
    Ok(shape)
}
