//! A cut as an inequality on towers.

use geonetopt_api::{Budget, Stop};

use crate::plane::solvers::near::Near;

/// The work of sorting, for each pair across a cut.
const SORT_WORK: usize = 4;

/// The sites of a [`Cut`](crate::plane::Cut), and the towers of which every plan has one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::plane::solvers) struct Crossing {
    /// Each site that can cross the cut, in rising order, with its *threshold*. That is zero for a guard, which crosses
    /// with any tower. Another site needs a tall tower that sees at least so many of its nearest on the ground.
    pub thresholds: Vec<(usize, usize)>,
    pub core: Vec<usize>,
    pub rim: Vec<usize>,
}

impl Crossing {
    /// The cut around these sites, for which `is_inside` holds.
    pub(in crate::plane::solvers) fn new(
        near: &Near,
        core: Vec<usize>,
        rim: Vec<usize>,
        is_inside: impl Fn(usize) -> bool,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        // Each site with a pair across, and whether it is not the guard of that pair.
        let mut ends = Vec::new();
        for (sites, is_core) in [(&core, true), (&rim, false)] {
            for &inner in sites {
                let known = ends.len();
                let outer = near[inner].iter().filter(|&&(other, _)| !is_inside(other));
                ends.extend(outer.map(|&(other, _)| (other, !is_core)));
                budget.spend(near[inner].len() + SORT_WORK * (ends.len() - known))?;
                ends.extend((ends.len() > known).then_some((inner, is_core)));
            }
        }
        ends.sort_unstable();
        ends.dedup_by_key(|end| end.0);
        let mut thresholds = Vec::new();
        for (site, must_reach) in ends {
            let is_across = |&(other, _): &(usize, f64)| is_inside(other) != is_inside(site);
            let first = must_reach.then(|| near[site].iter().position(is_across)).flatten();
            thresholds.push((site, first.map_or(0, |rank| rank + 1)));
            budget.spend(first.unwrap_or(0) + 1)?;
        }
        Ok(Self { thresholds, core, rim })
    }
}
