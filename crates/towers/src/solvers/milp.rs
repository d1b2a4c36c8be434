//! The cut formulation of node-weighted Steiner trees, through a generic solver.

use geonetopt_api::{Budget, SolveError};
use geonetopt_lp_primal_dual::{Domain, LinearProgram, Relation, Variable};

use super::moats::{components, is_connected};
use crate::table::{Level, NEVER, Table};

/// The back end cannot be metered by work, so only programs that it solves quickly are passed to it.
pub(super) const MAX_NODES: usize = 100;

/// Solves the program with the cuts found so far, and adds one around each component that it leaves. Some plan
/// costs `known`, so dearer nodes need not be told apart.
pub(super) fn solve(
    table: &Table,
    known: f64,
    budget: &mut Budget,
) -> Result<Option<Vec<Level>>, SolveError> {
    let mut program = LinearProgram::new();

    let mut variables: Vec<Vec<Variable>> = Vec::new();
    for prices in &table.prices {
        let costs = prices[1..].iter().map(|price| (price / known).clamp(1e-30, 2.0));
        variables.push(
            costs
                .map(|cost| program.add_variable(cost, 1.0, Domain::Integer))
                .collect::<Result<_, _>>()?,
        );
    }
    let (mut levels, mut rows) = (vec![0; table.len()], 0_usize);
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
            program.add_constraint(
                nodes.map(|&variable| (variable, 1.0)),
                Relation::AtLeast,
                1.0,
            )?;
            rows += 1;
        }
        budget.spend(rows.pow(3) + 20_000)?;
        let solved = program.solve(budget.time_left());
        budget.spend(20_000)?;
        let assignment = solved.map_err(|error| SolveError::Failed(Box::new(error)))?;
        let highest = |nodes: &Vec<Variable>| {
            nodes
                .iter()
                .rposition(|&node| assignment.value(node) > 0.5)
                .map_or(0, |place| place + 1)
        };
        levels = variables.iter().map(|nodes| highest(nodes) as Level).collect();
    }
}
