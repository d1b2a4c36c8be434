#![no_main]

use geonetopt::io::{Units, esri};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for map in
        [Units::Planar, Units::Degrees].into_iter().flat_map(|units| esri::read_grid(bytes, units))
    {
        assert!(map.grid().elevation(map.grid().origin()).ok().is_none_or(f64::is_finite));
    }
});
