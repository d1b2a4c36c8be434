//! The stored form of a proof.

use geonetopt_api::proof;
use geonetopt_api::skeleton::Extent;
use serde::{Deserialize, Serialize};

/// A proof that every cover costs so much, which the checker replays. It is a tree of cases, listed depth first.
///
/// ```json
/// {"kind": "proof", "steps": [
///   {"split": {"pair": [0, 3]}},
///   {"leaf": {"prices": {"points": [[0, 2.0], [3, 1.5]]}}},
///   {"leaf": {"prices": {"points": [[1, 0.5]], "splits": [[0, 3.0]]}}}]}
/// ```
///
/// A split describes some balls. The covers of its first part have no such ball, and those of its second have one.
///
/// | Split | The balls |
/// |---|---|
/// | `{"pair": [0, 3]}` | Hold both points |
/// | `{"size": 2.5}` | Have at least this radius |
/// | `{"around": {"centers": [1, 4], "radius": 0.0}}` | Have one of these centres, listed in rising order, and at least this radius |
///
/// A leaf is [`Witness::Prices`](crate::Witness::Prices) for the covers of its case. The balls that those lack do
/// not count toward the excess. And beside `points`, it may put a price on `splits` whose second part it lies in, by
/// their depth. Every ball that such a split describes collects that price, so a cover of the case collects all.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub(crate) steps: proof::Proof<Split, Leaf>,
}

/// Some balls. With each ball, they include the larger ones of its centre.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Split {
    Pair([usize; 2]),
    Size(f64),
    Around { centers: Vec<usize>, radius: f64 },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Leaf {
    Prices {
        points: Vec<(usize, f64)>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        splits: Vec<(usize, f64)>,
    },
}

impl Extent for Leaf {
    fn numbers(&self) -> usize {
        let Self::Prices { points, splits } = self;
        2 * (points.len() + splits.len())
    }
}
