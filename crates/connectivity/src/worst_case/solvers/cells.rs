//! Regions, cut into ever smaller cells as a search asks for them.

use std::ops::Range;

use geonetopt_api::{Budget, Stop};
use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::{Convex, Metric, Point, Rect, Region};

use crate::cells::halving::{cut_error, halves};
use crate::cells::{Division, piece_numbers};
use crate::planar::query_work;
use crate::worst_case::verify::proof::farthest;

/// A cell smaller than this share of its coordinates is not cut again, as few doubles are left in it.
const GRAIN: f64 = 1e-13;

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
    pub hull: Convex,
    /// The [drift](crate::cells::halving) of the cuts that have led here.
    drift: f64,
    /// A point of the region, in or beside the cell.
    pub sample: Point,
    /// About its diameter; zero if it cannot be split.
    pub size: f64,
    /// Whether it is one point of the input, and so free of the rounding of a cut.
    is_point: bool,
    children: Option<Vec<usize>>,
}

impl Cell {
    /// Whether it is a convex part of the region with more than one point.
    pub(super) fn is_smooth(&self) -> bool {
        self.parts.len() == 1 && self.size > 0.0
    }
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
        let beyond = |cell: usize| self.cells[cell].hull.radius() + self.margin(cell);
        let (beyond, ours, theirs) =
            (beyond(cells[0]) + beyond(cells[1]), a.hull.corners(), b.hull.corners());
        budget.spend(DISTANCE_WORK)?;
        if a.is_point && b.is_point && beyond == 0.0 {
            return Ok(Metric::L2.length(&ours[0], &theirs[0]));
        }
        // The factor covers the rounding of the distance, and that of the sums.
        Ok((farthest([ours, theirs], budget)? + beyond) * (1.0 + 3.0 * Metric::error(2)))
    }

    /// How far outside a cell's hull its point may be.
    pub(super) fn margin(&self, cell: usize) -> f64 {
        self.owners[self.cells[cell].owner].tolerance + self.cells[cell].drift
    }

    /// The point of a cell's region that is nearest to `wanted`.
    pub(super) fn nearest(
        &self,
        cell: usize,
        wanted: Point,
        budget: &mut Budget,
    ) -> Result<Point, Stop> {
        let owner = &self.owners[self.cells[cell].owner];
        budget.spend(owner.query_work).map(|()| owner.region.nearest(&wanted.map(snap)))
    }

    /// A point of the region, in or beside a cell, that is farther from the nearest of `others` than `here` is. If none
    /// is found, it is `here`.
    pub(super) fn refuge(
        &self,
        cell: usize,
        here: Point,
        others: &[Point],
        budget: &mut Budget,
    ) -> Result<Point, Stop> {
        let hull = &self.cells[cell].hull;
        let room = |at: &Point| {
            others.iter().map(|other| (at - other).norm_squared()).fold(f64::MAX, f64::min)
        };
        let options = if hull.radius() > 0.0 {
            let center = hull.corners()[0];
            let away = others.iter().filter_map(|other| (center - other).try_normalize(0.0));
            away.map(|direction| center + direction * hull.radius()).collect()
        } else {
            hull.outline()
        };
        budget.spend(options.len() * (1 + others.len() / 2))?;
        let best = options.into_iter().map(|at| (room(&at), at)).max_by(|a, b| a.0.total_cmp(&b.0));
        let moved = self.nearest(cell, best.map_or(here, |(_, at)| at), budget)?;
        Ok(if room(&moved) > room(&here) { moved } else { here })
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
            drift += cut_error(&outline);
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
