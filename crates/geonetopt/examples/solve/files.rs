//! Reading a file of any format.

use std::error::Error;
use std::io::{Read, Write};
use std::path::Path;

use geonetopt::geom::Metric;
use geonetopt::io::csv::EdgeList;
use geonetopt::io::tsplib::{self, Tsplib};
use geonetopt::io::{AnyInstance, Cause, Dataset, Hints, MAX_BYTES, ReadError, csv, geojson, json};

use crate::arguments::Format;

pub(crate) type Fallible<T> = Result<T, Box<dyn Error>>;

/// What a file holds.
pub(crate) enum Contents {
    Instance(Box<AnyInstance>),
    Places(Dataset, Metric),
    Distances(Vec<Vec<f64>>),
    Edges(EdgeList),
    /// Its units are known only with its sites.
    Grid(Vec<u8>),
}

/// Says which file an error is about, and which flag settles it.
pub(crate) fn about(path: &Path, error: impl Into<Box<dyn Error>>) -> Box<dyn Error> {
    let error = error.into();
    let flag = match error.downcast_ref().map(ReadError::cause) {
        Some(Cause::AmbiguousColumns(_)) => " (see --columns)",
        Some(Cause::AmbiguousNumber(_)) => " (see --decimal)",
        Some(Cause::NotOnEarth { .. }) => " (see --columns and --coordinates)",
        Some(Cause::TooWide { .. }) => " (see --max-distortion)",
        _ => "",
    };
    format!("{}: {error}{flag}", path.display()).into()
}

pub(crate) fn bytes(path: &Path) -> Fallible<Vec<u8>> {
    let read = || -> Fallible<Vec<u8>> {
        let (file, mut bytes) = (std::fs::File::open(path)?, Vec::new());
        if file.metadata()?.len() > MAX_BYTES as u64 {
            return Err(ReadError::from(Cause::TooLarge).into());
        }
        file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().map_err(|error| about(path, error))
}

pub(crate) fn read(path: &Path, format: Option<Format>, hints: &Hints) -> Fallible<Contents> {
    let bytes = bytes(path)?;
    let parse = || -> Fallible<Contents> {
        Ok(match format.unwrap_or_else(|| guess(path, &bytes)) {
            Format::Json => Contents::Instance(Box::new(json::read_any(bytes)?)),
            Format::Csv => Contents::Places(csv::read(bytes, hints)?, Metric::L2),
            Format::Geojson => Contents::Places(geojson::read(bytes, hints)?, Metric::L2),
            Format::Edges => Contents::Edges(csv::read_edges(bytes, hints)?),
            Format::Esri => Contents::Grid(bytes),
            Format::Tsplib => match tsplib::read(bytes, hints)? {
                Tsplib::Coordinates(data, metric) => Contents::Places(data, metric),
                Tsplib::Distances(rows) => Contents::Distances(rows),
                _ => return Err("this kind of TSPLIB file is not supported".into()),
            },
        })
    };
    let contents = parse().map_err(|error| about(path, error))?;
    if let Contents::Places(data, _) = &contents {
        for note in data.notes() {
            let _ = writeln!(std::io::stderr(), "note: {}: {note}", path.display());
        }
    }
    Ok(contents)
}

fn guess(path: &Path, bytes: &[u8]) -> Format {
    // Letters and signs alone read the same in every usual encoding.
    let plain = |bytes: &[u8]| -> String {
        bytes
            .iter()
            .filter(|byte| byte.is_ascii_graphic())
            .map(|&b| char::from(b.to_ascii_lowercase()))
            .collect()
    };
    let start = plain(&bytes[..bytes.len().min(8192)]);
    let has = |words: &[&str]| words.iter().any(|word| start.contains(word));
    let extension =
        path.extension().map(|text| text.to_string_lossy().to_lowercase()).unwrap_or_default();
    match extension.as_str() {
        "geojson" => Format::Geojson,
        "tsp" | "vrp" => Format::Tsplib,
        "edges" | "edgelist" => Format::Edges,
        _ if start.starts_with('{') && has(&["\"features\":", "\"coordinates\":"]) => {
            Format::Geojson
        }
        _ if start.starts_with('{') || extension == "json" => Format::Json,
        _ if has(&["node_coord_section", "edge_weight_section"]) => Format::Tsplib,
        _ if has(&["ncols"]) && has(&["nrows"]) => Format::Esri,
        _ if ["source,target", "sourcetarget", "from,to"]
            .iter()
            .any(|ends| start.starts_with(ends)) =>
        {
            Format::Edges
        }
        _ => Format::Csv,
    }
}
