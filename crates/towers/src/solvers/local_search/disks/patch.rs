//! Some sites of the plane as a covering problem, with the rest of the plan fixed.

use geonetopt_api::{Budget, Stop};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use crate::model::{Model, Sight};
use crate::plan::Solution;
use crate::solvers::CLEARLY_ABOVE;
use crate::work::Work;

/// Once the centres have this many sites in range together, only towers become centres. It caps the memory where
/// sites are dense, and there a sample of them serves as well as all.
const MAX_ENDS: usize = 400_000;

/// The work of listing what a centre sees, for each site in its range.
const TARGET_WORK: usize = 4;

/// The number of a site that is no centre, or of a component that no centre sees.
const NONE: u32 = u32::MAX;

/// A group that a tower can see, and the price of the least tower that does.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub group: u32,
    pub price: f64,
}

/// A site at which the search may build.
pub(super) struct Center {
    site: usize,
    /// The groups in range, cheapest first. The first is its own.
    pub targets: Vec<Target>,
    /// For each target, the height that sees it.
    heights: Vec<f64>,
    /// The other centres in range, nearest first.
    pub others: Vec<u32>,
}

/// A tower at a centre, which sees its targets up to the one of this rank.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Disk {
    pub center: usize,
    pub rank: usize,
}

/// The centres, and the *groups*: the components that the plan falls into if no centre has a tower. Most groups
/// are single sites.
pub(super) struct Patch {
    pub centers: Vec<Center>,
    pub group_count: usize,
    /// The links that hold a centre in its group.
    anchors: Vec<Edge>,
    /// For each site, its number as a centre.
    places: Vec<u32>,
}

impl Patch {
    /// The patch of `sites` in a plan, over obstacles of height `obstacle`. If the sites are too many, the towers
    /// and the first others become centres.
    pub(super) fn new(
        model: &impl Model,
        obstacle: f64,
        sites: &[usize],
        plan: &Solution,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let (work, mut places) = (Work::default(), vec![NONE; model.len()]);
        let (mut fans, mut ends) = (Vec::new(), 0);
        for &site in sites {
            if ends < MAX_ENDS || plan.heights[site] > 0.0 {
                let fan = model.nearest(site, usize::MAX, &work);
                (places[site], ends) = (fans.len() as u32, ends + fan.len());
                fans.push((site, fan));
                work.charge(budget)?;
            }
        }
        let fixed = |site: usize| if places[site] == NONE { plan.heights[site] } else { 0.0 };
        let (mut components, mut anchors) = (UnionFind::<u32>::new(model.len()), Vec::new());
        for &edge @ [u, v] in &plan.edges {
            if places[u] == NONE && places[v] == NONE {
                components.union(u as u32, v as u32);
            } else if model.sight(edge, &work).is_clear(edge.map(fixed)) {
                components.union(u as u32, v as u32);
                anchors.push(edge);
            }
        }
        budget.spend(model.len() / 2 + 2 * plan.edges.len())?;

        // For each component its number as a group, and for each group the last centre that has listed it.
        let (mut groups, mut listers) = (vec![NONE; model.len()], Vec::new());
        let mut centers = Vec::new();
        for (site, fan) in fans {
            work.add(TARGET_WORK * fan.len());
            let (mut targets, mut heights) = (Vec::new(), Vec::new());
            for (height, other) in seeing_heights(model, obstacle, site, &fan, fixed, &work) {
                let group = &mut groups[components.find_mut(other as u32) as usize];
                if *group == NONE {
                    *group = listers.len() as u32;
                    listers.push(NONE);
                }
                if std::mem::replace(&mut listers[*group as usize], places[site]) != places[site] {
                    targets.push(Target { group: *group, price: model.price(site, height) });
                    heights.push(height);
                }
            }
            let others = fan.iter().map(|&other| places[other]).filter(|&place| place != NONE);
            centers.push(Center { site, targets, heights, others: others.collect() });
            work.charge(budget)?;
        }
        Ok(Self { centers, group_count: listers.len(), anchors, places })
    }

    /// The disks that stand for the towers of a plan. A tower below the obstacles is raised to their height.
    pub(super) fn disks_for(&self, plan: &[f64]) -> impl Iterator<Item = Disk> {
        let towers = self.centers.iter().enumerate().filter(|(_, own)| plan[own.site] > 0.0);
        towers.map(|(center, own)| {
            // A tower of the plan may graze what a disk sees with a margin.
            let reach = plan[own.site] * CLEARLY_ABOVE * CLEARLY_ABOVE;
            Disk { center, rank: own.heights[1..].partition_point(|&height| height <= reach) }
        })
    }

    /// What the centres cost in a plan.
    pub(super) fn cost_in(&self, model: &impl Model, plan: &[f64]) -> f64 {
        self.centers.iter().map(|center| model.price(center.site, plan[center.site])).sum()
    }

    /// Each centre's site, with its height if these disks are built.
    pub(super) fn heights_at(&self, disks: &[Disk]) -> Vec<(usize, f64)> {
        let mut heights: Vec<_> = self.centers.iter().map(|center| (center.site, 0.0)).collect();
        for &Disk { center, rank } in disks {
            heights[center].1 = self.centers[center].heights[rank];
        }
        heights
    }

    /// The clear links that have a centre at an end, for the result of [`Self::heights_at`] in a plan.
    pub(super) fn links_at(
        &self,
        model: &impl Model,
        heights: &[(usize, f64)],
        plan: &[f64],
        work: &Work,
    ) -> Vec<Edge> {
        let height =
            |site: usize| heights.get(self.places[site] as usize).map_or(plan[site], |own| own.1);
        let towers = heights.iter().filter(|own| own.1 > 0.0);
        let pairs =
            towers.flat_map(|&(u, _)| model.in_range_of(u).into_iter().map(move |v| [u, v]));
        let clear = pairs.filter(|&edge| model.sight(edge, work).is_clear(edge.map(height)));
        clear.chain(self.anchors.iter().copied()).collect()
    }
}

/// A site itself and those of its `fan`, each after the least height, from the obstacles' up, at which it sees them
/// at their `fixed` heights. The lowest come first.
fn seeing_heights(
    model: &impl Model,
    obstacle: f64,
    site: usize,
    fan: &[usize],
    fixed: impl Fn(usize) -> f64,
    work: &Work,
) -> Vec<(f64, usize)> {
    let seeing = |&other: &usize| {
        if fixed(other) >= obstacle {
            return Some((obstacle, other));
        }
        let height = CLEARLY_ABOVE * model.sight([site, other], work).estimate(fixed(other));
        Some((model.offer(site).at_least(height.max(obstacle))?, other))
    };
    let mut all: Vec<_> =
        [(obstacle, site)].into_iter().chain(fan.iter().filter_map(seeing)).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}
