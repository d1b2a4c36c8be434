//! Adding the cuts of [`Paths`] to a [`Relaxation`] before it is searched.
//!
//! Its rows of support let the message go round in circles that no path from the root feeds. Where nodes come in
//! clumps, as among towns, the cuts that forbid this raise the bound by up to a node, which makes the search some
//! twenty times shorter. Among uniform points they gain little and slow each pass, so they are added on trial.

use fastrand::Rng;
use geonetopt_api::{Budget, Stop};

use super::paths::Paths;
use super::relaxation::Relaxation;
use crate::arborescence::Arborescence;

/// A trial has so many rounds. Each adds up to so many cuts, and then takes so many passes.
const ROUNDS: usize = 8;
const CUTS_PER_ROUND: usize = 40;
const PASSES: usize = 32;

/// Flows below this count as none, which keeps the network of the used arcs small. A cut with a smaller multiplier
/// is dropped again.
const NEGLIGIBLE: f32 = 0.003;

/// A cut is added if its flow is below this. The flows are only estimates, so it is well below 1.
const MOST_FLOW: f64 = 0.9;

/// A trial succeeds if the bound gains this many usual costs, and this many more for each share by which the
/// program grows.
const LEAST_GAIN: f64 = 0.03;
const GAIN_PER_GROWTH: f64 = 1.5;

/// The program with more cuts and its bound, if they have raised `bound` by enough to pay for themselves.
pub(super) fn tightened(
    graph: &Arborescence,
    program: &Relaxation,
    bound: f64,
    budget: &mut Budget,
) -> Result<Option<(Relaxation, f64)>, Stop> {
    let (mut trial, mut random) = (program.clone(), Rng::with_seed(program.size() as u64));
    let (mut groups, mut columns): (Vec<_>, _) =
        (graph.groups().collect(), vec![None; graph.arcs.len()]);
    program
        .columns
        .iter()
        .enumerate()
        .for_each(|(number, column)| columns[column.arc as usize] = Some(number));
    for _ in 0..ROUNDS {
        let flow = |column: &Option<usize>| column.map_or(0.0, |column| trial.columns[column].flow);
        let flows =
            columns.iter().map(flow).map(|flow| if flow > NEGLIGIBLE { flow.into() } else { 0.0 });
        let (mut paths, mut cuts) =
            (Paths::new(graph, &flows.collect::<Vec<_>>(), budget)?, Vec::new());
        random.shuffle(&mut groups);
        for (_, group) in &groups {
            cuts.extend(paths.cut_below(MOST_FLOW, group, budget)?);
            if cuts.len() == CUTS_PER_ROUND {
                break;
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        cuts.iter().for_each(|cut| trial.add_cut(cut.iter().filter_map(|&arc| columns[arc])));
        trial.ascend(PASSES, budget)?;
        trial.drop_cuts_below(NEGLIGIBLE);
    }
    let (raised, growth) =
        (trial.bound(budget)?.value, trial.size() as f64 / program.size() as f64 - 1.0);
    Ok((raised - bound > LEAST_GAIN + GAIN_PER_GROWTH * growth.max(0.0)).then_some((trial, raised)))
}
