//! Every solver's answer verifies, can be drawn, and brackets the same optimum as the others'.

#![no_main]

use geonetopt::io::{Drawable, Figure, Visitor, json, svg};
use geonetopt::{Options, SolveError};
use libfuzzer_sys::arbitrary::Unstructured;

struct SolveAll(Options);

impl Visitor for SolveAll {
    type Output = ();

    fn visit<I: Drawable>(self, instance: &I) {
        let (mut low, mut high) = (0.0_f64, f64::INFINITY);
        for solver in I::SOLVERS {
            let outcome = match solver.solve(instance, &self.0) {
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
    if let (Ok(power), Ok(text)) = (bytes.int_in_range(0..=41), geonetopt_fuzz::instance(bytes)) {
        let options = Options::new().with_work_budget(1 << (power / 2));
        let options = if power % 2 == 1 { options.with_proof() } else { options };
        json::read_any(text)
            .into_iter()
            .for_each(|instance| instance.visit(SolveAll(options.clone())));
    }
});
