//! Answers as KML.

use std::collections::BTreeMap;

use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::Point;

use crate::Figure;
use crate::figure::style::{INK, Shape, style};
use crate::figure::{Link, Node, Role, escaped, to_thousandths};

/// Where Google Earth has its own white icons, which take any colour.
const ICONS: &str = "https://maps.google.com/mapfiles/kml/shapes";

/// A document for Google Earth, with a folder for each role, a placemark for each node and a line for each link.
/// Each has the values that the [tables](crate::csv::write_links) give it.
///
/// The sites of a tower plan stand at their heights above Google's ground, and their links run straight through the
/// air. Other links follow the ground. Repeaters that a plan does not use are hidden until their folder is ticked.
///
/// # Errors
///
/// If the figure is not [tied to a file](Figure::with_places) whose places can be converted to WGS 84.
pub fn write(figure: &Figure) -> Result<String, InputError> {
    let unplaced =
        || Fault::Needs("places in degrees, or in a known coordinate system").at("figure");
    let places: Option<Vec<Point>> =
        (0..figure.nodes.len()).map(|node| figure.on_earth(node)).collect();
    let places = places.ok_or_else(unplaced)?;
    let height = |node: usize| figure.nodes[node].value("height");
    let position = |node: usize| {
        let height = to_thousandths(height(node).unwrap_or(0.0));
        format!("{:.8},{:.8},{height}", places[node].x, places[node].y)
    };
    let in_the_air = "<altitudeMode>relativeToGround</altitudeMode>";

    let mut folders: BTreeMap<Role, String> = BTreeMap::new();
    for (index, Node { role, values, label, .. }) in figure.nodes.iter().enumerate() {
        let mode = height(index).map(|_| format!("<extrude>1</extrude>{in_the_air}"));
        let (mode, at) = (mode.unwrap_or_default(), position(index));
        let mut data = vec![("index", index.to_string()), ("role", role.name().to_owned())];
        data.extend(label.id.clone().map(|id| ("id", id)));
        data.extend(values.iter().map(|(key, value)| (*key, value.to_string())));
        let point = format!("<Point>{mode}<coordinates>{at}</coordinates></Point>");
        *folders.entry(*role).or_default() += &placemark(&figure.name(index), *role, &data, &point);
    }
    for link @ &Link { ends, role } in &figure.links {
        let mode =
            if height(ends[0]).is_some() { in_the_air } else { "<tessellate>1</tessellate>" };
        let ([from, to], [start, end]) = (ends.map(|node| figure.name(node)), ends.map(position));
        let measures = figure.measures(link).into_iter();
        let data: Vec<_> = measures.map(|(key, value)| (key, value.to_string())).collect();
        let line =
            format!("<LineString>{mode}<coordinates>{start} {end}</coordinates></LineString>");
        *folders.entry(role).or_default() +=
            &placemark(&format!("{from} – {to}"), role, &data, &line);
    }

    let styles = folders.keys().map(|&role| look(role));
    let folder = |(role, placemarks): (&Role, &String)| {
        format!(
            "<Folder><name>{}</name>{}\n{placemarks}</Folder>\n",
            role.name(),
            visibility(*role)
        )
    };
    Ok(format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">\n\
         <Document><name>{}</name><description>{}</description>\n{}</Document>\n</kml>\n",
        figure.title,
        escaped(&figure.caption),
        styles.chain(folders.iter().rev().map(folder)).collect::<String>()
    ))
}

fn visibility(role: Role) -> &'static str {
    if role == Role::UnusedRepeater { "<visibility>0</visibility>" } else { "" }
}

fn style_id(role: Role) -> String {
    role.name().replace(' ', "-")
}

fn placemark(name: &str, role: Role, data: &[(&str, String)], geometry: &str) -> String {
    let field = |(key, value): &(&str, String)| {
        format!("<Data name=\"{key}\"><value>{}</value></Data>", escaped(value))
    };
    format!(
        "<Placemark><name>{}</name>{}<styleUrl>#{}</styleUrl><ExtendedData>{}</ExtendedData>{geometry}</Placemark>\n",
        escaped(name),
        visibility(role),
        style_id(role),
        data.iter().map(field).collect::<String>()
    )
}

/// The style of a role, with the colour and about the shape that it has in a picture.
fn look(role: Role) -> String {
    let own = style(role, None);
    // Black is lost on a photograph of the ground.
    let rgb = if own.color == INK { "#ffffff" } else { &own.color };
    // KML has a colour's parts in the order alpha, blue, green, red.
    let color = ["ff", &rgb[5..7], &rgb[3..5], &rgb[1..3]].concat();
    let icon = |name: &str| {
        format!(
            "<IconStyle><color>{color}</color><Icon><href>{ICONS}/{name}.png</href></Icon></IconStyle>"
        )
    };
    let inner = match own.shape {
        Shape::Line => format!("<LineStyle><color>{color}</color><width>3</width></LineStyle>"),
        Shape::Triangle => icon("triangle"),
        Shape::Square => icon("placemark_square"),
        Shape::Diamond => icon("open-diamond"),
        _ => icon("placemark_circle"),
    };
    format!("<Style id=\"{}\">{inner}</Style>\n", style_id(role))
}
