//! The cut formulation of node-weighted Steiner trees, through a generic solver.
//!
//! There is a variable x(v, l) in {0, 1} for each site v and level l above 0, which costs that level's price. For
//! any component C of any levels, with border(v) the least level at which site v is next to C and not in it:
//!
//! > Σ { x(v, l) : l ≥ border(v) } ≥ 1
//!
//! A plan in which no site reaches its border has no link out of C, so every plan meets this.

use geonetopt_api::{Budget, Options, Outcome, SolveError, Solver};
use geonetopt_lp_primal_dual::{Domain, LinearProgram, Relation, Variable};

use super::greedy::{by_stars, on_table};
use super::moats::{components, is_connected};
use super::run_plain;
use super::stars::Rule;
use crate::certificate::CutSetting;
use crate::model::Offer;
use crate::table::{Level, NEVER, Table};

/// The cap on a node's cost, in units of a known plan's. A node that costs more than 1 is in no optimum.
const MAX_COST: f64 = 2.0;

/// The floor on a node's cost in those units, which keeps it among the numbers that a program accepts.
const MIN_COST: f64 = 1e-30;

/// The work of adding a term to a row.
const TERM_WORK: usize = 8;

/// `milp`: the integer program on the nodes of [`KleinRavi`](super::KleinRavi), in which every set of nodes that holds some
/// but not all terminals has a chosen neighbour. It adds those rows as solutions miss them, and solves with
/// `good_lp`. It is a baseline: [`Exact`](super::Exact) is far faster.
///
/// - **Applies to** listed heights, without [rules](crate::general::NetworkRules).
/// - **Guarantee:** optimal if the back end is right. That is not relied on: the bound is the witness's. It has
///   no plan of its own before the end, so if a limit stops it, the plan is a poor first one.
/// - **Complexity:** exponential. The default budget suffices for about a hundred heights in all, or a few hundred
///   where links are short.
/// - **Certificate:** dual values on separators, as for [`Greedy`](super::Greedy).
/// - **Errors:** [`SolveError::NotApplicable`] if a site offers any height; else as for [`Greedy`](super::Greedy).
/// - **Reference:** Kanade, *Combinatorial Optimization Problems in Geometric Settings*, section 4.3.1.
///
/// ```
/// use geonetopt::prelude::*;
///
/// let sites = [0.0, 2.0].map(|x| Site::new(x).with_heights([5.0]));
/// let ridge = TerrainTowers::new([[0.0, 0.0], [1.0, 2.0], [2.0, 0.0]], sites)?;
/// assert!(terrain_towers::Milp.solve(&ridge, &Options::new())?.objective() == 5.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Milp;

impl<I: CutSetting> Solver<I> for Milp {
    fn name(&self) -> &'static str {
        "milp"
    }

    fn solve(&self, instance: &I, options: &Options) -> Result<Outcome<I>, SolveError> {
        run_plain(self, instance, options, |best, budget| {
            let is_unlisted = |site: usize| matches!(instance.offer(site), Offer::Between(..));
            if !best.is_settled() && (0..instance.len()).any(is_unlisted) {
                return Err(SolveError::NotApplicable { needs: "listed heights" });
            }
            on_table(best, budget, solve)
        })
    }
}

/// Solves the program with the cuts found so far, and adds one around each component that it leaves.
fn solve(table: &Table, budget: &mut Budget) -> Result<Option<Vec<Level>>, SolveError> {
    // The back end's tolerances are absolute, so the unit of cost must be near the optimum. The greedy plan's is.
    let Some(greedy) = by_stars(table, Rule::Increments, budget)? else { return Ok(None) };
    let known = table.cost(&greedy);
    if known == 0.0 {
        return Ok(Some(greedy));
    }
    let mut program = LinearProgram::new();

    let mut variables: Vec<Vec<Variable>> = Vec::new();
    for prices in &table.prices {
        let costs = prices[1..].iter().map(|price| (price / known).clamp(MIN_COST, MAX_COST));
        variables.push(
            costs
                .map(|cost| program.add_variable(cost, 1.0, Domain::Integer))
                .collect::<Result<_, _>>()?,
        );
    }
    let mut levels = vec![0; table.len()];
    loop {
        let labels = components(table, &levels);
        if is_connected(&labels) {
            return Ok(Some(levels));
        }
        for label in (0..table.len() as u32).filter(|&site| labels[site as usize] == site) {
            // The least level at which each site is next to the component and not in it.
            let border = |site: usize| {
                let inside =
                    table.links[site].iter().filter(|&&link| labels[Table::other(link)] == label);
                let reaching =
                    inside.map(|&link| table.needed(link, levels[Table::other(link)])).min();
                if labels[site] == label { levels[site] + 1 } else { reaching.unwrap_or(NEVER) }
            };
            let nodes = (0..table.len())
                .flat_map(|site| variables[site].iter().skip(usize::from(border(site)) - 1));
            budget.spend(table.effort() + TERM_WORK * nodes.clone().count())?;
            program.add_constraint(
                nodes.map(|&variable| (variable, 1.0)),
                Relation::AtLeast,
                1.0,
            )?;
        }
        let assignment = program.solve_within(budget)?;
        let highest = |nodes: &Vec<Variable>| {
            nodes
                .iter()
                .rposition(|&node| assignment.value(node) > 0.5)
                .map_or(0, |place| place + 1)
        };
        levels = variables.iter().map(|nodes| highest(nodes) as Level).collect();
    }
}
