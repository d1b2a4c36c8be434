//! The solvers, and the steps that they share. Sites are named by rank throughout.

mod greedy;
mod stretches;
mod survey;

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};

pub use greedy::Greedy;

use super::{Infeasibility, Solution, TerrainTowers};

pub(super) const ALL: &[&(dyn Solver<TerrainTowers> + Sync)] = &[&Auto, &Greedy];

/// `auto`: [`Greedy`], with every tower then lowered as far as its links allow.
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

impl Solver<TerrainTowers> for Auto {
    fn name(&self) -> &'static str {
        "auto"
    }

    fn solve(
        &self,
        instance: &TerrainTowers,
        options: &Options,
    ) -> Result<Outcome<TerrainTowers>, SolveError> {
        run(instance, self.name(), options, |_| true)
    }
}

/// Runs the greedy method, and lowers the towers at the sites that pass `lowers`.
fn run(
    instance: &TerrainTowers,
    name: &str,
    options: &Options,
    lowers: impl Fn(&super::Site) -> bool,
) -> Result<Outcome<TerrainTowers>, SolveError> {
    let mut budget = Budget::new(options);
    let sight = &instance.sight;
    let outcome = match survey::possible_tree(sight, &mut budget)? {
        Err(sites) => Outcome::infeasible(instance, name, Infeasibility::CutOff { sites })?,
        Ok(possible) => {
            let (heights, edges) = greedy::connect(sight, &possible, &mut budget);
            let mut plan = Solution::new(
                sight.ranks.iter().map(|&rank| heights[rank]),
                edges.iter().map(|edge| edge.map(|rank| sight.sites[rank])),
            );
            let sites = (0..sight.len()).filter(|&site| lowers(&instance.sites()[site]));
            plan.trim(sites, |site, other, height| {
                sight.least_height(sight.ranks[site], sight.ranks[other], height)
            })?;
            Outcome::new(instance, name, plan, stretches::witness(sight, &mut budget))?
        }
    };
    Ok(budget.finish(outcome))
}
