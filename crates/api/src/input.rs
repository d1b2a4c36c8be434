//! Errors in what a caller passes in.

use std::fmt;

/// Input that was refused: which item, and why.
///
/// ```
/// use geonetopt::Fault;
///
/// let error = Fault::Negative(-2.0).at("radius").inside("disks", 7);
/// assert_eq!(error.to_string(), "disks[7].radius: -2 is negative");
/// assert_eq!((error.item().field(), error.item().index()), ("disks", Some(7)));
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{item}: {fault}")]
pub struct InputError {
    item: Item,
    fault: Fault,
}

impl InputError {
    /// Where the fault is.
    pub fn item(&self) -> &Item {
        &self.item
    }

    /// What is wrong.
    pub fn fault(&self) -> &Fault {
        &self.fault
    }

    /// The same error, located within element `index` of the list `field`.
    #[must_use]
    pub fn inside(mut self, field: &'static str, index: usize) -> Self {
        let outer = std::mem::replace(&mut self.item.outermost, Step(field, Some(index)));
        self.item.rest.insert(0, outer);
        self
    }
}

/// The path to a piece of input, in the field names of the JSON format: `regions[2].radius`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    outermost: Step,
    rest: Vec<Step>,
}

/// A field and a position in it. The field is empty for a list within a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Step(&'static str, Option<usize>);

impl Item {
    /// The outermost field: `regions` in `regions[2].radius`.
    pub fn field(&self) -> &str {
        self.outermost.0
    }

    /// The position in the outermost field, if that is a list: 2 in `regions[2].radius`.
    pub fn index(&self) -> Option<usize> {
        self.outermost.1
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (depth, Step(field, index)) in
            [&self.outermost].into_iter().chain(&self.rest).enumerate()
        {
            let dot = if depth == 0 || field.is_empty() { "" } else { "." };
            write!(f, "{dot}{field}")?;
            if let Some(index) = index {
                write!(f, "[{index}]")?;
            }
        }
        Ok(())
    }
}

/// The cause of an [`InputError`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// NaN or an infinity.
    #[error("{0} is not a finite number")]
    NotFinite(f64),
    /// Below zero.
    #[error("{0} is negative")]
    Negative(f64),
    /// Zero where a positive value is needed.
    #[error("must be greater than zero")]
    Zero,
    /// Too large, or too near zero, for exact arithmetic.
    #[error("{value:e} is neither zero nor of a magnitude from {least:e} to {most:e}")]
    Magnitude {
        /// The number given.
        value: f64,
        /// The least magnitude accepted, other than zero.
        least: f64,
        /// The greatest magnitude accepted.
        most: f64,
    },
    /// Outside a closed interval.
    #[error("{value} is outside {least} to {most}")]
    OutOfRange {
        /// The number given.
        value: f64,
        /// The interval's lower end.
        least: f64,
        /// The interval's upper end.
        most: f64,
    },
    /// An index past the end of its list.
    #[error("index {index} is out of range for {count} items")]
    Index {
        /// The index given.
        index: usize,
        /// The length of the list.
        count: usize,
    },
    /// An index that a set lists twice.
    #[error("index {0} is repeated")]
    Repeated(usize),
    /// A list, or a point, of the wrong length.
    #[error("has {found} entries where {expected} are expected")]
    Length {
        /// The length needed.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// A list that is too short, such as an empty region.
    #[error("has {found} entries and needs at least {least}")]
    TooFew {
        /// The least length accepted.
        least: usize,
        /// The length given.
        found: usize,
    },
    /// A list or a count past a size limit.
    #[error("{found} exceeds the limit of {most}")]
    TooMany {
        /// The greatest size accepted.
        most: usize,
        /// The size given.
        found: usize,
    },
    /// A value that must exceed the one before it, such as the x of a terrain vertex.
    #[error("{value} does not exceed the preceding {previous}")]
    NotIncreasing {
        /// The number given.
        value: f64,
        /// The number before it.
        previous: f64,
    },
    /// A value that the rest of the input fixes, such as one half of a symmetric matrix.
    #[error("is {found} where {expected} is expected")]
    Mismatch {
        /// The number needed.
        expected: f64,
        /// The number given.
        found: f64,
    },
    /// A place on a grid whose ground depends on a cell without data.
    #[error("needs row {row}, column {column}, which has no data")]
    NoData {
        /// The cell's row, from 0.
        row: usize,
        /// The cell's column, from 0.
        column: usize,
    },
    /// Something else, described here, must be given too.
    #[error("needs {0}")]
    Needs(&'static str),
    /// The field named here is given too, and the two exclude each other.
    #[error("cannot be combined with `{0}`")]
    Conflicts(&'static str),
}

impl Fault {
    /// Locates the fault in a field.
    pub fn at(self, field: &'static str) -> InputError {
        self.located(Step(field, None))
    }

    /// Locates the fault in element `index` of the list `field`.
    pub fn at_index(self, field: &'static str, index: usize) -> InputError {
        self.located(Step(field, Some(index)))
    }

    fn located(self, outermost: Step) -> InputError {
        InputError { item: Item { outermost, rest: Vec::new() }, fault: self }
    }
}
