//! The places that are looked at: the highest cell of each block of the ground.

use std::cmp::Reverse;
use std::ops::Range;

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_geom_core::{Point, Rect, Region};

use super::views::Mast;
use crate::grid::{ElevationGrid, GridTowers};

/// The ground is cut into about this many blocks. Over 50 km they are 250 m wide, which finds the shoulder of a
/// hill that looks into two valleys.
const BLOCKS: usize = 40_000;

/// The blocks form at least this many groups, and this many for each repeater that is asked for.
const GROUPS: usize = 1500;
const GROUPS_PER_REPEATER: usize = 4;

/// The range spans at least this many groups, so that a chain of repeaters has a choice at each step.
const GROUPS_IN_RANGE: f64 = 4.0;

/// Places keep this share of the distance that they would have if they were spread evenly. Keeping none makes plans
/// about 1% cheaper, but leaves a planner no real alternative when a hill cannot be had.
const SPREAD: f64 = 0.25;

/// But they keep at most so many sides of a group, since a small network may need two places on one range of hills.
const MAX_SPACING: f64 = 1.0;

/// The work of measuring the distance to a region, for each of its corners.
const CORNER_WORK: usize = 8;

/// The centre of a cell at which a repeater could stand.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub at: Point,
    elevation: f64,
    /// The column and the row of its group of blocks.
    group: [usize; 2],
    /// The worth of its links to the sites.
    pub score: u32,
}

/// The cells within range of the rectangle around the sites, cut into blocks, which form groups.
pub(super) struct Blocks {
    /// The columns from the west, and the rows from the south.
    cells: [Range<usize>; 2],
    /// The cells along each side of a block, and the blocks along each side of a group.
    block: [usize; 2],
    group: [usize; 2],
    /// The least distance between two proposed places.
    pub spacing: f64,
}

impl Blocks {
    /// `None` if there is no site, or no repeater is asked for.
    pub(super) fn around(towers: &GridTowers, sites: &[Mast], count: usize) -> Option<Self> {
        let around = Rect::around(sites.iter().map(|site| &site.at)).filter(|_| count > 0)?;
        let (grid, reach) = (towers.grid(), Vector2::repeat(towers.range()));
        let [low, high] = [around.min - reach, around.max + reach].map(|at| grid.in_cells(&at));
        let cells = [0, 1].map(|axis| {
            let last = grid.counts()[axis] - 1;
            low[axis].floor() as usize..(high[axis].ceil() as usize).min(last) + 1
        });
        let size = grid.cell_size();
        let area = (cells[0].len() * cells[1].len()) as f64 * size[0] * size[1];
        let groups = GROUPS.max(GROUPS_PER_REPEATER * count);
        let block_side = (area / BLOCKS.max(groups) as f64).sqrt();
        let group_side = (area / groups as f64).sqrt().min(towers.range() / GROUPS_IN_RANGE);
        let steps = |side: f64, step: f64| ((side / step).round() as usize).max(1);
        let block = size.map(|cell| steps(block_side, cell));
        let group = [0, 1].map(|axis| steps(group_side, size[axis] * block[axis] as f64));
        let spacing = (SPREAD * (area / count as f64).sqrt()).min(MAX_SPACING * group_side);
        Some(Self { cells, block, group, spacing })
    }

    /// The highest cell of each block that has data.
    pub(super) fn highest_cells(
        &self,
        grid: &ElevationGrid,
        budget: &mut Budget,
    ) -> Result<Vec<Spot>, Stop> {
        let [columns, rows] = &self.cells;
        let (last_row, mut spots) = (grid.counts()[1] - 1, Vec::new());
        for (up, south) in rows.clone().step_by(self.block[1]).enumerate() {
            let mut highest = vec![None; columns.len().div_ceil(self.block[0])];
            for row in south..rows.end.min(south + self.block[1]) {
                budget.spend(columns.len())?;
                for (best, west) in highest.iter_mut().zip(columns.clone().step_by(self.block[0])) {
                    for column in west..columns.end.min(west + self.block[0]) {
                        if let Some(elevation) = grid.cell(last_row - row, column)
                            && best.is_none_or(|(top, _)| elevation > top)
                        {
                            *best = Some((elevation, [column, row]));
                        }
                    }
                }
            }
            for (across, best) in highest.into_iter().enumerate() {
                let Some((elevation, cell)) = best else { continue };
                let offset = [0, 1].map(|axis| (cell[axis] as f64 + 0.5) * grid.cell_size()[axis]);
                let at = grid.origin() + Vector2::from(offset);
                let group = [across / self.group[0], up / self.group[1]];
                // Far from the origin, rounding may move a centre toward a cell without data.
                spots.extend(grid.elevation(at).ok().map(|_| Spot {
                    at,
                    elevation,
                    group,
                    score: 0,
                }));
            }
        }
        Ok(spots)
    }
}

/// Removes the spots that are in one of the regions, or within `distance` of one.
pub(super) fn remove_avoided(
    spots: &mut Vec<Spot>,
    regions: &[Region],
    distance: f64,
    budget: &mut Budget,
) -> Result<(), Stop> {
    // The spots come from south to north only block by block. In strict order, a part looks at its own strip.
    spots.sort_by(|a, b| a.at.y.total_cmp(&b.at.y));
    let mut is_avoided = vec![false; spots.len()];
    for part in regions.iter().flat_map(Region::parts) {
        let widened = |(at, radius): (&Point, f64)| {
            [-1.0, 1.0].map(|side| at + Vector2::repeat(side * (radius + distance)))
        };
        let corners: Vec<Point> = part.extremes().flat_map(widened).collect();
        let Some(Rect { min, max }) = Rect::around(&corners) else { continue };
        let strip = spots.partition_point(|spot| spot.at.y < min.y)
            ..spots.partition_point(|spot| spot.at.y <= max.y);
        budget.spend(corners.len() + strip.len())?;
        for index in strip {
            let at = spots[index].at;
            if !is_avoided[index] && (min.x..=max.x).contains(&at.x) {
                budget.spend(CORNER_WORK * corners.len() / 2)?;
                is_avoided[index] = (part.nearest(&at) - at).norm() <= distance;
            }
        }
    }
    let mut verdicts = is_avoided.into_iter();
    spots.retain(|_| verdicts.next() == Some(false));
    Ok(())
}

/// From each group, the spot with the best score, which serves the sites, and the highest, which sees far. They come
/// in order of their scores, and among equals the higher first.
pub(super) fn pool(mut spots: Vec<Spot>) -> Vec<Spot> {
    spots.sort_by(|a, b| a.group.cmp(&b.group).then(b.elevation.total_cmp(&a.elevation)));
    let mut pool = Vec::new();
    for group in spots.chunk_by(|a, b| a.group == b.group) {
        let best = group.iter().min_by_key(|spot| Reverse(spot.score));
        pool.push(group[0]);
        pool.extend(best.filter(|best| best.score > group[0].score));
    }
    pool.sort_by(|a, b| b.score.cmp(&a.score).then(b.elevation.total_cmp(&a.elevation)));
    pool
}
