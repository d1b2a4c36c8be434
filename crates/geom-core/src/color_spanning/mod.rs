//! Smallest colour-spanning disks.

mod relaxation;
mod search;

use std::collections::BTreeMap;
use std::ops::Range;

use geonetopt_api::{Budget, Fault, InputError};

use crate::search::closest_to;
use crate::{Metric, Pair, Point, PointIndex};
use search::Search;

/// One ball, or two linked ones, with a point of each of their colours.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ColorSpanning {
    /// The centre of each ball.
    pub centers: Vec<Point>,
    /// The common radius, rounded up.
    pub radius: f64,
    /// For each colour, in the order given, the index of a point of it within its ball.
    pub members: Vec<usize>,
    /// No smaller radius will do.
    pub bound: f64,
}

/// The smallest ball of `metric` that holds a point of every colour. See [`Palette`] for the method.
///
/// ```
/// use geonetopt::Budget;
/// use geonetopt::geom::{Metric, Point, color_spanning_disk};
///
/// let red = vec![Point::new(0.0, 0.0), Point::new(9.0, 0.0)];
/// let blue = vec![Point::new(5.0, 0.0)];
/// let found = color_spanning_disk(&[red, blue], Metric::L2, &mut Budget::unlimited())?;
/// assert_eq!((found.centers[0], found.radius), (Point::new(7.0, 0.0), 2.0));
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
    let mut palette = Palette::new(metric)?;
    let colors = colors.iter().map(|points| palette.add(points)).collect::<Result<Vec<_>, _>>()?;
    palette.disk(&colors, 0.0..f64::INFINITY, budget)
}

/// Sets of points, the colours, indexed for many searches for colour-spanning disks.
///
/// A search is branch and bound in the colours' k-d trees. With each colour relaxed to the rectangle
/// of a cell, the problem is convex; the colour that the relaxed answer serves worst is split. So the
/// time depends on the points around the best centres, and may be exponential in the number of
/// colours where many are mixed. Unless the budget runs out, bound and radius agree to 10⁻⁷, or as
/// well as doubles can place the centres.
///
/// A search is exact only for a radius within `sought`. It ends as soon as it has a radius no greater
/// than the start of that range, or a bound that meets its end.
///
/// ```
/// use geonetopt::Budget;
/// use geonetopt::geom::{Metric, Palette, Point};
///
/// let mut palette = Palette::new(Metric::L1)?;
/// let west = palette.add(&[Point::new(-5.0, 0.0), Point::new(0.0, 0.0)])?;
/// let east = palette.add(&[Point::new(6.0, 3.0)])?;
/// let found = palette.linked_disks([&[west], &[east]], 0.0..9.0, &mut Budget::unlimited())?;
/// assert_eq!((found.radius, found.members), (3.0, vec![1, 0]));
/// # Ok::<(), geonetopt::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Palette {
    metric: Metric,
    colors: Vec<PointIndex>,
    closest: BTreeMap<[usize; 2], (f64, [Point; 2])>,
}

impl Palette {
    /// A palette without colours.
    ///
    /// # Errors
    ///
    /// If the metric is invalid.
    pub fn new(metric: Metric) -> Result<Self, InputError> {
        let metric = metric.checked().map_err(|fault| fault.at("metric"))?;
        Ok(Self { metric, colors: Vec::new(), closest: BTreeMap::new() })
    }

    /// Adds a colour, and returns its number. Numbers count from zero.
    ///
    /// # Errors
    ///
    /// If it has no point, or one outside the [`limits`](crate::limits).
    pub fn add(&mut self, points: &[Point]) -> Result<usize, InputError> {
        let color = self.colors.len();
        if points.is_empty() {
            return Err(Fault::TooFew { least: 1, found: 0 }.at_index("colors", color));
        }
        crate::limits::check_points("", points).map_err(|error| error.inside("colors", color))?;
        self.colors.push(PointIndex::build(points.iter().copied()));
        Ok(color)
    }

    /// The least distance between two colours, rounded down.
    ///
    /// # Panics
    ///
    /// If a colour has not been added.
    pub fn gap(&mut self, a: usize, b: usize) -> f64 {
        self.closest(a, b).0
    }

    /// The gap between two colours, and a point of each that attains it.
    fn closest(&mut self, a: usize, b: usize) -> (f64, [Point; 2]) {
        let size = |color: usize| (self.colors[color].entries().len(), color);
        let key = if size(a) <= size(b) { [a, b] } else { [b, a] };
        let (gap, [p, q]) = *self.closest.entry(key).or_insert_with(|| {
            let [queries, index] = key.map(|color| &self.colors[color]);
            let points: Vec<Point> = queries.entries().iter().map(|entry| entry.point).collect();
            let (Pair { ends: [query, _], distance }, other) =
                closest_to(&points, index, self.metric).expect("no colour is empty");
            (distance, [points[query], other])
        });
        (gap, if key[0] == a { [p, q] } else { [q, p] })
    }

    /// The smallest ball with a point of each of these colours.
    ///
    /// # Errors
    ///
    /// If there is no colour, or one has not been added.
    pub fn disk(
        &mut self,
        colors: &[usize],
        sought: Range<f64>,
        budget: &mut Budget,
    ) -> Result<ColorSpanning, InputError> {
        Ok(Search::<3>::new(self, &[colors], sought)?.run(budget))
    }

    /// The smallest two balls of one radius that hold each other's centres, each with a point of each
    /// of its colours.
    ///
    /// # Errors
    ///
    /// If a ball has no colour, or one that has not been added.
    pub fn linked_disks(
        &mut self,
        colors: [&[usize]; 2],
        sought: Range<f64>,
        budget: &mut Budget,
    ) -> Result<ColorSpanning, InputError> {
        Ok(Search::<5>::new(self, &colors, sought)?.run(budget))
    }
}
