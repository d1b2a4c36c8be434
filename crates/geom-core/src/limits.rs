//! The numbers and sizes that are accepted, and the checks that enforce them.
//!
//! Exact predicates multiply up to four differences of inputs. Within these magnitudes no such
//! product overflows or loses a bit to underflow.

use geonetopt_api::{Fault, InputError};

use crate::{IntoPoint, Point};

/// The least magnitude of a coordinate other than zero.
pub const MIN_COORDINATE: f64 = 1e-40;

/// The greatest magnitude of a coordinate.
pub const MAX_COORDINATE: f64 = 1e40;

/// The least range, radius, height or cost other than zero.
///
/// Lengths have a wider span than coordinates, so that every distance can be fed back in.
pub const MIN_LENGTH: f64 = 1e-60;

/// The greatest range, radius, height or cost.
pub const MAX_LENGTH: f64 = 1e60;

/// The most points, nodes, regions, sites or disks in one list.
pub const MAX_ITEMS: usize = 20_000_000;

fn check_magnitude(value: f64, least: f64, most: f64) -> Result<(), Fault> {
    if value == 0.0 || (least..=most).contains(&value.abs()) {
        Ok(())
    } else if value.is_finite() {
        Err(Fault::Magnitude { value, least, most })
    } else {
        Err(Fault::NotFinite(value))
    }
}

/// Checks the coordinates of one point.
///
/// # Errors
///
/// If one is neither zero nor of a magnitude from [`MIN_COORDINATE`] to [`MAX_COORDINATE`].
#[doc(hidden)]
pub fn check_coordinates(values: &[f64]) -> Result<(), Fault> {
    values.iter().try_for_each(|&value| check_magnitude(value, MIN_COORDINATE, MAX_COORDINATE))
}

/// Checks a range, radius, height or cost, and returns it with the sign of a zero cleared.
///
/// # Errors
///
/// If it is neither zero nor from [`MIN_LENGTH`] to [`MAX_LENGTH`].
#[doc(hidden)]
pub fn check_length(value: f64) -> Result<f64, Fault> {
    if value.is_finite() && value < 0.0 {
        return Err(Fault::Negative(value));
    }
    check_magnitude(value, MIN_LENGTH, MAX_LENGTH).map(|()| value.abs())
}

/// Checks the size of a list.
///
/// # Errors
///
/// If it exceeds [`MAX_ITEMS`].
#[doc(hidden)]
pub fn check_count(found: usize) -> Result<(), Fault> {
    if found <= MAX_ITEMS { Ok(()) } else { Err(Fault::TooMany { most: MAX_ITEMS, found }) }
}

/// Checks an index into a list of `count` items.
///
/// # Errors
///
/// If it is out of range.
#[doc(hidden)]
pub fn check_index(index: usize, count: usize) -> Result<usize, Fault> {
    if index < count { Ok(index) } else { Err(Fault::Index { index, count }) }
}

/// Checks that a list has one entry for each of `expected` items.
///
/// # Errors
///
/// If it has more or fewer.
#[doc(hidden)]
pub fn check_len(found: usize, expected: usize) -> Result<(), Fault> {
    if found == expected { Ok(()) } else { Err(Fault::Length { expected, found }) }
}

/// Checks a set of indices into a list of `count` items, and marks its members.
///
/// # Errors
///
/// Names the first entry of `field` that is out of range or repeated.
#[doc(hidden)]
pub fn check_subset(
    field: &'static str,
    indices: &[usize],
    count: usize,
) -> Result<Vec<bool>, InputError> {
    let mut members = vec![false; count];
    for (position, &index) in indices.iter().enumerate() {
        check_index(index, count).map_err(|fault| fault.at_index(field, position))?;
        if std::mem::replace(&mut members[index], true) {
            return Err(Fault::Repeated(index).at_index(field, position));
        }
    }
    Ok(members)
}

/// Checks a list of lengths.
///
/// # Errors
///
/// Names the first entry of `field` that [`check_length`] refuses.
#[doc(hidden)]
pub fn check_lengths(field: &'static str, values: &[f64]) -> Result<(), InputError> {
    for (index, &value) in values.iter().enumerate() {
        check_length(value).map_err(|fault| fault.at_index(field, index))?;
    }
    Ok(())
}

/// Checks a list of points.
///
/// # Errors
///
/// Names `field` if the list is too long, or its first entry with a bad coordinate.
#[doc(hidden)]
pub fn check_points(field: &'static str, points: &[Point]) -> Result<(), InputError> {
    check_count(points.len()).map_err(|fault| fault.at(field))?;
    points.iter().enumerate().try_for_each(|(index, point)| {
        check_coordinates(point.coords.as_slice()).map_err(|fault| fault.at_index(field, index))
    })
}

/// Converts and checks a list of points.
///
/// # Errors
///
/// As for [`check_points`].
#[doc(hidden)]
pub fn collect_points(
    field: &'static str,
    points: impl IntoIterator<Item: IntoPoint>,
) -> Result<Vec<Point>, InputError> {
    let points: Vec<Point> =
        points.into_iter().take(MAX_ITEMS + 1).map(IntoPoint::into_point).collect();
    check_points(field, &points).map(|()| points)
}

/// Moves a computed coordinate into the accepted range.
#[doc(hidden)]
pub fn snap(coordinate: f64) -> f64 {
    if coordinate.abs() < MIN_COORDINATE {
        0.0
    } else {
        coordinate.clamp(-MAX_COORDINATE, MAX_COORDINATE)
    }
}
