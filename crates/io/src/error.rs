//! Why a data file was refused.

use std::fmt;

use geonetopt_api::InputError;

/// The largest file that a reader takes, before and after decompression.
pub const MAX_BYTES: usize = 1 << 30;

/// Where in a file something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// A line, counted from 1.
    Line(usize),
    /// A feature of a GeoJSON file, counted from 0.
    Feature(usize),
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Feature(feature) => write!(f, "features[{feature}]"),
        }
    }
}

/// A data file that was refused: where, and why.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{cause}", position.map(|position| format!("{position}: ")).unwrap_or_default())]
pub struct ReadError {
    position: Option<Position>,
    cause: Cause,
}

impl ReadError {
    /// Where the fault is, unless it lies with the file as a whole.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// What is wrong.
    pub fn cause(&self) -> &Cause {
        &self.cause
    }
}

/// The cause of a [`ReadError`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The file has more than [`MAX_BYTES`].
    #[error("the file has more than {MAX_BYTES} bytes")]
    TooLarge,
    /// The file is no text, or not in the encoding that it or the caller names.
    #[error("the file is not {0} text; save a spreadsheet as CSV first")]
    NotText(&'static str),
    /// No encoding has this name.
    #[error("`{0}` is no known encoding")]
    UnknownEncoding(String),
    /// The file is not JSON or XML, its compression is broken, or a geometry has the wrong form.
    #[error("{0}")]
    Syntax(String),
    /// Something that the format needs is not there.
    #[error("{0} is missing")]
    Missing(&'static str),
    /// A word or a cell is not what its place calls for.
    #[error("`{found}` is not {expected}")]
    Unexpected {
        /// The word, or its start.
        found: String,
        /// What should be there.
        expected: &'static str,
    },
    /// There are more or fewer of something than the rest of the file says.
    #[error("{found} {what} where {expected} are expected")]
    Count {
        /// What is counted.
        what: &'static str,
        /// The number that the file leads to expect.
        expected: usize,
        /// The number that there are.
        found: usize,
    },
    /// It is not clear which columns are the coordinates. See [`Hints::with_columns`](crate::Hints::with_columns).
    #[error("the coordinates could be any of the columns {}; name the two to use", .0.join(", "))]
    AmbiguousColumns(Vec<String>),
    /// A mark could start the decimals or group the thousands. See
    /// [`Hints::with_decimal_mark`](crate::Hints::with_decimal_mark).
    #[error("`{0}` may have a decimal mark or a thousands separator; say which mark is decimal")]
    AmbiguousNumber(String),
    /// A longitude and a latitude that are no place on earth.
    #[error(
        "longitude {longitude} and latitude {latitude} are out of range; {}",
        if longitude.abs() <= 90.0 && latitude.abs() <= 360.0 { "the two may be swapped" } else { "they may be planar" }
    )]
    NotOnEarth {
        /// The longitude as read.
        longitude: f64,
        /// The latitude as read.
        latitude: f64,
    },
    /// The places spread too far for a projection within the [`Distortion`](crate::Distortion) allowed.
    #[error(
        "the places spread so far that a projection would change lengths by up to {:.1}%, and only {}% is allowed",
        100.0 * .distortion, 100.0 * .allowed
    )]
    TooWide {
        /// The greatest relative error of a length.
        distortion: f64,
        /// The greatest that is allowed.
        allowed: f64,
    },
    /// The name or the definition of a coordinate system is not understood.
    #[error("`{0}` is no known coordinate system for maps")]
    UnknownCrs(String),
    /// Places cannot be brought from one coordinate system into another.
    #[error("there is no conversion from {from} to {to}")]
    NoConversion {
        /// The name of the system that the places are in.
        from: String,
        /// The name of the system that is needed.
        to: String,
    },
    /// A place lies outside the part of the earth that a coordinate system covers.
    #[error("({x}, {y}) is outside the area of {system}")]
    OutsideCrs {
        /// The first coordinate as given.
        x: f64,
        /// The second coordinate as given.
        y: f64,
        /// The name of the system.
        system: String,
    },
    /// [Columns are named](crate::Hints::with_columns) for a file that is no table.
    #[error("columns are named, but the file is no table")]
    NoColumns,
    /// An elevation file, or the window on some, has too many cells.
    #[error("{columns} by {rows} cells are more than the limit of {most}")]
    TooManyCells {
        /// The number of columns.
        columns: usize,
        /// The number of rows.
        rows: usize,
        /// The most cells that are accepted.
        most: usize,
    },
    /// An elevation grid is taken as planar, but its corners and its tiny cells are those of one in degrees.
    #[error("the grid looks like one in degrees, and its cells are too small to be in metres")]
    GridInDegrees,
    /// Two elevation files do not form one surface.
    #[error("the tiles {} and {} have different {what}", names[0], names[1])]
    TilesDiffer {
        /// The names of the two.
        names: [String; 2],
        /// What differs.
        what: &'static str,
    },
    /// One of several elevation files is refused.
    #[error("in {name}: {error}")]
    InTile {
        /// Its name.
        name: String,
        /// Why it is refused.
        error: Box<ReadError>,
    },
    /// A heading is no known one, but too close to one to mean something else.
    #[error(
        "the column `{found}` is not understood; call it `{meant}` if that is meant, and else something less like it"
    )]
    Misspelt {
        /// The heading.
        found: String,
        /// The known heading that it resembles.
        meant: &'static str,
    },
    /// Several columns or properties give the value with this name.
    #[error("more than one column gives the {0}")]
    RepeatedColumn(&'static str),
    /// A number or a size is outside the library's limits.
    #[error(transparent)]
    Invalid(InputError),
}

impl Cause {
    pub(crate) fn unexpected(found: &str, expected: &'static str) -> Self {
        Self::Unexpected { found: excerpt(found), expected }
    }

    pub(crate) fn at(self, position: Position) -> ReadError {
        ReadError { position: Some(position), cause: self }
    }

    pub(crate) fn on_line(self, line: usize) -> ReadError {
        self.at(Position::Line(line))
    }
}

impl From<Cause> for ReadError {
    fn from(cause: Cause) -> Self {
        Self { position: None, cause }
    }
}

impl From<InputError> for ReadError {
    fn from(error: InputError) -> Self {
        Cause::Invalid(error).into()
    }
}

/// The start of a user's text, fit to stand in a message.
pub(crate) fn excerpt(text: &str) -> String {
    text.chars().take(40).map(|letter| if letter.is_control() { ' ' } else { letter }).collect()
}
