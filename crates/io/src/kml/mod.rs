//! Places from KML and KMZ, as Google Earth saves them, and answers to KML.

mod write;

use geonetopt_geom_core::Point;
use roxmltree::Node;

pub use write::write;

use crate::compressed::Archive;
use crate::features::{Features, Properties, Shape};
use crate::xml::{self, child_text, children};
use crate::{Cause, Crs, Dataset, Hints, Note, ReadError};

/// Reads KML, or the main document of a KMZ archive. Each placemark, in whatever folder, is one item: a point, or
/// a region made of its points, lines, tracks and polygons. One without a geometry is skipped, with a note.
///
/// Altitudes are dropped. The name and the id are kept, and from the extended data `radius`, `cost` and the
/// values of [sites for towers](crate::Places::sites_on) and [nodes of a broadcast](crate::Places::node_roles).
/// Network links are noted, and never followed.
///
/// ```
/// use geonetopt::io::{Distortion, Hints, kml};
///
/// let file = "<kml><Placemark><name>Quay</name><Point><coordinates>10,60,0</coordinates></Point></Placemark></kml>";
/// let places = kml::read(file, &Hints::new())?.project(Distortion::DEFAULT)?;
/// assert_eq!(places.labels().map(ToString::to_string).collect::<Vec<_>>(), ["Quay"]);
/// # Ok::<(), geonetopt::io::ReadError>(())
/// ```
///
/// # Errors
///
/// If the XML is malformed or has no placemark. Names the line of one whose geometry is malformed or out of range.
pub fn read(bytes: impl AsRef<[u8]>, hints: &Hints) -> Result<Dataset, ReadError> {
    let Some(archive) = Archive::open(bytes.as_ref())? else {
        return read_document(bytes.as_ref(), hints, Vec::new());
    };
    let documents = || archive.members.iter().filter(|member| member.has_extension("kml"));
    let main =
        documents().min_by_key(|member| (member.name != "doc.kml", member.name.contains('/')));
    let others = documents().nth(1).map(|_| Note::Unused("the archive's further KML files"));
    let bytes = archive.read(main.ok_or(Cause::Missing("a KML file in the archive"))?)?;
    read_document(&bytes, hints, Vec::from_iter(others))
}

fn read_document(bytes: &[u8], hints: &Hints, mut notes: Vec<Note>) -> Result<Dataset, ReadError> {
    let (text, note) = xml::decode(bytes, hints)?;
    let (document, lines) = xml::parse(&text)?;
    let all = |name: &'static str| document.descendants().filter(move |node| xml::is(*node, name));
    all("Placemark").next().ok_or(Cause::Missing("a placemark"))?;
    notes.extend(note);
    notes.extend(all("NetworkLink").next().map(|_| Note::Unused("network links")));

    let (crs, mut found) = (hints.system(Some(Crs::wgs84())), Features::default());
    for placemark in all("Placemark") {
        let position = lines.position(placemark);
        shape(placemark)
            .and_then(|shape| found.add(position, shape, &properties(placemark), crs.as_ref()))
            .map_err(|why| why.at(position))?;
    }
    found.finish(crs, notes)
}

fn properties(placemark: Node<'_, '_>) -> Properties {
    let mut properties = Properties::default();
    properties.add("name", &child_text(placemark, "name"));
    for data in children(placemark, "ExtendedData") {
        for field in children(data, "Data") {
            properties
                .add(field.attribute("name").unwrap_or_default(), &child_text(field, "value"));
        }
        for field in children(data, "SchemaData").flat_map(|schema| children(schema, "SimpleData"))
        {
            properties.add(field.attribute("name").unwrap_or_default(), &xml::text(field));
        }
    }
    properties.add("id", placemark.attribute("id").unwrap_or_default());
    properties
}

fn shape(placemark: Node<'_, '_>) -> Result<Shape, Cause> {
    let mut shape = Shape::default();
    let mut pending: Vec<_> = placemark.children().rev().collect();
    while let Some(node) = pending.pop() {
        match node.tag_name().name() {
            "MultiGeometry" | "MultiTrack" => pending.extend(node.children().rev()),
            "Point" => shape.add_points(coordinates(node)?),
            "LineString" | "LinearRing" => shape.add_line(coordinates(node)?)?,
            "Polygon" => {
                let sides =
                    children(node, "outerBoundaryIs").chain(children(node, "innerBoundaryIs"));
                let rings = sides.flat_map(|side| children(side, "LinearRing")).map(coordinates);
                shape.add_polygon(rings.collect::<Result<_, _>>()?)?;
            }
            "Track" => {
                let steps = children(node, "coord").map(xml::text).filter(|step| !step.is_empty());
                let steps =
                    steps.map(|step| position(&step, &step.split_whitespace().collect::<Vec<_>>()));
                let steps = steps.collect::<Result<Vec<_>, _>>()?;
                if steps.len() == 1 { shape.add_points(steps) } else { shape.add_line(steps)? }
            }
            "Model" => {
                let place =
                    |at| xml::point(&child_text(at, "longitude"), &child_text(at, "latitude"));
                shape.add_points(children(node, "Location").map(place).collect::<Result<_, _>>()?);
            }
            _ => {}
        }
    }
    Ok(shape)
}

/// Positions are parted by space and their numbers by commas, around which Google Earth forgives space.
fn coordinates(geometry: Node<'_, '_>) -> Result<Vec<Point>, Cause> {
    let text = child_text(geometry, "coordinates");
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let tuples = tight.split_whitespace().filter(|tuple| !tuple.trim_matches(',').is_empty());
    tuples.map(|tuple| position(tuple, &tuple.split_terminator(',').collect::<Vec<_>>())).collect()
}

fn position(text: &str, numbers: &[&str]) -> Result<Point, Cause> {
    match numbers {
        [longitude, latitude] | [longitude, latitude, _] => xml::point(longitude, latitude),
        _ => Err(Cause::unexpected(text, "a longitude, a latitude and perhaps an altitude")),
    }
}
