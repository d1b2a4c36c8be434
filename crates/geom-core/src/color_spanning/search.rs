//! Branch and bound on which point of each colour is taken.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use geonetopt_api::{Budget, Fault, InputError};

use super::relaxation::relax;
use super::{ColorSpanning, Palette};
use crate::enclosing::enclose;
use crate::limits::{check_index, snap};
use crate::{Cell, Point, PointIndex, Rect};

/// The search ends once bound and radius are this close, relative.
const TOLERANCE: f64 = 1e-7;

/// With very many colours, the gaps of all pairs would cost more than they save.
const PAIRED_COLORS: usize = 12;

/// The points of a colour that a node of the search allows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Site {
    Cell(Cell),
    Slot(usize),
}

impl Site {
    fn rect(self, index: &PointIndex) -> Rect {
        match self {
            Self::Cell(cell) => *index.rect(cell),
            Self::Slot(slot) => Rect::at(index.entries()[slot].point),
        }
    }

    fn split(self, index: &PointIndex) -> Vec<Self> {
        let Self::Cell(cell) = self else { return Vec::new() };
        match index.children(cell) {
            Some(halves) => halves.map(Self::Cell).into(),
            None => index.slots(cell).map(Self::Slot).collect(),
        }
    }
}

/// A search for one ball (`N` is 3) or two (`N` is 5): `N` counts coordinates and the radius.
pub(super) struct Search<'a, const N: usize> {
    palette: &'a mut Palette,
    /// Each colour, after the number of its ball.
    wanted: Vec<(usize, usize)>,
    sought: Range<f64>,
    best: ColorSpanning,
}

impl<'a, const N: usize> Search<'a, N> {
    pub(super) fn new(
        palette: &'a mut Palette,
        balls: &[&[usize]],
        sought: Range<f64>,
    ) -> Result<Self, InputError> {
        let mut wanted = Vec::new();
        for (ball, colors) in balls.iter().enumerate() {
            if colors.is_empty() {
                return Err(Fault::TooFew { least: 1, found: 0 }.at("colors"));
            }
            for &color in *colors {
                check_index(color, palette.colors.len()).map_err(|fault| fault.at("colors"))?;
                wanted.push((ball, color));
            }
        }
        let best =
            ColorSpanning { centers: vec![], radius: f64::INFINITY, members: vec![], bound: 0.0 };
        Ok(Self { palette, wanted, sought, best })
    }

    pub(super) fn run(mut self, budget: &mut Budget) -> ColorSpanning {
        let floor = self.pair_bound();
        let roots = (0..self.wanted.len()).filter_map(|color| self.index(color).root());
        // Bounds are not negative, so their bits order as they do. Among equals the newest goes first.
        let mut open = BinaryHeap::from([(
            Reverse(floor.to_bits()),
            0_usize,
            roots.map(Site::Cell).collect::<Vec<_>>(),
        )]);
        let (mut settled, mut steps) = (f64::INFINITY, 0);
        while let Some((Reverse(inherited), _, sites)) = open.pop() {
            let inherited = f64::from_bits(inherited);
            if inherited >= self.cutoff()
                || self.best.radius <= self.sought.start
                || budget.spend(100 * (4 * N + sites.len())).is_err()
            {
                settled = settled.min(inherited);
                break;
            }
            steps += 1;
            let (bound, worst) = self.examine(&sites);
            let bound = bound.max(inherited);
            let Some(worst) = worst else {
                settled = settled.min(bound);
                continue;
            };
            for part in sites[worst].split(self.index(worst)) {
                let mut sites = sites.clone();
                sites[worst] = part;
                open.push((Reverse(bound.to_bits()), steps, sites));
            }
        }
        self.best.bound = settled.min(self.best.radius);
        self.best
    }

    fn index(&self, place: usize) -> &PointIndex {
        &self.palette.colors[self.wanted[place].1]
    }

    /// A bound from which on nothing is to be gained.
    fn cutoff(&self) -> f64 {
        self.best.radius.min(self.sought.end) * (1.0 - TOLERANCE)
    }

    /// The bound from the two colours that are farthest apart. It ends the search at once where two
    /// points fix the answer, which is where whole ridges of centres tie.
    fn pair_bound(&mut self) -> f64 {
        let mut bound = 0.0;
        let mut centers = [self.index(0).entries()[0].point; 2];
        for (place, &(ball, color)) in self.wanted.iter().enumerate().take(PAIRED_COLORS) {
            for &(other_ball, other) in &self.wanted[..place] {
                let (gap, [a, b]) = self.palette.closest(other, color);
                let hops = if ball == other_ball { 2.0 } else { 3.0 };
                if gap / hops >= bound {
                    bound = gap / hops;
                    centers = [a + (b - a) / hops, b + (a - b) / hops];
                }
            }
        }
        self.try_centers(centers);
        bound.next_down().max(0.0)
    }

    /// A bound for these sites, and the one to split if that may raise it enough.
    fn examine(&mut self, sites: &[Site]) -> (f64, Option<usize>) {
        let rect = |place: usize| sites[place].rect(self.index(place));
        let targets: Vec<_> = (0..sites.len()).map(|at| (self.wanted[at].0, rect(at))).collect();
        let (bound, centers) = relax::<N>(&targets, self.palette.metric, self.cutoff());
        if bound >= self.cutoff() {
            return (bound, None);
        }
        let gaps = self.try_centers(centers);
        let wide = (0..sites.len()).filter(|&place| targets[place].1.min != targets[place].1.max);
        (bound, wide.max_by(|&a, &b| gaps[a].total_cmp(&gaps[b])).filter(|_| bound < self.cutoff()))
    }

    /// Keeps the balls at `centers` if they are the best so far. Returns each colour's distance.
    fn try_centers(&mut self, centers: [Point; 2]) -> Vec<f64> {
        let metric = self.palette.metric;
        let mut centers: Vec<Point> = centers[..N / 2].iter().map(|at| at.map(snap)).collect();
        let (mut members, mut points, mut gaps) = (Vec::new(), Vec::new(), Vec::new());
        for (place, &(ball, _)) in self.wanted.iter().enumerate() {
            let index = self.index(place);
            let nearest = index.nearest(&centers[ball], metric, f64::INFINITY);
            let entry = nearest.map_or(&index.entries()[0], |(entry, _)| entry);
            members.push(entry.index);
            points.push(entry.point);
            gaps.push(metric.length(&centers[ball], &entry.point));
        }
        let link = metric.length(&centers[0], &centers[N / 2 - 1]);
        let mut radius = gaps.iter().copied().fold(link, f64::max);
        if N == 3
            && let Some(disk) = enclose(&points, metric).filter(|disk| disk.radius <= radius)
        {
            (centers[0], radius) = (disk.center, disk.radius);
        }
        if radius < self.best.radius {
            self.best = ColorSpanning { centers, radius, members, bound: 0.0 };
        }
        gaps
    }
}
