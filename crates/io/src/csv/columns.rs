//! Which row is the header, and which column is what.

use std::ops::RangeInclusive;

use super::numbers::is_number;
use super::table::{Row, Separator};
use crate::error::excerpt;
use crate::{Cause, Hints, ReadError, Units};

/// How many rows may stand above the data.
const MAX_TITLES: usize = 100;

const LONGITUDE: &[&str] =
    &["lon", "lng", "long", "longitude", "longitud", "longitudine", "längengrad"];
const LATITUDE: &[&str] = &["lat", "latitude", "latitud", "latitudine", "breitengrad"];
const X: &[&str] = &["x", "easting", "east", "xcoord", "xpos", "posx", "rechtswert"];
const Y: &[&str] = &["y", "northing", "north", "ycoord", "ypos", "posy", "hochwert"];
const ALONG: &[&str] = &["x", "distance", "dist", "chainage", "station"];
const UP: &[&str] = &["elevation", "elev", "altitude", "alt", "height", "z"];
const ID: &[&str] = &["id", "node", "key", "code", "no", "nr", "number", "index"];
const NAME: &[&str] = &["name", "label", "title"];
const UNITS: &[&str] = &["m", "km", "ft", "deg", "degrees", "°", "metres", "meters"];

/// Where things are in a table.
pub(super) struct Columns<'a> {
    pub header: Option<&'a Row>,
    /// The place of the first row after the header.
    pub first: usize,
    /// How many cells a row may have.
    pub widths: RangeInclusive<usize>,
    /// At least two.
    pub axes: Vec<usize>,
    pub units: Units,
    pub is_guessed: bool,
    pub id: Option<usize>,
    pub name: Option<usize>,
    pub radius: Option<usize>,
    pub cost: Option<usize>,
}

/// The words of a heading, in lower case.
fn words(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in [' '].into_iter().chain(heading.chars()).zip(heading.chars()) {
        spaced.extend((before.is_lowercase() && letter.is_uppercase()).then_some(' '));
        spaced.extend(
            letter.to_lowercase().map(|l| if l.is_alphabetic() || l == '°' { l } else { ' ' }),
        );
    }
    spaced.split_whitespace().map(Into::into).collect()
}

/// The columns whose headings are one of these words but for units, or else those that have one.
fn headed(header: &Row, names: &[&str]) -> Vec<usize> {
    let with = |is_whole: bool| -> Vec<usize> {
        let fits = |column: &usize| {
            let mut words = words(header.cell(*column));
            words.retain(|word| !UNITS.contains(&word.as_str()));
            (words.len() == 1 || !is_whole)
                && words.iter().any(|word| names.contains(&word.as_str()))
        };
        (0..header.cells.len()).filter(fits).collect()
    };
    Some(with(true)).filter(|whole| !whole.is_empty()).unwrap_or_else(|| with(false))
}

/// The pairs of coordinates that a row names, each with all columns that could be its two axes.
fn named_pairs(row: &Row) -> Vec<(Units, [Vec<usize>; 2])> {
    let pair = |(units, names): (Units, [&[&str]; 2])| {
        let [x, y] = names.map(|names| headed(row, names));
        (!x.is_empty() && !y.is_empty() && x != y).then_some((units, [x, y]))
    };
    let mut pairs: Vec<_> =
        [(Units::Degrees, [LONGITUDE, LATITUDE]), (Units::Planar, [X, Y])].map(pair).into();
    // Headings such as `x (lon)` name one pair twice.
    pairs.dedup_by(|a, b| a.as_ref().zip(b.as_ref()).is_some_and(|(a, b)| a.1 == b.1));
    let pairs: Vec<_> = pairs.into_iter().flatten().collect();
    if pairs.is_empty() { Vec::from_iter(pair((Units::Planar, [ALONG, UP]))) } else { pairs }
}

impl<'a> Columns<'a> {
    pub(super) fn find(
        rows: &'a [Row],
        separator: Separator,
        hints: &Hints,
    ) -> Result<Self, ReadError> {
        let (header, first) = locate(rows)?;
        let sample = &rows[first];
        let width = header.map_or_else(|| usual_width(&rows[first..]), |header| header.cells.len());
        let widths = if separator == Separator::Spaces { width } else { 0 }..=width;
        let find =
            |names: &[&str]| header.and_then(|header| headed(header, names).first().copied());
        let ends_in_id = |row: &Row| row.cells.iter().position(|cell| is_id(cell));
        let mut columns = Self {
            header,
            first,
            widths,
            axes: Vec::new(),
            units: Units::Planar,
            is_guessed: false,
            id: header
                .and_then(ends_in_id)
                .or_else(|| find(ID).filter(|at| Some(*at) != find(NAME))),
            name: find(NAME),
            radius: find(&["radius"]),
            cost: find(&["cost"]),
        };
        columns.choose_axes(&rows[first..], hints)?;
        let mentions =
            |names: &[&str]| rows[..first].iter().any(|row| !headed(row, names).is_empty());
        if columns.is_guessed && hints.units.is_none() && mentions(LONGITUDE) && mentions(LATITUDE)
        {
            return Err(
                Cause::Missing("a header row for the longitude and latitude").on_line(sample.line)
            );
        }
        columns.units = hints.units.unwrap_or(columns.units);
        let is_text = |at: &usize| {
            Some(*at) != columns.id && !columns.axes.contains(at) && !is_number(sample.cell(*at))
        };
        columns.name = columns.name.or_else(|| (0..sample.cells.len()).find(is_text));
        Ok(columns)
    }

    fn choose_axes(&mut self, rows: &[Row], hints: &Hints) -> Result<(), ReadError> {
        let line = self.header.unwrap_or(&rows[0]).line;
        let degrees = self
            .header
            .map_or_else(Default::default, |row| [LONGITUDE, LATITUDE].map(|n| headed(row, n)));
        if !hints.columns.is_empty() {
            let named = hints.columns.iter().map(|wanted| self.column(wanted));
            self.axes = named.collect::<Result<_, _>>().map_err(|cause| cause.on_line(line))?;
            if self.axes.iter().any(|axis| degrees.iter().any(|columns| columns.contains(axis))) {
                self.units = Units::Degrees;
                self.axes.sort_by_key(|axis| degrees[1].contains(axis));
            }
        } else if let pairs @ [(units, _), ..] =
            &self.header.map(named_pairs).unwrap_or_default()[..]
        {
            (self.axes, self.units) =
                (pairs.iter().flat_map(|(_, axes)| axes.concat()).collect(), *units);
            if self.axes.len() > 2 {
                return Err(Cause::AmbiguousColumns(self.headings()).on_line(line));
            }
        } else if degrees.iter().any(|columns| !columns.is_empty()) {
            return Err(Cause::Missing("a heading for one of longitude and latitude").on_line(line));
        } else {
            let is_free =
                |at: &usize| ![self.id, self.name, self.radius, self.cost].contains(&Some(*at));
            let numbers = (0..rows[0].cells.len()).filter(|&at| is_number(rows[0].cell(at)));
            (self.axes, self.is_guessed) = (numbers.filter(is_free).collect(), true);
            if self.axes.len() > 2 && self.axes[0] == 0 && self.id.is_none() && counts_rows(rows) {
                self.id = Some(self.axes.remove(0));
            }
        }
        if self.axes.len() < 2 {
            return Err(Cause::Missing("a second column of coordinates").on_line(line));
        }
        Ok(())
    }

    /// The column with this heading or number.
    fn column(&self, wanted: &str) -> Result<usize, Cause> {
        let mut headings = self.header.into_iter().flat_map(|header| &header.cells);
        let headed =
            headings.position(|heading| heading.to_lowercase() == wanted.trim().to_lowercase());
        let numbered =
            wanted.parse::<usize>().ok().filter(|at| (1..=*self.widths.end()).contains(at));
        headed
            .or(numbered.map(|at| at - 1))
            .ok_or_else(|| Cause::unexpected(wanted, "a column of the table"))
    }

    /// The heading of a third axis that is not among the coordinates.
    pub(super) fn dropped_axis(&self) -> Option<String> {
        let header = self.header.filter(|_| self.units == Units::Planar)?;
        let column = headed(header, &["z"]).into_iter().find(|at| !self.axes.contains(at))?;
        Some(excerpt(header.cell(column)))
    }

    /// The headings of the coordinates, or their numbers.
    pub(super) fn headings(&self) -> Vec<String> {
        let heading = |&at: &usize| {
            self.header.map_or_else(|| (at + 1).to_string(), |row| excerpt(row.cell(at)))
        };
        self.axes.iter().take(20).map(heading).collect()
    }
}

/// Whether a row at the end is a total or a remark, and no site that lacks its coordinates.
pub(super) fn is_footer(row: &Row) -> bool {
    let first =
        row.cells.iter().find(|cell| !cell.is_empty()).map(|cell| words(cell)).unwrap_or_default();
    let is_total =
        matches!(&first[..], [word] if ["total", "totals", "sum"].contains(&word.as_str()));
    let is_sentence = row.cells.len() == 1 && (first.len() > 2 || row.cell(0).contains(':'));
    is_total || is_sentence || first == ["eof"] || row.is_comment()
}

fn is_id(heading: &str) -> bool {
    let words = words(heading);
    words.last().is_some_and(|last| {
        last.ends_with("id") && !["grid", "valid", "centroid"].contains(&last.as_str())
    })
}

/// The most frequent number of cells.
fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows
        .iter()
        .filter(|row| row.count_numbers() > 1)
        .map(|r| r.cells.len())
        .take(999)
        .collect();
    widths.sort_unstable();
    widths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}

/// Whether the first column counts up in ones, from 0 or 1.
fn counts_rows(rows: &[Row]) -> bool {
    let numbers = || {
        rows.iter()
            .filter(|row| row.count_numbers() > 1)
            .map(|row| row.cell(0).parse::<usize>().ok())
    };
    [0, 1]
        .into_iter()
        .any(|start| numbers().zip(start..).all(|(found, expected)| found == Some(expected)))
}

/// The header, if there is one, and the place of the first row of data.
fn locate(rows: &[Row]) -> Result<(Option<&Row>, usize), ReadError> {
    let top = &rows[..rows.len().min(MAX_TITLES)];
    let width = usual_width(rows);
    let is_data = |row: &Row| !row.is_comment() && row.count_numbers() > 1;
    let is_header = |row: &Row| {
        let fits = if row.is_comment() { row.cells.len() == width } else { row.cells.len() > 1 };
        fits && row.count_numbers() < 2 && !named_pairs(row).is_empty()
    };
    // A title may name the axes too, so of several such rows in a run the last counts.
    let named = top.iter().position(is_header).map(|first| {
        let run = top[first..].iter().take_while(|row| row.count_numbers() == 0);
        run.enumerate()
            .filter(|(_, row)| is_header(row))
            .last()
            .map_or(first, |(place, _)| first + place)
    });
    let is_units = |row: &Row| {
        row.cells.iter().flat_map(|cell| words(cell)).all(|word| UNITS.contains(&word.as_str()))
    };
    let first = match named {
        Some(header) => {
            let is_filler =
                |row: &Row| row.is_comment() || (row.count_numbers() == 0 && is_units(row));
            (header + 1..rows.len()).find(|&place| !is_filler(&rows[place]))
        }
        None => top.iter().position(is_data),
    };
    let first = first.ok_or(Cause::Missing("a row with two numbers"))?;
    if let Some(header) = named {
        return Ok((Some(&rows[header]), first));
    }
    let is_numbers = |row: &&Row| {
        let mut words =
            row.cell(0).split([' ', '\t', ';', '|', ',']).filter(|word| !word.is_empty());
        words.clone().count() > 1 && words.all(is_number)
    };
    if let Some(row) = top[..first].iter().find(is_numbers) {
        return Err(
            Cause::unexpected(row.cell(0), "parted as the other rows are").on_line(row.line)
        );
    }
    // A row like the data, but with a slip in it, must not pass for a title.
    let like_data =
        || top[..first].iter().filter(|row| !row.is_comment() && row.cells.len() >= width);
    if let Some(row) = like_data().find(|row| row.count_numbers() > 0 && row.cells.len() == width) {
        let cell = row.cells.iter().rfind(|cell| !is_number(cell)).map_or("", String::as_str);
        return Err(Cause::unexpected(cell, "a number").on_line(row.line));
    }
    Ok((like_data().next_back().filter(|row| row.count_numbers() == 0), first))
}
