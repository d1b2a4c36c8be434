//! Tests of proofs as the last line of defence.

use fastrand::Rng;
use geonetopt_api::wire::Stored;
use geonetopt_api::{Options, Outcome, Status};
use serde_json::{Value, json};

/// Solves an instance with a proof, and has the checker confirm all of the outcome after a trip through JSON.
///
/// # Panics
///
/// If the outcome is neither optimal nor infeasible, or a part of it is not confirmed.
pub fn proved<I: Stored>(instance: &I) -> Outcome<I> {
    let outcome = instance.solve_with(&Options::new().with_proof());
    let outcome = outcome.unwrap_or_else(|error| panic!("{error}\non {instance:?}"));
    let stored: Outcome<I> =
        serde_json::from_value(json!(outcome)).expect("an outcome can be read back");
    match instance.verify_strict(&stored) {
        Ok(report) if report.status() != Status::Feasible => stored,
        other => {
            panic!("{outcome}, stopped by {:?}, gives {other:?}\non {instance:?}", outcome.stop())
        }
    }
}

/// Up to `count` altered copies of a witness. Each has one to three changes somewhere: an item of a list is
/// dropped, repeated or swapped with another, or a number is changed. Pass them to
/// [`Bracket::admit`](crate::Bracket::admit).
///
/// # Panics
///
/// If the witness cannot be stored.
pub fn forgeries<I: Stored>(witness: &I::Witness, count: usize, rng: &mut Rng) -> Vec<I::Witness> {
    let honest = serde_json::to_value(witness).expect("a witness can be stored");
    let forge = |_| {
        let mut forged = honest.clone();
        (0..rng.usize(1..=3)).for_each(|_| alter(&mut forged, rng));
        serde_json::from_value(forged).ok()
    };
    (0..count).filter_map(forge).collect()
}

fn alter(mut value: &mut Value, rng: &mut Rng) {
    loop {
        value = match value {
            Value::Array(list) if !list.is_empty() => {
                let [place, other] = [(); 2].map(|()| rng.usize(..list.len()));
                match rng.u8(..12) {
                    0 => return drop(list.remove(place)),
                    1 => return list.insert(other, list[place].clone()),
                    2 => return list.swap(place, other),
                    _ => &mut list[place],
                }
            }
            Value::Object(fields) => {
                let field = fields.iter_mut().filter(|(_, value)| !value.is_string());
                let Some((_, field)) = rng.choice(field.collect::<Vec<_>>()) else { return };
                field
            }
            Value::Number(number) => {
                let forged = match (number.as_u64(), number.as_f64().unwrap_or(0.0)) {
                    (Some(old), _) => json!(rng.choice([
                        0,
                        old + 1,
                        old.saturating_sub(1),
                        old / 2,
                        u32::MAX.into()
                    ])),
                    (_, old) => json!(rng.choice([
                        0.0,
                        -old,
                        2.0 * old,
                        old / 2.0,
                        old + 1.0,
                        1e-300,
                        1e17,
                        1e308
                    ])),
                };
                *number = forged.as_number().map_or_else(|| 0.into(), Clone::clone);
                return;
            }
            Value::Bool(flag) => return *flag = !*flag,
            _ => return,
        };
    }
}
