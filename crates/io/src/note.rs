//! What a reader tells its user beside the data.

use std::fmt;

use crate::{Position, Units};

/// How many items a message lists before it counts the rest.
const LISTED: usize = 5;

/// Something that a reader decided, and that its user should hear of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The file is not valid UTF-8, and this encoding is a guess. Only names depend on it.
    Encoding(&'static str),
    /// This line of a table was passed over, as a title, a footer or a comment.
    Skipped(usize),
    /// No heading names the coordinates, so these columns were taken.
    Columns(Vec<String>),
    /// The column with this heading looks like a further coordinate, and is not used.
    Dropped(String),
    /// The radius names a unit and the coordinates do not, so it is taken to be theirs.
    RadiusUnit,
    /// These rows or features have no position, and are left out.
    Unlocated(Vec<Position>),
    /// These items lie at 0, 0, far from all others. They are kept, though that often stands for no position.
    AtOrigin(Vec<Position>),
    /// The coordinates are taken as planar, though their values look like degrees.
    LooksLikeDegrees,
    /// The heading of a column names the west or the south, so its angles are taken to count that way.
    Hemisphere(String),
    /// The coordinate system with this name comes from a `.prj` file.
    Sidecar(String),
    /// The coordinate system with this name is not known, or does not fit the columns. The coordinates are
    /// taken as degrees on WGS 84, or as metres.
    CrsNotUsed(String, Units),
    /// Lengths are in the unit of the coordinate system with this name, which is not the metre.
    LengthUnit(String),
    /// The coordinate system with this name is not true to scale at the places, so they are projected anew.
    Reprojected(String),
    /// The places were brought from the coordinate system with the first name into that with the second.
    Converted(String, String),
    /// The shift of this system's datum is not known, so converted places may be off.
    UnknownDatum(String),
    /// Only one of two files names a coordinate system, and both are taken to be in it.
    SharedCrs(String),
    /// No known heading names the ends of the edges, and this line is taken for a header.
    Header(usize),
    /// This line is read as an edge, though it could be a header, a footer or a count of nodes and edges.
    DoubtfulEdge(usize),
    /// A graph has another number of edges than it declares: first the one declared, then the one found.
    EdgeCount(usize, usize),
    /// Some cells of an elevation file hold a value such as this one, and are taken to have no data, though the
    /// file does not declare that. The number counts them.
    Voids(String, usize),
    /// So many cells are lower than any land. They are taken as ground.
    BelowLand(usize),
    /// So many cells are higher than any land. They are taken as ground.
    AboveLand(usize),
    /// The map is in feet, and so its elevations are taken to be.
    ElevationsInFeet,
    /// An elevation file has eight bits a cell, as a shaded picture of terrain does.
    EightBits,
    /// The part of the file that is described here is not used.
    Unused(&'static str),
    /// The columns or properties with these headings give roles, costs or limits.
    UsedColumns(Vec<String>),
    /// The columns or properties with these headings mean nothing to the problem, and are passed over.
    UnusedColumns(Vec<String>),
}

/// The first few items, as `name` calls them, and the number of the others.
pub(crate) fn listing<T>(items: &[T], name: impl Fn(&T) -> String) -> String {
    let (shown, rest) = items.split_at(items.len().min(LISTED));
    let shown = shown.iter().map(name).collect::<Vec<_>>().join(", ");
    if rest.is_empty() { shown } else { format!("{shown} and {} more", rest.len()) }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |positions: &[Position]| listing(positions, Position::to_string);
        let cells = |count: usize| format!("{count} {}", if count == 1 { "cell" } else { "cells" });
        f.write_str(&match self {
            Self::Encoding(name) => format!("the file is not valid UTF-8, and is read as {name}"),
            Self::Skipped(line) => format!("line {line} is taken for a title, a footer or a comment"),
            Self::Dropped(heading) => format!("the column {heading} is not used as a coordinate"),
            Self::RadiusUnit => "the coordinates are taken to have the radius's unit".into(),
            Self::Columns(columns) => format!("the coordinates are columns {}", columns.join(", ")),
            Self::Unlocated(items) => format!("skipped for lack of a position: {}", list(items)),
            Self::AtOrigin(items) => format!(
                "kept at 0, 0, far from the rest, though that may stand for no position: {}",
                list(items)
            ),
            Self::LooksLikeDegrees => {
                "the coordinates look like degrees, but are measured as planar".into()
            }
            Self::Hemisphere(heading) => {
                format!("the angles in the column {heading} are taken to lie as its heading says")
            }
            Self::Sidecar(name) => format!("the .prj file gives the coordinate system {name}"),
            Self::CrsNotUsed(name, units) => format!(
                "the coordinate system {name} is not known or does not fit; the coordinates are taken as {}",
                if *units == Units::Degrees { "degrees on WGS 84" } else { "metres" }
            ),
            Self::LengthUnit(name) => format!("lengths are not in metres, but in the unit of {name}"),
            Self::Reprojected(name) => {
                format!("{name} is not true to scale here, so lengths are metres on the ground")
            }
            Self::Converted(from, to) => format!("the places are converted from {from} to {to}"),
            Self::UnknownDatum(name) => format!(
                "the datum of {name} has no known shift, so places may be off by hundreds of metres"
            ),
            Self::SharedCrs(name) => format!("both files are taken to be in {name}"),
            Self::Header(line) => format!("line {line} is taken for a header, and not for an edge"),
            Self::DoubtfulEdge(line) => {
                format!("line {line} is read as an edge, though it could be a header or a footer")
            }
            Self::EdgeCount(declared, found) => {
                format!("the file declares {declared} edges, and lists {found}")
            }
            Self::Voids(value, count) => {
                format!("values such as {value} are taken for gaps in the data, in {}", cells(*count))
            }
            Self::BelowLand(count) => format!(
                "the ground is lower than any land in {}, which may be sea floor or gaps in the data",
                cells(*count)
            ),
            Self::AboveLand(count) => {
                format!("the ground is higher than any land in {}, so it may be in feet", cells(*count))
            }
            Self::ElevationsInFeet => "the map is in feet, so its elevations are taken to be too".into(),
            Self::EightBits => {
                "the file has 8 bits a cell, so it may be a picture of terrain and not its elevations".into()
            }
            Self::Unused(what) => format!("not used: {what}"),
            Self::UsedColumns(headings) => format!("columns that are used: {}", headings.join(", ")),
            Self::UnusedColumns(headings) => {
                format!("columns that are not used: {}", listing(headings, String::clone))
            }
        })
    }
}
