//! Which towers cross the cuts of a witness.

use geonetopt_api::Fault;
use geonetopt_geom_core::limits::check_index;

use crate::certificate::check_value;
use crate::model::Model;
use crate::plane::{Cut, Towers, Violation};

/// What the towers at one site collect from the cuts.
#[derive(Clone, Default)]
pub(super) struct Tolls {
    /// At least the total value of the cuts that the site guards. Any tower collects it.
    pub guarded: f64,
    /// For each other cut that has a site across it in range: the distance of the nearest, and the cut's value. A
    /// tall tower collects it if it sees the ground that far.
    pub reached: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Core,
    Rim,
    Outside,
}

/// The tolls of each site. The time is that of listing the sites in range of each site of each cut.
pub(super) fn tolls(instance: &Towers, cuts: &[Cut]) -> Result<Vec<Tolls>, Violation> {
    let (mut tolls, points) = (vec![Tolls::default(); instance.len()], instance.points());
    let mut sides = vec![Side::Outside; instance.len()];
    // For each site, how far it must see to cross the cut in hand. It is negative for a guard.
    let mut reaches = vec![f64::INFINITY; instance.len()];
    for (position, cut) in cuts.iter().enumerate() {
        let inside = mark(cut, position, &mut sides)?;
        let mut border = Vec::new();
        for &inner in &inside {
            let others = instance.in_range_of(inner).into_iter();
            for outer in others.filter(|&other| sides[other] == Side::Outside) {
                let [guard, other] =
                    if sides[inner] == Side::Rim { [inner, outer] } else { [outer, inner] };
                let distance = (points[inner] - points[outer]).norm();
                for (site, reach) in [(guard, -1.0), (other, distance)] {
                    border.extend(reaches[site].is_infinite().then_some(site));
                    reaches[site] = reaches[site].min(reach);
                }
            }
        }
        for site in border {
            let (own, reach) =
                (&mut tolls[site], std::mem::replace(&mut reaches[site], f64::INFINITY));
            if reach < 0.0 {
                own.guarded = (own.guarded + cut.value).next_up();
            } else {
                own.reached.push((reach, cut.value));
            }
        }
        inside.into_iter().for_each(|site| sides[site] = Side::Outside);
    }
    Ok(tolls)
}

/// Checks the cut at this position, notes the sides of its sites, and returns those sites.
fn mark(cut: &Cut, position: usize, sides: &mut [Side]) -> Result<Vec<usize>, Violation> {
    check_value(cut.value).map_err(|fault| fault.at_index("cuts", position))?;
    let mut inside = Vec::new();
    for (sites, side) in [(&cut.core, Side::Core), (&cut.rim, Side::Rim)] {
        for &site in sites {
            check_index(site, sides.len()).map_err(|fault| fault.at_index("cuts", position))?;
            if std::mem::replace(&mut sides[site], side) != Side::Outside {
                return Err(Fault::Repeated(site).at_index("cuts", position).into());
            }
            inside.push(site);
        }
    }
    if inside.is_empty() || inside.len() == sides.len() {
        return Err(Violation::NeedlessCut(position));
    }
    Ok(inside)
}
