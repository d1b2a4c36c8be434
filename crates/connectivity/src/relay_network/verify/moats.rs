//! What disjoint moats around sets of points prove.

use geonetopt_api::{Fault, InputError};
use geonetopt_geom_core::limits::{check_count, check_index};
use geonetopt_geom_core::{Point, PointIndex};

use super::Violation;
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

    let index = PointIndex::new(points)?;
    let owner = |slot: usize| owners[index.entries()[slot].index];
    let width = |owner: Option<usize>| owner.map_or(0, |moat| moats[moat].width);
    let widest = index.summarize(|slot| width(owner(slot)), usize::max);
    let common = index.summarize(owner, |a, b| a.filter(|_| a == b));
    let mut least = f64::INFINITY;
    for (number, moat) in moats.iter().enumerate() {
        let sample = moat.side.iter().step_by(moat.side.len().isqrt().max(1));
        for from in sample.chain(&moat.side).map(|&point| &points[point]) {
            let range =
                |to: &Point, width: usize| share(metric.length_below(from, to), moat.width + width);
            let mut walk = index.walk();
            while let Some(cell) = walk.next() {
                let nearest = index.rect(cell).nearest(from);
                if common[cell] == Some(number) || range(&nearest, widest[cell]) >= least {
                    continue;
                }
                for slot in walk.open_toward(cell, from) {
                    let (entry, owner) = (&index.entries()[slot], owner(slot));
                    let failed = owner.is_none() && Some(entry.index) == moat.vertex;
                    if owner != Some(number) && !failed {
                        least = least.min(range(&entry.point, width(owner)));
                    }
                }
            }
        }
    }
    Ok(least)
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

/// `gap / parts`, rounded down.
pub(super) fn share(gap: f64, parts: usize) -> f64 {
    let share = gap / parts as f64;
    if share.mul_add(parts as f64, -gap) > 0.0 { share.next_down() } else { share }
}
