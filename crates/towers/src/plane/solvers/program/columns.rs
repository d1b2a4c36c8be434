//! The variables of the program, and its constants.

use std::ops::Range;

use crate::plane::solvers::near::{Near, height_seeing};
use crate::plane::{Obstacles, Towers};

/// The number of a variable.
pub(super) type Column = usize;

/// A candidate height h of a site v.
pub(super) struct Floor {
    /// The variable tall(v, h).
    pub tall: Column,
    pub height: f64,
    /// How many of its nearest sites it sees on the ground.
    pub seen: usize,
    /// How far the next candidate is above it, or zero if no height between them is of use.
    pub step: f64,
}

/// The variables of a site.
pub(super) struct Site {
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

pub(super) struct Columns<'a> {
    pub instance: &'a Towers,
    pub near: Near,
    pub sites: Vec<Site>,
    pub costs: Vec<f64>,
    /// The variables `tall` come first, and are so many.
    pub floor_count: usize,
}

impl Site {
    pub(super) fn tall(&self) -> impl Iterator<Item = Column> {
        self.floors.iter().map(|floor| floor.tall)
    }

    pub(super) fn is_tall(&self, values: &[f64]) -> f64 {
        self.tall().map(|tall| values[tall]).sum()
    }
}

impl<'a> Columns<'a> {
    /// `None` if they would be more than `limit`.
    pub(super) fn new(
        instance: &'a Towers,
        near: Near,
        hopeful: &[Vec<bool>],
        limit: usize,
    ) -> Option<Self> {
        let (obstacles, per_height, mut costs) =
            (instance.obstacles(), instance.cost_per_height(), Vec::new());
        let mut all_floors = Vec::new();
        for (others, hopeful) in near.iter().zip(hopeful) {
            let floors = floors_of(obstacles, others, hopeful, costs.len());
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
    pub(super) fn need(&self, t: usize, rank: usize, floor: &Floor) -> f64 {
        let obstacles = self.instance.obstacles();
        obstacles.short_height(self.near[t][rank].1, floor.height * Obstacles::ROUNDED_UP)
            / obstacles.height
    }

    /// relief(t, o) for the same site o.
    pub(super) fn relief(&self, t: usize, rank: usize) -> f64 {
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
    hopeful: &[bool],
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
        if (above > height || next == seen) && (hopeful[seen] || step > 0.0 && hopeful[next]) {
            floors.push((height, seen, step));
        }
    }
    let numbered = floors.into_iter().rev().zip(first..);
    numbered.map(|((height, seen, step), tall)| Floor { tall, height, seen, step }).collect()
}
