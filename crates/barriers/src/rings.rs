//! The stored form of a bound from rings.

use serde::{Deserialize, Serialize};

/// The number of parts into which a disk's cost is divided.
pub(crate) const PARTS: u16 = 1000;

/// The drifts of two disks that add up to this tilt the longest step between them all the way.
pub(crate) const FULL_DRIFT: f64 = 100.0;

/// The disks' costs, shared out among some points that no disk holds, and that are all to be separated.
///
/// A barrier has a *ring* around each of these points but one, which is a loop of touching disks, taken
/// counterclockwise. So each point pays for its lightest ring, in which a disk weighs what that point bears of its
/// cost.
///
/// ```json
/// {"kind": "rings", "common": 0.5, "drifts": [[0, 30], [-25, 10], [0, 0]], "payers": [
///   {"point": 0, "limit": 3.5, "shares": [[1, 1000], [2, 250]]},
///   {"point": 2, "limit": 4.0, "shares": [[2, 250]]}]}
/// ```
///
/// - A point bears its `shares`, each of which is a disk and so many thousandths of its cost.
/// - A disk's *rest* is what the shares leave of its cost, but at most `common`. Every point bears half of it. A wall
///   has only two sides, so only a junction is paid for more than once.
/// - Two rings that share a wall follow it in opposite directions, so one direction may bear more than half. The
///   `drifts`, if there are any, give each disk a vector in hundredths. A step's *tilt* is the scalar product of the
///   sum of its disks' drifts with the way between their centres, over the sum of their radii, and kept from −1 to 1.
///   The step bears 1 + tilt times its half.
/// - The checker finds each point's lightest ring, and looks for none that weighs `limit` or more.
///
/// The bound is the sum of all those weights but the greatest. For the junctions, `common` is taken off once for each
/// point after the second.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rings {
    pub(crate) common: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) drifts: Vec<[i16; 2]>,
    pub(crate) payers: Vec<Payer>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Payer {
    pub point: usize,
    pub limit: f64,
    pub shares: Vec<(usize, u16)>,
}
