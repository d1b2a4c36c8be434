//! The stored form of a proof.

use geonetopt_api::proof;
use serde::{Deserialize, Serialize};

/// A proof that every network with up to two relays has a link so long, which the checker replays.
///
/// It is about the networks whose links are all shorter than `range`. Its `gaps` each part the points into a `side`
/// and the others, with no such link between them. A `vertex` fails, and counts for neither. Its `steps` are a tree of
/// cases, listed depth first. A case has a box for each relay, at first the one around the points, and some links
/// that its networks have.
///
/// ```json
/// {"kind": "proof", "range": 1.5, "gaps": [{"side": [0]}], "steps": [
///   {"split": {"cross": {"gap": 0, "relays": ["outside", "failed"]}}},
///   {"split": {"cross": {"gap": 0, "relays": ["inside", "failed"]}}},
///   {"leaf": {"forces": [[0, [1.0, 0.0]], [1, [-1.0, 0.0]]]}}]}
/// ```
///
/// | Step | Meaning |
/// |---|---|
/// | `cross` | Puts each relay `inside` the side of a gap or `outside`, or has it fail. At most one node fails, so some link crosses. There is a part for each relay that has not failed, in which it links to a point across. If two relays are on different sides, they link to each other in a last part |
/// | `{"halve": 0}` | Halves the longer side of this relay's box, or of equal ones that along x. The lower half comes first |
/// | `{"too_far": 1}` | The link from the split at this depth cannot exist, as no point that it may lead to is in range of the relay's box |
/// | `forces` | Gives a vector to the links from the splits at some depths. Its product with the link, taken toward the relay or the first relay, is at most the link's length times its own dual length. Where the vectors balance at a relay, the sum of those products does not depend on the relay's place, and so bounds the longest link. The box limits what a lack of balance costs |
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub(super) range: f64,
    pub(super) gaps: Vec<Gap>,
    pub(super) steps: proof::Proof<Split, Leaf>,
}

/// Points that have no link to the others, but for a vertex.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Gap {
    pub side: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vertex: Option<usize>,
}

/// Where a relay is counted at a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Side {
    Inside,
    Outside,
    Failed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Split {
    Cross { gap: usize, relays: Vec<Side> },
    Halve(usize),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Leaf {
    TooFar(usize),
    Forces(Vec<(usize, [f64; 2])>),
}
