//! Several relays, each placed as if it were the last.

use geonetopt_api::{Basis, Budget, InputError};
use geonetopt_geom_core::limits::snap;
use geonetopt_geom_core::nalgebra;

use super::block_closure::{self, BLOCKS_PER_RELAY};
use super::{Design, Found, Skeleton};

pub(super) fn solve(
    terminals: &Skeleton,
    relays: usize,
    budget: &mut Budget,
) -> Result<Found, InputError> {
    let bound = counting_bound(terminals, relays, budget)?;
    let mut best = terminals.unaided();
    let mut nodes = terminals.points.to_vec();
    for placed in 0..relays {
        if budget.report(best.longest, bound).is_err() || best.longest <= bound {
            break;
        }
        let rebuilt =
            if placed == 0 { None } else { Skeleton::new(&nodes, terminals.metric, budget)? };
        let Some(skeleton) = rebuilt.as_ref().or((placed == 0).then_some(terminals)) else { break };
        let Some(longest) = skeleton.longest() else { break };
        // Where no one relay helps, halve the longest link, so that a later one may.
        let middle = nalgebra::center(&nodes[longest.ends[0]], &nodes[longest.ends[1]]).map(snap);
        let design = block_closure::solve(skeleton, 1, budget)?.design;
        let relay = design.relays.first().copied().unwrap_or(middle);
        if design.longest < best.longest {
            best = Design {
                relays: [&nodes[terminals.points.len()..], &design.relays].concat(),
                ..design
            };
        }
        nodes.push(relay);
    }
    Ok(Found { design: best, bound, basis: Basis::Theorem })
}

/// Each leaf block needs a relay and each isolated block two, and a relay serves only so many. So no
/// design stays below the least range at which those needs can be met.
fn counting_bound(
    skeleton: &Skeleton,
    relays: usize,
    budget: &mut Budget,
) -> Result<f64, InputError> {
    let thresholds = skeleton.thresholds(0.0);
    let (mut low, mut high) = (0, thresholds.len());
    let mut bound = 0.0;
    while low < high && budget.spend(skeleton.effort()).is_ok() {
        let middle = low.midpoint(high);
        let forest = skeleton.blocks(thresholds[middle].next_down())?;
        if forest.leaf_blocks().count() + 2 * forest.isolated_blocks().count()
            > BLOCKS_PER_RELAY * relays
        {
            (bound, low) = (skeleton.just_below(thresholds[middle]), middle + 1);
        } else {
            high = middle;
        }
    }
    Ok(bound)
}
