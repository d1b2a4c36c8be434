//! Tables of points and edge lists as people save them, and answers as a table.
//!
//! Cells may be parted by commas, semicolons, tabs, bars or spaces. Titles, empty rows, comments and
//! further columns are passed over, and numbers may have a decimal comma and grouped thousands. A comment
//! starts with `#`, but a name such as `#2 mast` is data.
//!
//! Headings count in any case and order, and with units or further words around them:
//!
//! | Column | Headings |
//! |---|---|
//! | Planar coordinates | `x` and `y`; `easting` and `northing` |
//! | A [profile](Hints::for_profile) | `distance` and `elevation` |
//! | Degrees | `lon`, `lng`, `long` or `longitude`; `lat` or `latitude` |
//! | Their parts | `lat_deg`, `lat_min` and `lat_sec`, or `min` and `sec` after the degrees; `lat_dir`, `N/S` or `hemisphere` |
//! | A whole position | Any, above well-known text or `46°06'N 9°18'E`; `lat, lon` above `46.1, 9.3` |
//! | Labels | `id`, or a word that ends in it; `name`, or else the first column of text |
//! | Disks | `radius`, which is converted if it names another unit; `cost` |
//! | Nodes of a broadcast | `role`, `cost`, `required`, `excluded`, `optional`: see [`Places::node_roles`](crate::Places::node_roles) |
//! | Sites for towers | `role`, `cost`, `penalty`, `max_height`, `standing`: see [`Places::sites_on`](crate::Places::sites_on) |
//!
//! An angle may be written as `-46.5`, `46.5 S`, `S 46 30`, `46°30'15"S`, `46d30m15s`, `46:30:15` or `463015S`, or
//! have its hemisphere in the heading, as in `Longitude (W)`. A row whose position is empty, or `NA`, `null` or the
//! like, is skipped with a note.
//!
//! Without such headings, the coordinates are the columns of numbers, less a first one that counts the
//! rows, and they are planar. What the file leaves open is an error, which [`Hints`] can settle.

mod angles;
mod columns;
mod degrees;
mod edges;
mod geometry;
mod header;
mod headings;
mod numbers;
mod table;
mod write;

use geonetopt_geom_core::Region;

#[cfg(feature = "files")]
pub(crate) use edges::is_edge_list;
pub use edges::{EdgeList, read_edges};
pub use write::{write, write_links};

use crate::attributes::{Attribute, is_blank};
use crate::dataset::Item;
use crate::lengths::radius_scale;
use crate::{Cause, Dataset, Hints, Label, Note, Position, ReadError, Units, doubts, text};
use angles::{LATITUDE, LONGITUDE};
use columns::{Columns, Layout};
use numbers::Style;
use table::{Row, Separator};

/// Reads a table with a point or a geometry in each row. A terrain profile is such a table too.
///
/// # Errors
///
/// Names the line of a cell that is no number, and says what is ambiguous.
pub fn read(bytes: impl AsRef<[u8]>, hints: &Hints) -> Result<Dataset, ReadError> {
    let (text, note) = text::decode(bytes.as_ref(), hints)?;
    let separator = separator(&text);
    let rows = table::rows(&text, separator)?;
    let columns = Columns::find(&rows, separator, hints)?;
    let mut notes = Vec::from_iter(note);
    notes.extend(
        rows[..columns.first].iter().filter(|row| Some(*row) != columns.header).map(skipped),
    );
    notes.extend(columns.notes.iter().cloned());
    let heading = |column: usize| columns.header.map_or("", |header| header.cell(column));
    let axis = heading(columns.axes[0]);
    let scale = columns.radius.map(|at| radius_scale(heading(at), columns.crs.as_ref(), axis));
    notes.extend((scale == Some(None)).then_some(Note::RadiusUnit));

    let body = body(&rows[columns.first..], columns.header, &mut notes);
    let style = Style::of(&body, &columns, hints)?;
    let (mut items, mut unlocated) = (Vec::new(), Vec::new());
    for row in body {
        let item = item(row, &columns, style, scale.flatten().unwrap_or(1.0));
        match item.map_err(|cause| cause.on_line(row.line))? {
            Some(item) => items.push(item),
            None => unlocated.push(Position::Line(row.line)),
        }
    }
    if items.is_empty() {
        return Err(Cause::Missing("a row with coordinates").into());
    }
    notes.extend((!unlocated.is_empty()).then_some(Note::Unlocated(unlocated)));
    let is_flat = items.iter().all(|item| item.further.is_empty());
    if columns.units() == Units::Planar && hints.units.is_none() && is_flat && !hints.is_profile {
        notes.extend(doubts::look_like_degrees(&items));
    }
    let data = Dataset::new(items, columns.crs.clone(), notes, columns.headings())?;
    Ok(Dataset { further: columns.further(), is_profile: hints.is_profile, ..data })
}

/// The separator that gives most numbers; but angles and geometries have spaces and commas within them, so one
/// that parts a header from its rows comes first.
fn separator(text: &str) -> Separator {
    // The semicolon in `SRID=4326;POINT(1 2)` is none.
    let is_cut = |cell: &String| cell.contains("SRID=") && !geometry::is_geometry(cell);
    let count = |row: &Row| if row.cells.iter().any(is_cut) { 0 } else { row.count_numbers() };
    let likeliest = table::separator(text, count);
    if text.starts_with("sep=") {
        return likeliest;
    }
    let bytes = Some(likeliest).filter(|own| *own != Separator::Spaces).into_iter();
    let mut bytes = bytes.chain(table::BYTES.map(Separator::Byte));
    bytes.find(|&byte| header::has_fitting_header(&table::sample(text, byte))).unwrap_or(likeliest)
}

fn skipped(row: &Row) -> Note {
    Note::Skipped(row.line)
}

/// The rows without footers, comments and repeats of the header.
fn body<'a>(mut rows: &'a [Row], header: Option<&Row>, notes: &mut Vec<Note>) -> Vec<&'a Row> {
    while let [rest @ .., last] = rows
        && header::is_footer(last)
    {
        notes.push(skipped(last));
        rows = rest;
    }
    let may_be_data = |row: &&Row| row.is_comment() && row.count_numbers() > 1;
    notes.extend(rows.iter().filter(may_be_data).map(skipped));
    let is_heading = |row: &Row| header.is_some_and(|header| header.cells == row.cells);
    rows.iter().filter(|row| !row.is_comment() && !is_heading(row)).collect()
}

/// The item of a row, unless it has no position.
fn item(row: &Row, columns: &Columns, style: Style, scale: f64) -> Result<Option<Item>, Cause> {
    // A separator within a cell, or an empty cell between spaces, may have shifted the coordinates.
    if !columns.widths.contains(&row.cells.len()) {
        return Err(Cause::Count {
            what: "cells",
            expected: *columns.widths.end(),
            found: row.cells.len(),
        });
    }
    if columns.axes.iter().all(|&column| is_blank(row.cell(column))) {
        // A row that is parted in another way has all its values in one cell.
        let numbers =
            row.cell(0).split([' ', '\t', ';', '|', ',']).filter(|word| numbers::is_number(word));
        if row.cells.len() == 1 && numbers.count() > 1 {
            return Err(Cause::unexpected(row.cell(0), "parted as the other rows are"));
        }
        return Ok(None);
    }
    let Some((region, further)) = position(row, columns, style)? else { return Ok(None) };
    let cell = |column: Option<usize>| {
        column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty())
    };
    let radius = cell(columns.radius).map(|cell| style.number(cell)).transpose()?;
    let attribute = |&(column, field): &(usize, _)| {
        Attribute::new(field, row.cell(column), |cell| style.number(cell).ok())
    };
    Ok(Some(Item {
        further,
        attributes: columns.fields.iter().filter_map(attribute).collect(),
        label: Label {
            id: cell(columns.id).map(Into::into),
            name: cell(columns.name).map(Into::into),
        },
        radius: radius.map(|radius| radius * scale),
        // A price list's column of that name is no concern of most problems, so it need not be numbers.
        cost: cell(columns.cost).and_then(|cell| style.number(cell).ok()),
        ..Item::new(Position::Line(row.line), region)
    }))
}

/// A row's region and its coordinates after the second, unless its geometry is empty.
fn position(
    row: &Row,
    columns: &Columns,
    style: Style,
) -> Result<Option<(Region, Vec<f64>)>, Cause> {
    let number = |&column: &usize| match row.cell(column) {
        "" => Err(Cause::Missing("a coordinate")),
        cell => style.number(cell),
    };
    let cell = row.cell(columns.axes[0]);
    let region = match &columns.layout {
        Layout::Numbers => {
            Some(Region::point([number(&columns.axes[0])?, number(&columns.axes[1])?]))
        }
        Layout::Angles([longitude, latitude]) => {
            Some(Region::point([longitude.read(row)?, latitude.read(row)?]))
        }
        Layout::Geometry { system } if geometry::split_system(cell).0 != *system => {
            return Err(Cause::unexpected(cell, "in the coordinate system of the rows before"));
        }
        Layout::Geometry { .. } => geometry::read(cell)?,
        Layout::Pair { first } => Some(Region::point(pair(cell, *first)?)),
    };
    let further = columns.axes.iter().skip(2).map(number).collect::<Result<_, _>>()?;
    Ok(region.map(|region| (region, further)))
}

/// The longitude and the latitude in a cell. Its hemispheres give their order, or else the axis `first` does.
fn pair(cell: &str, first: Option<usize>) -> Result<[f64; 2], Cause> {
    let angles = angles::pair(cell).ok_or_else(|| Cause::unexpected(cell, "a pair of angles"))?;
    let [a, b] = angles.map(|angle| angle.degrees);
    match angles[0].hemisphere.map(|side| side.axis).or(first) {
        Some(LONGITUDE) => Ok([a, b]),
        Some(LATITUDE) => Ok([b, a]),
        _ => Err(Cause::Missing("a heading such as `lat lon` for the order of the pair")),
    }
}
