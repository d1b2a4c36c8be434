//! Graphs as lists of edges.

use std::collections::BTreeMap;

use geonetopt_graph_algos::Graph;

use super::table::{self, Row};
use crate::{Cause, Hints, Label, ReadError, text};

/// Headings of an edge's two ends.
const ENDS: [[&str; 2]; 8] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["start", "end"],
    ["tail", "head"],
    ["node1", "node2"],
    ["id1", "id2"],
    ["u", "v"],
];

/// The result of [`read_edges`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EdgeList {
    /// The graph.
    pub graph: Graph,
    /// For each node, what the file calls it, as its id.
    pub labels: Vec<Label>,
}

/// Reads a table with the two ends of an edge in each row, under headings such as `source` and `target` or
/// else in the first two columns.
///
/// If all nodes are whole numbers, they are indexed in rising order, and otherwise as they appear. A node
/// without edges is listed as an edge to itself.
///
/// ```
/// use geonetopt::io::{Hints, csv};
///
/// let list = csv::read_edges("from,to\nmill,quay\nquay,hill", &Hints::new())?;
/// assert_eq!(list.graph.edges().collect::<Vec<_>>(), [[0, 1], [1, 2]]);
/// assert_eq!(list.labels[2].id.as_deref(), Some("hill"));
/// # Ok::<(), geonetopt::io::ReadError>(())
/// ```
///
/// # Errors
///
/// Names the line of a row that lacks an end.
pub fn read_edges(bytes: impl AsRef<[u8]>, hints: &Hints) -> Result<EdgeList, ReadError> {
    let (text, _) = text::decode(bytes.as_ref(), hints)?;
    let mut rows = table::rows(
        &text,
        table::separator(&text, 2, |cell| !cell.is_empty() && !cell.ends_with(',')),
    )?;
    rows.retain(|row| !row.is_comment());
    let header =
        rows.iter().take(20).enumerate().find_map(|(place, row)| Some((place + 1, headed(row)?)));
    let is_whole = |row: &Row| (0..2).all(|at| row.cell(at).parse::<u64>().is_ok());
    let has_other_header = rows.len() > 1 && !is_whole(&rows[0]) && rows[1..].iter().all(is_whole);
    let (first, columns) = header.unwrap_or((usize::from(has_other_header), [0, 1]));

    let mut ends: Vec<&str> = Vec::new();
    for row in &rows[first..] {
        let pair = columns.map(|column| row.cell(column));
        if pair.contains(&"") {
            return Err(Cause::Missing("an end of the edge").on_line(row.line));
        }
        ends.extend(pair);
    }
    let numbers: Option<Vec<u64>> = ends.iter().map(|end| end.parse().ok()).collect();
    let mut order: Vec<usize> = (0..ends.len()).collect();
    order.sort_by_key(|&place| numbers.as_ref().map(|numbers| numbers[place]));
    let (mut nodes, mut labels) = (BTreeMap::new(), Vec::new());
    for name in order.into_iter().map(|place| ends[place]) {
        nodes.entry(name).or_insert_with(|| {
            labels.push(Label { id: Some(name.to_owned()), name: None });
            labels.len() - 1
        });
    }
    let edges = ends.as_chunks::<2>().0.iter().map(|pair| pair.map(|name| nodes[name]));
    Ok(EdgeList { graph: Graph::new(labels.len(), edges)?, labels })
}

/// The columns of the two ends, if the row names them.
fn headed(row: &Row) -> Option<[usize; 2]> {
    let column = |name: &str| {
        row.cells.iter().position(|cell| cell.replace([' ', '_'], "").eq_ignore_ascii_case(name))
    };
    ENDS.iter().find_map(|[a, b]| Some([column(a)?, column(b)?]))
}
