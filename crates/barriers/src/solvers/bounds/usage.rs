//! Shares and drifts that make the rings found so far heavy.
//!
//! This is Nesterov's dual averaging. It sums how often each point's rings have used each disk, and in which direction.
//! The shares are those sums times a `step`, moved to the nearest shares that the disk's cost allows.

use geonetopt_geom_core::nalgebra::Vector2;
use geonetopt_graph_algos::Graph;
use smallvec::SmallVec;

use crate::rings::{FULL_DRIFT, PARTS};
use crate::verify::rings::stride;
use crate::{Barrier, Rings};

/// The greatest drift, as a share of [`FULL_DRIFT`]. With more, walks that go clockwise three times become light.
const MOST_DRIFT: f64 = 0.4;

/// How much faster than the shares the drifts follow the rings.
const DRIFT_GAIN: f64 = 2.0;

/// What the rest of a disk gains from rings that pass it in one direction, beyond the half that it gains from any.
const TILT_GAIN: f64 = 0.25;

/// What the rings have done at one disk.
#[derive(Clone, Default)]
struct Traffic {
    /// Payers by their places in the list, each with how often its rings have used the disk.
    uses: SmallVec<[(usize, f64); 2]>,
    /// The sum of the rings' strides.
    flow: Vector2<f64>,
}

pub(super) struct Usage(Vec<Traffic>);

impl Usage {
    pub(super) fn new(disks: usize) -> Self {
        Self(vec![Traffic::default(); disks])
    }

    /// Counts a payer's ring `amount` times. The share `blur` of that is spread over each disk's neighbours, which the
    /// next ring would take otherwise. Returns the work done.
    pub(super) fn add(
        &mut self,
        (instance, contacts): (&Barrier, &Graph),
        payer: usize,
        ring: &[usize],
        [amount, blur]: [f64; 2],
    ) -> usize {
        let (disks, mut work) = (instance.disks(), 0);
        for (place, &disk) in ring.iter().enumerate() {
            let [before, after] = [ring.len() - 1, 1].map(|by| ring[(place + by) % ring.len()]);
            let way = stride(&disks[before], &disks[disk]) + stride(&disks[disk], &disks[after]);
            let each = amount * blur / (1 + contacts.neighbors(disk).len()) as f64;
            let spread = contacts.neighbors(disk).map(|other| (other, each));
            for (at, amount) in spread.chain([(disk, each + amount * (1.0 - blur))]) {
                let Traffic { uses, flow } = &mut self.0[at];
                *flow += way * (amount / 2.0);
                match uses.iter_mut().find(|(user, _)| *user == payer) {
                    Some((_, used)) => *used += amount,
                    None => uses.push((payer, amount)),
                }
                work += 1 + uses.len();
            }
        }
        work
    }

    /// Sets all shares, and the drifts if there are any. Returns the work done.
    pub(super) fn share_out(&mut self, instance: &Barrier, step: f64, rings: &mut Rings) -> usize {
        for (drift, Traffic { flow, .. }) in rings.drifts.iter_mut().zip(&self.0) {
            let wanted = (flow * (DRIFT_GAIN * step)).cap_magnitude(MOST_DRIFT) * FULL_DRIFT;
            *drift = [wanted.x as i16, wanted.y as i16];
        }
        let tilt_gain = if rings.drifts.is_empty() { 0.0 } else { TILT_GAIN };
        rings.payers.iter_mut().for_each(|payer| payer.shares.clear());
        let mut work = 0;
        for (disk, Traffic { uses, flow }) in self.0.iter_mut().enumerate() {
            work += 1 + uses.len();
            uses.sort_by(|a, b| b.1.total_cmp(&a.1));
            // How far the wanted shares must be lowered to fit in `room`, together with the rest if that is given.
            let excess = |room: f64, rest: Option<f64>| {
                let (mut sum, mut count) = (rest.unwrap_or(0.0) - room, f64::from(rest.is_some()));
                let levels = uses.iter().map(|(_, used)| {
                    (sum, count) = (sum + step * used, count + 1.0);
                    sum / count
                });
                levels.fold(f64::MIN, f64::max)
            };
            let all: f64 = uses.iter().map(|(_, used)| used).sum();
            let rest = step * (all / 2.0 + tilt_gain * flow.norm());
            let most_rest = (rings.common / instance.cost(disk)).min(1.0);
            // The rest is between its limits, or at its greatest, or zero.
            let level =
                excess(1.0, Some(rest)).min(excess(1.0 - most_rest, None)).max(excess(1.0, None));
            for &(payer, used) in uses.iter() {
                let parts = ((step * used - level) * f64::from(PARTS)) as u16;
                rings.payers[payer].shares.extend((parts > 0).then_some((disk, parts)));
            }
        }
        work
    }
}
