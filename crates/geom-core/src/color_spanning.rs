//! Smallest colour-spanning disks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geonetopt_api::{Budget, Fault, InputError};

use crate::enclosing::enclose;
use crate::limits::{check_points, snap};
use crate::{Disk, Metric, Point, PointIndex, Rect};

/// The search ends once bound and radius are this close, relative.
const TOLERANCE: f64 = 1e-9;

/// The same under `Lp`, where only subdivision closes the gap.
const LP_TOLERANCE: f64 = 2e-7;

/// A rectangle is settled outright if it has at most this many ways to pick a point of each colour.
const MAX_CHOICES: usize = 32;

/// The result of [`color_spanning_disk`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColorSpanning {
    /// A ball of the metric that holds a point of every colour, exactly.
    pub disk: Disk,
    /// For each colour, the index of such a point.
    pub members: Vec<usize>,
    /// No such ball has a smaller radius.
    pub bound: f64,
}

/// The smallest ball of `metric` that holds a point of every colour.
///
/// This is branch and bound on the centre. A rectangle of centres is dropped if some colour is too
/// far from it, and settled once few points can be nearest to it, so the time depends on the points
/// around the best centres, not on all triples. Unless the budget runs out, bound and radius agree
/// to 10⁻⁹ (2 · 10⁻⁷ under `Lp`), or as well as doubles can place the centre.
///
/// ```
/// use geonetopt::Budget;
/// use geonetopt::geom::{Disk, Metric, Point, color_spanning_disk};
///
/// let red = vec![Point::new(0.0, 0.0), Point::new(9.0, 0.0)];
/// let blue = vec![Point::new(5.0, 0.0)];
/// let found = color_spanning_disk(&[red, blue], Metric::L2, &mut Budget::unlimited())?;
/// assert_eq!((found.disk, found.members), (Disk::new([7.0, 0.0], 2.0), vec![1, 0]));
/// # Ok::<(), geonetopt::InputError>(())
/// ```
///
/// # Errors
///
/// If there is no colour, a colour is empty, or the metric or a point is invalid.
pub fn color_spanning_disk(
    colors: &[Vec<Point>],
    metric: Metric,
    budget: &mut Budget,
) -> Result<ColorSpanning, InputError> {
    let metric = metric.checked().map_err(|fault| fault.at("metric"))?;
    let empty = Fault::TooFew { least: 1, found: 0 };
    for (color, points) in colors.iter().enumerate() {
        check_points("", points).map_err(|error| error.inside("colors", color))?;
        if points.is_empty() {
            return Err(empty.at_index("colors", color));
        }
    }
    let all = Rect::around(colors.iter().flatten()).ok_or_else(|| empty.at("colors"))?;

    let indexes = colors.iter().map(|points| PointIndex::build(points.iter().copied())).collect();
    let best =
        ColorSpanning { disk: Disk::new(all.min, f64::INFINITY), members: Vec::new(), bound: 0.0 };
    Ok(Search { colors, indexes, metric, best }.run(all, budget))
}

struct Search<'a> {
    colors: &'a [Vec<Point>],
    indexes: Vec<PointIndex>,
    metric: Metric,
    best: ColorSpanning,
}

/// What is known of the balls centred in one rectangle.
enum Verdict {
    /// None is smaller than this, and splitting the rectangle would add nothing.
    Settled(f64),
    /// None is smaller than this.
    Open(f64),
}

impl Search<'_> {
    fn run(mut self, all: Rect, budget: &mut Budget) -> ColorSpanning {
        let tolerance = if matches!(self.metric, Metric::Lp(_)) { LP_TOLERANCE } else { TOLERANCE };
        let mut settled = f64::INFINITY;
        self.try_center(self.colors[0][0]);
        // Bounds are not negative, so their bits order as they do.
        let mut open = BinaryHeap::from([(Reverse(self.pair_bound().to_bits()), to_bits(all))]);
        while let Some((Reverse(inherited), rect)) = open.pop() {
            let (inherited, rect) = (f64::from_bits(inherited), from_bits(rect));
            let verdict = self.examine(&rect);
            if inherited >= self.best.disk.radius * (1.0 - tolerance)
                || budget.spend(400 * self.colors.len()).is_err()
            {
                settled = settled.min(inherited);
                break;
            }
            match (verdict, halves(rect)) {
                (Verdict::Open(bound), Some(halves)) => {
                    open.extend(
                        halves.map(|half| (Reverse(bound.max(inherited).to_bits()), to_bits(half))),
                    );
                }
                (Verdict::Open(bound) | Verdict::Settled(bound), _) => {
                    settled = settled.min(bound.max(inherited));
                }
            }
        }
        self.best.bound = settled.min(self.best.disk.radius);
        self.best
    }

    /// Half the greatest distance between two colours. It ends the search at once where two points
    /// fix the ball, which is where whole ridges of centres tie.
    fn pair_bound(&mut self) -> f64 {
        let mut bound: f64 = 0.0;
        for (color, points) in self.colors.iter().enumerate() {
            // With very many colours, all pairs would cost more than they save.
            for other in self.colors[..color].iter().take(8) {
                if let Ok(Some(pair)) = crate::closest_pair(points, other, self.metric) {
                    bound = bound.max(pair.distance / 2.0);
                    self.try_center(
                        nalgebra::center(&points[pair.ends[0]], &other[pair.ends[1]]).map(snap),
                    );
                }
            }
        }
        bound
    }

    fn examine(&mut self, rect: &Rect) -> Verdict {
        let center = rect.center().map(snap);
        let corners = rect.corners().map(|corner| self.metric.length(&center, &corner));
        let spread = corners.into_iter().fold(0.0, f64::max);
        let gaps = self.try_center(center);
        let margin = 4.0 * Metric::error(2);
        let farthest = gaps.iter().copied().fold(0.0, f64::max);
        let bound = (farthest * (1.0 - margin) - spread).max(0.0);
        if bound >= self.best.disk.radius {
            return Verdict::Settled(bound);
        }
        if matches!(self.metric, Metric::Lp(_)) {
            return Verdict::Open(bound);
        }

        // Only these points can be the nearest of their colour to a centre in the rectangle. A colour
        // that is nearer than `bound` to all those centres decides nothing.
        let mut choices = Vec::new();
        let mut count = 1;
        for (index, gap) in self.indexes.iter().zip(gaps).filter(|(_, gap)| gap + spread >= bound) {
            let range = (gap + 2.0 * spread) * (1.0 + margin);
            let Some(near) = index.few_within(&center, range, self.metric, MAX_CHOICES / count)
            else {
                return Verdict::Open(bound);
            };
            count *= near.len().max(1);
            choices.push(near);
        }
        let (least, attained) = self.try_choices(&choices, count);
        // A ball around the deciding colours alone may miss the others, outside the rectangle.
        if attained || least >= self.best.disk.radius * (1.0 - TOLERANCE) {
            Verdict::Settled(bound.max(least))
        } else {
            Verdict::Open(bound.max(least))
        }
    }

    /// The least radius over all ways to pick one point from each list, and whether every colour
    /// had a list.
    fn try_choices(&mut self, choices: &[Vec<Point>], count: usize) -> (f64, bool) {
        let mut least = f64::INFINITY;
        for mut code in 0..count {
            let mut pick = |near: &Vec<Point>| {
                let point = near[code % near.len()];
                code /= near.len();
                point
            };
            let points: Vec<Point> = choices.iter().map(&mut pick).collect();
            let Some(enclosure) = enclose(&points, self.metric) else { return (0.0, false) };
            least = least.min(enclosure.bound);
            if enclosure.disk.radius < self.best.disk.radius {
                self.try_center(enclosure.disk.center);
            }
        }
        (least, choices.len() == self.colors.len())
    }

    /// Keeps the ball at `center` if it is the best so far. Returns each colour's distance.
    fn try_center(&mut self, center: Point) -> Vec<f64> {
        let nearest = self
            .indexes
            .iter()
            .filter_map(|index| index.nearest(&center, self.metric, f64::INFINITY));
        let (members, gaps): (Vec<_>, Vec<_>) = nearest
            .map(|(entry, _)| (entry.index, self.metric.length(&center, &entry.point)))
            .unzip();
        let radius = gaps.iter().copied().fold(0.0, f64::max);
        if radius < self.best.disk.radius {
            (self.best.disk, self.best.members) = (Disk::new(center, radius), members);
        }
        gaps
    }
}

/// Splits the longer side, unless no double lies strictly within it.
fn halves(rect: Rect) -> Option<[Rect; 2]> {
    let axis = rect.long_axis();
    let middle = snap(rect.center()[axis]);
    let (mut low, mut high) = (rect, rect);
    (low.max[axis], high.min[axis]) = (middle, middle);
    (rect.min[axis] < middle && middle < rect.max[axis]).then_some([low, high])
}

fn to_bits(rect: Rect) -> [u64; 4] {
    [rect.min.x, rect.min.y, rect.max.x, rect.max.y].map(f64::to_bits)
}

fn from_bits(bits: [u64; 4]) -> Rect {
    let [x, y, u, v] = bits.map(f64::from_bits);
    Rect { min: Point::new(x, y), max: Point::new(u, v) }
}
