#![no_main]

use geonetopt::io::{Hints, csv};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    csv::read(bytes, &Hints::new()).into_iter().for_each(geonetopt_fuzz::use_dataset);
});
