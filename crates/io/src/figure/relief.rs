//! The ground of a map, in bands of elevation.

use geonetopt_geom_core::Region;
use geonetopt_towers::grid::ElevationGrid;

use super::{Area, Role};

/// The most patches of relief along a side. They are then about three pixels wide, which shows the valleys.
const PATCHES: usize = 220;

/// The number of bands.
const LEVELS: usize = 16;

/// The least and the greatest elevation of a grid, and its relief. A patch of cells has the level of its middle one,
/// and an area is a run of patches in a row that have one level.
pub(super) fn relief(grid: &ElevationGrid) -> ([f64; 2], Vec<Area>) {
    let [width, height] = grid.counts();
    let known =
        (0..height).flat_map(|row| (0..width).filter_map(move |column| grid.cell(row, column)));
    let (low, high) = known.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    let step = height.max(width).div_ceil(PATCHES).max(1);
    let corner = |(row, column): (usize, usize)| {
        let [across, up] = [column.min(width), height - row.min(height)].map(|cells| cells as f64);
        [grid.origin().x + across * grid.cell_size()[0], grid.origin().y + up * grid.cell_size()[1]]
    };
    let level = |row: usize, column: usize| {
        let ground =
            grid.cell((row + step / 2).min(height - 1), (column + step / 2).min(width - 1))?;
        Some(((LEVELS as f64 * (ground - low) / (high - low)) as usize).min(LEVELS - 1))
    };
    let mut areas = Vec::new();
    for row in (0..height).step_by(step) {
        let patches: Vec<_> = (0..width).step_by(step).map(|at| (at, level(row, at))).collect();
        for run in patches.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1.is_some()) {
            let (west, east, south) = (run[0].0, run[0].0 + step * run.len(), row + step);
            let corners = [(row, west), (row, east), (south, east), (south, west)].map(corner);
            areas.push(Area {
                region: Region::polygon(corners),
                role: Role::Relief,
                group: run[0].1,
            });
        }
    }
    ([low, high], areas)
}
