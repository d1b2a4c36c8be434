#![no_main]

use geonetopt::io::Hints;
use geonetopt::io::tsplib::{self, Tsplib};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match tsplib::read(bytes, &Hints::new()) {
    Ok(Tsplib::Coordinates(data, _)) => geonetopt_fuzz::use_dataset(data),
    Ok(Tsplib::Distances(rows)) => assert!(rows.iter().all(|row| row.len() == rows.len())),
    _ => {}
});
