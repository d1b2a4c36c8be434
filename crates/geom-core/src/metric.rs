//! Norms, and distances that are rounded in a known direction.

use std::cmp::Ordering;

use geonetopt_api::Fault;
use serde::{Deserialize, Serialize};

use crate::exact::{two_product, two_sum};
use crate::{Coordinates, Exact};

/// How distance is measured.
///
/// Under `L1`, `L2` and `LInf`, comparisons are exact and lengths are correctly rounded. Under `Lp`
/// they are exact up to a relative error of a few units in the last place for each coordinate.
///
/// ```
/// use geonetopt::geom::{Metric, Point};
///
/// let (a, b) = (Point::new(0.0, 0.0), Point::new(2.0, 3.0));
/// assert!(!Metric::L2.within(&a, &b, 13_f64.sqrt())); // that root is rounded down
/// assert!(Metric::L2.within(&a, &b, Metric::L2.length(&a, &b)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Metric {
    /// Euclidean distance.
    #[default]
    L2,
    /// The sum of the coordinates' differences.
    L1,
    /// The greatest of the coordinates' differences.
    LInf,
    /// The p-norm, for a finite p of at least 1.
    Lp(f64),
}

/// Reads `l1`, `l2`, `linf`, or `l` and any p, in either case.
///
/// ```
/// use geonetopt::geom::Metric;
///
/// assert_eq!(["L1", "l2.5", "linf"].map(str::parse), [Metric::L1, Metric::Lp(2.5), Metric::LInf].map(Ok));
/// assert!("l0.5".parse::<Metric>().is_err());
/// ```
impl std::str::FromStr for Metric {
    type Err = Fault;

    fn from_str(text: &str) -> Result<Self, Fault> {
        match text.strip_prefix(['l', 'L']).and_then(|p| p.parse().ok()) {
            Some(f64::INFINITY) => Ok(Self::LInf),
            Some(p) => Self::Lp(p).checked(),
            None => Err(Fault::Needs("l1, l2, linf, or l and a number")),
        }
    }
}

impl Metric {
    /// Checks the metric, and turns `Lp(1.0)` and `Lp(2.0)` into their exact forms.
    ///
    /// # Errors
    ///
    /// If p is below 1 or not finite.
    pub fn checked(self) -> Result<Self, Fault> {
        match self {
            Self::Lp(1.0) => Ok(Self::L1),
            Self::Lp(2.0) => Ok(Self::L2),
            Self::Lp(p) if !p.is_finite() => Err(Fault::NotFinite(p)),
            Self::Lp(p) if p < 1.0 => {
                Err(Fault::OutOfRange { value: p, least: 1.0, most: f64::INFINITY })
            }
            metric => Ok(metric),
        }
    }

    /// The distance in plain floating point: fast, and within [`Metric::error`] of the true one.
    #[inline]
    pub fn distance<P: Coordinates + ?Sized>(self, a: &P, b: &P) -> f64 {
        let gaps = pairs(a.coordinates(), b.coordinates()).map(|(x, y)| (x - y).abs());
        match self {
            Self::L2 => gaps.fold(0.0, |sum, gap| sum + gap * gap).sqrt(),
            Self::L1 => gaps.fold(0.0, |sum, gap| sum + gap),
            Self::LInf => gaps.fold(0.0, f64::max),
            Self::Lp(p) => p_norm(gaps, p),
        }
    }

    /// A bound on the relative error of [`Metric::distance`] in this many dimensions.
    #[inline]
    #[doc(hidden)]
    pub fn error(dimension: usize) -> f64 {
        (dimension as f64 + 6.0) * f64::EPSILON
    }

    /// The dual norm: the product of two vectors is at most the length of one times the dual length of the other.
    #[inline]
    #[must_use]
    #[doc(hidden)]
    pub fn dual(self) -> Self {
        match self {
            Self::L2 => Self::L2,
            Self::L1 => Self::LInf,
            Self::LInf => Self::L1,
            Self::Lp(p) => Self::Lp(p / (p - 1.0)),
        }
    }

    /// The distance rounded up: the least range at which the points are [`within`](Self::within).
    #[inline]
    pub fn length<P: Coordinates + ?Sized>(self, a: &P, b: &P) -> f64 {
        self.bracket(a.coordinates(), b.coordinates()).1
    }

    /// The distance rounded down, for use in lower bounds.
    #[inline]
    pub fn length_below<P: Coordinates + ?Sized>(self, a: &P, b: &P) -> f64 {
        self.bracket(a.coordinates(), b.coordinates()).0
    }

    /// Whether the distance is at most `range`.
    #[inline]
    pub fn within<P: Coordinates + ?Sized>(self, a: &P, b: &P, range: f64) -> bool {
        self.clearly_shorter(a, b, range).unwrap_or_else(|| self.length(a, b) <= range)
    }

    /// Whether the distance rounded down is less than `limit`.
    #[inline]
    pub(crate) fn closer<P: Coordinates + ?Sized>(self, a: &P, b: &P, limit: f64) -> bool {
        self.clearly_shorter(a, b, limit).unwrap_or_else(|| self.length_below(a, b) < limit)
    }

    /// Compares the distance with `limit`, unless rounding could decide the matter.
    #[inline]
    fn clearly_shorter<P: Coordinates + ?Sized>(self, a: &P, b: &P, limit: f64) -> Option<bool> {
        let (a, b) = (a.coordinates(), b.coordinates());
        let (value, limit) = if self == Self::L2 {
            (pairs(a, b).fold(0.0, |sum, (x, y)| sum + (x - y) * (x - y)), limit * limit.abs())
        } else {
            (self.distance(a, b), limit)
        };
        ((value - limit).abs() > 4.0 * Self::error(a.len()) * value).then_some(value < limit)
    }

    /// The distance rounded down and up.
    #[inline]
    fn bracket(self, a: &[f64], b: &[f64]) -> (f64, f64) {
        let gaps = pairs(a, b).map(|(x, y)| two_sum(x.max(y), -x.min(y)));
        match self {
            Self::L2 => euclidean_bracket(a, b),
            Self::L1 => sum_bracket(gaps),
            Self::LInf => gaps
                .map(|(gap, error)| around(gap, error.partial_cmp(&0.0).unwrap_or(Ordering::Equal)))
                .fold((0.0, 0.0), |(low, high), next| (next.0.max(low), next.1.max(high))),
            Self::Lp(_) => {
                let (distance, error) = (self.distance(a, b), Self::error(a.len()));
                (distance * (1.0 - error), distance * (1.0 + error))
            }
        }
    }
}

#[inline]
fn pairs<'a>(a: &'a [f64], b: &'a [f64]) -> impl Iterator<Item = (f64, f64)> + Clone + 'a {
    a.iter().copied().zip(b.iter().copied())
}

/// Scales by the greatest gap, so that no power overflows.
fn p_norm(gaps: impl Iterator<Item = f64> + Clone, p: f64) -> f64 {
    let greatest = gaps.clone().fold(0.0, f64::max);
    if greatest == 0.0 {
        return 0.0;
    }
    greatest * gaps.map(|gap| (gap / greatest).powf(p)).sum::<f64>().powf(p.recip())
}

/// The doubles below and above a value that lies on `side` of its nearest double.
#[inline]
fn around(nearest: f64, side: Ordering) -> (f64, f64) {
    match side {
        Ordering::Less => (nearest.next_down(), nearest),
        Ordering::Equal => (nearest, nearest),
        Ordering::Greater => (nearest, nearest.next_up()),
    }
}

/// The doubles around a sum of gaps, each given with its rounding error.
#[inline]
fn sum_bracket(gaps: impl Iterator<Item = (f64, f64)> + Clone) -> (f64, f64) {
    let (mut sum, mut tail, mut doubt) = (0.0, 0.0, 0.0);
    for (gap, gap_error) in gaps.clone() {
        let (next, sum_error) = two_sum(sum, gap);
        let (errors, first_loss) = two_sum(gap_error, sum_error);
        let (next_tail, second_loss) = two_sum(tail, errors);
        (sum, tail, doubt) = (next, next_tail, doubt + first_loss.abs() + second_loss.abs());
    }
    if doubt == 0.0 {
        let (nearest, excess) = two_sum(sum, tail);
        return around(nearest, excess.partial_cmp(&0.0).unwrap_or(Ordering::Equal));
    }
    let sum: Exact = gaps.flat_map(<[f64; 2]>::from).sum();
    (sum.round_down(), sum.round_up())
}

/// Takes the root in twice the precision. That settles the rounding unless the distance is a double
/// or all but one, where exact arithmetic takes over.
#[inline]
fn euclidean_bracket(a: &[f64], b: &[f64]) -> (f64, f64) {
    let (mut square, mut tail, mut rounded) = (0.0, 0.0, false);
    for (x, y) in pairs(a, b) {
        let (gap, gap_error) = two_sum(x, -y);
        let (term, term_error) = two_product(gap, gap);
        let (sum, sum_error) = two_sum(square, term);
        // `square + tail` is still exact if the tail is the error of one product and nothing else.
        rounded |= gap_error != 0.0 || sum_error != 0.0 || (term_error != 0.0 && tail != 0.0);
        square = sum;
        tail += term_error + sum_error + 2.0 * gap * gap_error;
    }
    if square == 0.0 {
        return (0.0, 0.0);
    }
    let root = square.sqrt();
    let (back, back_error) = two_product(root, root);
    if !rounded && back == square && back_error == tail {
        return (root, root);
    }
    let (nearest, excess) = two_sum(root, ((square - back) - back_error + tail) / (2.0 * root));
    if excess.abs() > root * Metric::error(a.len()).powi(2) {
        return around(nearest, excess.total_cmp(&0.0));
    }
    around(nearest, (exact_square(a, b) - Exact::from(nearest).squared()).sign())
}

/// The squared Euclidean distance.
#[cold]
pub(crate) fn exact_square(a: &[f64], b: &[f64]) -> Exact {
    pairs(a, b).map(|(x, y)| Exact::difference(x, y).squared()).sum()
}
