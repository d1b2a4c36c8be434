#![no_main]

use geonetopt::io::{Drawable, Visitor, json};

struct RoundTrip;

impl Visitor for RoundTrip {
    type Output = ();

    fn visit<I: Drawable>(self, instance: &I) {
        assert_eq!(
            &json::read_instance::<I>(json::write_instance(instance).unwrap()).unwrap(),
            instance
        );
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    json::read_any(bytes).into_iter().for_each(|instance| instance.visit(RoundTrip));
});
