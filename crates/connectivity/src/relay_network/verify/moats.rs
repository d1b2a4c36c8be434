//! What disjoint moats around sets of points prove.
//!
//! Suppose that a network has no link longer than ℓ. Ring j of a moat is the places whose distance from the
//! moat's points is above (j − 1)ℓ and at most jℓ. A link cannot jump a ring, so a path from those points
//! to a point beyond ring w has a node in each ring up to w. If no point is within wℓ, those nodes are
//! relays. A 2-connected network has two such paths with no inner node in common, and still one when a
//! named point fails. Two moats share no relay if their points are more than (w + w′)ℓ apart.
//!
//! So the bound is the least of d / (w + w′), over each point within a moat of width w and each point at
//! distance d that is outside it, where w′ is the width of that point's own moat, or zero.

use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::limits::{check_count, check_index};

use super::{Violation, gaps};
use crate::relay_network::{Moat, RelayNetwork};

/// The greatest range below which the moats are disjoint, free of points, and hold too many relays.
pub(super) fn bound(instance: &RelayNetwork, moats: &[Moat]) -> Result<f64, Violation> {
    let (points, metric) = (instance.points(), instance.metric());
    let owners = owners(moats, points.len())?;
    // A moat holds relays only if a path has to cross it.
    let crossed = |moat: &&Moat| {
        !moat.side.is_empty() && moat.side.len() + usize::from(moat.vertex.is_some()) < points.len()
    };
    let held = moats.iter().filter(crossed).map(Moat::relays).fold(0, usize::saturating_add);
    if held <= instance.max_relays() {
        return Err(Violation::TooFewHeld { held });
    }
    Ok(gaps::narrowest(points, metric, moats, &owners, &mut 0)?)
}

/// For each point, the moat around it.
fn owners(moats: &[Moat], count: usize) -> Result<Vec<Option<usize>>, InputError> {
    let mut owners = vec![None; count];
    for (number, moat) in moats.iter().enumerate() {
        let inside = |error: InputError| error.inside("moats", number);
        check_count(moat.width.saturating_sub(1)).map_err(|fault| inside(fault.at("width")))?;
        if moat.width == 0 {
            return Err(inside(Fault::Zero.at("width")));
        }
        for (place, &point) in moat.side.iter().enumerate() {
            let at = |fault: Fault| inside(fault.at_index("side", place));
            if owners[check_index(point, count).map_err(at)?].replace(number).is_some() {
                return Err(at(Fault::Repeated(point)));
            }
        }
        if let Some(vertex) = moat.vertex {
            let at = |fault: Fault| inside(fault.at("vertex"));
            if owners[check_index(vertex, count).map_err(at)?] == Some(number) {
                return Err(at(Fault::Repeated(vertex)));
            }
        }
    }
    Ok(owners)
}
