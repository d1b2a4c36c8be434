//! The library as a user sees it: code that is generic over all problems, and their files.

mod every_problem;
mod formats;
mod large;
mod pitfalls;
mod warm_starts;

use geonetopt::io::{AnyInstance, Visitor, json};

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Runs generic code on the sample of each problem.
fn for_each_sample(visitor: impl Visitor<Output = ()> + Copy) {
    assert_eq!(AnyInstance::NAMES.len(), 12);
    for name in AnyInstance::NAMES {
        json::read_any(read(&format!("samples/{name}.json"))).unwrap().visit(visitor);
    }
}

/// Defines a test whose body is generic over the problem, and runs on each sample.
macro_rules! sample_test {
    (fn $name:ident($instance:ident: &$problem:ident) $body:block) => {
        #[test]
        fn $name() {
            #[derive(Clone, Copy)]
            struct Test;

            impl geonetopt::io::Visitor for Test {
                type Output = ();

                fn visit<$problem: geonetopt::io::Drawable>(self, $instance: &$problem) $body
            }

            $crate::for_each_sample(Test);
        }
    };
}
use sample_test;
