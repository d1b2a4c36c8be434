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
//! | Planar coordinates | `x` and `y`; `easting` and `northing`; for a profile, `distance` and `elevation` |
//! | Degrees | `lon`, `lng`, `long` or `longitude`; `lat` or `latitude` |
//! | Labels | `id`, or a word that ends in it; `name`, or else the first column of text |
//! | Disks | `radius`, which is converted if it names another unit; `cost` |
//!
//! Without such headings, the coordinates are the columns of numbers, less a first one that counts the
//! rows, and they are planar. What the file leaves open is an error, which [`Hints`] can settle.

mod columns;
mod edges;
mod numbers;
mod table;
mod write;

use geonetopt_geom_core::Region;

pub use edges::{EdgeList, read_edges};
pub use write::write;

use crate::dataset::Item;
use crate::lengths::radius_scale;
use crate::{Cause, Dataset, Hints, Label, Note, Position, ReadError, Units, text};
use columns::Columns;
use numbers::Style;
use table::Row;

/// Reads a table with a point in each row. A terrain profile is such a table too.
///
/// # Errors
///
/// Names the line of a cell that is no number, and says what is ambiguous.
pub fn read(bytes: impl AsRef<[u8]>, hints: &Hints) -> Result<Dataset, ReadError> {
    let (text, note) = text::decode(bytes.as_ref(), hints)?;
    let separator = table::separator(&text, 2, numbers::is_number);
    let rows = table::rows(&text, separator)?;
    let columns = Columns::find(&rows, separator, hints)?;
    let mut notes = Vec::from_iter(note);
    notes.extend(
        rows[..columns.first].iter().filter(|row| Some(*row) != columns.header).map(skipped),
    );
    notes.extend(columns.is_guessed.then(|| Note::Columns(columns.headings())));
    notes.extend(columns.dropped_axis().map(Note::Dropped));
    let heading = |column: usize| columns.header.map_or("", |header| header.cell(column));
    let axis = heading(columns.axes[0]);
    let scale = columns.radius.map(|at| radius_scale(heading(at), columns.units, axis));
    notes.extend((scale == Some(None)).then_some(Note::RadiusUnit));

    let mut body = &rows[columns.first..];
    while let [rest @ .., last] = body
        && columns::is_footer(last)
    {
        notes.push(skipped(last));
        body = rest;
    }
    let may_be_data = |row: &&Row| row.is_comment() && row.count_numbers() > 1;
    notes.extend(body.iter().filter(may_be_data).map(skipped));
    let is_heading = |row: &Row| columns.header.is_some_and(|header| header.cells == row.cells);
    let body: Vec<&Row> = body.iter().filter(|row| !row.is_comment() && !is_heading(row)).collect();
    if body.is_empty() {
        return Err(Cause::Missing("a row with coordinates").into());
    }
    let style = Style::of(&body, &columns, hints)?;
    let items = body.iter().map(|row| {
        item(row, &columns, style, scale.flatten().unwrap_or(1.0))
            .map_err(|cause| cause.on_line(row.line))
    });
    Dataset::new(items.collect::<Result<_, _>>()?, columns.units, notes, columns.headings())
}

fn skipped(row: &Row) -> Note {
    Note::Skipped(row.line)
}

fn item(row: &Row, columns: &Columns, style: Style, scale: f64) -> Result<Item, Cause> {
    // A separator within a cell, or an empty cell between spaces, may have shifted the coordinates.
    if !columns.widths.contains(&row.cells.len()) {
        return Err(Cause::Count {
            what: "cells",
            expected: *columns.widths.end(),
            found: row.cells.len(),
        });
    }
    let coordinate = |(axis, &column): (usize, &usize)| match row.cell(column) {
        "" => Err(Cause::Missing("a coordinate")),
        cell if columns.units == Units::Degrees => style.angle(cell, axis),
        cell => style.number(cell),
    };
    let mut further =
        columns.axes.iter().enumerate().map(coordinate).collect::<Result<Vec<_>, _>>()?;
    let region = Region::point([further.remove(0), further.remove(0)]);
    let cell = |column: Option<usize>| {
        column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty())
    };
    let radius = cell(columns.radius).map(|cell| style.number(cell)).transpose()?;
    Ok(Item {
        further,
        label: Label {
            id: cell(columns.id).map(Into::into),
            name: cell(columns.name).map(Into::into),
        },
        radius: radius.map(|radius| radius * scale),
        // A price list's column of that name is no concern of most problems, so it need not be numbers.
        cost: cell(columns.cost).and_then(|cell| style.number(cell).ok()),
        ..Item::new(Position::Line(row.line), region)
    })
}
