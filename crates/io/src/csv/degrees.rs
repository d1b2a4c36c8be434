//! A longitude or a latitude that is spread over several columns.

use super::angles::{Angle, Hemisphere, LONGITUDE};
use super::headings::{ANGLES, NAME, has_any, words};
use super::table::Row;
use crate::attributes::Field;
use crate::error::excerpt;
use crate::{Cause, Note};

const DEGREES: &[&str] = &["deg", "degs", "degree", "degrees", "d", "dd", "°"];
const MINUTES: &[&str] = &["min", "mins", "minute", "minutes", "m", "mm"];
const SECONDS: &[&str] = &["sec", "secs", "second", "seconds", "s", "ss"];
const SIDE: &[&str] = &["dir", "direction", "hem", "hemi", "hemisphere", "ref", "h"];
const HEMISPHERE: &[&str] = &["hem", "hemi", "hemisphere", "quadrant"];
/// For each axis, the words for its two hemispheres.
const SIDES: [&[&str]; 2] = [
    &["ew", "we", "e", "w", "east", "west", "eorw"],
    &["ns", "sn", "n", "s", "north", "south", "nors"],
];

/// The words of a heading, with `latdeg` and `lonmin` taken apart, and words for the marks of minutes and seconds.
fn unglued(heading: &str) -> Vec<String> {
    let parted = |word: String| {
        let is_part = |rest: &&str| {
            [DEGREES, MINUTES, SECONDS, SIDE, ANGLES[0], ANGLES[1]]
                .iter()
                .any(|all| all.contains(rest))
        };
        let mut names = ANGLES.into_iter().flatten();
        let glued = names.find_map(|name| Some([*name, word.strip_prefix(name).filter(is_part)?]));
        glued.map_or_else(|| vec![word.clone()], |parts| parts.map(Into::into).into())
    };
    let marks = [(['\'', '′'], "min"), (['"', '″'], "sec")];
    let is_marked = |marks: [char; 2]| heading.trim_end_matches([')', ']']).ends_with(marks);
    let mark = marks.into_iter().find(|(marks, _)| {
        is_marked(*marks) && !(heading.contains('°') || heading.starts_with(marks))
    });
    words(heading).into_iter().flat_map(parted).chain(mark.map(|(_, word)| word.into())).collect()
}

/// Which part of an angle a column has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Whole,
    Degrees,
    Minutes,
    Seconds,
    Side,
}

fn part(words: &[String]) -> Part {
    match [DEGREES, MINUTES, SECONDS].map(|names| has_any(words, names)) {
        _ if has_any(words, SIDE) => Part::Side,
        [true, false, false] => Part::Degrees,
        [false, true, false] => Part::Minutes,
        [false, false, true] => Part::Seconds,
        _ => Part::Whole,
    }
}

/// The columns whose headings name an axis, each with its part.
fn parts(header: &Row, axis: usize) -> Vec<(usize, Part)> {
    let all = header.cells.iter().map(|heading| unglued(heading)).enumerate();
    let own: Vec<_> = all
        .filter(|(_, words)| has_any(words, ANGLES[axis]) && !has_any(words, ANGLES[1 - axis]))
        .collect();
    // Beside a `lat_max`, a `lat_min` is no minutes; and without minutes, an `S` is the south.
    let is_split = own.iter().any(|(_, words)| part(words) == Part::Minutes)
        && !own.iter().any(|(_, words)| has_any(words, &["max"]));
    let settled = |(column, words): (usize, Vec<String>)| match part(&words) {
        Part::Minutes | Part::Seconds | Part::Degrees if !is_split => (column, Part::Whole),
        part => (column, part),
    };
    own.into_iter().map(settled).collect()
}

/// The columns that could hold the degrees of an axis. Headings without other words come first.
pub(super) fn candidates(header: &Row, axis: usize) -> Vec<usize> {
    let parts = parts(header, axis);
    let is_plain = |column: usize| {
        let is_known = |word: &String| {
            [ANGLES[axis], DEGREES, &SIDES[axis][2..]]
                .iter()
                .any(|all| all.contains(&word.as_str()))
        };
        unglued(header.cell(column)).iter().all(is_known)
            && !is_side_column(header.cell(column), axis)
    };
    let ranked = parts.iter().filter_map(|&(column, part)| match part {
        Part::Whole | Part::Degrees => Some(((!is_plain(column), part == Part::Degrees), column)),
        Part::Minutes => Some(((true, true), column)).filter(|_| parts.len() == 1),
        _ => None,
    });
    let best = ranked.clone().map(|(rank, _)| rank).min();
    ranked.filter(|(rank, _)| Some(*rank) == best).map(|(_, column)| column).collect()
}

/// Whether a heading names both hemispheres of an axis, as `N/S` and `east_west` do.
pub(super) fn is_side_column(heading: &str, axis: usize) -> bool {
    let words = words(heading);
    let sides =
        || words.iter().filter_map(|word| Hemisphere::new(word)).filter(|side| side.axis == axis);
    let names_both = sides().any(|side| side.is_negative) && sides().any(|side| !side.is_negative);
    let is_glued =
        |word: &String| SIDES[axis].contains(&word.as_str()) && Hemisphere::new(word).is_none();
    names_both || words.iter().any(is_glued)
}

/// The hemisphere of an axis in a cell such as `W`, `west` or `NW`.
fn side_in(cell: &str, axis: usize) -> Option<&str> {
    let is_side = |word: &&str| Hemisphere::new(word).is_some_and(|side| side.axis == axis);
    let letters = cell
        .split_at_checked(1)
        .filter(|(a, b)| b.len() == 1 && Hemisphere::new(a).and(Hemisphere::new(b)).is_some());
    [cell].into_iter().chain(letters.into_iter().flat_map(<[&str; 2]>::from)).find(is_side)
}

/// Whether a heading names both axes, and if so, the one that comes first.
pub(super) fn first_of_both(heading: &str) -> Option<usize> {
    let words = unglued(heading);
    let [longitude, latitude] =
        ANGLES.map(|names| words.iter().position(|word| names.contains(&word.as_str())));
    Some(usize::from(latitude? < longitude?))
}

/// Where a table has the angles of one axis.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct AngleColumns {
    axis: usize,
    /// The degrees, and then the minutes and the seconds if they have columns.
    numbers: Vec<usize>,
    side: Option<usize>,
    /// Whether an angle without a hemisphere counts to the west or the south.
    is_reversed: bool,
}

impl AngleColumns {
    /// The columns that belong with the degrees in `column`.
    pub(super) fn find(
        header: Option<&Row>,
        rows: &[Row],
        (axis, column): (usize, usize),
        notes: &mut Vec<Note>,
    ) -> Self {
        let mut found = Self { axis, numbers: vec![column], side: None, is_reversed: false };
        let Some(header) = header else { return found };
        found.add_fractions(header, rows);
        found.side = found.find_side(header, rows, notes);
        found.is_reversed =
            found.side.is_none() && found.is_reversed_by(header.cell(column), rows, notes);
        if found.may_have_minutes(header, rows) {
            notes.push(Note::Dropped(super::columns::heading(Some(header), column + 1)));
        }
        found
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = usize> {
        self.numbers.iter().copied().chain(self.side)
    }

    /// Minutes and seconds name the axis, or else follow whole degrees.
    fn add_fractions(&mut self, header: &Row, rows: &[Row]) {
        let (parts, degrees) = (parts(header, self.axis), self.numbers[0]);
        // A table may have the whole angle beside its parts.
        if parts.contains(&(degrees, Part::Whole))
            && parts.iter().any(|(_, part)| *part == Part::Degrees)
        {
            return;
        }
        for (wanted, names) in [(Part::Minutes, MINUTES), (Part::Seconds, SECONDS)] {
            let named = parts.iter().filter(|&&(column, part)| part == wanted && column != degrees);
            let named =
                named.map(|&(column, _)| column).min_by_key(|&column| (column < degrees, column));
            let is_bare = |&column: &usize| {
                let mut angles = rows.iter().filter_map(|row| Angle::parse(row.cell(degrees)));
                matches!(&unglued(header.cell(column))[..], [word] if names.contains(&word.as_str()))
                    && angles.all(|angle| angle.degrees.fract() == 0.0)
            };
            let Some(column) = named.or(Some(degrees + self.numbers.len()).filter(is_bare)) else {
                return;
            };
            self.numbers.push(column);
        }
    }

    /// A column of hemispheres has a heading that says so. If that does not name the axis, it stands next to it.
    /// One that has only the cells or only the heading gets a note.
    fn find_side(&self, header: &Row, rows: &[Row], notes: &mut Vec<Note>) -> Option<usize> {
        let first = |column: usize| {
            rows.iter().map(|row| row.cell(column)).find(|cell| !super::is_blank(cell))
        };
        let has_sides =
            |column, axis| first(column).is_some_and(|cell| side_in(cell, axis).is_some());
        let is_next = |column: usize| self.numbers.iter().any(|&own| own.abs_diff(column) == 1);
        let says = |column: usize, names: &[&str]| has_any(&unglued(header.cell(column)), names);
        let is_headed = |column: usize| {
            says(column, HEMISPHERE) || is_side_column(header.cell(column), self.axis)
        };
        let fits = |&column: &usize| {
            let is_beside =
                is_next(column) && (header.cell(column).is_empty() || says(column, SIDE));
            has_sides(column, self.axis)
                && (is_beside || is_headed(column) || says(column, ANGLES[self.axis]))
        };
        let is_doubtful = |&column: &usize| {
            let has_only_heading =
                is_headed(column) && first(column).is_some() && !has_sides(column, 1 - self.axis);
            has_only_heading
                || (has_sides(column, self.axis) && is_next(column) && !says(column, NAME))
        };
        let mut others = (0..=header.cells.len()).filter(|column| !self.numbers.contains(column));
        let side = others.clone().filter(fits).min_by_key(|&column| !is_next(column));
        let doubtful = others.find(is_doubtful).filter(|_| side.is_none());
        let note = doubtful.map(|column| Note::Dropped(excerpt(header.cell(column))));
        notes.extend(note.filter(|note| !notes.contains(note)));
        side
    }

    /// Under `Longitude (W)`, angles count westward; unless all are negative, and so lie there already.
    fn is_reversed_by(&self, heading: &str, rows: &[Row], notes: &mut Vec<Note>) -> bool {
        let words = words(heading);
        let names_negative = words
            .iter()
            .filter_map(|word| Hemisphere::new(word))
            .any(|side| side.axis == self.axis && side.is_negative);
        // In `lat (d m s)` the `s` is for seconds, and `west negative` is the usual way.
        if !names_negative
            || is_side_column(heading, self.axis)
            || has_any(&words, &["m", "negative"])
        {
            return false;
        }
        notes.push(Note::Hemisphere(excerpt(heading)));
        let angles = || rows.iter().filter_map(|row| Angle::parse(row.cell(self.numbers[0])));
        has_any(&words, &["positive"]) || angles().any(|angle| angle.degrees > 0.0)
    }

    /// Whether whole degrees are followed by numbers below 60 that no heading explains.
    fn may_have_minutes(&self, header: &Row, rows: &[Row]) -> bool {
        let [degrees] = self.numbers[..] else { return false };
        let next = words(header.cell(degrees + 1));
        let is_explained = [ANGLES[1 - self.axis], &["radius", "cost", "id"]]
            .iter()
            .any(|names| has_any(&next, names));
        let fits = |row: &Row| {
            let minutes = Angle::parse(row.cell(degrees + 1));
            row.cell(degrees).parse::<i32>().is_ok()
                && minutes.is_some_and(|x| (0.0..60.0).contains(&x.degrees))
        };
        let mut located =
            rows.iter().filter(|row| !row.is_comment() && !row.cell(degrees).is_empty());
        !is_explained && Field::of(header.cell(degrees + 1)).is_none() && located.all(fits)
    }

    /// The angle of a row in decimal degrees.
    pub(super) fn read(&self, row: &Row) -> Result<f64, Cause> {
        if row.cell(self.numbers[0]).is_empty() {
            return Err(Cause::Missing("a coordinate"));
        } else if self.side.is_some_and(|side| row.cell(side).is_empty()) {
            return Err(Cause::Missing("a hemisphere"));
        }
        let text = self.joined(row);
        // Between numbers a hyphen is a mark, which a minus in a cell of its own is not.
        let is_signed = self.numbers.len() > 1 && text.contains(" -");
        let expected = if self.axis == LONGITUDE { "a longitude" } else { "a latitude" };
        let angle = Angle::parse(&text).filter(|angle| !is_signed && angle.fits(self.axis));
        let Angle { degrees, hemisphere, .. } =
            angle.ok_or_else(|| Cause::unexpected(&text, expected))?;
        let degrees = if self.is_reversed && hemisphere.is_none() { -degrees } else { degrees };
        // Longitudes that count westward may run up to 360.
        let is_westward = self.axis == LONGITUDE && (self.is_reversed || hemisphere.is_some());
        Ok(if is_westward && (-360.0..-180.0).contains(&degrees) {
            degrees + 360.0
        } else {
            degrees
        })
    }

    /// The cells of a row as they would stand in one.
    fn joined(&self, row: &Row) -> String {
        let is_negative = row.cell(self.numbers[0]).starts_with('-');
        let has_seconds = self.numbers.get(2).is_some_and(|&column| !row.cell(column).is_empty());
        let word = |(place, column): (usize, usize)| {
            let cell = match row.cell(column) {
                "" if has_seconds => "0",
                cell if Some(column) == self.side => side_in(cell, self.axis).unwrap_or(cell),
                // Some files repeat the sign of the degrees.
                cell if place > 0 && is_negative => cell.trim_start_matches('-'),
                cell => cell,
            };
            // Beside a hemisphere, the `E` of an exponent would be the east.
            let number = cell.parse::<f64>().ok().filter(|_| cell.contains(['e', 'E']));
            number.map_or_else(|| cell.to_owned(), |number| number.to_string())
        };
        self.columns().enumerate().map(word).collect::<Vec<_>>().join(" ").trim_end().into()
    }
}
