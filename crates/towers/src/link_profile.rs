//! A link seen from the side, and the places where it has the least room.
//!
//! Let t be the share of the way from the first end. The profile is cut into stretches, on each of which the ground
//! is a parabola in t and the clutter is level. The bulge is a parabola too and the line is straight, so the
//! clearance q(t) is a parabola on each stretch. It is least at an end of a stretch, or where q′ = 0.
//!
//! The radius of the first Fresnel zone is a multiple of √(t (1 − t)). So the slope of the clearance as a share of
//! that radius has the sign of the cubic
//!
//! g(t) = 2 q′(t) t (1 − t) − q(t) (1 − 2t).
//!
//! For q(t) = a + bt + ct², its derivative is g′(t) = 2a + b + 6c t (1 − t), whose zeros cut a stretch into at most
//! three parts on which g is monotone. The share is least at an end of a stretch, or where g rises through zero
//! within a part, and bisection finds that place. So neither minimum depends on samples.

/// Halving a stretch so often brings a place within rounding of the true one.
const HALVINGS: usize = 53;

/// An antenna that is this close to the top of the ground or the clutter, in metres, touches it. That is ten times
/// what the checker lets a line cut.
const TOUCHING: f64 = 1e-8;

/// What lies under a link at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProfilePoint {
    /// The distance on the map from the link's first end.
    pub distance: f64,
    /// The elevation of the ground.
    pub ground: f64,
    /// How far the earth rises there above the chord between the link's ends.
    pub bulge: f64,
    /// The height of the clutter.
    pub clutter: f64,
    /// The elevation of the straight line between the tops of the towers, before the bulge is taken off.
    pub line: f64,
    /// The radius of the first Fresnel zone, if the instance has a frequency.
    pub zone_radius: Option<f64>,
}

impl ProfilePoint {
    /// How far the line passes above ground, bulge and clutter. It is negative where they block it.
    pub fn clearance(&self) -> f64 {
        self.line - self.ground - self.bulge - self.clutter
    }

    /// The clearance as a share of the first Fresnel zone's radius, if the instance has a frequency.
    ///
    /// At an antenna the zone has no width, and the share is its limit: zero if the antenna touches the ground or
    /// the clutter, and otherwise infinite.
    pub fn zone_share(&self) -> Option<f64> {
        let (radius, clearance) = (self.zone_radius?, self.clearance());
        Some(if radius == 0.0 && clearance.abs() <= TOUCHING { 0.0 } else { clearance / radius })
    }
}

/// A part of a profile on which the ground is a parabola and the clutter is level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stretch {
    /// The shares of the link's way at which it starts and ends. They may be equal.
    pub span: [f64; 2],
    /// The ground at its start, its middle and its end.
    pub ground: [f64; 3],
    pub clutter: f64,
}

/// A link between towers of given heights, seen from the side: what lies under it, and how much room it has.
#[derive(Clone, Debug, PartialEq)]
pub struct LinkProfile {
    pub(crate) length: f64,
    pub(crate) heights: [f64; 2],
    /// The bulge and the radius of the zone, both at the link's middle.
    pub(crate) bulge: f64,
    pub(crate) zone_radius: Option<f64>,
    /// In order. There is at least one.
    pub(crate) stretches: Vec<Stretch>,
}

impl LinkProfile {
    /// The link's length on the map.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The heights of the two towers above their ground.
    pub fn heights(&self) -> [f64; 2] {
        self.heights
    }

    /// For each end, the degrees above the horizontal at which its antenna points at the other. The earth curves
    /// away, so both are negative between towers whose tops are level. Distances and heights must have one unit.
    pub fn elevation_angles(&self) -> [f64; 2] {
        let [first, second] = self.tops();
        // Against the ground, the ray is the line less the bulge, whose slope at an end is 4 × bulge / length.
        [second - first, first - second]
            .map(|rise| (rise - 4.0 * self.bulge).atan2(self.length).to_degrees())
    }

    /// The profile in order, from the first end to the second: wherever the slope of the ground breaks, and midway
    /// between those places. Where the clutter starts or ends, two points have the same distance.
    pub fn points(&self) -> Vec<ProfilePoint> {
        let on = |stretch| [0.0, 0.5, 1.0].map(|part| self.point(stretch, part));
        let mut points: Vec<ProfilePoint> = self.stretches.iter().flat_map(on).collect();
        points.dedup();
        points
    }

    /// The profile at this distance from the first end, unless that is off the link.
    pub fn at(&self, distance: f64) -> Option<ProfilePoint> {
        // The ratios are NaN where a link or a stretch has no length, and `max` then gives zero.
        let share =
            (0.0..=self.length).contains(&distance).then(|| (distance / self.length).max(0.0))?;
        let stretch =
            &self.stretches[self.stretches.partition_point(|stretch| stretch.span[1] < share)];
        let [start, end] = stretch.span;
        Some(self.point(stretch, ((share - start) / (end - start)).max(0.0)))
    }

    /// The place with the least [clearance](ProfilePoint::clearance), of all places and not only of the
    /// [points](Self::points). It may be the foot of a tower.
    pub fn least_clearance(&self) -> ProfilePoint {
        let turn = |stretch: &Stretch| {
            let [_, slope, bend] = self.clearance_on(stretch);
            (bend > 0.0).then(|| (-slope / (2.0 * bend)).clamp(0.0, 1.0))
        };
        self.least(turn, ProfilePoint::clearance)
    }

    /// The place with the least [share of the Fresnel zone](ProfilePoint::zone_share), unless the instance has no
    /// frequency or the link has no length.
    ///
    /// The checker holds a link to its share on samples. Between them, the true share may be somewhat less.
    pub fn least_zone_share(&self) -> Option<ProfilePoint> {
        self.zone_radius.filter(|&radius| radius > 0.0)?;
        let share = |point: &ProfilePoint| point.zone_share().unwrap_or(f64::INFINITY);
        Some(self.least(|stretch| self.dips_of_share(stretch), share))
    }

    /// The elevations of the tops of the towers.
    fn tops(&self) -> [f64; 2] {
        let (first, last) = (&self.stretches[0], &self.stretches[self.stretches.len() - 1]);
        [first.ground[0] + self.heights[0], last.ground[2] + self.heights[1]]
    }

    /// The point at this part of a stretch, from 0 to 1.
    fn point(&self, stretch: &Stretch, part: f64) -> ProfilePoint {
        let between = |[first, last]: [f64; 2], at: f64| (1.0 - at) * first + at * last;
        let ([start, middle, end], share) = (stretch.ground, between(stretch.span, part));
        let (arch, spread) = (4.0 * part * (1.0 - part), (4.0 * share * (1.0 - share)).max(0.0));
        ProfilePoint {
            distance: share * self.length,
            ground: between([start, end], part) + arch * (middle - start.midpoint(end)),
            bulge: self.bulge * spread,
            clutter: stretch.clutter,
            line: between(self.tops(), share),
            zone_radius: self.zone_radius.map(|radius| radius * spread.sqrt()),
        }
    }

    /// The coefficients of 1, u and u² in the clearance at part u of a stretch. In the share of the whole way they
    /// would be huge for a short stretch, and cancel.
    fn clearance_on(&self, stretch: &Stretch) -> [f64; 3] {
        let [start, middle, end] =
            [0.0, 0.5, 1.0].map(|part| self.point(stretch, part).clearance());
        let bend = 2.0 * (start + end) - 4.0 * middle;
        [start, end - start - bend, bend]
    }

    /// The parts of a stretch at which g, of the module's documentation, rises through zero.
    fn dips_of_share(&self, stretch: &Stretch) -> Vec<f64> {
        let ([start, end], [level, slope, bend]) = (stretch.span, self.clearance_on(stretch));
        let width = end - start;
        // This is g times the width, which has the same sign.
        let g = |part: f64| {
            let (t, q) = (start + part * width, level + part * (slope + part * bend));
            2.0 * (slope + 2.0 * bend * part) * t * (1.0 - t) - width * q * (1.0 - 2.0 * t)
        };
        // At the zeros of g′, t (1 − t) has this value. If there are none, what follows is NaN or out of range.
        let spread = start * (1.0 - start) / 3.0
            - width * (slope * (1.0 - 2.0 * start) + 2.0 * level * width) / (6.0 * bend);
        let zeros = [-1.0, 1.0].map(|side| (0.5 + side * (0.25 - spread).sqrt() - start) / width);
        let inner = zeros.into_iter().filter(|part| (0.0..1.0).contains(part));
        let cuts: Vec<f64> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
        let halved = |[low, high]: [f64; 2], _| {
            let middle = low.midpoint(high);
            if g(middle) < 0.0 { [middle, high] } else { [low, middle] }
        };
        let rising = cuts.array_windows().filter(|&&[low, high]| g(low) < 0.0 && g(high) >= 0.0);
        rising.map(|&ends| (0..HALVINGS).fold(ends, halved)[1]).collect()
    }

    /// The first point of least `value`, among the ends of the stretches and their `inner` parts.
    fn least<Parts: IntoIterator<Item = f64>>(
        &self,
        inner: impl Fn(&Stretch) -> Parts,
        value: impl Fn(&ProfilePoint) -> f64,
    ) -> ProfilePoint {
        let candidates = self.stretches.iter().flat_map(|stretch| {
            let parts = [0.0].into_iter().chain(inner(stretch)).chain([1.0]);
            parts.map(move |part| self.point(stretch, part))
        });
        let lesser = |least, point| if value(&point) < value(&least) { point } else { least };
        candidates.fold(self.point(&self.stretches[0], 0.0), lesser)
    }
}
