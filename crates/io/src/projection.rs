//! From longitude and latitude to metres, and back.

use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::nalgebra::{Vector2, Vector3};
use geonetopt_geom_core::{EARTH_RADIUS, IntoPoint, Point, enclosing_disk};

use crate::{Cause, ReadError};

/// The most by which a projection may change a length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distortion(f64);

impl Distortion {
    /// 5%, which serves places up to about 4,700 km from their middle.
    pub const DEFAULT: Self = Self(0.05);

    /// No limit.
    pub const ANY: Self = Self(f64::INFINITY);

    /// At most this share: 0.001 for a metre in a kilometre.
    pub fn at_most(share: f64) -> Self {
        Self(share.max(0.0))
    }
}

/// An azimuthal equidistant projection around the middle of some places, on a sphere of the earth's mean
/// radius. Its axes point east and north there. The date line and the poles need no care.
///
/// The sphere itself differs from the earth by up to 0.6% in a length, which the
/// [distortion](Self::distortion) leaves out.
///
/// ```
/// use geonetopt::io::{Distortion, Projection};
///
/// let places = [[179.9, 0.0], [-179.9, 0.0]];
/// let projection = Projection::around(places, Distortion::DEFAULT)?;
/// let [west, east] = places.map(|place| projection.to_metres(place));
/// assert_eq!((east.x - west.x).round(), 22_239.0);
/// # Ok::<(), geonetopt::io::ReadError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Projection {
    /// East, north and up at the middle.
    axes: [Vector3<f64>; 3],
    /// Metres for each radian from the middle.
    scale: f64,
    distortion: f64,
}

pub(crate) fn check_degrees(place: &Point) -> Result<(), Cause> {
    let is_valid = (-180.001..=360.001).contains(&place.x) && place.y.abs() <= 90.001;
    if is_valid { Ok(()) } else { Err(Cause::NotOnEarth { longitude: place.x, latitude: place.y }) }
}

fn direction(place: Point) -> Vector3<f64> {
    let [(lon_sin, lon_cos), (lat_sin, lat_cos)] =
        [place.x, place.y].map(|x| x.to_radians().sin_cos());
    Vector3::new(lat_cos * lon_cos, lat_cos * lon_sin, lat_sin)
}

fn degrees(direction: Vector3<f64>) -> Point {
    Point::new(direction.y.atan2(direction.x), direction.z.atan2(direction.xy().norm()))
        .map(f64::to_degrees)
}

impl Projection {
    /// The projection that suits these places, each a longitude and a latitude.
    ///
    /// # Errors
    ///
    /// If a place is out of range, or the places spread too far for the distortion allowed.
    pub fn around(
        places: impl IntoIterator<Item: IntoPoint>,
        allowed: Distortion,
    ) -> Result<Self, ReadError> {
        let places: Vec<Point> = places.into_iter().map(IntoPoint::into_point).collect();
        places.iter().try_for_each(check_degrees)?;
        let mut projection = Self::at(degrees(places.iter().copied().map(direction).sum()));
        let mut reach = 0.0;
        for _ in 0..3 {
            let flat: Vec<Point> = places.iter().map(|place| projection.to_metres(place)).collect();
            let middle = enclosing_disk(&flat)?.map_or_else(Point::origin, |disk| disk.center);
            projection = Self::at(projection.to_degrees(middle));
            reach =
                places.iter().map(|at| projection.to_metres(at).coords.norm()).fold(0.0, f64::max);
        }
        // Lengths toward the middle are true, and those across are stretched. The scale splits that evenly.
        let angle = reach / EARTH_RADIUS;
        let stretch = if angle > 0.0 { (angle / angle.sin().abs()).max(1.0) } else { 1.0 };
        let shrink = if stretch < 2.0 { 2.0 / (1.0 + stretch) } else { 1.0 };
        (projection.scale, projection.distortion) = (EARTH_RADIUS * shrink, stretch * shrink - 1.0);
        if projection.distortion > allowed.0 {
            return Err(
                Cause::TooWide { distortion: projection.distortion, allowed: allowed.0 }.into()
            );
        }
        Ok(projection)
    }

    fn at(middle: Point) -> Self {
        let (up, east) = (direction(middle), direction(Point::new(middle.x + 90.0, 0.0)));
        Self { axes: [east, up.cross(&east), up], scale: EARTH_RADIUS, distortion: 0.0 }
    }

    /// A longitude and a latitude in metres.
    pub fn to_metres(&self, place: impl IntoPoint) -> Point {
        let direction = direction(place.into_point());
        let [east, north, up] = self.axes.map(|axis| axis.dot(&direction));
        let bearing = Vector2::new(east, north).try_normalize(0.0).unwrap_or_else(Vector2::x);
        Point::from(bearing * east.hypot(north).atan2(up) * self.scale).map(snap)
    }

    /// The longitude, from -180 to 180, and the latitude of a place in metres.
    pub fn to_degrees(&self, place: impl IntoPoint) -> Point {
        let offset = place.into_point().coords;
        let (sin, cos) = (offset.norm() / self.scale).sin_cos();
        let bearing = offset.try_normalize(0.0).unwrap_or_default() * sin;
        degrees(self.axes[0] * bearing.x + self.axes[1] * bearing.y + self.axes[2] * cos)
    }

    /// The greatest relative error of a length among the places that it was made for.
    pub fn distortion(&self) -> f64 {
        self.distortion
    }
}
