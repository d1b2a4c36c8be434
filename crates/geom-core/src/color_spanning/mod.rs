//! Smallest colour-spanning disks.

mod group;
pub mod minimax;
mod relaxation;
mod search;
mod tangents;
mod zone;

use std::collections::BTreeMap;
use std::ops::Range;

use geonetopt_api::{Budget, Fault, InputError};

use crate::limits::check_index;
use crate::search::closest_to;
use crate::{Metric, Point};
use group::Color;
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
/// A search is branch and bound on the centres. It halves the rectangle in which a centre lies, and keeps
/// for each colour the points whose Voronoi cells can meet that rectangle. So it builds the farthest-colour
/// Voronoi diagram only around the best centres. Unless the budget runs out, bound and radius agree to
/// 10⁻⁷, or as well as doubles can place the centres.
///
/// At that tolerance, the time is polynomial in the number n of points for any number of colours:
/// O(n² log n), times the logarithm of the points' extent over the radius. As a rule it is near linear in
/// the number of points that lie close to the rim of a nearly optimal ball.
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
    colors: Vec<Color>,
    gaps: BTreeMap<[usize; 2], f64>,
}

impl Palette {
    /// A palette without colours.
    ///
    /// # Errors
    ///
    /// If the metric is invalid.
    pub fn new(metric: Metric) -> Result<Self, InputError> {
        let metric = metric.checked().map_err(|fault| fault.at("metric"))?;
        Ok(Self { metric, colors: Vec::new(), gaps: BTreeMap::new() })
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
        self.colors.push(Color::new(points));
        Ok(color)
    }

    /// The least distance between two colours, rounded down.
    ///
    /// # Panics
    ///
    /// If a colour has not been added.
    pub fn gap(&mut self, a: usize, b: usize) -> f64 {
        let size = |color: usize| (self.colors[color].index.entries().len(), color);
        let key = if size(a) <= size(b) { [a, b] } else { [b, a] };
        *self.gaps.entry(key).or_insert_with(|| {
            let [queries, index] = key.map(|color| &self.colors[color].index);
            let points: Vec<Point> = queries.entries().iter().map(|entry| entry.point).collect();
            closest_to(&points, index, self.metric).expect("no colour is empty").distance
        })
    }

    /// The colours of one ball, by their numbers.
    fn ball(&self, colors: &[usize]) -> Result<Vec<&Color>, InputError> {
        if colors.is_empty() {
            return Err(Fault::TooFew { least: 1, found: 0 }.at("colors"));
        }
        let index =
            |&color: &usize| check_index(color, self.colors.len()).map(|at| &self.colors[at]);
        colors.iter().map(index).collect::<Result<_, _>>().map_err(|fault| fault.at("colors"))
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
        Ok(Search::<3>::new(self.metric, &[self.ball(colors)?], sought).run(0.0, budget))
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
        // Neither ball is smaller than it would be without the link.
        let first = self.disk(colors[0], sought.clone(), budget)?.bound;
        let second = self.disk(colors[1], sought.clone(), budget)?.bound;
        let balls = [self.ball(colors[0])?, self.ball(colors[1])?];
        Ok(Search::<5>::new(self.metric, &balls, sought).run(first.max(second), budget))
    }
}
