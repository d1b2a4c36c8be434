//! What a cover must do, or must not.

/// Something that a ball does if it is large enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Demand {
    /// It holds this point.
    Point(usize),
    /// It holds both points.
    Pair([usize; 2]),
    /// Its radius is at least this.
    Size(f64),
    /// It has this centre, and at least this radius.
    Center(usize, f64),
}

impl Demand {
    /// The points that it names.
    pub(super) fn points(self) -> impl Iterator<Item = usize> {
        let (points, count) = match self {
            Self::Point(point) => ([point; 2], 1),
            Self::Pair(pair) => (pair, 2),
            Self::Size(_) | Self::Center(..) => ([0; 2], 0),
        };
        points.into_iter().take(count)
    }

    /// The least radius with which a ball does it, given its distance to any point; infinite if none does.
    #[inline]
    pub(super) fn radius(self, center: usize, distance: impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Point(point) => distance(point),
            Self::Pair([a, b]) => distance(a).max(distance(b)),
            Self::Size(radius) => radius,
            Self::Center(only, radius) if only == center => radius,
            Self::Center(..) => f64::INFINITY,
        }
    }
}
