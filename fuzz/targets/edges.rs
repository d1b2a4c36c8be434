#![no_main]

use geonetopt::io::{Hints, csv};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(list) = csv::read_edges(bytes, &Hints::new()) {
        assert_eq!(list.graph.node_count(), list.labels.len());
    }
});
