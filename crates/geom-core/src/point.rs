//! Points in the plane and in any dimension, and the types that convert to them.

use geonetopt_api::{Fault, InputError};

use crate::limits::{check_coordinates, check_count, check_len};

/// A point in the plane. It is stored as `[x, y]`.
pub type Point = nalgebra::Point2<f64>;

/// A type that describes a point in the plane.
pub trait IntoPoint {
    /// The point described.
    fn into_point(self) -> Point;
}

impl IntoPoint for Point {
    fn into_point(self) -> Point {
        self
    }
}

impl IntoPoint for [f64; 2] {
    fn into_point(self) -> Point {
        self.into()
    }
}

impl IntoPoint for (f64, f64) {
    fn into_point(self) -> Point {
        Point::new(self.0, self.1)
    }
}

impl<T: IntoPoint + Clone> IntoPoint for &T {
    fn into_point(self) -> Point {
        self.clone().into_point()
    }
}

/// A type that describes a point in some dimension.
pub trait IntoCoordinates {
    /// The point's coordinates.
    fn into_coordinates(self) -> Vec<f64>;
}

impl IntoCoordinates for Vec<f64> {
    fn into_coordinates(self) -> Vec<f64> {
        self
    }
}

impl IntoCoordinates for &[f64] {
    fn into_coordinates(self) -> Vec<f64> {
        self.to_vec()
    }
}

impl<const N: usize> IntoCoordinates for [f64; N] {
    fn into_coordinates(self) -> Vec<f64> {
        self.to_vec()
    }
}

impl<const N: usize> IntoCoordinates for nalgebra::Point<f64, N> {
    fn into_coordinates(self) -> Vec<f64> {
        self.iter().copied().collect()
    }
}

impl IntoCoordinates for (f64, f64) {
    fn into_coordinates(self) -> Vec<f64> {
        vec![self.0, self.1]
    }
}

impl IntoCoordinates for (f64, f64, f64) {
    fn into_coordinates(self) -> Vec<f64> {
        vec![self.0, self.1, self.2]
    }
}

impl<T: IntoCoordinates + Clone> IntoCoordinates for &T {
    fn into_coordinates(self) -> Vec<f64> {
        self.clone().into_coordinates()
    }
}

#[cfg(feature = "geo-types")]
mod from_geo_types {
    use super::{IntoCoordinates, IntoPoint, Point};

    impl IntoPoint for geo_types::Coord {
        fn into_point(self) -> Point {
            self.x_y().into_point()
        }
    }

    impl IntoPoint for geo_types::Point {
        fn into_point(self) -> Point {
            self.x_y().into_point()
        }
    }

    impl IntoCoordinates for geo_types::Coord {
        fn into_coordinates(self) -> Vec<f64> {
            self.x_y().into_coordinates()
        }
    }

    impl IntoCoordinates for geo_types::Point {
        fn into_coordinates(self) -> Vec<f64> {
            self.x_y().into_coordinates()
        }
    }
}

/// A stored point, whose coordinates can be borrowed: [`Point`], or a list of any length.
pub trait Coordinates {
    /// The coordinates.
    fn coordinates(&self) -> &[f64];
}

impl Coordinates for Point {
    #[inline]
    fn coordinates(&self) -> &[f64] {
        self.coords.as_slice()
    }
}

impl Coordinates for [f64] {
    #[inline]
    fn coordinates(&self) -> &[f64] {
        self
    }
}

impl Coordinates for Vec<f64> {
    #[inline]
    fn coordinates(&self) -> &[f64] {
        self
    }
}

/// A checked list of points of one dimension, in one block of memory.
#[derive(Clone, Debug, PartialEq)]
pub struct PointCloud {
    dimension: usize,
    values: Vec<f64>,
}

impl PointCloud {
    /// Collects the points. An empty cloud has dimension 2.
    ///
    /// # Errors
    ///
    /// Names the first point that is empty, differs in dimension, or has a bad coordinate.
    pub fn new(points: impl IntoIterator<Item: IntoCoordinates>) -> Result<Self, InputError> {
        let mut cloud = Self { dimension: 2, values: Vec::new() };
        for (index, point) in points.into_iter().enumerate() {
            let point = point.into_coordinates();
            if index == 0 {
                cloud.dimension = point.len();
            }
            check_count(index + 1).map_err(|fault| fault.at("points"))?;
            check_point(&point, cloud.dimension)
                .map_err(|fault| fault.at_index("points", index))?;
            cloud.values.extend(point);
        }
        Ok(cloud)
    }

    /// The number of coordinates of each point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.values.len() / self.dimension
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The points in order.
    pub fn points(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.values.chunks_exact(self.dimension)
    }
}

impl std::ops::Index<usize> for PointCloud {
    type Output = [f64];

    #[inline]
    fn index(&self, index: usize) -> &[f64] {
        &self.values[index * self.dimension..][..self.dimension]
    }
}

pub(crate) fn check_point(point: &[f64], dimension: usize) -> Result<(), Fault> {
    if point.is_empty() {
        return Err(Fault::TooFew { least: 1, found: 0 });
    }
    check_len(point.len(), dimension)?;
    check_coordinates(point)
}

/// For each point, the lowest index of a point at the same place.
///
/// ```
/// use geonetopt_geom_core::{Point, first_copies};
///
/// let points = [[1.0, 0.0], [2.0, 0.0], [1.0, -0.0]].map(Point::from);
/// assert_eq!(first_copies(&points), [0, 1, 0]);
/// ```
pub fn first_copies(points: &[Point]) -> Vec<usize> {
    let mut first = vec![0; points.len()];
    for copies in sorted(points).chunk_by(|a, b| a.0 == b.0) {
        for &(_, index) in copies {
            first[index] = copies[0].1;
        }
    }
    first
}

/// The points with their indices, ordered by x, then y, then index.
pub(crate) fn sorted(points: &[Point]) -> Vec<(Point, usize)> {
    // Adding zero turns -0.0 into 0.0, which `total_cmp` would tell apart.
    let mut order: Vec<_> = points.iter().map(|p| p.map(|x| x + 0.0)).zip(0..).collect();
    order.sort_unstable_by(|(a, i), (b, j): &(Point, usize)| {
        a.x.total_cmp(&b.x).then_with(|| a.y.total_cmp(&b.y)).then_with(|| i.cmp(j))
    });
    order
}
