//! Answers as a table.

use crate::Figure;
use crate::figure::{Node, Space};

/// A table with a row for each node of an answer: its index, id, name, role and coordinates as in the file
/// that it came from, the problem's own values, and the indices of the nodes that it is linked to.
///
/// Text that a spreadsheet would take for a formula gets an apostrophe in front.
pub fn write(figure: &Figure) -> String {
    let axes: &[&str] = match (figure.space, &figure.projection) {
        (Space::Abstract, _) => &[],
        (_, Some(_)) => &["lon", "lat"],
        (_, None) => &["x", "y"],
    };
    let mut fields: Vec<&str> = Vec::new();
    for (field, _) in figure.nodes.iter().flat_map(|node| &node.values) {
        fields.extend((!fields.contains(field)).then_some(field));
    }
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
        let value = |field: &&str| {
            values.iter().find(|(name, _)| name == field).map(|(_, x)| x.to_string())
        };
        cells.extend(fields.iter().map(|field| value(field).unwrap_or_default()));
        cells.push(links.join(" "));
        table += &(cells.join(",") + "\n");
    }
    table
}

fn quoted(text: &str) -> String {
    let is_formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    let text = if is_formula { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}
