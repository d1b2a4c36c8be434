use geonetopt::Fault;
use geonetopt::io::json::{self, JsonError};
use geonetopt::prelude::*;

use crate::{read, sample_test};

sample_test! {
    fn instances_and_answers_survive_a_round_trip(instance: &I) {
        assert_eq!(&json::read_instance::<I>(json::write_instance(instance).unwrap()).unwrap(), instance);
        let outcome = instance.solve().unwrap();
        assert_eq!(json::read_outcome::<I>(json::write_outcome(&outcome).unwrap()).unwrap(), outcome);
    }
}

sample_test! {
    // Never rewrite these files: they stand for what users have stored.
    fn answers_of_version_1_still_verify(instance: &I) {
        let text = read(&format!("tests/version-1/{}.json", I::NAME));
        let outcome = json::read_outcome::<I>(&text).unwrap();
        assert!(instance.verify(&outcome).unwrap().bound() > 0.0);
        assert_eq!(json::write_outcome(&outcome).unwrap(), text.trim_end());
    }
}

/// Instances and answers with the optional fields and the further kinds of witness. Never rewrite them.
#[test]
fn pairs_of_version_1_still_verify() {
    struct Check<'a>(&'a str);

    impl geonetopt::io::Visitor for Check<'_> {
        type Output = ();

        fn visit<I: geonetopt::Stored>(self, instance: &I) {
            let outcome = json::read_outcome::<I>(self.0).unwrap();
            assert!(instance.verify(&outcome).unwrap().bound() > 0.0);
            assert_eq!(json::write_outcome(&outcome).unwrap(), self.0);
        }
    }

    let text = read("tests/version-1/pairs.jsonl");
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines.len(), 8);
    for [instance, answer] in lines.as_chunks().0 {
        json::read_any(instance).unwrap().visit(Check(answer));
    }
}

#[test]
fn an_infeasible_answer_survives_a_round_trip() {
    let network = Broadcast::new([[0.0, 0.0], [117.633_311_394_000_17, 0.0]], 1.0).unwrap();
    let text = json::write_outcome(&network.solve().unwrap()).unwrap();
    assert!(text.contains(
        r#""status":"infeasible","stop":null,"objective":null,"bound":null,"solution":null"#
    ));
    // The checker refuses a least range that is off by one bit.
    assert_eq!(
        network.verify(&json::read_outcome(&text).unwrap()).unwrap().status(),
        Status::Infeasible
    );
    assert!(
        json::read_outcome::<Broadcast>(
            text.replace(r#""status":"infeasible""#, r#""status":"optimal""#)
        )
        .is_err()
    );
    assert!(
        json::read_outcome::<Towers>(&text)
            .unwrap_err()
            .to_string()
            .contains("expected problem `towers`")
    );
}

#[test]
fn bad_input_names_the_item_and_the_cause() {
    for (fields, expected) in [
        (
            r#""broadcast", "points": [[0, 0], [NaN, 1]], "range": 1"#,
            "points[1][0]: expected value",
        ),
        (
            r#""broadcast", "points": [[0, 0], [1e999, 1]], "range": 1"#,
            "points[1][0]: number out of range",
        ),
        (r#""broadcast", "points": [[0, 0, 0]], "range": 1"#, "points[0]"),
        (r#""broadcast", "points": [[0]], "range": 1"#, "points[0]"),
        (r#""broadcast", "points": [], "range": -1"#, "range: -1 is negative"),
        (r#""broadcast", "points": [], "range": 1, "range": 2"#, "duplicate field `range`"),
        (r#""broadcast", "points": [], "range": 1, "sorce": 0"#, "sorce: unknown field `sorce`"),
        (
            r#""broadcast", "points": [[0, 0]], "range": 1, "source": 1"#,
            "source: index 1 is out of range",
        ),
        (r#""broadcast", "points": [[0, 0]], "range": 1, "source": -1"#, "source: invalid value"),
        (r#""broadcast", "points": [[0, 0]]"#, "points: needs a `range`"),
        (
            r#""broadcast", "graph": {"nodes": 2, "edges": [[0, 2]]}"#,
            "edges[0]: index 2 is out of range",
        ),
        (
            r#""broadcast", "graph": {"nodes": 9999999999, "edges": []}"#,
            "nodes: 9999999999 exceeds the limit",
        ),
        (r#""broadcast", "version": 2, "novelty": 1"#, "version: unknown format version 2"),
        (r#""sum_of_radii", "points": [[0]], "k": 0"#, "k: must be greater than zero"),
        (
            r#""sum_of_radii", "points": [[0]], "k": 1, "metric": "l3""#,
            "metric: unknown variant `l3`",
        ),
        (
            r#""longest_tree", "regions": [{"type": "points", "points": []}]"#,
            "regions[0].points: has 0 entries",
        ),
        (
            r#""longest_tree", "regions": [{"type": "point", "at": [0], "r": 1}]"#,
            "regions[0]: unknown field `r`",
        ),
        (
            r#""terrain_towers", "terrain": [[1, 0], [0, 0]], "sites": []"#,
            "terrain[1].x: 0 does not exceed",
        ),
        (r#""barrier", "disks": []"#, "missing field `points`"),
        (r#""tsp""#, "problem: `tsp` is not one of broadcast, "),
    ] {
        let message =
            json::read_any(format!(r#"{{"problem": {fields}}}"#)).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
    assert!(
        json::read_any("{} {}").is_err()
            && json::read_any("").is_err()
            && json::read_any("[".repeat(99_999)).is_err()
    );
}

#[test]
fn validation_stays_typed_and_cannot_be_bypassed() {
    let text = "\u{feff}{\"points\": [], \"range\": -1}";
    let Err(JsonError::Invalid(error)) = json::read_instance::<Broadcast>(text) else {
        panic!("the range is negative")
    };
    assert_eq!((error.item().field(), error.fault()), ("range", &Fault::Negative(-1.0)));
    assert!(serde_json::from_str::<Broadcast>(&text[3..]).is_err());
}
