//! The only code that talks to an LP solver.

use std::time::Duration;

use good_lp::solvers::microlp::microlp;
use good_lp::{
    Constraint, Expression, ProblemVariables, Solution, SolverModel, WithTimeLimit, variable,
};

use super::{Domain, LinearProgram, LpError, Relation};

/// The values of the program's variables.
pub(super) fn primal(
    program: &LinearProgram,
    time_limit: Option<Duration>,
) -> Result<Vec<f64>, LpError> {
    let mut variables = ProblemVariables::new();
    let mut objective = Expression::default();
    let mut columns = Vec::new();
    for column in &program.columns {
        let bounded = variable().min(0.0).max(column.most);
        let added = variables.add(if column.domain == Domain::Integer {
            bounded.integer()
        } else {
            bounded
        });
        objective.add_mul(column.cost, added);
        columns.push(added);
    }
    let constraints = program.rows.iter().map(|row| {
        let sum: Expression =
            row.terms.iter().map(|&(variable, weight)| weight * columns[variable.0]).sum();
        match row.relation {
            Relation::AtLeast => sum.geq(row.constant),
            Relation::AtMost => sum.leq(row.constant),
            Relation::Equal => sum.eq(row.constant),
        }
    });
    minimize(variables, objective, constraints, &columns, time_limit)
}

/// The multipliers of the program's constraints. microlp reports no duals, so this solves the dual.
pub(super) fn dual(
    program: &LinearProgram,
    time_limit: Option<Duration>,
) -> Result<Vec<f64>, LpError> {
    let mut variables = ProblemVariables::new();
    let mut objective = Expression::default();
    let mut loads = vec![Expression::default(); program.columns.len()];
    let mut multipliers = Vec::new();
    for row in &program.rows {
        let multiplier = variables.add(match row.relation {
            Relation::AtLeast => variable().min(0.0),
            Relation::AtMost => variable().max(0.0),
            Relation::Equal => variable(),
        });
        objective.add_mul(-row.constant, multiplier);
        row.terms
            .iter()
            .for_each(|&(variable, weight)| loads[variable.0].add_mul(weight, multiplier));
        multipliers.push(multiplier);
    }
    let mut constraints = Vec::new();
    for (load, column) in loads.into_iter().zip(&program.columns) {
        let overload = variables.add(variable().min(0.0));
        objective.add_mul(column.most, overload);
        constraints.push((load - overload).leq(column.cost));
    }
    minimize(variables, objective, constraints.into_iter(), &multipliers, time_limit)
}

fn minimize(
    variables: ProblemVariables,
    objective: Expression,
    constraints: impl Iterator<Item = Constraint>,
    wanted: &[good_lp::Variable],
    time_limit: Option<Duration>,
) -> Result<Vec<f64>, LpError> {
    let mut model = variables.minimise(objective).using(microlp).with_all(constraints);
    // The back end adds the limit to the clock, which a limit of centuries would overflow.
    if let Some(limit) = time_limit.filter(|limit| u32::try_from(limit.as_secs()).is_ok()) {
        model = model.with_time_limit(limit.as_secs_f64());
    }
    let solution = model.solve().map_err(|error| LpError::Backend(error.to_string()))?;
    Ok(wanted.iter().map(|&variable| solution.value(variable)).collect())
}
