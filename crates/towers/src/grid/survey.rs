//! The profile of one link: the few points of it that a line of sight can touch.
//!
//! The profile is sampled where it crosses a row or a column of cell centres, midway between those
//! crossings, at even steps, and at the edges of the clearings. A line must pass above the ground, bulge,
//! clutter and Fresnel zone at each of these samples.
//!
//! Between two crossings the ground is bilinear, so along a straight link it is a parabola, and so is the
//! bulge. Where their sum arches above what the samples already ask, that arch is sampled more finely. A line
//! may cut those further samples by [`ALLOWANCE`], and the arch rises at most [`SAG`] between two of them. So
//! no link passes more than 1 cm below ground, bulge and clutter at any point.

use std::sync::Arc;

use geonetopt_geom_core::{Metric, Point};

use super::ElevationGrid;
use super::radio::Radio;

/// How far a line may cut a sample, in metres, so that rounding does not decide a link that grazes.
const GRAZE: f64 = 1e-9;

/// How far a line may cut the further samples of an arch, in metres. It takes most of the centimetre, so
/// that hardly a plan which keeps that rule is refused.
const ALLOWANCE: f64 = 0.009;

/// How far an arch may rise above the chord between two of its samples, in metres.
const SAG: f64 = 0.001;

/// A line this far below the ground is blocked, whatever the rounding. It is twice what a clear one can be.
const SURELY_BLOCKED: f64 = 2.0 * (ALLOWANCE + SAG);

/// Every profile is sampled at the ends of this many even steps.
pub(super) const STEPS: u32 = 16;

/// A sample of a link's profile: how far it rises above the line between the feet of the towers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    /// The share of the way from the first end.
    pub share: f64,
    pub rise: f64,
}

/// The peaks that a line can touch from above, or the row and column of a cell without data.
pub(super) type Profile = Result<Arc<[Peak]>, [usize; 2]>;

pub(super) fn survey(grid: &ElevationGrid, radio: &Radio, ends: [Point; 2]) -> Profile {
    let (length, [from, to]) =
        (Metric::L2.length(&ends[0], &ends[1]), ends.map(|end| grid.in_cells(&end)));
    let [columns, rows] = [0, 1].map(|axis| ElevationGrid::crossings(from[axis], to[axis]));
    let crossings = [&[0.0], &merged(&columns, &rows)[..], &[1.0]].concat();
    let shares = sample_shares(&crossings, radio.cluttered(length));

    let feet = [grid.ground(from)?, grid.ground(to)?];
    let mut ground = Vec::with_capacity(shares.len());
    for share in shares {
        let along = |start: f64, end: f64| start + share * (end - start);
        let level = grid.ground([along(from[0], to[0]), along(from[1], to[1])])?;
        ground.push(Peak { share, rise: level - along(feet[0], feet[1]) });
    }
    let mut peaks = upper_hull(ground.iter().map(|&Peak { share, rise }| Peak {
        share,
        rise: rise + radio.headroom(length, share) - GRAZE,
    }));

    let mut further = Vec::new();
    for arch in arches(&crossings, &ground, |share| radio.bulge(length, share)) {
        // The hull is concave, so over the arch it is lowest at one of the arch's ends.
        let asked = height_of(&peaks, arch.span[0]).min(height_of(&peaks, arch.span[1]));
        if arch.top() + radio.clutter.height - ALLOWANCE > asked {
            further.extend(arch.samples().map(|Peak { share, rise }| Peak {
                share,
                rise: rise + radio.clutter_height(length, share) - ALLOWANCE,
            }));
        }
    }
    if !further.is_empty() {
        further.extend(peaks);
        further.sort_by(|a, b| a.share.total_cmp(&b.share).then(b.rise.total_cmp(&a.rise)));
        further.dedup_by_key(|peak| peak.share);
        peaks = upper_hull(further);
    }
    Ok(peaks.into())
}

/// Whether the line between two towers is more than the centimetre below ground and bulge at one of some places.
/// Most links between low towers are, close to one of their ends, so the first places crowd there.
pub(super) fn passes_below_ground(
    grid: &ElevationGrid,
    radio: &Radio,
    ends: [Point; 2],
    heights: [f64; 2],
) -> bool {
    const SHARES: [f64; 7] = [0.004, 0.015, 0.05, 0.12, 0.22, 0.33, 0.44];
    let (length, [from, to]) = ((ends[0] - ends[1]).norm(), ends.map(|end| grid.in_cells(&end)));
    let (Ok(first), Ok(last)) = (grid.ground(from), grid.ground(to)) else { return false };
    // Then about every sixth cell, which is a small part of the survey that it may save.
    let steps = (((to[0] - from[0]).abs() + (to[1] - from[1]).abs()) / 6.0) as u32;
    let even = (1..steps).map(|step| f64::from(step) / f64::from(steps));
    SHARES.into_iter().flat_map(|share| [share, 1.0 - share]).chain(even).any(|share| {
        let along = |start: f64, end: f64| start + share * (end - start);
        let line = along(first + heights[0], last + heights[1]) - radio.bulge(length, share);
        grid.ground([along(from[0], to[0]), along(from[1], to[1])])
            .is_ok_and(|ground| ground > line + SURELY_BLOCKED)
    })
}

/// Where a profile is sampled, in rising order.
fn sample_shares(crossings: &[f64], clutter_edges: [f64; 2]) -> Vec<f64> {
    let mut on_grid = Vec::with_capacity(2 * crossings.len());
    crossings.windows(2).for_each(|pair| on_grid.extend([pair[0], pair[0].midpoint(pair[1])]));
    let even: Vec<f64> = (1..=STEPS).map(|step| f64::from(step) / f64::from(STEPS)).collect();
    let (mut shares, mut rest) = (Vec::with_capacity(on_grid.len() + even.len() + 2), &on_grid[..]);
    for share in merged(&even, &clutter_edges) {
        let before;
        (before, rest) = rest.split_at(rest.partition_point(|&other| other < share));
        shares.extend_from_slice(before);
        shares.push(share);
    }
    shares.dedup();
    shares
}

/// Two rising lists as one. Sorting them would take longer than all the rest of a survey.
fn merged(first: &[f64], second: &[f64]) -> Vec<f64> {
    let (mut all, mut i, mut j) = (Vec::with_capacity(first.len() + second.len()), 0, 0);
    while let (Some(&a), Some(&b)) = (first.get(i), second.get(j)) {
        all.push(if a <= b { a } else { b });
        (i, j) = (i + usize::from(a <= b), j + usize::from(a > b));
    }
    all.extend(first[i..].iter().chain(&second[j..]));
    all
}

/// The upper convex hull of the samples that rise above the towers' feet. They come in order of their shares.
fn upper_hull(samples: impl IntoIterator<Item = Peak>) -> Vec<Peak> {
    let mut hull: Vec<Peak> = Vec::new();
    for peak in samples.into_iter().filter(|peak| peak.rise > 0.0) {
        while let [.., a, b] = hull[..]
            && (b.share - a.share) * (peak.rise - a.rise)
                >= (b.rise - a.rise) * (peak.share - a.share)
        {
            hull.pop();
        }
        hull.push(peak);
    }
    hull
}

/// A height that every line above the hull has at this share. No line is below the towers' feet.
fn height_of(hull: &[Peak], share: f64) -> f64 {
    let next = hull.partition_point(|peak| peak.share < share);
    let a = next.checked_sub(1).map_or(Peak { share: 0.0, rise: 0.0 }, |before| hull[before]);
    let b = hull.get(next).copied().unwrap_or(Peak { share: 1.0, rise: 0.0 });
    if a.share < b.share {
        a.rise + (b.rise - a.rise) * (share - a.share) / (b.share - a.share)
    } else {
        0.0
    }
}

/// Ground and bulge between two crossings, where they are concave.
struct Arch {
    /// The shares at its ends, and its rise there.
    span: [f64; 2],
    rises: [f64; 2],
    /// How far its middle is above the chord between its ends.
    sag: f64,
}

/// The arches that the samples at their ends and middle do not follow to within the centimetre. Halving a
/// parabola's span quarters its sag.
fn arches<'a>(
    crossings: &'a [f64],
    ground: &'a [Peak],
    bulge: impl Fn(f64) -> f64 + 'a,
) -> impl Iterator<Item = Arch> + 'a {
    let mut next = 0;
    let mut rise_at = move |share: f64| {
        next += ground[next..].iter().take_while(|sample| sample.share < share).count();
        ground[next].rise + bulge(share)
    };
    crossings.windows(2).filter_map(move |pair| {
        let (first, middle, last) =
            (rise_at(pair[0]), rise_at(pair[0].midpoint(pair[1])), rise_at(pair[1]));
        let sag = middle - first.midpoint(last);
        (sag / 4.0 > ALLOWANCE + SAG).then_some(Arch {
            span: [pair[0], pair[1]],
            rises: [first, last],
            sag,
        })
    })
}

impl Arch {
    /// A rise that the arch does not exceed.
    fn top(&self) -> f64 {
        self.rises[0].max(self.rises[1]) + self.sag
    }

    /// The ends of m even steps, over each of which the arch has a sag of `sag` / m².
    fn samples(&self) -> impl Iterator<Item = Peak> + '_ {
        let steps = (self.sag / SAG).sqrt().ceil() as u32;
        (1..steps).map(move |step| {
            let part = f64::from(step) / f64::from(steps);
            let between = |[first, last]: [f64; 2]| first + part * (last - first);
            let rise = between(self.rises) + 4.0 * self.sag * part * (1.0 - part);
            Peak { share: between(self.span), rise }
        })
    }
}
