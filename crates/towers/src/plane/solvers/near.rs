//! Each site's others in range.

use geonetopt_api::{Budget, SolveError};
use geonetopt_graph_algos::{Network, Pool};

use crate::model::Model;
use crate::plane::Towers;
pub(super) use crate::plane::verify::proof::columns::{Near, height_seeing};
use crate::work::{Work, map_in_chunks};

/// The most pairs in range, which take 32 bytes each.
const MAX_PAIRS: usize = 10_000_000;

/// The work of counting the sites in range of one.
const COUNT_WORK: usize = 80;

/// A thread lists the others of this many sites at a time.
const SITES_PER_JOB: usize = 256;

pub(super) fn list(instance: &Towers, budget: &mut Budget) -> Result<Near, SolveError> {
    let (sites, pool) = (instance.local_order(), instance.places.graph.pool());
    let mut ends = 0;
    for &site in &sites {
        budget.spend(COUNT_WORK)?;
        ends += pool.count_near(site).saturating_sub(1);
        if ends > 2 * MAX_PAIRS {
            return Err(SolveError::TooLarge { what: "pairs of sites in range", limit: MAX_PAIRS });
        }
    }
    let lists = map_in_chunks(&sites, SITES_PER_JOB, budget, |&site, budget| {
        let (work, points) = (Work::default(), instance.points());
        let with_distance = |other: usize| (other, (points[site] - points[other]).norm());
        let near: Vec<_> =
            instance.nearest(site, usize::MAX, &work).into_iter().map(with_distance).collect();
        work.add(near.len());
        work.charge(budget).map(|()| near)
    })?;
    let mut near = vec![Vec::new(); sites.len()];
    sites.into_iter().zip(lists).for_each(|(site, list)| near[site] = list);
    Ok(near)
}
