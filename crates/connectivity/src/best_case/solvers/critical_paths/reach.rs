//! The parts of a segment that are within range of something.

use geonetopt_geom_core::Point;

/// A part of a segment, from and to a share of its length.
pub(super) type Stretch = [f64; 2];

/// A segment of positive length.
pub(super) struct Segment(pub [Point; 2]);

impl Segment {
    pub(super) fn at(&self, share: f64) -> Point {
        self.0[0] + (self.0[1] - self.0[0]) * share
    }

    /// The share at which the segment's line is nearest to a point.
    pub(super) fn foot(&self, point: &Point) -> f64 {
        let step = self.0[1] - self.0[0];
        step.dot(&(point - self.0[0])) / step.norm_squared()
    }

    /// The stretch within `range` of a point.
    pub(super) fn near(&self, point: &Point, range: f64) -> Option<Stretch> {
        let step = self.0[1] - self.0[0];
        let height = step.perp(&(point - self.0[0])).abs() / step.norm();
        let half = ((range - height) * (range + height)).sqrt() / step.norm();
        let foot = self.foot(point);
        (height <= range).then(|| overlap([0.0, 1.0], [foot - half, foot + half]))?
    }

    /// The stretch within `range` of a stretch of another segment: near its ends, or beside it.
    fn near_stretch(&self, other: &Self, stretch: Stretch, range: f64) -> Option<Stretch> {
        let along = other.0[1] - other.0[0];
        let heights = self.0.map(|end| along.perp(&(end - other.0[0])) / along.norm());
        let beside = between(self.0.map(|end| other.foot(&end)), stretch)
            .zip(between(heights, [-range, range]))
            .and_then(|(a, b)| overlap(a, b));
        let ends = stretch.map(|share| self.near(&other.at(share), range));
        ends.into_iter().chain([beside]).flatten().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }
}

fn overlap(a: Stretch, b: Stretch) -> Option<Stretch> {
    Some([a[0].max(b[0]), a[1].min(b[1])]).filter(|[from, to]| from <= to)
}

/// The stretch on which a linear function, given at the two ends, is within limits.
fn between([start, end]: [f64; 2], [low, high]: [f64; 2]) -> Option<Stretch> {
    if start == end {
        return (low..=high).contains(&start).then_some([0.0, 1.0]);
    }
    let [a, b] = [low, high].map(|limit| (limit - start) / (end - start));
    overlap([0.0, 1.0], [a.min(b), a.max(b)])
}

/// Disjoint stretches, in order.
#[derive(Clone, PartialEq)]
pub(super) struct Stretches(Vec<Stretch>);

impl Stretches {
    pub(super) fn union(stretches: impl IntoIterator<Item = Stretch>) -> Self {
        let mut stretches: Vec<Stretch> = stretches.into_iter().collect();
        stretches.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
        stretches.dedup_by(|next, last| {
            let joins = next[0] <= last[1];
            if joins {
                last[1] = last[1].max(next[1]);
            }
            joins
        });
        Self(stretches)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// What is in both, unless that is nothing.
    pub(super) fn intersection(&self, other: &Self) -> Option<Self> {
        let within = |&stretch: &Stretch| {
            let rest = &other.0[other.0.partition_point(|before| before[1] < stretch[0])..];
            rest.iter().map_while(move |&next| overlap(stretch, next))
        };
        Some(Self(self.0.iter().flat_map(within).collect())).filter(|common| !common.0.is_empty())
    }

    /// The part of segment `to` that is within `range` of these stretches of segment `from`.
    pub(super) fn passed(&self, from: &Segment, to: &Segment, range: f64) -> Self {
        Self::union(self.0.iter().filter_map(|&stretch| to.near_stretch(from, stretch, range)))
    }

    /// The share among these that is nearest to `share`.
    pub(super) fn nearest(&self, share: f64) -> f64 {
        let all = self.0.iter().map(|&[from, to]| share.max(from).min(to));
        all.min_by(|a, b| (a - share).abs().total_cmp(&(b - share).abs())).unwrap_or(share)
    }

    pub(super) fn middle(&self) -> f64 {
        self.0.first().map_or(0.5, |[from, to]| from.midpoint(*to))
    }
}
