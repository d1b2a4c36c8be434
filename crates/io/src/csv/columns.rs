//! Which column is what.

use std::ops::RangeInclusive;

use super::angles::{self, Angle, LATITUDE, LONGITUDE};
use super::degrees::{AngleColumns, candidates, first_of_both};
use super::geometry::{is_geometry, split_system};
use super::header::{NamedPair, locate, named_pairs, usual_width};
use super::headings::{self, ANGLES, DISTANCE, ID, NAME, UP, headed, is_id};
use super::is_blank;
use super::numbers::is_number;
use super::table::{Row, Separator};
use crate::attributes::{Field, Further, resembled};
use crate::error::excerpt;
use crate::{Cause, Crs, Hints, Note, ReadError, Units};

/// How many rows are searched for a cell that shows what a column holds.
const SAMPLE: usize = 200;

/// How a row gives its position.
pub(super) enum Layout<'a> {
    /// A number in each of the axes.
    Numbers,
    /// A longitude and a latitude.
    Angles([AngleColumns; 2]),
    /// Well-known text in the one axis. Each cell starts with this system, if the first does.
    Geometry { system: Option<&'a str> },
    /// Both angles in the one axis. Its heading may say which comes first.
    Pair { first: Option<usize> },
}

/// Where things are in a table.
pub(super) struct Columns<'a> {
    pub header: Option<&'a Row>,
    /// The place of the first row after the header.
    pub first: usize,
    /// How many cells a row may have.
    pub widths: RangeInclusive<usize>,
    /// At least two, unless one column holds whole positions.
    pub axes: Vec<usize>,
    pub layout: Layout<'a>,
    pub crs: Option<Crs>,
    pub id: Option<usize>,
    pub name: Option<usize>,
    pub radius: Option<usize>,
    pub cost: Option<usize>,
    /// The columns that give a role, a cost or a limit, each with its field and the factor for its numbers.
    pub fields: Vec<(usize, (Field, f64))>,
    /// What was assumed in finding them.
    pub notes: Vec<Note>,
    /// The rows from the first on.
    rows: &'a [Row],
}

/// A column's heading, or else its number.
pub(super) fn heading(header: Option<&Row>, column: usize) -> String {
    let heading = header.map(|row| excerpt(row.cell(column))).filter(|text| !text.is_empty());
    heading.unwrap_or_else(|| (column + 1).to_string())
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
        let find =
            |names: &[&str]| header.and_then(|header| headed(header, names).first().copied());
        let ends_in_id = |row: &Row| row.cells.iter().position(|cell| is_id(cell));
        let mut columns = Self {
            header,
            first,
            widths: if separator == Separator::Spaces { width } else { 0 }..=width,
            axes: Vec::new(),
            layout: Layout::Numbers,
            crs: None,
            id: header
                .and_then(ends_in_id)
                .or_else(|| find(ID).filter(|at| Some(*at) != find(NAME))),
            name: find(NAME),
            radius: find(&["radius"]),
            cost: find(&["cost"]),
            fields: Vec::new(),
            notes: Vec::new(),
            rows: &rows[first..],
        };
        let on_header = |cause: Cause| cause.on_line(header.unwrap_or(sample).line);
        let units = columns.choose_axes(hints).map_err(on_header)?;
        let mentions =
            |names: &[&str]| rows[..first].iter().any(|row| !headed(row, names).is_empty());
        let is_guessed = columns.notes.iter().any(|note| matches!(note, Note::Columns(_)));
        if is_guessed
            && hints.units.is_none()
            && hints.crs.is_none()
            && ANGLES.into_iter().all(mentions)
        {
            return Err(
                Cause::Missing("a header row for the longitude and latitude").on_line(sample.line)
            );
        }
        columns.choose_layout(units, hints).map_err(on_header)?;
        columns.note_other_positions(hints);
        let used = columns.position_columns();
        let free = || (0..width).filter(|at| !used.contains(at));
        columns.fields = free().filter_map(|at| Some((at, Field::of(header?.cell(at))?))).collect();
        let is_text = |at: &usize| {
            let cell = sample.cell(*at);
            let is_field = columns.fields.iter().any(|(column, _)| column == at);
            let is_taken = Some(*at) == columns.id || used.contains(at) || is_field;
            !is_taken && !is_number(cell) && !is_geometry(cell)
        };
        columns.name = columns.name.or_else(|| (0..sample.cells.len()).find(is_text));
        Ok(columns)
    }

    /// The headings of the columns that give neither the position nor a label, and are not empty. A column that
    /// stands in for the names counts too if it may be meant for roles: by its heading, or because it repeats itself.
    pub(super) fn further(&self) -> Further {
        let (used, mut further) = (self.position_columns(), Further::default());
        let is_named = self.header.is_some_and(|header| !headed(header, NAME).is_empty());
        let is_label = |column: usize| {
            let mut cells: Vec<&str> =
                self.rows.iter().take(SAMPLE).map(|row| row.cell(column)).collect();
            cells.sort_unstable();
            let is_varied = 4 * cells.chunk_by(|a, b| a == b).count() > 3 * cells.len();
            is_named || (is_varied && resembled(&heading(self.header, column)).is_none())
        };
        let taken = [self.id, self.name.filter(|&column| is_label(column))];
        let mut is_filled = vec![false; *self.widths.end()];
        for row in self.rows.iter().filter(|row| !row.is_comment()) {
            is_filled
                .iter_mut()
                .zip(&row.cells)
                .for_each(|(filled, cell)| *filled |= !cell.is_empty());
        }
        for column in (0..is_filled.len()).filter(|&column| is_filled[column]) {
            if !used.contains(&column) && !taken.contains(&Some(column)) {
                further.add(&heading(self.header, column));
            }
        }
        further
    }

    pub(super) fn units(&self) -> Units {
        Units::of(self.crs.as_ref())
    }

    /// All columns that have a part of the position.
    fn position_columns(&self) -> Vec<usize> {
        match &self.layout {
            Layout::Angles(angles) => angles.iter().flat_map(AngleColumns::columns).collect(),
            _ => self.axes.clone(),
        }
    }

    /// The first cell of a column that has a value.
    fn sample(&self, column: usize) -> &'a str {
        let rows = self.rows.iter().take(SAMPLE).filter(|row| !row.is_comment());
        rows.map(|row| row.cell(column)).find(|cell| !is_blank(cell)).unwrap_or_default()
    }

    /// The columns that hold whole positions.
    fn whole_positions(&self) -> impl Iterator<Item = usize> {
        let holds_position = |cell: &str| is_geometry(cell) || angles::pair(cell).is_some();
        (0..*self.widths.end()).filter(move |&column| holds_position(self.sample(column)))
    }

    /// Finds the axes, and returns the units that their headings give them.
    fn choose_axes(&mut self, hints: &Hints) -> Result<Units, Cause> {
        let degrees = [LONGITUDE, LATITUDE]
            .map(|axis| self.header.map(|row| candidates(row, axis)).unwrap_or_default());
        let pairs =
            self.header.map(|header| pairs_for(header, hints)).transpose()?.unwrap_or_default();
        let mut units = Units::Planar;
        if !hints.columns.is_empty() {
            let column = |wanted: &String| {
                let found = headings::column(self.header, *self.widths.end(), wanted);
                found.ok_or_else(|| Cause::unexpected(wanted, "a column of the table"))
            };
            self.axes = hints.columns.iter().map(column).collect::<Result<_, _>>()?;
            let names = |column: usize, axis: usize| {
                degrees[axis].contains(&column)
                    || headings::has_any(
                        &headings::words(&heading(self.header, column)),
                        ANGLES[axis],
                    )
            };
            if self.axes.iter().any(|&column| names(column, LONGITUDE) || names(column, LATITUDE)) {
                units = Units::Degrees;
                self.axes
                    .sort_by_key(|&column| (names(column, LATITUDE), !names(column, LONGITUDE)));
            }
        } else if let [(named, _), ..] = &pairs[..] {
            (self.axes, units) =
                (pairs.iter().flat_map(|(_, axes)| axes.concat()).collect(), *named);
            if self.axes.len() > 2 {
                return Err(Cause::AmbiguousColumns(self.headings()));
            }
        } else if let Some(column) = { self.whole_positions().next() } {
            self.axes = vec![column];
        } else if degrees.iter().any(|columns| !columns.is_empty()) {
            return Err(Cause::Missing("a heading for one of longitude and latitude"));
        } else {
            self.guess_axes();
        }
        Ok(units)
    }

    /// Takes the columns of numbers, less one that counts the rows.
    fn guess_axes(&mut self) {
        let is_free =
            |at: &usize| ![self.id, self.name, self.radius, self.cost].contains(&Some(*at));
        let holds = |at: &usize, is_kind: fn(&str) -> bool| is_kind(self.rows[0].cell(*at));
        let columns = || (0..self.rows[0].cells.len()).filter(is_free);
        let angles: Vec<usize> =
            columns().filter(|at| holds(at, super::numbers::is_evident_angle)).collect();
        self.axes = if angles.len() == 2 {
            angles
        } else {
            columns().filter(|at| holds(at, is_number)).collect()
        };
        if self.axes.len() > 2 && self.axes[0] == 0 && self.id.is_none() && counts_rows(self.rows) {
            self.id = Some(self.axes.remove(0));
        }
        self.notes.push(Note::Columns(self.headings()));
    }

    /// Settles the layout and the coordinate system, from the headings' `units`, the cells and the hints.
    fn choose_layout(&mut self, units: Units, hints: &Hints) -> Result<(), Cause> {
        if let [column] = self.axes[..] {
            return self.choose_whole_layout(column, hints);
        }
        let [x, y, ..] = self.axes[..] else {
            return Err(Cause::Missing("a second column of coordinates"));
        };
        let angles = [x, y].map(|column| Angle::parse(self.sample(column)));
        let is_evident = angles.iter().all(|angle| angle.is_some_and(|angle| angle.is_evident));
        if units == Units::Planar && is_evident {
            match angles[0].and_then(|angle| angle.hemisphere) {
                Some(side) if side.axis == LATITUDE => self.axes.swap(0, 1),
                None if matches!(self.notes.last(), Some(Note::Columns(_))) => {
                    return Err(Cause::AmbiguousColumns(self.headings()));
                }
                _ => {}
            }
        }
        let is_degrees = units == Units::Degrees || is_evident;
        self.crs = hints.system(is_degrees.then(Crs::wgs84));
        // A table may list degrees although the `.prj` of its layer is projected.
        let is_small =
            angles.iter().all(|angle| angle.is_some_and(|angle| angle.degrees.abs() <= 360.0));
        if let Some(crs) = &self.crs
            && is_degrees
            && is_small
            && !crs.is_geographic()
            && hints.units.is_none()
        {
            self.notes.push(Note::CrsNotUsed(crs.to_string(), Units::Degrees));
            self.crs = Some(Crs::wgs84());
        }
        if self.units() == Units::Degrees {
            let angle = |axis: usize| {
                AngleColumns::find(self.header, self.rows, (axis, self.axes[axis]), &mut self.notes)
            };
            self.layout = Layout::Angles([LONGITUDE, LATITUDE].map(angle));
        }
        Ok(())
    }

    fn choose_whole_layout(&mut self, column: usize, hints: &Hints) -> Result<(), Cause> {
        let (sample, first) = (self.sample(column), first_of_both(&heading(self.header, column)));
        if is_geometry(sample) {
            let system = split_system(sample).0;
            let declared = system.filter(|_| hints.crs.is_none());
            let declared = declared.map(|name| declared_system(name, hints)).transpose()?;
            (self.layout, self.crs) =
                (Layout::Geometry { system }, hints.system(declared.flatten()));
        } else if angles::pair(sample).is_some() {
            let geographic = hints.crs.clone().filter(Crs::is_geographic);
            (self.layout, self.crs) =
                (Layout::Pair { first }, geographic.or_else(|| Some(Crs::wgs84())));
        } else {
            return Err(Cause::Missing("a second column of coordinates"));
        }
        Ok(())
    }

    /// Notes the columns that give another position or a third axis.
    fn note_other_positions(&mut self, hints: &Hints) {
        let named =
            |names: &[&str]| self.header.map(|header| headed(header, names)).unwrap_or_default();
        let mut others = Vec::new();
        if self.units() == Units::Planar && !hints.is_profile {
            others.extend(named(&["z"]).into_iter().find(|at| !self.axes.contains(at)));
            others.extend(named(DISTANCE).first().filter(|_| !named(UP).is_empty()));
        }
        others.extend(self.whole_positions().filter(|_| hints.columns.is_empty()));
        others.retain(|column| !self.axes.contains(column));
        self.notes
            .extend(others.into_iter().map(|column| Note::Dropped(heading(self.header, column))));
    }

    /// The headings of the coordinates, or their numbers.
    pub(super) fn headings(&self) -> Vec<String> {
        self.axes.iter().take(20).map(|&column| heading(self.header, column)).collect()
    }
}

/// The pairs of coordinates that a header offers. Of a profile, a place on the map is no coordinate.
fn pairs_for(header: &Row, hints: &Hints) -> Result<Vec<NamedPair>, Cause> {
    let pairs = named_pairs(header);
    let [distances, elevations] = [DISTANCE, UP].map(|names| headed(header, names));
    let is_used = |column: &usize| pairs.iter().any(|(_, axes)| axes.concat().contains(column));
    if !hints.is_profile || !hints.columns.is_empty() || elevations.is_empty() {
        Ok(pairs)
    } else if !distances.is_empty() {
        Ok(vec![(Units::Planar, [distances, elevations])])
    } else if pairs.is_empty() || elevations.iter().any(is_used) {
        Ok(pairs)
    } else {
        let columns = pairs.iter().flat_map(|(_, axes)| axes.concat()).chain(elevations);
        Err(Cause::AmbiguousColumns(columns.map(|column| heading(Some(header), column)).collect()))
    }
}

/// The system of an `SRID=…`, of which 0 stands for none. A hint makes up for one that is not known.
fn declared_system(name: &str, hints: &Hints) -> Result<Option<Crs>, Cause> {
    #[cfg(feature = "crs")]
    let known = name.parse().ok();
    #[cfg(not(feature = "crs"))]
    let known = name.ends_with("=4326").then(Crs::wgs84);
    if known.is_none() && hints.units.is_none() && !name.ends_with("=0") {
        return Err(Cause::UnknownCrs(excerpt(name)));
    }
    Ok(known)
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
