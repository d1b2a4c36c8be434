//! The variables of the exact program and of a [`Proof`](super::Proof), and their constants.
//!
//! A tower is *tall* if it is at least as high as the obstacles, and else *short*. Every link has a tall end. The
//! *candidate heights* of a site are that of the obstacles, and each that just sees a site in range on the ground. The
//! *floor* of a tall tower is the greatest candidate that is not above it.
//!
//! # Variables
//!
//! All are from 0 to 1. Here v is any site, h is one of its candidates, and (t, o) is an ordered pair in range.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `tall(v, h)` | Whether v has a tall tower with the floor h |
//! | `extra(v)` | The height of that tower above its floor, as a share of the widest step between candidates |
//! | `built(v)` | Whether v has a short tower above zero |
//! | `short(v)` | The height of that tower, as a share of the obstacles' |
//! | `link(t, o)` | Whether t is tall, o has a short tower above zero, and they see each other |
//!
//! `is_tall(v)` stands for Σₕ tall(v, h). The constant `need(t, o, h)` is the height at which o sees a tower of
//! height h at t, as a share of the obstacles', and `relief(t, o)` is by how much one unit of extra(t) lowers that.
//!
//! The objective is the price of the floors and the extra heights, the fixed price of what is built, and the price of
//! the short heights.
//!
//! # Why each plan has values that cost no more
//!
//! Cut each tall tower down to its greatest candidate, which sees every site in range. Extra height serves only to lower
//! short towers. Where it would not pay for itself even if all sites beyond the floor's view had one, lower the tower to
//! its floor and raise those instead, at most to the obstacles' height, where they may still count as short. Each of the
//! plan's links keeps its tall end, the plan is no dearer, and the table gives its values. So such a floor has the step
//! zero, which also keeps the price of `extra(v)` in scale with the others where the clearings are small.
//!
//! Candidates are rounded, so a floor may be a few ulps above its tower. Every bound is lowered by more than that.

use std::ops::Range;

use crate::plane::{Obstacles, Towers};

/// For each site, the others in range with their distances, nearest first.
pub(in crate::plane) type Near = Vec<Vec<(usize, f64)>>;

/// The height of the tall tower that just sees so many of a site's `others` on the ground.
pub(in crate::plane) fn height_seeing(
    obstacles: Obstacles,
    others: &[(usize, f64)],
    seen: usize,
) -> f64 {
    seen.checked_sub(1).map_or(obstacles.height, |last| obstacles.tall_height(others[last].1))
}

/// The number of a variable.
pub(in crate::plane) type Column = usize;

/// A candidate height h of a site v.
pub(in crate::plane) struct Floor {
    /// The variable tall(v, h).
    pub tall: Column,
    pub height: f64,
    /// How many of its nearest sites it sees on the ground.
    pub seen: usize,
    /// How far the next candidate is above it, or zero if no height between them is of use.
    pub step: f64,
}

/// The variables of a site.
pub(in crate::plane) struct Site {
    /// In rising order.
    pub floors: Vec<Floor>,
    pub built: Column,
    pub short: Column,
    pub extra: Column,
    /// The height for which `extra` is 1.
    pub extra_unit: f64,
    /// The links in which it is the tall end, one for each site in range and nearest first. It has none without floors.
    pub links: Range<Column>,
}

pub(in crate::plane) struct Columns<'a> {
    pub instance: &'a Towers,
    pub near: Near,
    pub sites: Vec<Site>,
    pub costs: Vec<f64>,
    /// The variables `tall` come first, and are so many.
    pub floor_count: usize,
}

impl Site {
    pub(in crate::plane) fn tall(&self) -> impl Iterator<Item = Column> {
        self.floors.iter().map(|floor| floor.tall)
    }

    pub(in crate::plane) fn is_tall(&self, values: &[f64]) -> f64 {
        self.tall().map(|tall| values[tall]).sum()
    }
}

impl<'a> Columns<'a> {
    /// `None` if they would be more than `limit`. For a site and a number of its nearest, `is_hopeful` tells whether the
    /// candidate that just sees so many on the ground may be in an improvement. In a proof, all may.
    pub(in crate::plane) fn new(
        instance: &'a Towers,
        near: Near,
        is_hopeful: impl Fn(usize, usize) -> bool,
        limit: usize,
    ) -> Option<Self> {
        let (obstacles, per_height, mut costs) =
            (instance.obstacles(), instance.cost_per_height(), Vec::new());
        let mut all_floors = Vec::new();
        for (site, others) in near.iter().enumerate() {
            let floors = floors_of(obstacles, others, |seen| is_hopeful(site, seen), costs.len());
            costs.extend(floors.iter().map(|floor| instance.cost(floor.height)));
            all_floors.push(floors);
            if costs.len() > limit {
                return None;
            }
        }
        let (floor_count, mut sites) = (costs.len(), Vec::new());
        for (floors, others) in all_floors.into_iter().zip(&near) {
            let widest = floors.iter().map(|floor| floor.step).fold(0.0, f64::max);
            let extra_unit = if widest > 0.0 { widest } else { obstacles.height };
            let [built, short, extra, first] = std::array::from_fn(|offset| costs.len() + offset);
            costs.extend([
                instance.cost_per_tower(),
                per_height * obstacles.height,
                per_height * extra_unit,
            ]);
            let links = first..first + if floors.is_empty() { 0 } else { others.len() };
            if links.end > limit {
                return None;
            }
            costs.resize(links.end, 0.0);
            sites.push(Site { floors, built, short, extra, extra_unit, links });
        }
        Some(Self { instance, near, sites, costs, floor_count })
    }

    /// need(t, o, h) for the site o that has this rank among the nearest of t. It errs low, so that rounding cuts off
    /// no plan.
    pub(in crate::plane) fn need(&self, t: usize, rank: usize, floor: &Floor) -> f64 {
        let obstacles = self.instance.obstacles();
        obstacles.short_height(self.near[t][rank].1, floor.height * Obstacles::ROUNDED_UP)
            / obstacles.height
    }

    /// relief(t, o) for the same site o.
    pub(in crate::plane) fn relief(&self, t: usize, rank: usize) -> f64 {
        let obstacles = self.instance.obstacles();
        self.sites[t].extra_unit
            / obstacles.height
            / (obstacles.stretch(self.near[t][rank].1) - 1.0)
    }
}

/// The floors that an improvement may have at a site with these `others` in range. Their variables start at `first`.
fn floors_of(
    obstacles: Obstacles,
    others: &[(usize, f64)],
    is_hopeful: impl Fn(usize) -> bool,
    first: Column,
) -> Vec<Floor> {
    // What one unit of height saves at most on the short towers of the sites that are not seen on the ground.
    let (mut saving, mut floors) = (0.0, Vec::new());
    for seen in (0..=others.len()).rev() {
        let next = others.len().min(seen + 1);
        let [height, above] = [seen, next].map(|seen| height_seeing(obstacles, others, seen));
        saving += others
            .get(seen)
            .map_or(0.0, |&(_, distance)| 1.0 / (obstacles.stretch(distance) - 1.0));
        let step = if saving > 1.0 { above - height } else { 0.0 };
        // Of equal candidates, the last sees most.
        if (above > height || next == seen) && (is_hopeful(seen) || step > 0.0 && is_hopeful(next))
        {
            floors.push((height, seen, step));
        }
    }
    let numbered = floors.into_iter().rev().zip(first..);
    numbered.map(|((height, seen, step), tall)| Floor { tall, height, seen, step }).collect()
}
