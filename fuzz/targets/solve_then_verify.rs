//! Every solver's answer verifies, can be drawn, and brackets the same optimum as the others'.

#![no_main]

use geonetopt::io::{Drawable, Figure, Visitor, json, svg};
use geonetopt::{Options, SolveError};
use libfuzzer_sys::arbitrary::Unstructured;

struct SolveAll(u64);

impl Visitor for SolveAll {
    type Output = ();

    fn visit<I: Drawable>(self, instance: &I) {
        let (mut low, mut high) = (0.0_f64, f64::INFINITY);
        for solver in I::SOLVERS {
            let outcome = match solver.solve(instance, &Options::new().with_work_budget(self.0)) {
                Err(SolveError::NotApplicable { .. } | SolveError::Stopped(_)) => continue,
                result => result
                    .unwrap_or_else(|error| panic!("{}: {error}\n{instance:?}", solver.name())),
            };
            instance.verify(&outcome).unwrap();
            assert_eq!(
                json::read_outcome::<I>(json::write_outcome(&outcome).unwrap()).unwrap(),
                outcome
            );
            assert!(!svg::write(&Figure::new(instance, &outcome).unwrap()).contains("NaN"));
            low = low.max(outcome.objective().min(outcome.bound()));
            high = high.min(outcome.objective().max(outcome.bound()));
        }
        assert!(low <= high * (1.0 + 1e-12), "{low} is above {high}\n{instance:?}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Unstructured::new(bytes);
    if let (Ok(power), Ok(text)) = (bytes.int_in_range(0..=20), geonetopt_fuzz::instance(bytes)) {
        json::read_any(text).into_iter().for_each(|instance| instance.visit(SolveAll(1 << power)));
    }
});
