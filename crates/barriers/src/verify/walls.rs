//! The least cost of separating the first two places of an escape.
//!
//! A barrier has a disk that holds one of the places, or an *odd* loop, which separates them. Either has a disk that
//! the escape names. Let r be the first such disk in the list, so that the loop avoids those before r.
//!
//! A *state* 2d + p is a disk d, reached from r by a walk of parity p. A step costs the mean of its two disks, so an
//! odd loop is a path between the two states of r, and costs what its disks do. The way back to r from a state is as
//! long as the way out to the disk's other state. So Dijkstra's method meets the loop halfway.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geonetopt_api::proof::{Flaw, Meter};

use super::proof::Program;
use crate::proof::Escape;

/// The work of passing a state through the heap.
const HEAP_WORK: usize = 16;

pub(super) fn bound(
    program: &Program,
    escape: &Escape,
    limit: f64,
    meter: &mut Meter,
) -> Result<f64, Flaw> {
    Flaw::unless(limit >= 0.0, "its limit is negative")?;
    let (places, _) = program.confirm(escape, meter)?;
    let (disks, costs) = (program.instance.disks(), &program.costs);
    // The states that follow the even state of each disk.
    let steps_from = |u: usize| -> Vec<u32> {
        let state = |v: usize| 2 * v as u32 + u32::from(places.parity(&disks[u], &disks[v]) & 1);
        program.contacts.neighbors(u).map(state).collect()
    };
    let mut steps: Vec<Option<Vec<u32>>> = vec![None; disks.len()];
    let mut distances = vec![f64::INFINITY; 2 * disks.len()];
    let (mut least, mut heap, mut reached) = (limit, BinaryHeap::new(), Vec::new());
    for &root in &escape.disks {
        if places.held_by(&disks[root]) & 1 == 1 {
            least = least.min(costs[root]);
        }
        distances[2 * root] = 0.0;
        reached.push(2 * root);
        // The bits of doubles that are not negative order as the doubles do.
        heap.push(Reverse((0, 2 * root)));
        while let Some(Reverse((bits, state))) = heap.pop()
            && 2.0 * f64::from_bits(bits) < least
        {
            let (disk, here) = (state / 2, distances[state]);
            if bits != here.to_bits() {
                continue;
            }
            let steps = steps[disk].get_or_insert_with(|| steps_from(disk));
            meter.charge(HEAP_WORK + steps.len())?;
            for next in steps.iter().map(|&next| next as usize ^ (state % 2)) {
                let distance = here + 0.5 * (costs[disk] + costs[next / 2]);
                if distance + distances[next ^ 1] < least {
                    least = distance + distances[next ^ 1];
                }
                if distance < distances[next] {
                    distances[next] = distance;
                    reached.push(next);
                    heap.push(Reverse((distance.to_bits(), next)));
                }
            }
        }
        heap.clear();
        reached.drain(..).for_each(|state| distances[state] = f64::INFINITY);
        // No step leads on from here, so later loops avoid this disk.
        steps[root] = Some(Vec::new());
    }
    // A loop has at most one step for each disk, and each step takes two sums that err by half an epsilon.
    Ok(least * (1.0 - (disks.len() + 4) as f64 * f64::EPSILON))
}
