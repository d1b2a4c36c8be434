//! TC-ALGO.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver, Stop};
use geonetopt_geom_core::limits::{MAX_LENGTH, MIN_LENGTH};
use geonetopt_graph_algos::Edge;
use geonetopt_graph_algos::petgraph::unionfind::UnionFind;

use super::survey::{link_visible, look_around};
use crate::terrain::TerrainTowers;
use crate::terrain::sight::Sight;

/// `greedy`: repeatedly builds the best *star*: one site raised to some height, or left as it is, and
/// sites of other components raised to see it, with the least added height for each component joined.
///
/// The thesis has listed heights only. Here a site that offers any height is raised exactly as far
/// as needed to see a centre, tries a ladder of doubling heights as a centre itself, and is lowered
/// at the end as far as its links allow.
///
/// - **Applies to** every instance.
/// - **Guarantee:** within O(log n) of the optimum for listed heights, unless a limit stops it.
/// - **Complexity:** O(n Δ H (Δ log Δ + m)) time, for Δ sites and m vertices in range of a site and
///   H heights on offer. Memory is linear.
/// - **Certificate:** [`Witness::Stretches`](crate::terrain::Witness::Stretches).
/// - **Reference:** Kanade, *Combinatorial Optimization Problems in Geometric Settings*, section 4.2,
///   after Panigrahi et al.
///
/// ```
/// use geonetopt::prelude::*;
/// use geonetopt::terrain_towers::Greedy;
///
/// let hill = [[0.0, 0.0], [1.0, 5.0], [2.0, 0.0]];
/// let towers = TerrainTowers::new(hill, [0.0, 2.0].map(|x| Site::with_heights(x, [5.0, 20.0])))?;
/// assert_eq!(Greedy.solve(&towers, &Options::new())?.into_solution()?.heights(), [5.0, 5.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Greedy;

impl Solver<TerrainTowers> for Greedy {
    fn name(&self) -> &'static str {
        "greedy"
    }

    fn solve(
        &self,
        instance: &TerrainTowers,
        options: &Options,
    ) -> Result<Outcome<TerrainTowers>, SolveError> {
        super::run(instance, self.name(), options, |site| site.heights().is_none())
    }
}

/// Heights and links that connect the sites. If the budget runs out, the links of `possible` finish
/// the job.
pub(super) fn connect(
    sight: &Sight,
    possible: &[Edge],
    budget: &mut Budget,
) -> (Vec<f64>, Vec<Edge>) {
    let mut plan = Growing {
        sight,
        heights: vec![0.0; sight.len()],
        components: UnionFind::new(sight.len()),
        edges: Vec::new(),
    };
    let _ = plan.add_stars(budget);
    for &edge in possible {
        if plan.components.union(edge[0], edge[1]) {
            plan.force(edge);
        }
    }
    (plan.heights, plan.edges)
}

struct Star {
    /// Added height for each component joined.
    ratio: f64,
    /// The sites with their new heights, the centre first.
    raises: Vec<(usize, f64)>,
}

struct Growing<'a> {
    sight: &'a Sight,
    heights: Vec<f64>,
    components: UnionFind<usize>,
    edges: Vec<Edge>,
}

impl Growing<'_> {
    /// A centre's ratio can fall only when a site in its range is raised. Otherwise its last value
    /// is a lower bound, and it is recomputed when it comes up.
    fn add_stars(&mut self, budget: &mut Budget) -> Result<(), Stop> {
        let ranks = 0..self.sight.len();
        ranks.clone().try_for_each(|rank| self.link(rank, budget))?;
        // Ratios are not negative, so their bits order as they do.
        let mut keys = vec![0_u64; ranks.len()];
        let mut queue: BinaryHeap<_> = ranks.clone().map(|rank| Reverse((0, rank))).collect();
        while let Some(Reverse((key, center))) =
            queue.pop().filter(|_| self.edges.len() + 1 < ranks.len())
        {
            if key != keys[center] {
                continue;
            }
            let star = self.best_star(center, budget)?;
            keys[center] = star.as_ref().map_or(u64::MAX, |star| star.ratio.to_bits());
            let Some(star) = star else { continue };
            queue.push(Reverse((keys[center], center)));
            if keys[center] > key {
                continue;
            }
            star.raises.iter().for_each(|&(rank, height)| self.heights[rank] = height);
            for &(rank, _) in &star.raises {
                self.link(rank, budget)?;
                for other in self.sight.reach(rank) {
                    if std::mem::take(&mut keys[other]) != 0 {
                        queue.push(Reverse((0, other)));
                    }
                }
            }
        }
        Ok(())
    }

    fn link(&mut self, rank: usize, budget: &mut Budget) -> Result<(), Stop> {
        budget.spend(link_visible(
            self.sight,
            rank,
            &self.heights,
            &mut self.components,
            &mut self.edges,
        ))
    }

    /// The heights that a centre tries, from its present one up.
    fn ladder(&self, rank: usize, vertices: std::ops::Range<usize>) -> Vec<f64> {
        let rungs = self.sight.offers(rank).map_or_else(
            || {
                let ground = self.sight.top(rank, 0.0).y();
                let relief = self.sight.profile.vertices[vertices]
                    .iter()
                    .map(|vertex| vertex.y - ground)
                    .fold(0.0, f64::max);
                (-6..=3)
                    .map(|power| (relief * 2_f64.powi(power)).clamp(MIN_LENGTH, MAX_LENGTH))
                    .collect()
            },
            <[f64]>::to_vec,
        );
        [self.heights[rank]]
            .into_iter()
            .chain(rungs.into_iter().filter(|&rung| rung > self.heights[rank]))
            .collect()
    }

    /// STAR-TC-ALGO, for each height of the centre.
    fn best_star(&mut self, center: usize, budget: &mut Budget) -> Result<Option<Star>, Stop> {
        let (sight, own) = (self.sight, self.components.find_mut(center));
        let reach = sight.reach(center);
        budget.spend(reach.len())?;
        if reach.clone().all(|other| self.components.find_mut(other) == own) {
            return Ok(None);
        }
        let mut best: Option<Star> = None;
        for height in self.ladder(center, sight.vertices_between(reach.start, reach.end - 1)) {
            // Each offer: a component, the height that a site of it adds, the site, and its new height.
            let mut offers = Vec::new();
            let eye = sight.top(center, height);
            budget.spend(look_around(sight, center, height, |other, horizon| {
                let component = self.components.find_mut(other);
                if component != own
                    && let Some(needed) = sight.height_over(other, &eye, horizon)
                {
                    let raised = needed.max(self.heights[other]);
                    offers.push((component, raised - self.heights[other], other, raised));
                }
            }))?;
            budget.spend(16 * offers.len())?;
            offers.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            offers.dedup_by_key(|offer| offer.0);
            offers.sort_by(|a, b| a.1.total_cmp(&b.1));

            let mut added = height - self.heights[center];
            let ratios = offers.iter().zip(1_u32..).map(|(offer, count)| {
                added += offer.1;
                (added / f64::from(count), count as usize)
            });
            // Among equal ratios, the largest star.
            let cheapest = ratios.min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
            if let Some((ratio, count)) =
                cheapest.filter(|&(ratio, _)| best.as_ref().is_none_or(|star| ratio < star.ratio))
            {
                let leaves = offers[..count].iter().map(|offer| (offer.2, offer.3));
                best = Some(Star {
                    ratio,
                    raises: [(center, height)].into_iter().chain(leaves).collect(),
                });
            }
        }
        Ok(best)
    }

    /// Adds a link that the tallest towers allow, raising its ends as little as their ladders permit.
    fn force(&mut self, [a, b]: Edge) {
        let mut best = (f64::INFINITY, [(a, self.sight.tallest(a)), (b, self.sight.tallest(b))]);
        for [center, leaf] in [[a, b], [b, a]] {
            for height in self.ladder(center, self.sight.vertices_between(a, b)) {
                let Some(needed) = self.sight.least_height(leaf, center, height) else { continue };
                let raised = needed.max(self.heights[leaf]);
                if height + raised < best.0 {
                    best = (height + raised, [(center, height), (leaf, raised)]);
                }
            }
        }
        best.1.into_iter().for_each(|(rank, height)| self.heights[rank] = height);
        self.edges.push([a, b]);
    }
}
