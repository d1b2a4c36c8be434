//! Where in its region a point is, by the splits of a proof. The checkers of the best and the worst case share this.
//!
//! A region is the union of its [convex pieces](Region::convex_parts). A *cell* is some of those, or a part of one.

pub(crate) mod halving;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use geonetopt_api::proof::{Branch, Flaw, Meter};
use geonetopt_geom_core::{Convex, Region};
use serde::{Deserialize, Serialize};

use crate::replay::{metered, share_out};

/// The units of work to find a cell that is known, and for each corner or piece that goes into a new one.
const FINDING_WORK: usize = 20;
const CORNER_WORK: usize = 30;

/// The most corners and pieces in all cells of a replay. They take some hundred megabytes.
const MAX_SIZE: usize = 40_000_000;

/// A cell takes as much memory as so many corners, beside its own.
const CELL_SIZE: usize = 10;

/// The split of a region's cell: into the listed pieces and its others, or, if none is listed, into
/// [halves](halving::halves).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Division {
    pub region: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pieces: Vec<usize>,
}

impl Division {
    /// The split that sets apart the pieces with these numbers.
    pub(crate) fn new(region: usize, pieces: &[usize]) -> Self {
        let mut pieces = pieces.to_vec();
        pieces.sort_unstable();
        Self { region, pieces }
    }
}

/// A problem's kinds of split, of which one is a [`Division`].
pub(crate) trait Divides {
    fn division(&self) -> Option<&Division>;
}

/// The order of a region's pieces in a proof: by their corners, and then by their radii. The order in which they are
/// made depends on the standard library, and so cannot be stored.
fn compare(a: &Convex, b: &Convex) -> Ordering {
    let [ours, theirs] = [a, b].map(|piece| piece.corners().iter().map(|at| [at.x, at.y]));
    ours.partial_cmp(theirs).unwrap_or(Ordering::Equal).then(a.radius().total_cmp(&b.radius()))
}

/// For each piece of a region, its number in a proof.
pub(crate) fn piece_numbers(pieces: &[Convex]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..pieces.len()).collect();
    order.sort_by(|&a, &b| compare(&pieces[a], &pieces[b]));
    let mut numbers = vec![0; pieces.len()];
    order.into_iter().enumerate().for_each(|(number, piece)| numbers[piece] = number);
    numbers
}

/// Where a case allows a region's point to be: within `tolerance + drift` of `hull`.
pub(crate) struct Cell {
    pub hull: Convex,
    /// The region's [tolerance](Region::tolerance).
    pub tolerance: f64,
    /// The rounding of the cuts that have led here.
    pub drift: f64,
    pieces: Vec<usize>,
}

/// The cells that a replay has met. Each is made once, however many cases have it.
pub(crate) struct Cells<'a> {
    regions: &'a [Region],
    list: Vec<Cell>,
    /// For a region, its pieces and the cell of all of them.
    wholes: BTreeMap<usize, (Vec<Convex>, usize)>,
    /// For a cell and the pieces that a division lists, the cells of the parts.
    parts: BTreeMap<(usize, Vec<usize>), Range<usize>>,
    /// For each depth at which the path has a division, the cell of its first part.
    firsts: Vec<usize>,
    size: usize,
}

impl std::ops::Index<usize> for Cells<'_> {
    type Output = Cell;

    fn index(&self, cell: usize) -> &Cell {
        &self.list[cell]
    }
}

impl<'a> Cells<'a> {
    pub(crate) fn new(regions: &'a [Region]) -> Self {
        let (wholes, parts) = (BTreeMap::new(), BTreeMap::new());
        Self { regions, list: Vec::new(), wholes, parts, firsts: Vec::new(), size: 0 }
    }

    /// The cell of a region in a case. Each division on the path has passed through [`divide`](Self::divide).
    pub(crate) fn find(
        &mut self,
        path: &[Branch<impl Divides>],
        region: usize,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        meter.charge(FINDING_WORK + path.len())?;
        let mut regions = path.iter().map(|branch| branch.split.division().map(|by| by.region));
        if let Some(depth) = regions.rposition(|divided| divided == Some(region)) {
            return Ok(self.firsts[depth] + path[depth].part);
        } else if let Some(&(_, whole)) = self.wholes.get(&region) {
            return Ok(whole);
        }
        let shape = self.regions.get(region).ok_or(Flaw::Invalid("there is no such region"))?;
        let mut pieces = metered(meter, |budget| shape.convex_parts(budget))?;
        meter.charge(CORNER_WORK * pieces.len())?;
        pieces.sort_by(compare);
        let whole = Cell::around(&pieces, (0..pieces.len()).collect(), shape.tolerance(), meter)?;
        self.wholes.insert(region, (pieces, self.list.len()));
        self.keep(vec![whole]).map(|kept| kept.start)
    }

    /// Splits a case, and returns the number of its parts.
    pub(crate) fn divide(
        &mut self,
        path: &[Branch<impl Divides>],
        division: &Division,
        meter: &mut Meter,
    ) -> Result<usize, Flaw> {
        meter.charge(FINDING_WORK + division.pieces.len())?;
        let key = (self.find(path, division.region, meter)?, division.pieces.clone());
        if !self.parts.contains_key(&key) {
            let pieces = &self.wholes[&division.region].0;
            let parts = self.keep(self.list[key.0].divide(pieces, &division.pieces, meter)?)?;
            self.parts.insert(key.clone(), parts);
        }
        let parts = &self.parts[&key];
        self.firsts.resize(path.len(), 0);
        self.firsts.push(parts.start);
        Ok(parts.len())
    }

    fn keep(&mut self, cells: Vec<Cell>) -> Result<Range<usize>, Flaw> {
        let size = |cell: &Cell| CELL_SIZE + cell.hull.corners().len() + cell.pieces.len();
        self.size += cells.iter().map(size).sum::<usize>();
        if self.size > MAX_SIZE {
            return Err(Flaw::TooLarge { what: "corners in its cells", limit: MAX_SIZE as u64 });
        }
        let first = self.list.len();
        self.list.extend(cells);
        Ok(first..self.list.len())
    }
}

impl Cell {
    /// The cell of some of a region's pieces.
    fn around(
        all: &[Convex],
        pieces: Vec<usize>,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Result<Self, Flaw> {
        meter.charge(pieces.iter().map(|&at| CORNER_WORK * all[at].corners().len()).sum())?;
        let hull = Convex::around(&pieces.iter().map(|&at| all[at].clone()).collect::<Vec<_>>());
        Ok(Self { hull, tolerance, drift: 0.0, pieces })
    }

    fn divide(
        &self,
        all: &[Convex],
        listed: &[usize],
        meter: &mut Meter,
    ) -> Result<Vec<Self>, Flaw> {
        let tolerance = self.tolerance;
        if !listed.is_empty() {
            let shares = share_out(&self.pieces, listed, meter)?.into_iter();
            return shares.map(|pieces| Self::around(all, pieces, tolerance, meter)).collect();
        }
        let [piece] = self.pieces[..] else {
            return Err(Flaw::Invalid("only a cell within one piece can be halved"));
        };
        meter.charge(2 * CORNER_WORK * (CELL_SIZE + self.hull.corners().len()))?;
        let corners = self.hull.outline();
        let drift = self.drift + halving::cut_error(&corners);
        let half = |hull| Self { hull, tolerance, drift, pieces: vec![piece] };
        Ok(halving::halves(&corners, &all[piece], drift).map(half).collect())
    }
}
