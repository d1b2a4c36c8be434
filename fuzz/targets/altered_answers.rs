//! Whatever is changed in a solution or a certificate, be it a witness or a proof, the checker confirms nothing false.

#![no_main]

use geonetopt::io::{Drawable, Visitor, json};
use geonetopt::{Certificate, Options, Sense};
use libfuzzer_sys::arbitrary::{Result, Unstructured};
use serde_json::{Value, json};

/// Changes one number or one list somewhere in a value.
fn alter(root: &mut Value, bytes: &mut Unstructured) -> Result<()> {
    let mut path = String::new();
    while let Some(value) = root.pointer_mut(&path) {
        match (value, bytes.int_in_range(0..=11)?) {
            (Value::Array(list), kind) => {
                let place = bytes.choose_index(list.len())?;
                match kind {
                    0 => _ = list.remove(place),
                    1 => list.push(list[place].clone()),
                    2 => {
                        let other = bytes.choose_index(list.len())?;
                        list.swap(place, other);
                    }
                    _ => {
                        path += &format!("/{place}");
                        continue;
                    }
                }
            }
            (Value::Object(fields), _) => {
                path += &format!("/{}", bytes.choose_iter(fields.keys())?);
                continue;
            }
            (number, _) if number.is_f64() => {
                let old = number.as_f64().unwrap_or(0.0);
                let reals =
                    [0.0, -old, old * 2.0, old / 2.0, old.next_down(), old + 1.0, 1e60, 1e300];
                *number = json!(bytes.choose(&reals)?);
            }
            (other, 0) => *other = json!(bytes.arbitrary::<u64>()?),
            (other, _) => *other = json!(bytes.int_in_range(0..=20_u8)?),
        }
        break;
    }
    Ok(())
}

struct Forge<'a, 'b>(&'a mut Unstructured<'b>);

impl Visitor for Forge<'_, '_> {
    type Output = ();

    fn visit<I: Drawable>(self, instance: &I) {
        let options = Options::new().with_work_budget(400_000);
        let options = if self.0.ratio(3, 4) == Ok(true) { options.with_proof() } else { options };
        let Ok(honest) = instance.solve_with(&options) else { return };
        let (objective, bound) = (honest.objective(), honest.bound());
        let (low, high) =
            (objective.min(bound) * (1.0 - 1e-12), objective.max(bound) * (1.0 + 1e-12));
        let is_minimum = I::SENSE == Sense::Minimize;
        let mut answer = serde_json::to_value(&honest).unwrap();
        for _ in 0..6 {
            let Ok(part) = self.0.choose(&["solution", "certificate", "certificate"]) else {
                return;
            };
            let _ = alter(&mut answer[*part], self.0);
            let Ok(forged) = json::read_outcome::<I>(answer.to_string()) else { continue };
            let _ = instance.verify(&forged);
            if let Some(Ok(value)) = forged.solution().map(|solution| instance.evaluate(solution)) {
                assert!(
                    if is_minimum { value >= low } else { value <= high },
                    "{answer}\n{instance:?}"
                );
            }
            let by_reason = forged.infeasibility().map(|reason| reason.check(instance));
            if let Some(Ok(proved)) =
                forged.witness().map(|witness| witness.check(instance)).or(by_reason)
            {
                assert!(
                    if is_minimum { proved <= high } else { proved >= low },
                    "{answer}\n{instance:?}"
                );
            }
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Unstructured::new(bytes);
    if let Ok(Ok(instance)) = geonetopt_fuzz::instance(bytes).map(json::read_any) {
        instance.visit(Forge(bytes));
    }
});
