//! Exact sums and products of doubles.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

use crate::limits::{MAX_LENGTH, MIN_LENGTH};

/// `a + b` as the rounded sum and its rounding error.
#[inline]
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// `a * b` as the rounded product and its rounding error.
#[inline]
pub(crate) fn two_product(a: f64, b: f64) -> (f64, f64) {
    // Dekker's split into halves of 26 bits: `mul_add` is a library call on baseline x86-64.
    let split = |x: f64| {
        let scaled = x * 134_217_729.0;
        let high = scaled - (scaled - x);
        (high, x - high)
    };
    let ((a_high, a_low), (b_high, b_low)) = (split(a), split(b));
    let product = a * b;
    (product, a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low))
}

/// The exact value of a polynomial in doubles, kept as a sum of doubles whose bits do not overlap
/// (Shewchuk, *Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates*).
///
/// Sums are exact unless they overflow. So are products of up to four numbers within
/// [`limits`](crate::limits).
///
/// ```
/// use geonetopt_geom_core::Exact;
///
/// let excess = Exact::from(0.1) + 0.2 - 0.3;
/// assert!(excess.sign().is_gt());
/// assert_eq!((Exact::from(1.0) + 1e-30).round_up(), 1.0_f64.next_up());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Exact {
    /// Not zero, and in order of rising magnitude.
    terms: SmallVec<[f64; 6]>,
}

impl Exact {
    /// `a - b`.
    pub fn difference(a: f64, b: f64) -> Self {
        Self::from(a) - b
    }

    /// How the value compares with zero.
    pub fn sign(&self) -> Ordering {
        self.terms.last().map_or(Ordering::Equal, |largest| largest.total_cmp(&0.0))
    }

    /// The value times itself.
    #[must_use]
    pub fn squared(&self) -> Self {
        self.clone() * self.clone()
    }

    /// The least double that is not below the value.
    pub fn round_up(&self) -> f64 {
        let near = self.terms.iter().fold(0.0, |sum, term| sum + term);
        if self.terms.len() < 2 || !near.is_finite() {
            return near;
        }
        let mut candidate = near;
        while (self.clone() - candidate).sign().is_lt() {
            candidate = candidate.next_down();
        }
        while candidate.is_finite() && (self.clone() - candidate).sign().is_gt() {
            candidate = candidate.next_up();
        }
        candidate
    }

    /// The greatest double that is not above the value.
    pub fn round_down(&self) -> f64 {
        0.0 - (-self.clone()).round_up()
    }

    fn grow(&mut self, mut carry: f64) {
        self.terms.retain(|term| {
            (carry, *term) = two_sum(carry, *term);
            *term != 0.0
        });
        if !carry.is_finite() {
            self.terms.clear();
        }
        if carry != 0.0 {
            self.terms.push(carry);
        }
    }
}

impl From<f64> for Exact {
    fn from(value: f64) -> Self {
        let mut exact = Self::default();
        exact.grow(value);
        exact
    }
}

impl Neg for Exact {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| *term = -*term);
        self
    }
}

impl<T: Into<Self>> Add<T> for Exact {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        other.into().terms.iter().for_each(|&term| self.grow(term));
        self
    }
}

impl<T: Into<Self>> Sub<T> for Exact {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl<T: Into<Self>> Mul<T> for Exact {
    type Output = Self;

    fn mul(self, other: T) -> Self {
        let mut product = Self::default();
        for &a in &other.into().terms {
            for &b in &self.terms {
                let (high, low) = two_product(a, b);
                product.grow(low);
                product.grow(high);
            }
        }
        product
    }
}

impl<T: Into<Self>> Sum<T> for Exact {
    fn sum<I: Iterator<Item = T>>(values: I) -> Self {
        values.fold(Self::default(), Add::add)
    }
}

/// The least [accepted length](crate::limits::check_length) that passes `enough`, if any does.
///
/// `enough` must hold for every length above one for which it holds. An estimate that is `u`
/// doubles off takes O(log u) tests.
///
/// ```
/// use geonetopt_geom_core::{Exact, least_length};
///
/// let root = least_length(13_f64.sqrt(), |r| (Exact::from(r).squared() - 13.0).sign().is_ge());
/// assert_eq!(root, Some(3.6055512754639896));
/// ```
pub fn least_length(estimate: f64, mut enough: impl FnMut(f64) -> bool) -> Option<f64> {
    // Positive doubles are ordered as their bits are. The place below the least length is zero.
    let (zero, most) = (MIN_LENGTH.to_bits() - 1, MAX_LENGTH.to_bits());
    let length = |bits: u64| if bits == zero { 0.0 } else { f64::from_bits(bits) };

    // Everything up to `failing` fails, and everything from `passing` on passes.
    let (mut failing, mut passing) = (zero - 1, most + 1);
    let mut probe = if estimate > 0.0 { estimate.to_bits().clamp(zero, most) } else { zero };
    let mut step = 1_u64;
    while passing - failing > 1 {
        let passes = enough(length(probe));
        *(if passes { &mut passing } else { &mut failing }) = probe;
        let stride = step.min((passing - failing) / 2);
        probe = if passes { passing - stride } else { failing + stride };
        step = step.saturating_mul(2);
    }
    (passing <= most).then(|| length(passing))
}
