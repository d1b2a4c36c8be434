//! Answers as a table.

use crate::figure::{Node, Space};
use crate::{Figure, Units};

/// Where a spreadsheet may start a cell. It honours the quotes only if it parts the table at commas.
const BREAKS: [char; 5] = [',', ';', '\t', '\n', '\r'];

/// What starts a formula, with the full-width forms that East Asian spreadsheets take too.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// A table with a row for each node of an answer: its index, id, name, role and coordinates as in the file
/// that it came from, the problem's own values, and the indices of the nodes that it is linked to.
///
/// Text that a spreadsheet would take for a formula gets an apostrophe in front, also where it follows a
/// comma, a semicolon, a tab or a line break within a name.
pub fn write(figure: &Figure) -> String {
    let axes: &[&str] = match (figure.space, Units::of(figure.crs.as_ref())) {
        (Space::Abstract, _) => &[],
        (_, Units::Degrees) => &["lon", "lat"],
        (_, Units::Planar) => &["x", "y"],
    };
    let fields = headings(figure.nodes.iter().map(|node| &node.values));
    let mut links = vec![Vec::new(); figure.nodes.len()];
    for [u, v] in figure.links.iter().map(|link| link.ends) {
        links[u].push(v.to_string());
        links[v].push(u.to_string());
    }

    let mut table =
        [&["index", "id", "name", "role"], axes, &fields, &["links"]].concat().join(",") + "\n";
    for (index, (node, links)) in figure.nodes.iter().zip(links).enumerate() {
        let Node { label, role, values, .. } = node;
        let mut cells = vec![index.to_string()];
        cells.extend(
            [&label.id, &label.name].map(|text| quoted(text.as_deref().unwrap_or_default())),
        );
        cells.push(role.name().to_owned());
        cells.extend(figure.original(index).iter().take(axes.len()).map(f64::to_string));
        cells.extend(numbers(values, &fields));
        cells.push(links.join(" "));
        table += &(cells.join(",") + "\n");
    }
    table
}

/// A table with a row for each link of an answer. Under gateways, `from` is the end that is nearer to one.
///
/// | Columns | Contents |
/// |---|---|
/// | `from`, `to`, `from_name`, `to_name` | The indices of its nodes, and their names or ids |
/// | `length` | That of the geodesic in metres, if the figure is tied to the earth; else the straight one in the plane |
/// | `azimuth_from`, `azimuth_to` | At each end, the degrees clockwise from true north to the other. Without a tie to the earth they are `grid_azimuth_from` and `grid_azimuth_to`, and north is where y grows |
/// | `elevation_angle_from`, `elevation_angle_to` | Towers on a grid: at each end, the degrees above the horizontal |
/// | `height_from`, `height_to` | Towers on a grid or a terrain: the heights above the ground |
/// | `least_clearance`, `least_clearance_at` | There too: the least height of the line above ground, bulge and clutter, and its distance from `from` |
/// | `least_zone_share`, `least_zone_share_at` | With a frequency: the least clearance as a share of the first Fresnel zone's radius, and its distance |
///
/// Metres, degrees and shares have three decimals. Names are guarded as in [`write()`].
pub fn write_links(figure: &Figure) -> String {
    let measures: Vec<_> = figure.links.iter().map(|link| figure.measures(link)).collect();
    let fields = headings(&measures);
    let mut table =
        [&["from", "to", "from_name", "to_name"], &fields[..]].concat().join(",") + "\n";
    for (link, measures) in figure.links.iter().zip(&measures) {
        let mut cells = link.ends.map(|node| node.to_string()).to_vec();
        cells.extend(link.ends.map(|node| quoted(&figure.nodes[node].label.to_string())));
        cells.extend(numbers(measures, &fields));
        table += &(cells.join(",") + "\n");
    }
    table
}

/// The fields of all rows, in the order in which they first come.
fn headings<'a>(rows: impl IntoIterator<Item = &'a Vec<(&'static str, f64)>>) -> Vec<&'static str> {
    let mut fields = Vec::new();
    for &(field, _) in rows.into_iter().flatten() {
        fields.extend((!fields.contains(&field)).then_some(field));
    }
    fields
}

/// A row's cells under these fields. Those that it lacks are empty.
fn numbers(row: &[(&str, f64)], fields: &[&str]) -> Vec<String> {
    let value =
        |field: &&str| row.iter().find(|(name, _)| name == field).map(|(_, x)| x.to_string());
    fields.iter().map(|field| value(field).unwrap_or_default()).collect()
}

fn quoted(text: &str) -> String {
    let defused = |piece: &str| {
        let start =
            piece.trim_start_matches(|letter: char| letter.is_whitespace() || letter == '"');
        let is_formula = start.starts_with(FORMULA_SIGNS) || piece.starts_with(['\t', '\r']);
        format!("{}{piece}", if is_formula { "'" } else { "" })
    };
    let text: String = text.split_inclusive(BREAKS).map(defused).collect();
    if text.contains(BREAKS) || text.contains('"') {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}
