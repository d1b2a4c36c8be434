//! Regions, cut into ever smaller cells as a search asks for them.

use std::ops::Range;

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::limits::{MIN_COORDINATE, snap};
use geonetopt_geom_core::{Convex, Metric, Point, Rect, Region};

use crate::cells::halving::{cut_error, halves};
use crate::cells::{Division, piece_numbers};
use crate::planar::query_work;
use crate::worst_case::verify::proof::farthest;

/// A cell smaller than this share of its coordinates is not cut again, as few doubles are left in it.
const GRAIN: f64 = 1e-13;

/// About the most cuts that lead to one cell: two for each halving, down to the grain.
const MOST_CUTS: f64 = 90.0;

/// Each cut may snap both ends of a distance into the accepted range. Together they move by less than this.
const SNAPPING: f64 = 3.0 * MIN_COORDINATE;

/// The units of work to make a cell, for each corner that goes into a hull, and to measure two
/// cells beside their corners.
const CELL_WORK: usize = 150;
const CORNER_WORK: usize = 30;
const DISTANCE_WORK: usize = 10;

/// A part of a region.
pub(super) struct Cell {
    /// The region's number here.
    owner: usize,
    /// Some of the region's convex parts. Of a single one, only what lies within `hull`.
    parts: Range<usize>,
    hull: Convex,
    /// The [drift](crate::cells::halving) that the checker allows for. It is zero unless the cells are for a proof.
    drift: f64,
    /// A point of the region, in or beside the cell.
    pub sample: Point,
    /// About its diameter; zero if it cannot be split.
    pub size: f64,
    /// Whether it is one point of the input, and so free of the rounding of a cut.
    is_point: bool,
    children: Option<Vec<usize>>,
}

/// A region, and what all of its cells need.
struct Owner<'a> {
    region: &'a Region,
    parts: Vec<Convex>,
    /// The number of each part, if the cells are for a proof.
    numbers: Option<Vec<usize>>,
    tolerance: f64,
    query_work: usize,
}

/// The cells of some regions. The first ones are the whole regions, in order.
pub(super) struct Cells<'a> {
    owners: Vec<Owner<'a>>,
    cells: Vec<Cell>,
}

impl std::ops::Index<usize> for Cells<'_> {
    type Output = Cell;

    fn index(&self, cell: usize) -> &Cell {
        &self.cells[cell]
    }
}

impl<'a> Cells<'a> {
    pub(super) fn new(
        regions: impl Iterator<Item = &'a Region>,
        is_for_proof: bool,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let mut cells = Self { owners: Vec::new(), cells: Vec::new() };
        for (owner, region) in regions.enumerate() {
            let parts = region.convex_parts(budget)?;
            let (hull, count) = (Convex::around(&parts), parts.len());
            cells.owners.push(Owner {
                region,
                numbers: is_for_proof.then(|| piece_numbers(&parts)),
                parts,
                tolerance: region.tolerance(),
                query_work: query_work(region),
            });
            cells.push(owner, 0..count, hull, 0.0);
            budget.spend(CELL_WORK + CORNER_WORK * count)?;
        }
        Ok(cells)
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    fn push(&mut self, owner: usize, parts: Range<usize>, hull: Convex, drift: f64) -> usize {
        let rect = Rect::around(hull.corners()).unwrap_or(Rect::at(hull.middle()));
        let size = (rect.max - rect.min).norm() + 2.0 * hull.radius();
        let grain = GRAIN * rect.min.coords.amax();
        let size = if parts.len() > 1 || size > grain { size } else { 0.0 };
        let sample = self.owners[owner].region.nearest(&hull.middle().map(snap));
        let first = &self.owners[owner].parts[parts.start];
        let is_point = size == 0.0 && first.radius() == 0.0 && first.corners().len() == 1;
        self.cells.push(Cell { owner, parts, hull, drift, sample, size, is_point, children: None });
        self.cells.len() - 1
    }

    /// No two points of the cells are farther apart. It is exact for single points.
    pub(super) fn greatest_distance(
        &self,
        cells: [usize; 2],
        budget: &mut Budget,
    ) -> Result<f64, Stop> {
        let [a, b] = cells.map(|cell| &self.cells[cell]);
        let beyond =
            |cell: &Cell| cell.hull.radius() + self.owners[cell.owner].tolerance + cell.drift;
        let (beyond, ours, theirs) = (beyond(a) + beyond(b), a.hull.corners(), b.hull.corners());
        budget.spend(DISTANCE_WORK)?;
        if a.is_point && b.is_point && beyond == 0.0 {
            return Ok(Metric::L2.length(&ours[0], &theirs[0]));
        }
        let longest = farthest([ours, theirs], budget)?;
        // Each cut rounds the new corners, and may snap them into the accepted range.
        let scale = a.sample.coords.amax() + b.sample.coords.amax() + longest;
        Ok(longest + beyond + MOST_CUTS * (f64::EPSILON * scale + SNAPPING))
    }

    /// Smaller cells that together hold all that this one does.
    pub(super) fn split(&mut self, cell: usize, budget: &mut Budget) -> Result<Vec<usize>, Stop> {
        if let Some(children) = &self.cells[cell].children {
            return Ok(children.clone());
        }
        let Cell { owner, parts, hull, drift, .. } = &self.cells[cell];
        let (owner, all) = (*owner, &self.owners[*owner].parts);
        let corners = parts.len() + hull.corners().len();
        budget.spend(2 * (CELL_WORK + self.owners[owner].query_work) + CORNER_WORK * corners)?;
        let middle = parts.start + parts.len() / 2;
        let mut drift = *drift;
        let halves: Vec<(Range<usize>, Convex)> = if parts.len() > 1 {
            let half = |half: Range<usize>| (half.clone(), Convex::around(&all[half]));
            [parts.start..middle, middle..parts.end].map(half).into()
        } else {
            let outline = hull.outline();
            if self.owners[owner].numbers.is_some() {
                drift += cut_error(&outline);
            }
            halves(&outline, &all[middle], drift).map(|half| (parts.clone(), half)).collect()
        };
        let children: Vec<usize> =
            halves.into_iter().map(|(parts, hull)| self.push(owner, parts, hull, drift)).collect();
        self.cells[cell].children = Some(children.clone());
        Ok(children)
    }

    /// The [`split`](Self::split) of a cell of this region, as a proof has it.
    pub(super) fn division(&self, cell: usize, region: usize) -> Division {
        let Cell { owner, parts, .. } = &self.cells[cell];
        let numbers = self.owners[*owner].numbers.as_ref();
        let first = numbers.map(|numbers| &numbers[parts.start..][..parts.len() / 2]);
        Division::new(region, first.unwrap_or_default())
    }
}
