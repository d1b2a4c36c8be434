//! Instances and answers as JSON. Numbers survive a round trip bit for bit, and unknown fields are
//! refused. `docs/formats.md` in the repository lists the fields.
//!
//! ```
//! use geonetopt::io::json;
//! use geonetopt::prelude::*;
//!
//! let network: Broadcast = json::read_instance(r#"{"points": [[0, 0], [3, 4]], "range": 5}"#)?;
//! let stored = json::write_outcome(&network.solve()?)?;
//! let report = network.verify(&json::read_outcome(&stored)?)?;
//! assert_eq!(report.objective(), 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use geonetopt_api::wire::{Stored, Version};
use geonetopt_api::{InputError, Outcome};
use serde::{Deserialize, Deserializer, Serialize};

use crate::{AnyInstance, Hints, ReadError, text};

/// Why JSON could not be read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum JsonError {
    /// The text is not JSON, or a field is unknown, missing, repeated or of the wrong type.
    #[error("{item}{}{message}", if item.is_empty() { "" } else { ": " })]
    #[non_exhaustive]
    Format {
        /// The path to the item, such as `points[3]`. Empty for the document as a whole.
        item: String,
        /// The line, counted from 1.
        line: usize,
        /// The cause, with line and column.
        message: String,
    },
    /// The file is too large, or no text.
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    /// `problem` names no problem, or one whose feature is not enabled.
    #[error("problem: `{0}` is not one of {names}", names = AnyInstance::NAMES.join(", "))]
    UnknownProblem(String),
    /// The instance is well formed but not valid.
    #[error(transparent)]
    Invalid(#[from] InputError),
}

impl JsonError {
    fn at(path: &str, error: &serde_json::Error) -> Self {
        let item = path.trim_end_matches(['.', '?']).to_owned();
        Self::Format { item, line: error.line(), message: error.to_string() }
    }
}

/// Something to read from a whole document.
trait Document: Sized {
    fn read<'de, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error>;
}

/// The fields that say how to read the rest.
#[derive(Deserialize)]
#[serde(expecting = "an object with a `problem`")]
struct Header {
    #[serde(default, rename = "version")]
    _version: Version,
    problem: String,
}

impl Document for Header {
    fn read<'de, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::deserialize(input)
    }
}

impl<I: Stored> Document for Result<I, InputError> {
    fn read<'de, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        I::decode(input)
    }
}

impl<I: Stored> Document for Outcome<I> {
    fn read<'de, D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::deserialize(input)
    }
}

fn parse<T: Document>(bytes: &[u8]) -> Result<T, JsonError> {
    let (text, _) = text::decode(bytes, &Hints::new())?;
    let text = text.as_bytes();
    let mut input = serde_json::Deserializer::from_slice(text);
    T::read(&mut input).and_then(|value| input.end().map(|()| value)).map_err(|error| {
        // Tracking the path slows reading down, so it is done only to explain a failure.
        let (mut input, mut track) =
            (serde_json::Deserializer::from_slice(text), serde_path_to_error::Track::new());
        let tracked = serde_path_to_error::Deserializer::new(&mut input, &mut track);
        // Inside a field that `T` skips, only a reader of any value knows the path.
        if error.is_data() {
            drop(T::read(tracked));
        } else {
            drop(serde_json::Value::deserialize(tracked));
        }
        JsonError::at(&track.path().to_string(), &error)
    })
}

fn write(value: &impl Serialize) -> Result<String, JsonError> {
    serde_json::to_string(value).map_err(|error| JsonError::at("", &error))
}

/// Reads and validates an instance of a known problem. Its `problem` field may be absent.
///
/// # Errors
///
/// Names the item that is malformed or invalid.
pub fn read_instance<I: Stored>(text: impl AsRef<[u8]>) -> Result<I, JsonError> {
    Ok(parse::<Result<I, InputError>>(text.as_ref())??)
}

/// Reads and validates an instance of the problem that its `problem` field names.
///
/// # Errors
///
/// Names the item that is malformed or invalid.
pub fn read_any(text: impl AsRef<[u8]>) -> Result<AnyInstance, JsonError> {
    AnyInstance::from_json(&parse::<Header>(text.as_ref())?.problem, text.as_ref())
}

/// Reads an answer. Nothing in it is trusted until it has been
/// [verified](geonetopt_api::Instance::verify).
///
/// # Errors
///
/// Names the item that is malformed.
pub fn read_outcome<I: Stored>(text: impl AsRef<[u8]>) -> Result<Outcome<I>, JsonError> {
    parse(text.as_ref())
}

/// Writes an instance, on one line.
///
/// # Errors
///
/// Never for a built-in problem.
pub fn write_instance(instance: &impl Stored) -> Result<String, JsonError> {
    write(instance)
}

/// Writes an answer, on one line.
///
/// # Errors
///
/// Never for a built-in problem.
pub fn write_outcome<I: Stored>(outcome: &Outcome<I>) -> Result<String, JsonError> {
    write(outcome)
}
