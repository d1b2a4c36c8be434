//! The further columns of a table, or properties of a feature, that say what a site or a node is.
//!
//! The readers keep them unjudged, because a column such as `role` may mean anything to a problem that does not use
//! it. A problem that does use them asks for its own, and then every value must be right and every column is
//! accounted for.

use std::collections::BTreeSet;

use crate::dataset::Item;
use crate::error::excerpt;
use crate::{Cause, Note, ReadError, lengths};

/// What spreadsheets, databases and people write for a value that they do not have.
const BLANKS: [&str; 13] =
    ["", "-", "--", "–", "?", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "unknown"];

/// A heading that is one slip from a known one of at least so many letters is taken for a mistake. Shorter ones
/// have too many neighbours that are words: `pole` and `host` are no slips for `role` and `cost`.
const DISTINCTIVE: usize = 7;

pub(crate) fn is_blank(cell: &str) -> bool {
    BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell))
}

/// What a column can say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Role,
    Cost,
    Penalty,
    MaxHeight,
    Standing,
    Required,
    Excluded,
    Optional,
}

/// The headings of the fields. The first for a field is the one that messages give.
const HEADINGS: [(&str, Field); 15] = [
    ("role", Field::Role),
    ("roles", Field::Role),
    ("cost", Field::Cost),
    ("costs", Field::Cost),
    ("site_cost", Field::Cost),
    ("site_costs", Field::Cost),
    ("penalty", Field::Penalty),
    ("penalties", Field::Penalty),
    ("max_height", Field::MaxHeight),
    ("maximum_height", Field::MaxHeight),
    ("standing", Field::Standing),
    ("standing_height", Field::Standing),
    ("required", Field::Required),
    ("excluded", Field::Excluded),
    ("optional", Field::Optional),
];

/// The letters and digits of a text, in lower case.
fn letters(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A heading's letters without its unit, and the metres in that unit. The unit is what stands in brackets, or a last
/// word that is a length. Without one the factor is 1, and for one that is no length it is `None`.
fn split_unit(heading: &str) -> (String, Option<f64>) {
    let metres = lengths::metres(heading);
    let last_word = || heading.rsplit_once(['_', ' ', '-']).filter(|_| metres.is_some());
    match heading.split_once(['(', '[']).or_else(last_word) {
        Some((stem, _)) => (letters(stem), metres),
        None => (letters(heading), Some(1.0)),
    }
}

impl Field {
    /// The field of a heading, and the factor for its numbers. A height in an unknown unit is no field.
    pub(crate) fn of(heading: &str) -> Option<(Self, f64)> {
        let (stem, metres) = split_unit(heading);
        let (_, field) = HEADINGS.into_iter().find(|(known, _)| letters(known) == stem)?;
        let is_length = matches!(field, Self::MaxHeight | Self::Standing);
        Some((field, if is_length { metres? } else { 1.0 }))
    }

    pub(crate) fn heading(self) -> &'static str {
        HEADINGS.into_iter().find(|(_, field)| *field == self).map_or("", |(heading, _)| heading)
    }
}

/// One item's value in such a column, which is not blank.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Attribute {
    field: Field,
    text: String,
    /// The value as its file writes numbers, and in metres if it is a length.
    number: Option<f64>,
}

impl Attribute {
    /// `None` if the text is blank.
    pub(crate) fn new(
        (field, factor): (Field, f64),
        text: &str,
        number: impl FnOnce(&str) -> Option<f64>,
    ) -> Option<Self> {
        let text = Some(text.trim()).filter(|text| !is_blank(text))?;
        Some(Self { field, text: excerpt(text), number: number(text).map(|value| value * factor) })
    }
}

impl Item {
    fn attribute(&self, field: Field) -> Result<Option<&Attribute>, ReadError> {
        let mut given = self.attributes.iter().filter(|attribute| attribute.field == field);
        match (given.next(), given.next()) {
            (_, Some(_)) => Err(Cause::RepeatedColumn(field.heading()).at(self.position)),
            (only, None) => Ok(only),
        }
    }

    /// The item's value for a field as `meaning` reads it, or an error that says what is `expected`.
    fn value<T>(
        &self,
        field: Field,
        expected: &'static str,
        meaning: impl Fn(&Attribute) -> Option<T>,
    ) -> Result<Option<T>, ReadError> {
        let read = |attribute: &Attribute| {
            meaning(attribute)
                .ok_or_else(|| Cause::unexpected(&attribute.text, expected).at(self.position))
        };
        self.attribute(field)?.map(read).transpose()
    }

    /// The item's cost or height in a field, unless it is blank.
    pub(crate) fn amount(
        &self,
        field: Field,
        expected: &'static str,
    ) -> Result<Option<f64>, ReadError> {
        let is_valid = |&number: &f64| geonetopt_geom_core::limits::check_length(number).is_ok();
        self.value(field, expected, |attribute| attribute.number.filter(is_valid))
    }

    /// The meaning of the item's word in a field, unless it is blank. Case does not count.
    pub(crate) fn word<T: Copy>(
        &self,
        field: Field,
        expected: &'static str,
        words: &[(&str, T)],
    ) -> Result<Option<T>, ReadError> {
        self.value(field, expected, |attribute| {
            let known = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(&attribute.text));
            known.map(|&(_, meaning)| meaning)
        })
    }
}

/// Those of a problem's `fields` that these items use as it means them. A column `role` is about something else if it
/// has words, and none is within one slip of the problem's `roles`.
pub(crate) fn fields_in_use<T>(
    fields: &[Field],
    items: &[Item],
    roles: &[(&str, T)],
) -> Vec<Field> {
    let spelt = |word: &str| letters(word).chars().collect::<Vec<char>>();
    let attributes = items.iter().flat_map(|item| &item.attributes);
    let mut words = attributes
        .filter(|attribute| attribute.field == Field::Role)
        .map(|attribute| spelt(&attribute.text))
        .peekable();
    let is_foreign = words.peek().is_some()
        && !words.any(|word| roles.iter().any(|role| is_one_slip(&word, &spelt(role.0))));
    fields.iter().copied().filter(|&field| field != Field::Role || !is_foreign).collect()
}

/// The headings of a file that give neither a position nor a label.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Further(BTreeSet<String>);

impl Further {
    pub(crate) fn add(&mut self, heading: &str) {
        self.0.insert(excerpt(heading));
    }

    /// Whether some heading is that of one of these fields, or one slip from it.
    pub(crate) fn resembles(&self, fields: &[Field]) -> bool {
        self.0.iter().filter_map(|heading| resembled(heading)).any(|field| fields.contains(&field))
    }

    /// Notes which columns a problem with these fields uses, and which it does not. Among the latter, those that
    /// resemble a field come first.
    ///
    /// # Errors
    ///
    /// If a heading can only be a mistake for one of the fields.
    pub(crate) fn account(&self, fields: &[Field]) -> Result<Vec<Note>, ReadError> {
        let is_used =
            |heading: &String| Field::of(heading).is_some_and(|(own, _)| fields.contains(&own));
        let (used, others): (Vec<String>, Vec<String>) = self.0.iter().cloned().partition(is_used);
        let mut unused = Vec::new();
        for heading in others {
            let meant = resembled(&heading).filter(|field| fields.contains(field));
            match meant.map(Field::heading) {
                Some(meant) if meant.len() >= DISTINCTIVE => {
                    return Err(Cause::Misspelt { found: heading, meant }.into());
                }
                _ => unused.push((meant.is_none(), heading)),
            }
        }
        unused.sort();
        let unused: Vec<String> = unused.into_iter().map(|(_, heading)| heading).collect();
        let used = (!used.is_empty()).then_some(Note::UsedColumns(used));
        Ok(used
            .into_iter()
            .chain((!unused.is_empty()).then_some(Note::UnusedColumns(unused)))
            .collect())
    }
}

/// The field whose heading is at most one slip from this one, whatever its unit.
pub(crate) fn resembled(heading: &str) -> Option<Field> {
    let stem: Vec<char> = split_unit(heading).0.chars().collect();
    let is_close = |known: &str| is_one_slip(&stem, &letters(known).chars().collect::<Vec<_>>());
    HEADINGS.into_iter().find(|(known, _)| is_close(known)).map(|(_, field)| field)
}

/// Whether two words differ by at most one letter that is added, dropped or changed, or by two that are swapped.
fn is_one_slip(a: &[char], b: &[char]) -> bool {
    let start = a.iter().zip(b).take_while(|(x, y)| x == y).count();
    let (a, b) = (&a[start..], &b[start..]);
    let end = a.iter().rev().zip(b.iter().rev()).take_while(|(x, y)| x == y).count();
    match (&a[..a.len() - end], &b[..b.len() - end]) {
        ([] | [_], [] | [_]) => true,
        ([p, q], [r, s]) => p == s && q == r,
        _ => false,
    }
}
