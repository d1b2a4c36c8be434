//! Balanced rectangles and their separators.

/// For each axis, the least and the greatest coordinate. Neither side is over three times the other.
#[derive(Clone, Copy)]
pub(super) struct Rectangle([[f64; 2]; 2]);

impl Rectangle {
    /// The least rectangle around the points, with its shorter side widened to a third of the longer.
    pub(super) fn around(points: &[[f64; 2]]) -> Self {
        let extent = |axis: usize| {
            let values = points.iter().map(|point| point[axis]);
            values.fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)])
        };
        let mut rectangle = Self([extent(0), extent(1)]);
        let long = rectangle.long_axis();
        let lack = (rectangle.side(long) / 3.0 - rectangle.side(1 - long)).max(0.0);
        rectangle.0[1 - long][1] += lack;
        rectangle
    }

    fn side(&self, axis: usize) -> f64 {
        self.0[axis][1] - self.0[axis][0]
    }

    /// The axis across which the separators run.
    pub(super) fn long_axis(&self) -> usize {
        usize::from(self.side(1) > self.side(0))
    }

    /// The separators cross the longer side within its middle third.
    pub(super) fn separators(&self) -> [f64; 2] {
        let axis = self.long_axis();
        [self.0[axis][0] + self.side(axis) / 3.0, self.0[axis][1] - self.side(axis) / 3.0]
    }

    /// A balanced rectangle around the same points, each of whose separators has some on both sides.
    pub(super) fn compress(self, points: &[[f64; 2]]) -> Self {
        let (axis, [first, last]) = (self.long_axis(), self.separators());
        let splits =
            points.iter().any(|p| p[axis] < first) && points.iter().any(|p| p[axis] > last);
        if splits { self } else { Self::around(points) }
    }

    /// The two parts on either side of a separator.
    pub(super) fn split(self, at: f64) -> [Self; 2] {
        let (axis, mut parts) = (self.long_axis(), [self; 2]);
        (parts[0].0[axis][1], parts[1].0[axis][0]) = (at, at);
        parts
    }
}
